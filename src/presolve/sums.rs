//! Bounds on linear sums. `None` stands for a bound that is missing or does not fit.

use super::{Halt, LIMIT};
use crate::model::{Constraint, INFINITY, Model, Origin, SignedVar, Var, Variable};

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

/// Fails unless the bounds and the linear sums are within what the engine takes.
pub fn check_magnitudes(model: &Model) -> Result<(), Halt> {
    let magnitude = |variable: Variable| variable.lower.abs().max(variable.upper.abs());
    if model
        .variables
        .iter()
        .any(|&variable| magnitude(variable) > LIMIT)
    {
        return Err(Halt::too_large(Origin::Derived));
    }
    for (constraint, origin) in &model.constraints {
        if let Constraint::Linear(linear) = constraint {
            let products = linear.terms.iter().map(|&(coefficient, var)| {
                coefficient
                    .abs()
                    .saturating_mul(magnitude(model.variable(var)))
            });
            if products.fold(linear.bound.abs(), i128::saturating_add) > SUM_LIMIT {
                return Err(Halt::too_large(*origin));
            }
        }
    }
    Ok(())
}
