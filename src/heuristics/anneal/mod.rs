//! Simulated annealing on orders and choices, with violated constraints as penalties.
//!
//! A step blames an input for a violation or for the cost, changes something that holds it in place,
//! lets the decoder compute the times and the invariants all else, and keeps or undoes the change.
//! Without times it is a weighted-violation search on the model's decisions.

mod cooling;
mod state;

pub use state::{Decoding, Draft, State};

use fastrand::Rng;

use super::Found;
use super::invariants::narrow;
use super::moves::Move;
use super::priorities::Priorities;
use crate::bandit::Bandit;
use crate::tuning;
use cooling::Cooling;

pub struct Annealer<'a> {
    pub state: State<'a>,
    /// Until their search has ended.
    priorities: Option<Priorities>,
    cooling: Cooling,
    /// For the exact decoder, and for the rough one.
    bandits: [Bandit<Move>; 2],
    energy: f64,
    /// The cost to beat, and the nodes' values in the state that last beat it.
    record: Option<i64>,
    snapshot: Option<Vec<i64>>,
    /// Whether the present state beats the record, and has no snapshot yet.
    is_unsaved: bool,
    is_loaded: bool,
    awaits_warm_start: bool,
    /// The fewest violations that it has come to, and whether that is news.
    fewest_violations: usize,
    pub has_come_nearer: bool,
    /// The steps and ticks with the exact decoder, and the ticks with the rough one since.
    exact: (u64, u64),
    rough_ticks: u64,
}

impl<'a> Annealer<'a> {
    pub fn new(state: State<'a>) -> Self {
        Self {
            cooling: Cooling::new(tuning::FIRST_STEPS_PER_DECISION * (state.size() as u64 + 10)),
            bandits: state.moves().map(|moves| Bandit::new(&moves)),
            priorities: Priorities::new(&state.frame),
            energy: 0.0,
            record: None,
            snapshot: None,
            is_unsaved: false,
            is_loaded: false,
            awaits_warm_start: !state.model.strategy.warm_start.is_empty(),
            fewest_violations: usize::MAX,
            has_come_nearer: false,
            exact: (0, 0),
            rough_ticks: 0,
            state,
        }
    }

    /// Goes on for about `ticks`, and returns a solution that beats the best, if it finds one. Each
    /// round starts from the best.
    pub fn run(&mut self, ticks: u64, best: Option<&Found>, rng: &mut Rng) -> Option<Found> {
        let limit = self.state.invariants.ticks + ticks;
        self.record = best.map(|best| narrow(best.objective));
        if !self.is_loaded || !self.state.refresh(rng) {
            self.is_loaded = best.is_some_and(|best| self.state.adopt(&best.values, rng))
                || self.state.construct(rng);
        }
        if !self.is_loaded {
            self.state.invariants.ticks += ticks;
            return None;
        }
        if std::mem::take(&mut self.awaits_warm_start)
            && best.is_none()
            && let found @ Some(_) = self.state.start_warm(rng)
        {
            return found;
        }
        self.note_state();
        self.save();
        if let Some(mut priorities) = self.priorities.take().filter(|one| !one.is_exhausted()) {
            priorities.climb(&self.state.frame, &mut self.state.invariants, ticks, rng);
            self.is_loaded = self.state.load(&priorities.times, rng);
            self.priorities = Some(priorities);
        }
        self.energy = self.state.energy();
        self.note_state();
        while self.is_loaded && self.state.invariants.ticks < limit {
            let ticks = self.state.invariants.ticks;
            let steps = (0..tuning::STEPS_PER_ADAPTATION)
                .take_while(|_| self.step(rng) && self.state.invariants.ticks < limit)
                .count();
            self.state.adapt_prices();
            if best.is_some() && self.state.invariants.penalties.give_up_excursion() {
                self.is_loaded = false;
                break;
            }
            self.choose_decoder(steps as u64 + 1, ticks, rng);
            self.energy = self.state.energy();
            self.bandit().adapt();
            if self.cooling.advance(steps as u64 + 1) {
                // A search that has never been feasible is better off where it is.
                self.is_loaded = self.record.is_none();
            }
            if self.record.is_some() && !self.state.has_objective() {
                break;
            }
        }
        self.conclude(best)
    }

    /// Decodes the times that `plan` comes up with in about `ticks`, and returns the best if it beats `best`.
    pub fn try_plans(
        &mut self,
        mut plan: impl FnMut(&mut State, &mut Rng) -> Option<Vec<i64>>,
        ticks: u64,
        best: Option<&Found>,
        rng: &mut Rng,
    ) -> Option<Found> {
        self.record = best.map(|best| narrow(best.objective));
        let limit = self.state.invariants.ticks + ticks;
        while self.state.invariants.ticks < limit {
            if plan(&mut self.state, rng).is_some_and(|times| self.state.load(&times, rng)) {
                self.note_state();
                self.save();
            }
        }
        self.conclude(best)
    }

    /// Starts from a draft, and mends what it violates, for at most `ticks`.
    pub fn repair(
        &mut self,
        draft: &Draft,
        ticks: u64,
        best: Option<&Found>,
        rng: &mut Rng,
    ) -> Option<Found> {
        self.record = best.map(|best| narrow(best.objective));
        let limit = self.state.invariants.ticks + ticks;
        // A constraint that wakes gets its turn at once.
        for _ in 0..2 {
            if !self.state.redraft(draft, rng) {
                break;
            }
            self.energy = self.state.energy();
            self.note_state();
            while !self.state.is_feasible() && self.state.invariants.ticks < limit {
                self.step(rng);
                self.state.adapt_prices();
                self.energy = self.state.energy();
            }
            if !self.is_unsaved {
                break;
            }
            if let found @ Some(_) = self.conclude(best) {
                return found;
            }
            self.record = best.map(|best| narrow(best.objective));
        }
        None
    }

    /// Where exact times are dear, most of a round is spent on rough ones, which are made exact now and then.
    fn choose_decoder(&mut self, steps: u64, since: u64, rng: &mut Rng) {
        let spent = self.state.invariants.ticks - since;
        if self.state.is_rough {
            self.rough_ticks += spent;
        } else {
            self.exact = (self.exact.0 + steps, self.exact.1 + spent);
        }
        let exact_step = self.exact.1 / self.exact.0.max(1);
        let is_rough = exact_step > tuning::DEAR_STEP
            && self.cooling.progress()
                < 1.0 - tuning::EXACT_SHARE * tuning::DEAR_STEP as f64 / exact_step as f64;
        if self.state.is_rough
            && (!is_rough || self.rough_ticks > tuning::EXACT_STEPS_PER_POLISH * exact_step)
        {
            self.save();
            self.rough_ticks = 0;
            self.is_loaded &= self.state.set_rough(false, rng);
            self.note_state();
        }
        if is_rough && !self.state.is_rough {
            self.save();
            self.is_loaded &= self.state.set_rough(true, rng);
        }
    }

    fn bandit(&mut self) -> &mut Bandit<Move> {
        &mut self.bandits[usize::from(self.state.is_rough)]
    }

    fn conclude(&mut self, best: Option<&Found>) -> Option<Found> {
        self.save();
        let Some(found) = self.state.complete(self.snapshot.take()?) else {
            // A constraint woke, so the count starts again.
            self.fewest_violations = usize::MAX;
            return None;
        };
        best.is_none_or(|best| found.objective < best.objective)
            .then_some(found)
    }

    fn save(&mut self) {
        if std::mem::take(&mut self.is_unsaved) {
            self.snapshot = Some(self.state.invariants.snapshot());
        }
    }

    fn note_state(&mut self) {
        let violations = self.state.invariants.penalties.violations();
        if violations < self.fewest_violations {
            (self.fewest_violations, self.has_come_nearer) = (violations, true);
        }
        if violations > 0 {
            return;
        }
        let cost = self.state.cost();
        self.cooling.note_cost(self.state.smooth_cost());
        if self.record.is_none_or(|record| cost < record) {
            (self.record, self.is_unsaved) = (Some(cost), true);
        }
    }

    /// Says whether it is worth going on.
    fn step(&mut self, rng: &mut Rng) -> bool {
        let (ticks, cost) = (self.state.invariants.ticks, self.state.cost());
        let smooth_cost = self.energy - self.state.invariants.penalties.total();
        self.state.invariants.ticks += tuning::TICKS_PER_STEP;
        let Some((number, kind)) = self.bandit().draw(rng) else {
            return true;
        };
        let ceiling = self.energy - self.cooling.temperature * f64::from(rng.f32().max(1e-9).ln());
        // The scale is taken from all rises, so none may be cut short.
        let limit = if self.cooling.has_scale() {
            ceiling
        } else {
            f64::MAX
        };
        let energy = self.state.try_move(kind, limit, rng);
        let rise = self.state.smooth_cost() - smooth_cost;
        if self.state.cost() > cost && rise > 0.0 {
            let is_accepted = energy.is_some_and(|energy| energy <= ceiling);
            self.cooling.note_rise(rise, is_accepted);
        }
        let mut gain = 0.0;
        match energy.filter(|&energy| energy <= ceiling) {
            Some(energy) => {
                if self.state.cost() > cost || !self.state.is_feasible() {
                    self.save();
                }
                gain = (self.energy - energy)
                    .clamp(0.0, tuning::LARGEST_GAIN * self.cooling.temperature);
                self.state.commit();
                self.energy = energy;
                self.note_state();
            }
            None => self.state.undo(),
        }
        let spent = self.state.invariants.ticks - ticks;
        self.bandit().note(number, gain, spent);
        self.record.is_none() || self.state.has_objective()
    }
}
