//! Models on which one kind of cut is needed: it raises the bound, and keeps every solution.

use fastrand::Rng;

use super::oracle::all_solutions;
use super::post_sum;
use super::sums::{assert_keeps, minimize};
use crate::engine::searcher::early_bound;
use crate::engine::{Problem, Settings, Technique, encode::encode};
use crate::model::Relation::{AtMost, Equal};
use crate::model::*;
use crate::tuning::{PACE, Pace};

fn settings(seed: u64) -> Settings {
    let pace = Pace {
        smallest_relaxation_by_paths: 0,
        ..PACE
    };
    Settings {
        seed,
        pace,
        ..Settings::default()
    }
}

fn integer(model: &mut Model, lower: i128, upper: i128) -> Var {
    model.add_variable(Variable::integer(lower, upper))
}

fn look_up(model: &mut Model, index: Var, array: &[i128]) -> Var {
    let result = integer(model, 0, 99);
    let element = Constraint::Element {
        index: Box::new(index.into()),
        array: array.iter().copied().map(View::constant).collect(),
        result: Box::new(result.into()),
    };
    model.post(element, Origin::Derived);
    result
}

fn optimum_of(solutions: &[Vec<i128>]) -> Option<i128> {
    solutions
        .iter()
        .map(|values| values[values.len() - 1])
        .min()
}

/// The bound of the relaxation's root in an engine without propagators, which the cuts alone raise.
fn early(model: &Model, disabled: Vec<Technique>) -> Option<i128> {
    let (settings, stop) = (
        Settings {
            disabled,
            ..settings(0)
        },
        Stop::default(),
    );
    let problem = Problem::new(model, encode(model, &settings, &stop)?, &settings);
    early_bound(&problem, 1 << 30, &stop)
}

/// Tasks take a slot each, and a slot that is paid for holds some of them.
fn slots(tasks: usize, slots: usize, room: i128, rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let paid = Vec::from_iter((0..slots).map(|_| (1, integer(&mut model, 0, 1))));
    let mut takers = vec![Vec::new(); slots];
    for _ in 0..tasks {
        let mut options = Vec::new();
        for slot in rng.choose_multiple(0..slots, slots.div_ceil(2)) {
            let takes = integer(&mut model, 0, 1);
            post_sum(&mut model, &[(1, takes), (-1, paid[slot].1)], AtMost, 0);
            options.push((1, takes));
            takers[slot].push((1, takes));
        }
        post_sum(&mut model, &options, Equal, 1);
    }
    takers
        .iter()
        .for_each(|terms| post_sum(&mut model, terms, AtMost, room));
    minimize(&mut model, &paid);
    model
}

#[test]
fn implied_bounds_keep_every_solution() {
    for seed in 0..20 {
        let model = slots(5, 3, 2 + i128::from(seed % 2), &mut Rng::with_seed(seed));
        assert_keeps(model.clone(), &all_solutions(&model), &settings(seed));
    }
}

#[test]
fn implied_bounds_count_the_slots_that_tasks_fill() {
    let model = slots(24, 12, 3, &mut Rng::with_seed(0));
    assert_eq!(early(&model, Vec::new()), Some(8));
}

/// All values of `count` variables below `size`.
fn tuples(count: u32, size: i128) -> impl Iterator<Item = Vec<i128>> {
    (0..size.pow(count)).map(move |code| (0..count).map(|at| code / size.pow(at) % size).collect())
}

#[test]
fn critical_paths_keep_every_order_of_a_flow_shop() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let lengths = [0; 3].map(|_| [0; 4].map(|_| rng.i128(1..30)));
        let mut model = Model::default();
        let jobs = [0; 4].map(|_| integer(&mut model, 0, 3));
        model.post(
            Constraint::AllDifferent(jobs.map(View::from).into()),
            Origin::Derived,
        );
        let mut ends = [[Var::ZERO; 4]; 3];
        for (machine, place) in (0..3).flat_map(|machine| (0..4).map(move |at| (machine, at))) {
            let length = look_up(&mut model, jobs[place], &lengths[machine]);
            let end = integer(&mut model, 0, 400);
            let before = [
                machine
                    .checked_sub(1)
                    .map_or(Var::ZERO, |earlier| ends[earlier][place]),
                place
                    .checked_sub(1)
                    .map_or(Var::ZERO, |earlier| ends[machine][earlier]),
            ];
            for before in before {
                post_sum(
                    &mut model,
                    &[(1, before), (1, length), (-1, end)],
                    AtMost,
                    0,
                );
            }
            ends[machine][place] = end;
        }
        model.goal = Goal::Minimize(ends[2][3].into());
        let schedule = |order: Vec<i128>| {
            let (mut values, mut free) = ([&[0], &order[..]].concat(), [0; 4]);
            for lengths in lengths {
                let mut end = 0;
                for (free, &job) in free.iter_mut().zip(&order) {
                    end = end.max(*free) + lengths[job as usize];
                    *free = end;
                    values.extend([lengths[job as usize], end]);
                }
            }
            values
        };
        let orders = tuples(4, 4).filter(|order| (0..4).all(|job| order.contains(&job)));
        let solutions = Vec::from_iter(orders.map(schedule));
        let busiest = lengths.iter().map(|row| row.iter().sum()).max();
        assert!(Some(assert_keeps(model.clone(), &solutions, &settings(seed))) >= busiest);
        assert!((busiest..=optimum_of(&solutions)).contains(&early(&model, Vec::new())));
    }
}

#[test]
fn subtour_cuts_keep_every_tour_that_skips_nodes() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::default();
        let next = [0; 6].map(|_| integer(&mut model, 0, 5));
        model.post(
            Constraint::Subcircuit(next.map(View::from).into()),
            Origin::Derived,
        );
        let mut solutions = all_solutions(&model);
        let mut costs = Vec::new();
        for (node, &next) in next.iter().enumerate() {
            // Two clusters, in each of which a tour is cheap.
            let cost = |to| match to / 3 == node / 3 {
                _ if to == node => rng.i128(5..40),
                true => rng.i128(0..9),
                false => rng.i128(30..60),
            };
            let row = Vec::from_iter((0..6).map(cost));
            costs.push((1, look_up(&mut model, next, &row)));
            solutions
                .iter_mut()
                .for_each(|all| all.push(row[all[next.index()] as usize]));
        }
        minimize(&mut model, &costs);
        solutions
            .iter_mut()
            .for_each(|all| all.push(all[7..].iter().sum()));
        assert_keeps(model, &solutions, &settings(seed));
    }
}

#[test]
fn flows_through_tables_give_the_shortest_path() {
    let mut rng = Rng::with_seed(0);
    let mut model = Model::default();
    let (mut state, mut costs, mut least) = (integer(&mut model, 0, 4), Vec::new(), [0; 5]);
    for _ in 0..30 {
        let (next, cost) = (integer(&mut model, 0, 4), integer(&mut model, 0, 99));
        let arcs = tuples(2, 5).map(|ends| [ends[0], ends[1], rng.i128(0..100)]);
        let arcs = Vec::from_iter(arcs);
        least = [0, 1, 2, 3, 4].map(|to| {
            let arriving = arcs.iter().filter(|arc| arc[1] == to);
            arriving
                .map(|arc| least[arc[0] as usize] + arc[2])
                .min()
                .unwrap()
        });
        let (views, rows) = ([state, next, cost].map(View::from).into(), arcs.concat());
        model.post(Constraint::Table { views, rows }, Origin::Derived);
        costs.push((1, cost));
        state = next;
    }
    minimize(&mut model, &costs);
    assert_eq!(
        early(&model, vec![Technique::Probing]),
        least.into_iter().min()
    );
}

#[test]
fn the_work_of_modes_bounds_the_makespan() {
    let mut model = Model::default();
    let makespan = integer(&mut model, 0, 500);
    let (mut tasks, mut demands) = (Vec::new(), Vec::new());
    for _ in 0..12 {
        let (mode, start) = (integer(&mut model, 0, 2), integer(&mut model, 0, 500));
        let duration = look_up(&mut model, mode, &[12, 7, 3]);
        demands.push(look_up(&mut model, mode, &[1, 2, 4]).into());
        post_sum(
            &mut model,
            &[(1, start), (1, duration), (-1, makespan)],
            AtMost,
            0,
        );
        tasks.push(Task {
            start: start.into(),
            duration: duration.into(),
            present: Literal::TRUE,
        });
    }
    let capacity = View::constant(4);
    let resource = Cumulative {
        tasks,
        demands,
        capacity,
    };
    model.post(Constraint::Cumulative(Box::new(resource)), Origin::Derived);
    model.goal = Goal::Minimize(makespan.into());
    assert_eq!(super::loads::root_bound(&model), 36);
}
