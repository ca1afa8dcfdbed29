//! Every algorithm against an oracle, on seeded random problems of its language.

use std::collections::{BTreeSet, HashMap};

use fastrand::Rng;

use super::draw::Draw;
use super::oracle::{self, Lowest};
use super::problem::{Choice, Half, INTEGER, Problem, Run, all, any, eq, le, line, lt, whole};
use crate::algorithms::Algorithm::{
    self, Auto, Bounded, Enumerate, Median, Paths, Peek, Split, Treewidth,
};
use crate::algorithms::{Request, median, sets, solve};
use crate::classify::classify;
use crate::model::{Budget, Constraint, Origin, Status, Stop, Var, Variable};

/// Fails unless both answers were common.
fn assert_balanced(answers: impl Iterator<Item = bool>) {
    let answers: Vec<_> = answers.collect();
    let satisfiable = answers.iter().filter(|&&answer| answer).count();
    assert!(
        10 * satisfiable.min(answers.len() - satisfiable) > answers.len(),
        "{satisfiable} of {}",
        answers.len()
    );
}

fn lowest(problem: &Problem, algorithm: Algorithm) -> Lowest {
    let run = problem.run(algorithm, false);
    let (sign, variable) = problem.objective.unwrap();
    let values: Vec<_> = run
        .solutions
        .iter()
        .map(|values| whole(sign) * &values[variable])
        .collect();
    assert!(values.is_sorted_by(|earlier, later| earlier > later));
    match (run.status(), values.last()) {
        (Status::Exhausted, None) => Lowest::Unsatisfiable,
        (Status::Exhausted, Some(value)) => Lowest::At {
            value: value.clone(),
            is_open: false,
        },
        (Status::Infimum(value), Some(_)) => Lowest::At {
            value,
            is_open: true,
        },
        (Status::Unbounded, _) => Lowest::Unbounded,
        other => panic!("{other:?}"),
    }
}

/// Compares satisfiability and optima on rationals, of which some may be small integers.
fn agree_on_rationals(seeds: u64, choice: fn(&mut Draw) -> Choice, algorithms: &[Algorithm]) {
    let mut kinds = BTreeSet::new();
    assert_balanced((0..seeds).map(|seed| {
        let mut draw = Draw::new(seed, 2..=4);
        let mut problem = draw.problem(Variable::RATIONAL, 3, choice);
        if seed % 4 == 0 && algorithms != [Paths] {
            problem.variables[0] = Variable::integer(-2, 1);
        }
        let satisfiable = oracle::lowest(&problem) != Lowest::Unsatisfiable;
        let optimised = Problem {
            objective: draw.objective(),
            ..problem.clone()
        };
        let expected = oracle::lowest(&optimised);
        for &algorithm in algorithms {
            assert_eq!(
                problem.is_solved_by(algorithm),
                satisfiable,
                "{algorithm:?} {problem:?}"
            );
            assert_eq!(
                lowest(&optimised, algorithm),
                expected,
                "{algorithm:?} {optimised:?}"
            );
        }
        kinds.insert(match expected {
            Lowest::At { is_open, .. } => (0, is_open),
            other => (1, other == Lowest::Unbounded),
        });
        satisfiable
    }));
    assert_eq!(
        kinds.len(),
        4,
        "attained, approached, unbounded and unsatisfiable all occur"
    );
}

/// Compares the set of solutions and the optimum on small integers.
fn agree_on_integers(seeds: u64, choice: fn(&mut Draw) -> Choice, algorithms: &[Algorithm]) {
    assert_balanced((0..seeds).map(|seed| {
        let mut draw = Draw::new(seed, 2..=4);
        let problem = draw.problem(Variable::integer(-1, 2), 3, choice);
        let expected = oracle::solutions(&problem);
        let optimised = Problem {
            objective: draw.objective(),
            ..problem.clone()
        };
        let (sign, variable) = optimised.objective.unwrap();
        let best = expected
            .iter()
            .map(|values| Lowest::At {
                value: whole(sign) * &values[variable],
                is_open: false,
            })
            .min();
        for &algorithm in algorithms {
            let run = problem.run(algorithm, true);
            let mut found: Vec<_> = run
                .solutions
                .iter()
                .map(|values| &values[..=draw.last])
                .collect();
            found.sort();
            assert!(
                found == expected && run.status() == Status::Exhausted,
                "{algorithm:?} {problem:?}"
            );
            assert_eq!(
                lowest(&optimised, algorithm),
                best.clone().unwrap_or(Lowest::Unsatisfiable),
                "{algorithm:?} {optimised:?}"
            );
        }
        !expected.is_empty()
    }));
}

/// Compares satisfiability on larger problems, and sums the statistics.
fn agree_on_differences(
    seeds: u64,
    make: fn(u64, Variable) -> Problem,
    algorithms: &[Algorithm],
) -> HashMap<&'static str, u64> {
    let mut counters = HashMap::new();
    assert_balanced((0..seeds).map(|seed| {
        let problem = make(
            seed,
            if seed % 3 == 0 {
                INTEGER
            } else {
                Variable::RATIONAL
            },
        );
        let expected = oracle::differences_hold(&problem);
        for &algorithm in algorithms {
            let run = problem.run(algorithm, false);
            assert_eq!(
                !run.solutions.is_empty(),
                expected,
                "{algorithm:?} {problem:?}"
            );
            run.counters
                .into_iter()
                .for_each(|(name, count)| *counters.entry(name).or_default() += count);
        }
        expected
    }));
    counters
}

#[test]
fn simple_temporal_problems() {
    agree_on_rationals(600, Draw::simple, &[Paths]);
    agree_on_integers(200, Draw::simple, &[Paths, Median, Peek]);
    let make = |seed, variable| {
        let mut draw = Draw::new(seed, 5..=25);
        let mut problem = draw.problem(variable, 4, Draw::simple);
        problem
            .choices
            .iter_mut()
            .for_each(|choice| choice[0][0].bound += 1);
        problem
    };
    agree_on_differences(300, make, &[Paths, Median, Auto]);
}

#[test]
fn binary_problems() {
    agree_on_rationals(400, Draw::binary, &[Split, Bounded, Enumerate, Treewidth]);
    agree_on_integers(150, Draw::binary, &[Split, Bounded, Enumerate, Treewidth]);
}

/// Below eight points `split` only enumerates, so a rigid chain pads these.
#[test]
fn binary_problems_are_minimised_and_listed_by_splits() {
    let mut splits = 0;
    assert_balanced((0..30).map(|seed| {
        let mut draw = Draw::new(seed, 2..=3);
        draw.k = 1;
        let variable = [Variable::integer(-1, 1), Variable::RATIONAL][seed as usize % 2];
        let mut problem = draw.problem(variable, 3, Draw::binary);
        let padded = |problem: &Problem| {
            let mut padded = problem.clone();
            for point in draw.last + 1..8 {
                padded.variables.push(INTEGER);
                padded.choices.push(vec![eq(
                    point,
                    if point == draw.last + 1 { 0 } else { point - 1 },
                    1,
                )]);
            }
            padded
        };
        let run = padded(&problem).run(Split, variable != Variable::RATIONAL);
        if variable != Variable::RATIONAL {
            assert_eq!(
                run.solutions.len(),
                oracle::solutions(&problem).len(),
                "{problem:?}"
            );
        }
        splits += ["threeSplits", "fiveSplits"]
            .iter()
            .filter_map(|name| run.counters.get(name))
            .sum::<u64>();
        problem.objective = Some((1, 1));
        assert_eq!(
            lowest(&padded(&problem), Split),
            oracle::lowest(&problem),
            "{problem:?}"
        );
        !run.solutions.is_empty()
    }));
    assert!(splits > 20, "{splits}");
}

#[test]
fn general_problems() {
    agree_on_rationals(400, Draw::general, &[Enumerate, Treewidth]);
    agree_on_integers(150, Draw::general, &[Enumerate, Treewidth]);
}

#[test]
fn median_closed_problems() {
    agree_on_rationals(1500, Draw::bend, &[Median]);
    agree_on_integers(500, Draw::bend, &[Peek]);
}

#[test]
fn elimination_agrees_without_guessing() {
    let stop = Stop::default();
    let mut budget = Budget::new(&stop, usize::MAX);
    assert_balanced((0..2500).map(|seed| {
        let mut draw = Draw::new(seed, if seed % 2 == 0 { 2..=4 } else { 5..=12 });
        let problem = draw.problem(Variable::RATIONAL, 3, Draw::bend);
        let expected = if draw.last <= 4 {
            oracle::lowest(&problem) != Lowest::Unsatisfiable
        } else {
            problem.is_solved_by(Median)
        };
        let formula = classify(&problem.model()).formula(&[]).0;
        let found = median::decide_with(&formula, seed as usize % 3 / 2, &mut budget).unwrap();
        assert_eq!(found.is_some(), expected, "{problem:?}");
        assert!(
            found.is_none_or(|values| formula
                .clauses
                .iter()
                .all(|clause| clause.holds(&values, formula.scale))),
            "{problem:?}"
        );
        expected
    }));
    assert!(
        budget.counters["eliminations"] > 300 && budget.counters["cycles"] > 100,
        "{:?}",
        budget.counters
    );
}

#[test]
fn split_reaches_every_branch() {
    let make = |seed, variable| {
        let mut draw = Draw::new(seed, 8..=12);
        draw.k = draw.k.min(2);
        draw.problem(variable, 2, Draw::binary)
    };
    let counters = agree_on_differences(200, make, &[Split, Bounded]);
    for branch in [
        "baseCases",
        "threeSplits",
        "fiveSplits",
        "certificates",
        "sharedBands",
        "rejections",
    ] {
        assert!(counters.get(branch) > Some(&20), "{branch}: {counters:?}");
    }
}

#[test]
fn split_recurses_and_rejects_what_propagation_accepts() {
    // A chain that is long enough for its halves to split again.
    let chain = (1..30).map(|x| vec![eq(x + 1, x, 1), vec![lt(x + 1, x, 1), lt(x, x + 1, 0)]]);
    let far = (1..28).map(|x| all([lt(x, x + 3, -1)]));
    let run = Problem::rational(30, chain.chain(far).collect()).run(Split, false);
    assert!(
        run.solutions.len() == 1 && run.counters["threeSplits"] >= 3,
        "{:?}",
        run.counters
    );

    // Four pigeons in three holes are path-consistent, wherever the other points go.
    let holes = (2..=5).map(|x| (-1..=1).map(|hole| eq(x, 1, hole)).collect());
    let apart = (2..=5).flat_map(|x| (2..x).map(move |y| any([lt(x, y, 0), lt(y, x, 0)])));
    let others = (5..8).map(|x| vec![eq(x + 1, x, 1), vec![lt(x + 1, x, -1)]]);
    assert!(!Problem::rational(8, holes.chain(apart).chain(others).collect()).is_solved_by(Split));
}

#[test]
fn treewidth_carries_wide_clauses_through_the_tree() {
    let make = |seed, variable| {
        let mut draw = Draw::new(seed, 6..=7);
        draw.k = 1;
        let mut problem = Problem::new(draw.last, variable, Vec::new());
        for x in 2..=draw.last {
            let y = draw.rng.usize(1..x);
            problem.choices.push(
                vec![vec![le(x, y, 1), le(y, x, 0)], eq(x, y, -1)][..draw.rng.usize(1..=2)]
                    .to_vec(),
            );
        }
        let atom = |draw: &mut Draw| {
            let (x, y) = draw.pair();
            Half {
                bound: -3,
                ..draw.half(1, x, -1, y)
            }
        };
        problem.choices.push(any((0..4).map(|_| atom(&mut draw))));
        problem
    };
    agree_on_differences(80, make, &[Treewidth, Enumerate]);
}

#[test]
fn point_algebra() {
    let make = |seed, variable| Draw::new(seed, 2..=9).problem(variable, 2, Draw::order);
    agree_on_differences(600, make, &[Peek, Auto]);
    for seed in 0..100 {
        let mut problem = make(seed, Variable::RATIONAL);
        let expected = oracle::differences_hold(&problem);
        problem
            .choices
            .extend((1..=problem.variables.len()).map(|x| all([lt(0, x, -2), le(x, 0, 3)])));
        assert_eq!(problem.is_solved_by(Peek), expected);
    }
}

#[test]
fn two_sat() {
    assert_balanced((0..300).map(|seed| {
        let mut draw = Draw::new(seed, 3..=8);
        let problem = draw.problem(Variable::BOOLEAN, 4, |draw| {
            draw.first = 1;
            let (x, y) = draw.pair();
            any([x, y].map(|x| {
                if draw.rng.bool() {
                    le(x, 0, 0)
                } else {
                    le(0, x, -1)
                }
            }))
        });
        let expected = !oracle::solutions(&problem).is_empty();
        assert!(
            [Peek, Median]
                .iter()
                .all(|&algorithm| problem.is_solved_by(algorithm) == expected),
            "{problem:?}"
        );
        expected
    }));
}

#[test]
fn peek_takes_median_closed_tables() {
    assert_balanced((0..200).map(|seed| {
        let mut draw = Draw::new(seed, 3..=3);
        let parts = [(); 3].map(|()| draw.problem(Variable::integer(-1, 2), 1, Draw::bend));
        let mut model = Problem::new(3, Variable::integer(-1, 2), Vec::new()).model();
        for part in &parts {
            let rows = oracle::solutions(part)
                .into_iter()
                .flat_map(|row| row.into_iter().skip(1));
            let rows = rows
                .map(|value| value.to_integer().try_into().unwrap())
                .collect();
            model.post(
                Constraint::Table {
                    views: (1..=3).map(|x| Var::new(x).into()).collect(),
                    rows,
                },
                Origin::Derived,
            );
        }
        let choices = parts.iter().flat_map(|part| part.choices.clone()).collect();
        let mut found = Run::of(&model, Peek, true).unwrap().solutions;
        found.sort();
        assert_eq!(
            found,
            oracle::solutions(&Problem::new(3, Variable::integer(-1, 2), choices))
        );
        !found.is_empty()
    }));
}

#[test]
fn each_certificate_is_listed_once() {
    // Four points, no two equal, have one certificate for each order.
    let apart = (1..=4).flat_map(|x| (1..x).map(move |y| any([lt(x, y, 0), lt(y, x, 0)])));
    let problem = Problem::rational(4, apart.collect());
    for algorithm in [Enumerate, Bounded, Split, Treewidth, Peek] {
        let run = problem.run(algorithm, true);
        let order = |values: &Vec<_>| {
            let mut order = [1, 2, 3, 4];
            order.sort_by_key(|&x| &values[x]);
            order
        };
        assert_eq!(
            (
                run.solutions.len(),
                run.solutions
                    .iter()
                    .map(order)
                    .collect::<BTreeSet<_>>()
                    .len()
            ),
            (24, 24)
        );
    }
    let bend = Problem::rational(2, vec![any([le(1, 0, 0), line(1, 1, 2, 2, 0)])]);
    assert_eq!(bend.run(Median, true).solutions.len(), 3);
}

#[test]
fn set_constraints_agree_with_every_family_of_venn_regions() {
    use sets::Constraint::{Different, Disjoint, Subset};
    assert_balanced((0..500).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let constraints: Vec<_> = (0..rng.usize(2..8))
            .map(|_| [Subset, Disjoint, Different][rng.usize(..3)](rng.usize(..3), rng.usize(..3)))
            .collect();
        let holds = |set: &dyn Fn(usize) -> BTreeSet<usize>| {
            constraints.iter().all(|&constraint| match constraint {
                Subset(a, b) => set(a).is_subset(&set(b)),
                Disjoint(a, b) => set(a).is_disjoint(&set(b)),
                Different(a, b) => set(a) != set(b),
            })
        };
        let expected = (0..256).any(|regions| {
            holds(&|set| {
                (0..8)
                    .filter(|region| regions >> region & region >> set & 1 == 1)
                    .collect()
            })
        });
        let found = sets::solve(&constraints);
        assert_eq!(found.is_some(), expected, "{constraints:?}");
        assert!(found.is_none_or(|sets| holds(&|set| sets[&set].clone())));
        expected
    }));
}

#[test]
fn every_algorithm_obeys_a_stop() {
    let model = Problem::new(
        9,
        Variable::integer(0, 20),
        (1..9).map(|x| all([lt(x, x + 1, 0)])).collect(),
    )
    .model();
    let stop = Stop::default();
    stop.request();
    for algorithm in [
        Auto, Paths, Median, Split, Bounded, Enumerate, Treewidth, Peek,
    ] {
        let mut run = Run::default();
        let answer = solve(
            &classify(&model),
            Request {
                algorithm,
                ..Request::default()
            },
            &stop,
            &mut run,
        );
        assert_eq!(
            (answer.unwrap().unwrap().1, run.solutions.len()),
            (Status::Stopped, 0)
        );
    }
}
