//! Which way the constraints and the objective push each variable.

use super::occurrences::{Occurrences, lone_term};
use crate::model::{Constraint, Grouped, Literal, Relation, SignedVar, Var};
use crate::presolve::parts::{Mention, for_each_mention};

/// By variable, how many of its values have a literal.
pub fn count_values(occurrences: &Occurrences) -> Vec<i128> {
    let mut literals = vec![0; occurrences.usage.len()];
    for (_, constraint) in occurrences.stated() {
        if let Constraint::IsZero { view, .. } = constraint {
            literals[view.var.var().index()] += 1;
        }
    }
    literals
}

/// By signed variable, the constraints that its rise helps; and by variable, whether it is a copy:
/// conditional equations, or a literal for each value, say what it equals.
pub fn helpers(occurrences: &Occurrences, literals: &[i128]) -> (Grouped<u32>, Vec<bool>) {
    let mut is_copy = vec![false; literals.len()];
    let mut pairs: Vec<(usize, u32)> = Vec::new();
    for (index, constraint) in occurrences.stated() {
        let first = pairs.len();
        let mut help = |side: SignedVar| pairs.push((side.index(), index));
        for_each_mention(constraint, |mention| match mention {
            Mention::Literal(Literal { var, .. }) | Mention::Summand(var) => help(-var),
            Mention::Number(_) => {}
        });
        let mut copy = |var: Var| {
            is_copy[var.index()] = true;
            help(var.positive());
        };
        match constraint {
            Constraint::Linear(linear)
                if linear.relation == Relation::Equal && linear.condition != Literal::TRUE =>
            {
                let sum = lone_term(linear).and(occurrences.owner(index));
                let is_candidate = |&var: &Var| {
                    let usage = occurrences.usage[var.index()];
                    !occurrences.is_boolean(var)
                        && (usage.is_owner || !usage.is_label)
                        && sum.is_none_or(|sum| sum == var)
                };
                linear
                    .terms
                    .iter()
                    .map(|term| term.1)
                    .filter(is_candidate)
                    .for_each(copy);
            }
            Constraint::IsZero { view, .. } => {
                // Its least and its greatest value need no literal of their own.
                let var = view.var.var();
                if literals[var.index()] >= occurrences.width(var) - 1 {
                    copy(var);
                }
            }
            Constraint::Difference(difference) => {
                help(difference.x.negative());
                help(difference.y.positive());
            }
            _ => {}
        }
        pairs[first..].sort_unstable();
    }
    pairs.dedup();
    (
        Grouped::new(2 * literals.len(), pairs.iter().copied()),
        is_copy,
    )
}

/// By signed variable, whether lowering it may lower the objective, through sums and maxima.
pub fn pressed_by_objective(occurrences: &Occurrences) -> Vec<bool> {
    let mut is_pressed = vec![false; 2 * occurrences.usage.len()];
    let mut stack = Vec::from_iter(occurrences.model.goal.objective().map(|view| view.var));
    while let Some(side) = stack.pop() {
        if std::mem::replace(&mut is_pressed[side.index()], true) {
            continue;
        }
        for &index in &occurrences.uses[side.var().index()] {
            let is_source = match occurrences.constraint(index) {
                Constraint::Linear(linear) if linear.relation == Relation::Equal => {
                    occurrences.owner(index) == Some(side.var())
                }
                Constraint::Linear(linear) => linear.terms.len() <= 4 || stack.is_empty(),
                Constraint::Maximum { result, .. } => result.var == side,
                _ => true,
            };
            let rows = if is_source {
                occurrences.rows(index)
            } else {
                Default::default()
            };
            for row in rows.iter().filter(|row| row.condition == Literal::TRUE) {
                let sides = row
                    .terms
                    .iter()
                    .map(|term| SignedVar::of_term(term.0, term.1));
                if sides.clone().any(|other| other == -side) {
                    stack.extend(sides.filter(|&other| other != -side));
                }
            }
        }
    }
    is_pressed
}
