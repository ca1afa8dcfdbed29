//! The one table of the engine's options.

use crate::tuning::{PACE, Pace};

/// A technique that can be switched off, to measure what it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    /// Tabu search on the critical path.
    Tabu,
    /// Large-neighbourhood search.
    Neighbourhoods,
    /// Edge-finding on machines and `all_different`.
    EdgeFinding,
    /// Clauses against cycles of two choices.
    Cycles,
    /// Path lengths between all pairs of time points.
    Distances,
    /// Clause minimisation.
    Minimization,
}

impl Technique {
    /// Each technique, with its name for the user.
    pub const NAMED: &[(Self, &str)] = &[
        (Self::Tabu, "tabu"),
        (Self::Neighbourhoods, "neighbourhoods"),
        (Self::EdgeFinding, "edge-finding"),
        (Self::Cycles, "cycles"),
        (Self::Distances, "distances"),
        (Self::Minimization, "minimization"),
    ];
}

/// How far to follow the model's search annotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Guidance {
    /// Follow it when satisfying; when optimising, only while it makes progress.
    #[default]
    Adaptive,
    /// Use it only while it makes progress.
    Free,
    /// Always follow it.
    Fixed,
}

/// The engine's options.
#[derive(Clone, Debug)]
pub struct Settings {
    pub guidance: Guidance,
    pub seed: u64,
    pub threads: usize,
    /// Whether the listener of a satisfaction problem may ask for more than one solution.
    pub enumerate: bool,
    pub disabled: Vec<Technique>,
    pub pace: Pace,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            guidance: Guidance::default(),
            seed: 0,
            threads: 1,
            enumerate: false,
            disabled: Vec::new(),
            pace: PACE,
        }
    }
}

impl Settings {
    pub fn uses(&self, technique: Technique) -> bool {
        !self.disabled.contains(&technique)
    }
}
