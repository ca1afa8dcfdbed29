//! What is booked on machines, cumuls and reservoirs, by steps, so that the unit of time does not matter.

use crate::heuristics::frame::{Frame, length};
use crate::heuristics::invariants::{FAR, Invariants};
use crate::heuristics::modes::{Amounts, Booking, CUMULS_PER_BANK, Step};

/// What is booked on all resources. Each answers one question: the earliest start from some time on.
pub struct Timetable {
    diaries: Vec<Diary>,
    banks: Vec<Bank>,
    levels: Vec<Level>,
    /// What has been booked, with its start, for taking it back.
    journal: Vec<(Entry, i64)>,
    pub ticks: u64,
}

#[derive(Clone, Copy)]
enum Entry {
    Booking(Booking),
    Step(Step),
}

impl Timetable {
    pub fn new(frame: &Frame) -> Self {
        Self {
            diaries: vec![Diary::default(); frame.machines.len()],
            banks: vec![Bank::default(); frame.cumuls.len().div_ceil(CUMULS_PER_BANK)],
            levels: vec![Level::default(); frame.reservoirs.len()],
            journal: Vec::new(),
            ticks: 0,
        }
    }

    pub fn clear(&mut self, frame: &Frame, invariants: &Invariants) {
        self.diaries.iter_mut().for_each(|diary| diary.0.clear());
        for (bank, cumuls) in self
            .banks
            .iter_mut()
            .zip(frame.cumuls.chunks(CUMULS_PER_BANK))
        {
            let capacity = |lane: usize| {
                cumuls
                    .get(lane)
                    .map_or(0, |cumul| invariants.value(cumul.capacity))
            };
            let capacities =
                std::array::from_fn(|lane| capacity(lane).clamp(0, i32::MAX.into()) as i32);
            bank.steps.clear();
            bank.steps.extend([(-FAR, capacities), (FAR, capacities)]);
        }
        for (level, reservoir) in self.levels.iter_mut().zip(&frame.reservoirs) {
            level.steps.clear();
            level.room = length(invariants, reservoir.capacity);
        }
        self.journal.clear();
    }

    /// The first start from `start` on. `side` is 1 if time runs backward. It is [`FAR`] if there is none.
    #[inline]
    pub fn first_fit(
        &mut self,
        booking: &Booking,
        start: i64,
        side: usize,
        frame: &Frame,
        invariants: &Invariants,
    ) -> i64 {
        let (resource, ticks) = (booking.resource as usize, &mut self.ticks);
        match frame.machines.get(resource) {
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
                |_| false,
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
                *ticks += 24;
                let may_batch = |other: u32| machine.may_batch(other, booking.interval);
                self.diaries[resource].first_fit(start, booking.duration, setups, may_batch, ticks)
            }
        }
    }

    /// The first moment from `at` on after which a reservoir has room for a step, if it ever has.
    pub fn first_room(&mut self, step: Step, at: i64) -> Option<i64> {
        let level = &self.levels[step.reservoir as usize];
        let mut room = level.room;
        (room >= step.amount).then_some(())?;
        for &(moment, amount) in level.steps.iter().rev().take_while(|other| other.0 > at) {
            self.ticks += 1;
            room += amount;
            if room < step.amount {
                return Some(moment);
            }
        }
        Some(at)
    }

    #[inline]
    pub fn book(&mut self, booking: &Booking, start: i64) {
        self.ticks += 8;
        match self.diaries.get_mut(booking.resource as usize) {
            Some(diary) => diary.book(start, start + booking.duration, booking.interval),
            None => self.banks[booking.resource as usize - self.diaries.len()].book(
                start,
                start + booking.duration,
                booking.demands,
            ),
        }
    }

    pub fn step(&mut self, step: Step, at: i64) {
        let level = &mut self.levels[step.reservoir as usize];
        let place = level.steps.partition_point(|other| other.0 < at);
        match level.steps.get_mut(place) {
            Some(other) if other.0 == at => other.1 += step.amount,
            _ => level.steps.insert(place, (at, step.amount)),
        }
        level.room -= step.amount;
        self.journal.push((Entry::Step(step), at));
    }

    /// Books so that [`Self::take_back`] can undo it.
    pub fn book_revocably(&mut self, booking: &Booking, start: i64) {
        self.book(booking, start);
        self.journal.push((Entry::Booking(*booking), start));
    }

    pub fn mark(&self) -> usize {
        self.journal.len()
    }

    pub fn take_back(&mut self, mark: usize) {
        while self.journal.len() > mark {
            match self.journal.pop().expect("it is longer") {
                (Entry::Step(step), at) => {
                    self.step(
                        Step {
                            amount: -step.amount,
                            ..step
                        },
                        at,
                    );
                    self.journal.pop();
                }
                (Entry::Booking(booking), start) => {
                    match self.diaries.get_mut(booking.resource as usize) {
                        Some(Diary(entries)) => {
                            let place = entries
                                .iter()
                                .rposition(|entry| entry.2 == booking.interval);
                            entries.remove(place.expect("it was booked"));
                        }
                        None => self.book(
                            &Booking {
                                demands: booking.demands.map(|demand| -demand),
                                ..booking
                            },
                            start,
                        ),
                    }
                }
            }
        }
    }
}

/// The steps of a reservoir by moment, and the room that is left after them all.
#[derive(Clone, Default)]
struct Level {
    steps: Vec<(i64, i64)>,
    room: i64,
}

/// The room that is left on a few cumuls.
#[derive(Clone, Default)]
struct Bank {
    /// From when on each holds. The last one never begins.
    steps: Vec<(i64, Amounts)>,
}

impl Bank {
    #[inline]
    fn step_at(&self, instant: i64) -> usize {
        self.steps.partition_point(|step| step.0 <= instant) - 1
    }

    /// The first start from `start` on with room for the demands.
    #[inline]
    fn first_fit(&self, mut start: i64, duration: i64, demands: Amounts, ticks: &mut u64) -> i64 {
        let first = self.step_at(start);
        let mut index = first;
        while self.steps[index].0 < start + duration {
            let room = self.steps[index].1;
            index += 1;
            if (0..CUMULS_PER_BANK).fold(0, |lack, cumul| lack | (room[cumul] - demands[cumul])) < 0
            {
                start = self.steps[index].0;
                if start == FAR {
                    break;
                }
            }
        }
        *ticks += 8 + (index - first) as u64;
        start
    }

    #[inline]
    fn book(&mut self, start: i64, end: i64, demands: Amounts) {
        let mut index = self.step_at(start);
        if self.steps[index].0 < start {
            index += 1;
            self.steps.insert(index, (start, self.steps[index - 1].1));
        }
        while self.steps[index].0 < end {
            if self.steps[index + 1].0 > end {
                self.steps.insert(index + 1, (end, self.steps[index].1));
            }
            (0..CUMULS_PER_BANK).for_each(|cumul| self.steps[index].1[cumul] -= demands[cumul]);
            index += 1;
        }
    }
}

/// The intervals on a machine, in order: the start, the end and the number of each.
#[derive(Clone, Default)]
struct Diary(Vec<(i64, i64, u32)>);

impl Diary {
    /// The first start from `start` on that clears the intervals on either side, or joins one in a batch.
    /// `setups` gives the gap after another interval, and the gap before it.
    #[inline]
    fn first_fit(
        &self,
        mut start: i64,
        duration: i64,
        setups: impl Fn(u32) -> (i64, i64),
        may_batch: impl Fn(u32) -> bool,
        ticks: &mut u64,
    ) -> i64 {
        let ended = match self.0.last() {
            Some(last) if last.1 > start => self.0.partition_point(|entry| entry.1 <= start),
            _ => self.0.len(),
        };
        *ticks += 4;
        let asked = start;
        for (index, &(from, to, other)) in self.0.iter().enumerate().skip(ended.saturating_sub(1)) {
            let (after, before) = setups(other);
            if index >= ended && start + duration + before <= from {
                break;
            } else if from >= asked && to - from == duration && may_batch(other) {
                return from;
            }
            start = start.max(to + after);
            *ticks += 1;
        }
        start
    }

    #[inline]
    fn book(&mut self, start: i64, end: i64, interval: u32) {
        let later = self
            .0
            .iter()
            .rev()
            .take_while(|entry| (entry.0, entry.1) > (start, end))
            .count();
        self.0.insert(self.0.len() - later, (start, end, interval));
    }
}
