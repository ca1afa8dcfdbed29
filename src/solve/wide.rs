//! Searches a model whose unbounded integers the theory of ranges does not cover.
//!
//! They get a range that is merely wide. Linear reasoning, which needs no range, then tries to show that
//! nothing outside it matters, or that the objective falls without limit. Where it fails, the status
//! rests on the range, and says so.

use std::ops::ControlFlow;

use super::Ending;
use super::witness::{Search, has_solution};
use crate::engine::{Settings, solve_with_simplex};
use crate::model::{
    Budget, Constraint, Goal, Listener, Literal, Model, Origin, Rational, Sort, Status, Stop,
    Value, Var, Variable, View,
};
use crate::presolve::{self, Halt, Needs, OpenVariables, Presolved, presolve};
use crate::tuning::{LAST_PROOF_STEPS, QUICK_PROOF_STEPS};

/// The ranges to try, in bits: one for the 64-bit engine, and one for when that fails.
const WIDE_RANGES: [u32; 2] = [40, 63];

/// A wide range is at least this many times the model's own numbers.
const HEADROOM: i128 = 1 << 10;

pub fn solve(
    mut model: Model,
    open: &OpenVariables,
    search: Search,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
) -> Result<Ending, Halt> {
    let near_zero = open
        .bottomless()
        .map(|var| (View::from(var), Rational::default()));
    model.strategy.warm_start.splice(0..0, near_zero);
    let mut tried = 0;
    for bits in WIDE_RANGES {
        let radius = confine(&mut model, open, bits)?;
        if radius <= tried {
            break;
        }
        if tried == 0
            && is_satisfiable(&open.relaxation(&model), QUICK_PROOF_STEPS, stop) == Some(false)
        {
            return Ok(Status::Exhausted.into());
        }
        tried = radius;
        let mut watch = Watch {
            model: &model,
            open,
            stop,
            listener,
            last: None,
            count: 0,
            has_ray: false,
        };
        let status = search(&model, &mut watch);
        if watch.has_ray {
            return Ok(Status::Unbounded.into());
        }
        if matches!(status, Status::Stopped | Status::Unbounded)
            || watch.has_looked_everywhere(&status)
        {
            return Ok(status.into());
        }
        if let Some(last) = &watch.last {
            let status = match model.goal {
                _ if watch.leads_to_a_ray(last) => return Ok(Status::Unbounded.into()),
                Goal::Minimize(objective) if watch.has_run_away(objective, last) => Status::Stopped,
                _ => status,
            };
            return Ok(Ending {
                status,
                assumed_range: Some(radius),
            });
        }
    }
    Ok(Ending {
        status: Status::Exhausted,
        assumed_range: Some(tried),
    })
}

/// Confines the open variables to about so many bits, or fewer if the sums demand it, and returns the radius.
fn confine(model: &mut Model, open: &OpenVariables, bits: u32) -> Result<i128, Halt> {
    let mut radius = open
        .radius
        .saturating_mul(HEADROOM)
        .max((1 << bits) / open.finest_scale());
    loop {
        match open.confine(model, |_| (-radius, radius)) {
            Err(_) if radius / 2 >= open.radius => radius /= 2,
            outcome => return outcome.map(|()| radius),
        }
    }
}

/// Whether a model without open integers has a solution, if the simplex finds out in time.
fn is_satisfiable(model: &Model, steps: usize, stop: &Stop) -> Option<bool> {
    presolve::check_magnitudes(model).ok()?;
    let mut budget = Budget::new(stop, steps);
    has_solution(None, |listener| {
        solve_with_simplex(model, &Settings::default(), &mut budget, listener)
    })
}

/// Passes solutions on, and ends the search at one from which the objective falls without limit.
///
/// It passes on no bounds, since they rest on the range.
struct Watch<'a, 'l> {
    model: &'a Model,
    open: &'a OpenVariables,
    stop: &'a Stop,
    listener: &'l mut dyn Listener<Value>,
    last: Option<Vec<Value>>,
    count: u64,
    has_ray: bool,
}

impl Watch<'_, '_> {
    fn is_float(&self, view: View) -> bool {
        self.model.variable(view.var.var()).sort == Sort::Rational
    }

    fn may_fall(&self, objective: View) -> bool {
        self.is_float(objective) || self.open.is_bottomless(objective)
    }

    fn leads_to_a_ray(&self, solution: &[Value]) -> bool {
        self.model.goal.objective().is_some_and(|objective| {
            self.may_fall(objective)
                && is_satisfiable(
                    &self.open.rays(self.model, objective, solution),
                    LAST_PROOF_STEPS,
                    self.stop,
                ) == Some(true)
        })
    }

    /// Whether the objective has no bound, and the best solution is near the end of the range.
    fn has_run_away(&self, objective: View, best: &[Value]) -> bool {
        let is_far = |view: View| {
            let edge = Rational::from_integer((self.model.lower(view) / HEADROOM).into());
            self.open.is_bottomless(view) && view.rational_value(best) < edge
        };
        let mut views = (0..best.len()).map(|index| View::from(Var::new(index)));
        self.may_fall(objective) && views.any(|view| is_far(view) || is_far(-view))
    }

    /// Whether no solution that is still wanted lies outside the range.
    fn has_looked_everywhere(&self, status: &Status) -> bool {
        let best = self.model.goal.objective().zip(self.last.as_ref());
        let value = best.map(|(objective, values)| match status {
            Status::Infimum(value) => (objective, value.clone()),
            _ => (objective, objective.rational_value(values)),
        });
        let by_presolve = |(objective, value): &(View, Rational)| {
            let better = i128::try_from(value.to_integer())
                .ok()
                .filter(|_| !self.is_float(*objective));
            better.is_some_and(|value| self.improvements_are_confined(objective.at_most(value - 1)))
        };
        let best = value
            .as_ref()
            .map(|(objective, value)| (*objective, value, *status == Status::Exhausted));
        value.as_ref().is_some_and(by_presolve)
            || is_satisfiable(
                &self.open.relaxation_beyond(self.model, best),
                LAST_PROOF_STEPS,
                self.stop,
            ) == Some(false)
    }

    /// Whether asking for a better objective bounds every variable within the range that it got. Unlike
    /// the relaxation, this sees through products.
    fn improvements_are_confined(&self, is_better: Literal) -> bool {
        let mut model = self.model.clone();
        self.open.release(&mut model);
        model.outputs = (0..model.variables.len())
            .map(Var::new)
            .filter(|&var| self.open.contains(var))
            .collect();
        model.post(Constraint::Clause(vec![is_better]), Origin::Derived);
        let needs = Needs {
            all_solutions: true,
            annotation: false,
        };
        let Presolved {
            model, postsolve, ..
        } = match presolve(model, needs, self.stop) {
            Ok(presolved) => presolved,
            Err(halt) => return halt == Halt::Infeasible,
        };
        // Each open variable is now a view of one output, so two corners show all its extremes.
        let ends: [fn(&Variable) -> i128; 2] =
            [|variable| variable.lower, |variable| variable.upper];
        ends.into_iter().all(|end| {
            let corner = postsolve.restore(
                model
                    .variables
                    .iter()
                    .map(end)
                    .map(Value::Integer)
                    .collect(),
            );
            corner
                .iter()
                .zip(&self.model.variables)
                .all(|(value, confined)| match value {
                    Value::Integer(value) => (confined.lower..=confined.upper).contains(value),
                    Value::Rational(_) => true,
                })
        })
    }
}

impl Listener<Value> for Watch<'_, '_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        // Each look is a linear program, so they grow rarer.
        self.count += 1;
        if self.count.is_power_of_two() && self.leads_to_a_ray(values) {
            self.has_ray = true;
            return ControlFlow::Break(());
        }
        values.clone_into(self.last.get_or_insert_default());
        self.listener.solution(values)
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.listener.statistic(name, value);
    }

    fn pause(&mut self, ticks: u64) -> ControlFlow<()> {
        self.listener.pause(ticks)
    }
}
