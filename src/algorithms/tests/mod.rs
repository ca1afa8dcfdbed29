//! Tests of the classifier and the specialists, on problems whose answers are found independently.

mod central;
mod classifier;
mod draw;
mod errata;
mod oracle;
mod problem;
mod random;
mod reductions;
