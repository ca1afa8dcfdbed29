//! The difference-logic IR, and the interface through which every algorithm answers.
//!
//! Nothing here solves anything, and nothing here knows FlatZinc.

mod answer;
mod budget;
mod constraint;
mod grouped;
mod inequality;
mod linear;
mod link;
mod partition;
mod piecewise;
pub mod schedule;
mod strategy;
mod value;
mod view;
mod violation;

use std::sync::Arc;

use num_traits::ToPrimitive;

pub use answer::{Listener, Status, Stop};
pub use budget::{Abort, Budget};
pub use constraint::{
    Constraint, Cumulative, Difference, Disjunctive, Inequality, Operator, Part, Rectangles,
    Reservoir, SetupMachine, Setups, Task,
};
pub use grouped::Grouped;
pub use linear::{Linear, Relation};
pub use link::Link;
pub use partition::Partition;
pub use piecewise::{Piece, Piecewise};
pub use schedule::Schedule;
pub use strategy::{Phase, Restart, Strategy, ValueChoice, VariableChoice};
pub use value::Value;
pub use view::{Literal, SignedVar, Var, View};

/// An exact fraction of any size.
pub type Rational = num_rational::BigRational;

/// Stands for a missing bound. Every finite number of a model is far smaller.
pub const INFINITY: i128 = 1 << 120;

/// The values that a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// The integers; a Boolean is an integer in `0..=1`.
    Integer,
    /// The rationals. Only [`Inequality`] constrains these, bounds included.
    Rational,
}

/// A variable's sort and bounds, with `-INFINITY` and `INFINITY` for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable {
    pub sort: Sort,
    pub lower: i128,
    pub upper: i128,
}

impl Variable {
    pub const BOOLEAN: Self = Self::integer(0, 1);
    pub const RATIONAL: Self = Self {
        sort: Sort::Rational,
        lower: -INFINITY,
        upper: INFINITY,
    };

    pub const fn integer(lower: i128, upper: i128) -> Self {
        Self {
            sort: Sort::Integer,
            lower,
            upper,
        }
    }
}

/// The input item that a constraint came from, by position in the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Origin {
    /// The declared domain of a variable.
    Declaration(u32),
    /// A constraint item.
    Constraint(u32),
    /// Follows from several items, or from the theory.
    Derived,
}

/// What to look for. To maximise is to minimise the negated view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Satisfy,
    Minimize(View),
}

impl Goal {
    pub fn objective(self) -> Option<View> {
        match self {
            Self::Satisfy => None,
            Self::Minimize(view) => Some(view),
        }
    }
}

/// Variables, constraints on them, and a goal.
#[derive(Clone, Debug)]
pub struct Model {
    /// Indexed by [`Var::index`]; the first is [`Var::ZERO`].
    pub variables: Vec<Variable>,
    pub constraints: Vec<(Constraint, Origin)>,
    pub goal: Goal,
    pub strategy: Strategy,
    /// Two solutions count as different when they differ on one of these.
    pub outputs: Vec<Var>,
    /// What presolve recognised in the above, as its last step. It is empty until then.
    pub schedule: Arc<Schedule>,
}

impl Default for Model {
    fn default() -> Self {
        Self {
            variables: vec![Variable::integer(0, 0)],
            constraints: Vec::new(),
            goal: Goal::Satisfy,
            strategy: Strategy::default(),
            outputs: Vec::new(),
            schedule: Arc::default(),
        }
    }
}

impl Model {
    pub fn add_variable(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        Var::new(self.variables.len() - 1)
    }

    /// Adds a Boolean and returns the literal that says it is true.
    pub fn add_boolean(&mut self) -> Literal {
        View::from(self.add_variable(Variable::BOOLEAN)).at_least(1)
    }

    pub fn post(&mut self, constraint: Constraint, origin: Origin) {
        self.constraints.push((constraint, origin));
    }

    pub fn variable(&self, var: Var) -> Variable {
        self.variables[var.index()]
    }

    /// The declared upper bound of a view, or `INFINITY`.
    pub fn upper(&self, view: impl Into<View>) -> i128 {
        let view = view.into();
        let variable = self.variable(view.var.var());
        let bound = if view.var.is_negated() {
            -variable.lower
        } else {
            variable.upper
        };
        if bound >= INFINITY {
            INFINITY
        } else {
            bound + view.offset
        }
    }

    /// The declared lower bound of a view, or `-INFINITY`.
    pub fn lower(&self, view: impl Into<View>) -> i128 {
        -self.upper(-view.into())
    }

    /// The value of a view whose bounds meet.
    pub fn fixed(&self, view: impl Into<View>) -> Option<i128> {
        let view = view.into();
        Some(self.upper(view)).filter(|&upper| upper == self.lower(view))
    }

    /// By variable, the positions of the constraints that mention it.
    pub fn uses(&self) -> Grouped<u32> {
        let mut mentions = Vec::new();
        for ((constraint, _), index) in self.constraints.iter().zip(0..) {
            let variables = constraint.variables().filter(|&var| var != Var::ZERO);
            mentions.extend(variables.map(|var| (var.index(), index)));
        }
        mentions.dedup();
        Grouped::new(self.variables.len(), mentions.iter().copied())
    }

    /// The values of the warm start, rounded, that lie within their variables' bounds.
    pub fn hints(&self) -> impl Iterator<Item = (Var, i128)> {
        self.strategy.hints().filter_map(|(var, value)| {
            let value = value.round().to_i128()?;
            (self.lower(var)..=self.upper(var))
                .contains(&value)
                .then_some((var, value))
        })
    }

    /// Whether the declared bounds make a literal true, false or neither.
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        if self.upper(literal.var) <= literal.bound {
            Some(true)
        } else {
            (self.lower(literal.var) > literal.bound).then_some(false)
        }
    }
}
