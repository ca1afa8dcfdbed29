//! Holes in domains, and the equality literals that some constraint needs.
//!
//! `x = v` is a Boolean that three clauses tie to the bounds of `x`. At an end of the domain it is
//! just a bound.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Encoder;
use crate::model::{Literal, Model, Var, View};

/// The sparse domains and the equality literals of all variables.
#[derive(Clone, Default)]
pub struct Values {
    ranges: FxHashMap<Var, Vec<(i128, i128)>>,
    literals: FxHashMap<Var, BTreeMap<i128, Literal>>,
    owners: FxHashMap<Var, Var>,
}

impl Values {
    /// The literal for `var = value`, if one was made.
    pub fn literal(&self, var: Var, value: i128) -> Option<Literal> {
        self.literals.get(&var)?.get(&value).copied()
    }

    fn contains(&self, space: &Model, view: View, value: i128) -> bool {
        let inner = underlying(view, value);
        (space.lower(view)..=space.upper(view)).contains(&value)
            && self.ranges(view.var.var(), inner, inner).next().is_some()
    }

    /// The literal for `view = value` that needs no new variable, if there is one.
    pub fn equals(&self, space: &Model, view: View, value: i128) -> Option<Literal> {
        if !self.contains(space, view, value) {
            Some(Literal::FALSE)
        } else if space.fixed(view).is_some() {
            Some(Literal::TRUE)
        } else if let Some(literal) = self.literal(view.var.var(), underlying(view, value)) {
            Some(literal)
        } else if value == space.lower(view) {
            Some(view.at_most(value))
        } else {
            (value == space.upper(view)).then(|| view.at_least(value))
        }
    }

    /// The equality literals of `var`, by rising value.
    pub fn literals(&self, var: Var) -> impl Iterator<Item = (i128, Literal)> {
        self.literals_within(var, i128::MIN, i128::MAX)
    }

    /// The equality literals of `var` for the values from `lower` to `upper`, rising.
    pub fn literals_within(
        &self,
        var: Var,
        lower: i128,
        upper: i128,
    ) -> impl Iterator<Item = (i128, Literal)> {
        let within = self
            .literals
            .get(&var)
            .into_iter()
            .flat_map(move |literals| literals.range(lower..=upper));
        within.map(|(&value, &literal)| (value, literal))
    }

    /// The variable that an equality literal's Boolean speaks of; any other variable speaks of itself.
    pub fn owner(&self, var: Var) -> Var {
        self.owners.get(&var).copied().unwrap_or(var)
    }

    /// The ranges of the domain of `var`, cut to the given bounds.
    pub fn ranges(&self, var: Var, lower: i128, upper: i128) -> impl Iterator<Item = (i128, i128)> {
        let all = self
            .ranges
            .get(&var)
            .map_or(&[(i128::MIN, i128::MAX)][..], Vec::as_slice);
        let first = all.partition_point(|range| range.1 < lower);
        let within = all[first..]
            .iter()
            .take_while(move |range| range.0 <= upper);
        within.map(move |&(from, to)| (from.max(lower), to.min(upper)))
    }
}

/// The value of a view's variable at which the view is `value`.
fn underlying(view: View, value: i128) -> i128 {
    if view.var.is_negated() {
        view.offset - value
    } else {
        value - view.offset
    }
}

impl Encoder<'_> {
    fn ranges(&self, var: Var) -> impl Iterator<Item = (i128, i128)> {
        self.values
            .ranges(var, self.lower(var.into()), self.upper(var.into()))
    }

    /// How many values a view can take.
    pub(super) fn size(&self, view: View) -> i128 {
        self.ranges(view.var.var())
            .map(|(from, to)| to - from + 1)
            .sum()
    }

    /// The ranges of the values of a view, in either order.
    pub(super) fn ranges_of(&self, view: View) -> impl Iterator<Item = (i128, i128)> {
        let range = move |(from, to): (i128, i128)| match view.var.is_negated() {
            true => (view.offset - to, view.offset - from),
            false => (view.offset + from, view.offset + to),
        };
        self.ranges(view.var.var()).map(range)
    }

    /// The values of a view with a small domain, rising.
    pub(super) fn domain(&self, view: View) -> Vec<i128> {
        let mut values = Vec::from_iter(self.ranges_of(view).flat_map(|(from, to)| from..=to));
        values.sort_unstable();
        values
    }

    pub(super) fn contains(&self, view: View, value: i128) -> bool {
        self.values.contains(&self.out.space, view, value)
    }

    /// Whether each view can take its value in the row.
    pub(super) fn fits(&self, views: &[View], row: &[i128]) -> bool {
        std::iter::zip(views, row).all(|(&view, &value)| self.contains(view, value))
    }

    /// Keeps a view within sorted, disjoint ranges.
    pub(super) fn restrict(&mut self, view: View, ranges: &[(i128, i128)]) {
        if self.narrow(view, ranges) {
            self.bridge_holes(view.var.var());
        }
    }

    /// The same without the clauses, which [`Self::bridge_all_holes`] adds. Says whether values went.
    pub(super) fn narrow(&mut self, view: View, ranges: &[(i128, i128)]) -> bool {
        let var = view.var.var();
        let (lower, upper) = (self.lower(var.into()), self.upper(var.into()));
        let mut kept: Vec<(i128, i128)> = Vec::new();
        for &(from, to) in ranges {
            let ends = [underlying(view, from), underlying(view, to)];
            let (from, to) = (
                ends[0].min(ends[1]).max(lower),
                ends[0].max(ends[1]).min(upper),
            );
            if from <= to {
                kept.extend(self.values.ranges(var, from, to));
            }
        }
        kept.sort_unstable();
        kept.dedup_by(|next, last| {
            let adjacent = last.1 + 1 == next.0;
            if adjacent {
                last.1 = next.1;
            }
            adjacent
        });
        let (Some(first), Some(last)) = (kept.first(), kept.last()) else {
            self.clause([]);
            return false;
        };
        if self.ranges(var).eq(kept.iter().copied()) {
            return false;
        }
        let variable = &mut self.out.space.variables[var.index()];
        (variable.lower, variable.upper) = (first.0, last.1);
        self.values.ranges.insert(var, kept);
        true
    }

    pub(super) fn bridge_all_holes(&mut self) {
        let mut narrowed: Vec<Var> = self.values.ranges.keys().copied().collect();
        narrowed.sort_unstable();
        narrowed.into_iter().for_each(|var| self.bridge_holes(var));
    }

    /// Makes the bounds of a variable jump over its holes, whose literals are false.
    fn bridge_holes(&mut self, var: Var) {
        let (view, ranges) = (View::from(var), self.ranges(var).collect::<Vec<_>>());
        let first = self.out.clause_ends.len();
        for gap in ranges.windows(2) {
            self.clause([view.at_most(gap[0].1), view.at_least(gap[1].0)]);
        }
        self.note_tallied(first);
        let lost = self
            .values
            .literals(var)
            .filter(|&(value, _)| !self.contains(view, value));
        for (_, literal) in lost.collect::<Vec<_>>() {
            self.clause([!literal]);
        }
    }

    /// Keeps a view among the given values.
    pub(super) fn restrict_to_values(&mut self, view: View, values: impl Iterator<Item = i128>) {
        let mut ranges: Vec<(i128, i128)> = values.map(|value| (value, value)).collect();
        ranges.sort_unstable();
        ranges.dedup();
        self.restrict(view, &ranges);
    }

    /// The literal for `view = value`.
    pub(super) fn equals(&mut self, view: View, value: i128) -> Literal {
        self.values
            .equals(&self.out.space, view, value)
            .unwrap_or_else(|| {
                let literal = self.new_boolean();
                self.define_equals(view, value, literal);
                literal
            })
    }

    /// Makes `literal` say `view = value`.
    pub(super) fn define_equals(&mut self, view: View, value: i128, literal: Literal) {
        if let Some(known) = self.values.equals(&self.out.space, view, value) {
            return self.equivalent(known, literal);
        }
        let first = self.out.clause_ends.len();
        self.clause([!literal, view.at_most(value)]);
        self.clause([!literal, view.at_least(value)]);
        self.clause([literal, view.at_most(value - 1), view.at_least(value + 1)]);
        self.note_tallied(first);
        self.values.owners.insert(literal.var.var(), view.var.var());
        let literals = self.values.literals.entry(view.var.var()).or_default();
        literals.insert(underlying(view, value), literal);
    }
}
