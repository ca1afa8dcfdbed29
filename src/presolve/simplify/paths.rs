//! Bounds from shortest paths over the unconditional differences, and the refutation of negative cycles.
//!
//! Nodes start in a topological order of the precedences, so a network costs one pass in whatever
//! order it was written. Tarjan's subtree disassembly keeps stale bounds from spreading, and sees a
//! negative cycle as soon as it closes, whatever the domains.

use std::collections::VecDeque;

use super::Store;
use crate::model::{Constraint, Grouped, INFINITY, Origin, Stop, Var, View};
use crate::presolve::halt::{Halt, poll};
use crate::presolve::parts::as_precedence;

/// No path of arcs this short adds up to anything near `INFINITY`.
const LONGEST_ARC: i128 = 1 << 90;

/// How often each arc may be scanned, on average. The engine finishes what is left.
const EFFORT: usize = 40;

/// `target <= source + weights[weight]`, kept small since there may be millions.
#[derive(Clone, Copy)]
struct Arc {
    target: u32,
    weight: u32,
}

pub fn propagate(store: &mut Store<'_>, constraints: &[(Constraint, Origin)]) -> Result<(), Halt> {
    let (mut ends, mut weights) = (Vec::new(), Vec::new());
    for (constraint, _) in constraints {
        if let Some(difference) = as_precedence(constraint)
            && difference.bound.abs() <= LONGEST_ARC
        {
            ends.push([difference.y, difference.x]);
            weights.push(difference.bound);
        }
    }
    if ends.is_empty() {
        return Ok(());
    }
    let count = store.model.variables.len();
    // Lower bounds are the upper bounds of the negated variables, along the reversed arcs.
    for (from, side) in [(0, Var::positive as fn(Var) -> _), (1, Var::negative)] {
        let arcs = ends.iter().zip(0..).map(|(ends, weight)| {
            (
                ends[from].index(),
                Arc {
                    target: ends[1 - from].index() as u32,
                    weight,
                },
            )
        });
        let arcs = Grouped::new(count, arcs);
        let view = |index| View::from(side(Var::new(index)));
        let mut labels: Vec<i128> = (0..count)
            .map(|index| store.model.upper(view(index)))
            .collect();
        relax(&arcs, &weights, &mut labels, store.stop)?;
        for (index, &label) in labels.iter().enumerate() {
            if label < store.model.upper(view(index)).min(INFINITY / 2) {
                store.infer(view(index), label)?;
            }
        }
    }
    Ok(())
}

fn relax(
    arcs: &Grouped<Arc>,
    weights: &[i128],
    labels: &mut [i128],
    stop: &Stop,
) -> Result<(), Halt> {
    let mut queue = precedence_order(arcs, weights, labels.len());
    let mut queued = vec![true; labels.len()];
    let mut tree = Tree::new(labels.len());
    let mut budget = 1_000_000 + EFFORT * (weights.len() + labels.len());
    while let Some(source) = queue.pop_front() {
        let source = source as usize;
        queued[source] = false;
        if !tree.contains(source) {
            continue;
        }
        poll(stop)?;
        let Some(left) = budget.checked_sub(1 + arcs[source].len()) else {
            break;
        };
        budget = left;
        for arc in &arcs[source] {
            let (target, label) = (
                arc.target as usize,
                labels[source] + weights[arc.weight as usize],
            );
            if label < labels[target] {
                labels[target] = label;
                tree.hang(target, source)?;
                if !std::mem::replace(&mut queued[target], true) {
                    queue.push_back(arc.target);
                }
            }
        }
    }
    Ok(())
}

/// The nodes in reverse postorder over the arcs that are not positive.
fn precedence_order(arcs: &Grouped<Arc>, weights: &[i128], count: usize) -> VecDeque<u32> {
    let mut order = VecDeque::with_capacity(count);
    let mut seen = vec![false; count];
    let mut stack = Vec::new();
    for root in 0..count {
        if !std::mem::replace(&mut seen[root], true) {
            stack.push((root as u32, arcs[root].iter()));
        }
        while let Some((node, rest)) = stack.last_mut() {
            if let Some(arc) =
                rest.find(|arc| !seen[arc.target as usize] && weights[arc.weight as usize] <= 0)
            {
                seen[arc.target as usize] = true;
                stack.push((arc.target, arcs[arc.target as usize].iter()));
            } else {
                order.push_front(*node);
                stack.pop();
            }
        }
    }
    order
}

/// The tree of shortest paths, as a ring of its nodes in preorder. The last node is the root.
struct Tree(Vec<Node>);

#[derive(Clone, Copy)]
struct Node {
    previous: u32,
    next: u32,
    /// Zero for the root, and for nodes whose label is known to be stale.
    depth: u32,
}

impl Tree {
    fn new(count: usize) -> Self {
        let last = count as u32;
        let node = |index| Node {
            previous: (index + last) % (last + 1),
            next: (index + 1) % (last + 1),
            depth: u32::from(index < last),
        };
        Self((0..=last).map(node).collect())
    }

    fn contains(&self, node: usize) -> bool {
        self.0[node].depth > 0
    }

    /// Moves a node under a new parent, without its descendants. The parent among them is a negative cycle.
    fn hang(&mut self, node: usize, parent: usize) -> Result<(), Halt> {
        if self.contains(node) {
            let Node {
                previous,
                mut next,
                depth,
            } = self.0[node];
            while self.0[next as usize].depth > depth {
                if next as usize == parent {
                    return Err(Halt::Infeasible);
                }
                self.0[next as usize].depth = 0;
                next = self.0[next as usize].next;
            }
            self.0[previous as usize].next = next;
            self.0[next as usize].previous = previous;
        }
        let Node { next, depth, .. } = self.0[parent];
        self.0[node] = Node {
            previous: parent as u32,
            next,
            depth: depth + 1,
        };
        self.0[parent].next = node as u32;
        self.0[next as usize].previous = node as u32;
        Ok(())
    }
}
