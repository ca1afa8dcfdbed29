//! The earliest times of an acyclic network, which are the best if nothing gains by waiting.
//!
//! A topological order is repaired after each change, so that one sweep visits just the nodes whose
//! predecessors have moved.

use super::network::{Arrow, TimeNetwork};
use crate::heuristics::frame::Frame;
use crate::heuristics::worklist::Worklist;

pub struct EarliestTimes {
    order: Vec<u32>,
    ranks: Vec<u32>,
    /// The ranks that were given to another node since the last commit, each with the node before.
    changed: Vec<(u32, u32)>,
    /// By rank.
    stale: Worklist,
    is_marked: Vec<bool>,
    displaced: Vec<u32>,
}

impl EarliestTimes {
    pub fn new(nodes: usize) -> Self {
        Self {
            order: (0..nodes as u32).collect(),
            ranks: (0..nodes as u32).collect(),
            changed: Vec::new(),
            stale: Worklist::new(nodes),
            is_marked: vec![false; nodes],
            displaced: Vec::new(),
        }
    }

    /// Starts afresh, from times that roughly fit the arcs. Fails on a cycle.
    pub fn load(&mut self, frame: &Frame, network: &mut TimeNetwork) -> bool {
        self.order
            .sort_unstable_by_key(|&node| (network.times[node as usize], node));
        (0..)
            .zip(&self.order)
            .for_each(|(rank, &node)| self.ranks[node as usize] = rank);
        if !(0..network.arcs.len() as u32).all(|id| self.admit(network, id)) {
            return false;
        }
        (0..self.order.len() as u32).for_each(|rank| self.stale.insert(rank));
        self.sweep(frame, network);
        true
    }

    /// Follows the changes of arcs from `mark` on. Fails on a cycle.
    pub fn retime(&mut self, frame: &Frame, network: &mut TimeNetwork, mark: usize) -> bool {
        let changes = mark..network.changed_arcs.len();
        if !changes
            .clone()
            .all(|index| self.admit(network, network.changed_arcs[index].0))
        {
            return false;
        }
        for &(id, old) in &network.changed_arcs[changes] {
            for arc in [old, network.arcs[id as usize]]
                .into_iter()
                .filter(|arc| arc.is_on())
            {
                self.stale.insert(self.ranks[arc.to as usize]);
            }
        }
        self.sweep(frame, network);
        true
    }

    /// Makes an arc run forward: what depends on its head moves behind its tail.
    fn admit(&mut self, network: &mut TimeNetwork, id: u32) -> bool {
        let Arrow { from, to, .. } = network.arcs[id as usize];
        if !network.arcs[id as usize].is_on() || self.ranks[from as usize] < self.ranks[to as usize]
        {
            return true;
        }
        let (first, last) = (self.ranks[to as usize], self.ranks[from as usize]);
        network.ticks += 4 * u64::from(last - first);
        let mut filled = first;
        for rank in first..=last {
            let node = self.order[rank as usize];
            self.changed.push((rank, node));
            let is_marked = |&arc: &u32| self.is_marked[network.arcs[arc as usize].from as usize];
            if node == to || network.entering[node as usize].iter().any(is_marked) {
                self.is_marked[node as usize] = true;
                self.displaced.push(node);
            } else {
                (self.order[filled as usize], self.ranks[node as usize]) = (node, filled);
                filled += 1;
            }
        }
        let is_acyclic = !self.is_marked[from as usize];
        for (rank, node) in (filled..).zip(self.displaced.drain(..)) {
            (self.order[rank as usize], self.ranks[node as usize]) = (node, rank);
            self.is_marked[node as usize] = false;
        }
        is_acyclic
    }

    fn sweep(&mut self, frame: &Frame, network: &mut TimeNetwork) {
        let has_holes = frame.has_holes();
        while let Some(rank) = self.stale.pop() {
            let node = self.order[rank as usize];
            let mut time = frame.windows[node as usize].0;
            for &id in &network.entering[node as usize] {
                let arc = &network.arcs[id as usize];
                time = time.max(network.times[arc.from as usize] + arc.length);
            }
            if has_holes {
                time = frame.skip_holes(node, time);
            }
            network.ticks += 4;
            if time != network.times[node as usize] {
                network.set_time(node, time);
                for &id in &network.leaving[node as usize] {
                    self.stale
                        .insert(self.ranks[network.arcs[id as usize].to as usize]);
                }
            }
        }
    }

    pub fn commit(&mut self) {
        self.changed.clear();
    }

    pub fn undo(&mut self) {
        for (rank, node) in self.changed.drain(..).rev() {
            (self.order[rank as usize], self.ranks[node as usize]) = (node, rank);
        }
    }
}
