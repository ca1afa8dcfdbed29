//! The record of what presolve did, replayed backwards to turn a solution into one of the original model.

use num_traits::Zero;

use crate::model::{Constraint, Difference, Literal, Rational, Relation, Value, Var, View};

/// A sum of variables with rational coefficients.
pub type Terms = Vec<(Rational, Var)>;

/// How to undo one reduction.
pub enum Step {
    /// The variable has the view's value.
    Alias(Var, View),
    /// The first literal, on a Boolean, has the truth of the second.
    Copy(Literal, Literal),
    /// The Boolean's literal says whether the view is zero.
    Equate(Literal, View),
    /// The variable has the first value if the literal holds, and else the second.
    Choose(Var, Literal, [i128; 2]),
    /// If the clause or the conditional constraint is violated, make the Boolean's literal true.
    Repair(Literal, Constraint),
    /// If the difference holds, make its condition true.
    Claim(Difference),
    /// The float is the sum plus the constant.
    Define(Var, Box<(Terms, Rational)>),
    /// The floats were multiplied by these factors to make them integers.
    Unscale(Vec<(Var, i128)>),
    /// By variable, the unit that it was divided by.
    Multiply(Vec<i128>),
    Blend(Box<Blend>),
    /// Each earlier variable is now another, or has a value for good.
    Renumber(Vec<Fate>),
}

/// What renumbering did with a variable.
#[derive(Clone, Copy)]
pub enum Fate {
    Moved(Var),
    Integer(i128),
    /// A float that nothing constrains.
    Rational,
}

/// Moves floats toward their twins until a sum, which changes sign on the way, equals `target`.
pub struct Blend {
    pub twins: Vec<(Var, Var)>,
    pub terms: Terms,
    pub target: Rational,
}

/// The steps so far, earliest first.
pub struct Postsolve {
    steps: Vec<Step>,
    original_count: usize,
}

/// A point in the course of presolve.
#[derive(Clone, Copy)]
pub struct Stage(usize);

impl Postsolve {
    pub(super) fn new(original_count: usize) -> Self {
        Self {
            steps: Vec::new(),
            original_count,
        }
    }

    pub(super) fn push(&mut self, step: Step) {
        self.steps.push(step);
    }

    /// Turns a solution of the presolved model into one of the original.
    pub fn restore(&self, values: Vec<Value>) -> Vec<Value> {
        self.restore_from(self.stage(), values)
    }

    pub fn stage(&self) -> Stage {
        Stage(self.steps.len())
    }

    /// Turns a solution of the model as it was at some stage into one of the original.
    pub fn restore_from(&self, stage: Stage, values: Vec<Value>) -> Vec<Value> {
        let mut solution = Solution(values);
        self.steps[..stage.0]
            .iter()
            .rev()
            .for_each(|step| solution.undo(step));
        solution.0.truncate(self.original_count);
        solution.0
    }
}

struct Solution(Vec<Value>);

impl Solution {
    fn undo(&mut self, step: &Step) {
        match step {
            Step::Alias(var, view) => self.0[var.index()] = Value::Integer(self.value(*view)),
            Step::Copy(literal, model) => self.make_true(if self.holds(*model) {
                *literal
            } else {
                !*literal
            }),
            Step::Equate(literal, view) => self.make_true(match self.value(*view) {
                0 => *literal,
                _ => !*literal,
            }),
            Step::Choose(var, condition, values) => {
                self.0[var.index()] = Value::Integer(values[usize::from(!self.holds(*condition))])
            }
            Step::Repair(literal, constraint) => {
                if !self.satisfies(constraint) {
                    self.make_true(*literal);
                }
            }
            Step::Claim(difference) => {
                if self.is_within(difference) {
                    self.make_true(difference.condition);
                }
            }
            Step::Define(var, sum) => {
                self.0[var.index()] = Value::Rational(self.sum(&sum.0) + &sum.1)
            }
            Step::Unscale(factors) => {
                for &(var, factor) in factors {
                    self.0[var.index()] =
                        Value::Rational(Rational::new(self.value(var).into(), factor.into()));
                }
            }
            Step::Multiply(units) => {
                for (var, unit) in (0..).map(Var::new).zip(units) {
                    self.0[var.index()] = Value::Integer(unit * self.value(var));
                }
            }
            Step::Blend(blend) => self.blend(blend),
            Step::Renumber(fates) => {
                let value = |fate: &Fate| match *fate {
                    Fate::Moved(var) => self.0[var.index()].clone(),
                    Fate::Integer(value) => Value::Integer(value),
                    Fate::Rational => Value::Rational(Rational::zero()),
                };
                self.0 = fates.iter().map(value).collect();
            }
        }
    }

    fn blend(
        &mut self,
        Blend {
            twins,
            terms,
            target,
        }: &Blend,
    ) {
        let near = self.sum(terms);
        if near == *target {
            return;
        }
        let exchange = |values: &mut [Value]| {
            twins
                .iter()
                .for_each(|(var, twin)| values.swap(var.index(), twin.index()))
        };
        exchange(&mut self.0);
        let far = self.sum(terms);
        exchange(&mut self.0);
        let share = (target - &near) / (far - near);
        for (var, twin) in twins {
            let (from, to) = (
                self.0[var.index()].to_rational(),
                self.0[twin.index()].to_rational(),
            );
            self.0[var.index()] = Value::Rational((to - &from) * &share + from);
        }
    }

    fn satisfies(&self, constraint: &Constraint) -> bool {
        match constraint {
            Constraint::Clause(literals) => literals.iter().any(|&literal| self.holds(literal)),
            Constraint::Difference(difference) => {
                !self.holds(difference.condition) || self.is_within(difference)
            }
            Constraint::Inequality(row) => {
                !self.holds(row.condition) || {
                    let order = self.sum(&row.terms).cmp(&row.bound);
                    if row.strict {
                        order.is_lt()
                    } else {
                        order.is_le()
                    }
                }
            }
            Constraint::Linear(linear) => {
                // The engine never saw this constraint, so nothing says that its sum fits a word.
                let narrow = linear
                    .terms
                    .iter()
                    .try_fold(0i128, |sum, &(coefficient, var)| {
                        sum.checked_add(coefficient.checked_mul(self.value(var))?)
                    });
                let order = narrow.map_or_else(
                    || {
                        let products = linear
                            .terms
                            .iter()
                            .map(|&(a, var)| num_bigint::BigInt::from(a) * self.value(var));
                        products
                            .sum::<num_bigint::BigInt>()
                            .cmp(&linear.bound.into())
                    },
                    |sum| sum.cmp(&linear.bound),
                );
                !self.holds(linear.condition)
                    || match linear.relation {
                        Relation::AtMost => order.is_le(),
                        Relation::Equal => order.is_eq(),
                        Relation::NotEqual => order.is_ne(),
                    }
            }
            _ => unreachable!("only clauses and conditional constraints are left to be repaired"),
        }
    }

    fn is_within(&self, difference: &Difference) -> bool {
        self.value(difference.x) - self.value(difference.y) <= difference.bound
    }

    fn value(&self, view: impl Into<View>) -> i128 {
        let view = view.into();
        let Value::Integer(value) = self.0[view.var.var().index()] else {
            unreachable!("only inequalities mention floats");
        };
        view.offset + if view.var.is_negated() { -value } else { value }
    }

    fn holds(&self, literal: Literal) -> bool {
        self.value(literal.var) <= literal.bound
    }

    fn make_true(&mut self, literal: Literal) {
        self.0[literal.var.var().index()] = Value::Integer(literal.var.is_negated().into());
    }

    fn sum(&self, terms: &[(Rational, Var)]) -> Rational {
        terms
            .iter()
            .map(|(coefficient, var)| coefficient * self.0[var.index()].to_rational())
            .sum()
    }
}
