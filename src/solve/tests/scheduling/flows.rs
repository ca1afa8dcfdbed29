//! Flow shops, whose jobs keep one order, and shops with lags that lead back.

use fastrand::Rng;

use super::spell::post;
use super::support::{TIME, assert_reached, variables, views};
use crate::model::*;
use crate::solve::tests::{clause, precede, reified};

const JOBS: usize = 6;
const STEPS: usize = 3;

struct Flow {
    model: Model,
    starts: Vec<Vec<Var>>,
    durations: Vec<Vec<i128>>,
}

impl Flow {
    /// The jobs and their makespan, without machines.
    fn new(seed: u64) -> Self {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::default());
        let starts: Vec<_> = (0..JOBS)
            .map(|_| variables(&mut model, STEPS, TIME))
            .collect();
        let durations: Vec<Vec<_>> = (0..JOBS)
            .map(|_| (0..STEPS).map(|_| rng.i128(2..20)).collect())
            .collect();
        let makespan = model.add_variable(TIME);
        for (job, step) in (0..JOBS).flat_map(|job| (0..STEPS).map(move |step| (job, step))) {
            let next = *starts[job].get(step + 1).unwrap_or(&makespan);
            precede(
                &mut model,
                Literal::TRUE,
                starts[job][step],
                durations[job][step],
                next,
            );
        }
        model.goal = Goal::Minimize(makespan.into());
        Self {
            model,
            starts,
            durations,
        }
    }

    fn before(&mut self, first: usize, second: usize, step: usize) -> Literal {
        reified(
            &mut self.model,
            self.starts[first][step],
            self.durations[first][step],
            self.starts[second][step],
        )
    }

    fn lead_everywhere(&mut self, condition: Literal, first: usize, second: usize) {
        for step in 0..STEPS {
            let before = self.before(first, second, step);
            clause(&mut self.model, &[!condition, before]);
        }
    }

    fn add_machines(&mut self) {
        for step in 0..STEPS {
            let task = |job: usize| Task {
                start: self.starts[job][step].into(),
                duration: View::constant(self.durations[job][step]),
                present: Literal::TRUE,
            };
            post(
                &mut self.model,
                Constraint::Disjunctive(Disjunctive {
                    tasks: (0..JOBS).map(task).collect(),
                }),
            );
        }
    }

    fn limit_wait(&mut self, job: usize, step: usize, longest: i128) {
        let (starts, gap) = (&self.starts[job], -self.durations[job][step] - longest);
        precede(
            &mut self.model,
            Literal::TRUE,
            starts[step + 1],
            gap,
            starts[step],
        );
    }
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..JOBS).flat_map(|b| (0..b).map(move |a| (a, b)))
}

fn common_order(seed: u64, spelling: &str) -> Model {
    let mut flow = Flow::new(seed);
    let count = if spelling == "positions" { JOBS } else { 0 };
    let positions = variables(&mut flow.model, count, Variable::integer(1, JOBS as i128));
    post(&mut flow.model, Constraint::AllDifferent(views(&positions)));
    for (a, b) in pairs() {
        let first = flow.model.add_boolean();
        let guards = match spelling {
            "one Boolean" | "linked machines" => [first, !first],
            "either-or" => [first, flow.model.add_boolean()],
            _ => [(a, b), (b, a)]
                .map(|(a, b)| reified(&mut flow.model, positions[a], 1, positions[b])),
        };
        if spelling == "either-or" {
            clause(&mut flow.model, &guards);
        }
        if spelling != "linked machines" {
            flow.lead_everywhere(guards[0], a, b);
            flow.lead_everywhere(guards[1], b, a);
            continue;
        }
        for step in 0..STEPS {
            let (a, b) = (flow.starts[a][step], flow.starts[b][step]);
            precede(&mut flow.model, first, a, 1, b);
            precede(&mut flow.model, !first, b, 0, a);
        }
    }
    if spelling == "linked machines" {
        flow.add_machines();
    }
    flow.model
}

#[test]
fn every_spelling_of_a_common_order_is_one_sequence() {
    for seed in 0..2 {
        let optima = ["one Boolean", "either-or", "positions", "linked machines"].map(|spelling| {
            let (optimum, schedule) = assert_reached(common_order(seed, spelling));
            let stops: Vec<usize> = schedule
                .same_sequences
                .iter()
                .map(|one| one.stops.len())
                .collect();
            let others = (
                schedule.sequences.len(),
                schedule.choices.len(),
                schedule.rest.len(),
            );
            assert_eq!((stops, others), (vec![STEPS], (0, 0, 0)), "{spelling}");
            optimum
        });
        assert_eq!(optima, [optima[0]; 4]);
    }
}

#[test]
fn jobs_that_opposite_lags_keep_from_waiting_are_tasks_of_one_machine() {
    let mut flow = Flow::new(0);
    for step in 0..STEPS {
        for (a, b) in pairs() {
            let orders = [flow.before(a, b, step), flow.before(b, a, step)];
            clause(&mut flow.model, &orders);
        }
        (0..JOBS)
            .filter(|_| step > 0)
            .for_each(|job| flow.limit_wait(job, step - 1, 0));
    }
    let (_, schedule) = assert_reached(flow.model);
    let sizes: Vec<usize> = schedule
        .machines
        .iter()
        .map(|machine| machine.intervals.len())
        .collect();
    assert_eq!((schedule.times.len() - 1, sizes), (JOBS, vec![JOBS]));
}

#[test]
fn a_boolean_with_two_lags_between_the_same_times_is_still_a_pair() {
    let mut flow = Flow::new(1);
    for (a, b) in pairs() {
        let (first, [a, b]) = (
            flow.model.add_boolean(),
            [a, b].map(|job| flow.starts[job][0]),
        );
        precede(&mut flow.model, first, a, 9, b);
        precede(&mut flow.model, !first, b, 5, a);
        precede(&mut flow.model, !first, b, 9, a);
    }
    let (_, schedule) = assert_reached(flow.model);
    assert_eq!((schedule.machines.len(), schedule.choices.len()), (1, 0));
}

#[test]
fn a_few_maximal_lags_are_met_by_the_earliest_times() {
    for seed in 0..6 {
        let mut flow = Flow::new(seed);
        flow.add_machines();
        (0..3).for_each(|job| flow.limit_wait(job, job % 2, 1));
        let (_, schedule) = assert_reached(flow.model);
        assert_eq!(schedule.lags.len(), JOBS * (STEPS - 1) + 3);
    }
}
