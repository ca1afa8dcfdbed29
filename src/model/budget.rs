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
    /// Waits for more steps, and gives `None` if none will come.
    renewal: Option<&'s dyn Fn() -> Option<usize>>,
    pub counters: IndexMap<&'static str, u64>,
}

impl<'s> Budget<'s> {
    pub fn new(stop: &'s Stop, steps: usize) -> Self {
        Self {
            stop,
            left: steps,
            renewal: None,
            counters: IndexMap::new(),
        }
    }

    pub fn renewed_by(self, renewal: &'s dyn Fn() -> Option<usize>) -> Self {
        Self {
            renewal: Some(renewal),
            ..self
        }
    }

    #[cfg(test)]
    pub fn left(&self) -> usize {
        self.left
    }

    pub fn stop(&self) -> &'s Stop {
        self.stop
    }

    /// Whether it is for work beside the search, which may well be in vain.
    pub fn is_for_turns(&self) -> bool {
        self.renewal.is_some()
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Abort> {
        if self.stop.is_requested() {
            return Err(Abort::Stopped);
        }
        while self.left < steps {
            let renewal = self.renewal.ok_or(Abort::Limit("its budget is spent"))?;
            self.left += renewal().ok_or(Abort::Stopped)?;
        }
        self.left -= steps;
        Ok(())
    }

    pub fn count(&mut self, counter: &'static str) {
        *self.counters.entry(counter).or_default() += 1;
    }
}
