//! Tours whose times are handed on by implications, or that only their times keep from cycling.

use fastrand::Rng;

use super::spell::{element, post, sum};
use super::support::{TIME, assert_reached, variables, views};
use crate::model::schedule::Sequence;
use crate::model::*;
use crate::solve::tests::{clause, linear, precede};

const NODES: usize = 7;
const NODE: Variable = Variable::integer(0, NODES as i128 - 1);

fn distances() -> Vec<Vec<i128>> {
    let mut rng = Rng::with_seed(3);
    (0..NODES)
        .map(|_| (0..NODES).map(|_| rng.i128(5..30)).collect())
        .collect()
}

fn equals(model: &mut Model, var: Var, value: usize) -> Literal {
    let (literal, view) = (
        model.add_boolean(),
        Box::new(View::from(var) + -(value as i128)),
    );
    post(model, Constraint::IsZero { literal, view });
    literal
}

/// The arrival at node 0 is the return.
fn implied_arrivals(lists_predecessors: bool) -> Model {
    let mut model = Model::default();
    let (links, arrivals) = (
        variables(&mut model, NODES, NODE),
        variables(&mut model, NODES, TIME),
    );
    post(&mut model, Constraint::Circuit(views(&links)));
    for (from, distances) in distances().into_iter().enumerate() {
        for (to, distance) in distances
            .into_iter()
            .enumerate()
            .filter(|entry| entry.0 != from)
        {
            let (node, link) = if lists_predecessors {
                (to, from)
            } else {
                (from, to)
            };
            let is_taken = equals(&mut model, links[node], link);
            match from {
                0 => clause(
                    &mut model,
                    &[!is_taken, View::from(arrivals[to]).at_least(distance)],
                ),
                _ => precede(&mut model, is_taken, arrivals[from], distance, arrivals[to]),
            }
        }
    }
    model.goal = Goal::Minimize(arrivals[0].into());
    model
}

#[test]
fn implications_give_each_node_of_a_circuit_its_time() {
    let optima = [false, true].map(|lists_predecessors| {
        let (optimum, schedule) = assert_reached(implied_arrivals(lists_predecessors));
        let [Sequence::Circuit(circuit)] = &schedule.sequences[..] else {
            panic!("{:?}", schedule.sequences);
        };
        let times: Vec<Var> = circuit.times[1..]
            .iter()
            .map(|time| schedule.times[time.unwrap() as usize].view.var.var())
            .collect();
        assert!(times.is_sorted_by(|a, b| a < b), "{times:?}");
        assert_eq!(
            (circuit.is_backward, schedule.rest.len()),
            (lists_predecessors, 0)
        );
        optimum
    });
    assert_eq!(optima[0], optima[1]);
}

#[test]
fn distinct_predecessors_under_growing_times_are_routes() {
    // The last two nodes are where the routes begin.
    let mut model = Model::default();
    let (previous, ends) = (
        variables(&mut model, NODES - 2, NODE),
        variables(&mut model, NODES - 2, TIME),
    );
    post(&mut model, Constraint::AllDifferent(views(&previous)));
    let all_ends = [views(&ends), vec![View::constant(0); 2]].concat();
    for (node, distances) in distances().into_iter().enumerate().take(NODES - 2) {
        let earlier = element(&mut model, previous[node].into(), all_ends.clone());
        let leg = element(
            &mut model,
            previous[node].into(),
            distances.into_iter().map(View::constant).collect(),
        );
        linear(
            &mut model,
            Literal::TRUE,
            &[(1, earlier), (1, leg), (-1, ends[node])],
            Relation::Equal,
            0,
        );
    }
    let terms: Vec<_> = ends.iter().map(|&end| (1, end)).collect();
    model.goal = Goal::Minimize(sum(&mut model, &terms, 0).into());
    let (_, schedule) = assert_reached(model);
    assert!(
        matches!(&schedule.sequences[..], [Sequence::Circuit(circuit)] if circuit.successors.len() == NODES)
    );
}

#[test]
fn predecessors_that_mirror_a_circuit_are_no_choices() {
    let mut model = Model::default();
    let [next, previous] = [(); 2].map(|()| variables(&mut model, NODES, NODE));
    post(&mut model, Constraint::Circuit(views(&next)));
    post(&mut model, Constraint::AllDifferent(views(&previous)));
    let mut legs = Vec::new();
    for (node, distances) in distances().into_iter().enumerate() {
        for (other, &successor) in next.iter().enumerate() {
            let (onward, back) = (
                equals(&mut model, successor, node),
                equals(&mut model, previous[node], other),
            );
            clause(&mut model, &[!onward, back]);
            clause(&mut model, &[onward, !back]);
        }
        legs.push((
            1,
            element(
                &mut model,
                previous[node].into(),
                distances.into_iter().map(View::constant).collect(),
            ),
        ));
    }
    model.goal = Goal::Minimize(sum(&mut model, &legs, 0).into());
    let (_, schedule) = assert_reached(model);
    assert_eq!((schedule.sequences.len(), schedule.choices.len()), (1, 0));
}

fn picks(model: &mut Model, index: Var, array: &[View], result: View) {
    let (index, array, result) = (Box::new(index.into()), array.to_vec(), Box::new(result));
    post(
        model,
        Constraint::Element {
            index,
            array: array.into(),
            result,
        },
    );
}

#[test]
fn what_nodes_hand_on_to_their_successors_is_no_choice() {
    let mut model = Model::default();
    let [next, previous] = [(); 2].map(|()| variables(&mut model, NODES, NODE));
    // Nodes 0 and 1 are depots, where a vehicle is emptied.
    let loads = views(&variables(&mut model, NODES, Variable::integer(0, 11)));
    let mut legs = Vec::new();
    for (node, distances) in distances().into_iter().enumerate() {
        let label = View::constant(node as i128);
        picks(&mut model, next[node], &views(&previous), label);
        picks(&mut model, previous[node], &views(&next), label);
        let onward = if node < 2 {
            View::constant(0)
        } else {
            loads[node] + node as i128
        };
        picks(&mut model, next[node], &loads, onward);
        let distances = distances.into_iter().map(View::constant).collect();
        legs.push((1, element(&mut model, previous[node].into(), distances)));
    }
    for circuit in [&next, &previous] {
        post(&mut model, Constraint::Circuit(views(circuit)));
    }
    model.goal = Goal::Minimize(sum(&mut model, &legs, 0).into());
    let (_, schedule) = assert_reached(model);
    assert_eq!(
        (
            schedule.sequences.len(),
            schedule.choices.len(),
            schedule.rest.len()
        ),
        (1, 0, 0)
    );
}

/// Two carers' rounds as one `subcircuit` with labels. Visits 0 and 1 come together, and any may be left out.
pub fn rounds(seed: u64) -> Model {
    const VISITS: usize = 6;
    let (mut model, mut rng, count) = (Model::default(), Rng::with_seed(seed), VISITS + 4);
    let mut next = views(&variables(
        &mut model,
        count,
        Variable::integer(0, count as i128 - 1),
    ));
    let mut carers = views(&variables(&mut model, VISITS, Variable::integer(0, 1)));
    carers.extend([0, 1, 0, 1].map(View::constant));
    next[VISITS + 2..].copy_from_slice(&[1, 0].map(|carer| View::constant(VISITS as i128 + carer)));
    model.variables[carers[2].var.var().index()].lower = 1;
    let window = |node: usize| {
        let opens = if node < VISITS { rng.i128(0..60) } else { 0 };
        model.add_variable(Variable::integer(
            opens,
            if node < VISITS { opens + 30 } else { 120 },
        ))
    };
    let mut starts = Vec::from_iter((0..count).map(window));
    starts[1] = starts[0];
    post(&mut model, Constraint::Subcircuit(next.clone()));
    let (mut costs, mut skips) = (Vec::new(), Vec::new());
    for node in 0..VISITS + 2 {
        let row = (0..count)
            .map(|other| View::constant(if other == node { 40 } else { rng.i128(10..25) }));
        let drive = element(&mut model, next[node], row.collect());
        let (arrival, is_skipped) = (
            element(&mut model, next[node], views(&starts)),
            equals(&mut model, next[node].var.var(), node),
        );
        linear(
            &mut model,
            !is_skipped,
            &[(1, starts[node]), (1, drive), (-1, arrival)],
            Relation::AtMost,
            0,
        );
        let (index, result) = (next[node].into(), carers[node].into());
        post(
            &mut model,
            Constraint::Element {
                index,
                array: carers[..].into(),
                result,
            },
        );
        costs.push((1, drive));
        skips.push(is_skipped);
    }
    clause(&mut model, &[skips[0], !skips[1]]);
    clause(&mut model, &[!skips[0], skips[1]]);
    model.goal = Goal::Minimize(sum(&mut model, &costs, 0).into());
    model
}

#[test]
fn rounds_with_labels_and_optional_and_double_visits_are_solved_by_the_heuristics_alone() {
    for seed in 0..4 {
        let (_, schedule) = assert_reached(rounds(seed));
        assert_eq!(
            (schedule.circuits().count(), schedule.choices.len()),
            (1, 0)
        );
    }
}

#[test]
fn a_bound_on_the_first_arrival_holds_back_whichever_node_comes_first() {
    let mut model = Model::default();
    let (next, arrivals) = (
        variables(&mut model, NODES, NODE),
        variables(&mut model, NODES, TIME),
    );
    post(&mut model, Constraint::Circuit(views(&next)));
    for node in 0..NODES {
        let arrival = element(&mut model, next[node].into(), views(&arrivals));
        match node {
            0 => model.variables[arrival.index()].lower = 3,
            _ => precede(&mut model, Literal::TRUE, arrivals[node], 3, arrival),
        }
    }
    model.goal = Goal::Minimize(arrivals[0].into());
    assert_eq!(assert_reached(model).0, 3 * NODES as i128);
}
