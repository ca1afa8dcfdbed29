//! The IR's literals and views, in the engine's word.

use std::ops::{Neg, Not};

use super::Word;
use crate::model::{Literal, SignedVar, Var, View};

/// `var <= bound`: the engine's only kind of literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lit<W> {
    pub var: SignedVar,
    pub bound: W,
}

impl<W: Word> Lit<W> {
    pub const TRUE: Self = Self {
        var: Var::ZERO.positive(),
        bound: W::ZERO,
    };

    #[inline]
    pub fn new(var: SignedVar, bound: W) -> Self {
        Self { var, bound }
    }

    pub fn wide(self) -> Literal {
        Literal {
            var: self.var,
            bound: self.bound.wide(),
        }
    }
}

impl<W: Word> From<Literal> for Lit<W> {
    fn from(literal: Literal) -> Self {
        // Beyond the limit a literal is constant, and clamping keeps it so.
        Self::new(
            literal.var,
            W::narrow(literal.bound.clamp(-W::LIMIT - 1, W::LIMIT)),
        )
    }
}

impl<W: Word> Not for Lit<W> {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self::new(-self.var, !self.bound)
    }
}

/// `var + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term<W> {
    pub var: SignedVar,
    pub offset: W,
}

impl<W: Word> Term<W> {
    #[inline]
    pub fn at_most(self, value: W) -> Lit<W> {
        Lit::new(self.var, value - self.offset)
    }

    #[inline]
    pub fn at_least(self, value: W) -> Lit<W> {
        Lit::new(-self.var, self.offset - value)
    }
}

impl<W: Word> From<View> for Term<W> {
    fn from(view: View) -> Self {
        Self {
            var: view.var,
            offset: W::narrow(view.offset),
        }
    }
}

impl<W: Word> Neg for Term<W> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            var: -self.var,
            offset: -self.offset,
        }
    }
}
