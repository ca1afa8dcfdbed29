//! One thread's search: it takes turns between tactics, and tightens the objective at each solution.

use std::ops::ControlFlow::{self, Break, Continue};

use super::branching::Scoring;
use super::core::{Lit, Term, Word};
use super::exchange::{Exchange, Solution};
use super::improve::{Neighbourhoods, Population, Shop};
use super::restarts::Restarts;
use super::searcher::{Branching, Dive, End, Searcher};
use super::tactics::{Tactic, Tactics};
use super::{Guidance, Problem, Technique, knob};
use crate::model::{Restart, Status, Stop, Var, View};

/// A complete search looks up from its work after this many conflicts.
const CONFLICTS_PER_SLICE: u64 = 200;
const TICKS_PER_TABU_SLICE: u64 = 2_000_000;
const TRIAL_TICKS: u64 = 3_000_000;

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
}

/// A complete search with its own restarts.
struct Run {
    restarts: Restarts,
    /// The conflicts until its next restart.
    left: u64,
}

impl Run {
    fn new(policy: Restart) -> Self {
        let mut restarts = Restarts::new(policy);
        Self {
            left: restarts.next_length(),
            restarts,
        }
    }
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
        let has_machines = !problem.encoding.machines.is_empty();
        let scoring = if knob(18) > 0 {
            Scoring::Decaying(knob(18) as f32 / 1000.0)
        } else if has_machines == (index % 2 == 0) || knob(18) < 0 {
            Scoring::LearningRate
        } else {
            Scoring::Decaying(0.95)
        };
        let mut searcher = Searcher::new(
            problem,
            scoring,
            settings.seed.wrapping_add(index as u64),
            stop,
        );
        searcher.exports = exchange.is_shared().then(Vec::new);
        let mut shares = Vec::new();
        if problem.follows_annotation() {
            shares.push((Tactic::Annotation, 1.0));
        } else {
            shares.extend(shop.map(|_| (Tactic::Tabu, 0.1)));
            let annotation_share = if has_machines {
                0.01
            } else if problem.objective.is_some() {
                0.2
            } else {
                0.5
            };
            shares.extend(
                (!problem.phases.is_empty()).then_some((Tactic::Annotation, annotation_share)),
            );
            shares.push((Tactic::Activity, 1.0));
            if settings.uses(Technique::Neighbourhoods) && shop.is_none() {
                shares.push((Tactic::Neighbourhoods, 0.1));
            }
        }
        let own_policy = match (knob(19), knob(20)) {
            _ if settings.restless => Restart::Constant { scale: 2 },
            (0, _) => Restart::Luby { scale: 100 },
            (scale, 0) => Restart::Luby {
                scale: scale as u64,
            },
            (scale, base) => Restart::Geometric {
                base: base as f64 / 100.0,
                scale: scale as u64,
            },
        };
        Self {
            population: shop.map(|shop| Population::new(shop, &mut searcher.rng)),
            neighbourhoods: Neighbourhoods::new(problem),
            tactics: Tactics::new(shares, if settings.restless { 1 } else { TRIAL_TICKS }),
            runs: [
                Run::new(problem.model.strategy.restart),
                Run::new(own_policy),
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
        let _ = self.report_effort();
        log::debug!(
            "worker {} spent {:?} glue {:.1} length {:.1}",
            self.index,
            self.tactics.spent().collect::<Vec<_>>(),
            self.searcher.glue,
            self.searcher.length
        );
        status
    }

    fn work(&mut self) -> ControlFlow<Status, std::convert::Infallible> {
        self.try_warm_start()?;
        let mut previous = None;
        loop {
            let has_best = self.best.is_some();
            let tactic = self
                .tactics
                .next(|tactic| has_best || tactic != Tactic::Neighbourhoods);
            if previous.replace(tactic) != Some(tactic) {
                self.restart()?;
            }
            let (ticks, objective) = (self.ticks(), self.best.as_ref().map(|best| best.0));
            match tactic {
                Tactic::Annotation => self.search(Branching::Annotation)?,
                Tactic::Activity => self.search(Branching::Activity)?,
                Tactic::Neighbourhoods => self.search_neighbourhood()?,
                Tactic::Tabu => self.search_tabu()?,
            }
            self.tactics.charge(
                tactic,
                self.ticks() - ticks,
                objective != self.best.as_ref().map(|best| best.0),
            );
            if knob(21) > 0 {
                self.tactics.set_base(Tactic::Tabu, knob(21) as f64 / 100.0);
                self.tactics
                    .set_base(Tactic::Neighbourhoods, knob(21) as f64 / 100.0);
            }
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
        };
        let old = std::mem::replace(&mut self.reported, total);
        self.tell(News::Effort(Effort {
            decisions: total.decisions - old.decisions,
            conflicts: total.conflicts - old.conflicts,
            restarts: total.restarts - old.restarts,
            propagations: total.propagations - old.propagations,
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
        });
        match end {
            End::Refuted => return Break(Status::Exhausted),
            End::Solution => self.accept()?,
            End::Blocked | End::Paused => {}
        }
        Continue(end)
    }

    /// Reports the solution that the searcher is at, and rules it out.
    fn accept(&mut self) -> ControlFlow<Status> {
        let solution: Solution = self.searcher.engine.domains.values().into();
        // It is told before it is offered, so that no one proves it optimal before it is heard.
        self.tell(News::Solution(solution.clone()))?;
        let Some(objective) = self.problem.objective.map(|view| view.value(&solution)) else {
            self.searcher.exports = None;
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
        self.searcher.polarity.adopt(&solution);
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

    fn try_warm_start(&mut self) -> ControlFlow<Status> {
        let hinted = self
            .problem
            .warm_start()
            .map(|(var, value)| (View::from(var), value));
        let hints: Vec<Lit<W>> = hinted
            .flat_map(|(view, value)| [view.at_most(value), view.at_least(value)])
            .map(Lit::from)
            .collect();
        if !hints.is_empty() {
            self.dive(Branching::Annotation, &hints, 5 * CONFLICTS_PER_SLICE)?;
        }
        Continue(())
    }

    /// A slice of complete search, which goes on from the last if nothing came between.
    fn search(&mut self, branching: Branching) -> ControlFlow<Status> {
        let run = branching as usize;
        let slice = if self.problem.settings.restless {
            2
        } else {
            CONFLICTS_PER_SLICE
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
        let is_free =
            self.problem.settings.guidance != Guidance::Fixed || self.stride.wide() > 1 << 10;
        (gain > W::ZERO && domains.level() == 0 && is_free)
            .then(|| objective.at_most(domains.max(objective) - gain))
    }

    fn search_neighbourhood(&mut self) -> ControlFlow<Status> {
        let (_, best) = self
            .best
            .clone()
            .expect("neighbourhoods wait for a solution");
        let kept = self.neighbourhoods.next(&best, &mut self.searcher.rng);
        self.searcher.engine.domains.ticks += (best.len() + 30 * kept.len()) as u64;
        let end = self.dive(
            Branching::Activity,
            &kept,
            if knob(22) > 0 { knob(22) as u64 } else { 100 },
        )?;
        if end != End::Solution {
            self.neighbourhoods.adapt(end == End::Blocked);
        }
        self.restart()
    }

    fn search_tabu(&mut self) -> ControlFlow<Status> {
        let population = self.population.as_mut().expect("tabu search needs a shop");
        let ticks = if self.problem.settings.restless {
            100
        } else {
            TICKS_PER_TABU_SLICE.max(4 * self.searcher.engine.size())
        };
        let lower = self.lower.map_or(i128::MIN, Word::wide);
        self.searcher.engine.domains.ticks += ticks / 100;
        let Some(values) = population.run(ticks, lower, &mut self.searcher.rng) else {
            return Continue(());
        };
        let views = values
            .into_iter()
            .enumerate()
            .map(|(index, value)| (View::from(Var::new(index)), value));
        if self.searcher.try_all(
            views
                .flat_map(|(view, value)| [view.at_most(value), view.at_least(value)])
                .map(Lit::from),
        ) && self.searcher.complete()
        {
            self.accept()?;
        }
        self.restart()
    }
}
