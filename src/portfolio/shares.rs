//! Which subsolvers a worker runs on a problem, and their claims on its time.
//!
//! Weights are relative to 1 for the complete search. Those that only make sense beside each other
//! stand here, and not in `tuning.rs`.

use super::bounds::{self, CoreSearch, DualPrices, FromBelow, RelaxedSearch};
use super::complete::Complete;
use super::initial::Initial;
use super::lns::{Annealing, Descent, SmallModels};
use super::local::technique;
use super::scheduler::{Scheduler, Share};
use super::subsolver::Subsolver;
use crate::engine::configuration::Configuration;
use crate::engine::core::Word;
use crate::engine::relaxation::is_worth_relaxing;
use crate::engine::searcher::Branching;
use crate::engine::{Problem, Technique};
use crate::heuristics::{Heuristic, Repertoire};
use crate::model::schedule::Sequence;
use crate::model::{Constraint, Model, Origin, Restart, Schedule};
use crate::tuning::{
    ANNEALING_BESIDE_TABU, EAGER_BOUNDING_SHARE, IDLE_ANNEALING_SHARE, IDLE_BOUNDING_SHARE,
    IDLE_LNS_ANNEALING_SHARE, LARGEST_ANNEALING_BASE, LATE_BOUNDING_TRIALS,
    LATE_LNS_ANNEALING_TRIALS, PAIRS_PER_PROOF, SCOUTING_ANNEALING_SHARE,
};

/// By how much a worker scales the shares of those that seek solutions, and of those that raise the bound.
#[derive(Clone, Copy)]
struct Role {
    seeking: f64,
    bounding: f64,
}

const ALONE: Role = Role {
    seeking: 1.0,
    bounding: 1.0,
};
/// The workers of a portfolio take these in turn: proofs, solutions, bounds, and solutions again.
const ROLES: [Role; 4] = [
    Role {
        seeking: 0.1,
        bounding: 1.5,
    },
    Role {
        seeking: 2.0,
        bounding: 0.0,
    },
    Role {
        seeking: 0.1,
        bounding: 20.0,
    },
    Role {
        seeking: 6.0,
        bounding: 0.0,
    },
];

/// The subsolvers of one worker, in the order of their first turns.
pub fn scheduler<'a, W: Word>(
    problem: &'a Problem<'a>,
    initial: Initial<'a>,
    worker: usize,
) -> Scheduler<'a, W> {
    let mut division = Division {
        problem,
        repertoire: initial.repertoire,
        role: if problem.workers() == 1 {
            ALONE
        } else {
            ROLES[worker % ROLES.len()]
        },
        hardness: hardness(&problem.model.schedule),
        scheduler: Scheduler::new(),
    };
    if problem.follows_annotation() && worker == 0 {
        // The relaxation gets one look at the root.
        let look = Share {
            delay: division.trials(1.0),
            ..division.share(f64::MIN_POSITIVE, 0.0)
        };
        division.add_relaxation(look);
        division.add_annotation(division.share(1.0, 0.0));
        return division.scheduler;
    }
    for search in initial.searches {
        if let Some(share) = division.heuristic_share(search.heuristic) {
            division.add(technique(search.heuristic), search, share);
        }
    }
    division.add_complete_searches(Configuration::new(problem, worker).restart);
    if problem.objective.is_some() {
        division.add_neighbourhood_searches();
    }
    if division.role.bounding > 0.0 {
        division.add_bounds();
    }
    division.scheduler
}

struct Division<'a, W> {
    problem: &'a Problem<'a>,
    repertoire: &'a Repertoire<'a>,
    role: Role,
    hardness: f64,
    scheduler: Scheduler<'a, W>,
}

impl<'a, W: Word> Division<'a, W> {
    fn add(&mut self, technique: Technique, subsolver: impl Subsolver<'a, W> + 'a, share: Share) {
        if self.problem.settings.uses(technique) {
            self.scheduler.add(technique.name(), subsolver, share);
        }
    }

    /// The ticks of so many trials.
    fn trials(&self, count: f64) -> f64 {
        count * self.problem.settings.pace.trial_ticks
    }

    fn share(&self, base: f64, eagerness: f64) -> Share {
        Share {
            base,
            eagerness,
            trial: self.trials(1.0),
            ..Share::default()
        }
    }

    /// The share of one that seeks solutions and proves nothing.
    fn seeker(&self, base: f64, eagerness: f64) -> Share {
        self.share(self.role.seeking * base, self.role.seeking * eagerness)
    }

    /// The trial of one that reorders the tasks of machines.
    fn long_trial(&self) -> f64 {
        self.trials(1.0 + 10.0 * self.hardness)
    }

    fn has_machines(&self) -> bool {
        !self.problem.encoding.machines.is_empty()
    }

    fn heuristic_share(&self, heuristic: Heuristic) -> Option<Share> {
        let (problem, lean, hardness) = (self.problem, self.role.seeking, self.hardness);
        let has_times = problem.model.schedule.times.len() > 1;
        Some(match heuristic {
            Heuristic::Tabu if self.repertoire.is_plain_shop() => Share {
                trial: self.long_trial(),
                ..self.seeker(0.15, (0.5 * hardness).clamp(1.0, 15.0))
            },
            Heuristic::Pricing | Heuristic::RollingHorizon => Share {
                trial: self.trials(1.0 + 4.0 * hardness.sqrt()),
                delay: self.trials(4.0),
                tenure: lean * hardness.min(6.0),
                ..self.seeker(
                    (0.02 * hardness).clamp(0.01, 0.3),
                    (0.5 * hardness).clamp(0.2, 4.0),
                )
            },
            // Path lengths decide a temporal problem sooner than any local search.
            _ if problem.encoding.network.is_some() && problem.objective.is_none() => return None,
            Heuristic::Annealing(_) if self.repertoire.heuristics[0] == Heuristic::Tabu => Share {
                tenure: lean * hardness.min(12.0),
                delay: self.trials(4.0),
                ..self.share(
                    ANNEALING_BESIDE_TABU * self.heuristic_share(Heuristic::Tabu)?.base,
                    lean,
                )
            },
            _ if !has_times || hardness == 0.0 => Share {
                delay: self.trials(3.0),
                tenure: lean * hardness.clamp(0.5, 12.0),
                scouting: lean * SCOUTING_ANNEALING_SHARE * f64::from(!has_times),
                ..self.seeker(IDLE_ANNEALING_SHARE, 0.4)
            },
            _ => Share {
                trial: self.trials(1.0 + hardness.sqrt()),
                // An easy model is closed before they would pay.
                delay: self.trials(4.0),
                tenure: lean * hardness.min(12.0),
                ..self.seeker(
                    (0.05 + 0.3 * hardness).min(LARGEST_ANNEALING_BASE),
                    (0.5 * hardness).clamp(0.5, 6.0),
                )
            },
        })
    }

    fn add_annotation(&mut self, share: Share) {
        let search = Complete::new(Branching::Annotation, self.problem.model.strategy.restart);
        self.scheduler.add("annotation", search, share);
    }

    fn add_complete_searches(&mut self, restart: Restart) {
        let (problem, lean) = (self.problem, self.role.seeking);
        if !problem.model.strategy.phases.is_empty() {
            self.add_annotation(match (self.has_machines(), problem.objective) {
                (true, _) => self.share(0.02, 0.1),
                (false, Some(_)) => self.share(lean * 0.08, 0.8),
                (false, None) => self.share(lean * 0.5, 2.0),
            });
        }
        if !problem.resources().is_empty() {
            let search = Complete::new(Branching::Dispatch, Restart::Never);
            self.scheduler
                .add("dispatch", search, self.share(0.05, 2.0));
        }
        let share = self.share(1.0, f64::from(!self.has_machines()));
        self.scheduler.add(
            "activity",
            Complete::new(Branching::Activity, restart),
            share,
        );
    }

    fn add_neighbourhood_searches(&mut self) {
        let (problem, model) = (self.problem, self.problem.model);
        let share = match self.has_machines() {
            false => self.seeker(0.1, 2.0),
            // Led by the best solution, the complete search is as good at first.
            true => Share {
                trial: self.long_trial(),
                delay: self.trials(30.0),
                ..self.seeker(0.05, (0.05 * self.hardness).clamp(0.3, 2.0))
            },
        };
        if !self.repertoire.is_plain_shop() {
            self.add(Technique::Lns, Descent::new(problem), share);
        }
        // On machines, local search makes the same steps far more cheaply.
        if !self.has_machines() && problem.affords_spare_engines() {
            let share = Share {
                delay: self.trials(LATE_LNS_ANNEALING_TRIALS),
                ..self.seeker(IDLE_LNS_ANNEALING_SHARE, 2.0)
            };
            self.add(Technique::LnsAnnealing, Annealing::default(), share);
        }
        // With the times around it fixed, a part cannot shorten a makespan.
        if problem.settings.uses(Technique::Lns)
            && !model.schedule.times.is_empty()
            && model.schedule.cost.makespan().is_none()
            && model.variables.len() >= problem.settings.pace.smallest_parted_model
        {
            let share = Share {
                delay: self.trials(10.0),
                ..self.seeker(0.02, 1.0)
            };
            self.add(Technique::SmallModels, SmallModels::default(), share);
        }
    }

    fn add_relaxation(&mut self, share: Share) {
        if is_worth_relaxing(&self.problem.encoding) {
            self.add(Technique::Relaxation, RelaxedSearch::default(), share);
        }
    }

    fn add_bounds(&mut self) {
        let (problem, lean) = (self.problem, self.role.bounding);
        let is_urgent = problem.is_temporal() || is_linear(problem.model);
        let share = Share {
            delay: self.trials(if is_urgent { 1.0 } else { LATE_BOUNDING_TRIALS }),
            is_for_bounds: true,
            ..self.share(lean * IDLE_BOUNDING_SHARE, lean * EAGER_BOUNDING_SHARE)
        };
        // Where no proof is in sight, the heuristics weigh so much that its root would never end.
        self.add_relaxation(Share {
            eagerness: share.eagerness * (1.5 + self.hardness.min(12.0) / 6.0),
            ..share
        });
        if problem.affords_spare_engines() && bounds::sum_of(problem).is_some() {
            self.add(Technique::Cores, CoreSearch::default(), share);
        }
        if !problem.resources().is_empty() && bounds::sum_of(problem).is_some() {
            let share = Share {
                delay: self.trials(3.0),
                trial: self.trials(3.0),
                eagerness: 2.0 * share.eagerness,
                ..share
            };
            self.add(Technique::DualPrices, DualPrices::default(), share);
        }
        if problem.affords_spare_engines() && problem.objective.is_some() {
            let share = Share {
                delay: self.trials(LATE_BOUNDING_TRIALS),
                eagerness: 0.4 * share.eagerness,
                // Where no proof is in sight, it is the only search that moves the bound.
                base: share.base + lean * ((self.hardness - 2.0) / 15.0).clamp(0.0, 1.0),
                ..share
            };
            self.add(Technique::FromBelow, FromBelow::default(), share);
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
    let on_cumuls = schedule
        .cumuls
        .iter()
        .map(|cumul| pairs(cumul.intervals.len()));
    let on_areas = schedule.areas.iter().map(|area| 4 * pairs(area.up.len()));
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
        .chain(on_cumuls.max())
        .chain(on_areas)
        .chain(in_sequences.max())
        .chain(on_routes)
        .sum();
    let is_sum = schedule.cost.makespan().is_none();
    (count as f64 / PAIRS_PER_PROOF[usize::from(is_sum)])
        .powi(3)
        .min(200.0)
}
