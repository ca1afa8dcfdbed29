//! What depends on what in the circuit.

use super::{FAR, Function, Invariants, Operand};
use crate::model::schedule::Owner;

impl Invariants<'_> {
    /// The nodes that a node reads.
    pub fn inputs_of(&self, node: u32) -> impl Iterator<Item = u32> {
        let arguments = self.arguments(node as usize).iter();
        arguments
            .map(|argument| argument.node)
            .filter(|&node| node != 0)
    }

    /// The nodes that are kept up to date, in order.
    pub fn live_nodes(&self) -> impl DoubleEndedIterator<Item = u32> + Clone {
        (1..self.nodes.len() as u32).filter(|&node| self.is_live[node as usize])
    }

    /// By node, whether it is a sum whose terms could take it out of its bounds.
    pub fn binding_sums(&self) -> Vec<bool> {
        let mut ranges = vec![(0, 0); self.nodes.len()];
        let mut is_binding = vec![false; self.nodes.len()];
        for node in 1..self.nodes.len() {
            let (lower, upper) = self.penalties.bounds(node as u32);
            let mut range = (i128::from(lower), i128::from(upper));
            if self.nodes[node].operation == Function::Sum {
                let ends = |term: &Operand| {
                    let (least, most) = ranges[term.node as usize];
                    let [a, b] = [least, most]
                        .map(|end: i128| i128::from(term.factor) * end + i128::from(term.offset));
                    (a.min(b), a.max(b))
                };
                let terms = self.arguments(node).iter().map(ends);
                let reach = terms.fold((0, 0), |sum: (i128, i128), term| {
                    (sum.0.saturating_add(term.0), sum.1.saturating_add(term.1))
                });
                is_binding[node] =
                    lower > -FAR && reach.0 < range.0 || upper < FAR && reach.1 > range.1;
                range = (
                    reach.0.clamp(range.0, range.1.max(range.0)),
                    reach.1.clamp(range.0, range.1.max(range.0)),
                );
            }
            ranges[node] = range;
        }
        is_binding
    }

    /// Gives each node that has no owner those of its inputs.
    pub fn inherit(&self, mut owners: Vec<Owner>) -> Vec<Owner> {
        for node in self.live_nodes() {
            let of = |input: u32| {
                if input < node {
                    owners[input as usize]
                } else {
                    Owner::Several
                }
            };
            if owners[node as usize] == Owner::None {
                owners[node as usize] = self.inputs_of(node).map(of).fold(Owner::None, Owner::join);
            }
        }
        owners
    }

    /// Whether the objective is the greatest of several terms.
    pub fn is_maximum(&self) -> bool {
        self.spread.1 > 1
    }

    /// What the objective is the sum of, but for a constant.
    pub fn objective_terms(&self) -> Vec<Operand> {
        self.terms_of(self.objective)
    }

    /// The same, or if it is a maximum, what its terms are the sums of.
    pub fn additive_terms(&self) -> Vec<Operand> {
        self.terms_of(if self.is_maximum() {
            self.spread.0
        } else {
            self.objective
        })
    }

    fn terms_of(&self, sum: Operand) -> Vec<Operand> {
        let (mut pending, mut terms) = (vec![sum], Vec::new());
        while let Some(Operand { node, factor, .. }) = pending.pop() {
            match self.nodes[node as usize].operation {
                _ if node == 0 => {}
                Function::Sum if terms.len() < 4 * self.nodes.len() => {
                    pending.extend(
                        self.arguments(node as usize)
                            .iter()
                            .map(|term| term.map(factor, 0)),
                    );
                }
                _ => terms.push(Operand {
                    node,
                    factor,
                    offset: 0,
                }),
            }
        }
        terms
    }
}
