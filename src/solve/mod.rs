//! The pipeline: presolve, classify, run one algorithm, and give back values of the original model.

mod general;
mod listeners;
mod open;
#[cfg(test)]
mod tests;
mod turns;
mod wide;
mod witness;

use crate::algorithms::{self, Algorithm, Refusal, Request};
use crate::classify::{self, Language, Report};
use crate::engine::{Guidance, Settings};
use crate::model::{Constraint, Goal, Listener, Model, Origin, Status, Stop};
use crate::presolve::{self, Halt, Needs, Presolved};
use general::General;
use listeners::Restorer;

pub use crate::model::Value;
pub use crate::presolve::Error;

/// How to solve.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub settings: Settings,
    pub algorithm: Algorithm,
}

impl Options {
    fn request(&self, model: &Model) -> Request {
        let is_satisfying = model.goal == Goal::Satisfy;
        let guidance = self.settings.guidance;
        Request {
            algorithm: self.algorithm,
            enumerate: self.settings.enumerate && is_satisfying,
            follow_annotation: guidance == Guidance::Fixed
                || guidance == Guidance::Adaptive && is_satisfying,
        }
    }
}

/// How a run ended, and what it used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub status: Status,
    /// The name of the easiest language that holds the presolved model.
    pub language: &'static str,
    /// The name of the algorithm that gave the status.
    pub algorithm: &'static str,
    /// If the status holds only for unbounded integers that lie this near to zero.
    pub assumed_range: Option<i128>,
}

/// How the work on a presolved model ended.
struct Ending {
    status: Status,
    assumed_range: Option<i128>,
}

impl From<Status> for Ending {
    fn from(status: Status) -> Self {
        Self {
            status,
            assumed_range: None,
        }
    }
}

/// Gives the listener one value per variable of `model` for each solution, then says what is proved.
pub fn solve(
    model: Model,
    options: &Options,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
) -> Result<Summary, Error> {
    let mut summary = Summary {
        status: Status::Stopped,
        language: "unknown",
        algorithm: "presolve",
        assumed_range: None,
    };
    summary.status = match run(model, options, stop, listener, &mut summary) {
        Ok(status) => status,
        Err(Halt::Infeasible) => Status::Exhausted,
        Err(Halt::Stopped) => Status::Stopped,
        Err(Halt::Refused(error)) => return Err(error),
    };
    Ok(summary)
}

/// The classifier's findings on the presolved model, or `None` if the stop came first.
pub fn classify(model: Model, options: &Options, stop: &Stop) -> Result<Option<Report>, Error> {
    let request = options.request(&model);
    let report = |model: &Model| algorithms::report(&classify::classify(model), request);
    let mut presolved = match presolve_for(model, request, stop) {
        Ok(presolved) => presolved,
        Err(Halt::Infeasible) => {
            return Ok(Some(report(&Model {
                constraints: vec![(Constraint::Clause(Vec::new()), Origin::Derived)],
                ..Model::default()
            })));
        }
        Err(Halt::Stopped) => return Ok(None),
        Err(Halt::Refused(error)) => return Err(error),
    };
    let mut report = report(&presolved.model);
    if report.algorithm == Algorithm::Search.name() {
        general::amend(&mut report, &presolved.model, presolved.grid_fit(), request);
    }
    if report.algorithm == Algorithm::Search.name() && presolved.prepare_for_search().is_ok() {
        report.schedule = presolved.model.schedule.findings();
    }
    Ok(Some(report))
}

fn presolve_for(model: Model, request: Request, stop: &Stop) -> Result<Presolved, Halt> {
    presolve::presolve(
        model,
        Needs {
            all_solutions: request.enumerate,
            annotation: request.follow_annotation,
        },
        stop,
    )
}

fn run(
    model: Model,
    options: &Options,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
    summary: &mut Summary,
) -> Result<Status, Halt> {
    let request = options.request(&model);
    let mut restorer = Restorer::new(&model, request.enumerate, listener);
    let presolved = presolve_for(model, request, stop).inspect_err(|halt| {
        if *halt == Halt::Infeasible {
            log::info!("presolve refutes the model");
            // What is left is the one constraint that is false.
            summary.language = Language::SimpleTemporal.name();
        }
    })?;

    let classification = classify::classify(&presolved.model);
    summary.language = classification.language().name();
    let answer = algorithms::solve(
        &classification,
        request,
        stop,
        &mut restorer.after(&presolved.postsolve),
    );
    if let Some((algorithm, status)) =
        answer.map_err(|Refusal { origin, message }| Halt::Refused(Error { origin, message }))?
    {
        log::info!(
            "language {}, algorithm {}",
            summary.language,
            algorithm.name()
        );
        summary.algorithm = algorithm.name();
        return Ok(status);
    }
    let specialists = algorithms::rivals(&classification, request);
    drop(classification);
    log::info!("language {}", summary.language);

    let general = General {
        request,
        settings: Settings {
            enumerate: request.enumerate,
            ..options.settings.clone()
        },
        stop,
        algorithm: &mut summary.algorithm,
    };
    let goal = presolved.model.goal;
    let Ending {
        status,
        assumed_range,
    } = general.solve(presolved, specialists, &mut restorer)?;
    summary.assumed_range = assumed_range;
    if let Some(range) = assumed_range {
        warn_of_range(range, &status, goal, restorer.has_solution());
    }
    Ok(status)
}

fn warn_of_range(range: i128, status: &Status, goal: Goal, has_solution: bool) {
    let claim = match (status, goal) {
        (Status::Stopped, _) => {
            return log::warn!(
                "the objective went on improving up to the range of ±{range} that unbounded variables got; it may be unbounded"
            );
        }
        _ if !has_solution => "there is no solution",
        (_, Goal::Satisfy) => "these are all the solutions",
        (Status::Infimum(_), _) => "no solution reaches the limit",
        _ => "the last solution is optimal",
    };
    log::warn!(
        "that {claim} is proved only with the unbounded variables within ±{range}; declare bounds for a full proof"
    );
}
