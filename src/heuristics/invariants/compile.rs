//! Builds the circuit: its inputs, and nodes for views, literals and sums.

use rustc_hash::FxHashSet;

use super::{FAR, Function, Invariants, LONGEST, Node, Operand, Penalties, Worklist, narrow};
use crate::model::schedule::{Amount, Choice, Cost, Definition, Interval, Sequence, Time};
use crate::model::{Grouped, Literal, Model, SignedVar, Var, View};

/// Marks a variable that has no node yet.
pub(super) const UNDEFINED: Operand = Operand::constant(FAR + 1);

impl<'a> Invariants<'a> {
    /// Has nodes for all definitions, and prices the rest. It is yet to be wired.
    pub fn new(model: &'a Model, cost: &Cost) -> Self {
        let schedule = &*model.schedule;
        let fixed = |index| model.fixed(Var::new(index)).map(narrow);
        let mut invariants = Self {
            nodes: Vec::new(),
            arguments: Vec::new(),
            tables: Vec::new(),
            functions: Vec::new(),
            variables: (0..model.variables.len())
                .map(|index| fixed(index).map_or(UNDEFINED, Operand::constant))
                .collect(),
            times: Vec::new(),
            objective: Operand::constant(0),
            spread: (Operand::constant(0), 0),
            roots: Vec::new(),
            is_live: Vec::new(),
            is_priced: vec![false; model.constraints.len()],
            readers: Grouped::new(0, std::iter::empty()),
            values: Vec::new(),
            pending: Vec::new(),
            stale: Worklist::new(0),
            trail: Vec::new(),
            penalties: Penalties::default(),
            ticks: 0,
            unit: mean_length(model),
            model,
        };
        invariants.add_input(View::constant(0), false);
        invariants.times = (schedule.times.iter())
            .map(|time| invariants.add_input(time.view, true).node)
            .collect();
        let choices = schedule.choices.iter().flat_map(|choice| match choice {
            Choice::Value(var) => vec![*var],
            Choice::SomeOf(_, literals) => {
                literals.iter().map(|literal| literal.var.var()).collect()
            }
        });
        let members = schedule.sequences.iter().flat_map(Sequence::views);
        for var in choices.chain(members.map(|view| view.var.var())) {
            if invariants.variables[var.index()] == UNDEFINED {
                invariants.add_input(var.into(), false);
            }
        }
        let mut forward = Vec::new();
        let mut optional = Vec::from_iter(
            (0..schedule.times.len())
                .filter(|&time| schedule.times[time].presence != Literal::TRUE),
        );
        let is_time = FxHashSet::from_iter(
            optional
                .iter()
                .map(|&time| schedule.times[time].view.var.var()),
        );
        let reads_time = |definition: &Definition| {
            let sources = definition.rule.sources().iter();
            sources
                .flat_map(|&source| model.constraints[source as usize].0.variables())
                .any(|var| is_time.contains(&var))
        };
        for definition in &schedule.definitions {
            // Presences are defined before anything is that follows from times.
            if !optional.is_empty() && reads_time(definition) {
                optional
                    .drain(..)
                    .for_each(|time| invariants.make_optional(time));
            }
            invariants.define(definition, &mut forward);
        }
        optional
            .into_iter()
            .for_each(|time| invariants.make_optional(time));
        for (place, view) in forward {
            invariants.arguments[place] = invariants.view(view);
        }
        if let Some(objective) = model.goal.objective() {
            let is_whole = !cost.has_choices && !cost.has_other_terms;
            let objective = if is_whole {
                invariants.cost(cost)
            } else {
                invariants.view(objective)
            };
            invariants.objective = invariants.keep(objective);
            invariants.add_spread();
        }
        for &index in schedule.windows.iter().chain(&schedule.rest) {
            // A resource is dear to price, and is mostly a redundant one.
            if model.constraints[index as usize].0.tasks().next().is_none() {
                invariants.price(index);
            }
        }
        invariants
    }

    /// Lets the variable of a time follow its input only while it is present.
    fn make_optional(&mut self, time: usize) {
        let Time { view, presence, .. } = self.model.schedule.times[time];
        if self.variables[presence.var.var().index()] != UNDEFINED {
            let least = Operand::constant(narrow(self.model.lower(view)));
            let arguments = [self.miss(presence), self.view(view), least];
            self.variables[view.var.var().index()] = self.node(Function::When, &arguments);
        }
    }

    /// An input within the bounds of a view, which stands for its variable if that has no node yet.
    pub fn add_input(&mut self, view: View, is_time: bool) -> Operand {
        let (lower, upper) = (
            narrow(self.model.lower(view)),
            narrow(self.model.upper(view)),
        );
        let input = self.push(Function::Input, &[], is_time);
        self.penalties.restrict(input.node, lower, upper);
        self.values[input.node as usize] = 0.max(lower).min(upper);
        if self.variables[view.var.var().index()] == UNDEFINED {
            self.variables[view.var.var().index()] = input;
        }
        input
    }

    /// An input that stands for no variable.
    pub fn add_free_input(&mut self) -> Operand {
        self.push(Function::Input, &[], false)
    }

    fn push(&mut self, operation: Function, arguments: &[Operand], is_late: bool) -> Operand {
        let first = self.arguments.len() as u32;
        self.arguments.extend(arguments);
        self.nodes.push(Node {
            operation,
            arguments: first..self.arguments.len() as u32,
        });
        self.values.push(0);
        self.penalties.add_node(is_late);
        Operand {
            node: self.nodes.len() as u32 - 1,
            factor: 1,
            offset: 0,
        }
    }

    pub(super) fn node(&mut self, operation: Function, arguments: &[Operand]) -> Operand {
        let is_late = arguments
            .iter()
            .any(|operand| self.penalties.is_late(operand.node));
        self.push(operation, arguments, is_late)
    }

    pub fn view(&self, view: impl Into<View>) -> Operand {
        let view = view.into();
        let sign = if view.var.is_negated() { -1 } else { 1 };
        self.variables[view.var.var().index()].map(sign, narrow(view.offset))
    }

    /// Positive where the literal is false.
    pub fn miss(&self, literal: Literal) -> Operand {
        self.view(View::from(literal.var) + -literal.bound)
    }

    /// Positive where one of the literals is false.
    pub fn miss_of_any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Operand {
        let misses: Vec<Operand> = literals
            .into_iter()
            .map(|literal| self.miss(literal))
            .collect();
        self.maximum(&misses)
    }

    pub(super) fn maximum(&mut self, arguments: &[Operand]) -> Operand {
        match arguments {
            [] => Operand::constant(0),
            [only] => *only,
            _ => self.node(Function::Maximum, arguments),
        }
    }

    pub fn amount(&mut self, amount: &Amount) -> Operand {
        self.sum(amount.constant, amount.terms.iter().copied())
    }

    /// The value of an amount whose variables are live.
    pub fn value_of(&self, amount: &Amount) -> i64 {
        let terms = amount
            .terms
            .iter()
            .map(|&(coefficient, var)| self.value(self.view(var).map(narrow(coefficient), 0)));
        terms.fold(narrow(amount.constant), i64::wrapping_add)
    }

    /// A variable without a node counts at the bound that makes the sum least.
    pub(super) fn sum(
        &mut self,
        constant: i128,
        terms: impl Iterator<Item = (i128, Var)>,
    ) -> Operand {
        let mut offset = narrow(constant);
        let mut summands = Vec::new();
        for (coefficient, var) in terms {
            let side = SignedVar::of_term(coefficient, var);
            let operand = match self.variables[var.index()] {
                UNDEFINED => Operand::constant(narrow(self.model.lower(side))),
                _ => self.view(side),
            };
            let summand = operand.map(narrow(coefficient.abs()), 0);
            match summand.fixed() {
                Some(value) => offset = offset.wrapping_add(value),
                None => summands.push(summand),
            }
        }
        match summands[..] {
            [] => Operand::constant(offset),
            [only] => only.map(1, offset),
            _ => self.node(Function::Sum, &summands).map(1, offset),
        }
    }
}

fn mean_length(model: &Model) -> i64 {
    let durations = model.schedule.intervals().filter_map(Interval::duration);
    let lengths = durations.chain(model.schedule.lags.iter().map(|lag| lag.length.clone()));
    let sizes = lengths.map(|length| length.lower(model).abs().min(LONGEST.into()));
    let (count, total) = sizes.fold((1, 0), |(count, total), size| (count + 1, total + size));
    narrow(total / count)
}
