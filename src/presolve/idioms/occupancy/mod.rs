//! Finds a shared resource that is written as sums over the running tasks, at each point in time or
//! at the start of each task.
//!
//! `rows` says exactly what each sum states, and `family` guesses which sums and tasks belong
//! together. `capacity` then proves a capacity for those tasks, so a bad guess costs only strength.

mod capacity;
mod family;
mod rows;

use super::meanings::Meanings;
use super::sums;
use crate::model::{Abort, Budget, Cumulative, Model, Stop};
use crate::tuning::LOOKS_PER_SUMMAND;
use rows::Row;

/// A resource that the model implies.
pub struct Proof {
    pub resource: Cumulative,
    /// The constraints that it implies in turn.
    pub implied: Vec<usize>,
}

pub fn find(model: &Model, meanings: &Meanings, stop: &Stop) -> Result<Vec<Proof>, Abort> {
    let rows = sums(model).take_while(|_| !stop.is_requested());
    let rows: Vec<Row> = rows
        .filter_map(|(index, sum)| Row::read(meanings, index, sum))
        .collect();
    let summands: usize = rows.iter().map(|row| row.terms.len()).sum();
    let budget = &mut Budget::new(stop, LOOKS_PER_SUMMAND * summands);
    let mut proofs = Vec::new();
    for family in family::gather(&meanings.space, &rows, budget)? {
        proofs.extend(capacity::prove(&meanings.space, &family, budget)?);
    }
    Ok(proofs)
}
