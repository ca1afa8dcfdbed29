//! The learning core: one trail of bounds, clauses over them, and conflict analysis.

mod analysis;
mod audit;
mod clauses;
mod creep;
mod domains;
mod elastic;
mod engine;
mod graph;
mod journal;
mod literal;
mod minimize;
mod propagator;
mod round;
mod row;
mod watches;
mod word;

pub use analysis::Analysis;
pub use domains::{Domains, Outcome, Past, Reason};
pub use elastic::ElasticEdge;
pub use engine::{Engine, Extension};
pub use graph::Edge;
pub use journal::Journal;
pub use literal::{Lit, Term};
pub use propagator::{Cost, Propagator, Subscriptions};
pub use row::{Quantity, Row};
pub use word::Word;
