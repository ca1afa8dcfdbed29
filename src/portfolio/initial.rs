//! The initial heuristics: what they find before the model is encoded, which on a large one takes far longer.

use super::local::slice_ticks;
use super::reporter::{News, Reporter};
use crate::engine::Problem;
use crate::heuristics::{Found, LocalSearch, Repertoire};
use crate::model::{Constraint, Model, Status, Stop};
use crate::tuning::{INITIAL_TICKS_PER_ITEM, INITIAL_TICKS_PER_VARIABLE, PACE, SMALL_ENCODING};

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
    INITIAL_TICKS_PER_VARIABLE
        * (variables + entries.sum::<usize>().saturating_sub(SMALL_ENCODING)) as u64
}

/// How long they run before the engine is loaded.
pub fn ticks_before_loading(problem: &Problem) -> u64 {
    let items = if has_schedule(problem.model) {
        problem.encoding.size()
    } else {
        0
    };
    INITIAL_TICKS_PER_ITEM * items.saturating_sub(SMALL_ENCODING) as u64
}

/// What a worker starts with.
pub struct Initial<'a> {
    pub repertoire: &'a Repertoire<'a>,
    pub searches: Vec<LocalSearch<'a>>,
    pub best: Option<Found>,
}

impl<'a> Initial<'a> {
    pub fn new(repertoire: &'a Repertoire, seed: u64) -> Self {
        let start = |&heuristic| LocalSearch::new(repertoire, heuristic, seed);
        Self {
            searches: repertoire.heuristics.iter().map(start).collect(),
            best: None,
            repertoire,
        }
    }

    /// Runs the heuristics for about `ticks`, and gives a status if that ends the run.
    pub fn run(&mut self, mut ticks: u64, stop: &Stop, reporter: &mut Reporter) -> Option<Status> {
        let model = self.repertoire.model;
        let lower = model.goal.objective().map(|view| model.lower(view));
        let slice = slice_ticks(model, PACE);
        // The engine completes a partial warm start more faithfully, and a small model is soon encoded.
        let is_due = model.strategy.warm_start.is_empty() || ticks > slice / 10;
        for turn in (0..self.searches.len()).cycle().take_while(|_| is_due) {
            if ticks == 0 || stop.is_requested() {
                break;
            }
            let search = &mut self.searches[turn];
            if let Some(found) =
                search.search(ticks.min(slice), self.best.as_ref(), lower.unwrap_or(0))
            {
                if reporter
                    .hear(News::Solution(found.values.clone()))
                    .is_break()
                    || lower.is_none()
                {
                    return Some(Status::Stopped);
                } else if Some(found.objective) <= lower {
                    return Some(Status::Exhausted);
                }
                self.best = Some(found);
            }
            // Where it finds nothing at all, the engine should not wait for long.
            ticks = ticks.saturating_sub(if self.best.is_some() {
                slice
            } else {
                8 * slice
            });
        }
        None
    }

    /// The same solution, with heuristics that take other turns.
    pub fn reseeded(&self, seed: u64) -> Self {
        Self {
            best: self.best.clone(),
            ..Self::new(self.repertoire, seed)
        }
    }
}
