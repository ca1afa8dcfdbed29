//! The lags as arcs between times, as the shared choices have them.

use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::{Invariants, LONGEST};
use crate::heuristics::modes::Modes;
use crate::model::Grouped;
use crate::model::schedule::{Point, TimeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Arc {
    pub from: TimeId,
    pub to: TimeId,
    /// Far less if it does not apply. The mode of its tail adds to it if there is a slot.
    pub length: i64,
    pub slot: Option<u32>,
    pub is_backward: bool,
}

pub struct Arcs {
    /// By lag.
    arcs: Vec<Arc>,
    /// By time, the lags that enter it, and those that leave it.
    ends: [Vec<Vec<u32>>; 2],
    /// By node, the lags that read it.
    readers: Grouped<u32>,
    /// What has been replaced since the last commit.
    replaced: Vec<(u32, Arc)>,
}

impl Arcs {
    pub fn new(frame: &Frame, invariants: &Invariants, modes: &Modes) -> Self {
        let lags = 0..frame.lags.len() as u32;
        let mut reads = Vec::new();
        for (lag, number) in frame.lags.iter().zip(0..) {
            let own = [lag.absence, lag.length]
                .into_iter()
                .filter(|_| modes.slot(number).is_none());
            let selecting = [lag.from, lag.to]
                .into_iter()
                .filter_map(|point| match point {
                    Point::Selected(selection) => Some(&frame.selections[selection as usize]),
                    Point::Time(_) => None,
                });
            let selecting = selecting.flat_map(|(index, moments)| {
                moments.iter().map(|moment| moment.shift).chain([*index])
            });
            reads.extend(
                own.chain(selecting)
                    .filter(|operand| operand.node != 0)
                    .map(|operand| (operand.node as usize, number)),
            );
        }
        let mut arcs = Self {
            arcs: lags
                .clone()
                .map(|lag| read(lag, frame, invariants, modes))
                .collect(),
            ends: [0, 1].map(|_| vec![Vec::new(); frame.times()]),
            readers: Grouped::new(invariants.count(), reads.iter().copied()),
            replaced: Vec::new(),
        };
        lags.for_each(|lag| arcs.link(lag));
        arcs
    }

    /// The arcs that enter a time, or with `side` 1 those that leave it.
    #[inline]
    pub fn at(&self, time: TimeId, side: usize) -> impl Iterator<Item = &Arc> {
        self.ends[side][time as usize]
            .iter()
            .map(|&lag| &self.arcs[lag as usize])
    }

    fn link(&mut self, lag: u32) {
        let arc = self.arcs[lag as usize];
        self.ends[0][arc.to as usize].push(lag);
        self.ends[1][arc.from as usize].push(lag);
    }

    fn replace(&mut self, lag: u32, arc: Arc) -> Arc {
        let old = std::mem::replace(&mut self.arcs[lag as usize], arc);
        if (old.from, old.to) != (arc.from, arc.to) {
            self.ends[0][old.to as usize].retain(|&other| other != lag);
            self.ends[1][old.from as usize].retain(|&other| other != lag);
            self.link(lag);
        }
        old
    }

    /// Hears that a node has changed, and tells of each time whose arcs changed with it.
    pub fn update(
        &mut self,
        node: u32,
        frame: &Frame,
        invariants: &Invariants,
        modes: &Modes,
        mut touch: impl FnMut(TimeId),
    ) {
        for place in self.readers.range(node as usize) {
            let lag = self.readers.items[place];
            let arc = read(lag, frame, invariants, modes);
            if arc != self.arcs[lag as usize] {
                let old = self.replace(lag, arc);
                self.replaced.push((lag, old));
                [old.to, arc.to].into_iter().for_each(&mut touch);
            }
        }
    }

    pub fn commit(&mut self) {
        self.replaced.clear();
    }

    pub fn undo(&mut self) {
        while let Some((lag, arc)) = self.replaced.pop() {
            self.replace(lag, arc);
        }
    }
}

fn read(number: u32, frame: &Frame, invariants: &Invariants, modes: &Modes) -> Arc {
    let lag = &frame.lags[number as usize];
    let (from, to, shift) = frame.ends(lag, invariants);
    let slot = modes.slot(number).map(|slot| slot as u32);
    let length = match slot {
        // A release date that the mode sets is part of its pieces.
        Some(_) if from == 0 => None,
        Some(_) => Some(shift),
        None => frame.resolve(lag, invariants).map(|ends| ends.2),
    };
    Arc {
        length: length.unwrap_or(-4 * LONGEST),
        slot: slot.filter(|_| from != 0),
        is_backward: lag.is_backward,
        from,
        to,
    }
}
