//! A compact directed graph and its strongly connected components.

use std::ops::Range;

use crate::model::{Abort, Budget, Grouped};

/// Edges grouped by tail, each with a label.
pub struct Digraph<T> {
    vertices: usize,
    edges: Grouped<(u32, T)>,
}

/// The strongly connected components, numbered so that no edge leads to a lower number.
pub struct Components {
    pub of: Vec<u32>,
    /// The vertices, component by component.
    members: Vec<u32>,
}

impl Components {
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.members
            .chunk_by(|&a, &b| self.of[a as usize] == self.of[b as usize])
    }
}

impl Digraph<u32> {
    /// Takes each edge as `(tail, head)`, and labels it with its position.
    pub fn numbered(vertices: usize, edges: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let labelled = edges
            .zip(0..)
            .map(|((tail, head), label)| (tail, head, label));
        Self::new(vertices, labelled)
    }
}

impl<T: Copy> Digraph<T> {
    /// Takes each edge as `(tail, head, label)`.
    pub fn new(vertices: usize, edges: impl Iterator<Item = (usize, usize, T)> + Clone) -> Self {
        let edges = edges.map(|(tail, head, label)| (tail, (head as u32, label)));
        Self {
            vertices,
            edges: Grouped::new(vertices, edges),
        }
    }

    /// The numbers of the edges that leave a vertex.
    pub fn leaving(&self, tail: usize) -> Range<usize> {
        self.edges.range(tail)
    }

    pub fn edge(&self, edge: usize) -> (usize, T) {
        let (head, label) = self.edges.items[edge];
        (head as usize, label)
    }

    /// Tarjan's algorithm, without recursion.
    pub fn components(&self, budget: &mut Budget) -> Result<Components, Abort> {
        const NEW: u32 = 0;
        const DONE: u32 = u32::MAX;
        let vertices = self.vertices;
        let mut low = vec![NEW; vertices];
        let mut found = Components {
            of: vec![0; vertices],
            members: Vec::with_capacity(vertices),
        };
        let (mut open, mut path, mut clock) = (Vec::new(), Vec::new(), NEW);
        for root in 0..vertices {
            let mut next = (low[root] == NEW).then_some(root);
            loop {
                if let Some(vertex) = next.take() {
                    budget.spend(self.leaving(vertex).len() + 1)?;
                    clock += 1;
                    low[vertex] = clock;
                    path.push((vertex, self.leaving(vertex).start, clock, open.len()));
                    open.push(vertex as u32);
                }
                let Some((vertex, edge, entered, height)) = path.last_mut() else {
                    break;
                };
                if *edge < self.leaving(*vertex).end {
                    let head = self.edge(*edge).0;
                    if low[head] == NEW {
                        next = Some(head);
                    } else {
                        low[*vertex] = low[*vertex].min(low[head]);
                        *edge += 1;
                    }
                    continue;
                }
                if low[*vertex] == *entered {
                    let number = (vertices - found.members.len()) as u32;
                    for member in open.drain(*height..).rev() {
                        (low[member as usize], found.of[member as usize]) = (DONE, number);
                        found.members.push(member);
                    }
                }
                path.pop();
            }
        }
        found.members.reverse();
        Ok(found)
    }
}
