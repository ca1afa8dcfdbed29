//! One thread's search: it takes turns between tactics, and tightens the objective at each solution.

mod slices;
#[cfg(test)]
mod tests;

use std::ops::Add;
use std::ops::ControlFlow::{self, Break, Continue};

use super::bounding::Bounding;
use super::core::{Lit, Term, Word};
use super::effort::Effort;
use super::exchange::{Exchange, Solution};
use super::herald::News;
use super::neighbourhoods::{Drift, Neighbourhoods};
use super::parts::Parts;
use super::profile::Profile;
use super::searcher::{Branching, Dive, End, Searcher};
use super::shares::shares;
use super::tactics::{Tactic, Tactics};
use super::{Opening, Problem};
use crate::heuristics::{Found, Heuristics};
use crate::model::{Status, Stop};
use slices::Run;

/// A searcher, the tactics that use it, and the best solution that it knows.
pub struct Worker<'a, W> {
    problem: &'a Problem<'a>,
    index: usize,
    exchange: &'a Exchange<W>,
    report: &'a mut dyn FnMut(News) -> ControlFlow<()>,
    searcher: Searcher<'a, W>,
    objective: Option<Term<W>>,
    best: Option<Found>,
    /// The objective that the engine has to beat, and its own values for that or an earlier solution.
    adopted: Option<i128>,
    guide: Option<Solution>,
    lower: Option<W>,
    /// How much the next solution should gain. It doubles while solutions come easily.
    stride: W,
    tactics: Tactics,
    bounding: Bounding<'a, W>,
    runs: [Run; 2],
    neighbourhoods: Neighbourhoods<'a>,
    parts: Option<Parts<'a>>,
    drift: Option<Drift<'a, W>>,
    heuristics: Heuristics<'a>,
    stop: Stop,
    restarts: u64,
    reported: Effort,
}

impl<'a, W: Word> Worker<'a, W> {
    pub fn new(
        problem: &'a Problem,
        opening: Opening<'a>,
        index: usize,
        exchange: &'a Exchange<W>,
        stop: &Stop,
        report: &'a mut dyn FnMut(News) -> ControlFlow<()>,
    ) -> Self {
        let settings = problem.settings;
        let profile = Profile::new(problem, index);
        let shares = shares(problem, opening.heuristics.repertoire, index);
        let mut searcher = Searcher::new(
            problem,
            &profile,
            settings.seed.wrapping_add(index as u64),
            stop,
        );
        searcher.exports = exchange.is_shared().then(Vec::new);
        Self {
            parts: None,
            drift: None,
            heuristics: opening.heuristics,
            stop: stop.clone(),
            neighbourhoods: Neighbourhoods::new(problem),
            bounding: Bounding::new(problem, stop),
            tactics: Tactics::new(&shares),
            runs: [
                Run::new(problem.model.strategy.restart),
                Run::new(profile.restart),
            ],
            objective: problem.objective.map(Term::from),
            best: opening.best,
            adopted: None,
            guide: None,
            lower: None,
            stride: W::ZERO,
            restarts: 0,
            reported: Effort::default(),
            problem,
            index,
            exchange,
            report,
            searcher,
        }
    }

    pub fn run(mut self) -> Status {
        let Break(status) = self.work();
        // No pause is due, since nothing is left to find out.
        self.reported.ticks = self.ticks();
        let _ = self.report_effort();
        status
    }

    fn work(&mut self) -> ControlFlow<Status, std::convert::Infallible> {
        self.try_warm_start()?;
        let mut previous = None;
        loop {
            let tactic = self.tactics.next(|tactic| match tactic {
                Tactic::Dispatch => self.best.is_none(),
                Tactic::Neighbourhoods | Tactic::Drift => self.guide.is_some(),
                Tactic::Parts => self.best.is_some(),
                _ => true,
            });
            let (ticks, objective) = (self.ticks(), self.best_objective());
            if objective.is_some() {
                self.tactics.end_scouting();
            }
            if previous.replace(tactic) != Some(tactic) {
                self.restart()?;
            }
            if !matches!(tactic, Tactic::Heuristic(_) | Tactic::Parts) {
                self.adopt()?;
            }
            match tactic {
                Tactic::Annotation => self.search(Branching::Annotation)?,
                Tactic::Activity => self.search(Branching::Activity)?,
                Tactic::Dispatch => self.dispatch()?,
                Tactic::Neighbourhoods => self.search_neighbourhood()?,
                Tactic::Bounding(method) => self.bound(method)?,
                Tactic::Parts => self.search_part()?,
                Tactic::Drift => self.drift()?,
                Tactic::Heuristic(heuristic) => self.run_heuristic(heuristic)?,
            }
            let is_better = self.best_objective() != objective;
            if is_better {
                self.tactics.credit(tactic);
            }
            // A bound's search may find one small step after another, which is no reason to go on with it.
            let has_gained = self.bounding.take_gain()
                || self.heuristics.take_progress() && objective.is_none()
                || is_better && !matches!(tactic, Tactic::Bounding(_));
            self.tactics
                .charge(tactic, self.ticks() - ticks, has_gained);
            self.share()?;
        }
    }

    fn best_objective(&self) -> Option<i128> {
        self.best.as_ref().map(|best| best.objective)
    }

    fn ticks(&self) -> u64 {
        self.searcher.engine.domains.ticks
            + self.heuristics.ticks()
            + self.drift.as_ref().map_or(0, Drift::ticks)
            + self.parts.as_ref().map_or(0, |parts| parts.ticks)
    }

    fn tell(&mut self, news: News) -> ControlFlow<Status> {
        (self.report)(news).map_break(|()| Status::Stopped)
    }

    fn report_effort(&mut self) -> ControlFlow<Status> {
        let spare = [
            self.bounding.effort(),
            self.drift.as_ref().map(Drift::effort),
            self.parts.as_ref().map(|parts| parts.effort),
        ];
        let total = Effort {
            restarts: self.restarts,
            ticks: self.ticks(),
            ..(spare.into_iter().flatten()).fold(self.searcher.effort(), Effort::add)
        };
        let old = std::mem::replace(&mut self.reported, total);
        self.tell(News::Effort(total - old))
    }

    /// Between slices: passes on what is new here, and takes up a better solution from elsewhere.
    fn share(&mut self) -> ControlFlow<Status> {
        if self.searcher.engine.is_stopped() {
            return Break(Status::Stopped);
        }
        if let Some(exports) = &mut self.searcher.exports {
            self.exchange.publish(self.index, exports);
            exports.clear();
        }
        let is_better = |other: &Found| {
            self.best_objective()
                .is_none_or(|own| other.objective < own)
        };
        if let Some(better) = self.exchange.best().filter(is_better) {
            self.best = Some(better);
        }
        self.report_effort()
    }

    fn restart(&mut self) -> ControlFlow<Status> {
        self.restarts += u64::from(self.searcher.engine.domains.level() > 0);
        self.searcher.restart();
        for clause in self.exchange.collect(self.index) {
            self.searcher.import(clause);
        }
        if self.searcher.is_refuted() {
            return Break(Status::Exhausted);
        }
        let lower = self
            .objective
            .map(|objective| self.searcher.engine.domains.min(objective));
        match lower.filter(|_| lower > self.lower) {
            Some(bound) => {
                self.lower = lower;
                self.tell(News::Bound(bound.wide()))
            }
            None => Continue(()),
        }
    }

    fn dive(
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

    fn follow_up(&mut self, end: End) -> ControlFlow<Status, End> {
        match end {
            End::Refuted => return Break(Status::Exhausted),
            End::Solution => self.accept()?,
            End::Blocked | End::Paused => {}
        }
        Continue(end)
    }

    /// Reports the solution that the searcher is at, and rules it out.
    fn accept(&mut self) -> ControlFlow<Status> {
        let values: Solution = self.searcher.solution().into();
        if self.problem.enumerates() {
            self.tell(News::Solution(values))?;
            self.searcher.exclude_solution(&self.problem.model.outputs);
            return Continue(());
        }
        self.record(Found::new(self.problem.model, values))?;
        self.adopt()
    }

    /// Reports a better solution. The engine hears of it when it next has a turn.
    fn record(&mut self, found: Found) -> ControlFlow<Status> {
        // It is told before it is offered, so that no one proves it optimal before it is heard.
        self.tell(News::Solution(found.values.clone()))?;
        if self.objective.is_none() {
            return Break(Status::Stopped);
        }
        self.exchange.offer(&found);
        if self
            .lower
            .is_some_and(|lower| found.objective <= lower.wide())
        {
            return Break(Status::Exhausted);
        }
        self.best = Some(found);
        Continue(())
    }

    /// Makes the engine lean toward the best solution, and look only for better ones.
    fn adopt(&mut self) -> ControlFlow<Status> {
        let news = self
            .best
            .clone()
            .filter(|best| Some(best.objective) != self.adopted);
        let (Some(best), Some(objective)) = (news, self.objective) else {
            return Continue(());
        };
        self.searcher.restart();
        let is_encoded = best.values.len() > self.problem.model.variables.len();
        // Clauses from another worker may already rule the solution out.
        if let Some(guide) = if is_encoded {
            Some(best.values)
        } else {
            self.encode(&best.values)
        } {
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
}
