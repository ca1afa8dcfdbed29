//! Edges whose weight follows a variable, such as `start + duration <= end`.
//!
//! Any of the three variables can be read as the weight, so all are treated alike.

use super::{Domains, Lit, Outcome, Past, Reason, Row, Word};
use crate::model::{Grouped, SignedVar};

/// `condition -> sum of the terms <= bound`, on three distinct variables.
#[derive(Clone, Copy, Debug)]
pub struct OffsetEdge<W> {
    pub condition: Lit<W>,
    pub terms: [SignedVar; 3],
    pub bound: W,
}

/// All edges with variable offsets, by the bounds that they rest on.
pub struct OffsetEdges<W> {
    edges: Vec<OffsetEdge<W>>,
    resting_on: Grouped<u32>,
}

impl<W: Word> OffsetEdges<W> {
    pub fn new(edges: Vec<OffsetEdge<W>>, sides: usize) -> Self {
        let pairs = edges.iter().zip(0..).flat_map(|(edge, index)| {
            let bounds = edge.terms.into_iter().map(|term| -term);
            let condition = (edge.condition != Lit::TRUE).then_some(edge.condition.var);
            bounds
                .chain(condition)
                .map(move |side| (side.index(), index))
        });
        Self {
            resting_on: Grouped::new(if edges.is_empty() { 0 } else { sides }, pairs),
            edges,
        }
    }

    pub fn extend(&mut self, mut edges: Vec<OffsetEdge<W>>, sides: usize) {
        edges.append(&mut self.edges);
        *self = Self::new(edges, sides);
    }

    #[inline]
    pub fn rest_on(&self, side: SignedVar) -> bool {
        !self.edges.is_empty() && !self.resting_on[side.index()].is_empty()
    }

    /// Passes on the bound of a side that some edge rests on.
    pub fn scan(&self, side: SignedVar, domains: &mut Domains<W>) -> Outcome {
        for &index in &self.resting_on[side.index()] {
            let OffsetEdge {
                condition,
                terms,
                bound,
            } = self.edges[index as usize];
            domains.ticks += 3;
            let lowers = [
                domains.lower(terms[0]),
                domains.lower(terms[1]),
                domains.lower(terms[2]),
            ];
            let slack = bound - lowers[0] - lowers[1] - lowers[2];
            if slack < W::ZERO {
                domains.set(
                    !condition,
                    Reason::OffsetEdge {
                        edge: index,
                        term: 3,
                    },
                )?;
            } else if domains.is_true(condition) {
                for term in 0..3 {
                    let reached = Lit::new(terms[term], lowers[term] + slack);
                    domains.set(
                        reached,
                        Reason::OffsetEdge {
                            edge: index,
                            term: term as u32,
                        },
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Explains the bound of a term, or the condition if `term` is 3. The slack makes facts of as
    /// many causes as it can.
    pub fn explain(
        &self,
        edge: u32,
        term: u32,
        lit: Lit<W>,
        past: Past<W>,
        causes: &mut Vec<Lit<W>>,
    ) {
        let OffsetEdge {
            condition,
            terms,
            bound,
        } = self.edges[edge as usize];
        let mut excess = -bound - W::ONE;
        if term < 3 {
            causes.push(condition);
            excess += lit.bound + W::ONE;
        }
        let first = causes.len();
        for other in (0..3).filter(|&other| other != term as usize) {
            let cause = Lit::new(-terms[other], past.upper(-terms[other]));
            excess -= cause.bound;
            causes.push(cause);
        }
        let gain = |cause: &Lit<W>| past.root_upper(cause.var) - cause.bound;
        causes[first..].sort_unstable_by_key(gain);
        for cause in &mut causes[first..] {
            let spent = excess.min(gain(cause));
            cause.bound += spent;
            excess -= spent;
        }
    }

    pub fn row(&self, edge: u32) -> Row<W> {
        let OffsetEdge {
            condition,
            terms,
            bound,
        } = self.edges[edge as usize];
        Row::new(condition, terms.map(|term| (1, term)), bound.wide())
    }
}
