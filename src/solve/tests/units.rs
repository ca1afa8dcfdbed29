//! Models whose constants share a unit, or just miss doing so, against brute force.

use fastrand::Rng;

use super::{clause, linear, precede, run};
use crate::engine::Settings;
use crate::engine::tests::oracle::{all_solutions, satisfies};
use crate::model::*;
use crate::presolve::{Needs, divide_by_common_units, presolve};

/// Three times, a switch, and a duration that the switch sets.
fn plan(unit: i128, rng: &mut Rng) -> Model {
    let mut model = Model::default();
    let times = [0; 3].map(|_| model.add_variable(Variable::integer(0, 3 * unit)));
    let switch = model.add_boolean();
    let length = model.add_variable(Variable::integer(unit, 2 * unit));
    let element = Constraint::Element {
        index: Box::new(switch.var.var().into()),
        array: [unit, 2 * unit].map(View::constant).into(),
        result: Box::new(length.into()),
    };
    model.post(element, Origin::Derived);
    for _ in 0..rng.usize(2..6) {
        let mut order = times;
        rng.shuffle(&mut order);
        let ([x, y, z], condition) = (order, [Literal::TRUE, switch, !switch][rng.usize(..3)]);
        let gap = unit * rng.i128(0..3) + i128::from(rng.u8(..12) == 0);
        let task = |start: Var, duration| Task {
            start: start.into(),
            duration,
            present: Literal::TRUE,
        };
        let tasks = vec![task(x, length.into()), task(y, View::constant(gap))];
        let (at_most, sign) = (Relation::AtMost, if rng.bool() { 1 } else { -1 });
        match rng.u8(..9) {
            0 => precede(&mut model, condition, x, sign * gap, y),
            1 => linear(
                &mut model,
                condition,
                &[(sign, x), (sign, y)],
                at_most,
                sign * (gap + unit),
            ),
            2 => linear(
                &mut model,
                condition,
                &[(1, x), (1, length), (-1, y)],
                at_most,
                gap,
            ),
            3 => linear(
                &mut model,
                condition,
                &[(-1, x), (-1, y), (sign, z)],
                at_most,
                -gap,
            ),
            4 => linear(
                &mut model,
                condition,
                &[(2, x), (-1, y)],
                at_most,
                sign * gap,
            ),
            5 => clause(
                &mut model,
                &[View::from(x).at_most(gap), View::from(y).at_least(gap)],
            ),
            6 => precede(&mut model, View::from(z).at_most(gap), x, unit, y),
            7 => model.post(
                Constraint::Disjunctive(Disjunctive { tasks }),
                Origin::Derived,
            ),
            _ => {
                let (result, arguments) = (x.into(), vec![-View::from(y) + gap, z.into()]);
                model.post(Constraint::Maximum { result, arguments }, Origin::Derived);
            }
        }
    }
    model
}

#[test]
fn dividing_times_by_their_unit_keeps_the_optimum() {
    let mut divided = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let mut model = plan(rng.i128(2..5), &mut rng);
        let solutions = all_solutions(&model);
        let mut terms = Vec::from_iter((1..5).map(|index| (rng.i128(-4..5) | 1, Var::new(index))));
        let (offset, mut total) = (rng.i128(-9..9), terms[0].1);
        if rng.u8(..4) == 0 {
            terms = vec![(1, total)];
        } else {
            total = model.add_variable(Variable::integer(-200, 200));
            let sum = [&terms[..], &[(-1, total)]].concat();
            linear(&mut model, Literal::TRUE, &sum, Relation::Equal, 0);
        }
        let objective = View::from(total) + offset;
        model.goal = Goal::Minimize(objective);
        let cost = |all: &Vec<i128>| {
            terms
                .iter()
                .fold(offset, |sum, &(a, x)| sum + a * all[x.index()])
        };
        let least = solutions.iter().map(cost).min();

        let (status, record) = run(&model, Settings::default(), usize::MAX).unwrap();
        let found = record.integers();
        assert!(
            found.iter().all(|values| satisfies(&model, values)),
            "seed {seed}"
        );
        let best = found.last().map(|values| objective.value(values));
        assert_eq!((status, best), (Status::Exhausted, least), "seed {seed}");
        if let (Some(Value::Integer(lower)), Some(least)) = (record.lower, least) {
            assert!(lower <= least, "seed {seed}");
        }
        if let Ok(mut presolved) = presolve(model, Needs::default(), &Stop::default()) {
            divided += usize::from(divide_by_common_units(&mut presolved).is_some());
        }
    }
    assert!(divided > 150, "{divided}");
}
