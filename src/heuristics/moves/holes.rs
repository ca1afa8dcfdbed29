//! The values that the inputs of decisions may not take.

use rustc_hash::FxHashMap;

use crate::heuristics::formulas::{Formulas, narrow};
use crate::model::{Constraint, Literal, Model, View};

/// By input of the formulas, the sorted ranges that it must stay out of.
pub struct Holes(Vec<Vec<(i64, i64)>>);

impl Holes {
    pub fn new(model: &Model, formulas: &Formulas, inputs: &[u32]) -> Self {
        let mut holes: FxHashMap<u32, Vec<(i64, i64)>> =
            inputs.iter().map(|&input| (input, Vec::new())).collect();
        let mut forbid = |view: View, ends: [i128; 2]| {
            let operand = formulas.view(view);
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
        let mut by_input = vec![Vec::new(); formulas.count()];
        for (input, mut ranges) in holes {
            ranges.sort_unstable();
            by_input[input as usize] = ranges;
        }
        Self(by_input)
    }

    pub fn forbids(&self, input: u32, value: i64, formulas: &Formulas) -> bool {
        let ((lower, upper), holes) = (formulas.penalties.bounds(input), &self.0[input as usize]);
        let below = &holes[..holes.partition_point(|hole| hole.0 <= value)];
        value < lower || value > upper || below.last().is_some_and(|hole| value <= hole.1)
    }

    /// Whether the changes of inputs since the last commit have put more of them out of their domains.
    pub fn are_entered(&self, formulas: &Formulas) -> bool {
        let balance = formulas.changes().iter().map(|&(input, old)| {
            let [old, new] =
                [old, formulas.node_value(input)].map(|value| self.forbids(input, value, formulas));
            i32::from(new) - i32::from(old)
        });
        balance.sum::<i32>() > 0
    }
}
