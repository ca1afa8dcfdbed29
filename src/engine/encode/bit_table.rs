//! A large table, as a set of rows for each value.

use std::ops::Range;
use std::sync::Arc;

use super::{Encoder, Post};
use crate::model::{Literal, View};
use crate::tuning::{MOST_TABLE_BITS, MOST_VALUES_OF_NARROW_COLUMN};

/// The values of all columns but one have literals. That one is known only by its bounds.
pub struct BitTable {
    /// That column, or a constant, and its value in each row. The values rise.
    pub sorted_by: View,
    pub keys: Vec<i128>,
    pub literals: Vec<Literal>,
    /// The other columns, as ranges of the literals.
    pub columns: Vec<Range<usize>>,
    bits: Vec<u64>,
}

impl BitTable {
    /// How many words a set of rows takes.
    pub fn words(&self) -> usize {
        self.keys.len().div_ceil(64)
    }

    /// The rows in which a literal holds.
    #[inline]
    pub fn rows_of(&self, value: usize) -> &[u64] {
        &self.bits[value * self.words()..][..self.words()]
    }
}

impl Encoder<'_> {
    /// Posts distinct rows that fit the domains, unless their sets would be too large.
    pub(super) fn bit_table(&mut self, views: &[View], rows: &mut [&[i128]]) -> bool {
        let values_of = |column: usize| {
            let mut values: Vec<i128> = rows.iter().map(|row| row[column]).collect();
            values.sort_unstable();
            values.dedup();
            values
        };
        let values: Vec<Vec<i128>> = (0..views.len()).map(values_of).collect();
        let amounts = (0..views.len()).filter(|&column| {
            !self.labels.has(views[column]) || values[column].len() > MOST_VALUES_OF_NARROW_COLUMN
        });
        let sorted = amounts.max_by_key(|&column| values[column].len());
        let others = (0..views.len()).filter(|&column| Some(column) != sorted);
        let count: usize = others.clone().map(|column| values[column].len()).sum();
        if count * rows.len() > MOST_TABLE_BITS {
            return false;
        }
        let key = |row: &&[i128]| sorted.map_or(0, |column| row[column]);
        rows.sort_by_key(key);
        let mut table = BitTable {
            sorted_by: sorted.map_or(View::constant(0), |column| views[column]),
            keys: rows.iter().map(key).collect(),
            literals: Vec::new(),
            columns: Vec::new(),
            bits: vec![0; count * rows.len().div_ceil(64)],
        };
        for (&view, values) in views.iter().zip(&values) {
            self.restrict(view, &[(values[0], values[values.len() - 1])]);
        }
        for column in others {
            let (view, values, first) = (views[column], &values[column], table.literals.len());
            self.restrict_to_values(view, values.iter().copied());
            table
                .literals
                .extend(values.iter().map(|&value| self.equals(view, value)));
            table.columns.push(first..table.literals.len());
            for (place, row) in rows.iter().enumerate() {
                let value = first + values.partition_point(|&value| value < row[column]);
                let word = value * table.words() + place / 64;
                table.bits[word] |= 1 << (place % 64);
            }
        }
        self.post(Post::Table(Arc::new(table)));
        true
    }
}
