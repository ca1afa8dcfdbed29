//! Which choices a task can make by itself, and which nodes follow from those and from its time.

use crate::heuristics::frame::{Frame, Lag};
use crate::heuristics::invariants::{Invariants, Operand};
use crate::heuristics::moves::Alternatives;
use crate::model::schedule::{ORIGIN, Owner, Point, TimeId};

/// The task whose mode gives a lag its length: the earlier, or for a release date the only one.
pub fn holder(lag: &Lag) -> Option<TimeId> {
    match (lag.from, lag.to) {
        (Point::Time(ORIGIN), Point::Time(time)) | (Point::Time(time), _) => Some(time),
        _ => None,
    }
}

/// By node, the task whose time and own choices it follows from. A choice that is no task's own
/// counts as a constant.
pub fn owners(frame: &Frame, invariants: &Invariants, choices: &[&Alternatives]) -> Vec<Owner> {
    let mut timed = vec![Owner::None; invariants.count()];
    for (&input, time) in frame.inputs.iter().zip(0..).skip(1) {
        timed[input as usize] = Owner::One(time);
    }
    let mut claims = claims(frame, invariants, &invariants.inherit(timed.clone()));
    let assign = |claims: &[Owner]| {
        let mut owners = timed.clone();
        for choice in choices {
            let inputs = choice
                .operands()
                .iter()
                .map(|operand| operand.node as usize);
            let claim = inputs
                .clone()
                .fold(Owner::None, |claim, input| claim.join(claims[input]));
            inputs
                .filter(|_| claim != Owner::Several)
                .for_each(|input| owners[input] = claim);
        }
        invariants.inherit(owners)
    };
    // No task can see to a budget that it shares with others, so the choices behind one are not its own.
    let (owners, is_binding) = (assign(&claims), invariants.binding_sums());
    for node in invariants.live_nodes() {
        let index = node as usize;
        if is_binding[index]
            && owners[index] == Owner::Several
            && !invariants.penalties.is_late(node)
        {
            claims[index] = Owner::Several;
        }
    }
    assign(&hand_down(invariants, claims))
}

/// By node, the tasks whose bookings, lags, checks and costs read it.
fn claims(frame: &Frame, invariants: &Invariants, timed: &[Owner]) -> Vec<Owner> {
    let mut claims = Vec::from_iter(timed.iter().map(|&owner| match owner {
        Owner::Several => Owner::None,
        owner => owner,
    }));
    let mut claim = |operand: Operand, owner: Owner| {
        claims[operand.node as usize] = claims[operand.node as usize].join(owner);
    };
    for time in 1..frame.times() as TimeId {
        frame
            .parameters_of(time)
            .for_each(|operand| claim(operand, Owner::One(time)));
    }
    for lag in &frame.lags {
        let owner = holder(lag).map_or(Owner::Several, Owner::One);
        [lag.absence, lag.length]
            .into_iter()
            .for_each(|operand| claim(operand, owner));
    }
    frame
        .shared_parameters()
        .for_each(|operand| claim(operand, Owner::Several));
    hand_down(invariants, claims)
}

fn hand_down(invariants: &Invariants, mut claims: Vec<Owner>) -> Vec<Owner> {
    for node in invariants.live_nodes().rev() {
        for input in invariants.inputs_of(node) {
            claims[input as usize] = claims[input as usize].join(claims[node as usize]);
        }
    }
    claims
}
