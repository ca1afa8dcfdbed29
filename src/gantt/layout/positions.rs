//! The rows of a model by positions, in which `order[p]` is the job at position `p`, and an array of
//! times has a position for one index and a machine for the others.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Layout, lie_apart};
use crate::gantt::links::equation;
use crate::gantt::plan::Kind;
use crate::gantt::reading::{Gap, Stay};
use crate::model::{Constraint, Literal, Relation, Var, View};
use crate::names::Array;

/// By the coordinates of a machine, its stays, each with its position.
type Rows = BTreeMap<Vec<usize>, Vec<(usize, Stay)>>;

/// By the result of a look-up, whether it is in constants, and the variables that make its index.
type Lookups = FxHashMap<Var, (bool, Vec<Var>)>;

impl Layout<'_> {
    /// Takes the reading that gives most times a duration, and lets no two overlap on a machine.
    pub(super) fn add_positions(&mut self) -> Option<()> {
        self.plan.rows.is_empty().then_some(())?;
        let (shop, lookups) = (self.shop, self.lookups());
        let is_order = |array: &&Array| {
            let values = array
                .elements
                .iter()
                .map(|&view| self.reading.of(view).to_bits());
            array.indices.len() == 1 && FxHashSet::from_iter(values).len() == array.elements.len()
        };
        let mut readings = Vec::new();
        for (order, times) in shop
            .decisions()
            .filter(is_order)
            .flat_map(|order| shop.decisions().map(move |times| (order, times)))
        {
            let axes = (0..times.indices.len())
                .filter(|&axis| times.indices[axis].len() == order.elements.len());
            for (axis, are_starts) in axes.flat_map(|axis| [(axis, false), (axis, true)]) {
                let rows = self.rows_by_position(order, times, axis, are_starts, &lookups);
                let count: usize = rows.values().map(Vec::len).sum();
                let is_machine = |row: &Vec<(usize, Stay)>| {
                    lie_apart(&Vec::from_iter(row.iter().map(|entry| entry.1.clone())))
                };
                if 2 * count > times.elements.len() && rows.values().all(is_machine) {
                    readings.push((count, times, axis, rows));
                }
            }
        }
        let (count, times, axis, rows) = readings.into_iter().max_by_key(|reading| reading.0)?;
        if let (unknown @ 1.., name) = (times.elements.len() - count, &times.name) {
            self.plan.note(&format!(
                "The durations of {unknown} tasks of `{name}` are not known, so they are left out."
            ));
        }
        let mut jobs = BTreeMap::<usize, Vec<Stay>>::new();
        for (coordinates, row) in rows {
            let others = (0..times.indices.len()).filter(|&other| other != axis);
            let labels = others.map(|other| times.indices[other][coordinates[other]].as_str());
            let name = Vec::from_iter([Kind::Machine.word()].into_iter().chain(labels)).join(" ");
            row.iter()
                .for_each(|(position, stay)| jobs.entry(*position).or_default().push(stay.clone()));
            let name = if times.indices.len() == 1 {
                &times.name
            } else {
                &name
            };
            self.add_row(
                Some(name),
                Kind::Machine,
                1.0,
                row.into_iter().map(|entry| entry.1).collect(),
            );
        }
        // The view's lags also lead from position to position, and would make all tasks one job.
        self.gaps.clear();
        for stays in jobs.values_mut() {
            stays.sort_by(|a, b| a.start.total_cmp(&b.start));
            let steps = stays.windows(2).filter(|two| two[0].end <= two[1].start);
            self.gaps.extend(steps.map(|two| Gap {
                from: self.reading.node_of(two[0].var),
                to: self.reading.node_of(two[1].var),
                room: two[1].start - two[0].end,
                is_chosen: false,
                variable_part: None,
            }));
        }
        Some(())
    }

    fn lookups(&self) -> Lookups {
        let named = self.shop.decisions().flat_map(|array| &array.elements);
        let named = FxHashSet::from_iter(named.map(|view| view.var.var()));
        let lookup = |constraint: &Constraint| {
            let Constraint::Element {
                index,
                array,
                result,
            } = constraint
            else {
                return None;
            };
            let is_constant = array.iter().all(|view| view.var.var() == Var::ZERO);
            let index = index.var.var();
            let sum = self
                .shop
                .users(index)
                .find_map(equation)
                .filter(|_| !named.contains(&index));
            let parts = sum.map(|terms| {
                terms
                    .iter()
                    .map(|term| term.1)
                    .filter(|&var| var != index)
                    .collect()
            });
            Some((
                result.var.var(),
                (is_constant, parts.unwrap_or(vec![index])),
            ))
        };
        self.shop.constraints().filter_map(lookup).collect()
    }

    /// The times are by position, or by job and looked up as in `finish[order[p], m]`.
    fn rows_by_position(
        &self,
        order: &Array,
        times: &Array,
        axis: usize,
        are_starts: bool,
        lookups: &Lookups,
    ) -> Rows {
        let positions =
            FxHashMap::from_iter(order.elements.iter().map(|job| job.var.var()).zip(0..));
        let looked_up = |time: View| {
            self.shop.users(time.var.var()).find_map(|user| {
                let Constraint::Element {
                    index,
                    array,
                    result,
                } = user
                else {
                    return None;
                };
                (array[self.reading.of(**index) as usize] == time).then_some(())?;
                let position = positions.get(lookups[&result.var.var()].1.first()?)?;
                Some((**result, *position))
            })
        };
        let mut rows = Rows::new();
        for (place, &time) in times.elements.iter().enumerate() {
            let mut coordinates = times.coordinates(place);
            let index = std::mem::take(&mut coordinates[axis]);
            let (written, position) = looked_up(time).unwrap_or((time, index));
            let job = order.elements[position];
            let Some(duration) = self.duration(written, job.var.var(), are_starts, lookups) else {
                continue;
            };
            let start = self.reading.of(time) - if are_starts { 0.0 } else { duration };
            let job = order.label_of_value(self.reading.of(job));
            let stay = Stay {
                label: (written == time).then(|| format!("{}: {job}", times.label(place))),
                ..Stay::new(time.var.var(), start, start + duration)
            };
            rows.entry(coordinates).or_default().push((position, stay));
        }
        rows
    }

    /// What the job looks up and a sum adds to a start, or takes from an end. A look-up by the job alone
    /// goes before one by its neighbour too, which may be a set-up.
    fn duration(&self, time: View, job: Var, is_start: bool, lookups: &Lookups) -> Option<f64> {
        let time = time.var.var();
        // The first end of all is a duration itself.
        let mut lengths = Vec::from_iter((!is_start).then_some(time));
        for user in self.shop.users(time) {
            if let Constraint::Linear(sum) = user
                && sum.condition == Literal::TRUE
                && (sum.terms.len() > 2 || sum.relation == Relation::Equal)
                && let Some(own) = sum.terms.iter().find(|term| term.1 == time)
            {
                let weight = if is_start { own.0 } else { -own.0 };
                let others = sum
                    .terms
                    .iter()
                    .filter(|term| term.0 == weight && term.1 != time);
                lengths.extend(others.map(|term| term.1));
            }
        }
        let of_job = |var: &Var| {
            let (_, parts) = lookups
                .get(var)
                .filter(|(is_constant, parts)| *is_constant && parts.contains(&job))?;
            Some((parts.len(), self.reading.values[var.index()]))
        };
        let lengths = Vec::from_iter(lengths.iter().filter_map(of_job));
        let &(fewest, length) = lengths.iter().min_by_key(|entry| entry.0)?;
        lengths
            .iter()
            .all(|other| other.0 > fewest || other.1 == length)
            .then_some(length)
    }
}
