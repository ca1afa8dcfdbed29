//! A sequence of intervals on each machine, with the times that follow along lags and set-ups.

mod cheapest;
mod decode;
mod earliest;
mod maximal_lags;
mod moves;
mod network;
mod timing;

use fastrand::Rng;

use super::curves::Curves;
use super::frame::{Frame, Lag, NONE, length};
use super::invariants::{Invariants, Operand};
use super::moves::Move;
use crate::model::Grouped;
use crate::model::schedule::Point;
use network::{Arrow, TimeNetwork};
use timing::Timing;

/// The arcs are numbered: first one for each lag, then one for each time that holds it back on
/// purpose, then those of the intervals.
pub struct Orders {
    /// The frame's, and those that lead to the nodes of the cost.
    lags: Vec<Lag>,
    /// The maximal lags, if the timing cannot follow them itself.
    maximal_lags: Vec<u32>,
    network: TimeNetwork,
    timing: Timing,
    /// By machine, its present intervals in order; and by interval, its position or [`NONE`].
    sequences: Vec<Vec<u32>>,
    positions: Vec<u32>,
    /// By interval, the arc from the one before it. Those from further back follow.
    first_arcs: Vec<u32>,
    /// By arc, the interval that it holds back, or [`NONE`].
    owners: Vec<u32>,
    /// By node of the invariants, the lags and the intervals that read it.
    reading_lags: Grouped<u32>,
    reading_intervals: Grouped<u32>,
    /// The intervals that have moved since the last commit, each with the position that it had.
    edits: Vec<(u32, u32)>,
    /// How many of the network's changes of arcs the timing has seen, and of times the invariants.
    timed: usize,
    published: usize,
    /// The job that this move shifts, and whether later.
    mover: Option<(u32, bool)>,
    /// By time, its cheapest value, if the earliest times stand in for the cheapest. It is then held
    /// back to some way before where it was when loaded, or before that value.
    preferred: Vec<i64>,
    path: Vec<u32>,
    moves: Vec<Move>,
}

impl Orders {
    pub fn new(frame: &Frame, invariants: &Invariants, may_delay: bool) -> Self {
        let mut lags = frame.lags.clone();
        let curves = timing::curves(frame, &mut lags);
        Self::with_timing(frame, invariants, lags, curves, may_delay)
    }

    fn with_timing(
        frame: &Frame,
        invariants: &Invariants,
        lags: Vec<Lag>,
        curves: Option<Curves>,
        may_delay: bool,
    ) -> Self {
        let mut owners = vec![NONE; lags.len() + frame.times()];
        let mut first_arcs = vec![NONE; frame.intervals.len()];
        for machine in &frame.machines {
            for interval in machine.intervals.clone() {
                first_arcs[interval] = owners.len() as u32;
                owners.extend(std::iter::repeat_n(interval as u32, machine.reach));
            }
        }
        let nodes = curves
            .as_ref()
            .map_or(frame.times(), |curves| curves.count());
        let network = TimeNetwork::new(nodes, owners.len());
        let mut moves = Vec::new();
        if !frame.machines.is_empty() {
            moves.extend([Move::Swap, Move::Shift, Move::Exchange]);
            moves.extend(
                (0..frame.times())
                    .any(|job| frame.jobs[job].len() > 1)
                    .then_some(Move::Slide),
            );
        }
        moves.extend((!frame.choices_of.items.is_empty()).then_some(Move::Reassign));
        moves.extend(may_delay.then_some(Move::Delay));
        let is_maximal = |&lag: &u32| curves.is_none() && lags[lag as usize].is_backward;
        Self {
            maximal_lags: (0..lags.len() as u32).filter(is_maximal).collect(),
            timing: Timing::new(curves, &network),
            sequences: vec![Vec::new(); frame.machines.len()],
            positions: vec![NONE; frame.intervals.len()],
            reading_lags: readers(invariants, lag_operands(frame, &lags)),
            reading_intervals: readers(invariants, interval_operands(frame)),
            preferred: Vec::new(),
            edits: Vec::new(),
            timed: 0,
            published: 0,
            mover: None,
            path: Vec::new(),
            lags,
            network,
            first_arcs,
            owners,
            moves,
        }
    }

    fn start(&self, frame: &Frame, invariants: &Invariants, interval: u32) -> i64 {
        let start = frame.intervals[interval as usize].start;
        self.network.times[start.time as usize] + length(invariants, start.shift)
    }

    fn point_lag(&mut self, frame: &Frame, invariants: &Invariants, index: u32) {
        let lag = &self.lags[index as usize];
        let ends = frame
            .resolve(lag, invariants)
            .filter(|_| !lag.is_backward || self.maximal_lags.is_empty());
        let arc = ends.map_or(Arrow::OFF, |(from, to, length)| Arrow { from, to, length });
        self.network.set_arc(index, arc);
    }

    /// Points the arcs of the intervals that a change at one position of a machine concerns.
    fn point_arcs(
        &mut self,
        frame: &Frame,
        invariants: &Invariants,
        number: usize,
        position: usize,
    ) {
        let (machine, sequence) = (&frame.machines[number], &self.sequences[number]);
        let gap = |first: u32, second: u32| {
            let (end, start) = (
                frame.intervals[first as usize].end,
                frame.intervals[second as usize].start,
            );
            Arrow {
                from: end.time,
                to: start.time,
                length: length(invariants, end.shift)
                    + length(invariants, machine.setup(first, second))
                    - length(invariants, start.shift),
            }
        };
        for (position, &interval) in sequence
            .iter()
            .enumerate()
            .skip(position)
            .take(machine.reach + 1)
        {
            let first_arc = self.first_arcs[interval as usize];
            // An arc from further back is needed only where it is longer than the way between.
            let mut between: Option<Arrow> = None;
            for back in 0..machine.reach {
                let mut arc = Arrow::OFF;
                if let Some(earlier) = position.checked_sub(back + 1) {
                    arc = gap(sequence[earlier], interval);
                    let step =
                        between.map(|way| (gap(sequence[earlier], sequence[earlier + 1]), way));
                    let implied = step.map(|(step, way)| step.length + way.length);
                    between = Some(Arrow {
                        length: implied.map_or(arc.length, |implied| implied.max(arc.length)),
                        ..arc
                    });
                    if implied >= Some(arc.length)
                        && step.is_some_and(|(step, way)| step.to == way.from)
                    {
                        arc = Arrow::OFF;
                    }
                }
                self.network.set_arc(first_arc + back as u32, arc);
            }
            self.network.ticks += 4 * machine.reach as u64;
        }
    }

    /// Takes an interval to a position of its machine, or off it for [`NONE`], and returns where it was.
    fn rearrange(&mut self, frame: &Frame, interval: u32, to: u32) -> u32 {
        let from = self.positions[interval as usize];
        let sequence = &mut self.sequences[frame.intervals[interval as usize].machine as usize];
        match (from as usize, to as usize) {
            (_, to) if from == NONE => sequence.insert(to, interval),
            (from, _) if to == NONE => drop(sequence.remove(from)),
            (from, to) if from < to => sequence[from..=to].rotate_left(1),
            (from, to) => sequence[to..=from].rotate_right(1),
        }
        self.positions[interval as usize] = NONE;
        let changed = from.min(to)..from.max(to).saturating_add(1).min(sequence.len() as u32);
        self.network.ticks += changed.len() as u64 / 2;
        changed
            .for_each(|position| self.positions[sequence[position as usize] as usize] = position);
        from
    }

    /// Does the same on all machines of the same sequence, and lets the arcs follow.
    fn place(&mut self, frame: &Frame, invariants: &Invariants, interval: u32, to: u32) {
        for &interval in frame.fellows[interval as usize].iter().chain([&interval]) {
            self.place_alone(frame, invariants, interval, to);
        }
    }

    fn place_alone(&mut self, frame: &Frame, invariants: &Invariants, interval: u32, to: u32) {
        if self.positions[interval as usize] == to {
            return;
        }
        let from = self.rearrange(frame, interval, to);
        self.edits.push((interval, from));
        let machine = frame.intervals[interval as usize].machine as usize;
        if to == NONE {
            let first_arc = self.first_arcs[interval as usize];
            for arc in first_arc..first_arc + frame.machines[machine].reach as u32 {
                self.network.set_arc(arc, Arrow::OFF);
            }
        }
        for position in [from, to].into_iter().filter(|&position| position != NONE) {
            self.point_arcs(frame, invariants, machine, position as usize);
        }
    }

    /// Brings an interval's presence and arcs in line with the choices.
    fn refresh(&mut self, frame: &Frame, invariants: &Invariants, interval: u32, rng: &mut Rng) {
        let (machine, position) = (
            frame.intervals[interval as usize].machine,
            self.positions[interval as usize],
        );
        match (
            invariants.value(frame.intervals[interval as usize].absence) <= 0,
            position,
        ) {
            (true, NONE) => self.insert(frame, invariants, interval, rng),
            (true, _) => self.point_arcs(frame, invariants, machine as usize, position as usize),
            (false, _) => self.place(frame, invariants, interval, NONE),
        }
    }
}

/// By node of the invariants, the items with an operand on it.
fn readers(
    invariants: &Invariants,
    operands: impl Iterator<Item = (Operand, u32)>,
) -> Grouped<u32> {
    let mut pairs: Vec<(usize, u32)> = (operands.filter(|entry| entry.0.node != 0))
        .map(|(operand, item)| (operand.node as usize, item))
        .collect();
    pairs.sort_unstable();
    pairs.dedup();
    Grouped::new(invariants.count(), pairs.iter().copied())
}

fn lag_operands(frame: &Frame, lags: &[Lag]) -> impl Iterator<Item = (Operand, u32)> {
    lags.iter().zip(0..).flat_map(|(lag, index)| {
        let selections = [lag.from, lag.to]
            .into_iter()
            .filter_map(|point| match point {
                Point::Selected(selection) => Some(&frame.selections[selection as usize]),
                Point::Time(_) => None,
            });
        let selected = selections
            .flat_map(|(index, places)| places.iter().map(|place| place.shift).chain([*index]));
        selected
            .chain([lag.absence, lag.length])
            .map(move |operand| (operand, index))
    })
}

fn interval_operands(frame: &Frame) -> impl Iterator<Item = (Operand, u32)> {
    frame.machines.iter().flat_map(move |machine| {
        let intervals = machine.intervals.start as u32..machine.intervals.end as u32;
        intervals.clone().flat_map(move |index| {
            let interval = &frame.intervals[index as usize];
            let earlier = intervals.clone().take_while(|_| machine.has_setups());
            let setups = earlier.map(move |other| machine.setup(other, index));
            setups
                .chain([interval.absence, interval.start.shift, interval.end.shift])
                .map(move |operand| (operand, index))
        })
    })
}
