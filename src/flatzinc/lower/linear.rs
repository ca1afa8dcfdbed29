//! Comparisons and sums of integers. Those of the form `x - y <= c` become differences at once.

use super::{Guard, Lowering};
use crate::flatzinc::{Arguments, Atom, Comparison};
use crate::model::{Constraint, Difference, Linear, Literal, Relation, Var, View};

/// The constants of a sum stay below 2 to this power, which is far from the IR's infinity.
const CONSTANT_BITS: u32 = 110;

impl Lowering<'_> {
    pub(super) fn weighted_sum(
        &mut self,
        arguments: Arguments,
        comparison: Comparison,
        guard: Guard,
    ) -> Result<(), String> {
        let document = self.document;
        let coefficients = arguments
            .array(0)
            .iter()
            .filter_map(|&atom| document.integer(atom));
        let terms = coefficients
            .map(i128::from)
            .zip(arguments.array(1).iter().copied());
        self.linear(terms.chain([(-1, arguments.scalar(2))]), comparison, guard)
    }

    /// Compares a sum with zero. Its coefficients fit in 64 bits.
    pub(super) fn linear(
        &mut self,
        terms: impl IntoIterator<Item = (i128, Atom)>,
        comparison: Comparison,
        guard: Guard,
    ) -> Result<(), String> {
        self.terms.clear();
        let mut bound = 0;
        for (coefficient, atom) in terms {
            match atom.var() {
                Some(_) if coefficient == 0 => {}
                Some(var) => self.terms.push((coefficient, var)),
                None => bound -= coefficient * self.constant(atom),
            }
            if i128::unsigned_abs(bound) >> CONSTANT_BITS != 0 {
                return Err(format!(
                    "is out of range: its constants add up to more than 2^{CONSTANT_BITS}"
                ));
            }
        }
        match comparison {
            Comparison::Equal => self.equal(bound, guard),
            Comparison::NotEqual => self.equal(bound, guard.negated()),
            Comparison::AtMost => self.at_most(bound, guard),
            Comparison::Less => self.at_most(bound - 1, guard),
            Comparison::AtLeast => self.at_most(bound - 1, guard.negated()),
            Comparison::Greater => self.at_most(bound, guard.negated()),
        }
        Ok(())
    }

    fn equal(&mut self, bound: i128, guard: Guard) {
        match self.terms[..] {
            [(sign @ (1 | -1), var)] if guard.is_equivalence() => {
                self.is_zero(guard.holds, View::from(var) + -sign * bound);
            }
            _ => {
                self.post_sum(guard.holds, 1, Relation::Equal, bound);
                self.post_sum(guard.fails, 1, Relation::NotEqual, bound);
            }
        }
    }

    pub(super) fn is_zero(&mut self, literal: Literal, view: View) {
        self.post(Constraint::IsZero {
            literal,
            view: Box::new(view),
        });
    }

    fn at_most(&mut self, bound: i128, guard: Guard) {
        self.post_sum(guard.holds, 1, Relation::AtMost, bound);
        self.post_sum(guard.fails, -1, Relation::AtMost, -bound - 1);
    }

    /// Posts `condition -> sign * terms relation bound`.
    fn post_sum(&mut self, condition: Literal, sign: i128, relation: Relation, bound: i128) {
        if condition == Literal::FALSE {
            return;
        }
        let constraint = match (relation, as_difference(&self.terms)) {
            (Relation::AtMost, Some((x, y))) => {
                let (x, y) = if sign > 0 { (x, y) } else { (y, x) };
                Constraint::Difference(Difference {
                    condition,
                    x,
                    y,
                    bound,
                })
            }
            _ => {
                let terms = self
                    .terms
                    .iter()
                    .map(|&(coefficient, var)| (sign * coefficient, var));
                Constraint::Linear(Box::new(Linear {
                    condition,
                    terms: terms.collect(),
                    relation,
                    bound,
                }))
            }
        };
        self.post(constraint);
    }
}

/// The `x` and `y` of a sum that is `x - y`.
fn as_difference(terms: &[(i128, Var)]) -> Option<(Var, Var)> {
    match *terms {
        [(1, x), (-1, y)] | [(-1, y), (1, x)] if x != y => Some((x, y)),
        [(1, x)] => Some((x, Var::ZERO)),
        [(-1, y)] => Some((Var::ZERO, y)),
        _ => None,
    }
}
