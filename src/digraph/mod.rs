//! Algorithms on fixed directed graphs, for everything outside the engine.

mod edges;
mod paths;

pub use edges::Digraph;
pub use paths::NegativeCycle;
