//! A length that may depend on variables: a duration, a set-up, a lag.

use crate::model::{INFINITY, Model, Var, View};

/// `constant + sum(coefficient * variable)`, with sorted, distinct variables and no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Amount {
    pub constant: i128,
    pub terms: Vec<(i128, Var)>,
}

impl Amount {
    pub fn add_term(&mut self, coefficient: i128, var: Var) {
        match self.terms.binary_search_by_key(&var, |term| term.1) {
            _ if var == Var::ZERO || coefficient == 0 => {}
            Err(place) => self.terms.insert(place, (coefficient, var)),
            Ok(place) => {
                self.terms[place].0 = self.terms[place].0.saturating_add(coefficient);
                if self.terms[place].0 == 0 {
                    self.terms.remove(place);
                }
            }
        }
    }

    /// Adds a multiple of another amount. What overflows stays huge, and is never used.
    pub fn add(&mut self, factor: i128, other: &Self) {
        let scaled = |number: i128| factor.saturating_mul(number).clamp(-INFINITY, INFINITY);
        self.constant = (self.constant + scaled(other.constant)).clamp(-INFINITY, INFINITY);
        for &(coefficient, var) in &other.terms {
            self.add_term(scaled(coefficient), var);
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        sum.add(1, other);
        sum
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        difference.add(-1, other);
        difference
    }

    /// The value of an amount without variables.
    pub fn fixed(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The least value that the declared bounds allow.
    pub fn lower(&self, model: &Model) -> i128 {
        let product = |&(coefficient, var): &(i128, Var)| {
            let bound = if coefficient < 0 {
                model.upper(var)
            } else {
                model.lower(var)
            };
            coefficient.saturating_mul(bound)
        };
        let sum = self.terms.iter().map(product);
        sum.fold(self.constant, i128::saturating_add)
            .clamp(-INFINITY, INFINITY)
    }
}

impl From<i128> for Amount {
    fn from(constant: i128) -> Self {
        Self {
            constant,
            terms: Vec::new(),
        }
    }
}

impl From<View> for Amount {
    fn from(view: View) -> Self {
        let mut amount = Self::from(view.offset);
        amount.add_term(if view.var.is_negated() { -1 } else { 1 }, view.var.var());
        amount
    }
}
