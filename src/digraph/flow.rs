//! The cheapest values that satisfy a system of differences, as the dual of a minimum-cost flow.
//!
//! The network simplex method, without capacities. The values are the potentials of a spanning tree,
//! which is kept strongly feasible so that no sequence of pivots repeats.

use crate::model::{Abort, Budget};

/// `value[head] <= value[tail] + length`.
#[derive(Clone, Copy)]
pub struct Gap {
    pub tail: u32,
    pub head: u32,
    pub length: i128,
}

/// The outcome of minimising a weighted sum of values.
#[derive(Debug, PartialEq, Eq)]
pub enum Cheapest {
    /// The best values, of which the first is 0.
    Values(Vec<i128>),
    Infeasible,
    Unbounded,
}

const NONE: usize = usize::MAX;

/// Minimises `sum(weight * value)`, with the first value at 0.
pub fn cheapest(weights: &[i128], edges: &[Gap], budget: &mut Budget) -> Result<Cheapest, Abort> {
    let longest = edges
        .iter()
        .map(|edge| edge.length.abs())
        .max()
        .unwrap_or(0);
    let heaviest = weights.iter().map(|weight| weight.abs()).max().unwrap_or(0);
    let count = weights.len() as i128 + 1;
    if longest.max(heaviest) > (1 << 118) / count {
        return Err(Abort::Limit("the numbers are too large for a flow"));
    }
    let mut tree = Tree::new(weights, count * (longest + 1));
    // The most violated edge of a block is nearly as good as that of all, and far cheaper to find.
    let blocks = edges.chunks(edges.len().isqrt().max(16));
    let (total, mut clean) = (blocks.len(), 0);
    for block in blocks.cycle() {
        if clean == total {
            break;
        }
        budget.spend(block.len())?;
        clean += 1;
        let worst = block.iter().min_by_key(|edge| tree.slack(edge));
        if let Some(edge) = worst.filter(|edge| tree.slack(edge) < 0) {
            let Some(work) = tree.pivot(edge) else {
                return Ok(Cheapest::Infeasible);
            };
            budget.spend(2 * work)?;
            budget.count("pivots");
            clean = 0;
        }
    }
    let (root, vertices) = (weights.len(), &tree.0[..weights.len()]);
    if vertices
        .iter()
        .any(|vertex| vertex.parent == root && vertex.flow > 0)
    {
        return Ok(Cheapest::Unbounded);
    }
    Ok(Cheapest::Values(
        vertices
            .iter()
            .map(|vertex| vertex.value - vertices[0].value)
            .collect(),
    ))
}

#[derive(Clone, Copy)]
struct Vertex {
    value: i128,
    /// The flow on the edge to the parent, and whether that edge points to the parent.
    flow: i128,
    points_up: bool,
    depth: u32,
    parent: usize,
    first_child: usize,
    /// The siblings before and after.
    previous: usize,
    next: usize,
}

/// The last vertex is the root. Its own edges are too long to carry flow unless nothing else can.
struct Tree(Vec<Vertex>);

impl Tree {
    fn new(weights: &[i128], far: i128) -> Self {
        let alone = Vertex {
            value: 0,
            flow: 0,
            points_up: true,
            depth: 0,
            parent: NONE,
            first_child: NONE,
            previous: NONE,
            next: NONE,
        };
        let mut tree = Self(vec![alone; weights.len() + 1]);
        let balance = -weights[1..].iter().sum::<i128>();
        for (vertex, &supply) in [balance].iter().chain(&weights[1..]).enumerate() {
            tree.attach(vertex, weights.len(), supply.abs(), supply >= 0);
            tree.0[vertex].value = if supply >= 0 { -far } else { far };
            tree.0[vertex].depth = 1;
        }
        tree
    }

    fn slack(&self, edge: &Gap) -> i128 {
        self.0[edge.tail as usize].value + edge.length - self.0[edge.head as usize].value
    }

    fn attach(&mut self, vertex: usize, parent: usize, flow: i128, points_up: bool) {
        let next = std::mem::replace(&mut self.0[parent].first_child, vertex);
        if next != NONE {
            self.0[next].previous = vertex;
        }
        self.0[vertex] = Vertex {
            flow,
            points_up,
            parent,
            previous: NONE,
            next,
            ..self.0[vertex]
        };
    }

    fn detach(&mut self, vertex: usize) {
        let Vertex {
            parent,
            previous,
            next,
            ..
        } = self.0[vertex];
        match previous {
            NONE => self.0[parent].first_child = next,
            _ => self.0[previous].next = next,
        }
        if next != NONE {
            self.0[next].previous = previous;
        }
    }

    /// Sends flow round the cycle of a violated edge until an edge of the tree runs dry, and swaps the
    /// two. Returns the number of vertices visited, or `None` if the cycle takes any amount.
    fn pivot(&mut self, edge: &Gap) -> Option<usize> {
        let ends = [edge.tail as usize, edge.head as usize];
        // The flow comes down to the tail (0), and goes up from the head (1).
        let (mut tips, mut paths) = (ends, [Vec::new(), Vec::new()]);
        while tips[0] != tips[1] {
            let deeper = usize::from(self.0[tips[1]].depth > self.0[tips[0]].depth);
            paths[deeper].push(tips[deeper]);
            tips[deeper] = self.0[tips[deeper]].parent;
        }
        let against = |end: usize, vertex: &Vertex| vertex.points_up == (end == 0);
        // Of the edges that run dry together, the last on the way round leaves.
        let backward = (paths[1].iter().rev().map(|&vertex| (1, vertex)))
            .chain(paths[0].iter().map(|&vertex| (0, vertex)));
        let (end, leaving) = backward
            .filter(|&(end, vertex)| against(end, &self.0[vertex]))
            .min_by_key(|&(_, vertex)| self.0[vertex].flow)?;
        let amount = self.0[leaving].flow;
        for (end, path) in paths.iter().enumerate() {
            for &vertex in path {
                self.0[vertex].flow += if against(end, &self.0[vertex]) {
                    -amount
                } else {
                    amount
                };
            }
        }

        let shift = if end == 0 {
            -self.slack(edge)
        } else {
            self.slack(edge)
        };
        let (mut parent, mut flow, mut points_up) = (ends[1 - end], amount, end == 0);
        for &vertex in &paths[end] {
            let old = self.0[vertex];
            self.detach(vertex);
            self.attach(vertex, parent, flow, points_up);
            if vertex == leaving {
                break;
            }
            (parent, flow, points_up) = (vertex, old.flow, !old.points_up);
        }
        Some(paths[0].len() + paths[1].len() + self.shift_subtree(ends[end], shift))
    }

    /// Also renews the depths, and returns the size of the subtree.
    fn shift_subtree(&mut self, top: usize, shift: i128) -> usize {
        let (mut vertex, mut size) = (top, 0);
        loop {
            size += 1;
            self.0[vertex].value += shift;
            self.0[vertex].depth = self.0[self.0[vertex].parent].depth + 1;
            if self.0[vertex].first_child != NONE {
                vertex = self.0[vertex].first_child;
                continue;
            }
            while vertex != top && self.0[vertex].next == NONE {
                vertex = self.0[vertex].parent;
            }
            if vertex == top {
                return size;
            }
            vertex = self.0[vertex].next;
        }
    }
}
