//! Finds convex terms in a cost whose spelling hides them, by trying values of one time after another.

use super::Frame;
use crate::heuristics::invariants::{Invariants, LONGEST};
use crate::model::schedule::{Cost, CostTerm, Line, ORIGIN, Point, TimeId};
use crate::model::{Grouped, Literal};

/// A curve with more pieces than this is taken for a parabola or a table.
const MOST_PIECES: usize = 8;

/// The terms are tested together at so many schedules, each twice as near the earliest as the last.
const TRIALS: u32 = 12;

/// A slope, and the value at 0.
type Piece = (i64, i64);

fn height(pieces: &[Piece], at: i64) -> Option<i64> {
    let heights = (pieces.iter()).map(|&(slope, shift)| slope.checked_mul(at)?.checked_add(shift));
    heights.collect::<Option<Vec<_>>>()?.into_iter().max()
}

impl Frame {
    /// A term for each time that costs anything, provided that the terms add up to the objective.
    pub fn probe_cost(&self, invariants: &mut Invariants) -> Option<Cost> {
        let lags = self.lags.iter().filter_map(|lag| match (lag.from, lag.to) {
            (Point::Time(from), Point::Time(to)) if !lag.is_backward => Some((from as usize, to)),
            _ => None,
        });
        let successors = Grouped::new(self.times(), lags);
        self.cost_between(invariants, |_| 0);
        invariants.commit();
        let curve = |time: TimeId| {
            // A job's end may be the latest end of all its steps, of which only the last one counts.
            for &later in &successors[time as usize] {
                invariants.set(self.inputs[later as usize], self.range(later).1);
            }
            let pieces = convex_pieces(self.range(time), |value| {
                invariants.set(self.inputs[time as usize], value);
                invariants.settle();
                invariants.value(invariants.objective)
            });
            invariants.undo();
            pieces
        };
        let curves: Vec<Vec<Piece>> = (0..self.times() as TimeId)
            .map(curve)
            .collect::<Option<_>>()?;
        let mut errors = (0..TRIALS).map(|halvings| {
            let cost = self.cost_between(invariants, |width| width >> halvings);
            let mut heights = (curves.iter().zip(&self.inputs))
                .map(|(pieces, &input)| height(pieces, invariants.node_value(input)));
            let error = heights.try_fold(cost, |left, height| left.checked_sub(height?));
            invariants.undo();
            error
        });
        let first = errors.next()??;
        let mut cost = Cost {
            constant: first.into(),
            ..Cost::default()
        };
        for (pieces, time) in curves.iter().zip(0..) {
            let line = |&(slope, shift): &Piece| Line {
                condition: Literal::TRUE,
                time: if slope == 0 { ORIGIN } else { time },
                slope: slope.into(),
                shift: i128::from(shift).into(),
            };
            match pieces[..] {
                [(0, level)] => cost.constant += i128::from(level),
                _ => cost.terms.push(CostTerm {
                    weight: 1,
                    lines: pieces.iter().map(line).collect(),
                }),
            }
        }
        errors.all(|error| error == Some(first)).then_some(cost)
    }

    /// The objective with each time at some part of its range.
    fn cost_between(&self, invariants: &mut Invariants, part: impl Fn(i64) -> i64) -> i64 {
        for (&input, time) in self.inputs.iter().zip(0..) {
            let (lower, upper) = self.range(time);
            invariants.set(input, lower + part(upper - lower));
        }
        invariants.settle();
        invariants.value(invariants.objective)
    }
}

/// The pieces of a function by rising slope, unless it shows that it is not convex. Where two
/// tangents cross, the function either meets them or has a further piece.
fn convex_pieces(
    (lower, upper): (i64, i64),
    mut cost: impl FnMut(i64) -> i64,
) -> Option<Vec<Piece>> {
    if lower >= upper {
        return Some(vec![(0, 0)]);
    }
    let mut tangent = |at: i64| {
        let (here, next) = (cost(at), cost(at + 1));
        let slope = next
            .checked_sub(here)
            .filter(|slope| slope.abs() < LONGEST)?;
        let shift = here.checked_sub(slope.checked_mul(at)?)?;
        (shift.unsigned_abs() < 1 << 60).then_some((slope, shift))
    };
    let mut pieces = vec![tangent(lower)?, tangent(upper - 1)?];
    pieces.dedup();
    let mut index = 0;
    while let Some(&[left, right]) = pieces.get(index..index + 2) {
        if left.0 >= right.0 || pieces.len() > MOST_PIECES {
            return None;
        }
        let crossing = (left.1 - right.1).div_euclid(right.0 - left.0);
        match tangent(crossing.clamp(lower, upper - 1))? {
            piece if piece == left || piece == right => index += 1,
            piece => pieces.insert(index + 1, piece),
        }
    }
    Some(pieces)
}
