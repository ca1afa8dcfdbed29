//! How each worker of a portfolio searches. The first suits the model best; the others differ from
//! it and from each other, so that their strengths add up.

use super::Problem;
use super::branching::Scoring;
use crate::model::Restart;
use crate::tuning::GENERAL_RESTART_HASTE;

/// A worker's branching and restarts.
pub struct Configuration {
    pub scoring: Scoring,
    /// Whether to decide against the best solution. In a proof, that keeps two workers from
    /// refuting the same branches.
    pub is_contrary: bool,
    pub restart: Restart,
}

impl Configuration {
    pub fn new(problem: &Problem, worker: usize) -> Self {
        let scoring = match worker % 4 {
            0 | 1 => Scoring::LearningRate,
            2 if !problem.is_temporal() => Scoring::Decaying(0.95),
            _ => Scoring::Decaying(0.99),
        };
        let unit = match problem.settings.pace.restart_conflicts {
            unit if problem.is_temporal() => unit,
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
        }
    }
}
