//! What the threads of a portfolio tell each other: the best solution, and short clauses, with the
//! bounds of the objective and of every variable among them.

use std::sync::{Arc, Mutex, MutexGuard};

use crate::engine::core::Lit;
use crate::heuristics::Found;

/// A value for every variable of the model, and for those of the encoding if the engine found it.
pub type Solution = Arc<[i128]>;

/// Beyond this many clauses an inbox takes only bounds; its owner is busy with other things.
const FULLEST_INBOX: usize = 20_000;

/// The shared state of all workers.
pub struct Store<W> {
    best: Mutex<Option<Found>>,
    inboxes: Vec<Mutex<Vec<Vec<Lit<W>>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}

impl<W: Clone> Store<W> {
    pub fn new(workers: usize) -> Self {
        Self {
            best: Mutex::new(None),
            inboxes: (0..workers).map(|_| Mutex::default()).collect(),
        }
    }

    pub fn is_shared(&self) -> bool {
        self.inboxes.len() > 1
    }

    pub fn offer(&self, found: &Found) {
        let mut best = lock(&self.best);
        if best
            .as_ref()
            .is_none_or(|best| found.objective < best.objective)
        {
            *best = Some(found.clone());
        }
    }

    pub fn best(&self) -> Option<Found> {
        lock(&self.best).clone()
    }

    /// Sends clauses to all other workers.
    pub fn publish(&self, sender: usize, clauses: &[Vec<Lit<W>>]) {
        for (_, inbox) in self
            .inboxes
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != sender && !clauses.is_empty())
        {
            let mut inbox = lock(inbox);
            let is_full = inbox.len() >= FULLEST_INBOX;
            inbox.extend(
                clauses
                    .iter()
                    .filter(|clause| !is_full || clause.len() == 1)
                    .cloned(),
            );
        }
    }

    pub fn collect(&self, receiver: usize) -> Vec<Vec<Lit<W>>> {
        std::mem::take(&mut lock(&self.inboxes[receiver]))
    }
}
