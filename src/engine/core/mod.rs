//! The learning core: one trail of bounds, clauses over them, and conflict analysis.

mod analysis;
mod audit;
mod clauses;
mod convergence;
mod domains;
mod engine;
mod graph;
mod journal;
mod literal;
mod minimize;
mod offset;
mod propagator;
mod round;
mod row;
mod watches;
mod word;

pub use analysis::Analysis;
pub use domains::{Domains, Outcome, Past, Reason};
pub use engine::{Engine, Extension};
pub use graph::Edge;
pub use journal::Journal;
pub use literal::{Lit, Term};
pub use offset::OffsetEdge;
pub use propagator::{Cost, Propagator, Subscriptions};
pub use row::{Quantity, Row};
pub use word::Word;
