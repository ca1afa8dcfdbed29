//! Branch and cut: search in the worker's engine that the linear relaxation steers and prunes.

use std::ops::ControlFlow::{self, Continue};

use super::{Progress, conflicts_per_dive, range};
use crate::engine::Technique;
use crate::engine::core::Word;
use crate::engine::searcher::{Branching, Dive, Searcher};
use crate::model::Status;
use crate::portfolio::subsolver::{Subsolver, Turn};
use crate::portfolio::worker::Worker;
use crate::tuning::{BLIND_RISE, PROMISING_GAP, ROOT_PATIENCE};

#[derive(Default)]
pub struct RelaxedSearch {
    progress: Progress,
    has_solved_root: bool,
}

impl<'a, W: Word> Subsolver<'a, W> for RelaxedSearch {
    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        worker.adopt()?;
        let (problem, began, lower) = (
            worker.problem,
            worker.own_ticks(),
            range(&worker.searcher).0,
        );
        // The root is solved outside the limit, or its point might never be used.
        let is_solved = solve_root(worker)?;
        if is_solved
            && !std::mem::replace(&mut self.has_solved_root, true)
            && problem.settings.uses(Technique::ReducedCosts)
            && worker.searcher.engine.is_at_rest()
        {
            worker.searcher.post_root_row();
        }
        if is_solved && !problem.follows_annotation() {
            let end = worker.searcher.dive(&Dive {
                branching: Branching::Relaxation,
                assumptions: &[],
                conflicts: conflicts_per_dive(problem),
                ticks: self.progress.turn_length(problem),
            });
            worker.follow_up(end)?;
        }
        worker.restart()?;
        let has_risen = self
            .progress
            .note(worker.own_ticks() - began, lower, &worker.searcher);
        let is_promising = !is_solved && self.progress.drought < ROOT_PATIENCE;
        Continue(has_risen || is_promising || is_solved && is_needed(&worker.searcher))
    }
}

/// Says whether the root has come to its end. While the bound keeps rising, that may take as long as
/// all the search so far, since the end is worth far more than the way there.
fn solve_root<W: Word>(worker: &mut Worker<W>) -> ControlFlow<Status, bool> {
    let deadline = worker.own_ticks() + worker.ticks().min(ROOT_PATIENCE);
    loop {
        let lower = range(&worker.searcher).0;
        let is_solved = worker.searcher.relax_root();
        worker.restart()?;
        if is_solved || range(&worker.searcher).0 == lower || worker.own_ticks() > deadline {
            return Continue(is_solved);
        }
    }
}

/// Whether a proof would come from the relaxation's tree, where the root's bound shows no
/// progress: if propagation is blind to the objective, or the relaxation is tight. That says
/// little on resources, whose orders it hardly knows.
fn is_needed<W: Word>(searcher: &Searcher<W>) -> bool {
    let problem = searcher.problem;
    let (Some(objective), Some(relaxation)) = (problem.objective, &searcher.relaxation) else {
        return false;
    };
    let upper = range(searcher).1;
    let gap = upper - relaxation.root_bound;
    let rise = relaxation.root_bound - problem.encoding.space.lower(objective.var) as f64;
    let is_tight = gap <= PROMISING_GAP * (upper + objective.offset as f64).abs();
    rise >= BLIND_RISE * gap || is_tight && problem.resources().is_empty()
}
