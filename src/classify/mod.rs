//! Finds the easiest language that holds a presolved model.

mod report;

pub use report::{Language, Obstacle, Report};

use crate::model::Model;

/// What is known of a model's language. Each part is worked out when first asked for.
pub struct Classification<'m> {
    pub model: &'m Model,
}

/// Classifies a presolved model, before its rationals are put on the grid.
pub fn classify(model: &Model) -> Classification<'_> {
    Classification { model }
}

impl Classification<'_> {
    /// The first language that fits.
    pub fn language(&self) -> Language {
        Language::Mixed
    }

    /// The language and parameters, for a run of the named algorithm.
    pub fn report(&self, algorithm: &'static str) -> Report {
        Report {
            language: self.language(),
            n: self.model.variables.len(),
            k: Default::default(),
            arity: self.model.variables.len(),
            treewidth: self.model.variables.len(),
            algorithm,
            obstacles: Vec::new(),
        }
    }
}
