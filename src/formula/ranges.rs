//! Sets of integers as sorted ranges, which is how every relation on a difference is held.

use smallvec::{SmallVec, smallvec};

/// Stands for a missing end of a range. Two finite ends can be added without reaching it.
pub const ENDLESS: i128 = 1 << 125;

/// Sorted, inclusive ranges with a gap between any two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Ranges(SmallVec<[(i128, i128); 2]>);

/// Adds two ends on the same side of their ranges, or an end and a finite shift.
pub fn add_ends(left: i128, right: i128) -> i128 {
    if left.abs() == ENDLESS {
        left
    } else if right.abs() == ENDLESS {
        right
    } else {
        left + right
    }
}

impl Ranges {
    pub fn between(lower: i128, upper: i128) -> Self {
        if lower <= upper {
            Self(smallvec![(lower, upper)])
        } else {
            Self::default()
        }
    }

    pub fn at_most(upper: i128) -> Self {
        Self::between(-ENDLESS, upper)
    }

    pub fn at_least(lower: i128) -> Self {
        Self::between(lower, ENDLESS)
    }

    pub fn all() -> Self {
        Self::between(-ENDLESS, ENDLESS)
    }

    pub fn as_slice(&self) -> &[(i128, i128)] {
        &self.0
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (i128, i128)> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_all(&self) -> bool {
        self.as_slice() == [(-ENDLESS, ENDLESS)]
    }

    pub fn has_gap(&self) -> bool {
        self.0.len() > 1
    }

    /// The least and the greatest member; of the empty set, ends that cross.
    pub fn hull(&self) -> (i128, i128) {
        match (self.0.first(), self.0.last()) {
            (Some(first), Some(last)) => (first.0, last.1),
            _ => (ENDLESS, -ENDLESS),
        }
    }

    pub fn finite_ends(&self) -> impl Iterator<Item = i128> {
        self.iter()
            .flat_map(|(lower, upper)| [lower, upper])
            .filter(|end| end.abs() != ENDLESS)
    }

    /// For ranges of cells, the size of the largest constant that it takes to write them.
    pub fn largest_constant(&self) -> i128 {
        let constants = self
            .iter()
            .flat_map(|(lower, upper)| [lower >> 1, (upper + 1) >> 1]);
        constants
            .map(i128::abs)
            .filter(|&size| size != ENDLESS / 2)
            .max()
            .unwrap_or(0)
    }

    pub fn contains(&self, value: i128) -> bool {
        self.first_from(value) == Some(value)
    }

    /// The least member that is at least `value`.
    pub fn first_from(&self, value: i128) -> Option<i128> {
        let index = self.0.partition_point(|&(_, upper)| upper < value);
        self.0.get(index).map(|&(lower, _)| lower.max(value))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut common = SmallVec::new();
        let (mut left, mut right) = (self.as_slice(), other.as_slice());
        while let (Some(a), Some(b)) = (left.first(), right.first()) {
            if a.0.max(b.0) <= a.1.min(b.1) {
                common.push((a.0.max(b.0), a.1.min(b.1)));
            }
            if a.1 < b.1 {
                left = &left[1..];
            } else {
                right = &right[1..];
            }
        }
        Self(common)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    pub fn complement(&self) -> Self {
        let starts = [-ENDLESS]
            .into_iter()
            .chain(self.iter().map(|range| range.1 + 1));
        let ends = self.iter().map(|range| range.0 - 1).chain([ENDLESS]);
        starts.zip(ends).collect()
    }

    pub fn negated(&self) -> Self {
        Self(
            self.iter()
                .rev()
                .map(|(lower, upper)| (-upper, -lower))
                .collect(),
        )
    }

    pub fn shifted(&self, shift: i128) -> Self {
        let moved = |(lower, upper)| (add_ends(lower, shift), add_ends(upper, shift));
        Self(self.iter().map(moved).collect())
    }

    /// Maps the finite lower and upper ends of every range.
    pub fn map_ends(&self, lower: impl Fn(i128) -> i128, upper: impl Fn(i128) -> i128) -> Self {
        self.iter()
            .map(|(from, to)| {
                let from = if from == -ENDLESS { from } else { lower(from) };
                (from, if to == ENDLESS { to } else { upper(to) })
            })
            .collect()
    }

    /// Joins the ranges that lie at most `step` apart.
    pub fn bridged(mut self, step: i128) -> Self {
        self.0.dedup_by(|next, kept| {
            let joins = next.0 - kept.1 <= step;
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        self
    }
}

impl FromIterator<(i128, i128)> for Ranges {
    /// The union of ranges that may be empty, overlap and come in any order.
    fn from_iter<I: IntoIterator<Item = (i128, i128)>>(ranges: I) -> Self {
        let mut set = Self(
            ranges
                .into_iter()
                .filter(|(lower, upper)| lower <= upper)
                .collect(),
        );
        set.0.sort_unstable();
        set.bridged(1)
    }
}
