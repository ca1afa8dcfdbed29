//! One thread's search: it takes turns between tactics, and tightens the objective at each solution.

mod slices;

use std::ops::ControlFlow::{self, Break, Continue};

use super::Problem;
use super::bounding::Bounding;
use super::core::{Lit, Term, Word};
use super::exchange::{Exchange, Solution};
use super::improve::{Neighbourhoods, Population, Shop};
use super::profile::Profile;
use super::searcher::{Branching, Dive, End, Searcher};
use super::tactics::{Tactic, Tactics};
use crate::model::{Status, Stop};
use slices::Run;

/// What a worker has to say.
pub enum News {
    Solution(Solution),
    Bound(i128),
    Effort(Effort),
}

/// Counters of the work done since they were last reported.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub decisions: u64,
    pub conflicts: u64,
    pub restarts: u64,
    pub propagations: u64,
    pub ticks: u64,
}

/// A searcher, the tactics that use it, and the best solution that it knows.
pub struct Worker<'a, W> {
    problem: &'a Problem<'a>,
    index: usize,
    exchange: &'a Exchange<W>,
    report: &'a mut dyn FnMut(News) -> ControlFlow<()>,
    searcher: Searcher<'a, W>,
    objective: Option<Term<W>>,
    best: Option<(i128, Solution)>,
    lower: Option<W>,
    /// How much the next solution should gain. It doubles while solutions come easily.
    stride: W,
    tactics: Tactics,
    bounding: Bounding<'a, W>,
    runs: [Run; 2],
    neighbourhoods: Neighbourhoods<'a>,
    population: Option<Population<'a>>,
    restarts: u64,
    reported: Effort,
}

impl<'a, W: Word> Worker<'a, W> {
    pub fn new(
        problem: &'a Problem,
        shop: Option<&'a Shop>,
        index: usize,
        exchange: &'a Exchange<W>,
        stop: &Stop,
        report: &'a mut dyn FnMut(News) -> ControlFlow<()>,
    ) -> Self {
        let settings = problem.settings;
        let profile = Profile::new(problem, shop.is_some(), index);
        let mut searcher = Searcher::new(
            problem,
            &profile,
            settings.seed.wrapping_add(index as u64),
            stop,
        );
        searcher.exports = exchange.is_shared().then(Vec::new);
        Self {
            population: shop.map(|shop| Population::new(shop, &mut searcher.rng)),
            neighbourhoods: Neighbourhoods::new(problem),
            bounding: Bounding::new(problem),
            tactics: Tactics::new(&profile.shares),
            runs: [
                Run::new(problem.model.strategy.restart),
                Run::new(profile.restart),
            ],
            objective: problem.objective.map(Term::from),
            best: None,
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
            let has_best = self.best.is_some();
            let idle = if has_best {
                Tactic::Dispatch
            } else {
                Tactic::Neighbourhoods
            };
            let tactic = self.tactics.next(|tactic| tactic != idle);
            if previous.replace(tactic) != Some(tactic) {
                self.restart()?;
            }
            let (ticks, objective) = (self.ticks(), self.best.as_ref().map(|best| best.0));
            match tactic {
                Tactic::Annotation => self.search(Branching::Annotation)?,
                Tactic::Activity => self.search(Branching::Activity)?,
                Tactic::Dispatch => self.dispatch()?,
                Tactic::Neighbourhoods => self.search_neighbourhood()?,
                Tactic::Bounding(method) => {
                    self.restart()?;
                    let end = self.bounding.turn(method, &mut self.searcher);
                    self.follow_up(end)?;
                    self.restart()?;
                }
                Tactic::Tabu => self.search_tabu()?,
            }
            self.tactics.charge(
                tactic,
                self.ticks() - ticks,
                self.bounding.take_gain() || objective != self.best.as_ref().map(|best| best.0),
            );
            self.share()?;
        }
    }

    fn ticks(&self) -> u64 {
        self.searcher.engine.domains.ticks + self.population.as_ref().map_or(0, Population::ticks)
    }

    fn tell(&mut self, news: News) -> ControlFlow<Status> {
        (self.report)(news).map_break(|()| Status::Stopped)
    }

    fn report_effort(&mut self) -> ControlFlow<Status> {
        let Searcher {
            decisions,
            conflicts,
            ..
        } = self.searcher;
        let total = Effort {
            decisions,
            conflicts,
            restarts: self.restarts,
            propagations: self.searcher.engine.propagations,
            ticks: self.ticks(),
        };
        let old = std::mem::replace(&mut self.reported, total);
        self.tell(News::Effort(Effort {
            decisions: total.decisions - old.decisions,
            conflicts: total.conflicts - old.conflicts,
            restarts: total.restarts - old.restarts,
            propagations: total.propagations - old.propagations,
            ticks: total.ticks - old.ticks,
        }))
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
        if let Some(better) = self
            .exchange
            .best()
            .filter(|other| self.best.as_ref().is_none_or(|own| other.0 < own.0))
        {
            self.adopt(better.0, better.1)?;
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
            // The limit grows with the run, so that even the longest descent comes to its end.
            ticks: self.ticks() / 2 + 50 * self.problem.settings.pace.slice_ticks,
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
        let solution: Solution = self.searcher.solution().into();
        // It is told before it is offered, so that no one proves it optimal before it is heard.
        self.tell(News::Solution(solution.clone()))?;
        let Some(objective) = self.problem.objective.map(|view| view.value(&solution)) else {
            if !self.problem.enumerates() {
                return Break(Status::Stopped);
            }
            self.searcher.exclude_solution(&self.problem.model.outputs);
            return Continue(());
        };
        self.exchange.offer(objective, &solution);
        self.adopt(objective, solution)
    }

    fn adopt(&mut self, value: i128, solution: Solution) -> ControlFlow<Status> {
        let objective = self
            .objective
            .expect("only solutions under an objective are adopted");
        self.searcher.restart();
        self.searcher.adopt(&solution);
        self.searcher
            .import(vec![objective.at_most(W::narrow(value - 1))]);
        if let Some(population) = &mut self.population {
            population.offer(&solution);
        }
        if self.best.replace((value, solution)).is_none()
            && !self.problem.encoding.machines.is_empty()
        {
            self.searcher.probe_objective(objective);
        }
        self.restart()
    }
}
