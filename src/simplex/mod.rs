//! Linear constraints over the rationals, decided and optimised exactly.
//!
//! Dutertre and de Moura, "A Fast Linear-Arithmetic Solver for DPLL(T)". Each distinct sum is a column,
//! so a constraint is a bound, and taking one back costs no pivot. A strict bound is `c - ε`.
//! [`Theory`] ties the bounds to the literals of a model, whose values the search chooses.

mod optimise;
mod repair;
mod row;
mod suggest;
mod tableau;
mod theory;

pub use theory::Theory;
