//! Partial tours, with the least and the greatest value that they leave each quantity.

use std::iter::zip;

use smallvec::SmallVec;

use super::labels::Stop;
use super::network::{Leg, Network};
use crate::model::Grouped;
use crate::model::schedule::TimeId;

/// Marks a node that is on no tour.
pub const OFF: usize = usize::MAX;

/// A change moves each bound this often on average. More means that it made a cycle.
const MOST_PUSHES: usize = 4;
const MOST_SWEEPS: usize = 12;

pub struct Tours {
    pub network: Network,
    /// By node, the next and the one before, or [`OFF`].
    pub links: [Vec<usize>; 2],
    /// By node: the anchor that its route starts at, the label that it hands on, and the cost of its arc.
    pub routes: Vec<usize>,
    pub labels: Vec<usize>,
    pub paid: Vec<f32>,
    /// By anchor, the cost of its route.
    pub loads: Vec<f64>,
    /// By node, its time, unless it is an anchor, whose time may belong to the route before.
    times: Vec<Option<TimeId>>,
    /// By quantity, its least value, and its greatest negated.
    bounds: [Vec<i64>; 2],
    /// The fixed lags, by the quantity that they leave and by that which they enter.
    lags: [Grouped<Leg>; 2],
    /// Those and the legs of all arcs, in order.
    legs: Vec<Leg>,
    trail: Vec<(usize, u32, i64)>,
    stack: Vec<(u32, i64)>,
    pub ticks: u64,
}

impl Tours {
    pub fn new(network: Network) -> Self {
        let (count, quantities) = (network.nodes.len(), network.windows.len());
        let by = |side: usize| {
            Grouped::new(
                quantities,
                network
                    .lags
                    .iter()
                    .map(move |&lag| ([lag.from, lag.to][side] as usize, lag)),
            )
        };
        Self {
            links: [0, 1].map(|_| vec![OFF; count]),
            times: network
                .nodes
                .iter()
                .map(|node| node.time.filter(|_| !node.is_anchor))
                .collect(),
            routes: vec![0; count],
            labels: vec![0; count],
            paid: vec![0.0; count],
            loads: vec![0.0; count],
            bounds: [0, 1].map(|_| vec![0; quantities]),
            lags: [0, 1].map(by),
            legs: Vec::new(),
            trail: Vec::new(),
            stack: Vec::new(),
            ticks: 0,
            network,
        }
    }

    pub fn has(&self, node: usize) -> bool {
        self.links[0][node] != OFF
    }

    /// A node and those after it on its route.
    pub fn route_from(&self, first: usize) -> impl Iterator<Item = usize> {
        let next = |&node: &usize| {
            Some(self.links[0][node]).filter(|&next| !self.network.nodes[next].is_anchor)
        };
        std::iter::successors(Some(first), next)
    }

    /// Makes one tour of some nodes, of which the first is an anchor.
    pub fn set(&mut self, order: &[usize]) {
        let circuit = self.network.nodes[order[0]].circuit.clone();
        self.links
            .iter_mut()
            .for_each(|links| links[circuit.clone()].fill(OFF));
        let (mut route, mut label) = (0, 0);
        for (place, &node) in order.iter().enumerate() {
            let own = &self.network.nodes[node];
            if own.is_anchor {
                (route, self.loads[node]) = (node, 0.0);
                label = own
                    .handed
                    .fixed()
                    .map_or(label, |fixed| (fixed as usize).min(own.allows.len() - 1));
            }
            (self.routes[node], self.labels[node], self.paid[node]) = (route, label, 0.0);
            self.link(node, *order.get(place + 1).unwrap_or(&order[0]));
        }
        self.ticks += 8 * order.len() as u64;
    }

    fn link(&mut self, from: usize, to: usize) {
        (self.links[0][from], self.links[1][to]) = (to, from);
        let cost = self.network.cost(from, to, self.labels[from]);
        self.loads[self.routes[from]] +=
            f64::from(cost) - f64::from(std::mem::replace(&mut self.paid[from], cost));
    }

    /// Takes a node off its tour. The bounds stay as they are.
    pub fn remove(&mut self, node: usize) {
        let [next, before] = [0, 1].map(|side| std::mem::replace(&mut self.links[side][node], OFF));
        self.loads[self.routes[node]] -= f64::from(self.paid[node]);
        self.link(before, next);
    }

    /// Computes the bounds afresh. `order` has the nodes of the tours in order, and maybe others.
    pub fn tighten(&mut self, order: &[usize]) {
        for (quantity, window) in self.network.windows.iter().enumerate() {
            (self.bounds[0][quantity], self.bounds[1][quantity]) = (window.0, -window.1);
        }
        self.legs.clone_from(&self.network.lags);
        for &node in order.iter().filter(|&&node| self.links[0][node] != OFF) {
            self.legs.extend_from_slice(self.network.legs(
                node,
                self.links[0][node],
                self.labels[node],
            ));
        }
        // One sweep is enough unless routes wait for each other.
        let ([least, most], windows) = (&mut self.bounds, &self.network.windows);
        for _ in 0..MOST_SWEEPS {
            let mut has_moved = false;
            for (early, late) in zip(&self.legs, self.legs.iter().rev()) {
                let (to, from) = (early.to as usize, late.from as usize);
                let earliest = (least[early.from as usize] + early.length)
                    .clamp(least[to], windows[to].1.max(least[to]));
                let latest = (most[late.to as usize] + late.length)
                    .clamp(most[from], (-windows[from].0).max(most[from]));
                has_moved |= (earliest, latest) != (least[to], most[from]);
                (least[to], most[from]) = (earliest, latest);
            }
            self.ticks += 4 * self.legs.len() as u64;
            if !has_moved {
                break;
            }
        }
        self.trail.clear();
    }

    /// A quick test that the times of two nodes leave no room for a third between them.
    #[inline]
    pub fn is_shut(&self, before: usize, node: usize, next: usize) -> bool {
        let (before, node, next) = (self.times[before], self.times[node], self.times[next]);
        let is_after = |first: Option<TimeId>, second: Option<TimeId>| {
            first.zip(second).is_some_and(|(first, second)| {
                self.bounds[0][first as usize] + self.bounds[1][second as usize] > 0
            })
        };
        is_after(before, node) || is_after(node, next)
    }

    /// By how much the bounds would be broken with a node between two others.
    #[inline]
    pub fn lateness(&self, before: usize, node: usize, next: usize) -> i64 {
        let ([least, most], label) = (&self.bounds, self.labels[before]);
        let (mut lateness, mut reached) = (0, SmallVec::<[(u32, i64); 4]>::new());
        for leg in self.network.legs(before, node, label) {
            let (value, latest) = (
                least[leg.from as usize] + leg.length,
                -most[leg.to as usize],
            );
            lateness += (value - latest).max(0);
            reached.push((leg.to, value.min(latest)));
        }
        for leg in self.network.legs(node, next, label) {
            let values = reached
                .iter()
                .filter(|own| own.0 == leg.from)
                .map(|own| own.1);
            lateness += (values.fold(least[leg.from as usize], i64::max)
                + leg.length
                + most[leg.to as usize])
                .max(0);
        }
        lateness
    }

    /// By how much the cargo would pass its limits up to a node that is put after another. Later
    /// nodes do not count, since a delivery may still be put before them.
    pub fn overload(&self, before: usize, node: usize) -> i64 {
        let overload = |cargo: &Vec<Stop>| {
            let earlier = self
                .route_from(self.routes[before])
                .take_while(|&other| other != before);
            let mut load = 0;
            let loads = earlier.chain([before, node]).map(|stop| {
                load += cargo[stop].change;
                load - cargo[node].limit
            });
            loads.fold(0, i64::max)
        };
        self.network.cargoes.iter().map(overload).sum()
    }

    /// Puts a node after another, and says whether all bounds hold.
    pub fn insert(&mut self, node: usize, before: usize) -> bool {
        (self.routes[node], self.labels[node], self.paid[node]) =
            (self.routes[before], self.labels[before], 0.0);
        self.link(node, self.links[0][before]);
        self.link(before, node);
        self.follow(before, 0)
            & self.follow(node, 0)
            & self.follow(node, 1)
            & self.follow(before, 1)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes the bounds back to a mark.
    pub fn loosen(&mut self, mark: usize) {
        for (side, quantity, old) in self.trail.drain(mark..).rev() {
            self.bounds[side][quantity as usize] = old;
        }
    }

    /// Pushes bounds along the arc that leaves a node: forward, or with `side` 1 backward.
    fn follow(&mut self, node: usize, side: usize) -> bool {
        let (next, label) = (self.links[0][node], self.labels[node]);
        let count = if next == OFF {
            0
        } else {
            self.network.legs(node, next, label).len()
        };
        (0..count).fold(true, |holds, place| {
            holds & self.push(self.network.legs(node, next, label)[place], side)
        })
    }

    /// No bound passes the far end of its window, so one late node does not make all after it late.
    fn push(&mut self, leg: Leg, side: usize) -> bool {
        let (network, bounds, stack) = (&self.network, &mut self.bounds[side], &mut self.stack);
        let ends = |leg: &Leg| {
            if side == 0 {
                (leg.from, leg.to)
            } else {
                (leg.to, leg.from)
            }
        };
        let (mut holds, mut allowance) = (true, MOST_PUSHES * bounds.len());
        stack.push((ends(&leg).1, bounds[ends(&leg).0 as usize] + leg.length));
        while let Some((quantity, wanted)) = stack.pop() {
            let (index, window) = (quantity as usize, network.windows[quantity as usize]);
            let value = wanted.min([window.1, -window.0][side]);
            holds &= value == wanted && allowance > 0;
            self.ticks += 6;
            if value <= bounds[index] || allowance == 0 {
                continue;
            }
            allowance -= 1;
            self.trail
                .push((side, quantity, std::mem::replace(&mut bounds[index], value)));
            stack.extend(
                self.lags[side][index]
                    .iter()
                    .map(|lag| (ends(lag).1, value + lag.length)),
            );
            for &user in network.users[side][index]
                .iter()
                .filter(|&&user| self.links[0][user as usize] != OFF)
            {
                let tail = if side == 0 {
                    user as usize
                } else {
                    self.links[1][user as usize]
                };
                let legs = network
                    .legs(tail, self.links[0][tail], self.labels[tail])
                    .iter();
                stack.extend(
                    legs.filter(|leg| ends(leg).0 == quantity)
                        .map(|leg| (ends(leg).1, value + leg.length)),
                );
            }
        }
        holds
    }
}
