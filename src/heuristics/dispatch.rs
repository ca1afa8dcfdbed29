//! A first schedule in near-linear time, by simulation: whenever a machine falls idle, it takes the
//! most urgent of the tasks that wait for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::curves::CurveBuilder;
use super::formulas::{FAR, Formulas};
use super::frame::{Frame, NONE, Span, length};
use super::moves::Decisions;
use crate::model::Grouped;
use crate::model::schedule::{ORIGIN, Point, TimeId};

/// When a task is ready.
#[derive(Clone, Copy)]
pub enum Policy {
    /// As soon as its lags allow. The priorities are stretched by up to this share, at random.
    Eager(f64),
    /// No sooner than it is cheapest.
    Patient,
}

/// Simultaneous arrivals come before a machine chooses among them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Happening {
    Arrival(TimeId),
    Idle(u32),
}

struct Simulation<'a, 'm> {
    frame: &'a Frame,
    formulas: &'a mut Formulas<'m>,
    /// By time, the links that leave it, and how many that enter it are still to come.
    leaving: Grouped<u32>,
    waiting: Vec<u32>,
    times: Vec<i64>,
    /// By time, the latest value at which it seems to cost nothing.
    dues: Vec<i64>,
    events: BinaryHeap<Reverse<(i64, Happening)>>,
    /// By machine: its last span, when that ends, the tasks that wait, and the work that is assigned.
    lasts: Vec<u32>,
    free_from: Vec<i64>,
    queues: Vec<BinaryHeap<Reverse<(i64, TimeId)>>>,
    booked_until: Vec<i64>,
}

/// A value for each time that respects the machines and the forward lags.
/// Given `decisions`, it also makes each task's choices when the task is ready.
pub fn dispatch(
    frame: &Frame,
    formulas: &mut Formulas,
    mut decisions: Option<&mut Decisions>,
    policy: Policy,
    rng: &mut Rng,
) -> Vec<i64> {
    let forward = (0..).zip(&frame.links).filter(|(_, link)| {
        !link.is_backward && matches!(link.to, Point::Time(_)) && formulas.value(link.absence) <= 0
    });
    let tails = forward
        .filter_map(|(index, link)| Some((frame.resolve(link, formulas)?.0 as usize, index)));
    let (leaving, machines) = (Grouped::new(frame.times(), tails), frame.stations.len());
    let mut simulation = Simulation {
        waiting: vec![0; frame.times()],
        times: Vec::new(),
        dues: Vec::new(),
        events: BinaryHeap::new(),
        lasts: vec![NONE; machines],
        free_from: vec![-FAR; machines],
        queues: vec![BinaryHeap::new(); machines],
        booked_until: vec![-FAR; machines],
        leaving,
        frame,
        formulas,
    };
    simulation.prepare(policy, rng);
    let mut is_chosen = vec![false; frame.times()];
    while let Some(Reverse((now, event))) = simulation.events.pop() {
        simulation.formulas.ticks += 40;
        match event {
            Happening::Arrival(time) => {
                let is_new = !std::mem::replace(&mut is_chosen[time as usize], true);
                if let Some(decisions) = decisions.as_deref_mut().filter(|_| is_new) {
                    simulation.choose(time, decisions);
                }
                simulation.arrive(time, now);
            }
            Happening::Idle(machine) => simulation.serve(machine as usize, now),
        }
    }
    simulation.times
}

impl Simulation<'_, '_> {
    fn head(&self, link: u32) -> TimeId {
        match self.frame.links[link as usize].to {
            Point::Time(time) => time,
            Point::Selected(_) => unreachable!("such links are left out"),
        }
    }

    fn lag(&self, link: u32) -> i64 {
        let ends = self
            .frame
            .resolve(&self.frame.links[link as usize], self.formulas);
        ends.map_or(-FAR, |ends| ends.2)
    }

    /// Finds when each time is due, and lets those arrive that wait for nothing.
    fn prepare(&mut self, policy: Policy, rng: &mut Rng) {
        let (frame, count) = (self.frame, self.frame.times() as TimeId);
        let (builder, shared_terms) = CurveBuilder::new(frame);
        let curves = builder.finish();
        self.times = (0..count)
            .map(|time| match policy {
                Policy::Eager(_) => curves.lower(time),
                Policy::Patient => curves.best(time),
            })
            .collect();
        self.dues = (0..count).map(|time| curves.first_with(time, 1)).collect();
        for ramp in shared_terms
            .iter()
            .flat_map(|term| &term.1)
            .filter(|ramp| ramp.slope > 0)
        {
            let due = &mut self.dues[ramp.place.time as usize];
            *due = (*due).min(-length(self.formulas, ramp.place.shift) / ramp.slope);
        }
        for index in 0..self.leaving.items.len() {
            let head = self.head(self.leaving.items[index]);
            self.waiting[head as usize] += 1;
        }
        let mut order: Vec<TimeId> = (0..count)
            .filter(|&time| self.waiting[time as usize] == 0)
            .collect();
        let sources = order
            .iter()
            .map(|&time| Reverse((self.times[time as usize], Happening::Arrival(time))));
        self.events = sources.collect();
        let (mut waiting, mut next) = (self.waiting.clone(), 0);
        while let Some(&time) = order.get(next) {
            next += 1;
            for head in self.leaving[time as usize]
                .iter()
                .map(|&link| self.head(link))
            {
                waiting[head as usize] -= 1;
                order.extend(Some(head).filter(|_| waiting[head as usize] == 0));
            }
        }
        for &time in order.iter().rev() {
            let latest = |&link: &u32| self.dues[self.head(link) as usize] - self.lag(link);
            let due = self.leaving[time as usize]
                .iter()
                .map(latest)
                .fold(self.dues[time as usize], i64::min);
            self.dues[time as usize] = due;
        }
        let Policy::Eager(noise) = policy else { return };
        for due in self.dues.iter_mut().filter(|_| noise > 0.0) {
            *due = (*due as f64 * (1.0 + noise * rng.f64())) as i64;
        }
    }

    /// The present spans on machines that start at a time, with their numbers.
    fn spans(&self, time: TimeId) -> impl Iterator<Item = (u32, &Span)> {
        let spans = self.frame.spans_at[time as usize].iter();
        spans
            .map(|&index| (index, &self.frame.spans[index as usize]))
            .filter(|(_, span)| span.machine != NONE && self.formulas.value(span.absence) <= 0)
    }

    /// When a span would end, were its time `value`. One that waits for another time is taken to end
    /// as soon as the links allow.
    fn end(&self, span: &Span, value: i64) -> i64 {
        let links = self.leaving[span.start.time as usize].iter();
        let stay = links
            .filter(|&&link| span.end.time != span.start.time && self.head(link) == span.end.time);
        value
            + stay.map(|&link| self.lag(link)).fold(0, i64::max)
            + length(self.formulas, span.end.shift)
    }

    /// Makes the choices under which the task would end first, if it joined the end of its queues.
    fn choose(&mut self, time: TimeId, decisions: &mut Decisions) {
        let ready = self.times[time as usize];
        let start = |this: &Self| {
            let booked = this.spans(time).map(|(_, span)| {
                this.booked_until[span.machine as usize] - length(this.formulas, span.start.shift)
            });
            booked.fold(ready, i64::max)
        };
        let frame = self.frame;
        for &input in &frame.choices_of[time as usize] {
            let mut best = None;
            for option in 0..decisions.untried_options(input) {
                decisions.take_option(input, option, self.formulas);
                let is_sound = self.formulas.settle();
                let spans = frame.spans_at[time as usize]
                    .iter()
                    .map(|&span| &frame.spans[span as usize]);
                let present = spans.filter(|span| self.formulas.value(span.absence) <= 0);
                let value = start(self);
                let end = present
                    .map(|span| self.end(span, value))
                    .max()
                    .unwrap_or(value);
                let rating = (self.formulas.penalties.of_choices(), end, option);
                best = best
                    .filter(|&best| !is_sound || best <= rating)
                    .or(Some(rating));
                self.formulas.undo();
            }
            if let Some((_, _, option)) = best {
                decisions.take_option(input, option, self.formulas);
                self.formulas.settle();
                self.formulas.commit();
            }
        }
        let value = start(self);
        for (machine, end) in self
            .spans(time)
            .map(|(_, span)| (span.machine, self.end(span, value)))
            .collect::<Vec<_>>()
        {
            self.booked_until[machine as usize] = end;
        }
    }

    /// The machine that keeps a task waiting longest, with the least value that it leaves the time.
    fn bottleneck(&self, time: TimeId) -> Option<(i64, u32)> {
        let earliest = |(_, span): (u32, &Span)| {
            (
                self.free_from[span.machine as usize] - length(self.formulas, span.start.shift),
                span.machine,
            )
        };
        self.spans(time).map(earliest).max()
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
        queue.push(Reverse((self.dues[time as usize], time)));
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
                .spans(next)
                .find(|(_, span)| span.machine as usize == machine);
            let lead = on_machine.map_or(0, |(_, span)| length(self.formulas, span.start.shift));
            let idle = (self.free_from[machine] - lead).max(now);
            self.events
                .push(Reverse((idle, Happening::Idle(machine as u32))));
        }
    }

    fn start(&mut self, time: TimeId) {
        let earliest = |(index, span): (u32, &Span)| {
            let machine = span.machine as usize;
            let setup = match self.lasts[machine] {
                NONE => 0,
                last => length(
                    self.formulas,
                    self.frame.stations[machine].setup(last, index),
                ),
            };
            self.free_from[machine] + setup - length(self.formulas, span.start.shift)
        };
        let value = self
            .spans(time)
            .map(earliest)
            .fold(self.times[time as usize], i64::max);
        let value = if time == ORIGIN {
            0
        } else {
            self.frame.skip_holes(time, value)
        };
        self.times[time as usize] = value;
        let ends = self
            .spans(time)
            .map(|(index, span)| (index, span.machine, self.end(span, value)));
        for (index, machine, end) in ends.collect::<smallvec::SmallVec<[_; 4]>>() {
            (
                self.lasts[machine as usize],
                self.free_from[machine as usize],
            ) = (index, end);
        }
        for place in self.leaving.range(time as usize) {
            let link = self.leaving.items[place];
            let head = self.head(link) as usize;
            self.times[head] = self.times[head].max(value + self.lag(link));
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
