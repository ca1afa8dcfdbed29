//! Solves a model that no specialist has answered at once: by the search, with floats on a grid if they
//! fit one and otherwise in the simplex, and in turns with whatever else might answer sooner.

use std::sync::Arc;

use super::listeners::{FromGrid, FromIntegers, Restorer};
use super::turns::{InTurns, Rivals};
use super::{Ending, open};
use crate::algorithms::{self, Algorithm, Attempt, Deaf, Request, first_turn_steps, flow};
use crate::classify::Report;
use crate::engine::{self, Settings, Technique};
use crate::model::{Budget, Listener, Model, Origin, Stop, Value};
use crate::portfolio;
use crate::presolve::{self, GridFit, Halt, OpenVariables, Presolved, Source};
use crate::tuning::MOST_CONSTRAINTS_FOR_SIMPLEX_TURNS;

/// The name of the minimum-cost flow in statistics.
const FLOW: &str = "flow";

/// One run, after the classifier.
pub struct General<'a> {
    pub request: Request,
    pub settings: Settings,
    pub stop: &'a Stop,
    /// The name of the algorithm that is at work, or that answered.
    pub algorithm: &'a mut &'static str,
}

impl General<'_> {
    pub fn solve(
        mut self,
        mut presolved: Presolved,
        specialists: Vec<Attempt>,
        restorer: &mut Restorer,
    ) -> Result<Ending, Halt> {
        if let Some(ending) =
            self.try_flow(&presolved.model, &mut restorer.after(&presolved.postsolve))
        {
            return Ok(ending);
        }
        let fit = match self.request.algorithm {
            Algorithm::Simplex => Some(GridFit::Outside),
            _ => presolved.grid_fit(),
        };
        if fit == Some(GridFit::Outside) {
            return self.simplex(presolved.model, &mut restorer.after(&presolved.postsolve));
        }
        let stage = presolved.postsolve.stage();
        let mut rivals = Rivals::new(stage, self.stop, self.settings.threads);
        let mut ungridded = None;
        let has_simplex = invites_simplex(&presolved.model, fit, self.request);
        if fit.is_some() || has_simplex || !specialists.is_empty() {
            let model = Arc::new(presolved.model.clone());
            self.enter_rivals(&mut rivals, &model, specialists, has_simplex);
            ungridded = fit.map(|_| model);
        }
        let outcome = match rivals
            .take_turns(0, &mut restorer.after(&presolved.postsolve))
            .is_break()
        {
            true => Err(Halt::Stopped),
            false => self.search(&mut presolved, &mut ungridded, &mut rivals, restorer),
        };
        if let Some((name, ending)) = rivals.winner.take() {
            *self.algorithm = name;
            return Ok(ending);
        }
        drop(rivals);
        let is_open = matches!(
            outcome,
            Err(Halt::Refused(_))
                | Ok(Ending {
                    assumed_range: Some(_),
                    ..
                })
        );
        match ungridded.filter(|_| is_open) {
            Some(model) => {
                log::info!("the grid does not settle the model");
                self.simplex(
                    Arc::unwrap_or_clone(model),
                    &mut restorer.after(&presolved.postsolve).at(stage),
                )
            }
            None => outcome,
        }
    }

    fn try_flow(&mut self, model: &Model, listener: &mut dyn Listener<Value>) -> Option<Ending> {
        let status = invites_flow(model, self.request)
            .then(|| flow::solve(model, self.stop, listener))??;
        *self.algorithm = FLOW;
        Some(status.into())
    }

    fn enter_rivals(
        &self,
        rivals: &mut Rivals,
        model: &Arc<Model>,
        specialists: Vec<Attempt>,
        has_simplex: bool,
    ) {
        let first_turn = first_turn_steps(model) as isize;
        for attempt in specialists {
            let model = Arc::clone(model);
            let work = move |budget: &mut Budget, listener: &mut dyn Listener<Value>| {
                algorithms::rival(&model, attempt.algorithm, budget, listener).map(Ending::from)
            };
            // It starts again, so it waits until the search has had as long as its first attempt.
            rivals.enter(
                attempt.algorithm.name(),
                attempt.only_refutes,
                -first_turn / 2,
                Box::new(work),
            );
        }
        if has_simplex {
            let only_refutes = self.request.enumerate || self.request.is_steered(model);
            let (model, settings) = (
                Arc::clone(model),
                Settings {
                    enumerate: false,
                    ..self.settings.clone()
                },
            );
            let work = move |budget: &mut Budget, listener: &mut dyn Listener<Value>| {
                with_simplex(Model::clone(&model), &settings, budget, listener)
                    .ok()
                    .filter(|ending| ending.assumed_range.is_none())
            };
            rivals.enter(
                Algorithm::Simplex.name(),
                only_refutes,
                4 * first_turn,
                Box::new(work),
            );
        }
    }

    fn simplex(
        &mut self,
        model: Model,
        listener: &mut dyn Listener<Value>,
    ) -> Result<Ending, Halt> {
        *self.algorithm = Algorithm::Simplex.name();
        with_simplex(
            model,
            &self.settings,
            &mut Budget::new(self.stop, usize::MAX),
            listener,
        )
    }

    /// Lets go of the model with floats once it is sure that the grid will do.
    fn search(
        &mut self,
        presolved: &mut Presolved,
        ungridded: &mut Option<Arc<Model>>,
        rivals: &mut Rivals,
        restorer: &mut Restorer,
    ) -> Result<Ending, Halt> {
        *self.algorithm = Algorithm::Search.name();
        let grid = presolved.prepare_for_search()?;
        restorer.tell_rest(&presolved.model);
        let reading = (ungridded.is_none() && self.settings.uses(Technique::CommonUnit))
            .then(|| presolve::divide_by_common_units(presolved))
            .flatten();
        let model = std::mem::take(&mut presolved.model);
        let open = OpenVariables::of(&model, &presolved.sources);
        let has_floats = ungridded.is_some();
        match &open {
            None => {
                presolve::check_magnitudes(&model)?;
                *ungridded = None;
            }
            // A listing cannot be taken over half way.
            Some(open) if has_floats && self.request.enumerate && !open.is_proved => {
                return Err(Halt::too_large(Origin::Derived));
            }
            Some(_) => {}
        }
        let mut in_turns = InTurns {
            rivals,
            restoring: restorer.after(&presolved.postsolve),
        };
        let mut from_grid = FromGrid::new(model.goal, grid, reading, &mut in_turns);
        let by_flow = has_floats
            .then(|| self.try_flow(&model, &mut from_grid))
            .flatten();
        let mut search = |model: &Model, listener: &mut dyn Listener<Value>| {
            portfolio::solve(
                model,
                &self.settings,
                self.stop,
                &mut FromIntegers(listener),
            )
        };
        let ending = match (by_flow, open) {
            (Some(ending), _) => ending,
            (None, Some(open)) => {
                open::solve(model, &open, &mut search, self.stop, &mut from_grid)?
            }
            (None, None) => search(&model, &mut from_grid).into(),
        };
        Ok(Ending {
            status: from_grid.conclude(ending.status)?,
            ..ending
        })
    }
}

/// The flow goes straight to the optimum, past the solutions that an annotation would show.
fn invites_flow(model: &Model, request: Request) -> bool {
    request.algorithm == Algorithm::Auto && !request.is_steered(model)
}

/// Whether the simplex takes turns with the search: where sums range over a fine grid, or without bounds.
fn invites_simplex(model: &Model, fit: Option<GridFit>, request: Request) -> bool {
    request.algorithm == Algorithm::Auto
        && model.constraints.len() <= MOST_CONSTRAINTS_FOR_SIMPLEX_TURNS
        && (fit == Some(GridFit::Slow) || open_integers(model).is_some_and(|open| !open.is_proved))
}

/// The open variables of a model that is on no grid.
fn open_integers(model: &Model) -> Option<OpenVariables> {
    OpenVariables::of(model, &vec![Source::FRESH; model.variables.len()])
}

/// Makes a report that names the search say what [`General`] would run.
pub fn amend(report: &mut Report, model: &Model, fit: Option<GridFit>, request: Request) {
    if invites_flow(model, request) && flow::solve(model, &Stop::default(), &mut Deaf).is_some() {
        report.algorithm = FLOW;
    } else if fit == Some(GridFit::Outside) {
        report.algorithm = Algorithm::Simplex.name();
    } else if invites_simplex(model, fit, request) {
        report.rivals.push(Algorithm::Simplex.name());
    }
}

/// Solves a presolved model of any kind with the simplex.
fn with_simplex(
    mut model: Model,
    settings: &Settings,
    budget: &mut Budget,
    listener: &mut dyn Listener<Value>,
) -> Result<Ending, Halt> {
    presolve::name_certificates(&mut model);
    let stop = budget.stop();
    let mut search = |model: &Model, listener: &mut dyn Listener<Value>| {
        engine::solve_with_simplex(model, settings, budget, listener)
    };
    match open_integers(&model) {
        Some(open) => open::solve(model, &open, &mut search, stop, listener),
        None => presolve::check_magnitudes(&model).map(|()| search(&model, listener).into()),
    }
}
