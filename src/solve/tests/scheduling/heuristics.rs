//! Each heuristic by itself, and its incremental evaluation against a recomputation.

use fastrand::Rng;

use super::plan::plans;
use super::spell::{numbered, spell, spellings};
use super::{check, prepared};
use crate::engine::tests::oracle::satisfies;
use crate::engine::tests::shops::priced_shop;
use crate::heuristics::{Found, Heuristic, LocalSearch, Repertoire, assert_incremental};
use crate::model::{Model, Rational, Var};

/// The objectives of the ever better solutions of the first heuristic that is wanted.
fn course(model: &Model, is_wanted: fn(Heuristic) -> bool, turns: usize) -> Vec<i128> {
    let repertoire = Repertoire::new(model, is_wanted);
    let mut search = LocalSearch::new(&repertoire, repertoire.heuristics[0], 0);
    let (mut best, mut objectives) = (None::<Found>, Vec::new());
    for _ in 0..turns {
        if let Some(found) = search.search(100_000, best.as_ref(), i128::MIN) {
            assert!(satisfies(model, &found.values));
            objectives.push(found.objective);
            best = Some(found);
        }
    }
    objectives
}

#[test]
fn each_heuristic_improves_on_a_first_solution() {
    let shop = |jobs, is_regular| {
        prepared(numbered(priced_shop(
            jobs,
            9,
            is_regular,
            &mut Rng::with_seed(1),
        )))
        .unwrap()
    };
    let courses = [
        course(
            &shop(12, false),
            |one| matches!(one, Heuristic::Annealing(_)),
            30,
        ),
        course(&shop(12, false), |one| one == Heuristic::Pricing, 60),
        course(&shop(48, true), |one| one == Heuristic::RollingHorizon, 300),
    ];
    let [annealing, pricing, horizon] = &courses;
    assert!(annealing.len() > 1 && horizon.len() > 1, "{courses:?}");
    assert!(pricing.last().unwrap() < &annealing[0], "{courses:?}");
}

#[test]
fn a_feasible_warm_start_is_the_first_solution_of_annealing() {
    let mut model = prepared(numbered(priced_shop(6, 9, true, &mut Rng::with_seed(2)))).unwrap();
    let repertoire = Repertoire::new(&model, |one| matches!(one, Heuristic::Annealing(_)));
    let found = LocalSearch::new(&repertoire, repertoire.heuristics[0], 0)
        .search(3_000_000, None, 0)
        .unwrap();
    // No decoder would leave the whole plan waiting.
    let hint = |var: Var| {
        (
            var.into(),
            Rational::from_integer((found.values[var.index()] + 2).into()),
        )
    };
    let starts = Vec::from_iter(
        model.schedule.times[1..]
            .iter()
            .map(|time| time.view.var.var()),
    );
    model.strategy.warm_start = starts.iter().copied().map(hint).collect();
    let repertoire = Repertoire::new(&model, |one| matches!(one, Heuristic::Annealing(_)));
    let first = LocalSearch::new(&repertoire, repertoire.heuristics[0], 0)
        .search(1000, None, 0)
        .unwrap();
    assert!(
        starts
            .iter()
            .all(|var| first.values[var.index()] == found.values[var.index()] + 2)
    );
}

#[test]
fn every_move_leaves_what_a_recomputation_gives() {
    check(120, (plans(), spellings()), |(plan, spelling)| {
        prepared(spell(&plan, spelling)).inspect(|model| assert_incremental(model, 60));
        Ok(())
    });
    for seed in 0..4 {
        let shop = priced_shop(25, 9, seed < 2, &mut Rng::with_seed(seed));
        assert_incremental(&prepared(numbered(shop)).unwrap(), 200);
        assert_incremental(
            &prepared(numbered(super::routes::rounds(seed))).unwrap(),
            200,
        );
    }
}
