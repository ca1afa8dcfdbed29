//! A row for each value of an array that assigns tasks to machines, as in `machine[a] = machine[b] -> ...`.
//!
//! The view has such a machine only as far as pairs of tasks may meet on it. The array has all its tasks,
//! and its name.

use std::collections::BTreeMap;
use std::iter::zip;

use rustc_hash::{FxHashMap, FxHashSet};

use super::machines::Booked;
use super::{Layout, lie_apart};
use crate::gantt::plan::Kind;
use crate::gantt::reading::Stay;
use crate::model::View;
use crate::names::Array;

/// Values that no task takes get an empty row if there are at most so many values.
const MOST_IDLE_ROWS: i128 = 100;

impl Layout<'_> {
    pub(super) fn add_assignments(&mut self, machines: &[Booked]) {
        let stays = machines.iter().flat_map(|machine| &machine.stays);
        let ends =
            FxHashMap::from_iter(stays.map(|stay| (self.moment(stay.var, stay.start), stay.end)));
        for array in self.shop.decisions() {
            let nodes = array
                .elements
                .iter()
                .map(|&view| self.reading.node_of(view));
            let nodes = FxHashSet::from_iter(nodes.filter(|&node| node != 0));
            let is_chosen = |one: &&Booked| one.choosers.iter().any(|node| nodes.contains(node));
            let chosen = Vec::from_iter(machines.iter().filter(is_chosen));
            let end_of = |&start: &View| {
                let at = self.moment(start.var.var(), self.reading.of(start));
                let declared = self.started_by(start).map(|task| self.plan.tasks[task].end);
                declared.or(ends.get(&at).copied().filter(|_| at.0 != 0))
            };
            // The starts are the array of the same shape that has most of the tasks.
            let alike = self
                .shop
                .decisions()
                .filter(|starts| !chosen.is_empty() && starts.indices == array.indices);
            let timed =
                alike.map(|starts| (starts, Vec::from_iter(starts.elements.iter().map(end_of))));
            if let Some((starts, ends)) =
                timed.max_by_key(|(_, ends)| ends.iter().flatten().count())
            {
                self.add_assignment(array, &chosen, starts, ends);
            }
        }
    }

    /// The ends by the model's own array of them or of durations, if it agrees with most that are known.
    /// The view may have added a set-up to the others, or have only their least durations.
    fn written_ends(&self, starts: &Array, known: &[Option<f64>]) -> Option<Vec<Option<f64>>> {
        let alike = self
            .shop
            .arrays
            .iter()
            .filter(|array| array.indices == starts.indices);
        let mut readings = alike.flat_map(|array| [(array, 0.0), (array, 1.0)]);
        readings.find_map(|(array, share)| {
            let end = |(&start, &own)| Some(share * self.reading.of(start) + self.reading.of(own));
            let ends = Vec::from_iter(zip(&starts.elements, &array.elements).map(end));
            let both = zip(&ends, known).filter(|(_, known)| known.is_some());
            let agreeing = both.clone().filter(|(end, known)| end == known).count();
            (2 * agreeing > both.count()).then_some(ends)
        })
    }

    /// Adds nothing unless the array agrees with the machines that depend on it.
    fn add_assignment(
        &mut self,
        array: &Array,
        chosen: &[&Booked],
        starts: &Array,
        ends: Vec<Option<f64>>,
    ) -> Option<()> {
        let reading = self.reading;
        let places = starts.elements.iter().map(|&start| reading.node_of(start));
        let places = FxHashMap::from_iter(zip(places, 0..));
        let value = |place: usize| reading.of(array.elements[place]) as i128;
        // Machines may be numbered afresh in each stage. Then none has tasks of two stages.
        let mut stages = Vec::from_iter(0..array.indices.len());
        for Booked { machine, stays, .. } in chosen {
            let booked = stays
                .iter()
                .filter_map(|stay| places.get(&reading.node_of(stay.var)));
            let values = FxHashSet::from_iter(booked.map(|&place| value(place)));
            (values.len() <= 1).then_some(())?;
            let times = machine
                .intervals
                .iter()
                .map(|interval| reading.node(interval.start.time));
            let able = Vec::from_iter(
                times.filter_map(|node| Some(array.coordinates(*places.get(&node)?))),
            );
            stages.retain(|&axis| able.iter().all(|other| other[axis] == able[0][axis]));
        }
        let written = self.written_ends(starts, &ends);
        let mut rows = BTreeMap::<(Vec<usize>, i128), Vec<Stay>>::new();
        for (place, end) in written.as_ref().unwrap_or(&ends).iter().enumerate() {
            let coordinates = array.coordinates(place);
            let stage = Vec::from_iter(stages.iter().map(|&axis| coordinates[axis]));
            let (choice, start) = (array.elements[place], starts.elements[place]);
            let (least, most) = (self.shop.model.lower(choice), self.shop.model.upper(choice));
            for idle in (least..=most).take_while(|_| most - least < MOST_IDLE_ROWS) {
                rows.entry((stage.clone(), idle)).or_default();
            }
            let stay = end.map(|end| Stay {
                label: (reading.node_of(start) == 0).then(|| starts.label(place)),
                ..Stay::new(start.var.var(), reading.of(start), end)
            });
            rows.entry((stage, value(place))).or_default().extend(stay);
        }
        rows.values().all(|stays| lie_apart(stays)).then_some(())?;
        if written.is_none() {
            self.note_left_out(starts, ends.iter().filter(|end| end.is_none()).count());
            chosen.iter().for_each(|machine| self.note_doubt(machine));
        }
        for ((stage, value), stays) in rows {
            let mut name = array.label_of_value(value as f64);
            for (&axis, place) in zip(&stages, stage) {
                name += &format!(" of {}", array.indices[axis][place]);
            }
            self.add_row(Some(&name), Kind::Machine, 1.0, stays);
        }
        Some(())
    }
}
