//! Evaluates a part of the circuit along one input, a straight piece at a time. That finds a calendar
//! or a tariff in any spelling, and in any unit of time.

use super::{FAR, Function, Invariants, Operand};
use crate::model::Operator;

/// A value and a slope for each node, apart from those of the invariants.
#[derive(Default)]
pub struct Sweep {
    pub values: Vec<i64>,
    slopes: Vec<i64>,
}

/// For how many steps, this one included, a line stays on its side of `<= 0`.
fn steps_on_side(value: i64, slope: i64) -> i64 {
    match (value <= 0, slope) {
        (true, 1..) => -value / slope + 1,
        (false, ..0) => (value - 1) / -slope + 1,
        _ => FAR,
    }
}

impl Sweep {
    pub fn new(invariants: &Invariants) -> Self {
        Self {
            values: invariants.values.clone(),
            slopes: vec![0; invariants.count()],
        }
    }

    pub fn set(&mut self, node: u32, value: i64, slope: i64) {
        (self.values[node as usize], self.slopes[node as usize]) = (value, slope);
    }

    pub fn value(&self, operand: Operand) -> i64 {
        operand.at(self.values[operand.node as usize])
    }

    pub fn slope(&self, operand: Operand) -> i64 {
        operand
            .factor
            .wrapping_mul(self.slopes[operand.node as usize])
    }

    /// Evaluates nodes in order. Says whether all are within their bounds, and for how many steps
    /// that and their slopes hold, up to `steps`.
    pub fn evaluate(
        &mut self,
        invariants: &Invariants,
        nodes: &[u32],
        mut steps: i64,
    ) -> (bool, i64) {
        let mut holds = true;
        for &node in nodes {
            let value = invariants.evaluate(node as usize, &self.values);
            let (slope, straight) = self.course(invariants, node as usize, value, steps);
            self.set(node, value, slope);
            let (lower, upper) = invariants.penalties.bounds(node);
            holds &= (lower..=upper).contains(&value);
            let sides = [
                (value.saturating_sub(upper), slope),
                (lower.saturating_sub(value), -slope),
            ];
            steps = sides.iter().fold(steps.min(straight), |steps, side| {
                steps.min(steps_on_side(side.0, side.1))
            });
        }
        (holds, steps)
    }

    /// The slope of a node with this value, and for how many steps it keeps that.
    fn course(&self, invariants: &Invariants, node: usize, value: i64, most: i64) -> (i64, i64) {
        let arguments = invariants.arguments(node);
        let slopes = arguments.iter().map(|&argument| self.slope(argument));
        if slopes.clone().all(|slope| slope == 0) {
            return (0, FAR);
        }
        let line = |place: usize| (self.value(arguments[place]), self.slope(arguments[place]));
        let (first, pace) = line(0);
        match invariants.nodes[node].operation {
            Function::Sum => (slopes.fold(0, i64::wrapping_add), FAR),
            Function::Maximum => {
                let lines = (0..arguments.len()).map(line);
                let (_, slope) = lines.clone().max().expect("it has arguments");
                let lead = |(other, pace): (i64, i64)| {
                    steps_on_side(other.saturating_sub(value), pace - slope)
                };
                (slope, lines.map(lead).fold(FAR, i64::min))
            }
            Function::When => (
                line(if first <= 0 { 1 } else { 2 }).1,
                steps_on_side(first, pace),
            ),
            Function::IsZero => (
                0,
                steps_on_side(first, pace).min(steps_on_side(-first, -pace)),
            ),
            Function::Element if pace == 0 => (
                line(1 + first.clamp(0, arguments.len() as i64 - 2) as usize).1,
                FAR,
            ),
            Function::Lookup(table) => {
                let table = &invariants.tables[table as usize];
                let entry = |step: i64| {
                    table[(first + step * pace).clamp(0, table.len() as i64 - 1) as usize]
                };
                let slope = entry(1) - value;
                let ends = (2..most.min(table.len() as i64 + 2))
                    .find(|&step| entry(step) - entry(step - 1) != slope);
                (slope, ends.unwrap_or(most.min(table.len() as i64 + 2)))
            }
            Function::Arithmetic(Operator::Times) if pace == 0 || line(1).1 == 0 => (
                first
                    .wrapping_mul(line(1).1)
                    .wrapping_add(pace.wrapping_mul(line(1).0)),
                FAR,
            ),
            Function::Arithmetic(operator @ (Operator::Divide | Operator::Remainder))
                if first >= 0 && pace > 0 && matches!(line(1), (1.., 0)) =>
            {
                let steps = (line(1).0 - 1 - first % line(1).0) / pace + 1;
                (
                    if operator == Operator::Divide {
                        0
                    } else {
                        pace
                    },
                    steps,
                )
            }
            _ => (0, 1),
        }
    }
}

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

    /// What the objective is the sum of, but for a constant.
    pub fn objective_terms(&self) -> Vec<Operand> {
        let (mut pending, mut terms) = (vec![self.objective], Vec::new());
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
