//! Runs a search, which needs finite bounds, on a model with unbounded integers.
//!
//! Where the theory gives ranges, every status is proved. The other models go to [`super::wide`].

use super::witness::{Search, Witness, has_solution};
use super::{Ending, wide};
use crate::model::{Constraint, Goal, Listener, Model, Origin, Status, Stop, Value, View};
use crate::presolve::{Halt, OpenVariables};

pub fn solve(
    mut model: Model,
    open: &OpenVariables,
    search: Search,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
) -> Result<Ending, Halt> {
    if !open.is_proved {
        return wide::solve(model, open, search, stop, listener);
    }
    if let Goal::Minimize(objective) = model.goal
        && open.is_bottomless(objective)
    {
        let target = open.confine_to_runaways(&mut model, objective)?;
        model.post(
            Constraint::Clause(vec![objective.at_most(target)]),
            Origin::Derived,
        );
        match has_solution(Some(listener), |listener| search(&model, listener)) {
            Some(true) => return Ok(Status::Unbounded.into()),
            Some(false) => _ = model.constraints.pop(),
            None => return Ok(Status::Stopped.into()),
        }
    }
    if model.outputs.iter().any(|&var| open.contains(var)) {
        return in_rings(model, open, search, listener).map(Ending::from);
    }
    log::info!(
        "unbounded variables need only range over {}..{}",
        open.floor,
        open.radius
    );
    open.confine(&mut model, |_| (open.floor, open.radius))?;
    Ok(search(&model, listener).into())
}

/// Lists the solutions outward from zero. Each ring is wider than the radius, so past an empty one
/// there are none.
fn in_rings(
    mut model: Model,
    open: &OpenVariables,
    search: Search,
    listener: &mut dyn Listener<Value>,
) -> Result<Status, Halt> {
    let (radius, outputs) = (open.radius, model.outputs.clone());
    let (mut lower, mut upper) = (open.floor, radius);
    loop {
        let range_of = |var| {
            if outputs.binary_search(&var).is_ok() {
                (lower, upper)
            } else {
                (-upper - radius, upper + radius)
            }
        };
        if let Err(halt) = open.confine(&mut model, range_of) {
            if upper == radius {
                return Err(halt);
            }
            log::warn!("any further solutions have numbers too large to list");
            return Ok(Status::Stopped);
        }
        let mut witness = Witness {
            listener: Some(listener),
            is_silent: false,
            has_solution: false,
        };
        let status = search(&model, &mut witness);
        if status != Status::Exhausted || !witness.has_solution {
            return Ok(status);
        }
        let sides = outputs
            .iter()
            .flat_map(|var| [var.positive(), var.negative()])
            .map(View::from);
        let outside = sides
            .filter(|&side| open.is_bottomless(-side))
            .map(|side| side.at_least(model.upper(side) + 1));
        model.post(Constraint::Clause(outside.collect()), Origin::Derived);
        upper = 2 * upper + radius;
        lower = -upper;
    }
}
