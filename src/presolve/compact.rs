//! Drops the variables that nothing mentions any more, and numbers the rest without gaps.

use super::parts::{for_each_mention, sign};
use super::postsolve::{Fate, Step};
use super::{Presolved, Source};
use crate::model::{Goal, Part, SignedVar, Sort, Var};

pub fn run(presolved: &mut Presolved) {
    let mut kept = presolved.pinned();
    let Presolved {
        model,
        sources,
        postsolve,
        ..
    } = presolved;
    sources.resize(model.variables.len(), Source::FRESH);
    kept[Var::ZERO.index()] = true;
    for (view, _) in &model.strategy.warm_start {
        kept[view.var.var().index()] = true;
    }
    for (constraint, _) in &model.constraints {
        for_each_mention(constraint, |mention| kept[mention.var().index()] = true);
    }
    if !kept.contains(&false) {
        return;
    }

    let mut fates = Vec::with_capacity(kept.len());
    let mut count = 0;
    for (index, &keep) in kept.iter().enumerate() {
        let variable = model.variables[index];
        fates.push(if keep {
            model.variables[count] = variable;
            sources[count] = sources[index];
            count += 1;
            Fate::Moved(Var::new(count - 1))
        } else if variable.sort == Sort::Integer {
            Fate::Integer(0.clamp(variable.lower, variable.upper))
        } else {
            Fate::Rational
        });
    }
    model.variables.truncate(count);
    sources.truncate(count);

    let rename = |var: &mut Var| match fates[var.index()] {
        Fate::Moved(moved) => {
            *var = moved;
            true
        }
        _ => false,
    };
    let rename_signed = |side: &mut SignedVar| {
        let mut var = side.var();
        let is_kept = rename(&mut var);
        *side = SignedVar::of_term(sign(*side), var);
        is_kept
    };
    for (constraint, _) in &mut model.constraints {
        constraint.for_each_part(|part| {
            match part {
                Part::Literal(literal) => rename_signed(&mut literal.var),
                Part::View(view) => rename_signed(&mut view.var),
                Part::Var(var) => rename(var),
            };
        });
    }
    model.constraints.shrink_to_fit();
    model.outputs.retain_mut(rename);
    if let Goal::Minimize(objective) = &mut model.goal {
        rename_signed(&mut objective.var);
    }
    for phase in &mut model.strategy.phases {
        phase.views.retain_mut(|view| rename_signed(&mut view.var));
    }
    model
        .strategy
        .phases
        .retain(|phase| !phase.views.is_empty());
    model
        .strategy
        .warm_start
        .retain_mut(|(view, _)| rename_signed(&mut view.var));
    postsolve.push(Step::Renumber(fates));
}
