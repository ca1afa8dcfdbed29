//! The value of a variable in a solution.

use std::fmt;

use num_traits::ToPrimitive;

use super::{Rational, View};

/// A value of the variable's own sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// The value of an integer or a Boolean.
    Integer(i128),
    /// The exact value of a float.
    Rational(Rational),
}

impl Value {
    /// The nearest double.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Integer(value) => *value as f64,
            Self::Rational(value) => value.to_f64().unwrap_or(f64::NAN),
        }
    }

    /// The same number as a fraction.
    pub fn to_rational(&self) -> Rational {
        match self {
            Self::Integer(value) => Rational::from_integer((*value).into()),
            Self::Rational(value) => value.clone(),
        }
    }
}

impl View {
    /// The view's value, given one value of either sort per variable.
    pub fn rational_value(self, values: &[Value]) -> Rational {
        let value = values[self.var.var().index()].to_rational();
        Value::Integer(self.offset).to_rational()
            + if self.var.is_negated() { -value } else { value }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(formatter),
            Self::Rational(value) => value.fmt(formatter),
        }
    }
}
