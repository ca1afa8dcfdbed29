//! Float builtins, as exact inequalities and clauses over their conditions.

use num_traits::{One, Zero};

use super::few_values::FewValues;
use super::{Guard, Lowering};
use crate::flatzinc::builtin::FLOAT_SUPPORT;
use crate::flatzinc::{Arguments, Atom, Builtin, Comparison, Kind, Operation};
use crate::model::{Constraint, Inequality, Literal, Rational, Var};

/// `sum(coefficient * variable) - bound`.
#[derive(Clone, Default)]
struct Sum {
    terms: Vec<(Rational, Var)>,
    bound: Rational,
}

impl Sum {
    fn negated(&self) -> Self {
        Self {
            terms: self
                .terms
                .iter()
                .map(|(coefficient, var)| (-coefficient, *var))
                .collect(),
            bound: -&self.bound,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn float_builtin(
        &mut self,
        builtin: Builtin,
        arguments: Arguments,
        guard: Guard,
    ) -> Result<(), String> {
        let scalar = |position| arguments.scalar(position);
        match builtin {
            Builtin::Compare(comparison) => {
                self.float_compare(scalar(0), comparison, scalar(1), guard)
            }
            Builtin::Linear(comparison) => {
                let coefficients = arguments
                    .array(0)
                    .iter()
                    .filter_map(|&atom| self.document.rational(atom));
                let terms = coefficients.zip(arguments.array(1).iter().copied());
                self.compare_with_zero(
                    self.sum(terms.chain([(unit(-1), scalar(2))])),
                    comparison,
                    guard,
                );
            }
            Builtin::Binary(operation) => self.float_binary(operation, [0, 1, 2].map(scalar))?,
            Builtin::Absolute => {
                let excess = |sign| self.sum([(unit(1), scalar(1)), (unit(sign), scalar(0))]);
                self.least_is_zero(vec![excess(-1), excess(1)]);
            }
            Builtin::ArrayMinimum => self.float_minimum(scalar(0), arguments.array(1)),
            Builtin::ArrayMaximum => self.float_maximum(scalar(0), arguments.array(1)),
            Builtin::Element => self.float_element(scalar(0), arguments.array(1), scalar(2)),
            Builtin::Between => {
                let sides = [
                    self.difference(scalar(1), scalar(0)),
                    self.difference(scalar(0), scalar(2)),
                ];
                self.none_is_positive(sides, guard);
            }
            _ => unreachable!("no other builtin takes floats"),
        }
        Ok(())
    }

    pub(super) fn float_bounds(&mut self, var: Var, lower: Option<Atom>, upper: Option<Atom>) {
        for (bound, comparison) in [(lower, Comparison::AtLeast), (upper, Comparison::AtMost)] {
            if let Some(bound) = bound {
                self.float_compare(
                    Atom::Var(Kind::Float, var),
                    comparison,
                    bound,
                    Guard::ALWAYS,
                );
            }
        }
    }

    pub(super) fn float_compare(
        &mut self,
        left: Atom,
        comparison: Comparison,
        right: Atom,
        guard: Guard,
    ) {
        self.compare_with_zero(self.difference(left, right), comparison, guard);
    }

    fn float_binary(
        &mut self,
        operation: Operation,
        [left, right, result]: [Atom; 3],
    ) -> Result<(), String> {
        match operation {
            Operation::Minimum => self.float_minimum(result, &[left, right]),
            Operation::Maximum => self.float_maximum(result, &[left, right]),
            Operation::Plus => {
                let sum = self.sum([(unit(1), left), (unit(1), right), (unit(-1), result)]);
                self.compare_with_zero(sum, Comparison::Equal, Guard::ALWAYS);
            }
            Operation::Times => self.float_product(left, right, result)?,
            Operation::Divide => {
                let divisor = self.sum([(unit(1), right)]);
                self.compare_with_zero(divisor, Comparison::NotEqual, Guard::ALWAYS);
                self.float_product(right, result, left)?;
            }
            _ => return Err(format!("is not linear: {FLOAT_SUPPORT}")),
        }
        Ok(())
    }

    /// Takes a case for each value of the factor that has fewer.
    fn float_product(&mut self, left: Atom, right: Atom, product: Atom) -> Result<(), String> {
        let values = [left, right].map(|atom| match (left.var(), right.var()) {
            (Some(_), Some(_)) => (self.few_values)
                .get_or_insert_with(|| FewValues::new(self.document, &self.model))
                .of(atom),
            _ => self.document.rational(atom).map(|value| vec![value]),
        });
        let splits = values.into_iter().zip([(left, right), (right, left)]);
        let (values, (factor, other)) = splits
            .filter_map(|(values, split)| Some((values?, split)))
            .min_by_key(|split| split.0.len())
            .ok_or_else(|| format!("is not linear here: {FLOAT_SUPPORT}"))?;
        let mut cases = Vec::new();
        for value in &values {
            let case = match values.len() {
                1 => Literal::TRUE,
                _ => self.model.add_boolean(),
            };
            let mut is_taken = self.sum([(unit(1), factor)]);
            is_taken.bound += value;
            let is_product = self.sum([(value.clone(), other), (unit(-1), product)]);
            for sum in [is_taken, is_product] {
                self.compare_with_zero(sum, Comparison::Equal, Guard::implied_by(case));
            }
            cases.push(case);
        }
        self.clause(cases);
        Ok(())
    }

    fn float_minimum(&mut self, result: Atom, arguments: &[Atom]) {
        self.least_is_zero(
            arguments
                .iter()
                .map(|&atom| self.difference(atom, result))
                .collect(),
        );
    }

    fn float_maximum(&mut self, result: Atom, arguments: &[Atom]) {
        self.least_is_zero(
            arguments
                .iter()
                .map(|&atom| self.difference(result, atom))
                .collect(),
        );
    }

    fn float_element(&mut self, index: Atom, array: &[Atom], result: Atom) {
        let index = self.view(index);
        self.confine(index, 1, array.len() as i128);
        for (position, &atom) in (1..).zip(array) {
            let chosen = self.model.add_boolean();
            self.is_zero(chosen, index + -position);
            self.float_compare(result, Comparison::Equal, atom, Guard::implied_by(chosen));
        }
    }

    fn least_is_zero(&mut self, sums: Vec<Sum>) {
        for sum in &sums {
            self.inequality(Literal::TRUE, sum.negated(), false);
        }
        self.one_inequality_of(Literal::TRUE, sums, false);
    }

    fn compare_with_zero(&mut self, sum: Sum, comparison: Comparison, guard: Guard) {
        match comparison {
            Comparison::AtMost => self.none_is_positive([sum], guard),
            Comparison::Greater => self.none_is_positive([sum], guard.negated()),
            Comparison::AtLeast => self.none_is_positive([sum.negated()], guard),
            Comparison::Less => self.none_is_positive([sum.negated()], guard.negated()),
            Comparison::Equal => self.none_is_positive([sum.negated(), sum], guard),
            Comparison::NotEqual => self.none_is_positive([sum.negated(), sum], guard.negated()),
        }
    }

    fn none_is_positive<const N: usize>(&mut self, sums: [Sum; N], guard: Guard) {
        let negated =
            (guard.fails != Literal::FALSE).then(|| sums.iter().map(Sum::negated).collect());
        for sum in sums {
            self.inequality(guard.holds, sum, false);
        }
        if let Some(negated) = negated {
            self.one_inequality_of(guard.fails, negated, true);
        }
    }

    /// Under the condition, one of the sums is at most zero, or below it if strict.
    fn one_inequality_of(&mut self, condition: Literal, mut sums: Vec<Sum>, strict: bool) {
        if sums.len() == 1 {
            return self.inequality(condition, sums.remove(0), strict);
        }
        let mut choices = vec![!condition];
        for sum in sums {
            let chosen = self.model.add_boolean();
            self.inequality(chosen, sum, strict);
            choices.push(chosen);
        }
        self.clause(choices);
    }

    fn inequality(&mut self, condition: Literal, Sum { terms, bound }: Sum, strict: bool) {
        if condition != Literal::FALSE {
            self.post(Constraint::Inequality(Box::new(Inequality {
                condition,
                terms,
                bound,
                strict,
            })));
        }
    }

    fn difference(&self, left: Atom, right: Atom) -> Sum {
        self.sum([(unit(1), left), (unit(-1), right)])
    }

    fn sum(&self, terms: impl IntoIterator<Item = (Rational, Atom)>) -> Sum {
        let mut sum = Sum::default();
        for (coefficient, atom) in terms {
            match (atom.var(), self.document.rational(atom)) {
                _ if coefficient.is_zero() => {}
                (Some(var), _) => sum.terms.push((coefficient, var)),
                // The usual right side, without the cost of reducing a product and a difference.
                (_, Some(value)) if sum.bound.is_zero() && (-&coefficient).is_one() => {
                    sum.bound = value
                }
                (_, value) => sum.bound -= coefficient * value.unwrap_or_default(),
            }
        }
        sum
    }
}

fn unit(sign: i8) -> Rational {
    Rational::from_integer(sign.into())
}
