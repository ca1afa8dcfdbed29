//! How fine the grid must be.
//!
//! From an optimal corner, one step along an edge for each strict row, all divided by the fineness,
//! leads to a point that satisfies the strict rows too. The fineness is such that these steps together
//! cost the objective less than half a coarse step, so rounding down recovers the infimum.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

use super::row::is_float;
use super::shape::Shape;
use crate::model::{Inequality, Model, Origin, Rational, Variable};
use crate::presolve::{Halt, LIMIT};

/// A warm start makes the grid at most this much finer. Beyond that, its values are rounded.
const FINEST_WARM_START: u32 = 1_000_000;

/// Steps in one unit of the floats and of an objective that stands for a sum, and in one coarse step.
pub struct Scales {
    pub floats: i128,
    pub objective: i128,
    pub fineness: i128,
}

impl Scales {
    pub fn new<'m>(
        model: &Model,
        shape: &Shape,
        rows: impl Iterator<Item = &'m Inequality> + Clone,
    ) -> Result<Self, Halt> {
        let narrow = |value: BigInt| {
            value
                .to_i128()
                .filter(|&value| value <= LIMIT)
                .ok_or_else(|| Halt::too_large(Origin::Derived))
        };
        let defined = shape.definition.map(|definition| definition.objective);
        let own_coefficient = |row: &Inequality| {
            row.terms
                .iter()
                .find(|term| Some(term.1) == defined)
                .map(|term| term.0.abs())
        };

        let mut coarse = BigInt::one();
        for row in rows.clone().filter(|row| own_coefficient(row).is_none()) {
            for number in row.terms.iter().map(|term| &term.0).chain([&row.bound]) {
                if !coarse.is_multiple_of(number.denom()) {
                    coarse = narrow(coarse.lcm(number.denom()))?.into();
                }
            }
        }
        let hints = model.strategy.warm_start.iter();
        let finest = &coarse * FINEST_WARM_START;
        for (_, value) in hints.filter(|hint| is_float(model, hint.0.var.var())) {
            let finer = coarse.lcm(value.denom());
            if finer <= finest {
                coarse = finer;
            }
        }
        // `x + y = 1` with `x = y` has a corner at one half, and so has `x - y = y - x + 1`.
        coarse <<= u32::from(shape.has_sums) + u32::from(shape.has_gaps);

        // What one step of each variable adds to the objective.
        let (mut gains, mut objective) = (Vec::new(), BigInt::one());
        for row in rows.clone() {
            let Some(own) = own_coefficient(row) else {
                continue;
            };
            objective = objective.lcm((&row.bound / &own).denom());
            for (coefficient, var) in row.terms.iter().filter(|term| Some(term.1) != defined) {
                let mut gain = coefficient.abs() / &own;
                if is_float(model, *var) {
                    gain /= &coarse;
                    gains.push(gain.clone());
                }
                objective = narrow(objective.lcm(gain.denom()))?.into();
            }
        }

        let count = model
            .variables
            .iter()
            .filter(|&&variable| variable == Variable::RATIONAL)
            .count();
        let moves = rows.filter(|row| row.strict).count().min(count);
        let mut fineness = BigInt::one();
        if moves > 0 {
            let gain = (gains.into_iter().sum::<Rational>() * &objective)
                .to_integer()
                .max(BigInt::one());
            let needed = 2 * moves * (1 + usize::from(shape.has_gaps)) * gain + 4;
            // A power of ten keeps decimal models decimal.
            while fineness < needed {
                fineness *= 10;
            }
        }
        Ok(Self {
            floats: narrow(coarse * &fineness)?,
            objective: narrow(objective * &fineness)?,
            fineness: narrow(fineness)?,
        })
    }
}
