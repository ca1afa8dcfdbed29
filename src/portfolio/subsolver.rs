//! The one interface of every way of searching.

use std::ops::ControlFlow;

use super::worker::Worker;
use crate::engine::Effort;
use crate::model::Status;

/// A status if the run is over. Otherwise, whether the turn gained something besides a better solution.
pub type Turn = ControlFlow<Status, bool>;

/// Runs for a counted amount of work, and gives what it finds to its worker.
pub trait Subsolver<'a, W> {
    fn is_ready(&self, _worker: &Worker<'a, W>) -> bool {
        true
    }

    /// The worker's engine is at the root, unless this subsolver also had the last turn.
    fn run(&mut self, worker: &mut Worker<'a, W>) -> Turn;

    /// Its work outside the worker's engine.
    fn effort(&self) -> Effort {
        Effort::default()
    }
}
