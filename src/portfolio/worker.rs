//! What the subsolvers of one thread have in common: an engine, and the best solution and bound.

use std::ops::ControlFlow::{self, Break, Continue};

use super::reporter::News;
use super::store::{Solution, Store};
use crate::engine::configuration::Configuration;
use crate::engine::core::{Lit, Term, Word};
use crate::engine::searcher::{Branching, Dive, End, Searcher};
use crate::engine::{Effort, Problem};
use crate::heuristics::Found;
use crate::model::{Status, Stop, Var, View};
use crate::tuning::PACE;

pub struct Worker<'a, W> {
    pub problem: &'a Problem<'a>,
    pub stop: Stop,
    pub searcher: Searcher<'a, W>,
    pub objective: Option<Term<W>>,
    pub best: Option<Found>,
    /// The engine's own values for the best solution, or for an earlier one.
    pub guide: Option<Solution>,
    pub lower: Option<W>,
    /// The objective that the engine has to beat.
    adopted: Option<i128>,
    index: usize,
    store: &'a Store<W>,
    report: &'a mut dyn FnMut(News) -> ControlFlow<()>,
    restarts: u64,
    reported: Effort,
}

/// The literals that give variables their values.
fn fixing<W: Word>(values: impl Iterator<Item = (Var, i128)>) -> impl Iterator<Item = Lit<W>> {
    let ends = |(var, value)| {
        [
            View::from(var).at_most(value),
            View::from(var).at_least(value),
        ]
    };
    values.flat_map(ends).map(Lit::from)
}

impl<'a, W: Word> Worker<'a, W> {
    pub fn new(
        problem: &'a Problem,
        best: Option<Found>,
        index: usize,
        store: &'a Store<W>,
        stop: &Stop,
        report: &'a mut dyn FnMut(News) -> ControlFlow<()>,
    ) -> Self {
        let seed = problem.settings.seed.wrapping_add(index as u64);
        let mut searcher = Searcher::new(problem, &Configuration::new(problem, index), seed, stop);
        searcher.exports = store.is_shared().then(Vec::new);
        Self {
            stop: stop.clone(),
            objective: problem.objective.map(Term::from),
            adopted: None,
            guide: None,
            lower: None,
            restarts: 0,
            reported: Effort::default(),
            problem,
            best,
            index,
            store,
            report,
            searcher,
        }
    }

    pub fn best_objective(&self) -> Option<i128> {
        self.best.as_ref().map(|best| best.objective)
    }

    /// The work of its engine.
    pub fn own_ticks(&self) -> u64 {
        self.searcher.engine.domains.ticks
    }

    /// The work of all its subsolvers, up to the last turn.
    pub fn ticks(&self) -> u64 {
        self.reported.ticks
    }

    fn tell(&mut self, news: News) -> ControlFlow<Status> {
        (self.report)(news).map_break(|()| Status::Stopped)
    }

    fn take_effort(&mut self, elsewhere: Effort) -> Effort {
        let total = Effort {
            restarts: self.restarts,
            ..self.searcher.effort() + elsewhere
        };
        total - std::mem::replace(&mut self.reported, total)
    }

    /// Reports the last of its effort. No pause is due, since nothing is left to find out.
    pub fn finish(mut self, elsewhere: Effort) {
        let effort = self.take_effort(elsewhere);
        let _ = self.tell(News::Effort(Effort { ticks: 0, ..effort }));
    }

    /// Between turns: passes on what is new here, and takes up a better solution from elsewhere.
    pub fn synchronize(&mut self, elsewhere: Effort) -> ControlFlow<Status> {
        if self.stop.is_requested() {
            return Break(Status::Stopped);
        }
        self.store
            .publish(self.index, &self.searcher.take_exports());
        let own = self.best_objective();
        let is_better = |other: &Found| own.is_none_or(|own| other.objective < own);
        if let Some(better) = self.store.best().filter(is_better) {
            self.best = Some(better);
        }
        let effort = self.take_effort(elsewhere);
        self.tell(News::Effort(effort))
    }

    /// Takes the engine to the root, with the news of the other threads, and reports its bound.
    pub fn restart(&mut self) -> ControlFlow<Status> {
        self.restarts += u64::from(self.searcher.engine.domains.level() > 0);
        self.searcher.restart();
        for clause in self.store.collect(self.index) {
            self.searcher.import(clause);
        }
        if self.searcher.is_refuted() {
            return Break(Status::Exhausted);
        }
        let Some(objective) = self.objective else {
            return Continue(());
        };
        let lower = self.searcher.engine.domains.min(objective);
        if Some(lower) > self.lower {
            self.lower = Some(lower);
            self.store
                .publish(self.index, &[vec![objective.at_least(lower)]]);
            self.tell(News::Bound(lower.wide()))?;
        }
        self.end_at_bound()
    }

    fn end_at_bound(&self) -> ControlFlow<Status> {
        match self.best_objective().zip(self.lower) {
            Some((best, lower)) if best <= lower.wide() => Break(Status::Exhausted),
            _ => Continue(()),
        }
    }

    pub fn try_warm_start(&mut self) -> ControlFlow<Status> {
        let hints: Vec<Lit<W>> = fixing(self.problem.model.hints()).collect();
        if !hints.is_empty() && self.best.is_none() {
            self.dive(Branching::Annotation, &hints, 5 * PACE.slice_conflicts)?;
        }
        Continue(())
    }

    pub fn dive(
        &mut self,
        branching: Branching,
        assumptions: &[Lit<W>],
        conflicts: u64,
    ) -> ControlFlow<Status, End> {
        let end = self.searcher.dive(&Dive {
            branching,
            assumptions,
            conflicts,
            ticks: self.problem.longest_dive(self.ticks()),
        });
        self.follow_up(end)
    }

    /// Acts on the end of a dive of its engine. A solution is reported, and ruled out.
    pub fn follow_up(&mut self, end: End) -> ControlFlow<Status, End> {
        match end {
            End::Refuted => return Break(Status::Exhausted),
            End::Solution if self.problem.enumerates() => {
                self.tell(News::Solution(self.searcher.solution().into()))?;
                self.searcher.exclude_solution(&self.problem.model.outputs);
            }
            End::Solution => {
                self.record(Found::new(self.problem.model, self.searcher.solution()))?;
                self.adopt()?;
            }
            End::Blocked | End::Paused => {}
        }
        Continue(end)
    }

    /// Reports a solution if it is better. The engine hears of it when it next has a turn.
    pub fn record(&mut self, found: Found) -> ControlFlow<Status> {
        if self
            .best_objective()
            .is_some_and(|best| best <= found.objective)
        {
            return Continue(());
        }
        // It is told before it is offered, so that no one proves it optimal before it is heard.
        self.tell(News::Solution(found.values.clone()))?;
        if self.objective.is_none() {
            return Break(Status::Stopped);
        }
        self.store.offer(&found);
        self.best = Some(found);
        self.end_at_bound()
    }

    /// Makes the engine lean toward the best solution, and look only for better ones.
    pub fn adopt(&mut self) -> ControlFlow<Status> {
        let news = (self.best.clone()).filter(|best| Some(best.objective) != self.adopted);
        let (Some(best), Some(objective)) = (news, self.objective) else {
            return Continue(());
        };
        self.searcher.restart();
        let is_encoded = best.values.len() > self.problem.model.variables.len();
        let guide = if is_encoded {
            Some(best.values)
        } else {
            self.encode(&best.values)
        };
        // Clauses from another worker may already rule the solution out.
        if let Some(guide) = guide {
            self.searcher.adopt(&guide);
            self.guide = Some(guide);
        }
        self.searcher
            .import(vec![objective.at_most(W::narrow(best.objective - 1))]);
        if self.adopted.replace(best.objective).is_none()
            && !self.problem.encoding.machines.is_empty()
        {
            self.searcher.probe_objective(objective);
        }
        self.restart()
    }

    /// At the root, extends a solution of the model to the variables of the encoding.
    fn encode(&mut self, values: &[i128]) -> Option<Solution> {
        let fixings = fixing((0..).map(Var::new).zip(values.iter().copied()));
        let holds = self.searcher.try_all(fixings) && self.searcher.complete();
        let solution = holds.then(|| self.searcher.solution().into());
        self.searcher.restart();
        solution
    }
}
