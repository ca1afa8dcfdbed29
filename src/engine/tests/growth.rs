//! An engine that grows, cores, and the test against a known solution.

use fastrand::Rng;

use super::generate::{Generator, mixed};
use super::oracle::all_solutions;
use super::schedules::crowded_machine;
use super::solutions::settings;
use super::{run, with_searcher};
use crate::engine::core::Lit;
use crate::engine::searcher::{Branching, Dive, End};
use crate::engine::{Settings, Technique};
use crate::model::*;
use crate::tuning::{LARGEST_ORDERED_MACHINE, MOST_FIRST_PAIRS};

fn under(assumptions: &[Lit<i128>]) -> Dive<'_, i128> {
    Dive {
        branching: Branching::Activity,
        assumptions,
        conflicts: u64::MAX,
        ticks: u64::MAX,
    }
}

/// Adds fixed tasks or rectangles far away, until the pairs are too many for literals.
fn pad(model: &mut Model) {
    let far = |index: usize| Task {
        start: View::constant(1000 + index as i128),
        duration: View::constant(1),
        present: Literal::TRUE,
    };
    match &mut model.constraints[0].0 {
        Constraint::Disjunctive(machine) => {
            machine.tasks.extend((0..LARGEST_ORDERED_MACHINE).map(far))
        }
        Constraint::Rectangles(rectangles) => {
            let padding = (0..(MOST_FIRST_PAIRS / 2).isqrt()).map(far);
            rectangles.across.extend(padding.clone());
            rectangles.up.extend(padding);
        }
        _ => unreachable!(),
    }
}

#[test]
fn orderings_made_on_demand_lose_no_solution() {
    let mut grown = 0;
    for seed in 0..20 {
        let mut model = crowded_machine(true, &mut Rng::with_seed(seed));
        let expected = all_solutions(&model).len();
        let outputs: Vec<Var> = (0..model.variables.len()).map(Var::new).collect();
        pad(&mut model);
        let settings = Settings {
            enumerate: true,
            disabled: vec![Technique::EdgeFinding],
            ..settings(seed)
        };
        let found = with_searcher(&model, &settings, |mut searcher| {
            let (sides, mut found) = (searcher.engine.domains.sides(), 0);
            loop {
                match searcher.dive(&Dive {
                    conflicts: 2,
                    ..under(&[])
                }) {
                    End::Refuted => break,
                    End::Solution => {
                        found += 1;
                        searcher.exclude_solution(&outputs);
                    }
                    _ => searcher.restart(),
                }
            }
            grown += usize::from(searcher.engine.domains.sides() > sides);
            found
        });
        assert_eq!(found, expected, "seed {seed}");
    }
    assert!(grown > 5, "{grown}");
}

#[test]
fn rectangles_without_literals_have_the_same_solutions() {
    for seed in 0..25 {
        let mut generator = Generator::new(seed);
        generator.post(13);
        let mut model = generator.model;
        model.outputs.truncate(2);
        let mut expected: Vec<_> = all_solutions(&model)
            .iter()
            .map(|values| values[..3].to_vec())
            .collect();
        expected.sort();
        expected.dedup();
        pad(&mut model);
        let (status, record) = run(
            &model,
            &Settings {
                enumerate: true,
                ..settings(seed)
            },
            usize::MAX,
        );
        assert_eq!(
            (status, record.solutions.len()),
            (Status::Exhausted, expected.len()),
            "seed {seed}"
        );
    }
}

#[test]
fn a_core_is_implied_by_the_assumptions_and_has_no_solution() {
    let mut cores = 0;
    for seed in 0..500 {
        let mut generator = mixed(seed);
        let assumptions: Vec<Lit<i128>> = (0..4).map(|_| generator.literal().into()).collect();
        let solutions = all_solutions(&generator.model);
        let is_met = |literals: &[Lit<i128>]| {
            (solutions.iter()).any(|values| literals.iter().all(|lit| lit.wide().holds(values)))
        };
        with_searcher(&generator.model, &settings(seed), |mut searcher| {
            let end = searcher.dive_strictly(&under(&assumptions));
            assert_eq!(end == End::Solution, is_met(&assumptions), "seed {seed}");
            if end == End::Blocked {
                let is_assumed = |lit: &Lit<i128>| {
                    (assumptions.iter()).any(|own| own.var == lit.var && own.bound <= lit.bound)
                };
                assert!(
                    searcher.core.iter().all(is_assumed) && !is_met(&searcher.core),
                    "seed {seed}"
                );
                cores += usize::from(searcher.core.len() > 1);
            }
        });
    }
    assert!(cores > 50, "{cores}");
}

#[test]
fn a_dive_pauses_when_its_ticks_run_out() {
    let mut model = Model::default();
    (0..100).for_each(|_| _ = model.add_boolean());
    with_searcher(&model, &Settings::default(), |mut searcher| {
        assert_eq!(
            searcher.dive(&Dive {
                ticks: 100,
                ..under(&[])
            }),
            End::Paused
        );
        assert_eq!(searcher.dive(&under(&[])), End::Solution);
    });
}

#[test]
#[cfg(debug_assertions)]
#[should_panic(expected = "the known solution meets the nogood")]
fn a_clause_that_the_known_solution_breaks_is_caught() {
    let mut model = Model::default();
    let literal = model.add_boolean();
    let settings = Settings {
        known_solution: Some(vec![0, 0]),
        ..Settings::default()
    };
    with_searcher(&model, &settings, |mut searcher| {
        searcher.engine.learn(&[literal.into()], 0)
    });
}
