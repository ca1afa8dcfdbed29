//! Tours, blocking shops and packings: what is recognised, and that the heuristics alone solve them.

use fastrand::Rng;

use super::spell::{element, post, sum};
use super::support::{TIME, assert_reached, variables, views};
use crate::model::*;
use crate::solve::tests::{clause, linear, precede, reified};

const PLACES: usize = 7;

/// One machine whose tasks have set-ups and weights, to minimise the weighted starts. Task 0 comes first.
fn sequencing(seed: u64, spelling: usize) -> Model {
    let mut rng = Rng::with_seed(seed);
    let gaps: Vec<Vec<i128>> = (0..PLACES)
        .map(|_| (0..PLACES).map(|_| rng.i128(10..20)).collect())
        .collect();
    let constants = |row: &[i128]| row.iter().copied().map(View::constant).collect::<Vec<_>>();
    let mut model = Model::default();
    let starts = variables(&mut model, PLACES, TIME);
    let labels = variables(&mut model, PLACES, Variable::integer(0, PLACES as i128 - 1));
    let delay = |model: &mut Model, from: Var, gap: Var, to: Var| {
        linear(
            model,
            Literal::TRUE,
            &[(1, from), (1, gap), (-1, to)],
            Relation::AtMost,
            0,
        );
    };
    if spelling == 0 {
        // Successors; the tour ends at a last time instead of task 0.
        post(&mut model, Constraint::Circuit(views(&labels)));
        let arrivals = [&[model.add_variable(TIME)], &starts[1..]].concat();
        for task in 0..PLACES {
            let gap = element(&mut model, labels[task].into(), constants(&gaps[task]));
            let next = element(&mut model, labels[task].into(), views(&arrivals));
            delay(&mut model, starts[task], gap, next);
        }
    } else {
        post(&mut model, Constraint::AllDifferent(views(&labels)));
        model.variables[labels[0].index()].upper = 0;
    }
    if spelling == 1 {
        // The task at each position.
        let at: Vec<Var> = labels
            .iter()
            .map(|&label| element(&mut model, label.into(), views(&starts)))
            .collect();
        for position in 1..PLACES {
            let cell = sum(
                &mut model,
                &[
                    (PLACES as i128, labels[position - 1]),
                    (1, labels[position]),
                ],
                0,
            );
            let gap = element(&mut model, cell.into(), constants(&gaps.concat()));
            delay(&mut model, at[position - 1], gap, at[position]);
        }
    }
    // The position of each task.
    for (a, b) in (0..PLACES * PLACES)
        .map(|cell| (cell / PLACES, cell % PLACES))
        .filter(|pair| spelling == 2 && pair.0 != pair.1)
    {
        let orders = [
            reified(&mut model, labels[b], 0, labels[a]),
            reified(&mut model, starts[a], gaps[a][b], starts[b]),
        ];
        clause(&mut model, &orders);
    }
    let terms: Vec<(i128, Var)> = starts
        .iter()
        .map(|&start| (rng.i128(1..3), start))
        .collect();
    model.goal = Goal::Minimize(sum(&mut model, &terms, 0).into());
    model
}

#[test]
fn successors_items_and_positions_are_each_one_order_over_the_same_times() {
    for seed in 0..2 {
        let optima = [0, 1, 2].map(|spelling| {
            let (optimum, schedule) = assert_reached(sequencing(seed, spelling));
            let shape = (
                schedule.sequences.len() + schedule.machines.len(),
                schedule.choices.len(),
                schedule.cost.terms.len(),
                schedule.rest.len(),
            );
            assert_eq!(shape, (1, 0, PLACES, 0), "spelling {spelling}");
            optimum
        });
        assert_eq!(optima, [optima[0]; 3]);
    }
}

/// Four jobs of three steps, each of which holds its machine until the next starts, or never waits.
fn shop_without_buffers(seed: u64, never_waits: bool) -> Model {
    let mut rng = Rng::with_seed(seed);
    let mut model = Model::default();
    let makespan = model.add_variable(TIME);
    let mut machines = vec![Vec::new(); 3];
    for _ in 0..4 {
        let times = variables(&mut model, 4, TIME);
        let mut route = [0, 1, 2];
        rng.shuffle(&mut route);
        for (step, machine) in route.into_iter().enumerate() {
            let least = rng.i128(1..20);
            let stay = model.add_variable(Variable::integer(
                least,
                if never_waits { least } else { 400 },
            ));
            linear(
                &mut model,
                Literal::TRUE,
                &[(1, times[step]), (1, stay), (-1, times[step + 1])],
                Relation::Equal,
                0,
            );
            machines[machine].push(Task {
                start: times[step].into(),
                duration: stay.into(),
                present: Literal::TRUE,
            });
        }
        precede(&mut model, Literal::TRUE, times[3], 0, makespan);
    }
    for tasks in machines {
        post(&mut model, Constraint::Disjunctive(Disjunctive { tasks }));
    }
    model.goal = Goal::Minimize(makespan.into());
    model
}

#[test]
fn blocking_and_no_wait_shops_are_solved_by_the_heuristics_alone() {
    for seed in 0..6 {
        let (_, blocking) = assert_reached(shop_without_buffers(seed, false));
        assert!(
            blocking
                .intervals()
                .all(|interval| interval.duration().is_none())
        );
        let (_, rigid) = assert_reached(shop_without_buffers(seed, true));
        assert_eq!((rigid.times.len() - 1, rigid.intervals().count()), (4, 12));
    }
}

#[test]
fn rectangles_are_packed_whether_global_or_in_pairs() {
    let sizes = [(4, 3), (2, 5), (3, 2), (1, 2), (3, 3), (3, 2), (3, 1)];
    for is_global in [true, false] {
        let mut model = Model::default();
        let height = model.add_variable(TIME);
        let corner = |&(width, _): &(i128, i128)| {
            [Variable::integer(0, 9 - width), TIME].map(|one| model.add_variable(one))
        };
        let corners: Vec<[Var; 2]> = sizes.iter().map(corner).collect();
        let size = |item: usize, axis: usize| [sizes[item].0, sizes[item].1][axis];
        for a in 0..sizes.len() {
            precede(&mut model, Literal::TRUE, corners[a][1], size(a, 1), height);
            for b in (0..a).filter(|_| !is_global) {
                let sides = [(a, b, 0), (b, a, 0), (a, b, 1), (b, a, 1)];
                let sides = sides.map(|(a, b, axis)| {
                    reified(
                        &mut model,
                        corners[a][axis],
                        size(a, axis),
                        corners[b][axis],
                    )
                });
                clause(&mut model, &sides);
            }
        }
        if is_global {
            let task = |item: usize, axis: usize| Task {
                start: corners[item][axis].into(),
                duration: View::constant(size(item, axis)),
                present: Literal::TRUE,
            };
            let [across, up] =
                [0, 1].map(|axis| (0..sizes.len()).map(|item| task(item, axis)).collect());
            post(
                &mut model,
                Constraint::Rectangles(Box::new(Rectangles { across, up })),
            );
        }
        model.goal = Goal::Minimize(height.into());
        let (optimum, schedule) = assert_reached(model);
        assert_eq!(
            (optimum, schedule.areas.len(), schedule.areas[0].up.len()),
            (6, 1, sizes.len())
        );
    }
}
