//! The orders as a decoder: loading them from times, and following a move.

use fastrand::Rng;

use super::Orders;
use super::network::{Arrow, TimeNetwork};
use crate::heuristics::curves::CurveBuilder;
use crate::heuristics::decoder::{Complaint, Decoder};
use crate::heuristics::frame::{Frame, NONE, length};
use crate::heuristics::invariants::Invariants;
use crate::heuristics::moves::Move;
use crate::model::schedule::{ORIGIN, TimeId};
use crate::tuning::{MEAN_LOAD_WEIGHT, ROUGH_LEEWAY};

/// A cycle is given up on after so many repairs for each time of the job that moves.
const REPAIRS_PER_TIME: usize = 4;

impl Decoder for Orders {
    fn moves(&self) -> Vec<Move> {
        self.moves.clone()
    }

    fn load(&mut self, frame: &Frame, invariants: &mut Invariants, times: &[i64]) -> bool {
        // Where the times deadlock, all machines take the jobs in one order.
        let mut job_starts = vec![i64::MAX; times.len()];
        for (&job, &time) in frame.job_of.iter().zip(times) {
            job_starts[job as usize] = job_starts[job as usize].min(time);
        }
        [false, true].into_iter().any(|is_job_by_job| {
            self.network = TimeNetwork::new(self.network.times.len(), self.owners.len());
            self.network.times[..times.len()].copy_from_slice(times);
            self.positions.fill(NONE);
            for (number, machine) in frame.machines.iter().enumerate() {
                let is_present = |&interval: &u32| {
                    invariants.value(frame.intervals[interval as usize].absence) <= 0
                };
                let mut sequence: Vec<u32> = (machine.intervals.clone())
                    .map(|interval| interval as u32)
                    .filter(is_present)
                    .collect();
                sequence.sort_by_cached_key(|&interval| {
                    let interval = *frame.fellows[interval as usize]
                        .first()
                        .unwrap_or(&interval);
                    let (start, end) = (
                        frame.intervals[interval as usize].start,
                        frame.intervals[interval as usize].end,
                    );
                    let job = frame.job_of[start.time as usize];
                    let end = times[end.time as usize] + length(invariants, end.shift);
                    let job = is_job_by_job.then_some((job_starts[job as usize], job));
                    (
                        job,
                        self.start(frame, invariants, interval),
                        end,
                        start.time,
                    )
                });
                (0..)
                    .zip(&sequence)
                    .for_each(|(position, &interval)| self.positions[interval as usize] = position);
                self.sequences[number] = sequence;
                for position in (0..self.sequences[number].len()).step_by(machine.reach + 1) {
                    self.point_arcs(frame, invariants, number, position);
                }
            }
            (0..self.lags.len() as u32).for_each(|index| self.point_lag(frame, invariants, index));
            for ((to, &time), &preferred) in (0..).zip(times).zip(&self.preferred) {
                let hold = Arrow {
                    from: ORIGIN,
                    to,
                    length: time.min(preferred) - ROUGH_LEEWAY * frame.longest_step,
                };
                self.network.set_arc(self.lags.len() as u32 + to, hold);
            }
            let is_timed =
                self.timing.load(frame, &mut self.network) && self.tighten(frame, invariants);
            for (&input, &time) in frame
                .inputs
                .iter()
                .zip(&self.network.times)
                .filter(|_| is_timed)
            {
                invariants.set(input, time);
            }
            invariants.ticks +=
                std::mem::take(&mut self.network.ticks) + 40 * self.owners.len() as u64;
            self.commit();
            is_timed
        })
    }

    fn obstacle(&mut self, frame: &Frame, complaint: Complaint, rng: &mut Rng) -> TimeId {
        self.trace(complaint, rng);
        let time = match self.path.get(rng.usize(..=self.path.len())) {
            Some(&arc) if complaint.is_late => self.network.arcs[arc as usize].from,
            Some(&arc) => self.network.arcs[arc as usize].to,
            None => complaint.time,
        };
        if (time as usize) < frame.times() {
            time
        } else {
            complaint.time
        }
    }

    fn binding_lag(&mut self, frame: &Frame, complaint: Complaint, rng: &mut Rng) -> Option<u32> {
        self.trace(complaint, rng);
        self.path.retain(|&arc| {
            (arc as usize) < frame.lags.len() && !frame.choices_of_lag[arc as usize].is_empty()
        });
        rng.choice(&self.path).copied()
    }

    /// Where nothing ties parallel machines together, all must end early for the last one to.
    fn strain(&self, frame: &Frame, invariants: &Invariants) -> Option<f64> {
        (frame.is_parallel && frame.is_makespan).then(|| {
            let lasts = self.sequences.iter().filter_map(|sequence| sequence.last());
            let ends = lasts
                .map(|&interval| frame.intervals[interval as usize].end)
                .map(|end| {
                    (self.network.times[end.time as usize] + length(invariants, end.shift)) as f64
                });
            let squares: f64 = ends.map(|end| end * end).sum();
            (squares / self.sequences.len() as f64).sqrt() * MEAN_LOAD_WEIGHT
        })
    }

    fn perturb(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        kind: Move,
        complaint: Complaint,
        rng: &mut Rng,
    ) -> bool {
        self.make(frame, invariants, kind, complaint, rng);
        !self.network.changed_arcs.is_empty()
    }

    fn follow(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        mark: usize,
        _: f64,
        rng: &mut Rng,
    ) -> bool {
        for &(node, _) in &invariants.changes()[mark..] {
            if frame.is_parameter(node) {
                for place in self.reading_lags.range(node as usize) {
                    self.point_lag(frame, invariants, self.reading_lags.items[place]);
                }
                for place in self.reading_intervals.range(node as usize) {
                    self.refresh(frame, invariants, self.reading_intervals.items[place], rng);
                }
            }
        }
        self.slacken();
        let mut repairs = self.mover.map_or(0, |mover| {
            REPAIRS_PER_TIME * (frame.jobs[mover.0 as usize].len() + 8)
        });
        let is_timed = loop {
            let mark = std::mem::replace(&mut self.timed, self.network.changed_arcs.len());
            match self.timing.retime(frame, &mut self.network, mark) {
                Ok(()) => break self.tighten(frame, invariants),
                Err(cycle) if repairs > 0 && self.break_cycle(frame, invariants, &cycle) => {
                    repairs -= 1
                }
                Err(_) => break false,
            }
        };
        for &(node, _) in self.network.changed_times[self.published..]
            .iter()
            .filter(|_| is_timed)
        {
            if let Some(&input) = frame.inputs.get(node as usize) {
                invariants.set(input, self.network.times[node as usize]);
            }
        }
        self.published = self.network.changed_times.len();
        invariants.ticks += std::mem::take(&mut self.network.ticks);
        is_timed
    }

    fn rough_twin(&self, frame: &Frame, invariants: &Invariants) -> Option<Box<dyn Decoder>> {
        (!frame.has_cycles() && !frame.is_regular()).then(|| {
            let curves = CurveBuilder::new(frame).0.finish();
            Box::new(Self {
                preferred: (0..frame.times() as TimeId)
                    .map(|time| curves.best(time))
                    .collect(),
                ..Self::with_timing(frame, invariants, frame.lags.clone(), None, true)
            }) as _
        })
    }

    fn commit(&mut self) {
        self.network.commit();
        self.timing.commit();
        self.edits.clear();
        (self.timed, self.published, self.mover) = (0, 0, None);
    }

    fn undo(&mut self, frame: &Frame) {
        self.network.undo();
        self.timing.undo();
        while let Some((interval, position)) = self.edits.pop() {
            self.rearrange(frame, interval, position);
        }
        self.commit();
    }
}
