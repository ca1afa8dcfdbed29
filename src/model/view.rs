//! Variables, and the two ways of referring to them: as a shifted value and as a bound.

use std::ops::{Add, Neg, Not};

/// A variable of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// Fixed at 0 in every model, so that constants are views and bounds are differences.
    pub const ZERO: Self = Self(0);

    #[inline]
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub const fn positive(self) -> SignedVar {
        SignedVar(self.0 << 1)
    }

    #[inline]
    pub const fn negative(self) -> SignedVar {
        SignedVar(self.0 << 1 | 1)
    }
}

/// `x` or `-x`. A lower bound on one is an upper bound on the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SignedVar(u32);

impl SignedVar {
    #[inline]
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// The variable of a term, with the sign of its coefficient.
    pub const fn of_term(coefficient: i128, var: Var) -> Self {
        if coefficient < 0 {
            var.negative()
        } else {
            var.positive()
        }
    }

    /// Twice the variable's index, plus one if negated.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub const fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub const fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Neg for SignedVar {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `±x + offset`. A constant is a view of [`Var::ZERO`], and "not b" is `1 - b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct View {
    pub var: SignedVar,
    pub offset: i128,
}

impl View {
    pub const fn constant(value: i128) -> Self {
        Self {
            var: Var::ZERO.positive(),
            offset: value,
        }
    }

    pub fn at_most(self, value: i128) -> Literal {
        Literal {
            var: self.var,
            bound: value - self.offset,
        }
    }

    pub fn at_least(self, value: i128) -> Literal {
        (-self).at_most(-value)
    }

    /// The view's value, given one value per variable.
    pub fn value(self, values: &[i128]) -> i128 {
        let value = values[self.var.var().index()];
        self.offset + if self.var.is_negated() { -value } else { value }
    }
}

impl From<SignedVar> for View {
    fn from(var: SignedVar) -> Self {
        Self { var, offset: 0 }
    }
}

impl From<Var> for View {
    fn from(var: Var) -> Self {
        var.positive().into()
    }
}

impl Neg for View {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            var: -self.var,
            offset: -self.offset,
        }
    }
}

impl Add<i128> for View {
    type Output = Self;

    fn add(self, shift: i128) -> Self {
        Self {
            var: self.var,
            offset: self.offset + shift,
        }
    }
}

/// `var <= bound`, on an integer variable. A Boolean `b` is true when `-b <= -1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub var: SignedVar,
    pub bound: i128,
}

impl Literal {
    pub const TRUE: Self = Self {
        var: Var::ZERO.positive(),
        bound: 0,
    };
    pub const FALSE: Self = Self {
        var: Var::ZERO.negative(),
        bound: -1,
    };

    /// Whether the literal holds, given one value per variable.
    pub fn holds(self, values: &[i128]) -> bool {
        View::from(self.var).value(values) <= self.bound
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            var: -self.var,
            bound: -self.bound - 1,
        }
    }
}
