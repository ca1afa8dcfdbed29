//! The schedule in the terms of the heuristics: 64-bit numbers, and operands of the invariants for all
//! that choices may change.

mod build;
mod probe;

pub use build::is_rigid;

use std::ops::Range;

use super::invariants::{FAR, Invariants, LONGEST, Operand};
use crate::model::schedule::{Point, TimeId};
use crate::model::{Grouped, Setups};
use crate::tuning::TIMES_PER_MAXIMAL_LAG;

/// Marks a missing time, interval or place.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Moment {
    pub time: TimeId,
    pub shift: Operand,
}

/// An interval on one resource.
#[derive(Clone, Copy)]
pub struct Interval {
    pub start: Moment,
    pub end: Moment,
    /// Positive while it is absent.
    pub absence: Operand,
    /// Its machine, or [`NONE`] on another resource.
    pub machine: u32,
}

/// A lag.
#[derive(Clone, Copy)]
pub struct Lag {
    /// Positive while it does not apply.
    pub absence: Operand,
    pub from: Point,
    pub to: Point,
    pub length: Operand,
    /// Whether it may let the later task start before the earlier, as a maximal lag does.
    pub is_backward: bool,
}

/// A machine.
pub struct Machine {
    pub intervals: Range<usize>,
    setups: Option<Setups<Operand>>,
    /// How many of the intervals before one may hold it back.
    pub reach: usize,
}

/// A cumul.
pub struct Cumul {
    pub intervals: Range<usize>,
    pub demands: Vec<Operand>,
    pub capacity: Operand,
}

/// A step of a reservoir.
#[derive(Clone, Copy)]
pub struct Step {
    pub moment: Moment,
    pub amount: Operand,
    pub absence: Operand,
}

/// A reservoir.
pub struct Reservoir {
    pub capacity: Operand,
}

/// `slope * time + shift`.
#[derive(Clone, Copy)]
pub struct Ramp {
    pub moment: Moment,
    pub slope: i64,
}

pub struct Frame {
    /// By time, its input in the invariants, its bounds and its holes.
    pub inputs: Vec<u32>,
    pub windows: Vec<(i64, i64)>,
    holes: Grouped<(i64, i64)>,
    pub lags: Vec<Lag>,
    pub selections: Vec<(Operand, Vec<Moment>)>,
    pub intervals: Vec<Interval>,
    pub machines: Vec<Machine>,
    pub cumuls: Vec<Cumul>,
    pub reservoirs: Vec<Reservoir>,
    /// By time, its steps, each with its reservoir.
    pub steps_at: Grouped<(u32, Step)>,
    /// An input for by how much a decoder has broken what it should keep, which must be 0.
    pub overflow: u32,
    /// By time, the lags that leave it, and its shifts in the terms of the cost.
    pub lags_from: Grouped<u32>,
    pub ends_at: Grouped<Operand>,
    pub longest_setup: i64,
    /// Of each area, the intervals along either axis.
    pub areas: Vec<[Range<usize>; 2]>,
    /// The terms of the cost: each is a weight times the highest of its ramps.
    pub terms: Vec<(i64, Vec<Ramp>)>,
    /// Whether times cost something that those terms do not show.
    pub has_other_terms: bool,
    /// By time, the intervals that start at it.
    pub intervals_at: Grouped<u32>,
    /// By interval on machines of the same sequence, all those of its job there, in the order of the machines.
    pub fellows: Grouped<u32>,
    /// By time, the first of those that lags connect it with; and by that first, all of them.
    pub job_of: Vec<u32>,
    pub jobs: Grouped<u32>,
    /// By time, the inputs that choose its resources, durations and lags.
    pub choices_of: Grouped<u32>,
    /// By lag, those that switch it on, select its ends and set its length.
    pub choices_of_lag: Grouped<u32>,
    /// A few times the mean duration, which is as far as one move delays a task.
    pub longest_step: i64,
    pub is_rigid: bool,
    /// Whether tasks choose among machines, and no lag joins two tasks.
    pub is_parallel: bool,
    pub is_makespan: bool,
    /// The work on all machines that choices decide.
    pub workload: Operand,
    /// Whether some duration, lag or presence depends on a time.
    pub has_late_parameters: bool,
    /// By node, its time or [`NONE`], and whether anything here reads it.
    time_at: Vec<u32>,
    is_parameter: Vec<bool>,
    is_shared_parameter: Vec<bool>,
}

impl Frame {
    pub fn times(&self) -> usize {
        self.inputs.len()
    }

    pub fn time_at(&self, node: u32) -> Option<TimeId> {
        self.time_at
            .get(node as usize)
            .copied()
            .filter(|&time| time != NONE)
    }

    pub fn is_parameter(&self, node: u32) -> bool {
        self.is_parameter.get(node as usize) == Some(&true)
    }

    /// Whether a node is a set-up or a capacity, which no one task answers for.
    pub fn is_shared_parameter(&self, node: u32) -> bool {
        self.is_shared_parameter.get(node as usize) == Some(&true)
    }

    fn setups_and_capacities(&self) -> impl Iterator<Item = Operand> {
        let setups = self
            .machines
            .iter()
            .flat_map(|machine| &machine.setups)
            .flat_map(|setups| setups.lengths.iter().copied());
        let capacities = self.cumuls.iter().map(|cumul| cumul.capacity);
        setups
            .chain(capacities)
            .chain(self.reservoirs.iter().map(|reservoir| reservoir.capacity))
    }

    /// Those, and what selects the ends of lags.
    pub fn shared_parameters(&self) -> impl Iterator<Item = Operand> {
        let selections = self.selections.iter();
        let selecting = selections
            .flat_map(|(index, moments)| moments.iter().map(|moment| moment.shift).chain([*index]));
        self.setups_and_capacities().chain(selecting)
    }

    /// Whether an input picks the time that a lag from this one leads to.
    pub fn selects(&self, time: TimeId, input: u32) -> bool {
        self.lags_from[time as usize]
            .iter()
            .any(|&lag| match self.lags[lag as usize].to {
                Point::Selected(selection) => self.selections[selection as usize].0.node == input,
                Point::Time(_) => false,
            })
    }

    /// What the intervals and the steps of a time read.
    pub fn parameters_of(&self, time: TimeId) -> impl Iterator<Item = Operand> {
        let of_intervals = self.intervals_at[time as usize].iter().flat_map(|&index| {
            let Interval {
                start,
                end,
                absence,
                ..
            } = self.intervals[index as usize];
            [start.shift, end.shift, absence]
                .into_iter()
                .chain(self.demand(index).map(|demand| demand.1))
        });
        let steps = self.steps_at[time as usize].iter();
        of_intervals
            .chain(steps.flat_map(|(_, step)| [step.moment.shift, step.amount, step.absence]))
    }

    /// The cumul of an interval, and its demand there.
    pub fn demand(&self, interval: u32) -> Option<(usize, Operand)> {
        let number = self
            .cumuls
            .partition_point(|cumul| cumul.intervals.end <= interval as usize);
        let cumul = self.cumuls.get(number)?;
        Some((
            number,
            cumul.demands[(interval as usize).checked_sub(cumul.intervals.start)?],
        ))
    }

    /// The bounds of a time, within what the numbers here can hold.
    pub fn range(&self, time: TimeId) -> (i64, i64) {
        let (lower, upper) = self.windows[time as usize];
        (lower, upper.min(LONGEST))
    }

    /// Where the first hole after a value begins.
    pub fn next_hole(&self, time: TimeId, value: i64) -> i64 {
        let holes = &self.holes[time as usize];
        holes
            .get(holes.partition_point(|hole| hole.0 <= value))
            .map_or(FAR, |hole| hole.0)
    }

    pub fn has_holes(&self) -> bool {
        !self.holes.items.is_empty()
    }

    /// The first value from `value` on that is in no hole of the time.
    #[inline]
    pub fn skip_holes(&self, time: TimeId, value: i64) -> i64 {
        let holes = &self.holes[time as usize];
        let next = holes.get(holes.partition_point(|hole| hole.1 < value));
        next.filter(|hole| hole.0 <= value)
            .map_or(value, |hole| hole.1 + 1)
    }

    /// The two times and the length of a lag as the choices have it, unless it does not apply.
    #[inline]
    pub fn resolve(&self, lag: &Lag, invariants: &Invariants) -> Option<(TimeId, TimeId, i64)> {
        (invariants.value(lag.absence) <= 0).then(|| {
            let (from, to, shift) = self.ends(lag, invariants);
            (from, to, length(invariants, lag.length) + shift)
        })
    }

    /// The two times of a lag, and what their selections add to its length.
    #[inline]
    pub fn ends(&self, lag: &Lag, invariants: &Invariants) -> (TimeId, TimeId, i64) {
        self.ends_by(lag, |operand| length(invariants, operand))
    }

    /// The same, by other values than those of the invariants.
    #[inline]
    pub fn ends_by(&self, lag: &Lag, value: impl Fn(Operand) -> i64) -> (TimeId, TimeId, i64) {
        let end = |point: Point| match point {
            Point::Time(time) => (time, 0),
            Point::Selected(selection) => {
                let (index, places) = &self.selections[selection as usize];
                let place = places[value(*index).clamp(0, places.len() as i64 - 1) as usize];
                (place.time, value(place.shift))
            }
        };
        let (from, to) = (end(lag.from), end(lag.to));
        (from.0, to.0, from.1 - to.1)
    }

    /// Whether feasible orders close cycles of arcs as a rule, and not only at a few maximal lags.
    pub fn has_cycles(&self) -> bool {
        self.is_rigid
            || self
                .intervals
                .iter()
                .any(|interval| interval.start.time != interval.end.time)
            || self.lags.iter().filter(|lag| lag.is_backward).count() * TIMES_PER_MAXIMAL_LAG
                > self.times()
    }
}

/// The value of a duration, a shift or a set-up.
#[inline]
pub fn length(invariants: &Invariants, operand: Operand) -> i64 {
    invariants.value(operand).clamp(-LONGEST, LONGEST)
}

impl Machine {
    pub fn has_setups(&self) -> bool {
        self.setups.is_some()
    }

    #[inline]
    pub fn setup(&self, first: u32, second: u32) -> Operand {
        let place = |interval: u32| interval as usize - self.intervals.start;
        (self.setups.as_ref()).map_or(Operand::constant(0), |setups| {
            *setups.between(place(first), place(second))
        })
    }

    #[inline]
    pub fn may_batch(&self, first: u32, second: u32) -> bool {
        let place = |interval: u32| interval as usize - self.intervals.start;
        (self.setups.as_ref()).is_some_and(|setups| setups.may_batch(place(first), place(second)))
    }
}
