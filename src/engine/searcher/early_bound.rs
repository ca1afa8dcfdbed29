//! The relaxation's bound, ahead of an engine that is slow to load and to propagate.
//!
//! It has a small engine of its own, with the binary clauses, edges and sums. Most bounds that a
//! literal implies follow from those.

use super::growth::load;
use crate::engine::Problem;
use crate::engine::core::Word;
use crate::engine::relaxation::Relaxation;
use crate::model::Stop;
use crate::tuning::MOST_EARLY_COLUMNS;

/// A lower bound on the objective, from about so many ticks.
pub fn early_bound(problem: &Problem, ticks: u64, stop: &Stop) -> Option<i128> {
    let objective = problem.objective?;
    let magnitude = problem.encoding.magnitude().max(objective.offset.abs());
    (magnitude < i64::LIMIT).then_some(())?;
    let outline = problem.encoding.outline();
    let (mut engine, loaded) = load::<i64>(&outline, problem.settings, &Default::default(), stop);
    loaded.ok()?;
    let deadline = engine.domains.ticks + ticks;
    let mut relaxation = Relaxation::new(problem, &mut engine.domains);
    (relaxation.columns() <= MOST_EARLY_COLUMNS).then_some(())?;
    while engine.is_at_rest() && engine.domains.ticks < deadline {
        relaxation.propagate(&mut engine).ok()?;
        engine.propagate().ok()?;
        if !relaxation.was_cut_short {
            break;
        }
    }
    Some(engine.domains.min(objective.into()).wide())
}
