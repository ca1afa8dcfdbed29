//! A model in which the open variables are rationals, so that the simplex can search all of their range.
//!
//! Every solution of the model is one of its relaxation, so what the relaxation refutes is refuted.

use rustc_hash::FxHashMap;

use super::OpenVariables;
use crate::model::{
    Constraint, Goal, INFINITY, Inequality, Literal, Model, Origin, Rational, Sort, Variable, View,
};
use crate::presolve::parts::for_each_mention;

impl OpenVariables {
    /// The relaxation, without an objective. Constraints on open variables that are not linear are left out.
    pub fn relaxation(&self, model: &Model) -> Model {
        self.relax(model).model
    }

    /// The relaxation of the solutions that the ranges of a confined model leave out, and whose objective
    /// is below `best` if that is given.
    pub fn relaxation_beyond(&self, model: &Model, best: Option<(View, &Rational, bool)>) -> Model {
        let mut relaxer = self.relax(model);
        let sides = self
            .open
            .iter()
            .flat_map(|open| [open.var.positive(), open.var.negative()])
            .map(View::from);
        let outside = sides.filter(|&side| self.is_bottomless(side));
        relaxer.clause(outside.map(|side| side.at_most(model.lower(side) - 1)));
        if let Some((objective, value, is_attained)) = best {
            let is_integer = model.variable(objective.var.var()).sort == Sort::Integer;
            let mut row =
                Inequality::on_views(Literal::TRUE, [(1, objective)], -i128::from(is_integer));
            row.bound += value;
            row.strict = is_attained && !is_integer;
            relaxer.post(row);
        }
        relaxer.model
    }

    fn relax(&self, model: &Model) -> Relaxer<'_> {
        let mut relaxer = Relaxer {
            open: self,
            model: Model {
                variables: model.variables.clone(),
                goal: Goal::Satisfy,
                ..Model::default()
            },
            names: FxHashMap::default(),
        };
        for open in &self.open {
            relaxer.model.variables[open.var.index()] = Variable::RATIONAL;
            for (sign, bound) in [(1, open.declared.upper), (-1, -open.declared.lower)] {
                if bound < INFINITY {
                    relaxer.post(Inequality::on_views(
                        Literal::TRUE,
                        [(sign, open.var.into())],
                        bound,
                    ));
                }
            }
        }
        model
            .constraints
            .iter()
            .for_each(|(constraint, _)| relaxer.add(constraint));
        relaxer
    }
}

struct Relaxer<'o> {
    open: &'o OpenVariables,
    model: Model,
    /// The Boolean for each bound on an open variable.
    names: FxHashMap<Literal, Literal>,
}

impl Relaxer<'_> {
    fn add(&mut self, constraint: &Constraint) {
        let mut is_closed = true;
        for_each_mention(constraint, |mention| {
            is_closed &= self.open.find(mention.var()).is_none()
        });
        match constraint {
            _ if is_closed => self.model.post(constraint.clone(), Origin::Derived),
            Constraint::Clause(literals) => self.clause(literals.iter().copied()),
            Constraint::IsZero { literal, view } => {
                self.clause([!*literal, view.at_most(0)]);
                self.clause([!*literal, view.at_least(0)]);
                self.clause([*literal, view.at_most(-1), view.at_least(1)]);
            }
            Constraint::Maximum { result, arguments } => {
                let below =
                    |low, high| Inequality::on_views(Literal::TRUE, [(1, low), (-1, high)], 0);
                arguments
                    .iter()
                    .for_each(|&argument| self.post(below(argument, *result)));
                self.one_of(
                    Literal::TRUE,
                    arguments.iter().map(|&argument| below(*result, argument)),
                );
            }
            Constraint::Linear(linear) if constraint.inequalities().is_none() => {
                self.one_of(
                    linear.condition,
                    [1, -1].map(|sign| linear.half(sign, true)),
                );
            }
            _ => constraint
                .inequalities()
                .into_iter()
                .flatten()
                .for_each(|row| self.post(row)),
        }
    }

    fn post(&mut self, mut row: Inequality) {
        row.condition = self.name(row.condition);
        self.model
            .post(Constraint::Inequality(Box::new(row)), Origin::Derived);
    }

    fn one_of(&mut self, condition: Literal, rows: impl IntoIterator<Item = Inequality>) {
        let mut choices = vec![!condition];
        for row in rows {
            let condition = self.model.add_boolean();
            self.post(Inequality { condition, ..row });
            choices.push(condition);
        }
        self.clause(choices);
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let named = literals
            .into_iter()
            .map(|literal| self.name(literal))
            .collect();
        self.model.post(Constraint::Clause(named), Origin::Derived);
    }

    /// A literal with the same truth, on a variable that stays an integer.
    fn name(&mut self, literal: Literal) -> Literal {
        if self.open.find(literal.var.var()).is_none() {
            return literal;
        }
        if !self.names.contains_key(&literal) {
            let name = self.model.add_boolean();
            for (name, literal) in [(name, literal), (!name, !literal)] {
                self.names.insert(literal, name);
                self.post(Inequality::on_views(
                    name,
                    [(1, literal.var.into())],
                    literal.bound,
                ));
            }
        }
        self.names[&literal]
    }
}
