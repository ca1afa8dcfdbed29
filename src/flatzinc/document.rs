//! A FlatZinc file as it was read: names resolved and types checked, but nothing rewritten.
//!
//! It stays in memory for the checker, so arguments lie in flat arenas at 8 bytes a value.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Annotation;
use super::atom::{Atom, Kind};
use super::builtin::Predicate;
use super::source::{Naming, Source};
use crate::model::{Origin, Rational, Value, Var};

/// A run of atoms. A single value is a run of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub length: u32,
}

/// What a name or an argument stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Scalar(Atom),
    Array(Span),
}

/// The declared values of a variable. A missing bound is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Bool,
    Range(Option<i64>, Option<i64>),
    Set(Atom),
    Float(Option<Atom>, Option<Atom>),
}

/// A variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub domain: Domain,
    /// The right side of `= ...`.
    pub definition: Option<Atom>,
    /// Whether MiniZinc made it up.
    pub is_introduced: bool,
    /// The position of the constraint that is annotated as defining it.
    pub defined_by: Option<u32>,
    /// The position of its name among the document's names.
    pub(super) name: u32,
    pub line: u32,
}

/// A constraint item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call {
    pub(super) first_argument: u32,
    pub line: u32,
    pub(super) predicate: u16,
}

/// A variable or an array to print.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub name: String,
    /// The index set of each dimension; a single value has none.
    pub dimensions: Vec<(i64, i64)>,
    pub atoms: Vec<Atom>,
}

/// What the solve item optimises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Objective {
    pub atom: Atom,
    pub maximize: bool,
}

/// The annotation `relax_and_reconstruct`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relaxation {
    pub variables: Vec<Var>,
    /// The chance that a variable keeps its value at a restart.
    pub percent_kept: u8,
}

/// A whole FlatZinc file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    pub declarations: Vec<Declaration>,
    pub calls: Vec<Call>,
    pub outputs: Vec<Output>,
    pub objective: Option<Objective>,
    /// The goals of `goal_hierarchy`, which come before the objective.
    pub hierarchy: Vec<Objective>,
    pub relaxation: Option<Relaxation>,
    /// The other annotations of the solve item.
    pub search: Vec<Annotation>,
    pub solve_line: u32,
    /// By position among the calls.
    pub sources: FxHashMap<u32, Source>,
    /// The `mzn_path` of each variable of the user's that has one.
    pub declaration_paths: Vec<(Var, String)>,
    pub namings: Vec<Naming>,
    pub(super) names: IndexMap<Box<str>, Symbol, FxBuildHasher>,
    pub(super) predicates: Vec<Predicate>,
    pub(super) arguments: Vec<Span>,
    pub(super) atoms: Vec<Atom>,
    pub(super) large_integers: Vec<i64>,
    pub(super) floats: Vec<Rational>,
    pub(super) sets: Vec<Vec<(i64, i64)>>,
}

impl Document {
    pub fn predicate(&self, call: Call) -> &Predicate {
        &self.predicates[usize::from(call.predicate)]
    }

    /// The arguments of a call, and apart from them the Boolean of a reified form.
    pub fn arguments(&self, call: Call) -> (Arguments<'_>, Option<Atom>) {
        let predicate = self.predicate(call);
        let mut spans =
            &self.arguments[call.first_argument as usize..][..predicate.parameters.len()];
        let control = match predicate.form {
            super::Form::Plain => None,
            _ => spans
                .split_off_last()
                .map(|span| self.atoms[span.start as usize]),
        };
        (
            Arguments {
                document: self,
                spans,
            },
            control,
        )
    }

    /// The value of an integer or Boolean constant.
    pub fn integer(&self, atom: Atom) -> Option<i64> {
        match atom {
            Atom::Bool(value) => Some(value.into()),
            Atom::SmallInt(value) => Some(value.into()),
            Atom::LargeInt(index) => Some(self.large_integers[index as usize]),
            _ => None,
        }
    }

    /// The value of any constant number.
    pub fn rational(&self, atom: Atom) -> Option<Rational> {
        match atom {
            Atom::Float(index) => Some(self.floats[index as usize].clone()),
            _ => Some(Rational::from_integer(self.integer(atom)?.into())),
        }
    }

    /// Every float constant, by the index in [`Atom::Float`].
    pub fn floats(&self) -> &[Rational] {
        &self.floats
    }

    /// A copy with other float constants.
    pub fn with_floats(&self, change: impl Fn(&Rational) -> Rational) -> Self {
        Self {
            floats: self.floats.iter().map(change).collect(),
            ..self.clone()
        }
    }

    /// The sorted, disjoint, inclusive ranges of a set.
    pub fn ranges(&self, set: Atom) -> &[(i64, i64)] {
        match set {
            Atom::Set(index) => &self.sets[index as usize],
            _ => unreachable!("the reader checks types"),
        }
    }

    /// The name under which a variable was declared.
    pub fn name(&self, var: Var) -> &str {
        let position = self.declarations[var.index() - 1].name as usize;
        self.names.get_index(position).map_or("", |(name, _)| name)
    }

    /// The line of an item, and what a message calls it.
    pub fn describe(&self, origin: Origin) -> Option<(u32, String)> {
        match origin {
            Origin::Declaration(index) => {
                let name = self.name(Var::new(index as usize + 1));
                Some((
                    self.declarations[index as usize].line,
                    format!("the declaration of `{name}`"),
                ))
            }
            Origin::Constraint(index) => {
                let call = self.calls[index as usize];
                Some((
                    call.line,
                    format!("the constraint `{}`", self.predicate(call).name),
                ))
            }
            Origin::Derived => None,
        }
    }

    /// The value of a number, given one value per variable.
    pub fn value(&self, atom: Atom, values: &[Value]) -> Option<Value> {
        match atom {
            Atom::Var(Kind::Float, var) => Some(Value::Rational(values[var.index()].to_rational())),
            Atom::Var(_, var) => Some(values[var.index()].clone()),
            Atom::Float(_) => self.rational(atom).map(Value::Rational),
            _ => self.integer(atom).map(|value| Value::Integer(value.into())),
        }
    }

    /// Whether each solution is to be better than the last.
    pub fn optimizes(&self) -> bool {
        self.objective.is_some() || !self.hierarchy.is_empty()
    }

    /// The variables of a call.
    pub fn variables(&self, call: Call) -> impl Iterator<Item = Var> {
        let (arguments, control) = self.arguments(call);
        arguments.all().chain(control).filter_map(Atom::var)
    }

    pub fn maximizes(&self) -> bool {
        self.objective.is_some_and(|objective| objective.maximize)
    }

    /// The value of the objective, if there is one.
    pub fn objective_value(&self, values: &[Value]) -> Option<Value> {
        self.value(self.objective?.atom, values)
    }

    /// The value or values of a declared name.
    pub fn lookup(&self, name: &str) -> Option<&[Atom]> {
        Some(match self.names.get(name)? {
            Symbol::Scalar(atom) => std::slice::from_ref(atom),
            Symbol::Array(span) => self.slice(*span),
        })
    }

    /// The value of `array[index]`.
    pub(super) fn element(&self, array: &str, index: i64) -> Result<Atom, String> {
        let Some(&Symbol::Array(span)) = self.names.get(array) else {
            return Err(format!("`{array}` is not a declared array"));
        };
        usize::try_from(index)
            .ok()
            .and_then(|index| self.slice(span).get(index.checked_sub(1)?).copied())
            .ok_or_else(|| format!("`{array}` has no element {index}"))
    }

    pub(super) fn slice(&self, span: Span) -> &[Atom] {
        &self.atoms[span.start as usize..][..span.length as usize]
    }
}

/// The arguments of one call, which have the types that its predicate asks for.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    document: &'a Document,
    spans: &'a [Span],
}

impl<'a> Arguments<'a> {
    pub fn scalar(self, position: usize) -> Atom {
        self.document.atoms[self.spans[position].start as usize]
    }

    pub fn array(self, position: usize) -> &'a [Atom] {
        self.document.slice(self.spans[position])
    }

    /// An array that only some predicates of the builtin take.
    pub fn optional_array(self, position: usize) -> Option<&'a [Atom]> {
        (position < self.spans.len()).then(|| self.array(position))
    }

    /// Every value of every argument.
    pub fn all(self) -> impl Iterator<Item = Atom> + 'a {
        (0..self.spans.len()).flat_map(move |position| self.array(position).iter().copied())
    }
}
