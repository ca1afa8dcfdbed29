//! At most one of many literals, without a clause for each pair.

use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Word};
use crate::model::Literal;

/// Literals that exclude each other.
pub struct AtMostOne<W> {
    literals: Vec<Lit<W>>,
}

impl<W: Word> AtMostOne<W> {
    pub fn new(literals: &[Literal]) -> Self {
        Self {
            literals: literals.iter().map(|&literal| literal.into()).collect(),
        }
    }
}

impl<W: Word> Propagator<W> for AtMostOne<W> {
    fn cost(&self) -> Cost {
        Cost::Low
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (index, lit) in self.literals.iter().enumerate() {
            subscriptions.tagged(lit.var, index + 1);
        }
    }

    fn notice(&mut self, tag: u32, domains: &Domains<W>) -> bool {
        domains.is_true(self.literals[tag as usize - 1])
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += self.literals.len() as u64;
        let Some(chosen) = self.literals.iter().position(|&lit| domains.is_true(lit)) else {
            return Ok(());
        };
        let reason = domains.store([self.literals[chosen]]);
        let others = self.literals[..chosen]
            .iter()
            .chain(&self.literals[chosen + 1..]);
        others
            .into_iter()
            .try_for_each(|&other| domains.set(!other, reason))
    }
}
