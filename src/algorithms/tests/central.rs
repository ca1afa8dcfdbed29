//! Families that no shortcut answers, so that `split` and `median` take the papers' central steps.

use fastrand::Rng;

use super::problem::{Choice, Half, Problem, all, any, eq, le, line, lt};
use crate::algorithms::Algorithm::{Median, Split};
use crate::algorithms::median;
use crate::classify::classify;
use crate::model::{Budget, Stop};

/// A crowd at one spot, with an arm of points to either side. Neither arm has a third of the points and
/// the crowd fits no band, so there is no three-split. An arm is long enough to be split again.
fn crowd_with_arms(rng: &mut Rng) -> Problem {
    const CROWD: usize = 10;
    const ARM: usize = 8;
    let mut choices: Vec<Choice> = (1..CROWD).map(|x| vec![eq(x, x - 1, 0)]).collect();
    for (start, is_rising) in [(CROWD, true), (CROWD + ARM, false)] {
        for point in start..start + ARM {
            let inner = if point == start { 0 } else { point - 1 };
            let (low, high) = if is_rising {
                (inner, point)
            } else {
                (point, inner)
            };
            let far = vec![lt(low, high, -1)];
            choices.push(
                [
                    vec![eq(high, low, 1)],
                    vec![far.clone(), eq(high, low, 1)],
                    vec![far],
                ][rng.usize(..3)]
                .clone(),
            );
        }
    }
    Problem::rational(CROWD + 2 * ARM - 1, choices)
}

#[test]
fn a_five_split_recurses_into_its_outer_sets() {
    for seed in 0..3 {
        let run = crowd_with_arms(&mut Rng::with_seed(seed)).run(Split, false);
        assert_eq!(run.solutions.len(), 1);
        assert!(
            run.counters.contains_key("fiveSplitRecursions"),
            "{:?}",
            run.counters
        );
    }
}

/// Bends that pass close by a point, so that the solutions lie inside one strip, though no variable has a
/// bound to show where. Some may cut the point off.
fn unbounded_bends(rng: &mut Rng) -> Problem {
    let count = rng.usize(7..11);
    let point: Vec<i128> = (0..=count).map(|_| rng.i128(-9..10)).collect();
    let least_slack = [1, -1][rng.usize(..2)];
    // Two bends on one pair would cross, and the edge of their strip would be a solution.
    let pairs = (1..=count).flat_map(|x| (1..x).map(move |y| (x, y)));
    let bend = |(x, y): (usize, usize)| {
        let [a, b] = [(); 2].map(|()| rng.i128(1..=5) * if rng.bool() { 1 } else { -1 });
        let slope = line(
            a,
            x,
            b,
            y,
            a * point[x] + b * point[y] + rng.i128(least_slack..3),
        );
        let gate = line(a, x, 0, 0, a * point[x] - rng.i128(100..200));
        any([Half {
            strict: rng.bool(),
            ..slope
        }]
        .into_iter()
        .chain((rng.u8(..4) == 0).then_some(gate)))
    };
    Problem::rational(count, pairs.map(bend).collect())
}

#[test]
fn strips_and_elimination_decide_what_guesses_do() {
    let (mut combining, mut satisfiable) = (0, 0);
    for seed in 0..200 {
        let problem = unbounded_bends(&mut Rng::with_seed(seed));
        let formula = classify(&problem.model()).formula(&[]).0;
        let stop = Stop::default();
        let mut budget = Budget::new(&stop, usize::MAX);
        let found = median::decide_with(&formula, 0, &mut budget).unwrap();
        assert_eq!(found.is_some(), problem.is_solved_by(Median), "seed {seed}");
        let holds = |values: &Vec<_>| {
            formula
                .clauses
                .iter()
                .all(|clause| clause.holds(values, formula.scale))
        };
        assert!(found.iter().all(holds), "seed {seed}");
        satisfiable += usize::from(found.is_some());
        combining += usize::from(budget.counters.contains_key("combinations"));
    }
    assert!(
        combining > 100 && (100..190).contains(&satisfiable),
        "{combining} {satisfiable}"
    );
}

/// One cycle of thin strips, whose bounds only approach their limits.
fn ring(n: usize) -> Problem {
    let strip = |x: usize| {
        let (a, b, y) = (5 + x as i128 % 5, 4 + x as i128 * 3 % 5, x % n + 1);
        all([
            line(a, x, -b, y, 3),
            line(-a, x, b, y, -2),
            le(x, 0, 1 << 40),
            le(0, x, 1 << 40),
        ])
    };
    Problem::rational(n, (1..=n).map(strip).collect())
}

/// A cycle with three parallel inequalities at each step, and so 3^n residues.
fn braid(n: usize) -> Problem {
    let strand = |x: usize| {
        let (y, scale) = (x % n + 1, 1i128 << (x % 40));
        all([
            line(64, y, -63, x, 0),
            line(64, y, -32, x, 31 * scale),
            line(64, y, -96, x, scale),
            le(x, 0, 1 << 60),
            le(0, x, 0),
        ])
    };
    Problem::rational(n, (1..=n).map(strand).collect())
}

/// A cycle of staircases, which a bound descends one stair on each round.
fn staircases(n: usize) -> Problem {
    let stairs = (1..=n).flat_map(|x| {
        let drop = i128::from(x == n);
        (1..=n as i128)
            .map(move |stair| any([le(0, x, -stair - 1), le(x % n + 1, 0, stair - drop)]))
    });
    Problem::rational(n, stairs.chain([all([le(1, 0, n as i128)])]).collect())
}

/// Tangents of a parabola against a line, on which each residue only halves the bound, as Newton's method does.
fn tangents(n: usize) -> Problem {
    let tangent = |power: usize| all([line(2 << power, 1, -1, 2, 1 << (2 * power))]);
    Problem::rational(
        2,
        (0..n)
            .map(tangent)
            .chain([all([le(2, 1, 0), le(1, 0, 1 << 60)])])
            .collect(),
    )
}

/// The repaired PROPAGATE has no proved polynomial bound, so this measures its growth.
#[test]
fn the_work_of_median_grows_at_most_quadratically_on_hostile_families() {
    for (index, family) in [ring, braid, staircases, tangents].into_iter().enumerate() {
        for guesses in [0, crate::tuning::MEDIAN_GUESSES] {
            let steps = [7, 14, 28, 56].map(|n| {
                let formula = classify(&family(n).model()).formula(&[]).0;
                let stop = Stop::default();
                let mut budget = Budget::new(&stop, usize::MAX);
                median::decide_with(&formula, guesses, &mut budget).unwrap();
                (formula.clauses.len(), usize::MAX - budget.left())
            });
            let is_at_most_quadratic = |pair: &[(usize, usize)]| {
                pair[1].1 * pair[0].0.pow(2) <= pair[0].1 * pair[1].0.pow(2)
            };
            assert!(
                steps.windows(2).all(is_at_most_quadratic),
                "family {index}, {guesses} guesses: {steps:?}"
            );
        }
    }
}
