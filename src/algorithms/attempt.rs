//! Runs one specialist on a model: checks that it applies, and translates its answers.

use std::ops::ControlFlow;

use super::drive::Driver;
use super::objective::Objective;
use super::request::Algorithm;
use super::{paths, peek};
use crate::classify::{Classification, Language};
use crate::exact::{Number, from_rational};
use crate::formula::{ENDLESS, Formula, Reading};
use crate::model::{
    Abort, Budget, Constraint, Goal, INFINITY, Listener, Model, Origin, Rational, Sort, Status,
    Value, Var,
};

const WIDE_SOLUTION: Abort = Abort::Limit("an integer of the solution exceeds 2^120");

/// The most pairs of tasks that a specialist writes out as clauses.
const MOST_PAIRS: usize = 2_000_000;

/// Why an attempt gave no status.
pub enum Decline {
    /// What the algorithm needs, the item that is otherwise, and what that is.
    Unfit {
        needs: &'static str,
        origin: Origin,
        reason: &'static str,
    },
    Abort(Abort),
}

impl From<Abort> for Decline {
    fn from(abort: Abort) -> Self {
        Self::Abort(abort)
    }
}

pub fn run(
    classification: &Classification<'_>,
    algorithm: Algorithm,
    enumerate: bool,
    budget: &mut Budget,
    listener: &mut dyn Listener<Value>,
) -> Result<Status, Decline> {
    let model = classification.model;
    let lists = enumerate && model.goal == Goal::Satisfy;
    if algorithm == Algorithm::Paths && !lists && classification.is_integer_network() {
        return Ok(solve_network(model, budget, listener)?);
    }
    let (formula, reading) = prepare(classification, algorithm, lists, budget)?;
    let mut report = |solution: &[Number]| {
        Ok(listener.solution(&reading.values(solution).ok_or(WIDE_SOLUTION)?))
    };
    let hints =
        hints(model, algorithm).map(|(var, value)| (reading.point(var), from_rational(&value)));
    let mut driver = Driver {
        hints: hints.collect(),
        algorithm,
        formula,
        budget,
        report: &mut report,
    };
    Ok(match model.goal {
        Goal::Minimize(view) => {
            let sign = if view.var.is_negated() { -1 } else { 1 };
            match driver.minimise(Objective {
                point: reading.point(view.var.var()),
                sign,
            })? {
                Status::Infimum(value) => {
                    Status::Infimum(value + Rational::from_integer(view.offset.into()))
                }
                status => status,
            }
        }
        Goal::Satisfy if lists => driver.enumerate(
            &model
                .outputs
                .iter()
                .map(|&var| reading.point(var))
                .collect::<Vec<_>>(),
        )?,
        Goal::Satisfy => driver.satisfy()?,
    })
}

/// The warm start, with whole values for integers. `peek` takes no bounds in the point algebra, so it has none.
fn hints(model: &Model, algorithm: Algorithm) -> impl Iterator<Item = (Var, Rational)> {
    let hints = model
        .strategy
        .hints()
        .filter(move |hint| hint.0 != Var::ZERO && algorithm != Algorithm::Peek);
    hints.map(|(var, value)| match model.variable(var).sort {
        Sort::Integer => (var, value.round()),
        Sort::Rational => (var, value),
    })
}

/// The formula of a model, if the algorithm applies to it.
fn prepare<'m>(
    classification: &Classification<'m>,
    algorithm: Algorithm,
    lists: bool,
    budget: &mut Budget,
) -> Result<(Formula, Reading<'m>), Decline> {
    let model = classification.model;
    let is_huge = classification.omitted_pairs() > MOST_PAIRS;
    if is_huge {
        check(classification.outline(), model, algorithm, lists, budget)?;
        return Err(Abort::Limit(
            "its machines and all-different constraints have over two million pairs",
        )
        .into());
    }
    let mut keep: Vec<Var> = hints(model, algorithm).map(|hint| hint.0).collect();
    keep.extend(model.outputs.iter().filter(|_| lists));
    let (formula, reading) = classification.formula(&keep);
    check(&formula, model, algorithm, lists, budget)?;
    Ok((formula, reading))
}

fn check(
    formula: &Formula,
    model: &Model,
    algorithm: Algorithm,
    lists: bool,
    budget: &mut Budget,
) -> Result<(), Decline> {
    let (language, needs) = match algorithm {
        Algorithm::Paths => (Language::SimpleTemporal, "a conjunction of differences"),
        Algorithm::Median => (Language::MedianClosed, "median-closed constraints"),
        Algorithm::Split | Algorithm::Bounded => {
            (Language::Binary, "constraints on one difference each")
        }
        Algorithm::Peek => return check_peek(formula, model, lists, budget),
        _ => (Language::General, "clauses over differences"),
    };
    formula.obstacle(language).map_or(Ok(()), |obstacle| {
        Err(Decline::Unfit {
            needs,
            origin: obstacle.origin,
            reason: obstacle.reason,
        })
    })
}

fn check_peek(
    formula: &Formula,
    model: &Model,
    lists: bool,
    budget: &mut Budget,
) -> Result<(), Decline> {
    let needs = "the point algebra, or median-closed relations on bounded integers";
    let is_point_algebra = formula.fits(Language::PointAlgebra);
    // Minimising and listing integers add bounds, which the point algebra lacks.
    let adds_bounds = model.goal != Goal::Satisfy || lists && formula.integer[1..].contains(&true);
    if is_point_algebra && !adds_bounds {
        return Ok(());
    }
    let Some((mut origin, mut reason)) = peek::finite_obstacle(formula, budget)? else {
        return Ok(());
    };
    if is_point_algebra {
        (origin, reason) = (
            Origin::Derived,
            if lists {
                "integers to list"
            } else {
                "an objective"
            },
        );
    } else if let Some(obstacle) = formula
        .obstacle(Language::PointAlgebra)
        .filter(|_| origin == Origin::Derived)
    {
        (origin, reason) = (obstacle.origin, obstacle.reason);
    }
    Err(Decline::Unfit {
        needs,
        origin,
        reason,
    })
}

/// Shortest paths straight on the model, which may be too large to copy into a formula.
fn solve_network(
    model: &Model,
    budget: &mut Budget,
    listener: &mut dyn Listener<Value>,
) -> Result<Status, Abort> {
    let objective = match model.goal {
        Goal::Minimize(view) => Some(view.var),
        Goal::Satisfy => None,
    };
    let is_mirrored = objective.is_some_and(|var| var.is_negated());
    let end = |bound: i128| {
        if bound.abs() >= INFINITY {
            bound.signum() * ENDLESS
        } else {
            bound
        }
    };
    let bounds = model
        .variables
        .iter()
        .map(|variable| (end(variable.lower), end(variable.upper)));
    let bounds: Vec<_> = bounds
        .map(|(lower, upper)| {
            if is_mirrored {
                (-upper, -lower)
            } else {
                (lower, upper)
            }
        })
        .collect();
    let differences = model
        .constraints
        .iter()
        .filter_map(|(constraint, _)| match constraint {
            Constraint::Difference(edge) if is_mirrored => {
                Some((edge.y.index(), edge.x.index(), edge.bound))
            }
            Constraint::Difference(edge) => Some((edge.x.index(), edge.y.index(), edge.bound)),
            _ => None,
        });
    let mut found = None;
    if objective.is_none() && !model.strategy.warm_start.is_empty() {
        let mut pinned = bounds.clone();
        for (var, value) in hints(model, Algorithm::Paths) {
            let (lower, upper) = bounds[var.index()];
            let value = i128::try_from(value.to_integer()).ok();
            if let Some(value) = value
                .filter(|value| (lower.max(1 - INFINITY)..=upper.min(INFINITY - 1)).contains(value))
            {
                pinned[var.index()] = (value, value);
            }
        }
        found = paths::earliest(&pinned, differences.clone(), budget)?;
    }
    if found.is_none() {
        found = paths::earliest(&bounds, differences, budget)?;
    }
    let Some(earliest) = found else {
        return Ok(Status::Exhausted);
    };
    if objective.is_some_and(|var| earliest.unbounded[var.var().index()]) {
        return Ok(Status::Unbounded);
    }
    let value = |&value: &i128| {
        (value.abs() < INFINITY).then_some(Value::Integer(if is_mirrored { -value } else { value }))
    };
    let values: Vec<_> = earliest
        .values
        .iter()
        .map(value)
        .collect::<Option<_>>()
        .ok_or(WIDE_SOLUTION)?;
    Ok(match listener.solution(&values) {
        ControlFlow::Continue(()) if objective.is_some() => Status::Exhausted,
        _ => Status::Stopped,
    })
}
