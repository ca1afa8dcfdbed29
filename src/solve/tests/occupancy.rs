//! Resources that are written as sums, whole or flawed, against a count of the load.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{clause, gate, linear, reified, run_integers};
use crate::engine::Settings;
use crate::model::{
    Constraint, Cumulative, Literal, Model, Origin, Relation, Status, Stop, Var, Variable, View,
};
use crate::presolve::{Needs, presolve};

const TASKS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spelling {
    Conjunction,
    ThroughEnds,
    If,
    Equalities,
}

const SPELLINGS: [Spelling; 4] = [
    Spelling::Conjunction,
    Spelling::ThroughEnds,
    Spelling::If,
    Spelling::Equalities,
];

#[derive(Clone, Copy)]
struct Job {
    start: Var,
    duration: i128,
    demand: i128,
    present: Literal,
}

/// The jobs that run at `anchor + time` demand at most `limit`.
struct Sum {
    anchor: Var,
    time: i128,
    jobs: Vec<Job>,
    limit: View,
}

impl Sum {
    fn holds(&self, values: &[i128]) -> bool {
        let now = values[self.anchor.index()] + self.time;
        let runs = |job: &&Job| {
            let start = values[job.start.index()];
            job.present.holds(values) && (start..start + job.duration).contains(&now)
        };
        let load: i128 = self.jobs.iter().filter(runs).map(|job| job.demand).sum();
        load <= self.limit.value(values)
    }

    fn post(&self, model: &mut Model, spelling: Spelling) {
        let terms = self
            .jobs
            .iter()
            .flat_map(|job| self.terms(model, job, spelling));
        let mut terms: Vec<(i128, Var)> = terms.collect();
        terms.extend(Some((-1, self.limit.var.var())).filter(|term| term.1 != Var::ZERO));
        linear(
            model,
            Literal::TRUE,
            &terms,
            Relation::AtMost,
            self.limit.offset,
        );
    }

    fn terms(&self, model: &mut Model, job: &Job, spelling: Spelling) -> Vec<(i128, Var)> {
        if spelling == Spelling::Equalities && self.anchor == Var::ZERO {
            let term = |ago: i128| {
                let begins = equals(model, job.start, self.time - ago);
                (job.demand, all(model, &[begins, job.present]))
            };
            return (0..job.duration).map(term).collect();
        } else if job.start == self.anchor {
            let runs = (0..job.duration).contains(&self.time);
            let present = if runs { job.present } else { Literal::FALSE };
            return vec![(job.demand, all(model, &[present]))];
        }
        let has_begun = reified(model, job.start, -self.time, self.anchor);
        let (end, rest) = match spelling {
            Spelling::ThroughEnds => (shifted(model, job.start, job.duration), 0),
            _ => (job.start, job.duration),
        };
        let is_over = reified(model, end, rest - self.time, self.anchor);
        let runs = all(model, &[has_begun, !is_over, job.present]);
        if spelling != Spelling::If {
            return vec![(job.demand, runs)];
        }
        let amount = model.add_variable(Variable::integer(0, job.demand));
        let runs = View::from(runs).at_least(1);
        let [is_full, is_empty] = [job.demand, 0].map(|value| equals(model, amount, value));
        clause(model, &[runs, is_empty]);
        match job.duration % 2 {
            0 => clause(model, &[is_full, !runs]),
            _ if job.present == Literal::TRUE => clause(model, &[is_full, !has_begun, is_over]),
            _ => clause(model, &[is_full, !has_begun, is_over, !job.present]),
        }
        vec![(1, amount)]
    }
}

fn equals(model: &mut Model, var: Var, value: i128) -> Literal {
    let (literal, view) = (model.add_boolean(), Box::new(View::from(var) + -value));
    model.post(Constraint::IsZero { literal, view }, Origin::Derived);
    literal
}

fn shifted(model: &mut Model, var: Var, shift: i128) -> Var {
    let copy = model.add_variable(Variable::integer(-99, 99));
    linear(
        model,
        Literal::TRUE,
        &[(1, copy), (-1, var)],
        Relation::Equal,
        shift,
    );
    copy
}

/// A number that is 1 if all the literals hold, and else 0.
fn all(model: &mut Model, literals: &[Literal]) -> Var {
    let open = literals.iter().filter(|&&literal| literal != Literal::TRUE);
    let negated: Vec<Literal> = open.map(|&literal| !literal).collect();
    if negated.is_empty() {
        return model.add_variable(Variable::integer(1, 1));
    }
    let (fails, holds) = (gate(model, &negated), model.add_boolean().var.var());
    linear(
        model,
        Literal::TRUE,
        &[(1, holds), (1, fails.var.var())],
        Relation::Equal,
        1,
    );
    holds
}

fn at_times(jobs: &[Job], times: std::ops::Range<i128>, limit: View) -> Vec<Sum> {
    let sum = |time| Sum {
        anchor: Var::ZERO,
        jobs: jobs.to_vec(),
        time,
        limit,
    };
    times.map(sum).collect()
}

fn at_starts(jobs: &[Job], limit: View) -> Vec<Sum> {
    let sum = |job: &Job| Sum {
        anchor: job.start,
        time: 0,
        jobs: jobs.to_vec(),
        limit,
    };
    jobs.iter().map(sum).collect()
}

fn spoil(sums: &mut Vec<Sum>, rng: &mut Rng) {
    let (row, step) = (rng.usize(..sums.len()), [-1, 1][rng.usize(..2)]);
    let sum = &mut sums[row];
    let job = rng.usize(..sum.jobs.len());
    match rng.u8(..7) {
        0 => _ = sum.jobs.remove(job),
        1 => sum.jobs.push(sum.jobs[job]),
        2 => sum.jobs[job].duration += step,
        3 => sum.jobs[job].demand += 1,
        4 => sum.time += step,
        5 => sum.limit = sum.limit + step,
        _ => _ = sums.remove(row),
    }
}

fn resources(model: &Model) -> (Vec<Cumulative>, usize) {
    let presolved = presolve(model.clone(), Needs::default(), &Stop::default());
    let constraints = presolved.map_or(Vec::new(), |presolved| presolved.model.constraints);
    let resources = constraints.iter().filter_map(|entry| match &entry.0 {
        Constraint::Cumulative(resource) => Some((**resource).clone()),
        _ => None,
    });
    (resources.collect(), constraints.len())
}

fn assignments(variables: &[Variable]) -> Vec<Vec<i128>> {
    variables
        .iter()
        .fold(vec![Vec::new()], |partial, variable| {
            let extend = |values: &Vec<i128>| {
                let all = variable.lower..=variable.upper;
                Vec::from_iter(all.map(|value| [&values[..], &[value]].concat()))
            };
            partial.iter().flat_map(extend).collect()
        })
}

#[test]
fn sums_keep_their_solutions_whatever_their_flaws() {
    let mut recognised = 0;
    for seed in 0..600 {
        let (mut model, rng) = (Model::default(), &mut Rng::with_seed(seed));
        let optional = model.add_boolean();
        let mut job = || {
            let lower = rng.i128(-1..2);
            Job {
                start: model.add_variable(Variable::integer(lower, lower + rng.i128(1..5))),
                duration: rng.i128(1..4),
                demand: rng.i128(1..4),
                present: [optional, !optional]
                    .get(rng.usize(..8))
                    .map_or(Literal::TRUE, |p| *p),
            }
        };
        let jobs = [(); TASKS].map(|()| job());
        let limit = match rng.u8(..4) {
            0 => model.add_variable(Variable::integer(2, 4)).into(),
            _ => View::constant(rng.i128(2..5)),
        };
        let mut sums = match rng.bool() {
            true => at_times(&jobs, rng.i128(-2..1)..rng.i128(5..9), limit),
            false => at_starts(&jobs, limit),
        };
        (0..rng.usize(..3)).for_each(|_| spoil(&mut sums, rng));
        let mut expected = BTreeSet::from_iter(assignments(&model.variables));
        expected.retain(|values| sums.iter().all(|sum| sum.holds(values)));

        let decisions = model.variables.len();
        model.outputs = (1..decisions).map(Var::new).collect();
        let spelling = SPELLINGS[seed as usize % SPELLINGS.len()];
        sums.iter().for_each(|sum| sum.post(&mut model, spelling));
        recognised += resources(&model).0.len();
        let (status, solutions) = run_integers(&model, Settings::default(), usize::MAX);
        let found = solutions.iter().map(|values| values[..decisions].to_vec());
        assert_eq!(status, Status::Exhausted);
        assert_eq!(BTreeSet::from_iter(found), expected, "seed {seed}");
    }
    assert!(recognised > 80, "{recognised}");
}

/// Five jobs within 30 units of time, with the durations 2 to 6.
fn project(model: &mut Model, demands: [i128; 5]) -> Vec<Job> {
    let job = |(duration, demand)| Job {
        start: model.add_variable(Variable::integer(0, 30 - duration)),
        present: Literal::TRUE,
        duration,
        demand,
    };
    (2..).zip(demands).map(job).collect()
}

fn shape(resource: &Cumulative) -> (Vec<(View, i128, i128)>, View) {
    let tasks = resource.tasks.iter().zip(&resource.demands);
    let tasks = tasks.map(|(task, demand)| (task.start, task.duration.offset, demand.offset));
    (
        Vec::from_iter(BTreeSet::from_iter(tasks)),
        resource.capacity,
    )
}

#[test]
fn each_spelling_of_two_resources_leaves_just_two_cumulatives() {
    for (spelling, is_timed) in SPELLINGS
        .into_iter()
        .flat_map(|one| [(one, true), (one, false)])
    {
        let mut model = Model::default();
        let first = project(&mut model, [2, 3, 2, 4, 3]);
        let mut second = first[1..].to_vec();
        second[0].demand = 2;
        let mut expected = Vec::new();
        for (jobs, capacity) in [(first, View::constant(6)), (second, View::constant(5))] {
            let sums = match is_timed {
                true => at_times(&jobs, 0..30, capacity),
                false => at_starts(&jobs, capacity),
            };
            sums.iter().for_each(|sum| sum.post(&mut model, spelling));
            let tasks = jobs
                .iter()
                .map(|job| (job.start.into(), job.duration, job.demand));
            expected.push((tasks.collect(), capacity));
        }
        let (found, constraints) = resources(&model);
        let found = Vec::from_iter(found.iter().map(shape));
        assert_eq!(
            (found, constraints),
            (expected, 2),
            "{spelling:?} {is_timed}"
        );
    }
}

#[test]
fn a_capacity_that_changes_with_time_becomes_fixed_tasks() {
    let mut model = Model::default();
    let jobs = project(&mut model, [2, 3, 2, 4, 3]);
    for (times, capacity) in [(0..10, 6), (10..14, 4), (14..30, 6)] {
        for sum in at_times(&jobs, times, View::constant(capacity)) {
            sum.post(&mut model, Spelling::Conjunction);
        }
    }
    let (found, constraints) = resources(&model);
    let (tasks, capacity) = shape(&found[0]);
    assert_eq!((constraints, capacity), (1, View::constant(6)));
    assert_eq!((tasks.len(), tasks[0]), (6, (View::constant(10), 4, 2)));
}

#[test]
fn times_that_only_presolve_rules_out_need_no_sums() {
    let mut model = Model::default();
    let jobs = project(&mut model, [2, 3, 2, 4, 3]);
    for job in &jobs {
        clause(
            &mut model,
            &[View::from(job.start).at_most(20 - job.duration)],
        );
    }
    for sum in at_times(&jobs, 0..20, View::constant(6)) {
        sum.post(&mut model, Spelling::Conjunction);
    }
    let (tasks, capacity) = shape(&resources(&model).0[0]);
    assert_eq!((tasks.len(), capacity), (5, View::constant(6)));
}

#[test]
fn a_task_that_one_sum_leaves_out_raises_the_capacity() {
    let mut model = Model::default();
    let mut jobs = project(&mut model, [2, 3, 2, 4, 3]);
    // No one sum shows both ends of this task.
    jobs.push(Job {
        start: model.add_variable(Variable::integer(1, 4)),
        duration: 10,
        demand: 1,
        present: Literal::TRUE,
    });
    let mut sums = at_times(&jobs, 0..30, View::constant(6));
    sums[12].jobs.pop();
    sums.iter()
        .for_each(|sum| sum.post(&mut model, Spelling::Conjunction));
    assert_eq!(resources(&model).0[0].capacity, View::constant(7));
}
