//! `condition -> sum <= bound` on bounds, explained by as few and as weak bounds as the slack allows.

use num_traits::{ConstOne, ConstZero};

use crate::engine::core::{
    Cost, Domains, Lit, Outcome, Past, Propagator, Row, Subscriptions, Word,
};
use crate::model::{Literal, SignedVar};
use crate::tuning::MOST_CHEAP_TERMS;

/// A sum with positive coefficients and a variable in each term.
pub struct AtMost<W: Word> {
    condition: Lit<W>,
    terms: Vec<(W, SignedVar)>,
    bound: W::Sum,
}

impl<W: Word> AtMost<W> {
    pub fn new(condition: Literal, terms: &[(i128, SignedVar)], bound: i128) -> Self {
        let mut terms: Vec<(W, SignedVar)> =
            terms.iter().map(|&(a, x)| (W::narrow(a), x)).collect();
        // Explanations drop terms in this order, and small ones cost the least slack.
        terms.sort_by_key(|term| term.0);
        Self {
            condition: condition.into(),
            terms,
            bound: W::Sum::narrow(bound),
        }
    }
}

impl<W: Word> Propagator<W> for AtMost<W> {
    fn cost(&self) -> Cost {
        if self.terms.len() <= MOST_CHEAP_TERMS {
            Cost::Low
        } else {
            Cost::Medium
        }
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.truth(self.condition);
        self.terms
            .iter()
            .for_each(|term| subscriptions.lower(term.1));
    }

    fn notice(&mut self, _tag: u32, domains: &Domains<W>) -> bool {
        !domains.is_false(self.condition)
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += self.terms.len() as u64;
        let mut slack = self.bound;
        let mut widest = W::Sum::ZERO;
        for &(coefficient, var) in &self.terms {
            let (lower, upper) = (domains.lower(var), domains.upper(var));
            slack -= coefficient.to_sum() * lower.to_sum();
            widest = widest.max(coefficient.to_sum() * (upper - lower).to_sum());
        }
        if slack < W::Sum::ZERO {
            return domains.set(!self.condition, domains.lazily(self.terms.len()));
        }
        if widest <= slack || !domains.is_true(self.condition) {
            return Ok(());
        }
        for (index, &(coefficient, var)) in self.terms.iter().enumerate() {
            let lower = domains.lower(var);
            if coefficient.to_sum() * (domains.upper(var) - lower).to_sum() > slack {
                let upper = lower + W::from_sum(slack / coefficient.to_sum());
                domains.set(Lit::new(var, upper), domains.lazily(index))?;
            }
        }
        Ok(())
    }

    fn row(&self, _tag: u32, _domains: &Domains<W>) -> Option<Row<W>> {
        let terms = self.terms.iter().map(|&(a, x)| (a.wide(), x));
        Some(Row::new(self.condition, terms, self.bound.wide()))
    }

    fn explain(&mut self, tag: u32, lit: Lit<W>, past: Past<W>, causes: &mut Vec<Lit<W>>) {
        // By how much more than needed the other terms break the bound, were `lit` false.
        let mut excess = -self.bound - W::Sum::ONE;
        let first = causes.len();
        for (index, &(coefficient, var)) in self.terms.iter().enumerate() {
            let at_least = if index == tag as usize {
                !lit
            } else {
                Lit::new(-var, past.upper(-var))
            };
            excess -= coefficient.to_sum() * at_least.bound.to_sum();
            causes.push(at_least);
        }
        let mut kept = first;
        let mut last_coefficient = W::ONE;
        for (index, &(coefficient, var)) in self.terms.iter().enumerate() {
            let cause = causes[first + index];
            let gain = coefficient.to_sum() * (past.root_upper(-var) - cause.bound).to_sum();
            if index == tag as usize {
                continue;
            } else if gain <= excess {
                excess -= gain;
            } else {
                causes[kept] = cause;
                kept += 1;
                last_coefficient = coefficient;
            }
        }
        causes.truncate(kept);
        if kept > first && excess >= last_coefficient.to_sum() {
            causes[kept - 1].bound += W::from_sum(excess / last_coefficient.to_sum());
        }
        if (tag as usize) < self.terms.len() {
            causes.push(self.condition);
        }
    }
}
