//! A greedy schedule, task by task in order of time, for a first solution where the annotation is
//! missing or does not choose among optional tasks.

use crate::engine::core::{Domains, Lit, Term, Word};
use crate::model::Task;

/// Places the task that can start first. Of optional ones, it admits that which could end first.
pub fn dispatch<W: Word>(
    resources: &[(&[Task], bool)],
    domains: &mut Domains<W>,
) -> Option<Lit<W>> {
    let mut best: Option<((W, W), Lit<W>)> = None;
    for &(tasks, is_machine) in resources {
        domains.ticks += 4 * tasks.len() as u64;
        let parts = |task: &Task| {
            (
                Term::from(task.start),
                domains.min(task.duration.into()),
                Lit::from(task.present),
            )
        };
        // Nothing delays an optional task's start until it is present, so look at the machine.
        let (mut free_from, mut queued) = (W::min_value(), W::ZERO);
        for (start, length, _) in tasks
            .iter()
            .map(parts)
            .filter(|task| is_machine && domains.is_true(task.2))
        {
            match domains.is_fixed(start.var) {
                true => free_from = free_from.max(domains.min(start) + length),
                false => queued += length,
            }
        }
        for (start, length, present) in tasks.iter().map(parts) {
            let earliest = domains.min(start);
            let option = if domains.is_open(present) {
                (
                    (earliest, earliest.max(free_from) + queued + length),
                    present,
                )
            } else if domains.is_true(present) && !domains.is_fixed(start.var) {
                ((earliest, W::min_value()), start.at_most(earliest))
            } else {
                continue;
            };
            if best.is_none_or(|best| option.0 < best.0) {
                best = Some(option);
            }
        }
    }
    best.map(|best| best.1)
}
