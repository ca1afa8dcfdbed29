//! Tables and array accesses.

use std::collections::BTreeMap;

use super::{Encoder, Post, Support, Tally};
use crate::model::{Literal, View};

impl Encoder<'_> {
    /// Each row has a literal that implies its values, and each value needs one of its rows.
    pub(super) fn table(&mut self, views: &[View], cells: &[i128]) {
        let fits = |row: &&[i128]| {
            views
                .iter()
                .zip(*row)
                .all(|(&view, &value)| self.contains(view, value))
        };
        let mut rows: Vec<&[i128]> = cells.chunks(views.len()).filter(fits).collect();
        rows.sort_unstable();
        rows.dedup();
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
        let mut literal_of = |row: &&[i128]| match key {
            Some(key) => self.equals(views[key], row[key]),
            None => self.new_boolean(),
        };
        let chosen: Vec<Literal> = rows.iter().map(&mut literal_of).collect();
        let values = |column: usize| (views[column], rows.iter().map(|row| row[column]).collect());
        let others = (0..views.len()).filter(|&column| Some(column) != key);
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
    }

    pub(super) fn element(&mut self, index: View, array: &[View], result: View) {
        if array.is_empty() {
            return self.clause([]);
        }
        self.restrict(index, &[(0, array.len() as i128 - 1)]);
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
            self.equal_if(possible, value, result);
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
