//! Searches that only look for good solutions, and prove nothing.
//!
//! They work on the schedule that presolve recognised, price what it does not explain, and check
//! each solution against all constraints before they give it out.

mod anneal;
mod curves;
mod decoder;
mod dispatch;
mod frame;
mod invariants;
mod lists;
mod modes;
mod moves;
mod orders;
mod prices;
mod priorities;
mod routes;
mod skyline;
mod tabu;
mod worklist;

pub use anneal::Decoding;

use std::sync::Arc;

use fastrand::Rng;

use crate::model::{Model, Schedule};
use crate::tuning;
use anneal::{Annealer, State};
use invariants::LONGEST;
use prices::Pricing;
use tabu::{Population, Shop};

/// A solution of the model.
#[derive(Clone)]
pub struct Found {
    /// 0 if there is none.
    pub objective: i128,
    /// One for each variable of the model, and maybe more.
    pub values: Arc<[i128]>,
}

impl Found {
    pub fn new(model: &Model, values: impl Into<Arc<[i128]>>) -> Self {
        let values = values.into();
        let objective = model.goal.objective().map_or(0, |view| view.value(&values));
        Self { objective, values }
    }
}

/// A way of looking for solutions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heuristic {
    Tabu,
    Annealing(Decoding),
    Pricing,
}

/// What can be run on a model.
pub struct Repertoire<'a> {
    pub model: &'a Model,
    shop: Option<Shop>,
    pub heuristics: Vec<Heuristic>,
}

impl<'a> Repertoire<'a> {
    pub fn new(model: &'a Model, is_allowed: impl Fn(Heuristic) -> bool) -> Self {
        let shop = (is_within_reach(model) && is_allowed(Heuristic::Tabu))
            .then(|| tabu::extract(model))
            .flatten();
        let mut heuristics = Vec::from_iter(shop.as_ref().map(|_| Heuristic::Tabu));
        if is_within_reach(model) && shop.as_ref().is_none_or(|shop| !shop.is_whole) {
            heuristics.push(Heuristic::Annealing(decoding(model)));
        }
        if is_within_reach(model) && suits_prices(&model.schedule) {
            heuristics.push(Heuristic::Pricing);
        }
        heuristics.retain(|&heuristic| is_allowed(heuristic));
        Self {
            model,
            shop,
            heuristics,
        }
    }

    /// Whether the model is a job shop and nothing else.
    pub fn is_plain_shop(&self) -> bool {
        self.shop
            .as_ref()
            .is_some_and(|shop| shop.is_whole && !shop.is_flexible())
    }
}

/// The convex terms that trying values finds in a model's objective.
#[cfg(test)]
pub fn probed_cost(model: &Model) -> Option<crate::model::schedule::Cost> {
    let mut invariants = invariants::Invariants::new(model, &model.schedule.cost);
    let frame = frame::Frame::new(model, &model.schedule.cost, &mut invariants);
    invariants.wire();
    frame.probe_cost(&mut invariants)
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
        && schedule.selections.is_empty()
        && schedule.sequences.is_empty()
        && schedule
            .intervals()
            .all(|interval| interval.duration().is_some())
}

fn decoding(model: &Model) -> Decoding {
    let schedule = &model.schedule;
    let on_cumuls: usize = schedule
        .cumuls
        .iter()
        .map(|cumul| cumul.intervals.len())
        .sum();
    let is_blocking = schedule
        .intervals()
        .any(|interval| interval.duration().is_none());
    if schedule.areas.len() == 1 && 2 * schedule.areas[0].up.len() >= schedule.times.len() - 1 {
        Decoding::Skyline
    } else if std::env::var("LISTS").is_ok()
        || !schedule.reservoirs.is_empty()
        || schedule.sequences.is_empty()
            && !is_blocking
            && (4 * on_cumuls >= schedule.times.len() || frame::is_rigid(schedule))
    {
        Decoding::Lists
    } else {
        Decoding::Orders
    }
}

/// One heuristic on one thread. It is set up when it first runs.
pub struct LocalSearch<'a> {
    pub heuristic: Heuristic,
    repertoire: &'a Repertoire<'a>,
    /// For the other heuristics, it turns their schedules into solutions.
    annealer: Option<Annealer<'a>>,
    population: Option<Population<'a>>,
    pricing: Option<Pricing>,
    /// Whether it has turned out not to suit the model.
    pub is_futile: bool,
    rng: Rng,
}

impl<'a> LocalSearch<'a> {
    pub fn new(repertoire: &'a Repertoire, heuristic: Heuristic, seed: u64) -> Self {
        Self {
            heuristic,
            repertoire,
            annealer: None,
            pricing: None,
            is_futile: false,
            population: None,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn ticks(&self) -> u64 {
        self.annealer
            .as_ref()
            .map_or(0, |annealer| annealer.state.invariants.ticks)
            + self.population.as_ref().map_or(0, Population::ticks)
    }

    /// Whether annealing has come nearer to a first solution since the last call.
    pub fn take_progress(&mut self) -> bool {
        let annealer = self
            .annealer
            .as_mut()
            .filter(|_| matches!(self.heuristic, Heuristic::Annealing(_)));
        annealer.is_some_and(|annealer| std::mem::take(&mut annealer.has_come_nearer))
    }

    /// Runs for about `ticks`, and returns a solution better than `best` if it finds one. No
    /// solution is below `lower`.
    pub fn search(&mut self, ticks: u64, best: Option<&Found>, lower: i128) -> Option<Found> {
        let Repertoire { model, shop, .. } = self.repertoire;
        let (rng, is_new) = (&mut self.rng, self.annealer.is_none());
        let decoding = match self.heuristic {
            Heuristic::Annealing(decoding) => decoding,
            Heuristic::Tabu if model.schedule.cumuls.is_empty() => Decoding::Orders,
            Heuristic::Tabu => Decoding::Lists,
            // Orders know nothing of what a hole leaves room for.
            Heuristic::Pricing
                if model
                    .schedule
                    .times
                    .iter()
                    .any(|time| !time.holes.is_empty()) =>
            {
                Decoding::Lists
            }
            Heuristic::Pricing => decoding(model),
        };
        let annealer = self
            .annealer
            .get_or_insert_with(|| Annealer::new(State::new(model, decoding)));
        if let Heuristic::Annealing(_) = self.heuristic {
            return annealer.run(ticks, best, rng);
        }
        let state = &mut annealer.state;
        if is_new {
            state.construct(rng);
        }
        if self.heuristic == Heuristic::Pricing {
            if is_new {
                self.pricing = Pricing::new(state.modes(), &state.frame, &mut state.invariants);
                self.is_futile = self.pricing.is_none();
            }
            let pricing = self.pricing.as_mut()?;
            let found = annealer.try_plans(
                |invariants, rng| pricing.sweep(invariants, rng),
                ticks,
                best,
                rng,
            );
            if std::env::var("DP").is_ok() {
                eprintln!(
                    "pricing {} cost {} viol {}",
                    pricing.debug(),
                    annealer.state.cost(),
                    annealer.state.invariants.penalties.violations()
                );
            } // TEMP
            return found;
        }
        let shop = shop.as_ref()?;
        let mut sow = |noise: f64, rng: &mut Rng| state.dispatch(noise, rng);
        let population = self
            .population
            .get_or_insert_with(|| Population::new(shop, &sow(0.0, rng), rng));
        best.inspect(|best| population.offer(best));
        let draft = population.run(ticks, lower, sow, rng)?;
        annealer.repair(&draft, ticks / tuning::SEARCH_PER_REPAIR, best, rng)
    }
}
