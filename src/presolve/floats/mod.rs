//! Exact floats: from inequalities over rationals to an integer model with the same answers.

mod discrete;
mod equations;
mod grid;
mod objective;
mod row;
mod scales;
mod shape;

pub use discrete::equate_with_integers;
pub use equations::substitute_equations;
pub use grid::{Grid, name_certificates, put_on_grid};
pub use row::{normalize, substitute_integers};
pub use shape::GridFit;
