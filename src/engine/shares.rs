//! Which tactics a worker uses on a problem, and their claims on its time.
//!
//! Weights are relative to 1 for the complete search. Those that only make sense beside each other
//! stand here, and not in `tuning.rs`.

use super::bounding::Method;
use super::tactics::{Share, Tactic};
use super::{Problem, Technique};
use crate::heuristics::{Heuristic, Repertoire};
use crate::model::schedule::Sequence;
use crate::model::{Constraint, Model, Origin, Schedule};
use crate::tuning::{
    ANNEALING_BESIDE_TABU, EAGER_BOUNDING_SHARE, IDLE_ANNEALING_SHARE, IDLE_BOUNDING_SHARE,
    IDLE_DRIFT_SHARE, LARGEST_ANNEALING_BASE, LATE_BOUNDING_TRIALS, LATE_DRIFT_TRIALS,
    PAIRS_PER_PROOF, SCOUTING_ANNEALING_SHARE,
};

/// The shares of one worker, in the order of their first turns.
pub fn shares(problem: &Problem, repertoire: &Repertoire, worker: usize) -> Vec<Share> {
    let mut division = Division {
        problem,
        repertoire,
        worker,
        lean: match (problem.workers(), worker % 2) {
            (1, _) => 1.0,
            (_, 0) => 0.1,
            _ => 1.5,
        },
        hardness: hardness(&problem.model.schedule),
        shares: Vec::new(),
    };
    if problem.follows_annotation() && worker == 0 {
        // The relaxation gets one look at the root.
        division.add_bounding(f64::MIN_POSITIVE, 0.0);
        division.add(division.share(Tactic::Annotation, 1.0, 0.0));
    } else {
        division.add_heuristics();
        division.add_complete_searches();
        division.add_neighbourhoods();
        division.add_drift();
        division.add_parts();
        division.add_bounding(IDLE_BOUNDING_SHARE, EAGER_BOUNDING_SHARE);
    }
    division.shares
}

struct Division<'a> {
    problem: &'a Problem<'a>,
    repertoire: &'a Repertoire<'a>,
    worker: usize,
    /// Scales the search for solutions. In a portfolio, even workers lean toward proofs and odd
    /// ones toward solutions.
    lean: f64,
    hardness: f64,
    shares: Vec<Share>,
}

impl Division<'_> {
    fn add(&mut self, share: Share) {
        self.shares.push(share);
    }

    /// The ticks of so many trials.
    fn trials(&self, count: f64) -> f64 {
        count * self.problem.settings.pace.trial_ticks
    }

    fn share(&self, tactic: Tactic, base: f64, eagerness: f64) -> Share {
        Share {
            tactic,
            base,
            eagerness,
            tenure: 0.0,
            scouting: 0.0,
            trial: self.trials(1.0),
            delay: 0.0,
        }
    }

    /// The share of a tactic that seeks solutions and proves nothing.
    fn seeker(&self, tactic: Tactic, base: f64, eagerness: f64) -> Share {
        self.share(tactic, self.lean * base, self.lean * eagerness)
    }

    /// The trial of a tactic that reorders the tasks of machines.
    fn long_trial(&self) -> f64 {
        self.trials(1.0 + 10.0 * self.hardness)
    }

    fn has_machines(&self) -> bool {
        !self.problem.encoding.machines.is_empty()
    }

    fn add_heuristics(&mut self) {
        for &heuristic in &self.repertoire.heuristics {
            self.shares.extend(self.heuristic_share(heuristic));
        }
    }

    fn heuristic_share(&self, heuristic: Heuristic) -> Option<Share> {
        let (problem, lean, hardness) = (self.problem, self.lean, self.hardness);
        let tactic = Tactic::Heuristic(heuristic);
        let has_times = problem.model.schedule.times.len() > 1;
        let is_tabu = |share: &&Share| share.tactic == Tactic::Heuristic(Heuristic::Tabu);
        Some(match (heuristic, self.shares.first().filter(is_tabu)) {
            (Heuristic::Tabu, _) if self.repertoire.is_plain_shop() => Share {
                trial: self.long_trial(),
                ..self.seeker(tactic, 0.15, (0.5 * hardness).clamp(1.0, 15.0))
            },
            // Path lengths decide a temporal problem sooner than any local search.
            _ if problem.encoding.network.is_some() && problem.objective.is_none() => return None,
            (Heuristic::Annealing(_), Some(tabu)) => Share {
                tenure: lean * hardness.min(12.0),
                delay: self.trials(4.0),
                ..self.share(tactic, ANNEALING_BESIDE_TABU * tabu.base, lean)
            },
            _ if !has_times || hardness == 0.0 => Share {
                delay: self.trials(3.0),
                tenure: lean * hardness.clamp(0.5, 12.0),
                scouting: lean * SCOUTING_ANNEALING_SHARE * f64::from(!has_times),
                ..self.seeker(tactic, IDLE_ANNEALING_SHARE, 0.4)
            },
            _ => Share {
                trial: self.trials(1.0 + hardness.sqrt()),
                // An easy model is closed before they would pay.
                delay: self.trials(4.0),
                tenure: lean * hardness.min(12.0),
                ..self.seeker(
                    tactic,
                    (0.05 + 0.3 * hardness).min(LARGEST_ANNEALING_BASE),
                    (0.5 * hardness).clamp(0.5, 6.0),
                )
            },
        })
    }

    fn add_complete_searches(&mut self) {
        let problem = self.problem;
        if !problem.model.strategy.phases.is_empty() {
            self.add(match (self.has_machines(), problem.objective) {
                (true, _) => self.share(Tactic::Annotation, 0.02, 0.1),
                (false, Some(_)) => self.share(Tactic::Annotation, self.lean * 0.08, 0.8),
                (false, None) => self.share(Tactic::Annotation, self.lean * 0.5, 2.0),
            });
        }
        if !problem.resources().is_empty() {
            self.add(self.share(Tactic::Dispatch, 0.05, 2.0));
        }
        self.add(self.share(Tactic::Activity, 1.0, f64::from(!self.has_machines())));
    }

    fn add_neighbourhoods(&mut self) {
        let tactic = Tactic::Neighbourhoods;
        if self.problem.settings.uses(Technique::Neighbourhoods) && !self.repertoire.is_plain_shop()
        {
            self.add(match self.has_machines() {
                false => self.seeker(tactic, 0.1, 2.0),
                // Led by the best solution, the complete search is as good at first.
                true => Share {
                    trial: self.long_trial(),
                    delay: self.trials(30.0),
                    ..self.seeker(tactic, 0.05, (0.05 * self.hardness).clamp(0.3, 2.0))
                },
            });
        }
    }

    fn add_drift(&mut self) {
        // On machines, annealing makes the same steps far more cheaply.
        if self.problem.settings.uses(Technique::Drift)
            && !self.has_machines()
            && self.problem.affords_spare_engines()
        {
            self.add(Share {
                delay: self.trials(LATE_DRIFT_TRIALS),
                ..self.seeker(Tactic::Drift, IDLE_DRIFT_SHARE, 2.0)
            });
        }
    }

    fn add_parts(&mut self) {
        let (model, settings) = (self.problem.model, self.problem.settings);
        // With the times around it fixed, a part cannot shorten a makespan.
        if settings.uses(Technique::Neighbourhoods)
            && !model.schedule.times.is_empty()
            && model.schedule.cost.makespan().is_none()
            && model.variables.len() >= settings.pace.smallest_parted_model
        {
            self.add(Share {
                delay: self.trials(10.0),
                ..self.seeker(Tactic::Parts, 0.02, 1.0)
            });
        }
    }

    fn add_bounding(&mut self, base: f64, eagerness: f64) {
        let problem = self.problem;
        if !self.worker.is_multiple_of(2) {
            return;
        }
        let is_urgent =
            problem.is_temporal() || is_linear(problem.model) || problem.follows_annotation();
        for method in Method::all_for(problem) {
            self.add(Share {
                delay: self.trials(if is_urgent { 1.0 } else { LATE_BOUNDING_TRIALS }),
                ..self.share(Tactic::Bounding(method), base, eagerness)
            });
        }
    }
}

/// Whether nearly all constraints are linear, as in a model that was written for a MIP solver.
fn is_linear(model: &Model) -> bool {
    let is_other = |entry: &&(Constraint, Origin)| {
        !matches!(entry.0, Constraint::Linear(_) | Constraint::Difference(_))
    };
    10 * model.constraints.iter().filter(is_other).count() <= model.constraints.len()
}

/// The chance of a proof falls steeply with the number of pairs to order, and with it the time that
/// is better spent on a proof than on a solution. This is about 1 where a proof takes a second.
fn hardness(schedule: &Schedule) -> f64 {
    let pairs = |count: usize| count.pow(2) / 2;
    let on_machines = schedule
        .machines
        .iter()
        .map(|machine| pairs(machine.intervals.len()));
    let on_pools = schedule
        .cumuls
        .iter()
        .map(|pool| pairs(pool.intervals.len()));
    let on_sheets = schedule.areas.iter().map(|sheet| 4 * pairs(sheet.up.len()));
    let in_sequences = schedule
        .sequences
        .iter()
        .map(|sequence| 4 * pairs(sequence.views().count()));
    let on_routes = schedule
        .sequences
        .iter()
        .skip(1)
        .map(|sequence| match sequence {
            Sequence::Circuit(circuit) => 4 * pairs(circuit.times.iter().flatten().count()),
            Sequence::Permutation { .. } => 0,
        });
    let count: usize = on_machines
        .chain(on_pools.max())
        .chain(on_sheets)
        .chain(in_sequences.max())
        .chain(on_routes)
        .sum();
    let is_sum = schedule.cost.makespan().is_none();
    (count as f64 / PAIRS_PER_PROOF[usize::from(is_sum)])
        .powi(3)
        .min(200.0)
}
