//! Algorithms on fixed directed graphs, for everything outside the engine.

mod edges;
mod flow;
mod paths;

pub use edges::Digraph;
pub use flow::{Cheapest, Gap, cheapest};
pub use paths::NegativeCycle;
