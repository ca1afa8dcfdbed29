//! Evaluates the FlatZinc, as it was read, on a solution.
//!
//! Each builtin is written here again from its definition, with nothing taken from lowering or
//! from any solver, so that a fault in those cannot become an answer.

mod builtins;
mod globals;
mod number;

use crate::flatzinc::{Atom, Call, Declaration, Document, Domain, Form};
use crate::model::{Origin, Value};
use number::Number;

/// Checks solutions of one document.
pub struct Checker<'a> {
    document: &'a Document,
    floats: Vec<Number>,
}

impl<'a> Checker<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            floats: document.floats().iter().map(Number::new).collect(),
        }
    }

    /// The first item that the values, one per variable, violate.
    pub fn violation(&self, values: &[Value]) -> Option<Origin> {
        let document = self.document;
        let assignment = Assignment {
            document,
            floats: &self.floats,
            values,
        };
        let mut declarations = document
            .declarations
            .iter()
            .zip(&values[1..=document.declarations.len()]);
        if let Some(index) =
            declarations.position(|(declaration, value)| !assignment.admits(declaration, value))
        {
            return Some(Origin::Declaration(index as u32));
        }
        let index = document
            .calls
            .iter()
            .position(|&call| !assignment.satisfies(call))?;
        Some(Origin::Constraint(index as u32))
    }
}

/// A value for every atom.
struct Assignment<'a> {
    document: &'a Document,
    floats: &'a [Number],
    values: &'a [Value],
}

impl Assignment<'_> {
    fn admits(&self, declaration: &Declaration, value: &Value) -> bool {
        let in_domain = match (declaration.domain, value) {
            (Domain::Float(lower, upper), _) => {
                let value = number_of(value);
                lower.is_none_or(|lower| self.number(lower) <= value)
                    && upper.is_none_or(|upper| value <= self.number(upper))
            }
            (_, Value::Rational(_)) => false,
            (Domain::Bool, Value::Integer(value)) => matches!(value, 0 | 1),
            (Domain::Range(lower, upper), &Value::Integer(value)) => {
                lower.is_none_or(|lower| i128::from(lower) <= value)
                    && upper.is_none_or(|upper| value <= upper.into())
            }
            (Domain::Set(set), &Value::Integer(value)) => self.contains(set, value),
        };
        in_domain
            && declaration
                .definition
                .is_none_or(|atom| self.number(atom) == number_of(value))
    }

    fn satisfies(&self, call: Call) -> bool {
        let predicate = self.document.predicate(call);
        let (arguments, control) = self.document.arguments(call);
        let holds = || self.holds(predicate, arguments);
        let is_asserted = control.is_none_or(|control| self.boolean(control));
        match predicate.form {
            Form::Plain | Form::Reified => holds() == is_asserted,
            Form::Implied => !is_asserted || holds(),
        }
    }

    /// The value of an atom, unless it is a fraction.
    fn whole(&self, atom: Atom) -> Option<i128> {
        match atom.var().map(|var| &self.values[var.index()]) {
            Some(&Value::Integer(value)) => Some(value),
            Some(Value::Rational(_)) => None,
            None => self.document.integer(atom).map(i128::from),
        }
    }

    fn integer(&self, atom: Atom) -> i128 {
        self.whole(atom)
            .expect("the types of arguments and of values are checked first")
    }

    fn integers<'a>(&'a self, atoms: &'a [Atom]) -> impl Iterator<Item = i128> + 'a {
        atoms.iter().map(|&atom| self.integer(atom))
    }

    fn boolean(&self, atom: Atom) -> bool {
        self.integer(atom) == 1
    }

    fn number(&self, atom: Atom) -> Number {
        match atom {
            Atom::Float(index) => self.floats[index as usize].clone(),
            Atom::Var(_, var) => number_of(&self.values[var.index()]),
            _ => Number::integer(self.integer(atom)),
        }
    }

    fn contains(&self, set: Atom, value: i128) -> bool {
        let ranges = self.document.ranges(set);
        let position = ranges.partition_point(|&(_, last)| i128::from(last) < value);
        ranges
            .get(position)
            .is_some_and(|&(first, _)| i128::from(first) <= value)
    }
}

fn number_of(value: &Value) -> Number {
    match value {
        Value::Integer(value) => Number::integer(*value),
        Value::Rational(value) => Number::new(value),
    }
}
