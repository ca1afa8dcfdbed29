//! Searches that only look for better solutions, and prove nothing.

mod neighbourhoods;
mod population;
mod schedule;
mod shop;
mod tabu;

pub use neighbourhoods::Neighbourhoods;
pub use population::Population;
pub use shop::Shop;
