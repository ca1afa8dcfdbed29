//! Hill climbing on the priorities of whole jobs, each setting judged by dispatching with it.
//!
//! Under a sum, most of the cost depends on which jobs go first. Moves of single tasks change that
//! only slowly, so this comes before them.

use fastrand::Rng;

use super::curves::CurveBuilder;
use super::dispatch::Dispatcher;
use super::frame::Frame;
use super::invariants::{FAR, Invariants, LONGEST};
use super::moves::draw_distance;
use crate::model::schedule::TimeId;
use crate::tuning::{FAILURES_PER_JOB, LONGEST_PRIORITY_SEARCH};

/// The weights of jobs are first tried at so many strengths, each twice the last.
const STRENGTHS: u32 = 12;

#[derive(Clone)]
struct Setting {
    /// By the first time of each job, what is added to the due dates of its tasks.
    handicaps: Vec<i64>,
    /// How long before it is cheapest a task may start.
    leeway: i64,
}

pub struct Priorities {
    /// The first time of each job, and its number of tasks for each unit of its weight.
    jobs: Vec<(TimeId, f64)>,
    best: Setting,
    energy: f64,
    pub times: Vec<i64>,
    steps: u32,
    failures: usize,
    spent: u64,
}

impl Priorities {
    /// There are none unless a shop has several jobs of several tasks, and a cost for each.
    pub fn new(frame: &Frame) -> Option<Self> {
        let curves = CurveBuilder::new(frame).0.finish();
        let job = |first: TimeId| {
            let times = &frame.jobs[first as usize];
            let slope = |&time: &TimeId| {
                curves
                    .slopes(time, frame.windows[time as usize].1.min(LONGEST) - 1)
                    .1
                    .max(0)
            };
            let weight: i64 = times.iter().map(slope).sum();
            (times.len() > 1).then(|| (first, times.len() as f64 / (weight as f64).max(0.5)))
        };
        let jobs: Vec<_> = (0..frame.times() as TimeId).filter_map(job).collect();
        let is_shop = frame.machines.len() > 1
            && frame.cumuls.is_empty()
            && frame.selections.is_empty()
            && frame.fellows.items.is_empty()
            && !frame.has_cycles();
        (is_shop && jobs.len() > 3 && (frame.terms.len() > 1 || frame.has_other_terms)).then(|| {
            Self {
                best: Setting {
                    handicaps: vec![0; frame.times()],
                    leeway: if frame.is_regular() {
                        FAR
                    } else {
                        frame.longest_step
                    },
                },
                energy: f64::INFINITY,
                times: Vec::new(),
                steps: 0,
                failures: 0,
                spent: 0,
                jobs,
            }
        })
    }

    pub fn is_exhausted(&self) -> bool {
        self.failures > FAILURES_PER_JOB * self.jobs.len() || self.spent > LONGEST_PRIORITY_SEARCH
    }

    /// Climbs for about `ticks`, and leaves the invariants as they were.
    pub fn climb(&mut self, frame: &Frame, invariants: &mut Invariants, ticks: u64, rng: &mut Rng) {
        let start = invariants.ticks;
        let dispatcher = Dispatcher::new(frame, invariants);
        while invariants.ticks - start <= ticks && !self.is_exhausted() {
            let setting = self.neighbour(frame, rng);
            let handicap = |time: usize, _| setting.handicaps[frame.job_of[time] as usize];
            let times = dispatcher.run(invariants, None, setting.leeway, handicap);
            for (&input, &time) in frame.inputs.iter().zip(&times) {
                invariants.set(input, time);
            }
            invariants.settle();
            let energy =
                invariants.value(invariants.objective) as f64 + invariants.penalties.total();
            invariants.undo();
            self.steps += 1;
            self.failures = if energy < self.energy {
                0
            } else {
                self.failures + 1
            };
            if energy <= self.energy {
                (self.best, self.energy, self.times) = (setting, energy, times);
            }
        }
        self.spent += invariants.ticks - start;
    }

    fn neighbour(&self, frame: &Frame, rng: &mut Rng) -> Setting {
        let mut setting = self.best.clone();
        if self.steps < STRENGTHS {
            let mean = self.jobs.iter().map(|job| job.1).sum::<f64>() / self.jobs.len() as f64;
            let strength = (frame.longest_step << self.steps) as f64 / (8.0 * mean);
            for &(first, burden) in &self.jobs {
                setting.handicaps[first as usize] = (strength * burden) as i64;
            }
            return setting;
        }
        let [own, other] = [(); 2].map(|()| self.jobs[rng.usize(..self.jobs.len())].0 as usize);
        let reach = (setting.handicaps[own] - setting.handicaps[other]).abs() + frame.longest_step;
        let step = reach / 16 * draw_distance(32, rng) + 1;
        let step = if rng.bool() { step } else { -step };
        match rng.u8(..16) {
            0 if setting.leeway < FAR => setting.leeway = (setting.leeway + step).clamp(0, LONGEST),
            1..4 => setting.handicaps.swap(own, other),
            _ => setting.handicaps[own] = (setting.handicaps[own] + step).clamp(-LONGEST, LONGEST),
        }
        setting
    }
}
