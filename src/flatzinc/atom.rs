//! The single values of FlatZinc.

use std::fmt;

use crate::model::Var;

/// The type of a single value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Int,
    Float,
    Set,
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Float => "float",
            Self::Set => "set of int",
        })
    }
}

/// A constant or a variable. What does not fit in 32 bits is an index into the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Bool(bool),
    SmallInt(i32),
    LargeInt(u32),
    Float(u32),
    Set(u32),
    /// Declaration `i` is the variable of index `i + 1`, here and in the lowered model.
    Var(Kind, Var),
}

impl Atom {
    pub fn kind(self) -> Kind {
        match self {
            Self::Bool(_) => Kind::Bool,
            Self::SmallInt(_) | Self::LargeInt(_) => Kind::Int,
            Self::Float(_) => Kind::Float,
            Self::Set(_) => Kind::Set,
            Self::Var(kind, _) => kind,
        }
    }

    pub fn var(self) -> Option<Var> {
        match self {
            Self::Var(_, var) => Some(var),
            _ => None,
        }
    }
}
