//! Writes `a \/ x = 5` as two clauses on bounds, where nothing else asks whether a wide variable has
//! some value. The `else` of a cost then bounds it as the `then` does.

use super::Presolved;
use super::parts::is_boolean;
use super::postsolve::Step;
use crate::model::{Constraint, Literal, View};
use crate::tuning::NARROWEST_SLOW_DOMAIN;

/// Says whether the model changed. It then needs simplifying.
pub fn run(presolved: &mut Presolved) -> bool {
    let pinned = presolved.pinned();
    let Presolved {
        model, postsolve, ..
    } = presolved;
    let is_wide = |view: View| model.upper(view) - model.lower(view) >= NARROWEST_SLOW_DOMAIN;
    let equalities =
        model
            .constraints
            .iter()
            .enumerate()
            .filter_map(|(index, entry)| match &entry.0 {
                Constraint::IsZero { literal, view }
                    if is_wide(**view) && is_boolean(model, literal.var.var()) =>
                {
                    Some((index, *literal, **view))
                }
                _ => None,
            });
    let mut equalities = Vec::from_iter(equalities);
    if equalities.is_empty() {
        return false;
    }
    // A variable with several is a label, whose values are worth their literals.
    equalities.sort_unstable_by_key(|equality| equality.2.var.var());
    let (uses, count) = (model.uses(), model.constraints.len());
    for group in equalities.chunk_by(|a, b| a.2.var.var() == b.2.var.var()) {
        if let &[(own, literal, view)] = group
            && let [a, b] = uses[literal.var.var().index()]
            && let other = a as usize + b as usize - own
            && let (Constraint::Clause(clause), origin) = &model.constraints[other]
            && clause.len() == 2
            && let Some(place) = clause.iter().position(|&one| one == literal)
            && let condition = clause[1 - place]
            && !pinned[literal.var.var().index()]
        {
            let origin = *origin;
            postsolve.push(Step::Equate(literal, view));
            model.constraints[own] = (Constraint::Clause(vec![condition, view.at_most(0)]), origin);
            model.constraints[other].0 = Constraint::Clause(vec![Literal::TRUE]);
            model.post(
                Constraint::Clause(vec![condition, view.at_least(0)]),
                origin,
            );
        }
    }
    model.constraints.len() > count
}
