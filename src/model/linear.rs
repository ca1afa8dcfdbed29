//! Conditional linear constraints over integers.

use super::{Literal, Var};

/// How a sum compares with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    AtMost,
    Equal,
    NotEqual,
}

/// `condition -> sum(coefficient * variable) relation bound`.
///
/// After presolve the coefficients are non-zero and the variables distinct.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub condition: Literal,
    pub terms: Vec<(i128, Var)>,
    pub relation: Relation,
    pub bound: i128,
}
