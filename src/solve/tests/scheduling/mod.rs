//! Models as people write them, with choices, set-ups, cumuls, sums and odd side constraints, against
//! brute force. A failure shrinks to a small plan.

mod costs;
mod flows;
mod heuristics;
mod plan;
mod plants;
mod routes;
mod sequences;
mod spell;
mod support;
mod views;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use super::run_integers;
use crate::engine::tests::oracle::satisfies;
use crate::engine::tests::solutions::settings;
use crate::engine::{Settings, Technique};
use crate::heuristics::{Found, LocalSearch, Repertoire};
use crate::model::{Model, Status, Stop};
use crate::presolve::{Needs, presolve};
use plan::plans;
use spell::{spell, spellings};

fn check<S: Strategy>(
    cases: u32,
    strategy: S,
    test: impl Fn(S::Value) -> Result<(), TestCaseError>,
) {
    let config = Config {
        cases,
        failure_persistence: None,
        ..Config::default()
    };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    runner.run(&strategy, test).unwrap();
}

fn prepared(model: Model) -> Option<Model> {
    let mut presolved = presolve(model, Needs::default(), &Stop::default()).ok()?;
    presolved.prepare_for_search().ok()?;
    Some(presolved.model)
}

/// The best objective that the heuristics reach alone on a prepared model, in so many short turns.
fn reach_of_heuristics(model: &Model, turns: usize, aim: i128) -> Option<i128> {
    let repertoire = Repertoire::new(model, |_| true);
    let start = |&heuristic| LocalSearch::new(&repertoire, heuristic, 1);
    let mut searches = Vec::from_iter(repertoire.heuristics.iter().map(start));
    let mut best: Option<Found> = None;
    for turn in (0..searches.len()).cycle().take(turns * searches.len()) {
        if let Some(found) = searches[turn].search(30_000, best.as_ref(), aim) {
            assert!(satisfies(model, &found.values));
            assert!(best.is_none_or(|best| found.objective < best.objective));
            best = Some(found);
        }
        if best.as_ref().is_some_and(|best| best.objective <= aim) {
            break;
        }
    }
    best.map(|best| best.objective)
}

#[test]
fn every_spelling_has_the_optimum_of_brute_force_with_each_technique_on_and_off() {
    let switches = proptest::collection::vec(any::<bool>(), Technique::NAMED.len());
    check(
        500,
        (plans(), spellings(), switches, 0..24u64),
        |(plan, spelling, switches, seed)| {
            let model = spell(&plan, spelling);
            let disabled = Technique::NAMED
                .iter()
                .zip(switches)
                .filter(|entry| entry.1)
                .map(|entry| entry.0.0);
            let settings = Settings {
                disabled: disabled.collect(),
                ..settings(seed)
            };
            let (status, solutions) = run_integers(&model, settings, usize::MAX);
            let objective = model.goal.objective().unwrap();
            prop_assert_eq!(status, Status::Exhausted);
            prop_assert_eq!(
                solutions.last().map(|values| objective.value(values)),
                plan.optimum()
            );
            Ok(())
        },
    );
}

#[test]
fn the_heuristics_alone_reach_nearly_every_optimum() {
    let (feasible, reached) = (Cell::new(0), Cell::new(0));
    check(400, (plans(), spellings()), |(plan, spelling)| {
        if let (Some(optimum), Some(model)) = (plan.optimum(), prepared(spell(&plan, spelling))) {
            let reach = reach_of_heuristics(&model, 30, optimum);
            prop_assert!(reach.is_none_or(|reach| reach >= optimum));
            feasible.set(feasible.get() + 1);
            reached.set(reached.get() + usize::from(reach == Some(optimum)));
        }
        Ok(())
    });
    let (feasible, reached) = (feasible.get(), reached.get());
    assert!(
        feasible > 250 && 100 * reached >= 95 * feasible,
        "{reached} of {feasible}"
    );
}
