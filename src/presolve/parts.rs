//! One walk over the parts of a constraint, so that no pass needs to know every kind.

use crate::model::{
    Constraint, Difference, Literal, Model, Origin, Relation, SignedVar, Var, Variable,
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
