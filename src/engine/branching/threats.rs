//! Branching on a temporal problem, by how near each choice brings the others to a negative cycle.
//!
//! A path of length `d` has the nearness `exp(-d / scale)`, so that of a cycle is the product over its
//! parts. The threat of an edge is the total nearness of the cycles that it would close with one other
//! open edge, which for all edges together is a product of matrices. The clause to decide is one whose
//! every edge is a great threat, weighted by activity.

use std::iter::zip;

use multiversion::multiversion;
use rustc_hash::FxHashMap;

use crate::engine::core::{Domains, Lit, Word};
use crate::engine::encode::Encoding;
use crate::model::{Grouped, Literal};
use crate::tuning::{
    LEAST_ACTIVITY, LONG_CLAUSE_DISCOUNT, NEAREST_PATH_LOG, THREAT_SCALE,
    THREATENING_CLAUSES_PER_POINT,
};

const LANES: usize = 16;

type Block = [f32; LANES];

/// A literal of a clause, and the edge that it stands for.
#[derive(Clone, Copy)]
struct Disjunct<W> {
    lit: Lit<W>,
    from: u32,
    to: u32,
    nearness: f32,
    /// What excluding it is worth: its nearness, times that of the edges which it would leave.
    stake: f32,
}

pub struct Threats<W> {
    clauses: Grouped<Disjunct<W>>,
    count: usize,
    points: usize,
    /// Turns a length into the binary logarithm of its nearness.
    rate: f32,
    /// The open edges of the clauses that are not yet satisfied, and how many each of those has.
    open: Vec<Disjunct<W>>,
    sizes: Vec<usize>,
    /// Square matrices, each row padded to whole blocks: the nearness of each path; that of all the
    /// ways that begin with an open edge; and the latter by their ends.
    paths: Vec<Block>,
    ways_from: Vec<Block>,
    ways_to: Vec<Block>,
    threats: Vec<f32>,
}

impl<W: Word> Threats<W> {
    /// There are none unless most choices of a loose temporal problem are clauses of edges.
    pub fn new(encoding: &Encoding) -> Option<Self> {
        let network = encoding
            .network
            .as_ref()
            .filter(|network| network.is_loose)?;
        let conditional = encoding
            .edges
            .iter()
            .filter(|edge| edge.condition != Lit::TRUE);
        let edges: FxHashMap<Literal, _> = conditional
            .map(|edge| (edge.condition.wide(), edge))
            .collect();
        let mut clauses: Vec<Vec<_>> = encoding
            .clauses()
            .filter_map(|clause| clause.iter().map(|literal| edges.get(literal)).collect())
            .collect();
        let disjuncts = clauses.iter().map(Vec::len).sum::<usize>();
        let lengths: f32 = clauses
            .iter()
            .flatten()
            .map(|edge| edge.weight.abs() as f32)
            .sum();
        let rate = -(disjuncts as f32) / (THREAT_SCALE * lengths.max(1.0));
        clauses.sort_by_key(|clause| {
            clause.iter().map(|edge| edge.weight).sum::<i128>() / clause.len().max(1) as i128
        });
        clauses.truncate(THREATENING_CLAUSES_PER_POINT * network.points.len());
        let place = |point| {
            network
                .points
                .get_index_of(&point)
                .expect("it has all ends") as u32
        };
        let mut all = Vec::new();
        for (number, clause) in clauses.iter().enumerate() {
            let total: f32 = clause.iter().map(|edge| edge.weight as f32).sum();
            all.extend(clause.iter().map(|edge| {
                let own = nearness(edge.weight as f32, rate);
                let others = (total - edge.weight as f32) / (clause.len() - 1).max(1) as f32;
                let disjunct = Disjunct {
                    lit: edge.condition.wide().into(),
                    from: place(edge.source),
                    to: place(edge.target),
                    nearness: own,
                    stake: own * nearness(others, rate),
                };
                (number, disjunct)
            }));
        }
        let points = network.points.len();
        let matrix = vec![[0.0; LANES]; points * points.div_ceil(LANES)];
        (4 * disjuncts > edges.len()).then(|| Self {
            clauses: Grouped::new(clauses.len(), all.iter().copied()),
            count: clauses.len(),
            open: Vec::new(),
            sizes: Vec::new(),
            paths: matrix.clone(),
            ways_from: matrix.clone(),
            ways_to: matrix,
            threats: Vec::new(),
            points,
            rate,
        })
    }

    /// What the last call of [`Self::best`] cost.
    pub fn ticks(&self) -> u64 {
        (self.clauses.items.len()
            + self.paths.len() * 8
            + self.open.len() * (2 + self.points / LANES)) as u64
    }

    /// An open literal to decide, in either sign. No `activity` is above 1.
    pub fn best(
        &mut self,
        lengths: &[W],
        domains: &Domains<W>,
        activity: impl Fn(Lit<W>) -> f32,
    ) -> Option<Lit<W>> {
        self.collect_open(domains);
        weigh(self, lengths);
        let (mut best, mut highest, mut first) = (None, 0.0, 0);
        for &size in &self.sizes {
            let members = first..first + size;
            first += size;
            let threat = match self.threats[members.clone()] {
                [a, b] => a * b,
                ref all => {
                    let mean =
                        all.iter().map(|&threat| rough_log2(threat)).sum::<f32>() / size as f32;
                    discount(size) * rough_exp2(2.0 * mean)
                }
            };
            for disjunct in &self.open[members] {
                if threat > highest {
                    let score = threat * (activity(disjunct.lit) + LEAST_ACTIVITY);
                    if score > highest {
                        (best, highest) = (Some(disjunct.lit), score);
                    }
                }
            }
        }
        best
    }

    fn collect_open(&mut self, domains: &Domains<W>) {
        self.open.clear();
        self.sizes.clear();
        for clause in (0..self.count).map(|number| &self.clauses[number]) {
            if !clause
                .iter()
                .fold(false, |holds, one| holds | domains.is_true(one.lit))
            {
                let first = self.open.len();
                self.open
                    .extend(clause.iter().filter(|one| !domains.is_false(one.lit)));
                let size = self.open.len() - first;
                self.open[first..]
                    .iter_mut()
                    .for_each(|one| one.stake *= discount(size));
                self.sizes.push(size);
            }
        }
    }
}

/// A clause with more than two open edges is further from forcing one.
#[inline]
fn discount(size: usize) -> f32 {
    if size > 2 { LONG_CLAUSE_DISCOUNT } else { 1.0 }
}

/// Computes the threat of each open edge.
#[multiversion(targets("x86_64+avx2"))]
fn weigh<W: Word>(state: &mut Threats<W>, lengths: &[W]) {
    let Threats { points, rate, .. } = *state;
    let width = points.div_ceil(LANES);
    let row = |point: u32| point as usize * width..(point as usize + 1) * width;
    for (near, lengths) in zip(state.paths.chunks_mut(width), lengths.chunks(points)) {
        for (near, length) in zip(near.as_flattened_mut(), lengths) {
            *near = nearness(length.wide() as f32, rate);
        }
    }
    state.ways_from.fill([0.0; LANES]);
    for edge in &state.open {
        for (way, path) in zip(
            &mut state.ways_from[row(edge.from)],
            &state.paths[row(edge.to)],
        ) {
            *way = std::array::from_fn(|lane| way[lane] + edge.stake * path[lane]);
        }
    }
    for (start, ways) in state.ways_from.chunks(width).enumerate() {
        let column = state.ways_to.as_flattened_mut().chunks_mut(width * LANES);
        zip(column, ways.as_flattened()).for_each(|(ways_to, &way)| ways_to[start] = way);
    }
    state.threats.clear();
    for edge in &state.open {
        let mut sums = [0.0; LANES];
        for (path, way) in zip(&state.paths[row(edge.to)], &state.ways_to[row(edge.from)]) {
            sums = std::array::from_fn(|lane| sums[lane] + path[lane] * way[lane]);
        }
        let halves: [f32; 8] = std::array::from_fn(|lane| sums[lane] + sums[lane + 8]);
        let [a, b, c, d] = std::array::from_fn(|lane| halves[lane] + halves[lane + 4]);
        // Only what an edge adds to the path beside it counts. The small terms rank those that close nothing.
        let gain = edge.nearness - state.paths[row(edge.from)].as_flattened()[edge.to as usize];
        state.threats.push(((a + c) + (b + d) + 1e-2) * gain + 1e-3);
    }
}

/// Its floor keeps all products clear of the subnormal numbers, which are slow.
#[inline]
fn nearness(length: f32, rate: f32) -> f32 {
    rough_exp2((length * rate).clamp(-24.0, NEAREST_PATH_LOG))
}

/// Exact at whole numbers from -126 to 127 and linear between them, in operations that vectorise.
#[inline]
fn rough_exp2(power: f32) -> f32 {
    f32::from_bits((power + 383.0).to_bits() << 9 >> 1)
}

/// The inverse of [`rough_exp2`].
#[inline]
fn rough_log2(value: f32) -> f32 {
    value.to_bits() as f32 / (1 << 23) as f32 - 127.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rough_powers_are_within_a_tenth() {
        for power in (-240..240).map(|tenths| tenths as f32 / 10.0) {
            assert!(
                (0.999..1.1).contains(&(rough_exp2(power) / power.exp2())),
                "{power}"
            );
            assert!(
                (rough_log2(rough_exp2(power)) - power).abs() < 1e-3,
                "{power}"
            );
        }
    }
}
