//! The ways in which presolve ends early.

use crate::model::{Origin, Stop};

/// Why a model cannot be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// The item to blame, or [`Origin::Derived`] if there is no single one.
    pub origin: Origin,
    pub message: String,
}

/// Why there is no presolved model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The model has no solution.
    Infeasible,
    /// The [`Stop`] was requested.
    Stopped,
    Refused(Error),
}

impl Halt {
    pub fn too_large(origin: Origin) -> Self {
        let message =
            "the numbers are too large: values must lie within 2^100 and linear sums within 2^125";
        Self::Refused(Error {
            origin,
            message: message.into(),
        })
    }

    /// Names the item at fault, unless one is named already.
    pub(super) fn blame(mut self, origin: Origin) -> Self {
        if let Self::Refused(error) = &mut self
            && error.origin == Origin::Derived
        {
            error.origin = origin;
        }
        self
    }
}

pub(super) fn poll(stop: &Stop) -> Result<(), Halt> {
    if stop.is_requested() {
        Err(Halt::Stopped)
    } else {
        Ok(())
    }
}
