//! Writes each constraint of a model as clauses over atoms, with one point per variable.

use num_integer::Integer;
use num_traits::Zero;
use smallvec::SmallVec;

use super::atom::{Atom, Line, Simple};
use super::clauses::{Clause, Formula, SideConstraint};
use crate::exact::{Number, from_rational};
use crate::model::{
    Constraint, Disjunctive, INFINITY, Inequality, Linear, Literal, Model, Origin, Relation, Sort,
    Var, View,
};

/// A constant that would raise the common denominator above this stays a fraction.
const LARGEST_SCALE: i128 = 1 << 72;

/// Which pairs of a machine or an all-different constraint to write out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pairs {
    All,
    /// Enough of them to show the language, n, k and arity.
    Neighbours,
}

/// An atom, or what the declared bounds make of it.
type Disjunct = Result<Atom, bool>;

/// Says what a constraint is, if it has no clauses.
pub fn side_reason(constraint: &Constraint) -> Option<&'static str> {
    let is_variable = |view: View| view.var.var() != Var::ZERO;
    let is_long =
        |terms: &mut dyn Iterator<Item = Var>| terms.filter(|&var| var != Var::ZERO).count() > 2;
    let long = "a sum of more than two variables";
    match constraint {
        Constraint::Inequality(sum) => {
            is_long(&mut sum.terms.iter().map(|term| term.1)).then_some(long)
        }
        Constraint::Linear(sum) => {
            is_long(&mut sum.terms.iter().map(|term| term.1)).then_some(long)
        }
        Constraint::Disjunctive(machine) => {
            let varies = machine.tasks.iter().any(|task| is_variable(task.duration));
            varies.then_some("a machine with a variable duration")
        }
        Constraint::Arithmetic { .. } => Some("non-linear arithmetic"),
        Constraint::Element { .. } => Some("an array access"),
        Constraint::Piecewise { .. } => Some("a piecewise linear function"),
        Constraint::Table { .. } => Some("a table"),
        Constraint::Circuit(_) | Constraint::Subcircuit(_) => Some("a circuit"),
        Constraint::Rectangles(_) => Some("rectangles that may not overlap"),
        Constraint::Cumulative(_) => Some("a cumulative resource"),
        Constraint::Clause(_)
        | Constraint::Difference(_)
        | Constraint::IsZero { .. }
        | Constraint::Member { .. }
        | Constraint::Maximum { .. }
        | Constraint::AllDifferent(_) => None,
        _ => Some("a predicate of the scheduling library"),
    }
}

/// The indices of a side constraint's variables, in the order of their mention.
fn scope(constraint: &Constraint) -> Vec<usize> {
    let (mut vars, condition): (Vec<Var>, _) = match constraint {
        Constraint::Inequality(sum) => (
            sum.terms.iter().map(|term| term.1).collect(),
            Some(sum.condition),
        ),
        Constraint::Linear(sum) => (
            sum.terms.iter().map(|term| term.1).collect(),
            Some(sum.condition),
        ),
        _ => (constraint.variables().collect(), None),
    };
    vars.extend(condition.map(|literal| literal.var.var()));
    vars.into_iter().map(Var::index).collect()
}

/// The common denominator of the constants of the differences.
fn common_denominator(model: &Model) -> i128 {
    let mut scale = 1;
    for (constraint, _) in &model.constraints {
        let Constraint::Inequality(sum) = constraint else {
            continue;
        };
        let factor = match sum.terms.as_slice() {
            [(factor, _)] => factor,
            [(factor, _), (other, _)] if -factor == *other => factor,
            _ => continue,
        };
        if !factor.is_zero() {
            let constant = from_rational(&sum.bound) / from_rational(factor);
            let raised = i128::try_from(constant.denominator())
                .ok()
                .and_then(|denominator| (denominator / denominator.gcd(&scale)).checked_mul(scale));
            scale = raised
                .filter(|&raised| raised <= LARGEST_SCALE)
                .unwrap_or(scale);
        }
    }
    scale
}

/// The constraints of a model as a formula, without the declared bounds.
pub fn translate(model: &Model, pairs: Pairs) -> Formula {
    let formula = Formula {
        integer: model
            .variables
            .iter()
            .map(|variable| variable.sort == Sort::Integer)
            .collect(),
        scale: common_denominator(model),
        clauses: Vec::new(),
        sides: Vec::new(),
    };
    let mut translator = Translator {
        model,
        pairs,
        formula,
        origin: Origin::Derived,
    };
    for (constraint, origin) in &model.constraints {
        translator.origin = *origin;
        translator.constraint(constraint);
    }
    translator.formula
}

/// `x - y <= bound`.
pub fn difference(x: usize, y: usize, bound: i128, scale: i128) -> Atom {
    Simple::at_most(x, y, bound, scale).map_or_else(
        || Atom::Line(Box::new(Line::difference(x, y, bound.into(), false))),
        Atom::Simple,
    )
}

struct Translator<'m> {
    model: &'m Model,
    pairs: Pairs,
    formula: Formula,
    origin: Origin,
}

impl Translator<'_> {
    fn constraint(&mut self, constraint: &Constraint) {
        match constraint {
            _ if side_reason(constraint).is_some() => self.side(constraint),
            Constraint::Clause(literals) => {
                self.post(
                    literals
                        .iter()
                        .map(|&literal| self.literal(literal))
                        .collect::<Vec<_>>(),
                );
            }
            Constraint::Difference(edge) => {
                let atom = self.at_most(edge.x.into(), View::from(edge.y) + edge.bound);
                self.post([self.literal(!edge.condition), atom]);
            }
            Constraint::Inequality(sum) => self.inequality(sum),
            Constraint::Linear(sum) => self.linear(sum),
            Constraint::IsZero { literal, view } => {
                self.post([self.literal(!*literal), self.literal(view.at_most(0))]);
                self.post([self.literal(!*literal), self.literal(view.at_least(0))]);
                self.post(
                    [*literal, view.at_most(-1), view.at_least(1)].map(|each| self.literal(each)),
                );
            }
            Constraint::Member { view, ranges } => self.member(*view, ranges),
            Constraint::Maximum { result, arguments } => {
                for &argument in arguments {
                    self.post([self.at_most(argument, *result)]);
                }
                self.post(
                    arguments
                        .iter()
                        .map(|&argument| self.at_most(*result, argument))
                        .collect::<Vec<_>>(),
                );
            }
            Constraint::AllDifferent(views) => {
                for (first, second) in self.pairs_of(views) {
                    self.post([
                        self.at_most(first + 1, second),
                        self.at_most(second + 1, first),
                    ]);
                }
            }
            Constraint::Disjunctive(machine) => self.machine(machine),
            _ => unreachable!("every other constraint is a side constraint"),
        }
    }

    fn post(&mut self, disjuncts: impl IntoIterator<Item = Disjunct>) {
        let disjuncts = disjuncts.into_iter();
        let mut atoms = Vec::with_capacity(disjuncts.size_hint().0);
        for disjunct in disjuncts {
            match disjunct {
                Ok(atom) => atoms.push(atom),
                Err(true) => return,
                Err(false) => {}
            }
        }
        if let Some(atoms) = self.formula.tidy(atoms) {
            self.formula.clauses.push(Clause {
                atoms,
                origin: self.origin,
            });
        }
    }

    fn side(&mut self, constraint: &Constraint) {
        let rows = match constraint {
            // Rewritten from the values of the views to those of their variables.
            Constraint::Table { views, rows } => Some(
                (rows.iter().zip(views.iter().cycle()))
                    .map(|(value, view)| {
                        if view.var.is_negated() {
                            view.offset - value
                        } else {
                            value - view.offset
                        }
                    })
                    .collect(),
            ),
            _ => None,
        };
        self.formula
            .sides
            .extend(side_reason(constraint).map(|reason| SideConstraint {
                origin: self.origin,
                reason,
                scope: scope(constraint),
                rows,
            }));
    }

    fn literal(&self, literal: Literal) -> Disjunct {
        if let Some(truth) = self.model.truth(literal) {
            return Err(truth);
        }
        let point = literal.var.var().index();
        let (x, y) = if literal.var.is_negated() {
            (0, point)
        } else {
            (point, 0)
        };
        Ok(difference(x, y, literal.bound, self.formula.scale))
    }

    /// `left <= right`, over integers.
    fn at_most(&self, left: View, right: View) -> Disjunct {
        let (x, y) = (left.var.var(), right.var.var());
        let bound = right.offset - left.offset;
        if y == Var::ZERO {
            self.literal(left.at_most(right.offset))
        } else if x == Var::ZERO {
            self.literal(right.at_least(left.offset))
        } else if x != y && !left.var.is_negated() && !right.var.is_negated() {
            Ok(difference(x.index(), y.index(), bound, self.formula.scale))
        } else {
            let sign = |view: View| {
                if view.var.is_negated() {
                    Number::NEG_ONE
                } else {
                    Number::ONE
                }
            };
            self.sum([(sign(left), x), (-sign(right), y)], bound.into(), false)
        }
    }

    /// `sum(terms) <= bound`, or `<`, on at most two variables.
    fn sum(
        &self,
        terms: impl IntoIterator<Item = (Number, Var)>,
        bound: Number,
        strict: bool,
    ) -> Disjunct {
        let mut line = Line {
            terms: SmallVec::new(),
            bound,
            strict,
        };
        for (factor, var) in terms.into_iter().filter(|term| term.1 != Var::ZERO) {
            match line.terms.iter_mut().find(|term| term.1 == var.index()) {
                Some(term) => term.0 += factor,
                None => line.terms.push((factor, var.index())),
            }
        }
        line.terms.retain(|term| !term.0.is_zero());
        line.terms.sort_by_key(|term| term.1);
        if line.terms.is_empty() {
            return Err(line.holds(&[]));
        }
        let integral = line.terms.iter().all(|term| self.formula.integer[term.1]);
        if integral && let Some((x, y, bound)) = line.as_difference() {
            let whole = if strict {
                bound.ceil() - 1
            } else {
                bound.floor()
            };
            match i128::try_from(&whole) {
                Ok(whole) if whole.unsigned_abs() < INFINITY as u128 => {
                    return self.at_most(Var::new(x).into(), View::from(Var::new(y)) + whole);
                }
                _ => line = Line::difference(x, y, whole.into(), false),
            }
        }
        Ok(line.into_atom(self.formula.scale))
    }

    fn inequality(&mut self, sum: &Inequality) {
        let terms = sum
            .terms
            .iter()
            .map(|(factor, var)| (from_rational(factor), *var));
        self.post([
            self.literal(!sum.condition),
            self.sum(terms, from_rational(&sum.bound), sum.strict),
        ]);
    }

    fn linear(&mut self, sum: &Linear) {
        let compare = |sign: i128, strict| {
            let terms = sum
                .terms
                .iter()
                .map(|&(factor, var)| (Number::from(sign * factor), var));
            self.sum(terms, Number::from(sign * sum.bound), strict)
        };
        let unless = self.literal(!sum.condition);
        match sum.relation {
            Relation::AtMost => self.post([unless, compare(1, false)]),
            Relation::NotEqual => self.post([unless, compare(1, true), compare(-1, true)]),
            Relation::Equal => {
                for side in [compare(1, false), compare(-1, false)] {
                    self.post([unless.clone(), side]);
                }
            }
        }
    }

    /// Excludes each gap, and what lies before the first range and after the last.
    fn member(&mut self, view: View, ranges: &[(i128, i128)]) {
        let mut below = Err(false);
        for &(lower, upper) in ranges {
            self.post([
                below,
                if lower <= -INFINITY {
                    Err(true)
                } else {
                    self.literal(view.at_least(lower))
                },
            ]);
            below = if upper >= INFINITY {
                Err(true)
            } else {
                self.literal(view.at_most(upper))
            };
        }
        self.post([below]);
    }

    fn machine(&mut self, machine: &Disjunctive) {
        for (first, second) in self.pairs_of(&machine.tasks) {
            self.post([
                self.literal(!first.present),
                self.literal(!second.present),
                self.at_most(first.start + first.duration.offset, second.start),
                self.at_most(second.start + second.duration.offset, first.start),
            ]);
        }
    }

    fn pairs_of<'a, T: Copy>(&self, items: &'a [T]) -> impl Iterator<Item = (T, T)> + use<'a, T> {
        let reach = if self.pairs == Pairs::All {
            items.len()
        } else {
            2
        };
        (items.iter().enumerate()).flat_map(move |(index, &first)| {
            items[index + 1..]
                .iter()
                .take(reach)
                .map(move |&second| (first, second))
        })
    }
}
