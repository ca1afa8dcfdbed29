//! What a document keeps of the MiniZinc model that it was compiled from.

use super::atom::Atom;

/// Where in the MiniZinc model a constraint came from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// Its `mzn_expression_name`, or else its `mzn_constraint_name`.
    pub name: Option<String>,
    /// Its `mzn_path`.
    pub path: Option<String>,
}

/// What a [`Naming`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The elements of an array of the model, in row-major order.
    Variables,
    /// Whether each of them occurs.
    Presences,
    /// The members of an enum, or of a set of its values.
    Values,
}

/// What the model calls some atoms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Naming {
    pub subject: Subject,
    pub atoms: Vec<Atom>,
    /// A JSON array of the name, and then the labels of each index set.
    pub label: String,
}
