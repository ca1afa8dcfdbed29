//! A dual simplex in doubles, warm-started from its last basis. It only suggests: see `exact`.
//!
//! The variables are the columns, and then each row's activity. All have finite bounds, so any
//! basis is dual feasible once each other variable sits at the bound that its cost prefers.

mod inverse;
mod pivot;

use self::inverse::{Inverse, NOISE, add_multiple, dot};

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
    rows: Vec<Vec<(u32, f64)>>,
    columns: Vec<Vec<(u32, f64)>>,
    basis: Vec<usize>,
    inverse: Inverse,
    /// The entries of one row of the tableau.
    tableau: Vec<(usize, f64)>,
    scratch: Vec<f64>,
    /// By how much a bound may be missed. It grows with the numbers.
    pub tolerance: f64,
    pub ticks: u64,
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
            inverse: Inverse::default(),
            tableau: Vec::new(),
            scratch: vec![0.0; variables.len()],
            tolerance: 0.0,
            ticks: 0,
            variables,
        }
    }

    fn place(&self, variable: usize) -> Option<usize> {
        let place = self.variables[variable].place;
        (place != NOT_BASIC).then_some(place as usize)
    }

    /// The multiples of the rows that isolate a variable, if it is basic.
    pub fn multipliers(&self, variable: usize) -> Option<&[f64]> {
        Some(&self.inverse.lines[self.place(variable)?])
    }

    pub fn add_row(&mut self, terms: Vec<(u32, f64)>) {
        let row = self.rows.len() as u32;
        let basic = terms
            .iter()
            .filter_map(|&(column, a)| Some((self.place(column as usize)?, a)));
        let basic: Vec<_> = basic.collect();
        self.ticks += (terms.len() + (basic.len() / 4 + 1) * self.rows.len()) as u64;
        self.inverse.add_row(basic.into_iter());
        for &(column, coefficient) in &terms {
            self.columns[column as usize].push((row, coefficient));
        }
        self.rows.push(terms);
        self.basis.push(self.variables.len());
        self.variables.push(Variable {
            place: row,
            ..Variable::default()
        });
    }

    /// Removes rows whose activities are basic, given in falling order. The last row fills each gap.
    pub fn remove_rows(&mut self, rows: &[usize]) {
        for &row in rows {
            let activity = self.columns.len() + row;
            let place = self.place(activity).expect("the activity is basic");
            self.inverse.remove_row(row, place);
            self.basis.swap_remove(place);
            if let Some(&moved) = self.basis.get(place) {
                self.variables[moved].place = place as u32;
            }
            self.rows.swap_remove(row);
            self.variables.swap_remove(activity);
            if let Some(place) = (row < self.rows.len())
                .then(|| self.place(activity))
                .flatten()
            {
                self.basis[place] = activity;
            }
        }
        self.columns.iter_mut().for_each(Vec::clear);
        for (terms, row) in self.rows.iter().zip(0..) {
            self.ticks += (terms.len() + rows.len()) as u64;
            terms
                .iter()
                .for_each(|&(column, a)| self.columns[column as usize].push((row, a)));
        }
    }

    /// Pivots until the clock passes `deadline`, or a variable times a sign passes its `cutoff`.
    pub fn solve(&mut self, cutoff: Option<(usize, f64, f64)>, deadline: u64) -> Verdict {
        if !self.refresh() {
            self.forget_basis();
            self.refresh();
        }
        while let Some((place, excess)) = self.leaving() {
            let is_cut_off = cutoff
                .is_some_and(|(variable, sign, most)| sign * self.variables[variable].value > most);
            if is_cut_off || self.ticks > deadline {
                return Verdict::Unfinished;
            }
            self.combine_rows(&self.inverse.lines[place].clone());
            let Some((entering, flips)) = self.entering(excess) else {
                return Verdict::Infeasible(self.basis[place], -excess.signum());
            };
            if !self.pivot(place, excess, entering, &flips) {
                self.forget_basis();
                return Verdict::Unfinished;
            }
        }
        Verdict::Optimal
    }

    fn forget_basis(&mut self) {
        self.variables
            .iter_mut()
            .for_each(|variable| (variable.place, variable.value) = (NOT_BASIC, 0.0));
        self.inverse = Inverse::default();
        for row in 0..self.rows.len() {
            self.inverse.add_row(std::iter::empty());
            self.basis[row] = self.columns.len() + row;
            self.variables[self.basis[row]].place = row as u32;
        }
    }

    /// Computes reduced costs and values anew, and says whether the inverse is still accurate.
    fn refresh(&mut self) -> bool {
        let mut prices = vec![0.0; self.rows.len()];
        for (&variable, line) in self.basis.iter().zip(&self.inverse.lines) {
            if self.variables[variable].cost != 0.0 {
                add_multiple(&mut prices, self.variables[variable].cost, line);
            }
        }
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
        self.ticks += (3 * self.variables.len() + self.rows.len().pow(2) / 8) as u64;
        self.tolerance = 1e-7 + 2e-14 * largest;
        // A second pass removes the error of the first.
        (0..4).any(|_| self.correct_values() <= self.tolerance)
    }

    /// Moves the basic variables so that the rows hold, and returns by how much they failed.
    fn correct_values(&mut self) -> f64 {
        let activities = &self.variables[self.columns.len()..];
        let residual = |(terms, activity): (&Vec<(u32, f64)>, &Variable)| {
            self.ticks += terms.len() as u64;
            let values = terms
                .iter()
                .map(|&(column, a)| a * self.variables[column as usize].value);
            values.sum::<f64>() - activity.value
        };
        let residuals: Vec<f64> = self.rows.iter().zip(activities).map(residual).collect();
        let error = residuals
            .iter()
            .map(|residual| residual.abs())
            .max_by(f64::total_cmp);
        if error.is_some_and(|error| error > self.tolerance / 100.0) {
            self.shift_basics(&residuals);
        }
        error.unwrap_or(0.0)
    }

    fn shift_basics(&mut self, residuals: &[f64]) {
        self.ticks += self.rows.len().pow(2) as u64 / 8;
        for (&variable, line) in self.basis.iter().zip(&self.inverse.lines) {
            self.variables[variable].value -= dot(line, residuals);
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
            self.tableau.push((self.columns.len() + row, -multiplier));
        }
        self.tableau.retain_mut(|(variable, entry)| {
            if let Some(sum) = self.scratch.get_mut(*variable) {
                *entry = std::mem::take(sum);
            }
            *entry != 0.0 && self.variables[*variable].place == NOT_BASIC
        });
    }
}
