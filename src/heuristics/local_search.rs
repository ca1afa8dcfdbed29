//! One heuristic on one thread. It is set up when it first runs.

use fastrand::Rng;

use super::anneal::{Annealer, State};
use super::lists::RollingHorizon;
use super::prices::Pricing;
use super::tabu::Population;
use super::{Found, Heuristic, Repertoire};
use crate::tuning::SEARCH_PER_REPAIR;

pub struct LocalSearch<'a> {
    pub heuristic: Heuristic,
    repertoire: &'a Repertoire<'a>,
    /// The annealer also turns the schedules of the other methods into solutions.
    running: Option<(Annealer<'a>, Method<'a>)>,
    rng: Rng,
}

enum Method<'a> {
    Annealing,
    Tabu(Box<Population<'a>>),
    Pricing(Box<Pricing>),
    RollingHorizon(Box<RollingHorizon>),
    /// It has turned out not to suit the model.
    Futile,
}

impl<'a> Method<'a> {
    fn new(
        heuristic: Heuristic,
        repertoire: &'a Repertoire,
        state: &mut State,
        rng: &mut Rng,
    ) -> Option<Self> {
        if !matches!(heuristic, Heuristic::Annealing(_)) {
            state.construct(rng);
        }
        Some(match heuristic {
            Heuristic::Annealing(_) => Self::Annealing,
            Heuristic::Tabu => Self::Tabu(
                Population::new(repertoire.shop.as_ref()?, &state.dispatch(0.0, rng), rng).into(),
            ),
            Heuristic::Pricing => Self::Pricing(
                Pricing::new(state.modes(), &state.frame, &mut state.invariants)?.into(),
            ),
            Heuristic::RollingHorizon => Self::RollingHorizon(state.rolling_horizon()?.into()),
        })
    }
}

impl<'a> LocalSearch<'a> {
    pub fn new(repertoire: &'a Repertoire, heuristic: Heuristic, seed: u64) -> Self {
        Self {
            heuristic,
            repertoire,
            running: None,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn is_futile(&self) -> bool {
        matches!(self.running, Some((_, Method::Futile)))
    }

    pub fn ticks(&self) -> u64 {
        match &self.running {
            Some((annealer, Method::Tabu(population))) => {
                annealer.state.invariants.ticks + population.ticks()
            }
            Some((annealer, _)) => annealer.state.invariants.ticks,
            None => 0,
        }
    }

    /// Whether annealing has come nearer to a first solution since the last call.
    pub fn take_progress(&mut self) -> bool {
        match &mut self.running {
            Some((annealer, Method::Annealing)) => std::mem::take(&mut annealer.has_come_nearer),
            _ => false,
        }
    }

    /// Runs for about `ticks`, and returns a solution better than `best` if it finds one. No
    /// solution is below `lower`.
    pub fn search(&mut self, ticks: u64, best: Option<&Found>, lower: i128) -> Option<Found> {
        let (heuristic, repertoire, rng) = (self.heuristic, self.repertoire, &mut self.rng);
        let (annealer, method) = self.running.get_or_insert_with(|| {
            let mut state = State::new(repertoire.model, repertoire.decoding(heuristic));
            let method = Method::new(heuristic, repertoire, &mut state, rng);
            (Annealer::new(state), method.unwrap_or(Method::Futile))
        });
        match method {
            Method::Annealing => annealer.run(ticks, best, rng),
            Method::Tabu(population) => {
                best.inspect(|best| population.offer(best));
                let draft = population.run(
                    ticks,
                    lower,
                    |noise, rng| annealer.state.dispatch(noise, rng),
                    rng,
                )?;
                annealer.repair(&draft, ticks / SEARCH_PER_REPAIR, best, rng)
            }
            Method::Pricing(pricing) => annealer.try_plans(
                |state, rng| Some(pricing.sweep(&mut state.invariants, rng)),
                ticks,
                best,
                rng,
            ),
            Method::RollingHorizon(horizon) => {
                let plan = |state: &mut State, rng: &mut Rng| {
                    let is_better = |best: &&Found| {
                        !state.is_feasible() || best.objective < state.cost().into()
                    };
                    if let Some(best) = best.filter(|best| horizon.is_idle() && is_better(best)) {
                        state.adopt(&best.values, rng);
                    }
                    horizon.step(&state.frame, &mut state.invariants, rng)
                };
                annealer.try_plans(plan, ticks, best, rng)
            }
            Method::Futile => None,
        }
    }
}
