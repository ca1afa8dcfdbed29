//! Runs a search, which needs finite bounds, on a model with unbounded integers.
//!
//! Where the theory gives ranges, every status is proved. The other models go to [`super::wide`].

use std::ops::ControlFlow;

use super::{Ending, wide};
use crate::model::{Constraint, Goal, Listener, Model, Origin, Status, Stop, Value, View};
use crate::presolve::{Halt, OpenVariables};

/// Solves a model whose integers are bounded.
pub type Search<'a> = &'a mut dyn FnMut(&Model, &mut dyn Listener<Value>) -> Status;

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

/// Whether a search finds a solution, unless it is stopped. The listener hears only its pauses.
pub fn has_solution(
    listener: Option<&mut dyn Listener<Value>>,
    search: impl FnOnce(&mut dyn Listener<Value>) -> Status,
) -> Option<bool> {
    let mut witness = Witness {
        listener,
        is_silent: true,
        has_solution: false,
    };
    let status = search(&mut witness);
    (witness.has_solution || status == Status::Exhausted).then_some(witness.has_solution)
}

/// Notes whether there is a solution.
struct Witness<'a, 'l> {
    listener: Option<&'a mut (dyn Listener<Value> + 'l)>,
    /// Whether it keeps solutions to itself, and ends the search at the first.
    is_silent: bool,
    has_solution: bool,
}

impl Listener<Value> for Witness<'_, '_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.has_solution = true;
        match &mut self.listener {
            Some(listener) if !self.is_silent => listener.solution(values),
            _ => ControlFlow::Break(()),
        }
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        if let Some(listener) = self.listener.as_mut().filter(|_| !self.is_silent) {
            listener.statistic(name, value);
        }
    }

    fn pause(&mut self, ticks: u64) -> ControlFlow<()> {
        let listener = self.listener.as_mut();
        listener.map_or(ControlFlow::Continue(()), |listener| listener.pause(ticks))
    }
}
