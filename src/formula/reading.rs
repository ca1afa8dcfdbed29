//! A model read as a formula, and the way from the formula's solutions back to the model's.

use super::atom::{Atom, Simple};
use super::clauses::{Clause, Formula, SideConstraint};
use super::guards::{Definition, remove_guards};
use super::translate::{Pairs, difference, translate};
use crate::exact::{Number, floor, to_rational};
use crate::model::{Constraint, Goal, INFINITY, Model, Origin, Sort, Value, Var, Variable};

/// An integer may meet a rational if it has at most this many values, since they are then listed.
const LISTED_VALUES: i128 = 1024;

/// Ties the points of a formula to the variables of a model.
#[derive(Clone)]
pub struct Reading<'m> {
    model: &'m Model,
    scale: i128,
    /// The variable of each point, in increasing order.
    variables: Vec<Var>,
    definitions: Vec<Definition>,
}

/// Reads a model. The objective and the variables in `keep` become points.
pub fn read<'m>(model: &'m Model, pairs: Pairs, keep: &[Var]) -> (Formula, Reading<'m>) {
    let mut formula = translate(model, pairs);
    let mut used = vec![false; formula.points()];
    used[0] = true;
    keep.iter().for_each(|var| used[var.index()] = true);
    formula
        .sides
        .iter()
        .flat_map(|side| &side.scope)
        .for_each(|&point| used[point] = true);
    if let Goal::Minimize(view) = model.goal {
        used[view.var.var().index()] = true;
    }
    for (constraint, _) in &model.constraints {
        // What resolving on a presence gives would depend on which pairs were written out.
        if let Constraint::Disjunctive(machine) = constraint {
            machine
                .tasks
                .iter()
                .for_each(|task| used[task.present.var.var().index()] = true);
        }
    }
    let boolean: Vec<_> = model
        .variables
        .iter()
        .map(|&variable| variable == Variable::BOOLEAN)
        .collect();
    let removable = boolean
        .iter()
        .zip(&used)
        .map(|(&boolean, &used)| boolean && !used)
        .collect();
    let definitions = remove_guards(&mut formula, &boolean, removable);

    formula
        .atoms()
        .flat_map(Atom::points)
        .for_each(|point| used[point] = true);
    for (point, variable) in model.variables.iter().enumerate() {
        used[point] |= variable.lower > variable.upper;
    }
    let variables: Vec<_> = (0..used.len())
        .filter(|&index| used[index])
        .map(Var::new)
        .collect();
    renumber(&mut formula, &variables);
    let reading = Reading {
        model,
        scale: formula.scale,
        variables,
        definitions,
    };
    reading.post_bounds(&mut formula);
    reading.list_values(&mut formula);
    (formula, reading)
}

fn renumber(formula: &mut Formula, variables: &[Var]) {
    let mut name = vec![0; formula.points()];
    variables
        .iter()
        .enumerate()
        .for_each(|(point, var)| name[var.index()] = point);
    formula.integer = variables
        .iter()
        .map(|var| formula.integer[var.index()])
        .collect();
    formula
        .clauses
        .iter_mut()
        .flat_map(|clause| &mut clause.atoms)
        .for_each(|atom| atom.rename(&name));
    formula
        .sides
        .iter_mut()
        .flat_map(|side| &mut side.scope)
        .for_each(|point| *point = name[*point]);
}

impl Reading<'_> {
    /// The point of the objective or of a kept variable.
    pub fn point(&self, var: Var) -> usize {
        self.variables.partition_point(|&other| other < var)
    }

    /// One value per variable of the model, or `None` if an integer is too large for a [`Value`].
    pub fn values(&self, solution: &[Number]) -> Option<Vec<Value>> {
        let nearest_zero =
            |variable: &Variable| Number::from(0.min(variable.upper).max(variable.lower));
        let mut values: Vec<_> = self.model.variables.iter().map(nearest_zero).collect();
        for (var, value) in self.variables.iter().zip(solution) {
            values[var.index()] = value.clone();
        }
        for definition in self.definitions.iter().rev() {
            values[definition.point] = u8::from(definition.evaluate(&values, self.scale)).into();
        }
        let convert = |(value, variable): (&Number, &Variable)| match variable.sort {
            Sort::Integer => floor(value)
                .filter(|whole| whole.unsigned_abs() < INFINITY as u128)
                .map(Value::Integer),
            Sort::Rational => Some(Value::Rational(to_rational(value))),
        };
        values
            .iter()
            .zip(&self.model.variables)
            .map(convert)
            .collect()
    }

    fn post_bounds(&self, formula: &mut Formula) {
        for (point, &var) in self.variables.iter().enumerate().skip(1) {
            let Variable { lower, upper, .. } = self.model.variable(var);
            for (x, y, bound) in [(0, point, -lower), (point, 0, upper)] {
                if bound < INFINITY {
                    formula
                        .clauses
                        .push(Clause::unit(difference(x, y, bound, self.scale)));
                }
            }
        }
    }

    /// Lists the values of the integers that cannot be rounded afterwards.
    fn list_values(&self, formula: &mut Formula) {
        let mut meetings: Vec<Option<Origin>> = vec![None; formula.points()];
        for clause in &formula.clauses {
            for atom in clause
                .atoms
                .iter()
                .filter(|atom| !formula.is_integral(atom))
            {
                for point in atom
                    .points()
                    .into_iter()
                    .filter(|&point| point != 0 && formula.integer[point])
                {
                    meetings[point].get_or_insert(clause.origin);
                }
            }
        }
        for (point, meeting) in meetings.into_iter().enumerate() {
            let Some(origin) = meeting else { continue };
            let Variable { lower, upper, .. } = self.model.variable(self.variables[point]);
            let fits = |bound| Simple::at_most(point, 0, bound, self.scale).is_some();
            if upper - lower < LISTED_VALUES && fits(lower) && fits(upper) {
                let cells = (lower..=upper)
                    .map(|value| 2 * self.scale * value)
                    .map(|cell| (cell, cell));
                let atoms = vec![Atom::Simple(Simple::new(point, 0, cells.collect()))];
                formula.clauses.push(Clause { atoms, origin });
            } else {
                let reason = "a link between a float and an integer with many values";
                formula.sides.push(SideConstraint {
                    origin,
                    reason,
                    scope: vec![point],
                    rows: None,
                });
            }
        }
    }
}
