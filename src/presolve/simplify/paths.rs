//! Bounds from shortest paths over the unconditional differences, and the refutation of negative cycles.

use super::Store;
use crate::digraph::Digraph;
use crate::model::{Abort, Budget, Constraint, INFINITY, Origin, Var, View};
use crate::presolve::halt::Halt;
use crate::presolve::parts::as_precedence;
use crate::tuning::SCANS_PER_EDGE;

/// No path of edges this short adds up to anything near `INFINITY`.
const LONGEST_EDGE: i128 = 1 << 90;

pub fn propagate(store: &mut Store<'_>, constraints: &[(Constraint, Origin)]) -> Result<(), Halt> {
    let (mut ends, mut weights) = (Vec::new(), Vec::new());
    for (constraint, _) in constraints {
        if let Some(difference) = as_precedence(constraint)
            && difference.bound.abs() <= LONGEST_EDGE
        {
            ends.push([difference.y, difference.x]);
            weights.push(difference.bound);
        }
    }
    if ends.is_empty() {
        return Ok(());
    }
    let count = store.model.variables.len();
    // Lower bounds are the upper bounds of the negated variables, along the reversed edges.
    for (from, side) in [(0, Var::positive as fn(Var) -> _), (1, Var::negative)] {
        let edges = ends
            .iter()
            .map(|ends| (ends[from].index(), ends[1 - from].index()));
        let graph = Digraph::numbered(count, edges);
        let view = |index| View::from(side(Var::new(index)));
        let mut labels: Vec<i128> = (0..count)
            .map(|index| store.model.upper(view(index)))
            .collect();
        let steps = 1_000_000 + SCANS_PER_EDGE * (weights.len() + count);
        match graph.lower_along(&weights, &mut labels, &mut Budget::new(store.stop, steps)) {
            Ok(Err(_)) => return Err(Halt::Infeasible),
            Err(Abort::Stopped) => return Err(Halt::Stopped),
            Ok(Ok(())) | Err(Abort::Limit(_)) => {}
        }
        for (index, &label) in labels.iter().enumerate() {
            if label < store.model.upper(view(index)).min(INFINITY / 2) {
                store.infer(view(index), label)?;
            }
        }
    }
    Ok(())
}
