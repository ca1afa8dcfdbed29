//! The values that the inputs of decisions may not take.

use rustc_hash::FxHashMap;

use crate::heuristics::invariants::{Invariants, narrow};
use crate::model::{Constraint, Literal, Model, View};

/// By input of the invariants, the sorted ranges that it must stay out of.
pub struct Holes(Vec<Vec<(i64, i64)>>);

impl Holes {
    pub fn new(model: &Model, invariants: &Invariants, inputs: &[u32]) -> Self {
        let mut holes: FxHashMap<u32, Vec<(i64, i64)>> =
            inputs.iter().map(|&input| (input, Vec::new())).collect();
        let mut forbid = |view: View, ends: [i128; 2]| {
            let operand = invariants.view(view);
            let [a, b] = ends
                .map(|end| narrow((end - i128::from(operand.offset)) * i128::from(operand.factor)));
            if let Some(holes) = holes.get_mut(&operand.node) {
                holes.push((a.min(b), a.max(b)));
            }
        };
        for (constraint, _) in &model.constraints {
            match constraint {
                Constraint::IsZero { literal, view } if *literal == Literal::FALSE => {
                    forbid(**view, [0, 0])
                }
                Constraint::Member { view, ranges } => {
                    ranges
                        .windows(2)
                        .for_each(|two| forbid(*view, [two[0].1 + 1, two[1].0 - 1]));
                }
                _ => {}
            }
        }
        let mut by_input = vec![Vec::new(); invariants.count()];
        for (input, mut ranges) in holes {
            ranges.sort_unstable();
            by_input[input as usize] = ranges;
        }
        Self(by_input)
    }

    pub fn forbids(&self, input: u32, value: i64, invariants: &Invariants) -> bool {
        let ((lower, upper), holes) = (invariants.penalties.bounds(input), &self.0[input as usize]);
        let below = &holes[..holes.partition_point(|hole| hole.0 <= value)];
        value < lower || value > upper || below.last().is_some_and(|hole| value <= hole.1)
    }

    /// Whether the changes of inputs since the last commit have put more of them out of their domains.
    pub fn are_entered(&self, invariants: &Invariants) -> bool {
        let balance = invariants.changes().iter().map(|&(input, old)| {
            let [old, new] = [old, invariants.node_value(input)]
                .map(|value| self.forbids(input, value, invariants));
            i32::from(new) - i32::from(old)
        });
        balance.sum::<i32>() > 0
    }
}
