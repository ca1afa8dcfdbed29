//! Time-tabling: the parts that tasks cover wherever they start form a profile, and no task may run
//! where the profile leaves it too little. A task counts with its least duration and demand.

use super::{Clashes, Interval, subscribe_to_uses, uses_of};
use crate::engine::core::{
    Cost, Domains, Lit, Outcome, Past, Propagator, Row, Subscriptions, Term, Word,
};
use crate::engine::encode::Clash;
use crate::model::{Cumulative, Var};

/// The profile has this height from `from` up to, but not including, `to`.
#[derive(Clone, Copy)]
struct Step<W> {
    from: W,
    to: W,
    height: W,
}

/// An inference, kept until it may have to be explained: the window is too full for the task.
#[derive(Clone, Copy)]
struct Inference<W> {
    position: usize,
    /// `None` when the profile alone raised the capacity.
    task: Option<usize>,
    from: W,
    to: W,
    /// The task's part in it, apart from its demand.
    premises: [Lit<W>; 3],
}

/// A shared resource.
pub struct TimeTable<W> {
    tasks: Vec<(Interval<W>, Term<W>)>,
    capacity: Term<W>,
    changes: Vec<(W, W)>,
    profile: Vec<Step<W>>,
    /// By task, the part that it adds to the profile.
    parts: Vec<(W, W)>,
    inferences: Vec<Inference<W>>,
    covering: Vec<(W, usize)>,
    clashes: Option<Clashes>,
}

impl<W: Word> TimeTable<W> {
    pub fn new(resource: &Cumulative, clashes: Option<Clashes>) -> Self {
        Self {
            tasks: uses_of(resource),
            capacity: resource.capacity.into(),
            changes: Vec::new(),
            profile: Vec::new(),
            parts: vec![(W::ZERO, W::ZERO); resource.tasks.len()],
            inferences: Vec::new(),
            covering: Vec::new(),
            clashes,
        }
    }

    fn build_profile(&mut self, domains: &Domains<W>) {
        self.changes.clear();
        for (&(task, demand), part) in self.tasks.iter().zip(&mut self.parts) {
            let (from, to) = (
                domains.max(task.start),
                domains.min(task.start) + domains.min(task.duration),
            );
            *part = (to, to);
            if from < to && domains.is_true(task.present) {
                *part = (from, to);
                self.changes
                    .extend([(from, domains.min(demand)), (to, -domains.min(demand))]);
            }
        }
        self.changes.sort_unstable_by_key(|change| change.0);
        self.profile.clear();
        let mut height = W::ZERO;
        for pair in self.changes.windows(2) {
            height += pair[0].1;
            if pair[0].0 < pair[1].0 && height > W::ZERO {
                self.profile.push(Step {
                    from: pair[0].0,
                    to: pair[1].0,
                    height,
                });
            }
        }
    }

    /// Reports `task` and the highest covering one, or else the two highest, if they can never overlap.
    fn report_clash(&self, task: Option<usize>, past: Past<W>) {
        let Some(clashes) = &self.clashes else {
            return;
        };
        let highest = self.covering.iter().rev().map(|covering| covering.1);
        let mut pair = task
            .into_iter()
            .chain(highest)
            .map(|index| self.tasks[index]);
        let least = |term: Term<W>| term.offset - past.root_upper(-term.var);
        if let (Some(a), Some(b)) = (pair.next(), pair.next())
            && least(a.0.duration).min(least(b.0.duration)) > W::ZERO
            && least(a.1) + least(b.1) > -least(-self.capacity)
        {
            clashes.report(Clash::Tasks([a.0.wide(), b.0.wide()]));
        }
    }

    fn infer(
        &mut self,
        lit: Lit<W>,
        task: Option<usize>,
        (from, to): (W, W),
        premises: [Lit<W>; 3],
        domains: &mut Domains<W>,
    ) -> Outcome {
        if domains.is_true(lit) {
            return Ok(());
        }
        let position = domains.trail().len();
        while self
            .inferences
            .last()
            .is_some_and(|undone| undone.position >= position)
        {
            self.inferences.pop();
        }
        self.inferences.push(Inference {
            position,
            task,
            from,
            to,
            premises,
        });
        domains.set(lit, domains.lazily(self.inferences.len() - 1))
    }

    /// Moves a task's start off the steps higher than `room`, or makes it absent if it cannot move.
    fn fit(&mut self, index: usize, room: W, domains: &mut Domains<W>) -> Outcome {
        let Interval {
            start,
            duration,
            present,
        } = self.tasks[index].0;
        let length = domains.min(duration);
        let lasts = duration.at_least(length);
        let own = self.parts[index];
        let blocks =
            |step: Step<W>| step.height > room && !(own.0 <= step.from && step.to <= own.1);
        let (mut earliest, mut latest) = (domains.min(start), domains.max(start));
        let mut next = self.profile.partition_point(|step| step.to <= earliest);
        while let Some(&step) = self
            .profile
            .get(next)
            .filter(|step| step.from < earliest + length)
        {
            next += 1;
            if !blocks(step) {
                continue;
            }
            let from = (step.to.min(earliest + length) - W::ONE).min(latest.max(step.from));
            let reaches = start.at_least(from - length + W::ONE);
            if latest < step.to {
                let window = (from, from.max(latest) + W::ONE);
                let premises = [lasts, reaches, start.at_most(window.1 - W::ONE)];
                return self.infer(!present, Some(index), window, premises, domains);
            } else if domains.is_true(present) {
                self.infer(
                    start.at_least(step.to),
                    Some(index),
                    (from, step.to),
                    [lasts, reaches, present],
                    domains,
                )?;
                earliest = step.to;
            }
        }
        if !domains.is_true(present) {
            return Ok(());
        }
        let mut next = self
            .profile
            .partition_point(|step| step.from < latest + length);
        while next > 0 && self.profile[next - 1].to > latest {
            next -= 1;
            let step = self.profile[next];
            if blocks(step) {
                let last = step.from.max(latest);
                latest = step.from - length;
                let premises = [lasts, start.at_most(last), present];
                self.infer(
                    start.at_most(latest),
                    Some(index),
                    (step.from, last + W::ONE),
                    premises,
                    domains,
                )?;
            }
        }
        Ok(())
    }
}

impl<W: Word> Propagator<W> for TimeTable<W> {
    fn cost(&self) -> Cost {
        Cost::High
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscribe_to_uses(&self.tasks, self.capacity, subscriptions);
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        self.build_profile(domains);
        domains.ticks += 6 * (self.tasks.len() + self.changes.len()) as u64;
        let mut peak = W::ZERO;
        if let Some(&step) = self.profile.iter().max_by_key(|step| step.height) {
            peak = step.height;
            let middle = step.from + ((step.to - step.from) >> 1);
            let needed = peak.min(domains.max(self.capacity) + W::ONE);
            self.infer(
                self.capacity.at_least(needed),
                None,
                (middle, middle + W::ONE),
                [Lit::TRUE; 3],
                domains,
            )?;
        }
        let capacity = domains.max(self.capacity);
        for index in 0..self.tasks.len() {
            let (task, demand) = self.tasks[index];
            let room = capacity - domains.min(demand);
            let is_placed =
                self.parts[index].0 < self.parts[index].1 && domains.is_fixed(task.start.var);
            if peak <= room
                || is_placed
                || domains.min(task.duration) <= W::ZERO
                || domains.is_false(task.present)
            {
                continue;
            }
            if room < W::ZERO {
                let causes = [
                    task.duration.at_least(W::ONE),
                    demand.at_least(capacity + W::ONE),
                    self.capacity.at_most(capacity),
                ];
                domains.imply(!task.present, causes)?;
            } else {
                self.fit(index, room, domains)?;
            }
        }
        Ok(())
    }

    /// A task that was pushed starts after the first end among some that fill the resource. That is one
    /// precedence, for as long as it starts before the others end.
    fn row(&self, tag: u32, domains: &Domains<W>) -> Option<Row<W>> {
        let Inference {
            position,
            task,
            from,
            to,
            premises,
        } = self.inferences[tag as usize];
        let (own, demand) = self.tasks[task?];
        let moved = domains.trail()[position].var;
        let direction = [-own.start.var, own.start.var]
            .iter()
            .position(|&side| side == moved)?;
        let from = [from, -to][direction];
        let stretch = |task: Interval<W>| {
            let length = domains.min(task.duration);
            (task.start_in(direction, length), length)
        };
        let mut covering = Vec::from_iter(self.tasks.iter().enumerate().filter_map(
            |(index, &(other, demand))| {
                let (start, length) = stretch(other);
                let is_there = domains.is_true(other.present) && domains.max(start) <= from;
                (Some(index) != task && is_there && domains.min(start) + length > from)
                    .then(|| (domains.min(start) + length, other, demand))
            },
        ));
        covering.sort_unstable_by_key(|other| -other.0);
        let mut room = domains.max(self.capacity) - domains.min(demand);
        let count = 1 + covering.iter().position(|other| {
            room -= domains.min(other.2);
            room < W::ZERO
        })?;
        let (start, length) = stretch(own);
        let (first, first_length) = stretch(covering[count - 1].1);
        let bound = start.offset - first.offset - first_length;
        let mut row = Row::new(own.present, [(1, first.var), (1, -start.var)], bound.wide());
        let lasting = [
            own.duration.at_least(length),
            start.at_least(from - length + W::ONE),
        ];
        row.conditions.extend(lasting.into_iter().chain(premises));
        row.conditions.extend([
            domains.current(-demand.var),
            domains.current(self.capacity.var),
        ]);
        let cap = count.checked_sub(2).map(|before| covering[before].0);
        for (place, &(_, other, demand)) in covering[..count].iter().enumerate() {
            let (start, length) = stretch(other);
            let holding = [
                other.present,
                other.duration.at_least(length),
                domains.current(-demand.var),
            ];
            let end = cap.filter(|_| place + 1 < count).unwrap_or(from + W::ONE);
            row.conditions.extend(
                holding
                    .into_iter()
                    .chain([start.at_most(from), start.at_least(end - length)]),
            );
        }
        row.conditions
            .extend(cap.map(|cap| start.at_most(cap - W::ONE)));
        Some(row).filter(|_| first.var.var() != start.var.var() && first.var.var() != Var::ZERO)
    }

    fn explain(&mut self, tag: u32, lit: Lit<W>, past: Past<W>, causes: &mut Vec<Lit<W>>) {
        let Inference {
            task,
            from,
            to,
            premises,
            ..
        } = self.inferences[tag as usize];
        let least = |term: Term<W>| term.offset - past.upper(-term.var);
        let most = |term: Term<W>| term.offset + past.upper(term.var);
        // The height beyond what is needed, once the covering tasks are added.
        let mut excess = match task {
            None => lit.bound - self.capacity.offset,
            Some(index) => {
                let demand = self.tasks[index].1;
                causes.extend(premises);
                causes.extend([
                    demand.at_least(least(demand)),
                    self.capacity.at_most(most(self.capacity)),
                ]);
                least(demand) - most(self.capacity) - W::ONE
            }
        };
        self.covering.clear();
        for (index, &(other, demand)) in self.tasks.iter().enumerate() {
            if Some(index) != task
                && most(other.start) <= from
                && least(other.start) + least(other.duration) >= to
                && past.is_true(other.present)
            {
                excess += least(demand);
                self.covering.push((least(demand), index));
            }
        }
        self.covering.sort_unstable();
        self.report_clash(task, past);
        for &(height, index) in &self.covering {
            if height <= excess {
                excess -= height;
                continue;
            }
            let (other, demand) = self.tasks[index];
            let length = least(other.duration);
            causes.extend([other.start.at_most(from), other.start.at_least(to - length)]);
            let rest = [
                other.duration.at_least(length),
                demand.at_least(height),
                other.present,
            ];
            causes.extend(
                rest.into_iter()
                    .filter(|cause| past.root_upper(cause.var) > cause.bound),
            );
        }
    }
}
