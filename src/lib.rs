//! A FlatZinc solver built on difference logic.

mod algorithms;
mod classify;
mod model;
mod search;
mod solve;
