//! One turn of each tactic.

use std::ops::ControlFlow::{self, Continue};

use super::Worker;
use crate::engine::Problem;
use crate::engine::bounding::Method;
use crate::engine::core::{Lit, Word};
use crate::engine::exchange::Solution;
use crate::engine::neighbourhoods::{Aim, Drift};
use crate::engine::opening::slice_ticks;
use crate::engine::parts::Parts;
use crate::engine::restarts::Restarts;
use crate::engine::searcher::{Branching, End};
use crate::heuristics::{Found, Heuristic};
use crate::model::{Restart, Status, Var, View};
use crate::tuning::{CONFLICTS_PER_NEIGHBOURHOOD, PACE};

/// A complete search with its own restarts.
pub(super) struct Run {
    restarts: Restarts,
    /// The conflicts until its next restart.
    left: u64,
}

impl Run {
    pub(super) fn new(policy: Restart) -> Self {
        let mut restarts = Restarts::new(policy);
        Self {
            left: restarts.next_length(),
            restarts,
        }
    }
}

/// The literals that give variables their values.
fn fixing<W: Word>(values: impl Iterator<Item = (Var, i128)>) -> impl Iterator<Item = Lit<W>> {
    values
        .flat_map(|(var, value)| {
            [
                View::from(var).at_most(value),
                View::from(var).at_least(value),
            ]
        })
        .map(Lit::from)
}

impl<W: Word> Worker<'_, W> {
    pub(super) fn try_warm_start(&mut self) -> ControlFlow<Status> {
        let hints: Vec<Lit<W>> = fixing(self.problem.warm_start()).collect();
        if !hints.is_empty() {
            self.dive(Branching::Annotation, &hints, 5 * PACE.slice_conflicts)?;
        }
        Continue(())
    }

    /// A slice of complete search, which goes on from the last if nothing came between.
    pub(super) fn search(&mut self, branching: Branching) -> ControlFlow<Status> {
        let run = branching as usize;
        let slice = match branching {
            Branching::Annotation => self.problem.settings.pace.slice_conflicts.div_ceil(4),
            _ => self.problem.settings.pace.slice_conflicts,
        };
        let before = self.searcher.conflicts;
        let target = self.target();
        let end = self.dive(branching, target.as_slice(), slice.min(self.runs[run].left))?;
        let conflicts = self.searcher.conflicts - before;
        // An easy gain suggests a larger one, so the objective never creeps down by single units.
        let was_easy = end == End::Solution && conflicts < slice / 4 && self.objective.is_some();
        self.stride = if was_easy {
            (self.stride + self.stride)
                .max(W::ONE)
                .min(W::narrow(W::LIMIT))
        } else {
            self.stride >> 2
        };
        let run = &mut self.runs[run];
        run.left = run.left.saturating_sub(conflicts);
        let is_over = run.left == 0;
        if is_over {
            run.left = run.restarts.next_length();
        }
        if is_over || target.is_some() || self.searcher.is_crowded() {
            self.restart()?;
        }
        Continue(())
    }

    /// A bolder bound to try on the objective, at most halfway to its lower bound.
    fn target(&self) -> Option<Lit<W>> {
        let (objective, domains) = (self.objective?, &self.searcher.engine.domains);
        let gain =
            (self.stride >> 2).min((domains.max(objective) - domains.min(objective) + W::ONE) >> 1);
        let is_free = !self.problem.follows_annotation();
        (gain > W::ZERO && domains.level() == 0 && is_free)
            .then(|| objective.at_most(domains.max(objective) - gain))
    }

    pub(super) fn search_neighbourhood(&mut self) -> ControlFlow<Status> {
        let best = self
            .guide
            .clone()
            .expect("neighbourhoods wait for a solution");
        let (ticks, before) = (self.ticks(), self.best_objective().unwrap_or(0));
        let (kept, work) =
            self.neighbourhoods
                .next(&best, Aim::Below(before), &mut self.searcher.rng);
        self.searcher.engine.domains.ticks += work;
        self.searcher.swap_activities();
        let end = self.dive(Branching::Activity, &kept, CONFLICTS_PER_NEIGHBOURHOOD)?;
        let gain = before - self.best_objective().unwrap_or(0);
        self.neighbourhoods.adapt(end, gain, self.ticks() - ticks);
        self.restart()?;
        self.searcher.swap_activities();
        Continue(())
    }

    pub(super) fn bound(&mut self, method: Method) -> ControlFlow<Status> {
        self.restart()?;
        let (bounding, searcher) = (&mut self.bounding, &mut self.searcher);
        if method == Method::Relaxation {
            let end = bounding.relax(searcher);
            self.follow_up(end)?;
        } else if let Some(values) = bounding.find_cores(searcher, self.guide.as_ref()) {
            self.record(Found::new(self.problem.model, values))?;
        }
        self.restart()
    }

    pub(super) fn search_part(&mut self) -> ControlFlow<Status> {
        let Problem {
            model, settings, ..
        } = self.problem;
        let parts = self
            .parts
            .get_or_insert_with(|| Parts::new(model, settings));
        let best = self.best.as_ref().expect("parts wait for a solution");
        parts.ticks += 1000;
        parts
            .step::<W>(best, &mut self.searcher.rng, &self.stop)
            .map_or(Continue(()), |found| self.record(found))
    }

    pub(super) fn drift(&mut self) -> ControlFlow<Status> {
        let (problem, stop) = (self.problem, &self.stop);
        let guide = self.guide.clone().expect("drifting waits for a solution");
        let guide = Found::new(problem.model, guide);
        let drift = (self.drift)
            .get_or_insert_with(|| Drift::new(problem, &guide, self.searcher.rng.u64(..), stop));
        drift.offer(&guide);
        let deadline = drift.ticks() + problem.settings.pace.slice_ticks;
        while drift.ticks() < deadline && !stop.is_requested() {
            // The guide is not the best if another worker's clauses ruled that out.
            if let Some(found) = drift
                .step()
                .filter(|found| self.adopted > Some(found.objective))
            {
                return self.record(found);
            }
        }
        Continue(())
    }

    pub(super) fn run_heuristic(&mut self, heuristic: Heuristic) -> ControlFlow<Status> {
        let ticks = slice_ticks(self.problem.model, self.problem.settings.pace);
        let lower = self.lower.map_or(i128::MIN, Word::wide);
        // A turn costs something even if there is no move to make.
        self.searcher.engine.domains.ticks += ticks / 100;
        match self
            .heuristics
            .run(heuristic, ticks, self.best.as_ref(), lower)
        {
            Some(found) => self.record(found),
            None => Continue(()),
        }
    }

    /// At the root, extends a solution of the model to the variables of the encoding.
    pub(super) fn encode(&mut self, values: &[i128]) -> Option<Solution> {
        let fixings = fixing((0..).map(Var::new).zip(values.iter().copied()));
        let holds = self.searcher.try_all(fixings) && self.searcher.complete();
        let solution = holds.then(|| self.searcher.solution().into());
        self.searcher.restart();
        solution
    }

    pub(super) fn dispatch(&mut self) -> ControlFlow<Status> {
        self.dive(Branching::Dispatch, &[], PACE.slice_conflicts)?;
        Continue(())
    }
}
