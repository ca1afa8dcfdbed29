//! Changes of order along the chain of arcs that holds a time where it is.
//!
//! Where a change closes a cycle, as in a blocking shop, the moving job gives way on the other
//! machines of the cycle too, which ends in the nearest orders that are feasible (Gröflin and Klinkert).

use fastrand::Rng;

use super::Orders;
use super::network::Arrow;
use crate::heuristics::decoder::Complaint;
use crate::heuristics::frame::{Frame, NONE, length};
use crate::heuristics::invariants::Invariants;
use crate::heuristics::moves::{Move, draw_distance};
use crate::model::schedule::ORIGIN;

impl Orders {
    /// Fills the path with tight arcs, from the time on against the way that it should move.
    pub(super) fn trace(&mut self, complaint: Complaint, rng: &mut Rng) {
        let network = &self.network;
        let lists = if complaint.is_late {
            &network.entering
        } else {
            &network.leaving
        };
        let (mut node, mut firmest) = (complaint.time, 1);
        self.path.clear();
        // A cycle of tight arcs is left by chance, or by this limit.
        while self.path.len() < lists.len() {
            let (mut chosen, mut ties) = (NONE, 0);
            for &arc in &lists[node as usize] {
                let grip = self.timing.grip(network, arc);
                if grip >= firmest {
                    ties = if grip > firmest { 1 } else { ties + 1 };
                    firmest = grip;
                    if ties == 1 || rng.u32(..ties) == 0 {
                        chosen = arc;
                    }
                }
            }
            let Some(arc) = network.arcs.get(chosen as usize) else {
                break;
            };
            self.path.push(chosen);
            node = if complaint.is_late { arc.from } else { arc.to };
        }
        self.network.ticks += 3 * self.path.len() as u64;
    }

    pub(super) fn make(
        &mut self,
        frame: &Frame,
        invariants: &Invariants,
        kind: Move,
        complaint: Complaint,
        rng: &mut Rng,
    ) {
        if kind == Move::Delay {
            return self.delay(frame, complaint, rng);
        }
        self.trace(complaint, rng);
        self.path.retain(|&arc| self.owners[arc as usize] != NONE);
        let is_later = rng.bool();
        let Some((interval, passed)) = self.draw_pair(frame, complaint, is_later, rng) else {
            return;
        };
        let sequence = &self.sequences[frame.intervals[interval as usize].machine as usize];
        let room = if is_later {
            sequence.len() as u32 - 1 - passed
        } else {
            passed
        };
        let further = match kind {
            Move::Swap => 0,
            _ => draw_distance(i64::from(room) + 1, rng) as u32 - 1,
        };
        let further = if kind == Move::Shift || kind == Move::Exchange {
            (further + 1).min(room)
        } else {
            further
        };
        let target = sequence[if is_later {
            passed + further
        } else {
            passed - further
        } as usize];
        let (from, job) = (
            self.positions[interval as usize],
            frame.job_of[frame.intervals[interval as usize].start.time as usize],
        );
        self.mover = Some((job, is_later));
        match kind {
            Move::Slide => {
                let distance =
                    self.start(frame, invariants, target) - self.start(frame, invariants, interval);
                self.slide(
                    frame,
                    invariants,
                    job,
                    distance + if is_later { 1 } else { -1 },
                );
            }
            Move::Exchange => {
                self.pass(frame, invariants, interval, target);
                let stand_in = self.sequences[frame.intervals[interval as usize].machine as usize]
                    [from as usize];
                self.pass(frame, invariants, target, stand_in);
            }
            _ => self.pass(frame, invariants, interval, target),
        }
    }

    /// An interval that is in the way, and the position of the first one that it must pass.
    fn draw_pair(
        &self,
        frame: &Frame,
        complaint: Complaint,
        is_later: bool,
        rng: &mut Rng,
    ) -> Option<(u32, u32)> {
        let (second, back) = match rng.choice(&self.path) {
            Some(&arc) => {
                let second = self.owners[arc as usize];
                (second, 1 + arc - self.first_arcs[second as usize])
            }
            // Nothing holds the time, and its cost may still depend on its neighbours.
            None => {
                let own = *rng.choice(&frame.intervals_at[complaint.time as usize])?;
                let sequence = self
                    .sequences
                    .get(frame.intervals[own as usize].machine as usize)?;
                let position = self.positions[own as usize].checked_add(rng.u32(1..=2))? - 1;
                (*sequence.get(position as usize)?, 1)
            }
        };
        let position = self.positions[second as usize];
        let first = position.checked_sub(back)?;
        let sequence = &self.sequences[frame.intervals[second as usize].machine as usize];
        Some(if is_later {
            (sequence[first as usize], position)
        } else {
            (second, first)
        })
    }

    /// Takes an interval just past another, and its task as far on its other machines.
    fn pass(&mut self, frame: &Frame, invariants: &Invariants, interval: u32, target: u32) {
        let (from, to) = (
            self.positions[interval as usize],
            self.positions[target as usize],
        );
        self.place(frame, invariants, interval, to);
        let (start, goal) = (
            frame.intervals[interval as usize].start,
            frame.intervals[target as usize].start,
        );
        let instant = self.start(frame, invariants, target);
        for &other in frame.intervals_at[start.time as usize]
            .iter()
            .filter(|_| from != to)
        {
            let (own, mut position) = (
                &frame.intervals[other as usize],
                self.positions[other as usize],
            );
            if other == interval || position == NONE || own.start.shift != start.shift {
                continue;
            }
            let step = if from < to { 1 } else { -1 };
            let sequence = &self.sequences[own.machine as usize];
            while let Some(&next) = sequence.get(position.wrapping_add_signed(step) as usize)
                && (frame.intervals[next as usize].start.time == goal.time
                    || i64::from(step) * (instant - self.start(frame, invariants, next)) > 0)
            {
                position = position.wrapping_add_signed(step);
            }
            self.place(frame, invariants, other, position);
        }
    }

    /// Orders the intervals of a job as if all started so much later.
    fn slide(&mut self, frame: &Frame, invariants: &Invariants, job: u32, distance: i64) {
        let intervals = frame.jobs[job as usize]
            .iter()
            .flat_map(|&time| &frame.intervals_at[time as usize]);
        let step = distance.signum() as i32;
        for &interval in intervals {
            let Some(sequence) = self
                .sequences
                .get(frame.intervals[interval as usize].machine as usize)
            else {
                continue;
            };
            let (instant, mut position) = (
                self.start(frame, invariants, interval) + distance,
                self.positions[interval as usize],
            );
            while position != NONE
                && let Some(&next) = sequence.get(position.wrapping_add_signed(step) as usize)
                && frame.job_of[frame.intervals[next as usize].start.time as usize] != job
                && i64::from(step) * (instant - self.start(frame, invariants, next)) > 0
            {
                position = position.wrapping_add_signed(step);
            }
            self.place(frame, invariants, interval, position);
        }
    }

    /// Puts an interval that has become present among those that start between the moment when its lags
    /// would let it and the end of its present run. Such a place closes no cycle of earliest times.
    /// Where times matter only at the end, it mostly goes where it adds the least set-up.
    pub(super) fn insert(
        &mut self,
        frame: &Frame,
        invariants: &Invariants,
        interval: u32,
        rng: &mut Rng,
    ) {
        let (own, now) = (
            &frame.intervals[interval as usize],
            self.start(frame, invariants, interval),
        );
        let time = own.start.time as usize;
        let lags = self.network.entering[time]
            .iter()
            .filter(|&&arc| self.owners[arc as usize] == NONE);
        let stay = (length(invariants, own.end.shift) - length(invariants, own.start.shift)).max(1);
        let slack = lags
            .map(|&arc| self.network.slack(arc))
            .fold(stay * 8, i64::min)
            .max(0);
        // A task with several new intervals must take the same place on all.
        let is_first = self.mover.is_none();
        let is_alone = frame.machines[own.machine as usize].intervals.len() > 2;
        let instant = now
            + if is_first && is_alone && rng.bool() {
                rng.i64(-slack..=stay)
            } else {
                0
            };
        let sequence = &self.sequences[own.machine as usize];
        let machine = &frame.machines[own.machine as usize];
        let position =
            if frame.is_parallel && frame.is_makespan && machine.has_setups() && rng.u8(..4) > 0 {
                let setup = |ends: [Option<u32>; 2]| match ends {
                    [Some(first), Some(second)] => length(invariants, machine.setup(first, second)),
                    _ => 0,
                };
                let detour = |&position: &usize| {
                    let [before, after] = [position.wrapping_sub(1), position]
                        .map(|place| sequence.get(place).copied());
                    setup([before, Some(interval)]) + setup([Some(interval), after])
                        - setup([before, after])
                };
                self.network.ticks += 4 * sequence.len() as u64;
                (0..=sequence.len()).min_by_key(detour).unwrap_or(0)
            } else {
                sequence.partition_point(|&other| {
                    (
                        self.start(frame, invariants, other),
                        frame.intervals[other as usize].start.time,
                    ) < (instant, own.start.time)
                })
            };
        self.mover.get_or_insert((frame.job_of[time], rng.bool()));
        self.place(frame, invariants, interval, position as u32);
    }

    /// Lets the moving job give way on one machine of a cycle, if there is one where it can.
    pub(super) fn break_cycle(
        &mut self,
        frame: &Frame,
        invariants: &Invariants,
        cycle: &[u32],
    ) -> bool {
        let Some((job, is_later)) = self.mover else {
            return false;
        };
        let yielding = cycle.iter().find_map(|&arc| {
            let second = Some(self.owners[arc as usize]).filter(|&interval| interval != NONE)?;
            let position =
                self.positions[second as usize] - 1 - (arc - self.first_arcs[second as usize]);
            let first = self.sequences[frame.intervals[second as usize].machine as usize]
                [position as usize];
            let (own, other) = if is_later {
                (first, second)
            } else {
                (second, first)
            };
            let job_of = |interval: u32| {
                frame.job_of[frame.intervals[interval as usize].start.time as usize]
            };
            (job_of(own) == job && job_of(other) != job)
                .then_some((own, self.positions[other as usize]))
        });
        yielding
            .map(|(interval, to)| self.place(frame, invariants, interval, to))
            .is_some()
    }

    /// Holds a time back that is too early; for one that is too late, eases such a hold on its path.
    fn delay(&mut self, frame: &Frame, complaint: Complaint, rng: &mut Rng) {
        let holds = self.lags.len() as u32..(self.lags.len() + frame.times()) as u32;
        let step = complaint.step(frame.longest_step, rng);
        let (id, length) = if complaint.is_late {
            self.trace(complaint, rng);
            let Some(&id) = self.path.last().filter(|id| holds.contains(id)) else {
                return;
            };
            (
                id,
                rng.bool()
                    .then(|| self.network.arcs[id as usize].length - step),
            )
        } else {
            (
                holds.start + complaint.time,
                Some(self.network.times[complaint.time as usize] + step),
            )
        };
        let (from, to) = (ORIGIN, id - holds.start);
        self.network.set_arc(
            id,
            length.map_or(Arrow::OFF, |length| Arrow { from, to, length }),
        );
    }
}
