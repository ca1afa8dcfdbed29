//! The rows of a model by positions, in which `order[p]` is the job at position `p`, and an array of
//! times has a position for one index and a machine for the others.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Layout, lie_apart};
use crate::gantt::plan::Kind;
use crate::gantt::reading::{Gap, Stay};
use crate::gantt::sum::Sum;
use crate::model::{Literal, Var};
use crate::names::Array;

/// By the coordinates of a machine, its stays, each with its position.
type Rows = BTreeMap<Vec<usize>, Vec<(usize, Stay)>>;

impl Layout<'_> {
    /// Takes the reading that gives most times a duration, and lets no two overlap on a machine.
    pub(super) fn add_positions(&mut self) -> Option<()> {
        self.plan.rows.is_empty().then_some(())?;
        let shop = self.shop;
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
                let rows = self.rows_by_position(order, times, axis, are_starts);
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
        self.note_left_out(times, times.elements.len() - count);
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
            }));
        }
        Some(())
    }

    /// The times are by position, or by job and looked up as in `finish[order[p], m]`.
    fn rows_by_position(
        &self,
        order: &Array,
        times: &Array,
        axis: usize,
        are_starts: bool,
    ) -> Rows {
        let reading = self.reading;
        let positions = order
            .elements
            .iter()
            .map(|&job| reading.node_of(job))
            .zip(0..);
        let positions = FxHashMap::from_iter(positions.filter(|entry| entry.0 != 0));
        let position_of = |picker: Var| {
            let mut nodes = reading.companions(reading.lookup(picker)?.0.var.var());
            Some((picker, *nodes.find_map(|node| positions.get(&node))?))
        };
        let mut rows = Rows::new();
        for (place, &time) in times.elements.iter().enumerate() {
            let (own, mut coordinates) = (time.var.var(), times.coordinates(place));
            let index = std::mem::take(&mut coordinates[axis]);
            let (written, position) = reading
                .pickers(own)
                .find_map(position_of)
                .unwrap_or((own, index));
            let job = order.elements[position];
            let Some(duration) = self.duration(written, job.var.var(), are_starts) else {
                continue;
            };
            let start = reading.of(time) - if are_starts { 0.0 } else { duration };
            let job = order.label_of_value(reading.of(job));
            let stay = Stay {
                label: (written == own).then(|| format!("{}: {job}", times.label(place))),
                ..Stay::new(own, start, start + duration)
            };
            rows.entry(coordinates).or_default().push((position, stay));
        }
        rows
    }

    /// The constant that the job looks up, and that a sum adds to a start or takes from an end.
    fn duration(&self, time: Var, job: Var, is_start: bool) -> Option<f64> {
        let reading = self.reading;
        // How many variables its index is made of. A look-up by a neighbour too may be a set-up.
        let breadth = |var: Var| {
            let (index, array) = reading.lookup(var)?;
            let index = index.var.var();
            let is_constant = array.iter().all(|view| view.var.var() == Var::ZERO);
            let parts = FxHashSet::from_iter(reading.companions(index));
            let count = if index == job {
                0
            } else {
                parts.len().max(2) - 2
            };
            (is_constant && parts.contains(&reading.node_of(job))).then_some(count)
        };
        // Each with whether its sum lacks another time, as that of a release date does. The first end of
        // all is a duration itself.
        let mut lengths = Vec::from_iter((!is_start).then_some((true, time)));
        let rows = self.shop.users(time).filter_map(Sum::of);
        for sum in rows.filter(|sum| sum.condition == Literal::TRUE) {
            let own = sum.terms.iter().find(|term| term.1 == time)?.0;
            let others = sum.terms.iter().filter(|term| term.1 != time);
            let is_alone = others.clone().all(|term| breadth(term.1).is_some());
            let beside = others.filter(|term| term.0 == if is_start { own } else { -own });
            lengths.extend(beside.map(|term| (is_alone, term.1)));
        }
        let ranked = lengths.into_iter().filter_map(|(is_alone, var)| {
            Some(((is_alone, breadth(var)?), reading.of(var.into())))
        });
        let lengths = Vec::from_iter(ranked);
        let &(best, length) = lengths.iter().min_by_key(|entry| entry.0)?;
        lengths
            .iter()
            .all(|other| other.0 > best || other.1 == length)
            .then_some(length)
    }
}
