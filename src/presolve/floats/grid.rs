//! Replaces each float by an integer that counts steps on a grid, fine enough to lose no answer.
//!
//! With the Booleans and integers fixed, the rows describe a polyhedron whose corners are multiples of
//! one over the constants' common denominator: the *coarse* grid. Only if a row is strict is each step
//! divided further, as in Theorem 6 of the difference-logic paper. docs/floats.md has the argument.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::row::{Bounds, floats, is_bound, is_float, negation, rational, rows, to_linear};
use super::shape::{Definition, Shape};
use crate::model::{
    Constraint, Goal, INFINITY, Inequality, Literal, Model, Origin, Rational, Relation, Var,
    Variable,
};
use crate::presolve::halt::{Halt, poll};
use crate::presolve::parts::remove_marked;
use crate::presolve::postsolve::{Blend, Postsolve, Step};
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
    let shape = Shape::of(model)?;
    let mut removed = vec![false; model.constraints.len()];
    let mut equation = None;
    let mut twin_row = None;
    if let Some(
        definition @ Definition {
            floor,
            ceiling: Some(ceiling),
            ..
        },
    ) = shape.definition
    {
        if drop_implied_bounds(model, definition, &mut removed) {
            removed[ceiling] = true;
            equation = Some(floor);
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
        let mut linear =
            to_linear(row, |var| scales[var.index()]).map_err(|halt| halt.blame(*origin))?;
        if Some(index) == equation {
            linear.relation = Relation::Equal;
        }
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
        model.goal = Goal::Minimize(crate::model::View {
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
fn name_certificates(model: &mut Model) {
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

fn row_at(model: &Model, index: usize) -> &Inequality {
    match &model.constraints[index].0 {
        Constraint::Inequality(row) => row,
        _ => unreachable!("the shape names only rows"),
    }
}

/// Marks the bounds on an objective that its defining equation implies, and says whether that leaves
/// nothing to stop it on its way down.
fn drop_implied_bounds(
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
        super::row::merge(&mut substituted.terms);
        removed[index] = bounds.entail(&substituted);
        is_free &= removed[index] || factor.is_positive();
    }
    is_free
}

/// Where a bound can stop the objective short of a corner, the optimum may lie off the grid. It then
/// lies between two points that are on it, so this asks for a second solution with the same Booleans
/// and a sum that is no smaller. Postsolve takes the point between the two.
fn add_twins(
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

/// Steps in one unit of the floats and of an objective that stands for a sum, and in one coarse step.
struct Scales {
    floats: i128,
    objective: i128,
    fineness: i128,
}

impl Scales {
    fn new<'m>(
        model: &Model,
        shape: &Shape,
        rows: impl Iterator<Item = &'m Inequality> + Clone,
    ) -> Result<Self, Halt> {
        let narrow = |value: BigInt| {
            value
                .to_i128()
                .filter(|&value| value <= LIMIT)
                .ok_or_else(|| Halt::too_large(Origin::Derived))
        };
        let defined = shape.definition.map(|definition| definition.objective);
        let own_coefficient = |row: &Inequality| {
            row.terms
                .iter()
                .find(|term| Some(term.1) == defined)
                .map(|term| term.0.abs())
        };

        let mut coarse = BigInt::one();
        for row in rows.clone().filter(|row| own_coefficient(row).is_none()) {
            for number in row.terms.iter().map(|term| &term.0).chain([&row.bound]) {
                if !coarse.is_multiple_of(number.denom()) {
                    coarse = narrow(coarse.lcm(number.denom()))?.into();
                }
            }
        }
        // `x + y = 1` with `x = y` has a corner at one half, and so has `x - y = y - x + 1`.
        coarse <<= u32::from(shape.has_sums) + u32::from(shape.has_gaps);

        // What one step of each variable adds to the objective.
        let (mut gains, mut objective) = (Vec::new(), BigInt::one());
        for row in rows.clone() {
            let Some(own) = own_coefficient(row) else {
                continue;
            };
            objective = objective.lcm((&row.bound / &own).denom());
            for (coefficient, var) in row.terms.iter().filter(|term| Some(term.1) != defined) {
                let mut gain = coefficient.abs() / &own;
                if is_float(model, *var) {
                    gain /= &coarse;
                    gains.push(gain.clone());
                }
                objective = narrow(objective.lcm(gain.denom()))?.into();
            }
        }

        let count = model
            .variables
            .iter()
            .filter(|&&variable| variable == Variable::RATIONAL)
            .count();
        let moves = rows.filter(|row| row.strict).count().min(count);
        let mut fineness = BigInt::one();
        if moves > 0 {
            let gain = (gains.into_iter().sum::<Rational>() * &objective)
                .to_integer()
                .max(BigInt::one());
            let needed = 2 * moves * (1 + usize::from(shape.has_gaps)) * gain + 4;
            // A power of ten keeps decimal models decimal.
            while fineness < needed {
                fineness *= 10;
            }
        }
        Ok(Self {
            floats: narrow(coarse * &fineness)?,
            objective: narrow(objective * &fineness)?,
            fineness: narrow(fineness)?,
        })
    }
}
