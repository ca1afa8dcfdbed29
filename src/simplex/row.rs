//! One equation of the tableau. Its numbers are integers with one denominator, which takes one common
//! divisor for a row where fractions would take one for each term.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, Gcd};

use crate::exact::Number;

/// Coefficients by column, sorted and without zeros.
pub type Terms = Vec<(usize, IBig)>;

/// `scale * basic = sum(coefficient * column)`, with a positive scale.
pub struct Row {
    pub scale: IBig,
    pub terms: Terms,
}

impl Row {
    fn position(&self, column: usize) -> usize {
        self.terms.partition_point(|term| term.0 < column)
    }

    pub fn mentions(&self, column: usize) -> bool {
        self.terms
            .get(self.position(column))
            .is_some_and(|term| term.0 == column)
    }

    /// How fast the basic column moves with one of the terms.
    pub fn rate(&self, column: usize) -> Number {
        let coefficient = &self.terms[self.position(column)].1;
        Number::from_parts_signed(coefficient.clone(), self.scale.clone())
    }

    /// The work of one pass over the terms, in steps.
    pub fn cost(&self) -> usize {
        let words = self.scale.bit_len() / 64;
        (4 + self.terms.len()) * (8 + 24 * words + words * words)
    }

    /// The same equation, solved for one of its terms.
    pub fn solved_for(mut self, column: usize, basic: usize) -> Self {
        let (_, coefficient) = self.terms.remove(self.position(column));
        self.terms
            .insert(self.position(basic), (basic, -self.scale));
        if coefficient < IBig::ZERO {
            self.scale = -coefficient;
        } else {
            self.scale = coefficient;
            for term in &mut self.terms {
                term.1 = -std::mem::take(&mut term.1);
            }
        }
        self
    }

    /// Replaces a column by its definition. `hear` is told of each column that comes (true) or goes.
    pub fn substitute(
        &mut self,
        column: usize,
        definition: &Self,
        mut hear: impl FnMut(usize, bool),
    ) {
        let (_, coefficient) = self.terms.remove(self.position(column));
        let common = IBig::from((&coefficient).gcd(&definition.scale));
        let (own_factor, factor) = (&definition.scale / &common, coefficient / &common);
        if !own_factor.is_one() {
            self.scale *= &own_factor;
            self.terms.iter_mut().for_each(|term| term.1 *= &own_factor);
        }
        let merged = Vec::with_capacity(self.terms.len() + definition.terms.len());
        let mut own = std::mem::replace(&mut self.terms, merged)
            .into_iter()
            .peekable();
        for (other, coefficient) in &definition.terms {
            self.terms
                .extend(std::iter::from_fn(|| own.next_if(|term| term.0 < *other)));
            let mut sum = coefficient * &factor;
            match own.next_if(|term| term.0 == *other) {
                Some(term) => sum += term.1,
                None => hear(*other, true),
            }
            if sum.is_zero() {
                hear(*other, false);
            } else {
                self.terms.push((*other, sum));
            }
        }
        self.terms.extend(own);
        self.reduce();
    }

    /// Divides by the common divisor. That of the first terms is mostly that of all, so a division
    /// usually replaces a gcd.
    fn reduce(&mut self) {
        let mut divisor = self.scale.clone();
        for index in 0..self.terms.len() {
            if divisor.is_one() {
                return;
            }
            let (quotient, remainder) = (&self.terms[index].1).div_rem(&divisor);
            if remainder.is_zero() {
                self.terms[index].1 = quotient;
                continue;
            }
            let smaller = IBig::from((&divisor).gcd(remainder));
            let excess = divisor / &smaller;
            self.terms[..index]
                .iter_mut()
                .for_each(|term| term.1 *= &excess);
            self.terms[index].1 /= &smaller;
            divisor = smaller;
        }
        self.scale /= divisor;
    }
}
