//! A result is at most the largest value still possible: the half of `max` and of an array access
//! that the difference graph cannot express.

use crate::engine::core::{
    Cost, Domains, Lit, Outcome, Past, Propagator, Row, Subscriptions, Term, Word,
};
use crate::engine::encode::Support;
use crate::model::View;
use crate::tuning::MOST_CHEAP_TERMS;

/// The tag of a subscription to the result's lower bound; supports have those above.
const RESULT: u32 = 1;

/// A result and the values that may support it.
pub struct Supported<W> {
    result: Term<W>,
    supports: Vec<(Lit<W>, Term<W>)>,
}

impl<W: Word> Supported<W> {
    pub fn new(result: View, supports: &[Support]) -> Self {
        let supports = supports
            .iter()
            .map(|s| (s.possible.into(), s.value.into()))
            .collect();
        Self {
            result: result.into(),
            supports,
        }
    }

    /// The first value from `least` on that no possible support but `spared` reaches.
    fn beyond_others(&self, spared: usize, least: W, past: Past<W>) -> W {
        let supports = self.supports.iter().enumerate();
        supports
            .filter(|&(index, s)| index != spared && !past.is_true(!s.0))
            .map(|(_, s)| past.upper(s.1.var) + s.1.offset + W::ONE)
            .fold(least, W::max)
    }

    /// Why no support but `spared` exceeds `limit`.
    fn explain_limit(&self, limit: W, spared: usize, past: Past<W>, causes: &mut Vec<Lit<W>>) {
        for (index, &(possible, value)) in self.supports.iter().enumerate() {
            let low = value.at_most(limit);
            if index != spared && past.root_upper(low.var) > low.bound {
                causes.push(if past.is_true(!possible) {
                    !possible
                } else {
                    low
                });
            }
        }
    }
}

impl<W: Word> Propagator<W> for Supported<W> {
    fn cost(&self) -> Cost {
        if self.supports.len() <= MOST_CHEAP_TERMS {
            Cost::Low
        } else {
            Cost::Medium
        }
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.tagged(-self.result.var, RESULT as usize);
        for (index, &(possible, value)) in self.supports.iter().enumerate() {
            subscriptions.truth(!possible);
            subscriptions.tagged(value.var, index + RESULT as usize + 1);
        }
    }

    fn notice(&mut self, tag: u32, domains: &Domains<W>) -> bool {
        tag <= RESULT || !domains.is_false(self.supports[(tag - RESULT - 1) as usize].0)
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += self.supports.len() as u64;
        let needed = domains.min(self.result);
        let mut largest = needed - W::ONE;
        let (mut candidates, mut candidate) = (0, 0);
        for (index, &(possible, value)) in self.supports.iter().enumerate() {
            if domains.max(value) >= needed && !domains.is_false(possible) {
                largest = largest.max(domains.max(value));
                (candidates, candidate) = (candidates + 1, index);
            }
        }
        domains.set(
            self.result.at_most(largest),
            domains.lazily(self.supports.len()),
        )?;
        if candidates == 1 {
            domains.set(
                self.supports[candidate].1.at_least(needed),
                domains.lazily(candidate),
            )?;
        }
        Ok(())
    }

    /// With one support left, the result is at most that.
    fn row(&self, _tag: u32, domains: &Domains<W>) -> Option<Row<W>> {
        let needed = domains.min(self.result);
        let mut candidates = self
            .supports
            .iter()
            .enumerate()
            .filter(|(_, (possible, value))| {
                domains.max(*value) >= needed && !domains.is_false(*possible)
            });
        let (Some((index, &(_, value))), None) = (candidates.next(), candidates.next()) else {
            return None;
        };
        let now = domains.before(domains.trail().len());
        let needed = self.beyond_others(
            index,
            -domains.root_upper(-self.result.var) + self.result.offset,
            now,
        );
        let terms = [(1, self.result.var), (1, -value.var)];
        let mut row = Row::new(
            self.result.at_least(needed),
            terms,
            (value.offset - self.result.offset).wide(),
        );
        self.explain_limit(needed - W::ONE, index, now, &mut row.conditions);
        Some(row)
    }

    fn explain(&mut self, tag: u32, lit: Lit<W>, past: Past<W>, causes: &mut Vec<Lit<W>>) {
        let Some(&(_, value)) = self.supports.get(tag as usize) else {
            return self.explain_limit(lit.bound + self.result.offset, tag as usize, past, causes);
        };
        let needed = self.beyond_others(tag as usize, value.offset - lit.bound, past);
        causes.push(self.result.at_least(needed));
        self.explain_limit(needed - W::ONE, tag as usize, past, causes);
    }
}
