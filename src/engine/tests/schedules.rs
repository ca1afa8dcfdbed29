//! Shops, large enough for every technique to take part.

use fastrand::Rng;

use super::solutions::settings;
use super::{optimum, run};
use crate::engine::{Settings, Technique};
use crate::model::*;

pub fn all_techniques() -> Vec<Technique> {
    Technique::NAMED.iter().map(|named| named.0).collect()
}

pub fn precede(model: &mut Model, condition: Literal, x: Var, gap: i128, y: Var) {
    model.post(
        Constraint::Difference(Difference {
            condition,
            x,
            y,
            bound: -gap,
        }),
        Origin::Derived,
    );
}

pub fn task(start: Var, duration: i128) -> Task {
    Task {
        start: start.into(),
        duration: View::constant(duration),
        present: Literal::TRUE,
    }
}

/// Five tasks, one of them optional, in windows that barely hold them.
pub fn crowded_machine(is_unary: bool, rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let mut tasks = Vec::new();
    for _ in 0..5 {
        let release = rng.i128(0..5);
        tasks.push(task(
            model.add_variable(Variable::integer(release, release + rng.i128(2..7))),
            rng.i128(1..4),
        ));
    }
    tasks[0].present = model.add_boolean();
    let demands = tasks
        .iter()
        .map(|_| View::constant(rng.i128(1..4)))
        .collect();
    let resource = match is_unary {
        true => Constraint::Disjunctive(Disjunctive { tasks }),
        false => Constraint::Cumulative(Box::new(Cumulative {
            tasks,
            demands,
            capacity: View::constant(4),
        })),
    };
    model.post(resource, Origin::Derived);
    model
}

/// A job shop from rows of (machine, duration), with a limit on waiting if one is given.
fn job_shop(jobs: &[Vec<(usize, i128)>], longest_wait: Option<i128>) -> Model {
    let mut model = Model::default();
    let time = Variable::integer(0, jobs.iter().flatten().map(|step| step.1).sum());
    let makespan = model.add_variable(time);
    let mut machines = vec![Vec::new(); jobs[0].len()];
    for job in jobs {
        let starts: Vec<Var> = job.iter().map(|_| model.add_variable(time)).collect();
        for (step, &(machine, duration)) in job.iter().enumerate() {
            machines[machine].push(task(starts[step], duration));
            precede(
                &mut model,
                Literal::TRUE,
                starts[step],
                duration,
                *starts.get(step + 1).unwrap_or(&makespan),
            );
            if let (Some(wait), Some(&next)) = (longest_wait, starts.get(step + 1)) {
                precede(
                    &mut model,
                    Literal::TRUE,
                    next,
                    -duration - wait,
                    starts[step],
                );
            }
        }
    }
    machines.into_iter().for_each(|tasks| {
        model.post(
            Constraint::Disjunctive(Disjunctive { tasks }),
            Origin::Derived,
        )
    });
    model.goal = Goal::Minimize(makespan.into());
    model
}

fn random_jobs(jobs: usize, machines: usize, rng: &mut Rng) -> Vec<Vec<(usize, i128)>> {
    let job = |_| {
        let mut route: Vec<(usize, i128)> = (0..machines)
            .map(|machine| (machine, rng.i128(0..20)))
            .collect();
        rng.shuffle(&mut route);
        route
    };
    (0..jobs).map(job).collect()
}

/// The best makespan over every order of dispatching the jobs' steps.
fn best_dispatch(jobs: &[Vec<(usize, i128)>], done: &[(usize, i128)], free_from: &[i128]) -> i128 {
    let options = (0..jobs.len()).filter_map(|job| {
        let &(machine, duration) = jobs[job].get(done[job].0)?;
        let (mut done, mut free_from) = (done.to_vec(), free_from.to_vec());
        free_from[machine] = free_from[machine].max(done[job].1) + duration;
        done[job] = (done[job].0 + 1, free_from[machine]);
        Some(best_dispatch(jobs, &done, &free_from))
    });
    options
        .min()
        .unwrap_or_else(|| free_from.iter().copied().max().unwrap())
}

#[test]
fn small_job_shops_have_the_optimum_of_brute_force() {
    for seed in 0..100 {
        let jobs = random_jobs(3, 3, &mut Rng::with_seed(seed));
        let expected = best_dispatch(&jobs, &[(0, 0); 3], &[0; 3]);
        assert_eq!(
            optimum(&job_shop(&jobs, None), &settings(seed)),
            Some(expected),
            "seed {seed}"
        );
    }
}

#[test]
fn no_technique_or_thread_changes_an_optimum() {
    let all = &all_techniques();
    for seed in 0..12 {
        let model = job_shop(
            &random_jobs(6, 5, &mut Rng::with_seed(seed)),
            (seed % 2 == 1).then_some(3),
        );
        let plain = optimum(
            &model,
            &Settings {
                disabled: all.to_vec(),
                ..Settings::default()
            },
        );
        for &only in all {
            let disabled = all.iter().copied().filter(|&other| other != only).collect();
            assert_eq!(
                optimum(
                    &model,
                    &Settings {
                        disabled,
                        ..settings(seed)
                    }
                ),
                plain,
                "seed {seed}, {only:?}"
            );
        }
        for threads in [1, 2, 8] {
            assert_eq!(
                optimum(
                    &model,
                    &Settings {
                        threads,
                        ..settings(seed)
                    }
                ),
                plain,
                "seed {seed}, {threads} threads"
            );
        }
    }
}

#[test]
fn a_machine_too_large_for_orderings_is_solved() {
    let jobs: Vec<Vec<(usize, i128)>> = (0..220).map(|job| vec![(0, job % 5)]).collect();
    assert_eq!(
        optimum(&job_shop(&jobs, None), &Settings::default()),
        Some(440)
    );
    let without_tabu = Settings {
        disabled: vec![Technique::Tabu],
        ..Settings::default()
    };
    assert_eq!(optimum(&job_shop(&jobs, None), &without_tabu), Some(440));
}

#[test]
fn a_seed_gives_the_same_run() {
    let model = job_shop(&random_jobs(8, 6, &mut Rng::with_seed(5)), Some(4));
    let [first, second] = [0; 2].map(|_| run(&model, &Settings::default(), usize::MAX).1);
    assert!(first.failures > 0);
    assert_eq!(
        (first.solutions, first.failures),
        (second.solutions, second.failures)
    );
}

/// Ten operations with release dates and tails. Each runs on one of two machines, and is quicker
/// if it is rushed, which at most two are.
fn flexible_shop(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let makespan = model.add_variable(Variable::integer(0, 200));
    let mut machines = [Vec::new(), Vec::new()];
    let mut rushed = Vec::new();
    for _ in 0..10 {
        let start = model.add_variable(Variable::integer(rng.i128(0..12), 200));
        let (first, rush) = (model.add_boolean(), model.add_variable(Variable::BOOLEAN));
        rushed.push((1, rush));
        let tail = rng.i128(0..12);
        for (tasks, present) in machines.iter_mut().zip([first, !first]) {
            let length = rng.i128(1..9);
            tasks.push(Task {
                start: start.into(),
                duration: -View::from(rush) + length,
                present,
            });
            let terms = vec![(1, start), (-1, rush), (-1, makespan)];
            let ends = Linear {
                condition: present,
                terms,
                relation: Relation::AtMost,
                bound: -length - tail,
            };
            model.post(Constraint::Linear(Box::new(ends)), Origin::Derived);
        }
    }
    let few = Linear {
        condition: Literal::TRUE,
        terms: rushed,
        relation: Relation::AtMost,
        bound: 2,
    };
    model.post(Constraint::Linear(Box::new(few)), Origin::Derived);
    for tasks in machines {
        model.post(
            Constraint::Disjunctive(Disjunctive { tasks }),
            Origin::Derived,
        );
    }
    model.goal = Goal::Minimize(makespan.into());
    model
}

#[test]
fn no_technique_changes_the_optimum_of_a_flexible_shop() {
    let plain = Settings {
        disabled: all_techniques(),
        ..Settings::default()
    };
    for seed in 0..25 {
        let model = flexible_shop(&mut Rng::with_seed(seed));
        assert_eq!(
            optimum(&model, &settings(seed)),
            optimum(&model, &plain),
            "seed {seed}"
        );
    }
}
