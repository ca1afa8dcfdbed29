//! The instances on which the papers, read literally, give wrong answers.

use super::problem::{Choice, Half, INTEGER, Problem, Run, all, any, eq, le, line, lt, whole};
use crate::algorithms::Algorithm::{Auto, Bounded, Enumerate, Median, Peek, Split, Treewidth};
use crate::algorithms::grid::{Instance, Placement};
use crate::algorithms::median::bend::Bend;
use crate::algorithms::{median, sets, split};
use crate::classify::classify;
use crate::exact::{Limit, Number};
use crate::model::{Budget, Constraint, Origin, Status, Stop, Var, Variable};

/// Whether the choices can hold on eight or more points, by each kind of split.
fn splits(variables: usize, choices: Vec<Choice>) -> [bool; 2] {
    let problem = Problem::rational(variables, choices);
    let model = problem.model();
    let instance = Instance::new(&classify(&model).formula(&model.outputs).0).unwrap();
    let stop = Stop::default();
    let found = [1, 2].map(|bands| {
        split::split(&instance, bands, &mut Budget::new(&stop, usize::MAX))
            .unwrap()
            .is_some()
    });
    assert_eq!(problem.is_solved_by(Split), found.contains(&true));
    found
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..=count).flat_map(|x| (1..x).map(move |y| (x, y)))
}

/// Whether the split that puts points 1, 2, ... into the given sets has a solution, which is checked.
/// The zero point joins the first set.
///
/// The choices are satisfiable, since path consistency would refute a small cycle before any split.
fn splits_into(bands: usize, sets: &[usize], choices: Vec<Choice>) -> bool {
    let problem = Problem::rational(sets.len(), choices);
    assert!(problem.is_solved_by(Enumerate));
    let model = problem.model();
    let instance = Instance::new(&classify(&model).formula(&model.outputs).0).unwrap();
    let stop = Stop::default();
    let sets = [&[0], sets].concat();
    let found =
        split::split_into(&instance, bands, &sets, &mut Budget::new(&stop, usize::MAX)).unwrap();
    if let Some(Placement { values, parts }) = &found {
        let values: Vec<_> = values
            .iter()
            .map(|value| whole(value - values[0]) / whole(*parts))
            .collect();
        assert!(problem.holds(&values), "{values:?} breaks {problem:?}");
    }
    found.is_some()
}

#[test]
fn a_five_split_checks_its_first_band_against_its_last_set() {
    assert!(!splits_into(2, &[1, 4], vec![all([lt(2, 1, 0)])]));
    assert!(splits_into(2, &[1, 4], vec![all([lt(1, 2, -1)])]));
}

#[test]
fn a_five_split_orders_its_bands() {
    assert!(!splits_into(2, &[1, 3], vec![vec![eq(1, 2, 0)]]));
    // With no point in or between the bands, nothing else keeps the last set above the first.
    assert!(splits_into(2, &[0, 4], vec![all([lt(1, 2, -1)])]));
}

#[test]
fn a_certificate_fixes_the_marker_too() {
    // Each side would put the marker where it suits itself, and so move the band's point.
    let gaps =
        |x, y| (1..=3).flat_map(move |gap| [eq(y, x, gap), vec![lt(y, x, gap), lt(x, y, 1 - gap)]]);
    let mut solved = 0;
    for (below, above) in
        gaps(1, 2).flat_map(|below| gaps(2, 3).map(move |above| (below.clone(), above)))
    {
        solved += usize::from(splits_into(
            1,
            &[0, 1, 2],
            vec![vec![below], vec![above], all([lt(0, 3, -3)])],
        ));
    }
    assert!(solved > 10, "{solved}");
}

#[test]
fn a_pair_across_a_band_need_only_allow_being_far() {
    assert!(
        splits(
            8,
            pairs(8)
                .map(|(x, y)| any([lt(x, y, -1), lt(y, x, -1)]))
                .collect()
        )[0]
    );
}

#[test]
fn bands_have_width_when_k_is_zero() {
    assert_eq!(
        splits(8, pairs(8).map(|(x, y)| vec![eq(x, y, 0)]).collect()),
        [false, true]
    );
}

#[test]
fn a_split_goes_on_after_a_partition_fails() {
    // The first partitions put the first points lowest.
    assert!(splits(9, (1..9).map(|x| all([lt(x + 1, x, -1)])).collect())[0]);
}

#[test]
fn an_atom_may_have_its_points_in_different_subtrees() {
    // A star, whose leaves meet only in one wide clause.
    for (gap, expected) in [(2, true), (3, false)] {
        let star = (2..=7).map(|x| vec![eq(x, 1, -1), eq(x, 1, 1)]);
        let wide = any([le(2, 3, -gap), le(4, 5, -gap), le(6, 7, -gap)]);
        assert_eq!(
            Problem::rational(7, star.chain([wide]).collect()).is_solved_by(Treewidth),
            expected
        );
    }
}

#[test]
fn values_may_be_negative_and_integers_round_down() {
    let problem = Problem::new(
        2,
        INTEGER,
        vec![
            any([lt(1, 0, -5), lt(1, 0, -7)]),
            any([lt(2, 1, -1), lt(1, 2, -9)]),
            all([le(2, 0, 0)]),
        ],
    );
    let mut beside_floats = problem.clone();
    beside_floats.variables.extend([Variable::RATIONAL; 2]);
    beside_floats
        .choices
        .push(all([lt(3, 0, 0), lt(4, 3, 0), lt(0, 4, 1)]));
    // The floats lift the zero point off the grid, and the integers lie on both sides of it.
    let mut across_zero = Problem::new(
        2,
        INTEGER,
        vec![vec![eq(2, 1, 5)], all([lt(3, 0, 0), lt(0, 3, 1)])],
    );
    across_zero.variables.push(Variable::RATIONAL);
    for algorithm in [Split, Bounded, Enumerate, Treewidth] {
        assert!(across_zero.is_solved_by(algorithm));
        assert!(problem.is_solved_by(algorithm) && beside_floats.is_solved_by(algorithm));
    }
}

/// Whether bends can hold, which the paper's elimination alone must find too.
fn bends_hold(variables: usize, choices: Vec<Choice>) -> bool {
    let problem = Problem::rational(variables, choices);
    let formula = classify(&problem.model()).formula(&[]).0;
    let found =
        median::decide_with(&formula, 0, &mut Budget::new(&Stop::default(), usize::MAX)).unwrap();
    assert!(found.iter().all(|values| {
        formula
            .clauses
            .iter()
            .all(|clause| clause.holds(values, formula.scale))
    }));
    assert_eq!(problem.is_solved_by(Median), found.is_some());
    found.is_some()
}

#[test]
fn overlapping_bounds_leave_a_true_residue() {
    // `x1 <= 0 \/ x2 >= 0` and `x2 <= c \/ x3 <= 0`, as maps from the bound of one side to the next.
    let bend = |from, gate: i128, to| Bend {
        from,
        to,
        gate: Some(Number::from(gate).into()),
        ramp: None,
        floor: Some(Limit::default()),
    };
    for (c, is_true) in [(1, true), (0, true), (-1, false)] {
        assert_eq!(bend(3, 0, 5).then(&bend(5, -c, 6)).is_none(), is_true);
    }
    let bends = vec![
        any([le(1, 0, 0), le(0, 2, 0)]),
        any([le(2, 0, 1), le(3, 0, 0)]),
    ];
    assert!(bends_hold(
        3,
        [bends, vec![all([le(0, 1, -1), le(0, 3, -1)])]].concat()
    ));
}

#[test]
fn example_4_3_needs_its_repair() {
    let frame = all([lt(0, 1, 0), lt(2, 0, 4), lt(1, 3, 0), lt(3, 2, 0)]);
    let steps = |shift, count| (0..count).map(move |i| any([le(0, 1, -i - shift), le(2, 0, i)]));
    assert!(bends_hold(3, steps(0, 5).chain([frame.clone()]).collect()));
    assert!(!bends_hold(3, steps(1, 4).chain([frame]).collect()));
}

#[test]
fn a_hole_is_a_bend_and_bends_work_both_ways() {
    let hole = any([le(1, 0, 0), le(0, 1, -5)]);
    assert!(!bends_hold(
        2,
        vec![
            hole,
            all([
                le(0, 2, -1),
                le(2, 0, 2),
                line(2, 2, -1, 1, 0),
                line(-2, 2, 1, 1, 0)
            ])
        ]
    ));
}

#[test]
fn propagation_follows_every_kind_of_cycle() {
    let through_both_sides = vec![all([line(2, 1, 1, 2, 0), line(-1, 1, -1, 2, 0)])];
    let hidden_by_strictness = vec![all([lt(1, 2, 0), line(2, 2, -1, 3, 0), le(3, 2, 0)])];
    let beyond_the_last_round = vec![
        any([le(1, 0, 0), line(1, 1, -2, 2, -2)]),
        all([le(2, 1, 0), line(200, 1, -100, 3, 199), le(3, 1, 0)]),
    ];
    for (bends, least) in [
        (through_both_sides, 1),
        (hidden_by_strictness, 0),
        (beyond_the_last_round, 1),
    ] {
        assert!(bends_hold(3, bends.clone()));
        assert!(!bends_hold(
            3,
            [bends, vec![all([le(0, 1, -least)])]].concat()
        ));
    }
}

#[test]
fn a_bend_breaks_where_its_own_disjuncts_meet() {
    // The inequality is the weaker disjunct only on the side of the meeting point that has no solution.
    let meeting = any([lt(0, 2, 0), line(-2, 2, -2, 1, 0)]);
    assert!(bends_hold(
        2,
        vec![
            meeting,
            all([Half {
                strict: true,
                ..line(3, 2, 3, 1, -1)
            }])
        ]
    ));
    let bend = any([line(1, 1, 1, 2, 0), le(2, 0, 0)]);
    assert!(bends_hold(2, vec![bend.clone(), all([le(0, 2, -1)])]));
    assert!(bends_hold(2, vec![bend, all([le(0, 1, -1), le(0, 2, 0)])]));
}

#[test]
fn a_solution_may_lie_only_on_the_edge_of_a_strip() {
    assert!(bends_hold(
        2,
        vec![any([line(3, 1, 0, 0, 1), le(2, 0, 0)]), all([le(1, 2, 0)])]
    ));
    assert!(bends_hold(
        2,
        vec![
            any([le(1, 0, 0), le(0, 2, -1)]),
            all([le(0, 1, 0), le(2, 0, 0)])
        ]
    ));
}

#[test]
fn the_strip_takes_part_in_the_elimination() {
    assert!(!bends_hold(
        2,
        vec![all([le(1, 2, 0), line(-1, 1, -1, 2, 0), le(2, 0, -1)])]
    ));
}

#[test]
fn optima_survive_and_limits_are_exact() {
    let lost_by_elimination = all([line(1, 1, 1, 2, 0), le(0, 1, 0), le(1, 0, 1)]);
    // The upper bounds 100, 50.5, 25.75, ... only approach 1.
    let reached_in_the_limit = all([le(2, 1, 0), line(2, 1, -1, 2, 1), le(2, 0, 100)]);
    for (choice, greatest) in [(lost_by_elimination, 0), (reached_in_the_limit, 1)] {
        let run = Problem {
            objective: Some((-1, 2)),
            ..Problem::rational(2, vec![choice])
        }
        .run(Auto, false);
        assert_eq!(run.answer, Some((Median, Status::Exhausted)));
        assert_eq!(run.solutions.last().unwrap()[2], whole(greatest));
    }
}

#[test]
fn a_peek_rejects_only_when_every_value_fails() {
    let (x, y, not_y) = (le(0, 1, -1), le(0, 2, -1), le(2, 0, 0));
    assert!(
        Problem::new(2, Variable::BOOLEAN, vec![any([x, y]), any([x, not_y])]).is_solved_by(Peek)
    );
}

#[test]
fn two_sets_that_must_be_empty_are_equal() {
    use sets::Constraint::{Different, Disjoint, Subset};
    assert_eq!(
        sets::solve(&[
            Subset(0, 1),
            Disjoint(0, 1),
            Subset(2, 3),
            Disjoint(2, 3),
            Different(0, 2)
        ]),
        None
    );
}

#[test]
fn peek_refuses_finite_universes() {
    // Four integers in 1..3, and five subsets of {1, 2} written as numbers.
    for (count, values) in [(4, 3), (5, 4)] {
        let problem = Problem::new(
            count,
            Variable::integer(1, values),
            pairs(count)
                .map(|(x, y)| any([lt(x, y, 0), lt(y, x, 0)]))
                .collect(),
        );
        assert!(Run::of(&problem.model(), Peek, false).is_err());
        assert!(!problem.is_solved_by(Enumerate));
    }
}

#[test]
fn peek_colours_with_two_colours() {
    for length in 3..9 {
        let edge = |x| {
            [
                any([le(x, 0, 0), le(x % length + 1, 0, 0)]),
                any([le(0, x, -1), le(0, x % length + 1, -1)]),
            ]
        };
        assert_eq!(
            Problem::new(
                length,
                Variable::BOOLEAN,
                (1..=length).flat_map(edge).collect()
            )
            .is_solved_by(Peek),
            length % 2 == 0
        );
    }
}

#[test]
fn the_directed_triangle_is_not_median_closed() {
    let mut model = Problem::new(2, Variable::integer(0, 2), Vec::new()).model();
    let views = vec![Var::new(1).into(), Var::new(2).into()];
    model.post(
        Constraint::Table {
            views,
            rows: vec![0, 1, 1, 2, 2, 0],
        },
        Origin::Constraint(7),
    );
    let refusal = Run::of(&model, Peek, false).unwrap_err();
    assert!(
        refusal.origin == Origin::Constraint(7) && refusal.message.contains("not median-closed")
    );
}
