//! What each arc of the circuits costs, and which lags it brings. They are found by meaning: the part of
//! the invariants that follows from one node's successor and label is evaluated under each of their values.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::labels::{Handed, Stop};
use crate::heuristics::frame::{Frame, Lag};
use crate::heuristics::invariants::{Invariants, LONGEST, Operand, Sweep};
use crate::heuristics::moves::Decisions;
use crate::model::schedule::{Circuit, ORIGIN, Owner, Point, TimeId};
use crate::model::{Grouped, Model};
use crate::tuning::LARGEST_NETWORK;

/// What an arc costs that the model rules out.
pub const FORBIDDEN: f32 = 1e12;

/// `from + length <= to`, between two quantities: times of the frame, or loads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Leg {
    pub from: u32,
    pub to: u32,
    pub length: i64,
}

/// A node of a circuit. All circuits share one numbering.
pub struct Node {
    pub circuit: Range<usize>,
    pub successor: Operand,
    pub time: Option<TimeId>,
    /// Its own label, and the one that it hands to its successor. Labels count from 0.
    pub label: Operand,
    pub handed: Operand,
    /// By label, whether it may have that.
    pub allows: Vec<bool>,
    /// Whether it is part of the frame of the routes, as a depot is, and so is never taken out.
    pub is_anchor: bool,
    pub is_optional: bool,
    /// Where its arcs begin, and how far apart those of two labels lie.
    first_arc: usize,
    stride: usize,
}

pub struct Network {
    pub nodes: Vec<Node>,
    costs: Vec<f32>,
    /// By arc.
    legs: Grouped<Leg>,
    /// By quantity, its bounds. They are negated where the circuits give predecessors.
    pub windows: Vec<(i64, i64)>,
    /// The lags that hold whatever the routes.
    pub lags: Vec<Leg>,
    /// The loads that are both taken on and set down, each by node.
    pub cargoes: Vec<Vec<Stop>>,
    /// By quantity, the nodes whose leaving arcs start from it, and those whose entering arcs lead to it.
    pub users: [Grouped<u32>; 2],
    /// Whether the objective is the sum of the arcs' costs, and whether it is a maximum over routes.
    pub has_whole_cost: bool,
    pub is_balanced: bool,
}

/// What follows from one node.
#[derive(Clone, Default)]
struct Share {
    /// The nodes of the invariants that read its successor, and those that read its label alone.
    of_arc: Vec<u32>,
    of_label: Vec<u32>,
    costs: Vec<Operand>,
    lags: Vec<Lag>,
}

impl Network {
    #[inline]
    fn arc(&self, from: usize, to: usize, label: usize) -> usize {
        let node = &self.nodes[from];
        node.first_arc + label * node.stride + to - node.circuit.start
    }

    #[inline]
    pub fn cost(&self, from: usize, to: usize, label: usize) -> f32 {
        self.costs[self.arc(from, to, label)]
    }

    #[inline]
    pub fn legs(&self, from: usize, to: usize, label: usize) -> &[Leg] {
        &self.legs[self.arc(from, to, label)]
    }

    /// There is none without a circuit, or if trying all arcs would take too long.
    pub fn new(
        model: &Model,
        frame: &Frame,
        decisions: &Decisions,
        invariants: &mut Invariants,
    ) -> Option<Self> {
        let circuits = Vec::from_iter(model.schedule.circuits());
        let is_backward = circuits.first()?.is_backward;
        let orient = |(lower, upper): (i64, i64)| {
            if is_backward {
                (-upper, -lower)
            } else {
                (lower, upper)
            }
        };
        let mut windows =
            Vec::from_iter((0..frame.times() as TimeId).map(|time| orient(frame.range(time))));
        let handed = Handed::find(model, &circuits, invariants, &mut windows);
        let mut nodes = nodes(&circuits, decisions, &handed);
        let (shares, fixed, has_whole_cost) = shares(&nodes, frame, invariants);
        let has_costs = shares.iter().any(|share| !share.costs.is_empty());
        let mut reader = ArcReader {
            sweep: Sweep::new(invariants),
            frame,
            invariants,
            is_backward,
        };
        let lags = fixed.iter().filter_map(|lag| reader.leg(lag)).collect();

        let mut work = 0;
        for (node, share) in nodes.iter_mut().zip(&shares) {
            node.allows = (0..handed.labels as i64)
                .map(|label| reader.allows(node, share, label))
                .collect();
            let reads_label = |&own: &u32| {
                invariants
                    .inputs_of(own)
                    .any(|input| input == node.label.node || share.of_label.contains(&input))
            };
            let is_layered = share.of_arc.iter().any(reads_label)
                || share
                    .costs
                    .iter()
                    .any(|term| share.of_label.contains(&term.node));
            node.stride = node.circuit.len() * usize::from(is_layered);
            work += (node.stride * (handed.labels - 1) + node.circuit.len())
                * (4 + share.of_arc.len() + share.lags.len());
        }
        (work <= LARGEST_NETWORK).then_some(())?;

        let (mut costs, mut legs, mut users) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
        let mut last_users = FxHashMap::default();
        for (number, (node, share)) in nodes.iter_mut().zip(&shares).enumerate() {
            node.first_arc = costs.len();
            for label in 0..if node.stride == 0 { 1 } else { handed.labels } {
                reader.allows(node, share, label as i64);
                for (value, next) in (0..).zip(node.circuit.clone()) {
                    let input = node.successor.solve(value);
                    let (holds, cost) = reader.follow(node.successor.node, input, share);
                    let first = legs.len();
                    let own = share
                        .lags
                        .iter()
                        .filter_map(|lag| reader.leg(lag))
                        .chain(handed.loads(number, value as usize));
                    legs.extend(own.filter(|_| next != number).map(|leg| (costs.len(), leg)));
                    for (_, leg) in &legs[first..] {
                        for (side, user) in
                            [(leg.from, number), (leg.to, next)].into_iter().enumerate()
                        {
                            if last_users.insert((side, user.1), user.0) != Some(user.0) {
                                users[side].push((user.0 as usize, user.1 as u32));
                            }
                        }
                    }
                    let is_allowed = holds
                        && !decisions
                            .holes
                            .forbids(node.successor.node, input, invariants)
                        && (next != number || node.is_optional);
                    let length = legs.get(first).map_or(0, |leg| leg.1.length);
                    costs.push(if !is_allowed {
                        FORBIDDEN
                    } else if has_costs {
                        cost as f32
                    } else {
                        length as f32
                    });
                }
            }
        }
        invariants.ticks += 8 * work as u64;
        let mut network = Self {
            legs: Grouped::new(costs.len(), legs.iter().copied()),
            users: users.map(|mut pairs| {
                pairs.sort_unstable();
                pairs.dedup();
                Grouped::new(windows.len(), pairs.iter().copied())
            }),
            is_balanced: invariants.is_maximum(),
            has_whole_cost: has_whole_cost && !invariants.is_maximum(),
            cargoes: handed.cargoes,
            nodes,
            costs,
            windows,
            lags,
        };
        network.find_anchors(invariants);
        Some(network)
    }

    /// Anchors are the ends of fixed arcs, and the nodes at which labels or all quantities start afresh.
    fn find_anchors(&mut self, invariants: &Invariants) {
        let mut hands_on = vec![false; self.nodes.len()];
        for (quantity, node) in self.users[0].pairs() {
            hands_on[node as usize] |= quantity != ORIGIN as usize;
        }
        for number in 0..self.nodes.len() {
            let node = &self.nodes[number];
            let (circuit, (lower, upper)) = (
                node.circuit.clone(),
                invariants.penalties.bounds(node.successor.node),
            );
            let is_depot = node.label != node.handed
                || !hands_on[number] && hands_on[circuit.clone()].contains(&true);
            let next = circuit.start + node.successor.at(lower) as usize;
            if lower == upper && next != number {
                self.nodes[next].is_anchor = true;
            }
            self.nodes[number].is_anchor |= if lower == upper {
                next != number
            } else {
                is_depot
            };
        }
        for circuit in self.nodes.chunk_by_mut(|a, b| a.circuit == b.circuit) {
            if !circuit.iter().any(|node| node.is_anchor) {
                circuit[circuit
                    .iter()
                    .position(|node| !node.is_optional)
                    .unwrap_or(0)]
                .is_anchor = true;
            }
        }
    }
}

fn nodes(circuits: &[&Circuit], decisions: &Decisions, handed: &Handed) -> Vec<Node> {
    let mut nodes = Vec::new();
    for (circuit, successors) in circuits.iter().zip(decisions.tours()) {
        let range = nodes.len()..nodes.len() + successors.len();
        for (&successor, &time) in successors.iter().zip(&circuit.times) {
            let [label, handed] = handed.labels_at(nodes.len());
            nodes.push(Node {
                circuit: range.clone(),
                is_optional: circuit.is_optional[nodes.len() - range.start],
                allows: Vec::new(),
                is_anchor: false,
                first_arc: 0,
                stride: 0,
                successor,
                time,
                label,
                handed,
            });
        }
    }
    nodes
}

/// By node, what follows from it; the lags that follow from none; and whether all of the cost follows from some.
fn shares(nodes: &[Node], frame: &Frame, invariants: &Invariants) -> (Vec<Share>, Vec<Lag>, bool) {
    let mut sources = vec![Owner::None; invariants.count()];
    frame
        .inputs
        .iter()
        .for_each(|&time| sources[time as usize] = Owner::Several);
    let mut labels = vec![Owner::None; invariants.count()];
    for (node, number) in nodes.iter().zip(0..) {
        sources[node.successor.node as usize] = Owner::One(number);
        labels[node.label.node as usize] = Owner::One(number);
    }
    labels[0] = Owner::None;
    let mut reads_arc = Vec::from_iter(sources.iter().map(|&source| source != Owner::None));
    let owners = invariants.inherit(
        sources
            .iter()
            .zip(&labels)
            .map(|(source, &label)| source.join(label))
            .collect(),
    );
    let owner = |node: u32| owners[node as usize].one();

    let mut shares = vec![Share::default(); nodes.len()];
    for node in invariants.live_nodes().filter(|&node| {
        sources[node as usize] == Owner::None && labels[node as usize] == Owner::None
    }) {
        if let Some(share) = owner(node).map(|number| &mut shares[number]) {
            reads_arc[node as usize] = invariants
                .inputs_of(node)
                .any(|input| reads_arc[input as usize]);
            if reads_arc[node as usize] {
                &mut share.of_arc
            } else {
                &mut share.of_label
            }
            .push(node);
        }
    }
    let terms = invariants.additive_terms();
    for &term in &terms {
        owner(term.node).inspect(|&number| shares[number].costs.push(term));
    }
    let mut fixed = Vec::new();
    for &lag in &frame.lags {
        let indices = [lag.from, lag.to]
            .into_iter()
            .filter_map(|point| match point {
                Point::Selected(selection) => Some(frame.selections[selection as usize].0),
                Point::Time(_) => None,
            });
        let operands = indices.chain([lag.absence, lag.length]);
        match operands.clone().find_map(|operand| owner(operand.node)) {
            Some(number) => shares[number].lags.push(lag),
            None if operands.clone().all(|operand| operand.node == 0) => fixed.push(lag),
            None => {}
        }
    }
    (
        shares,
        fixed,
        terms.iter().all(|term| owner(term.node).is_some()),
    )
}

struct ArcReader<'a, 'm> {
    frame: &'a Frame,
    invariants: &'a Invariants<'m>,
    sweep: Sweep,
    is_backward: bool,
}

impl ArcReader<'_, '_> {
    /// Gives a node a label, and says whether it may have that.
    fn allows(&mut self, node: &Node, share: &Share, label: i64) -> bool {
        let Some(fixed) = node.label.fixed() else {
            let (value, (lower, upper)) = (
                node.label.solve(label),
                self.invariants.penalties.bounds(node.label.node),
            );
            self.sweep.set(node.label.node, value, 0);
            return self.sweep.evaluate(self.invariants, &share.of_label, 1).0
                && (lower..=upper).contains(&value);
        };
        fixed == label
    }

    /// Gives a node a successor. Returns whether all that follows is within its bounds, and what it costs.
    fn follow(&mut self, input: u32, value: i64, share: &Share) -> (bool, i64) {
        self.sweep.set(input, value, 0);
        let (holds, _) = self.sweep.evaluate(self.invariants, &share.of_arc, 1);
        (
            holds,
            share
                .costs
                .iter()
                .map(|&term| self.sweep.value(term))
                .fold(0, i64::saturating_add),
        )
    }

    fn leg(&self, lag: &Lag) -> Option<Leg> {
        let value = |operand: Operand| self.sweep.value(operand).clamp(-LONGEST, LONGEST);
        (value(lag.absence) <= 0).then(|| {
            let (from, to, shift) = self.frame.ends_by(lag, value);
            let (from, to) = if self.is_backward {
                (to, from)
            } else {
                (from, to)
            };
            Leg {
                from,
                to,
                length: value(lag.length) + shift,
            }
        })
    }
}
