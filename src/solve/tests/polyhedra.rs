//! The oracle for floats: Fourier-Motzkin elimination, under every assignment of the integers.

use std::collections::BTreeSet;

use num_traits::{Signed, Zero};

use super::floats::fraction;
use crate::model::{Constraint, Model, Rational, Sort, Value, View};

/// `coefficients . floats <= bound`, or `<`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct HalfSpace {
    coefficients: Vec<Rational>,
    bound: Rational,
    strict: bool,
}

fn eliminate(spaces: BTreeSet<HalfSpace>, index: usize) -> BTreeSet<HalfSpace> {
    let (mut kept, on_it): (BTreeSet<_>, BTreeSet<_>) = spaces
        .into_iter()
        .partition(|space| space.coefficients[index].is_zero());
    for a in on_it
        .iter()
        .filter(|space| space.coefficients[index].is_positive())
    {
        for b in on_it
            .iter()
            .filter(|space| space.coefficients[index].is_negative())
        {
            let factor = -&a.coefficients[index] / &b.coefficients[index];
            let coefficients = a
                .coefficients
                .iter()
                .zip(&b.coefficients)
                .map(|(x, y)| x + y * &factor)
                .collect();
            kept.insert(HalfSpace {
                coefficients,
                bound: &a.bound + &b.bound * factor,
                strict: a.strict || b.strict,
            });
        }
    }
    kept
}

/// The rows that are on, with the integers fixed, or `None` if a clause is false.
fn cell(model: &Model, integers: &[i128]) -> Option<BTreeSet<HalfSpace>> {
    let mut spaces = BTreeSet::new();
    for (constraint, _) in &model.constraints {
        match constraint {
            Constraint::Clause(literals)
                if !literals.iter().any(|literal| literal.holds(integers)) =>
            {
                return None;
            }
            Constraint::Inequality(row) if row.condition.holds(integers) => {
                let mut space = HalfSpace {
                    coefficients: vec![Rational::zero(); integers.len()],
                    bound: row.bound.clone(),
                    strict: row.strict,
                };
                for (coefficient, var) in &row.terms {
                    match model.variable(*var).sort {
                        Sort::Rational => space.coefficients[var.index()] += coefficient,
                        Sort::Integer => {
                            space.bound -= coefficient * fraction(integers[var.index()], 1)
                        }
                    }
                }
                spaces.insert(space);
            }
            _ => {}
        }
    }
    Some(spaces)
}

/// The infimum of a float, `None` for minus infinity, and whether no solution attains it. `None` if infeasible.
pub fn oracle(model: &Model, objective: View) -> Option<(Option<Rational>, bool)> {
    let mut assignments = vec![Vec::new()];
    for variable in &model.variables {
        let values = if variable.sort == Sort::Integer {
            variable.lower..=variable.upper
        } else {
            0..=0
        };
        assignments = values
            .flat_map(|value| {
                assignments
                    .iter()
                    .map(move |earlier| [&earlier[..], &[value]].concat())
            })
            .collect();
    }
    let last = objective.var.var().index();
    let infimum = |spaces| {
        let spaces = (0..model.variables.len())
            .rev()
            .filter(|&index| index != last)
            .fold(spaces, eliminate);
        let floors = spaces.iter().filter_map(|space| {
            let coefficient = &space.coefficients[last];
            let is_floor =
                !coefficient.is_zero() && coefficient.is_negative() != objective.var.is_negated();
            is_floor.then(|| (Some(-&space.bound / coefficient.abs()), space.strict))
        });
        let infimum = floors.max().unwrap_or((None, true));
        let holds =
            |space: &HalfSpace| space.bound.is_positive() || space.bound.is_zero() && !space.strict;
        eliminate(spaces, last).iter().all(holds).then_some(infimum)
    };
    assignments
        .iter()
        .filter_map(|integers| infimum(cell(model, integers)?))
        .min()
}

pub fn assert_satisfies(model: &Model, values: &[Value]) {
    let integers: Vec<i128> = values
        .iter()
        .map(|value| {
            if let Value::Integer(value) = value {
                *value
            } else {
                0
            }
        })
        .collect();
    for (variable, value) in model.variables.iter().zip(values) {
        assert!(match value {
            Value::Integer(value) =>
                variable.sort == Sort::Integer && (variable.lower..=variable.upper).contains(value),
            Value::Rational(_) => variable.sort == Sort::Rational,
        });
    }
    for space in cell(model, &integers).unwrap() {
        let sum: Rational = space
            .coefficients
            .iter()
            .zip(values)
            .map(|(coefficient, value)| coefficient * value.to_rational())
            .sum();
        assert!(
            sum < space.bound || sum == space.bound && !space.strict,
            "{values:?} breaks {model:?}"
        );
    }
}
