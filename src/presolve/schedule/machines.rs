//! Makes machines of disjunctions: tasks that nearly all meet each other form one, with set-ups for what
//! their gaps do not have in common. A disjunction that is left over is a machine of two.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::disjunctions::{Disjunction, PairedTask};
use super::no_overlap_2d::interval;
use super::timeline::Timeline;
use crate::model::schedule::{Amount, Interval, Machine, Moment, ORIGIN, Point, TimeId};
use crate::model::{Origin, Partition, Schedule, Setups};

/// Set-ups take room for every pair of tasks.
const LARGEST_WITH_SETUPS: usize = 1_000;

/// Of the pairs on a machine that could overlap, at least this share must have a disjunction.
const LEAST_DENSITY: f64 = 0.75;

/// Above this share, the few pairs without one are taken to keep apart as well.
const FULL_DENSITY: f64 = 0.95;

pub fn assemble(timeline: &Timeline, disjunctions: &[Disjunction], schedule: &mut Schedule) {
    if disjunctions.is_empty() || are_interleaved(disjunctions) {
        return schedule.machines.extend(disjunctions.iter().map(of_two));
    }
    let mut jobs = Partition::new(timeline.count());
    for lag in &schedule.lags {
        if let (Point::Time(from), Point::Time(to)) = (lag.from, lag.to)
            && from != ORIGIN
        {
            jobs.unite(from as usize, to as usize);
        }
    }
    let (hosted, implied) = absorb_hosts(disjunctions, &mut schedule.machines);
    let all: Vec<&Disjunction> = disjunctions.iter().chain(&implied).collect();
    let mut builder = Builder {
        is_used: vec![false; all.len()],
        disjunctions: &all,
        jobs,
        timeline,
        machines: &mut schedule.machines,
    };
    // Hosts that overlap may be one machine. If not, each stands alone.
    builder.build_from_components();
    for group in &hosted {
        builder.build(group);
    }
    builder.build_from_components();
    let left = all.iter().zip(builder.is_used).filter(|entry| !entry.1);
    schedule.machines.extend(left.map(|entry| of_two(entry.0)));
}

/// Whether the same tasks meet again and again, as no-wait jobs do that can pass through each other.
fn are_interleaved(disjunctions: &[Disjunction]) -> bool {
    let pairs: FxHashSet<&[PairedTask; 2]> = disjunctions
        .iter()
        .map(|disjunction| &disjunction.tasks)
        .collect();
    2 * pairs.len() <= disjunctions.len()
}

fn paired_task(interval: &Interval) -> PairedTask {
    PairedTask {
        start: interval.start.time,
        present: interval.present[..].into(),
    }
}

/// Takes out the machines whose tasks also have disjunctions, which are then set-ups or longer stays. Returns
/// the disjunctions of each, and the further disjunctions that stand for its other pairs.
fn absorb_hosts(
    disjunctions: &[Disjunction],
    machines: &mut Vec<Machine>,
) -> (Vec<Vec<usize>>, Vec<Disjunction>) {
    let mut by_task: FxHashMap<&PairedTask, Vec<usize>> = FxHashMap::default();
    for (index, disjunction) in disjunctions.iter().enumerate() {
        by_task
            .entry(&disjunction.tasks[0])
            .or_default()
            .push(index);
    }
    // Presolve's machine knows only the least duration of such a task, and has left all its pairs stated.
    let sides = disjunctions.iter().flat_map(|disjunction| {
        [0, 1].map(|side| {
            (
                disjunction.tasks[side].start,
                disjunction.tails[side],
                &disjunction.gaps[side],
            )
        })
    });
    let varying: FxHashSet<TimeId> = sides
        .filter(|side| side.0 != side.1 || side.2.fixed().is_none())
        .map(|side| side.0)
        .collect();
    let (mut hosted, mut implied) = (Vec::new(), Vec::new());
    machines.retain(|machine| {
        let tasks: IndexSet<PairedTask, FxBuildHasher> =
            machine.intervals.iter().map(paired_task).collect();
        let mut group: Vec<usize> = (tasks.iter().filter_map(|task| by_task.get(task)).flatten())
            .copied()
            .filter(|&index| tasks.contains(&disjunctions[index].tasks[1]))
            .collect();
        let count = machine.intervals.len();
        let is_loose = |place: usize| {
            machine.origin == Origin::Derived
                && varying.contains(&machine.intervals[place].start.time)
        };
        let has_loose = (0..count).any(is_loose);
        let is_host = 2 * group.len() >= count || has_loose;
        if tasks.len() < count
            || count > LARGEST_WITH_SETUPS
            || !is_host
            || machine.setups.is_some()
        {
            return true;
        }
        let ends = |&index: &usize| {
            disjunctions[index]
                .tasks
                .each_ref()
                .map(|task| tasks.get_index_of(task))
        };
        let met: FxHashSet<_> = group
            .iter()
            .map(ends)
            .flat_map(|[a, b]| [(a, b), (b, a)])
            .collect();
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            // On such a machine, a presence may also stand with the wrong one of two tasks.
            let is_sure = |place: usize| {
                !has_loose || !is_loose(place) && machine.intervals[place].present.is_empty()
            };
            if !met.contains(&(Some(a), Some(b))) && is_sure(a) && is_sure(b) {
                let [first, second] = [a, b].map(|place| &machine.intervals[place]);
                group.push(disjunctions.len() + implied.len());
                implied.push(Disjunction {
                    tasks: [first, second].map(paired_task),
                    tails: [first.end.time, second.end.time],
                    gaps: [(first, second), (second, first)]
                        .map(|(a, b)| a.end.shift.minus(&b.start.shift)),
                    origin: Origin::Derived,
                });
            }
        }
        hosted.push(group);
        false
    });
    (hosted, implied)
}

struct Builder<'a> {
    timeline: &'a Timeline<'a>,
    disjunctions: &'a [&'a Disjunction],
    is_used: Vec<bool>,
    /// The times that lags connect.
    jobs: Partition,
    machines: &'a mut Vec<Machine>,
}

/// By ordered pair of a machine's tasks, the disjunction that says how far apart they are, and the side
/// of it that the first is on.
type Meetings = Vec<Option<(usize, usize)>>;

impl Builder<'_> {
    fn build_from_components(&mut self) {
        let open: Vec<usize> = (0..self.disjunctions.len())
            .filter(|&index| !self.is_used[index])
            .collect();
        let (tasks, ends) = number_tasks(self.disjunctions, &open);
        let mut components = Partition::new(tasks.len());
        ends.iter().for_each(|&[a, b]| components.unite(a, b));
        let mut groups: IndexMap<usize, Vec<usize>, FxBuildHasher> = IndexMap::default();
        for (&index, [a, _]) in open.iter().zip(ends) {
            groups.entry(components.find(a)).or_default().push(index);
        }
        groups.values().for_each(|group| self.build(group));
    }

    /// Makes one machine of the disjunctions, if they are dense enough.
    fn build(&mut self, group: &[usize]) {
        let (tasks, ends) = number_tasks(self.disjunctions, group);
        let count = tasks.len();
        if !(3..=LARGEST_WITH_SETUPS).contains(&count)
            || group.iter().all(|&index| self.is_used[index])
        {
            return;
        }
        let mut meetings: Meetings = vec![None; count * count];
        let mut repeats = Vec::new();
        for (&index, &[a, b]) in group.iter().zip(&ends) {
            if meetings[a * count + b].is_none() {
                (meetings[a * count + b], meetings[b * count + a]) =
                    (Some((index, 0)), Some((index, 1)));
            } else if self.disjunctions[index].origin == Origin::Derived {
                repeats.push(index);
            }
        }
        let starts: Vec<TimeId> = tasks.iter().map(|task| task.start).collect();
        let is_apart: Vec<bool> = (0..count * count)
            .map(|cell| {
                meetings[cell].is_none()
                    && self.is_apart(starts[cell / count], starts[cell % count])
            })
            .collect();
        // A task that meets few of the others is a guest, tied to the machine by a side constraint.
        let density = |a: usize| {
            let row = a * count..(a + 1) * count;
            let met = meetings[row.clone()].iter().flatten().count();
            met as f64
                / is_apart[row]
                    .iter()
                    .filter(|&&is_apart| !is_apart)
                    .count()
                    .max(1) as f64
        };
        let densities: Vec<f64> = (0..count).map(density).collect();
        let is_member = |a: usize| densities[a] >= LEAST_DENSITY / 2.0;
        if (0..count).any(|a| !is_member(a)) {
            let inner = group
                .iter()
                .zip(&ends)
                .filter(|entry| entry.1.iter().all(|&a| is_member(a)));
            return self.build(&inner.map(|entry| *entry.0).collect::<Vec<_>>());
        }
        let density = densities.iter().sum::<f64>() / count as f64;
        if density < LEAST_DENSITY {
            return;
        }
        let Some(intervals) = self.intervals(&meetings, count) else {
            return;
        };
        let setup = |cell: usize| {
            let (first, second) = (&intervals[cell / count], &intervals[cell % count]);
            match meetings[cell].map(|(index, side)| (self.disjunctions[index], side)) {
                Some((disjunction, side)) if disjunction.tails[side] == first.end.time => {
                    disjunction.gaps[side]
                        .minus(&first.end.shift)
                        .plus(&second.start.shift)
                }
                // They may overlap, and only their starts are in order.
                None if !is_apart[cell] && density < FULL_DENSITY => {
                    Amount::default().minus(&first.duration().unwrap_or_default())
                }
                _ => Amount::default(),
            }
        };
        let setups: Vec<Amount> = (0..count * count).map(setup).collect();
        let used = meetings.iter().flatten().map(|meeting| meeting.0);
        used.chain(repeats)
            .for_each(|index| self.is_used[index] = true);
        self.machines.push(Machine {
            setups: setups
                .iter()
                .any(|setup| setup.fixed() != Some(0))
                .then(|| Setups {
                    families: (0..count).collect(),
                    family_count: count,
                    lengths: setups,
                    allows_batches: false,
                }),
            origin: self.disjunctions[group[0]].origin,
            intervals,
        });
    }

    /// Whether two tasks without a disjunction need none: their windows or their job order them.
    fn is_apart(&mut self, a: TimeId, b: TimeId) -> bool {
        let (first, second) = (self.timeline.window(a), self.timeline.window(b));
        first.1 <= second.0
            || second.1 <= first.0
            || self.jobs.find(a as usize) == self.jobs.find(b as usize)
    }

    /// Each task lasts for what all its gaps have in common.
    fn intervals(&self, meetings: &Meetings, count: usize) -> Option<Vec<Interval>> {
        let shifts = self
            .shifts(meetings, count)
            .unwrap_or_else(|| vec![0; count]);
        let task = |a: usize| {
            let row = meetings[a * count..][..count].iter().zip(&shifts);
            let mut sides: Vec<_> = row
                .filter_map(|(meeting, &shift)| {
                    meeting.map(|(index, side)| (self.disjunctions[index], side, shift))
                })
                .collect();
            // A stated disjunction knows of a stay that a machine of least durations does not.
            if sides.iter().any(|side| {
                side.0.origin != Origin::Derived
                    && side.0.tails[side.1] != side.0.tasks[side.1].start
            }) {
                sides.retain(|side| side.0.origin != Origin::Derived);
            }
            let mut task = interval(sides[0].0, sides[0].1);
            let end = &mut task.end.shift;
            end.constant += sides[0].2;
            for (disjunction, side, shift) in sides {
                if disjunction.tails[side] != task.end.time {
                    return None;
                }
                end.constant = end.constant.min(disjunction.gaps[side].constant + shift);
                end.terms
                    .retain(|term| disjunction.gaps[side].terms.contains(term));
            }
            task.start.shift = shifts[a].into();
            let length = task.duration().and_then(|duration| duration.fixed());
            length.is_none_or(|length| length >= 0).then_some(task)
        };
        (0..count).map(task).collect()
    }

    /// How long after its time each task starts, if that leaves no set-ups. The time may be its end.
    fn shifts(&self, meetings: &Meetings, count: usize) -> Option<Vec<i128>> {
        let gap = |a: usize, b: usize| {
            let (index, side) = meetings[a * count + b]?;
            Some(self.disjunctions[index].gaps[side].constant)
        };
        let shift = |b: usize| (1..count).find_map(|a| Some(gap(a, 0)? - gap(a, b)?));
        let shifts: Vec<i128> = (0..count).map(shift).collect::<Option<_>>()?;
        let is_even = |a: usize| {
            let mut ends = (0..count).filter_map(|b| Some(gap(a, b)? + shifts[b]));
            ends.next().is_none_or(|first| ends.all(|end| end == first))
        };
        (0..count).all(is_even).then_some(shifts)
    }
}

/// The distinct tasks of some disjunctions, and the positions among them of each disjunction's two.
fn number_tasks<'a>(
    disjunctions: &[&'a Disjunction],
    group: &[usize],
) -> (IndexSet<&'a PairedTask, FxBuildHasher>, Vec<[usize; 2]>) {
    let mut tasks = IndexSet::default();
    let ends = |&index: &usize| {
        disjunctions[index]
            .tasks
            .each_ref()
            .map(|task| tasks.insert_full(task).0)
    };
    let ends = group.iter().map(ends).collect();
    (tasks, ends)
}

fn of_two(disjunction: &Disjunction) -> Machine {
    let [mut first, mut second] = [0, 1].map(|side| interval(disjunction, side));
    // Two steps of rigid jobs start some way into them. Any shift will do that makes both last.
    if let (Some(a), Some(b)) = (first.plain_duration(), second.plain_duration())
        && a.min(b) <= 0
    {
        let shift = (b - a).div_euclid(2);
        first.end.shift.constant += shift;
        second.start = Moment {
            shift: shift.into(),
            ..second.start
        };
    }
    Machine {
        intervals: vec![first, second],
        setups: None,
        origin: disjunction.origin,
    }
}
