//! Lets doubles find a basis. The exact pivots that follow confirm it, or mend it.

use super::tableau::{Side, Tableau, column_of, side};
use crate::exact::Number;
use crate::lp::Simplex;
use crate::model::{Abort, Budget};
use crate::tuning::LONGEST_SIMPLEX_RUN;

/// A missing bound stands at so many times the largest one.
const FAR: f64 = 1e3;

impl Tableau {
    /// Moves to the basis that doubles take for the best under the present bounds.
    pub(super) fn jump(&mut self, budget: &mut Budget) -> Result<(), Abort> {
        let (mut program, columns) = self.in_doubles();
        while program.solve(None, LONGEST_SIMPLEX_RUN) == crate::lp::Verdict::Unfinished {
            let ticks = program.take_ticks();
            budget.spend(ticks as usize)?;
            if ticks <= LONGEST_SIMPLEX_RUN {
                return Ok(());
            }
        }
        self.work += program.take_ticks() as usize;
        let mut resting_side = vec![None; self.sides() / 2];
        for (index, &column) in columns.iter().enumerate() {
            let variable = program.variables[index];
            let is_low = variable.value < variable.upper;
            resting_side[column] = (!program.is_basic(index)).then(|| side(column, is_low));
        }
        let resting = Vec::from_iter(resting_side.iter().flatten().copied());
        for leaving in resting.iter().map(|&side| column_of(side)) {
            let terms = self.row(leaving).into_iter().flat_map(|row| &row.terms);
            let comers = terms
                .map(|term| term.0)
                .filter(|&term| resting_side[term].is_none());
            if let Some(entering) = comers.min_by_key(|&term| self.user_count(term)) {
                self.pivot(leaving, entering);
                budget.count("pivots");
                budget.spend(std::mem::take(&mut self.work))?;
            }
        }
        for side in resting {
            let is_outside = |side| {
                self.room(side)
                    .is_some_and(|room| room < Default::default())
            };
            let side = if self.bound(side).is_none() && is_outside(-side) {
                -side
            } else {
                side
            };
            if let Some(room) = self
                .room(side)
                .filter(|_| self.row(column_of(side)).is_none())
            {
                self.raise(side, &room);
            }
        }
        Ok(())
    }

    /// The program of the variables and of the sums that have a bound, and the column of each.
    fn in_doubles(&self) -> (Simplex, Vec<usize>) {
        let limit = |side: Side| self.bound(side).map(|bound| bound.limit.real.to_f64_fast());
        let is_bounded = |column| {
            [false, true]
                .iter()
                .any(|&sign| self.bound(side(column, sign)).is_some())
        };
        let (mut columns, sums): (Vec<usize>, Vec<usize>) =
            (0..self.sides() / 2).partition(|&column| self.definition(column).is_empty());
        let cost = |&column: &usize| match self.objective {
            Some(objective) if column_of(objective) == column => {
                1.0 - 2.0 * f64::from(objective.is_negated())
            }
            // Tiny costs break the ties on which the dual simplex would stall.
            _ => 1e-7 * (1.0 + (column as f64 * 0.618).fract()),
        };
        let mut program = Simplex::new(columns.iter().map(cost));
        let mut scales = vec![1.0; columns.len()];
        for sum in sums.into_iter().filter(|&sum| is_bounded(sum)) {
            let terms = self.definition(sum).iter();
            let terms =
                terms.map(|(column, a)| (*column as u32, Number::from(a.clone()).to_f64_fast()));
            let scale = terms
                .clone()
                .fold(f64::MAX, |scale, term| term.1.abs().recip().min(scale));
            program.add_row(terms.map(|(column, a)| (column, a * scale)).collect());
            columns.push(sum);
            scales.push(scale);
        }
        let ends = |index: usize| {
            [true, false].map(|sign| Some(limit(side(columns[index], sign))? * scales[index]))
        };
        let sizes = (0..columns.len()).flat_map(ends).flatten().map(f64::abs);
        let far = FAR * sizes.fold(FAR, f64::max);
        for (index, variable) in program.variables.iter_mut().enumerate() {
            let [lower, upper] = ends(index).map(|end| end.unwrap_or(far));
            (variable.lower, variable.upper) = (-lower, upper.max(-lower));
        }
        (program, columns)
    }
}
