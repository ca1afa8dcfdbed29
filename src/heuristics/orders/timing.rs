//! Chooses how times follow from orders: the earliest ones where those are best, else the cheapest.

use super::cheapest::CheapestTimes;
use super::earliest::EarliestTimes;
use super::network::TimeNetwork;
use crate::heuristics::curves::{CurveBuilder, Curves};
use crate::heuristics::frame::{Frame, Lag, Ramp};
use crate::heuristics::invariants::{FAR, Operand};
use crate::model::schedule::{ORIGIN, Point};

pub enum Timing {
    Earliest(EarliestTimes),
    Cheapest(Box<CheapestTimes>),
}

/// The costs of the nodes, unless the earliest times are best and need no cycle. A term of several
/// times or of choices gets a node of its own, which further `lags` hold in moment.
pub fn curves(frame: &Frame, lags: &mut Vec<Lag>) -> Option<Curves> {
    if !frame.has_cycles() && frame.is_regular() {
        return None;
    }
    let (mut builder, others) = CurveBuilder::new(frame);
    for (weight, ramps) in others {
        let mut slopes: Vec<i64> = ramps
            .iter()
            .map(|ramp| ramp.slope)
            .filter(|&slope| slope != 0)
            .collect();
        slopes.sort_unstable();
        slopes.dedup();
        let levels = ramps.iter().filter(|ramp| ramp.slope == 0);
        let floor = levels.filter_map(|ramp| ramp.moment.shift.fixed()).max();
        // Ramps that rise and fall are taken to meet at 0, as those of an absolute value do.
        let floor = floor.or((slopes.len() > 1).then_some(0));
        for slope in slopes.into_iter().filter(|slope| slope.abs() == 1) {
            let node = match slope {
                1 => builder.add_node(floor.unwrap_or(-FAR), FAR),
                _ => builder.add_node(-FAR, floor.map_or(FAR, |floor| -floor)),
            };
            builder.add_kink(node, -FAR, slope * weight);
            let lag = |&Ramp { moment, .. }: &Ramp| {
                let (from, to) = if slope == 1 {
                    (moment.time, node)
                } else {
                    (node, moment.time)
                };
                Lag {
                    absence: Operand::constant(0),
                    from: Point::Time(from),
                    to: Point::Time(to),
                    length: moment.shift,
                    is_backward: false,
                }
            };
            lags.extend(ramps.iter().filter(|ramp| ramp.slope == slope).map(lag));
        }
    }
    // What the terms do not capture mostly gains from early times.
    if frame.has_other_terms || frame.terms.is_empty() {
        (ORIGIN + 1..frame.times() as u32).for_each(|time| builder.add_kink(time, -FAR, 1));
    }
    Some(builder.finish())
}

impl Timing {
    pub fn new(curves: Option<Curves>, network: &TimeNetwork) -> Self {
        match curves {
            Some(curves) => Self::Cheapest(Box::new(CheapestTimes::new(curves, network))),
            None => Self::Earliest(EarliestTimes::new(network.times.len())),
        }
    }

    pub fn load(&mut self, frame: &Frame, network: &mut TimeNetwork) -> bool {
        match self {
            Self::Earliest(timing) => timing.load(frame, network),
            Self::Cheapest(timing) => timing.load(network),
        }
    }

    /// Follows the changes of arcs from `mark` on. Fails with the arcs of a cycle, if it can go on
    /// once that is broken.
    pub fn retime(
        &mut self,
        frame: &Frame,
        network: &mut TimeNetwork,
        mark: usize,
    ) -> Result<(), Vec<u32>> {
        match self {
            Self::Earliest(timing) => timing
                .retime(frame, network, mark)
                .then_some(())
                .ok_or_else(Vec::new),
            Self::Cheapest(timing) => timing.retime(network, mark),
        }
    }

    /// How surely an arc holds its ends where they are: 0 if it has slack.
    #[inline]
    pub fn grip(&self, network: &TimeNetwork, arc: u32) -> u8 {
        match self {
            Self::Cheapest(timing) if timing.flow(arc) > 0 => 2,
            _ => (network.slack(arc) == 0).into(),
        }
    }

    pub fn commit(&mut self) {
        match self {
            Self::Earliest(timing) => timing.commit(),
            Self::Cheapest(timing) => timing.commit(),
        }
    }

    pub fn undo(&mut self) {
        match self {
            Self::Earliest(timing) => timing.undo(),
            Self::Cheapest(timing) => timing.undo(),
        }
    }
}
