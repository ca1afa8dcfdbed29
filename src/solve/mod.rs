//! The pipeline: presolve, classify, run one algorithm, and give back values of the original model.

use crate::model::{Listener, Model, Origin, Status, Stop};
use crate::search::Settings;

pub use crate::model::Value;

/// How to solve.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub settings: Settings,
}

/// How a run ended, and what it used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub status: Status,
    /// The name of the easiest language that holds the presolved model.
    pub language: &'static str,
    /// The name of the algorithm that gave the status.
    pub algorithm: &'static str,
}

/// Why a model cannot be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// The item to blame, or [`Origin::Derived`] if there is no single one.
    pub origin: Origin,
    pub message: String,
}

/// Gives the listener one value per variable of `model` for each solution, then says what is proved.
pub fn solve(
    _model: Model,
    _options: &Options,
    _stop: &Stop,
    _listener: &mut dyn Listener<Value>,
) -> Result<Summary, Error> {
    Err(Error {
        origin: Origin::Derived,
        message: "no algorithm is available".into(),
    })
}
