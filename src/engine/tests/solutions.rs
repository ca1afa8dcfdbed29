//! Satisfiability, optima and solution sets, with restarts and clause deletion forced.

use std::collections::BTreeSet;

use super::generate::mixed;
use super::oracle::{all_solutions, printed};
use super::{optimum, run};
use crate::engine::{Guidance, Settings};
use crate::model::*;
use crate::tuning::{PACE, Pace};

/// Restarts, forgets and changes subsolver every few conflicts, so that small models do.
pub const RESTLESS: Pace = Pace {
    restart_conflicts: 1,
    slice_conflicts: 2,
    slice_ticks: 100,
    trial_ticks: 100.0,
    first_clause_limit: 2,
    search_per_halving: 0,
    kept_glue: 0,
    favoured_glue: 2,
    smallest_parted_model: 0,
    longest_rescanned_sum: 1,
    largest_clausal_table: 1,
    most_clausal_records: 1,
    most_value_literals: 7,
    smallest_relaxation_by_paths: 0,
    ..PACE
};

pub fn settings(seed: u64) -> Settings {
    let guidance = [Guidance::Adaptive, Guidance::Free, Guidance::Fixed][seed as usize % 3];
    Settings {
        guidance,
        seed,
        threads: 1 + usize::from(seed.is_multiple_of(8)),
        pace: if seed % 4 == 1 { PACE } else { RESTLESS },
        ..Settings::default()
    }
}

pub fn assert_lists_each_once(model: &Model, seed: u64) {
    let project = |values: &Vec<i128>| printed(model, values);
    let expected: BTreeSet<_> = all_solutions(model).iter().map(project).collect();
    let (status, record) = run(
        model,
        &Settings {
            enumerate: true,
            ..settings(seed)
        },
        usize::MAX,
    );
    let mut found: Vec<_> = record.solutions.iter().map(project).collect();
    found.sort();
    assert_eq!(status, Status::Exhausted);
    assert!(
        found.iter().eq(&expected),
        "seed {seed}: {} for {} in {model:#?}",
        found.len(),
        expected.len()
    );
}

/// Also has every inference tested against an optimal solution.
pub fn assert_has_optimum_of_brute_force(model: &Model, mut settings: Settings) {
    let value = |values: &Vec<i128>| model.goal.objective().unwrap().value(values);
    settings.known_solution = all_solutions(model).into_iter().min_by_key(value);
    let expected = settings.known_solution.as_ref().map(value);
    assert_eq!(
        optimum(model, &settings),
        expected,
        "seed {}: {model:#?}",
        settings.seed
    );
}

#[test]
fn a_propagation_that_yields_at_every_step_loses_nothing() {
    for seed in 30_000..30_600 {
        let mut generator = mixed(seed);
        generator.model.goal = Goal::Minimize(generator.view());
        let mut settings = settings(seed);
        settings.pace.moves_per_round = 0;
        assert_has_optimum_of_brute_force(&generator.model, settings);
    }
}

#[test]
fn every_assignment_of_the_outputs_is_listed_once() {
    for seed in 0..2500 {
        let mut generator = mixed(seed);
        generator
            .model
            .outputs
            .retain(|_| generator.rng.u8(..5) > 0);
        assert_lists_each_once(&generator.model, seed);
    }
}

#[test]
fn optima_are_those_of_brute_force() {
    for seed in 10_000..12_500 {
        let mut generator = mixed(seed);
        let objective = generator.view();
        generator.model.goal = Goal::Minimize(objective);
        assert_has_optimum_of_brute_force(&generator.model, settings(seed));
    }
}

#[test]
fn an_annotation_decides_the_first_solution() {
    for seed in 20_000..20_500 {
        let mut model = mixed(seed).model;
        let views = model.outputs.iter().map(|&var| View::from(var)).collect();
        let phase = Phase {
            views,
            variable_choice: VariableChoice::InputOrder,
            value_choice: ValueChoice::Max,
        };
        model.strategy = Strategy {
            phases: vec![phase],
            ..Strategy::default()
        };
        let (_, record) = run(
            &model,
            &Settings {
                pace: RESTLESS,
                ..Settings::default()
            },
            1,
        );
        assert_eq!(
            record.solutions.first(),
            all_solutions(&model).iter().max(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_wide_objective_falls_in_large_steps() {
    let mut model = Model::default();
    let [x, y, total] = [0; 3].map(|_| model.add_variable(Variable::integer(0, 1 << 50)));
    let terms = vec![(3, x), (2, y), (-1, total)];
    let linear = Linear {
        condition: Literal::TRUE,
        terms,
        relation: Relation::Equal,
        bound: 0,
    };
    model.post(Constraint::Linear(Box::new(linear)), Origin::Derived);
    model.goal = Goal::Minimize(-View::from(y));
    let (status, record) = run(&model, &Settings::default(), 500);
    assert_eq!(status, Status::Exhausted);
    assert_eq!(record.solutions.last().unwrap()[y.index()], 1 << 49);
}

#[test]
fn a_wide_domain_is_not_refuted_one_value_at_a_time() {
    let mut model = Model::default();
    let [x, y] = [0; 2].map(|_| model.add_variable(Variable::integer(0, 1 << 50)));
    for (sign, bound) in [(1, 1 << 50), (-1, 6)] {
        let linear = Linear {
            condition: Literal::TRUE,
            terms: vec![(1, x), (sign, y)],
            relation: Relation::AtMost,
            bound,
        };
        model.post(Constraint::Linear(Box::new(linear)), Origin::Derived);
    }
    model.goal = Goal::Minimize(-View::from(x));
    assert_eq!(optimum(&model, &Settings::default()), Some(-(1 << 49) - 3));
}
