//! Differences as edges, and what pairs of edges say about their conditions.

use rustc_hash::FxHashMap;

use super::Encoder;
use crate::model::{Literal, SignedVar, View};
use crate::search::core::Edge;

/// An edge is compared with this many of the opposed edges, those nearest to being compatible.
const OPPONENTS_PER_EDGE: usize = 16;

impl Encoder<'_> {
    /// Posts `condition -> left <= right`.
    pub(super) fn at_most_if(&mut self, condition: Literal, left: View, right: View) {
        if self.truth(condition) == Some(false) || self.upper(left) <= self.lower(right) {
            return;
        }
        let weight = right.offset - left.offset;
        if left.var == right.var {
            if weight < 0 {
                self.clause([!condition]);
            }
        } else if self.lower(left) > self.upper(right) {
            self.clause([!condition]);
        } else if left.var == -right.var {
            self.clause([
                !condition,
                View::from(left.var).at_most(weight.div_euclid(2)),
            ]);
        } else if let Some(value) = self.fixed(right) {
            self.clause([!condition, left.at_most(value)]);
        } else if let Some(value) = self.fixed(left) {
            self.clause([!condition, right.at_least(value)]);
        } else {
            let condition = if self.truth(condition).is_some() {
                Literal::TRUE
            } else {
                condition
            };
            let edge = Edge {
                condition: condition.into(),
                source: right.var,
                target: left.var,
                weight,
            };
            self.out.edges.push(if edge.source.is_negated() {
                edge.mirror()
            } else {
                edge
            });
        }
    }

    /// Where a Boolean only stands for one edge in some clauses, makes its negation stand for the
    /// opposite edge. That loses no solution, and a refuted choice then teaches the graph something.
    pub(super) fn complete_temporal_atoms(&mut self) {
        if !self.out.posts.is_empty() || crate::search::knob(2) == 1 {
            return;
        }
        let mut harmed = vec![0u32; 2 * self.out.space.variables.len()];
        self.out
            .clause_literals
            .iter()
            .for_each(|lit| harmed[(-lit.var).index()] += 2);
        for edge in &self.out.edges {
            harmed[edge.condition.var.index()] += 1;
            for end in [edge.source, edge.target] {
                harmed[end.index()] += 2;
                harmed[(-end).index()] += 2;
            }
        }
        let annotated = self
            .model
            .strategy
            .phases
            .iter()
            .flat_map(|phase| &phase.views);
        let objective = self.model.goal.objective();
        let watched = annotated.chain(&objective).map(|view| view.var.var());
        for var in watched.chain(self.model.outputs.iter().copied()) {
            harmed[var.positive().index()] += 2;
            harmed[var.negative().index()] += 2;
        }
        for edge in self.out.edges.clone() {
            let condition = edge.condition.wide();
            if harmed[condition.var.index()] == 1 && self.out.is_boolean(condition.var.var()) {
                // Both signs of a Boolean cannot be completed at once.
                harmed[(-condition.var).index()] += 2;
                self.at_most_if(
                    !condition,
                    View::from(edge.source) + (edge.weight + 1),
                    edge.target.into(),
                );
            }
        }
    }

    /// Two edges that form a negative cycle cannot both hold. Bounds alone would see that late.
    pub(super) fn exclude_opposed_edges(&mut self) {
        let edges = std::mem::take(&mut self.out.edges);
        let mut backward: FxHashMap<(SignedVar, SignedVar), Vec<(i128, Literal)>> =
            FxHashMap::default();
        for edge in edges.iter().filter(|edge| edge.source > edge.target) {
            backward
                .entry((edge.target, edge.source))
                .or_default()
                .push((edge.weight, edge.condition.wide()));
        }
        backward
            .values_mut()
            .for_each(|opponents| opponents.sort_unstable());
        for edge in &edges {
            let Some(opponents) = backward.get(&(edge.source, edge.target)) else {
                continue;
            };
            let negative = opponents.partition_point(|opponent| opponent.0 + edge.weight < 0);
            let condition = edge.condition.wide();
            for &(_, opposed) in opponents[..negative].iter().rev().take(OPPONENTS_PER_EDGE) {
                if opposed != !condition {
                    self.clause([!condition, !opposed]);
                }
            }
        }
        self.out.edges = edges;
    }
}
