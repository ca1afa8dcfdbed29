//! Binary clauses for the pairs of conditional edges that close a negative cycle, with the help of
//! unconditional ones. Bounds would see such a cycle only after going round it.

use rustc_hash::FxHashMap;

use super::Encoder;
use crate::engine::core::{Edge, Lit};
use crate::model::Grouped;
use crate::model::{Literal, SignedVar};
use crate::tuning::{LONGEST_CYCLE_REACH, MOST_CYCLE_LOOKUPS, MOST_OPPONENTS};

/// For each node, up to `reach` nodes that unconditional arcs lead to, with the length of a path.
fn short_paths(
    arcs: &Grouped<(SignedVar, i128)>,
    start: SignedVar,
    reach: usize,
) -> Vec<(SignedVar, i128)> {
    let mut reached = vec![(start, 0)];
    let mut next = 0;
    while let Some(&(node, length)) = reached.get(next) {
        next += 1;
        for &(target, weight) in &arcs[node.index()] {
            if reached.len() == reach {
                return reached;
            } else if reached.iter().all(|other| other.0 != target) {
                reached.push((target, length + weight));
            }
        }
    }
    reached
}

impl Encoder<'_> {
    pub(super) fn forbid_short_cycles(&mut self) {
        let edges = std::mem::take(&mut self.out.edges);
        let (fixed, conditional): (Vec<&Edge<i128>>, Vec<_>) =
            edges.iter().partition(|edge| edge.condition == Lit::TRUE);
        let reach = (MOST_CYCLE_LOOKUPS / conditional.len().max(1))
            .isqrt()
            .clamp(1, LONGEST_CYCLE_REACH);

        let both = fixed.iter().flat_map(|edge| [**edge, edge.mirror()]);
        let sides = 2 * self.out.space.variables.len();
        let arcs = Grouped::new(
            sides,
            both.map(|edge| (edge.source.index(), (edge.target, edge.weight))),
        );
        let mut paths: FxHashMap<SignedVar, Vec<(SignedVar, i128)>> = FxHashMap::default();
        let mut between: FxHashMap<(SignedVar, SignedVar), Vec<(i128, Literal)>> =
            FxHashMap::default();
        for edge in &conditional {
            between
                .entry((edge.source, edge.target))
                .or_default()
                .push((edge.weight, edge.condition.wide()));
            // The paths into a node are the mirrors of those out of its negation.
            for start in [edge.target, -edge.source] {
                paths
                    .entry(start)
                    .or_insert_with(|| short_paths(&arcs, start, reach));
            }
        }
        between
            .values_mut()
            .for_each(|opponents| opponents.sort_unstable());
        for edge in conditional {
            let (condition, ends) = (edge.condition.wide(), &paths[&-edge.source]);
            for &(from, onward) in &paths[&edge.target] {
                if let Some(&(_, back)) = ends.iter().find(|end| -end.0 == from)
                    && edge.weight + onward + back < 0
                {
                    self.clause([!condition]);
                }
                // Each cycle is met from both its edges; one will do.
                for &(to, back) in ends.iter().filter(|_| from > edge.source) {
                    let opponents = between.get(&(from, -to)).map_or(&[][..], Vec::as_slice);
                    let negative = opponents
                        .partition_point(|opponent| opponent.0 + edge.weight + onward + back < 0);
                    for &(_, opposed) in opponents[..negative].iter().rev().take(MOST_OPPONENTS) {
                        self.clause([!condition, !opposed]);
                    }
                }
            }
        }
        self.out.edges = edges;
    }
}
