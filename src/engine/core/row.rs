//! Linear inequalities that are derived during the search, in exact wide numbers.
//!
//! Nothing bounds their coefficients in advance, so all arithmetic is checked, and a row that
//! overflows concludes nothing.

use super::{Domains, Lit, Outcome, Word};
use crate::model::{SignedVar, Var};
use crate::tuning::MOST_SEPARATE_REASONS;

/// What a coefficient multiplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity<W> {
    Value(SignedVar),
    /// 1 if the literal holds, and otherwise 0.
    Truth(Lit<W>),
}

impl<W: Word> Quantity<W> {
    fn bounds_by(self, upper: impl Fn(SignedVar) -> W) -> (i128, i128) {
        match self {
            Self::Value(var) => (-upper(-var).wide(), upper(var).wide()),
            Self::Truth(lit) => (
                (upper(lit.var) <= lit.bound).into(),
                (upper(-lit.var) > !lit.bound).into(),
            ),
        }
    }

    #[inline]
    pub fn bounds(self, domains: &Domains<W>) -> (i128, i128) {
        self.bounds_by(|var| domains.upper(var))
    }

    /// The bounds as doubles, which a narrow word converts to quickly.
    #[inline]
    pub fn float_bounds(self, domains: &Domains<W>) -> (f64, f64) {
        let float = |word: W| word.to_f64().unwrap_or(0.0);
        match self {
            Self::Value(var) => (float(domains.lower(var)), float(domains.upper(var))),
            Self::Truth(lit) => (domains.is_true(lit).into(), (!domains.is_false(lit)).into()),
        }
    }

    pub fn var(self) -> Var {
        let (Self::Value(var) | Self::Truth(Lit { var, .. })) = self;
        var.var()
    }

    #[inline]
    pub fn root_bounds(self, domains: &Domains<W>) -> (i128, i128) {
        self.bounds_by(|var| domains.root_upper(var))
    }

    /// The literal for a value from the lower bound at the root up to, but not including, the upper.
    pub fn at_most(self, value: i128) -> Lit<W> {
        match self {
            Self::Value(var) => Lit::new(var, W::narrow(value)),
            Self::Truth(lit) => !lit,
        }
    }
}

/// `conditions -> sum <= bound`, with positive coefficients.
#[derive(Clone, Debug)]
pub struct Row<W> {
    pub conditions: Vec<Lit<W>>,
    pub terms: Vec<(i128, Quantity<W>)>,
    pub bound: i128,
}

impl<W: Word> Row<W> {
    pub fn new(
        condition: Lit<W>,
        terms: impl IntoIterator<Item = (i128, SignedVar)>,
        bound: i128,
    ) -> Self {
        let term = |(coefficient, var)| (coefficient, Quantity::Value(var));
        Self {
            conditions: vec![condition],
            terms: terms.into_iter().map(term).collect(),
            bound,
        }
    }

    /// Adds a term of either sign.
    pub fn push(&mut self, coefficient: i128, quantity: Quantity<W>) -> Option<()> {
        let quantity = match quantity {
            _ if coefficient == 0 => return Some(()),
            _ if coefficient > 0 => quantity,
            Quantity::Value(var) => Quantity::Value(-var),
            Quantity::Truth(lit) => {
                self.bound = self.bound.checked_sub(coefficient)?;
                Quantity::Truth(!lit)
            }
        };
        self.terms.push((coefficient.checked_abs()?, quantity));
        Some(())
    }

    /// Divides by the common divisor of the coefficients, and rounds the bound down.
    pub fn reduce(&mut self) {
        let mut divisor = 0;
        for term in &self.terms {
            divisor = num_integer::gcd(divisor, term.0);
            if divisor == 1 {
                return;
            }
        }
        if divisor > 1 {
            self.terms.iter_mut().for_each(|term| term.0 /= divisor);
            self.bound = self.bound.div_euclid(divisor);
        }
    }

    /// How far the least value of the sum lies below the bound.
    pub fn slack(&self, domains: &Domains<W>) -> Option<i128> {
        self.terms.iter().try_fold(self.bound, |slack, term| {
            slack.checked_sub(term.0.checked_mul(term.1.bounds(domains).0)?)
        })
    }

    /// Narrows the bounds, or denies the one open condition of a row that cannot hold. The first terms get the best reasons.
    pub fn enforce(&self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += 6 * self.terms.len() as u64;
        let Some(slack) = self.slack(domains) else {
            return Ok(());
        };
        let mut open = self.conditions.iter().filter(|&&lit| !domains.is_true(lit));
        match (open.next(), open.next()) {
            (condition, None) if slack < 0 => {
                let mut causes = self.causes(None, -(slack + 1), domains);
                causes.retain(|cause| Some(cause) != condition);
                return domains.imply(!*condition.unwrap_or(&Lit::TRUE), causes);
            }
            (Some(_), _) => return Ok(()),
            _ => {}
        }
        let (mut narrowed, mut shared) = (0, None);
        for (index, &(coefficient, quantity)) in self.terms.iter().enumerate() {
            let (lower, upper) = quantity.bounds(domains);
            if coefficient.saturating_mul(upper - lower) <= slack {
                continue;
            }
            narrowed += 1;
            let reason = match shared {
                Some(reason) => reason,
                None if narrowed <= MOST_SEPARATE_REASONS => {
                    let excess = coefficient - 1 - slack % coefficient;
                    domains.store(self.causes(Some(index), excess, domains))
                }
                None => *shared.insert(domains.store(self.causes(None, 0, domains))),
            };
            domains.set(quantity.at_most(lower + slack / coefficient), reason)?;
        }
        Ok(())
    }

    /// The conditions, and lower bounds that bring the terms but `spared` within `excess` of their
    /// least sum.
    fn causes(&self, spared: Option<usize>, mut excess: i128, domains: &Domains<W>) -> Vec<Lit<W>> {
        let mut raised = Vec::new();
        for (index, &(coefficient, quantity)) in self.terms.iter().enumerate() {
            let lower = quantity.bounds(domains).0;
            let gain = coefficient.saturating_mul(lower - quantity.root_bounds(domains).0);
            if gain > 0 && Some(index) != spared {
                raised.push((gain, index, lower));
            }
        }
        raised.sort_unstable();
        let mut causes = self.conditions.clone();
        for (gain, index, lower) in raised {
            let (coefficient, quantity) = self.terms[index];
            if gain <= excess {
                excess -= gain;
            } else {
                causes.push(!quantity.at_most(lower - excess / coefficient - 1));
                excess %= coefficient;
            }
        }
        causes
    }
}
