//! `condition -> sum <= bound` over many terms. It keeps its slack up to date, so a run reads only
//! the terms that may be too wide, and an explanation only those that have risen.

use num_traits::{ConstOne, ConstZero};

use crate::engine::core::{
    Cost, Domains, Journal, Lit, Outcome, Past, Propagator, Row, Subscriptions, Word,
};
use crate::model::{Literal, Model, SignedVar};

#[derive(Clone, Copy)]
struct Summand<W: Word> {
    coefficient: W,
    var: SignedVar,
    /// The lower bound that the slack accounts for.
    seen: W,
    /// Whether that is above the root's.
    has_risen: bool,
    /// The most that the term could ever span.
    width: W::Sum,
}

/// A summand as it was before a rise.
struct Rise<W> {
    index: u32,
    seen: W,
    had_risen: bool,
}

/// A sum with positive coefficients and a variable in each term.
pub struct LongSum<W: Word> {
    condition: Lit<W>,
    /// The widest first.
    terms: Vec<Summand<W>>,
    bound: i128,
    slack: W::Sum,
    root_slack: W::Sum,
    rises: Journal<Rise<W>>,
    /// For an explanation: coefficients, causes, and what each adds to the root's sum.
    reasons: Vec<(W, Lit<W>, W::Sum)>,
}

impl<W: Word> LongSum<W> {
    pub fn new(
        condition: Literal,
        terms: &[(i128, SignedVar)],
        bound: i128,
        space: &Model,
    ) -> Self {
        let least: i128 = terms.iter().map(|&(a, x)| a * space.lower(x)).sum();
        let summand = |&(coefficient, var): &(i128, SignedVar)| Summand {
            coefficient: W::narrow(coefficient),
            var,
            seen: W::narrow(space.lower(var)),
            has_risen: false,
            width: W::Sum::narrow(coefficient * (space.upper(var) - space.lower(var))),
        };
        let mut terms: Vec<Summand<W>> = terms.iter().map(summand).collect();
        terms.sort_by_key(|term| std::cmp::Reverse(term.width));
        Self {
            condition: condition.into(),
            terms,
            bound,
            slack: W::Sum::narrow(bound - least),
            root_slack: W::Sum::narrow(bound - least),
            rises: Journal::default(),
            reasons: Vec::new(),
        }
    }

    #[inline]
    fn rewind(&mut self, domains: &Domains<W>) {
        self.rises.rewind(domains, |rise| {
            let term = &mut self.terms[rise.index as usize];
            self.slack += term.coefficient.to_sum() * (term.seen - rise.seen).to_sum();
            (term.seen, term.has_risen) = (rise.seen, rise.had_risen);
        });
    }
}

impl<W: Word> Propagator<W> for LongSum<W> {
    fn cost(&self) -> Cost {
        Cost::Medium
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.truth(self.condition);
        for (index, term) in self.terms.iter().enumerate() {
            subscriptions.tagged(-term.var, index + 1);
        }
    }

    fn notice(&mut self, tag: u32, domains: &Domains<W>) -> bool {
        // It stays false for as long as this change lasts.
        if domains.is_false(self.condition) {
            return false;
        }
        self.rewind(domains);
        if let Some(index) = tag.checked_sub(1) {
            let term = &mut self.terms[index as usize];
            let lower = domains.lower(term.var);
            if lower == term.seen {
                return false;
            }
            let rise = Rise {
                index,
                seen: term.seen,
                had_risen: term.has_risen,
            };
            self.rises.record(domains, rise);
            self.slack -= term.coefficient.to_sum() * (lower - term.seen).to_sum();
            (term.seen, term.has_risen) = (lower, domains.level() > 0);
            if domains.level() == 0 {
                self.root_slack = self.slack;
            }
        }
        self.slack < W::Sum::ZERO
            || self.slack < self.terms[0].width && domains.is_true(self.condition)
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        self.rewind(domains);
        let slack = self.slack;
        if slack < W::Sum::ZERO {
            return domains.set(!self.condition, domains.lazily(self.terms.len()));
        } else if !domains.is_true(self.condition) {
            return Ok(());
        }
        let wide = self.terms.iter().take_while(|term| term.width > slack);
        for (index, term) in wide.enumerate() {
            domains.ticks += 1;
            let coefficient = term.coefficient.to_sum();
            if coefficient * (domains.upper(term.var) - term.seen).to_sum() > slack {
                let upper = term.seen + W::from_sum(slack / coefficient);
                domains.set(Lit::new(term.var, upper), domains.lazily(index))?;
            }
        }
        Ok(())
    }

    fn row(&self, _tag: u32, _domains: &Domains<W>) -> Option<Row<W>> {
        let terms = self.terms.iter().map(|t| (t.coefficient.wide(), t.var));
        Some(Row::new(self.condition, terms, self.bound))
    }

    fn explain(&mut self, tag: u32, lit: Lit<W>, past: Past<W>, causes: &mut Vec<Lit<W>>) {
        // By how much more than needed the other terms break the bound, were `lit` false.
        let mut excess = -self.root_slack - W::Sum::ONE;
        let mut own_root = self.terms.get(tag as usize).map(|term| term.seen);
        self.reasons.clear();
        for rise in self.rises.entries().iter().filter(|rise| !rise.had_risen) {
            if rise.index == tag {
                own_root = Some(rise.seen);
                continue;
            }
            let Summand {
                coefficient, var, ..
            } = self.terms[rise.index as usize];
            let cause = Lit::new(-var, past.upper(-var));
            let gain = coefficient.to_sum() * (-cause.bound - rise.seen).to_sum();
            if gain > W::Sum::ZERO {
                excess += gain;
                self.reasons.push((coefficient, cause, gain));
            }
        }
        if let Some(root) = own_root {
            let coefficient = self.terms[tag as usize].coefficient.to_sum();
            excess += coefficient * (lit.bound + W::ONE - root).to_sum();
            causes.push(self.condition);
        }
        if excess > W::Sum::ZERO {
            // Small terms cost the least slack to drop.
            self.reasons.sort_by_key(|reason| reason.2);
            self.reasons.retain(|&(_, _, gain)| {
                let is_spare = gain <= excess;
                excess -= if is_spare { gain } else { W::Sum::ZERO };
                !is_spare
            });
        }
        if let Some((coefficient, cause, _)) = self.reasons.last_mut() {
            cause.bound += W::from_sum(excess / coefficient.to_sum());
        }
        causes.extend(self.reasons.iter().map(|reason| reason.1));
    }
}
