//! One step of the dual simplex: which variable leaves, which enters, and the exchange.

use super::{COST_TOLERANCE, NOT_BASIC, Simplex, Variable};

const SMALLEST_PIVOT: f64 = 1e-8;

impl Simplex {
    /// The place of the steepest violation, and how far its variable lies above its bounds.
    pub(super) fn leaving(&mut self) -> Option<(usize, f64)> {
        self.ticks += 2 * self.basis.len() as u64 + 50;
        let excess = |&index: &usize| {
            let Variable {
                lower,
                upper,
                value,
                ..
            } = self.variables[index];
            value - value.min(upper).max(lower)
        };
        let steepness = |&(place, excess): &(usize, f64)| excess * excess / self.weights[place];
        let violated = self
            .basis
            .iter()
            .map(excess)
            .enumerate()
            .filter(|pair| pair.1.abs() > self.tolerance);
        violated.max_by(|a, b| steepness(a).total_cmp(&steepness(b)))
    }

    /// The ratio test. Variables that would only reach their other bound are flipped there.
    pub(super) fn entering(&mut self, excess: f64) -> Option<((usize, f64), Vec<usize>)> {
        self.ticks += 4 * self.tableau.len() as u64;
        // Each with the step at which its reduced cost changes sign.
        let mut candidates: Vec<(f64, usize, f64)> = Vec::new();
        for &(index, entry) in &self.tableau {
            let variable = &self.variables[index];
            let freedom = if variable.value < variable.upper {
                1.0
            } else {
                -1.0
            };
            if variable.lower < variable.upper && freedom * entry * excess.signum() > SMALLEST_PIVOT
            {
                candidates.push((
                    (freedom * variable.reduced_cost).max(0.0) / entry.abs(),
                    index,
                    entry,
                ));
            }
        }
        let (mut left, mut passed, mut sorted) = (excess.abs() - self.tolerance, 0, 0);
        loop {
            if passed == sorted {
                // Few are passed as a rule, so only the next few are put in order.
                let rest = &mut candidates[sorted..];
                let count = rest.len().checked_sub(1)?.min(8 + 4 * sorted);
                rest.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
                rest[..count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
                sorted += count + 1;
            }
            let (_, index, entry) = candidates[passed];
            left -= entry.abs() * (self.variables[index].upper - self.variables[index].lower);
            if left <= 0.0 {
                break;
            }
            passed += 1;
        }
        // Among near ties, the largest pivot is the safest (Harris).
        let rest = &candidates[passed..];
        let limit = rest
            .iter()
            .map(|c| c.0 + COST_TOLERANCE / c.2.abs())
            .fold(f64::MAX, f64::min);
        let ties = rest.iter().filter(|candidate| candidate.0 <= limit);
        let &(_, index, entry) = ties.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))?;
        Some((
            (index, entry),
            candidates[..passed]
                .iter()
                .map(|candidate| candidate.1)
                .collect(),
        ))
    }

    fn flip(&mut self, flips: &[usize]) {
        let mut residuals = vec![0.0; self.rows.len()];
        for &index in flips {
            let variable = &mut self.variables[index];
            let old = variable.value;
            variable.value = if old < variable.upper {
                variable.upper
            } else {
                variable.lower
            };
            let step = variable.value - old;
            for &(row, coefficient) in &self.columns[index] {
                residuals[row as usize] += coefficient * step;
            }
        }
        let shifts = self.factor().solve(residuals);
        self.move_basics(&shifts, 1.0);
    }

    /// Forrest and Goldfarb's update, from the leaving row of the inverse and the entering column.
    fn reweigh(&mut self, place: usize, line: Vec<f64>, product: &[f64]) {
        let own: f64 = line.iter().map(|entry| entry * entry).sum();
        let overlaps = self.factor().solve(line);
        for (other, &entry) in product.iter().enumerate().filter(|pair| *pair.1 != 0.0) {
            let ratio = entry / product[place];
            let weight = self.weights[other] + ratio * (ratio * own - 2.0 * overlaps[other]);
            self.weights[other] = weight.max(1e-4 * self.weights[other]).max(1e-8);
        }
        self.weights[place] = (own / product[place].powi(2)).max(1e-8);
    }

    /// Exchanges two variables, unless the row and the column disagree on the pivot.
    pub(super) fn pivot(
        &mut self,
        (place, excess): (usize, f64),
        line: Vec<f64>,
        (entering, entry): (usize, f64),
        flips: &[usize],
    ) -> bool {
        let mut column = vec![0.0; self.rows.len()];
        for &(row, coefficient) in &self.columns[entering] {
            column[row as usize] = coefficient;
        }
        let product = self.factor().solve(column);
        if (product[place] / entry - 1.0).abs() > 1e-4 {
            return false;
        }
        if !flips.is_empty() {
            self.flip(flips);
        }
        let leaving = self.basis[place];
        let Variable {
            lower,
            upper,
            value,
            ..
        } = self.variables[leaving];
        let bound = if excess > 0.0 { upper } else { lower };
        let step = (value - bound) / product[place];
        self.move_basics(&product, step);
        let price = self.variables[entering].reduced_cost / entry;
        for &(variable, entry) in &self.tableau {
            self.variables[variable].reduced_cost -= price * entry;
        }
        let variable = &mut self.variables[leaving];
        (variable.value, variable.reduced_cost, variable.place) = (bound, -price, NOT_BASIC);
        let variable = &mut self.variables[entering];
        (variable.value, variable.place) = (variable.value + step, place as u32);
        self.basis[place] = entering;
        self.reweigh(place, line, &product);
        self.factor().update(place, &product);
        self.ticks += 2 * self.rows.len() as u64;
        true
    }
}
