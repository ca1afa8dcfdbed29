//! How every algorithm answers: solutions to a [`Listener`], then a [`Status`].

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Origin, Rational};

/// Receives what an algorithm finds, in numbers of type `N`.
pub trait Listener<N> {
    /// Takes one value per variable, and says whether to look for more.
    ///
    /// Under an objective each solution is better than the last. Otherwise each differs from all
    /// earlier ones on the model's outputs.
    fn solution(&mut self, values: &[N]) -> ControlFlow<()>;

    /// Hears that the minimised view is proved to be at least `lower`.
    fn bound(&mut self, _lower: &N) {}

    /// Hears the current value of a counter, by its name in MiniZinc's statistics.
    fn statistic(&mut self, _name: &'static str, _value: u64) {}

    /// Hears where each constraint comes from that the view of the schedule does not account for.
    fn rest(&mut self, _origins: &[Origin]) {}

    /// Hears that the search has worked for so many more ticks. It may use the pause for work of its own,
    /// and says whether to go on.
    fn pause(&mut self, _ticks: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Why an algorithm returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// There is no further solution: none at all, none better, or none different.
    Exhausted,
    /// The listener or the [`Stop`] ended the run, and nothing is proved.
    Stopped,
    /// The minimised view falls without limit.
    Unbounded,
    /// Solutions bring the minimised view arbitrarily close to this value, and none attains it.
    Infimum(Rational),
}

/// A request to stop, which any thread may make and every algorithm polls.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks the run to end soon.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether anyone has asked.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
