//! Integer builtins that are not sums: arithmetic, extrema, element and membership.

use super::{Guard, Lowering};
use crate::flatzinc::{Atom, Comparison, Operation};
use crate::model::{Constraint, Operator, Piecewise, View};
use crate::tuning::LONGEST_SORTED_TABLE;

/// Presolve copies an array of variables for each access, and so many entries take 1.6 GB.
const MOST_ACCESSED_VARIABLES: usize = 50_000_000;

impl Lowering<'_> {
    pub(super) fn binary(&mut self, operation: Operation, atoms: [Atom; 3]) -> Result<(), String> {
        let [left, right, result] = atoms;
        let operator = match operation {
            Operation::Plus => {
                return self.linear(
                    [(1, left), (1, right), (-1, result)],
                    Comparison::Equal,
                    Guard::ALWAYS,
                );
            }
            Operation::Minimum => {
                self.minimum(result, &[left, right]);
                return Ok(());
            }
            Operation::Maximum => {
                self.maximum(self.view(result), self.views(&[left, right]));
                return Ok(());
            }
            Operation::Times => Operator::Times,
            Operation::Divide => Operator::Divide,
            Operation::Remainder => Operator::Remainder,
            Operation::Power => Operator::Power,
        };
        let views = Box::new(atoms.map(|atom| self.view(atom)));
        self.post(Constraint::Arithmetic { operator, views });
        Ok(())
    }

    pub(super) fn maximum(&mut self, result: View, arguments: Vec<View>) {
        if arguments.is_empty() {
            return self.clause([]);
        }
        self.post(Constraint::Maximum { result, arguments });
    }

    pub(super) fn minimum(&mut self, result: Atom, arguments: &[Atom]) {
        let negated = arguments.iter().map(|&atom| -self.view(atom)).collect();
        self.maximum(-self.view(result), negated);
    }

    pub(super) fn absolute(&mut self, argument: Atom, result: Atom) {
        let (argument, result) = (self.view(argument), self.view(result));
        self.require(result.at_least(0));
        self.maximum(result, vec![argument, -argument]);
    }

    pub(super) fn element(
        &mut self,
        index: Atom,
        array: &[Atom],
        result: Atom,
    ) -> Result<(), String> {
        if array.iter().any(|atom| atom.var().is_some()) {
            self.accessed_variables += array.len();
        }
        if self.accessed_variables > MOST_ACCESSED_VARIABLES {
            return Err(format!(
                "is one too many: the lengths of the arrays of variables, counted once for each variable index, may add up to {MOST_ACCESSED_VARIABLES}"
            ));
        }
        let index = self.view(index);
        self.confine(index, 1, array.len() as i128);
        if self.model.upper(index) - self.model.lower(index) >= LONGEST_SORTED_TABLE
            && let Some((function, sign)) = self.sorted(array)
        {
            let result = self.view(result);
            let views = Box::new([index + -1, if sign < 0 { -result } else { result }]);
            self.post(Constraint::Piecewise { function, views });
        } else if !array.is_empty() {
            let place = std::ptr::from_ref(array);
            if !self.arrays.contains_key(&place) {
                self.arrays.insert(place, self.views(array).into());
            }
            self.post(Constraint::Element {
                index: Box::new(index + -1),
                array: self.arrays[&place].clone(),
                result: Box::new(self.view(result)),
            });
        }
        Ok(())
    }

    /// A long array of constants that only rise or only fall, as a function of the place times a sign.
    fn sorted(&mut self, array: &[Atom]) -> Option<(Piecewise, i128)> {
        (array.len() as i128 > LONGEST_SORTED_TABLE).then_some(())?;
        let through = |sign: i128| {
            let values = array
                .iter()
                .map(|&atom| Some(sign * i128::from(self.document.integer(atom)?)));
            Some((
                Piecewise::through(&values.collect::<Option<Vec<_>>>()?)?,
                sign,
            ))
        };
        let known = self.functions.entry((std::ptr::from_ref(array), false));
        known
            .or_insert_with(|| through(1).or_else(|| through(-1)))
            .clone()
    }

    pub(super) fn member(&mut self, view: View, set: Atom, guard: Guard) {
        let widen = |&(first, last): &(i64, i64)| (i128::from(first), i128::from(last));
        let ranges: Vec<_> = self.document.ranges(set).iter().map(widen).collect();
        match ranges[..] {
            [] => self.clause([!guard.holds]),
            [(first, last)] if first == last && guard.is_equivalence() => {
                self.is_zero(guard.holds, view + -first)
            }
            [_, _, ..] if guard.holds == Guard::ALWAYS.holds => {
                self.post(Constraint::Member { view, ranges })
            }
            _ => {
                self.clause([!guard.holds, view.at_least(ranges[0].0)]);
                self.clause([!guard.holds, view.at_most(ranges[ranges.len() - 1].1)]);
                for pair in ranges.windows(2) {
                    self.clause([
                        !guard.holds,
                        view.at_most(pair[0].1),
                        view.at_least(pair[1].0),
                    ]);
                }
                for (first, last) in ranges {
                    self.clause([!guard.fails, !view.at_least(first), !view.at_most(last)]);
                }
            }
        }
    }
}
