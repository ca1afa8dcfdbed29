//! FlatZinc: reading it into a [`Document`], lowering that into the IR, and printing solutions.

mod annotation;
mod atom;
mod builtin;
mod document;
mod lower;
mod print;
mod read;
mod source;

pub use annotation::Annotation;
pub use atom::{Atom, Kind};
pub use builtin::{Builtin, Comparison, Form, Global, OnRestart, Operation, Predicate};
pub use document::{Arguments, Call, Declaration, Document, Domain, Objective, Output, Relaxation};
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
