//! Edge-finding: if a task and a set of tasks cannot all finish by the set's deadline, the task
//! comes after the whole set. The mirrored pass finds the tasks that come before a set.
//!
//! Two flat passes per deadline beat a balanced tree at the sizes that machines have.

use super::Interval;
use crate::search::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Term, Word};
use crate::search::encode::Machine;

/// A task as one direction of time sees it, with its least duration.
#[derive(Clone, Copy)]
struct Window<W> {
    release: W,
    /// Beyond all deadlines for a task that may be absent, so that it joins no set.
    deadline: W,
    length: W,
    task: u32,
}

/// Reasoning on one machine.
pub struct EdgeFinding<W> {
    tasks: Vec<Interval<W>>,
    /// By direction, sorted by release. They stay nearly sorted between calls.
    windows: [Vec<Window<W>>; 2],
    causes: Vec<Lit<W>>,
}

/// The tasks of one direction, during one pass.
struct Pass<'a, W> {
    tasks: &'a [Interval<W>],
    windows: &'a [Window<W>],
    mirrored: bool,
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
        let tasks = machine.tasks.iter().map(Interval::from).collect();
        Self {
            tasks,
            windows: [windows.clone(), windows],
            causes: Vec::new(),
        }
    }
}

fn start_of<W: Word>(task: &Interval<W>, length: W, mirrored: bool) -> Term<W> {
    if mirrored {
        Term {
            var: -task.start.var,
            offset: -task.start.offset - length,
        }
    } else {
        task.start
    }
}

impl<W: Word> Pass<'_, W> {
    fn start(&self, window: Window<W>) -> Term<W> {
        start_of(
            &self.tasks[window.task as usize],
            window.length,
            self.mirrored,
        )
    }

    fn run(&mut self, domains: &mut Domains<W>) -> Outcome {
        let longest = self
            .windows
            .iter()
            .map(|window| window.length)
            .fold(W::ZERO, W::max);
        for deadline in self
            .windows
            .iter()
            .map(|window| window.deadline)
            .filter(|&d| d < W::max_value())
        {
            let (mut work, mut completion) = (W::ZERO, W::min_value());
            for window in self.windows.iter().rev() {
                let inside = window.deadline <= deadline;
                work += if inside { window.length } else { W::ZERO };
                completion = completion.max(if inside {
                    window.release + work
                } else {
                    W::min_value()
                });
            }
            if completion + longest > deadline {
                self.examine(deadline, work, completion, domains)?;
            }
        }
        Ok(())
    }

    /// The tasks due by `deadline` hold `work`, and cannot be done before `completion`.
    fn examine(
        &mut self,
        deadline: W,
        mut work: W,
        completion: W,
        domains: &mut Domains<W>,
    ) -> Outcome {
        // The latest finish of a set that begins at a task seen so far, and that task.
        let (mut finish, mut first) = (W::min_value(), 0);
        for (index, &window) in self.windows.iter().enumerate() {
            if window.deadline <= deadline {
                if window.release + work >= finish {
                    (finish, first) = (window.release + work, index);
                }
                if finish > deadline {
                    self.explain_set(
                        first..self.windows.len(),
                        deadline,
                        window.release,
                        finish - W::ONE,
                    );
                    return domains.fail(self.causes.drain(..));
                }
                work -= window.length;
            } else if window.release >= completion {
                break;
            } else if window.length > W::ZERO {
                let (finish, first) = if window.release + work >= finish {
                    (window.release + work, index)
                } else {
                    (finish, first)
                };
                if finish + window.length > deadline && completion <= deadline {
                    self.put_last(
                        window,
                        first,
                        finish + window.length - W::ONE,
                        deadline,
                        domains,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// The task of `window` cannot be done by `limit` along with the set from `first` on.
    #[cold]
    fn put_last(
        &mut self,
        window: Window<W>,
        first: usize,
        limit: W,
        deadline: W,
        domains: &mut Domains<W>,
    ) -> Outcome {
        let (task, start, end) = (
            self.tasks[window.task as usize],
            self.start(window),
            self.windows.len(),
        );
        let release = self.windows[first].release;
        let own = [
            start.at_least(release),
            task.duration.at_least(window.length),
        ];
        if !domains.is_true(task.present) {
            let done = start.at_most(limit - window.length);
            if domains.is_true(done) && !domains.is_false(task.present) {
                self.explain_set(first..end, deadline, release, limit);
                return domains.imply(
                    !task.present,
                    self.causes.drain(..).chain(own).chain([done]),
                );
            }
            return Ok(());
        }
        let (mut work, mut completion, mut tight) = (W::ZERO, W::min_value(), first);
        for (index, other) in self
            .windows
            .iter()
            .enumerate()
            .skip(first)
            .rev()
            .filter(|(_, w)| w.deadline <= deadline)
        {
            work += other.length;
            if other.release + work > completion {
                (completion, tight) = (other.release + work, index);
            }
        }
        if completion <= domains.min(start) {
            return Ok(());
        }
        self.explain_set(first..tight, deadline, release, limit);
        self.explain_set(tight..end, deadline, self.windows[tight].release, limit);
        domains.imply(
            start.at_least(completion),
            self.causes.drain(..).chain(own).chain([task.present]),
        )
    }

    /// Says that the tasks in `range` that are due by `deadline` run between `from` and `to`.
    fn explain_set(&mut self, range: std::ops::Range<usize>, deadline: W, from: W, to: W) {
        for &window in self.windows[range]
            .iter()
            .filter(|window| window.deadline <= deadline)
        {
            let (task, start) = (self.tasks[window.task as usize], self.start(window));
            self.causes
                .extend([start.at_least(from), start.at_most(to - window.length)]);
            let rest = [task.duration.at_least(window.length), task.present];
            self.causes.extend(
                rest.into_iter()
                    .filter(|cause| cause.var.var() != crate::model::Var::ZERO),
            );
        }
    }
}

impl<W: Word> Propagator<W> for EdgeFinding<W> {
    fn cost(&self) -> Cost {
        Cost::Optional
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for task in &self.tasks {
            subscriptions.bounds(task.start);
            subscriptions.lower(task.duration.var);
            subscriptions.truth(task.present);
        }
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        domains.ticks += (self.tasks.len() * (self.tasks.len() + 8)) as u64;
        for (windows, mirrored) in self.windows.iter_mut().zip([false, true]) {
            for window in windows.iter_mut() {
                let task = &self.tasks[window.task as usize];
                let length = if domains.is_false(task.present) {
                    W::ZERO
                } else {
                    domains.min(task.duration)
                };
                let start = start_of(task, length, mirrored);
                let counts = length > W::ZERO && domains.is_true(task.present);
                let deadline = if counts {
                    domains.max(start) + length
                } else {
                    W::max_value()
                };
                *window = Window {
                    release: domains.min(start),
                    deadline,
                    length,
                    task: window.task,
                };
            }
            windows.sort_by_key(|window| window.release);
            Pass {
                tasks: &self.tasks,
                windows,
                mirrored,
                causes: &mut self.causes,
            }
            .run(domains)?;
        }
        Ok(())
    }
}
