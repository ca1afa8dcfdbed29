//! A first schedule in near-linear time, by simulation: whenever a machine falls idle, it takes the
//! most urgent of the tasks that wait for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::curves::{CurveBuilder, Curves};
use super::frame::{Frame, Interval, NONE, length};
use super::invariants::{FAR, Invariants};
use super::moves::Decisions;
use crate::model::Grouped;
use crate::model::schedule::{ORIGIN, Point, TimeId};

/// Simultaneous arrivals come before a machine chooses among them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Happening {
    Arrival(TimeId),
    Idle(u32),
}

/// What all simulations under the same lags have in common.
pub struct Dispatcher<'a> {
    frame: &'a Frame,
    curves: Curves,
    /// By time, the forward lags that leave it, and how many enter it.
    leaving: Grouped<u32>,
    entering: Vec<u32>,
    /// By time, the latest value at which it seems to cost nothing.
    dues: Vec<i64>,
}

struct Simulation<'a, 'm> {
    frame: &'a Frame,
    invariants: &'a mut Invariants<'m>,
    leaving: &'a Grouped<u32>,
    /// By time, how many of the lags that enter it are still to come.
    waiting: Vec<u32>,
    times: Vec<i64>,
    priorities: Vec<i64>,
    events: BinaryHeap<Reverse<(i64, Happening)>>,
    /// By machine: its last interval, when that ends, the tasks that wait, and the work that is assigned.
    lasts: Vec<u32>,
    free_from: Vec<i64>,
    queues: Vec<BinaryHeap<Reverse<(i64, TimeId)>>>,
    booked_until: Vec<i64>,
}

fn head(frame: &Frame, lag: u32) -> TimeId {
    match frame.lags[lag as usize].to {
        Point::Time(time) => time,
        Point::Selected(_) => unreachable!("such lags are left out"),
    }
}

fn lag_length(frame: &Frame, invariants: &Invariants, lag: u32) -> i64 {
    let ends = frame.resolve(&frame.lags[lag as usize], invariants);
    ends.map_or(-FAR, |ends| ends.2)
}

impl<'a> Dispatcher<'a> {
    pub fn new(frame: &'a Frame, invariants: &Invariants) -> Self {
        let forward = (0..).zip(&frame.lags).filter(|(_, lag)| {
            !lag.is_backward
                && matches!(lag.to, Point::Time(_))
                && invariants.value(lag.absence) <= 0
        });
        let tails = forward
            .filter_map(|(index, lag)| Some((frame.resolve(lag, invariants)?.0 as usize, index)));
        let leaving = Grouped::new(frame.times(), tails);
        let mut entering = vec![0; frame.times()];
        for &lag in &leaving.items {
            entering[head(frame, lag) as usize] += 1;
        }
        let (builder, shared_terms) = CurveBuilder::new(frame);
        let curves = builder.finish();
        let mut dues: Vec<i64> = (0..frame.times() as TimeId)
            .map(|time| curves.first_with(time, 1))
            .collect();
        let ramps = shared_terms.iter().flat_map(|term| &term.1);
        for ramp in ramps.filter(|ramp| ramp.slope > 0) {
            let due = &mut dues[ramp.moment.time as usize];
            *due = (*due).min(-length(invariants, ramp.moment.shift) / ramp.slope);
        }
        let mut dispatcher = Self {
            frame,
            curves,
            leaving,
            entering,
            dues,
        };
        dispatcher.hand_dues_back(invariants);
        dispatcher
    }

    /// Makes each time due early enough for those that follow it.
    fn hand_dues_back(&mut self, invariants: &Invariants) {
        let (frame, mut waiting) = (self.frame, self.entering.clone());
        let mut order: Vec<usize> = (0..frame.times())
            .filter(|&time| waiting[time] == 0)
            .collect();
        let mut next = 0;
        while let Some(&time) = order.get(next) {
            next += 1;
            for head in self.leaving[time]
                .iter()
                .map(|&lag| head(frame, lag) as usize)
            {
                waiting[head] -= 1;
                order.extend(Some(head).filter(|_| waiting[head] == 0));
            }
        }
        for &time in order.iter().rev() {
            let latest = |&lag: &u32| {
                self.dues[head(frame, lag) as usize] - lag_length(frame, invariants, lag)
            };
            self.dues[time] = self.leaving[time]
                .iter()
                .map(latest)
                .fold(self.dues[time], i64::min);
        }
    }

    /// A value for each time that respects the machines and the forward lags. A task is ready `leeway`
    /// before it is cheapest, and `handicap` takes its time and due date and puts it back in the queue.
    /// Given `decisions`, it also makes each task's choices when the task is ready.
    pub fn run(
        &self,
        invariants: &mut Invariants,
        mut decisions: Option<&mut Decisions>,
        leeway: i64,
        mut handicap: impl FnMut(usize, i64) -> i64,
    ) -> Vec<i64> {
        let (count, machines) = (self.frame.times() as TimeId, self.frame.machines.len());
        let ready = |time| self.curves.lower(time).max(self.curves.best(time) - leeway);
        let sources = (0..count).filter(|&time| self.entering[time as usize] == 0);
        let priority = |(time, &due): (usize, &i64)| due.saturating_add(handicap(time, due));
        let mut simulation = Simulation {
            frame: self.frame,
            leaving: &self.leaving,
            waiting: self.entering.clone(),
            times: (0..count).map(ready).collect(),
            priorities: self.dues.iter().enumerate().map(priority).collect(),
            events: sources
                .map(|time| Reverse((ready(time), Happening::Arrival(time))))
                .collect(),
            lasts: vec![NONE; machines],
            free_from: vec![-FAR; machines],
            queues: vec![BinaryHeap::new(); machines],
            booked_until: vec![-FAR; machines],
            invariants,
        };
        let mut is_chosen = vec![false; count as usize];
        while let Some(Reverse((now, event))) = simulation.events.pop() {
            simulation.invariants.ticks += 20;
            match event {
                Happening::Arrival(time) => {
                    let is_new = !std::mem::replace(&mut is_chosen[time as usize], true);
                    if let Some(decisions) = decisions.as_deref_mut().filter(|_| is_new) {
                        let own = self.frame.choices_of[time as usize].iter();
                        simulation.choose(
                            time,
                            own.filter(|&&input| !self.frame.selects(time, input)),
                            decisions,
                        );
                    }
                    simulation.arrive(time, now);
                }
                Happening::Idle(machine) => simulation.serve(machine as usize, now),
            }
        }
        if let Some(decisions) = decisions {
            simulation.select(decisions);
        }
        simulation.times
    }
}

impl Simulation<'_, '_> {
    /// The present intervals on machines that start at a time, with their numbers.
    fn intervals(&self, time: TimeId) -> impl Iterator<Item = (u32, &Interval)> {
        let intervals = self.frame.intervals_at[time as usize].iter();
        intervals
            .map(|&index| (index, &self.frame.intervals[index as usize]))
            .filter(|(_, interval)| {
                interval.machine != NONE && self.invariants.value(interval.absence) <= 0
            })
    }

    /// When an interval would end, were its time `value`. One that waits for another time is taken to end
    /// as soon as the lags allow.
    fn end(&self, interval: &Interval, value: i64) -> i64 {
        let lags = self.leaving[interval.start.time as usize].iter();
        let stay = lags.filter(|&&lag| {
            interval.end.time != interval.start.time && head(self.frame, lag) == interval.end.time
        });
        value
            + stay
                .map(|&lag| lag_length(self.frame, self.invariants, lag))
                .fold(0, i64::max)
            + length(self.invariants, interval.end.shift)
    }

    /// Lets each task pick the time that it leads to, such as its batch, in the order in which they
    /// start. All wait in their last options, so that the first to come get the first.
    fn select(&mut self, decisions: &mut Decisions) {
        let frame = self.frame;
        let selecting = |time: TimeId| {
            frame.choices_of[time as usize]
                .iter()
                .filter(move |&&input| frame.selects(time, input))
        };
        let mut order = Vec::from_iter(0..frame.times() as TimeId);
        order.sort_by_key(|&time| self.times[time as usize]);
        order
            .iter()
            .flat_map(|&time| selecting(time))
            .for_each(|&input| decisions.take_last_option(input, self.invariants));
        self.invariants.settle();
        self.invariants.commit();
        order
            .into_iter()
            .for_each(|time| self.choose(time, selecting(time), decisions));
    }

    /// Makes the choices under which the task would end first, if it joined the end of its queues.
    fn choose<'i>(
        &mut self,
        time: TimeId,
        inputs: impl Iterator<Item = &'i u32>,
        decisions: &mut Decisions,
    ) {
        let ready = self.times[time as usize];
        let start = |this: &Self| {
            let booked = this.intervals(time).map(|(_, interval)| {
                this.booked_until[interval.machine as usize]
                    - length(this.invariants, interval.start.shift)
            });
            booked.fold(ready, i64::max)
        };
        let frame = self.frame;
        for &input in inputs {
            let mut best = None;
            for option in 0..decisions.untried_options(input) {
                decisions.take_option(input, option, self.invariants);
                let is_sound = self.invariants.settle();
                let intervals = frame.intervals_at[time as usize]
                    .iter()
                    .map(|&interval| &frame.intervals[interval as usize]);
                let present =
                    intervals.filter(|interval| self.invariants.value(interval.absence) <= 0);
                let value = start(self);
                let end = present
                    .map(|interval| self.end(interval, value))
                    .max()
                    .unwrap_or(value);
                let rating = (self.invariants.penalties.of_choices(), end, option);
                best = best
                    .filter(|&best| !is_sound || best <= rating)
                    .or(Some(rating));
                self.invariants.undo();
            }
            if let Some((_, _, option)) = best {
                decisions.take_option(input, option, self.invariants);
                self.invariants.settle();
                self.invariants.commit();
            }
        }
        let value = start(self);
        for (machine, end) in self
            .intervals(time)
            .map(|(_, interval)| (interval.machine, self.end(interval, value)))
            .collect::<Vec<_>>()
        {
            self.booked_until[machine as usize] = end;
        }
    }

    /// The machine that keeps a task waiting longest, with the least value that it leaves the time.
    fn bottleneck(&self, time: TimeId) -> Option<(i64, u32)> {
        let earliest = |(_, interval): (u32, &Interval)| {
            (
                self.free_from[interval.machine as usize]
                    - length(self.invariants, interval.start.shift),
                interval.machine,
            )
        };
        self.intervals(time).map(earliest).max()
    }

    fn arrive(&mut self, time: TimeId, now: i64) {
        let Some((earliest, machine)) = self.bottleneck(time) else {
            return self.start(time);
        };
        let queue = &mut self.queues[machine as usize];
        if queue.is_empty() {
            self.events
                .push(Reverse((earliest.max(now), Happening::Idle(machine))));
        }
        queue.push(Reverse((self.priorities[time as usize], time)));
    }

    fn serve(&mut self, machine: usize, now: i64) {
        let Some(Reverse((_, time))) = self.queues[machine].pop() else {
            return;
        };
        match self.bottleneck(time) {
            Some((earliest, other)) if earliest > now && other as usize != machine => {
                self.events
                    .push(Reverse((earliest, Happening::Arrival(time))));
            }
            _ => self.start(time),
        }
        if let Some(&Reverse((_, next))) = self.queues[machine].peek() {
            let on_machine = self
                .intervals(next)
                .find(|(_, interval)| interval.machine as usize == machine);
            let lead = on_machine.map_or(0, |(_, interval)| {
                length(self.invariants, interval.start.shift)
            });
            let idle = (self.free_from[machine] - lead).max(now);
            self.events
                .push(Reverse((idle, Happening::Idle(machine as u32))));
        }
    }

    fn start(&mut self, time: TimeId) {
        let earliest = |(index, interval): (u32, &Interval)| {
            let machine = interval.machine as usize;
            let setup = match self.lasts[machine] {
                NONE => 0,
                last => length(
                    self.invariants,
                    self.frame.machines[machine].setup(last, index),
                ),
            };
            self.free_from[machine] + setup - length(self.invariants, interval.start.shift)
        };
        let value = self
            .intervals(time)
            .map(earliest)
            .fold(self.times[time as usize], i64::max);
        let value = if time == ORIGIN {
            0
        } else {
            self.frame.skip_holes(time, value)
        };
        self.times[time as usize] = value;
        let ends = self
            .intervals(time)
            .map(|(index, interval)| (index, interval.machine, self.end(interval, value)));
        for (index, machine, end) in ends.collect::<smallvec::SmallVec<[_; 4]>>() {
            (
                self.lasts[machine as usize],
                self.free_from[machine as usize],
            ) = (index, end);
        }
        for place in self.leaving.range(time as usize) {
            let lag = self.leaving.items[place];
            let head = head(self.frame, lag) as usize;
            self.times[head] =
                self.times[head].max(value + lag_length(self.frame, self.invariants, lag));
            self.waiting[head] -= 1;
            if self.waiting[head] == 0 {
                self.events.push(Reverse((
                    self.times[head],
                    Happening::Arrival(head as TimeId),
                )));
            }
        }
    }
}
