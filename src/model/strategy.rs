//! The search that the modeller asked for.

use super::{Rational, Var, View};

/// Which unfixed variable of a phase to branch on. Ties go to the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableChoice {
    InputOrder,
    FirstFail,
    AntiFirstFail,
    Smallest,
    Largest,
    Occurrence,
    MostConstrained,
    MaxRegret,
    DomWDeg,
    Impact,
    Random,
}

/// Which part of its domain to try first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueChoice {
    Min,
    Max,
    Middle,
    Median,
    Random,
    Split,
    ReverseSplit,
    SplitRandom,
    Interval,
    ExcludeMin,
    ExcludeMax,
    ExcludeMedian,
    ExcludeRandom,
}

/// Variables to fix before those of later phases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Phase {
    pub views: Vec<View>,
    pub variable_choice: VariableChoice,
    pub value_choice: ValueChoice,
}

/// When to start again from the root, in conflicts.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Restart {
    #[default]
    Never,
    Constant {
        scale: u64,
    },
    Linear {
        scale: u64,
    },
    Geometric {
        base: f64,
        scale: u64,
    },
    Luby {
        scale: u64,
    },
}

/// The search annotations of a model. They never change its set of solutions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strategy {
    pub phases: Vec<Phase>,
    pub restart: Restart,
    /// Values to try first; they may be infeasible.
    pub warm_start: Vec<(View, Rational)>,
}

impl Strategy {
    /// The warm start, as values of variables.
    pub fn hints(&self) -> impl Iterator<Item = (Var, Rational)> {
        self.warm_start.iter().map(|(view, value)| {
            let shifted = value - Rational::from_integer(view.offset.into());
            (
                view.var.var(),
                if view.var.is_negated() {
                    -shifted
                } else {
                    shifted
                },
            )
        })
    }
}
