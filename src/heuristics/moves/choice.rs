//! Moves on one choice: a variable's value, or which Booleans of a group are true.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::draw_distance;
use crate::heuristics::invariants::{Culprit, Invariants, Operand, narrow};
use crate::model::schedule::Choice;
use crate::model::{Constraint, Model};

/// A domain of up to so many values is drawn from evenly, and a larger one is stepped through.
const LARGEST_DRAWN: usize = 24;

#[derive(Clone)]
pub enum Alternatives {
    /// A variable, and the ranges of its domain.
    Value([Operand; 1], Vec<(i64, i64)>),
    /// So many members are taken. Each operand is 0 for those, and otherwise 1.
    SomeOf(usize, Vec<Operand>),
}

/// The number of ways to take `some` of `all`, or a huge one.
fn binomial(all: usize, some: usize) -> usize {
    let factors = (0..some).map(|taken| (all.saturating_sub(taken), taken + 1));
    let product = factors
        .into_iter()
        .try_fold(1usize, |product, (top, bottom)| {
            Some(product.checked_mul(top)? / bottom)
        });
    product.unwrap_or(usize::MAX / 2)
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
                Choice::SomeOf(count, literals) => Self::SomeOf(
                    *count,
                    literals.iter().map(|&one| invariants.miss(one)).collect(),
                ),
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
            Self::SomeOf(_, misses) => misses,
        }
    }

    /// How many members it takes.
    pub fn takes(&self) -> usize {
        match self {
            Self::Value(..) => 1,
            Self::SomeOf(count, _) => *count,
        }
    }

    /// The number of its options, which are sets of members.
    pub fn count(&self) -> usize {
        binomial(self.members(), self.takes())
    }

    /// The number of its values or Booleans.
    pub fn members(&self) -> usize {
        match self {
            Self::Value(_, ranges) => ranges
                .iter()
                .map(|range| (range.1 - range.0) as usize + 1)
                .sum(),
            Self::SomeOf(_, misses) => misses.len(),
        }
    }

    pub fn taken_members(&self, invariants: &Invariants) -> impl Iterator<Item = usize> {
        let (value, misses) = match self {
            Self::Value([operand], ranges) => {
                let value = invariants.value(*operand);
                let below = ranges
                    .iter()
                    .map(|range| (value.min(range.1 + 1) - range.0).max(0));
                (
                    Some((below.sum::<i64>() as usize).min(self.members() - 1)),
                    &[][..],
                )
            }
            Self::SomeOf(_, misses) => (None, &misses[..]),
        };
        let taken = (0..misses.len()).filter(move |&member| invariants.value(misses[member]) == 0);
        value.into_iter().chain(taken)
    }

    /// The first member that is taken.
    pub fn taken(&self, invariants: &Invariants) -> usize {
        self.taken_members(invariants).next().unwrap_or(0)
    }

    /// Gives each input its value when some members are taken.
    pub fn assignment_of(&self, is_taken: impl Fn(usize) -> bool, mut set: impl FnMut(u32, i64)) {
        match self {
            Self::Value(..) => {
                self.assignment((0..self.members()).position(is_taken).unwrap_or(0), set)
            }
            Self::SomeOf(_, misses) => {
                for (member, miss) in misses.iter().enumerate() {
                    set(miss.node, miss.solve((!is_taken(member)).into()));
                }
            }
        }
    }

    /// The same for an option.
    pub fn assignment(&self, mut option: usize, mut set: impl FnMut(u32, i64)) {
        match self {
            Self::Value([operand], ranges) => {
                let mut left = option as i64;
                for &(first, last) in ranges {
                    if left <= last - first {
                        return set(operand.node, operand.solve(first + left));
                    }
                    left -= last - first + 1;
                }
            }
            &Self::SomeOf(mut wanted, ref misses) => {
                for (member, miss) in misses.iter().enumerate() {
                    let with_it = wanted
                        .checked_sub(1)
                        .map_or(0, |rest| binomial(misses.len() - member - 1, rest));
                    let is_taken = option < with_it;
                    (wanted, option) = if is_taken {
                        (wanted - 1, option)
                    } else {
                        (wanted, option - with_it)
                    };
                    set(miss.node, miss.solve((!is_taken).into()));
                }
            }
        }
    }

    pub fn take(&self, option: usize, invariants: &mut Invariants) {
        self.assignment(option, |input, value| invariants.set(input, value));
    }

    /// Puts one member in the place of another, and the culprit among the two if it can.
    fn swap(
        misses: &[Operand],
        culprit: Option<Culprit>,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) {
        let blamed = misses
            .iter()
            .find(|miss| culprit.is_some_and(|culprit| culprit.node == miss.node));
        let first = *blamed.unwrap_or(&misses[rng.usize(..misses.len())]);
        let own = invariants.value(first);
        let others = misses.iter().filter(|&&miss| invariants.value(miss) != own);
        if let Some(&second) = rng.choice(Vec::from_iter(others)) {
            invariants.assign(first, 1 - own);
            invariants.assign(second, own);
        }
    }

    pub fn change(&self, culprit: Option<Culprit>, invariants: &mut Invariants, rng: &mut Rng) {
        if let Self::SomeOf(2.., misses) = self {
            return Self::swap(misses, culprit, invariants, rng);
        }
        let (count, taken) = (self.count(), self.taken(invariants));
        if count < 2 {
            return;
        }
        let option = if count <= LARGEST_DRAWN || matches!(self, Self::SomeOf(..)) {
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

    /// Whether each option means the same in both.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(_, own), Self::Value(_, theirs)) => own == theirs,
            (Self::SomeOf(count, own), Self::SomeOf(other, theirs)) => {
                (count, own.len()) == (other, theirs.len())
            }
            _ => false,
        }
    }
}
