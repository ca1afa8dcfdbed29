use fastrand::Rng;

use super::*;
use crate::engine::bounding::Method;
use crate::engine::encode::encode;
use crate::engine::tests::{permutation, priced_triples};
use crate::engine::{Settings, opening};
use crate::model::Model;
use crate::presolve::schedule::recognize;

/// Given a solution, how many decisions a turn reports beyond those of the worker's own engine.
fn spare_decisions(model: &Model, turn: fn(&mut Worker<i64>) -> ControlFlow<Status>) -> u64 {
    let (settings, stop) = (Settings::default(), Stop::default());
    let problem = Problem::new(model, encode(model, &settings, &stop).unwrap(), &settings);
    let repertoire = opening::repertoire(model, &settings);
    let (opening, exchange) = (Opening::new(&repertoire, &settings), Exchange::new(1));
    let mut reported = 0;
    let mut report = |news| {
        if let News::Effort(effort) = news {
            reported += effort.decisions;
        }
        Continue(())
    };
    let mut worker = Worker::new(&problem, opening, 0, &exchange, &stop, &mut report);
    let first = worker.dive(Branching::Activity, &[], u64::MAX);
    assert_eq!(first, Continue(End::Solution));
    let _ = turn(&mut worker);
    let _ = worker.report_effort();
    let own = worker.searcher.decisions;
    drop(worker);
    reported - own
}

#[test]
fn the_effort_of_every_engine_is_reported() {
    let mut triples = priced_triples(50, &mut Rng::with_seed(0)).0;
    triples.schedule = recognize(&triples).into();
    let tour = permutation(12, true, &mut Rng::with_seed(0));
    assert_eq!(spare_decisions(&tour, |_| Continue(())), 0);
    assert!(spare_decisions(&triples, |worker| worker.bound(Method::Cores)) > 0);
    assert!(spare_decisions(&tour, |worker| worker.drift()) > 0);
    let parts = |worker: &mut Worker<i64>| (0..50).try_for_each(|_| worker.search_part());
    assert!(spare_decisions(&triples, parts) > 0);
}
