//! Tours that are written as a Boolean for each arc, whole or flawed, against all permutations.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{clause, linear, reified, run_integers};
use crate::engine::Settings;
use crate::model::{Constraint, Literal, Model, Relation, Status, Stop, Var, Variable, View};
use crate::presolve::{Needs, presolve};

const NODES: usize = 5;
const HORIZON: i128 = 20;

/// The lag on each arc that exists, if it has one.
type Lags = [[Option<Option<i128>>; NODES]; NODES];

/// A tour from a random depot. Flaws are arcs that lack their lag, or whose lag is zero.
fn lags(flaws: usize, rng: &mut Rng) -> Lags {
    let depot = rng.usize(..NODES);
    let mut lags: Lags = std::array::from_fn(|from| {
        std::array::from_fn(|to| {
            let lag = (to != depot).then(|| rng.i128(1..8));
            (from != to && rng.u8(..10) > 0).then_some(lag)
        })
    });
    for _ in 0..flaws {
        let (a, b, lag) = (
            rng.usize(..NODES),
            rng.usize(..NODES),
            rng.bool().then_some(0),
        );
        (lags[a][b], lags[b][a]) = (Some(lag), Some(lag));
    }
    lags
}

/// The model, and the arcs with their variables.
fn matrix(lags: &Lags, is_big_m: bool) -> (Model, Vec<([usize; 2], Var)>) {
    let mut model = Model::default();
    let times = [(); NODES].map(|()| model.add_variable(Variable::integer(0, HORIZON)));
    let mut arcs = Vec::new();
    for (from, to) in (0..NODES).flat_map(|from| (0..NODES).map(move |to| (from, to))) {
        let Some(lag) = lags[from][to] else { continue };
        let arc = model.add_variable(Variable::BOOLEAN);
        arcs.push(([from, to], arc));
        match lag.filter(|_| from != to) {
            Some(lag) if is_big_m => {
                let terms = [(1, times[from]), (-1, times[to]), (99, arc)];
                linear(
                    &mut model,
                    Literal::TRUE,
                    &terms,
                    Relation::AtMost,
                    99 - lag,
                );
            }
            Some(lag) => {
                let holds = reified(&mut model, times[from], lag, times[to]);
                clause(&mut model, &[holds, View::from(arc).at_most(0)]);
            }
            None => {}
        }
    }
    for (side, node) in (0..NODES).flat_map(|node| [(1, node), (0, node)]) {
        let touching = arcs.iter().filter(|arc| arc.0[side] == node);
        let terms = Vec::from_iter(touching.map(|arc| (1, arc.1)));
        linear(&mut model, Literal::TRUE, &terms, Relation::Equal, 1);
    }
    model.outputs = arcs.iter().map(|arc| arc.1).collect();
    (model, arcs)
}

fn is_feasible(lags: &Lags, successors: &[usize]) -> bool {
    let mut times = [0; NODES];
    for _ in 0..=HORIZON {
        for (from, &to) in successors.iter().enumerate() {
            match lags[from][to] {
                None => return false,
                Some(Some(lag)) => times[to] = times[to].max(times[from] + lag),
                Some(None) => {}
            }
        }
    }
    BTreeSet::from_iter(successors).len() == NODES && times.iter().all(|&time| time <= HORIZON)
}

fn has_circuit(model: &Model) -> bool {
    presolve(model.clone(), Needs::default(), &Stop::default()).is_ok_and(|presolved| {
        let mut constraints = presolved.model.constraints.iter();
        constraints.any(|entry| matches!(entry.0, Constraint::Circuit(_)))
    })
}

#[test]
fn nothing_is_left_of_the_arcs() {
    let lag = |from, to| (from != to).then_some((to != 2).then_some(1 + (from * to) as i128 % 3));
    let lags: Lags = std::array::from_fn(|from| std::array::from_fn(|to| lag(from, to)));
    for is_big_m in [false, true] {
        let (mut model, arcs) = matrix(&lags, is_big_m);
        let tolls = Vec::from_iter((1..).zip(arcs.iter().map(|arc| arc.1)));
        linear(&mut model, Literal::TRUE, &tolls, Relation::AtMost, 60);
        let presolved = presolve(model, Needs::default(), &Stop::default()).unwrap();
        let mut kept = presolved
            .sources
            .iter()
            .filter_map(|source| source.original);
        assert!(kept.all(|var| var.index() <= NODES), "{is_big_m}");
    }
}

#[test]
fn arcs_become_a_circuit_only_where_no_subtour_is_allowed() {
    let mut circuits = [0; 2];
    for seed in 0..200 {
        let lags = lags(seed as usize % 3, &mut Rng::with_seed(seed));
        let (mut model, arcs) = matrix(&lags, seed % 2 == 0);
        let toll =
            |[from, to]: [usize; 2]| ((seed as usize + 3 * from + from * to) % 7) as i128 - 2;
        let tolls = Vec::from_iter(arcs.iter().map(|arc| (toll(arc.0), arc.1)));
        linear(&mut model, Literal::TRUE, &tolls, Relation::AtMost, 7);
        let total = |next: &[usize]| {
            (0..NODES)
                .map(|from| toll([from, next[from]]))
                .sum::<i128>()
        };
        circuits[seed as usize % 2] += usize::from(has_circuit(&model));
        let digits =
            |code: usize| Vec::from_iter((0..NODES).map(|at| code / NODES.pow(at as u32) % NODES));
        let all = (0..NODES.pow(NODES as u32)).map(digits);
        let expected =
            BTreeSet::from_iter(all.filter(|next| is_feasible(&lags, next) && total(next) <= 7));
        let mut unlisted = model.clone();
        unlisted.outputs.clear();
        let first = run_integers(&unlisted, Settings::default(), 1).1;
        assert_eq!(first.is_empty(), expected.is_empty(), "seed {seed}");
        let (status, solutions) = run_integers(&model, Settings::default(), usize::MAX);
        let successors = |values: &Vec<i128>| {
            let taken = arcs.iter().filter(|arc| values[arc.1.index()] == 1);
            Vec::from_iter(taken.map(|arc| arc.0[1]))
        };
        assert_eq!(status, Status::Exhausted);
        assert_eq!(
            BTreeSet::from_iter(solutions.iter().map(successors)),
            expected,
            "seed {seed}"
        );
    }
    assert!(circuits.iter().all(|&count| count > 25), "{circuits:?}");
}
