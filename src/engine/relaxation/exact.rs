//! Turns the multipliers that the simplex suggests into a consequence in exact integers.
//!
//! Any multiples of the inequalities add up to a valid one. So an error in the doubles can make the
//! result weak, and never wrong.

use super::program::Program;
use crate::engine::core::{Domains, Lit, Row, Word};
use crate::tuning::LARGEST_DENOMINATOR;

/// Inequalities by their place in the pool, each with a factor: positive for its upper side.
pub type Multiples = Vec<(usize, i128)>;

/// The denominator of a simple fraction that is all but equal to `number`.
fn denominator(number: f64) -> Option<f64> {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, number.abs().fract());
    while current <= LARGEST_DENOMINATOR {
        let multiple = number * current;
        if (multiple - multiple.round()).abs()
            < 1e-9 * (1.0 + multiple.abs() / 1e3) * current.sqrt()
        {
            return Some(current);
        }
        rest = 1.0 / rest;
        (previous, current) = (current, rest.floor() * current + previous);
        rest = rest.fract();
    }
    None
}

/// A small factor that makes all multipliers whole, so that what should cancel does so exactly.
pub fn common_denominator(multipliers: &[(usize, f64)]) -> Option<f64> {
    multipliers
        .iter()
        .try_fold(1.0, |common, &(_, multiplier)| {
            Some(common * denominator(multiplier * common)?)
                .filter(|&common| common <= LARGEST_DENOMINATOR)
        })
}

/// A factor that keeps most of the precision of the multipliers.
pub fn fine_denominator(multipliers: &[(usize, f64)]) -> f64 {
    let largest = multipliers
        .iter()
        .map(|pair| pair.1.abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    (48.0 - largest.log2().ceil()).exp2()
}

pub fn round(multipliers: &[(usize, f64)], denominator: f64) -> Multiples {
    let whole =
        |&(index, multiplier): &(usize, f64)| (index, (multiplier * denominator).round() as i128);
    multipliers
        .iter()
        .map(whole)
        .filter(|pair| pair.1 != 0)
        .collect()
}

/// `sum(coefficient * column) <= bound`, with a coefficient for every column.
pub struct Combination {
    pub coefficients: Vec<i128>,
    pub bound: i128,
}

impl<W: Word> Program<W> {
    /// The bound of the side of an inequality that a factor selects.
    pub fn side(&self, (index, factor): (usize, i128)) -> Option<i128> {
        if factor > 0 {
            self.pool[index].upper
        } else {
            self.pool[index].lower
        }
    }

    /// Adds `factor` times an inequality with the given bound.
    pub fn accumulate(
        &self,
        sum: &mut Combination,
        (index, factor): (usize, i128),
        bound: i128,
    ) -> Option<()> {
        for &(coefficient, column) in &self.pool[index].terms {
            let total = &mut sum.coefficients[column as usize];
            *total = total.checked_add(coefficient.checked_mul(factor)?)?;
        }
        sum.bound = sum.bound.checked_add(bound.checked_mul(factor)?)?;
        Some(())
    }

    /// Adds up the multiples, after dropping those of sides that are missing or do not hold now.
    pub fn combine(
        &self,
        multiples: &mut Multiples,
        domains: &mut Domains<W>,
    ) -> Option<Combination> {
        multiples.retain(|&pair| {
            self.side(pair).is_some() && domains.is_true(self.pool[pair.0].condition)
        });
        let mut sum = Combination {
            coefficients: vec![0; self.columns.len()],
            bound: 0,
        };
        domains.ticks += self.columns.len() as u64;
        for &pair in multiples.iter() {
            domains.ticks += 4 * self.pool[pair.0].terms.len() as u64;
            self.accumulate(&mut sum, pair, self.side(pair)?)?;
        }
        Some(sum)
    }

    /// The row that multipliers suggest, with its terms in the order of the columns.
    pub fn derive(&self, multipliers: &[(usize, f64)], domains: &mut Domains<W>) -> Option<Row<W>> {
        let denominator =
            common_denominator(multipliers).unwrap_or_else(|| fine_denominator(multipliers));
        let mut multiples = round(multipliers, denominator);
        let sum = self.combine(&mut multiples, domains)?;
        let mut row = Row::new(Lit::TRUE, [], sum.bound);
        let conditions = multiples.iter().map(|pair| self.pool[pair.0].condition);
        row.conditions
            .extend(conditions.filter(|&condition| condition != Lit::TRUE));
        for (&coefficient, &quantity) in sum.coefficients.iter().zip(&self.quantities) {
            row.push(coefficient, quantity)?;
        }
        row.reduce();
        Some(row)
    }
}
