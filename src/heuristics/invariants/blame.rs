//! Finds an input that is worth changing, by a random walk down from a violation or the objective.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::{Function, Invariants, Operand};

/// A walk along a circuit, or a draw from a sum that is nearly at its best, gives up after this.
const MOST_STEPS: usize = 256;

/// An input, and which way it should go.
#[derive(Clone, Copy)]
pub struct Culprit {
    pub node: u32,
    pub should_fall: bool,
    /// The size of the violation that it was blamed for, or 0 for the objective.
    pub excess: i64,
}

impl Invariants<'_> {
    pub fn blame(&mut self, rng: &mut Rng) -> Option<Culprit> {
        let violated = self
            .penalties
            .pick(rng)
            .filter(|_| self.objective.node == 0 || rng.u8(..4) > 0);
        let excess = violated.map_or(0, |node| self.penalties.excess(node, self.node_value(node)));
        let (mut node, mut should_fall) = match violated {
            Some(node) => (node, excess > 0),
            None => (self.objective.node, self.objective.factor > 0),
        };
        for _ in 0..MOST_STEPS {
            if self.nodes[node as usize].operation == Function::Input {
                let excess = excess.saturating_abs();
                return (node != 0).then_some(Culprit {
                    node,
                    should_fall,
                    excess,
                });
            }
            let (operand, down) = self.cause(node as usize, should_fall, rng)?;
            (node, should_fall) = (operand.node, down == (operand.factor > 0));
            self.ticks += 6;
        }
        None
    }

    /// An argument that could move a node the given way, and the way that it would have to move.
    fn cause(&self, node: usize, should_fall: bool, rng: &mut Rng) -> Option<(Operand, bool)> {
        let arguments = self.arguments(node);
        let coin = rng.bool();
        let mut draw = |is_fit: &dyn Fn(&Operand) -> bool| {
            let first = rng.choice(0..arguments.len())?;
            let tries = (0..MOST_STEPS.min(arguments.len()))
                .map(|_| &arguments[rng.usize(..arguments.len())]);
            let mut all = tries.chain(&arguments[first..]).chain(&arguments[..first]);
            all.find(|operand| operand.node != 0 && is_fit(operand))
                .copied()
        };
        let has_room = |operand: &Operand| {
            let (lower, upper) = self.penalties.bounds(operand.node);
            match should_fall == (operand.factor > 0) {
                true => self.node_value(operand.node) > lower,
                false => self.node_value(operand.node) < upper,
            }
        };
        let either = |control: Operand, way: bool, chosen: Operand| match coin && control.node != 0
            || chosen.node == 0
        {
            true => (control, way),
            false => (chosen, should_fall),
        };
        Some(match self.nodes[node].operation {
            Function::Maximum if should_fall => (
                draw(&|operand| self.value(*operand) == self.values[node])?,
                true,
            ),
            Function::Element => {
                let place = self
                    .value(arguments[0])
                    .clamp(0, arguments.len() as i64 - 2);
                either(arguments[0], rng.bool(), arguments[1 + place as usize])
            }
            Function::When => {
                let holds = self.value(arguments[0]) <= 0;
                either(arguments[0], !holds, arguments[if holds { 1 } else { 2 }])
            }
            Function::Rank | Function::Piecewise(_) => (arguments[0], should_fall),
            Function::IsZero if !should_fall => (arguments[0], self.value(arguments[0]) > 0),
            Function::Sum | Function::Maximum | Function::Ceiling => {
                (draw(&has_room)?, should_fall)
            }
            _ => (draw(&|_| true)?, coin),
        })
    }

    /// Some of the inputs that are not times, and on which an operand depends.
    pub fn choices_behind(&self, operand: Operand) -> Vec<u32> {
        let (mut found, mut stack) = (Vec::new(), vec![operand.node]);
        let mut seen = FxHashSet::default();
        while let Some(node) = stack.pop().filter(|_| seen.len() < MOST_STEPS / 8) {
            if node == 0 || !seen.insert(node) {
                continue;
            }
            if self.nodes[node as usize].operation == Function::Input
                && !self.penalties.is_late(node)
            {
                found.push(node);
            }
            let arguments = self.arguments(node as usize).iter().take(MOST_STEPS / 8);
            stack.extend(arguments.rev().map(|argument| argument.node));
        }
        found
    }

    /// The first table that an input indexes directly, and the input's value at its first entry.
    pub fn table_of(&self, input: u32) -> Option<(&[i64], Operand)> {
        self.readers[input as usize].iter().find_map(|reader| {
            match self.nodes[reader.node as usize].operation {
                Function::Lookup(table) => Some((&self.tables[table as usize][..], reader.operand)),
                _ => None,
            }
        })
    }
}
