//! Reads the one view of the schedule off a presolved integer model, which it leaves as it is.
//!
//! Each step asks what role a variable plays, never how the model spells it. Where a guess is wrong
//! the heuristics lose time, and nothing else is lost.

mod calendars;
mod cases;
mod cost;
mod decisions;
mod definitions;
mod dimensions;
mod disjunctions;
mod locks;
mod machines;
mod no_overlap_2d;
mod occurrences;
mod pairs;
mod reservoirs;
mod resources;
mod routes;
mod same_sequence;
mod sequences;
mod timeline;

use crate::model::{Model, Schedule};
use disjunctions::Presences;
use occurrences::Occurrences;
use pairs::PairFinder;
use same_sequence::Bundles;
use timeline::Timeline;

/// Takes time near-linear in the model's size.
pub fn recognize(model: &Model) -> Schedule {
    let occurrences = Occurrences::new(model);
    let finder = PairFinder::new(&occurrences);
    let mut pairs = finder.pairs();
    let bundles = Bundles::find(&occurrences, &finder);
    bundles.extend(&mut pairs);
    let mut timeline = Timeline::new(&occurrences, &pairs);
    let presences = Presences::new(&occurrences);
    let cases = cases::find(&occurrences, &presences);
    let mut roles = decisions::assign(&occurrences, &timeline, &pairs, &bundles, &cases);
    let lags = timeline.lags(&mut roles);
    let mut schedule = Schedule {
        cost: cost::read(&occurrences, &timeline, &roles, &lags),
        lags,
        ..Schedule::default()
    };
    resources::collect(
        &occurrences,
        &mut timeline,
        &presences,
        &pairs,
        &mut roles,
        &mut schedule,
    );
    reservoirs::find(&occurrences, &timeline, &mut roles, &mut schedule);
    schedule.same_sequences = bundles.same_sequences(&occurrences, &timeline, &schedule);
    timeline.finish(&mut roles, &mut schedule);
    let is_rest = |&index: &u32| !roles.is_explained[index as usize];
    let mut schedule = Schedule {
        rest: occurrences
            .stated()
            .map(|(index, _)| index)
            .filter(is_rest)
            .collect(),
        choices: roles.choices,
        sequences: roles.sequences,
        definitions: roles.definitions,
        ..schedule
    };
    calendars::find(&occurrences, &mut schedule);
    routes::trace(&occurrences, &presences, &mut schedule);
    schedule
}
