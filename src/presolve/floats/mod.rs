//! Exact floats: from inequalities over rationals to an integer model with the same answers.

mod equations;
mod grid;
mod row;
mod shape;

pub use equations::substitute_equations;
pub use grid::{Grid, put_on_grid};
pub use row::{normalize, substitute_integers};
