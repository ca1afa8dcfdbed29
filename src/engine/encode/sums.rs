//! The linear side of an encoding, for those who reason on all its sums together.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Encoder, Encoding, Post};
use crate::model::{Literal, SignedVar, Var, View};
use crate::tuning::MOST_EXPANDED_TERMS;

/// `lower <= sum <= upper`, where one side may be missing.
#[derive(Clone)]
pub struct RangedSum {
    pub terms: Vec<(i128, Var)>,
    pub lower: Option<i128>,
    pub upper: Option<i128>,
}

impl RangedSum {
    /// Terms with positive coefficients and a constant, whose sum `side` is at least.
    pub fn bound_on(&self, side: SignedVar) -> Option<(Vec<(i128, SignedVar)>, i128)> {
        let own = self
            .terms
            .iter()
            .find(|term| term.1 == side.var() && term.0.abs() == 1)?;
        let (sign, constant) = match SignedVar::of_term(own.0, own.1) == side {
            true => (-1, self.lower?),
            false => (1, -self.upper?),
        };
        let others = self.terms.iter().filter(|term| term.1 != side.var());
        Some((
            others
                .map(|&(a, x)| (a.abs(), SignedVar::of_term(sign * a, x)))
                .collect(),
            constant,
        ))
    }
}

/// Something linear that the clauses say less well.
pub enum Tally {
    AtMostOne(Vec<Literal>),
    /// Exactly one of the literals holds, and gives each view the value at its place.
    Choice {
        literals: Vec<Literal>,
        views: Vec<(View, Vec<i128>)>,
    },
}

impl Encoder<'_> {
    /// Notes that the clauses from `first` on are of no use beside a tally or a domain.
    pub(super) fn note_tallied(&mut self, first: usize) {
        let end = self.out.clause_ends.len();
        let tallied = &mut self.out.tallied;
        let mut start = first;
        while let Some(run) = tallied.pop_if(|run| run.end >= first) {
            start = start.min(run.start);
        }
        tallied.push(start..end);
    }
}

impl Encoding {
    /// The clauses that say something of their own.
    pub fn untallied_clauses(&self) -> impl Iterator<Item = &[Literal]> + Clone {
        let mut runs = self.tallied.iter().peekable();
        self.clauses()
            .enumerate()
            .filter_map(move |(place, clause)| {
                while runs.next_if(|run| run.end <= place).is_some() {}
                runs.peek()
                    .is_none_or(|run| place < run.start)
                    .then_some(clause)
            })
    }

    /// Weighted terms and a constant whose sum `objective` is at least: from the sum that bounds it,
    /// and the sums that its terms equal in turn.
    pub fn terms_of(&self, objective: SignedVar) -> Option<(Vec<(i128, SignedVar)>, i128)> {
        let space = &self.space;
        let mut sums = self.ranged_sums();
        let (mut terms, mut constant, mut next) = (vec![(1i128, objective)], 0i128, 0);
        // Only the first few terms are looked into, since each look reads all sums.
        while let Some(&(weight, side)) = terms.get(next).filter(|_| next < MOST_EXPANDED_TERMS) {
            let found = sums.iter().enumerate().find_map(|(index, sum)| {
                let (parts, offset) = sum
                    .bound_on(side)
                    .filter(|_| side == objective || sum.lower == sum.upper)?;
                let least = parts.iter().map(|&(a, x)| a * space.lower(x)).sum::<i128>() + offset;
                let keeps_bound = side == objective || least >= space.lower(side);
                (keeps_bound && parts.len() >= 2).then_some((index, parts, offset))
            });
            let Some((index, parts, offset)) = found else {
                next += 1;
                continue;
            };
            sums.swap_remove(index);
            terms.remove(next);
            constant = constant.checked_add(weight.checked_mul(offset)?)?;
            for (coefficient, part) in parts {
                let added = weight.checked_mul(coefficient)?;
                match terms
                    .iter_mut()
                    .filter(|_| side != objective)
                    .find(|term| term.1 == part)
                {
                    Some(term) => term.0 = term.0.checked_add(added)?,
                    None => terms.push((added, part)),
                }
            }
        }
        Some((terms, constant))
    }

    /// The unconditional sums, with the two sides of each brought together.
    pub fn ranged_sums(&self) -> Vec<RangedSum> {
        let mut ranges: IndexMap<_, (Option<i128>, Option<i128>), _> =
            IndexMap::with_hasher(FxBuildHasher);
        for post in &self.posts {
            if let Post::AtMost {
                condition,
                terms,
                bound,
            } = post
                && self.space.truth(*condition) == Some(true)
            {
                let is_mirrored = terms[0].1.is_negated();
                let signed = terms
                    .iter()
                    .map(|&(a, x)| (if x.is_negated() == is_mirrored { a } else { -a }, x.var()));
                let (lower, upper) = ranges.entry(signed.collect()).or_insert((None, None));
                match is_mirrored {
                    true => *lower = (*lower).max(Some(-bound)),
                    false => *upper = Some(upper.unwrap_or(*bound).min(*bound)),
                }
            }
        }
        let sum = |(terms, (lower, upper))| RangedSum {
            terms,
            lower,
            upper,
        };
        ranges.into_iter().map(sum).collect()
    }
}
