//! Adds the differences that sums, maxima and elements imply.
//!
//! A cycle through such a constraint then lies in the difference graph, where it is refuted at once
//! and not by pushing bounds round it.

use rustc_hash::FxHashMap;

use crate::model::{
    Constraint, Difference, Grouped, Linear, Literal, Model, Origin, Relation, Var, View,
};
use crate::presolve::LIMIT;
use crate::presolve::parts::{as_precedence, is_boolean, is_mentioned_once};
use crate::presolve::sums::least_sum;

/// A sum with more terms than this, Booleans apart, says too little about any two of them.
const MOST_TERMS: usize = 4;

/// How many of a branch's own differences are compared with those of the other branches.
const MOST_ARCS: usize = 16;

/// Says whether it added any.
pub fn run(model: &mut Model) -> bool {
    let count = model.constraints.len();
    // No cycle passes through an objective that only its sum mentions, and `Ranges` needs it left so.
    let total = model
        .goal
        .objective()
        .map(|view| view.var.var())
        .filter(|&var| is_mentioned_once(model, var));
    post_all(model, |model, constraint, found| match constraint {
        Constraint::Linear(linear) if linear.terms.iter().all(|term| Some(term.1) != total) => {
            let directions: &[i128] = match linear.relation {
                Relation::AtMost => &[1],
                Relation::Equal => &[1, -1],
                Relation::NotEqual => &[],
            };
            found.extend(
                directions
                    .iter()
                    .filter_map(|&direction| from_sum(model, linear, direction)),
            );
        }
        Constraint::Maximum { result, arguments } => {
            found.extend(
                arguments
                    .iter()
                    .filter_map(|&argument| at_most(argument, *result)),
            );
        }
        _ => {}
    });

    let is_choice = |(constraint, _): &(Constraint, Origin)| {
        matches!(
            constraint,
            Constraint::Maximum { .. } | Constraint::Element { .. }
        )
    };
    if model.constraints.iter().any(is_choice) {
        let ceilings = ceilings(model);
        post_all(model, |model, constraint, found| match constraint {
            Constraint::Maximum { result, arguments } => {
                found.extend(from_branches(&ceilings, *result, arguments.iter().copied()));
            }
            Constraint::Element {
                index,
                array,
                result,
            } if array.iter().any(|entry| entry.var.var() != Var::ZERO) => {
                let reachable = model.lower(**index)..=model.upper(**index);
                let branches = array
                    .iter()
                    .zip(0..)
                    .filter(|(_, position)| reachable.contains(position))
                    .map(|entry| *entry.0);
                found.extend(from_branches(&ceilings, **result, branches.clone()));
                found.extend(from_branches(
                    &ceilings,
                    -**result,
                    branches.map(|branch| -branch),
                ));
            }
            _ => {}
        });
    }
    let lifted = model.constraints.len() - count;
    if lifted > 0 {
        log::info!("{lifted} differences lifted from sums, maxima and elements");
    }
    lifted > 0
}

fn post_all(model: &mut Model, lift: impl Fn(&Model, &Constraint, &mut Vec<Difference>)) {
    let mut found = Vec::new();
    for index in 0..model.constraints.len() {
        let (constraint, origin) = &model.constraints[index];
        let origin = *origin;
        lift(model, constraint, &mut found);
        for difference in found.drain(..) {
            let Difference { x, y, bound, .. } = difference;
            let is_news = model.upper(x) - model.lower(y) > bound;
            if is_news && bound.abs() <= LIMIT && !is_boolean(model, x) && !is_boolean(model, y) {
                model.post(Constraint::Difference(difference), origin);
            }
        }
    }
}

/// `a <= b`, if that is a difference of two variables.
fn at_most(a: View, b: View) -> Option<Difference> {
    let (x, y) = (a.var.var(), b.var.var());
    if a.var.is_negated() != b.var.is_negated() || x == y || x == Var::ZERO || y == Var::ZERO {
        return None;
    }
    let (x, y) = if a.var.is_negated() { (y, x) } else { (x, y) };
    Some(Difference {
        condition: Literal::TRUE,
        x,
        y,
        bound: b.offset - a.offset,
    })
}

/// What `direction * sum <= direction * bound` says of its two widest opposite terms, such as a
/// task's start and end, when the others are at their least.
fn from_sum(model: &Model, linear: &Linear, direction: i128) -> Option<Difference> {
    let wide = linear
        .terms
        .iter()
        .filter(|term| !is_boolean(model, term.1));
    if linear.terms.len() < 3 || wide.clone().count() > MOST_TERMS {
        return None;
    }
    let widest = |sign: i128| {
        let side = wide
            .clone()
            .filter(|term| term.0.signum() == sign * direction);
        side.rev()
            .max_by_key(|term| model.upper(term.1) - model.lower(term.1))
            .copied()
    };
    let ((a, x), (b, y)) = (widest(1)?, widest(-1)?);
    if a != -b {
        return None;
    }
    let others = linear
        .terms
        .iter()
        .filter(|term| term.1 != x && term.1 != y);
    let others: Vec<_> = others
        .map(|&(coefficient, var)| (direction * coefficient, var))
        .collect();
    let slack = (direction * linear.bound).checked_sub(least_sum(model, &others)?)?;
    Some(Difference {
        condition: linear.condition,
        x,
        y,
        bound: slack.div_euclid(a.abs()).max(-LIMIT),
    })
}

/// For each signed variable, the views that a difference puts at or above it.
fn ceilings(model: &Model) -> Grouped<View> {
    let differences = model
        .constraints
        .iter()
        .filter_map(|(constraint, _)| as_precedence(constraint));
    let arcs = differences.flat_map(|&Difference { x, y, bound, .. }| {
        [
            (x.positive().index(), View::from(y) + bound),
            (y.negative().index(), -View::from(x) + bound),
        ]
    });
    Grouped::new(2 * model.variables.len(), arcs)
}

/// The ceilings that all branches have in common, and so the result too, being one of them.
fn from_branches(
    ceilings: &Grouped<View>,
    result: View,
    branches: impl Iterator<Item = View>,
) -> Vec<Difference> {
    let mut common: Option<Vec<View>> = None;
    let mut own = FxHashMap::default();
    for branch in branches {
        own.clear();
        let above = ceilings[branch.var.index()]
            .iter()
            .take(MOST_ARCS)
            .map(|&ceiling| ceiling + branch.offset);
        for ceiling in above.chain([branch]) {
            own.entry(ceiling.var)
                .and_modify(|offset: &mut i128| *offset = ceiling.offset.min(*offset))
                .or_insert(ceiling.offset);
        }
        let common = common.get_or_insert_with(|| {
            own.iter()
                .map(|(&var, &offset)| View { var, offset })
                .collect()
        });
        common.retain_mut(|ceiling| {
            own.get(&ceiling.var)
                .map(|&offset| ceiling.offset = ceiling.offset.max(offset))
                .is_some()
        });
        if common.is_empty() {
            break;
        }
    }
    common
        .into_iter()
        .flatten()
        .filter_map(|ceiling| at_most(result, ceiling))
        .collect()
}
