//! Keeps a task that takes no time out of the inside of the others, on a machine without ordering literals.

use super::Interval;
use crate::engine::core::{Cost, Domains, Outcome, Propagator, Subscriptions, Word};
use crate::model::Task;

pub struct Instants<W>(Vec<Interval<W>>);

impl<W: Word> Instants<W> {
    pub fn new(tasks: &[Task]) -> Self {
        Self(tasks.iter().map(Interval::from).collect())
    }
}

impl<W: Word> Propagator<W> for Instants<W> {
    fn cost(&self) -> Cost {
        Cost::High
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        self.0.iter().for_each(|task| task.subscribe(subscriptions));
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += 6 * self.0.len() as u64;
        let present = Vec::from_iter(self.0.iter().filter(|task| domains.is_true(task.present)));
        let part = |&task: &&'_ Interval<W>| {
            let (from, length) = (domains.max(task.start), domains.min(task.duration));
            let to = domains.min(task.start) + length;
            (from < to).then_some((from, to, length, *task))
        };
        let mut parts = Vec::from_iter(present.iter().filter_map(part));
        parts.sort_unstable_by_key(|part| part.0);
        for task in present {
            let start = domains.min(task.start);
            let before = parts.partition_point(|part| part.0 < start).checked_sub(1);
            if let Some((from, to, length, other)) = before.map(|before| parts[before])
                && start < to
            {
                let covers = [other.start.at_most(from), other.start.at_least(to - length)];
                let rest = [other.present, other.duration.at_least(length), task.present];
                let causes = covers
                    .into_iter()
                    .chain(rest)
                    .chain([task.start.at_least(from + W::ONE)]);
                domains.imply(task.start.at_least(to), causes)?;
            }
        }
        Ok(())
    }
}
