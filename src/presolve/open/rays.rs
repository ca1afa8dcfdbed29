//! The directions in which a solution can move for ever while its objective falls.
//!
//! Each constraint is kept true for the reason that it is true now, which is linear in the direction.
//! A rational direction has a multiple that moves integers by integers, so one such proves that the
//! objective is unbounded.

use num_traits::Zero;

use super::OpenVariables;
use crate::model::{
    Constraint, INFINITY, Inequality, Literal, Model, Operator, Origin, Rational, Sort, Task,
    Value, Var, Variable, View,
};
use crate::presolve::parts::{condition, for_each_mention};

impl OpenVariables {
    /// A model whose solutions are such directions from a solution of `model`.
    pub fn rays(&self, model: &Model, objective: View, solution: &[Value]) -> Model {
        let direction = |index| match self.find(Var::new(index)) {
            None if model.variables[index].sort == Sort::Integer => Variable::integer(0, 0),
            _ => Variable::RATIONAL,
        };
        let integer = |value: &Value| {
            if let Value::Integer(value) = value {
                *value
            } else {
                0
            }
        };
        let mut cone = Cone {
            model: Model {
                variables: (0..model.variables.len()).map(direction).collect(),
                ..Model::default()
            },
            values: solution.iter().map(integer).collect(),
        };
        for side in self
            .open
            .iter()
            .flat_map(|open| [open.var.positive(), open.var.negative()])
        {
            if !self.is_bottomless(-View::from(side)) {
                cone.never_rises([(1, side.into())]);
            }
        }
        model
            .constraints
            .iter()
            .for_each(|(constraint, _)| cone.keep(constraint));
        let falls = Inequality::on_views(Literal::TRUE, [(1, objective.var.into())], -1);
        cone.model
            .post(Constraint::Inequality(Box::new(falls)), Origin::Derived);
        cone.model
    }
}

struct Cone {
    model: Model,
    /// The solution's integers.
    values: Vec<i128>,
}

impl Cone {
    fn can_move(&self, var: Var) -> bool {
        self.model.variable(var).sort == Sort::Rational
    }

    fn post(&mut self, mut row: Inequality) {
        row.terms.retain(|term| self.can_move(term.1));
        if !row.terms.is_empty() {
            let row = Inequality {
                condition: Literal::TRUE,
                bound: Rational::zero(),
                strict: false,
                ..row
            };
            self.model
                .post(Constraint::Inequality(Box::new(row)), Origin::Derived);
        }
    }

    fn never_rises(&mut self, terms: impl IntoIterator<Item = (i128, View)>) {
        self.post(Inequality::on_views(Literal::TRUE, terms, 0));
    }

    fn stays(&mut self, terms: &[(i128, View)]) {
        for sign in [1, -1] {
            self.never_rises(terms.iter().map(|&(factor, view)| (sign * factor, view)));
        }
    }

    fn keep_truth(&mut self, literal: Literal) {
        let side = if literal.holds(&self.values) {
            literal.var
        } else {
            -literal.var
        };
        self.never_rises([(1, side.into())]);
    }

    /// Keeps the order of some sums of views, with their ties.
    fn keep_order(&mut self, points: impl IntoIterator<Item = Vec<View>>) {
        let value = |point: &[View]| {
            point
                .iter()
                .map(|view| view.value(&self.values))
                .sum::<i128>()
        };
        let mut points: Vec<_> = points
            .into_iter()
            .map(|point| (value(&point), point))
            .collect();
        points.sort_unstable();
        for pair in points.windows(2) {
            let signed =
                |sign, point: &[View]| point.iter().map(|&view| (sign, view)).collect::<Vec<_>>();
            let gap = [signed(1, &pair[0].1), signed(-1, &pair[1].1)].concat();
            if pair[0].0 == pair[1].0 {
                self.stays(&gap)
            } else {
                self.never_rises(gap)
            }
        }
    }

    fn keep_overlaps(&mut self, tasks: &[Task]) {
        tasks.iter().for_each(|task| self.keep_truth(task.present));
        self.keep_order(
            tasks
                .iter()
                .flat_map(|task| [vec![task.start], vec![task.start, task.duration]]),
        );
    }

    fn keep(&mut self, constraint: &Constraint) {
        let mut moving = Vec::new();
        for_each_mention(constraint, |mention| {
            moving.extend(Some(mention.var()).filter(|&var| self.can_move(var)))
        });
        if moving.is_empty() {
            return;
        }
        if let Some(condition) =
            condition(constraint).filter(|literal| !literal.holds(&self.values))
        {
            return self.keep_truth(condition);
        }
        if let Some(rows) = constraint.inequalities() {
            return rows.into_iter().for_each(|row| self.post(row));
        }
        let value = |view: View| view.value(&self.values);
        match constraint {
            Constraint::Clause(literals) => {
                let holding = literals
                    .iter()
                    .filter(|literal| literal.holds(&self.values));
                let reason = holding.min_by_key(|literal| self.can_move(literal.var.var()));
                self.keep_truth(*reason.expect("a solution satisfies every clause"));
            }
            Constraint::Linear(linear) => {
                let sum: i128 = linear
                    .terms
                    .iter()
                    .map(|&(factor, var)| factor * value(var.into()))
                    .sum();
                self.post(linear.half((linear.bound - sum).signum(), true));
            }
            Constraint::IsZero { literal, view } => {
                self.keep_truth(*literal);
                self.keep_order([vec![**view], Vec::new()]);
            }
            Constraint::Member { view, ranges } => {
                let own = ranges.iter().find(|range| value(*view) <= range.1);
                let (lower, upper) = *own.expect("a solution lies in its domain");
                for (side, end) in [(*view, upper), (-*view, -lower)] {
                    self.never_rises((end < INFINITY).then_some((1, side)));
                }
            }
            Constraint::Maximum { result, arguments } => {
                let reached = arguments
                    .iter()
                    .filter(|&&argument| value(argument) == value(*result));
                let reached = reached.max_by_key(|argument| self.can_move(argument.var.var()));
                self.never_rises([
                    (1, *result),
                    (-1, *reached.expect("a maximum is an argument")),
                ]);
                arguments
                    .iter()
                    .for_each(|&argument| self.never_rises([(1, argument), (-1, *result)]));
            }
            Constraint::Element {
                index,
                array,
                result,
            } => {
                self.stays(&[(1, **result), (-1, array[value(**index) as usize])]);
                self.stays(&[(1, **index)]);
            }
            Constraint::AllDifferent(views) => {
                self.keep_order(views.iter().map(|&view| vec![view]))
            }
            Constraint::Disjunctive(machine) => self.keep_overlaps(&machine.tasks),
            Constraint::Cumulative(resource) => {
                self.keep_overlaps(&resource.tasks);
                resource
                    .demands
                    .iter()
                    .for_each(|&demand| self.never_rises([(1, demand)]));
                self.never_rises([(-1, resource.capacity)]);
            }
            Constraint::Arithmetic { operator, views } if *operator != Operator::Power => {
                self.keep_arithmetic(*operator, **views);
            }
            _ => moving
                .into_iter()
                .for_each(|var| self.stays(&[(1, var.into())])),
        }
    }

    /// With its second argument held still, each operator is linear along a suitable multiple of a direction.
    fn keep_arithmetic(&mut self, operator: Operator, [mut left, mut right, result]: [View; 3]) {
        let freedom = |view: View| {
            (
                self.can_move(view.var.var()),
                view.value(&self.values).abs(),
            )
        };
        if operator == Operator::Times && freedom(right) > freedom(left) {
            (left, right) = (right, left);
        }
        let factor = right.value(&self.values);
        self.stays(&[(1, right)]);
        match operator {
            Operator::Times => return self.stays(&[(factor, left), (-1, result)]),
            Operator::Divide => self.stays(&[(factor, result), (-1, left)]),
            _ => self.stays(&[(1, result)]),
        }
        self.keep_truth(left.at_least(0));
    }
}
