//! Different spellings of one problem give the same view of the schedule.

use super::plan::{Job, Mode, Plan, Side};
use super::prepared;
use super::spell::{MACHINES, Machines, Spelling, spell};
use crate::heuristics::{Heuristic, Repertoire};
use crate::model::{Model, Relation, Variable};
use crate::solve::tests::{clause, linear, reified};

fn shop(is_flexible: bool) -> Plan {
    let job = |index: usize| {
        let mode = |machine: usize| Mode {
            machine,
            duration: 1 + 2 * ((index + machine) % 2) as i128,
            demand: 1,
        };
        Job {
            modes: if is_flexible {
                vec![mode(0), mode(1)]
            } else {
                vec![mode(index / 3)]
            },
            skipping: None,
            release: 0,
            due: 7,
            weights: [1, 2],
        }
    };
    Plan {
        jobs: (0..6).map(job).collect(),
        setups: None,
        capacity: None,
        sides: vec![Side::Before(0, 3, None), Side::Before(1, 4, None)],
        is_makespan: true,
    }
}

/// All that the view says, but for the numbers of its variables.
fn outline(model: &Model) -> String {
    let schedule = &model.schedule;
    let mut machines: Vec<_> = (schedule.machines.iter())
        .map(|machine| {
            let optional = machine
                .intervals
                .iter()
                .filter(|one| !one.present.is_empty());
            (
                machine.intervals.len(),
                optional.count(),
                machine.setups.is_some(),
            )
        })
        .collect();
    machines.sort_unstable();
    let cost = &schedule.cost;
    format!(
        "{} times, {} lags, machines {machines:?}, {} choices, {} terms{}, rest {}",
        schedule.times.len() - 1,
        schedule.lags.len(),
        schedule.choices.len(),
        cost.terms.len(),
        if cost.has_choices || cost.has_other_terms {
            " and more"
        } else {
            ""
        },
        schedule.rest.len(),
    )
}

fn assert_every_spelling_gives(plan: &Plan, expected: &str) {
    for machines in MACHINES {
        for (has_ends, has_maxima) in [(false, false), (false, true), (true, false), (true, true)] {
            let spelling = Spelling {
                machines,
                has_ends,
                has_maxima,
            };
            assert_eq!(
                outline(&prepared(spell(plan, spelling)).unwrap()),
                expected,
                "{spelling:?}"
            );
        }
    }
}

#[test]
fn a_job_shop_has_one_view() {
    assert_every_spelling_gives(
        &shop(false),
        "6 times, 2 lags, machines [(3, 0, false), (3, 0, false)], 0 choices, 1 terms, rest 0",
    );
}

#[test]
fn a_flexible_shop_has_one_view() {
    assert_every_spelling_gives(
        &shop(true),
        "6 times, 2 lags, machines [(6, 6, false), (6, 6, false)], 6 choices, 1 terms, rest 0",
    );
}

#[test]
fn machine_variables_that_count_from_different_numbers_give_whole_machines() {
    let mut model = Model::default();
    let task = |first: i128| {
        let variables = [
            Variable::integer(0, 50),
            Variable::integer(first, first + 2),
        ];
        (
            first,
            variables.map(|variable| model.add_variable(variable)),
        )
    };
    let tasks = [1, 11, 21, 1].map(task);
    for (index, &(first, [start, machine])) in tasks.iter().enumerate() {
        for &(other_first, [other_start, other_machine]) in &tasks[..index] {
            let differ = model.add_boolean();
            linear(
                &mut model,
                differ,
                &[(1, machine), (-1, other_machine)],
                Relation::NotEqual,
                first - other_first,
            );
            let orders = [
                reified(&mut model, start, 3, other_start),
                reified(&mut model, other_start, 3, start),
            ];
            clause(&mut model, &[differ, orders[0], orders[1]]);
        }
    }
    let schedule = prepared(model).unwrap().schedule;
    assert!(
        schedule
            .machines
            .iter()
            .map(|machine| machine.intervals.len())
            .eq([4, 4, 4])
    );
}

#[test]
fn set_ups_and_a_sum_of_deviations_have_one_view() {
    let setups = (0..6)
        .map(|a| (0..6).map(|b| (a * b + b / 2) % 2).collect())
        .collect();
    let plan = Plan {
        setups: Some(setups),
        is_makespan: false,
        ..shop(true)
    };
    assert_every_spelling_gives(
        &plan,
        "6 times, 2 lags, machines [(6, 6, true), (6, 6, true)], 6 choices, 12 terms, rest 0",
    );
}

#[test]
fn a_side_constraint_is_listed_and_does_not_switch_tabu_search_off() {
    let spelling = Spelling {
        machines: Machines::Disjunctive,
        has_ends: false,
        has_maxima: false,
    };
    for (side, rest) in [
        (Side::Differ(0, 5), 0),
        (Side::SumAtLeast(4, 5, 12), 1),
        (Side::Even(4), 1),
    ] {
        let mut plan = shop(false);
        plan.sides.push(side);
        let model = prepared(spell(&plan, spelling)).unwrap();
        let listed = model.schedule.rest.len() + model.schedule.windows.len();
        assert_eq!(listed, rest, "{side:?}");
        assert!(
            Repertoire::new(&model, |_| true)
                .heuristics
                .contains(&Heuristic::Tabu),
            "{side:?}"
        );
    }
}
