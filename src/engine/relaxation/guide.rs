//! Decisions that follow the relaxation's point: first those that it leaves unsettled, and last its
//! values.

use super::Relaxation;
use super::program::Column;
use crate::engine::core::{Domains, Lit, Word};

/// By how much the bound has risen per unit that a column was pushed down or up.
#[derive(Clone, Copy, Default)]
pub struct Gains {
    totals: [f64; 2],
    counts: [f64; 2],
}

impl Gains {
    fn record(&mut self, way: usize, gain: f64) {
        self.totals[way] += gain;
        self.counts[way] += 1.0;
    }

    fn mean(&self, way: usize, prior: f64) -> f64 {
        (self.totals[way] + prior) / (self.counts[way] + 1.0)
    }
}

/// A decision on a fractional column, kept to see what it gains.
#[derive(Clone, Copy)]
pub struct Split {
    column: usize,
    way: usize,
    distance: f64,
    bound: f64,
}

impl<W: Word> Relaxation<'_, W> {
    /// Learns from the point that follows a split.
    pub(super) fn record_gain(&mut self, domains: &Domains<W>) {
        if let (Some((level, split)), Some(bound)) = (self.split.take(), self.bound())
            && domains.level() == level + 1
        {
            let gain = (bound - split.bound).max(0.0) / split.distance;
            self.gains[split.column].record(split.way, gain);
            self.all_gains.record(split.way, gain);
        }
    }

    /// The part of a column's value beyond a whole number, unless that is noise.
    pub(super) fn fraction(&self, column: usize) -> Option<f64> {
        let fraction = self.point[column] - self.point[column].floor();
        let is_split = fraction.min(1.0 - fraction) > 100.0 * self.simplex.tolerance;
        (is_split && Some(column) != self.objective).then_some(fraction)
    }

    /// Rounds the fractional column that promises most both ways.
    fn split(&mut self, domains: &Domains<W>) -> Option<Lit<W>> {
        let priors = [0, 1].map(|way| self.all_gains.mean(way, 1.0));
        let promise = |&(column, fraction): &(usize, f64)| {
            let mean = |way| self.gains[column].mean(way, priors[way]);
            mean(0) * fraction * mean(1) * (1.0 - fraction)
        };
        let fractional =
            (0..self.point.len()).filter_map(|column| Some((column, self.fraction(column)?)));
        let (column, fraction) = fractional.max_by(|a, b| promise(a).total_cmp(&promise(b)))?;
        let quantity = self.program.quantities[column];
        let (below, (lower, upper)) =
            (self.point[column].floor() as i128, quantity.bounds(domains));
        let down = (lower..upper)
            .contains(&below)
            .then(|| quantity.at_most(below))?;
        let (way, distance, lit) = if fraction < 0.5 {
            (0, fraction, down)
        } else {
            (1, 1.0 - fraction, !down)
        };
        self.split = self.bound().map(|bound| {
            (
                domains.level(),
                Split {
                    column,
                    way,
                    distance,
                    bound,
                },
            )
        });
        Some(lit)
    }

    /// Puts last the conditions whose opposites the point breaks too, the worst of them at the end.
    /// Only those have a positive rank.
    pub(super) fn rank_threats(&mut self) {
        self.threats
            .sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        self.threats.dedup_by_key(|threat| threat.0);
        let rank = |&(condition, violation): &(Lit<W>, f64)| {
            let opposite = self
                .threats
                .binary_search_by_key(&!condition, |threat| threat.0);
            let opposite = opposite.map_or(0.0, |place| self.threats[place].1);
            (
                condition,
                violation.min(opposite) - f64::from(violation < opposite) * opposite,
            )
        };
        self.threats = self.threats.iter().map(rank).collect();
        self.threats.sort_by(|a, b| a.1.total_cmp(&b.1));
    }

    /// A decision on what the point leaves unsettled: a fraction, or a condition that it breaks.
    pub fn settle(&mut self, domains: &mut Domains<W>) -> Option<Lit<W>> {
        if !self.is_current {
            return None;
        }
        domains.ticks += 2 * self.point.len() as u64;
        self.split(domains).or_else(|| {
            let mut conditions = self.threats.iter().rev().map(|threat| !threat.0);
            conditions.find(|&lit| domains.is_open(lit))
        })
    }

    /// Once for each point, if it is whole, the bounds that fix every column to it.
    pub fn take_whole_point(&mut self, domains: &Domains<W>) -> Option<Vec<Lit<W>>> {
        let is_new = std::mem::take(&mut self.is_untried) && self.is_current;
        if !is_new || (0..self.point.len()).any(|column| self.fraction(column).is_some()) {
            return None;
        }
        let is_broken = |threat: &(Lit<W>, f64)| threat.1 > 0.0 && domains.is_open(threat.0);
        if self.threats.last().is_some_and(is_broken) {
            return None;
        }
        let columns = (0..self.point.len()).filter(|&column| Some(column) != self.objective);
        Some(
            columns
                .flat_map(|column| self.fixings(column, domains))
                .flatten()
                .collect(),
        )
    }

    /// The open literals that raise a column to its value, and that lower it.
    fn fixings(&self, column: usize, domains: &Domains<W>) -> [Option<Lit<W>>; 2] {
        let quantity = self.program.quantities[column];
        let (lower, upper) = quantity.bounds(domains);
        let value = (self.point[column].round() as i128).clamp(lower, upper);
        [
            (lower < value).then(|| !quantity.at_most(value - 1)),
            (value < upper).then(|| quantity.at_most(value)),
        ]
    }

    /// The sign that the point gives to a literal on the positive side of its variable.
    pub fn orient(&self, lit: Lit<W>) -> Option<Lit<W>> {
        let column = self
            .program
            .columns
            .get_index_of(&Column::Value(lit.var.var()));
        let value = self.point[column.filter(|_| self.is_current)?];
        Some(if value < lit.bound.wide() as f64 + 0.5 {
            lit
        } else {
            !lit
        })
    }

    /// A decision that takes a column toward its value. Those that rise come first, since they
    /// imply most.
    pub fn approach(&self, domains: &Domains<W>) -> Option<Lit<W>> {
        let mut falling = None;
        for column in (0..self.point.len()).filter(|_| self.is_current) {
            match self.fixings(column, domains) {
                [Some(rising), _] => return Some(rising),
                [None, lit] => falling = falling.or(lit),
            }
        }
        falling
    }
}
