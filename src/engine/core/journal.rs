//! Changes to a propagator's own state, which it undoes when it next runs after the search has
//! backtracked. So a backtrack costs nothing for the propagators that are not woken again.

use super::domains::Stamp;
use super::{Domains, Word};

/// Entries that each last as long as the level at which they were made.
pub struct Journal<T> {
    entries: Vec<T>,
    /// The levels that have entries, each with its first.
    levels: Vec<(Stamp, usize)>,
}

impl<T> Default for Journal<T> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            levels: Vec::new(),
        }
    }
}

impl<T> Journal<T> {
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    /// Hands back the entries of the levels that are gone, latest first.
    #[inline]
    pub fn rewind<W: Word>(&mut self, domains: &Domains<W>, mut undo: impl FnMut(T)) {
        while let Some((_, first)) = self.levels.pop_if(|level| !domains.still_has(level.0)) {
            self.entries.drain(first..).rev().for_each(&mut undo);
        }
    }

    /// After [`Self::rewind`], adds an entry, unless it is at the root and so for good.
    #[inline]
    pub fn record<W: Word>(&mut self, domains: &Domains<W>, entry: T) {
        if let Some(stamp) = domains.stamp() {
            if self.levels.last().is_none_or(|level| level.0 != stamp) {
                self.levels.push((stamp, self.entries.len()));
            }
            self.entries.push(entry);
        }
    }
}
