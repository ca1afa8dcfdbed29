//! The general search: conflict-driven clause learning (CDCL) over bound literals.

mod branching;
pub mod configuration;
pub mod core;
mod effort;
pub mod encode;
mod problem;
mod propagators;
pub mod relaxation;
mod restarts;
pub mod searcher;
mod settings;
#[cfg(test)]
pub mod tests;
mod walk;

pub use effort::Effort;
pub use problem::Problem;
pub use restarts::Restarts;
pub use searcher::solve_with_simplex;
pub use settings::{Guidance, Settings, Technique};
