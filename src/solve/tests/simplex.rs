//! Linear floats of any shape and size, against Fourier-Motzkin elimination.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;

use super::floats::{assert_exact, equate, fraction, post};
use super::polyhedra::assert_satisfies;
use super::{clause, run_by};
use crate::algorithms::Algorithm::{Auto, Search, Simplex};
use crate::engine::Settings;
use crate::engine::tests::generate::mixed;
use crate::engine::tests::oracle::all_solutions;
use crate::model::{Goal, INFINITY, Literal, Model, Rational, Status, Var, Variable, View};

/// Clauses over sums of three floats and an integer. In some models the sums are huge and nearly parallel.
fn random_model(rng: &mut Rng) -> (Model, View) {
    let mut model = Model::default();
    let mut vars = vec![model.add_variable(Variable::integer(-1, 1))];
    vars.extend([(); 3].map(|()| model.add_variable(Variable::RATIONAL)));
    let size = [0, 0, 10i128.pow(30)][rng.usize(..3)];
    for sign in [1, -1] {
        for &var in vars[1..].iter().filter(|_| rng.bool()) {
            post(
                &mut model,
                Literal::TRUE,
                &[(sign, var)],
                fraction(4, 1),
                false,
                None,
            );
        }
    }
    for _ in 0..rng.usize(2..4) {
        let count = rng.usize(1..3);
        let atoms: Vec<Literal> = (0..count)
            .map(|_| {
                if count == 1 {
                    Literal::TRUE
                } else {
                    model.add_boolean()
                }
            })
            .collect();
        for &atom in &atoms {
            let common = if rng.bool() { size } else { -size };
            let terms: Vec<_> = vars
                .iter()
                .map(|&var| (common + rng.i128(-3..4), var))
                .collect();
            let bound = fraction(common + rng.i128(-9..4), rng.i128(1..4));
            match rng.u8(..6) {
                0 => equate(&mut model, atom, &terms, bound),
                kind => post(
                    &mut model,
                    atom,
                    &terms,
                    bound,
                    kind < 3,
                    (kind == 1).then_some(!atom),
                ),
            }
        }
        clause(&mut model, &atoms);
    }
    let objective = View::from(vars[1]);
    (model, if rng.bool() { objective } else { -objective })
}

#[test]
fn sums_of_any_size_have_exact_optima_infima_and_rays() {
    let outcomes = (0..60).map(|seed| {
        let (model, objective) = random_model(&mut Rng::with_seed(seed));
        assert_exact(model, objective, &[Search], seed)
    });
    assert_eq!(outcomes.collect::<HashSet<_>>().len(), 4);
}

#[test]
fn the_simplex_search_agrees_with_brute_force_on_integers() {
    for seed in 0..300 {
        let mut model = mixed(seed).model;
        model.outputs = (1..model.variables.len()).map(Var::new).collect();
        let expected = all_solutions(&model);
        let solve = |model: &Model| {
            let (summary, record) =
                run_by(Simplex, model, Settings::default(), usize::MAX).unwrap();
            assert_eq!(summary.status, Status::Exhausted);
            record.integers()
        };
        let mut found = solve(&model);
        found.sort();
        assert!(
            found.iter().eq(expected.iter().collect::<BTreeSet<_>>()),
            "seed {seed}"
        );
        let objective = -View::from(Var::new(1));
        model.goal = Goal::Minimize(objective);
        let best =
            |solutions: &[Vec<i128>]| solutions.iter().map(|values| objective.value(values)).min();
        assert_eq!(best(&solve(&model)), best(&expected), "seed {seed}");
    }
}

/// Floats from 0 up, with `a + b + c = 9`.
fn triangle() -> (Model, [Var; 3]) {
    let mut model = Model::default();
    let floats = [(); 3].map(|()| model.add_variable(Variable::RATIONAL));
    for var in floats {
        post(
            &mut model,
            Literal::TRUE,
            &[(-1, var)],
            Rational::default(),
            false,
            None,
        );
    }
    equate(
        &mut model,
        Literal::TRUE,
        &floats.map(|var| (1, var)),
        fraction(9, 1),
    );
    (model, floats)
}

#[test]
fn each_certificate_of_a_long_sum_is_listed() {
    let (mut model, [a, b, c]) = triangle();
    model.outputs = vec![a, b, c];
    let sides = [[(2, a), (3, b), (-7, c)], [(5, a), (-3, b), (1, c)]].map(|terms| {
        let side = model.add_boolean();
        post(&mut model, side, &terms, fraction(1, 1), false, Some(!side));
        side
    });
    clause(&mut model, &sides);
    let (summary, record) = run_by(Auto, &model, Settings::default(), usize::MAX).unwrap();
    record
        .solutions
        .iter()
        .for_each(|values| assert_satisfies(&model, values));
    assert_eq!(
        (summary.status, summary.algorithm, record.solutions.len()),
        (Status::Exhausted, "simplex", 3)
    );
}

#[test]
fn an_unbounded_integer_among_floats_needs_no_assumed_range() {
    let (mut model, [a, b, c]) = triangle();
    let count = model.add_variable(Variable::integer(-INFINITY, INFINITY));
    // At most 7 * 9 / 2 = 31.5.
    post(
        &mut model,
        Literal::TRUE,
        &[(2, count), (-7, a), (-3, b), (1, c)],
        Rational::default(),
        false,
        None,
    );
    model.goal = Goal::Minimize(-View::from(count));
    let (summary, record) = run_by(Auto, &model, Settings::default(), usize::MAX).unwrap();
    assert_eq!(
        (summary.status, summary.assumed_range),
        (Status::Exhausted, None)
    );
    assert_eq!(
        record.solutions.last().unwrap()[count.index()].to_rational(),
        fraction(31, 1)
    );
    model.goal = Goal::Minimize(count.into());
    assert_eq!(
        run_by(Auto, &model, Settings::default(), usize::MAX)
            .unwrap()
            .0
            .status,
        Status::Unbounded
    );
}

#[test]
fn branching_does_not_zigzag_along_an_edge() {
    let mut model = Model::default();
    let [a, b, c] = [(); 3].map(|()| model.add_variable(Variable::RATIONAL));
    let [m, n] = [(); 2].map(|()| model.add_variable(Variable::integer(-INFINITY, INFINITY)));
    for (terms, bound, strict) in [
        (&[(2, b), (5, c)][..], 4, false),
        (&[(1, b), (-3, c)], -5, true),
        (&[(-1, m), (8, a), (-7, n), (-6, b)], -4, false),
        (&[(7, m), (-2, a), (2, n)], -3, false),
    ] {
        post(
            &mut model,
            Literal::TRUE,
            terms,
            fraction(bound, 1),
            strict,
            None,
        );
    }
    model.goal = Goal::Minimize(c.into());
    let (summary, record) = run_by(Auto, &model, Settings::default(), usize::MAX).unwrap();
    assert!(summary.status == Status::Unbounded && record.nodes < 1000);
}

#[test]
fn differences_too_fine_for_a_grid_are_solved() {
    let mut model = Model::default();
    let starts = [(); 4].map(|()| model.add_variable(Variable::RATIONAL));
    let length = |task: usize| fraction(1, (1 << 60) + 2 * task as i128 + 1);
    let end = model.add_variable(Variable::RATIONAL);
    for (task, &start) in starts.iter().enumerate() {
        post(
            &mut model,
            Literal::TRUE,
            &[(-1, start)],
            Rational::default(),
            false,
            None,
        );
        post(
            &mut model,
            Literal::TRUE,
            &[(1, start), (-1, end)],
            -length(task),
            false,
            None,
        );
        for (other, &earlier) in starts[..task].iter().enumerate() {
            let is_first = model.add_boolean();
            post(
                &mut model,
                is_first,
                &[(1, start), (-1, earlier)],
                -length(task),
                false,
                None,
            );
            post(
                &mut model,
                !is_first,
                &[(1, earlier), (-1, start)],
                -length(other),
                false,
                None,
            );
        }
    }
    model.goal = Goal::Minimize(end.into());
    let (summary, record) = run_by(Auto, &model, Settings::default(), usize::MAX).unwrap();
    assert_eq!(
        (summary.status, summary.algorithm),
        (Status::Exhausted, "simplex")
    );
    assert_eq!(
        record.solutions.last().unwrap()[end.index()].to_rational(),
        (0..4).map(length).sum()
    );
}
