//! Solves median-closed constraints over the rationals, exactly and without backtracking.
//!
//! Bodirsky and Mamino, "A Polynomial-Time Algorithm for Median-Closed Semilinear Constraints". These are
//! the conjunctions of bends, which include all inequalities on two variables and all disjunctions of two
//! bounds. Each variable takes O(log m) calls of PROPAGATE and one elimination. As printed, PROPAGATE
//! stops too early and gives wrong answers; the repaired one terminates, but its polynomial bound is
//! unproved, and only tested on hostile families.

pub(super) mod bend;
mod eliminate;
mod propagate;

use super::objective::{Objective, Optimum};
use crate::algorithms::Decision;
use crate::exact::{Limit, Number};
use crate::formula::Formula;
use crate::model::{Abort, Budget};
use crate::tuning::MEDIAN_GUESSES;
use bend::{Bend, Side};
use propagate::{Failure, System};

pub fn decide(formula: &Formula, budget: &mut Budget) -> Decision {
    decide_with(formula, MEDIAN_GUESSES, budget)
}

/// With no guesses this is Figure 9 alone.
pub(super) fn decide_with(formula: &Formula, guesses: usize, budget: &mut Budget) -> Decision {
    let system = System::new(formula.points(), bends(formula), budget);
    let limits =
        unless_unsatisfiable(system.and_then(|system| eliminate::solve(system, guesses, budget)))?;
    limits
        .map(|limits| realise(formula, &limits, budget))
        .transpose()
}

/// Minimises over a satisfiable formula, or at least over `cell`, a part of it without disjunctions.
///
/// Elimination loses optima, so the objective is settled first: it is asked to take its lower bound,
/// and each refusal raises that bound by the residue of a handcuff.
pub fn minimise(
    formula: &Formula,
    cell: &Formula,
    objective: Objective,
    budget: &mut Budget,
) -> Result<Option<Optimum>, Abort> {
    let side = 2 * objective.point + usize::from(objective.sign < 0);
    let outcome = (|| {
        let mut system = System::new(formula.points(), bends(formula), budget)?;
        let is_global = system.lower(side).is_some();
        if !is_global {
            if has_falling_ray(cell, side, budget)? {
                return Ok(None);
            }
            system = System::new(cell.points(), bends(cell), budget)?;
        }
        let least = settle(&mut system, side, budget)?;
        let solution = realise(
            formula,
            &eliminate::solve(system, MEDIAN_GUESSES, budget)?,
            budget,
        )?;
        Ok(Some(Optimum {
            is_attained: least.epsilons.is_zero(),
            value: least.real,
            is_global,
            solution,
        }))
    })();
    Ok(unless_unsatisfiable(outcome)?.expect("the formula has a solution"))
}

/// Fixes a side that is bounded below at its least value.
fn settle(system: &mut System, side: Side, budget: &mut Budget) -> Result<Limit, Failure> {
    let mut depth = Number::from(-2);
    loop {
        match system.lower(side) {
            Some(lower) if system.assume(side, &lower, budget)? => return Ok(lower),
            Some(_) => {}
            None => {
                system.assume(side, &depth.clone().into(), budget)?;
                depth = -(&depth * &depth);
            }
        }
    }
}

/// Whether a side can fall without limit: whether it can be negative once all constants are 0.
fn has_falling_ray(cell: &Formula, side: Side, budget: &mut Budget) -> Result<bool, Abort> {
    let homogeneous = bends(cell).map(|mut bend| {
        bend.floor
            .iter_mut()
            .chain(bend.ramp.iter_mut().map(|ramp| &mut ramp.offset))
            .for_each(|limit| *limit = Limit::default());
        bend
    });
    let answer = System::new(cell.points(), homogeneous, budget)
        .and_then(|mut system| system.assume(side, &Number::NEG_ONE.into(), budget));
    Ok(unless_unsatisfiable(answer)? == Some(true))
}

fn bends(formula: &Formula) -> impl Iterator<Item = Bend> {
    formula
        .clauses
        .iter()
        .flat_map(|clause| bend::bends(clause, formula.scale))
}

fn unless_unsatisfiable<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Abort> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Failure::Unsatisfiable) => Ok(None),
        Err(Failure::Abort(abort)) => Err(abort),
    }
}

/// Gives ε a value small enough for every clause, and no smaller than it takes, so that it shows in print.
fn realise(formula: &Formula, limits: &[Limit], budget: &mut Budget) -> Result<Vec<Number>, Abort> {
    let is_real = limits.iter().all(|limit| limit.epsilons.is_zero());
    let mut epsilon = Number::ONE;
    let mut values: Vec<_> = limits.iter().map(|limit| limit.at(&epsilon)).collect();
    let mut is_settled = is_real;
    while !std::mem::replace(&mut is_settled, true) {
        for clause in &formula.clauses {
            budget.spend(32)?;
            while !clause.holds(&values, formula.scale) {
                budget.spend(32)?;
                epsilon /= Number::from(2);
                clause
                    .scope()
                    .into_iter()
                    .for_each(|point| values[point] = limits[point].at(&epsilon));
                is_settled = false;
            }
            if !is_settled {
                break;
            }
        }
        values = limits.iter().map(|limit| limit.at(&epsilon)).collect();
    }
    Ok(values)
}
