//! The cost of each time on its own, as a convex piecewise-linear curve.

use super::frame::{Frame, Ramp};
use super::invariants::{FAR, LONGEST};
use crate::model::Grouped;
use crate::model::schedule::{ORIGIN, TimeId};

/// Slopes are cut off here, so that sums of them cannot overflow.
const STEEPEST: i64 = 1 << 30;

/// By node, the points where the slope changes, each with the slope after it. The first is the lower
/// bound, and at the upper bound the slope becomes steeper than all others together.
pub struct Curves(Grouped<(i64, i64)>, usize);

/// Collects changes of slope.
pub struct CurveBuilder {
    windows: Vec<(i64, i64)>,
    kinks: Vec<(usize, i64, i64)>,
}

impl CurveBuilder {
    /// Takes the terms that depend on one time and no choice, and returns the others.
    pub fn new(frame: &Frame) -> (Self, Vec<&(i64, Vec<Ramp>)>) {
        let mut builder = Self {
            windows: frame.windows.clone(),
            kinks: Vec::new(),
        };
        let others = frame
            .terms
            .iter()
            .filter(|(weight, ramps)| builder.add_term(*weight, ramps).is_none());
        let others = others.collect();
        (builder, others)
    }

    fn add_term(&mut self, weight: i64, ramps: &[Ramp]) -> Option<()> {
        let mut times = ramps
            .iter()
            .map(|ramp| ramp.moment.time)
            .filter(|&time| time != ORIGIN);
        let time = times
            .next()
            .filter(|&first| times.all(|other| other == first))?;
        let line = |ramp: &Ramp| Some((ramp.slope, ramp.moment.shift.fixed()?));
        let mut lines: Vec<(i64, i64)> = ramps.iter().map(line).collect::<Option<_>>()?;
        lines.sort_unstable();
        // The upper envelope, each line with the point from which it is the highest.
        let mut hull: Vec<(i64, (i64, i64))> = Vec::new();
        for (slope, shift) in lines {
            let crossing =
                |&(_, top): &(i64, (i64, i64))| (top.1 - shift).checked_div_euclid(slope - top.0);
            while hull
                .last()
                .is_some_and(|last| crossing(last).is_none_or(|at| at <= last.0))
            {
                hull.pop();
            }
            hull.push((
                hull.last().and_then(crossing).unwrap_or(-FAR),
                (slope, shift),
            ));
        }
        let mut before = 0;
        for (from, (slope, _)) in hull {
            self.add_kink(time, from, weight.saturating_mul(slope - before));
            before = slope;
        }
        Some(())
    }

    pub fn add_kink(&mut self, node: TimeId, at: i64, change: i64) {
        self.kinks
            .push((node as usize, at, change.clamp(-STEEPEST, STEEPEST)));
    }

    pub fn add_node(&mut self, lower: i64, upper: i64) -> TimeId {
        self.windows.push((lower.max(-LONGEST), upper));
        self.windows.len() as TimeId - 1
    }

    pub fn finish(mut self) -> Curves {
        let wall = 1 + self
            .kinks
            .iter()
            .map(|kink| kink.2.abs())
            .sum::<i64>()
            .min(STEEPEST << 8);
        for (node, &(lower, upper)) in self.windows.iter().enumerate() {
            let steepness = if node == ORIGIN as usize { FAR } else { wall };
            self.kinks
                .extend([(node, lower, 0), (node, upper.min(LONGEST << 8), steepness)]);
        }
        for kink in &mut self.kinks {
            kink.1 = kink.1.max(self.windows[kink.0].0);
        }
        self.kinks.sort_unstable();
        self.kinks.dedup_by(|next, kink| {
            let is_same = (next.0, next.1) == (kink.0, kink.1);
            kink.2 += if is_same { next.2 } else { 0 };
            is_same
        });
        for curve in self.kinks.chunk_by_mut(|a, b| a.0 == b.0) {
            (1..curve.len()).for_each(|index| curve[index].2 += curve[index - 1].2);
        }
        let points = self
            .kinks
            .iter()
            .map(|&(node, at, slope)| (node, (at, slope)));
        Curves(Grouped::new(self.windows.len(), points), self.windows.len())
    }
}

impl Curves {
    pub fn count(&self) -> usize {
        self.1
    }

    pub fn lower(&self, node: TimeId) -> i64 {
        self.0[node as usize][0].0
    }

    /// The slopes just before and just after a value.
    #[inline]
    pub fn slopes(&self, node: TimeId, value: i64) -> (i64, i64) {
        let mut slopes = (-FAR, -FAR);
        for &(at, slope) in self.0[node as usize]
            .iter()
            .take_while(|point| point.0 <= value)
        {
            slopes = (if at < value { slope } else { slopes.1 }, slope);
        }
        slopes
    }

    /// The first value after which the slope is at least `slope`.
    #[inline]
    pub fn first_with(&self, node: TimeId, slope: i64) -> i64 {
        let mut points = self.0[node as usize].iter();
        points
            .find(|point| point.1 >= slope)
            .map_or(FAR, |point| point.0)
    }

    /// The earliest of the cheapest values.
    pub fn best(&self, node: TimeId) -> i64 {
        self.first_with(node, 0)
    }
}

impl Frame {
    /// Whether no time gains by waiting.
    pub fn is_regular(&self) -> bool {
        let (builder, others) = CurveBuilder::new(self);
        let curves = builder.finish();
        (0..self.times() as TimeId).all(|time| curves.best(time) == curves.lower(time))
            && others
                .iter()
                .flat_map(|term| &term.1)
                .all(|ramp| ramp.slope >= 0)
    }
}
