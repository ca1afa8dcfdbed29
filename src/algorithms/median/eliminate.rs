//! Elimination (Figure 9): confines one variable to a strip without breakpoints, where each of its bends
//! is one inequality, and removes it by Fourier and Motzkin's method.
//!
//! A strip of width zero adds no inequalities at all, so a few single values are tried first.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::bend::{Bend, Ramp, Side};
use super::propagate::{Failure, System};
use crate::exact::{Limit, Number, fraction};
use crate::model::Budget;
use crate::tuning::INNER_GUESSES;

/// Solves a system, trying at most `guesses` single values for each point before its strip is sought.
pub fn solve(
    mut system: System,
    guesses: usize,
    budget: &mut Budget,
) -> Result<Vec<Limit>, Failure> {
    let points = system.is_eliminated.len();
    let mut retained = Vec::new();
    for point in 1..points {
        if !fix(&mut system, 2 * point, guesses, budget)? {
            retained.push((point, eliminate(&mut system, 2 * point, budget)?));
        }
        system.is_eliminated[point] = true;
    }
    let mut values: Vec<_> = (0..points)
        .map(|point| system.upper(2 * point).cloned().unwrap_or_default())
        .collect();
    for (point, inequalities) in retained.into_iter().rev() {
        let mut upper = [0, 1].map(|sign| system.upper(2 * point + sign).cloned());
        for back in inequalities.iter().map(Bend::mirrored) {
            let value = &values[back.from / 2];
            let limit = back.image(&if back.from & 1 == 1 {
                -value
            } else {
                value.clone()
            });
            upper[back.to & 1] = upper[back.to & 1].take().into_iter().chain(limit).min();
        }
        let [upper, opposite] = upper;
        values[point] = between(opposite.map(|limit| -&limit).as_ref(), upper.as_ref());
    }
    Ok(values)
}

/// A value with a short fraction, well inside bounds that differ.
fn between(lower: Option<&Limit>, upper: Option<&Limit>) -> Limit {
    let above = |limit: &Limit| Number::from(limit.real.floor() + 1).max(Number::ZERO);
    match (lower, upper) {
        (None, None) => Limit::default(),
        (Some(lower), None) => above(lower).into(),
        (None, Some(upper)) => (-above(&-upper)).into(),
        (Some(lower), Some(upper)) if lower.real == upper.real => {
            &(lower.clone() + upper) * &fraction(1, 2)
        }
        (Some(lower), Some(upper)) => {
            let margin = (&upper.real - &lower.real) / Number::from(4);
            Number::simplest_in(&lower.real + &margin, &upper.real - &margin).into()
        }
    }
}

fn is_fixed(system: &System, x: Side) -> bool {
    system
        .upper(x)
        .is_some_and(|upper| system.lower(x).as_ref() == Some(upper))
}

/// Looks for a single value. Each refusal moves a bound, and in the end that bound is the next guess.
fn fix(system: &mut System, x: Side, guesses: usize, budget: &mut Budget) -> Result<bool, Failure> {
    let mut side = x;
    for guess in 0..guesses {
        if is_fixed(system, x) {
            break;
        }
        let value = match system.lower(side) {
            Some(lower) if guess >= INNER_GUESSES => lower,
            lower => between(lower.as_ref(), system.upper(side)),
        };
        if system.assume(side, &value, budget)? && !system.assume(side ^ 1, &-&value, budget)? {
            side ^= 1;
        }
    }
    Ok(is_fixed(system, x))
}

/// Removes the variable of `x`, and returns the inequalities from which it later gets its value.
fn eliminate(system: &mut System, x: Side, budget: &mut Budget) -> Result<Vec<Bend>, Failure> {
    let bends: Vec<_> = system
        .bends_from(x)
        .chain(system.bends_from(x ^ 1))
        .collect();
    let mut breakpoints = breakpoints(&bends, budget)?;
    breakpoints.extend(system.upper(x).cloned().into_iter().chain(system.lower(x)));
    breakpoints.sort_unstable();
    breakpoints.dedup();

    let (mut reached, mut unreached) = (0, breakpoints.len());
    while reached < unreached {
        let middle = (reached + unreached) / 2;
        if system.assume(x ^ 1, &-&breakpoints[middle], budget)? {
            reached = middle + 1;
        } else {
            unreached = middle;
        }
    }
    let (lower, upper) = (
        reached.checked_sub(1).map(|index| &breakpoints[index]),
        breakpoints.get(reached),
    );
    // On the edge of a strip, a bend may have no weakest disjunct.
    if let Some(lower) = lower
        && system.assume(x, lower, budget)?
    {
        return Ok(Vec::new());
    }
    budget.count("eliminations");
    system.extend(upper.map(|upper| Bend::bound(x, upper.clone())), budget)?;
    let (mut consequences, inequalities) = strongest_at(&bends, &between(lower, upper))?;
    for first in &inequalities {
        budget.spend(64 * inequalities.len())?;
        consequences.extend(
            system
                .upper(first.from)
                .and_then(|end| first.image(end))
                .map(|limit| Bend::bound(first.to, limit)),
        );
        let opposed = inequalities
            .iter()
            .filter(|second| first.from == x && second.from == x ^ 1);
        for combination in opposed.filter_map(|second| first.mirrored().then(second)) {
            budget.count("combinations");
            consequences.push(combination);
        }
    }
    system.is_eliminated[x / 2] = true;
    system.extend(consequences, budget)?;
    Ok(inequalities)
}

/// Turns a value of a side into one of its variable, or back.
fn signed(side: Side, value: &Limit) -> Limit {
    if side & 1 == 1 { -value } else { value.clone() }
}

/// The values of a variable at which one of its bends changes its weakest disjunct, or two of its bends
/// on one neighbour cross.
fn breakpoints(bends: &[Rc<Bend>], budget: &mut Budget) -> Result<Vec<Limit>, Failure> {
    let mut found = Vec::new();
    for bend in bends {
        budget.spend(bends.len())?;
        found.extend(bend.gate.iter().map(|gate| signed(bend.from, gate)));
        let Some(ramp) = &bend.ramp else {
            found.extend(
                bend.floor
                    .iter()
                    .filter(|_| bend.to == bend.from)
                    .map(|floor| signed(bend.from, floor)),
            );
            continue;
        };
        for other in bends.iter().filter(|other| other.to == bend.to) {
            found.extend(
                other
                    .floor
                    .iter()
                    .map(|floor| signed(bend.from, &ramp.reaching(floor))),
            );
            let Some(Ramp { slope, offset }) = &other.ramp else {
                continue;
            };
            let closing = if other.from == bend.from {
                &ramp.slope - slope
            } else {
                &ramp.slope + slope
            };
            if !closing.is_zero() {
                found.push(signed(
                    bend.from,
                    &(&(offset - &ramp.offset) * &(Number::ONE / closing)),
                ));
            }
        }
    }
    Ok(found)
}

/// Reads each bend as its weakest disjunct at an inner value of the strip, and keeps the strongest for
/// each side of each neighbour. Returns those that are bounds, and those that are inequalities.
fn strongest_at(bends: &[Rc<Bend>], inner: &Limit) -> Result<(Vec<Bend>, Vec<Bend>), Failure> {
    let mut strongest: BTreeMap<Side, (Limit, &Bend)> = BTreeMap::new();
    for bend in bends {
        let value = signed(bend.from, inner);
        let Some(limit) = bend.image(&value).filter(|_| bend.fires(&value)) else {
            continue;
        };
        if bend.to == bend.from {
            if value > limit {
                return Err(Failure::Unsatisfiable);
            }
        } else if strongest
            .get(&bend.to)
            .is_none_or(|(other, _)| limit < *other)
        {
            strongest.insert(bend.to, (limit, bend));
        }
    }
    let (mut bounds, mut inequalities) = (Vec::new(), Vec::new());
    for (limit, bend) in strongest.into_values() {
        if bend.floor.as_ref() == Some(&limit) {
            bounds.push(Bend::bound(bend.to, limit));
        } else {
            inequalities.push(Bend {
                gate: None,
                floor: None,
                ..bend.clone()
            });
        }
    }
    Ok((bounds, inequalities))
}
