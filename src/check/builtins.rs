//! The meaning of each builtin.

use std::cmp::Ordering;

use super::Assignment;
use super::number::{Number, product};
use crate::flatzinc::{Arguments, Atom, Builtin, Comparison, Operation, Predicate};

impl Assignment<'_> {
    pub(super) fn holds(&self, predicate: &Predicate, arguments: Arguments) -> bool {
        let number = |position| self.number(arguments.scalar(position));
        let numbers = |position| {
            arguments
                .array(position)
                .iter()
                .map(|&atom| self.number(atom))
        };
        let is_true = |atom| self.boolean(atom);
        match predicate.builtin {
            Builtin::Compare(comparison) => accepts(comparison, number(0).cmp(&number(1))),
            Builtin::Linear(comparison) => accepts(comparison, self.order_of_sum(arguments)),
            Builtin::Binary(Operation::Divide) if predicate.is_float() => {
                number(1) != Number::ZERO && number(2).times(&number(1)) == number(0)
            }
            Builtin::Binary(operation) => self.binary(
                operation,
                [0, 1, 2].map(|position| arguments.scalar(position)),
            ),
            Builtin::Absolute => {
                let (argument, result) = (number(0), number(1));
                result >= Number::ZERO
                    && (argument == result || argument.plus(&result) == Number::ZERO)
            }
            Builtin::ArrayMinimum => numbers(1).min() == Some(number(0)),
            Builtin::ArrayMaximum => numbers(1).max() == Some(number(0)),
            Builtin::Element => usize::try_from(self.integer(arguments.scalar(0)))
                .ok()
                .and_then(|index| arguments.array(1).get(index.checked_sub(1)?))
                .is_some_and(|&element| self.number(element) == number(2)),
            Builtin::SetIn => self.contains(arguments.scalar(1), self.integer(arguments.scalar(0))),
            Builtin::Between => (number(1)..=number(2)).contains(&number(0)),
            Builtin::OnRestart(_) => true,
            Builtin::All | Builtin::Assume => arguments.all().all(is_true),
            Builtin::Any => arguments.all().any(is_true),
            Builtin::Odd => arguments.all().filter(|&atom| is_true(atom)).count() % 2 == 1,
            Builtin::Clause => {
                arguments.array(0).iter().any(|&atom| is_true(atom))
                    || arguments.array(1).iter().any(|&atom| !is_true(atom))
            }
            Builtin::Global(global) => self.global(global, arguments),
        }
    }

    /// How a weighted sum compares with its right side.
    fn order_of_sum(&self, arguments: Arguments) -> Ordering {
        let (terms, right) = (
            arguments.array(0).iter().zip(arguments.array(1)),
            arguments.scalar(2),
        );
        let in_a_word = || {
            let sum = terms
                .clone()
                .try_fold(0i128, |sum, (&coefficient, &atom)| {
                    sum.checked_add(product(self.whole(coefficient)?, self.whole(atom)?)?)
                })?;
            Some(sum.cmp(&self.whole(right)?))
        };
        in_a_word().unwrap_or_else(|| {
            let products = terms
                .map(|(&coefficient, &atom)| self.number(coefficient).times(&self.number(atom)));
            products
                .fold(Number::ZERO, |sum, term| sum.plus(&term))
                .cmp(&self.number(right))
        })
    }

    fn binary(&self, operation: Operation, atoms: [Atom; 3]) -> bool {
        let [left, right, result] = atoms.map(|atom| self.number(atom));
        let on_integers = |function: fn(i128, i128) -> Option<i128>| {
            let [left, right, result] = atoms.map(|atom| self.integer(atom));
            function(left, right) == Some(result)
        };
        match operation {
            Operation::Plus => left.plus(&right) == result,
            Operation::Times => left.times(&right) == result,
            Operation::Minimum => left.min(right) == result,
            Operation::Maximum => left.max(right) == result,
            Operation::Divide => on_integers(i128::checked_div),
            Operation::Remainder => on_integers(i128::checked_rem),
            Operation::Power => on_integers(power),
        }
    }
}

fn accepts(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::AtMost => order.is_le(),
        Comparison::Less => order.is_lt(),
        Comparison::AtLeast => order.is_ge(),
        Comparison::Greater => order.is_gt(),
    }
}

/// The power, unless it is undefined or larger than any value.
fn power(base: i128, exponent: i128) -> Option<i128> {
    match (base, exponent) {
        (_, 0) | (1, _) => Some(1),
        (-1, _) => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        (0, ..0) => None,
        (0, _) | (_, ..0) => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}
