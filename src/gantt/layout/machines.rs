//! The rows that only the view of the schedule knows: those that pairs or sums spell.

use std::iter::zip;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Layout;
use crate::gantt::plan::Kind;
use crate::gantt::reading::{Node, Stay};
use crate::model::schedule::Machine;
use crate::model::{Constraint, View};

const UNSURE_OF_SETUPS: &str = "The model does not tell durations from set-ups: a bar includes any set-up that all its successors need, and so does its due date.";

const UNSURE_OF_STEPS: &str = "Tasks are left out whose pairs do not tell when they start, as those of a job with one start for all its steps.";

/// A machine of the view, with the tasks that a solution books on it.
pub(super) struct Booked<'a> {
    pub machine: &'a Machine,
    name: Option<&'a str>,
    pub stays: Vec<Stay>,
    /// The variables of the model that decide which tasks it has.
    pub choosers: Vec<Node>,
}

impl<'a> Layout<'a> {
    pub(super) fn add_machines(&mut self) {
        self.add_summed_pools();
        let shop = self.shop;
        let machines = zip(&shop.view.schedule.machines, &shop.machine_names);
        let mut machines =
            Vec::from_iter(machines.map(|(machine, name)| self.booked(machine, name.as_deref())));
        // Under the presences of a declared resource, pairs only add set-ups to it.
        let tasks = shop.constraints().flat_map(Constraint::tasks);
        let presences = tasks.map(|task| self.reading.node_of(task.present.var));
        let presences = FxHashSet::from_iter(presences);
        machines.retain(|one| {
            !shop.declared_origins.contains(&one.machine.origin)
                && !one.choosers.iter().any(|node| presences.contains(node))
        });
        let stays = machines.iter().flat_map(|one| &one.stays);
        let guessed =
            stays.filter(|stay| !self.reading.is_written(stay) && self.find(stay).is_none());
        let guessed = FxHashSet::from_iter(guessed.map(|stay| self.reading.node_of(stay.var)));
        machines.retain(|one| {
            !one.stays
                .iter()
                .any(|stay| guessed.contains(&self.reading.node_of(stay.var)))
        });
        if !guessed.is_empty() {
            self.plan.note(UNSURE_OF_STEPS);
        }
        machines.sort_by_key(|one| one.machine.intervals.len() == 2);
        self.add_assignments(&machines);
        self.add_unseen(machines);
    }

    /// To be called before the machine's tasks are added, since the model may have declared them.
    pub(super) fn note_doubt(&mut self, Booked { machine, stays, .. }: &Booked) {
        let is_new = stays.iter().any(|stay| self.find(stay).is_none());
        if is_new && machine.setups.is_some() && self.reading.least_setup(machine).is_none() {
            self.plan.note(UNSURE_OF_SETUPS);
        }
    }

    /// A task that the model declares keeps its duration, to which pairs may have added a set-up.
    fn booked(&self, machine: &'a Machine, name: Option<&'a str>) -> Booked<'a> {
        let mut stays = self.reading.machine(machine);
        for stay in &mut stays {
            let declared = self.find(stay).map(|task| self.plan.tasks[task].end);
            stay.end = declared.unwrap_or(stay.end);
        }
        stays.retain(|stay| stay.start < stay.end);
        let literals = machine
            .intervals
            .iter()
            .flat_map(|interval| &interval.present);
        let sources = literals.map(|literal| self.shop.view.sources[literal.var.var().index()]);
        let choosers = sources.filter_map(|source| Some(self.reading.node_of(source.original?)));
        Booked {
            choosers: choosers.collect(),
            machine,
            name,
            stays,
        }
    }

    /// Adds the machines whose tasks are not yet together in the row of a machine.
    fn add_unseen(&mut self, machines: Vec<Booked>) {
        let (mut rows_of, mut entered) = (FxHashMap::<usize, Vec<usize>>::default(), 0);
        for one in machines {
            for (number, row) in self.plan.rows.iter().enumerate().skip(entered) {
                row.bars
                    .iter()
                    .for_each(|bar| rows_of.entry(bar.task).or_default().push(number));
            }
            entered = self.plan.rows.len();
            let rows = |stay: &Stay| {
                let rows = self.find(stay).and_then(|task| rows_of.get(&task));
                rows.map_or(&[][..], Vec::as_slice)
            };
            let movable = one
                .stays
                .iter()
                .filter(|stay| self.reading.node_of(stay.var) != 0);
            let movable = Vec::from_iter(movable.map(rows));
            let is_shared = |number: &usize| {
                self.plan.rows[*number].kind == Kind::Machine
                    && movable.iter().all(|rows| rows.contains(number))
            };
            // There may be thousands of single pairs. They get a row only to show a task at all.
            let is_seen = match one.machine.intervals.len() {
                2 => movable.iter().all(|rows| !rows.is_empty()),
                _ => movable
                    .first()
                    .is_none_or(|rows| rows.iter().any(is_shared)),
            };
            if !is_seen {
                self.note_doubt(&one);
                self.add_row(one.name, Kind::Machine, 1.0, one.stays);
            }
        }
        // A task lasts until the last of its bars ends.
        for bar in self.plan.rows.iter().flat_map(|row| &row.bars) {
            let task = &mut self.plan.tasks[bar.task];
            task.end = task.end.max(bar.end);
        }
    }

    /// Adds the cumulatives that presolve has read out of sums.
    fn add_summed_pools(&mut self) {
        let (shop, reading) = (self.shop, self.reading);
        if shop
            .constraints()
            .any(|constraint| matches!(constraint, Constraint::Cumulative(_)))
        {
            return;
        }
        for pool in &shop.view.schedule.cumuls {
            let stay = |(interval, &demand): (_, &View)| {
                let demand = reading.presolved(demand);
                Some(Stay {
                    demand,
                    ..reading.stay(interval)?
                })
            };
            let stays = zip(&pool.intervals, &pool.demands).filter_map(stay);
            self.add_row(
                None,
                Kind::Cumul,
                reading.presolved(pool.capacity),
                stays.collect(),
            );
        }
    }
}
