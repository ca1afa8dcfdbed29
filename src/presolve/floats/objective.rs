//! An objective that equals a sum of floats, and the bounds that it was declared with.

use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::row::{Bounds, floats, is_float, rows};
use super::shape::Definition;
use crate::model::{Constraint, Inequality, Model, Var, Variable};
use crate::presolve::postsolve::{Blend, Postsolve, Step};

fn row_at(model: &Model, index: usize) -> &Inequality {
    match &model.constraints[index].0 {
        Constraint::Inequality(row) => row,
        _ => unreachable!("the shape names only rows"),
    }
}

/// Marks the bounds on an objective that its defining equation implies, and says whether that leaves
/// nothing to stop it on its way down.
pub fn drop_implied_bounds(
    model: &Model,
    Definition {
        objective, floor, ..
    }: Definition,
    removed: &mut [bool],
) -> bool {
    let bounds = Bounds::new(model);
    let equation = row_at(model, floor);
    let coefficient_in = |row: &Inequality| {
        row.terms
            .iter()
            .find(|term| term.1 == objective)
            .map(|term| term.0.clone())
    };
    let Some(own) = coefficient_in(equation) else {
        return true;
    };
    let mut is_free = true;
    for (index, row) in rows(model).filter(|(_, row)| floats(model, &row.terms).count() == 1) {
        let Some(coefficient) = coefficient_in(row) else {
            continue;
        };
        let factor = -coefficient / &own;
        let mut substituted = row.clone();
        substituted.terms.extend(
            equation
                .terms
                .iter()
                .map(|(coefficient, var)| (coefficient * &factor, *var)),
        );
        substituted.bound += &equation.bound * &factor;
        Inequality::merge(&mut substituted.terms);
        removed[index] = bounds.entail(&substituted);
        is_free &= removed[index] || factor.is_positive();
    }
    is_free
}

/// The search needs the objective only to be no less than its sum. An equation with large weights would
/// be a knapsack for it, so postsolve gives the objective the sum's value.
pub fn define_in_postsolve(model: &Model, postsolve: &mut Postsolve, definition: Definition) {
    let row = row_at(model, definition.floor);
    let (own, mut terms): (Vec<_>, Vec<_>) = row
        .terms
        .iter()
        .cloned()
        .partition(|term| term.1 == definition.objective);
    let own = &own[0].0;
    terms.iter_mut().for_each(|term| term.0 /= -own);
    postsolve.push(Step::Define(
        definition.objective,
        Box::new((terms, &row.bound / own)),
    ));
}

/// Where a bound can stop the objective short of a corner, the optimum may lie off the grid. It then
/// lies between two points that are on it, so this asks for a second solution with the same Booleans
/// and a sum that is no smaller. Postsolve takes the point between the two.
pub fn add_twins(
    model: &mut Model,
    postsolve: &mut Postsolve,
    definition: Definition,
    removed: &[bool],
) {
    let Definition {
        objective,
        floor,
        ceiling,
    } = definition;
    let originals: Vec<Var> = (0..model.variables.len())
        .map(Var::new)
        .filter(|&var| is_float(model, var) && var != objective)
        .collect();
    let twins: Vec<(Var, Var)> = originals
        .into_iter()
        .map(|var| (var, model.add_variable(Variable::RATIONAL)))
        .collect();
    let twin_of: FxHashMap<Var, Var> = twins.iter().copied().collect();
    let copies: Vec<(usize, Inequality)> = rows(model)
        .filter(|&(index, row)| {
            !removed[index]
                && index != floor
                && row.terms.iter().any(|term| twin_of.contains_key(&term.1))
        })
        .map(|(index, row)| {
            let terms = row
                .terms
                .iter()
                .map(|(coefficient, var)| (coefficient.clone(), *twin_of.get(var).unwrap_or(var)));
            (
                index,
                Inequality {
                    terms: terms.collect(),
                    ..row.clone()
                },
            )
        })
        .collect();
    for (index, copy) in copies {
        let copy = Constraint::Inequality(Box::new(copy));
        if Some(index) == ceiling {
            model.constraints[index].0 = copy;
        } else {
            model.post(copy, model.constraints[index].1);
        }
    }
    let equation = row_at(model, floor);
    postsolve.push(Step::Blend(Box::new(Blend {
        twins,
        terms: equation.terms.clone(),
        target: equation.bound.clone(),
    })));
}
