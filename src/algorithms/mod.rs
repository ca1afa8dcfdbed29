//! The algorithms for particular languages, and the choice among them.
//!
//! Each algorithm decides a formula. [`drive`] and [`listing`] minimise and enumerate with that, [`attempt`]
//! connects it to a model, and [`auto`] says which to try.

mod attempt;
mod auto;
mod bounded;
mod drive;
mod enumerate;
pub mod flow;
mod grid;
mod listing;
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

pub use auto::{Attempt, first_turn_steps};
pub use peek::sets;
pub use request::{Algorithm, Refusal, Request};

use crate::classify::{Classification, Report, classify};
use crate::exact::Number;
use crate::model::{Abort, Budget, Listener, Model, Origin, Status, Stop, Value};
use attempt::Decline;

const WIDE_CONSTANTS: Abort =
    Abort::Limit("the constants are too large or too precise for its 128-bit grid");

/// A solution, with one value per point, or `None` if there is none.
type Decision = Result<Option<Vec<Number>>, Abort>;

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
        log::info!("trying {}", attempt.algorithm.name());
        if let Some(status) = make(attempt, classification, request, stop, listener)? {
            return Ok(Some((attempt.algorithm, status)));
        }
    }
    Ok(None)
}

/// The classifier's findings, with the algorithm that [`solve`] would answer with.
///
/// To know that, it makes the tentative attempts, which are short.
pub fn report(classification: &Classification<'_>, request: Request) -> Report {
    let answers = |&attempt: &Attempt| {
        !attempt.is_tentative()
            || matches!(
                make(
                    attempt,
                    classification,
                    request,
                    &Stop::default(),
                    &mut Deaf
                ),
                Ok(Some(_))
            )
    };
    let chosen = attempts(classification, request).into_iter().find(answers);
    let fallback = if request.algorithm == Algorithm::Auto {
        Algorithm::Search
    } else {
        request.algorithm
    };
    let mut report =
        classification.report(chosen.map_or(fallback, |attempt| attempt.algorithm).name());
    if chosen.is_none() {
        let rivals = rivals(classification, request).into_iter();
        report.rivals = rivals.map(|attempt| attempt.algorithm.name()).collect();
    }
    report
}

/// The specialists that go on in turns with the search, once [`solve`] has left a model to it.
pub fn rivals(classification: &Classification<'_>, request: Request) -> Vec<Attempt> {
    let mut attempts = attempts(classification, request);
    attempts.retain(|attempt| attempt.steps.is_some());
    attempts
}

/// Runs one of the [`rivals`]. `None` if it gives up.
pub fn rival(
    model: &Model,
    algorithm: Algorithm,
    budget: &mut Budget,
    listener: &mut dyn Listener<Value>,
) -> Option<Status> {
    let status = attempt::run(&classify(model), algorithm, false, budget, listener).ok()?;
    budget
        .counters
        .iter()
        .for_each(|(name, &count)| listener.statistic(name, count));
    Some(status)
}

/// The status of an attempt, or `None` if it gives way.
fn make(
    attempt: Attempt,
    classification: &Classification<'_>,
    request: Request,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
) -> Result<Option<Status>, Refusal> {
    let mut budget = Budget::new(stop, attempt.steps.unwrap_or(usize::MAX));
    let mut forwarder = Forwarder {
        listener,
        attempt,
        held: None,
        has_spoken: false,
    };
    let enumerate = request.enumerate && !attempt.only_refutes;
    let outcome = attempt::run(
        classification,
        attempt.algorithm,
        enumerate,
        &mut budget,
        &mut forwarder,
    );
    let Forwarder {
        held, has_spoken, ..
    } = forwarder;
    let status = match outcome {
        Ok(_) if attempt.only_refutes && held.is_some() => return Ok(None),
        Ok(status) => status,
        Err(Decline::Abort(Abort::Stopped)) => Status::Stopped,
        Err(_) if request.algorithm == Algorithm::Auto && !has_spoken => return Ok(None),
        Err(decline) => return Err(refusal(attempt.algorithm, decline)),
    };
    for (name, &count) in &budget.counters {
        listener.statistic(name, count);
    }
    if let Some(values) = held {
        // The run is over, so whether the listener wants more changes nothing that was proved.
        _ = listener.solution(&values);
    }
    Ok(Some(status))
}

fn attempts(classification: &Classification<'_>, request: Request) -> Vec<Attempt> {
    match request.algorithm {
        Algorithm::Auto => auto::plan(classification, request),
        Algorithm::Search | Algorithm::Simplex => Vec::new(),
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
        Decline::Abort(abort) => Refusal {
            origin: Origin::Derived,
            message: format!("algorithm {name} cannot solve this model: {abort}"),
        },
    }
}

/// Holds back the solutions of an attempt that may yet give way to the search.
struct Forwarder<'l> {
    listener: &'l mut dyn Listener<Value>,
    attempt: Attempt,
    held: Option<Vec<Value>>,
    has_spoken: bool,
}

impl Listener<Value> for Forwarder<'_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        if self.attempt.is_tentative() {
            self.held = Some(values.to_vec());
            return ControlFlow::Continue(());
        }
        self.has_spoken = true;
        self.listener.solution(values)
    }
}

/// Ignores every solution.
pub struct Deaf;

impl Listener<Value> for Deaf {
    fn solution(&mut self, _values: &[Value]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
