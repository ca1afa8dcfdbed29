//! Ruin and recreate on circuits (Christiaens and Vanden Berghe): takes out strings of nodes that lie
//! near each other, and puts each back where it costs least, on any route that may have it.
//!
//! It only proposes. What the network does not know, the invariants then price.

mod labels;
mod measures;
mod network;
mod recreate;
mod tours;

use fastrand::Rng;

use super::frame::Frame;
use super::invariants::Invariants;
use super::moves::Decisions;
use crate::model::schedule::ORIGIN;
use crate::model::{Grouped, Model, Partition};
use crate::tuning::{
    ADJACENT_NODES, LONGEST_STRING, MOST_MATES, MOST_STRINGS, NEAR_NODES, TIMED_RUIN_SHARE,
    WAITING_WEIGHT,
};
use network::{FORBIDDEN, Network, Node};
use recreate::Mood;
use tours::{OFF, Tours};

pub struct Router {
    tours: Tours,
    /// By node, those that stand for the same visit on the other circuits, itself included.
    alternatives: Grouped<usize>,
    /// By node, the few of its circuit that share its time or that a lag ties to it, itself included and
    /// the earliest first. They come and go together.
    mates: Grouped<usize>,
    /// By node, itself and then the nearest others: by cost, and by cost and time (Shaw).
    neighbours: [Grouped<usize>; 2],
    /// By node, the few that suit it best as the next, and as the one before.
    adjacent: [Grouped<usize>; 2],
    /// The first anchor of each circuit.
    depots: Vec<usize>,
    /// The nodes on the tours before the ruin, in order, and those that wait to be put back.
    order: Vec<usize>,
    waiting: Vec<usize>,
    /// The anchors of the routes that have lost nodes.
    ruined: Vec<usize>,
    /// The nodes that one may go after.
    places: Vec<usize>,
}

impl Router {
    pub fn new(
        model: &Model,
        frame: &Frame,
        decisions: &Decisions,
        invariants: &mut Invariants,
    ) -> Option<Self> {
        let network = Network::new(model, frame, decisions, invariants)?;
        let nodes = &network.nodes;
        let visit = |number: usize, node: &Node| {
            node.is_optional
                .then_some((node.circuit.len(), number - node.circuit.start))
        };
        let distance =
            |a: usize, b: usize| network.typical_cost(a, b).min(network.typical_cost(b, a));
        Some(Self {
            depots: network.first_anchors(),
            adjacent: [
                nearest(nodes, ADJACENT_NODES, |a, b| network.remoteness(a, b)),
                nearest(nodes, ADJACENT_NODES, |a, b| network.remoteness(b, a)),
            ],
            alternatives: alike(nodes, visit),
            mates: mates(&network),
            neighbours: [0.0, WAITING_WEIGHT].map(|weight| {
                nearest(nodes, NEAR_NODES, |a, b| {
                    if a == b {
                        f32::MIN
                    } else {
                        distance(a, b) + weight * network.time_between(a, b)
                    }
                })
            }),
            order: Vec::new(),
            waiting: Vec::new(),
            ruined: Vec::new(),
            places: Vec::new(),
            tours: Tours::new(network),
        })
    }

    /// Whether there are several routes, and it knows what they cost.
    pub fn suffices(&self) -> bool {
        let network = &self.tours.network;
        let anchors = network.nodes.iter().filter(|node| node.is_anchor).count();
        (network.has_whole_cost || network.is_balanced)
            && (3..network.nodes.len()).contains(&anchors)
    }

    /// Joins the anchors, and then inserts all other nodes, the most urgent first.
    pub fn construct(&mut self, invariants: &mut Invariants, rng: &mut Rng) {
        self.order.clear();
        for &first in &self.depots {
            let order = self.skeleton(first);
            self.tours.set(&order);
            self.order.extend(order);
        }
        self.waiting = (0..self.mates.keys())
            .filter(|&node| !self.tours.has(node))
            .collect();
        rng.shuffle(&mut self.waiting);
        self.waiting
            .sort_by_key(|&node| self.tours.network.deadline(node));
        self.recreate(Mood::Thorough, rng);
        self.publish(invariants);
    }

    /// Ruins around the node that an input belongs to, or else any. It changes nothing, and says so,
    /// if the cost would rise by more than `slack`.
    pub fn perturb(
        &mut self,
        input: Option<u32>,
        slack: f64,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) -> bool {
        self.read(invariants);
        let nodes = &self.tours.network.nodes;
        let blamed = nodes
            .iter()
            .position(|node| Some(node.successor.node) == input);
        let before = self.cost();
        self.ruin(blamed.unwrap_or_else(|| rng.usize(..nodes.len())), rng);
        rng.shuffle(&mut self.waiting);
        let network = &self.tours.network;
        match rng.u8(..4) {
            0 => self.waiting.sort_by_key(|&node| network.deadline(node)),
            1 => self.waiting.sort_by_key(|&node| network.leeway(node)),
            2 => self
                .waiting
                .sort_by_key(|&node| std::cmp::Reverse(self.mates[node].len())),
            _ => {}
        }
        // Those that were left out are the hardest to place.
        if rng.bool() {
            self.waiting.sort_by_key(|&node| {
                invariants.value(network.nodes[node].successor) as usize
                    + network.nodes[node].circuit.start
                    != node
            });
        }
        self.recreate(
            if rng.u8(..32) == 0 {
                Mood::Thorough
            } else {
                Mood::Hasty
            },
            rng,
        );
        let is_promising = !self.tours.network.has_whole_cost || self.cost() - before <= slack;
        if is_promising {
            self.publish(invariants);
        }
        invariants.ticks += std::mem::take(&mut self.tours.ticks);
        is_promising
    }

    fn cost(&self) -> f64 {
        let Tours { network, paid, .. } = &self.tours;
        let cost = |node: usize| {
            if self.tours.has(node) {
                paid[node]
            } else {
                network.cost(node, node, 0)
            }
        };
        (0..paid.len()).map(|node| f64::from(cost(node))).sum()
    }

    /// The anchors of a circuit in an order that their labels and fixed arcs allow.
    fn skeleton(&self, first: usize) -> Vec<usize> {
        let (network, nodes) = (&self.tours.network, &self.tours.network.nodes);
        let mut left = Vec::from_iter(
            nodes[first]
                .circuit
                .clone()
                .filter(|&node| nodes[node].is_anchor && node != first),
        );
        let (mut order, mut label) = (vec![first], 0);
        while let Some(&last) = order.last().filter(|_| !left.is_empty()) {
            label = nodes[last].handed.fixed().map_or(label, |fixed| {
                (fixed as usize).min(nodes[last].allows.len() - 1)
            });
            let rating = |&place: &usize| {
                let next = left[place];
                (
                    network.cost(last, next, label) >= FORBIDDEN,
                    !nodes[next].allows[label],
                    network.deadline(next),
                )
            };
            order.extend(
                (0..left.len())
                    .min_by_key(rating)
                    .map(|place| left.remove(place)),
            );
        }
        order
    }

    /// Takes over the tours of the invariants. A node that its circuit's anchors do not lead to is off.
    fn read(&mut self, invariants: &Invariants) {
        self.order.clear();
        self.waiting.clear();
        for &first in &self.depots {
            let nodes = &self.tours.network.nodes;
            let circuit = nodes[first].circuit.clone();
            let next = |&node: &usize| {
                Some(circuit.start + invariants.value(nodes[node].successor) as usize)
                    .filter(|&next| next != first)
            };
            let start = self.order.len();
            self.order
                .extend(std::iter::successors(Some(first), next).take(circuit.len()));
            self.tours.set(&self.order[start..]);
            let nodes = &self.tours.network.nodes;
            self.waiting
                .extend(circuit.filter(|&node| !nodes[node].is_optional && !self.tours.has(node)));
        }
    }

    fn ruin(&mut self, seed: usize, rng: &mut Rng) {
        let (mut strings, longest) = (rng.usize(1..=MOST_STRINGS), rng.usize(1..=LONGEST_STRING));
        self.ruined.clear();
        let count = self.mates.keys();
        let neighbours = &self.neighbours[usize::from(rng.f64() < TIMED_RUIN_SHARE)];
        for &neighbour in &neighbours[seed] {
            // Costs may say little of which nodes belong together.
            let near = if rng.u8(..16) == 0 {
                rng.usize(..count)
            } else {
                neighbour
            };
            let Some(mut node) = self.alternatives[near]
                .iter()
                .copied()
                .find(|&node| self.tours.has(node))
            else {
                self.waiting
                    .extend(Some(near).filter(|_| self.waiting.len() < NEAR_NODES / 2));
                continue;
            };
            if strings == 0 {
                break;
            } else if self.ruined.contains(&self.tours.routes[node]) && rng.u8(..4) > 0 {
                continue;
            }
            let is_loose = |tours: &Tours, node: usize| {
                tours.has(node) && !tours.network.nodes[node].is_anchor
            };
            let length = rng.usize(1..=longest);
            for _ in 0..rng.usize(..length) {
                node = Some(self.tours.links[1][node])
                    .filter(|&before| is_loose(&self.tours, before))
                    .unwrap_or(node);
            }
            for _ in 0..length {
                let next = self.tours.links[0][node];
                for &mate in &self.mates[node] {
                    if is_loose(&self.tours, mate) {
                        let route = self.tours.routes[mate];
                        self.ruined
                            .extend(Some(route).filter(|route| !self.ruined.contains(route)));
                        self.tours.remove(mate);
                        self.waiting.push(mate);
                    }
                }
                if !is_loose(&self.tours, next) {
                    break;
                }
                node = next;
            }
            strings -= 1;
        }
    }

    fn publish(&mut self, invariants: &mut Invariants) {
        for (number, node) in self.tours.network.nodes.iter().enumerate() {
            let next = Some(self.tours.links[0][number]).filter(|&next| next != OFF);
            invariants.assign(
                node.successor,
                (next.unwrap_or(number) - node.circuit.start) as i64,
            );
            if next.is_some()
                && node.label.node != 0
                && invariants.inputs_of(node.label.node).next().is_none()
            {
                invariants.assign(
                    node.label,
                    self.tours.labels[self.tours.links[1][number]] as i64,
                );
            }
        }
        invariants.ticks += 4 * self.mates.keys() as u64;
    }
}

/// By node, so many of its circuit by rising distance.
fn nearest(nodes: &[Node], count: usize, distance: impl Fn(usize, usize) -> f32) -> Grouped<usize> {
    let mut pairs = Vec::new();
    for (number, node) in nodes.iter().enumerate() {
        let others = node
            .circuit
            .clone()
            .filter(|&other| other == number || !nodes[other].is_anchor);
        let mut others = Vec::from_iter(others.map(|other| (distance(number, other), other)));
        others.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        pairs.extend(others.iter().take(count).map(|other| (number, other.1)));
    }
    Grouped::new(nodes.len(), pairs.iter().copied())
}

fn mates(network: &Network) -> Grouped<usize> {
    let mut jobs = Partition::new(network.windows.len());
    let lags = network
        .lags
        .iter()
        .filter(|lag| lag.from != ORIGIN && lag.to != ORIGIN);
    lags.for_each(|lag| jobs.unite(lag.from as usize, lag.to as usize));
    let jobs = Vec::from_iter((0..network.windows.len()).map(|time| jobs.find(time)));
    let members = Grouped::new(jobs.len(), jobs.iter().map(|&job| (job, 0u8)));
    let mut mates = alike(&network.nodes, |_, node| {
        let (time, job) = (node.time? as usize, jobs[node.time? as usize]);
        Some((
            node.circuit.start,
            if members[job].len() <= MOST_MATES {
                job
            } else {
                time
            },
        ))
    });
    for node in 0..mates.keys() {
        let range = mates.range(node);
        mates.items[range].sort_by_key(|&mate| {
            network.nodes[mate]
                .time
                .map(|time| network.windows[time as usize])
        });
    }
    mates
}

/// By node, all that have its key, or itself alone if it has none or is an anchor.
fn alike(nodes: &[Node], key: impl Fn(usize, &Node) -> Option<(usize, usize)>) -> Grouped<usize> {
    let keys = nodes.iter().enumerate().filter(|pair| !pair.1.is_anchor);
    let mut keyed =
        Vec::from_iter(keys.filter_map(|(number, node)| Some((key(number, node)?, number))));
    keyed.sort_unstable();
    let mut classes = Partition::new(nodes.len());
    keyed
        .windows(2)
        .filter(|two| two[0].0 == two[1].0)
        .for_each(|two| classes.unite(two[0].1, two[1].1));
    let roots = Vec::from_iter((0..nodes.len()).map(|node| classes.find(node)));
    let members = Grouped::new(nodes.len(), roots.iter().copied().zip(0..));
    let pairs = roots
        .iter()
        .enumerate()
        .flat_map(|(node, &root)| members[root].iter().map(move |&member| (node, member)));
    Grouped::new(nodes.len(), pairs)
}
