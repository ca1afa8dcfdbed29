//! Tells whether a model has no solution only because of the way that MiniZinc rounds.
//!
//! It computes `10.1 - 10.0` as `0.09999999999999964`, and dlrs takes that at its word. The test is
//! a second search, with each such constant moved to the short decimal beside it.

use num_traits::ToPrimitive;

use super::subsets::{restricted, witness};
use crate::flatzinc::{Document, fraction, lower};
use crate::model::{Rational, Stop};

/// Subtracting times of day leaves errors up to this share of a short result,
const RELATIVE_ERROR: f64 = 1e-9;
/// and up to this much where the result should be zero.
const ERROR_AT_ZERO: f64 = 1e-11;

/// The decimal of six digits that a constant seems to be a rounded form of.
fn meant(constant: &Rational) -> Option<Rational> {
    let value = constant.to_f64()?;
    let short: f64 = format!("{value:.5e}").parse().ok()?;
    let short = if value.abs() < ERROR_AT_ZERO && short != value {
        0.0
    } else {
        short
    };
    let is_near = short == 0.0 || (value - short).abs() <= RELATIVE_ERROR * value.abs();
    (is_near && short != value).then(|| fraction(short))
}

/// For a document without solutions: a constant that looks rounded and the number beside it, if
/// moving all such constants gives it a solution.
pub fn suspect(document: &Document, stop: &Stop) -> Option<(Rational, Rational)> {
    let moved = |constant: &Rational| Some((constant.clone(), meant(constant)?));
    let example = document.floats().iter().find_map(moved)?;
    let mended =
        document.with_floats(|constant| meant(constant).unwrap_or_else(|| constant.clone()));
    witness(restricted(&lower(&mended).ok()?, |_| true), stop)??;
    Some(example)
}
