//! What the inequalities of the pool say of their open Booleans.

use super::program::{Inequality, Program, Side};
use crate::engine::core::{Domains, Word};
use crate::tuning::LARGEST_CUT_COEFFICIENT;

/// Sides with two values and their weights. The weights of those that rise sum to at most the room.
pub struct Knapsack {
    pub items: Vec<(i128, Side)>,
    pub room: i128,
}

impl<W: Word> Program<W> {
    /// Those that are more than clauses, the shortest first.
    pub fn knapsacks(&self, domains: &mut Domains<W>) -> Vec<Knapsack> {
        domains.ticks += 10 * self.size as u64;
        let mut knapsacks = Vec::new();
        for row in &self.pool {
            if row.terms.len() > 2 && domains.is_true(row.condition) {
                let halves = row.halves();
                knapsacks.extend(halves.filter_map(|half| self.knapsack(row, half, domains)));
            }
        }
        knapsacks.sort_by_key(|knapsack| knapsack.items.len());
        knapsacks
    }

    fn knapsack(
        &self,
        row: &Inequality<W>,
        (sign, mut room): (i128, i128),
        domains: &Domains<W>,
    ) -> Option<Knapsack> {
        let mut items = Vec::new();
        for &(coefficient, column) in &row.terms {
            let (weight, side) = (coefficient.abs(), Side::of(sign * coefficient, column));
            room = room.checked_sub(weight.checked_mul(self.least(side, domains))?)?;
            if self.width(column, domains) == 1 && weight <= LARGEST_CUT_COEFFICIENT {
                items.push((weight, side));
            }
        }
        let weights = items.iter().map(|item| item.0);
        let clause = weights.clone().sum::<i128>() - weights.min()?;
        (1..clause)
            .contains(&room)
            .then_some(Knapsack { items, room })
    }

    /// How far a point has a side above its least value.
    pub fn rise(&self, side: Side, point: &[f64], domains: &Domains<W>) -> f64 {
        side.value(point) - self.least(side, domains) as f64
    }
}
