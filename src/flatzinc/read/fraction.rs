//! Recovers the number that a float literal was meant to be.
//!
//! MiniZinc computes in doubles and prints 16 digits, so a third arrives as `0.3333333333333333`.
//! A literal is read as a simple fraction if one lies within its rounding error, provided that an
//! arbitrary number would rarely be that close to so simple a fraction. Otherwise it is the decimal
//! that it spells, which adds only twos and fives to the common denominator.

use num_bigint::BigInt;

use crate::model::Rational;

/// The largest denominator tried, apart from powers of ten.
const MAX_DENOMINATOR: f64 = 10_000.0;

/// Roughly the share of arbitrary numbers that may be mistaken for a simple one.
const COINCIDENCE: f64 = 1e-4;

/// The significant digits of a decimal that counts as simple.
const SHORT_DECIMAL: usize = 11;

/// The exact number that stands for a finite double.
pub fn fraction(value: f64) -> Rational {
    let spelled = format!("{value:e}");
    let (_, exponent) = split(&spelled);
    // Half a unit in the 16th digit for the printing, and a few roundings before it.
    let error = 0.5 * 10f64.powi(exponent - 15) + 2.0 * f64::EPSILON * value.abs();
    let short = format!("{value:.*e}", SHORT_DECIMAL - 1);
    let is_near = |short: f64| (short - value).abs() <= error;
    // A whole number is exact, however many digits it has.
    if value.fract() != 0.0 && short.parse().is_ok_and(is_near) {
        return decimal(&short);
    }
    simple_fraction(value, error).unwrap_or_else(|| decimal(&spelled))
}

/// Tries the convergents of the continued fraction, as no other fraction can be so close.
fn simple_fraction(value: f64, error: f64) -> Option<Rational> {
    let limit = (COINCIDENCE / error).sqrt().min(MAX_DENOMINATOR);
    let (mut previous, mut denominator) = (0.0, 1.0);
    let mut rest = value.abs().fract();
    while denominator <= limit {
        let numerator = (value * denominator).round();
        if (numerator / denominator - value).abs() <= error {
            return Some(Rational::new(
                (numerator as i64).into(),
                (denominator as i64).into(),
            ));
        }
        rest = rest.recip();
        (previous, denominator) = (denominator, rest.trunc() * denominator + previous);
        rest = rest.fract();
    }
    None
}

fn split(scientific: &str) -> (&str, i32) {
    let (mantissa, exponent) = scientific.split_once('e').expect("it has an exponent");
    (
        mantissa,
        exponent.parse().expect("the exponent is an integer"),
    )
}

fn decimal(scientific: &str) -> Rational {
    let (mantissa, exponent) = split(scientific);
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: BigInt = format!("{whole}{decimals}")
        .parse()
        .expect("they are digits");
    Rational::from(digits) * Rational::from(BigInt::from(10)).pow(exponent - decimals.len() as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn as_minizinc_prints(value: f64) -> Rational {
        fraction(format!("{value:.15e}").parse().unwrap())
    }

    fn ratio(numerator: i64, denominator: i64) -> Rational {
        Rational::new(numerator.into(), denominator.into())
    }

    #[test]
    fn recovers_small_fractions() {
        for denominator in 1..=100 {
            for numerator in (-3000..3000).step_by(37) {
                let read = as_minizinc_prints(numerator as f64 / denominator as f64);
                assert_eq!(read, ratio(numerator, denominator));
            }
        }
    }

    #[test]
    fn forgives_the_rounding_of_arithmetic() {
        assert_eq!(fraction(0.1 + 0.2), ratio(3, 10));
        assert_eq!(fraction(0.9999999999999999), ratio(1, 1));
        assert_eq!(fraction(1234.567800000001), ratio(12_345_678, 10_000));
    }

    #[test]
    fn keeps_other_decimals_as_spelled() {
        assert_eq!(fraction(0.0), ratio(0, 1));
        assert_eq!(fraction(0.333333), ratio(333_333, 1_000_000));
        assert_eq!(fraction(1e-18), ratio(1, 10i64.pow(18)));
        assert_eq!(
            fraction(1.000000000000001),
            ratio(10i64.pow(15) + 1, 10i64.pow(15))
        );
        assert_eq!(
            fraction(4000000000000001.0),
            ratio(4_000_000_000_000_001, 1)
        );
    }

    #[test]
    fn square_roots_share_a_power_of_ten() {
        let scale = ratio(10i64.pow(15), 1);
        for square in 1..2000 {
            let root = as_minizinc_prints(f64::from(square).sqrt());
            assert!((root * &scale).is_integer(), "the root of {square}");
        }
    }
}
