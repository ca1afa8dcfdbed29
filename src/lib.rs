//! A FlatZinc solver built on difference logic.

mod model;
mod search;
mod solve;
