//! The cheapest times of any network, under a convex cost for each node.
//!
//! This is the dual of a minimum-cost flow. The flow on an arc is the force with which its two ends
//! press against each other, and the times are the cheapest when at each node the forces balance the
//! slope of its cost. After a change, violated arcs push their heads away, and each node that is out
//! of balance then moves, with all that it pushes and drags, until another node takes up its force.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::{Arrow, TimeNetwork};
use crate::heuristics::curves::Curves;
use crate::heuristics::frame::NONE;
use crate::heuristics::invariants::FAR;
use crate::tuning::MOST_PULLED;

pub struct CheapestTimes {
    curves: Curves,
    /// By arc.
    flows: Vec<i64>,
    /// By node, the flow in less the flow out.
    forces: Vec<i64>,
    /// The changes since the last commit: an arc, its ends, and the flow that was added.
    changed: Vec<(u32, [u32; 2], i64)>,
    /// The arcs that may be violated, and the nodes that may be out of balance.
    unfitted: Vec<u32>,
    unbalanced: Vec<u32>,
    paths: Frontier,
}

/// The state of Dijkstra's algorithm on slacks, of which many are zero.
#[derive(Default)]
struct Frontier {
    /// By node, its distance and the arc that it was reached by.
    labels: Vec<(i64, u32)>,
    reached: Vec<u32>,
    /// The nodes at the present distance, from `next` on, and those further off.
    near: Vec<u32>,
    next: usize,
    far: BinaryHeap<Reverse<(i64, u32)>>,
    distance: i64,
}

impl Frontier {
    fn start(&mut self, source: u32) {
        self.reached
            .drain(..)
            .for_each(|node| self.labels[node as usize].0 = FAR);
        self.near.clear();
        self.far.clear();
        (self.next, self.distance) = (0, 0);
        self.offer(source, 0, NONE);
    }

    #[inline]
    fn offer(&mut self, node: u32, distance: i64, arc: u32) {
        let label = &mut self.labels[node as usize];
        if distance < label.0 {
            if label.0 == FAR {
                self.reached.push(node);
            }
            *label = (distance, arc);
            match distance == self.distance {
                true => self.near.push(node),
                false => self.far.push(Reverse((distance, node))),
            }
        }
    }

    /// The next node that is nearer than `limit`.
    #[inline]
    fn pop(&mut self, limit: i64) -> Option<u32> {
        if let Some(&node) = self.near.get(self.next) {
            self.next += 1;
            return Some(node).filter(|_| self.distance < limit);
        }
        loop {
            let Reverse((distance, node)) = self.far.pop().filter(|entry| entry.0.0 < limit)?;
            if distance == self.labels[node as usize].0 {
                self.distance = distance;
                return Some(node);
            }
        }
    }
}

impl CheapestTimes {
    pub fn new(curves: Curves, network: &TimeNetwork) -> Self {
        let nodes = network.times.len();
        Self {
            flows: vec![0; network.arcs.len()],
            forces: vec![0; nodes],
            changed: Vec::new(),
            unfitted: Vec::new(),
            unbalanced: Vec::new(),
            paths: Frontier {
                labels: vec![(FAR, NONE); nodes],
                ..Frontier::default()
            },
            curves,
        }
    }

    pub fn flow(&self, arc: u32) -> i64 {
        self.flows[arc as usize]
    }

    /// Starts afresh, from times that roughly fit the arcs. Fails on a positive cycle.
    pub fn load(&mut self, network: &mut TimeNetwork) -> bool {
        self.flows.fill(0);
        self.forces.fill(0);
        for (node, time) in (0..).zip(&mut network.times) {
            *time = self.curves.lower(node).max(*time);
        }
        self.unbalanced = (0..network.times.len() as u32).collect();
        self.unfitted = (0..network.arcs.len() as u32)
            .filter(|&id| network.arcs[id as usize].is_on())
            .collect();
        let tail = |&id: &u32| Reverse(network.times[network.arcs[id as usize].from as usize]);
        self.unfitted.sort_by_key(tail);
        self.retime(network, network.changed_arcs.len()).is_ok()
    }

    /// Follows the changes of arcs from `mark` on, or gives the arcs of a positive cycle. It can go
    /// on after a change that breaks the cycle.
    pub fn retime(&mut self, network: &mut TimeNetwork, mark: usize) -> Result<(), Vec<u32>> {
        for index in mark..network.changed_arcs.len() {
            let (id, old) = network.changed_arcs[index];
            self.release(id, old);
            self.unfitted.push(id);
        }
        while let Some(&id) = self.unfitted.last() {
            if network.arcs[id as usize].is_on() && network.slack(id) < 0 {
                self.pull(network, id);
                self.push(network, id)?;
            }
            self.unfitted.pop();
        }
        while let Some(node) = self.unbalanced.pop() {
            loop {
                let (before, after) = self.curves.slopes(node, network.times[node as usize]);
                match self.forces[node as usize] {
                    force if force < before => self.yield_to::<false>(network, node),
                    force if force > after => self.yield_to::<true>(network, node),
                    _ => break,
                }
            }
            network.ticks += 3;
        }
        Ok(())
    }

    fn add_flow(&mut self, id: u32, ends: [u32; 2], amount: i64) {
        self.flows[id as usize] += amount;
        self.forces[ends[0] as usize] -= amount;
        self.forces[ends[1] as usize] += amount;
    }

    fn send(&mut self, id: u32, arc: Arrow, amount: i64) {
        self.add_flow(id, [arc.from, arc.to], amount);
        self.changed.push((id, [arc.from, arc.to], amount));
    }

    /// Takes the flow off an arc that is no longer tight.
    fn release(&mut self, id: u32, arc: Arrow) {
        if self.flows[id as usize] > 0 {
            self.send(id, arc, -self.flows[id as usize]);
            self.unbalanced.extend([arc.from, arc.to]);
        }
    }

    /// Brings the tail of a violated arc forward, as far as that moves only a few others. After a swap,
    /// this fills the gap that the other task has left, and spares a push through the whole schedule.
    fn pull(&mut self, network: &mut TimeNetwork, id: u32) {
        let (violated, mut limit) = (network.arcs[id as usize], -network.slack(id));
        self.paths.start(violated.from);
        let mut allowance = MOST_PULLED;
        while let Some(node) = self.paths.pop(limit) {
            let distance = self.paths.distance;
            let room = network.times[node as usize] - self.curves.lower(node);
            allowance -= 1;
            limit = limit.min(
                distance
                    + if allowance == 0 || node == violated.to {
                        0
                    } else {
                        room
                    },
            );
            network.ticks += 10;
            for &arc in &network.entering[node as usize] {
                let further = distance + network.slack(arc).max(0);
                if further < limit {
                    self.paths
                        .offer(network.arcs[arc as usize].from, further, arc);
                }
            }
        }
        self.displace(network, limit, -1);
        self.release_slack(network, limit, false);
    }

    /// Moves each node that was reached by what its distance leaves of `limit`.
    fn displace(&self, network: &mut TimeNetwork, limit: i64, sign: i64) {
        for &node in self.paths.reached.iter().filter(|_| limit > 0) {
            let step = limit - self.paths.labels[node as usize].0;
            if step > 0 {
                network.set_time(node, network.times[node as usize] + sign * step);
            }
        }
    }

    /// After that, takes the flow off the arcs that those nodes have moved away from.
    fn release_slack(&mut self, network: &TimeNetwork, limit: i64, is_later: bool) {
        let lists = if is_later {
            &network.entering
        } else {
            &network.leaving
        };
        for index in 0..self.paths.reached.len() {
            let node = self.paths.reached[index];
            if self.paths.labels[node as usize].0 < limit {
                self.unbalanced.push(node);
                for &arc in &lists[node as usize] {
                    if self.flows[arc as usize] > 0 && network.slack(arc) > 0 {
                        self.release(arc, network.arcs[arc as usize]);
                    }
                }
            }
        }
    }

    /// Delays the head of a violated arc, and what follows it.
    fn push(&mut self, network: &mut TimeNetwork, id: u32) -> Result<(), Vec<u32>> {
        let (violated, delay) = (network.arcs[id as usize], -network.slack(id));
        self.paths.start(violated.to);
        while let Some(node) = self.paths.pop(delay) {
            if node == violated.from {
                let back = |&arc: &u32| {
                    let arc = self.paths.labels[network.arcs[arc as usize].from as usize].1;
                    (arc != NONE).then_some(arc)
                };
                return Err(std::iter::successors(Some(id), back).collect());
            }
            network.ticks += 10;
            for &arc in &network.leaving[node as usize] {
                // Another violated arc has its own turn.
                let distance = self.paths.distance + network.slack(arc);
                if (self.paths.distance..delay).contains(&distance) {
                    self.paths
                        .offer(network.arcs[arc as usize].to, distance, arc);
                }
            }
        }
        self.displace(network, delay, 1);
        self.release_slack(network, delay, true);
        Ok(())
    }

    /// Moves a node the way that its force points, later or earlier, until it is in balance or
    /// another node can take over some of the force.
    fn yield_to<const LATER: bool>(&mut self, network: &mut TimeNetwork, source: u32) {
        let sign = if LATER { 1 } else { -1 };
        let (mut limit, mut sink) = (FAR, source);
        self.paths.start(source);
        while let Some(node) = self.paths.pop(limit) {
            let mut room = self.room::<LATER>(network, node, node == source);
            // What can be handed over without a move needs no new search.
            if room == 0 && self.paths.distance == 0 {
                if !self.transfer::<LATER>(network, source, node) {
                    return;
                }
                let own = self.room::<LATER>(network, source, true);
                if own < limit {
                    (limit, sink) = (own, source);
                }
                room = self.room::<LATER>(network, node, false);
            }
            let distance = self.paths.distance;
            if distance + room < limit {
                (limit, sink) = (distance + room, node);
            }
            network.ticks += 14;
            if room == 0 {
                break;
            }
            let (leaving, entering) = (
                &network.leaving[node as usize],
                &network.entering[node as usize],
            );
            let (pushed, dragged) = if LATER {
                (leaving, entering)
            } else {
                (entering, leaving)
            };
            for &id in dragged.iter().filter(|&&id| self.flows[id as usize] > 0) {
                let arc = network.arcs[id as usize];
                self.paths
                    .offer(if LATER { arc.from } else { arc.to }, distance, id);
            }
            for &id in pushed {
                let (arc, further) = (network.arcs[id as usize], distance + network.slack(id));
                if further < limit {
                    self.paths
                        .offer(if LATER { arc.to } else { arc.from }, further, id);
                }
            }
        }
        self.displace(network, limit, sign);
        if sink != source {
            self.transfer::<LATER>(network, source, sink);
        }
    }

    /// How far a node can move: the source until it balances, and any other while it does.
    #[inline]
    fn room<const LATER: bool>(&self, network: &TimeNetwork, node: u32, is_source: bool) -> i64 {
        let strictness = i64::from(LATER != is_source);
        let stop = self
            .curves
            .first_with(node, self.forces[node as usize] + strictness);
        let distance = stop - network.times[node as usize];
        (if LATER { distance } else { -distance }).max(0)
    }

    /// Hands as much of the source's force to the sink as it and the path between them allow. Says
    /// whether only the sink was the limit.
    fn transfer<const LATER: bool>(
        &mut self,
        network: &TimeNetwork,
        source: u32,
        sink: u32,
    ) -> bool {
        let surplus = |node: u32| {
            let (before, after) = self.curves.slopes(node, network.times[node as usize]);
            if LATER {
                self.forces[node as usize] - after
            } else {
                before - self.forces[node as usize]
            }
        };
        let (mut amount, mut other_limit) = (-surplus(sink), surplus(source));
        for is_sending in [false, true] {
            let mut node = sink;
            amount = amount.min(other_limit);
            while node != source {
                let id = self.paths.labels[node as usize].1;
                let arc = network.arcs[id as usize];
                let is_pushed = (arc.to == node) == LATER;
                if is_sending {
                    self.send(id, arc, if is_pushed { amount } else { -amount });
                } else if !is_pushed {
                    other_limit = other_limit.min(self.flows[id as usize]);
                }
                node = if arc.to == node { arc.from } else { arc.to };
            }
        }
        amount < other_limit
    }

    pub fn commit(&mut self) {
        self.changed.clear();
    }

    pub fn undo(&mut self) {
        self.unfitted.clear();
        self.unbalanced.clear();
        while let Some((id, ends, amount)) = self.changed.pop() {
            self.add_flow(id, ends, -amount);
        }
    }
}
