//! The algorithms for particular languages, and the choice among them.

mod request;

pub use request::{Algorithm, Refusal, Request};

use crate::classify::{Classification, Report};
use crate::model::{Listener, Origin, Status, Stop, Value};

/// Solves the classified model with a specialist, and names the one that gave the status.
///
/// `None` leaves the model to the search; the listener has then been given no solution. Otherwise it
/// gets one value per variable of the classified model. Variables may be unbounded.
pub fn solve(
    _classification: &Classification<'_>,
    request: Request,
    _stop: &Stop,
    _listener: &mut dyn Listener<Value>,
) -> Result<Option<(Algorithm, Status)>, Refusal> {
    match request.algorithm {
        Algorithm::Auto | Algorithm::Search => Ok(None),
        forced => Err(Refusal {
            origin: Origin::Derived,
            message: format!("{} is not available", forced.name()),
        }),
    }
}

/// The classifier's findings, with the algorithm that [`solve`] would start with.
pub fn report(classification: &Classification<'_>, _request: Request) -> Report {
    classification.report(Algorithm::Search.name())
}
