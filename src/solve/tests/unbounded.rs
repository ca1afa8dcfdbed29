//! Integers without bounds: the theory's ranges against far wider ones, and what is claimed without it.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{clause, linear, precede, reified, run_integers};
use crate::engine::Settings;
use crate::model::{
    Constraint, Goal, INFINITY, Literal, Model, Operator, Origin, Relation, Status, Var, Variable,
    View,
};

const OPEN: Variable = Variable::integer(-INFINITY, INFINITY);

/// Clauses over differences and bounds, on four variables that each lack one bound or both.
fn random_model(rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let domains = [
        OPEN,
        OPEN,
        Variable::integer(-3, INFINITY),
        Variable::integer(-INFINITY, 5),
        Variable::integer(-2, 2),
    ];
    model.outputs = (0..4)
        .map(|_| model.add_variable(domains[rng.usize(..5)]))
        .collect();
    for _ in 0..rng.usize(2..14) {
        let atom = |_| {
            reified(
                &mut model,
                Var::new(rng.clone().usize(..5)),
                rng.fork().i128(-9..6),
                Var::new(rng.usize(..5)),
            )
        };
        let atoms: Vec<Literal> = [0, 1].map(atom).into();
        clause(&mut model, &atoms[..rng.usize(1..3)]);
    }
    model
}

fn clipped(model: &Model, radius: i128) -> Model {
    let clip = |variable: &Variable| {
        Variable::integer(variable.lower.max(-radius), variable.upper.min(radius))
    };
    Model {
        variables: model.variables.iter().map(clip).collect(),
        ..model.clone()
    }
}

#[test]
fn optima_and_unboundedness_agree_with_two_wide_ranges() {
    let mut rng = Rng::with_seed(1);
    let mut seen = BTreeSet::new();
    for _ in 0..300 {
        let mut model = random_model(&mut rng);
        let mut objective = View::from(Var::new(rng.usize(1..5)));
        if rng.bool() {
            let total = model.add_variable(OPEN);
            let terms: Vec<_> = (1..5)
                .map(|index| (rng.i128(-2..4), Var::new(index)))
                .chain([(1, total)])
                .collect();
            linear(&mut model, Literal::TRUE, &terms, Relation::Equal, 3);
            objective = total.into();
        }
        let objective = if rng.bool() { objective } else { -objective };
        model.goal = Goal::Minimize(objective);
        let best = |model: &Model| {
            let (status, solutions) = run_integers(model, Settings::default(), usize::MAX);
            (
                status,
                solutions.last().map(|values| objective.value(values)),
            )
        };
        let (narrow, wide) = (best(&clipped(&model, 100)), best(&clipped(&model, 200)));
        let expected = if narrow == wide {
            wide
        } else {
            (Status::Unbounded, None)
        };
        assert_eq!(best(&model), expected, "{model:?}");
        seen.insert((expected.0 == Status::Unbounded, expected.1.is_some()));
    }
    assert_eq!(seen.len(), 3);
}

#[test]
fn a_listing_ends_only_if_it_is_complete() {
    const LIMIT: usize = 150;
    let mut rng = Rng::with_seed(2);
    let mut complete = 0;
    for _ in 0..500 {
        let mut model = random_model(&mut rng);
        model.outputs.truncate(1);
        let list = |model: &Model| {
            let (status, solutions) = run_integers(model, Settings::default(), LIMIT);
            let values: BTreeSet<i128> = solutions.iter().map(|values| values[1]).collect();
            assert_eq!(values.len(), solutions.len());
            (status == Status::Exhausted)
                .then_some(values)
                .ok_or(solutions.len())
        };
        let expected = list(&clipped(&model, 2_000));
        assert_eq!(list(&model), expected, "{model:?}");
        complete += usize::from(expected.is_ok_and(|values| !values.is_empty()));
    }
    assert!(complete > 30, "{complete}");
}

#[test]
fn a_solution_starts_at_zero_where_nothing_holds_it_down() {
    let mut model = Model::default();
    let [x, y, z] = [(); 3].map(|()| model.add_variable(OPEN));
    precede(&mut model, Literal::TRUE, x, 3, y);
    precede(&mut model, Literal::TRUE, y, 4, z);
    let solution = &run_integers(&model, Settings::default(), 1).1[0];
    assert!(
        solution.iter().all(|value| (0..30).contains(value)),
        "{solution:?}"
    );
}

#[test]
fn an_objective_that_runs_into_a_wide_range_is_not_called_optimal() {
    let mut model = Model::default();
    let [x, y] = [(); 2].map(|()| model.add_variable(Variable::integer(1, INFINITY)));
    let product = model.add_variable(OPEN);
    let views = Box::new([x, y, product].map(View::from));
    model.post(
        Constraint::Arithmetic {
            operator: Operator::Times,
            views,
        },
        Origin::Derived,
    );
    model.goal = Goal::Minimize(-View::from(x));
    assert_eq!(
        run_integers(&model, Settings::default(), 5_000).0,
        Status::Unbounded
    );
    // Once both factors must grow, no straight line is left.
    precede(&mut model, Literal::TRUE, x, 0, y);
    assert_eq!(
        run_integers(&model, Settings::default(), 5_000).0,
        Status::Stopped
    );
    model.goal = Goal::Minimize(product.into());
    let (status, solutions) = run_integers(&model, Settings::default(), usize::MAX);
    assert_eq!(
        (status, &solutions[solutions.len() - 1][..]),
        (Status::Exhausted, &[0, 1, 1, 1][..])
    );
}
