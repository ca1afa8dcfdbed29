//! The algorithms for particular languages, and the choice among them.
//!
//! Each algorithm decides a formula. [`drive`] builds minimisation and enumeration on that, [`attempt`]
//! connects it to a model, and [`auto`] says which to try.

mod attempt;
mod auto;
mod bounded;
mod budget;
mod drive;
mod enumerate;
mod graph;
mod grid;
mod median;
mod objective;
mod paths;
mod peek;
mod request;
mod split;
#[cfg(test)]
mod tests;
mod treewidth;

use std::ops::ControlFlow;

pub use peek::sets;
pub use request::{Algorithm, Refusal, Request};

use crate::classify::{Classification, Report};
use crate::model::{Listener, Origin, Status, Stop, Value};
use attempt::Decline;
use auto::Attempt;
use budget::{Budget, Halt};

/// Solves the classified model with a specialist, and names the one that gave the status.
///
/// `None` leaves the model to the search; the listener has then been given no solution. Otherwise it
/// gets one value per variable of the classified model. Variables may be unbounded.
pub fn solve(
    classification: &Classification<'_>,
    request: Request,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
) -> Result<Option<(Algorithm, Status)>, Refusal> {
    for attempt in attempts(classification, request) {
        let algorithm = attempt.algorithm;
        log::info!(
            "trying {} on a {} model",
            algorithm.name(),
            classification.language().name()
        );
        let mut budget = Budget::new(stop, attempt.steps.unwrap_or(usize::MAX));
        let mut relay = Relay {
            listener,
            attempt,
            held: None,
            has_spoken: false,
        };
        let enumerate = request.enumerate && !attempt.only_refutes;
        let outcome = attempt::run(
            classification,
            algorithm,
            enumerate,
            &mut budget,
            &mut relay,
        );
        let Relay {
            held, has_spoken, ..
        } = relay;
        let mut status = match outcome {
            Ok(_) if attempt.only_refutes && held.is_some() => continue,
            Ok(status) => status,
            Err(Decline::Halt(Halt::Stopped)) => Status::Stopped,
            Err(_) if request.algorithm == Algorithm::Auto && !has_spoken => continue,
            Err(decline) => return Err(refusal(algorithm, decline)),
        };
        budget
            .counters
            .iter()
            .for_each(|(name, &count)| listener.statistic(name, count));
        if held.is_some_and(|values| listener.solution(&values).is_break()) {
            status = Status::Stopped;
        }
        return Ok(Some((algorithm, status)));
    }
    Ok(None)
}

/// The classifier's findings, with the algorithm that [`solve`] would rely on.
///
/// That leaves out the tries that a budget cuts short.
pub fn report(classification: &Classification<'_>, request: Request) -> Report {
    let attempts = attempts(classification, request);
    let last = attempts
        .iter()
        .find(|attempt| attempt.steps.is_none() && !attempt.only_refutes);
    classification.report(
        last.map_or(Algorithm::Search, |attempt| attempt.algorithm)
            .name(),
    )
}

fn attempts(classification: &Classification<'_>, request: Request) -> Vec<Attempt> {
    match request.algorithm {
        Algorithm::Auto => auto::plan(classification, request),
        Algorithm::Search => Vec::new(),
        forced => vec![Attempt::unlimited(forced)],
    }
}

fn refusal(algorithm: Algorithm, decline: Decline) -> Refusal {
    let name = algorithm.name();
    match decline {
        Decline::Unfit {
            needs,
            origin,
            reason,
        } => Refusal {
            origin,
            message: format!(
                "algorithm {name} does not apply: it needs {needs}, and the model has {reason}"
            ),
        },
        Decline::Halt(halt) => Refusal {
            origin: Origin::Derived,
            message: format!("algorithm {name} cannot solve this model: {halt}"),
        },
    }
}

/// Holds back the solutions of an attempt that may yet give way to the search.
struct Relay<'l> {
    listener: &'l mut dyn Listener<Value>,
    attempt: Attempt,
    held: Option<Vec<Value>>,
    has_spoken: bool,
}

impl Listener<Value> for Relay<'_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        if self.attempt.steps.is_some() || self.attempt.only_refutes {
            self.held = Some(values.to_vec());
            return ControlFlow::Continue(());
        }
        self.has_spoken = true;
        self.listener.solution(values)
    }
}
