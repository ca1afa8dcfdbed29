//! What presolve recovers from a flattened schedule, and that its work stays linear.

use std::collections::HashSet;

use fastrand::Rng;

use super::{clause, gate, linear, precede, reified};
use crate::model::{
    Constraint, Cumulative, Difference, Disjunctive, Goal, INFINITY, Literal, Model, Origin,
    Rational, Relation, Stop, Task, Var, Variable, View,
};
use crate::presolve::{Halt, Needs, presolve};

fn prepared(model: Model) -> Model {
    let mut presolved = presolve(model, Needs::default(), &Stop::default()).unwrap();
    presolved.prepare_for_search().unwrap();
    presolved.model
}

fn machines(model: &Model) -> Vec<&[Task]> {
    let constraints = model.constraints.iter().map(|entry| &entry.0);
    constraints
        .filter_map(|constraint| {
            if let Constraint::Disjunctive(machine) = constraint {
                Some(&machine.tasks[..])
            } else {
                None
            }
        })
        .collect()
}

fn assert_same(a: &Model, b: &Model) {
    let constraints = |model: &Model| {
        model
            .constraints
            .iter()
            .map(|entry| entry.0.clone())
            .collect::<HashSet<_>>()
    };
    assert_eq!(
        (&a.variables, a.goal, constraints(a)),
        (&b.variables, b.goal, constraints(b))
    );
}

fn task(start: Var, duration: i128) -> Task {
    Task {
        start: start.into(),
        duration: View::constant(duration),
        present: Literal::TRUE,
    }
}

/// The precedences of a shop of five jobs, and each of four machines' starts and durations.
fn job_shop() -> (Model, Vec<Vec<(Var, i128)>>) {
    let mut rng = Rng::with_seed(1);
    let mut model = Model::default();
    let time = Variable::integer(0, 1000);
    let makespan = model.add_variable(time);
    model.goal = Goal::Minimize(makespan.into());
    let mut machines = vec![Vec::new(); 4];
    for _ in 0..5 {
        let starts = [(); 4].map(|()| model.add_variable(time));
        let first = rng.usize(..4);
        for (step, &start) in starts.iter().enumerate() {
            let duration = rng.i128(0..20);
            precede(
                &mut model,
                Literal::TRUE,
                start,
                duration,
                *starts.get(step + 1).unwrap_or(&makespan),
            );
            machines[(first + step) % 4].push((start, duration));
        }
    }
    (model, machines)
}

/// The job shop, with `post` called on each two operations of a machine.
fn with_pairs(post: impl Fn(&mut Model, (Var, i128), (Var, i128))) -> Model {
    let (mut model, machines) = job_shop();
    for machine in &machines {
        (0..machine.len())
            .for_each(|a| (0..a).for_each(|b| post(&mut model, machine[a], machine[b])));
    }
    model
}

fn with_globals() -> Model {
    let (mut model, machines) = job_shop();
    for machine in machines {
        let tasks = machine
            .into_iter()
            .map(|(start, duration)| task(start, duration))
            .collect();
        model.post(
            Constraint::Disjunctive(Disjunctive { tasks }),
            Origin::Derived,
        );
    }
    model
}

fn either_or(model: &mut Model, (x, a): (Var, i128), (y, b): (Var, i128)) {
    let orders = [reified(model, x, a, y), reified(model, y, b, x)];
    clause(model, &orders);
}

#[test]
fn every_way_to_write_a_machine_gives_the_same_model() {
    let expected = prepared(with_globals());
    assert_eq!(
        (expected.variables.len(), machines(&expected).len()),
        (22, 4)
    );
    assert_same(&prepared(with_pairs(either_or)), &expected);
    let through_ends = with_pairs(|model, (x, a), (y, b)| {
        let end = model.add_variable(Variable::integer(0, 2000));
        linear(
            model,
            Literal::TRUE,
            &[(1, end), (-1, x)],
            Relation::Equal,
            a,
        );
        let orders = [reified(model, end, 0, y), reified(model, y, b, x)];
        let either = gate(model, &orders);
        clause(model, &[either]);
    });
    assert_same(&prepared(through_ends), &expected);
    let big_m = with_pairs(|model, (x, a), (y, b)| {
        let order = model.add_variable(Variable::BOOLEAN);
        linear(
            model,
            Literal::TRUE,
            &[(1, x), (-1, y), (5000, order)],
            Relation::AtMost,
            5000 - a,
        );
        linear(
            model,
            Literal::TRUE,
            &[(1, y), (-1, x), (-5000, order)],
            Relation::AtMost,
            -b,
        );
    });
    assert_same(&prepared(big_m), &expected);
}

#[test]
fn a_shop_in_tenths_becomes_the_integer_shop() {
    let mut model = with_pairs(either_or);
    let tenths = |value: i128| Rational::new(value.into(), 10.into());
    let row = super::floats::row;
    for (constraint, _) in &mut model.constraints {
        if let Constraint::Difference(Difference {
            condition,
            x,
            y,
            bound,
        }) = *constraint
        {
            let strict = condition != Literal::TRUE && !condition.var.is_negated();
            *constraint = row(
                condition,
                &[(1, x), (-1, y)],
                tenths(bound + i128::from(strict)),
                strict,
            );
        }
    }
    for var in (1..22).map(Var::new) {
        model.variables[var.index()] = Variable::RATIONAL;
        model.post(
            row(Literal::TRUE, &[(-1, var)], tenths(0), false),
            Origin::Derived,
        );
        model.post(
            row(Literal::TRUE, &[(1, var)], tenths(1000), false),
            Origin::Derived,
        );
    }
    assert_same(&prepared(model), &prepared(with_globals()));
}

#[test]
fn set_up_times_keep_one_literal_for_each_pair() {
    let model = prepared(with_pairs(|model, (x, a), (y, b)| {
        let set_up = 2 + (x.index() * y.index()) as i128;
        either_or(model, (x, a + set_up), (y, b + set_up));
    }));
    assert_eq!(
        machines(&model)
            .iter()
            .map(|tasks| tasks.len())
            .collect::<Vec<_>>(),
        [5; 4]
    );
    // On each machine, one pair has the smallest gaps of both its tasks.
    assert_eq!(model.variables.len(), 22 + 4 * 9);
    assert!(
        !model
            .constraints
            .iter()
            .any(|entry| matches!(entry.0, Constraint::Clause(_)))
    );
}

#[test]
fn optional_operations_make_whole_machines_without_the_pairs_of_a_job() {
    let mut rng = Rng::with_seed(2);
    let mut model = Model::default();
    let makespan = model.add_variable(Variable::integer(0, 1000));
    let mut modes = Vec::new();
    for job in 0..4 {
        let starts = [(); 3].map(|()| model.add_variable(Variable::integer(0, 1000)));
        for (step, &start) in starts.iter().enumerate() {
            let next = *starts.get(step + 1).unwrap_or(&makespan);
            precede(&mut model, Literal::TRUE, start, 2, next);
            let chosen: Vec<Literal> = (0..=(job + step) % 3)
                .map(|_| model.add_boolean())
                .collect();
            let terms: Vec<_> = chosen
                .iter()
                .map(|literal| (1, literal.var.var()))
                .collect();
            linear(&mut model, Literal::TRUE, &terms, Relation::Equal, 1);
            for (machine, &present) in chosen.iter().enumerate() {
                let duration = rng.i128(2..9);
                let in_time = reified(&mut model, start, duration, next);
                clause(&mut model, &[!present, in_time]);
                modes.push((job, machine, start, duration, present));
            }
        }
    }
    for (position, &(job, machine, x, a, p)) in modes.iter().enumerate() {
        for &(_, _, y, b, q) in modes[..position]
            .iter()
            .filter(|mode| mode.0 != job && mode.1 == machine)
        {
            let orders = [reified(&mut model, x, a, y), reified(&mut model, y, b, x)];
            let (either, one_absent) = (gate(&mut model, &orders), gate(&mut model, &[!p, !q]));
            clause(&mut model, &[one_absent, either]);
        }
    }
    let model = prepared(model);
    let mut sizes: Vec<usize> = machines(&model).iter().map(|tasks| tasks.len()).collect();
    sizes.sort_unstable();
    assert_eq!(sizes, [4, 8, 12]);
    assert_eq!(model.variables.len(), 2 + 12 + 4 * (1 + 3));
}

#[test]
fn other_disjunctions_stay_clauses_over_guards() {
    let mut model = Model::default();
    let [w, x, y, z] = [(); 4].map(|()| model.add_variable(Variable::integer(0, 99)));
    let atoms = [reified(&mut model, w, 3, x), reified(&mut model, y, -2, z)];
    clause(&mut model, &atoms);
    let kept: Vec<_> = [0, 2, 4]
        .map(|index| model.constraints[index].clone())
        .into();
    assert_eq!(prepared(model).constraints, kept);
}

#[test]
fn tasks_that_clash_on_different_resources_make_a_machine() {
    let mut model = Model::default();
    let tasks =
        [3, 4, 5].map(|duration| task(model.add_variable(Variable::integer(0, 99)), duration));
    for demands in [[2, 2, 1], [1, 2, 2], [2, 1, 2]] {
        let resource = Cumulative {
            tasks: tasks.into(),
            demands: demands.map(View::constant).into(),
            capacity: View::constant(3),
        };
        model.post(Constraint::Cumulative(Box::new(resource)), Origin::Derived);
    }
    assert_eq!(
        machines(&prepared(model))
            .iter()
            .map(|tasks| tasks.len())
            .collect::<Vec<_>>(),
        [3]
    );
}

#[test]
fn cycles_through_sums_maxima_and_elements_are_refuted_at_the_root() {
    for kind in 0..3 {
        let mut model = Model::default();
        let [x, y, z, result] =
            [(); 4].map(|()| model.add_variable(Variable::integer(0, 10i128.pow(15))));
        let small = model.add_variable(Variable::integer(0, 9));
        match kind {
            0 => linear(
                &mut model,
                Literal::TRUE,
                &[(1, x), (1, small), (-1, result)],
                Relation::Equal,
                0,
            ),
            1 => model.post(
                Constraint::Maximum {
                    result: result.into(),
                    arguments: vec![x.into(), y.into()],
                },
                Origin::Derived,
            ),
            _ => {
                [y, z]
                    .into_iter()
                    .for_each(|branch| precede(&mut model, Literal::TRUE, x, 0, branch));
                let (index, result) = (Box::new(small.into()), Box::new(result.into()));
                model.post(
                    Constraint::Element {
                        index,
                        array: [y.into(), z.into()].into(),
                        result,
                    },
                    Origin::Derived,
                );
            }
        }
        precede(&mut model, Literal::TRUE, result, 1, x);
        let outcome = presolve(model, Needs::default(), &Stop::default())
            .and_then(|mut presolved| presolved.prepare_for_search());
        assert_eq!(outcome, Err(Halt::Infeasible), "kind {kind}");
    }
}

/// Presolve gives up on bounds after linear work, so exact ones show that it needed no more.
#[test]
fn a_shuffled_chain_gets_exact_bounds_and_a_long_cycle_is_refuted() {
    const LENGTH: usize = 50_000;
    let mut rng = Rng::with_seed(3);
    for gap in [2, -2] {
        let mut model = Model::default();
        let mut chain: Vec<Var> = (0..LENGTH)
            .map(|_| model.add_variable(Variable::integer(-INFINITY, INFINITY)))
            .collect();
        rng.shuffle(&mut chain);
        chain
            .windows(2)
            .for_each(|pair| precede(&mut model, Literal::TRUE, pair[0], gap, pair[1]));
        rng.shuffle(&mut model.constraints);
        let (first, last, span) = (chain[0], chain[LENGTH - 1], gap * (LENGTH as i128 - 1));

        let mut cyclic = model.clone();
        precede(&mut cyclic, Literal::TRUE, last, 1 - span, first);
        assert_eq!(
            presolve(cyclic, Needs::default(), &Stop::default()).err(),
            Some(Halt::Infeasible)
        );
        model.variables[first.index()].lower = 0;
        assert_eq!(prepared(model).lower(last), span);
    }
}

#[test]
fn presolve_obeys_a_stop() {
    let stop = Stop::default();
    stop.request();
    assert_eq!(
        presolve(with_globals(), Needs::default(), &stop).err(),
        Some(Halt::Stopped)
    );
}
