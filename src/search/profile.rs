//! How each worker of a portfolio searches. The first suits the model best; the others differ from
//! it and from each other, so that their strengths add up.

use super::bounding::Method;
use super::branching::Scoring;
use super::tactics::{Share, Tactic};
use super::{Problem, Technique};
use crate::heuristics::{Heuristic, Repertoire};
use crate::model::schedule::Sequence;
use crate::model::{Constraint, Model, Origin, Restart, Schedule};
use crate::tuning::{
    ANNEALING_BESIDE_TABU, EAGER_BOUNDING_SHARE, GENERAL_RESTART_HASTE, IDLE_ANNEALING_SHARE,
    IDLE_BOUNDING_SHARE, IDLE_DRIFT_SHARE, LARGEST_ANNEALING_BASE, LATE_BOUNDING_TRIALS,
    LATE_DRIFT_TRIALS, PAIRS_PER_PROOF, SCOUTING_ANNEALING_SHARE,
};

/// A worker's heuristics, and its division of time.
pub struct Profile {
    pub scoring: Scoring,
    /// Whether to decide against the best solution. In a proof, that keeps two workers from
    /// refuting the same branches.
    pub is_contrary: bool,
    pub restart: Restart,
    pub shares: Vec<Share>,
}

impl Profile {
    pub fn new(problem: &Problem, repertoire: Option<&Repertoire>, worker: usize) -> Self {
        let scoring = match worker % 4 {
            0 | 1 => Scoring::LearningRate,
            2 if !is_temporal(problem) => Scoring::Decaying(0.95),
            _ => Scoring::Decaying(0.99),
        };
        let unit = match problem.settings.pace.restart_conflicts {
            unit if is_temporal(problem) => unit,
            unit => unit.div_ceil(GENERAL_RESTART_HASTE),
        };
        let restart = match worker % 4 {
            _ if problem.workers() == 1 => Restart::Luby { scale: unit },
            // Clauses from other workers come in at restarts.
            0 | 1 => Restart::Luby {
                scale: 3 * unit / 10,
            },
            2 => Restart::Luby { scale: unit },
            _ => Restart::Geometric {
                base: 1.05,
                scale: 2 * unit,
            },
        };
        Self {
            scoring,
            is_contrary: worker % 4 == 1 && !problem.encoding.machines.is_empty(),
            restart,
            shares: shares(problem, repertoire, worker),
        }
    }
}

fn is_temporal(problem: &Problem) -> bool {
    !problem.resources().is_empty() || problem.encoding.network.is_some()
}

/// Whether nearly all constraints are linear, as in a model that was written for a MIP solver.
fn is_linear(model: &Model) -> bool {
    let is_other = |entry: &&(Constraint, Origin)| {
        !matches!(entry.0, Constraint::Linear(_) | Constraint::Difference(_))
    };
    10 * model.constraints.iter().filter(is_other).count() <= model.constraints.len()
}

fn shares(problem: &Problem, repertoire: Option<&Repertoire>, worker: usize) -> Vec<Share> {
    let trial_ticks = problem.settings.pace.trial_ticks;
    let share = |tactic, base, eagerness| Share {
        tactic,
        base,
        eagerness,
        tenure: 0.0,
        scouting: 0.0,
        trial: trial_ticks,
        delay: 0.0,
    };
    let is_urgent =
        is_temporal(problem) || is_linear(problem.model) || problem.follows_annotation();
    let bounding = |base, eagerness| {
        let methods = if worker.is_multiple_of(2) {
            Method::all_for(problem)
        } else {
            Vec::new()
        };
        methods.into_iter().map(move |method| Share {
            delay: trial_ticks * if is_urgent { 1.0 } else { LATE_BOUNDING_TRIALS },
            ..share(Tactic::Bounding(method), base, eagerness)
        })
    };
    if problem.follows_annotation() {
        // The relaxation gets one look at the root.
        let once = bounding(f64::MIN_POSITIVE, 0.0);
        return once.chain([share(Tactic::Annotation, 1.0, 0.0)]).collect();
    }
    // In a portfolio, even workers lean toward proofs and odd ones toward solutions.
    let lean = match (problem.workers(), worker % 2) {
        (1, _) => 1.0,
        (_, 0) => 0.1,
        _ => 1.5,
    };
    let machines = &problem.encoding.machines;
    let hardness = hardness(&problem.model.schedule);
    let trial = trial_ticks * (1.0 + 10.0 * hardness);
    let has_times = problem.model.schedule.times.len() > 1;
    let mut shares: Vec<Share> = Vec::new();
    let is_plain_shop = repertoire.is_some_and(Repertoire::is_plain_shop);
    for &heuristic in repertoire.iter().flat_map(|all| &all.heuristics) {
        let tactic = Tactic::Heuristic(heuristic);
        shares.push(match heuristic {
            Heuristic::Tabu if is_plain_shop => Share {
                trial,
                ..share(
                    tactic,
                    lean * 0.15,
                    lean * (0.5 * hardness).clamp(1.0, 15.0),
                )
            },
            // Path lengths decide a temporal problem sooner than any local search.
            _ if problem.encoding.network.is_some() && problem.objective.is_none() => continue,
            Heuristic::Annealing(_)
                if shares
                    .first()
                    .is_some_and(|first| first.tactic == Tactic::Heuristic(Heuristic::Tabu)) =>
            {
                Share {
                    tenure: lean * hardness.min(12.0),
                    delay: 4.0 * trial_ticks,
                    ..share(tactic, ANNEALING_BESIDE_TABU * shares[0].base, lean)
                }
            }
            _ if !has_times || hardness == 0.0 => Share {
                delay: 3.0 * trial_ticks,
                tenure: lean * hardness.clamp(0.5, 12.0),
                scouting: lean * SCOUTING_ANNEALING_SHARE * f64::from(!has_times),
                ..share(tactic, lean * IDLE_ANNEALING_SHARE, lean * 0.4)
            },
            _ => Share {
                trial: trial_ticks * (1.0 + hardness.sqrt()),
                // An easy model is closed before they would pay.
                delay: 4.0 * trial_ticks,
                tenure: lean * hardness.min(12.0),
                ..share(
                    tactic,
                    lean * (0.05 + 0.3 * hardness).min(LARGEST_ANNEALING_BASE),
                    lean * (0.5 * hardness).clamp(0.5, 6.0),
                )
            },
        });
    }
    if !problem.model.strategy.phases.is_empty() {
        shares.push(match (machines.is_empty(), problem.objective) {
            (false, _) => share(Tactic::Annotation, 0.02, 0.1),
            (true, Some(_)) => share(Tactic::Annotation, lean * 0.08, 0.8),
            (true, None) => share(Tactic::Annotation, lean * 0.5, 2.0),
        });
    }
    if !problem.resources().is_empty() {
        shares.push(share(Tactic::Dispatch, 0.05, 2.0));
    }
    shares.push(share(
        Tactic::Activity,
        1.0,
        if machines.is_empty() { 1.0 } else { 0.0 },
    ));
    if problem.settings.uses(Technique::Neighbourhoods) && !is_plain_shop {
        shares.push(match machines.is_empty() {
            true => share(Tactic::Neighbourhoods, lean * 0.1, lean * 2.0),
            // Led by the best solution, the complete search is as good at first.
            false => Share {
                trial,
                delay: 30.0 * trial_ticks,
                ..share(
                    Tactic::Neighbourhoods,
                    lean * 0.05,
                    lean * (0.05 * hardness).clamp(0.3, 2.0),
                )
            },
        });
    }
    // On machines, annealing makes the same steps far more cheaply.
    if problem.settings.uses(Technique::Drift)
        && machines.is_empty()
        && problem.affords_spare_engines()
    {
        shares.push(Share {
            delay: LATE_DRIFT_TRIALS * trial_ticks,
            ..share(Tactic::Drift, lean * IDLE_DRIFT_SHARE, lean * 2.0)
        });
    }
    // With the times around it fixed, a part cannot shorten a makespan.
    let model = problem.model;
    if problem.settings.uses(Technique::Neighbourhoods)
        && !model.schedule.times.is_empty()
        && model.schedule.cost.makespan().is_none()
        && model.variables.len() >= problem.settings.pace.smallest_parted_model
    {
        shares.push(Share {
            delay: 10.0 * trial_ticks,
            ..share(Tactic::Parts, lean * 0.02, lean)
        });
    }
    shares.extend(bounding(IDLE_BOUNDING_SHARE, EAGER_BOUNDING_SHARE));
    shares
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
        .pools
        .iter()
        .map(|pool| pairs(pool.intervals.len()));
    let on_sheets = schedule
        .sheets
        .iter()
        .map(|sheet| 4 * pairs(sheet.up.len()));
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
