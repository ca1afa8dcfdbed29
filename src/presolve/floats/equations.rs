//! Substitutes the floats that an equation defines.
//!
//! MiniZinc names every subexpression: `end = start + 2.5`, `gap = x - y`, `int2float(i)`. With the
//! names gone, the rows that used them show as the differences that they are.

use num_traits::{One, Signed};
use rustc_hash::{FxHashMap, FxHashSet};

use super::row::{Bounds, floats, is_float, opposite, rational, rows};
use crate::model::{Constraint, Goal, Inequality, Literal, Model, Rational, Var, View};
use crate::presolve::Presolved;
use crate::presolve::halt::{Halt, poll};
use crate::presolve::parts::remove_marked;
use crate::presolve::postsolve::{Step, Terms};

/// A longer equation is a total, and no link of a chain.
const LONGEST_BALANCE: usize = 8;

/// A sum plus a constant.
type Sum = (Terms, Rational);

/// Expects normalised rows, and says whether the model changed.
pub fn substitute_equations(presolved: &mut Presolved) -> Result<bool, Halt> {
    let Presolved {
        model,
        postsolve,
        stop,
        ..
    } = presolved;
    let mut links = vec![0; model.variables.len()];
    for (_, row) in rows(model).filter(|(_, row)| floats(model, &row.terms).count() > 1) {
        row.terms.iter().for_each(|term| links[term.1.index()] += 1);
    }
    let partners = Partners::new(model);
    let mut definitions = Definitions::default();
    let (mut seen, mut weighted) = (FxHashSet::default(), FxHashSet::default());
    for (_, row) in rows(model).filter(|(_, row)| row.condition == Literal::TRUE && !row.strict) {
        poll(stop)?;
        if !seen.contains(&opposite(row)) {
            seen.insert(row);
            continue;
        }
        let (mut terms, constant) = definitions.expand(&row.terms, -&row.bound);
        // Along a chain of balances with losses, the factors would multiply to thousands of digits.
        let sizes = floats(model, &row.terms).map(|term| term.0.abs());
        if sizes.clone().count() > 2 && sizes.clone().min() != sizes.max() {
            if row.terms.iter().any(|term| weighted.contains(&term.1)) {
                continue;
            }
            weighted.extend(
                row.terms
                    .iter()
                    .map(|term| term.1)
                    .filter(|_| row.terms.len() <= LONGEST_BALANCE),
            );
        }
        if let Some(position) = pivot(model, &terms, &constant, &links, &partners) {
            let (coefficient, var) = terms.remove(position);
            let factor = -coefficient.recip();
            terms.iter_mut().for_each(|term| term.0 *= &factor);
            // The equation's own two rows go, and the pivot's others pass to the variables that stay.
            let inherited = links[var.index()].max(2) - 2;
            terms.iter().for_each(|term| {
                links[term.1.index()] =
                    (links[term.1.index()].max(2) - 2usize).saturating_add(inherited)
            });
            let sum = (terms, constant * factor);
            postsolve.push(Step::Define(var, Box::new(sum.clone())));
            definitions.0.insert(var, sum);
        }
    }
    if definitions.0.is_empty() {
        return Ok(false);
    }
    log::info!("{} floats substituted", definitions.0.len());

    // The rows of a used equation become `0 <= 0`, which the next sweep drops.
    for (constraint, _) in &mut model.constraints {
        poll(stop)?;
        if let Constraint::Inequality(row) = constraint
            && row
                .terms
                .iter()
                .any(|term| definitions.0.contains_key(&term.1))
        {
            let (terms, constant) = definitions.expand(&row.terms, -&row.bound);
            (row.terms, row.bound) = (terms, -constant);
        }
    }
    definitions.rewrite_outputs_and_annotations(model);
    // MiniZinc computes bounds for every name, and they would now be rows outside the languages.
    let bounds = Bounds::new(model);
    let objective = model.goal.objective().map(|view| view.var.var());
    let is_redundant = |row: &Inequality| {
        row.terms.len() > 1
            && row.terms.iter().all(|term| Some(term.1) != objective)
            && bounds.entail(row)
    };
    let redundant: Vec<bool> =
        model.constraints.iter().map(|(constraint, _)| matches!(constraint, Constraint::Inequality(row) if is_redundant(row))).collect();
    remove_marked(&mut model.constraints, &redundant);
    Ok(true)
}

/// The term to solve `terms + constant = 0` for, if any is worth it.
///
/// `links` counts, for each variable, the rows that tie it to another float.
fn pivot(
    model: &Model,
    terms: &Terms,
    constant: &Rational,
    links: &[usize],
    partners: &Partners,
) -> Option<usize> {
    let is_objective =
        |var: Var| matches!(model.goal, Goal::Minimize(objective) if objective.var.var() == var);
    let all: Vec<_> = floats(model, terms).collect();
    let is_difference = |pair: &[&(Rational, Var)]| matches!(pair, [a, b] if a.0 == -&b.0);
    let without = |var: Var| {
        all.iter()
            .copied()
            .filter(|term| term.1 != var)
            .collect::<Vec<_>>()
    };
    let is_unshared = |var: Var| links[var.index()] <= 2;
    let mut candidates = terms
        .iter()
        .enumerate()
        .filter(|(_, term)| is_float(model, term.1) && !is_objective(term.1));
    let chosen = if is_difference(&all) {
        // A task's start stays rather than its end.
        candidates.max_by_key(|(_, term)| ((constant * &term.0).is_negative(), term.1))
    } else if all
        .iter()
        .any(|term| is_objective(term.1) && (all.len() != 3 || is_unshared(term.1)))
    {
        // This is the objective's definition, which the grid takes as it is, unless it only names
        // a multiple of the objective, or the argument in `abs(objective - x)`.
        candidates.rfind(|(_, term)| match all.len() {
            2 => is_unshared(term.1),
            _ => is_difference(&without(term.1)) && partners.is_coupled(term.1),
        })
    } else if all.len() <= 3 {
        candidates
            .max_by_key(|(_, term)| (is_difference(&without(term.1)), is_unshared(term.1), term.1))
    } else {
        // A total that is only printed, or only part of one other sum.
        candidates
            .filter(|(_, term)| links[term.1.index()] <= 4)
            .max_by_key(|(_, term)| term.1)
    };
    chosen.map(|(position, _)| position)
}

/// For each float in rows on two floats, the other float, if it is always the same.
struct Partners(FxHashMap<Var, Option<Var>>);

impl Partners {
    fn new(model: &Model) -> Self {
        let mut partners = FxHashMap::default();
        for (_, row) in rows(model) {
            if let [a, b] = floats(model, &row.terms).collect::<Vec<_>>()[..] {
                for (var, other) in [(a.1, b.1), (b.1, a.1)] {
                    partners
                        .entry(var)
                        .or_insert(Some(other))
                        .take_if(|known| *known != other);
                }
            }
        }
        Self(partners)
    }

    /// Whether a float and its partner have only each other.
    fn is_coupled(&self, var: Var) -> bool {
        let partner = |var: Var| self.0.get(&var).copied().flatten();
        partner(var).and_then(partner) == Some(var)
    }
}

/// Each substituted float, in terms of variables that were still there at the time.
#[derive(Default)]
struct Definitions(FxHashMap<Var, Sum>);

impl Definitions {
    /// The same sum without substituted variables.
    fn expand(&mut self, terms: &[(Rational, Var)], constant: Rational) -> Sum {
        // Bringing the definitions up to date, deepest first, keeps long chains linear.
        let mut pending: Vec<Var> = terms
            .iter()
            .map(|term| term.1)
            .filter(|var| self.0.contains_key(var))
            .collect();
        while let Some(&var) = pending.last() {
            let (inner, constant) = &self.0[&var];
            let is_stale = |sum: &Sum| sum.0.iter().any(|term| self.0.contains_key(&term.1));
            let count = pending.len();
            pending.extend(
                inner
                    .iter()
                    .map(|term| term.1)
                    .filter(|var| self.0.get(var).is_some_and(is_stale)),
            );
            if pending.len() == count {
                pending.pop();
                self.0.insert(var, self.apply(inner, constant.clone()));
            }
        }
        self.apply(terms, constant)
    }

    fn apply(&self, terms: &[(Rational, Var)], mut constant: Rational) -> Sum {
        let mut result = Vec::with_capacity(terms.len());
        for (coefficient, var) in terms {
            if let Some((inner, offset)) = self.0.get(var) {
                result.extend(
                    inner
                        .iter()
                        .map(|(factor, var)| (factor * coefficient, *var)),
                );
                constant += offset * coefficient;
            } else {
                result.push((coefficient.clone(), *var));
            }
        }
        Inequality::merge(&mut result);
        (result, constant)
    }

    fn rewrite_outputs_and_annotations(&mut self, model: &mut Model) {
        let mut expand = |view: View| {
            let coefficient = if view.var.is_negated() {
                -Rational::one()
            } else {
                Rational::one()
            };
            self.expand(&[(coefficient, view.var.var())], rational(view.offset))
        };
        model.outputs = model
            .outputs
            .iter()
            .flat_map(|&var| expand(var.into()).0)
            .map(|term| term.1)
            .collect();
        for view in model
            .strategy
            .phases
            .iter_mut()
            .flat_map(|phase| &mut phase.views)
        {
            if model.variables[view.var.var().index()].sort == crate::model::Sort::Rational {
                *view = match &expand(*view).0[..] {
                    [(coefficient, var)] if coefficient.is_negative() => var.negative().into(),
                    [(_, var)] => (*var).into(),
                    _ => View::constant(0),
                };
            }
        }
        model.strategy.warm_start.retain_mut(|(view, value)| {
            let (terms, constant) = expand(*view);
            let [(coefficient, var)] = &terms[..] else {
                return false;
            };
            (*view, *value) = ((*var).into(), (&*value - constant) / coefficient);
            true
        });
    }
}
