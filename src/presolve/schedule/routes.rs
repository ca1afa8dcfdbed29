//! Finds the time at each node of a circuit, from the lags that its successors select or switch on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::disjunctions::Presences;
use super::occurrences::Occurrences;
use crate::model::schedule::{Circuit, Lag, ORIGIN, Point, Sequence, TimeId};
use crate::model::{Constraint, Literal, Schedule, Var, View};
use crate::presolve::parts::sign;

/// A lag that applies between a node and its successor, of which either may be unknown.
struct Leg {
    nodes: [Option<usize>; 2],
    ends: [Point; 2],
}

/// Gives each circuit its times, and drops the machines that only repeat what a circuit implies.
pub fn trace(occurrences: &Occurrences, presences: &Presences, schedule: &mut Schedule) {
    let mut places: FxHashMap<Var, (usize, usize, View)> = FxHashMap::default();
    for (number, sequence) in schedule.sequences.iter().enumerate() {
        let Sequence::Circuit(circuit) = sequence else {
            continue;
        };
        for (node, view) in circuit.successors.iter().enumerate() {
            places.extend(view.map(|view| (view.var.var(), (number, node, view))));
        }
    }
    places.remove(&Var::ZERO);
    let mut legs: FxHashMap<usize, Vec<Leg>> = FxHashMap::default();
    for lag in schedule.lags.iter().filter(|_| !places.is_empty()) {
        let Some((var, value)) = chooser(occurrences, presences, schedule, lag) else {
            continue;
        };
        if let Some(&(number, node, view)) = places.get(&var) {
            let next =
                value.and_then(|value| (sign(view.var) * value + view.offset).try_into().ok());
            legs.entry(number).or_default().push(Leg {
                nodes: [Some(node), next],
                ends: [lag.from, lag.to],
            });
        }
    }
    for (number, sequence) in schedule.sequences.iter_mut().enumerate() {
        if let (Sequence::Circuit(circuit), Some(legs)) = (sequence, legs.get(&number)) {
            assign_times(circuit, legs);
            let times: FxHashSet<TimeId> = circuit.times.iter().flatten().copied().collect();
            schedule.machines.retain(|machine| {
                2 * machine.intervals.len() < times.len()
                    || (machine.intervals.iter()).any(|stay| !times.contains(&stay.start.time))
            });
        }
    }
}

/// The variable that selects an end of a lag, or that switches it on at one value.
fn chooser(
    occurrences: &Occurrences,
    presences: &Presences,
    schedule: &Schedule,
    lag: &Lag,
) -> Option<(Var, Option<i128>)> {
    if let (Point::Selected(number), _) | (_, Point::Selected(number)) = (lag.from, lag.to) {
        let index = schedule.selections[number as usize].index.var.var();
        return Some((coordinate(occurrences, index).unwrap_or(index), None));
    }
    let cause = |literal: Literal| occurrences.implied_by(!literal).next().map(|other| !other);
    let conditions = [Some(lag.condition), cause(lag.condition)]
        .into_iter()
        .flatten();
    let bounds = conditions.filter_map(|condition| presences.spell(condition).pop());
    let mut bounds = bounds.filter(|bound| !occurrences.is_boolean(bound.var.var()));
    let bound = bounds.next()?;
    Some((bound.var.var(), Some(sign(bound.var) * bound.bound)))
}

/// The one variable that an index into an array of several dimensions is computed from.
fn coordinate(occurrences: &Occurrences, index: Var) -> Option<Var> {
    (occurrences.uses[index.index()].iter()).find_map(|&user| match occurrences.constraint(user) {
        Constraint::Linear(linear) if linear.condition == Literal::TRUE => match linear.terms[..] {
            [own, other] | [other, own] if own.1 == index && own.0.abs() < other.0.abs() => {
                Some(other.1)
            }
            _ => None,
        },
        _ => None,
    })
}

/// The successors may as well be predecessors. The right reading gives each node just one time.
fn assign_times(circuit: &mut Circuit, legs: &[Leg]) {
    let read = |is_backward: bool| {
        let (mut times, mut doubts) = (vec![None; circuit.successors.len()], 0);
        for (leg, side) in legs.iter().flat_map(|leg| [(leg, 0), (leg, 1)]) {
            let node = leg.nodes[side].and_then(|node| times.get_mut(node));
            match (node, leg.ends[side ^ usize::from(is_backward)]) {
                (None, _) | (_, Point::Time(ORIGIN)) => {}
                (Some(known), Point::Time(time)) => {
                    doubts += usize::from(*known.get_or_insert(time) != time)
                }
                (Some(_), Point::Selected(_)) => doubts += 1,
            }
        }
        (doubts, is_backward, times)
    };
    (_, circuit.is_backward, circuit.times) = read(false).min(read(true));
}
