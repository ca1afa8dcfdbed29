//! Moves on variables that all differ. A model may list the items by position or the positions by
//! item, so an insertion comes in both forms.

use fastrand::Rng;

use super::{Move, draw_distance};
use crate::heuristics::invariants::{Invariants, Operand, narrow};
use crate::model::View;

pub struct Permutation {
    pub places: Vec<Operand>,
    /// Sorted, and at least as many as the places.
    values: Vec<i64>,
    scratch: Vec<i64>,
}

impl Permutation {
    pub fn new(views: &[View], values: &[i128], invariants: &Invariants) -> Self {
        Self {
            places: views.iter().map(|&view| invariants.view(view)).collect(),
            values: values.iter().copied().map(narrow).collect(),
            scratch: Vec::new(),
        }
    }

    /// Gives the lowest values to the places whose bounds end first.
    pub fn start(&self, invariants: &mut Invariants) {
        let mut places = self.places.clone();
        places.sort_by_key(|place| {
            let (lower, upper) = invariants.penalties.bounds(place.node);
            place.offset + (place.factor * lower).max(place.factor * upper)
        });
        for (&place, &value) in places.iter().zip(&self.values) {
            invariants.assign(place, value);
        }
    }

    pub fn perturb(
        &mut self,
        kind: Move,
        place: usize,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) {
        let count = self.places.len();
        let near = |rng: &mut Rng| {
            let distance = draw_distance(count as i64 / 2, rng) as usize;
            if rng.bool() {
                place.saturating_sub(distance)
            } else {
                (place + distance).min(count - 1)
            }
        };
        let other = match kind {
            Move::Trade => {
                return self.give(
                    place,
                    self.values[rng.usize(..self.values.len())],
                    invariants,
                );
            }
            Move::Connect => {
                return self.reposition(place, rng.usize(..self.values.len()), invariants);
            }
            Move::Relocate => rng.usize(..count),
            _ => near(rng),
        };
        let places = &self.places[place.min(other)..=place.max(other)];
        self.scratch.clear();
        self.scratch
            .extend(places.iter().map(|&operand| invariants.value(operand)));
        match kind {
            Move::Reverse => self.scratch.reverse(),
            _ if place < other => self.scratch.rotate_left(1),
            _ => self.scratch.rotate_right(1),
        }
        for (&operand, &value) in places.iter().zip(&self.scratch) {
            invariants.assign(operand, value);
        }
    }

    /// Gives a place a value, and its old one to the place that had that.
    fn give(&self, place: usize, value: i64, invariants: &mut Invariants) {
        let old = invariants.value(self.places[place]);
        if let Some(&holder) = self
            .places
            .iter()
            .find(|&&other| invariants.value(other) == value)
        {
            invariants.assign(holder, old);
        }
        invariants.assign(self.places[place], value);
        invariants.ticks += self.places.len() as u64 / 2;
    }

    /// Gives a place the value of some rank, and lets the values between close up.
    fn reposition(&self, place: usize, rank: usize, invariants: &mut Invariants) {
        let (old, new) = (invariants.value(self.places[place]), self.values[rank]);
        for &other in &self.places {
            let value = invariants.value(other);
            if value != old
                && (old.min(new)..=old.max(new)).contains(&value)
                && let Ok(rank) = self.values.binary_search(&value)
                && let Some(&next) = self.values.get(if old < new {
                    rank.wrapping_sub(1)
                } else {
                    rank + 1
                })
            {
                invariants.assign(other, next);
            }
        }
        invariants.assign(self.places[place], new);
        invariants.ticks += self.places.len() as u64;
    }
}
