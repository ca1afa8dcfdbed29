//! Shortest paths with lengths of either sign, and the one finder of negative cycles outside the engine.
//!
//! The strongly connected components are settled in topological order, so an acyclic network takes
//! linear time in any input order. Within a component, each pass scans in the order of Goldberg and
//! Radzik. The worst case is O(nm), and the time never depends on the size of the lengths.

use std::ops::Add;

use super::edges::{Components, Digraph};
use crate::model::{Abort, Budget};

/// What paths are measured in.
pub trait Length: Clone + Ord + for<'a> Add<&'a Self, Output = Self> {}

impl<L: Clone + Ord + for<'a> Add<&'a L, Output = L>> Length for L {}

/// The numbers of edges, each of which starts where the last one ended.
pub struct NegativeCycle(pub Vec<u32>);

impl Digraph<u32> {
    /// Lowers the values until `head <= tail + length` on every edge, where the label of an edge is the
    /// place of its length. If the budget runs out, each value is still that of some walk.
    pub fn lower_along<L: Length>(
        &self,
        lengths: &[L],
        values: &mut [L],
        budget: &mut Budget,
    ) -> Result<Result<(), NegativeCycle>, Abort> {
        let components = self.components(budget)?;
        let mut paths = Paths {
            graph: self,
            lengths,
            components: &components,
            parent: vec![NO_PARENT; values.len()],
            is_due: vec![true; values.len()],
            seen: vec![0; values.len()],
            clock: 0,
            values,
            due: Vec::new(),
            order: Vec::new(),
        };
        for members in components.iter() {
            if let Err(cycle) = paths.settle(members, budget)? {
                return Ok(Err(cycle));
            }
        }
        Ok(Ok(()))
    }
}

const NO_PARENT: u32 = u32::MAX;

struct Paths<'a, L> {
    graph: &'a Digraph<u32>,
    lengths: &'a [L],
    components: &'a Components,
    values: &'a mut [L],
    /// The vertex of the same component that last lowered each value.
    parent: Vec<u32>,
    /// Whether a value has changed since its edges were scanned.
    is_due: Vec<bool>,
    /// The number of the last traversal that met each vertex.
    seen: Vec<u64>,
    clock: u64,
    due: Vec<usize>,
    order: Vec<usize>,
}

impl<L: Length> Paths<'_, L> {
    fn settle(
        &mut self,
        members: &[u32],
        budget: &mut Budget,
    ) -> Result<Result<(), NegativeCycle>, Abort> {
        self.due
            .extend(members.iter().map(|&member| member as usize));
        let mut scans = 0;
        while !self.due.is_empty() {
            if members.len() == 1 {
                std::mem::swap(&mut self.due, &mut self.order);
            } else {
                self.sort_due(budget)?;
            }
            while let Some(vertex) = self.order.pop() {
                if std::mem::take(&mut self.is_due[vertex]) {
                    budget.spend(self.graph.leaving(vertex).len() + 1)?;
                    self.scan(vertex);
                    scans += 1;
                }
            }
            if scans >= members.len() && !self.due.is_empty() {
                if let Some(vertex) = self.on_cycle_of_parents(members) {
                    return Ok(Err(self.cycle_through(vertex)));
                }
                scans = 0;
            }
        }
        Ok(Ok(()))
    }

    fn value_across(&self, tail: usize, edge: u32) -> L {
        self.values[tail].clone() + &self.lengths[edge as usize]
    }

    fn scan(&mut self, tail: usize) {
        for (head, edge) in self.graph.leaving(tail).map(|edge| self.graph.edge(edge)) {
            let value = self.value_across(tail, edge);
            if value < self.values[head] {
                self.values[head] = value;
                let was_due = std::mem::replace(&mut self.is_due[head], true);
                if self.components.of[head] == self.components.of[tail] {
                    self.parent[head] = tail as u32;
                    if !was_due {
                        self.due.push(head);
                    }
                }
            }
        }
    }

    /// Lists, last first, the due vertices and all that their changes are sure to reach.
    fn sort_due(&mut self, budget: &mut Budget) -> Result<(), Abort> {
        self.clock += 1;
        let mut path = Vec::new();
        while let Some(root) = self.due.pop() {
            if self.is_due[root]
                && std::mem::replace(&mut self.seen[root], self.clock) != self.clock
            {
                path.push((root, self.graph.leaving(root)));
            }
            while let Some((tail, edges)) = path.last_mut() {
                let tail = *tail;
                let is_tight = |&(head, edge): &(usize, u32)| {
                    self.seen[head] != self.clock
                        && self.components.of[head] == self.components.of[tail]
                        && self.value_across(tail, edge) <= self.values[head]
                };
                if let Some((head, _)) = edges.map(|edge| self.graph.edge(edge)).find(is_tight) {
                    self.seen[head] = self.clock;
                    path.push((head, self.graph.leaving(head)));
                } else {
                    budget.spend(1)?;
                    self.order.push(tail);
                    path.pop();
                }
            }
        }
        Ok(())
    }

    /// A cycle of parents is a negative cycle, and a negative cycle soon makes one.
    fn on_cycle_of_parents(&mut self, members: &[u32]) -> Option<u32> {
        let before = self.clock;
        members.iter().find_map(|&member| {
            self.clock += 1;
            let mut vertex = member;
            while vertex != NO_PARENT && self.seen[vertex as usize] <= before {
                self.seen[vertex as usize] = self.clock;
                vertex = self.parent[vertex as usize];
            }
            (vertex != NO_PARENT && self.seen[vertex as usize] == self.clock).then_some(vertex)
        })
    }

    fn cycle_through(&self, start: u32) -> NegativeCycle {
        let (mut edges, mut head) = (Vec::new(), start as usize);
        while edges.is_empty() || head != start as usize {
            let tail = self.parent[head] as usize;
            let leaving = self.graph.leaving(tail).map(|edge| self.graph.edge(edge));
            let parallel = leaving.filter(|edge| edge.0 == head).map(|edge| edge.1);
            edges.extend(parallel.min_by_key(|&edge| &self.lengths[edge as usize]));
            head = tail;
        }
        edges.reverse();
        NegativeCycle(edges)
    }
}
