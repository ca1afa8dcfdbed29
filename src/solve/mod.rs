//! The pipeline: presolve, classify, run one algorithm, and give back values of the original model.

mod open;
mod relay;
#[cfg(test)]
mod tests;

use crate::algorithms::{self, Algorithm, Refusal, Request};
use crate::classify::{self, Language, Report};
use crate::model::{Constraint, Goal, Listener, Model, Origin, Status, Stop};
use crate::presolve::{self, Halt, Needs, OpenVariables, Presolved};
use crate::search::{self, Guidance, Settings};
use relay::{FromGrid, Restorer};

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
    let model = match presolve_for(model, request, stop) {
        Ok(presolved) => presolved.model,
        Err(Halt::Infeasible) => Model {
            constraints: vec![(Constraint::Clause(Vec::new()), Origin::Derived)],
            ..Model::default()
        },
        Err(Halt::Stopped) => return Ok(None),
        Err(Halt::Refused(error)) => return Err(error),
    };
    Ok(Some(algorithms::report(
        &classify::classify(&model),
        request,
    )))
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
    let mut presolved = presolve_for(model, request, stop).inspect_err(|halt| {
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
    drop(classification);

    summary.algorithm = Algorithm::Search.name();
    log::info!(
        "language {}, algorithm {}",
        summary.language,
        summary.algorithm
    );
    let grid = presolved.prepare_for_search()?;
    let Presolved {
        model,
        sources,
        postsolve,
        ..
    } = presolved;
    let settings = Settings {
        enumerate: request.enumerate,
        ..options.settings.clone()
    };
    let mut restoring = restorer.after(&postsolve);
    let mut from_grid = FromGrid::new(model.goal, grid, &mut restoring);
    let status = match OpenVariables::of(&model, &sources) {
        Some(open) => open::solve(model, &open, &settings, stop, &mut from_grid)?,
        None => {
            presolve::check_magnitudes(&model)?;
            search::solve(&model, &settings, stop, &mut from_grid)
        }
    };
    from_grid.conclude(status)
}
