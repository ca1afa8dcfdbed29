//! Complete search in the worker's engine, by one way of branching and with restarts of its own.

use std::ops::ControlFlow::Continue;

use super::subsolver::{Subsolver, Turn};
use super::worker::Worker;
use crate::engine::Restarts;
use crate::engine::core::{Lit, Word};
use crate::engine::searcher::{Branching, End};
use crate::model::Restart;

pub struct Complete<W> {
    branching: Branching,
    restarts: Restarts,
    /// The conflicts until its next restart.
    left: u64,
    /// How much the next solution should gain. It doubles while solutions come easily.
    stride: W,
}

impl<W: Word> Complete<W> {
    pub fn new(branching: Branching, policy: Restart) -> Self {
        let mut restarts = Restarts::new(policy);
        Self {
            left: restarts.next_length(),
            stride: W::ZERO,
            branching,
            restarts,
        }
    }

    /// A bolder bound to try on the objective, at most halfway to its lower bound.
    fn target(&self, worker: &Worker<W>) -> Option<Lit<W>> {
        let (objective, domains) = (worker.objective?, &worker.searcher.engine.domains);
        let half_gap = (domains.max(objective) - domains.min(objective) + W::ONE) >> 1;
        let gain = (self.stride >> 2).min(half_gap);
        (gain > W::ZERO && domains.level() == 0 && !worker.problem.follows_annotation())
            .then(|| objective.at_most(domains.max(objective) - gain))
    }
}

impl<'a, W: Word> Subsolver<'a, W> for Complete<W> {
    /// Greedy scheduling is only for a first solution.
    fn is_ready(&self, worker: &Worker<W>) -> bool {
        self.branching != Branching::Dispatch || worker.best.is_none()
    }

    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn {
        worker.adopt()?;
        let slice = match (self.branching, worker.problem.settings.pace.slice_conflicts) {
            (Branching::Annotation, slice) => slice.div_ceil(4),
            (_, slice) => slice,
        };
        let (before, target) = (worker.searcher.conflicts, self.target(worker));
        let end = worker.dive(self.branching, target.as_slice(), slice.min(self.left))?;
        let conflicts = worker.searcher.conflicts - before;
        // An easy gain suggests a larger one, so the objective never creeps down by single units.
        self.stride = match end == End::Solution && conflicts < slice / 4 {
            true => (self.stride + self.stride).clamp(W::ONE, W::narrow(W::LIMIT)),
            false => self.stride >> 2,
        };
        self.left = self.left.saturating_sub(conflicts);
        let is_over = self.left == 0;
        if is_over {
            self.left = self.restarts.next_length();
        }
        if is_over || target.is_some() || worker.searcher.is_crowded() {
            worker.restart()?;
        }
        Continue(false)
    }
}
