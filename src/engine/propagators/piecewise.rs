//! A function that never falls, on bounds: each bound of one side is one of the other.

use crate::engine::core::{Cost, Domains, Outcome, Propagator, Subscriptions, Term, Word};
use crate::model::Piecewise;

/// `result = function(argument)`.
pub struct Monotone<W> {
    pub function: Piecewise,
    pub argument: Term<W>,
    pub result: Term<W>,
}

impl<W: Word> Monotone<W> {
    /// Enforces that the result is at least `value` exactly if the argument is at least where that is reached.
    fn link(&self, value: i128, domains: &mut Domains<W>) -> Outcome {
        let at_least = |term: Term<W>, bound: i128| {
            let (lower, upper) = (-domains.root_upper(-term.var), domains.root_upper(term.var));
            let bound = bound.clamp(
                (lower + term.offset).wide(),
                (upper + term.offset).wide() + 1,
            );
            term.at_least(W::narrow(bound))
        };
        let high = at_least(self.result, value);
        let late = at_least(self.argument, self.function.first_reaching(value));
        for (cause, effect) in [(high, late), (late, high), (!high, !late), (!late, !high)] {
            if domains.is_true(cause) {
                domains.imply(effect, [cause])?;
            }
        }
        Ok(())
    }
}

impl<W: Word> Propagator<W> for Monotone<W> {
    fn cost(&self) -> Cost {
        Cost::Medium
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.bounds(self.argument);
        subscriptions.bounds(self.result);
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += 60;
        self.link(domains.min(self.result).wide(), domains)?;
        self.link(domains.max(self.result).wide() + 1, domains)?;
        self.link(self.function.at(domains.min(self.argument).wide()), domains)?;
        self.link(
            self.function.at(domains.max(self.argument).wide()) + 1,
            domains,
        )
    }
}
