//! `condition -> sum != value`, which can do nothing until at most one variable is left.

use std::sync::Arc;

use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Word};
use crate::engine::encode::Values;
use crate::model::{Literal, Var};

/// A disequality over variables with equality literals.
pub struct NotEqual<W> {
    condition: Lit<W>,
    /// Unfixed terms move to the front, where two of them show that there is nothing to do.
    terms: Vec<(i128, Var)>,
    value: i128,
    values: Arc<Values>,
}

impl<W: Word> NotEqual<W> {
    pub fn new(
        condition: Literal,
        terms: &[(i128, Var)],
        value: i128,
        values: Arc<Values>,
    ) -> Self {
        Self {
            condition: condition.into(),
            terms: terms.to_vec(),
            value,
            values,
        }
    }

    /// Literals that together say `var = value`.
    fn equals(&self, var: Var, value: W, domains: &Domains<W>) -> [Lit<W>; 2] {
        match self.values.literal(var, value.wide()).map(Lit::from) {
            Some(lit) if domains.is_true(lit) => [lit, Lit::TRUE],
            _ => [
                Lit::new(var.positive(), value),
                Lit::new(var.negative(), -value),
            ],
        }
    }
}

impl<W: Word> Propagator<W> for NotEqual<W> {
    fn cost(&self) -> Cost {
        Cost::Low
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.truth(self.condition);
        self.terms
            .iter()
            .for_each(|term| subscriptions.fixing(term.1));
    }

    fn notice(&mut self, _tag: u32, domains: &Domains<W>) -> bool {
        self.terms[..2]
            .iter()
            .any(|term| domains.is_fixed(term.1.positive()))
            && !domains.is_false(self.condition)
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += 10;
        let mut unfixed = 0;
        for index in 0..self.terms.len() {
            if !domains.is_fixed(self.terms[index].1.positive()) {
                self.terms.swap(unfixed, index);
                unfixed += 1;
                if unfixed == 2 {
                    return Ok(());
                }
            }
        }
        let value_of = |var: Var, domains: &Domains<W>| domains.upper(var.positive());
        let fixed = &self.terms[unfixed..];
        let rest = self.value
            - fixed
                .iter()
                .map(|&(a, x)| a * value_of(x, domains).wide())
                .sum::<i128>();
        let (coefficient, var) = self.terms[0];
        let (lit, premises) = if unfixed == 0 {
            if rest != 0 {
                return Ok(());
            }
            (!self.condition, [Lit::TRUE; 2])
        } else {
            let (lower, upper) = (domains.lower(var.positive()), domains.upper(var.positive()));
            let value = rest / coefficient;
            if !domains.is_true(self.condition)
                || rest % coefficient != 0
                || !(lower.wide()..=upper.wide()).contains(&value)
            {
                return Ok(());
            }
            let [at_most, at_least] = [
                Lit::new(var.positive(), upper),
                Lit::new(var.negative(), -lower),
            ];
            match self.values.literal(var, value) {
                Some(equal) => (!Lit::from(equal), [self.condition, Lit::TRUE]),
                None if value == lower.wide() => {
                    (!Lit::new(var.positive(), lower), [self.condition, at_least])
                }
                None if value == upper.wide() => {
                    (!Lit::new(var.negative(), -upper), [self.condition, at_most])
                }
                None => return Ok(()),
            }
        };
        if domains.is_true(lit) {
            return Ok(());
        }
        let causes: Vec<Lit<W>> = fixed
            .iter()
            .flat_map(|&(_, x)| self.equals(x, value_of(x, domains), domains))
            .collect();
        domains.imply(lit, causes.into_iter().chain(premises))
    }
}
