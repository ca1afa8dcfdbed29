//! Which way to decide: toward the best solution, or before there is one, toward the longest branch
//! without a conflict since the last restart.

use crate::engine::core::{Domains, Lit, Word};
use crate::model::Var;

/// A preferred value for each variable.
pub struct Polarity<W> {
    values: Vec<W>,
    longest_branch: usize,
    has_solution: bool,
}

impl<W: Word> Polarity<W> {
    /// Prefers the lower bounds.
    pub fn new(domains: &Domains<W>) -> Self {
        Self {
            values: domains.values().into_iter().map(W::narrow).collect(),
            longest_branch: 0,
            has_solution: false,
        }
    }

    /// Prefers the lower bounds of new variables.
    pub fn grow(&mut self, domains: &Domains<W>) {
        let new = (self.values.len()..domains.sides() / 2).map(Var::new);
        self.values
            .extend(new.map(|var| domains.lower(var.positive())));
    }

    pub fn prefer(&mut self, var: Var, value: W) {
        self.values[var.index()] = value;
    }

    pub fn adopt(&mut self, solution: &[i128]) {
        for (preferred, &value) in self.values.iter_mut().zip(solution) {
            *preferred = W::narrow(value);
        }
        self.has_solution = true;
    }

    pub fn restart(&mut self) {
        self.longest_branch = 0;
    }

    /// Looks at the branch below the last decision, before the search backtracks.
    pub fn observe(&mut self, domains: &Domains<W>) {
        let branch = &domains.trail()[..domains.trail_length_at(domains.level() - 1)];
        if self.has_solution || branch.len() <= self.longest_branch {
            return;
        }
        self.longest_branch = branch.len();
        for event in branch {
            let value = &mut self.values[event.var.var().index()];
            *value = if event.var.is_negated() {
                (*value).max(-event.new)
            } else {
                (*value).min(event.new)
            };
        }
    }

    /// The preferred sign of a literal on the positive side of its variable.
    pub fn orient(&self, lit: Lit<W>) -> Lit<W> {
        if self.values[lit.var.var().index()] <= lit.bound {
            lit
        } else {
            !lit
        }
    }

    /// An open literal that moves an unfixed variable toward its preferred value.
    pub fn approach(&self, var: Var, domains: &Domains<W>) -> Lit<W> {
        let (lower, upper) = (domains.lower(var.positive()), domains.upper(var.positive()));
        let value = self.values[var.index()].max(lower);
        if value >= upper {
            Lit::new(var.negative(), -upper)
        } else {
            Lit::new(var.positive(), value)
        }
    }
}
