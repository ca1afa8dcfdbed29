//! Removes the values that tables, array accesses and their indices rule out, before any value has
//! a literal. A chain of them, such as an automaton, often keeps only a small part of its values.

use std::collections::VecDeque;

use super::Encoder;
use crate::model::{Constraint, Grouped, Var, View};
use crate::tuning::{LARGEST_SIEVED_SUM, SIEVINGS_PER_CONSTRAINT};

/// For some views, the values that they can still take.
type Kept = Vec<(View, Vec<i128>)>;

impl Encoder<'_> {
    pub(super) fn sieve(&mut self) {
        let all = self.model.constraints.iter().map(|entry| &entry.0);
        let sieves: Vec<&Constraint> = all
            .filter(|constraint| match constraint {
                Constraint::Table { .. } => true,
                Constraint::Element { index, .. } => !self.records.has(**index),
                Constraint::Linear(linear) => {
                    linear.terms.len() <= 3 && self.labels.makes_index(linear)
                }
                _ => false,
            })
            .collect();
        let mut mentions = Vec::new();
        for (place, sieve) in sieves.iter().enumerate() {
            let variables = sieve.variables().filter(|&var| var != Var::ZERO);
            mentions.extend(variables.map(|var| (var.index(), place)));
        }
        let users = Grouped::new(self.model.variables.len(), mentions.iter().copied());
        let mut queue: VecDeque<usize> = (0..sieves.len()).collect();
        let mut is_queued = vec![true; sieves.len()];
        let mut turns = vec![0; sieves.len()];
        while let Some(place) = queue.pop_front() {
            turns[place] += 1;
            for (view, values) in self.supported_values(sieves[place]) {
                let ranges: Vec<_> = values.into_iter().map(|value| (value, value)).collect();
                if !self.narrow(view, &ranges) {
                    continue;
                }
                for &user in &users[view.var.var().index()] {
                    if turns[user] < SIEVINGS_PER_CONSTRAINT
                        && !std::mem::replace(&mut is_queued[user], true)
                    {
                        queue.push_back(user);
                    }
                }
            }
            is_queued[place] = false;
        }
    }

    fn supported_values(&self, constraint: &Constraint) -> Kept {
        match constraint {
            Constraint::Table { views, rows } => self.columns(views, rows.chunks(views.len())),
            Constraint::Element {
                index,
                array,
                result,
            } => {
                let (first, last) = (
                    self.lower(**index).clamp(0, array.len() as i128),
                    self.upper(**index),
                );
                let entries = (first..=last).zip(array.iter().skip(first as usize));
                let reachable = entries.filter(|&(at, _)| self.contains(**index, at));
                let rows = reachable.map(|(at, &entry)| Some([at, self.fixed(entry)?]));
                match rows.collect::<Option<Vec<_>>>() {
                    Some(rows) => self.columns(&[**index, **result], rows),
                    None => Vec::new(),
                }
            }
            Constraint::Linear(linear) => self.solving_values(&linear.terms, linear.bound),
            _ => Vec::new(),
        }
    }

    /// Solves an equation for its widest variable, at all values of the others.
    fn solving_values(&self, terms: &[(i128, Var)], sum: i128) -> Kept {
        let sizes = terms.iter().map(|term| (self.size(term.1.into()), term.1));
        let widest = sizes.clone().max().expect("an equation has terms").1;
        let others = sizes.filter(|size| size.1 != widest).map(|size| size.0);
        if others.fold(1, i128::saturating_mul) > LARGEST_SIEVED_SUM {
            return Vec::new();
        }
        let (views, rows) = self.solutions(terms, sum, widest);
        self.columns(&views, rows.chunks(views.len()))
    }

    /// The values in the rows that fit the domains.
    fn columns(&self, views: &[View], rows: impl IntoIterator<Item: AsRef<[i128]>>) -> Kept {
        let mut kept: Kept = views.iter().map(|&view| (view, Vec::new())).collect();
        for row in rows {
            if self.fits(views, row.as_ref()) {
                for (column, &value) in kept.iter_mut().zip(row.as_ref()) {
                    if column.1.last() != Some(&value) {
                        column.1.push(value);
                    }
                }
            }
        }
        for (_, values) in &mut kept {
            values.sort_unstable();
            values.dedup();
        }
        kept
    }
}
