//! Rewrites a model into a smaller one that shows its structure, and maps solutions back.
//!
//! [`presolve`] gives the model that the classifier and the specialists read. From there,
//! [`Presolved::prepare_for_search`] gives the all-integer model of the engine. Both work in place,
//! since a model may be most of the memory in use.

mod compact;
mod congruences;
mod equalities;
mod floats;
mod halt;
mod halves;
mod idioms;
mod open;
mod parts;
mod postsolve;
pub mod schedule;
mod simplify;
mod structure;
mod sums;
mod units;

pub use floats::{Grid, GridFit, name_certificates};
pub use halt::{Error, Halt};
pub use open::OpenVariables;
pub use postsolve::{Postsolve, Stage};
pub use sums::check_magnitudes;
pub use units::{Reading, divide_by_common_units};

use crate::model::{Constraint, Goal, Model, Sort, Stop, Var};

/// The largest magnitude of a bound that the engine takes.
const LIMIT: i128 = 1 << 100;

/// What presolve must keep, besides satisfiability and the optimum.
#[derive(Clone, Copy, Debug, Default)]
pub struct Needs {
    /// Every assignment of the outputs.
    pub all_solutions: bool,
    /// The order in which the search annotation meets the solutions.
    pub annotation: bool,
}

/// Where a variable of the presolved model came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    /// The variable of the original model, unless presolve made this one.
    pub original: Option<Var>,
    /// How many times the original's value this variable is: 1, but for floats on the grid.
    pub scale: i128,
}

impl Source {
    pub const FRESH: Self = Self {
        original: None,
        scale: 1,
    };
}

/// A presolved model, and the way back to the original.
pub struct Presolved {
    pub model: Model,
    /// One for each variable of `model`.
    pub sources: Vec<Source>,
    pub postsolve: Postsolve,
    needs: Needs,
    stop: Stop,
}

/// Substitutes aliases, propagates at the root, and drops the halves of reifications that nothing needs.
pub fn presolve(mut model: Model, needs: Needs, stop: &Stop) -> Result<Presolved, Halt> {
    if !needs.all_solutions {
        model.outputs.clear();
    }
    let count = model.variables.len();
    let sources = (0..count)
        .map(|index| Source {
            original: Some(Var::new(index)),
            scale: 1,
        })
        .collect();
    let mut presolved = Presolved {
        model,
        sources,
        postsolve: Postsolve::new(count),
        needs,
        stop: stop.clone(),
    };
    presolved.log_size("read");
    idioms::run(&mut presolved)?;
    presolved.reduce()?;
    presolved.log_size("presolved");
    Ok(presolved)
}

impl Presolved {
    /// How well a grid suits the floats, if there are any.
    pub fn grid_fit(&self) -> Option<GridFit> {
        self.has_floats().then(|| GridFit::of(&self.model))
    }

    /// Puts the floats on the grid, adds the differences that others imply, and recovers the
    /// schedule.
    ///
    /// Bounds may still be missing afterwards; [`OpenVariables`] supplies them.
    pub fn prepare_for_search(&mut self) -> Result<Grid, Halt> {
        let mut grid = Grid::default();
        if self.has_floats() {
            grid = floats::put_on_grid(self)?;
            self.reduce()?;
        }
        if equalities::run(self) {
            simplify::run(self)?;
            compact::run(self);
        }
        if congruences::run(&mut self.model)? {
            self.reduce()?;
        }
        if structure::recover(self)? {
            simplify::run(self)?;
            compact::run(self);
        }
        self.log_size("for the search");
        self.model.schedule = schedule::recognize(&self.model).into();
        if log::log_enabled!(log::Level::Info) {
            let findings = self.model.schedule.findings();
            findings.iter().for_each(|line| log::info!("{line}"));
        }
        Ok(grid)
    }

    fn reduce(&mut self) -> Result<(), Halt> {
        simplify::run(self)?;
        if self.has_floats() {
            floats::equate_with_integers(self)?;
            if floats::substitute_equations(self)? {
                simplify::run(self)?;
            }
        }
        if halves::run(self)? {
            simplify::run(self)?;
        }
        compact::run(self);
        Ok(())
    }

    /// An inequality counts even without a float, since its numbers then fit no integer constraint.
    fn has_floats(&self) -> bool {
        let Model {
            variables,
            constraints,
            ..
        } = &self.model;
        variables
            .iter()
            .any(|variable| variable.sort == Sort::Rational)
            || constraints
                .iter()
                .any(|entry| matches!(entry.0, Constraint::Inequality(_)))
    }

    /// For each variable, whether postsolve must leave it the value that the algorithm gives it.
    fn pinned(&self) -> Vec<bool> {
        let mut pinned = vec![false; self.model.variables.len()];
        let mut pin = |var: Var| pinned[var.index()] = true;
        self.model.outputs.iter().copied().for_each(&mut pin);
        if let Goal::Minimize(objective) = self.model.goal {
            pin(objective.var.var());
        }
        if self.needs.annotation {
            let views = self
                .model
                .strategy
                .phases
                .iter()
                .flat_map(|phase| &phase.views);
            views.for_each(|view| pin(view.var.var()));
        }
        pinned
    }

    fn log_size(&self, stage: &str) {
        let (variables, constraints) =
            (self.model.variables.len() - 1, self.model.constraints.len());
        log::info!("{stage}: {variables} variables, {constraints} constraints");
    }
}
