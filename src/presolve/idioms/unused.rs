//! Leaves to postsolve the equalities and the values of `if` that nothing reads any more.

use crate::model::{Constraint, Grouped, Literal, Model, Origin, Var};
use crate::presolve::parts::{for_each_mention, is_boolean, remove_marked, sign};
use crate::presolve::postsolve::Step;
use crate::presolve::{LIMIT, Presolved};

/// Expects a simplified model.
pub fn run(presolved: &mut Presolved) {
    let pinned = presolved.pinned();
    let model = &mut presolved.model;
    let mut mentions = Vec::new();
    for ((constraint, _), index) in model.constraints.iter().zip(0u32..) {
        for_each_mention(constraint, |mention| {
            mentions.push((mention.var().index(), index))
        });
    }
    let uses = Grouped::new(pinned.len(), mentions.iter().copied());
    let mut provisos = Vec::new();
    let mut removed = vec![false; model.constraints.len()];
    for index in (1..pinned.len()).filter(|&index| !pinned[index]) {
        let (var, uses) = (Var::new(index), &uses[index]);
        if uses.len() > 3 || uses.iter().any(|&at| removed[at as usize]) {
            continue;
        }
        let constraints: Vec<_> = uses
            .iter()
            .map(|&at| &model.constraints[at as usize].0)
            .collect();
        let step = equality(model, var, &constraints).or_else(|| {
            let (step, proviso) = choice(model, var, &constraints)?;
            provisos.push((Constraint::Clause(proviso), Origin::Derived));
            Some(step)
        });
        if let Some(step) = step {
            uses.iter().for_each(|&at| removed[at as usize] = true);
            presolved.postsolve.push(step);
        }
    }
    remove_marked(&mut model.constraints, &removed);
    model.constraints.extend(provisos);
}

fn equality(model: &Model, var: Var, uses: &[&Constraint]) -> Option<Step> {
    let [Constraint::IsZero { literal, view }] = uses else {
        return None;
    };
    let is_open = is_boolean(model, var) && model.truth(*literal).is_none();
    (literal.var.var() == var && is_open).then_some(Step::Equate(*literal, **view))
}

/// A variable that one clause bounds from above and another from below can take its extreme values,
/// provided that the rest of some clause holds. Returns that proviso too.
fn choice(model: &Model, var: Var, uses: &[&Constraint]) -> Option<(Step, Vec<Literal>)> {
    let (mut cases, mut domain) = (Vec::new(), None);
    for constraint in uses {
        match constraint {
            Constraint::Clause(literals) => {
                let split = literals
                    .iter()
                    .partition(|literal| literal.var.var() == var);
                let (own, rest): (Vec<Literal>, Vec<Literal>) = split;
                cases.push((<[Literal; 1]>::try_from(own).ok()?[0], rest));
            }
            Constraint::Member { view, ranges } => domain = Some((view, ranges)),
            _ => return None,
        }
    }
    cases.sort_by_key(|case| case.1.len());
    let [(first, short), (second, long)] = &cases[..] else {
        return None;
    };
    let [excuse] = short[..] else { return None };
    let extreme = |own: &Literal| {
        let least = model.lower(own.var);
        let value = sign(own.var) * least;
        let is_allowed = domain.is_none_or(|(view, ranges)| {
            let member = view.offset + sign(view.var) * value;
            (ranges.iter()).any(|range| (range.0..=range.1).contains(&member))
        });
        (is_allowed && (-LIMIT..=own.bound).contains(&least)).then_some(value)
    };
    let step = Step::Choose(var, excuse, [extreme(second)?, extreme(first)?]);
    let are_exclusive = first.var == -second.var && first.bound + second.bound < 0;
    are_exclusive.then(|| (step, [&long[..], &[excuse]].concat()))
}
