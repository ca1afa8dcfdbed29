//! FlatZinc: reading it into a [`Document`], lowering that into the IR, and printing solutions.

mod annotation;
mod builtin;
mod document;
mod lower;
mod print;
mod read;
mod source;

pub use annotation::Annotation;
pub use builtin::{Builtin, Comparison, Form, OnRestart, Operation, Predicate};
pub use document::{
    Arguments, Atom, Call, Declaration, Document, Domain, Kind, Objective, Output, Relaxation,
};
pub use lower::{lower, minimized};
pub use print::{Decimal, print_solution};
pub use read::{fraction, read, unescape};
pub use source::{Naming, Subject};

/// A fault of the input, and the line on which its item starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub line: u32,
    pub message: String,
}
