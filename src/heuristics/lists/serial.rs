//! The serial schedule generation scheme, forward or backward in time.
//!
//! Backward, every time is negated, so that the same code packs to the right. Maximal lags are left
//! out, and cost a penalty where they are violated.

use super::usage::{Amounts, Bank, CUMULS_PER_BANK, Diary};
use crate::heuristics::frame::{Frame, length};
use crate::heuristics::invariants::{Invariants, LONGEST};
use crate::model::Grouped;
use crate::model::schedule::{ORIGIN, Point, TimeId};
use crate::tuning::MOST_RIGID_JOBS_IN_GAPS;

pub enum Direction<'a> {
    /// With the values before which the times are held back.
    Forward(&'a [i64]),
    Backward,
}

/// What a time books, as the choices have it.
#[derive(Clone, Copy)]
struct Booking {
    /// From the time to the start, forward and backward.
    leads: [i64; 2],
    duration: i64,
    demands: Amounts,
    /// A machine, or a bank after the machines.
    resource: u32,
    interval: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Placement {
    Waiting,
    /// Its predecessors are being placed first.
    Open,
    Placed,
}

/// The numbers that choices may change.
#[derive(Clone, Default)]
struct Numbers {
    /// By time, where its bookings begin, and one more.
    firsts: Vec<usize>,
    bookings: Vec<Booking>,
    /// By lag, its length, or far less if it does not apply.
    lags: Vec<i64>,
    capacities: Vec<Amounts>,
    /// By time, its least value when backward, which keeps the makespan at 0.
    tails: Vec<i64>,
    is_current: bool,
}

pub struct Serial {
    /// By direction and time, the times that it waits for, each with its lag.
    waits: [Grouped<(TimeId, u32)>; 2],
    /// By interval, its cumul and its place there.
    cumuls: Vec<Option<(usize, usize)>>,
    numbers: Numbers,
    /// The numbers at the last commit, if they have been replaced since.
    saved: Numbers,
    is_replaced: bool,
    /// Whether a time starts no earlier than the one before it in the list. Among many rigid jobs
    /// one hardly ever fits earlier, and the search for such a place is long.
    keeps_order: bool,
    diaries: Vec<Diary>,
    banks: Vec<Bank>,
    progress: Vec<Placement>,
    stack: Vec<TimeId>,
    keys: Vec<(i64, u32, TimeId)>,
}

impl Serial {
    pub fn new(frame: &Frame) -> Self {
        let lags = (0..)
            .zip(&frame.lags)
            .filter_map(|(index, lag)| match (lag.from, lag.to) {
                (Point::Time(from), Point::Time(to)) if !lag.is_backward => Some((from, to, index)),
                _ => None,
            });
        let backward = lags.clone().filter(|lag| lag.0 != ORIGIN);
        let mut cumuls = vec![None; frame.intervals.len()];
        for (number, cumul) in frame.cumuls.iter().enumerate() {
            (cumul.intervals.clone().zip(0..))
                .for_each(|(interval, place)| cumuls[interval] = Some((number, place)));
        }
        Self {
            waits: [
                Grouped::new(
                    frame.times(),
                    lags.map(|(from, to, index)| (to as usize, (from, index))),
                ),
                Grouped::new(
                    frame.times(),
                    backward.map(|(from, to, index)| (from as usize, (to, index))),
                ),
            ],
            numbers: Numbers::default(),
            saved: Numbers::default(),
            is_replaced: false,
            keeps_order: frame.is_rigid && frame.times() > MOST_RIGID_JOBS_IN_GAPS,
            diaries: vec![Diary::default(); frame.machines.len()],
            banks: frame
                .cumuls
                .chunks(CUMULS_PER_BANK)
                .map(|_| Bank::default())
                .collect(),
            progress: vec![Placement::Waiting; frame.times()],
            stack: Vec::new(),
            keys: Vec::new(),
            cumuls,
        }
    }

    /// The times that one waits for, and those that wait for it.
    pub fn neighbours(&self, time: TimeId) -> [impl Iterator<Item = TimeId>; 2] {
        self.waits
            .each_ref()
            .map(|waits| waits[time as usize].iter().map(|wait| wait.0))
    }

    /// From a time to its first start.
    pub fn lead(&self, time: TimeId) -> i64 {
        self.numbers.lead(time, 0)
    }

    /// Hears that a choice has changed.
    pub fn forget(&mut self) {
        if !std::mem::replace(&mut self.is_replaced, true) {
            std::mem::swap(&mut self.numbers, &mut self.saved);
        }
        self.numbers.is_current = false;
    }

    pub fn commit(&mut self) {
        self.is_replaced = false;
    }

    pub fn undo(&mut self) {
        if std::mem::take(&mut self.is_replaced) {
            std::mem::swap(&mut self.numbers, &mut self.saved);
        }
    }

    /// Reads the numbers off the invariants, unless they are known.
    pub fn read(&mut self, frame: &Frame, invariants: &mut Invariants) {
        let numbers = &mut self.numbers;
        if std::mem::replace(&mut numbers.is_current, true) {
            return;
        }
        invariants.ticks += 3 * (frame.intervals.len() + frame.lags.len()) as u64;
        let amount = |operand| invariants.value(operand).clamp(0, i32::MAX.into()) as i32;
        let capacities = frame.cumuls.chunks(CUMULS_PER_BANK).map(|cumuls| {
            std::array::from_fn(|cumul| cumuls.get(cumul).map_or(0, |cumul| amount(cumul.capacity)))
        });
        numbers.capacities.clear();
        numbers.capacities.extend(capacities);
        numbers.lags.clear();
        numbers.lags.extend(frame.lags.iter().map(|lag| {
            frame
                .resolve(lag, invariants)
                .map_or(-4 * LONGEST, |ends| ends.2)
        }));
        numbers.tails.clear();
        numbers.tails.resize(frame.times(), 0);
        for ramp in frame.terms.iter().flat_map(|term| &term.1) {
            let tail = &mut numbers.tails[ramp.moment.time as usize];
            *tail = length(invariants, ramp.moment.shift).max(*tail);
        }
        numbers.firsts.clear();
        numbers.bookings.clear();
        for time in 0..frame.times() {
            let first = numbers.bookings.len();
            numbers.firsts.push(first);
            for &index in &frame.intervals_at[time] {
                let interval = &frame.intervals[index as usize];
                let (start, end) = (
                    length(invariants, interval.start.shift),
                    length(invariants, interval.end.shift),
                );
                let mut booking = Booking {
                    leads: [start, -end],
                    duration: (end - start).max(0),
                    demands: Amounts::default(),
                    resource: interval.machine,
                    interval: index,
                };
                if invariants.value(interval.absence) > 0 {
                    continue;
                }
                if let Some((cumul, place)) = self.cumuls[index as usize].filter(|_| end > start) {
                    let (bank, lane) = (cumul / CUMULS_PER_BANK, cumul % CUMULS_PER_BANK);
                    let demand = amount(frame.cumuls[cumul].demands[place])
                        .min(numbers.capacities[bank][lane]);
                    booking.resource = (frame.machines.len() + bank) as u32;
                    booking.demands[lane] = demand;
                    match numbers.bookings[first..].last_mut() {
                        Some(last)
                            if (last.resource, last.leads, last.demands[lane])
                                == (booking.resource, booking.leads, 0) =>
                        {
                            last.demands[lane] = demand;
                        }
                        _ => numbers.bookings.push(booking),
                    }
                } else if (interval.machine as usize) < frame.machines.len() {
                    numbers.bookings.push(booking);
                }
            }
        }
        numbers.firsts.push(numbers.bookings.len());
    }

    /// Sorts a list that was placed the other way, for placing in the given direction.
    pub fn turn(&mut self, direction: &Direction, list: &mut [TimeId], times: &[i64]) {
        let side = usize::from(matches!(direction, Direction::Backward));
        let key = |(&time, rank): (&TimeId, u32)| {
            (
                self.numbers.lead(time, side) - times[time as usize],
                rank,
                time,
            )
        };
        self.keys.clear();
        self.keys.extend(list.iter().rev().zip(0..).map(key));
        self.keys.sort_unstable();
        list.iter_mut()
            .zip(&self.keys)
            .for_each(|(time, key)| *time = key.2);
    }

    /// Gives the times of the list their values, but for the first `unchanged`, which keep theirs. A time
    /// that comes too early in the list waits for its predecessors, and the list is corrected. Returns the work done.
    pub fn place(
        &mut self,
        frame: &Frame,
        invariants: &Invariants,
        direction: Direction,
        list: &mut Vec<TimeId>,
        times: &mut [i64],
        unchanged: usize,
    ) -> u64 {
        let side = usize::from(matches!(direction, Direction::Backward));
        self.diaries.iter_mut().for_each(Diary::clear);
        (self.banks.iter_mut().zip(&self.numbers.capacities))
            .for_each(|(bank, &capacities)| bank.reset(capacities));
        self.progress.fill(Placement::Waiting);
        let mut ticks =
            10 * self.numbers.bookings.len() as u64 + self.waits[side].items.len() as u64;
        list[..unchanged]
            .iter()
            .for_each(|&time| self.book(time, times[time as usize], side));
        self.stack.extend(list.drain(unchanged..).rev());
        while let Some(&time) = self.stack.last() {
            let index = time as usize;
            let mut value = match direction {
                Direction::Forward(holds) => frame.windows[index].0.max(holds[index]),
                Direction::Backward => self.numbers.tails[index],
            };
            let depth = self.stack.len();
            for &(other, lag) in &self.waits[side][index] {
                match self.progress[other as usize] {
                    Placement::Placed => {
                        value = value.max(times[other as usize] + self.numbers.lags[lag as usize])
                    }
                    Placement::Waiting if self.progress[index] == Placement::Waiting => {
                        self.stack.push(other)
                    }
                    _ => {}
                }
            }
            if self.stack.len() > depth {
                self.progress[index] = Placement::Open;
                continue;
            }
            self.stack.pop();
            if self.progress[index] != Placement::Placed {
                if let Some(&last) = list
                    .last()
                    .filter(|&&last| self.keeps_order && last != ORIGIN && time != ORIGIN)
                {
                    value = value.max(
                        times[last as usize] + self.numbers.lead(last, side)
                            - self.numbers.lead(time, side),
                    );
                }
                times[index] = self.fit(frame, invariants, time, value, side, &mut ticks);
                self.book(time, times[index], side);
                list.push(time);
            }
        }
        ticks
    }

    /// The least value from `value` on at which all bookings of a time fit.
    #[inline]
    fn fit(
        &self,
        frame: &Frame,
        invariants: &Invariants,
        time: TimeId,
        mut value: i64,
        side: usize,
        ticks: &mut u64,
    ) -> i64 {
        let bookings = self.numbers.of(time);
        let has_holes = frame.has_holes();
        let (mut agreed, mut next) = (0, 0);
        while agreed < bookings.len() + usize::from(has_holes) {
            let fitting = match bookings.get(next) {
                None => frame.skip_holes(time, value),
                Some(booking) => {
                    let (start, resource) =
                        (value + booking.leads[side], booking.resource as usize);
                    let start = match frame.machines.get(resource) {
                        None => self.banks[resource - self.diaries.len()].first_fit(
                            start,
                            booking.duration,
                            booking.demands,
                            ticks,
                        ),
                        Some(machine) if !machine.has_setups() => self.diaries[resource].first_fit(
                            start,
                            booking.duration,
                            |_| (0, 0),
                            ticks,
                        ),
                        Some(machine) => {
                            let setups = |other: u32| {
                                let gaps = [
                                    machine.setup(other, booking.interval),
                                    machine.setup(booking.interval, other),
                                ];
                                (
                                    length(invariants, gaps[side]),
                                    length(invariants, gaps[1 - side]),
                                )
                            };
                            self.diaries[resource].first_fit(start, booking.duration, setups, ticks)
                        }
                    };
                    start - booking.leads[side]
                }
            };
            agreed = if fitting > value { 1 } else { agreed + 1 };
            value = fitting;
            next = if next + 1 < bookings.len() + usize::from(has_holes) {
                next + 1
            } else {
                0
            };
        }
        value
    }

    #[inline]
    fn book(&mut self, time: TimeId, value: i64, side: usize) {
        self.progress[time as usize] = Placement::Placed;
        for booking in self.numbers.of(time) {
            let (start, machines) = (value + booking.leads[side], self.diaries.len());
            match self.diaries.get_mut(booking.resource as usize) {
                Some(diary) => diary.book(start, start + booking.duration, booking.interval),
                None => self.banks[booking.resource as usize - machines].book(
                    start,
                    start + booking.duration,
                    booking.demands,
                ),
            }
        }
    }
}

impl Numbers {
    #[inline]
    fn of(&self, time: TimeId) -> &[Booking] {
        &self.bookings[self.firsts[time as usize]..self.firsts[time as usize + 1]]
    }

    fn lead(&self, time: TimeId, side: usize) -> i64 {
        self.of(time)
            .iter()
            .map(|booking| booking.leads[side])
            .min()
            .unwrap_or(0)
    }
}
