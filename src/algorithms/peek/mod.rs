//! Peek arc consistency: fix one variable, run arc consistency, and reject if no value survives.
//!
//! Bodirsky and Chen, "Peek Arc Consistency". It decides the point algebra (Theorem 20) and all finite
//! median-closed relations, 2-SAT among them (Theorems 16 and 17), in quadratic time and linear space.

mod finite;
pub mod points;
pub mod sets;

use crate::algorithms::Decision;
use crate::classify::Language;
use crate::formula::Formula;
use crate::model::Budget;

pub use finite::obstacle as finite_obstacle;

/// Decides a formula that is in the point algebra, or has no [`finite_obstacle`].
pub fn decide(formula: &Formula, budget: &mut Budget) -> Decision {
    if formula.fits(Language::PointAlgebra) {
        points::decide(formula, budget)
    } else {
        finite::decide(formula, budget)
    }
}
