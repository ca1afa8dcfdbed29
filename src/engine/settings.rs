//! The one table of the engine's options.

use crate::model::{Goal, Model};
use crate::tuning::{PACE, Pace};

/// A technique that can be switched off, to measure what it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    /// Tabu search on the critical path.
    Tabu,
    /// Simulated annealing on orders and choices, with the construction that it starts from.
    Annealing,
    /// Prices on time, by which jobs take their places one at a time.
    Pricing,
    /// Local search on a long list of tasks, one window after another.
    RollingHorizon,
    /// Large-neighbourhood search.
    Lns,
    /// The same from solutions that are not the best, with the acceptance of annealing.
    LnsAnnealing,
    /// The same with a small model for each neighbourhood.
    SmallModels,
    /// Search upward from the bound of the objective.
    FromBelow,
    /// The Lagrangian bound of a sum over starts.
    DualPrices,
    /// Edge-finding on machines, and that or a matching on `all_different`.
    EdgeFinding,
    /// Energy on shared resources, and bounds on a makespan by the load of each resource.
    Energy,
    /// Path lengths between all pairs of time points.
    Distances,
    /// Local search on the times of a temporal problem.
    Walk,
    /// The linear relaxation.
    Relaxation,
    /// Its cuts from the bounds that literals imply.
    Probing,
    /// Its first rounds on a large makespan, with critical paths in place of all times.
    CriticalPaths,
    /// The row that proves its bound at the root, as a sum for all searches.
    ReducedCosts,
    /// Its root, ahead of an engine that is slow to load.
    EarlyBound,
    /// Core-guided bounds.
    Cores,
    /// Clause minimisation.
    Minimization,
    /// Dividing all times by the unit that they have in common.
    CommonUnit,
}

impl Technique {
    /// Each technique, with its name for the user.
    pub const NAMED: &[(Self, &str)] = &[
        (Self::Tabu, "tabu"),
        (Self::Annealing, "annealing"),
        (Self::Pricing, "pricing"),
        (Self::RollingHorizon, "rolling-horizon"),
        (Self::Lns, "lns"),
        (Self::LnsAnnealing, "lns-annealing"),
        (Self::SmallModels, "small-models"),
        (Self::FromBelow, "from-below"),
        (Self::DualPrices, "dual-prices"),
        (Self::EdgeFinding, "edge-finding"),
        (Self::Energy, "energy"),
        (Self::Distances, "distances"),
        (Self::Walk, "walk"),
        (Self::Relaxation, "relaxation"),
        (Self::Probing, "probing"),
        (Self::CriticalPaths, "critical-paths"),
        (Self::ReducedCosts, "reduced-costs"),
        (Self::EarlyBound, "early-bound"),
        (Self::Cores, "cores"),
        (Self::Minimization, "minimization"),
        (Self::CommonUnit, "common-unit"),
    ];

    /// Names that were once offered, and still work.
    pub const ALIASES: &[(Self, &str)] =
        &[(Self::Lns, "neighbourhoods"), (Self::LnsAnnealing, "drift")];

    /// Names of techniques that are gone, and so always off.
    pub const RETIRED: &[&str] = &["cycles", "threats"];

    pub fn name(self) -> &'static str {
        let named = Self::NAMED.iter().find(|named| named.0 == self);
        named.expect("each has a name").1
    }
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
    /// A debug build tests every inference against this solution, for as long as it is wanted.
    pub known_solution: Option<Vec<i128>>,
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
            known_solution: None,
        }
    }
}

impl Settings {
    /// Whether the annotation alone steers the search.
    pub fn follows_annotation(&self, model: &Model) -> bool {
        !model.strategy.phases.is_empty()
            && match self.guidance {
                Guidance::Adaptive => model.goal == Goal::Satisfy,
                Guidance::Free => false,
                Guidance::Fixed => true,
            }
    }

    pub fn uses(&self, technique: Technique) -> bool {
        !self.disabled.contains(&technique)
    }
}
