//! What turns decisions about order into times.

use fastrand::Rng;

use super::frame::Frame;
use super::invariants::Invariants;
use super::moves::{Move, draw_distance};
use crate::model::schedule::TimeId;

/// A time that should be another.
#[derive(Clone, Copy)]
pub struct Complaint {
    pub time: TimeId,
    pub is_late: bool,
    /// By how much, if that is known, and otherwise 0.
    pub excess: i64,
}

impl Complaint {
    /// How far to move the time.
    pub fn step(self, longest: i64, rng: &mut Rng) -> i64 {
        match self.excess {
            1.. if rng.bool() => self.excess.min(longest),
            _ => draw_distance(longest, rng),
        }
    }
}

/// Keeps orders, changes them, and gives the invariants the times that follow.
pub trait Decoder: Send {
    fn moves(&self) -> Vec<Move>;

    /// Takes its orders from times, and computes times of its own. Fails if the orders have none.
    fn load(&mut self, frame: &Frame, invariants: &mut Invariants, times: &[i64]) -> bool;

    /// Whether it makes the choice behind an input by itself.
    fn sets(&self, _input: u32) -> bool {
        false
    }

    /// Whether it has to be loaded again before the next move.
    fn is_stale(&self, _invariants: &Invariants) -> bool {
        false
    }

    /// A time that is in the way of the one complained of, or that one itself.
    fn obstacle(&mut self, frame: &Frame, complaint: Complaint, rng: &mut Rng) -> TimeId;

    /// A lag that holds the time where it is, and that some choice could change.
    fn binding_lag(
        &mut self,
        _frame: &Frame,
        _complaint: Complaint,
        _rng: &mut Rng,
    ) -> Option<u32> {
        None
    }

    /// Changes an order, and says whether it did.
    fn perturb(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        kind: Move,
        complaint: Complaint,
        rng: &mut Rng,
    ) -> bool;

    /// Computes the times after a change of order, and after the invariants' changes from `mark` on.
    /// It may give up once the cost is likely to rise by more than `slack`.
    fn follow(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        mark: usize,
        slack: f64,
        rng: &mut Rng,
    ) -> bool;

    /// A decoder for the same orders that is much faster, and whose times may cost a little more.
    fn rough_twin(&self, _frame: &Frame, _invariants: &Invariants) -> Option<Box<dyn Decoder>> {
        None
    }

    /// A measure, in units of the objective, that tells apart states of equal cost.
    fn strain(&self, _frame: &Frame, _invariants: &Invariants) -> Option<f64> {
        None
    }

    fn commit(&mut self);

    fn undo(&mut self, frame: &Frame);
}
