//! What minimisation asks of an algorithm.

use crate::exact::Number;

/// `sign * point`, to be minimised.
#[derive(Clone, Copy)]
pub struct Objective {
    pub point: usize,
    pub sign: i128,
}

impl Objective {
    pub fn value(self, solution: &[Number]) -> Number {
        &solution[self.point] * Number::from(self.sign)
    }
}

/// The infimum of an objective over part of the solutions. Where there is none, `None` stands for it.
pub struct Optimum {
    pub value: Number,
    pub is_attained: bool,
    /// Whether that part is known to hold the best solutions.
    pub is_global: bool,
    /// A solution that attains the infimum, if any does.
    pub solution: Vec<Number>,
}
