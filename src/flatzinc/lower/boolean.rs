//! Boolean builtins, as clauses.

use super::{Guard, Lowering};
use crate::flatzinc::{Atom, Comparison};
use crate::model::Literal;

impl Lowering<'_> {
    /// One of the literals holds.
    pub(super) fn any(&mut self, literals: Vec<Literal>, guard: Guard) {
        for &literal in &literals {
            self.clause([!guard.fails, !literal]);
        }
        self.clause(literals.into_iter().chain([!guard.holds]));
    }

    pub(super) fn signed_clause(&mut self, positive: &[Atom], negative: &[Atom], guard: Guard) {
        let positive = positive.iter().map(|&atom| self.literal(atom));
        let negative = negative.iter().map(|&atom| !self.literal(atom));
        self.any(positive.chain(negative).collect(), guard);
    }

    pub(super) fn boolean_compare(
        &mut self,
        left: Atom,
        comparison: Comparison,
        right: Atom,
        guard: Guard,
    ) -> Result<(), String> {
        let (a, b) = (self.literal(left), self.literal(right));
        match comparison {
            // An equation tells presolve that the two are aliases.
            Comparison::Equal if guard == Guard::ALWAYS => {
                self.linear([(1, left), (-1, right)], Comparison::Equal, guard)?;
            }
            Comparison::NotEqual if guard == Guard::ALWAYS => {
                self.linear(
                    [(1, left), (1, right), (-1, Atom::SmallInt(1))],
                    Comparison::Equal,
                    guard,
                )?;
            }
            Comparison::Equal => self.differ(a, !b, guard),
            Comparison::NotEqual => self.differ(a, b, guard),
            Comparison::AtMost => self.any(vec![!a, b], guard),
            Comparison::AtLeast => self.any(vec![a, !b], guard),
            Comparison::Less => self.any(vec![a, !b], guard.negated()),
            Comparison::Greater => self.any(vec![!a, b], guard.negated()),
        }
        Ok(())
    }

    /// An odd number of the atoms hold: a chain of exclusive ors.
    pub(super) fn odd(&mut self, atoms: &[Atom], guard: Guard) {
        let mut literals: Vec<Literal> = atoms.iter().map(|&atom| self.literal(atom)).collect();
        let mut take = || literals.pop().unwrap_or(Literal::FALSE);
        let (last, mut parity) = (take(), take());
        for literal in literals {
            let next = self.model.add_boolean();
            self.differ(parity, literal, Guard::equivalent_to(next));
            parity = next;
        }
        self.differ(parity, last, guard);
    }

    fn differ(&mut self, a: Literal, b: Literal, guard: Guard) {
        for (condition, b) in [(guard.holds, b), (guard.fails, !b)] {
            self.clause([!condition, a, b]);
            self.clause([!condition, !a, !b]);
        }
    }
}
