//! Accesses to a long array, on bounds alone, so that no entry needs a literal.

use std::sync::Arc;

use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Term, Word};
use crate::model::{Var, View};

/// The result is bounded by the entries once the index has no more values than this.
const LONGEST_SCAN: usize = 64;

/// `result = array[index]`, for each access.
pub struct Element<W> {
    array: Vec<Term<W>>,
    accesses: Vec<(Term<W>, Term<W>)>,

    /// By entry, the accesses whose index has ever been fixed to it.
    readers: Vec<Vec<u32>>,
    due: Vec<u32>,
    is_due: Vec<bool>,
}

impl<W: Word> Element<W> {
    pub fn new(array: &Arc<[View]>, accesses: &[(View, View)]) -> Self {
        let is_constant = array.iter().all(|entry| entry.var.var() == Var::ZERO);
        Self {
            array: array.iter().map(|&entry| entry.into()).collect(),
            accesses: accesses
                .iter()
                .map(|&(index, result)| (index.into(), result.into()))
                .collect(),

            readers: vec![Vec::new(); if is_constant { 0 } else { array.len() }],
            due: (0..accesses.len() as u32).collect(),
            is_due: vec![true; accesses.len()],
        }
    }

    fn enqueue(&mut self, access: u32) {
        if !std::mem::replace(&mut self.is_due[access as usize], true) {
            self.due.push(access);
        }
    }

    /// Moves one end of the index past the entries that the result cannot equal.
    fn trim(
        &self,
        (index, result): (Term<W>, Term<W>),
        step: isize,
        domains: &mut Domains<W>,
    ) -> Outcome {
        let [first, last] = ends(index, domains);
        let (least, most) = (domains.min(result), domains.max(result));
        let misses =
            |at: usize| domains.max(self.array[at]) < least || domains.min(self.array[at]) > most;
        let nth = |count: usize| {
            if step > 0 {
                first + count
            } else {
                last - count
            }
        };
        if !misses(nth(0)) {
            return Ok(());
        }
        let mut causes = vec![bound_at(index, nth(0) as isize, step)];
        let (mut below, mut above) = (None, None);
        let skipped = (0..=last - first).map(nth).take_while(|&at| misses(at));
        let mut count = 0;
        for entry in skipped.map(|at| self.array[at]) {
            count += 1;
            let is_low = domains.max(entry) < least;
            let edge = match (entry.var.var() == Var::ZERO, is_low) {
                (true, _) => entry.offset,
                (false, true) => least - W::ONE,
                (false, false) => most + W::ONE,
            };
            match is_low {
                true => below = below.max(Some(edge)),
                false => above = above.max(Some(-edge)),
            }
            if entry.var.var() != Var::ZERO {
                causes.push(if is_low {
                    entry.at_most(edge)
                } else {
                    entry.at_least(edge)
                });
            }
        }
        causes.extend(below.map(|edge| result.at_least(edge + W::ONE)));
        causes.extend(above.map(|edge| result.at_most(-edge - W::ONE)));
        domains.ticks += 2 * count as u64;
        domains.imply(
            bound_at(index, nth(0) as isize + step * count, step),
            causes,
        )
    }

    fn narrow(&mut self, access: u32, domains: &mut Domains<W>) -> Outcome {
        let (index, result) = self.accesses[access as usize];
        self.trim((index, result), 1, domains)?;
        self.trim((index, result), -1, domains)?;
        let [first, last] = ends(index, domains);
        let within = [
            bound_at(index, first as isize, 1),
            bound_at(index, last as isize, -1),
        ];

        if last - first >= LONGEST_SCAN {
            return Ok(());
        }
        let entries = &self.array[first..=last];
        domains.ticks += 2 * entries.len() as u64;
        for sign in [|term: Term<W>| term, |term: Term<W>| -term] {
            let highest = entries.iter().map(|&entry| domains.max(sign(entry))).max();
            let highest = highest.expect("the index has a value");
            let limits = entries.iter().map(|&entry| sign(entry).at_most(highest));
            domains.imply(sign(result).at_most(highest), limits.chain(within))?;
            if let [entry] = *entries {
                let most = domains.max(sign(result));
                let causes = [sign(result).at_most(most), within[0], within[1]];
                domains.imply(sign(entry).at_most(most), causes)?;
            }
        }
        if let Some(readers) = self.readers.get_mut(first)
            && first == last
            && !readers.contains(&access)
        {
            readers.push(access);
        }
        Ok(())
    }
}

fn ends<W: Word>(index: Term<W>, domains: &Domains<W>) -> [usize; 2] {
    [domains.min(index), domains.max(index)].map(|end| end.wide() as usize)
}

/// That the index lies at a place, or beyond it in the direction of `step`.
fn bound_at<W: Word>(index: Term<W>, place: isize, step: isize) -> Lit<W> {
    let place = W::narrow(place as i128);
    if step > 0 {
        index.at_least(place)
    } else {
        index.at_most(place)
    }
}

impl<W: Word> Propagator<W> for Element<W> {
    fn cost(&self) -> Cost {
        Cost::Medium
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        let own = (1..)
            .zip(&self.accesses)
            .flat_map(|(tag, access)| [(tag, access.0), (tag, access.1)]);
        for (tag, term) in own.chain((1 + self.accesses.len()..).zip(self.array.iter().copied())) {
            subscriptions.tagged(term.var, tag);
            subscriptions.tagged(-term.var, tag);
        }
    }

    fn notice(&mut self, tag: u32, domains: &Domains<W>) -> bool {
        let Some(place) = (tag as usize).checked_sub(1 + self.accesses.len()) else {
            self.enqueue(tag - 1);
            return true;
        };
        for reader in 0..self.readers[place].len() {
            let access = self.readers[place][reader];
            if ends(self.accesses[access as usize].0, domains) == [place; 2] {
                self.enqueue(access);
            }
        }
        !self.due.is_empty()
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        while let Some(access) = self.due.pop() {
            self.is_due[access as usize] = false;
            domains.ticks += 10;
            self.narrow(access, domains)?;
        }
        Ok(())
    }
}
