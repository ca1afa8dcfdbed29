//! Specialists that take turns with the search, and warm starts whoever answers.

use super::floats::{fraction, post};
use super::{clause, precede, run_by};
use crate::algorithms::Algorithm::{Auto, Median, Paths};
use crate::engine::Settings;
use crate::engine::tests::oracle::satisfies;
use crate::model::{Goal, INFINITY, Literal, Model, Status, Value, Var, Variable, View};

/// Points of which each is at the last, or an even gap after it. The last lies in a range of two values.
fn chain_of_even_gaps(count: i128, is_reachable: bool) -> (Model, View) {
    let mut model = Model::default();
    let mut last = Var::ZERO;
    for index in 1..=count {
        let point = model.add_variable(Variable::integer(-INFINITY, INFINITY));
        let choices = [0, 2 * (1 + index * 37 % 29)].map(|gap| {
            let is_chosen = model.add_boolean();
            precede(&mut model, is_chosen, last, gap, point);
            precede(&mut model, is_chosen, point, -gap, last);
            is_chosen
        });
        clause(&mut model, &choices);
        last = point;
    }
    let target = 14 * count + 1;
    model.variables[last.index()] =
        Variable::integer(target, target + i128::from(is_reachable) * 2);
    (model, last.into())
}

#[test]
fn a_specialist_that_needs_more_than_its_first_turn_still_answers() {
    for threads in [1, 2] {
        let settings = Settings {
            threads,
            ..Settings::default()
        };
        let (summary, record) =
            run_by(Auto, &chain_of_even_gaps(100, false).0, settings, 1).unwrap();
        assert_eq!(
            (summary.status, record.solutions.len()),
            (Status::Exhausted, 0)
        );
        assert!(["bounded", "treewidth"].contains(&summary.algorithm));
        assert!(record.nodes > 0, "the search has had turns");
    }
}

#[test]
fn turns_give_improving_solutions_and_repeat_exactly() {
    let (mut model, last) = chain_of_even_gaps(100, true);
    model.goal = Goal::Minimize(last);
    let [first, second] =
        [(); 2].map(|()| run_by(Auto, &model, Settings::default(), usize::MAX).unwrap());
    let solutions = first.1.integers();
    assert!(solutions.len() == 1 && satisfies(&model, &solutions[0]));
    assert_eq!(
        (&first.0.status, last.value(&solutions[0])),
        (&Status::Exhausted, 14 * 100 + 2)
    );
    assert_eq!(
        (first.0, first.1.solutions, first.1.nodes),
        (second.0, second.1.solutions, second.1.nodes)
    );
}

#[test]
fn a_feasible_warm_start_is_the_first_solution_of_a_network() {
    for variable in [Variable::integer(0, 10), Variable::RATIONAL] {
        let mut model = Model::default();
        let [x, y, alone] = [(); 3].map(|()| model.add_variable(variable));
        post(
            &mut model,
            Literal::TRUE,
            &[(-1, x), (1, y)],
            fraction(-2, 1),
            false,
            None,
        );
        for (hints, is_feasible) in [([7, 3, 5], true), ([3, 7, 5], false)] {
            let hints = hints.map(|hint| fraction(hint, 1));
            model.strategy.warm_start = [x, y, alone]
                .map(View::from)
                .into_iter()
                .zip(hints.clone())
                .collect();
            for algorithm in [Auto, Paths, Median] {
                let record = run_by(algorithm, &model, Settings::default(), 1).unwrap().1;
                let values: Vec<_> = record.solutions[0][1..]
                    .iter()
                    .map(Value::to_rational)
                    .collect();
                assert!(&values[0] - &values[1] >= fraction(2, 1));
                assert_eq!(values == hints, is_feasible, "{algorithm:?} {values:?}");
            }
        }
    }
}
