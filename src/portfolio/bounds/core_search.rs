//! The search for cores as a subsolver. It leans toward the best solution, and may find a better one.

use std::ops::ControlFlow::Continue;

use super::cores::Cores;
use super::{Progress, conflicts_per_dive, range};
use crate::engine::Effort;
use crate::engine::core::Word;
use crate::heuristics::Found;
use crate::model::View;
use crate::portfolio::subsolver::{Subsolver, Turn};
use crate::portfolio::worker::Worker;
use crate::tuning::CORE_HORIZON;

pub struct CoreSearch<'a, W> {
    /// Made at the first turn.
    cores: Option<Cores<'a, W>>,
    progress: Progress,
}

impl<W> Default for CoreSearch<'_, W> {
    fn default() -> Self {
        Self {
            cores: None,
            progress: Progress::default(),
        }
    }
}

impl<'a, W: Word> Subsolver<'a, W> for CoreSearch<'a, W> {
    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        worker.adopt()?;
        let (problem, began) = (worker.problem, self.effort().ticks);
        let objective = problem.objective.expect("cores are for a sum").var;
        let cores = (self.cores)
            .get_or_insert_with(|| Cores::new(problem, &worker.stop).expect("there is a sum"));
        worker
            .guide
            .as_ref()
            .inspect(|guide| cores.searcher.adopt(guide));
        let (known, ceiling) = (
            range(&worker.searcher).0,
            worker.searcher.engine.domains.upper(objective).wide(),
        );
        let ticks = self.progress.turn_length(problem);
        let (deadline, lower, mut found) =
            (cores.searcher.effort().ticks + ticks, cores.bound(), None);
        cores.tighten(ceiling);
        while cores.searcher.effort().ticks <= deadline
            && !(worker.stop.is_requested() || found.is_some() || cores.searcher.is_refuted())
        {
            let is_wanted = |values: &Vec<i128>| View::from(objective).value(values) <= ceiling;
            found = cores
                .step(ceiling, conflicts_per_dive(problem), ticks)
                .filter(is_wanted);
        }
        cores.tighten(ceiling);
        worker.searcher.take_facts_of(&cores.searcher);
        let (spent, raised) = (cores.searcher.effort().ticks - began, cores.bound());
        let has_risen = self.progress.note(spent, known, &worker.searcher);
        // Their own bound starts low. It is a gain if it would soon meet the ceiling at this rate.
        let foreseen =
            (raised - lower) as f64 * CORE_HORIZON * worker.ticks() as f64 / spent as f64;
        // Until there is a solution, that is the greater need.
        let is_gain = (has_risen || foreseen > (ceiling - raised) as f64) && worker.best.is_some();
        if let Some(values) = found {
            worker.record(Found::new(problem.model, values))?;
        }
        worker.restart()?;
        Continue(is_gain)
    }

    fn effort(&self) -> Effort {
        self.cores
            .as_ref()
            .map(|cores| cores.searcher.effort())
            .unwrap_or_default()
    }
}
