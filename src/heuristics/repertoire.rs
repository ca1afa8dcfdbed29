//! Which heuristics suit a model, and with which decoder.

use super::anneal::Decoding;
use super::frame;
use super::invariants::LONGEST;
use super::tabu::{self, Shop};
use crate::model::{Model, Schedule};
use crate::tuning::HORIZON_WINDOW;

/// A way of looking for solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heuristic {
    Tabu,
    Annealing(Decoding),
    Pricing,
    RollingHorizon,
}

/// What can be run on a model.
pub struct Repertoire<'a> {
    pub model: &'a Model,
    pub(super) shop: Option<Shop>,
    pub heuristics: Vec<Heuristic>,
}

impl<'a> Repertoire<'a> {
    pub fn new(model: &'a Model, is_allowed: impl Fn(Heuristic) -> bool) -> Self {
        let (schedule, is_in_reach) = (&model.schedule, is_within_reach(model));
        let shop = (is_in_reach && is_allowed(Heuristic::Tabu))
            .then(|| tabu::extract(model))
            .flatten();
        let mut heuristics = Vec::from_iter(shop.as_ref().map(|_| Heuristic::Tabu));
        if is_in_reach && shop.as_ref().is_none_or(|shop| !shop.is_whole) {
            let decoding = decoding(model);
            heuristics.push(Heuristic::Annealing(decoding));
            // Neither decoder is the better one on most such models, so both compete.
            if decoding == Decoding::Orders
                && is_blocking(schedule)
                && schedule.sequences.is_empty()
                && (!schedule.choices.is_empty() || !schedule.cumuls.is_empty())
            {
                heuristics.push(Heuristic::Annealing(Decoding::Lists));
            }
        }
        if is_in_reach && suits_prices(schedule) {
            heuristics.push(Heuristic::Pricing);
        }
        if is_in_reach && suits_windows(model) {
            heuristics.push(Heuristic::RollingHorizon);
        }
        heuristics.retain(|&heuristic| is_allowed(heuristic));
        Self {
            model,
            shop,
            heuristics,
        }
    }

    /// How a heuristic's orders become times.
    pub(super) fn decoding(&self, heuristic: Heuristic) -> Decoding {
        let schedule = &self.model.schedule;
        match heuristic {
            Heuristic::Annealing(decoding) => decoding,
            Heuristic::Tabu if schedule.cumuls.is_empty() => Decoding::Orders,
            // Orders know nothing of what a hole leaves room for.
            Heuristic::Pricing if schedule.times.iter().all(|time| time.holes.is_empty()) => {
                decoding(self.model)
            }
            _ => Decoding::Lists,
        }
    }

    /// Whether the model is a job shop and nothing else.
    pub fn is_plain_shop(&self) -> bool {
        self.shop
            .as_ref()
            .is_some_and(|shop| shop.is_whole && !shop.is_flexible())
    }
}

/// Whether presolve has looked at the model, and its times fit the numbers used here.
fn is_within_reach(model: &Model) -> bool {
    let schedule = &model.schedule;
    let lowers = schedule
        .times
        .iter()
        .map(|time| model.lower(time.view).max(0));
    let lengths = schedule.lags.iter().map(|lag| lag.length.constant.max(0));
    let shifts = schedule
        .intervals()
        .flat_map(|one| [&one.start, &one.end].map(|moment| moment.shift.constant.abs()));
    !schedule.times.is_empty()
        && model
            .variables
            .iter()
            .all(|variable| variable.lower <= variable.upper)
        && lowers
            .chain(lengths)
            .chain(shifts)
            .all(|number| number < LONGEST.into())
}

/// Whether the cost is a sum over tasks that take a known time on machines and cumuls.
fn suits_prices(schedule: &Schedule) -> bool {
    (schedule.cost.terms.len() > 1 || schedule.cost.has_other_terms)
        && schedule.machines.len() + schedule.cumuls.len() > 0
        && !schedule.has_batches()
        && schedule.selections.is_empty()
        && schedule.sequences.is_empty()
        && schedule
            .intervals()
            .all(|interval| interval.duration().is_some())
}

/// Whether a list serves the model, and is long.
fn suits_windows(model: &Model) -> bool {
    let schedule = &model.schedule;
    decoding(model) == Decoding::Lists
        && model.goal.objective().is_some()
        && schedule.selections.is_empty()
        && schedule.times.len() > 2 * HORIZON_WINDOW
}

fn is_blocking(schedule: &Schedule) -> bool {
    schedule
        .intervals()
        .any(|interval| interval.duration().is_none())
}

fn decoding(model: &Model) -> Decoding {
    let schedule = &model.schedule;
    let is_common = |count: usize| 4 * count >= schedule.times.len();
    let on_cumuls = schedule.cumuls.iter().map(|cumul| cumul.intervals.len());
    let on_calendars = schedule
        .times
        .iter()
        .filter(|time| time.has_calendar || time.holes.len() > 2);
    let has_optional_work = schedule.cost.has_choices
        && schedule
            .intervals()
            .any(|interval| !interval.present.is_empty());
    let leaves_gaps = is_common(on_calendars.count()) && schedule.intervals().next().is_some()
        || has_optional_work;
    let shares = is_common(on_cumuls.sum()) || frame::is_rigid(schedule);
    if schedule.areas.len() == 1 && 2 * schedule.areas[0].up.len() >= schedule.times.len() - 1 {
        Decoding::Skyline
    } else if !schedule.reservoirs.is_empty()
        || schedule.has_batches()
        || schedule.sequences.is_empty() && (leaves_gaps || shares && !is_blocking(schedule))
    {
        Decoding::Lists
    } else {
        Decoding::Orders
    }
}
