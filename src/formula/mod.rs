//! A model as clauses over differences and inequalities on two variables: the form in which the papers
//! state their languages and their algorithms.
//!
//! [`read`] makes a [`Formula`] of a model, and a [`Reading`] that leads back.

mod atom;
mod clauses;
mod decomposition;
mod guards;
mod ranges;
mod reading;
mod translate;

pub use atom::{Atom, Line, Simple, cell_of};
pub use clauses::{Clause, Formula};
pub use decomposition::Decomposition;
pub use ranges::{ENDLESS, Ranges, add_ends};
pub use reading::{Reading, read};
pub use translate::{Pairs, side_reason};
