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

use super::reporter::{News, Reporter};
use crate::engine::core::Word;
use crate::engine::relaxation::is_worth_relaxing;
use crate::engine::searcher::{Searcher, early_bound};
use crate::engine::{Problem, Technique};
use crate::model::Stop;
use crate::tuning::{
    HEURISTIC_TICKS_PER_EARLY_BOUND, LONGEST_SIMPLEX_RUN, ROOT_PATIENCE, SMALLEST_GAP_GAIN,
};

/// What one of them has spent and gained.
#[derive(Clone, Copy, Default)]
struct Progress {
    spent: u64,
    /// Since its last gain: how far it has raised the bound, and what it has spent.
    risen: f64,
    drought: u64,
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
        self.drought += spent;
        self.risen += raised - lower;
        // Before a good solution, the gap says little.
        let offset = searcher.problem.objective.map_or(0, |view| view.offset) as f64;
        let gap = (upper - raised).min(4.0 * (raised + offset).abs());
        let is_gain = self.risen > SMALLEST_GAP_GAIN * gap;
        if is_gain {
            (self.risen, self.drought) = (0.0, 0);
        }
        is_gain
    }
}

/// Takes a share of the `ticks` that the heuristics have before the engine is loaded. Resources have
/// their loads, to which the relaxation adds little.
pub fn bound_early(problem: &mut Problem, ticks: u64, stop: &Stop, reporter: &mut Reporter) {
    let (settings, ticks) = (problem.settings, ticks / HEURISTIC_TICKS_PER_EARLY_BOUND);
    if ticks >= LONGEST_SIMPLEX_RUN
        && settings.uses(Technique::Relaxation)
        && settings.uses(Technique::EarlyBound)
        && problem.resources().is_empty()
        && is_worth_relaxing(&problem.encoding)
        && let Some(objective) = problem.objective
        && let Some(bound) = early_bound(problem, ticks.min(ROOT_PATIENCE), stop)
    {
        problem.encoding.add_clause([objective.at_least(bound)]);
        _ = reporter.hear(News::Bound(bound));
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
