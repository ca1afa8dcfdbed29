//! The general search: clause learning over bound literals.

mod bounding;
mod branching;
mod core;
mod cores;
mod effort;
mod encode;
mod exchange;
mod herald;
mod neighbourhoods;
mod opening;
mod parts;
mod portfolio;
mod problem;
mod profile;
mod propagators;
mod relaxation;
mod restarts;
mod searcher;
mod settings;
mod shares;
mod tactics;
#[cfg(test)]
pub mod tests;
mod walk;
mod worker;

pub use restarts::Restarts;
pub use searcher::solve_with_simplex;
pub use settings::{Guidance, Settings, Technique};

use self::core::Word;
use crate::model::{Listener, Model, Status, Stop};
use crate::tuning::LARGEST_ENCODING;
use herald::Herald;
use opening::Opening;
use problem::Problem;

/// Solves a model over integers with finite bounds of at most 100 bits, whose sums fit 125 bits.
pub fn solve(
    model: &Model,
    settings: &Settings,
    stop: &Stop,
    listener: &mut dyn Listener<i128>,
) -> Status {
    let repertoire = opening::repertoire(model, settings);
    let mut herald = Herald::new(model, listener);
    let mut opening = Opening::new(&repertoire, settings);
    let ticks = opening::ticks_before_encoding(model);
    if opening.play(model, ticks, stop, &mut herald).is_break() {
        return Status::Stopped;
    }
    if let (Some(best), Some(objective)) = (&opening.best, model.goal.objective())
        && best.objective <= model.lower(objective)
    {
        return Status::Exhausted;
    }
    let Some(encoding) = encode::encode(model, settings, stop) else {
        if !stop.is_requested() {
            log::warn!("the model needs over {LARGEST_ENCODING} literals, so only local search runs, which proves nothing");
            let _ = opening.play(model, u64::MAX, stop, &mut herald);
        }
        return Status::Stopped;
    };
    let problem = Problem::new(model, encoding, settings);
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
    let ticks = opening::ticks_before_loading(&problem);
    if opening.play(model, ticks, stop, &mut herald).is_break() {
        return Status::Stopped;
    }
    if magnitude < i32::LIMIT {
        portfolio::solve::<i32>(&problem, opening, stop, herald)
    } else if magnitude < i64::LIMIT {
        portfolio::solve::<i64>(&problem, opening, stop, herald)
    } else {
        portfolio::solve::<i128>(&problem, opening, stop, herald)
    }
}
