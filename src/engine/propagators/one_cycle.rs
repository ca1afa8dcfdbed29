//! A circuit that is too large for a literal on each arc: once fixed successors close a cycle, every
//! other node must be its own successor.

use crate::engine::core::{Cost, Domains, Outcome, Propagator, Subscriptions, Term, Word};

/// The successors, which are distinct by another constraint.
pub struct OneCycle<W>(pub Vec<Term<W>>);

impl<W: Word> Propagator<W> for OneCycle<W> {
    fn cost(&self) -> Cost {
        Cost::High
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.0
            .iter()
            .for_each(|successor| subscriptions.fixing(successor.var.var()));
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        let count = self.0.len();
        domains.ticks += 4 * count as u64;
        let next = |node: usize| {
            let successor = self.0[node];
            let next = domains
                .is_fixed(successor.var)
                .then(|| domains.min(successor).wide() as usize);
            next.filter(|&next| next != node)
        };
        let mut reached_from = vec![usize::MAX; count];
        let on_cycle = (0..count).find_map(|start| {
            let mut node = start;
            while reached_from[node] == usize::MAX {
                reached_from[node] = start;
                node = next(node)?;
            }
            (reached_from[node] == start).then_some(node)
        });
        let Some(first) = on_cycle else {
            return Ok(());
        };
        let (mut is_member, mut causes) = (vec![false; count], Vec::new());
        for node in std::iter::successors(Some(first), |&node| {
            next(node).filter(|&next| next != first)
        }) {
            is_member[node] = true;
            causes.extend([self.0[node].var, -self.0[node].var].map(|side| domains.current(side)));
        }
        let reason = domains.store(causes);
        for node in (0..count).filter(|&node| !is_member[node]) {
            let own = W::narrow(node as i128);
            domains.set(self.0[node].at_most(own), reason)?;
            domains.set(self.0[node].at_least(own), reason)?;
        }
        Ok(())
    }
}
