//! Watch lists, split by threshold.
//!
//! A bound moves many times, and each move falsifies few of the literals on its variable. So a
//! much-watched variable has several lists, each for a range of thresholds, and a move visits only
//! the ranges that it crosses.

use std::ops::RangeInclusive;

use super::{Domains, Lit, Word};
use crate::model::SignedVar;
use crate::tuning::{MOST_LISTS_PER_VARIABLE, ROOM_PER_WATCH, WATCHES_PER_LIST};

/// Wakes a clause when its variable falls to `threshold`.
#[derive(Clone, Copy)]
pub struct Watch<W> {
    pub threshold: W,
    /// Another literal of the clause; while it is true, the clause need not be read.
    pub blocker: Lit<W>,
    tagged_clause: u32,
}

impl<W> Watch<W> {
    #[inline]
    pub fn clause(&self) -> u32 {
        self.tagged_clause >> 1
    }

    /// Whether the blocker is the clause's only other literal.
    #[inline]
    pub fn is_binary(&self) -> bool {
        self.tagged_clause & 1 == 1
    }
}

#[derive(Clone, Copy)]
struct Layout<W> {
    lowest: W,
    first_list: u32,
    shift: u32,
}

/// All watch lists.
pub struct Watches<W> {
    layouts: Vec<Layout<W>>,
    pub lists: Vec<Vec<Watch<W>>>,
}

impl<W: Word> Watches<W> {
    pub fn new() -> Self {
        Self {
            layouts: Vec::new(),
            lists: Vec::new(),
        }
    }

    /// Gives a list to each side that has none.
    pub fn grow(&mut self, domains: &Domains<W>) {
        let unknown = std::iter::repeat_n(0, domains.sides() - self.layouts.len());
        self.lay_out(domains, self.lists.len() as u32, unknown);
    }

    /// Empties the lists, and lays them out for the root bounds and the `expected` watches per side.
    pub fn reset(&mut self, domains: &Domains<W>, expected: &[u32]) {
        self.layouts.clear();
        let room: usize = self.lists.iter().map(Vec::capacity).sum();
        if room > ROOM_PER_WATCH * (expected.iter().sum::<u32>() as usize + self.lists.len()) {
            self.lists.clear();
        }
        self.lists.iter_mut().for_each(Vec::clear);
        self.lay_out(domains, 0, expected.iter().copied());
    }

    fn lay_out(
        &mut self,
        domains: &Domains<W>,
        mut first_list: u32,
        expected: impl Iterator<Item = u32>,
    ) {
        for expected in expected {
            let var = SignedVar::new(self.layouts.len());
            let lowest = domains.lower(var);
            let span = (domains.upper(var) - lowest - W::ONE).wide().max(0);
            let wanted = (expected / WATCHES_PER_LIST).clamp(1, MOST_LISTS_PER_VARIABLE);
            let shift = (i128::BITS - span.leading_zeros()).saturating_sub(wanted.ilog2());
            self.layouts.push(Layout {
                lowest,
                first_list,
                shift,
            });
            first_list += (span >> shift) as u32 + 1;
        }
        self.lists.resize_with(first_list as usize, Vec::new);
    }

    #[inline]
    fn list_of(&self, var: SignedVar, threshold: W) -> usize {
        let layout = self.layouts[var.index()];
        let rank = (threshold - layout.lowest) >> layout.shift as usize;
        layout.first_list as usize + rank.wide() as usize
    }

    /// The lists that hold the thresholds from `new` up to, but not including, `old`.
    #[inline]
    pub fn crossed(&self, var: SignedVar, old: W, new: W) -> RangeInclusive<usize> {
        self.list_of(var, new)..=self.list_of(var, old - W::ONE)
    }

    /// Wakes `clause` when `lit` turns false.
    #[inline]
    pub fn add(&mut self, lit: Lit<W>, blocker: Lit<W>, clause: u32, binary: bool) {
        let trigger = !lit;
        let list = self.list_of(trigger.var, trigger.bound);
        let tagged_clause = clause << 1 | u32::from(binary);
        self.lists[list].push(Watch {
            threshold: trigger.bound,
            blocker,
            tagged_clause,
        });
    }
}
