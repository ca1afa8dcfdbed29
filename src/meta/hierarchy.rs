//! `goal_hierarchy`: each goal is optimised in turn, among the optima of those before it.

use super::rounds::{Plan, Rounds, at_most, value_of};
use crate::flatzinc::{Decimal, Document, minimized};
use crate::model::{Goal, Model, Origin, Status, Value, View};
use crate::solve::Error;

pub fn run(document: &Document, mut model: Model, rounds: &mut Rounds) -> Result<Status, Error> {
    let goals: Vec<_> = document
        .hierarchy
        .iter()
        .chain(&document.objective)
        .collect();
    let views: Vec<View> = goals.iter().map(|&&goal| minimized(goal)).collect();
    let costs = |values: &[Value]| Vec::from_iter(views.iter().map(|&view| value_of(view, values)));
    for (level, &view) in views.iter().enumerate() {
        let is_objective = level == document.hierarchy.len();
        model.goal = Goal::Minimize(view);
        rounds.resume(&mut model);
        let plan = Plan {
            conflicts: u64::MAX,
            ends_at_a_solution: false,
            tells_bounds: is_objective,
            is_news: &|values, incumbent| incumbent.is_none_or(|best| costs(values) < costs(best)),
        };
        let status = rounds.run(model.clone(), plan)?.0;
        let best = match (status, &rounds.incumbent) {
            (Status::Exhausted, Some(best)) if !rounds.is_over() => best,
            (Status::Exhausted, Some(_)) if level + 1 < views.len() => return Ok(Status::Stopped),
            (Status::Infimum(_), _) if !is_objective => {
                log::warn!(
                    "goal {} has no optimum, only a limit, so the search ends with it",
                    level + 1
                );
                return Ok(Status::Stopped);
            }
            (status, _) => return Ok(status),
        };
        if let Some(value) = document.value(goals[level].atom, best) {
            log::info!(
                "goal {} of {} is optimal at {}",
                level + 1,
                goals.len(),
                Decimal(&value)
            );
        }
        let kept = at_most(&model, view, &best[view.var.var().index()], false);
        model.post(kept, Origin::Derived);
    }
    Ok(Status::Exhausted)
}
