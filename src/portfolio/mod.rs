//! Solves an integer model with a portfolio: subsolvers that take turns on each thread, and share
//! what they find.

mod bounds;
mod complete;
mod initial;
mod lns;
mod local;
mod reporter;
mod scheduler;
mod shares;
mod store;
mod subsolver;
#[cfg(test)]
mod tests;
mod threads;
mod worker;

#[cfg(test)]
pub use bounds::Cores;

use crate::engine::core::Word;
use crate::engine::encode::encode;
use crate::engine::{Problem, Settings};
use crate::model::{Listener, Model, Status, Stop};
use crate::tuning::LARGEST_ENCODING;
use initial::Initial;
use reporter::{News, Reporter};

/// Solves a model over integers with finite bounds of at most 100 bits, whose sums fit 125 bits.
pub fn solve(
    model: &Model,
    settings: &Settings,
    stop: &Stop,
    listener: &mut dyn Listener<i128>,
) -> Status {
    let repertoire = local::repertoire(model, settings);
    let mut reporter = Reporter::new(model, listener);
    if let Some(objective) = model.goal.objective() {
        _ = reporter.hear(News::Bound(model.lower(objective)));
    }
    let mut initial = Initial::new(&repertoire, settings.seed);
    let ticks = initial::ticks_before_encoding(model);
    if let Some(status) = initial.run(ticks, stop, &mut reporter) {
        return status;
    }
    let Some(encoding) = encode(model, settings, stop) else {
        if !stop.is_requested() {
            log::warn!(
                "the model needs over {LARGEST_ENCODING} literals, so only local search runs, which proves nothing"
            );
        }
        return initial
            .run(u64::MAX, stop, &mut reporter)
            .unwrap_or(Status::Stopped);
    };
    let mut problem = Problem::new(model, encoding, settings);
    let objective_offset = problem.objective.map_or(0, |view| view.offset.abs());
    let magnitude = problem.encoding.magnitude().max(objective_offset);
    log::info!(
        "search: {} variables, {} clauses, {} edges, {} propagators, numbers of {} bits",
        problem.encoding.space.variables.len(),
        problem.encoding.clauses().count(),
        problem.encoding.edges.len(),
        problem.encoding.posts.len(),
        i128::BITS - magnitude.leading_zeros(),
    );
    let ticks = initial::ticks_before_loading(&problem);
    // A first solution is the greater need, so the early bound waits for a part of that time.
    if let Some(status) = initial.run(ticks / 4, stop, &mut reporter) {
        return status;
    }
    bounds::bound_early(&mut problem, ticks, stop, &mut reporter);
    if let Some(status) = initial.run(ticks - ticks / 4, stop, &mut reporter) {
        status
    } else if magnitude < i32::LIMIT {
        threads::solve::<i32>(&problem, initial, stop, reporter)
    } else if magnitude < i64::LIMIT {
        threads::solve::<i64>(&problem, initial, stop, reporter)
    } else {
        threads::solve::<i128>(&problem, initial, stop, reporter)
    }
}
