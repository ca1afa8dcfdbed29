//! The value of a variable in a solution.

use std::fmt;

use super::Rational;

/// A value of the variable's own sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// The value of an integer or a Boolean.
    Integer(i128),
    /// The exact value of a float.
    Rational(Rational),
}

impl Value {
    /// The same number as a fraction.
    pub fn to_rational(&self) -> Rational {
        match self {
            Self::Integer(value) => Rational::from_integer((*value).into()),
            Self::Rational(value) => value.clone(),
        }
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
