//! Search from below: assume an objective just above its bound, refute that, and step up.
//!
//! It has an engine of its own, whose scores and clauses suit a tight objective.

use std::ops::ControlFlow::Continue;

use super::{Progress, range};
use crate::engine::core::Word;
use crate::engine::searcher::{Branching, Dive, End, Searcher};
use crate::engine::{Effort, Restarts};
use crate::heuristics::Found;
use crate::model::Restart;
use crate::portfolio::subsolver::{Subsolver, Turn};
use crate::portfolio::worker::Worker;
use crate::tuning::PACE;

pub struct FromBelow<'a, W> {
    /// Made at the first turn.
    searcher: Option<Searcher<'a, W>>,
    restarts: Restarts,
    /// How far above the bound the objective is assumed, and the conflicts spent on that.
    step: i128,
    conflicts: u64,
    progress: Progress,
}

impl<W> Default for FromBelow<'_, W> {
    fn default() -> Self {
        Self {
            searcher: None,
            restarts: Restarts::new(Restart::Luby {
                scale: PACE.restart_conflicts,
            }),
            step: 1,
            conflicts: 0,
            progress: Progress::default(),
        }
    }
}

impl<'a, W: Word> Subsolver<'a, W> for FromBelow<'a, W> {
    fn is_ready(&self, worker: &Worker<W>) -> bool {
        worker.best.is_some()
    }

    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        worker.adopt()?;
        let (problem, began, known) = (
            worker.problem,
            self.effort().ticks,
            range(&worker.searcher).0,
        );
        let (objective, seed) = (
            worker.objective.expect("there is a best"),
            worker.searcher.rng.u64(..),
        );
        let searcher = self
            .searcher
            .get_or_insert_with(|| Searcher::spare(problem, seed, &worker.stop));
        searcher.trust_facts_of(&worker.searcher);
        let deadline = searcher.effort().ticks + self.progress.turn_length(problem);
        while searcher.effort().ticks < deadline
            && !searcher.is_refuted()
            && !worker.stop.is_requested()
        {
            let (domains, before) = (&searcher.engine.domains, searcher.conflicts);
            let (lower, upper) = (domains.min(objective).wide(), domains.max(objective).wide());
            self.step = self.step.min((upper - lower) / 2 + 1);
            let target = objective.at_most(W::narrow(lower + self.step - 1));
            let end = searcher.dive_strictly(&Dive {
                branching: Branching::Activity,
                assumptions: &[target],
                conflicts: self.restarts.next_length(),
                ticks: problem.longest_dive(began),
            });
            let solution = (end == End::Solution).then(|| searcher.solution());
            searcher.restart();
            self.conflicts += searcher.conflicts - before;
            // A step may take about as long as all those before it.
            let patience =
                problem.settings.pace.slice_conflicts + (searcher.conflicts - self.conflicts) / 2;
            if let Some(values) = solution {
                worker.record(Found::new(problem.model, values))?;
                break;
            } else if searcher.engine.domains.is_false(target) {
                self.step *= if self.conflicts < patience / 4 { 2 } else { 1 };
                self.conflicts = 0;
            } else if self.conflicts > patience && self.step > 1 {
                (self.step, self.conflicts) = ((self.step + 2) / 3, 0);
            }
        }
        worker.searcher.take_facts_of(searcher);
        let spent = searcher.effort().ticks - began;
        worker.restart()?;
        Continue(self.progress.note(spent, known, &worker.searcher))
    }

    fn effort(&self) -> Effort {
        self.searcher
            .as_ref()
            .map(Searcher::effort)
            .unwrap_or_default()
    }
}
