//! Floats against Fourier-Motzkin elimination in exact arithmetic, under every assignment of the integers.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use num_traits::{Signed, Zero};

use super::{clause, run};
use crate::model::{
    Constraint, Goal, Inequality, Literal, Model, Origin, Rational, Sort, Status, Value, Var,
    Variable, View,
};
use crate::search::Settings;

pub fn row(condition: Literal, terms: &[(i128, Var)], bound: Rational, strict: bool) -> Constraint {
    let terms = terms
        .iter()
        .map(|&(coefficient, var)| (fraction(coefficient, 1), var))
        .collect();
    Constraint::Inequality(Box::new(Inequality {
        condition,
        terms,
        bound,
        strict,
    }))
}

fn fraction(numerator: i128, denominator: i128) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// Posts `condition -> sum <= bound`, and its mirror image if `mirror` gives that a condition.
fn post(
    model: &mut Model,
    condition: Literal,
    terms: &[(i128, Var)],
    bound: Rational,
    strict: bool,
    mirror: Option<Literal>,
) {
    if let Some(other) = mirror {
        let negated: Vec<_> = terms
            .iter()
            .map(|&(coefficient, var)| (-coefficient, var))
            .collect();
        model.post(
            row(other, &negated, -&bound, other != condition && !strict),
            Origin::Derived,
        );
    }
    model.post(row(condition, terms, bound, strict), Origin::Derived);
}

fn equate(model: &mut Model, condition: Literal, terms: &[(i128, Var)], value: Rational) {
    post(model, condition, terms, value, false, Some(condition));
}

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
fn oracle(model: &Model, objective: View) -> Option<(Option<Rational>, bool)> {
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

fn assert_satisfies(model: &Model, values: &[Value]) {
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

/// Three floats under clauses of differences, sometimes with an integer, a sum, or a sum as objective.
fn random_model(rng: &mut Rng) -> (Model, View) {
    let mut model = Model::default();
    let denominator = [1, 3, 10, 10i128.pow(15)][rng.usize(..4)];
    let number = |rng: &mut Rng| {
        fraction(rng.i128(-3..4), 1)
            + fraction(
                rng.i128(..) % denominator * i128::from(rng.bool()),
                denominator,
            )
    };
    // On the finest grid, the engine takes too long over anything but differences.
    let (has_total, has_sums) = [(true, false), (false, true), (false, false)][if denominator > 10 {
        2
    } else {
        rng.usize(..4) % 3
    }];
    let mut floats = [(); 3].map(|()| model.add_variable(Variable::RATIONAL));
    for sign in [1, -1] {
        for &var in floats.iter().filter(|_| rng.u8(..4) > 0) {
            post(
                &mut model,
                Literal::TRUE,
                &[(sign, var)],
                fraction(5, 1),
                false,
                None,
            );
        }
    }
    if rng.u8(..5) == 0 {
        let integer = model.add_variable(Variable::integer(-1, 1));
        equate(
            &mut model,
            Literal::TRUE,
            &[(1, floats[0]), (-1, integer)],
            number(rng),
        );
    }
    for _ in 0..rng.usize(1..4) {
        let atoms: Vec<Literal> = (0..rng.usize(1..3)).map(|_| model.add_boolean()).collect();
        for &atom in &atoms {
            rng.shuffle(&mut floats);
            let terms = [
                (2, floats[0]),
                (if has_sums && rng.u8(..8) == 0 { 2 } else { -2 }, floats[1]),
            ];
            let terms = &terms[usize::from(rng.u8(..4) == 0)..];
            match rng.u8(..6) {
                0 => equate(&mut model, atom, terms, number(rng)),
                _ => post(
                    &mut model,
                    atom,
                    terms,
                    number(rng),
                    rng.u8(..3) == 0,
                    Some(!atom),
                ),
            }
        }
        clause(&mut model, &atoms);
    }
    let mut objective = floats[0];
    // The engine has no linear relaxation, so weights that pull against each other take it too long.
    if has_total {
        objective = model.add_variable(Variable::RATIONAL);
        let terms: Vec<_> = floats
            .iter()
            .map(|&var| (rng.i128(0..4), var))
            .chain([(2, objective)])
            .collect();
        equate(&mut model, Literal::TRUE, &terms, number(rng));
        if rng.bool() {
            post(
                &mut model,
                Literal::TRUE,
                &[([1, -1][rng.usize(..2)], objective)],
                number(rng),
                rng.u8(..4) == 0,
                None,
            );
        }
    }
    (
        model,
        if rng.bool() {
            objective.into()
        } else {
            -View::from(objective)
        },
    )
}

#[test]
fn optima_infima_and_unboundedness_are_exact() {
    let mut seen = HashSet::new();
    for seed in 0..600 {
        let (mut model, objective) = random_model(&mut Rng::with_seed(seed));
        model.goal = Goal::Minimize(objective);
        let (status, record) = run(&model, Settings::default(), usize::MAX)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        record
            .solutions
            .iter()
            .for_each(|values| assert_satisfies(&model, values));
        let sign = fraction(if objective.var.is_negated() { -1 } else { 1 }, 1);
        let costs: Vec<_> = record
            .solutions
            .iter()
            .map(|values| values[objective.var.var().index()].to_rational() * &sign)
            .collect();
        assert!(costs.is_sorted_by(|a, b| a > b), "seed {seed}");
        let found = match &status {
            Status::Exhausted => costs.last().map(|cost| (Some(cost.clone()), false)),
            Status::Infimum(value) => Some((Some(value.clone()), true)),
            Status::Unbounded => Some((None, true)),
            Status::Stopped => panic!("seed {seed} stopped"),
        };
        assert_eq!(found, oracle(&model, objective), "seed {seed}");
        assert!(
            found
                .as_ref()
                .is_none_or(|found| record.lower.map(|lower| lower.to_rational()) <= found.0),
            "seed {seed}"
        );
        seen.insert(found.map(|(value, is_open)| (value.is_some(), is_open)));
    }
    assert_eq!(seen.len(), 4);
}

#[test]
fn each_certificate_gives_one_solution() {
    let mut model = Model::default();
    let [x, y, hidden] = [(); 3].map(|()| model.add_variable(Variable::RATIONAL));
    model.outputs = vec![x, y];
    for (a, b) in [(x, y), (hidden, Var::ZERO)] {
        let sides = [model.add_boolean(), model.add_boolean()];
        post(
            &mut model,
            sides[0],
            &[(1, a), (-1, b)],
            Rational::zero(),
            true,
            Some(!sides[0]),
        );
        post(
            &mut model,
            sides[1],
            &[(1, b), (-1, a)],
            Rational::zero(),
            true,
            Some(!sides[1]),
        );
        clause(&mut model, &sides);
    }
    let (status, record) = run(&model, Settings::default(), usize::MAX).unwrap();
    record
        .solutions
        .iter()
        .for_each(|values| assert_satisfies(&model, values));
    let printed: HashSet<&[Value]> = record
        .solutions
        .iter()
        .map(|values| &values[1..3])
        .collect();
    let orders: HashSet<bool> = printed
        .iter()
        .map(|pair| pair[0].to_rational() < pair[1].to_rational())
        .collect();
    assert_eq!(
        (status, printed.len(), orders.len()),
        (Status::Exhausted, record.solutions.len(), 2)
    );
    assert!(printed.len() <= 4);
}

#[test]
fn a_chosen_duration_and_an_absolute_difference_are_exact() {
    let mut model = Model::default();
    let [x, y, duration, distance] = [(); 4].map(|()| model.add_variable(Variable::RATIONAL));
    let [is_short, is_ahead] = [(); 2].map(|()| model.add_boolean());
    equate(&mut model, is_short, &[(1, duration)], fraction(1, 3));
    equate(&mut model, !is_short, &[(1, duration)], fraction(5, 7));
    for var in [x, y] {
        post(
            &mut model,
            Literal::TRUE,
            &[(1, var)],
            fraction(9, 1),
            false,
            None,
        );
        post(
            &mut model,
            Literal::TRUE,
            &[(-1, var)],
            fraction(0, 1),
            false,
            None,
        );
    }
    post(
        &mut model,
        Literal::TRUE,
        &[(1, x), (1, duration), (-1, y)],
        Rational::zero(),
        false,
        None,
    );
    for (sign, condition) in [(1, is_ahead), (-1, !is_ahead)] {
        post(
            &mut model,
            Literal::TRUE,
            &[(sign, x), (-sign, y), (-1, distance)],
            Rational::zero(),
            false,
            None,
        );
        post(
            &mut model,
            condition,
            &[(-sign, x), (sign, y), (1, distance)],
            Rational::zero(),
            false,
            None,
        );
    }
    model.goal = Goal::Minimize(distance.into());
    let (status, record) = run(&model, Settings::default(), usize::MAX).unwrap();
    let best = record.solutions.last().unwrap();
    assert_satisfies(&model, best);
    assert_eq!(
        (status, best[distance.index()].to_rational()),
        (Status::Exhausted, fraction(1, 3))
    );
}

#[test]
fn the_objective_may_be_one_end_of_an_absolute_difference() {
    let mut model = Model::default();
    let [x, y, gap, distance] = [(); 4].map(|()| model.add_variable(Variable::RATIONAL));
    let is_ahead = model.add_boolean();
    equate(
        &mut model,
        Literal::TRUE,
        &[(1, x), (-1, y), (-1, gap)],
        Rational::zero(),
    );
    for (sign, condition) in [(1, is_ahead), (-1, !is_ahead)] {
        post(
            &mut model,
            Literal::TRUE,
            &[(sign, gap), (-1, distance)],
            Rational::zero(),
            false,
            None,
        );
        post(
            &mut model,
            condition,
            &[(-sign, gap), (1, distance)],
            Rational::zero(),
            false,
            None,
        );
    }
    for (sign, var, bound) in [
        (-1, x, 0),
        (1, x, 9),
        (-1, y, -1),
        (1, y, 2),
        (-1, distance, -3),
    ] {
        post(
            &mut model,
            Literal::TRUE,
            &[(sign, var)],
            fraction(bound, 1),
            false,
            None,
        );
    }
    model.goal = Goal::Minimize(x.into());
    let (status, record) = run(&model, Settings::default(), usize::MAX).unwrap();
    let best = record.solutions.last().unwrap();
    assert_satisfies(&model, best);
    assert_eq!(
        (status, best[x.index()].to_rational()),
        (Status::Exhausted, fraction(4, 1))
    );
}

#[test]
fn a_row_outside_the_languages_is_refused_with_its_origin() {
    let mut model = Model::default();
    let terms = [1, 2, 3].map(|coefficient| (coefficient, model.add_variable(Variable::RATIONAL)));
    model.post(
        row(Literal::TRUE, &terms, fraction(1, 1), false),
        Origin::Constraint(4),
    );
    assert_eq!(
        run(&model, Settings::default(), 1)
            .err()
            .map(|error| error.origin),
        Some(Origin::Constraint(4))
    );
}
