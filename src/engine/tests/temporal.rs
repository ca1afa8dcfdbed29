//! Temporal problems: networks of differences, with choices among them.

use fastrand::Rng;

use super::schedules::precede;
use super::solutions::{assert_lists_each_once, settings};
use super::{optimum, run};
use crate::engine::{Settings, Technique};
use crate::model::*;

/// Clauses of two differences each.
pub fn temporal_problem(points: usize, clauses: usize, horizon: i128, rng: &mut Rng) -> Model {
    let mut model = Model::default();
    model.outputs = (0..points)
        .map(|_| model.add_variable(Variable::integer(0, horizon)))
        .collect();
    for _ in 0..clauses {
        let atoms = [model.add_boolean(), model.add_boolean()];
        for atom in atoms {
            let mut ends = model.outputs.clone();
            rng.shuffle(&mut ends);
            precede(
                &mut model,
                atom,
                ends[0],
                rng.i128(-horizon.min(9)..=horizon.min(9)),
                ends[1],
            );
        }
        model.post(Constraint::Clause(atoms.to_vec()), Origin::Derived);
    }
    model
}

#[test]
fn path_lengths_and_the_walk_change_no_answer() {
    let mut satisfiable = 0;
    for seed in 0..60 {
        let model = temporal_problem(10, 50, 1_000_000_000_000_000, &mut Rng::with_seed(seed));
        let count = |disabled| {
            run(
                &model,
                &Settings {
                    disabled,
                    ..settings(seed)
                },
                1,
            )
            .1
            .solutions
            .len()
        };
        let expected = count(vec![Technique::Distances, Technique::Walk]);
        assert_eq!(count(vec![Technique::Walk]), expected, "seed {seed}");
        assert_eq!(count(Vec::new()), expected, "seed {seed}");
        satisfiable += expected;
    }
    assert!((5..55).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn a_negative_cycle_over_huge_domains_takes_no_search() {
    let mut model = Model::default();
    let points: Vec<Var> = (0..50)
        .map(|_| model.add_variable(Variable::integer(0, 10i128.pow(6))))
        .collect();
    points
        .windows(2)
        .for_each(|pair| precede(&mut model, Literal::TRUE, pair[0], 1, pair[1]));
    precede(&mut model, Literal::TRUE, points[49], -48, points[0]);
    // Pushing bounds round the cycle would take a million rounds, which ends and fails.
    let (settings, stop) = (Settings::default(), Stop::default());
    let encoding = crate::engine::encode::encode(&model, &settings, &stop).unwrap();
    let (engine, outcome) =
        crate::engine::searcher::load::<i64>(&encoding, &settings, &Default::default(), &stop);
    assert!(outcome.is_err() && engine.domains.ticks < 100_000);
}

#[test]
fn a_temporal_problem_lists_each_solution_once() {
    for seed in 0..150 {
        let model = temporal_problem(3, 3, 5, &mut Rng::with_seed(seed));
        assert_lists_each_once(&model, seed);
    }
}

#[test]
fn a_long_cascade_reaches_the_longest_path() {
    let mut model = Model::default();
    let points: Vec<Var> = (0..5000)
        .map(|_| model.add_variable(Variable::integer(0, 1_000_000)))
        .collect();
    for (place, &point) in points.iter().enumerate().rev() {
        for (skip, gap) in [(1, 1), (2, 3), (50, 1)] {
            points
                .get(place + skip)
                .into_iter()
                .for_each(|&later| precede(&mut model, Literal::TRUE, point, gap, later));
        }
    }
    let choice = model.add_boolean();
    precede(&mut model, choice, points[0], 20, points[1]);
    precede(&mut model, !choice, points[0], 10, points[1]);
    model.goal = Goal::Minimize(points[4999].into());
    assert_eq!(optimum(&model, &Settings::default()), Some(10 + 3 * 2499));
}

#[test]
fn a_temporal_problem_may_also_choose_among_sums() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let mut model = temporal_problem(3, 2, 4, &mut rng);
        let atoms = [model.add_boolean(), model.add_boolean()];
        for (condition, sign) in atoms.into_iter().zip([1, -1]) {
            let terms = vec![
                (sign, model.outputs[0]),
                (sign, model.outputs[rng.usize(1..3)]),
            ];
            let sum = Linear {
                condition,
                terms,
                relation: Relation::AtMost,
                bound: 4 * sign - rng.i128(0..4),
            };
            model.post(Constraint::Linear(Box::new(sum)), Origin::Derived);
        }
        model.post(Constraint::Clause(atoms.to_vec()), Origin::Derived);
        assert_lists_each_once(&model, seed);
    }
}

#[test]
fn the_walk_solves_a_large_temporal_problem_without_a_conflict() {
    for seed in 0..5 {
        let model = temporal_problem(200, 800, 10_000, &mut Rng::with_seed(seed));
        let record = run(&model, &Settings::default(), 1).1;
        assert_eq!(
            (record.solutions.len(), record.failures),
            (1, 0),
            "seed {seed}"
        );
    }
}
