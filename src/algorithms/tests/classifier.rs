//! Languages, parameters and obstacles, and what `auto` makes of them.

use super::problem::{Choice, INTEGER, Problem, Run, all, any, eq, le, line, lt, whole};
use crate::algorithms::Algorithm::{
    Auto, Bounded, Enumerate, Median, Paths, Peek, Split, Treewidth,
};
use crate::algorithms::{Request, report};
use crate::classify::Language::{
    Binary, General, MedianClosed, Mixed, PointAlgebra, SimpleTemporal,
};
use crate::classify::classify;
use crate::model::{
    Constraint, Difference, Disjunctive, Literal, Origin, Phase, Status, Task, ValueChoice, Var,
    Variable, VariableChoice, View,
};

/// One constraint from each language but the last, on three variables.
fn ladder() -> [Choice; 5] {
    [
        all([le(1, 2, 0)]),
        any([lt(2, 3, 0), lt(3, 2, 0)]),
        any([le(1, 0, 1), le(0, 2, -2)]),
        vec![eq(1, 3, 0), eq(1, 3, 5), eq(1, 3, 7)],
        any([le(1, 2, -3), le(2, 3, -4)]),
    ]
}

#[test]
fn each_language_is_seen_through_its_booleans() {
    for (choice, language) in
        ladder()
            .into_iter()
            .zip([SimpleTemporal, PointAlgebra, MedianClosed, Binary, General])
    {
        for variable in [INTEGER, Variable::RATIONAL] {
            assert_eq!(
                classify(&Problem::new(3, variable, vec![choice.clone()]).model()).language(),
                language
            );
        }
    }
    let slope = vec![all([line(2, 1, 3, 2, 4)])];
    assert_eq!(
        classify(&Problem::rational(2, slope.clone()).model()).language(),
        MedianClosed
    );
    assert_eq!(
        classify(&Problem::new(2, INTEGER, slope).model()).language(),
        Mixed
    );
    let against_the_slope = vec![any([le(0, 1, 0), le(1, 2, 0)])];
    assert_eq!(
        classify(&Problem::rational(2, against_the_slope).model()).language(),
        General
    );
}

#[test]
fn a_report_names_the_first_obstacle_to_each_easier_language() {
    let model = Problem::rational(3, ladder().to_vec()).model();
    let report = report(&classify(&model), Request::default());
    assert_eq!(
        report.to_string(),
        "language: general\nn: 4\nk: 7\narity: 3\ntreewidth: at most 3\nalgorithm: treewidth\n"
    );
    let obstacles: Vec<_> = report
        .obstacles
        .iter()
        .map(|obstacle| (obstacle.language, obstacle.origin))
        .collect();
    let expected = [
        (SimpleTemporal, 1),
        (PointAlgebra, 2),
        (MedianClosed, 1),
        (Binary, 2),
    ];
    assert_eq!(
        obstacles,
        expected.map(|(language, index)| (language, Origin::Constraint(index)))
    );
}

#[test]
fn a_forced_algorithm_refuses_other_languages() {
    let model = Problem::rational(3, vec![ladder()[0].clone(), ladder()[4].clone()]).model();
    for algorithm in [Paths, Median, Split, Bounded, Peek] {
        let refusal = Run::of(&model, algorithm, false).unwrap_err();
        assert!(
            refusal.origin == Origin::Constraint(1) && refusal.message.contains("disjunction"),
            "{refusal}"
        );
    }
    let model = Problem::new(2, Variable::integer(0, 9), vec![all([line(2, 1, 3, 2, 4)])]).model();
    for algorithm in [Median, Enumerate, Treewidth] {
        assert!(
            Run::of(&model, algorithm, false)
                .unwrap_err()
                .message
                .contains("on integers")
        );
    }
}

#[test]
fn one_literal_for_both_orders_is_a_binary_constraint() {
    let mut model = Problem::new(2, Variable::integer(0, 4), Vec::new()).model();
    let (order, x, y) = (model.add_boolean(), Var::new(1), Var::new(2));
    model.post(
        Constraint::Difference(Difference {
            condition: order,
            x,
            y,
            bound: -3,
        }),
        Origin::Derived,
    );
    model.post(
        Constraint::Difference(Difference {
            condition: !order,
            x: y,
            y: x,
            bound: -4,
        }),
        Origin::Derived,
    );
    assert_eq!(classify(&model).language(), Binary);
    let run = Run::of(&model, Bounded, true).unwrap();
    assert!(
        run.solutions.len() == 4
            && run
                .solutions
                .iter()
                .all(|values| (values[1] < values[2]) == (values[3] == whole(1)))
    );
}

#[test]
fn a_machine_is_classified_from_few_pairs_and_solved_with_all() {
    let machine = |count: usize, latest| {
        let mut model = Problem::new(count, Variable::integer(0, latest), Vec::new()).model();
        let task = |&var: &Var| Task {
            start: var.into(),
            duration: View::constant(2),
            present: Literal::TRUE,
        };
        model.post(
            Constraint::Disjunctive(Disjunctive {
                tasks: model.outputs.iter().map(task).collect(),
            }),
            Origin::Derived,
        );
        model
    };
    let large = machine(1000, 5000);
    let classification = classify(&large);
    assert_eq!(classification.language(), Binary);
    assert!(classification.outline().clauses.len() < 5000);
    assert_eq!(Run::of(&large, Auto, false).unwrap().answer, None);
    assert_eq!(
        Run::of(&machine(5, 8), Treewidth, true)
            .unwrap()
            .solutions
            .len(),
        120
    );
    assert_eq!(
        Run::of(&machine(5, 7), Enumerate, false)
            .unwrap()
            .solutions
            .len(),
        0
    );
}

#[test]
fn auto_leaves_the_choice_of_solution_to_the_annotation() {
    let mut model = Problem::new(2, Variable::integer(0, 9), vec![all([le(1, 2, -3)])]).model();
    let views = vec![Var::new(2).into()];
    model.strategy.phases.push(Phase {
        views,
        variable_choice: VariableChoice::InputOrder,
        value_choice: ValueChoice::Min,
    });
    assert_eq!(
        Run::of(&model, Auto, false).unwrap().solutions,
        [[0, 0, 3].map(whole)]
    );
    model.strategy.phases[0].value_choice = ValueChoice::Max;
    let run = Run::of(&model, Auto, false).unwrap();
    assert!(run.answer.is_none() && run.solutions.is_empty());
}

#[test]
fn a_long_network_in_any_order_is_solved_and_a_cycle_refuted() {
    const LENGTH: usize = 20_000;
    let mut choices: Vec<_> = (1..LENGTH)
        .map(|x| all([le(x, x + 1, -2), le(x + 1, x, 5)]))
        .collect();
    fastrand::Rng::with_seed(1).shuffle(&mut choices);
    let mut problem = Problem {
        objective: Some((1, LENGTH)),
        ..Problem::new(LENGTH, Variable::integer(0, 1 << 50), choices)
    };
    let length = 2 * (LENGTH as i128 - 1);
    assert_eq!(
        Run::of(&problem.model(), Auto, false).unwrap().solutions[0][LENGTH],
        whole(length)
    );
    problem.choices.push(all([lt(LENGTH, 1, length)]));
    let run = Run::of(&problem.model(), Auto, false).unwrap();
    assert_eq!(
        (run.answer, run.solutions.len()),
        (Some((Paths, Status::Exhausted)), 0)
    );
}

#[test]
fn constants_beyond_a_word_go_to_median() {
    let huge = 1 << 119;
    let problem = Problem::rational(2, vec![all([lt(1, 2, -huge), le(2, 0, 0), le(0, 2, 0)])]);
    assert_eq!(classify(&problem.model()).language(), SimpleTemporal);
    assert_eq!(
        problem.run(Auto, false).answer,
        Some((Median, Status::Stopped))
    );
    assert!(
        Run::of(&problem.model(), Enumerate, false)
            .unwrap_err()
            .message
            .contains("too large")
    );
}

#[test]
fn auto_gives_specialists_a_budget_and_reports_who_answers() {
    // Subset sum, with even items and an odd target.
    for (count, expected) in [(20, Some(Bounded)), (400, None)] {
        let items =
            (1..=count).map(|x| vec![eq(x, x - 1, 0), eq(x, x - 1, 2 * (x as i128 * 37 % 29 + 1))]);
        let choices = items
            .chain([vec![eq(count, 0, 14 * count as i128 + 1)]])
            .collect();
        let model = Problem::new(count, INTEGER, choices).model();
        let run = Run::of(&model, Auto, false).unwrap();
        assert_eq!(
            run.answer,
            expected.map(|algorithm| (algorithm, Status::Exhausted))
        );
        let name = expected.map_or("search", |algorithm| algorithm.name());
        assert_eq!(
            report(&classify(&model), Request::default()).algorithm,
            name
        );
    }
}

#[test]
fn a_clause_that_always_holds_is_no_obstacle() {
    // Where both bounds fail, 2x - y is at least 59 on integers, and above 56 on rationals.
    for (variable, least) in [(INTEGER, 59), (Variable::RATIONAL, 56)] {
        for (bound, always_holds) in [(least, true), (least + 1, false)] {
            let clause = any([le(1, 0, 12), le(0, 2, 32), line(-2, 1, 1, 2, -bound)]);
            let language = classify(&Problem::new(2, variable, vec![clause]).model()).language();
            assert_eq!(language, if always_holds { SimpleTemporal } else { Mixed });
        }
    }
}
