//! What the tests of whole models need from inside the heuristics.

use fastrand::Rng;

use super::anneal::State;
use super::frame::Frame;
use super::invariants::Invariants;
use super::{Heuristic, Repertoire};
use crate::model::Model;
use crate::model::schedule::Cost;

/// The convex terms that trying values finds in a model's objective.
pub fn probed_cost(model: &Model) -> Option<Cost> {
    let mut invariants = Invariants::new(model, &model.schedule.cost);
    let frame = Frame::new(model, &model.schedule.cost, &mut invariants);
    invariants.wire();
    frame.probe_cost(&mut invariants)
}

/// Makes random moves, keeps or undoes each, and evaluates all afresh after it.
pub fn assert_incremental(model: &Model, steps: usize) {
    let (repertoire, rng) = (Repertoire::new(model, |_| true), &mut Rng::with_seed(0));
    let decoding = |heuristic: &Heuristic| repertoire.decoding(*heuristic);
    for decoding in repertoire.heuristics.iter().map(decoding) {
        let mut state = State::new(model, decoding);
        let [moves, _] = state.moves();
        for _ in 0..steps * usize::from(state.construct(rng) && !moves.is_empty()) {
            let (kind, before) = (moves[rng.usize(..moves.len())], state.invariants.snapshot());
            if state.try_move(kind, f64::MAX, rng).is_some() && rng.bool() {
                state.commit();
            } else {
                state.undo();
                assert_eq!(state.invariants.snapshot(), before, "{kind:?}");
            }
            let (values, violations) = (
                state.invariants.snapshot(),
                state.invariants.penalties.violations(),
            );
            state.invariants.wire();
            assert_eq!(
                (
                    state.invariants.snapshot(),
                    state.invariants.penalties.violations()
                ),
                (values, violations),
                "{kind:?}"
            );
        }
    }
}
