//! Values that a spelling hides behind Booleans: the tardiness of a job, and the duration of a mode.

use super::prepared;
use super::spell::{numbered, post, sum};
use super::support::{TIME, assert_reached, variables};
use crate::heuristics::probed_cost;
use crate::model::*;
use crate::solve::tests::{clause, linear};

const DUES: [i128; 4] = [3, 9, 4, 7];

fn machine(model: &mut Model, starts: &[Var], durations: impl Fn(usize) -> View) {
    let task = |(job, &start): (usize, &Var)| Task {
        start: start.into(),
        duration: durations(job),
        present: Literal::TRUE,
    };
    let tasks = starts.iter().enumerate().map(task).collect();
    post(model, Constraint::Disjunctive(Disjunctive { tasks }));
}

/// A late job costs its lateness and a fine, written as a product.
fn fined_lateness(fine: i128) -> Model {
    let mut model = Model::default();
    let starts = variables(&mut model, DUES.len(), Variable::integer(0, 100));
    machine(&mut model, &starts, |_| View::constant(5));
    let mut terms = Vec::new();
    for (&start, due) in starts.iter().zip(DUES) {
        let (is_late, cost) = (
            model.add_boolean(),
            model.add_variable(Variable::integer(-100, 200)),
        );
        clause(&mut model, &[is_late, View::from(start).at_most(due)]);
        clause(&mut model, &[!is_late, View::from(start).at_least(due + 1)]);
        let views = Box::new([
            is_late.var.var().into(),
            View::from(start) + (fine - due),
            cost.into(),
        ]);
        post(
            &mut model,
            Constraint::Arithmetic {
                operator: Operator::Times,
                views,
            },
        );
        terms.push((2, cost));
    }
    model.goal = Goal::Minimize(sum(&mut model, &terms, 0).into());
    model
}

#[test]
fn a_convex_cost_is_found_in_a_product_and_a_jump_is_not_taken_for_one() {
    let cost = |fine| probed_cost(&prepared(numbered(fined_lateness(fine))).unwrap());
    let slopes =
        |term: &schedule::CostTerm| term.lines.iter().map(|line| line.slope).collect::<Vec<_>>();
    assert_eq!(
        cost(0)
            .unwrap()
            .terms
            .iter()
            .map(slopes)
            .collect::<Vec<_>>(),
        [[0, 2]; 4]
    );
    assert_eq!(cost(30), None);
    assert_eq!(assert_reached(fined_lateness(0)).0, 2 * (1 + 3 + 6));
}

#[test]
fn what_a_mode_implies_through_a_conjunction_follows_from_the_mode() {
    let mut model = Model::default();
    let (modes, starts) = (
        variables(&mut model, 3, Variable::integer(1, 3)),
        variables(&mut model, 3, TIME),
    );
    let [durations, prices] = [(); 2].map(|()| variables(&mut model, 3, Variable::integer(0, 20)));
    machine(&mut model, &starts, |job| durations[job].into());
    for (job, mode) in (0..3).flat_map(|job| (1..=3).map(move |mode| (job, mode))) {
        let [is_mode, both, lasts, costs] = [(); 4].map(|()| model.add_boolean());
        for (literal, var, value) in [
            (is_mode, modes[job], mode),
            (lasts, durations[job], 3 * mode),
            (costs, prices[job], 13 - 4 * mode),
        ] {
            post(
                &mut model,
                Constraint::IsZero {
                    literal,
                    view: Box::new(View::from(var) + -value),
                },
            );
        }
        for literals in [
            &[!is_mode, both][..],
            &[!both, lasts],
            &[!both, costs],
            &[both, !lasts, !costs],
        ] {
            clause(&mut model, literals);
        }
    }
    let ones = |all: &[Var]| all.iter().map(|&var| (1, var)).collect::<Vec<_>>();
    linear(
        &mut model,
        Literal::TRUE,
        &ones(&prices),
        Relation::AtMost,
        15,
    );
    model.goal = Goal::Minimize(sum(&mut model, &ones(&starts), 0).into());
    let (_, schedule) = assert_reached(model);
    assert_eq!((schedule.choices.len(), schedule.rest.len()), (3, 1));
}
