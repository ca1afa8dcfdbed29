//! One list of all times, each of which takes in turn the earliest value that fits. It suits cumuls,
//! on which tasks have no sequence, and rigid jobs, which must fit on many machines at once.

mod serial;
mod usage;

use fastrand::Rng;

use super::curves::CurveBuilder;
use super::decoder::{Complaint, Decoder};
use super::frame::Frame;
use super::invariants::{FAR, Invariants};
use super::moves::{Move, draw_distance};
use crate::model::schedule::TimeId;
use serial::{Direction, Serial};

#[derive(Clone, Default)]
struct Listing {
    list: Vec<TimeId>,
    times: Vec<i64>,
    /// By time, the value before which it is held back on purpose.
    holds: Vec<i64>,
}

pub struct Lists {
    serial: Serial,
    state: Listing,
    /// The state at the last commit, and whether the present one differs.
    saved: Listing,
    is_changed: bool,
    /// How much of the list is as it was when the times were computed.
    unchanged: usize,
    positions: Vec<usize>,
    /// Whether to pack each schedule to the right and then to the left again, which never
    /// lengthens it and often shortens it (Valls, Ballestín and Quintanilla).
    justifies: bool,
    moves: Vec<Move>,
}

impl Lists {
    pub fn new(frame: &Frame, may_delay: bool) -> Self {
        let may_delay =
            may_delay || !frame.is_regular() || frame.lags.iter().any(|lag| lag.is_backward);
        let mut moves = vec![Move::Shift, Move::Exchange, Move::Swap];
        moves.extend((!frame.choices_of.items.is_empty()).then_some(Move::Reassign));
        moves.extend(may_delay.then_some(Move::Delay));
        Self {
            serial: Serial::new(frame),
            state: Listing::default(),
            saved: Listing::default(),
            is_changed: false,
            unchanged: 0,
            positions: vec![0; frame.times()],
            justifies: frame.is_makespan
                && !frame.cumuls.is_empty()
                && !frame.has_holes()
                && !may_delay,
            moves,
        }
    }

    fn decode(&mut self, frame: &Frame, invariants: &mut Invariants) {
        let Listing { list, times, holds } = &mut self.state;
        let mut ticks = self.serial.place(
            frame,
            invariants,
            Direction::Forward(holds),
            list,
            times,
            self.unchanged,
        );
        if self.justifies {
            for direction in [Direction::Backward, Direction::Forward(holds)] {
                self.serial.turn(&direction, list, times);
                ticks += 20 * list.len() as u64
                    + self
                        .serial
                        .place(frame, invariants, direction, list, times, 0);
            }
        }
        for (&input, &time) in frame.inputs.iter().zip(&*times) {
            invariants.set(input, time);
        }
        invariants.ticks += ticks;
        (self.unchanged, self.is_changed) = (list.len(), true);
    }

    /// The positions that a time may take between its predecessors and its successors.
    fn room(&self, time: TimeId) -> (usize, usize) {
        let [before, after] = self
            .serial
            .neighbours(time)
            .map(|times| times.map(|other| self.positions[other as usize]));
        let position = self.positions[time as usize];
        let first = before.map(|other| other + 1).fold(0, usize::max);
        (
            first.min(position),
            after
                .fold(self.positions.len(), usize::min)
                .saturating_sub(1)
                .max(position),
        )
    }
}

impl Decoder for Lists {
    fn moves(&self) -> Vec<Move> {
        self.moves.clone()
    }

    fn load(&mut self, frame: &Frame, invariants: &mut Invariants, times: &[i64]) -> bool {
        let mut list: Vec<TimeId> = (0..times.len() as TimeId).collect();
        self.serial.forget();
        self.serial.read(frame, invariants);
        list.sort_by_key(|&time| times[time as usize] + self.serial.lead(time));
        // A time that gains by waiting keeps its wait.
        let curves = CurveBuilder::new(frame).0.finish();
        let hold = |(time, &value): (TimeId, &i64)| {
            Some(value.min(curves.best(time))).filter(|_| curves.best(time) > curves.lower(time))
        };
        let holds = (0..)
            .zip(times)
            .map(|entry| hold(entry).unwrap_or(-FAR))
            .collect();
        (self.state, self.unchanged) = (
            Listing {
                list,
                times: times.to_vec(),
                holds,
            },
            0,
        );
        self.decode(frame, invariants);
        self.commit();
        true
    }

    fn obstacle(&mut self, _: &Frame, complaint: Complaint, rng: &mut Rng) -> TimeId {
        // Any task before it may take room that it needs.
        match rng.u8(..4) {
            0 => complaint.time,
            _ => self.state.list[rng.usize(..=self.positions[complaint.time as usize])],
        }
    }

    fn perturb(
        &mut self,
        frame: &Frame,
        _: &Invariants,
        kind: Move,
        complaint: Complaint,
        rng: &mut Rng,
    ) -> bool {
        let time = if kind == Move::Delay && rng.bool() {
            complaint.time
        } else {
            self.obstacle(frame, complaint, rng)
        };
        let (from, (first, last)) = (self.positions[time as usize], self.room(time));
        let to = match kind {
            Move::Delay => from,
            Move::Swap if rng.bool() => (from + draw_distance(4, rng) as usize).min(last),
            Move::Swap => from
                .saturating_sub(draw_distance(4, rng) as usize)
                .max(first),
            _ => rng.usize(first..=last),
        };
        let Listing { list, times, holds } = &mut self.state;
        match kind {
            Move::Delay => {
                let (step, hold) = (
                    complaint.step(frame.longest_step, rng),
                    &mut holds[time as usize],
                );
                *hold = match complaint.is_late {
                    false => times[time as usize] + step,
                    true if *hold == -FAR => return false,
                    true if rng.bool() => *hold - step,
                    true => -FAR,
                };
            }
            _ if from == to => return false,
            Move::Exchange => list.swap(from, to),
            _ if from < to => list[from..=to].rotate_left(1),
            _ => list[to..=from].rotate_right(1),
        }
        (self.unchanged, self.is_changed) = (from.min(to), true);
        true
    }

    fn follow(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        mark: usize,
        _: &mut Rng,
    ) -> bool {
        if invariants.changes()[mark..]
            .iter()
            .any(|change| frame.is_parameter(change.0))
        {
            self.serial.forget();
            self.unchanged = 0;
        }
        if self.unchanged < self.positions.len() {
            self.serial.read(frame, invariants);
            self.decode(frame, invariants);
        }
        true
    }

    fn commit(&mut self) {
        self.serial.commit();
        if std::mem::take(&mut self.is_changed) {
            (0..)
                .zip(&self.state.list)
                .for_each(|(position, &time)| self.positions[time as usize] = position);
            self.saved.copy(&self.state);
        }
    }

    fn undo(&mut self, _: &Frame) {
        self.serial.undo();
        if std::mem::take(&mut self.is_changed) {
            self.state.copy(&self.saved);
        }
        self.unchanged = self.positions.len();
    }
}

impl Listing {
    fn copy(&mut self, other: &Self) {
        self.list.clone_from(&other.list);
        self.times.clone_from(&other.times);
        self.holds.clone_from(&other.holds);
    }
}
