//! Large-neighbourhood search (LNS): keep most of a solution, and search the rest.
//!
//! There is one set of generators. A step is solved under assumptions or as a small model, and is
//! accepted if it beats the best solution, or as annealing would.

mod annealing;
mod links;
mod neighbourhoods;
mod small_models;
mod submodel;

pub use annealing::Annealing;
pub use small_models::SmallModels;

use std::ops::ControlFlow::Continue;

use super::subsolver::{Subsolver, Turn};
use super::worker::Worker;
use crate::engine::Problem;
use crate::engine::core::{Lit, Word};
use crate::engine::searcher::{Branching, Dive, End, Searcher};
use crate::heuristics::Found;
use crate::tuning::{CONFLICTS_PER_NEIGHBOURHOOD, CONFLICTS_PER_STEP_ASIDE};
use neighbourhoods::{Aim, Neighbourhoods};

/// Steps down from the best solution, in the worker's engine, which keeps what they teach.
pub struct Descent<'a>(Neighbourhoods<'a>);

impl<'a> Descent<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self(Neighbourhoods::new(problem))
    }
}

impl<'a, W: Word> Subsolver<'a, W> for Descent<'a> {
    fn is_ready(&self, worker: &Worker<W>) -> bool {
        worker.guide.is_some()
    }

    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        worker.adopt()?;
        let (guide, best) =
            (worker.guide.clone().zip(worker.best_objective())).expect("it is ready");
        let searcher = &mut worker.searcher;
        searcher.swap_activities();
        let found = search_near(&guide, Aim::Below(best), best - 1, &mut self.0, searcher);
        searcher.swap_activities();
        if let Some(found) = found {
            worker.record(found)?;
            worker.adopt()?;
        }
        worker.restart()?;
        Continue(false)
    }
}

/// From the root and back, searches one neighbourhood for a solution that costs at most `limit`.
fn search_near<W: Word>(
    centre: &[i128],
    aim: Aim,
    limit: i128,
    neighbourhoods: &mut Neighbourhoods,
    searcher: &mut Searcher<W>,
) -> Option<Found> {
    let (problem, began) = (searcher.problem, searcher.effort().ticks);
    let objective = problem.objective?;
    let limit = limit.min(problem.encoding.space.upper(objective));
    let (mut kept, work) = neighbourhoods.next(centre, aim, &mut searcher.rng);
    kept.insert(0, Lit::from(objective.at_most(limit)));
    searcher.engine.domains.ticks += work;
    let end = searcher.dive(&Dive {
        branching: Branching::Activity,
        assumptions: &kept,
        conflicts: match aim {
            Aim::Aside => CONFLICTS_PER_STEP_ASIDE,
            Aim::Below(_) => CONFLICTS_PER_NEIGHBOURHOOD,
        },
        ticks: problem.longest_dive(began),
    });
    let found = (end == End::Solution)
        .then(|| Found::new(problem.model, searcher.solution()))
        .filter(|found| found.objective <= limit);
    searcher.restart();
    let gain = found.as_ref().map_or(0, |found| match aim {
        Aim::Aside => 1,
        Aim::Below(before) => before - found.objective,
    });
    neighbourhoods.adapt(end, gain, searcher.effort().ticks - began);
    found
}
