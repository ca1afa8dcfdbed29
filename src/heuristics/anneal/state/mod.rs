//! A point of the search space: choices, orders, and all that follows from them.

mod step;

use fastrand::Rng;

use crate::heuristics::Found;
use crate::heuristics::decoder::Decoder;
use crate::heuristics::dispatch::Dispatcher;
use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::{FAR, Invariants, narrow};
use crate::heuristics::lists::{Lists, RollingHorizon};
use crate::heuristics::modes::Modes;
use crate::heuristics::moves::{Decisions, Move};
use crate::heuristics::orders::Orders;
use crate::heuristics::routes::Router;
use crate::heuristics::skyline::Skyline;
use crate::model::schedule::{Cost, Sequence};
use crate::model::{Constraint, Model, Variable};
use crate::tuning;

/// Durations that depend on times, as under a calendar, settle within so many passes or not at all.
const MOST_PASSES: usize = 64;

/// How times follow from decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decoding {
    Orders,
    Lists,
    Skyline,
}

/// A schedule that may violate the rest of the model.
pub struct Draft {
    pub times: Vec<i64>,
    /// Inputs of choices, each with the option to take.
    pub options: Vec<(u32, usize)>,
}

pub struct State<'a> {
    pub model: &'a Model,
    pub invariants: Invariants<'a>,
    pub frame: Frame,
    decisions: Decisions,
    router: Option<Router>,
    decoder: Box<dyn Decoder>,
    /// Its rough twin, or while that is in use, the exact one.
    spare: Option<Box<dyn Decoder>>,
    pub is_rough: bool,
    workload_weight: f64,
}

impl<'a> State<'a> {
    /// It has no times until it constructs, loads or adopts some.
    pub fn new(model: &'a Model, decoding: Decoding) -> Self {
        let cost = &model.schedule.cost;
        let mut state = Self::with_cost(model, cost, decoding);
        match cost
            .has_other_terms
            .then(|| state.frame.probe_cost(&mut state.invariants))
        {
            Some(Some(probed)) => Self::with_cost(
                model,
                &Cost {
                    // The terms were found under one set of choices.
                    has_choices: state.decisions.size() > 0 || !model.schedule.choices.is_empty(),
                    ..probed
                },
                decoding,
            ),
            _ => state,
        }
    }

    fn with_cost(model: &'a Model, cost: &Cost, decoding: Decoding) -> Self {
        let mut invariants = Invariants::new(model, cost);
        let mut decisions = Decisions::new(model, &mut invariants);
        let frame = Frame::new(model, cost, &mut invariants);
        invariants.wire();
        invariants.penalties.price = 1.0;
        let may_delay = frame.times() > 1
            && (frame.has_other_terms || invariants.late_checks().next().is_some());
        let decoder: Box<dyn Decoder> = match decoding {
            Decoding::Orders => Box::new(Orders::new(&frame, &invariants, may_delay)),
            Decoding::Lists => Box::new(Lists::new(
                &frame,
                &mut invariants,
                &decisions.choices(),
                may_delay,
            )),
            Decoding::Skyline => Box::new(Skyline::new(&frame)),
        };
        decisions.leave(|input| decoder.sets(input));
        let machines = frame
            .machines
            .iter()
            .filter(|machine| machine.intervals.len() > 2)
            .count();
        let weight = cost.makespan().map_or(0.0, |_| tuning::MEAN_WORK_WEIGHT);
        Self {
            workload_weight: weight / machines.max(1) as f64,
            spare: decoder.rough_twin(&frame, &invariants),
            is_rough: false,
            router: Router::new(model, &frame, &decisions, &mut invariants),
            model,
            invariants,
            frame,
            decisions,
            decoder,
        }
    }

    /// How many things there are to decide.
    pub fn size(&self) -> usize {
        let size = self.frame.times() + self.decisions.size();
        if self.only_ruins() {
            size / tuning::STEPS_PER_RUIN
        } else {
            size
        }
    }

    /// Whether there is nothing to decide but routes, between which the other moves hardly ever fit a node.
    fn only_ruins(&self) -> bool {
        self.router.as_ref().is_some_and(Router::suffices)
            && self.frame.intervals.is_empty()
            && self
                .model
                .schedule
                .circuits()
                .map(|circuit| circuit.successors.len() + circuit.labels.len())
                .sum::<usize>()
                >= self.decisions.size()
    }

    /// The kinds of move with the decoder that it starts with, and with its rough twin.
    pub fn moves(&self) -> [Vec<Move>; 2] {
        let decoders = [&self.decoder, self.spare.as_ref().unwrap_or(&self.decoder)];
        if self.only_ruins() {
            return [vec![Move::Reroute], vec![Move::Reroute]];
        }
        let ruin = Vec::from_iter(self.router.as_ref().map(|_| Move::Reroute));
        decoders.map(|decoder| [&decoder.moves(), self.decisions.moves(), &ruin].concat())
    }

    pub fn has_objective(&self) -> bool {
        self.model.goal.objective().is_some()
    }

    pub fn cost(&self) -> i64 {
        self.invariants.value(self.invariants.objective)
    }

    pub fn is_feasible(&self) -> bool {
        self.invariants.penalties.is_feasible()
    }

    /// The cost, with what tells apart the states of one cost.
    pub fn smooth_cost(&self) -> f64 {
        let (frame, invariants) = (&self.frame, &self.invariants);
        let strain = match self.decoder.strain(frame, invariants) {
            Some(strain) => strain,
            None if frame.machines.is_empty() && frame.cumuls.is_empty() => {
                invariants.power_mean_of_maximum() * tuning::MEAN_LOAD_WEIGHT
            }
            None => {
                invariants.mean_of_maximum() * tuning::MEAN_END_WEIGHT
                    + invariants.value(frame.workload) as f64 * self.workload_weight
            }
        };
        self.cost() as f64 + strain
    }

    pub fn energy(&self) -> f64 {
        self.smooth_cost() + self.invariants.penalties.total()
    }

    /// Builds a state greedily. Fails if its orders have no times.
    pub fn construct(&mut self, rng: &mut Rng) -> bool {
        let Self {
            frame,
            invariants,
            decisions,
            router,
            ..
        } = self;
        decisions.start(invariants);
        if let Some(router) = router {
            router.construct(invariants, rng);
        }
        // Before there was a tour, what is handed along it may have run in circles.
        if !invariants.settle() || !self.model.schedule.sequences.is_empty() {
            invariants.wire();
        }
        invariants.commit();
        let first = invariants.snapshot();
        let times =
            Dispatcher::new(frame, invariants).run(invariants, Some(decisions), 0, |_, _| 0);
        if !self.load(&times, rng) {
            // Choices that were each the best may together close a cycle.
            self.invariants.restore_choices(&first);
            let times = self.dispatch(0.0, rng);
            return self.load(&times, rng);
        }
        if self.frame.is_regular() || self.frame.cumuls.len() + self.frame.reservoirs.len() > 0 {
            return true;
        }
        let (patient, eager) = (self.energy(), self.dispatch(0.0, rng));
        self.load(&eager, rng) && self.energy() <= patient || self.load(&times, rng)
    }

    /// Lays the model's warm start over the state, and returns it if that makes a solution. Choices are
    /// taken only if they keep all sequences whole.
    pub fn start_warm(&mut self, rng: &mut Rng) -> Option<Found> {
        let (model, snapshot) = (self.model, self.invariants.snapshot());
        let own = self.invariants.assignment(snapshot);
        let mut values = own.clone();
        model
            .hints()
            .for_each(|(var, value)| values[var.index()] = value);
        let breaks_sequence = |index: usize| {
            matches!(
                model.constraints[index].0,
                Constraint::Circuit(_) | Constraint::Subcircuit(_) | Constraint::AllDifferent(_)
            )
        };
        if model.violated(&values).any(breaks_sequence) {
            let members = model.schedule.sequences.iter().flat_map(Sequence::views);
            members
                .map(|view| view.var.var().index())
                .for_each(|index| values[index] = own[index]);
        }
        self.invariants.adopt(&values);
        self.decisions.reload(&mut self.invariants);
        self.invariants.settle();
        self.invariants.commit();
        let snapshot = self.invariants.snapshot();
        let values = self.invariants.assignment(snapshot);
        if !self.adopt(&values, rng) {
            self.construct(rng);
        }
        let is_within = |(&value, variable): (&i128, &Variable)| {
            (variable.lower..=variable.upper).contains(&value)
        };
        let is_solution = values.iter().zip(&model.variables).all(is_within)
            && model.violated(&values).next().is_none();
        is_solution.then(|| Found::new(model, values))
    }

    /// The modes of the tasks under the present choices.
    pub fn modes(&mut self) -> Modes {
        Modes::new(&self.frame, &mut self.invariants, &self.decisions.choices())
    }

    pub fn rolling_horizon(&mut self) -> Option<RollingHorizon> {
        RollingHorizon::new(&self.frame, &mut self.invariants, &self.decisions.choices())
    }

    /// Times by greedy dispatching under the present choices, with `noise` in the priorities.
    pub fn dispatch(&mut self, noise: f64, rng: &mut Rng) -> Vec<i64> {
        let stretch = |_, due: i64| (due as f64 * noise * rng.f64()) as i64;
        Dispatcher::new(&self.frame, &self.invariants).run(&mut self.invariants, None, FAR, stretch)
    }

    /// Shows the invariants under each option of a time's first choice, and returns that choice's input.
    pub fn try_options(
        &mut self,
        time: usize,
        mut visit: impl FnMut(usize, &Frame, &Invariants),
    ) -> Option<u32> {
        let input = *self.frame.choices_of[time].first()?;
        for option in 0..self.decisions.untried_options(input) {
            self.decisions
                .take_option(input, option, &mut self.invariants);
            self.invariants.settle();
            visit(option, &self.frame, &self.invariants);
            self.invariants.undo();
        }
        Some(input)
    }

    /// Takes over the choices and the orders of a draft.
    pub fn redraft(&mut self, draft: &Draft, rng: &mut Rng) -> bool {
        for &(input, option) in &draft.options {
            self.decisions
                .take_option(input, option, &mut self.invariants);
        }
        self.invariants.settle();
        self.invariants.commit();
        self.load(&draft.times, rng)
    }

    /// Takes over the choices and the orders of a solution.
    pub fn adopt(&mut self, solution: &[i128], rng: &mut Rng) -> bool {
        self.invariants.adopt(solution);
        self.decisions.reload(&mut self.invariants);
        self.invariants.settle();
        self.invariants.commit();
        let times = self
            .model
            .schedule
            .times
            .iter()
            .map(|time| narrow(time.view.value(solution)));
        self.load(&times.collect::<Vec<_>>(), rng)
    }

    /// Changes between the exact decoder and its rough twin, if there is one. Fails as a load does.
    pub fn set_rough(&mut self, is_rough: bool, rng: &mut Rng) -> bool {
        let Some(spare) = self.spare.as_mut().filter(|_| is_rough != self.is_rough) else {
            return true;
        };
        std::mem::swap(spare, &mut self.decoder);
        self.is_rough = is_rough;
        self.reload(rng)
    }

    /// Loads the decoder again if it asks for that. Fails as a load does.
    pub fn refresh(&mut self, rng: &mut Rng) -> bool {
        !self.decoder.is_stale(&self.invariants) || self.reload(rng)
    }

    fn reload(&mut self, rng: &mut Rng) -> bool {
        let times: Vec<i64> = self
            .frame
            .inputs
            .iter()
            .map(|&input| self.invariants.node_value(input))
            .collect();
        self.load(&times, rng)
    }

    /// Takes over the orders of some times.
    pub fn load(&mut self, times: &[i64], rng: &mut Rng) -> bool {
        let is_sound =
            self.decoder.load(&self.frame, &mut self.invariants, times) && self.catch_up(0, rng);
        self.invariants.settle();
        self.decisions.leave(|input| self.decoder.sets(input));
        self.commit();
        is_sound
    }

    /// Settles the invariants on new times, and lets the times follow what that changes in turn.
    fn catch_up(&mut self, mut mark: usize, rng: &mut Rng) -> bool {
        for _ in 0..MOST_PASSES {
            if !self.invariants.settle() {
                return false;
            }
            let mut changes = self.invariants.changes()[mark..]
                .iter()
                .map(|change| change.0);
            if !self.frame.has_late_parameters || !changes.any(|node| self.frame.is_parameter(node))
            {
                return true;
            }
            let next = self.invariants.mark();
            if !self
                .decoder
                .follow(&self.frame, &mut self.invariants, mark, f64::MAX, rng)
            {
                return false;
            }
            mark = next.max(self.invariants.mark());
        }
        false
    }

    pub fn commit(&mut self) {
        self.invariants.commit();
        self.decisions.commit(&self.invariants);
        self.decoder.commit();
    }

    pub fn undo(&mut self) {
        self.invariants.undo();
        self.decisions.undo();
        self.decoder.undo(&self.frame);
    }

    /// Moves the prices of violations one step.
    pub fn adapt_prices(&mut self) {
        self.invariants.adapt_prices(match self.frame.times() > 1 {
            true => tuning::WEIGHTING_WITH_TIMES,
            false => tuning::WEIGHTING_WITHOUT_TIMES,
        });
    }

    /// The solution that a snapshot of the invariants stands for, if it is one.
    pub fn complete(&mut self, snapshot: Vec<i64>) -> Option<Found> {
        let values = self.invariants.complete(snapshot)?;
        Some(Found::new(self.model, values))
    }
}
