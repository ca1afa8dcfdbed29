//! One walk over the parts of a constraint, so that no pass needs to know every kind.

use std::sync::Arc;

use crate::model::{
    Constraint, Difference, Literal, Model, Origin, Relation, SignedVar, Task, Var, Variable, View,
};

/// One use of a variable.
#[derive(Clone, Copy)]
pub enum Mention {
    /// The constraint holds if this literal does.
    Literal(Literal),
    /// A summand, which does the constraint no harm by falling.
    Summand(SignedVar),
    /// Any other use.
    Number(Var),
}

impl Mention {
    pub fn var(self) -> Var {
        match self {
            Self::Literal(Literal { var, .. }) | Self::Summand(var) => var.var(),
            Self::Number(var) => var,
        }
    }
}

pub fn for_each_mention(constraint: &Constraint, mut visit: impl FnMut(Mention)) {
    if let Some(condition) = condition(constraint) {
        visit(Mention::Literal(!condition));
    }
    let mut number = |var: Var| visit(Mention::Number(var));
    match constraint {
        Constraint::Clause(literals) => literals
            .iter()
            .for_each(|&literal| visit(Mention::Literal(literal))),
        Constraint::Difference(difference) => {
            [difference.x, difference.y].into_iter().for_each(number)
        }
        Constraint::Inequality(row) => row.terms.iter().for_each(|term| number(term.1)),
        Constraint::Linear(linear) => {
            for &(coefficient, var) in &linear.terms {
                let monotone =
                    linear.relation == Relation::AtMost && var != linear.condition.var.var();
                visit(if monotone {
                    Mention::Summand(SignedVar::of_term(coefficient, var))
                } else {
                    Mention::Number(var)
                });
            }
        }
        _ => constraint.variables().for_each(number),
    }
}

pub fn is_mentioned_once(model: &Model, var: Var) -> bool {
    let mut count = 0;
    for (constraint, _) in &model.constraints {
        for_each_mention(constraint, |mention| {
            count += usize::from(mention.var() == var)
        });
    }
    count == 1
}

/// A part of a constraint that can be replaced by another of its kind.
pub enum Part<'a> {
    Literal(&'a mut Literal),
    View(&'a mut View),
    Var(&'a mut Var),
}

pub fn for_each_part(constraint: &mut Constraint, mut visit: impl FnMut(Part<'_>)) {
    fn task_parts(task: &mut Task) -> [Part<'_>; 3] {
        [
            Part::View(&mut task.start),
            Part::View(&mut task.duration),
            Part::Literal(&mut task.present),
        ]
    }
    if let Some(condition) = condition_mut(constraint) {
        visit(Part::Literal(condition));
    }
    match constraint {
        Constraint::Clause(literals) => literals.iter_mut().map(Part::Literal).for_each(visit),
        Constraint::Difference(difference) => {
            [&mut difference.x, &mut difference.y]
                .into_iter()
                .map(Part::Var)
                .for_each(visit);
        }
        Constraint::Inequality(row) => row
            .terms
            .iter_mut()
            .for_each(|term| visit(Part::Var(&mut term.1))),
        Constraint::Linear(linear) => linear
            .terms
            .iter_mut()
            .for_each(|term| visit(Part::Var(&mut term.1))),
        Constraint::IsZero { literal, view } => [Part::Literal(literal), Part::View(view)]
            .into_iter()
            .for_each(visit),
        Constraint::Member { view, .. } => visit(Part::View(view)),
        Constraint::Maximum { result, arguments } => {
            arguments
                .iter_mut()
                .chain([result])
                .map(Part::View)
                .for_each(visit);
        }
        Constraint::Arithmetic { views, .. } => views.iter_mut().map(Part::View).for_each(visit),
        Constraint::Element {
            index,
            array,
            result,
        } => {
            // Nothing replaces a constant, so an array of them stays shared.
            let is_constant = array.iter().all(|entry| entry.var.var() == Var::ZERO);
            let entries = if is_constant {
                &mut []
            } else {
                Arc::make_mut(array)
            };
            entries
                .iter_mut()
                .chain([&mut **index, &mut **result])
                .map(Part::View)
                .for_each(visit);
        }
        Constraint::AllDifferent(views)
        | Constraint::Table { views, .. }
        | Constraint::Circuit(views)
        | Constraint::Subcircuit(views) => {
            views.iter_mut().map(Part::View).for_each(visit);
        }
        Constraint::Disjunctive(machine) => machine
            .tasks
            .iter_mut()
            .flat_map(task_parts)
            .for_each(visit),
        Constraint::Rectangles(rectangles) => {
            let tasks = rectangles.across.iter_mut().chain(&mut rectangles.up);
            tasks.flat_map(task_parts).for_each(visit);
        }
        Constraint::Cumulative(resource) => {
            let amounts = resource
                .demands
                .iter_mut()
                .chain([&mut resource.capacity])
                .map(Part::View);
            resource
                .tasks
                .iter_mut()
                .flat_map(task_parts)
                .chain(amounts)
                .for_each(visit);
        }
    }
}

/// The condition, if the constraint is of a kind that has one.
pub fn condition(constraint: &Constraint) -> Option<Literal> {
    match constraint {
        Constraint::Difference(difference) => Some(difference.condition),
        Constraint::Inequality(row) => Some(row.condition),
        Constraint::Linear(linear) => Some(linear.condition),
        _ => None,
    }
}

pub fn condition_mut(constraint: &mut Constraint) -> Option<&mut Literal> {
    match constraint {
        Constraint::Difference(difference) => Some(&mut difference.condition),
        Constraint::Inequality(row) => Some(&mut row.condition),
        Constraint::Linear(linear) => Some(&mut linear.condition),
        _ => None,
    }
}

/// The constraint, if it is an unconditional difference.
pub fn as_precedence(constraint: &Constraint) -> Option<&Difference> {
    match constraint {
        Constraint::Difference(difference) if difference.condition == Literal::TRUE => {
            Some(difference)
        }
        _ => None,
    }
}

/// 1 or -1.
pub fn sign(var: SignedVar) -> i128 {
    if var.is_negated() { -1 } else { 1 }
}

pub fn is_boolean(model: &Model, var: Var) -> bool {
    model.variable(var) == Variable::BOOLEAN
}

/// Moves a constraint out, leaving a placeholder for [`remove_marked`].
pub fn take(constraint: &mut Constraint) -> Constraint {
    std::mem::replace(constraint, Constraint::AllDifferent(Vec::new()))
}

/// Removes the constraints that are marked, and keeps those past the end of the marks.
pub fn remove_marked(constraints: &mut Vec<(Constraint, Origin)>, marks: &[bool]) {
    if marks.contains(&true) {
        let mut marks = marks.iter();
        constraints.retain(|_| marks.next() != Some(&true));
    }
}
