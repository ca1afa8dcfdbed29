//! `x * y = z` on bounds. A factor of known sign is treated as non-negative, through its negation.

use crate::engine::core::{Cost, Domains, Outcome, Propagator, Subscriptions, Term, Word};

/// Two factors and their product.
pub struct Times<W>(pub [Term<W>; 3]);

/// The product, or a stand-in beyond every bound if it is too large.
fn product<W: Word>(left: W, right: W) -> W {
    let beyond = W::LIMIT + 1;
    W::narrow(
        left.wide()
            .saturating_mul(right.wide())
            .clamp(-beyond, beyond),
    )
}

impl<W: Word> Times<W> {
    /// Bounds `x` from the product, given `y >= 0`.
    fn divide([x, y, z]: [Term<W>; 3], domains: &mut Domains<W>) -> Outcome {
        let (least, most) = (domains.min(y), domains.max(y));
        for (x, z) in [(x, z), (-x, -z)] {
            let limit = domains.max(z);
            if limit >= W::ZERO && least > W::ZERO {
                domains.imply(
                    x.at_most(limit / least),
                    [z.at_most(limit), y.at_least(least)],
                )?;
            } else if limit < W::ZERO {
                domains.imply(
                    y.at_least(W::ONE),
                    [z.at_most(-W::ONE), y.at_least(W::ZERO)],
                )?;
                let quotient = (limit + W::ONE) / most - W::ONE;
                domains.imply(
                    x.at_most(quotient),
                    [z.at_most(limit), y.at_most(most), y.at_least(W::ZERO)],
                )?;
            }
        }
        Ok(())
    }

    /// Bounds the product, given `y >= 0`.
    fn multiply([x, y, z]: [Term<W>; 3], domains: &mut Domains<W>) -> Outcome {
        for (x, z) in [(x, z), (-x, -z)] {
            let most = domains.max(x);
            if most > W::ZERO {
                let factor = domains.max(y);
                let causes = [x.at_most(most), y.at_most(factor), y.at_least(W::ZERO)];
                domains.imply(z.at_most(product(most, factor)), causes)?;
            } else {
                let factor = if most == W::ZERO {
                    W::ZERO
                } else {
                    domains.min(y)
                };
                domains.imply(
                    z.at_most(product(most, factor)),
                    [x.at_most(most), y.at_least(factor)],
                )?;
            }
        }
        Ok(())
    }
}

impl<W: Word> Propagator<W> for Times<W> {
    fn cost(&self) -> Cost {
        Cost::Low
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.0.iter().for_each(|&term| subscriptions.bounds(term));
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += 16;
        let [x, y, z] = self.0;
        for terms in [[x, y, z], [y, x, z], [x, -y, -z], [y, -x, -z]] {
            if domains.min(terms[1]) >= W::ZERO {
                Self::multiply(terms, domains)?;
                Self::divide(terms, domains)?;
            }
        }
        Ok(())
    }
}
