//! Removes the values that tables, array accesses and their indices rule out, before any value has
//! a literal. A chain of them, such as an automaton, often keeps only a small part of its values.

use std::collections::VecDeque;

use super::Encoder;
use super::labels::is_short_equation;
use crate::model::{Constraint, Grouped, Var, View};
use crate::tuning::{LARGEST_SIEVED_SUM, SIEVINGS_PER_CONSTRAINT};

/// For some views, the values that they can still take.
type Kept = Vec<(View, Vec<i128>)>;

impl Encoder<'_> {
    pub(super) fn sieve(&mut self) {
        let all = self.model.constraints.iter().map(|entry| &entry.0);
        let mut is_index = vec![false; self.model.variables.len()];
        for constraint in all.clone() {
            if let Constraint::Element { index, .. } = constraint {
                is_index[index.var.var().index()] = true;
            }
        }
        let sieves: Vec<&Constraint> = all
            .filter(|constraint| match constraint {
                Constraint::Table { .. } | Constraint::Element { .. } => true,
                Constraint::Linear(linear) => {
                    is_short_equation(linear)
                        && linear.terms.len() <= 3
                        && linear.terms.iter().any(|term| is_index[term.1.index()])
                }
                _ => false,
            })
            .collect();
        let mut mentions = Vec::new();
        for (place, sieve) in sieves.iter().enumerate() {
            let variables = sieve.variables().filter(|&var| var != Var::ZERO);
            mentions.extend(variables.map(|var| (var.index(), place)));
        }
        let users = Grouped::new(is_index.len(), mentions.iter().copied());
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
            Constraint::Linear(linear) => self.solutions_of(&linear.terms, linear.bound),
            _ => Vec::new(),
        }
    }

    /// Solves an equation for its widest variable, at all values of the others.
    fn solutions_of(&self, terms: &[(i128, Var)], sum: i128) -> Kept {
        let mut terms: Vec<(i128, View)> = terms.iter().map(|&(a, x)| (a, x.into())).collect();
        terms.resize(3, (1, View::constant(0)));
        terms.sort_by_key(|term| self.size(term.1));
        let [(a, x), (b, y), (c, z)] = terms[..] else {
            unreachable!("there are three terms")
        };
        if self.size(x).saturating_mul(self.size(y)) > LARGEST_SIEVED_SUM {
            return Vec::new();
        }
        let seconds = self.domain(y);
        let rows = self.domain(x).into_iter().flat_map(|first| {
            seconds.iter().filter_map(move |&second| {
                let rest = sum - a * first - b * second;
                (rest % c == 0).then(|| [first, second, rest / c])
            })
        });
        self.columns(&[x, y, z], rows)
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
