//! The subsolvers that raise the bound of the objective, and how they earn their time.

mod core_search;
mod cores;
mod dual_prices;
mod floors;
mod from_below;
mod relaxed_search;
mod time_indexed;

pub use core_search::CoreSearch;
#[cfg(test)]
pub use cores::Cores;
pub use cores::sum_of;
pub use dual_prices::DualPrices;
pub use from_below::FromBelow;
pub use relaxed_search::RelaxedSearch;

use crate::engine::Problem;
use crate::engine::core::Word;
use crate::engine::searcher::Searcher;
use crate::tuning::SMALLEST_GAP_GAIN;

/// What one of them has spent and gained.
#[derive(Clone, Copy, Default)]
struct Progress {
    spent: u64,
    /// How far it has raised the bound since its last gain.
    risen: f64,
}

impl Progress {
    /// Turns grow, so that even the longest descent comes to its end.
    fn turn_length(&self, problem: &Problem) -> u64 {
        problem.settings.pace.slice_ticks + self.spent / 4
    }

    /// Hears that a turn has raised the objective's variable from `lower`, and says whether that is a gain.
    fn note<W: Word>(&mut self, spent: u64, lower: f64, searcher: &Searcher<W>) -> bool {
        let (raised, upper) = range(searcher);
        self.spent += spent;
        self.risen += raised - lower;
        // Before a good solution, the gap says little.
        let offset = searcher.problem.objective.map_or(0, |view| view.offset) as f64;
        let gap = (upper - raised).min(4.0 * (raised + offset).abs());
        let is_gain = self.risen > SMALLEST_GAP_GAIN * gap;
        if is_gain {
            self.risen = 0.0;
        }
        is_gain
    }
}

fn conflicts_per_dive(problem: &Problem) -> u64 {
    5 * problem.settings.pace.slice_conflicts
}

/// The bounds at the root of the objective's variable.
fn range<W: Word>(searcher: &Searcher<W>) -> (f64, f64) {
    let upper = |side| searcher.engine.domains.root_upper(side).wide() as f64;
    (searcher.problem.objective).map_or((0.0, 0.0), |view| (-upper(-view.var), upper(view.var)))
}
