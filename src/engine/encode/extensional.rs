//! Tables and array accesses.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Encoder, Post, Support, Tally};
use crate::model::{Literal, View};

impl Encoder<'_> {
    pub(super) fn table(&mut self, views: &[View], cells: &[i128]) {
        let mut rows = self.fitting_rows(views, cells);
        let is_large = views.len() > 2 && rows.len() > self.pace.largest_clausal_table;
        if !(is_large && self.bit_table(views, &mut rows)) {
            self.rows_as_clauses(views, &rows);
        }
    }

    pub(super) fn clausal_table(&mut self, views: &[View], cells: &[i128]) {
        self.rows_as_clauses(views, &self.fitting_rows(views, cells));
    }

    fn fitting_rows<'c>(&self, views: &[View], cells: &'c [i128]) -> Vec<&'c [i128]> {
        let fits = |row: &&[i128]| self.fits(views, row);
        let mut rows: Vec<&[i128]> = cells.chunks(views.len()).filter(fits).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// Each row has a literal that implies its values, and each value needs one of its rows.
    fn rows_as_clauses(&mut self, views: &[View], rows: &[&[i128]]) {
        if rows.is_empty() {
            return self.clause([]);
        }
        let mut columns: Vec<BTreeMap<i128, Vec<usize>>> = vec![BTreeMap::new(); views.len()];
        for (column, &view) in views.iter().enumerate() {
            for (index, row) in rows.iter().enumerate() {
                columns[column].entry(row[column]).or_default().push(index);
            }
            self.restrict_to_values(view, columns[column].keys().copied());
        }
        let key = columns.iter().position(|column| column.len() == rows.len());
        if let (None, &[first, second]) = (key, views) {
            for (column, view, other) in [(0, first, second), (1, second, first)] {
                for (&value, indices) in &columns[column] {
                    let mut clause = vec![!self.equals(view, value)];
                    clause.extend(
                        indices
                            .iter()
                            .map(|&index| self.equals(other, rows[index][1 - column])),
                    );
                    self.clause(clause);
                }
            }
            return;
        }
        // A row that alone has some value needs no literal besides that value's.
        let mut literal_of = |row: &&[i128]| {
            let own = key.or_else(|| (0..row.len()).find(|&at| columns[at][&row[at]].len() == 1));
            match own {
                Some(column) => self.equals(views[column], row[column]),
                None => self.new_boolean(),
            }
        };
        let chosen: Vec<Literal> = rows.iter().map(&mut literal_of).collect();
        let values = |column: usize| (views[column], rows.iter().map(|row| row[column]).collect());
        let others = (0..views.len()).filter(|&column| Some(column) != key);
        let first = self.out.clause_ends.len();
        self.out.tallies.push(Tally::Choice {
            literals: chosen.clone(),
            views: others.map(values).collect(),
        });
        for (column, &view) in views
            .iter()
            .enumerate()
            .filter(|(column, _)| Some(*column) != key)
        {
            for (&value, indices) in &columns[column] {
                let taken = self.equals(view, value);
                indices
                    .iter()
                    .for_each(|&index| self.clause([!chosen[index], taken]));
                self.clause(indices.iter().map(|&index| chosen[index]).chain([!taken]));
            }
        }
        self.note_tallied(first);
    }

    pub(super) fn element(&mut self, index: View, array: &Arc<[View]>, result: View) {
        if array.is_empty() {
            return self.clause([]);
        }
        self.restrict(index, &[(0, array.len() as i128 - 1)]);
        if self.look_up(index, array, result) || self.post_record(index, array) {
            return;
        }
        if self.indices.too_wide.contains(&index.var.var()) {
            // The range may have emptied, which has already made the model unsatisfiable.
            if self.lower(index) >= 0 && self.upper(index) < array.len() as i128 {
                self.long_arrays
                    .entry(array.clone())
                    .or_default()
                    .push((index, result));
            }
            return;
        }
        let reachable: Vec<(i128, View)> = (0..)
            .zip(array.iter().copied())
            .filter(|&(at, _)| self.contains(index, at))
            .collect();
        let constants = reachable
            .iter()
            .map(|&(at, entry)| Some([at, self.fixed(entry)?]));
        if let Some(rows) = constants.collect::<Option<Vec<_>>>() {
            return self.table(&[index, result], rows.as_flattened());
        }
        let mut supports = Vec::new();
        for (at, value) in reachable {
            let possible = self.equals(index, at);
            if self.labels.has(result)
                || self.fixed(result).is_some()
                || self.fixed(value).is_some()
            {
                self.equal_if(possible, value, result);
            } else {
                self.at_most_if(possible, value, result);
                self.at_most_if(possible, result, value);
            }
            supports.push(Support { possible, value });
        }
        if self.fixed(result).is_none() {
            let negated = supports
                .iter()
                .map(|s| Support {
                    value: -s.value,
                    ..*s
                })
                .collect();
            self.post(Post::Supported { result, supports });
            self.post(Post::Supported {
                result: -result,
                supports: negated,
            });
        }
    }
}
