//! What a caller asks of the specialists, and how they decline.

use crate::model::{Model, Origin};

/// A way to solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Algorithm {
    /// Choose by the model's language.
    #[default]
    Auto,
    /// Shortest paths, for conjunctions of differences.
    Paths,
    /// Propagation and elimination, for median-closed constraints.
    Median,
    /// Divide and conquer, for constraints on one difference each.
    Split,
    /// Integer parts, then the order of fractions, for constraints on one difference each.
    Bounded,
    /// The CD(n,k) grid, a certificate at a time.
    Enumerate,
    /// Dynamic programming over a tree decomposition.
    Treewidth,
    /// Peek arc consistency, for 2-SAT, the point algebra and finite median-closed relations.
    Peek,
    /// The learning engine with an exact simplex, for any linear constraints on floats.
    Simplex,
    /// The learning engine.
    Search,
}

impl Algorithm {
    pub const ALL: [Self; 10] = [
        Self::Auto,
        Self::Paths,
        Self::Median,
        Self::Split,
        Self::Bounded,
        Self::Enumerate,
        Self::Treewidth,
        Self::Peek,
        Self::Simplex,
        Self::Search,
    ];

    /// The name on the command line and in statistics.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Paths => "paths",
            Self::Median => "median",
            Self::Split => "split",
            Self::Bounded => "bounded",
            Self::Enumerate => "enumerate",
            Self::Treewidth => "treewidth",
            Self::Peek => "peek",
            Self::Simplex => "simplex",
            Self::Search => "search",
        }
    }
}

/// The options that bear on the choice of an algorithm.
#[derive(Clone, Copy, Debug, Default)]
pub struct Request {
    pub algorithm: Algorithm,
    /// Whether the listener of a satisfaction problem may ask for more than one solution.
    pub enumerate: bool,
    /// Whether the search annotation, if there is one, decides which solutions the user sees.
    pub follow_annotation: bool,
}

impl Request {
    /// Whether the model has an annotation, and that decides which solutions the user sees.
    pub fn is_steered(self, model: &Model) -> bool {
        self.follow_annotation && !model.strategy.phases.is_empty()
    }
}

/// Why a forced algorithm does not solve a model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Refusal {
    /// The item to blame, or [`Origin::Derived`] if there is no single one.
    pub origin: Origin,
    pub message: String,
}
