//! Bounds by energy and load: what they prove at the root, and that they keep every optimum.

use fastrand::Rng;

use super::generate::Generator;
use super::schedules::{precede, task};
use super::solutions::{assert_has_optimum_of_brute_force, settings};
use super::{optimum, with_searcher};
use crate::engine::{Settings, Technique};
use crate::model::*;

/// Tasks of these durations that end by a makespan, which is minimised.
fn tasks_before_makespan(model: &mut Model, durations: impl Iterator<Item = i128>) -> Vec<Task> {
    let makespan = model.add_variable(Variable::integer(0, 1000));
    model.goal = Goal::Minimize(makespan.into());
    let add = |duration| {
        let start = model.add_variable(Variable::integer(0, 1000));
        precede(model, Literal::TRUE, start, duration, makespan);
        task(start, duration)
    };
    durations.map(add).collect()
}

fn root_bound(model: &Model) -> i128 {
    with_searcher(model, &Settings::default(), |mut searcher| {
        searcher.relax_root();
        searcher
            .engine
            .domains
            .min(model.goal.objective().unwrap().into())
    })
}

fn share(model: &mut Model, tasks: Vec<Task>, capacity: i128) {
    let (demands, capacity) = (
        vec![View::constant(1); tasks.len()],
        View::constant(capacity),
    );
    model.post(
        Constraint::Cumulative(Box::new(Cumulative {
            tasks,
            demands,
            capacity,
        })),
        Origin::Derived,
    );
}

#[test]
fn work_over_capacity_bounds_the_makespan() {
    let mut model = Model::default();
    let tasks = tasks_before_makespan(&mut model, 1..=20);
    share(&mut model, tasks, 4);
    assert_eq!(root_bound(&model), 53);
}

#[test]
fn an_overloaded_window_is_refuted_at_the_root() {
    for (count, is_overloaded) in [(20, false), (21, true)] {
        let mut model = Model::default();
        let tasks = (0..count)
            .map(|_| task(model.add_variable(Variable::integer(0, 20)), 5))
            .collect();
        share(&mut model, tasks, 4);
        assert_eq!(
            with_searcher(&model, &Settings::default(), |searcher| searcher
                .is_refuted()),
            is_overloaded
        );
    }
}

#[test]
fn alternative_machines_share_the_load() {
    let mut model = Model::default();
    let tasks = tasks_before_makespan(&mut model, 1..=20);
    let choices: Vec<Literal> = tasks.iter().map(|_| model.add_boolean()).collect();
    for is_first in [true, false] {
        let optional = |(&task, &choice): (&Task, &Literal)| Task {
            present: if is_first { choice } else { !choice },
            ..task
        };
        let tasks = tasks.iter().zip(&choices).map(optional).collect();
        model.post(
            Constraint::Disjunctive(Disjunctive { tasks }),
            Origin::Derived,
        );
    }
    assert_eq!(root_bound(&model), 105);
}

#[test]
fn set_ups_add_to_the_load() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::default();
        let tasks = tasks_before_makespan(&mut model, [3; 6].into_iter());
        let starts: Vec<Var> = tasks.iter().map(|task| task.start.var.var()).collect();
        for (first, second) in
            (0..6).flat_map(|first| (0..first).map(move |second| (first, second)))
        {
            let order = model.add_boolean();
            // Three families.
            let mut gap = || {
                if first % 3 == second % 3 {
                    3
                } else {
                    rng.i128(13..20)
                }
            };
            precede(&mut model, order, starts[first], gap(), starts[second]);
            precede(&mut model, !order, starts[second], gap(), starts[first]);
        }
        model.post(
            Constraint::Disjunctive(Disjunctive { tasks }),
            Origin::Derived,
        );
        let plain = Settings {
            disabled: vec![Technique::Energy],
            ..Settings::default()
        };
        assert!(
            (38..=optimum(&model, &plain).unwrap()).contains(&root_bound(&model)),
            "seed {seed}"
        );
    }
}

#[test]
fn loads_keep_the_optimum_of_any_resource() {
    for seed in 0..600 {
        let mut generator = Generator::new(seed);
        generator.post(12 + seed as usize % 3);
        let makespan = generator.variable();
        for _ in 0..6 {
            let (condition, time) = (generator.condition(), generator.variable());
            let gap = generator.rng.i128(-2..2);
            if time != makespan {
                precede(
                    &mut generator.model,
                    condition,
                    time.var.var(),
                    gap,
                    makespan.var.var(),
                );
            }
        }
        generator.model.goal = Goal::Minimize(makespan);
        assert_has_optimum_of_brute_force(&generator.model, settings(seed));
    }
}
