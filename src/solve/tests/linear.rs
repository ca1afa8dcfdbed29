//! Sums of integers that need no search: flows, congruences, rays and relaxations.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{linear, precede, run_by, run_integers};
use crate::algorithms::Algorithm::Auto;
use crate::engine::Settings;
use crate::engine::tests::oracle::{all_solutions, satisfies};
use crate::model::Relation::{AtMost, Equal};
use crate::model::{
    Constraint, Goal, INFINITY, Literal, Model, Operator, Origin, Status, Stop, Var, Variable, View,
};
use crate::presolve::{Halt, Needs, presolve};

const OPEN: Variable = Variable::integer(-INFINITY, INFINITY);
const WIDE: Variable = Variable::integer(0, 1_000_000_000);

/// Minimises a new variable that equals a sum.
fn minimise(model: &mut Model, mut terms: Vec<(i128, Var)>) -> View {
    let total = model.add_variable(OPEN);
    terms.push((-1, total));
    linear(model, Literal::TRUE, &terms, Equal, 0);
    model.goal = Goal::Minimize(total.into());
    total.into()
}

/// Precedences and time lags, under a cost of times, of a named gap, and of being early or late.
fn timed_network(rng: &mut Rng) -> (Model, View) {
    let mut model = Model::default();
    let times: Vec<Var> = (0..rng.usize(3..9))
        .map(|_| model.add_variable(Variable::integer(0, 20)))
        .collect();
    for _ in 0..rng.usize(..2 * times.len()) {
        let pair = rng.choose_multiple(times.iter().copied(), 2);
        let (first, second, gap) = if rng.bool() {
            (0, 1, rng.i128(0..5))
        } else {
            (1, 0, rng.i128(-9..0))
        };
        precede(&mut model, Literal::TRUE, pair[first], gap, pair[second]);
    }
    let mut terms: Vec<_> = times.iter().map(|&time| (rng.i128(-4..5), time)).collect();
    let gap = model.add_variable(Variable::integer(-3, 7));
    linear(
        &mut model,
        Literal::TRUE,
        &[(1, times[0]), (-1, times[1]), (1, gap)],
        Equal,
        2,
    );
    terms.push((rng.i128(-4..5), gap));
    for &time in &times[..3] {
        let lateness = View::from(time) + -rng.i128(0..20);
        let penalty = model.add_variable(Variable::integer(0, 20));
        let arguments = vec![
            View::constant(0),
            if rng.bool() { lateness } else { -lateness },
        ];
        model.post(
            Constraint::Maximum {
                result: penalty.into(),
                arguments,
            },
            Origin::Derived,
        );
        // A reward for lateness is not convex, and is left to the search.
        terms.push((rng.i128(-1..12), penalty));
    }
    let objective = minimise(&mut model, terms);
    (model, objective)
}

#[test]
fn a_flow_finds_the_optimum_of_the_search() {
    let mut flows = 0;
    for seed in 0..200 {
        let (model, objective) = timed_network(&mut Rng::with_seed(seed));
        let (summary, record) = run_by(Auto, &model, Settings::default(), usize::MAX).unwrap();
        let (found, expected) = (
            record.integers(),
            run_integers(&model, Settings::default(), usize::MAX).1,
        );
        assert!(
            found.iter().all(|values| satisfies(&model, values)),
            "seed {seed}"
        );
        let [found, expected] =
            [found, expected].map(|all| all.last().map(|values| objective.value(values)));
        assert_eq!(
            (summary.status, found),
            (Status::Exhausted, expected),
            "seed {seed}"
        );
        flows += usize::from(summary.algorithm == "flow");
    }
    assert!((100..200).contains(&flows), "{flows}");
}

#[test]
fn a_flow_tells_a_floating_optimum_from_an_unbounded_one() {
    for (weight, status, value) in [
        (2, Status::Exhausted, Some(15)),
        (3, Status::Unbounded, None),
    ] {
        let mut model = Model::default();
        let [a, b, c] = [(); 3].map(|()| model.add_variable(OPEN));
        precede(&mut model, Literal::TRUE, a, 5, b);
        precede(&mut model, Literal::TRUE, b, 5, c);
        let objective = minimise(&mut model, vec![(-weight, a), (1, b), (1, c)]);
        let (summary, record) = run_by(Auto, &model, Settings::default(), usize::MAX).unwrap();
        let found = record
            .integers()
            .last()
            .map(|values| objective.value(values));
        assert_eq!(
            (summary.algorithm, summary.status, found),
            ("flow", status, value)
        );
    }
}

fn is_refuted_before_the_search(model: Model) -> bool {
    let presolved = presolve(model, Needs::default(), &Stop::default());
    presolved
        .and_then(|mut presolved| presolved.prepare_for_search())
        .err()
        == Some(Halt::Infeasible)
}

#[test]
fn parities_that_clash_are_refuted_by_presolve() {
    for (remainder, is_refuted) in [(1, true), (2, false)] {
        let mut model = Model::default();
        let [t, x, y] = [(); 3].map(|()| model.add_variable(WIDE));
        linear(&mut model, Literal::TRUE, &[(1, t), (-6, x)], Equal, 0);
        linear(
            &mut model,
            Literal::TRUE,
            &[(1, t), (-10, y)],
            Equal,
            remainder,
        );
        assert_eq!(is_refuted_before_the_search(model), is_refuted);
    }
    // Two multiples of 10 cannot be 1 to 9 apart.
    for (most, is_refuted) in [(9, true), (10, false)] {
        let mut model = Model::default();
        let [s, t, x, y] = [(); 4].map(|()| model.add_variable(WIDE));
        for (time, count) in [(s, x), (t, y)] {
            linear(
                &mut model,
                Literal::TRUE,
                &[(1, time), (-10, count)],
                Equal,
                0,
            );
        }
        precede(&mut model, Literal::TRUE, s, 1, t);
        precede(&mut model, Literal::TRUE, t, -most, s);
        assert_eq!(is_refuted_before_the_search(model), is_refuted);
    }
}

#[test]
fn periodic_lags_add_up_on_any_horizon() {
    // The lags from a to b and from b to c add up to 60..=70, which that from a to c must match.
    for (least, is_refuted) in [(71, true), (70, false)] {
        let mut model = Model::default();
        let [a, b, c] = [(); 3].map(|()| model.add_variable(WIDE));
        for (from, to, lower, upper) in [(a, b, 30, 35), (b, c, 30, 35), (a, c, least, 90)] {
            let gap = model.add_variable(WIDE);
            linear(
                &mut model,
                Literal::TRUE,
                &[(1, to), (-1, from), (-1, gap)],
                Equal,
                0,
            );
            let lag = model.add_variable(Variable::integer(lower, upper));
            let views = Box::new([gap.into(), View::constant(100), lag.into()]);
            model.post(
                Constraint::Arithmetic {
                    operator: Operator::Remainder,
                    views,
                },
                Origin::Derived,
            );
        }
        assert_eq!(is_refuted_before_the_search(model), is_refuted);
    }
}

#[test]
fn congruences_lose_no_solution() {
    let mut satisfiable = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::default();
        model.outputs = [32, 32, 2]
            .map(|radius| model.add_variable(Variable::integer(-radius, radius)))
            .into();
        for relation in [Equal, [Equal, AtMost][rng.usize(..2)], AtMost] {
            let terms: Vec<_> = (1..4)
                .map(|index| (rng.i128(-6..7), Var::new(index)))
                .collect();
            linear(
                &mut model,
                Literal::TRUE,
                &terms,
                relation,
                rng.i128(-20..20),
            );
        }
        let [mut found, mut expected] = [
            run_integers(&model, Settings::default(), usize::MAX).1,
            all_solutions(&model),
        ];
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "seed {seed}");
        satisfiable += usize::from(!found.is_empty());
    }
    assert!((30..120).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn sums_of_unbounded_integers_get_proved_statuses() {
    let (mut seen, mut assumed) = (BTreeSet::new(), 0);
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::default();
        let vars = [(); 3].map(|()| model.add_variable(Variable::integer(0, INFINITY)));
        for _ in 0..rng.usize(2..5) {
            let terms = vars.map(|var| (rng.i128(-2..3), var));
            linear(&mut model, Literal::TRUE, &terms, AtMost, rng.i128(-3..5));
        }
        let weights = vars.map(|var| (rng.i128(-3..3), var));
        let objective = minimise(&mut model, weights.into());
        // No corner of such small sums lies further out than the first radius.
        let [near, far] = [300, 600].map(|radius| {
            let mut clipped = model.clone();
            vars.iter()
                .for_each(|var| clipped.variables[var.index()].upper = radius);
            run_integers(&clipped, Settings::default(), usize::MAX)
                .1
                .last()
                .map(|values| objective.value(values))
        });
        let (summary, record) = run_by(Auto, &model, Settings::default(), usize::MAX).unwrap();
        if near == far {
            let found = record
                .integers()
                .last()
                .map(|values| objective.value(values));
            assert_eq!(
                (summary.status, found),
                (Status::Exhausted, far),
                "seed {seed}"
            );
        } else {
            assert_eq!(summary.status, Status::Unbounded, "seed {seed}");
        }
        assumed += usize::from(summary.assumed_range.is_some());
        seen.insert((near == far, far.is_some()));
    }
    assert!(seen.len() == 3 && assumed < 5, "{seen:?} {assumed}");
}

#[test]
fn a_status_that_rests_on_a_range_says_so() {
    // No square is below its root, which linear reasoning does not show.
    let mut model = Model::default();
    let [x, square] = [(); 2].map(|()| model.add_variable(Variable::integer(1 << 35, INFINITY)));
    let views = Box::new([x, x, square].map(View::from));
    model.post(
        Constraint::Arithmetic {
            operator: Operator::Times,
            views,
        },
        Origin::Derived,
    );
    let other = model.add_variable(OPEN);
    linear(
        &mut model,
        Literal::TRUE,
        &[(1, square), (-1, x), (1, other)],
        AtMost,
        -1,
    );
    model.variables[other.index()].lower = 0;
    let (summary, record) = run_by(Auto, &model, Settings::default(), 1).unwrap();
    assert!(summary.status == Status::Exhausted && record.solutions.is_empty());
    assert!(summary.assumed_range.is_some());
}
