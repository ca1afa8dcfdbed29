//! Finds a span of time in which a resource must do more work than it has room for.

use std::fmt::Write;

use crate::model::{Constraint, Model, Origin, Stop, Task, View};
use crate::names::Names;

/// Windows and amounts beyond this are as good as unbounded, and their products could overflow.
const LARGEST: i128 = 1 << 50;

/// A task that is sure to take place, with the least that it takes.
struct Job {
    start: View,
    earliest: i128,
    latest: i128,
    duration: i128,
    demand: i128,
}

impl Job {
    /// How long it runs between two times, wherever it starts.
    fn within(&self, from: i128, to: i128) -> i128 {
        let most = self.duration.min(to - from);
        most.min(self.earliest + self.duration - from)
            .min(to - self.latest)
            .max(0)
    }
}

/// The account of an overload, given the earliest and latest value of each variable.
pub fn find(model: &Model, windows: &[(i128, i128)], names: &Names, stop: &Stop) -> Option<String> {
    let window = |view: View| {
        let (lower, upper) = windows[view.var.var().index()];
        let (lower, upper) = if view.var.is_negated() {
            (-upper, -lower)
        } else {
            (lower, upper)
        };
        (lower + view.offset, upper + view.offset)
    };
    let job = |(task, demand): (&Task, View)| {
        let ((earliest, latest), duration, demand) = (
            window(task.start),
            window(task.duration).0,
            window(demand).0,
        );
        let is_small = [earliest, latest, duration, demand]
            .iter()
            .all(|number| number.abs() < LARGEST);
        let is_present = window(task.present.var.into()).1 <= task.present.bound;
        (is_small && is_present && duration > 0 && demand > 0).then_some(Job {
            start: task.start,
            earliest,
            latest,
            duration,
            demand,
        })
    };
    let one = View::constant(1);
    model.constraints.iter().find_map(|(constraint, origin)| {
        let (jobs, capacity, kind): (Vec<_>, _, _) = match constraint {
            Constraint::Disjunctive(machine) => (
                machine
                    .tasks
                    .iter()
                    .filter_map(|task| job((task, one)))
                    .collect(),
                1,
                "machine",
            ),
            Constraint::Cumulative(pool) => {
                let uses = pool.tasks.iter().zip(pool.demands.iter().copied());
                (
                    uses.filter_map(job).collect(),
                    window(pool.capacity).1,
                    "resource",
                )
            }
            _ => return None,
        };
        let span = worst_span(
            &jobs,
            Some(capacity).filter(|&capacity| capacity < LARGEST)?,
            stop,
        )?;
        let name = match *origin {
            Origin::Constraint(call) => names.resource(&[call as usize], kind),
            _ => None,
        };
        let name = name.map_or(format!("the {kind}"), |name| format!("\"{name}\""));
        Some(describe(&name, &jobs, capacity, span, names))
    })
}

/// The overloaded span that is easiest to see: with whole tasks if possible, and then with few.
fn worst_span(jobs: &[Job], capacity: i128, stop: &Stop) -> Option<(i128, i128)> {
    let times = |shift: i128| {
        let ends = |job: &Job| [job.earliest, job.latest].map(|time| time + shift * job.duration);
        std::collections::BTreeSet::from_iter(jobs.iter().flat_map(ends))
    };
    let (starts, ends) = (times(0), times(1));
    let spans = starts
        .iter()
        .flat_map(|&from| ends.range(from + 1..).map(move |&to| (from, to)));
    let overloads = spans
        .take_while(|_| !stop.is_requested())
        .filter_map(|(from, to)| {
            let (mut work, mut count, mut is_cut) = (0, 0, false);
            for job in jobs {
                let time = job.within(from, to);
                work += time * job.demand;
                count += usize::from(time > 0);
                is_cut |= 0 < time && time < job.duration;
            }
            let excess = work - capacity * (to - from);
            (excess > 0).then_some(((is_cut, count, -excess), (from, to)))
        });
    overloads.min().map(|(_, span)| span)
}

fn describe(
    resource: &str,
    jobs: &[Job],
    capacity: i128,
    (from, to): (i128, i128),
    names: &Names,
) -> String {
    let work: i128 = jobs
        .iter()
        .map(|job| job.within(from, to) * job.demand)
        .sum();
    let room = match capacity {
        1 => (to - from).to_string(),
        _ => format!("{capacity} x {} = {}", to - from, capacity * (to - from)),
    };
    let mut text = format!(
        "between {from} and {to}, {resource} must do {work} units of work, and has room for {room}:\n"
    );
    let label = |job: &Job| names.variable(job.start.var.var()).unwrap_or("a task");
    let involved = Vec::from_iter(jobs.iter().filter(|job| job.within(from, to) > 0));
    let width = involved
        .iter()
        .map(|job| label(job).chars().count())
        .max()
        .unwrap_or(0);
    for job in involved {
        let mut share = job.within(from, to).to_string();
        if capacity != 1 || job.demand != 1 {
            share = format!("{} x {share}", job.demand);
        }
        let (earliest, last_end) = (job.earliest, job.latest + job.duration);
        let _ = writeln!(
            text,
            "  {:width$}   {share}, as it takes {} between {earliest} and {last_end}",
            label(job),
            job.duration
        );
    }
    text
}
