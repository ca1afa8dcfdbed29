//! Bounds by energy and load: what they prove at the root, and that they keep every optimum.

use fastrand::Rng;

use super::generate::Generator;
use super::oracle::all_solutions;
use super::schedules::{precede, task};
use super::solutions::{assert_has_optimum_of_brute_force, settings};
use super::sums::{encoded, minimize};
use super::{optimum, post_sum, with_searcher};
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

pub fn root_bound(model: &Model) -> i128 {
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

#[test]
fn loads_keep_every_solution_of_tasks_that_vary() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::default();
        let mut variable = |lower, upper| model.add_variable(Variable::integer(lower, upper));
        let makespan = variable(0, 4);
        let starts = [0; 3].map(|_| variable(0, rng.i128(1..3)));
        let lengths = [0; 3].map(|_| variable(rng.i128(0..2), 2));
        let amounts = [0; 2].map(|_| View::from(variable(rng.i128(0..2), 2)));
        let mut tasks = Vec::new();
        for (start, length) in starts.into_iter().zip(lengths) {
            let options = [
                Literal::TRUE,
                View::from(length).at_least(1),
                amounts[0].at_least(2),
            ];
            let present = options[rng.usize(..4) % 3];
            let terms = [(1, start), (1, length), (-1, makespan)];
            match rng.u8(..4) {
                0 => precede(&mut model, present, start, rng.i128(0..2), makespan),
                _ => post_sum(&mut model, &terms, Relation::AtMost, rng.i128(-1..2)),
            }
            let (start, duration) = (start.into(), length.into());
            tasks.push(Task {
                start,
                duration,
                present,
            });
        }
        let resource = match rng.bool() {
            true => Constraint::Disjunctive(Disjunctive { tasks }),
            false => Constraint::Cumulative(Box::new(Cumulative {
                tasks,
                demands: vec![amounts[0], amounts[1], View::constant(1)],
                capacity: View::constant(2),
            })),
        };
        model.post(resource, Origin::Derived);
        model.goal = Goal::Minimize(makespan.into());
        let solutions = all_solutions(&model);
        assert_eq!(
            encoded(&model, &solutions, &settings(seed)).is_empty(),
            solutions.is_empty()
        );
    }
}

#[test]
fn no_more_optional_tasks_fit_than_there_are_slots() {
    let mut model = Model::default();
    let (mut tasks, mut chosen) = (Vec::new(), Vec::new());
    for _ in 0..12 {
        let start = model.add_variable(Variable::integer(0, 105));
        let (view, ranges) = (start.into(), vec![(0, 10), (100, 105)]);
        model.post(Constraint::Member { view, ranges }, Origin::Derived);
        let present = model.add_boolean();
        tasks.push(Task {
            present,
            ..task(start, 5)
        });
        chosen.push((-1, present.var.var()));
    }
    model.post(
        Constraint::Disjunctive(Disjunctive { tasks }),
        Origin::Derived,
    );
    minimize(&mut model, &chosen);
    assert_eq!(root_bound(&model), -5);
}
