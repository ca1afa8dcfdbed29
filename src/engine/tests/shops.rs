//! Job shops with a shared crew, whose cost is a sum over starts in several spellings.

use fastrand::Rng;

use crate::model::*;

fn post(model: &mut Model, constraint: Constraint) {
    model.post(constraint, Origin::Derived);
}

/// The weighted terms of one task's cost.
fn cost(model: &mut Model, task: Task, horizon: i128, rng: &mut Rng) -> Vec<(i128, Var)> {
    let (end, due) = (task.start + task.duration.offset, rng.i128(0..horizon / 2));
    let mut excess = |view: View| {
        let result = model.add_variable(Variable::integer(0, 2 * horizon));
        post(
            model,
            Constraint::Maximum {
                result: result.into(),
                arguments: vec![view, View::constant(0)],
            },
        );
        result
    };
    match rng.u8(..5) {
        0 => vec![(rng.i128(1..5), excess(end + -due))],
        1 => vec![
            (rng.i128(1..5), excess(end + -due)),
            (rng.i128(1..3), excess(-end + due)),
        ],
        2 => {
            let is_late = model.add_boolean();
            post(model, Constraint::Clause(vec![is_late, end.at_most(due)]));
            vec![(rng.i128(5..40), is_late.var.var())]
        }
        3 => {
            let price = model.add_variable(Variable::integer(-8 * horizon, 8 * horizon));
            let is_late = model.add_boolean();
            post(model, Constraint::Clause(vec![is_late, end.at_most(due)]));
            for (condition, slope) in [
                (end.at_most(due), -rng.i128(1..4)),
                (is_late, rng.i128(1..4)),
            ] {
                let line = Linear {
                    condition,
                    terms: vec![(slope, task.start.var.var()), (-1, price)],
                    relation: Relation::AtMost,
                    bound: slope * (due - end.offset),
                };
                post(model, Constraint::Linear(Box::new(line)));
            }
            vec![(1, price)]
        }
        _ => {
            let until = Vec::from_iter(
                (0..=2 * horizon)
                    .map(|time| View::constant(time + 3 * (time / 16 * 8 + (time % 16).min(8)))),
            );
            let mut lookup = |index: View| {
                let result = model.add_variable(Variable::integer(0, 8 * horizon));
                post(
                    model,
                    Constraint::Element {
                        index: index.into(),
                        array: until[..].into(),
                        result: View::from(result).into(),
                    },
                );
                result
            };
            vec![(1, lookup(end)), (-1, lookup(task.start))]
        }
    }
}

/// So many jobs of three steps. `is_regular` makes the cost their weighted ends.
pub fn priced_shop(jobs: usize, longest: i128, is_regular: bool, rng: &mut Rng) -> Model {
    let (mut model, horizon) = (Model::default(), 3 * longest * jobs as i128);
    let (mut machines, mut terms) = (vec![Vec::new(); 3], Vec::new());
    for _ in 0..jobs {
        let (mut route, mut before) = ([0, 1, 2], None::<Task>);
        rng.shuffle(&mut route);
        for machine in route {
            let start = model.add_variable(Variable::integer(rng.i128(0..longest), horizon));
            let task = Task {
                start: start.into(),
                duration: View::constant(rng.i128(longest / 3..=longest)),
                present: Literal::TRUE,
            };
            if let Some(Task {
                start: x, duration, ..
            }) = before.replace(task)
            {
                post(
                    &mut model,
                    Constraint::Difference(Difference {
                        condition: Literal::TRUE,
                        x: x.var.var(),
                        y: start,
                        bound: -duration.offset,
                    }),
                );
            }
            machines[machine].push(task);
        }
        let last = before.unwrap();
        terms.extend(if is_regular {
            vec![(rng.i128(1..5), last.start.var.var())]
        } else {
            cost(&mut model, last, horizon, rng)
        });
    }
    let tasks = machines.concat();
    let demands = tasks
        .iter()
        .map(|_| View::constant(rng.i128(1..3)))
        .collect();
    post(
        &mut model,
        Constraint::Cumulative(Box::new(Cumulative {
            tasks,
            demands,
            capacity: View::constant(4),
        })),
    );
    machines
        .into_iter()
        .for_each(|tasks| post(&mut model, Constraint::Disjunctive(Disjunctive { tasks })));
    let objective = model.add_variable(Variable::integer(-1 << 20, 1 << 24));
    terms.push((-1, objective));
    post(
        &mut model,
        Constraint::Linear(Box::new(Linear {
            condition: Literal::TRUE,
            terms,
            relation: Relation::Equal,
            bound: 0,
        })),
    );
    model.goal = Goal::Minimize(objective.into());
    model
}
