//! Counts work, so that every algorithm can be stopped and `auto` can give up on one.

use indexmap::IndexMap;

use crate::classify::number::Number;
use crate::model::Stop;

/// Why an algorithm returned without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    #[error("it was stopped")]
    Stopped,
    /// The work, the memory or the numbers outgrew a limit, which the text names.
    #[error("{0}")]
    Limit(&'static str),
}

pub const WIDE_CONSTANTS: Halt =
    Halt::Limit("the constants are too large or too precise for its 128-bit grid");

/// A solution, with one value per point, or `None` if there is none.
pub type Decision = Result<Option<Vec<Number>>, Halt>;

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

    pub fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        if self.stop.is_requested() {
            return Err(Halt::Stopped);
        }
        self.left = self
            .left
            .checked_sub(steps)
            .ok_or(Halt::Limit("its budget is spent"))?;
        Ok(())
    }

    pub fn count(&mut self, counter: &'static str) {
        *self.counters.entry(counter).or_default() += 1;
    }
}
