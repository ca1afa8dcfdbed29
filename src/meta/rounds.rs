//! Searches of altered copies of a model, which the listener hears as one.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::model::{
    Constraint, INFINITY, Inequality, Listener, Literal, Model, Origin, Rational, Sort, Status,
    Stop, Value, Var, View,
};
use crate::solve::{self, Error, Summary};
use crate::tuning::PROOF_CONFLICTS_PER_ROUND;

/// How often a stop is passed on.
const POLL: Duration = Duration::from_millis(5);

/// What the rounds of a run share.
pub struct Rounds<'a> {
    pub options: solve::Options,
    stop: &'a Stop,
    listener: &'a mut dyn Listener<Value>,
    /// Whether the listener wants no more.
    is_sated: bool,
    /// The counters of the rounds that are over.
    totals: IndexMap<&'static str, u64>,
    last: Summary,
    /// The last solution that the listener heard.
    pub incumbent: Option<Vec<Value>>,
}

/// Whether the listener should hear a solution, given the incumbent.
type IsNews<'a> = dyn Fn(&[Value], Option<&[Value]>) -> bool + 'a;

/// What one round does.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    /// It gives up after about this many.
    pub conflicts: u64,
    pub ends_at_a_solution: bool,
    /// Whether its bounds hold for the document's objective.
    pub tells_bounds: bool,
    pub is_news: &'a IsNews<'a>,
}

impl Plan<'_> {
    /// Looks for one solution, and tells it.
    pub fn one_solution(conflicts: u64) -> Self {
        Self {
            conflicts,
            ends_at_a_solution: true,
            tells_bounds: false,
            is_news: &|_, _| true,
        }
    }
}

impl<'a> Rounds<'a> {
    pub fn new(
        options: &solve::Options,
        stop: &'a Stop,
        listener: &'a mut dyn Listener<Value>,
    ) -> Self {
        let mut options = options.clone();
        options.settings.enumerate = false;
        Self {
            options,
            stop,
            listener,
            is_sated: false,
            totals: IndexMap::new(),
            last: Summary {
                status: Status::Stopped,
                language: "unknown",
                algorithm: "presolve",
                assumed_range: None,
            },
            incumbent: None,
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_sated || self.stop.is_requested()
    }

    pub fn stop(&self) -> &Stop {
        self.stop
    }

    /// Searches a model. Says how that ended, and whether it found any solution.
    pub fn run(&mut self, model: Model, plan: Plan) -> Result<(Status, bool), Error> {
        let (options, before) = (self.options.clone(), self.totals.clone());
        self.options.settings.seed = options.settings.seed.wrapping_add(1);
        let (summary, found) = with_own_stop(self.stop, Duration::MAX, |stop| {
            let mut round = Round {
                rounds: self,
                plan,
                stop,
                before,
                found: false,
            };
            (solve::solve(model, &options, stop, &mut round), round.found)
        });
        let assumed_before = self.last.assumed_range;
        self.last = summary?;
        self.last.assumed_range = self.last.assumed_range.or(assumed_before);
        Ok((self.last.status.clone(), found))
    }

    /// After 1, 2, 4 and so on rounds, tries to prove that the model has no solution.
    pub fn refutes(&mut self, model: &Model, rounds: u64) -> Result<bool, Error> {
        Ok(self.look_ahead(model, rounds, true)? == Some((Status::Exhausted, false)))
    }

    /// As seldom, tries to prove that the objective has no limit.
    pub fn finds_unbounded(&mut self, model: &Model, rounds: u64) -> Result<bool, Error> {
        let is_open = |objective| model.lower(objective) <= -INFINITY / 2;
        Ok(model.goal.objective().is_some_and(is_open)
            && matches!(
                self.look_ahead(model, rounds, false)?,
                Some((Status::Unbounded, _))
            ))
    }

    /// A search that the listener does not hear.
    fn look_ahead(
        &mut self,
        model: &Model,
        rounds: u64,
        ends_at_a_solution: bool,
    ) -> Result<Option<(Status, bool)>, Error> {
        let plan = Plan {
            is_news: &|_, _| false,
            ends_at_a_solution,
            ..Plan::one_solution(rounds.saturating_mul(PROOF_CONFLICTS_PER_ROUND))
        };
        let is_due = rounds.is_power_of_two();
        is_due.then(|| self.run(model.clone(), plan)).transpose()
    }

    /// Makes the incumbent the solution that a search of the model tries first.
    pub fn resume(&self, model: &mut Model) {
        if let Some(values) = &self.incumbent {
            let hint =
                |(index, value): (usize, &Value)| (Var::new(index).into(), value.to_rational());
            model.strategy.warm_start = values.iter().enumerate().skip(1).map(hint).collect();
        }
    }

    pub fn summary(&self, status: Status) -> Summary {
        Summary {
            status,
            ..self.last.clone()
        }
    }
}

struct Round<'a, 'b> {
    rounds: &'b mut Rounds<'a>,
    plan: Plan<'b>,
    stop: &'b Stop,
    before: IndexMap<&'static str, u64>,
    found: bool,
}

impl Listener<Value> for Round<'_, '_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        let rounds = &mut *self.rounds;
        self.found = true;
        if (self.plan.is_news)(values, rounds.incumbent.as_deref()) {
            rounds.incumbent = Some(values.to_vec());
            rounds.is_sated |= rounds.listener.solution(values).is_break();
        }
        if rounds.is_sated || self.plan.ends_at_a_solution {
            Break(())
        } else {
            Continue(())
        }
    }

    fn bound(&mut self, lower: &Value) {
        if self.plan.tells_bounds {
            self.rounds.listener.bound(lower);
        }
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        if name == "failures" && value >= self.plan.conflicts {
            self.stop.request();
        }
        let total = value + self.before.get(name).unwrap_or(&0);
        self.rounds.totals.insert(name, total);
        self.rounds.listener.statistic(name, total);
    }
}

/// Gives the work a stop of its own, which also comes with the outer one and after the time limit.
pub fn with_own_stop<T>(outer: &Stop, limit: Duration, work: impl FnOnce(&Stop) -> T) -> T {
    let (stop, started) = (&Stop::default(), Instant::now());
    thread::scope(|scope| {
        // Dropping the sender wakes the timer.
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            while !outer.is_requested()
                && let Some(left) = limit.checked_sub(started.elapsed())
                && finished.recv_timeout(left.min(POLL)) == Err(RecvTimeoutError::Timeout)
            {
            }
            stop.request();
        });
        work(stop)
    })
}

/// The value of a view that is a variable or its negation.
pub fn value_of(view: View, values: &[Value]) -> Rational {
    let value = values[view.var.var().index()].to_rational();
    if view.var.is_negated() { -value } else { value }
}

/// Says that such a view is less than it is in a solution.
pub fn beaten(model: &Model, view: View, values: &[Value]) -> Constraint {
    at_most(model, view, &values[view.var.var().index()], true)
}

/// Says that such a view is no more than it is when its variable has this value.
pub fn at_most(model: &Model, view: View, value: &Value, strict: bool) -> Constraint {
    let (var, sign) = (view.var.var(), if view.var.is_negated() { -1 } else { 1 });
    if let (Sort::Integer, Value::Integer(value)) = (model.variable(var).sort, value) {
        return Constraint::Clause(vec![view.at_most(sign * value - i128::from(strict))]);
    }
    let sign = Rational::from_integer(sign.into());
    Constraint::Inequality(Box::new(Inequality {
        condition: Literal::TRUE,
        bound: &sign * value.to_rational(),
        terms: vec![(sign, var)],
        strict,
    }))
}

pub fn fix(model: &mut Model, var: Var, value: &Value) {
    for view in [View::from(var), -View::from(var)] {
        model.post(at_most(model, view, value, false), Origin::Derived);
    }
}
