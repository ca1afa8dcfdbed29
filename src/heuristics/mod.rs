//! Searches that only look for good solutions, and prove nothing.
//!
//! They work on the schedule that presolve recognised, price what it does not explain, and check
//! each solution against all constraints before they give it out.

mod anneal;
mod curves;
mod decoder;
mod dispatch;
mod frame;
mod invariants;
mod lists;
mod local_search;
mod modes;
mod moves;
mod orders;
mod prices;
mod priorities;
mod repertoire;
mod routes;
mod skyline;
mod tabu;
#[cfg(test)]
mod tests;
mod worklist;

pub use local_search::LocalSearch;
pub use repertoire::{Heuristic, Repertoire};
#[cfg(test)]
pub use tests::{assert_incremental, probed_cost};

use std::sync::Arc;

use crate::model::Model;

/// A solution of the model.
#[derive(Clone)]
pub struct Found {
    /// 0 if there is none.
    pub objective: i128,
    /// One for each variable of the model, and maybe more.
    pub values: Arc<[i128]>,
}

impl Found {
    pub fn new(model: &Model, values: impl Into<Arc<[i128]>>) -> Self {
        let values = values.into();
        let objective = model.goal.objective().map_or(0, |view| view.value(&values));
        Self { objective, values }
    }
}
