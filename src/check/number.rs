//! Exact arithmetic that is fast while numbers are small.
//!
//! Every solution is checked, so reducing a big fraction at each step would cost more than the search.

use std::cmp::Ordering;

use num_traits::ToPrimitive;

use crate::model::Rational;

/// A rational number.
#[derive(Clone, Debug)]
pub enum Number {
    /// A numerator and a positive denominator, not necessarily in lowest terms.
    Small(i128, i128),
    Big(Box<Rational>),
}

impl Number {
    pub const ZERO: Self = Self::integer(0);

    pub const fn integer(value: i128) -> Self {
        Self::Small(value, 1)
    }

    pub fn new(value: &Rational) -> Self {
        match (value.numer().to_i128(), value.denom().to_i128()) {
            (Some(numerator), Some(denominator)) => Self::Small(numerator, denominator),
            _ => Self::Big(Box::new(value.clone())),
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let small = || match (self, other) {
            (&Self::Small(a, b), &Self::Small(c, d)) if b == d => {
                Some(Self::Small(a.checked_add(c)?, b))
            }
            (&Self::Small(a, b), &Self::Small(c, d)) => Some(Self::Small(
                product(a, d)?.checked_add(product(c, b)?)?,
                product(b, d)?,
            )),
            _ => None,
        };
        small().unwrap_or_else(|| Self::new(&(self.big() + other.big())))
    }

    pub fn times(&self, other: &Self) -> Self {
        let small = || match (self, other) {
            (&Self::Small(a, b), &Self::Small(c, d)) => {
                Some(Self::Small(product(a, c)?, product(b, d)?))
            }
            _ => None,
        };
        small().unwrap_or_else(|| Self::new(&(self.big() * other.big())))
    }

    fn big(&self) -> Rational {
        match self {
            Self::Small(numerator, denominator) => {
                Rational::new_raw((*numerator).into(), (*denominator).into())
            }
            Self::Big(value) => (**value).clone(),
        }
    }
}

/// `a * b`, if it fits. Factors of 64 bits need no test for overflow.
pub fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
        _ => a.checked_mul(b),
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        let small = || match (self, other) {
            (&Self::Small(a, b), &Self::Small(c, d)) if b == d => Some(a.cmp(&c)),
            (&Self::Small(a, b), &Self::Small(c, d)) => Some(product(a, d)?.cmp(&product(c, b)?)),
            _ => None,
        };
        small().unwrap_or_else(|| self.big().cmp(&other.big()))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_fractions_at_every_size() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || {
            let numerator = random.i128(..) >> random.u32(0..128);
            let denominator = (random.i128(1..) >> random.u32(0..128)).max(1);
            Rational::new(numerator.into(), denominator.into())
        };
        for _ in 0..2000 {
            let (a, b) = (draw(), draw());
            let (x, y) = (Number::new(&a), Number::new(&b));
            assert_eq!(x.plus(&y).big(), &a + &b);
            assert_eq!(x.times(&y).big(), &a * &b);
            assert_eq!(x.cmp(&y), a.cmp(&b));
        }
    }
}
