//! Counters of work, which add up over the subsolvers of a worker and over the workers.

use std::ops::{Add, Sub};

#[derive(Clone, Copy, Default)]
pub struct Effort {
    pub decisions: u64,
    pub conflicts: u64,
    pub restarts: u64,
    pub propagations: u64,
    pub ticks: u64,
}

impl Effort {
    /// The counters that the user sees, under MiniZinc's names.
    pub fn statistics(self) -> [(&'static str, u64); 4] {
        [
            ("nodes", self.decisions),
            ("failures", self.conflicts),
            ("restarts", self.restarts),
            ("propagations", self.propagations),
        ]
    }

    fn combine(self, other: Self, operation: fn(u64, u64) -> u64) -> Self {
        Self {
            decisions: operation(self.decisions, other.decisions),
            conflicts: operation(self.conflicts, other.conflicts),
            restarts: operation(self.restarts, other.restarts),
            propagations: operation(self.propagations, other.propagations),
            ticks: operation(self.ticks, other.ticks),
        }
    }
}

impl Add for Effort {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, u64::add)
    }
}

impl Sub for Effort {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, u64::sub)
    }
}
