//! Sweeps over the constraints, rewriting each in the light of the bounds and aliases found so far.
//!
//! The sweeps run forwards and backwards in turn, and need no occurrence lists. Their number is
//! limited; what would take many of them, bounds along chains and cycles of differences, is left to
//! one shortest-path pass.

mod arithmetic;
mod equivalences;
mod globals;
mod linear;
mod paths;
mod store;

use super::halt::{Halt, poll};
use super::parts::{as_precedence, condition, remove_marked};
use super::{Presolved, floats};
use crate::model::{Constraint, Literal, Origin, Part};
use crate::tuning::{FEWEST_SWEEPS, MOST_SWEEPS, SWEEP_VISITS};
use store::Store;

/// What becomes of a constraint.
enum Verdict {
    Keep,
    /// It is entailed, or the store now says the same.
    Drop,
    Become(Constraint),
}

impl Verdict {
    fn clause(literals: impl Into<Vec<Literal>>) -> Self {
        Self::Become(Constraint::Clause(literals.into()))
    }
}

/// Afterwards no constraint mentions a substituted variable, and clauses and sums are sorted.
pub fn run(presolved: &mut Presolved) -> Result<(), Halt> {
    let Presolved {
        model,
        postsolve,
        stop,
        ..
    } = presolved;
    if model
        .variables
        .iter()
        .any(|variable| variable.lower > variable.upper)
    {
        return Err(Halt::Infeasible);
    }
    let mut constraints = std::mem::take(&mut model.constraints);
    let mut store = Store::new(model, &constraints, postsolve, stop);
    let sweeps = (SWEEP_VISITS / constraints.len().max(1)).clamp(FEWEST_SWEEPS, MOST_SWEEPS);
    let mut is_settled = false;
    for round in 0..sweeps {
        store.ignores_small_steps = round >= FEWEST_SWEEPS;
        sweep(&mut store, &mut constraints, round % 2 == 1)?;
        if round == 0 || store.has_changed {
            paths::propagate(&mut store, &constraints)?;
        }
        equivalences::merge(&mut store, &constraints)?;
        is_settled = !std::mem::take(&mut store.has_changed);
        if is_settled {
            break;
        }
    }
    if !is_settled {
        store.may_substitute = false;
        sweep(&mut store, &mut constraints, false)?;
    }
    store.rewrite_goal_and_annotations();
    model.constraints = constraints;
    Ok(())
}

fn sweep(
    store: &mut Store<'_>,
    constraints: &mut Vec<(Constraint, Origin)>,
    backwards: bool,
) -> Result<(), Halt> {
    store.equalities.clear();
    let count = constraints.len();
    let mut dropped = vec![false; count];
    let mut step = 0;
    while step < constraints.len() {
        poll(store.stop)?;
        let index = if backwards && step < count {
            count - 1 - step
        } else {
            step
        };
        let (constraint, origin) = &mut constraints[index];
        let origin = *origin;
        dropped[index] = !settle(store, constraint).map_err(|halt| halt.blame(origin))?;
        if !store.posted.is_empty() {
            constraints.extend(
                store
                    .posted
                    .drain(..)
                    .map(|constraint| (constraint, origin)),
            );
            dropped.resize(constraints.len(), false);
        }
        step += 1;
    }
    remove_marked(constraints, &dropped);
    Ok(())
}

/// Rewrites a constraint until it keeps its kind, and says whether it is still needed.
fn settle(store: &mut Store<'_>, constraint: &mut Constraint) -> Result<bool, Halt> {
    let arc = |constraint: &Constraint| {
        as_precedence(constraint).map(|difference| (difference.x, difference.y))
    };
    let earlier_arc = arc(constraint);
    loop {
        match rewrite(store, constraint)? {
            Verdict::Keep => {
                store.has_changed |= arc(constraint) != earlier_arc;
                return Ok(true);
            }
            Verdict::Drop => return Ok(false),
            Verdict::Become(other) => *constraint = other,
        }
    }
}

fn rewrite(store: &mut Store<'_>, constraint: &mut Constraint) -> Result<Verdict, Halt> {
    constraint.for_each_part(|part| match part {
        Part::Literal(literal) => *literal = store.literal(*literal),
        Part::View(view) => *view = store.view(*view),
        Part::Var(_) => {}
    });
    if condition(constraint) == Some(Literal::FALSE) {
        return Ok(Verdict::Drop);
    }
    match constraint {
        Constraint::Clause(literals) => clause(store, literals),
        Constraint::Difference(difference) => Ok(linear::difference(store, difference)),
        Constraint::Linear(linear) => linear::linear(store, linear),
        Constraint::Inequality(row) => {
            floats::substitute_integers(row, |var| store.view(var));
            Ok(floats::normalize(store.model, row).map_or(Verdict::Keep, Verdict::Become))
        }
        Constraint::IsZero { literal, view } => globals::is_zero(store, *literal, **view),
        Constraint::Member { view, ranges } => globals::member(store, *view, ranges),
        Constraint::Maximum { result, arguments } => globals::maximum(store, *result, arguments),
        Constraint::Arithmetic { operator, views } => {
            arithmetic::rewrite(store, *operator, **views)
        }
        Constraint::Element {
            index,
            array,
            result,
        } => globals::element(store, **index, array, **result),
        Constraint::AllDifferent(views) => globals::all_different(store, views),
        Constraint::Table { views, rows } => globals::table(store, views, rows),
        Constraint::Circuit(views) | Constraint::Subcircuit(views) => {
            let last = views.len() as i128 - 1;
            views
                .iter()
                .try_for_each(|&view| store.confine(view, 0, last))?;
            Ok(Verdict::Keep)
        }
        Constraint::Disjunctive(machine) => {
            machine.tasks.retain(|task| task.present != Literal::FALSE);
            Ok(if machine.tasks.len() < 2 {
                Verdict::Drop
            } else {
                Verdict::Keep
            })
        }
        Constraint::Rectangles(rectangles) => Ok(globals::rectangles(rectangles)),
        Constraint::Cumulative(resource) => Ok(globals::cumulative(store, resource)),
        Constraint::Piecewise { function, views } => globals::piecewise(store, function, **views),
        _ => Ok(Verdict::Keep),
    }
}

fn clause(store: &mut Store<'_>, literals: &mut Vec<Literal>) -> Result<Verdict, Halt> {
    if literals.contains(&Literal::TRUE) {
        return Ok(Verdict::Drop);
    }
    literals.retain(|&literal| literal != Literal::FALSE);
    literals.sort_unstable();
    // Of two bounds on one side of a variable, the later is the weaker.
    literals.dedup_by(|later, earlier| {
        let same = later.var == earlier.var;
        if same {
            *earlier = *later;
        }
        same
    });
    if literals
        .windows(2)
        .any(|pair| pair[0].var == -pair[1].var && pair[0].bound + pair[1].bound >= -1)
    {
        return Ok(Verdict::Drop);
    }
    match literals[..] {
        [] => Err(Halt::Infeasible),
        [unit] => store.require(unit).map(|()| Verdict::Drop),
        _ => Ok(Verdict::Keep),
    }
}
