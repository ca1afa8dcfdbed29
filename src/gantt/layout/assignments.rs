//! A row for each value of an array that assigns tasks to machines, as in `machine[a] = machine[b] -> ...`.
//!
//! The view has such a machine only as far as pairs of tasks may meet on it. The array has all its tasks,
//! and its name.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::machines::Booked;
use super::{Layout, key, lie_apart};
use crate::gantt::plan::Kind;
use crate::gantt::reading::Stay;
use crate::names::Array;

/// Values that no task takes get an empty row if there are at most so many values.
const MOST_IDLE_ROWS: i128 = 100;

impl Layout<'_> {
    pub(super) fn add_assignments(&mut self, machines: &[Booked]) {
        for array in self.shop.decisions() {
            let nodes = array
                .elements
                .iter()
                .map(|&view| self.reading.node_of(view));
            let nodes = FxHashSet::from_iter(nodes.filter(|&node| node != 0));
            let is_chosen = |one: &&Booked| one.choosers.iter().any(|node| nodes.contains(node));
            let chosen = Vec::from_iter(machines.iter().filter(is_chosen));
            if !chosen.is_empty() {
                self.add_assignment(array, &chosen, machines);
            }
        }
    }

    /// Adds nothing unless the array agrees with the machines that depend on it.
    fn add_assignment(&mut self, array: &Array, chosen: &[&Booked], all: &[Booked]) -> Option<()> {
        let reading = self.reading;
        let stays = all.iter().flat_map(|machine| &machine.stays);
        let stays = FxHashMap::from_iter(stays.map(|stay| (self.moment_of(stay), stay)));
        let stay_of = |start| {
            let at = key(reading.node_of(start), reading.of(start));
            let declared = self.started_by(start).map(|task| &self.plan.tasks[task]);
            let declared = declared.map(|task| Stay::new(start.var.var(), task.start, task.end));
            stays
                .get(&at)
                .filter(|_| at.0 != 0)
                .map(|&stay| stay.clone())
                .or(declared)
        };
        // The starts are the array of the same shape that has most of the tasks.
        let starts = self
            .shop
            .decisions()
            .filter(|starts| starts.indices == array.indices);
        let (starts, tasks) = starts
            .map(|starts| {
                (
                    starts,
                    Vec::from_iter(starts.elements.iter().copied().map(stay_of)),
                )
            })
            .max_by_key(|(_, tasks)| tasks.iter().flatten().count())?;
        let places = starts
            .elements
            .iter()
            .map(|&start| reading.node_of(start))
            .zip(0..);
        let places = FxHashMap::from_iter(places);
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
            let able = times.filter_map(|node| Some(array.coordinates(*places.get(&node)?)));
            let able = Vec::from_iter(able);
            stages.retain(|&axis| able.iter().all(|other| other[axis] == able[0][axis]));
        }
        let mut rows = BTreeMap::<(Vec<usize>, i128), Vec<Stay>>::new();
        let unknown = tasks.iter().filter(|task| task.is_none()).count();
        for (place, stay) in tasks.into_iter().enumerate() {
            let coordinates = array.coordinates(place);
            let stage = Vec::from_iter(stages.iter().map(|&axis| coordinates[axis]));
            let (model, choice) = (&self.shop.model, array.elements[place]);
            if model.upper(choice) - model.lower(choice) < MOST_IDLE_ROWS {
                for idle in model.lower(choice)..=model.upper(choice) {
                    rows.entry((stage.clone(), idle)).or_default();
                }
            }
            rows.entry((stage, value(place))).or_default().extend(stay);
        }
        rows.values().all(|stays| lie_apart(stays)).then_some(())?;
        if unknown > 0 {
            let name = &starts.name;
            self.plan.note(&format!(
                "The durations of {unknown} tasks of `{name}` are not known, so they are left out."
            ));
        }
        for ((stage, value), stays) in rows {
            let mut name = array.label_of_value(value as f64);
            for (&axis, place) in stages.iter().zip(stage) {
                name += &format!(" of {}", array.indices[axis][place]);
            }
            self.add_row(Some(&name), Kind::Machine, 1.0, stays);
        }
        Some(())
    }
}
