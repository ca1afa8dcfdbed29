//! Machines and shared resources.
//!
//! Tasks that cannot overlap get an ordering literal while the pairs are few. Otherwise
//! time-tabling keeps them apart, and the pairs that meet in conflicts get literals later.

use super::{Encoder, Machine, Post};
use crate::model::{
    Constraint, Cumulative, INFINITY, Literal, Model, Relation, Reservoir, SetupMachine, Task, View,
};
use crate::tuning::{LARGEST_ORDERED_MACHINE, MOST_FIRST_PAIRS};

/// The size up to which the model's machines can all afford their pairs.
pub(super) fn largest_ordered_machine(model: &Model) -> usize {
    let size = |(constraint, _): &(Constraint, _)| Some(constraint.exclusive_tasks()?.len());
    let mut sizes: Vec<usize> = model.constraints.iter().filter_map(size).collect();
    sizes.sort_unstable();
    let mut pairs = 0;
    let too_large = sizes.into_iter().find(|&size| {
        pairs += size * size.saturating_sub(1) / 2;
        pairs > MOST_FIRST_PAIRS
    });
    too_large
        .map_or(usize::MAX, |size| size - 1)
        .min(LARGEST_ORDERED_MACHINE)
}

impl Encoder<'_> {
    pub(super) fn resource(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Disjunctive(machine) => self.disjunctive(&machine.tasks),
            Constraint::SetupMachine(machine) => self.setup_machine(machine),
            Constraint::Rectangles(rectangles) => self.rectangles(rectangles),
            Constraint::Cumulative(resource) => self.cumulative(resource),
            Constraint::Reservoir(reservoir) => self.reservoir(reservoir),
            _ => unreachable!("it is no resource"),
        }
    }

    fn affords_pairs(&self, tasks: &[Task]) -> bool {
        tasks.len() <= self.largest_ordered_machine && self.orderings.pairs() <= MOST_FIRST_PAIRS
    }

    pub(super) fn disjunctive(&mut self, tasks: &[Task]) {
        let tasks: Vec<Task> = tasks
            .iter()
            .copied()
            .filter(|task| self.truth(task.present) != Some(false))
            .collect();
        let count = tasks.len();
        let ordered = self.affords_pairs(&tasks);
        let mut before = vec![Literal::FALSE; if ordered { count * count } else { 0 }];
        if ordered {
            let ids = Vec::from_iter(tasks.iter().map(|&task| self.orderings.enrol(task)));
            for first in 0..count {
                for second in first + 1..count {
                    [
                        before[first * count + second],
                        before[second * count + first],
                    ] = self.order(ids[first], ids[second]);
                }
            }
        } else {
            let may_vanish = |task: &Task| {
                self.lower(task.duration) == 0 && task.present != task.duration.at_least(1)
            };
            // A profile cannot keep a task that takes no time out of the inside of another.
            if tasks.iter().any(may_vanish) {
                self.post(Post::Apart {
                    axes: vec![tasks.clone()],
                    setups: None,
                });
            }
            let one = View::constant(1);
            self.put_off_pairs(&tasks);
            self.post(Post::Cumulative(Cumulative {
                tasks: tasks.clone(),
                demands: vec![one; count],
                capacity: one,
            }));
        }
        let machine = Machine {
            tasks,
            before: ordered.then(|| before.into()),
        };
        if count > 2 {
            self.post(Post::Machine(machine.clone()));
        }
        self.out.machines.push(machine);
    }

    fn setup_machine(&mut self, SetupMachine { tasks, setups }: &SetupMachine) {
        let ordered = self.affords_pairs(tasks)
            && tasks.len().pow(2) as i128 <= self.pace.most_value_literals;
        if !setups.allows_batches {
            self.disjunctive(tasks);
        }
        if !ordered {
            let (axes, setups) = (vec![tasks.clone()], Some(setups.clone()));
            return self.post(Post::Apart { axes, setups });
        }
        for (first, second) in (0..tasks.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (a, b) = (tasks[first], tasks[second]);
            let may_batch = setups.may_batch(first, second);
            // Two tasks that take no time may be in one order here, and in the other elsewhere.
            let ways = if may_batch || self.lower(a.duration) + self.lower(b.duration) == 0 {
                let together = if may_batch {
                    self.new_boolean()
                } else {
                    Literal::FALSE
                };
                for (x, y) in [(a.start, b.start), (a.duration, b.duration)] {
                    self.sum(together, &[(1, x), (-1, y)], Relation::Equal, 0);
                }
                let ways = [self.new_boolean(), self.new_boolean()];
                self.clause([!a.present, !b.present, ways[0], ways[1], together]);
                ways
            } else {
                let ids = [a, b].map(|task| self.orderings.enrol(task));
                self.order(ids[0], ids[1])
            };
            self.set_up_if(ways[0], a, *setups.between(first, second), b);
            self.set_up_if(ways[1], b, *setups.between(second, first), a);
        }
    }

    /// Each limit is a shared resource, on which an event holds its amount from its time on. So that no
    /// demand is negative, each event also holds what it may take, at all times (Simonis and Cornelissens).
    fn reservoir(&mut self, reservoir: &Reservoir) {
        let times = || reservoir.events.iter().map(|event| event.start);
        let first = times().map(|time| self.lower(time)).min().unwrap_or(0);
        let span = times()
            .map(|time| self.upper(time) - first + 1)
            .fold(1, i128::max);
        for (amounts, mut room) in reservoir.sides(|amount| self.upper(amount)) {
            let mut uses = Vec::new();
            for (&Task { start, present, .. }, amount) in reservoir.events.iter().zip(amounts) {
                let reserve = (-self.lower(amount)).max(0);
                let task = |start, present| Task {
                    start,
                    duration: View::constant(span),
                    present,
                };
                uses.extend([
                    (task(start + -span, Literal::TRUE), View::constant(reserve)),
                    (task(start, !present), View::constant(reserve)),
                    (task(start, present), amount + reserve),
                ]);
                room += reserve;
            }
            uses.retain(|(task, demand)| {
                self.truth(task.present) != Some(false) && self.upper(*demand) > 0
            });
            let (tasks, demands) = uses.into_iter().unzip();
            self.post(Post::Cumulative(Cumulative {
                tasks,
                demands,
                capacity: View::constant(room),
            }));
        }
    }

    /// Prepares for ordering some of the tasks during the search, when no wider number may appear.
    pub(super) fn put_off_pairs(&mut self, tasks: &[Task]) {
        self.out.lacks_pairs = true;
        for &task in tasks {
            self.end_of(task);
        }
    }

    fn cumulative(&mut self, resource: &Cumulative) {
        let used = |&(task, demand): &(Task, View)| {
            self.truth(task.present) != Some(false)
                && self.upper(task.duration) > 0
                && self.upper(demand) > 0
        };
        let all = resource
            .tasks
            .iter()
            .copied()
            .zip(resource.demands.iter().copied());
        let (tasks, demands): (Vec<Task>, Vec<View>) = all.filter(used).unzip();
        if tasks.len() <= LARGEST_ORDERED_MACHINE && self.orderings.pairs() <= MOST_FIRST_PAIRS {
            let mut lasting: Vec<(usize, i128)> = Vec::new();
            for (&task, &demand) in tasks.iter().zip(&demands) {
                if self.lower(task.duration) > 0 {
                    let (id, demand) = (self.orderings.enrol(task), self.lower(demand));
                    for &(other, other_demand) in &lasting {
                        if demand + other_demand > self.upper(resource.capacity) {
                            self.order(id, other);
                        }
                    }
                    lasting.push((id, demand));
                }
            }
        } else {
            self.put_off_pairs(&tasks);
        }
        self.share(Cumulative {
            tasks,
            demands,
            capacity: resource.capacity,
        });
    }

    /// Posts time-tabling, and energy where its sums fit the widest word.
    pub(super) fn share(&mut self, resource: Cumulative) {
        let size = |view: View| self.upper(view).max(-self.lower(view));
        let times = resource
            .tasks
            .iter()
            .map(|task| size(task.start) + size(task.duration));
        let amounts = resource
            .demands
            .iter()
            .chain([&resource.capacity])
            .map(|&view| size(view));
        let area = times
            .max()
            .unwrap_or(0)
            .saturating_mul(amounts.fold(0, i128::saturating_add));
        if resource.tasks.len() > 2 && area < INFINITY {
            self.post(Post::Energy(resource.clone()));
        }
        self.post(Post::Cumulative(resource));
    }
}
