//! The definitions of a schedule as a circuit that is evaluated incrementally.
//!
//! Times and choices are its inputs. The objective is one of its nodes, and a constraint that is
//! priced is a node with bounds. Only what feeds those is kept up to date. Every other constraint
//! sleeps, and costs nothing, until a candidate solution violates it.
//!
//! Arithmetic wraps in 64 bits. That can spoil a candidate but not an answer, since a candidate
//! is checked exactly.

mod blame;
mod compile;
mod definitions;
mod energy;
mod lazy;
mod penalties;
mod structure;
mod sweep;

pub use blame::Culprit;
pub use penalties::Penalties;

pub use sweep::Sweep;

use std::ops::Range;

use super::worklist::Worklist;
use crate::model::{Constraint, Grouped, Model, Operator, Piecewise, Var};

/// Stands for a missing bound, and leaves room to add a few such.
pub const FAR: i64 = 1 << 60;

/// No length is taken to be longer, so that no path of them overflows.
pub const LONGEST: i64 = 1 << 42;

/// A move may evaluate each node this often on average. More means that it made a cycle.
const MOST_EVALUATIONS: usize = 8;

/// A move changes no more links of a circuit than this, as a rule.
const DEEPEST_PICK: usize = 4;

/// A power mean is not incremental, so it is taken of no more terms than this.
const LONGEST_POWER_MEAN: usize = 64;

/// `factor * node + offset`. Node 0 is always 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub node: u32,
    pub factor: i64,
    pub offset: i64,
}

impl Operand {
    pub const fn constant(offset: i64) -> Self {
        Self {
            node: 0,
            factor: 0,
            offset,
        }
    }

    pub fn fixed(self) -> Option<i64> {
        (self.node == 0).then_some(self.offset)
    }

    #[inline]
    pub fn at(self, value: i64) -> i64 {
        self.factor.wrapping_mul(value).wrapping_add(self.offset)
    }

    /// The value of the node at which an operand with the factor 1 or -1 is `value`.
    pub fn solve(self, value: i64) -> i64 {
        (value - self.offset) * self.factor
    }

    /// `factor * self + offset`.
    pub fn map(self, factor: i64, offset: i64) -> Self {
        Self {
            node: self.node,
            factor: self.factor.wrapping_mul(factor),
            offset: self.offset.wrapping_mul(factor).wrapping_add(offset),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Function {
    Input,
    Sum,
    Maximum,
    /// The argument after the first that the first picks.
    Element,
    /// The entry of the table with this number that the argument picks.
    Lookup(u32),
    /// The function with this number.
    Piecewise(u32),
    Arithmetic(Operator),
    /// The first argument over the second, rounded up.
    Ceiling,
    IsZero,
    /// How many of the later arguments are below the first.
    Rank,
    /// The second argument if the first is at most 0, and otherwise the third.
    When,
    /// The violation of the constraint at this position.
    Violation(u32),
}

struct Node {
    operation: Function,
    arguments: Range<u32>,
}

/// A use of a node as an argument, with what it takes to see whether a change matters there.
#[derive(Clone, Copy)]
struct Dependent {
    node: u32,
    filter: Filter,
    operand: Operand,
}

#[derive(Clone, Copy)]
enum Filter {
    Always,
    Summand,
    IfHighest,
    IfZero,
    /// If the node with this number has the value in the operand's offset.
    IfPicked(u32),
    /// If the other factor, which is this node, does not have that value and so is not zero.
    UnlessAnnulled(u32),
}

pub struct Invariants<'a> {
    model: &'a Model,
    /// In topological order, but for the elements that recur along a circuit.
    nodes: Vec<Node>,
    arguments: Vec<Operand>,
    tables: Vec<Vec<i64>>,
    functions: Vec<&'a Piecewise>,
    /// By variable of the model.
    variables: Vec<Operand>,
    /// By time of the schedule, its input.
    pub times: Vec<u32>,
    pub objective: Operand,
    /// The sum of what the objective is the maximum of, and the number of its terms.
    spread: (Operand, usize),
    /// The nodes that are kept up to date for their own sake, and those that are for any reason.
    roots: Vec<u32>,
    is_live: Vec<bool>,
    is_priced: Vec<bool>,
    readers: Grouped<Dependent>,
    values: Vec<i64>,
    /// By sum, the changes of its terms that it has yet to take in.
    pending: Vec<i64>,
    stale: Worklist,
    /// The nodes that have changed since the last commit, each time with its value before.
    trail: Vec<(u32, i64)>,
    pub penalties: Penalties,
    /// The mean duration or lag.
    pub unit: i64,
    pub ticks: u64,
}

impl Invariants<'_> {
    #[inline]
    pub fn value(&self, operand: Operand) -> i64 {
        operand.at(self.values[operand.node as usize])
    }

    #[inline]
    pub fn node_value(&self, node: u32) -> i64 {
        self.values[node as usize]
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The mean of what the objective is the maximum of. It tells apart the many states of one makespan.
    pub fn mean_of_maximum(&self) -> f64 {
        self.value(self.spread.0) as f64 / self.spread.1.max(1) as f64
    }

    /// The same with more weight on the higher terms, so that evening them out pays.
    pub fn power_mean_of_maximum(&self) -> f64 {
        let terms = self.arguments(self.spread.0.node as usize);
        if terms.len() > LONGEST_POWER_MEAN {
            return self.mean_of_maximum();
        }
        let squares = terms
            .iter()
            .map(|&term| (self.value(term).max(0) as f64).powi(2));
        (squares.sum::<f64>() / terms.len().max(1) as f64).sqrt()
    }

    /// The nodes through which times are subject to the rest.
    pub fn late_checks(&self) -> impl Iterator<Item = u32> {
        let is_check =
            |&node: &u32| self.penalties.is_late(node) && self.penalties.bounds(node) == (-FAR, 0);
        self.roots.iter().copied().filter(is_check)
    }

    /// How many changes there have been since the last commit.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Those changes: each a node, with its value before.
    pub fn changes(&self) -> &[(u32, i64)] {
        &self.trail
    }

    /// Gives the input under an operand with the factor 1 or -1 the value that makes it `value`.
    pub fn assign(&mut self, operand: Operand, value: i64) {
        self.set(operand.node, operand.solve(value));
    }

    /// Changes a node. What reads it follows at the next [`Self::settle`].
    #[inline]
    pub fn set(&mut self, node: u32, new: i64) {
        let old = self.values[node as usize];
        if old == new {
            return;
        }
        self.values[node as usize] = new;
        self.trail.push((node, old));
        self.penalties.note(node, old, new);
        let readers = &self.readers[node as usize];
        self.ticks += 2 + readers.len() as u64 / 2;
        for &Dependent {
            node,
            filter,
            operand,
        } in readers
        {
            let matters = match filter {
                Filter::Always => true,
                Filter::Summand => {
                    let pending = &mut self.pending[node as usize];
                    *pending =
                        pending.wrapping_add(operand.factor.wrapping_mul(new.wrapping_sub(old)));
                    true
                }
                Filter::IfHighest => {
                    operand.at(old).max(operand.at(new)) >= self.values[node as usize]
                }
                Filter::IfZero => operand.at(old) == 0 || operand.at(new) == 0,
                Filter::UnlessAnnulled(other) => self.values[other as usize] != operand.offset,
                Filter::IfPicked(index) => self.values[index as usize] == operand.offset,
            };
            if matters {
                self.stale.insert(node);
            }
        }
    }

    /// Brings the live nodes up to date. Fails if they chase each other round a cycle.
    pub fn settle(&mut self) -> bool {
        let mut allowance = MOST_EVALUATIONS * self.nodes.len();
        while allowance > 0 {
            let Some(node) = self.stale.pop() else {
                return true;
            };
            let index = node as usize;
            let value = if self.nodes[index].operation == Function::Sum {
                self.values[index].wrapping_add(std::mem::take(&mut self.pending[index]))
            } else {
                self.ticks += self.effort(index);
                self.update_picked(index, DEEPEST_PICK);
                self.evaluate(index, &self.values)
            };
            self.ticks += 2;
            self.set(node, value);
            allowance -= 1;
        }
        false
    }

    /// Updates the element that an element picks ahead of its turn. Otherwise its old value would
    /// run down the rest of the circuit, with the new one after it.
    #[inline]
    fn update_picked(&mut self, node: usize, depth: usize) {
        if self.nodes[node].operation != Function::Element || depth == 0 {
            return;
        }
        let arguments = self.arguments(node);
        let picked = arguments[1 + self
            .value(arguments[0])
            .clamp(0, arguments.len() as i64 - 2) as usize]
            .node;
        if self.stale.contains(picked) && self.nodes[picked as usize].operation == Function::Element
        {
            self.update_picked(picked as usize, depth - 1);
            self.set(picked, self.evaluate(picked as usize, &self.values));
        }
    }

    pub fn commit(&mut self) {
        self.trail.clear();
    }

    /// Returns to the last commit.
    pub fn undo(&mut self) {
        while let Some(node) = self.stale.pop() {
            self.pending[node as usize] = 0;
        }
        while let Some((node, old)) = self.trail.pop() {
            let new = std::mem::replace(&mut self.values[node as usize], old);
            self.penalties.note(node, new, old);
        }
    }

    fn arguments(&self, node: usize) -> &[Operand] {
        let range = &self.nodes[node].arguments;
        &self.arguments[range.start as usize..range.end as usize]
    }

    fn effort(&self, node: usize) -> u64 {
        let count = self.nodes[node].arguments.len() as u64;
        match self.nodes[node].operation {
            Function::Maximum | Function::Rank => count / 2,
            Function::Piecewise(_) => 8,
            Function::Violation(index) => match &self.model.constraints[index as usize].0 {
                Constraint::Table { rows, .. } => 20 * count + rows.len() as u64 / 3,
                _ => 20 * count,
            },
            _ => 1,
        }
    }

    #[inline]
    fn evaluate(&self, node: usize, values: &[i64]) -> i64 {
        let arguments = self.arguments(node);
        let of = |operand: &Operand| operand.at(values[operand.node as usize]);
        let argument = |place: usize| of(&arguments[place]);
        let place = |count: usize| argument(0).clamp(0, count as i64 - 1) as usize;
        match self.nodes[node].operation {
            Function::Input => values[node],
            Function::Sum => arguments.iter().map(of).fold(0, i64::wrapping_add),
            Function::Maximum => arguments.iter().map(of).fold(-FAR, i64::max),
            Function::Element => argument(1 + place(arguments.len() - 1)),
            Function::Lookup(table) => {
                let table = &self.tables[table as usize];
                table[place(table.len())]
            }
            Function::Piecewise(number) => {
                narrow(self.functions[number as usize].at(argument(0).into()))
            }
            Function::Arithmetic(Operator::Times) => argument(0).wrapping_mul(argument(1)),
            Function::Arithmetic(operator) => narrow(
                operator
                    .apply(argument(0).into(), argument(1).into())
                    .unwrap_or(0),
            ),
            Function::Ceiling => argument(0)
                .wrapping_neg()
                .div_euclid(argument(1))
                .wrapping_neg(),
            Function::IsZero => (argument(0) == 0).into(),
            Function::Rank => {
                let own = argument(0);
                arguments[1..]
                    .iter()
                    .map(|other| i64::from(of(other) < own))
                    .sum()
            }
            Function::When => argument(if argument(0) <= 0 { 1 } else { 2 }),
            Function::Violation(index) => {
                let value = |var: Var| of(&self.variables[var.index()]).into();
                narrow(self.model.constraints[index as usize].0.violation(value))
            }
        }
    }
}

/// The nearest number that is not beyond [`FAR`].
pub fn narrow(value: i128) -> i64 {
    value.clamp((-FAR).into(), FAR.into()) as i64
}
