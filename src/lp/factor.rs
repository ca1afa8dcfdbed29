//! The sparse LU factorisation of a basis, with updates in product form.
//!
//! Most of a basis is triangular, which takes no arithmetic. The rest is eliminated by Markowitz's
//! rule. Vectors are dense, and a zero in one skips its part of the factors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::Grouped;

/// Smaller entries are rounding noise.
pub const NOISE: f64 = 1e-11;
/// A pivot is at least this share of the largest entry of its column.
const STABILITY: f64 = 0.1;

pub type Entry = (u32, f64);

#[derive(Clone, Copy)]
struct Pivot {
    row: u32,
    place: u32,
    value: f64,
}

/// Sparse vectors end to end, each with a head.
struct Vectors<H> {
    heads: Vec<H>,
    starts: Vec<usize>,
    entries: Vec<Entry>,
}

impl<H> Default for Vectors<H> {
    fn default() -> Self {
        Self {
            heads: Vec::new(),
            starts: vec![0],
            entries: Vec::new(),
        }
    }
}

impl<H: Copy> Vectors<H> {
    fn push(&mut self, head: H, entries: impl IntoIterator<Item = Entry>) {
        self.heads.push(head);
        self.entries.extend(entries);
        self.starts.push(self.entries.len());
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (H, &[Entry])> + Clone {
        let vectors = self.heads.iter().zip(self.starts.windows(2));
        vectors.map(|(&head, ends)| (head, &self.entries[ends[0]..ends[1]]))
    }
}

/// The factors of a square matrix, whose columns are called places.
#[derive(Default)]
pub struct Factor {
    /// For a pivot's row, the multiples of it that other rows lose.
    lower: Vectors<u32>,
    /// In the order of elimination, each pivot with the rest of its row.
    upper: Vectors<Pivot>,
    upper_by_place: Grouped<Entry>,
    /// Each column that has come in since, in terms of the basis that it met.
    updates: Vectors<Entry>,
    pub ticks: u64,
}

/// As many rows as places that were left without a pivot.
pub struct Singular {
    pub rows: Vec<usize>,
    pub places: Vec<usize>,
}

fn subtract(vector: &mut [f64], factor: f64, entries: &[Entry]) -> u64 {
    for &(index, entry) in entries {
        vector[index as usize] -= factor * entry;
    }
    entries.len() as u64
}

pub fn dot(vector: &[f64], entries: &[Entry]) -> f64 {
    let products = entries
        .iter()
        .map(|&(index, entry)| entry * vector[index as usize]);
    products.sum()
}

impl Factor {
    pub fn new(columns: &[&[Entry]]) -> Result<Self, Singular> {
        let size = columns.len();
        let entries = (0..).zip(columns).flat_map(|(place, column)| {
            column
                .iter()
                .map(move |&(row, value)| (row as usize, (place, value)))
        });
        let mut active = Active {
            rows: Grouped::new(size, entries),
            columns,
            has_row: vec![true; size],
            has_place: vec![true; size],
        };
        let mut factor = Self::default();
        factor.take_singletons(&mut active);
        factor.eliminate(&mut active);
        let left = |flags: &[bool]| Vec::from_iter((0..size).filter(|&index| flags[index]));
        if factor.upper.heads.len() < size {
            return Err(Singular {
                rows: left(&active.has_row),
                places: left(&active.has_place),
            });
        }
        let entries = factor.upper.iter().flat_map(|(pivot, rest)| {
            rest.iter()
                .map(move |&(place, value)| (place as usize, (pivot.row, value)))
        });
        factor.upper_by_place = Grouped::new(size, entries);
        factor.ticks += 12 * (size + factor.upper.entries.len()) as u64;
        Ok(factor)
    }

    fn take_singletons(&mut self, active: &mut Active) {
        let size = active.columns.len();
        let mut heights = Vec::from_iter(active.columns.iter().map(|column| column.len()));
        let mut widths = Vec::from_iter((0..size).map(|row| active.rows[row].len()));
        let mut places = Vec::from_iter((0..size).filter(|&place| heights[place] == 1));
        let mut rows = Vec::from_iter((0..size).filter(|&row| widths[row] == 1));
        loop {
            let single = if let Some(place) = places.pop() {
                let entry = active
                    .column(place)
                    .next()
                    .filter(|_| active.has_place[place]);
                entry.map(|(row, value)| (row, place as u32, value))
            } else if let Some(row) = rows.pop() {
                let entry = active.row(row).next().filter(|_| active.has_row[row]);
                entry.map(|(place, value)| (row as u32, place, value))
            } else {
                return;
            };
            let Some((row, place, value)) = single.filter(|single| single.2.abs() > NOISE) else {
                continue;
            };
            (
                active.has_row[row as usize],
                active.has_place[place as usize],
            ) = (false, false);
            for (other, _) in active.row(row as usize) {
                heights[other as usize] -= 1;
                places.extend((heights[other as usize] == 1).then_some(other as usize));
            }
            for (other, _) in active.column(place as usize) {
                widths[other as usize] -= 1;
                rows.extend((widths[other as usize] == 1).then_some(other as usize));
            }
            self.upper
                .push(Pivot { row, place, value }, active.row(row as usize));
            let mut multiples = active
                .column(place as usize)
                .map(|(other, entry)| (other, entry / value))
                .peekable();
            if multiples.peek().is_some() {
                self.lower.push(row, multiples);
            }
        }
    }

    /// Takes the shortest column, and in it the shortest row with a stable pivot.
    fn eliminate(&mut self, active: &mut Active) {
        let size = active.columns.len();
        let (mut rows, mut columns) = (vec![Vec::new(); size], vec![Vec::new(); size]);
        for row in (0..size).filter(|&row| active.has_row[row]) {
            rows[row] = active.row(row).collect();
            rows[row]
                .iter()
                .for_each(|entry: &Entry| columns[entry.0 as usize].push(row));
        }
        let mut heights = Vec::from_iter(columns.iter().map(Vec::len));
        let open = (0..size).filter(|&place| active.has_place[place]);
        let mut queue = BinaryHeap::from_iter(open.map(|place| Reverse((heights[place], place))));
        let mut spread = vec![0.0; size];
        while let Some(Reverse((height, place))) = queue.pop() {
            if height != heights[place] || !active.has_place[place] {
                continue;
            }
            let mut column = Vec::with_capacity(height);
            for row in std::mem::take(&mut columns[place]) {
                let position = rows[row].iter().position(|entry| entry.0 as usize == place);
                column.extend(position.map(|position| (row, rows[row].swap_remove(position).1)));
            }
            let largest = column
                .iter()
                .fold(0.0, |largest, entry| entry.1.abs().max(largest));
            let stable = column
                .iter()
                .filter(|entry| entry.1.abs() > NOISE.max(STABILITY * largest));
            let Some(&(row, value)) = stable.min_by_key(|entry| rows[entry.0].len()) else {
                continue;
            };
            (active.has_row[row], active.has_place[place]) = (false, false);
            let rest = std::mem::take(&mut rows[row]);
            column.retain(|entry| entry.0 != row && entry.1.abs() > NOISE * value.abs());
            for &(other, entry) in &column {
                self.ticks += 3 * (rest.len() + rows[other].len()) as u64;
                rest.iter()
                    .for_each(|&(place, a)| spread[place as usize] = -a * entry / value);
                for own in &mut rows[other] {
                    own.1 += std::mem::take(&mut spread[own.0 as usize]);
                }
                for &(place, _) in &rest {
                    let fill = std::mem::take(&mut spread[place as usize]);
                    if fill != 0.0 {
                        rows[other].push((place, fill));
                        columns[place as usize].push(other);
                        heights[place as usize] += 1;
                    }
                }
            }
            for &(place, _) in &rest {
                heights[place as usize] -= 1;
                queue.push(Reverse((heights[place as usize], place as usize)));
            }
            let (row, place) = (row as u32, place as u32);
            self.lower.push(
                row,
                column
                    .iter()
                    .map(|&(other, entry)| (other as u32, entry / value)),
            );
            self.upper.push(Pivot { row, place, value }, rest);
        }
    }

    pub fn is_fresh(&self) -> bool {
        self.updates.heads.is_empty()
    }

    /// Whether the updates cost more than new factors would.
    pub fn is_worn(&self) -> bool {
        let size = self.upper.heads.len() + self.upper.entries.len() + self.lower.entries.len();
        self.updates.heads.len() >= 100 || self.updates.entries.len() > 4 * size + 200
    }

    /// Replaces the column at a place by one that [`Self::solve`] has turned into `solved`.
    pub fn update(&mut self, place: usize, solved: &[f64]) {
        let entries = (0..).zip(solved.iter().copied());
        let rest = entries.filter(|entry| entry.1 != 0.0 && entry.0 as usize != place);
        self.updates.push((place as u32, solved[place]), rest);
    }

    /// By place, the combination of columns that gives a vector over the rows.
    pub fn solve(&mut self, mut vector: Vec<f64>) -> Vec<f64> {
        let mut solved = vec![0.0; vector.len()];
        for (row, multiples) in self.lower.iter() {
            let factor = vector[row as usize];
            if factor != 0.0 {
                self.ticks += subtract(&mut vector, factor, multiples);
            }
        }
        for &Pivot { row, place, value } in self.upper.heads.iter().rev() {
            if vector[row as usize].abs() > NOISE * NOISE {
                let factor = vector[row as usize] / value;
                solved[place as usize] = factor;
                self.ticks +=
                    2 + subtract(&mut vector, factor, &self.upper_by_place[place as usize]);
            }
        }
        for ((place, value), rest) in self.updates.iter() {
            if solved[place as usize] != 0.0 {
                let factor = solved[place as usize] / value;
                solved[place as usize] = factor;
                self.ticks += subtract(&mut solved, factor, rest);
            }
        }
        self.ticks += vector.len() as u64;
        solved
    }

    /// By row, the combination of rows that gives a vector over the places.
    pub fn solve_transposed(&mut self, mut vector: Vec<f64>) -> Vec<f64> {
        let mut solved = vec![0.0; vector.len()];
        for ((place, value), rest) in self.updates.iter().rev() {
            vector[place as usize] = (vector[place as usize] - dot(&vector, rest)) / value;
        }
        for (Pivot { row, place, value }, rest) in self.upper.iter() {
            if vector[place as usize].abs() > NOISE * NOISE {
                let factor = vector[place as usize] / value;
                solved[row as usize] = factor;
                self.ticks += 2 + subtract(&mut vector, factor, rest);
            }
        }
        for (row, multiples) in self.lower.iter().rev() {
            solved[row as usize] -= dot(&solved, multiples);
        }
        self.ticks += (vector.len() + self.updates.entries.len() + self.lower.entries.len()) as u64;
        solved
    }
}

/// The part of the matrix that has no pivot yet.
struct Active<'a> {
    columns: &'a [&'a [Entry]],
    rows: Grouped<Entry>,
    has_row: Vec<bool>,
    has_place: Vec<bool>,
}

impl Active<'_> {
    fn row(&self, row: usize) -> impl Iterator<Item = Entry> {
        self.rows[row]
            .iter()
            .copied()
            .filter(|entry| self.has_place[entry.0 as usize])
    }

    fn column(&self, place: usize) -> impl Iterator<Item = Entry> {
        self.columns[place]
            .iter()
            .copied()
            .filter(|entry| self.has_row[entry.0 as usize])
    }
}
