//! Equations that make one number of several coordinates, as the index into a matrix does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Encoder;
use crate::model::{Constraint, Linear, Var, View};
use crate::tuning::{LARGEST_INDEX_TABLE, LARGEST_LOOKUP};

#[derive(Default)]
pub(super) struct Indices<'m> {
    /// The indices of constant arrays that are looked up by their coordinates, with their equations.
    bypassed: FxHashMap<Var, &'m Linear>,
    /// The variables whose values have literals, and so must follow those of their coordinates.
    tabulated: FxHashSet<Var>,
    /// The indices that have too many values for literals.
    pub(super) too_wide: FxHashSet<Var>,
}

impl<'m> Encoder<'m> {
    pub(super) fn survey_indices(&mut self) {
        let all = self.model.constraints.iter().map(|entry| &entry.0);
        let (mut lookups, mut tabulated) = (FxHashSet::default(), FxHashSet::default());
        for constraint in all.clone() {
            match constraint {
                Constraint::Element { index, array, .. } => {
                    match array.iter().all(|&entry| self.fixed(entry).is_some()) {
                        true => lookups.insert(index.var.var()),
                        false => tabulated.insert(index.var.var()),
                    };
                }
                Constraint::AllDifferent(views) | Constraint::Table { views, .. } => {
                    tabulated.extend(views.iter().map(|view| view.var.var()));
                }
                _ => {}
            }
        }
        let mut bypassed = FxHashMap::default();
        for constraint in all.clone() {
            if let Constraint::Linear(linear) = constraint
                && self.labels.makes_index(linear)
                && let Some((index, count)) =
                    self.index_in(&linear.terms, |var| lookups.contains(&var))
                && !tabulated.contains(&index)
                && count <= LARGEST_LOOKUP
                && (linear.terms.len() == 2 || count as usize > self.pace.largest_clausal_table)
            {
                bypassed.insert(index, &**linear);
            }
        }
        tabulated.extend(
            lookups
                .into_iter()
                .filter(|var| !bypassed.contains_key(var)),
        );
        let sizes = all.filter_map(|constraint| match constraint {
            Constraint::Element { index, array, .. }
                if !bypassed.contains_key(&index.var.var()) && !self.records.has(**index) =>
            {
                Some((self.size(**index).min(array.len() as i128), index.var.var()))
            }
            _ => None,
        });
        let mut sizes = Vec::from_iter(sizes);
        sizes.sort_unstable();
        let mut left = self.pace.most_value_literals;
        let too_long = sizes.iter().find(|size| {
            left -= size.0;
            left < 0
        });
        let spared = self.pace.largest_clausal_table.min(16) as i128;
        let least = too_long.map_or(i128::MAX, |size| size.0.max(spared + 1));
        self.indices = Indices {
            too_wide: sizes
                .iter()
                .filter(|size| size.0 >= least)
                .map(|size| size.1)
                .collect(),
            bypassed,
            tabulated,
        };
    }

    /// The widest candidate that the other terms define, with the number of their combinations, if
    /// few of those give the same value.
    fn index_in(
        &self,
        terms: &[(i128, Var)],
        is_candidate: impl Fn(Var) -> bool,
    ) -> Option<(Var, i128)> {
        let candidates = terms
            .iter()
            .filter(|term| term.0.abs() == 1 && is_candidate(term.1));
        let index = candidates.max_by_key(|term| self.size(term.1.into()))?.1;
        let coordinates = terms.iter().filter(|term| term.1 != index);
        let count = coordinates.fold(1, |count, term| {
            self.size(term.1.into()).saturating_mul(count)
        });
        let span = self.upper(index.into()) - self.lower(index.into()) + 1;
        (count <= 4 * span).then_some((index, count))
    }

    /// Solves an equation for `solved`. Returns it and the other variables, and a row of their values
    /// for each solution.
    pub(super) fn solutions(
        &self,
        terms: &[(i128, Var)],
        sum: i128,
        solved: Var,
    ) -> (Vec<View>, Vec<i128>) {
        // Until the end, a row begins with what is left of the sum.
        let (mut views, mut rows) = (vec![View::from(solved)], vec![sum]);
        for &(coefficient, var) in terms.iter().filter(|term| term.1 != solved) {
            let (domain, mut longer) = (self.domain(var.into()), Vec::new());
            for row in rows.chunks(views.len()) {
                for &value in &domain {
                    longer.push(row[0] - coefficient * value);
                    longer.extend(row[1..].iter().chain([&value]));
                }
            }
            views.push(var.into());
            rows = longer;
        }
        let own = terms.iter().find(|term| term.1 == solved);
        let divisor = own.expect("it is in its equation").0;
        let whole = rows.chunks(views.len()).filter(|row| row[0] % divisor == 0);
        let solve = |row: &[i128]| [row[0] / divisor].into_iter();
        let rows = whole.flat_map(|row| solve(row).chain(row[1..].iter().copied()));
        let rows = rows.collect();
        (views, rows)
    }

    /// An index needs the holes of its coordinates, and they need its holes.
    pub(super) fn tabulate_index(&mut self, terms: &[(i128, Var)], sum: i128) {
        if terms.len() <= 3
            && let Some((index, ..=LARGEST_INDEX_TABLE)) =
                self.index_in(terms, |var| self.indices.tabulated.contains(&var))
            && !self.indices.too_wide.contains(&index)
        {
            let (views, rows) = self.solutions(terms, sum, index);
            self.clausal_table(&views, &rows);
        }
    }

    /// Posts an access to constants as a table of the result and the index's coordinates, if that
    /// was planned. The index then needs no literals.
    pub(super) fn look_up(&mut self, index: View, array: &[View], result: View) -> bool {
        let Some(equation) = self.indices.bypassed.get(&index.var.var()) else {
            return false;
        };
        let (mut views, rows) = self.solutions(&equation.terms, equation.bound, index.var.var());
        let mut cells = Vec::new();
        for row in rows.chunks(views.len()) {
            let at = index.offset
                + if index.var.is_negated() {
                    -row[0]
                } else {
                    row[0]
                };
            if let Some(&entry) = usize::try_from(at).ok().and_then(|at| array.get(at))
                && self.contains(index, at)
            {
                cells.push(self.lower(entry));
                cells.extend(&row[1..]);
            }
        }
        views[0] = result;
        self.table(&views, &cells);
        true
    }
}
