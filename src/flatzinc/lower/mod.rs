//! Turns a [`Document`] into the IR, item by item. Simplifying is left to presolve.
//!
//! Each constraint keeps its origin and no constraint narrows a declared domain, so any subset of
//! the items is a subset of the model.

mod automaton;
mod boolean;
mod few_values;
mod float;
mod global;
mod integer;
mod linear;
mod search;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Arguments, Atom, Builtin, Call, Comparison, Declaration, Document, Domain, Fault, Form, Kind,
    Objective,
};
use crate::model::{
    Constraint, Goal, INFINITY, Literal, Model, Origin, Piecewise, Var, Variable, View,
};

/// The model of a document. Its first variables are the document's.
pub fn lower(document: &Document) -> Result<Model, Fault> {
    let mut lowering = Lowering {
        document,
        model: Model::default(),
        origin: Origin::Derived,
        terms: Vec::new(),
        arrays: FxHashMap::default(),
        functions: FxHashMap::default(),
        accessed_variables: 0,
        few_values: None,
    };
    lowering.model.constraints.reserve(document.calls.len());
    for declaration in &document.declarations {
        lowering
            .model
            .add_variable(variable(document, declaration.domain));
    }
    for (index, declaration) in document.declarations.iter().enumerate() {
        lowering.origin = Origin::Declaration(index as u32);
        lowering
            .declaration(Var::new(index + 1), declaration)
            .map_err(|message| Fault {
                line: declaration.line,
                message,
            })?;
    }
    for (index, &call) in document.calls.iter().enumerate() {
        lowering.origin = Origin::Constraint(index as u32);
        lowering.call(call).map_err(|message| Fault {
            line: call.line,
            message: format!("`{}` {message}", document.predicate(call).name),
        })?;
    }
    lowering.goal();
    lowering.strategy().map_err(|message| Fault {
        line: document.solve_line,
        message,
    })?;
    let mut model = lowering.model;
    let printed = document.outputs.iter().flat_map(|output| &output.atoms);
    model.outputs = printed.filter_map(|atom| atom.var()).collect();
    model.outputs.sort_unstable();
    model.outputs.dedup();
    Ok(model)
}

/// What to minimise for an objective. Any constant will do for a constant, as reports take the value
/// from the document.
pub fn minimized(objective: Objective) -> View {
    let view = objective.atom.var().map_or(View::constant(0), View::from);
    if objective.maximize { -view } else { view }
}

/// A variable with the domain's bounds. An empty domain becomes a false clause instead.
fn variable(document: &Document, domain: Domain) -> Variable {
    let (lower, upper) = match domain {
        Domain::Bool => return Variable::BOOLEAN,
        Domain::Float(..) => return Variable::RATIONAL,
        Domain::Range(lower, upper) => (
            lower.map_or(-INFINITY, i128::from),
            upper.map_or(INFINITY, i128::from),
        ),
        Domain::Set(set) => match document.ranges(set) {
            [] => (0, 0),
            ranges => (ranges[0].0.into(), ranges[ranges.len() - 1].1.into()),
        },
    };
    Variable::integer(lower, upper.max(lower))
}

/// When a constraint must hold, and when it must fail.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Guard {
    holds: Literal,
    fails: Literal,
}

impl Guard {
    const ALWAYS: Self = Self::implied_by(Literal::TRUE);

    const fn implied_by(holds: Literal) -> Self {
        Self {
            holds,
            fails: Literal::FALSE,
        }
    }

    fn equivalent_to(holds: Literal) -> Self {
        Self {
            holds,
            fails: !holds,
        }
    }

    /// The guard of the opposite constraint.
    fn negated(self) -> Self {
        Self {
            holds: self.fails,
            fails: self.holds,
        }
    }

    /// Whether a variable says exactly if the constraint holds.
    fn is_equivalence(self) -> bool {
        self.fails == !self.holds && self.holds.var.var() != Var::ZERO
    }
}

/// A function that never falls, and the sign that makes it the model's.
type SignedFunction = (Piecewise, i128);

/// A model in the making.
struct Lowering<'a> {
    document: &'a Document,
    model: Model,
    /// The item being lowered.
    origin: Origin,
    /// Room for the terms of a sum, since most never need a vector of their own.
    terms: Vec<(i128, Var)>,
    /// The arrays that have been indexed, by their place in the document.
    arrays: FxHashMap<*const [Atom], Arc<[View]>>,
    /// Likewise, the function that an array of constants or of pieces stands for.
    functions: FxHashMap<(*const [Atom], bool), Option<SignedFunction>>,
    /// The total length of the arrays of variables, each counted for every access.
    accessed_variables: usize,
    /// Found at the first product of two floats.
    few_values: Option<few_values::FewValues<'a>>,
}

impl Lowering<'_> {
    fn declaration(&mut self, var: Var, declaration: &Declaration) -> Result<(), String> {
        let kind = match declaration.domain {
            Domain::Float(lower, upper) => {
                self.float_bounds(var, lower, upper);
                Kind::Float
            }
            Domain::Range(Some(lower), Some(upper)) if lower > upper => {
                self.clause([]);
                Kind::Int
            }
            Domain::Set(set) if self.document.ranges(set).len() != 1 => {
                self.member(var.into(), set, Guard::ALWAYS);
                Kind::Int
            }
            _ => Kind::Int,
        };
        match (declaration.definition, Atom::Var(kind, var)) {
            (None, _) => {}
            (Some(value), atom) if kind == Kind::Float => {
                self.float_compare(atom, Comparison::Equal, value, Guard::ALWAYS)
            }
            (Some(value), atom) => {
                self.linear([(1, atom), (-1, value)], Comparison::Equal, Guard::ALWAYS)?
            }
        }
        Ok(())
    }

    fn call(&mut self, call: Call) -> Result<(), String> {
        let predicate = self.document.predicate(call);
        let (arguments, control) = self.document.arguments(call);
        let guard = match (predicate.form, control) {
            (Form::Reified, Some(control)) => Guard::equivalent_to(self.literal(control)),
            (Form::Implied, Some(control)) => Guard::implied_by(self.literal(control)),
            _ => Guard::ALWAYS,
        };
        if predicate.is_float() && !matches!(predicate.builtin, Builtin::OnRestart(_)) {
            return self.float_builtin(predicate.builtin, arguments, guard);
        }
        self.discrete_builtin(predicate.builtin, arguments, guard)
    }

    fn discrete_builtin(
        &mut self,
        builtin: Builtin,
        arguments: Arguments,
        guard: Guard,
    ) -> Result<(), String> {
        let scalar = |position| arguments.scalar(position);
        match builtin {
            Builtin::Compare(comparison) if scalar(1).kind() == Kind::Bool => {
                self.boolean_compare(scalar(0), comparison, scalar(1), guard)?;
            }
            Builtin::Compare(comparison) => {
                self.linear([(1, scalar(0)), (-1, scalar(1))], comparison, guard)?
            }
            Builtin::Linear(comparison) => self.weighted_sum(arguments, comparison, guard)?,
            Builtin::Binary(operation) => self.binary(operation, [0, 1, 2].map(scalar))?,
            Builtin::Absolute => self.absolute(scalar(0), scalar(1)),
            Builtin::ArrayMinimum => self.minimum(scalar(0), arguments.array(1)),
            Builtin::ArrayMaximum => {
                self.maximum(self.view(scalar(0)), self.views(arguments.array(1)))
            }
            Builtin::Element => self.element(scalar(0), arguments.array(1), scalar(2))?,
            Builtin::SetIn => self.member(self.view(scalar(0)), scalar(1), guard),
            Builtin::OnRestart(_) => {}
            Builtin::All | Builtin::Assume => self.any(
                arguments.all().map(|atom| !self.literal(atom)).collect(),
                guard.negated(),
            ),
            Builtin::Any => self.any(
                arguments.all().map(|atom| self.literal(atom)).collect(),
                guard,
            ),
            Builtin::Clause => self.signed_clause(arguments.array(0), arguments.array(1), guard),
            Builtin::Odd => self.odd(arguments.array(0), guard),
            Builtin::Global(global) => self.global(global, arguments)?,
            Builtin::Between => unreachable!("only floats have it"),
        }
        Ok(())
    }

    fn goal(&mut self) {
        if let Some(objective) = self.document.objective {
            self.model.goal = Goal::Minimize(minimized(objective));
        }
    }

    fn post(&mut self, constraint: Constraint) {
        self.model.post(constraint, self.origin);
    }

    /// Posts a clause, without the literals of guards that are constant.
    fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let mut kept = Vec::new();
        for literal in literals {
            match literal {
                Literal::TRUE => return,
                Literal::FALSE => {}
                _ => kept.push(literal),
            }
        }
        self.post(Constraint::Clause(kept));
    }

    /// The value of an integer or Boolean constant.
    fn constant(&self, atom: Atom) -> i128 {
        self.document
            .integer(atom)
            .expect("the reader checks types")
            .into()
    }

    fn view(&self, atom: Atom) -> View {
        atom.var()
            .map_or_else(|| View::constant(self.constant(atom)), View::from)
    }

    fn views(&self, atoms: &[Atom]) -> Vec<View> {
        atoms.iter().map(|&atom| self.view(atom)).collect()
    }

    fn literal(&self, atom: Atom) -> Literal {
        match atom {
            Atom::Bool(true) => Literal::TRUE,
            Atom::Bool(false) => Literal::FALSE,
            _ => self.view(atom).at_least(1),
        }
    }

    /// Keeps a view between two numbers.
    fn confine(&mut self, view: View, lower: i128, upper: i128) {
        self.require(view.at_least(lower));
        self.require(view.at_most(upper));
    }

    /// Makes a literal true, unless the declared bounds do.
    fn require(&mut self, literal: Literal) {
        if self.model.truth(literal) != Some(true) {
            self.clause([literal]);
        }
    }
}
