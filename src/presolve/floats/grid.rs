//! Replaces each float by an integer that counts steps on a grid, fine enough to lose no answer.
//!
//! With the Booleans and integers fixed, the rows describe a polyhedron whose corners are multiples of
//! one over the constants' common denominator: the *coarse* grid. Only if a row is strict is each step
//! divided further, as in Theorem 6 of the difference-logic paper. docs/floats-proofs.md has the argument.

use rustc_hash::FxHashSet;

use super::objective::{add_twins, define_in_postsolve, drop_implied_bounds};
use super::row::{is_bound, is_float, negation, rational, rows, to_linear};
use super::scales::Scales;
use super::shape::{Definition, Shape};
use crate::model::{
    Constraint, Goal, INFINITY, Inequality, Literal, Model, Origin, Rational, Var, Variable, View,
};
use crate::presolve::halt::{Halt, poll};
use crate::presolve::parts::remove_marked;
use crate::presolve::postsolve::Step;
use crate::presolve::{LIMIT, Presolved, Source};

/// How to read the integer model's objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    /// Steps in one unit of a float objective.
    scale: Option<i128>,
    /// Steps in one coarse step.
    fineness: i128,
    /// A bound that was too far away to be put on the grid, and that no solution on it can violate.
    remote_bound: Option<Origin>,
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            scale: None,
            fineness: 1,
            remote_bound: None,
        }
    }
}

impl Grid {
    /// What a lower bound on the integer objective proves of a float objective. For the integer
    /// optimum, this is the infimum.
    pub fn float_bound(&self, lower: i128) -> Option<Rational> {
        Some(rational(lower - lower.rem_euclid(self.fineness)) / rational(self.scale?))
    }

    /// Whether a solution attains the infimum, given the integer optimum.
    pub fn attains(&self, optimum: i128) -> bool {
        self.scale.is_none() || optimum % self.fineness == 0
    }

    /// Fails if an objective that falls without limit on the grid might only be heading for a remote bound.
    pub fn confirm_unbounded(&self) -> Result<(), Halt> {
        self.remote_bound
            .map_or(Ok(()), |origin| Err(Halt::too_large(origin)))
    }
}

pub fn put_on_grid(presolved: &mut Presolved) -> Result<Grid, Halt> {
    let Presolved {
        model,
        postsolve,
        sources,
        stop,
        ..
    } = presolved;
    name_certificates(model);
    let shape = Shape::of(model).ok_or_else(|| Halt::too_large(Origin::Derived))?;
    let mut removed = vec![false; model.constraints.len()];
    let mut twin_row = None;
    if let Some(
        definition @ Definition {
            ceiling: Some(ceiling),
            ..
        },
    ) = shape.definition
    {
        if drop_implied_bounds(model, definition, &mut removed) {
            removed[ceiling] = true;
            define_in_postsolve(model, postsolve, definition);
        } else {
            add_twins(model, postsolve, definition, &removed);
            twin_row = Some(ceiling);
        }
    }
    removed.resize(model.constraints.len(), false);

    let live = rows(model)
        .filter(|(index, _)| !removed[*index] && Some(*index) != twin_row)
        .map(|(_, row)| row);
    let Scales {
        floats: float_scale,
        objective: objective_scale,
        fineness,
    } = Scales::new(model, &shape, live)?;
    let defined = shape.definition.map(|definition| definition.objective);
    let scale_of = |var: Var| {
        if Some(var) == defined {
            objective_scale
        } else {
            float_scale
        }
    };
    let factors: Vec<(Var, i128)> = (0..model.variables.len())
        .map(Var::new)
        .filter(|&var| is_float(model, var))
        .map(|var| (var, scale_of(var)))
        .collect();
    let mut scales = vec![1; model.variables.len()];
    sources.resize(scales.len(), Source::FRESH);
    for &(var, scale) in &factors {
        scales[var.index()] = scale;
        sources[var.index()].scale = scale;
    }
    log::info!("{} floats on a grid of 1/{float_scale}", factors.len());

    let mut grid = Grid {
        fineness,
        ..Grid::default()
    };
    for (index, (constraint, origin)) in model
        .constraints
        .iter_mut()
        .enumerate()
        .filter(|(index, _)| !removed[*index])
        .collect::<Vec<_>>()
    {
        poll(stop)?;
        let Constraint::Inequality(row) = constraint else {
            continue;
        };
        if is_bound(row) && &row.bound * rational(scales[row.terms[0].1.index()]) > rational(LIMIT)
        {
            grid.remote_bound = Some(*origin);
            removed[index] = true;
            continue;
        }
        let linear =
            to_linear(row, |var| scales[var.index()]).map_err(|halt| halt.blame(*origin))?;
        *constraint = Constraint::Linear(Box::new(linear));
    }
    remove_marked(&mut model.constraints, &removed);

    if let Goal::Minimize(objective) = model.goal
        && is_float(model, objective.var.var())
    {
        let scale = scales[objective.var.var().index()];
        let offset = objective
            .offset
            .checked_mul(scale)
            .filter(|offset| offset.abs() <= LIMIT);
        let offset = offset.ok_or_else(|| Halt::too_large(Origin::Derived))?;
        model.goal = Goal::Minimize(View {
            offset,
            ..objective
        });
        grid.scale = Some(scale);
    }
    for (view, value) in &mut model.strategy.warm_start {
        *value =
            ((&*value - rational(view.offset)) * rational(scales[view.var.var().index()])).round();
        view.offset = 0;
    }
    factors
        .iter()
        .for_each(|(var, _)| model.variables[var.index()] = Variable::integer(-INFINITY, INFINITY));
    postsolve.push(Step::Unscale(factors));
    Ok(grid)
}

/// Floats have too many solutions to list, so two differ only if they disagree on some comparison.
/// Puts a Boolean for each comparison in the place of the floats among the outputs.
pub fn name_certificates(model: &mut Model) {
    let (floats, integers): (Vec<Var>, Vec<Var>) =
        model.outputs.iter().partition(|&&var| is_float(model, var));
    model.outputs = integers;
    if floats.is_empty() {
        return;
    }
    let mut seen = FxHashSet::default();
    let comparisons: Vec<(Inequality, Origin)> = rows(model)
        .filter(|(_, row)| row.condition != Literal::TRUE)
        .map(|(index, row)| {
            let weak = if row.strict {
                negation(row)
            } else {
                row.clone()
            };
            (
                Inequality {
                    condition: Literal::TRUE,
                    ..weak
                },
                model.constraints[index].1,
            )
        })
        .filter(|(row, _)| seen.insert(row.clone()))
        .collect();
    for (mut row, origin) in comparisons {
        row.condition = model.add_boolean();
        model.outputs.push(row.condition.var.var());
        model.post(Constraint::Inequality(Box::new(negation(&row))), origin);
        model.post(Constraint::Inequality(Box::new(row)), origin);
    }
}
