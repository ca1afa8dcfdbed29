//! Moves on one choice: a variable's value, or which Boolean of a group is true.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::draw_distance;
use crate::heuristics::invariants::{Culprit, Invariants, Operand, narrow};
use crate::model::schedule::Choice;
use crate::model::{Constraint, Model};

/// A domain of up to so many values is drawn from evenly, and a larger one is stepped through.
const LARGEST_DRAWN: usize = 24;

pub enum Alternatives {
    /// A variable, and the ranges of its domain.
    Value([Operand; 1], Vec<(i64, i64)>),
    /// Each is 0 for the option that is taken, and otherwise 1.
    OneOf(Vec<Operand>),
}

impl Alternatives {
    pub fn of_all<'a>(
        model: &'a Model,
        invariants: &'a Invariants,
    ) -> impl Iterator<Item = Self> + 'a {
        let members = model.constraints.iter().filter_map(|entry| match &entry.0 {
            Constraint::Member { view, ranges } if !view.var.is_negated() => {
                Some((view.var.var(), (view.offset, ranges)))
            }
            _ => None,
        });
        let domains: FxHashMap<_, _> = members.collect();
        model
            .schedule
            .choices
            .iter()
            .map(move |choice| match choice {
                Choice::OneOf(literals) => {
                    Self::OneOf(literals.iter().map(|&one| invariants.miss(one)).collect())
                }
                Choice::Value(var) => {
                    let whole = vec![(model.lower(*var), model.upper(*var))];
                    let (offset, ranges) = domains.get(var).copied().unwrap_or((0, &whole));
                    let narrowed =
                        |bound: i128| narrow((bound - offset).clamp(whole[0].0, whole[0].1));
                    let ranges = ranges
                        .iter()
                        .map(|range| (narrowed(range.0), narrowed(range.1)));
                    Self::Value([invariants.view(*var)], ranges.collect())
                }
            })
    }

    pub fn operands(&self) -> &[Operand] {
        match self {
            Self::Value(operand, _) => operand,
            Self::OneOf(misses) => misses,
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Value(_, ranges) => ranges
                .iter()
                .map(|range| (range.1 - range.0) as usize + 1)
                .sum(),
            Self::OneOf(misses) => misses.len(),
        }
    }

    /// The position among the options of the one that is taken.
    fn taken(&self, invariants: &Invariants) -> usize {
        match self {
            Self::Value([operand], ranges) => {
                let value = invariants.value(*operand);
                let below = ranges
                    .iter()
                    .map(|range| (value.min(range.1 + 1) - range.0).max(0));
                below.sum::<i64>() as usize
            }
            Self::OneOf(misses) => misses
                .iter()
                .position(|&miss| invariants.value(miss) == 0)
                .unwrap_or(0),
        }
    }

    pub fn take(&self, option: usize, invariants: &mut Invariants) {
        match self {
            Self::Value([operand], ranges) => {
                let mut left = option as i64;
                for &(first, last) in ranges {
                    if left <= last - first {
                        return invariants.assign(*operand, first + left);
                    }
                    left -= last - first + 1;
                }
            }
            Self::OneOf(misses) => {
                for (place, &miss) in misses.iter().enumerate() {
                    invariants.assign(miss, (place != option).into());
                }
            }
        }
    }

    pub fn change(&self, culprit: Option<Culprit>, invariants: &mut Invariants, rng: &mut Rng) {
        let (count, taken) = (self.count(), self.taken(invariants));
        if count < 2 {
            return;
        }
        let option = if count <= LARGEST_DRAWN || matches!(self, Self::OneOf(_)) {
            (taken + rng.usize(1..count)) % count
        } else {
            let should_fall = culprit.map_or(rng.bool(), |culprit| culprit.should_fall);
            let step = match culprit {
                Some(Culprit {
                    excess: excess @ 1..,
                    ..
                }) if rng.bool() => excess,
                _ => draw_distance(count as i64, rng),
            };
            let target = taken as i64 + if should_fall { -step } else { step };
            target.clamp(0, count as i64 - 1) as usize
        };
        self.take(option, invariants);
    }

    /// Exchanges the options of two choices, or changes both where that does nothing.
    pub fn trade(
        &self,
        other: &Self,
        culprit: Option<Culprit>,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) {
        let (own, theirs) = (self.taken(invariants), other.taken(invariants));
        if own != theirs && self.count() == other.count() {
            self.take(theirs, invariants);
            other.take(own, invariants);
        } else {
            self.change(culprit, invariants, rng);
            other.change(None, invariants, rng);
        }
    }
}
