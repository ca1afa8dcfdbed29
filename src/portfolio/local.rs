//! A heuristic as a subsolver.

use std::ops::ControlFlow::Continue;

use super::subsolver::{Subsolver, Turn};
use super::worker::Worker;
use crate::engine::core::Word;
use crate::engine::{Effort, Settings, Technique};
use crate::heuristics::{Heuristic, LocalSearch, Repertoire};
use crate::model::{Goal, Model};
use crate::tuning::{Pace, SLICE_TICKS_PER_ITEM};

/// The heuristics that may run. None can list all solutions, or follow an annotation.
pub fn repertoire<'a>(model: &'a Model, settings: &Settings) -> Repertoire<'a> {
    let enumerates = settings.enumerate && model.goal == Goal::Satisfy;
    let is_free = !enumerates && !settings.follows_annotation(model);
    Repertoire::new(model, |heuristic| {
        is_free && settings.uses(technique(heuristic))
    })
}

pub fn technique(heuristic: Heuristic) -> Technique {
    match heuristic {
        Heuristic::Tabu => Technique::Tabu,
        Heuristic::Annealing(_) => Technique::Annealing,
        Heuristic::Pricing => Technique::Pricing,
        Heuristic::RollingHorizon => Technique::RollingHorizon,
    }
}

/// How long a turn of a heuristic lasts.
pub fn slice_ticks(model: &Model, pace: Pace) -> u64 {
    let size = (model.variables.len() + model.constraints.len()) as u64;
    pace.slice_ticks.max(SLICE_TICKS_PER_ITEM * size)
}

impl<'a, W: Word> Subsolver<'a, W> for LocalSearch<'a> {
    fn is_ready(&self, _: &Worker<W>) -> bool {
        !self.is_futile()
    }

    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        let ticks = slice_ticks(worker.problem.model, worker.problem.settings.pace);
        let lower = worker.lower.map_or(i128::MIN, Word::wide);
        // A turn costs something even if there is no move to make.
        worker.searcher.engine.domains.ticks += ticks / 100;
        if let Some(found) = self.search(ticks, worker.best.as_ref(), lower) {
            worker.record(found)?;
        }
        Continue(self.take_progress() && worker.best.is_none())
    }

    fn effort(&self) -> Effort {
        Effort {
            ticks: self.ticks(),
            ..Effort::default()
        }
    }
}
