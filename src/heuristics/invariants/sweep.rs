//! Evaluates a part of the circuit along one input, a straight piece at a time. That finds a calendar
//! or a tariff in any spelling, and in any unit of time.

use super::{FAR, Function, Invariants, Operand, narrow};
use crate::model::Operator;

/// A value and a slope for each node, apart from those of the invariants.
#[derive(Default)]
pub struct Sweep {
    pub values: Vec<i64>,
    pub slopes: Vec<i64>,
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
            Function::Piecewise(number) if pace > 0 => {
                let (_, slope, next) = invariants.functions[number as usize].course(first.into());
                (
                    narrow(slope).wrapping_mul(pace),
                    next.map_or(FAR, |next| (narrow(next) - 1 - first) / pace + 1),
                )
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
