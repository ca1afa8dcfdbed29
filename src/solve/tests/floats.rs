//! Floats that fit a grid, against Fourier-Motzkin elimination.

use std::collections::HashSet;

use fastrand::Rng;
use num_traits::Zero;

use super::polyhedra::{assert_satisfies, oracle};
use super::{clause, run, run_by};
use crate::algorithms::Algorithm;
use crate::engine::Settings;
use crate::model::{
    Constraint, Goal, Inequality, Literal, Model, Origin, Rational, Status, Value, Var, Variable,
    View,
};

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

pub fn fraction(numerator: i128, denominator: i128) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// Posts `condition -> sum <= bound`, and its mirror image if `mirror` gives that a condition.
pub fn post(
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

pub fn equate(model: &mut Model, condition: Literal, terms: &[(i128, Var)], value: Rational) {
    post(model, condition, terms, value, false, Some(condition));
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

/// Compares algorithms with the oracle, and says whether there is an infimum and whether it is missed.
pub fn assert_exact(
    mut model: Model,
    objective: View,
    algorithms: &[Algorithm],
    seed: u64,
) -> Option<(bool, bool)> {
    model.goal = Goal::Minimize(objective);
    let expected = oracle(&model, objective);
    for &algorithm in algorithms {
        let (summary, record) = run_by(algorithm, &model, Settings::default(), usize::MAX)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        record
            .solutions
            .iter()
            .for_each(|values| assert_satisfies(&model, values));
        let costs: Vec<_> = record
            .solutions
            .iter()
            .map(|values| objective.rational_value(values))
            .collect();
        assert!(costs.is_sorted_by(|a, b| a > b), "seed {seed}");
        let found = match summary.status {
            Status::Exhausted => costs.last().map(|cost| (Some(cost.clone()), false)),
            Status::Infimum(value) => Some((Some(value), true)),
            Status::Unbounded => Some((None, true)),
            Status::Stopped => panic!("seed {seed} stopped"),
        };
        assert_eq!(found, expected, "seed {seed}, {algorithm:?}");
        let lower = record.lower.map(|lower| lower.to_rational());
        assert!(found.is_none_or(|found| lower <= found.0), "seed {seed}");
    }
    expected.map(|(value, is_open)| (value.is_some(), is_open))
}

#[test]
fn optima_infima_and_unboundedness_are_exact() {
    let outcomes = (0..600).map(|seed| {
        let (model, objective) = random_model(&mut Rng::with_seed(seed));
        assert_exact(
            model,
            objective,
            &[
                Algorithm::Search,
                [Algorithm::Simplex, Algorithm::Auto][seed as usize % 2],
            ],
            seed,
        )
    });
    assert_eq!(outcomes.collect::<HashSet<_>>().len(), 4);
}

/// Posts `sum <= bound` with a whole bound.
fn at_most(model: &mut Model, condition: Literal, terms: &[(i128, Var)], bound: i128) {
    post(model, condition, terms, fraction(bound, 1), false, None);
}

/// Posts `distance = abs(sum)`.
fn absolute(model: &mut Model, terms: &[(i128, Var)], distance: Var) {
    let is_ahead = model.add_boolean();
    let with = |sign: i128, own| {
        terms
            .iter()
            .map(|&(factor, var)| (sign * factor, var))
            .chain([(own, distance)])
            .collect::<Vec<_>>()
    };
    for (sign, condition) in [(1, is_ahead), (-1, !is_ahead)] {
        at_most(model, Literal::TRUE, &with(sign, -1), 0);
        at_most(model, condition, &with(-sign, 1), 0);
    }
}

/// Checks the least value of a float, which the grid finds.
fn assert_least(mut model: Model, var: Var, expected: Rational) {
    model.goal = Goal::Minimize(var.into());
    let (summary, record) =
        run_by(Algorithm::Search, &model, Settings::default(), usize::MAX).unwrap();
    let best = record.solutions.last().unwrap();
    assert_satisfies(&model, best);
    assert_eq!(
        (
            summary.status,
            summary.algorithm,
            best[var.index()].to_rational()
        ),
        (Status::Exhausted, "search", expected)
    );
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
    let is_short = model.add_boolean();
    equate(&mut model, is_short, &[(1, duration)], fraction(1, 3));
    equate(&mut model, !is_short, &[(1, duration)], fraction(5, 7));
    for (sign, var, bound) in [(-1, x, 0), (1, x, 9), (-1, y, 0), (1, y, 9)] {
        at_most(&mut model, Literal::TRUE, &[(sign, var)], bound);
    }
    at_most(
        &mut model,
        Literal::TRUE,
        &[(1, x), (1, duration), (-1, y)],
        0,
    );
    absolute(&mut model, &[(1, x), (-1, y)], distance);
    assert_least(model, distance, fraction(1, 3));
}

#[test]
fn the_objective_may_be_one_end_of_an_absolute_difference() {
    let mut model = Model::default();
    let [x, y, gap, distance] = [(); 4].map(|()| model.add_variable(Variable::RATIONAL));
    equate(
        &mut model,
        Literal::TRUE,
        &[(1, x), (-1, y), (-1, gap)],
        Rational::zero(),
    );
    absolute(&mut model, &[(1, gap)], distance);
    for (sign, var, bound) in [
        (-1, x, 0),
        (1, x, 9),
        (-1, y, -1),
        (1, y, 2),
        (-1, distance, -3),
    ] {
        at_most(&mut model, Literal::TRUE, &[(sign, var)], bound);
    }
    assert_least(model, x, fraction(4, 1));
}
