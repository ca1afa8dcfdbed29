//! Counts work, so that every algorithm can be stopped and a caller can give up on one.

use indexmap::IndexMap;

use super::Stop;

/// Why an algorithm returned without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Abort {
    #[error("it was stopped")]
    Stopped,
    /// The work, the memory or the numbers outgrew a limit, which the text names.
    #[error("{0}")]
    Limit(&'static str),
}

/// The work that is left, in steps of a few nanoseconds, and the run's statistics.
pub struct Budget<'s> {
    stop: &'s Stop,
    left: usize,
    pub counters: IndexMap<&'static str, u64>,
}

impl<'s> Budget<'s> {
    pub fn new(stop: &'s Stop, steps: usize) -> Self {
        Self {
            stop,
            left: steps,
            counters: IndexMap::new(),
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Abort> {
        if self.stop.is_requested() {
            return Err(Abort::Stopped);
        }
        self.left = self
            .left
            .checked_sub(steps)
            .ok_or(Abort::Limit("its budget is spent"))?;
        Ok(())
    }

    pub fn count(&mut self, counter: &'static str) {
        *self.counters.entry(counter).or_default() += 1;
    }
}
