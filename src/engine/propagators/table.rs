//! A table too large for a literal per row. The rows that are still possible are bits, as in
//! Compact-Table (Demeulenaere et al.). An explanation covers the rows in question by lost values.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::core::{
    Cost, Domains, Journal, Lit, Outcome, Past, Propagator, Subscriptions, Term, Word,
};
use crate::engine::encode::BitTable;

/// The tags of inferences, beside the numbers of values.
const NO_ROW: u32 = u32::MAX;
const BOUND: u32 = u32::MAX - 1;

/// Rows, as the words that are not zero, each with its place.
type Rows = Vec<(u32, u64)>;

/// The bits of the word at `place` that stand for rows in the range.
fn bits_within(place: u32, rows: &Range<usize>) -> u64 {
    let below = |row: usize| match row.saturating_sub(64 * place as usize) {
        count @ ..64 => (1 << count) - 1,
        _ => u64::MAX,
    };
    below(rows.end) & !below(rows.start)
}

fn keep(rows: &mut Rows, mask: impl Fn(u32) -> u64) {
    rows.retain_mut(|(place, bits)| {
        *bits &= mask(*place);
        *bits != 0
    });
}

fn meets(rows: &Rows, mask: &[u64]) -> bool {
    rows.iter()
        .any(|&(place, bits)| bits & mask[place as usize] != 0)
}

/// From the first to the last of some rows.
fn hull(rows: &Rows) -> Option<[usize; 2]> {
    let (first, last) = (rows.first()?, rows.last()?);
    Some([
        (64 * first.0 + first.1.trailing_zeros()) as usize,
        (64 * last.0 + last.1.ilog2()) as usize,
    ])
}

enum Change {
    Word(u32, u64),
    Lost(u32),
}

pub struct Table<W> {
    table: Arc<BitTable>,
    literals: Vec<Lit<W>>,
    sorted_by: Term<W>,
    /// The rows that are possible, in every word.
    live: Vec<u64>,
    /// By value, whether `live` lacks its rows, and a word where it last had one.
    is_lost: Vec<bool>,
    residues: Vec<u32>,
    changes: Journal<Change>,
    rows: Rows,
}

impl<W: Word> Table<W> {
    pub fn new(table: &Arc<BitTable>) -> Self {
        let all = 0..table.keys.len();
        Self {
            literals: table.literals.iter().map(|&lit| lit.into()).collect(),
            sorted_by: table.sorted_by.into(),
            live: (0..table.words() as u32)
                .map(|place| bits_within(place, &all))
                .collect(),
            is_lost: vec![false; table.literals.len()],
            residues: vec![0; table.literals.len()],
            changes: Journal::default(),
            rows: Vec::new(),
            table: table.clone(),
        }
    }

    /// The rows whose keys lie between two numbers.
    fn rows_between(&self, lower: W, upper: W) -> Range<usize> {
        let keys = &self.table.keys;
        keys.partition_point(|&key| key < lower.wide())
            ..keys.partition_point(|&key| key <= upper.wide())
    }

    /// Puts the rows that the domains allow in `self.rows` and in `self.live`.
    fn update(&mut self, domains: &mut Domains<W>) {
        self.changes.rewind(domains, |change| match change {
            Change::Word(place, bits) => self.live[place as usize] = bits,
            Change::Lost(value) => self.is_lost[value as usize] = false,
        });
        let within = self.rows_between(domains.min(self.sorted_by), domains.max(self.sorted_by));
        self.rows.clear();
        self.rows.extend(
            (0..)
                .zip(self.live.iter().copied())
                .filter(|word| word.1 != 0),
        );
        keep(&mut self.rows, |place| bits_within(place, &within));
        for column in &self.table.columns {
            let taken = column
                .clone()
                .find(|&value| domains.is_true(self.literals[value]));
            if let Some(value) = taken {
                let mask = self.table.rows_of(value);
                keep(&mut self.rows, |place| mask[place as usize]);
                continue;
            }
            for value in column.clone() {
                if !self.is_lost[value] && domains.is_false(self.literals[value]) {
                    let mask = self.table.rows_of(value);
                    domains.ticks += self.rows.len() as u64 / 2;
                    keep(&mut self.rows, |place| !mask[place as usize]);
                    self.is_lost[value] = true;
                    self.changes.record(domains, Change::Lost(value as u32));
                }
            }
        }
        let mut kept = self.rows.iter().peekable();
        for (place, live) in (0..).zip(&mut self.live) {
            let bits = kept
                .next_if(|word| word.0 == place)
                .map_or(0, |word| word.1);
            if bits != *live {
                self.changes.record(domains, Change::Word(place, *live));
                *live = bits;
            }
        }
    }

    /// Adds causes until they rule out all of `self.rows`. They say nothing of the `spared` value's
    /// column, and of the keys only between the `bounds`.
    fn cover(&mut self, spared: u32, bounds: [W; 2], past: Past<W>, causes: &mut Vec<Lit<W>>) {
        let (table, literals) = (&self.table, &self.literals);
        let columns = table
            .columns
            .iter()
            .filter(|column| !column.contains(&(spared as usize)));
        let is_fact = |lit: Lit<W>| past.root_upper(lit.var) <= lit.bound;
        for value in columns
            .clone()
            .flat_map(Range::clone)
            .filter(|&value| is_fact(!literals[value]))
        {
            keep(&mut self.rows, |place| {
                !table.rows_of(value)[place as usize]
            });
        }
        let mut open = Vec::new();
        for column in columns {
            match column.clone().find(|&value| past.is_true(literals[value])) {
                Some(value) => {
                    let mask = table.rows_of(value);
                    if self
                        .rows
                        .iter()
                        .any(|&(place, bits)| bits & !mask[place as usize] != 0)
                    {
                        causes.push(literals[value]);
                        keep(&mut self.rows, |place| mask[place as usize]);
                    }
                }
                None => open.push(column.clone()),
            }
        }
        // One bound stands for many values, so it takes all the rows that it can.
        let within = self.rows_between(bounds[0], bounds[1]);
        let key = |row: usize| W::narrow(table.keys[row]);
        let mut outside = self.rows.clone();
        keep(&mut outside, |place| bits_within(place, &(0..within.start)));
        causes.extend(hull(&outside).map(|[_, last]| self.sorted_by.at_least(key(last) + W::ONE)));
        outside.clone_from(&self.rows);
        keep(&mut outside, |place| !bits_within(place, &(0..within.end)));
        causes.extend(hull(&outside).map(|[first, _]| self.sorted_by.at_most(key(first) - W::ONE)));
        keep(&mut self.rows, |place| bits_within(place, &within));
        for value in open.into_iter().flatten() {
            let mask = table.rows_of(value);
            if past.is_true(!literals[value]) && meets(&self.rows, mask) {
                causes.push(!literals[value]);
                keep(&mut self.rows, |place| !mask[place as usize]);
            }
        }
        debug_assert!(self.rows.is_empty());
    }
}

impl<W: Word> Propagator<W> for Table<W> {
    fn cost(&self) -> Cost {
        Cost::Medium
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.bounds(self.sorted_by);
        self.literals
            .iter()
            .for_each(|&lit| subscriptions.truth(!lit));
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += (60 + 3 * self.literals.len() + 4 * self.live.len()) as u64;
        self.update(domains);
        let Some(ends) = hull(&self.rows) else {
            return domains.set(!Lit::TRUE, domains.lazily(NO_ROW as usize));
        };
        for (value, &lit) in self.literals.iter().enumerate() {
            let (mask, residue) = (self.table.rows_of(value), self.residues[value] as usize);
            if domains.is_false(lit) || mask[residue] & self.live[residue] != 0 {
                continue;
            }
            domains.ticks += self.rows.len() as u64 / 2;
            match self
                .rows
                .iter()
                .find(|&&(place, bits)| bits & mask[place as usize] != 0)
            {
                Some(word) => self.residues[value] = word.0,
                None => domains.set(!lit, domains.lazily(value))?,
            }
        }
        let [lower, upper] = ends.map(|row| W::narrow(self.table.keys[row]));
        domains.set(
            self.sorted_by.at_least(lower),
            domains.lazily(BOUND as usize),
        )?;
        domains.set(
            self.sorted_by.at_most(upper),
            domains.lazily(BOUND as usize),
        )
    }

    fn explain(&mut self, tag: u32, lit: Lit<W>, past: Past<W>, causes: &mut Vec<Lit<W>>) {
        let Term { var, offset } = self.sorted_by;
        let bounds = [offset - past.upper(-var), offset + past.upper(var)];
        let all = 0..self.table.keys.len();
        let denied = match tag {
            BOUND if lit.var == var => {
                self.rows_between(bounds[0], offset + lit.bound).end..all.end
            }
            BOUND => 0..self.rows_between(offset - lit.bound, bounds[1]).start,
            _ => all,
        };
        let mask = (tag < BOUND).then(|| self.table.rows_of(tag as usize));
        let bits = |place: u32| {
            bits_within(place, &denied) & mask.map_or(u64::MAX, |mask| mask[place as usize])
        };
        self.rows.clear();
        let places = 0..self.live.len() as u32;
        self.rows.extend(
            places
                .map(|place| (place, bits(place)))
                .filter(|word| word.1 != 0),
        );
        self.cover(tag, bounds, past, causes);
    }
}
