//! `base ^ exponent = result` on domains too large for a table.

use crate::engine::core::{Cost, Domains, Outcome, Propagator, Subscriptions, Term, Word};
use crate::engine::encode::power;

/// The base, the exponent and the result.
pub struct Power<W>(pub [Term<W>; 3]);

impl<W: Word> Propagator<W> for Power<W> {
    fn cost(&self) -> Cost {
        Cost::Low
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.0[..2]
            .iter()
            .for_each(|&term| subscriptions.bounds(term));
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        let [base, exponent, result] = self.0;
        let capped = |base: W, exponent: W| {
            power(base.wide(), exponent.wide())
                .map(|value| W::narrow(value.clamp(-W::LIMIT - 1, W::LIMIT + 1)))
        };
        let (least, most) = (
            [base, exponent].map(|t| domains.min(t)),
            [base, exponent].map(|t| domains.max(t)),
        );
        let above = [base.at_least(least[0]), exponent.at_least(least[1])];
        let within = [
            above[0],
            above[1],
            base.at_most(most[0]),
            exponent.at_most(most[1]),
        ];
        if least[0] >= W::ONE && least[1] >= W::ZERO {
            domains.imply(
                result.at_least(capped(least[0], least[1]).expect("a positive base")),
                above,
            )?;
        }
        if least == most {
            let Some(value) = capped(least[0], least[1]) else {
                return domains.fail(within);
            };
            domains.imply(result.at_least(value), within)?;
            return domains.imply(result.at_most(value), within);
        }
        let size = most[0].max(-least[0]).max(W::ONE);
        let limit = capped(size, most[1].max(W::ZERO)).expect("a positive base");
        let causes = [
            base.at_most(size),
            base.at_least(-size),
            exponent.at_most(most[1].max(W::ZERO)),
        ];
        domains.imply(result.at_most(limit), causes)?;
        domains.imply(result.at_least(-limit), causes)
    }
}
