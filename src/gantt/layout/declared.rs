//! The rows of the resources that the model declares, read off its own constraints.

use std::collections::BTreeMap;

use super::Layout;
use crate::gantt::plan::Kind;
use crate::gantt::reading::Stay;
use crate::gantt::shop::Declared;
use crate::model::{Constraint, Cumulative, Rectangles, SetupMachine, Task, View};

impl Layout<'_> {
    pub(super) fn add_declared(&mut self) {
        let shop = self.shop;
        let pools = shop
            .constraints()
            .filter_map(|constraint| match constraint {
                Constraint::Cumulative(pool) => Some(&**pool),
                _ => None,
            });
        let mut pools = Vec::from_iter(pools);
        for resource in &shop.declared {
            let name = resource.name.as_deref();
            match &shop.model.constraints[resource.position].0 {
                Constraint::Disjunctive(machine) => {
                    let stays = self.stays(resource, &machine.tasks, &[]);
                    self.add_row(name, Kind::Machine, 1.0, stays.into_values().collect());
                }
                Constraint::SetupMachine(machine) => {
                    // The sizes of a batch are the demands on a cumulative of the same tasks.
                    let is_its_room = |pool: &&Cumulative| {
                        machine.setups.allows_batches && pool.tasks == machine.tasks
                    };
                    let room = pools.iter().position(is_its_room);
                    self.add_setup_machine(resource, machine, room.map(|at| pools.remove(at)));
                }
                Constraint::Cumulative(pool) if pools.contains(&&**pool) => {
                    let stays = self.stays(resource, &pool.tasks, &pool.demands);
                    self.add_pool(name, pool.capacity, stays.into_values().collect());
                }
                Constraint::Rectangles(area) => self.add_area(resource, area),
                _ => {}
            }
        }
        self.add_members();
    }

    /// The stays of the tasks that take place, by position. Without demands, each takes one unit.
    fn stays(
        &self,
        resource: &Declared,
        tasks: &[Task],
        demands: &[View],
    ) -> BTreeMap<usize, Stay> {
        let reading = self.reading;
        let stay = |(place, task): (usize, &Task)| {
            let start = reading.of(task.start);
            let stay = Stay {
                demand: demands.get(place).map_or(1.0, |&demand| reading.of(demand)),
                label: resource.pinned[place].clone(),
                ..Stay::new(
                    task.start.var.var(),
                    start,
                    start + reading.of(task.duration),
                )
            };
            reading.holds(task.present).then_some((place, stay))
        };
        tasks.iter().enumerate().filter_map(stay).collect()
    }

    /// A pool of one is a machine, and its load says nothing that the bars do not.
    fn add_pool(&mut self, name: Option<&str>, capacity: View, stays: Vec<Stay>) {
        let is_single = self.shop.model.upper(capacity) == 1;
        let kind = if is_single {
            Kind::Machine
        } else {
            Kind::Cumul
        };
        self.add_row(name, kind, self.reading.of(capacity), stays);
    }

    fn add_setup_machine(
        &mut self,
        resource: &Declared,
        machine: &SetupMachine,
        room: Option<&Cumulative>,
    ) {
        let sizes = room.map_or(&[][..], |room| &room.demands);
        let mut stays = Vec::from_iter(self.stays(resource, &machine.tasks, sizes));
        stays.retain(|entry| entry.1.start < entry.1.end);
        stays.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));
        let mut before = None;
        for batch in stays.chunk_by_mut(|a, b| a.1.start == b.1.start) {
            let own = batch[0].0;
            let setup = before
                .replace(own)
                .map_or(0, |before| *machine.setups.between(before, own));
            batch
                .iter_mut()
                .for_each(|entry| entry.1.setup = setup as f64);
        }
        let (name, stays) = (
            resource.name.as_deref(),
            stays.into_iter().map(|entry| entry.1),
        );
        match room {
            Some(room) => self.add_pool(name, room.capacity, stays.collect()),
            None => self.add_row(name, Kind::Machine, 1.0, stays.collect()),
        }
    }

    /// Rectangles that are all one unit high lie on machines, which the other coordinate numbers.
    fn add_area(&mut self, resource: &Declared, area: &Rectangles) {
        let is_thin = |tasks: &[Task]| tasks.iter().all(|task| task.duration == View::constant(1));
        let (along, lanes) = match (is_thin(&area.across), is_thin(&area.up)) {
            (_, true) => (&area.across, &area.up),
            (true, false) => (&area.up, &area.across),
            (false, false) => {
                let stays = self.stays(resource, &area.across, &[]).into_values();
                let name = resource.name.as_deref();
                return self.add_row(name, Kind::Area, f64::INFINITY, stays.collect());
            }
        };
        let mut rows = BTreeMap::<i64, Vec<Stay>>::new();
        for (place, stay) in self.stays(resource, along, &[]) {
            let lane = self.reading.of(lanes[place].start) as i64;
            rows.entry(lane).or_default().push(stay);
        }
        let chooses = |elements: &[View]| {
            let mut variables = lanes
                .iter()
                .filter(|lane| self.reading.node_of(lane.start) != 0);
            variables
                .next()
                .is_some_and(|lane| elements.contains(&lane.start))
        };
        let array = self.shop.decisions().find(|array| chooses(&array.elements));
        for (lane, stays) in rows {
            let word = resource.name.as_deref().unwrap_or(Kind::Machine.word());
            let name = array.map_or(format!("{word} {lane}"), |array| {
                array.label_of_value(lane as f64)
            });
            self.add_row(Some(&name), Kind::Machine, 1.0, stays);
        }
    }

    /// Notes with each task the variables that choose it, as `load[j]` does in `fired[load[j]]`.
    fn add_members(&mut self) {
        for constraint in self.shop.constraints() {
            if let Constraint::Element { index, array, .. } = constraint
                && let Some(label) = &self.shop.labels[index.var.var().index()]
                && let Some(task) = self.started_by(array[self.reading.of(**index) as usize])
                && !self.plan.tasks[task].members.contains(label)
            {
                self.plan.tasks[task].members.push(label.clone());
            }
        }
    }
}
