//! Bounds on linear sums. `None` stands for a bound that is missing or does not fit.

use super::parts::signed;
use crate::model::{INFINITY, Model, Var};

pub fn least_product(model: &Model, (coefficient, var): (i128, Var)) -> Option<i128> {
    let lower = model.lower(signed(coefficient, var));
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
