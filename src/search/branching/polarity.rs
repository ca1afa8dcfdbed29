//! Which way to decide: toward the best solution, or else toward where each variable last was.

use crate::model::Var;
use crate::search::core::{Domains, Lit, Word};

/// A preferred value for each variable.
pub struct Polarity<W> {
    saved: Vec<W>,
    best: Option<Vec<W>>,
    /// Whether to lean toward the best solution, once there is one.
    pub follows_best: bool,
}

impl<W: Word> Polarity<W> {
    /// Prefers the lower bounds.
    pub fn new(domains: &Domains<W>) -> Self {
        Self {
            saved: domains.values().into_iter().map(W::narrow).collect(),
            best: None,
            follows_best: true,
        }
    }

    pub fn prefer(&mut self, var: Var, value: W) {
        self.saved[var.index()] = value;
    }

    pub fn adopt(&mut self, solution: &[i128]) {
        self.saved = solution.iter().map(|&value| W::narrow(value)).collect();
        self.best = Some(self.saved.clone());
    }

    /// Remembers the bounds set above `level`, before the search backtracks.
    pub fn save(&mut self, level: u32, domains: &Domains<W>) {
        if self.follows_best && self.best.is_some() {
            return;
        }
        for event in &domains.trail()[domains.trail_length_at(level)..] {
            let saved = &mut self.saved[event.var.var().index()];
            *saved = if event.var.is_negated() {
                (*saved).max(-event.new)
            } else {
                (*saved).min(event.new)
            };
        }
    }

    fn value(&self, var: Var) -> W {
        self.best
            .as_ref()
            .filter(|_| self.follows_best)
            .unwrap_or(&self.saved)[var.index()]
    }

    /// The preferred sign of a literal on the positive side of its variable.
    pub fn orient(&self, lit: Lit<W>) -> Lit<W> {
        if self.value(lit.var.var()) <= lit.bound {
            lit
        } else {
            !lit
        }
    }

    /// An open literal that moves an unfixed variable toward its preferred value.
    pub fn approach(&self, var: Var, domains: &Domains<W>) -> Lit<W> {
        let (lower, upper) = (domains.lower(var.positive()), domains.upper(var.positive()));
        let value = self.value(var).max(lower);
        if value >= upper {
            Lit::new(var.negative(), -upper)
        } else {
            Lit::new(var.positive(), value)
        }
    }
}
