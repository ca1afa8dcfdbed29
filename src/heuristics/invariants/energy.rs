//! The nodes that the energy reads: the objective, what breaks its ties, and the priced constraints.

use super::definitions::as_linear;
use super::{FAR, Function, Invariants, LONGEST, Operand, narrow};
use crate::model::schedule::{Cost, Line};
use crate::model::{Constraint, Literal};
use crate::tuning;

impl Invariants<'_> {
    /// A line's shift, or far less while it does not count.
    pub fn shift(&mut self, line: &Line) -> Operand {
        let shift = self.amount(&line.shift);
        match line.condition {
            Literal::TRUE => shift,
            condition => self.node(
                Function::When,
                &[self.miss(condition), shift, Operand::constant(-LONGEST)],
            ),
        }
    }

    /// The objective straight from the times, which spares the variables between.
    pub(super) fn cost(&mut self, cost: &Cost) -> Operand {
        let mut terms = Vec::new();
        for term in &cost.terms {
            let line = |line: &Line| {
                let shift = self.shift(line);
                let time = Operand {
                    node: self.times[line.time as usize],
                    factor: narrow(line.slope),
                    offset: 0,
                };
                match shift.fixed() {
                    _ if line.slope == 0 => shift,
                    Some(shift) => time.map(1, shift),
                    None => self.node(Function::Sum, &[time, shift]),
                }
            };
            let lines: Vec<Operand> = term.lines.iter().map(line).collect();
            let highest = self.maximum(&lines);
            // The bound tells blame that a term at its floor has nothing to give.
            if let Some(floor) = lines
                .iter()
                .filter_map(|line| line.fixed())
                .max()
                .filter(|_| lines.len() > 1)
            {
                self.penalties.restrict(highest.node, floor, FAR);
            }
            terms.push(highest.map(narrow(term.weight), 0));
        }
        match terms[..] {
            [only] => only,
            _ => self.node(Function::Sum, &terms),
        }
        .map(1, narrow(cost.constant))
    }

    /// Sums the arguments of the maximum that the objective is, if it is one.
    pub(super) fn add_spread(&mut self) {
        let (mut stack, mut leaves) = (vec![self.objective], Vec::new());
        while let Some(operand) = stack.pop().filter(|_| leaves.len() < self.nodes.len()) {
            let arguments = self.arguments(operand.node as usize);
            match self.nodes[operand.node as usize].operation {
                Function::Maximum if operand.factor > 0 => {
                    stack.extend(
                        arguments
                            .iter()
                            .map(|inner| inner.map(operand.factor, operand.offset)),
                    );
                }
                _ if operand.node == 0 => {}
                _ => leaves.push(operand),
            }
        }
        if leaves.len() > 1 {
            let sum = self.node(Function::Sum, &leaves);
            self.spread = (self.keep(sum), leaves.len());
        }
    }

    /// The total length of some intervals, each given by its absence and the shifts of its two ends.
    pub fn sum_of_present(&mut self, terms: &[(Operand, [Operand; 2])]) -> Operand {
        let term = |&(absence, [start, end]): &(Operand, [Operand; 2])| {
            let length = match start.fixed() {
                Some(start) => end.map(1, -start),
                None => self.node(Function::Sum, &[end, start.map(-1, 0)]),
            };
            self.node(Function::When, &[absence, length, Operand::constant(0)])
        };
        let terms: Vec<Operand> = terms.iter().map(term).collect();
        let sum = self.node(Function::Sum, &terms);
        self.keep(sum)
    }

    /// Makes a violation of the constraint cost something, from the next [`Self::wire`] on.
    pub(super) fn price(&mut self, index: u32) {
        if std::mem::replace(&mut self.is_priced[index as usize], true) {
            return;
        }
        let constraint = &self.model.constraints[index as usize].0;
        let excess = match (constraint, as_linear(constraint)) {
            (Constraint::Clause(literals), _) => self
                .miss_of_any(literals.iter().map(|&literal| !literal))
                .map(-1, 1),
            (_, Some(linear)) if linear.condition == Literal::TRUE => self.excess(&linear),
            (_, Some(linear)) => {
                let arguments = [
                    self.miss(linear.condition),
                    self.excess(&linear),
                    Operand::constant(0),
                ];
                self.node(Function::When, &arguments)
            }
            (
                Constraint::Element {
                    index,
                    array,
                    result,
                },
                _,
            ) => {
                let entry = self.element(self.view(**index), array, &mut Vec::new());
                let error = self.node(Function::Sum, &[entry, self.view(-**result)]);
                self.maximum(&[error, error.map(-1, 0)])
            }
            _ => {
                let arguments: Vec<Operand> =
                    constraint.variables().map(|view| self.view(view)).collect();
                self.node(Function::Violation(index), &arguments)
            }
        };
        // What is merely false has no size, and would seem slight beside a missed deadline.
        let size = match constraint {
            Constraint::Clause(_) => self.unit,
            Constraint::IsZero { .. } | Constraint::Member { .. } => {
                self.unit * tuning::HOLE_WEIGHT
            }
            _ => 1,
        };
        self.forbid_positive(excess.map(size.max(1), 0));
    }

    fn forbid_positive(&mut self, excess: Operand) {
        let check = self.node(Function::Sum, &[excess]);
        self.penalties.restrict(check.node, -FAR, 0);
        self.keep(check);
    }
}
