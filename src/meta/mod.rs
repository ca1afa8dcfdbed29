//! Solves a document: by one search, or by several where the model asks for that.
//!
//! This is the only way to an answer, and every solution passes the checker on it.

mod assumptions;
mod gate;
mod hierarchy;
mod on_restart;
mod relaxation;
mod rounding;
mod rounds;
mod subsets;

pub use assumptions::core;
pub use rounding::suspect;
pub use rounds::{beaten, with_own_stop};
pub use subsets::{restricted, shrink};

use crate::error::Error;
use crate::flatzinc::Document;
use crate::model::{Listener, Model, Stop, Value};
use crate::solve::{self, Summary};
use gate::Gate;
use on_restart::Script;
use rounds::Rounds;

/// Solves the lowered model of a document. The listener hears only solutions that satisfy the document.
pub fn solve(
    document: &Document,
    model: Model,
    options: &solve::Options,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
) -> Result<Summary, Error> {
    let mut gate = Gate::new(document, listener);
    let relaxation = (document.relaxation.as_ref()).filter(|_| document.objective.is_some());
    let script = Script::of(document);
    let summary = if script.is_none() && document.hierarchy.is_empty() && relaxation.is_none() {
        solve::solve(model, options, stop, &mut gate)
    } else {
        let mut rounds = Rounds::new(options, stop, &mut gate);
        let status = match (script, relaxation) {
            (Some(_), _) if !document.hierarchy.is_empty() => {
                let message = "`goal_hierarchy` and `on_restart` cannot both steer one search";
                return Err(Error::new(Some(document.solve_line), message));
            }
            (Some(script), _) => script.run(model, &mut rounds),
            (_, Some(relaxation)) if document.hierarchy.is_empty() => {
                relaxation::run(relaxation, model, &mut rounds)
            }
            _ => hierarchy::run(document, model, &mut rounds),
        };
        status.map(|status| rounds.summary(status))
    };
    gate.verdict()?;
    summary.map_err(|error| blame(document, error))
}

/// Tells an error of the solver in terms of the input.
pub fn blame(document: &Document, error: solve::Error) -> Error {
    match document.describe(error.origin) {
        Some((line, item)) => Error::new(Some(line), format!("{item}: {}", error.message)),
        None => Error::new(None, error.message),
    }
}
