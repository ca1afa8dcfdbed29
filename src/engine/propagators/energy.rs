//! Energy: in any window of time, the work that the tasks must do there fits what the resource
//! offers. That finds overloads, and moves a task that would cause one, as edge-finding does.
//!
//! For each deadline, one sweep finds the window that leaves the least room, and only that is
//! looked at in full.

use num_traits::ConstZero;

use super::{Interval, subscribe_to_uses, uses_of};
use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Term, Word};
use crate::model::Cumulative;
use crate::tuning::LONGEST_ENERGY_REST;

/// A task that may be present, as one direction of time sees it, with its least duration and demand.
#[derive(Clone, Copy)]
struct Load<W> {
    task: usize,
    start: Term<W>,
    earliest: W,
    latest: W,
    length: W,
    demand: W,
    is_present: bool,
}

impl<W: Word> Load<W> {
    /// How long it runs within a window if it starts at `start`.
    fn overlap_from(&self, start: W, (from, to): (W, W)) -> W {
        ((start + self.length).min(to) - start.max(from)).max(W::ZERO)
    }

    fn least_overlap(&self, window: (W, W)) -> W {
        self.overlap_from(self.earliest, window)
            .min(self.overlap_from(self.latest, window))
    }

    fn work(&self, time: W) -> W::Sum {
        self.demand.to_sum() * time.to_sum()
    }

    fn sure_work(&self, window: (W, W)) -> W::Sum {
        match self.is_present {
            true => self.work(self.least_overlap(window)),
            false => W::Sum::ZERO,
        }
    }
}

/// Redundant reasoning on a shared resource.
pub struct Energy<W> {
    tasks: Vec<(Interval<W>, Term<W>)>,
    capacity: Term<W>,
    /// By falling earliest start.
    loads: Vec<Load<W>>,
    deadlines: Vec<W>,
    /// It pays where it finds conflicts, and rests between runs for this many times their cost.
    rest: u64,
    rests_until: u64,
}

impl<W: Word> Energy<W> {
    pub fn new(resource: &Cumulative) -> Self {
        Self {
            tasks: uses_of(resource),
            capacity: resource.capacity.into(),
            loads: Vec::new(),
            deadlines: Vec::new(),
            rest: 0,
            rests_until: 0,
        }
    }

    fn read_loads(&mut self, direction: usize, domains: &Domains<W>) {
        self.loads.clear();
        for (index, &(task, demand)) in self.tasks.iter().enumerate() {
            let (length, demand) = (domains.min(task.duration), domains.min(demand));
            let start = task.start_in(direction, length);
            if length.min(demand) > W::ZERO && !domains.is_false(task.present) {
                self.loads.push(Load {
                    task: index,
                    start,
                    earliest: domains.min(start),
                    latest: domains.max(start),
                    length,
                    demand,
                    is_present: domains.is_true(task.present),
                });
            }
        }
        self.loads.sort_unstable_by_key(|load| -load.earliest);
        self.deadlines.clear();
        self.deadlines
            .extend(self.loads.iter().map(|load| load.latest + load.length));
        self.deadlines.sort_unstable();
        self.deadlines.dedup();
    }

    fn sweep(&mut self, direction: usize, domains: &mut Domains<W>) -> Outcome {
        self.read_loads(direction, domains);
        let capacity = domains.max(self.capacity);
        let largest = self.loads.iter().map(|load| load.work(load.length)).max();
        for &to in &self.deadlines {
            let first = self.loads.partition_point(|load| load.earliest >= to);
            domains.ticks += 3 * (self.loads.len() - first) as u64;
            let mut work = W::Sum::ZERO;
            let windows = self.loads[first..].iter().map(|load| {
                work += load.sure_work((load.earliest, to));
                (
                    capacity.to_sum() * (to - load.earliest).to_sum() - work,
                    load.earliest,
                )
            });
            if let Some((_, from)) = windows.min().filter(|window| Some(window.0) < largest) {
                self.examine((from, to), capacity, domains)?;
            }
        }
        Ok(())
    }

    fn examine(
        &self,
        window @ (from, to): (W, W),
        capacity: W,
        domains: &mut Domains<W>,
    ) -> Outcome {
        domains.ticks += 8 * self.loads.len() as u64;
        let offered = capacity.to_sum() * (to - from).to_sum();
        let room = self
            .loads
            .iter()
            .fold(offered, |room, load| room - load.sure_work(window));
        if room < W::Sum::ZERO {
            return domains.fail(self.causes(window, capacity, None, !room));
        }
        for load in &self.loads {
            let room = room + load.sure_work(window);
            if load.work(load.overlap_from(load.earliest, window)) <= room {
                continue;
            }
            let too_long = W::from_sum(room / load.demand.to_sum()) + W::ONE;
            let [lasts, demands, present, reaches, stays] = self.premises(load, window, too_long);
            let (lit, premise) = match load.is_present {
                true => (!stays, present),
                false => (!present, stays),
            };
            if domains.is_true(premise) && !domains.is_true(lit) {
                let excess = !(room - load.work(too_long));
                let causes = self.causes(window, capacity, Some(load.task), excess);
                domains.imply(
                    lit,
                    causes.into_iter().chain([lasts, demands, reaches, premise]),
                )?;
            }
        }
        Ok(())
    }

    /// What makes a task run within a window for `time`.
    fn premises(&self, load: &Load<W>, (from, to): (W, W), time: W) -> [Lit<W>; 5] {
        let (task, demand) = self.tasks[load.task];
        [
            task.duration.at_least(load.length),
            demand.at_least(load.demand),
            task.present,
            load.start.at_least(from + time - load.length),
            load.start.at_most(to - time),
        ]
    }

    /// Why the tasks but `spared` do their sure work in a window, less `excess`.
    fn causes(
        &self,
        window: (W, W),
        capacity: W,
        spared: Option<usize>,
        mut excess: W::Sum,
    ) -> Vec<Lit<W>> {
        let mut causes = vec![self.capacity.at_most(capacity)];
        for load in self.loads.iter().filter(|load| Some(load.task) != spared) {
            match load.sure_work(window) {
                work if work <= excess => excess -= work,
                _ => causes.extend(self.premises(load, window, load.least_overlap(window))),
            }
        }
        causes
    }
}

impl<W: Word> Propagator<W> for Energy<W> {
    fn cost(&self) -> Cost {
        Cost::Optional
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscribe_to_uses(&self.tasks, self.capacity, subscriptions);
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        let began = domains.ticks;
        if began < self.rests_until && domains.level() > 0 {
            return Ok(());
        }
        let outcome = (0..2).try_for_each(|direction| self.sweep(direction, domains));
        self.rest = match outcome {
            Ok(()) => (self.rest + self.rest / 4 + 1).min(LONGEST_ENERGY_REST),
            Err(_) => self.rest / 2,
        };
        self.rests_until = domains.ticks + self.rest * (domains.ticks - began);
        outcome
    }
}
