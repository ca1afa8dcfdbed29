//! Recognises a temporal problem: a small network whose choices are edges, and little else.
//!
//! Its horizon is usually too loose for bounds to exclude anything, so it gets path lengths.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Encoder, Post};
use crate::engine::core::{Edge, Lit};
use crate::model::{Literal, SignedVar, View};
use crate::tuning::MOST_NETWORK_POINTS;

/// The time points of a temporal problem: the ends of its plain differences.
pub struct Network {
    pub points: IndexSet<SignedVar, FxBuildHasher>,
    /// No path is longer.
    pub longest_path: i128,
    /// Whether bounds are so wide that they need no attention until a point is placed.
    pub is_loose: bool,
    /// A Boolean that stands for an edge in one binary clause, with the clause's other literal.
    /// While that is true, nothing asks for the edge or for its opposite.
    pub alternatives: Vec<(Literal, Literal)>,
}

impl Encoder<'_> {
    pub(super) fn recognize_network(&mut self) {
        let Some(mut network) = self.survey_network() else {
            return;
        };
        network.alternatives = self.complete_atoms();
        self.out.network = Some(network);
    }

    fn survey_network(&self) -> Option<Network> {
        let out = &self.out;
        let choices = out
            .edges
            .iter()
            .filter(|edge| edge.condition != Lit::TRUE)
            .count();
        let has_resources = !out.machines.is_empty()
            || (self.model.schedule.machines.iter()).any(|machine| machine.intervals.len() > 2)
                && self.model.goal.objective().is_some()
            || out
                .posts
                .iter()
                .any(|post| matches!(post, Post::Cumulative(_)));
        if choices == 0
            || has_resources
            || 4 * choices < out.clause_ends.len() + 100 * out.posts.len()
        {
            return None;
        }
        let mut points = IndexSet::default();
        for edge in out.edges.iter().filter(|edge| edge.is_plain()) {
            points.extend([edge.source, edge.target]);
            if points.len() > MOST_NETWORK_POINTS {
                return None;
            }
        }
        let longest_path =
            out.edges.iter().map(|edge| edge.weight.abs() + 1).max()? * points.len() as i128;
        let is_wide = |&point: &SignedVar| {
            4 * (self.upper(point.into()) - self.lower(point.into())) >= longest_path
        };
        let is_loose = self.model.goal.objective().is_none()
            && out.edges.iter().all(Edge::is_plain)
            && points.iter().all(is_wide);
        Some(Network {
            points,
            longest_path,
            is_loose,
            alternatives: Vec::new(),
        })
    }

    /// Where a Boolean only stands for one edge in some clauses, makes its negation stand for the
    /// opposite edge. That loses no solution, and a refuted choice then teaches the graph something.
    fn complete_atoms(&mut self) -> Vec<(Literal, Literal)> {
        // By signed variable: in how many places a fall of its bound may break something.
        let mut risks = vec![0u32; 2 * self.out.space.variables.len()];
        self.out
            .clause_literals
            .iter()
            .for_each(|lit| risks[(-lit.var).index()] += 1);
        let in_clauses = risks.clone();
        self.out
            .edges
            .iter()
            .for_each(|edge| risks[edge.condition.var.index()] += 1);
        let views = self
            .model
            .strategy
            .phases
            .iter()
            .flat_map(|phase| phase.views.iter().copied());
        let used = (views
            .chain(self.model.goal.objective())
            .map(|view| view.var.var()))
        .chain(self.model.outputs.iter().copied())
        .chain(
            self.out
                .edges
                .iter()
                .flat_map(|edge| [edge.source.var(), edge.target.var()]),
        )
        .chain(self.out.posts.iter().flat_map(Post::searched_variables));
        for var in used {
            risks[var.positive().index()] += 2;
            risks[var.negative().index()] += 2;
        }
        let mut is_atom = vec![false; risks.len()];
        for edge in self.out.edges.clone() {
            let condition = edge.condition.wide();
            let (own, opposite) = (condition.var.index(), (-condition.var).index());
            if risks[own] == 1
                && risks[opposite] == in_clauses[opposite]
                && self.out.is_boolean(condition.var.var())
            {
                is_atom[own] = in_clauses[opposite] == 1;
                self.at_most_if(
                    !condition,
                    View::from(edge.source) + (edge.weight + 1),
                    edge.target.into(),
                );
            }
        }
        let binary = self.out.clauses().filter(|clause| clause.len() == 2);
        binary
            .flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])])
            .filter(|pair| is_atom[pair.0.var.index()])
            .collect()
    }
}
