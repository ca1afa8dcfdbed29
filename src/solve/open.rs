//! Runs the engine, which needs finite bounds, on a model with unbounded variables.
//!
//! Where the theory gives ranges, every status is proved. Elsewhere the ranges are merely wide, and a
//! status that rests on them comes with a warning.

use std::ops::ControlFlow;

use crate::model::{
    Constraint, Goal, Listener, Literal, Model, Origin, Rational, Status, Stop, Value, Var,
    Variable, View,
};
use crate::presolve::{Halt, Needs, OpenVariables, Presolved, presolve};
use crate::search::{self, Settings};

/// The ranges to try without the theory, in bits: one for the 64-bit engine, and one for when that fails.
const WIDE_RANGES: [u32; 2] = [40, 63];

/// A wide range is at least this many times the model's own numbers.
const HEADROOM: i128 = 1 << 10;

pub fn solve(
    model: Model,
    open: &OpenVariables,
    settings: &Settings,
    stop: &Stop,
    listener: &mut dyn Listener<i128>,
) -> Result<Status, Halt> {
    let mut run = Run {
        model,
        open,
        settings,
        stop,
        watch: Watch {
            listener,
            last: None,
            hears_bounds: open.is_proved,
        },
    };
    match run.model.goal {
        _ if !open.is_proved => run.within_wide_ranges(),
        Goal::Minimize(objective) if open.is_bottomless(objective) => {
            match run.runs_away(objective)? {
                Status::Exhausted => run.within_radius(),
                status => Ok(status),
            }
        }
        _ if run.model.outputs.iter().any(|&var| run.is_open(var)) => run.in_rings(),
        _ => run.within_radius(),
    }
}

struct Run<'a> {
    model: Model,
    open: &'a OpenVariables,
    settings: &'a Settings,
    stop: &'a Stop,
    watch: Watch<'a>,
}

impl Run<'_> {
    fn is_open(&self, var: Var) -> bool {
        self.open.is_bottomless(var.into()) || self.open.is_bottomless(-View::from(var))
    }

    fn search(&mut self) -> Status {
        self.watch.last = None;
        search::solve(&self.model, self.settings, self.stop, &mut self.watch)
    }

    fn within_radius(&mut self) -> Result<Status, Halt> {
        log::info!(
            "unbounded variables need only range over {}..{}",
            self.open.floor,
            self.open.radius
        );
        self.open
            .confine(&mut self.model, |_| (self.open.floor, self.open.radius))?;
        Ok(self.search())
    }

    /// `Unbounded` if the objective falls without limit, and `Exhausted` if it does not.
    fn runs_away(&mut self, objective: View) -> Result<Status, Halt> {
        struct Found(bool);
        impl Listener<i128> for Found {
            fn solution(&mut self, _: &[i128]) -> ControlFlow<()> {
                self.0 = true;
                ControlFlow::Break(())
            }
        }
        let target = self.open.confine_to_runaways(&mut self.model, objective)?;
        self.model.post(
            Constraint::Clause(vec![objective.at_most(target)]),
            Origin::Derived,
        );
        let mut found = Found(false);
        let status = search::solve(&self.model, self.settings, self.stop, &mut found);
        self.model.constraints.pop();
        Ok(if found.0 { Status::Unbounded } else { status })
    }

    /// Lists the solutions outward from zero. Each ring is wider than the radius, so past an empty one
    /// there are none.
    fn in_rings(&mut self) -> Result<Status, Halt> {
        let radius = self.open.radius;
        let (mut lower, mut upper) = (self.open.floor, radius);
        loop {
            let outputs = self.model.outputs.clone();
            let range_of = |var| {
                if outputs.binary_search(&var).is_ok() {
                    (lower, upper)
                } else {
                    (-upper - radius, upper + radius)
                }
            };
            if let Err(halt) = self.open.confine(&mut self.model, range_of) {
                if self.watch.last.is_none() {
                    return Err(halt);
                }
                log::warn!("any further solutions have numbers too large to list");
                return Ok(Status::Stopped);
            }
            let status = self.search();
            if status != Status::Exhausted || self.watch.last.is_none() {
                return Ok(status);
            }
            let sides = outputs
                .iter()
                .flat_map(|var| [var.positive(), var.negative()])
                .map(View::from);
            let outside = sides
                .filter(|&side| self.open.is_bottomless(-side))
                .map(|side| side.at_least(self.model.upper(side) + 1));
            self.model
                .post(Constraint::Clause(outside.collect()), Origin::Derived);
            upper = 2 * upper + radius;
            lower = -upper;
        }
    }

    fn within_wide_ranges(&mut self) -> Result<Status, Halt> {
        let near_zero = self
            .open
            .bottomless()
            .map(|var| (View::from(var), Rational::default()));
        self.model.strategy.warm_start.splice(0..0, near_zero);
        let mut tried = 0;
        for bits in WIDE_RANGES {
            let radius = self.confine_widely(bits)?;
            if radius <= tried {
                break;
            }
            tried = radius;
            let status = self.search();
            if status != Status::Exhausted {
                return Ok(status);
            }
            if self.watch.last.is_some() {
                break;
            }
        }
        let claim = match (self.model.goal, &self.watch.last) {
            (_, None) => "there is no solution",
            (Goal::Satisfy, _) => "these are all the solutions",
            (Goal::Minimize(objective), Some(best)) => {
                let has_run_away =
                    objective.value(best).abs() > self.model.lower(objective).abs() / HEADROOM;
                if self.open.is_bottomless(objective) && has_run_away {
                    log::warn!(
                        "the objective went on improving up to the range of ±{tried} that unbounded variables got; it may be unbounded"
                    );
                    return Ok(Status::Stopped);
                }
                if self.improvements_are_confined(objective.at_most(objective.value(best) - 1)) {
                    return Ok(Status::Exhausted);
                }
                "the last solution is optimal"
            }
        };
        log::warn!(
            "that {claim} is proved only with the unbounded variables within ±{tried}; declare bounds for a full proof"
        );
        Ok(Status::Exhausted)
    }

    /// Whether asking for a better objective bounds every variable within the range that it got,
    /// as it often does. The search has then looked everywhere.
    fn improvements_are_confined(&self, is_better: Literal) -> bool {
        let mut model = self.model.clone();
        self.open.release(&mut model);
        model.outputs = (0..model.variables.len())
            .map(Var::new)
            .filter(|&var| self.is_open(var))
            .collect();
        model.post(Constraint::Clause(vec![is_better]), Origin::Derived);
        match presolve(model, Needs { all_solutions: true, annotation: false }, self.stop) {
            // Each open variable is now a view of one output, so two corners show all its extremes.
            Ok(Presolved { model, postsolve, .. }) => [1, -1].into_iter().all(|sign| {
                let end = |variable: &Variable| if sign > 0 { variable.upper } else { variable.lower };
                let corner = postsolve.restore(model.variables.iter().map(end).map(Value::Integer).collect());
                let is_within = |(value, confined): (&Value, &Variable)| {
                    matches!(value, Value::Integer(value) if (confined.lower..=confined.upper).contains(value))
                };
                corner.iter().zip(&self.model.variables).all(is_within)
            }),
            Err(halt) => halt == Halt::Infeasible,
        }
    }

    /// Confines the open variables to about so many bits, or fewer if the sums demand it, and returns the radius.
    fn confine_widely(&mut self, bits: u32) -> Result<i128, Halt> {
        let mut radius = self
            .open
            .radius
            .saturating_mul(HEADROOM)
            .max((1 << bits) / self.open.finest_scale());
        loop {
            match self.open.confine(&mut self.model, |_| (-radius, radius)) {
                Err(_) if radius / 2 >= self.open.radius => radius /= 2,
                outcome => return outcome.map(|()| radius),
            }
        }
    }
}

/// Passes everything on, and remembers the last solution of the current search.
struct Watch<'a> {
    listener: &'a mut dyn Listener<i128>,
    last: Option<Vec<i128>>,
    /// A bound that rests on a wide range is not proved.
    hears_bounds: bool,
}

impl Listener<i128> for Watch<'_> {
    fn solution(&mut self, values: &[i128]) -> ControlFlow<()> {
        values.clone_into(self.last.get_or_insert_default());
        self.listener.solution(values)
    }

    fn bound(&mut self, lower: &i128) {
        if self.hears_bounds {
            self.listener.bound(lower);
        }
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.listener.statistic(name, value);
    }
}
