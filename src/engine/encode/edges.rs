//! Differences as edges.

use super::Encoder;
use crate::engine::core::Edge;
use crate::model::{Literal, View};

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
        } else if self.truth(condition).is_none()
            && [left, right]
                .iter()
                .all(|view| self.out.is_boolean(view.var.var()))
        {
            // As edges, these would make a model of Booleans look like a temporal problem.
            for value in [self.lower(left), self.upper(left)] {
                self.clause([!condition, left.at_most(value - 1), right.at_least(value)]);
            }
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
}
