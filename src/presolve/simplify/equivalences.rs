//! Finds literals that two binary clauses make equal, or times that two precedences tie, and keeps one.

use rustc_hash::FxHashSet;

use super::Store;
use crate::model::{Constraint, Goal, Literal, Origin, Var, View};
use crate::presolve::halt::{Halt, poll};
use crate::presolve::parts::{Mention, as_precedence, for_each_mention, is_boolean};

/// Expects the constraints as a sweep leaves them.
pub fn merge(store: &mut Store<'_>, constraints: &[(Constraint, Origin)]) -> Result<(), Halt> {
    merge_literals(store, constraints)?;
    merge_times(store, constraints)
}

fn merge_times(store: &mut Store<'_>, constraints: &[(Constraint, Origin)]) -> Result<(), Halt> {
    let precedences = constraints
        .iter()
        .filter_map(|entry| as_precedence(&entry.0));
    // One of two such precedences has a bound that is not negative, and few others do.
    let loose = precedences.clone().filter(|lag| lag.bound >= 0);
    let opposites: FxHashSet<_> = loose.map(|lag| (lag.y, lag.x, -lag.bound)).collect();
    for lag in precedences.filter(|lag| opposites.contains(&(lag.x, lag.y, lag.bound))) {
        let (x, y) = (store.view(lag.x), store.view(lag.y) + lag.bound);
        if x.var.var() != y.var.var() && x.var.var().min(y.var.var()) != Var::ZERO {
            store.unite(x, y)?;
        }
    }
    Ok(())
}

fn merge_literals(store: &mut Store<'_>, constraints: &[(Constraint, Origin)]) -> Result<(), Halt> {
    let binary = constraints
        .iter()
        .filter_map(|(constraint, _)| match constraint {
            Constraint::Clause(literals) => <[Literal; 2]>::try_from(&literals[..]).ok(),
            _ => None,
        });
    // Most literals are in no binary clause with both signs, and then cost no hashing.
    let mut occurs = vec![false; 2 * store.model.variables.len()];
    binary
        .clone()
        .flatten()
        .for_each(|literal| occurs[literal.var.index()] = true);
    let mut seen = FxHashSet::default();
    let mut equal = Vec::new();
    for [a, b] in binary.filter(|pair| pair.iter().all(|literal| occurs[(-literal.var).index()])) {
        poll(store.stop)?;
        if seen.contains(&[!a, !b]) {
            equal.push((a, !b));
        } else {
            seen.insert([a, b]);
        }
    }
    if equal.is_empty() {
        return Ok(());
    }

    let mut is_number = numbers(store, constraints);
    for (a, b) in equal {
        let (a, b) = (store.literal(a), store.literal(b));
        let (x, y) = (a.var.var(), b.var.var());
        if x == y || x == Var::ZERO || y == Var::ZERO {
            continue;
        }
        let is_two_valued = |var| store.model.upper(var) - store.model.lower(var) == 1;
        if is_two_valued(x) && is_two_valued(y) {
            let kept = store.unite(View::from(a.var) + -a.bound, View::from(b.var) + -b.bound)?;
            is_number[kept.index()] = is_number[x.index()] || is_number[y.index()];
        } else if is_boolean(store.model, x) && !is_number[x.index()] {
            store.replace(a, b);
        } else if is_boolean(store.model, y) && !is_number[y.index()] {
            store.replace(b, a);
        }
    }
    Ok(())
}

/// For each variable, whether something needs its value, where a bound on another would not do.
fn numbers(store: &mut Store<'_>, constraints: &[(Constraint, Origin)]) -> Vec<bool> {
    let model = &*store.model;
    let mut is_number = vec![false; model.variables.len()];
    let annotated = model
        .strategy
        .phases
        .iter()
        .flat_map(|phase| &phase.views)
        .map(|view| view.var.var());
    let mut used: Vec<Var> = annotated.chain(model.outputs.iter().copied()).collect();
    if let Goal::Minimize(objective) = model.goal {
        used.push(objective.var.var());
    }
    let mut mark = |var: Var| is_number[store.view(var).var.var().index()] = true;
    used.into_iter().for_each(&mut mark);
    for (constraint, _) in constraints {
        for_each_mention(constraint, |mention| {
            if !matches!(mention, Mention::Literal(_)) {
                mark(mention.var());
            }
        });
    }
    is_number
}
