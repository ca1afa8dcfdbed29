//! The fractions that the exact algorithms compute with.
//!
//! The model's [`Rational`] allocates for every value. These keep small values inline, and reduce
//! large ones by Lehmer's algorithm. `bench/fractions.rs` measures what that is worth.

use dashu_int::IBig;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::model::Rational;

/// An exact fraction of any size.
pub type Number = dashu_ratio::RBig;

pub fn fraction(numerator: i128, denominator: i128) -> Number {
    Number::from_parts_signed(numerator.into(), denominator.into())
}

/// The greatest integer not above `number`, if it fits.
pub fn floor(number: &Number) -> Option<i128> {
    number.floor().try_into().ok()
}

pub fn from_rational(rational: &Rational) -> Number {
    let convert = |integer: &BigInt| match integer.to_i128() {
        Some(small) => IBig::from(small),
        None => IBig::from_le_bytes(&integer.to_signed_bytes_le()),
    };
    Number::from_parts_signed(convert(rational.numer()), convert(rational.denom()))
}

pub fn to_rational(number: &Number) -> Rational {
    let convert = |integer: &IBig| BigInt::from_signed_bytes_le(&integer.to_le_bytes());
    Rational::new_raw(
        convert(number.numerator()),
        convert(number.denominator().as_ibig()),
    )
}
