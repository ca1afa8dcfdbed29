//! Finds the disjunctions that keep two tasks apart, whatever their durations and conditions.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::census::{Census, Row};
use crate::model::{Constraint, Grouped, Literal, Relation, Var, View};

/// Two orders along each of two axes, and two presences.
const LONGEST_CLAUSE: usize = 6;

/// Two rows, each of which puts one of two tasks after the other.
#[derive(Clone)]
pub struct Axis {
    pub rows: [Row; 2],
    /// The start that each row delays.
    pub heads: [Var; 2],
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

struct Finder<'a> {
    census: &'a Census<'a>,
    /// By a Boolean literal's signed variable, the inequalities under it.
    guarded: Grouped<u32>,
    /// The two variables that a short unconditional row orders, such as a start and its end.
    ordered: FxHashSet<(Var, Var)>,
}

pub fn find(census: &Census) -> Vec<EitherOr> {
    let guarded = census.stated().filter_map(|(index, constraint)| {
        let condition = match constraint {
            Constraint::Difference(difference) => difference.condition,
            Constraint::Linear(linear) if linear.relation == Relation::AtMost => linear.condition,
            _ => return None,
        };
        (census.is_boolean(condition.var.var())).then_some((condition.var.index(), index))
    });
    let mut finder = Finder {
        guarded: Grouped::new(2 * census.model.variables.len(), guarded),
        ordered: FxHashSet::default(),
        census,
    };
    if finder.guarded.items.is_empty() {
        return Vec::new();
    }
    for row in census.stated().flat_map(|(index, _)| census.rows(index)) {
        if row.condition == Literal::TRUE
            && row.terms.len() <= 4
            && let Some(later) = census.widest(&row, -1)
        {
            let earlier = row.terms.iter().filter(|term| term.0 == 1);
            finder.ordered.extend(earlier.map(|term| (term.1, later)));
        }
    }
    let in_clauses = census
        .stated()
        .filter_map(|(index, constraint)| match constraint {
            Constraint::Clause(literals) if literals.len() <= LONGEST_CLAUSE => {
                finder.in_clause(index, literals)
            }
            _ => None,
        });
    let on_booleans = (0..census.model.variables.len()).filter_map(|index| {
        let literal = View::from(Var::new(index)).at_least(1);
        let orders = finder.orders(&finder.sole_row(literal)?, &finder.sole_row(!literal)?)?;
        Some(EitherOr {
            axes: smallvec![orders],
            conditions: SmallVec::new(),
            clause: None,
        })
    });
    in_clauses.chain(on_booleans).collect()
}

impl Finder<'_> {
    fn sole_row(&self, literal: Literal) -> Option<Row> {
        let &[index] = &self.guarded[literal.var.index()] else {
            return None;
        };
        self.census.rows(index).pop()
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

    /// Reads two rows as the two orders of two tasks.
    fn orders(&self, first: &Row, second: &Row) -> Option<Axis> {
        let heads = [
            self.census.widest(first, -1)?,
            self.census.widest(second, -1)?,
        ];
        let follows = |row: &Row, start: Var| {
            let mut tails = row.terms.iter().filter(|term| term.0 == 1);
            tails.any(|term| term.1 == start || self.ordered.contains(&(start, term.1)))
        };
        // The two halves of a reification exclude nothing.
        let is_opposite = |term: &(i128, Var)| second.terms.contains(&(-term.0, term.1));
        let is_valid = first.terms.len() == second.terms.len()
            && first.terms.iter().all(is_opposite)
            && first.bound + second.bound >= -1;
        (heads[0] != heads[1] && follows(first, heads[1]) && follows(second, heads[0]) && !is_valid)
            .then(|| Axis {
                rows: [first.clone(), second.clone()],
                heads,
            })
    }
}
