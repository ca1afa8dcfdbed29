//! Edge-finding: if a task and a set of tasks cannot all finish by the set's deadline, the task
//! comes after the whole set. The mirrored pass finds the tasks that come before a set.
//!
//! At the sizes that machines have, flat passes beat a balanced tree. They run for several
//! deadlines at once in vector lanes, and only a deadline with an inference is looked at alone.

use std::ops::Range;

use multiversion::multiversion;

use super::Interval;
use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Term, Word};
use crate::engine::encode::Machine;

const LANES: usize = 8;

/// A task as one direction of time sees it, with its least duration.
#[derive(Clone, Copy)]
struct Window<W> {
    release: W,
    /// Beyond all deadlines for a task that may be absent, so that it joins no set.
    deadline: W,
    length: W,
    task: u32,
}

/// A task's bounds, read once for both directions.
#[derive(Clone, Copy)]
struct Span<W> {
    release: W,
    deadline: W,
    length: W,
    /// Whether it is sure to occupy the machine.
    is_certain: bool,
}

/// Reasoning on one machine.
pub struct EdgeFinding<W> {
    tasks: Vec<Interval<W>>,
    /// The machine's ordering literals, if it has any.
    before: Vec<Lit<W>>,
    by_task: Vec<Span<W>>,
    /// By direction, sorted by release. They stay nearly sorted between calls.
    windows: [Vec<Window<W>>; 2],
    causes: Vec<Lit<W>>,
}

/// For each deadline: the work of the tasks due by it, when they can be done, and whether that
/// is too late or forces another task to wait.
#[multiversion(targets("x86_64+avx2"))]
fn screen<W: Word>(windows: &[Window<W>], deadlines: &[W; LANES]) -> [[W; LANES]; 3] {
    let never = W::narrow(-4 * W::LIMIT);
    let mask = |condition: bool| -W::narrow(condition.into());
    let (mut total, mut completion) = ([W::ZERO; LANES], [never; LANES]);
    for window in windows.iter().rev() {
        for lane in 0..LANES {
            let inside = mask(window.deadline <= deadlines[lane]);
            total[lane] += window.length & inside;
            completion[lane] =
                completion[lane].max((window.release + total[lane]) & inside | never & !inside);
        }
    }
    let (mut work, mut finish, mut alarm) = (total, [never; LANES], [W::ZERO; LANES]);
    for window in windows {
        for lane in 0..LANES {
            let inside = mask(window.deadline <= deadlines[lane]);
            let latest = finish[lane].max(window.release + work[lane]);
            let waits = mask(latest + window.length > deadlines[lane])
                & mask(window.release < completion[lane]);
            alarm[lane] = alarm[lane] | waits & !inside | mask(completion[lane] > deadlines[lane]);
            finish[lane] = latest & inside | finish[lane] & !inside;
            work[lane] -= window.length & inside;
        }
    }
    [total, completion, alarm]
}

/// The tasks of one direction, and those of them that are due by a deadline: the set.
struct Pass<'a, W> {
    tasks: &'a [Interval<W>],
    before: &'a [Lit<W>],
    windows: &'a [Window<W>],
    direction: usize,
    deadline: W,
    causes: &'a mut Vec<Lit<W>>,
}

impl<W: Word> EdgeFinding<W> {
    pub fn new(machine: &Machine) -> Self {
        let blank = |task| Window {
            release: W::ZERO,
            deadline: W::ZERO,
            length: W::ZERO,
            task,
        };
        let windows: Vec<Window<W>> = (0..machine.tasks.len() as u32).map(blank).collect();
        Self {
            tasks: machine.tasks.iter().map(Interval::from).collect(),
            before: machine
                .before
                .iter()
                .flat_map(|before| before.iter())
                .map(|&literal| literal.into())
                .collect(),
            by_task: vec![
                Span {
                    release: W::ZERO,
                    deadline: W::ZERO,
                    length: W::ZERO,
                    is_certain: false
                };
                windows.len()
            ],
            windows: [windows.clone(), windows],
            causes: Vec::new(),
        }
    }

    fn read_windows(&mut self, domains: &Domains<W>) {
        for (task, window) in self.tasks.iter().zip(&mut self.by_task) {
            let is_present = task.present == Lit::TRUE || domains.is_true(task.present);
            window.length = if is_present || !domains.is_false(task.present) {
                domains.min(task.duration)
            } else {
                W::ZERO
            };
            window.release = domains.min(task.start);
            window.deadline = domains.max(task.start) + window.length;
            window.is_certain = is_present && window.length > W::ZERO;
        }
        resort(&mut self.windows[0], &self.by_task, |own| {
            (own.release, own.deadline)
        });
        resort(&mut self.windows[1], &self.by_task, |own| {
            (-own.deadline, -own.release)
        });
    }
}

/// Brings the windows of one direction up to date, by insertion since few change places.
#[inline]
fn resort<W: Word>(
    windows: &mut [Window<W>],
    by_task: &[Span<W>],
    ends: impl Fn(&Span<W>) -> (W, W),
) {
    for mut place in 0..windows.len() {
        let task = windows[place].task;
        let span = &by_task[task as usize];
        let (release, deadline) = ends(span);
        while place > 0 && windows[place - 1].release > release {
            windows[place] = windows[place - 1];
            place -= 1;
        }
        let deadline = if span.is_certain {
            deadline
        } else {
            W::max_value()
        };
        windows[place] = Window {
            release,
            deadline,
            length: span.length,
            task,
        };
    }
}

impl<'a, W: Word> Pass<'a, W> {
    fn start(&self, window: Window<W>) -> Term<W> {
        self.tasks[window.task as usize].start_in(self.direction, window.length)
    }

    fn members(&self, range: Range<usize>) -> impl Iterator<Item = Window<W>> + use<'a, W> {
        let deadline = self.deadline;
        self.windows[range]
            .iter()
            .copied()
            .filter(move |window| window.deadline <= deadline)
    }

    /// The set holds `work`, and cannot be done before `completion`.
    fn examine(&mut self, mut work: W, completion: W, domains: &mut Domains<W>) -> Outcome {
        // The latest finish of a part of the set that begins at a task seen so far, and that task.
        let mut tightest = (W::min_value(), 0);
        for (index, &window) in self.windows.iter().enumerate() {
            let (finish, first) = tightest.max((window.release + work, index));
            if window.deadline <= self.deadline {
                if finish > self.deadline {
                    self.explain_set(first..self.windows.len(), window.release, finish - W::ONE);
                    return domains.fail(self.causes.drain(..));
                }
                tightest = (finish, first);
                work -= window.length;
            } else if window.release >= completion {
                break;
            } else if finish + window.length > self.deadline && completion <= self.deadline {
                self.put_last(window, first, finish + window.length - W::ONE, domains)?;
            }
        }
        Ok(())
    }

    /// The task of `window` cannot be done by `limit` along with the set from `first` on.
    fn put_last(
        &mut self,
        window: Window<W>,
        first: usize,
        limit: W,
        domains: &mut Domains<W>,
    ) -> Outcome {
        let (task, start, end) = (
            self.tasks[window.task as usize],
            self.start(window),
            self.windows.len(),
        );
        let release = self.windows[first].release;
        let own = [start.at_least(release)]
            .into_iter()
            .chain(task.lasts(window.length));
        if !domains.is_true(task.present) {
            let done = start.at_most(limit - window.length);
            if domains.is_true(done) && !domains.is_false(task.present) {
                self.explain_set(first..end, release, limit);
                return domains.imply(
                    !task.present,
                    self.causes.drain(..).chain(own).chain([done]),
                );
            }
            return Ok(());
        }
        let (mut work, mut completion, mut tight) = (W::ZERO, W::min_value(), first);
        for index in (first..end)
            .rev()
            .filter(|&index| self.windows[index].deadline <= self.deadline)
        {
            work += self.windows[index].length;
            (completion, tight) =
                (completion, tight).max((self.windows[index].release + work, index));
        }
        if completion <= domains.min(start) || window.length == W::ZERO {
            return Ok(());
        }
        self.explain_set(first..end, release, limit);
        self.causes.extend(own.chain([task.present]));
        // Going through the orderings gives conflict analysis literals that hold in more schedules.
        if !self.before.is_empty() {
            let reason = domains.store(self.causes.drain(..));
            self.members(first..end)
                .try_for_each(|member| domains.set(self.precedes(member, window), reason))?;
            self.causes.extend(task.lasts(window.length));
            for member in self.members(tight..end) {
                self.causes.push(self.precedes(member, window));
                self.causes
                    .extend(self.tasks[member.task as usize].lasts(member.length));
            }
        }
        for member in self.members(tight..end) {
            self.causes
                .push(self.start(member).at_least(self.windows[tight].release));
        }
        domains.imply(start.at_least(completion), self.causes.drain(..))
    }

    fn precedes(&self, first: Window<W>, second: Window<W>) -> Lit<W> {
        let (first, second) = if self.direction == 0 {
            (first, second)
        } else {
            (second, first)
        };
        self.before[first.task as usize * self.tasks.len() + second.task as usize]
    }

    /// Says that the set's tasks in `range` run between `from` and `to`.
    fn explain_set(&mut self, range: Range<usize>, from: W, to: W) {
        for member in self.members(range) {
            let (task, start) = (self.tasks[member.task as usize], self.start(member));
            self.causes
                .extend([start.at_least(from), start.at_most(to - member.length)]);
            self.causes.extend(task.lasts(member.length));
            self.causes
                .extend((task.present != Lit::TRUE).then_some(task.present));
        }
    }
}

impl<W: Word> Propagator<W> for EdgeFinding<W> {
    fn cost(&self) -> Cost {
        Cost::Optional
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for task in &self.tasks {
            task.subscribe(subscriptions);
        }
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += (self.tasks.len() * (self.tasks.len() / 4 + 6)) as u64;
        self.read_windows(domains);
        for direction in 0..2 {
            let Self {
                tasks,
                before,
                windows,
                causes,
                ..
            } = self;
            let windows = &windows[direction][..];
            for chunk in windows.chunks(LANES) {
                let mut deadlines = [W::max_value(); LANES];
                deadlines
                    .iter_mut()
                    .zip(chunk)
                    .for_each(|(deadline, window)| *deadline = window.deadline);
                let [work, completion, alarm] = screen(windows, &deadlines);
                for lane in (0..LANES).filter(|&lane| alarm[lane] != W::ZERO) {
                    let mut pass = Pass {
                        tasks,
                        before,
                        windows,
                        direction,
                        deadline: deadlines[lane],
                        causes,
                    };
                    pass.examine(work[lane], completion[lane], domains)?;
                }
            }
        }
        Ok(())
    }
}
