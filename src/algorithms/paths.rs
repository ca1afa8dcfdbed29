//! Shortest paths, for conjunctions of differences (Dechter, Meiri and Pearl's simple temporal problem).

use super::grid::{Instance, on_grid};
use super::objective::{Objective, Optimum};
use crate::algorithms::{Decision, WIDE_CONSTANTS};
use crate::digraph::Digraph;
use crate::exact::fraction;
use crate::formula::{ENDLESS, Formula};
use crate::model::{Abort, Budget};

/// A solution in which each variable that has a least value takes it.
pub struct Earliest {
    pub values: Vec<i128>,
    /// Whether each variable can fall without limit.
    pub unbounded: Vec<bool>,
}

/// Solves `x - y <= c` for each `(x, y, c)`, within `(lower, upper)` bounds that may be [`ENDLESS`].
pub fn earliest(
    bounds: &[(i128, i128)],
    differences: impl Iterator<Item = (usize, usize, i128)> + Clone,
    budget: &mut Budget,
) -> Result<Option<Earliest>, Abort> {
    // The least x is the greatest -x, and -y <= -x + c.
    let mut values: Vec<_> = bounds.iter().map(|(lower, _)| -lower).collect();
    if !settle(differences.clone(), &mut values, budget)? {
        return Ok(None);
    }
    let unbounded: Vec<_> = values.iter().map(|&value| value > ENDLESS / 2).collect();
    for (value, &(_, upper)) in values.iter_mut().zip(bounds) {
        *value = if *value > ENDLESS / 2 {
            upper.min(0)
        } else {
            -*value
        };
        if *value > upper {
            return Ok(None);
        }
    }
    if unbounded.contains(&true) {
        let rest = differences
            .filter(|&(x, ..)| unbounded[x])
            .map(|(x, y, bound)| (y, x, bound));
        if !settle(rest, &mut values, budget)? {
            return Ok(None);
        }
    }
    Ok(Some(Earliest { values, unbounded }))
}

/// Decides a formula whose clauses are single ranges.
pub fn decide(formula: &Formula, budget: &mut Budget) -> Decision {
    let found = extreme(formula, 1, budget)?;
    Ok(found.map(|(found, parts)| {
        found
            .values
            .iter()
            .map(|&value| fraction(value, parts * formula.scale))
            .collect()
    }))
}

/// Minimises over a satisfiable formula whose clauses are single ranges.
pub fn minimise(
    formula: &Formula,
    objective: Objective,
    budget: &mut Budget,
) -> Result<Option<Optimum>, Abort> {
    let (found, parts) =
        extreme(formula, objective.sign, budget)?.expect("the formula has a solution");
    let least = found.values[objective.point];
    // A path has fewer strict steps than there are parts, so the remainder counts them.
    Ok((!found.unbounded[objective.point]).then(|| Optimum {
        value: fraction(least.div_euclid(parts), formula.scale),
        is_attained: least % parts == 0,
        is_global: false,
        solution: found
            .values
            .iter()
            .map(|value| fraction(objective.sign * value, parts * formula.scale))
            .collect(),
    }))
}

/// The earliest grid values of `sign * point`, and the grid's parts.
fn extreme(
    formula: &Formula,
    sign: i128,
    budget: &mut Budget,
) -> Result<Option<(Earliest, i128)>, Abort> {
    let instance = Instance::new(formula)?;
    let parts = instance.parts();
    let mut bounds = vec![(-ENDLESS, ENDLESS); instance.points];
    bounds[0] = (0, 0);
    let mut differences = Vec::new();
    for clause in &instance.clauses {
        let [atom] = clause.as_slice() else {
            return Ok(None);
        };
        let (lower, upper) = on_grid(&atom.cells, parts).hull();
        let (lower, upper) = if sign > 0 {
            (lower, upper)
        } else {
            (-upper, -lower)
        };
        if atom.y == 0 {
            bounds[atom.x] = (bounds[atom.x].0.max(lower), bounds[atom.x].1.min(upper));
        } else {
            let sides = [(atom.x, atom.y, upper), (atom.y, atom.x, -lower)];
            differences.extend(sides.into_iter().filter(|side| side.2 != ENDLESS));
        }
    }
    Ok(earliest(&bounds, differences.iter().copied(), budget)?.map(|found| (found, parts)))
}

/// Lowers the values until `head <= tail + weight` for each `(tail, head, weight)`, and says whether
/// that is possible.
fn settle(
    edges: impl Iterator<Item = (usize, usize, i128)> + Clone,
    values: &mut [i128],
    budget: &mut Budget,
) -> Result<bool, Abort> {
    let weights: Vec<i128> = edges.clone().map(|edge| edge.2).collect();
    // Between two searches for a cycle, a value falls by fewer than 3n weights.
    let heaviest = weights.iter().map(|weight| weight.abs()).max().unwrap_or(0);
    if heaviest > (1 << 121) / (values.len() as i128 + 1) {
        return Err(WIDE_CONSTANTS);
    }
    let graph = Digraph::numbered(values.len(), edges.map(|(tail, head, _)| (tail, head)));
    Ok(graph.lower_along(&weights, values, budget)?.is_ok())
}
