//! A sequence of spans on each machine, with the times that follow along lags and set-ups.

mod cheapest;
mod decode;
mod earliest;
mod leashes;
mod moves;
mod network;
mod timing;

use fastrand::Rng;

use super::curves::Curves;
use super::formulas::{Formulas, Operand};
use super::frame::{Frame, Link, NONE, length};
use super::moves::Move;
use crate::model::Grouped;
use crate::model::schedule::Point;
use network::{Arrow, TimeNetwork};
use timing::Timing;

/// The arcs are numbered: first one for each link, then one for each time that holds it back on
/// purpose, then those of the spans.
pub struct Orders {
    /// The frame's, and those that lead to the nodes of the cost.
    links: Vec<Link>,
    /// The maximal lags, if the timing cannot follow them itself.
    leashes: Vec<u32>,
    network: TimeNetwork,
    timing: Timing,
    /// By machine, its present spans in order; and by span, its position or [`NONE`].
    sequences: Vec<Vec<u32>>,
    positions: Vec<u32>,
    /// By span, the arc from the one before it. Those from further back follow.
    first_arcs: Vec<u32>,
    /// By arc, the span that it holds back, or [`NONE`].
    owners: Vec<u32>,
    /// By node of the formulas, the links and the spans that read it.
    reading_links: Grouped<u32>,
    reading_spans: Grouped<u32>,
    /// The spans that have moved since the last commit, each with the position that it had.
    edits: Vec<(u32, u32)>,
    /// How many of the network's changes of arcs the timing has seen, and of times the formulas.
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
    pub fn new(frame: &Frame, formulas: &Formulas, may_delay: bool) -> Self {
        let mut links = frame.links.clone();
        let curves = timing::curves(frame, &mut links);
        Self::with_timing(frame, formulas, links, curves, may_delay)
    }

    fn with_timing(
        frame: &Frame,
        formulas: &Formulas,
        links: Vec<Link>,
        curves: Option<Curves>,
        may_delay: bool,
    ) -> Self {
        let mut owners = vec![NONE; links.len() + frame.times()];
        let mut first_arcs = vec![NONE; frame.spans.len()];
        for station in &frame.stations {
            for span in station.spans.clone() {
                first_arcs[span] = owners.len() as u32;
                owners.extend(std::iter::repeat_n(span as u32, station.reach));
            }
        }
        let nodes = curves
            .as_ref()
            .map_or(frame.times(), |curves| curves.count());
        let network = TimeNetwork::new(nodes, owners.len());
        let mut moves = Vec::new();
        if !frame.stations.is_empty() {
            moves.extend([Move::Swap, Move::Shift, Move::Exchange]);
            moves.extend(
                (0..frame.times())
                    .any(|job| frame.jobs[job].len() > 1)
                    .then_some(Move::Slide),
            );
        }
        moves.extend((!frame.choices_of.items.is_empty()).then_some(Move::Reassign));
        moves.extend(may_delay.then_some(Move::Delay));
        let is_leash = |&link: &u32| curves.is_none() && links[link as usize].is_backward;
        Self {
            leashes: (0..links.len() as u32).filter(is_leash).collect(),
            timing: Timing::new(curves, &network),
            sequences: vec![Vec::new(); frame.stations.len()],
            positions: vec![NONE; frame.spans.len()],
            reading_links: readers(formulas, link_operands(frame, &links)),
            reading_spans: readers(formulas, span_operands(frame)),
            preferred: Vec::new(),
            edits: Vec::new(),
            timed: 0,
            published: 0,
            mover: None,
            path: Vec::new(),
            links,
            network,
            first_arcs,
            owners,
            moves,
        }
    }

    fn start(&self, frame: &Frame, formulas: &Formulas, span: u32) -> i64 {
        let start = frame.spans[span as usize].start;
        self.network.times[start.time as usize] + length(formulas, start.shift)
    }

    fn point_link(&mut self, frame: &Frame, formulas: &Formulas, index: u32) {
        let link = &self.links[index as usize];
        let ends = frame
            .resolve(link, formulas)
            .filter(|_| !link.is_backward || self.leashes.is_empty());
        let arc = ends.map_or(Arrow::OFF, |(from, to, length)| Arrow { from, to, length });
        self.network.set_arc(index, arc);
    }

    /// Points the arcs of the spans that a change at one position of a machine concerns.
    fn point_arcs(&mut self, frame: &Frame, formulas: &Formulas, machine: usize, position: usize) {
        let (station, sequence) = (&frame.stations[machine], &self.sequences[machine]);
        let gap = |first: u32, second: u32| {
            let (end, start) = (
                frame.spans[first as usize].end,
                frame.spans[second as usize].start,
            );
            Arrow {
                from: end.time,
                to: start.time,
                length: length(formulas, end.shift)
                    + length(formulas, station.setup(first, second))
                    - length(formulas, start.shift),
            }
        };
        for (position, &span) in sequence
            .iter()
            .enumerate()
            .skip(position)
            .take(station.reach + 1)
        {
            let first_arc = self.first_arcs[span as usize];
            // An arc from further back is needed only where it is longer than the way between.
            let mut between: Option<Arrow> = None;
            for back in 0..station.reach {
                let mut arc = Arrow::OFF;
                if let Some(earlier) = position.checked_sub(back + 1) {
                    arc = gap(sequence[earlier], span);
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
            self.network.ticks += 4 * station.reach as u64;
        }
    }

    /// Takes a span to a position of its machine, or off it for [`NONE`], and returns where it was.
    fn rearrange(&mut self, frame: &Frame, span: u32, to: u32) -> u32 {
        let from = self.positions[span as usize];
        let sequence = &mut self.sequences[frame.spans[span as usize].machine as usize];
        match (from as usize, to as usize) {
            (_, to) if from == NONE => sequence.insert(to, span),
            (from, _) if to == NONE => drop(sequence.remove(from)),
            (from, to) if from < to => sequence[from..=to].rotate_left(1),
            (from, to) => sequence[to..=from].rotate_right(1),
        }
        self.positions[span as usize] = NONE;
        let changed = from.min(to)..from.max(to).saturating_add(1).min(sequence.len() as u32);
        self.network.ticks += changed.len() as u64 / 2;
        changed
            .for_each(|position| self.positions[sequence[position as usize] as usize] = position);
        from
    }

    /// Does the same all along its conveyor, and lets the arcs follow.
    fn place(&mut self, frame: &Frame, formulas: &Formulas, span: u32, to: u32) {
        for &span in frame.fellows[span as usize].iter().chain([&span]) {
            self.place_alone(frame, formulas, span, to);
        }
    }

    fn place_alone(&mut self, frame: &Frame, formulas: &Formulas, span: u32, to: u32) {
        if self.positions[span as usize] == to {
            return;
        }
        let from = self.rearrange(frame, span, to);
        self.edits.push((span, from));
        let machine = frame.spans[span as usize].machine as usize;
        if to == NONE {
            let first_arc = self.first_arcs[span as usize];
            for arc in first_arc..first_arc + frame.stations[machine].reach as u32 {
                self.network.set_arc(arc, Arrow::OFF);
            }
        }
        for position in [from, to].into_iter().filter(|&position| position != NONE) {
            self.point_arcs(frame, formulas, machine, position as usize);
        }
    }

    /// Brings a span's presence and arcs in line with the choices.
    fn refresh(&mut self, frame: &Frame, formulas: &Formulas, span: u32, rng: &mut Rng) {
        let (machine, position) = (
            frame.spans[span as usize].machine,
            self.positions[span as usize],
        );
        match (
            formulas.value(frame.spans[span as usize].absence) <= 0,
            position,
        ) {
            (true, NONE) => self.insert(frame, formulas, span, rng),
            (true, _) => self.point_arcs(frame, formulas, machine as usize, position as usize),
            (false, _) => self.place(frame, formulas, span, NONE),
        }
    }
}

/// By node of the formulas, the items with an operand on it.
fn readers(formulas: &Formulas, operands: impl Iterator<Item = (Operand, u32)>) -> Grouped<u32> {
    let mut pairs: Vec<(usize, u32)> = (operands.filter(|entry| entry.0.node != 0))
        .map(|(operand, item)| (operand.node as usize, item))
        .collect();
    pairs.sort_unstable();
    pairs.dedup();
    Grouped::new(formulas.count(), pairs.iter().copied())
}

fn link_operands(frame: &Frame, links: &[Link]) -> impl Iterator<Item = (Operand, u32)> {
    links.iter().zip(0..).flat_map(|(link, index)| {
        let selections = [link.from, link.to]
            .into_iter()
            .filter_map(|point| match point {
                Point::Selected(selection) => Some(&frame.selections[selection as usize]),
                Point::Time(_) => None,
            });
        let selected = selections
            .flat_map(|(index, places)| places.iter().map(|place| place.shift).chain([*index]));
        selected
            .chain([link.absence, link.length])
            .map(move |operand| (operand, index))
    })
}

fn span_operands(frame: &Frame) -> impl Iterator<Item = (Operand, u32)> {
    frame.stations.iter().flat_map(move |station| {
        let spans = station.spans.start as u32..station.spans.end as u32;
        spans.clone().flat_map(move |index| {
            let span = &frame.spans[index as usize];
            let earlier = spans.clone().take_while(|_| station.has_setups());
            let setups = earlier.map(move |other| station.setup(other, index));
            setups
                .chain([span.absence, span.start.shift, span.end.shift])
                .map(move |operand| (operand, index))
        })
    })
}
