//! Reads the one view of the schedule off a presolved integer model, which it leaves as it is.
//!
//! Each step asks what role a variable plays, never how the model spells it. Where a guess is wrong
//! the heuristics lose time, and nothing else is lost.

mod cases;
mod census;
mod conveyors;
mod cost;
mod decisions;
mod definitions;
mod duels;
mod machines;
mod pairs;
mod pressure;
mod relays;
mod resources;
mod routes;
mod sequences;
mod sheets;
mod timeline;

use crate::model::{Model, Schedule};
use census::Census;
use conveyors::Bundles;
use duels::Presences;
use pairs::PairFinder;
use timeline::Timeline;

/// Takes time near-linear in the model's size.
pub fn recognize(model: &Model) -> Schedule {
    let census = Census::new(model);
    let finder = PairFinder::new(&census);
    let mut pairs = finder.pairs();
    let bundles = Bundles::find(&census, &finder);
    bundles.extend(&mut pairs);
    let mut timeline = Timeline::new(&census, &pairs);
    let presences = Presences::new(&census);
    let cases = cases::find(&census, &presences);
    let mut roles = decisions::assign(&census, &timeline, &pairs, &bundles, &cases);
    let lags = timeline.lags(&mut roles);
    let mut schedule = Schedule {
        cost: cost::read(&census, &timeline, &roles, &lags),
        lags,
        ..Schedule::default()
    };
    resources::collect(
        &census,
        &mut timeline,
        &presences,
        &pairs,
        &mut roles,
        &mut schedule,
    );
    schedule.conveyors = bundles.conveyors(&census, &timeline, &schedule);
    timeline.finish(&mut roles, &mut schedule);
    let is_rest = |&index: &u32| !roles.is_explained[index as usize];
    let mut schedule = Schedule {
        rest: census
            .stated()
            .map(|(index, _)| index)
            .filter(is_rest)
            .collect(),
        choices: roles.choices,
        sequences: roles.sequences,
        definitions: roles.definitions,
        ..schedule
    };
    routes::trace(&census, &presences, &mut schedule);
    schedule
}
