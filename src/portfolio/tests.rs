use std::ops::ControlFlow::Continue;

use fastrand::Rng;

use super::bounds::{CoreSearch, DualPrices, FromBelow};
use super::lns::{Annealing, Descent, SmallModels};
use super::store::Store;
use super::subsolver::Subsolver;
use super::worker::Worker;
use crate::engine::encode::encode;
use crate::engine::searcher::{Branching, End};
use crate::engine::tests::shops::priced_shop;
use crate::engine::tests::{optimum, permutation, priced_triples};
use crate::engine::{Problem, Settings};
use crate::model::{Model, Stop};
use crate::presolve::schedule::recognize;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Descent,
    Annealing,
    SmallModels,
    Cores,
    FromBelow,
    DualPrices,
}

/// From a first solution, how far some turns lower the best objective and raise the bound.
fn gains(model: &Model, kind: Kind) -> (i128, i128) {
    let (settings, stop, store) = (Settings::default(), Stop::default(), Store::new(1));
    let problem = Problem::new(model, encode(model, &settings, &stop).unwrap(), &settings);
    let mut report = |_| Continue(());
    let mut worker = Worker::<i64>::new(&problem, None, 0, &store, &stop, &mut report);
    if worker.dive(Branching::Activity, &[], u64::MAX) != Continue(End::Solution) {
        return (0, 0);
    }
    let state = |worker: &Worker<i64>| {
        (
            worker.best_objective().unwrap(),
            i128::from(worker.lower.unwrap()),
        )
    };
    let before = state(&worker);
    let mut subsolver: Box<dyn Subsolver<i64>> = match kind {
        Kind::Descent => Box::new(Descent::new(&problem)),
        Kind::Annealing => Box::new(Annealing::default()),
        Kind::SmallModels => Box::new(SmallModels::default()),
        Kind::Cores => Box::new(CoreSearch::default()),
        Kind::FromBelow => Box::new(FromBelow::default()),
        Kind::DualPrices => Box::new(DualPrices::default()),
    };
    let is_over =
        (0..20).any(|_| subsolver.is_ready(&worker) && subsolver.run(&mut worker).is_break());
    assert!(
        subsolver.effort().decisions > 0 || matches!(kind, Kind::Descent | Kind::DualPrices),
        "{kind:?}"
    );
    let (best, lower) = state(&worker);
    let (lower, least) = (
        if is_over { best } else { lower },
        optimum(model, &settings).unwrap(),
    );
    assert!(lower <= least && least <= best, "{kind:?}");
    (before.0 - best, lower - before.1)
}

#[test]
fn each_subsolver_gains_by_itself_and_counts_its_effort() {
    let mut triples = priced_triples(50, &mut Rng::with_seed(0)).0;
    triples.schedule = recognize(&triples).into();
    let tour = permutation(9, true, &mut Rng::with_seed(0));
    assert!(gains(&tour, Kind::Descent).0 > 0);
    assert!(gains(&tour, Kind::Annealing).0 > 0);
    assert!(gains(&triples, Kind::SmallModels).0 > 0);
    assert!(gains(&triples, Kind::Cores).1 > 0);
    assert!(gains(&tour, Kind::FromBelow).1 > 0);
}

#[test]
fn prices_on_time_never_pass_the_optimum_and_mostly_raise_the_bound() {
    let shop = |seed: u64| {
        priced_shop(
            4,
            [4, 9, 40][seed as usize % 3],
            seed.is_multiple_of(5),
            &mut Rng::with_seed(seed),
        )
    };
    let raised = (0..60)
        .filter(|&seed| gains(&shop(seed), Kind::DualPrices).1 > 0)
        .count();
    assert!(raised > 30, "{raised}");
}
