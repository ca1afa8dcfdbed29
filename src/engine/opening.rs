//! What the heuristics find before the model is encoded, which on a large one takes far longer.

use std::ops::ControlFlow::{self, Break, Continue};

use super::herald::{Herald, News};
use super::{Problem, Settings, Technique};
use crate::heuristics::{Found, Heuristic, Heuristics, Repertoire};
use crate::model::{Constraint, Goal, Model, Stop};
use crate::tuning::{
    OPENING_TICKS_PER_ITEM, OPENING_TICKS_PER_VARIABLE, PACE, Pace, SLICE_TICKS_PER_ITEM,
    SMALL_ENCODING,
};

/// The heuristics that may run. None can list all solutions, or follow an annotation.
pub fn repertoire<'a>(model: &'a Model, settings: &Settings) -> Repertoire<'a> {
    let enumerates = settings.enumerate && model.goal == Goal::Satisfy;
    Repertoire::new(model, |heuristic| {
        let technique = match heuristic {
            Heuristic::Tabu => Technique::Tabu,
            Heuristic::Annealing(_) => Technique::Annealing,
        };
        settings.uses(technique) && !enumerates && !settings.follows_annotation(model)
    })
}

/// How long a turn of a heuristic lasts.
pub fn slice_ticks(model: &Model, pace: Pace) -> u64 {
    let size = (model.variables.len() + model.constraints.len()) as u64;
    pace.slice_ticks.max(SLICE_TICKS_PER_ITEM * size)
}

/// Several sequences without times are a puzzle, at which the engine is better.
fn has_schedule(model: &Model) -> bool {
    model.schedule.times.len() > 1 || model.schedule.sequences.len() == 1
}

/// How long the heuristics run before the model is encoded. Large arrays make that slow, and cost them nothing.
pub fn ticks_before_encoding(model: &Model) -> u64 {
    let entries = model.constraints.iter().map(|entry| match &entry.0 {
        Constraint::Element { array, .. } => array.len(),
        _ => 0,
    });
    let variables = if has_schedule(model) {
        model.variables.len()
    } else {
        0
    };
    OPENING_TICKS_PER_VARIABLE
        * (variables + entries.sum::<usize>().saturating_sub(SMALL_ENCODING)) as u64
}

/// How long they run before the engine is loaded.
pub fn ticks_before_loading(problem: &Problem) -> u64 {
    let items = if has_schedule(problem.model) {
        problem.encoding.size()
    } else {
        0
    };
    OPENING_TICKS_PER_ITEM * items.saturating_sub(SMALL_ENCODING) as u64
}

/// What a worker starts with.
pub struct Opening<'a> {
    pub heuristics: Heuristics<'a>,
    pub best: Option<Found>,
}

impl<'a> Opening<'a> {
    pub fn new(repertoire: &'a Repertoire, settings: &Settings) -> Self {
        Self {
            heuristics: Heuristics::new(repertoire, settings.seed),
            best: None,
        }
    }

    /// Runs the heuristics for about `ticks`, unless the model has a solution to start from.
    pub fn play(
        &mut self,
        model: &Model,
        ticks: u64,
        stop: &Stop,
        herald: &mut Herald,
    ) -> ControlFlow<()> {
        let is_due = model.strategy.warm_start.is_empty();
        let lower = model.goal.objective().map_or(0, |view| model.lower(view));
        let turns = self
            .heuristics
            .repertoire
            .heuristics
            .iter()
            .cycle()
            .take_while(|_| is_due);
        let (mut left, slice) = (ticks, slice_ticks(model, PACE));
        for &heuristic in turns {
            if left == 0
                || stop.is_requested()
                || self
                    .best
                    .as_ref()
                    .is_some_and(|best| best.objective <= lower)
            {
                break;
            }
            if let Some(found) =
                self.heuristics
                    .run(heuristic, left.min(slice), self.best.as_ref(), lower)
            {
                herald.hear(News::Solution(found.values.clone()))?;
                self.best = Some(found);
            }
            // Where it finds nothing at all, the engine should not wait for long.
            left = left.saturating_sub(if self.best.is_some() {
                slice
            } else {
                8 * slice
            });
        }
        if self.best.is_some() && model.goal == Goal::Satisfy {
            Break(())
        } else {
            Continue(())
        }
    }

    /// The same solution, with heuristics that take other turns.
    pub fn for_worker(&self, problem: &Problem, index: usize) -> Self {
        Self {
            heuristics: Heuristics::new(
                self.heuristics.repertoire,
                problem.settings.seed.wrapping_add(index as u64),
            ),
            best: self.best.clone(),
        }
    }
}
