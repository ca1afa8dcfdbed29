//! Bounds on linear sums. `None` stands for a bound that is missing or does not fit.

use super::{Halt, LIMIT};
use crate::model::{Constraint, INFINITY, Linear, Model, Origin, SignedVar, Sort, Var};

/// The largest linear sum that the engine takes.
const SUM_LIMIT: i128 = 1 << 125;

pub fn least_product(model: &Model, (coefficient, var): (i128, Var)) -> Option<i128> {
    let lower = model.lower(SignedVar::of_term(coefficient, var));
    if lower == -INFINITY {
        None
    } else {
        lower.checked_mul(coefficient.abs())
    }
}

pub fn least_sum(model: &Model, terms: &[(i128, Var)]) -> Option<i128> {
    terms.iter().try_fold(0i128, |sum, &term| {
        sum.checked_add(least_product(model, term)?)
    })
}

pub fn greatest_sum(model: &Model, terms: &[(i128, Var)]) -> Option<i128> {
    terms.iter().try_fold(0i128, |sum, &(coefficient, var)| {
        sum.checked_sub(least_product(model, (-coefficient, var))?)
    })
}

/// Whether a sum is within what the engine takes, with any missing bound at the end of a wide range.
pub fn fits_the_engine(model: &Model, linear: &Linear) -> bool {
    let magnitude = |bound: i128| if bound >= INFINITY { 1 << 63 } else { bound };
    let products = linear.terms.iter().map(|&(coefficient, var)| {
        let largest = magnitude(model.upper(var)).max(magnitude(-model.lower(var)));
        coefficient.abs().saturating_mul(largest)
    });
    products.fold(linear.bound.abs(), i128::saturating_add) <= SUM_LIMIT
}

/// Fails unless the bounds of the integers and the linear sums are within what the engine takes.
pub fn check_magnitudes(model: &Model) -> Result<(), Halt> {
    let mut integers = model
        .variables
        .iter()
        .filter(|variable| variable.sort == Sort::Integer);
    if integers.any(|variable| variable.lower.abs().max(variable.upper.abs()) > LIMIT) {
        return Err(Halt::too_large(Origin::Derived));
    }
    for (constraint, origin) in &model.constraints {
        if matches!(constraint, Constraint::Linear(linear) if !fits_the_engine(model, linear)) {
            return Err(Halt::too_large(*origin));
        }
    }
    Ok(())
}
