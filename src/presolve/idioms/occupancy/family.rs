//! Guesses which rows are the loads of one resource, at which times, and what its tasks are.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::rows::{Key, Occupancy, Row, Term};
use crate::model::{Abort, Budget, Model, SignedVar, View};
use crate::presolve::idioms::meanings::Window;

/// A task runs from the first of these after its variable until before the second.
type Extent = [Option<i128>; 2];

/// Rows, each with a time, and as much as they tell of their tasks.
pub struct Family<'r> {
    /// The variable of each row's limit.
    pub limit: SignedVar,
    pub rows: IndexMap<View, &'r Row, FxBuildHasher>,
    extents: IndexMap<Key, Extent, FxBuildHasher>,
}

/// A task that is known in full.
#[derive(Clone, Copy)]
pub struct Occupant {
    pub key: Key,
    pub start: View,
    pub duration: i128,
}

/// How the tasks that may run at some time compare with the terms of a row.
#[derive(Default)]
pub struct Account {
    /// How many tasks have a term of their own.
    pub matched: usize,
    /// The demands of the others: those that surely run then, and those that may.
    pub certain: i128,
    pub unlisted: i128,
}

pub fn gather<'r>(
    space: &Model,
    rows: &'r [Row],
    budget: &mut Budget,
) -> Result<Vec<Family<'r>>, Abort> {
    let can_found =
        |row: &Row| row.terms.len() > 2 && row.terms.iter().any(|term| is_lasting(space, term));
    if !rows.iter().any(can_found) {
        return Ok(Vec::new());
    }
    // The rows that say most go first, so that the others find their tasks known.
    let mut rows: Vec<_> = rows.iter().map(|row| (row, extents(space, row))).collect();
    rows.sort_by_cached_key(|(_, extents)| Reverse(known_ends(extents)));
    let mut families: Vec<Family> = Vec::new();
    for (row, extents) in &rows {
        let mut best: Option<(usize, usize, i128)> = None;
        for (index, family) in families.iter().enumerate() {
            if let Some((votes, time)) = family.place(space, row, extents, budget)?
                && best.is_none_or(|best| votes > best.0)
            {
                best = Some((votes, index, time));
            }
        }
        if let Some((_, index, time)) = best {
            families[index].add(row, extents, time);
        } else if can_found(row) {
            families.push(Family::new(row, extents));
        }
    }
    Ok(families)
}

/// Whether it may be a task of more than one unit. Those of one are as a rule items in bins.
fn is_lasting(space: &Model, term: &Term) -> bool {
    let Window { x, y, least, most } = term.window;
    let whole = Window::whole(space, x, y);
    whole.least < least && least < most && most < whole.most
}

/// The extents that a row shows, if its time is its anchor. An end that the bounds hide is unknown.
fn extents(space: &Model, row: &Row) -> Vec<(Key, Extent)> {
    let extent = |term: &Term| {
        let Window { x, y, least, most } = term.window;
        let whole = Window::whole(space, x, y);
        let ends = [
            (most < whole.most).then_some(-most),
            (least > whole.least).then_some(1 - least),
        ];
        (ends != [None; 2]).then_some((term.key(), ends))
    };
    let alike = row.terms.chunk_by(|a, b| a.key() == b.key());
    let unique = alike.filter(|terms| terms.len() == 1);
    unique.filter_map(|terms| extent(&terms[0])).collect()
}

fn known_ends(extents: &[(Key, Extent)]) -> usize {
    extents.iter().flat_map(|entry| entry.1).flatten().count()
}

impl<'r> Family<'r> {
    fn new(row: &'r Row, extents: &[(Key, Extent)]) -> Self {
        let mut family = Self {
            limit: row.limit.var,
            rows: IndexMap::default(),
            extents: IndexMap::default(),
        };
        // Most variables are starts, so this puts the clock right.
        let mut begins: Vec<i128> = extents.iter().filter_map(|entry| entry.1[0]).collect();
        begins.sort_unstable();
        family.add(
            row,
            extents,
            begins.get(begins.len() / 2).map_or(0, |begin| -begin),
        );
        family
    }

    fn add(&mut self, row: &'r Row, extents: &[(Key, Extent)], time: i128) {
        self.rows.insert(View::from(row.anchor) + time, row);
        for &(key, ends) in extents {
            let known = self.extents.entry(key).or_default();
            *known = [0, 1].map(|side| known[side].or(ends[side].map(|end| end + time)));
        }
    }

    /// If a row fits, how many ends of tasks say so, and its time after its anchor.
    fn place(
        &self,
        space: &Model,
        row: &Row,
        extents: &[(Key, Extent)],
        budget: &mut Budget,
    ) -> Result<Option<(usize, i128)>, Abort> {
        budget.spend(1)?;
        let mut samples = extents.iter().step_by(extents.len().div_ceil(3).max(1));
        if row.limit.var != self.limit || !samples.any(|entry| self.extents.contains_key(&entry.0))
        {
            return Ok(None);
        }
        budget.spend(extents.len())?;
        let times = extents.iter().flat_map(|(key, ends)| {
            let known = self.extents.get(key).copied().unwrap_or_default();
            [0, 1].map(|side| Some(known[side]? - ends[side]?))
        });
        let times: Vec<i128> = times.flatten().collect();
        let Some(&time) = times.first() else {
            return Ok(None);
        };
        let point = View::from(row.anchor) + time;
        let fits = times.iter().all(|&other| other == time)
            && 3 * times.len() >= known_ends(extents)
            && !self.rows.contains_key(&point)
            && self.account(space, point, &row.terms, budget)?.unlisted == 0;
        Ok(fits.then_some((times.len(), time)))
    }

    pub fn occupants(&self) -> impl Iterator<Item = Occupant> + Clone {
        self.extents.iter().filter_map(|(&key, &[begin, end])| {
            let (start, duration) = (View::from(key.start) + begin?, end? - begin?);
            (duration > 0).then_some(Occupant {
                key,
                start,
                duration,
            })
        })
    }

    pub fn account(
        &self,
        space: &Model,
        point: View,
        terms: &[Term],
        budget: &mut Budget,
    ) -> Result<Account, Abort> {
        budget.spend(self.extents.len())?;
        let (mut account, mut is_taken) = (Account::default(), vec![false; terms.len()]);
        for occupant in self.occupants() {
            match occupant.at(point).occupancy(space) {
                Occupancy::Never => {}
                Occupancy::Always => account.certain += occupant.key.weight,
                Occupancy::Sometimes(term) => match terms.binary_search(&term) {
                    Ok(at) if !std::mem::replace(&mut is_taken[at], true) => account.matched += 1,
                    _ => account.unlisted += occupant.key.weight,
                },
            }
        }
        Ok(account)
    }
}

impl Occupant {
    /// The term that counts it while it runs at a point, whose variable is positive.
    fn at(self, point: View) -> Term {
        let most = point.offset - self.start.offset;
        Term {
            present: self.key.present,
            weight: self.key.weight,
            window: Window {
                x: self.key.start,
                y: point.var.var(),
                least: most - self.duration + 1,
                most,
            },
        }
    }
}
