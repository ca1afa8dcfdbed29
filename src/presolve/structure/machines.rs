//! Finds machines as cliques of either-or pairs, and posts a `Disjunctive` for each.
//!
//! A node is a start variable with a presence literal. A task lasts for the smallest gap that it keeps
//! before another in its clique, so the machine follows from the pairs. Where no gap is larger, the
//! pairs follow from the machine too.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::pairs::{Pair, Pairs};
use super::precedences::{Operation, Precedences};
use crate::model::{Constraint, Disjunctive, Grouped, INFINITY, Literal, Origin, Task, Var, View};
use crate::presolve::Presolved;
use crate::presolve::halt::{Halt, poll};

/// Two tasks are better served by their pair alone.
const SMALLEST_MACHINE: usize = 3;

/// How many steps the search for cliques may take, for each pair.
const EFFORT: usize = 200;

/// Returns, for each pair, whether a machine now says just the same.
pub fn post(presolved: &mut Presolved, pairs: &Pairs) -> Result<Vec<bool>, Halt> {
    let graph = Exclusions::new(&pairs.list);
    let mut search = Search {
        precedences: Precedences::new(&presolved.model, pairs),
        places: vec![Place::default(); graph.nodes.len()],
        members: Vec::new(),
        neighbours: Vec::new(),
        work: 0,
        graph: &graph,
    };
    let budget = 1_000_000 + EFFORT * pairs.list.len();
    let mut covered = vec![false; pairs.list.len()];
    let mut replaced = covered.clone();
    let mut machines = Vec::new();
    for node in 0..graph.nodes.len() {
        for seed in &graph.edges[node] {
            if covered[seed.pair as usize] || search.work + search.precedences.work > budget {
                continue;
            }
            poll(&presolved.stop)?;
            covered[seed.pair as usize] = true;
            search.grow(node, seed.other as usize);
            let count = search.members.len();
            let fresh = search
                .inner_edges()
                .filter(|(_, edge)| !covered[edge.pair as usize])
                .count()
                / 2;
            // A clique that mostly repeats earlier ones would cost the engine more than it tells.
            if count < SMALLEST_MACHINE
                || search.is_one_of_many()
                || (fresh + 1) * 8 < count * (count - 1) / 2 && fresh + 2 < count
            {
                continue;
            }
            for (member, edge) in search.inner_edges() {
                let (gap, other_gap) = graph.gaps(edge);
                covered[edge.pair as usize] = true;
                replaced[edge.pair as usize] |= (gap, other_gap)
                    == (
                        search.places[member].duration,
                        search.places[edge.other as usize].duration,
                    );
            }
            machines.push(search.machine());
        }
    }
    log::info!(
        "{} machines, with {} tasks",
        machines.len(),
        machines
            .iter()
            .map(|machine| machine.tasks.len())
            .sum::<usize>()
    );
    machines.into_iter().for_each(|machine| {
        presolved
            .model
            .post(Constraint::Disjunctive(machine), Origin::Derived)
    });
    Ok(replaced)
}

#[derive(Clone, Copy)]
struct Edge {
    other: u32,
    pair: u32,
    /// Which of the pair's starts is at this end.
    side: u8,
}

struct Exclusions<'p> {
    pairs: &'p [Pair],
    nodes: IndexSet<(Var, Literal), FxBuildHasher>,
    edges: Grouped<Edge>,
}

impl<'p> Exclusions<'p> {
    fn new(pairs: &'p [Pair]) -> Self {
        // A clause does not say which presence goes with which start. Either choice is sound, and the
        // right one is that which the other clauses repeat.
        let mut votes: FxHashMap<(Var, Literal), u32> = FxHashMap::default();
        for pair in pairs {
            for presence in pair
                .presences
                .into_iter()
                .filter(|&presence| presence != Literal::TRUE)
            {
                pair.starts
                    .into_iter()
                    .for_each(|start| *votes.entry((start, presence)).or_default() += 1);
            }
        }
        let mut nodes = IndexSet::default();
        let mut edges = Vec::new();
        for (pair, index) in pairs
            .iter()
            .zip(0..)
            .filter(|(pair, _)| pair.gaps.iter().all(|&gap| gap >= 0))
        {
            let ([x, y], [p, q]) = (pair.starts, pair.presences);
            let support = |ends: &[(Var, Literal); 2]| {
                ends.iter().filter_map(|end| votes.get(end)).sum::<u32>()
            };
            let ends = std::cmp::max_by_key([(x, q), (y, p)], [(x, p), (y, q)], support)
                .map(|end| nodes.insert_full(end).0);
            edges.extend([0, 1].map(|side| {
                (
                    ends[side],
                    Edge {
                        other: ends[1 - side] as u32,
                        pair: index,
                        side: side as u8,
                    },
                )
            }));
        }
        Self {
            pairs,
            edges: Grouped::new(nodes.len(), edges.iter().copied()),
            nodes,
        }
    }

    /// The gaps after this end and after the other.
    fn gaps(&self, edge: &Edge) -> (i128, i128) {
        let gaps = self.pairs[edge.pair as usize].gaps;
        (
            gaps[usize::from(edge.side)],
            gaps[usize::from(1 - edge.side)],
        )
    }
}

/// How a node stands to the clique that is growing.
#[derive(Clone, Copy)]
struct Place {
    is_member: bool,
    /// Whether it has been tried as a member.
    is_tried: bool,
    /// How many edges join it to members, and the least gap that it keeps on them.
    links: usize,
    duration: i128,
    /// The last node to have been tried that it has an edge with.
    beside: usize,
}

impl Default for Place {
    fn default() -> Self {
        Self {
            is_member: false,
            is_tried: false,
            links: 0,
            duration: INFINITY,
            beside: usize::MAX,
        }
    }
}

struct Search<'a> {
    graph: &'a Exclusions<'a>,
    precedences: Precedences<'a>,
    places: Vec<Place>,
    members: Vec<usize>,
    /// The nodes with an edge to a member.
    neighbours: Vec<usize>,
    work: usize,
}

impl Search<'_> {
    /// Grows a clique from one edge, trying the best connected neighbour first.
    fn grow(&mut self, first: usize, second: usize) {
        self.neighbours
            .drain(..)
            .for_each(|node| self.places[node] = Place::default());
        self.members.clear();
        self.admit(first);
        self.admit(second);
        loop {
            self.work += self.neighbours.len();
            let untried = self
                .neighbours
                .iter()
                .copied()
                .filter(|&node| !self.places[node].is_tried);
            let Some(node) = untried.max_by_key(|&node| (self.places[node].links, Reverse(node)))
            else {
                break;
            };
            // Precedences fill gaps in a clique; they do not make one.
            if self.members.len() > 8 && self.places[node].links * 4 < self.members.len() {
                break;
            }
            self.places[node].is_tried = true;
            if self.fits(node) {
                self.admit(node);
            }
        }
    }

    fn admit(&mut self, node: usize) {
        self.members.push(node);
        self.places[node].is_member = true;
        self.places[node].is_tried = true;
        self.work += self.graph.edges[node].len();
        for edge in &self.graph.edges[node] {
            let place = &mut self.places[edge.other as usize];
            if place.links == 0 {
                self.neighbours.push(edge.other as usize);
            }
            place.links += 1;
            place.duration = place.duration.min(self.graph.gaps(edge).1);
        }
    }

    /// Whether a node keeps clear of every member. Durations only shrink later, so it stays true.
    fn fits(&mut self, node: usize) -> bool {
        self.work += self.graph.edges[node].len();
        for edge in &self.graph.edges[node] {
            let place = &mut self.places[edge.other as usize];
            if place.is_member {
                place.beside = node;
            }
        }
        let operation = self.operation(node);
        (0..self.members.len()).all(|position| {
            let member = self.members[position];
            self.places[member].beside == node
                || self
                    .precedences
                    .keep_apart(self.operation(member), operation)
        })
    }

    /// Whether other tasks could each stand in for one member. Then the pairs keep families apart,
    /// and the cliques are as many as the ways to pick one task of each.
    fn is_one_of_many(&self) -> bool {
        let is_twin = |&&node: &&usize| {
            !self.places[node].is_member && self.places[node].links + 1 == self.members.len()
        };
        2 * self.neighbours.iter().filter(is_twin).count() >= self.members.len()
    }

    fn operation(&self, node: usize) -> Operation {
        let (start, present) = self.graph.nodes[node];
        Operation {
            start,
            duration: self.places[node].duration,
            present,
        }
    }

    /// The edges between members, once from each end.
    fn inner_edges(&self) -> impl Iterator<Item = (usize, &Edge)> {
        let edges = self.members.iter().flat_map(|&member| {
            self.graph.edges[member]
                .iter()
                .map(move |edge| (member, edge))
        });
        edges.filter(|(_, edge)| self.places[edge.other as usize].is_member)
    }

    fn machine(&self) -> Disjunctive {
        let task = |&member: &usize| {
            let Operation {
                start,
                duration,
                present,
            } = self.operation(member);
            Task {
                start: start.into(),
                duration: View::constant(duration),
                present,
            }
        };
        let mut tasks: Vec<Task> = self.members.iter().map(task).collect();
        tasks.sort_unstable_by_key(|task| (task.start, task.present));
        Disjunctive { tasks }
    }
}
