//! How urgent a node is, and how near to another.

use super::network::{FORBIDDEN, Network};
use crate::heuristics::invariants::FAR;
use crate::tuning::WAITING_WEIGHT;

impl Network {
    pub fn deadline(&self, node: usize) -> i64 {
        self.nodes[node]
            .time
            .map_or(FAR, |time| self.windows[time as usize].1)
    }

    /// The width of a node's window.
    pub fn leeway(&self, node: usize) -> i64 {
        let window = self.nodes[node]
            .time
            .map(|time| self.windows[time as usize]);
        window.map_or(FAR, |(lower, upper)| upper - lower)
    }

    /// How far apart the middles of two windows lie.
    pub fn time_between(&self, a: usize, b: usize) -> f32 {
        let middle = |node: usize| self.deadline(node) - self.leeway(node) / 2;
        let is_timed = self.nodes[a].time.and(self.nodes[b].time).is_some();
        if is_timed {
            (middle(a) - middle(b)).abs() as f32
        } else {
            0.0
        }
    }

    fn first_label(&self, node: usize) -> usize {
        self.nodes[node]
            .allows
            .iter()
            .position(|&allows| allows)
            .unwrap_or(0)
    }

    /// The cost of an arc under some label that its tail may have.
    pub fn typical_cost(&self, from: usize, to: usize) -> f32 {
        self.cost(from, to, self.first_label(from))
    }

    /// That cost, and more if the windows force a wait or leave no way (after Vidal, Crainic, Gendreau and Prins).
    pub fn remoteness(&self, from: usize, to: usize) -> f32 {
        let mut remoteness = if from == to {
            FORBIDDEN
        } else {
            self.typical_cost(from, to)
        };
        for leg in self.legs(from, to, self.first_label(from)) {
            let [tail, head] = [leg.from, leg.to].map(|quantity| self.windows[quantity as usize]);
            let wait = (head.0 - tail.1 - leg.length).max(0) as f32 / leg.length.max(1) as f32;
            remoteness += if tail.0 + leg.length > head.1 {
                FORBIDDEN
            } else {
                WAITING_WEIGHT * wait * (remoteness.abs() + 1.0)
            };
        }
        remoteness
    }

    /// The least urgent anchor of each circuit, which as a rule is a depot.
    pub fn first_anchors(&self) -> Vec<usize> {
        let circuits = self.nodes.chunk_by(|a, b| a.circuit == b.circuit);
        let rating = |&node: &usize| {
            (
                self.nodes[node].is_anchor,
                self.nodes[node].handed.node == 0,
                self.deadline(node),
            )
        };
        circuits
            .filter_map(|nodes| nodes[0].circuit.clone().rev().max_by_key(rating))
            .collect()
    }
}
