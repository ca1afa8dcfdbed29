//! Numbers with an infinitesimal part, which turn `t < c` into `t <= c - ε`.
//!
//! A flag for strictness would hide progress: round a strict cycle of weight zero a flagged bound stays
//! the same, whereas this one falls by ε each time.

use std::ops::{Add, Mul, Neg, Sub};

use super::Number;

/// `real + epsilons * ε`, for a positive ε as small as need be. The order is lexicographic.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    pub real: Number,
    pub epsilons: Number,
}

impl Limit {
    /// The greatest integer that is not above it.
    pub fn floor(&self) -> Number {
        let is_just_below = self.real.is_int() && self.epsilons < Number::ZERO;
        (self.real.floor() - u8::from(is_just_below)).into()
    }

    pub fn at(&self, epsilon: &Number) -> Number {
        &self.real + &self.epsilons * epsilon
    }
}

/// A double within a relative error of 1e-12, or NaN where products of such could underflow or overflow.
pub fn estimate(number: &Number) -> f64 {
    let estimate = number.to_f64_fast();
    if number.is_zero() || (1e-100..1e100).contains(&estimate.abs()) {
        estimate
    } else {
        f64::NAN
    }
}

/// Whether the exact sum of some estimates is surely positive.
pub fn is_surely_positive<const N: usize>(terms: [f64; N]) -> bool {
    terms.iter().sum::<f64>() > 1e-11 * terms.iter().map(|term| term.abs()).sum::<f64>()
}

impl From<Number> for Limit {
    fn from(real: Number) -> Self {
        Self {
            real,
            epsilons: Number::ZERO,
        }
    }
}

impl Add<&Limit> for Limit {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.real += &other.real;
        if !other.epsilons.is_zero() {
            self.epsilons += &other.epsilons;
        }
        self
    }
}

impl Sub for &Limit {
    type Output = Limit;

    fn sub(self, other: Self) -> Limit {
        -other + self
    }
}

impl Neg for &Limit {
    type Output = Limit;

    fn neg(self) -> Limit {
        Limit {
            real: -&self.real,
            epsilons: -&self.epsilons,
        }
    }
}

impl Mul<&Number> for &Limit {
    type Output = Limit;

    fn mul(self, factor: &Number) -> Limit {
        let epsilons = if self.epsilons.is_zero() {
            Number::ZERO
        } else {
            &self.epsilons * factor
        };
        Limit {
            real: &self.real * factor,
            epsilons,
        }
    }
}
