//! Cycles through sums end at once, however wide the domains, and other slow convergence yields.

use fastrand::Rng;

use super::solutions::settings;
use super::{optimum, post_sum, with_searcher};
use crate::engine::Settings;
use crate::engine::searcher::{Branching, Dive, End};
use crate::model::Relation::{AtMost, Equal};
use crate::model::*;

fn wide<const N: usize>() -> (Model, [Var; N]) {
    let mut model = Model::default();
    let vars = [0; N].map(|_| model.add_variable(Variable::integer(0, 1 << 60)));
    (model, vars)
}

fn assert_refuted_at_the_root(model: &Model) {
    assert!(with_searcher(model, &Settings::default(), |searcher| {
        searcher.is_refuted()
    }));
}

#[test]
fn a_cycle_through_variable_durations_is_refuted() {
    let (mut model, starts) = wide::<30>();
    for pair in starts.windows(2) {
        let duration = model.add_variable(Variable::integer(10, 1000));
        post_sum(
            &mut model,
            &[(1, pair[0]), (1, duration), (-1, pair[1])],
            AtMost,
            0,
        );
    }
    post_sum(&mut model, &[(1, starts[29]), (-1, starts[0])], AtMost, 289);
    assert_refuted_at_the_root(&model);
}

#[test]
fn a_cycle_of_roundings_is_refuted() {
    let (mut model, [time, x, y]) = wide();
    post_sum(&mut model, &[(1, time), (-6, x)], Equal, 0);
    post_sum(&mut model, &[(1, time), (-4, y)], Equal, 1);
    assert_refuted_at_the_root(&model);
}

#[test]
fn a_slow_approach_jumps_to_its_limit() {
    let (mut model, [x, y]) = wide();
    post_sum(&mut model, &[(1_000_001, x), (-1_000_000, y)], AtMost, 7);
    post_sum(&mut model, &[(1, y), (-1, x)], AtMost, 0);
    with_searcher(&model, &Settings::default(), |searcher| {
        assert!(searcher.engine.is_at_rest());
        assert_eq!(searcher.engine.domains.upper(x.positive()), 7);
    });
}

#[test]
fn slow_convergence_through_a_maximum_lets_a_dive_pause() {
    let (mut model, [x, y, largest]) = wide();
    let maximum = Constraint::Maximum {
        result: largest.into(),
        arguments: vec![x.into(), y.into()],
    };
    model.post(maximum, Origin::Derived);
    // Without an edge from either argument, no cycle of edges shows the contradiction.
    for argument in [x, y] {
        post_sum(
            &mut model,
            &[(1 << 40, argument), (1 - (1 << 40), largest)],
            AtMost,
            -1,
        );
    }
    let dive = Dive {
        branching: Branching::Activity,
        assumptions: &[],
        conflicts: u64::MAX,
        ticks: u64::MAX,
    };
    let end = with_searcher(&model, &Settings::default(), |mut searcher| {
        searcher.dive(&dive)
    });
    assert_eq!(end, End::Paused);
}

/// Two wide variables and a narrow one under nearly parallel rows, some of them conditional.
#[test]
fn added_up_cycles_keep_every_optimum() {
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let mut model = Model::default();
        let [x, y, z] = [250, 250, 2].map(|upper| model.add_variable(Variable::integer(0, upper)));
        let mut rows = Vec::new();
        for sign in [1, -1, 1] {
            let size = rng.i128(1..4).pow(rng.u32(..5));
            let row = [
                sign * size,
                -sign * (size + rng.i128(0..2)),
                rng.i128(1..3),
                rng.i128(-3..4),
            ];
            let condition = if rng.bool() {
                Literal::TRUE
            } else {
                View::from(z).at_most(rng.i128(0..2))
            };
            let terms = vec![(row[0], x), (row[1], y), (row[2], z)];
            let linear = Linear {
                condition,
                terms,
                relation: AtMost,
                bound: row[3],
            };
            model.post(Constraint::Linear(Box::new(linear)), Origin::Derived);
            rows.push((condition, row));
        }
        model.goal = Goal::Minimize(if rng.bool() { x.into() } else { -View::from(x) });
        let points =
            (0..=250).flat_map(|x| (0..=250).flat_map(move |y| (0..=2).map(move |z| [0, x, y, z])));
        let feasible = points.filter(|point| {
            rows.iter().all(|(condition, [a, b, c, bound])| {
                a * point[1] + b * point[2] + c * point[3] <= *bound || !condition.holds(point)
            })
        });
        let value = |point: &[i128; 4]| model.goal.objective().unwrap().value(point);
        let best = feasible.min_by_key(value);
        let settings = Settings {
            known_solution: best.map(Vec::from),
            ..settings(seed)
        };
        assert_eq!(
            optimum(&model, &settings),
            best.as_ref().map(value),
            "seed {seed}"
        );
    }
}
