//! Finds the disjunctions that keep two tasks apart, whatever their durations and conditions.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::occurrences::{Occurrences, Row};
use crate::model::{Constraint, Grouped, Literal, Relation, Var, View};

/// Two orders along each of two axes, and two presences.
const LONGEST_CLAUSE: usize = 6;

/// A Boolean with more uses than this decides more than the order of two jobs.
const MOST_USES_OF_SWITCH: usize = 300;

/// Two rows, each of which puts one of two tasks after the other.
#[derive(Clone)]
pub struct Axis {
    pub rows: [Row; 2],
    /// The start that each row delays.
    pub heads: [Var; 2],
}

impl Axis {
    /// Whether it excludes anything, which the two halves of a reification do not.
    pub fn is_exclusive(&self) -> bool {
        let [first, second] = &self.rows;
        let is_opposite = |term: &(i128, Var)| second.terms.contains(&(-term.0, term.1));
        first.terms.len() != second.terms.len()
            || !first.terms.iter().all(is_opposite)
            || first.bound + second.bound < -1
    }
}

/// If all `conditions` hold, so does one of the rows.
pub struct EitherOr {
    /// Tasks have one axis, and rectangles two.
    pub axes: SmallVec<[Axis; 1]>,
    pub conditions: SmallVec<[Literal; 2]>,
    pub clause: Option<u32>,
}

impl EitherOr {
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.axes.iter().flat_map(|orders| &orders.rows)
    }

    /// The positions of the constraints that state it.
    pub fn sources(&self) -> impl Iterator<Item = u32> {
        self.rows().map(|row| row.source).chain(self.clause)
    }
}

impl From<Axis> for EitherOr {
    fn from(axis: Axis) -> Self {
        Self {
            axes: smallvec![axis],
            conditions: SmallVec::new(),
            clause: None,
        }
    }
}

pub struct PairFinder<'a> {
    occurrences: &'a Occurrences<'a>,
    /// By a Boolean literal's signed variable, the inequalities under it.
    guarded: Grouped<u32>,
    /// The two variables that a short unconditional row orders, such as a start and its end.
    ordered: FxHashSet<(Var, Var)>,
}

impl<'a> PairFinder<'a> {
    pub fn new(occurrences: &'a Occurrences<'a>) -> Self {
        let guarded = occurrences.stated().filter_map(|(index, constraint)| {
            let condition = match constraint {
                Constraint::Difference(difference) => difference.condition,
                Constraint::Linear(linear) if linear.relation == Relation::AtMost => {
                    linear.condition
                }
                _ => return None,
            };
            (occurrences.is_boolean(condition.var.var())).then_some((condition.var.index(), index))
        });
        let guarded = Grouped::new(2 * occurrences.model.variables.len(), guarded);
        let mut ordered = FxHashSet::default();
        let stated = occurrences.stated().filter(|_| !guarded.items.is_empty());
        for row in stated.flat_map(|(index, _)| occurrences.rows(index)) {
            if row.condition == Literal::TRUE
                && row.terms.len() <= 4
                && let Some(later) = occurrences.widest(&row, -1)
            {
                let earlier = row.terms.iter().filter(|term| term.0 == 1);
                ordered.extend(earlier.map(|term| (term.1, later)));
            }
        }
        Self {
            occurrences,
            guarded,
            ordered,
        }
    }

    pub fn pairs(&self) -> Vec<EitherOr> {
        let in_clauses =
            self.occurrences
                .stated()
                .filter_map(|(index, constraint)| match constraint {
                    Constraint::Clause(literals) if literals.len() <= LONGEST_CLAUSE => {
                        self.in_clause(index, literals)
                    }
                    _ => None,
                });
        let on_booleans = (0..self.occurrences.model.variables.len()).filter_map(|index| {
            let literal = View::from(Var::new(index)).at_least(1);
            self.orders(&self.sole_row(literal)?, &self.sole_row(!literal)?)
        });
        in_clauses.chain(on_booleans.map(EitherOr::from)).collect()
    }

    /// The inequalities that a Boolean switches on, itself or through a binary clause.
    pub fn rows_under(&self, literal: Literal) -> impl Iterator<Item = Row> {
        let is_switch = self.occurrences.is_boolean(literal.var.var())
            && self.occurrences.uses[literal.var.var().index()].len() <= MOST_USES_OF_SWITCH;
        let literals = is_switch.then(|| self.occurrences.implied_by(literal).chain([literal]));
        let indices =
            (literals.into_iter().flatten()).flat_map(|one| &self.guarded[one.var.index()]);
        indices.flat_map(|&index| self.occurrences.rows(index))
    }

    /// The strongest row under a literal, if all of them are about the same sum.
    fn sole_row(&self, literal: Literal) -> Option<Row> {
        let mut rows = self.guarded[literal.var.index()]
            .iter()
            .flat_map(|&index| self.occurrences.rows(index));
        let first = rows.next()?;
        rows.try_fold(first, |strongest, row| {
            (row.terms == strongest.terms)
                .then(|| std::cmp::min_by_key(strongest, row, |row| row.bound))
        })
    }

    fn in_clause(&self, index: u32, literals: &[Literal]) -> Option<EitherOr> {
        let mut open: SmallVec<[_; LONGEST_CLAUSE]> = (literals.iter())
            .map(|&literal| (literal, self.sole_row(literal)))
            .collect();
        let mut pair = EitherOr {
            axes: SmallVec::new(),
            conditions: SmallVec::new(),
            clause: Some(index),
        };
        while let Some((literal, row)) = open.pop() {
            let partner = open.iter().enumerate().find_map(|(place, (_, other))| {
                Some((place, self.orders(other.as_ref()?, row.as_ref()?)?))
            });
            match partner {
                Some((place, orders)) => {
                    open.remove(place);
                    pair.axes.push(orders);
                }
                None => pair.conditions.push(!literal),
            }
        }
        (matches!(pair.axes.len(), 1 | 2) && pair.conditions.len() <= 2).then_some(pair)
    }

    /// Reads two rows as the two orders of two tasks that keep apart.
    fn orders(&self, first: &Row, second: &Row) -> Option<Axis> {
        self.axis(first, second).filter(Axis::is_exclusive)
    }

    /// Reads two rows as the two orders of two tasks.
    pub fn axis(&self, first: &Row, second: &Row) -> Option<Axis> {
        let heads = [
            self.occurrences.widest(first, -1)?,
            self.occurrences.widest(second, -1)?,
        ];
        let follows = |row: &Row, start: Var| {
            let mut tails = row.terms.iter().filter(|term| term.0 == 1);
            tails.any(|term| term.1 == start || self.ordered.contains(&(start, term.1)))
        };
        (heads[0] != heads[1] && follows(first, heads[1]) && follows(second, heads[0])).then(|| {
            Axis {
                rows: [first.clone(), second.clone()],
                heads,
            }
        })
    }
}
