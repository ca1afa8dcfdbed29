//! Exact arithmetic for the algorithms that cannot work on a grid of integers.

mod limit;
mod number;

pub use limit::{Limit, estimate, is_surely_positive};
pub use number::{Number, floor, fraction, from_rational, to_rational};
