//! The learning core: one trail of bounds, clauses over them, and conflict analysis.

mod analysis;
mod clauses;
mod domains;
mod engine;
mod graph;
mod literal;
mod minimize;
mod propagator;
mod watches;
mod word;

pub use analysis::Analysis;
pub use domains::{Domains, Outcome, Past, Reason};
pub use engine::Engine;
pub use graph::Edge;
pub use literal::{Lit, Term};
pub use propagator::{Cost, Propagator, Subscriptions};
pub use word::Word;
