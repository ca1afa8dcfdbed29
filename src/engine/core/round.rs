//! One round of propagation: clauses first, then the graph, then the propagators by their cost.
//!
//! No round may hold up the search. Slow convergence is ended where it is linear, the optional propagators
//! pass once a round is long, and a round that still goes on yields.

use super::{Engine, Outcome, Word};
use crate::tuning::{FEWEST_COUNTED_SIDES, FIRST_CONVERGENCE_CHECK, LONGEST_OPTIONAL_ROUND};

impl<W: Word> Engine<W> {
    /// Propagates toward a fixed point. If [`Self::is_at_rest`] says that it fell short, nothing
    /// may be decided, and the next call goes on.
    pub fn propagate(&mut self) -> Outcome {
        let start = self.clauses.head;
        let outcome = self.run_round(start);
        self.audit_events(start, outcome.is_err());
        outcome?;
        if self.domains.level() == 0 {
            // The root keeps no trail, so whoever has not seen its end must look at everything.
            self.is_root_behind = !self.is_at_rest();
            self.settle_root();
        }
        Ok(())
    }

    fn run_round(&mut self, start: usize) -> Outcome {
        let sides = self.domains.sides().max(FEWEST_COUNTED_SIDES);
        let allowance = self.pace.moves_per_round * sides + self.extra_moves;
        let longest = self.domains.trail().len() + allowance;
        let curfew = self.domains.ticks + LONGEST_OPTIONAL_ROUND;
        self.has_yielded = false;
        self.graph.begin_round();
        if self.is_root_behind && self.domains.level() == 0 {
            self.wake_all()?;
        }
        for step in 1u64.. {
            self.clauses.propagate(&mut self.domains)?;
            self.graph.propagate(&mut self.domains)?;
            if self.domains.trail().len() > longest || self.is_stopped() {
                self.has_yielded = true;
                if self.domains.level() > 0 {
                    self.extra_moves += allowance / 8 + 1;
                }
                // Watches cannot be told later of what they missed.
                return self.clauses.propagate(&mut self.domains);
            }
            if step >= FIRST_CONVERGENCE_CHECK && step.is_power_of_two() {
                self.end_slow_convergence(start)?;
            }
            if self.clauses.head < self.domains.trail().len() || !self.graph.is_done() {
                continue;
            }
            match self.agenda.run_next(&mut self.domains, curfew) {
                Some(outcome) => outcome?,
                None => break,
            }
        }
        Ok(())
    }

    pub(super) fn wake_all(&mut self) -> Outcome {
        self.agenda.wake_all(&self.domains);
        self.graph.scan_all(&mut self.domains)
    }
}
