//! Finds what concerns one time alone: the windows among the unexplained constraints, and the calendars.

use super::occurrences::Occurrences;
use crate::model::schedule::{Owner, Rule};
use crate::model::{Constraint, Operator, Schedule};

/// Takes the windows out of the rest, and marks the times that have a calendar.
pub fn find(occurrences: &Occurrences, schedule: &mut Schedule) {
    let mut owners = vec![Owner::None; occurrences.usage.len()];
    for (time, number) in schedule.times.iter().zip(0..) {
        owners[time.view.var.var().index()] = Owner::One(number);
    }
    let owner_of = |constraint: u32, owners: &[Owner]| {
        let variables = occurrences.variables[constraint as usize].iter();
        variables.fold(Owner::None, |owner, var| owner.join(owners[var.index()]))
    };
    for definition in &schedule.definitions {
        let sources = definition.rule.sources().iter();
        let owner = match definition.rule {
            Rule::Rank { .. } => Owner::Several,
            _ => sources.fold(Owner::None, |owner, &source| {
                owner.join(owner_of(source, &owners))
            }),
        };
        owners[definition.var.var().index()] = owner;
        if let (Rule::Result(source), Some(time)) = (&definition.rule, owner.one()) {
            schedule.times[time].has_calendar |=
                is_irregular(occurrences.constraint(*source), &owners);
        }
    }
    for index in std::mem::take(&mut schedule.rest) {
        match owner_of(index, &owners).one() {
            Some(time) => {
                schedule.times[time].has_calendar = true;
                schedule.windows.push(index);
            }
            None => schedule.rest.push(index),
        }
    }
}

/// Whether a function looks a time up, or cuts it into periods.
fn is_irregular(function: &Constraint, owners: &[Owner]) -> bool {
    match function {
        Constraint::Piecewise { .. } => true,
        Constraint::Arithmetic { operator, .. } => *operator != Operator::Times,
        Constraint::Element { index, .. } => owners[index.var.var().index()] != Owner::None,
        _ => false,
    }
}
