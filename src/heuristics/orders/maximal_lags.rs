//! A few maximal lags beside the earliest times, which need a network without cycles.
//!
//! Such a lag has no arc of its own. While it would be violated, its head is held back from the origin.

use super::Orders;
use super::network::Arrow;
use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::Invariants;
use crate::model::schedule::ORIGIN;
use crate::tuning::MOST_MAXIMAL_LAG_PASSES;

impl Orders {
    /// Lets go of all holds, so that the times can fall again.
    pub(super) fn slacken(&mut self) {
        for &lag in &self.maximal_lags {
            self.network.set_arc(lag, Arrow::OFF);
        }
    }

    /// Holds times back until no lag is violated. Fails if that does not end, as on a positive cycle.
    pub(super) fn tighten(&mut self, frame: &Frame, invariants: &Invariants) -> bool {
        for _ in 0..MOST_MAXIMAL_LAG_PASSES {
            let mark = self.network.changed_arcs.len();
            for &lag in &self.maximal_lags {
                if let Some((from, to, length)) =
                    frame.resolve(&self.lags[lag as usize], invariants)
                    && let length = self.network.times[from as usize] + length
                    && length > self.network.times[to as usize]
                {
                    self.network.set_arc(
                        lag,
                        Arrow {
                            from: ORIGIN,
                            to,
                            length,
                        },
                    );
                }
            }
            self.network.ticks += 2 * self.maximal_lags.len() as u64;
            self.timed = self.network.changed_arcs.len();
            if self.timed == mark {
                return true;
            }
            if self.timing.retime(frame, &mut self.network, mark).is_err() {
                break;
            }
        }
        false
    }
}
