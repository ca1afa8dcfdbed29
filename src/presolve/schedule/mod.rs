//! Reads the one view of the schedule off a presolved integer model, which it leaves as it is.
//!
//! Each step asks what role a variable plays, never how the model spells it. Where a guess is wrong
//! the heuristics lose time, and nothing else is lost.

mod cost;
mod decisions;
mod definitions;
mod duels;
mod machines;
mod pairs;
mod resources;
mod sheets;
mod survey;
mod timeline;

use crate::model::{Model, Schedule};
use survey::Survey;
use timeline::Timeline;

/// Takes time near-linear in the model's size.
pub fn recognize(model: &Model) -> Schedule {
    let survey = Survey::new(model);
    let pairs = pairs::find(&survey);
    let mut timeline = Timeline::new(&survey, &pairs);
    let mut roles = decisions::assign(&survey, &timeline, &pairs);
    let mut schedule = Schedule {
        lags: timeline.lags(&mut roles),
        cost: cost::read(&survey, &timeline, &roles),
        ..Schedule::default()
    };
    resources::collect(&survey, &mut timeline, &pairs, &mut roles, &mut schedule);
    timeline.finish(&mut roles, &mut schedule);
    let is_rest = |&index: &u32| !roles.is_explained[index as usize];
    Schedule {
        rest: survey
            .stated()
            .map(|(index, _)| index)
            .filter(is_rest)
            .collect(),
        choices: roles.choices,
        sequences: roles.sequences,
        definitions: roles.definitions,
        ..schedule
    }
}
