//! A sparse dual simplex in doubles, warm-started from its last basis. It only suggests: its callers
//! confirm what they use in exact arithmetic.
//!
//! The variables are the columns, and then each row's activity. All have finite bounds, so any
//! basis is dual feasible once each other variable sits at the bound that its cost prefers.

mod factor;
mod pivot;
#[cfg(test)]
mod tests;

use self::factor::{Entry, Factor, NOISE, dot};

const NOT_BASIC: u32 = u32::MAX;
const COST_TOLERANCE: f64 = 1e-9;

/// How a run of the simplex ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Optimal,
    /// This variable cannot be brought within its bounds. The sign is 1 if it is too low.
    Infeasible(usize, f64),
    /// The work ran out, the objective passed its cutoff, or the numbers went astray.
    Unfinished,
}

#[derive(Clone, Copy, Default)]
pub struct Variable {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
    cost: f64,
    reduced_cost: f64,
    place: u32,
}

/// A linear program with its basis.
pub struct Simplex {
    pub variables: Vec<Variable>,
    rows: Vec<Vec<Entry>>,
    /// By variable. That of an activity is -1 in its own row.
    columns: Vec<Vec<Entry>>,
    basis: Vec<usize>,
    /// By place, the squared length of its row of the inverse, for dual steepest edge.
    weights: Vec<f64>,
    /// Made when it is needed.
    factor: Option<Factor>,
    /// The entries of one row of the tableau.
    tableau: Vec<(usize, f64)>,
    /// A zero for each column that is no activity.
    scratch: Vec<f64>,
    /// By how much a bound may be missed. It grows with the numbers.
    pub tolerance: f64,
    ticks: u64,
}

impl Simplex {
    pub fn new(costs: impl Iterator<Item = f64>) -> Self {
        let variable = |cost| Variable {
            cost,
            place: NOT_BASIC,
            ..Variable::default()
        };
        let variables: Vec<Variable> = costs.map(variable).collect();
        Self {
            rows: Vec::new(),
            columns: vec![Vec::new(); variables.len()],
            basis: Vec::new(),
            weights: Vec::new(),
            factor: None,
            tableau: Vec::new(),
            scratch: vec![0.0; variables.len()],
            tolerance: 0.0,
            ticks: 0,
            variables,
        }
    }

    /// The work since the last call.
    pub fn take_ticks(&mut self) -> u64 {
        self.collect_ticks();
        std::mem::take(&mut self.ticks)
    }

    fn collect_ticks(&mut self) {
        if let Some(factor) = &mut self.factor {
            self.ticks += std::mem::take(&mut factor.ticks);
        }
    }

    fn activity(&self, row: usize) -> usize {
        self.scratch.len() + row
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.variables[variable].place != NOT_BASIC
    }

    /// The multiples of the rows that isolate a variable, if it is basic.
    pub fn multipliers(&mut self, variable: usize) -> Option<Vec<f64>> {
        self.factor();
        let mut unit = vec![0.0; self.rows.len()];
        *unit.get_mut(self.variables[variable].place as usize)? = 1.0;
        Some(self.factor().solve_transposed(unit))
    }

    pub fn add_row(&mut self, terms: Vec<Entry>) {
        let row = self.rows.len() as u32;
        self.forget_factor();
        self.ticks += 2 * terms.len() as u64;
        let mut weight = 1.0;
        for &(column, coefficient) in &terms {
            self.columns[column as usize].push((row, coefficient));
            let own = self
                .weights
                .get(self.variables[column as usize].place as usize);
            weight += own.map_or(0.0, |own| own * coefficient * coefficient);
        }
        self.columns.push(vec![(row, -1.0)]);
        self.rows.push(terms);
        self.basis.push(self.variables.len());
        self.weights.push(weight);
        self.variables.push(Variable {
            place: row,
            ..Variable::default()
        });
    }

    /// Removes rows whose activities are basic, given in falling order. The last row fills each gap.
    pub fn remove_rows(&mut self, rows: &[usize]) {
        self.forget_factor();
        for &row in rows {
            let activity = self.activity(row);
            let place = self.variables[activity].place;
            self.basis.swap_remove(place as usize);
            self.weights.swap_remove(place as usize);
            if let Some(&moved) = self.basis.get(place as usize) {
                self.variables[moved].place = place;
            }
            self.rows.swap_remove(row);
            self.columns.pop();
            self.variables.swap_remove(activity);
            if row < self.rows.len() && self.is_basic(activity) {
                self.basis[self.variables[activity].place as usize] = activity;
            }
        }
        self.columns[..self.scratch.len()]
            .iter_mut()
            .for_each(Vec::clear);
        for (terms, row) in self.rows.iter().zip(0..) {
            self.ticks += 2 * terms.len() as u64;
            for &(column, coefficient) in terms {
                self.columns[column as usize].push((row, coefficient));
            }
        }
    }

    /// Pivots until the clock passes `deadline`, or a variable times a sign passes its `cutoff`.
    pub fn solve(&mut self, cutoff: Option<(usize, f64, f64)>, deadline: u64) -> Verdict {
        if !self.refresh() {
            self.forget_factor();
            self.refresh();
        }
        while let Some((place, excess)) = self.leaving() {
            let is_cut_off = cutoff
                .is_some_and(|(variable, sign, most)| sign * self.variables[variable].value > most);
            self.collect_ticks();
            if is_cut_off || self.ticks > deadline {
                return Verdict::Unfinished;
            }
            let line = self.multipliers(self.basis[place]).unwrap_or_default();
            self.combine_rows(&line);
            let Some((entering, flips)) = self.entering(excess) else {
                return Verdict::Infeasible(self.basis[place], -excess.signum());
            };
            let is_fresh = self.factor().is_fresh();
            let is_sound = self.pivot((place, excess), line, entering, &flips);
            if !is_sound && is_fresh {
                self.forget_basis();
                return Verdict::Unfinished;
            }
            if !is_sound || self.factor().is_worn() {
                self.forget_factor();
                self.refresh();
            }
        }
        Verdict::Optimal
    }

    fn forget_factor(&mut self) {
        self.collect_ticks();
        self.factor = None;
    }

    fn forget_basis(&mut self) {
        self.forget_factor();
        self.weights.fill(1.0);
        self.variables
            .iter_mut()
            .for_each(|variable| variable.place = NOT_BASIC);
        for row in 0..self.rows.len() {
            self.basis[row] = self.activity(row);
            self.variables[self.basis[row]].place = row as u32;
        }
    }

    /// Where the basis is singular, activities take the place of its spare columns.
    fn factor(&mut self) -> &mut Factor {
        while self.factor.is_none() {
            let columns = Vec::from_iter(self.basis.iter().map(|&basic| &self.columns[basic][..]));
            match Factor::new(&columns) {
                Ok(factor) => self.factor = Some(factor),
                Err(singular) => {
                    for (place, row) in singular.places.into_iter().zip(singular.rows) {
                        self.variables[self.basis[place]].place = NOT_BASIC;
                        (self.basis[place], self.weights[place]) = (self.activity(row), 1.0);
                        self.variables[self.basis[place]].place = place as u32;
                    }
                }
            }
        }
        self.factor.as_mut().expect("the loop has made it")
    }

    /// Computes reduced costs and values anew, and says whether the factors are still accurate.
    fn refresh(&mut self) -> bool {
        self.factor();
        let costs = self
            .basis
            .iter()
            .map(|&basic| self.variables[basic].cost)
            .collect();
        let prices = self.factor().solve_transposed(costs);
        self.combine_rows(&prices);
        self.variables
            .iter_mut()
            .for_each(|variable| variable.reduced_cost = variable.cost);
        for &(variable, entry) in &self.tableau {
            self.variables[variable].reduced_cost -= entry;
        }
        let mut largest: f64 = 0.0;
        for variable in self
            .variables
            .iter_mut()
            .filter(|variable| variable.place == NOT_BASIC)
        {
            let prefers_upper = match variable.reduced_cost.abs() > 10.0 * COST_TOLERANCE {
                true => variable.reduced_cost < 0.0,
                false => variable.value >= variable.upper,
            };
            variable.value = if prefers_upper {
                variable.upper
            } else {
                variable.lower
            };
            largest = largest.max(variable.value.abs());
        }
        self.ticks += 3 * self.variables.len() as u64;
        self.tolerance = 1e-7 + 2e-14 * largest;
        // A second pass removes the error of the first.
        (0..4).any(|_| self.correct_values() <= self.tolerance)
    }

    /// Moves the basic variables so that the rows hold, and returns by how much they failed.
    fn correct_values(&mut self) -> f64 {
        let values = Vec::from_iter(self.variables.iter().map(|variable| variable.value));
        let residual = |(terms, activity): (&Vec<Entry>, &f64)| {
            self.ticks += terms.len() as u64;
            dot(&values, terms) - activity
        };
        let activities = &values[self.scratch.len()..];
        let residuals: Vec<f64> = self.rows.iter().zip(activities).map(residual).collect();
        let error = residuals
            .iter()
            .fold(0.0, |error, residual| residual.abs().max(error));
        if error > self.tolerance / 100.0 {
            let shifts = self.factor().solve(residuals);
            self.move_basics(&shifts, 1.0);
        }
        error
    }

    fn move_basics(&mut self, rates: &[f64], step: f64) {
        for (&variable, &rate) in self.basis.iter().zip(rates).filter(|pair| *pair.1 != 0.0) {
            self.variables[variable].value -= rate * step;
        }
    }

    /// Fills the tableau row with this combination of rows, for the variables that are not basic.
    fn combine_rows(&mut self, multipliers: &[f64]) {
        self.tableau.clear();
        let significant = multipliers
            .iter()
            .enumerate()
            .filter(|pair| pair.1.abs() > NOISE);
        for (row, &multiplier) in significant {
            self.ticks += 2 * self.rows[row].len() as u64;
            for &(column, coefficient) in &self.rows[row] {
                let entry = &mut self.scratch[column as usize];
                if *entry == 0.0 {
                    self.tableau.push((column as usize, 0.0));
                }
                *entry += multiplier * coefficient;
            }
            self.tableau.push((self.scratch.len() + row, -multiplier));
        }
        self.tableau.retain_mut(|(variable, entry)| {
            if let Some(sum) = self.scratch.get_mut(*variable) {
                *entry = std::mem::take(sum);
            }
            *entry != 0.0 && self.variables[*variable].place == NOT_BASIC
        });
    }
}
