//! What `--classify` prints.

use std::fmt;

use crate::model::{Origin, Rational};

/// The languages, easiest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Language {
    /// A conjunction of differences.
    SimpleTemporal,
    /// `<`, `<=`, `=` and `!=` between variables.
    PointAlgebra,
    /// Bends, which include all inequalities on two rationals.
    MedianClosed,
    /// Each constraint restricts one difference: D(2,k).
    Binary,
    /// Any clauses over differences.
    General,
    /// Has side constraints.
    Mixed,
}

impl Language {
    /// The name in reports and statistics.
    pub const fn name(self) -> &'static str {
        match self {
            Self::SimpleTemporal => "simple-temporal",
            Self::PointAlgebra => "point-algebra",
            Self::MedianClosed => "median-closed",
            Self::Binary => "binary",
            Self::General => "general",
            Self::Mixed => "mixed",
        }
    }
}

/// The first constraint that keeps a model out of a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub language: Language,
    pub origin: Origin,
    /// What the constraint is, such as "a disjunction".
    pub reason: &'static str,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "not {}: {}", self.language.name(), self.reason)
    }
}

/// A model's language and parameters.
///
/// It displays as one `name: value` line each. The obstacles are left to the caller, who knows where
/// in the input an [`Origin`] lies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub language: Language,
    /// The variables in constraints, without the Booleans that only name a disjunct, and with the
    /// zero variable if anything is bounded.
    pub n: usize,
    /// The largest constant of a difference, in units of the constants' common denominator.
    pub k: Rational,
    /// The most variables in one constraint.
    pub arity: usize,
    /// An upper bound on the treewidth of the incidence graph.
    pub treewidth: usize,
    /// The name of the algorithm that would run.
    pub algorithm: &'static str,
    /// The names of those that would take turns with it.
    pub rivals: Vec<&'static str>,
    /// One for each easier language.
    pub obstacles: Vec<Obstacle>,
    /// What the search would recognise as a schedule, one line for each part.
    pub schedule: Vec<String>,
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "language: {}", self.language.name())?;
        writeln!(formatter, "n: {}", self.n)?;
        writeln!(formatter, "k: {}", self.k)?;
        writeln!(formatter, "arity: {}", self.arity)?;
        writeln!(formatter, "treewidth: at most {}", self.treewidth)?;
        writeln!(formatter, "algorithm: {}", self.algorithm)?;
        if !self.rivals.is_empty() {
            writeln!(formatter, "in turns with: {}", self.rivals.join(", "))?;
        }
        (self.schedule.iter()).try_for_each(|line| writeln!(formatter, "{line}"))
    }
}
