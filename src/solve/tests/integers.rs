//! Satisfiability, optima, solution sets and first solutions of integer models, against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::flattened::Flattened;
use super::{linear, run, run_integers};
use crate::engine::Settings;
use crate::engine::tests::generate::mixed;
use crate::engine::tests::oracle::{all_solutions, printed};
use crate::model::{
    Goal, Literal, Model, Origin, Phase, Relation, Status, Strategy, ValueChoice, Var, Variable,
    VariableChoice, View,
};

fn check(mut model: Model, expected: &[Vec<i128>], objective: View, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let settings = || Settings {
        seed,
        ..Settings::default()
    };
    let all: Vec<Var> = (1..model.variables.len()).map(Var::new).collect();
    assert_eq!(
        run_integers(&model, settings(), 1).1.len(),
        expected.len().min(1),
        "seed {seed}: {model:?}"
    );

    model.outputs = all
        .iter()
        .copied()
        .filter(|_| rng.u8(..3) == 0)
        .take(3)
        .collect();
    let project = |values: &Vec<i128>| printed(&model, values);
    let (status, solutions) = run_integers(&model, settings(), usize::MAX);
    let mut found: Vec<_> = solutions.iter().map(project).collect();
    found.sort();
    assert_eq!(status, Status::Exhausted);
    assert!(
        found
            .iter()
            .eq(&expected.iter().map(project).collect::<BTreeSet<_>>()),
        "seed {seed}: {model:?}"
    );

    let optimizing = Model {
        goal: Goal::Minimize(objective),
        ..model.clone()
    };
    let (status, solutions) = run_integers(&optimizing, settings(), usize::MAX);
    let values: Vec<i128> = solutions
        .iter()
        .map(|values| objective.value(values))
        .collect();
    assert_eq!(status, Status::Exhausted);
    assert!(values.is_sorted_by(|a, b| a > b));
    assert_eq!(
        values.last().copied(),
        expected.iter().map(|values| objective.value(values)).min(),
        "seed {seed}: {optimizing:?}"
    );

    let views: Vec<View> = rng
        .choose_multiple(all, 3)
        .into_iter()
        .map(View::from)
        .collect();
    let key = |values: &Vec<i128>| {
        views
            .iter()
            .map(|view| view.value(values))
            .collect::<Vec<_>>()
    };
    let phase = Phase {
        views: views.clone(),
        variable_choice: VariableChoice::InputOrder,
        value_choice: ValueChoice::Max,
    };
    model.strategy = Strategy {
        phases: vec![phase],
        ..Strategy::default()
    };
    assert_eq!(
        run_integers(&model, settings(), 1).1.first().map(key),
        expected.iter().map(key).max(),
        "seed {seed}: {model:?}"
    );
}

#[test]
fn every_kind_of_constraint_survives_presolve() {
    for seed in 0..1500 {
        let mut generator = mixed(seed);
        let objective = generator.view();
        check(
            generator.model.clone(),
            &all_solutions(&generator.model),
            objective,
            seed,
        );
    }
}

#[test]
fn reifications_aliases_and_machines_survive_presolve() {
    for seed in 0..900 {
        let mut flattened = Flattened::new(seed);
        let objective = View::from(flattened.number());
        check(
            flattened.model.clone(),
            &flattened.all_solutions(),
            if flattened.rng.bool() {
                objective
            } else {
                -objective
            },
            seed,
        );
    }
}

#[test]
fn a_sum_beyond_the_widest_word_is_refused_with_its_origin() {
    let mut model = Model::default();
    let most = i128::from(i64::MAX);
    let terms: Vec<_> = (0..4)
        .map(|index| {
            (
                most - index,
                model.add_variable(Variable::integer(-most, most)),
            )
        })
        .collect();
    linear(&mut model, Literal::TRUE, &terms, Relation::Equal, 1);
    model.constraints[0].1 = Origin::Constraint(7);
    assert_eq!(
        run(&model, Settings::default(), 1)
            .err()
            .map(|error| error.origin),
        Some(Origin::Constraint(7))
    );
}
