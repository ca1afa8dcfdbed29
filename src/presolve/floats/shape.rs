//! Checks that the floats are in a language whose corners lie on a grid, and finds what that grid needs.
//!
//! Apart from any terms on integers, a row may hold one float, or the difference or the sum of two. A
//! *gap* is a float that is compared only with constants and with one difference, as in `abs(x - y)`.
//! Or else the floats are flows in a network. The objective may stand for any sum.

use num_traits::{One, Signed};
use rustc_hash::FxHashSet;

use super::row::{floats, is_float, opposite, rows};
use crate::model::{Goal, Grouped, Inequality, Literal, Model, Var};
use crate::tuning::{MOST_CONSTRAINTS_FOR_SIMPLEX_TURNS, NARROWEST_SLOW_DOMAIN};

/// How well a grid suits the floats of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GridFit {
    /// They are in differences, on which the search is at its best.
    Fast,
    /// It is exact, but sums on a fine grid can take the search far longer than the simplex.
    Slow,
    /// No grid holds the corners.
    Outside,
}

impl GridFit {
    pub fn of(model: &Model) -> Self {
        let is_wide_integer = |var: Var| {
            !is_float(model, var) && model.upper(var) - model.lower(var) >= NARROWEST_SLOW_DOMAIN
        };
        let mut terms = rows(model).flat_map(|(_, row)| &row.terms);
        match Shape::of(model) {
            None => Self::Outside,
            Some(shape) if shape.has_sums || shape.has_gaps || shape.definition.is_some() => {
                Self::Slow
            }
            Some(_) if terms.any(|term| is_wide_integer(term.1)) => Self::Slow,
            Some(_) => Self::Fast,
        }
    }
}

/// What a model that fits a grid has, besides differences.
#[derive(Default)]
pub struct Shape {
    pub has_sums: bool,
    pub has_gaps: bool,
    pub definition: Option<Definition>,
}

/// The rows that tie the objective to a sum, by their positions among the constraints.
#[derive(Clone, Copy)]
pub struct Definition {
    pub objective: Var,
    /// The minimised view is at least the sum.
    pub floor: usize,
    /// It is also at most the sum.
    pub ceiling: Option<usize>,
}

impl Shape {
    /// Expects normalised rows.
    pub fn of(model: &Model) -> Option<Self> {
        let ties: Vec<(usize, &Inequality)> = rows(model)
            .filter(|(_, row)| floats(model, &row.terms).count() > 1)
            .collect();
        let is_plain = |row: &Inequality| {
            floats(model, &row.terms).count() == 2
                && floats(model, &row.terms).all(|term| term.0.abs().is_one())
        };
        let by_var = ties
            .iter()
            .flat_map(|&tie| floats(model, &tie.1.terms).map(move |term| (term.1.index(), tie)));
        let ties_of = Grouped::new(model.variables.len(), by_var);

        let mut shape = Self::default();
        let mut is_accepted = vec![false; model.constraints.len()];
        if let Goal::Minimize(objective) = model.goal
            && is_float(model, objective.var.var())
            && !ties_of[objective.var.var().index()]
                .iter()
                .all(|tie| is_plain(tie.1))
        {
            shape.definition = definition(objective.var, &ties_of[objective.var.var().index()]);
            if let Some(definition) = shape.definition {
                definition
                    .ceiling
                    .into_iter()
                    .chain([definition.floor])
                    .for_each(|index| is_accepted[index] = true);
            }
        }

        // A gap is none of another gap's two ends. MiniZinc declares its own names last.
        let (mut is_gap, mut is_end) = (
            vec![false; model.variables.len()],
            vec![false; model.variables.len()],
        );
        for var in (0..model.variables.len()).rev().map(Var::new) {
            let own: Vec<_> = ties_of[var.index()]
                .iter()
                .filter(|tie| !is_accepted[tie.0])
                .collect();
            let mut ends = own.iter().map(|tie| ends_of_gap(model, tie.1, var));
            if let Some(Some(first)) = ends.next()
                && ends.all(|other| other == Some(first))
                && !is_end[var.index()]
                && first.iter().all(|end| !is_gap[end.index()])
            {
                shape.has_gaps = true;
                is_gap[var.index()] = true;
                first.iter().for_each(|end| is_end[end.index()] = true);
                own.iter().for_each(|tie| is_accepted[tie.0] = true);
            }
        }

        let rest = ties
            .iter()
            .filter(|tie| !is_accepted[tie.0])
            .map(|tie| tie.1);
        if !rest.clone().all(is_plain) {
            shape.has_sums = true;
            return (!shape.has_gaps && suits_grid(model) && is_network(model, rest))
                .then_some(shape);
        }
        for row in rest {
            shape.has_sums |= floats(model, &row.terms)
                .filter(|term| term.0.is_negative())
                .count()
                != 1;
        }
        Some(shape)
    }
}

/// Flows gain from a grid only by the cuts on their integers. The simplex must still get its turns,
/// and the argument for strict rows does not cover flows.
fn suits_grid(model: &Model) -> bool {
    let mut terms = rows(model).flat_map(|(_, row)| &row.terms);
    model.constraints.len() <= MOST_CONSTRAINTS_FOR_SIMPLEX_TURNS
        && rows(model).all(|(_, row)| !row.strict)
        && terms.any(|term| !is_float(model, term.1))
}

/// Whether each float is in at most two distinct sums, with a coefficient of 1 or -1. That is a
/// bidirected network, whose corners are half-integral (Edmonds and Johnson).
fn is_network<'m>(model: &Model, rows: impl Iterator<Item = &'m Inequality>) -> bool {
    let (mut sums, mut uses) = (FxHashSet::default(), vec![0; model.variables.len()]);
    for row in rows {
        let terms = Vec::from_iter(floats(model, &row.terms));
        let sum = terms.iter().map(|term| (term.1, term.0 == terms[0].0));
        if sums.insert(Vec::from_iter(sum)) {
            terms.iter().for_each(|term| uses[term.1.index()] += 1);
        }
        if terms
            .iter()
            .any(|term| uses[term.1.index()] > 2 || !term.0.abs().is_one())
        {
            return false;
        }
    }
    true
}

fn definition(
    objective: crate::model::SignedVar,
    ties: &[(usize, &Inequality)],
) -> Option<Definition> {
    let is_floor = |row: &Inequality| {
        row.condition == Literal::TRUE
            && row.terms.iter().any(|term| {
                term.1 == objective.var() && term.0.is_negative() != objective.is_negated()
            })
    };
    let &(floor, row) = ties.iter().find(|tie| is_floor(tie.1))?;
    let ceiling = match *ties {
        [_] => None,
        [a, b] if !row.strict && *a.1 == opposite(b.1) => {
            Some(if a.0 == floor { b.0 } else { a.0 })
        }
        _ => return None,
    };
    Some(Definition {
        objective: objective.var(),
        floor,
        ceiling,
    })
}

/// The `x` and `y` of a row that compares `gap` with `x - y` or `y - x`.
fn ends_of_gap(model: &Model, row: &Inequality, gap: Var) -> Option<[Var; 2]> {
    let mut others = floats(model, &row.terms).filter(|term| term.1 != gap);
    let (x, y) = (others.next()?, others.next()?);
    let is_unit = floats(model, &row.terms).all(|term| term.0.abs().is_one());
    (is_unit && others.next().is_none() && x.0 == -&y.0).then_some([x.1, y.1])
}
