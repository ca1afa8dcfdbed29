//! Machines and shared resources.
//!
//! Tasks that cannot overlap get an ordering literal while the pairs are few. Otherwise
//! time-tabling keeps them apart, and the pairs that meet in conflicts get literals later.

use super::{Encoder, Machine, Post};
use crate::model::{Constraint, Cumulative, INFINITY, Literal, Model, Task, View};
use crate::tuning::{LARGEST_ORDERED_MACHINE, MOST_FIRST_PAIRS};

/// The size up to which the model's machines can all afford their pairs.
pub(super) fn largest_ordered_machine(model: &Model) -> usize {
    let size = |(constraint, _): &(Constraint, _)| match constraint {
        Constraint::Disjunctive(machine) => Some(machine.tasks.len()),
        _ => None,
    };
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
    pub(super) fn disjunctive(&mut self, tasks: &[Task]) {
        let tasks: Vec<Task> = tasks
            .iter()
            .copied()
            .filter(|task| self.truth(task.present) != Some(false))
            .collect();
        let count = tasks.len();
        let ordered =
            count <= self.largest_ordered_machine && self.orderings.pairs() <= MOST_FIRST_PAIRS;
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
            if tasks.iter().any(may_vanish) {
                self.post(Post::Instants(tasks.clone()));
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

    /// Prepares for ordering some of the tasks during the search, when no wider number may appear.
    pub(super) fn put_off_pairs(&mut self, tasks: &[Task]) {
        self.out.lacks_pairs = true;
        for &task in tasks {
            self.end_of(task);
        }
    }

    pub(super) fn cumulative(&mut self, resource: &Cumulative) {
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
