//! Optional jobs that pass a machine with set-ups, a tank and a batch machine.

use std::sync::Arc;

use fastrand::Rng;

use super::prepared;
use super::spell::{numbered, post, sum};
use super::support::assert_reached;
use crate::heuristics::assert_incremental;
use crate::model::*;
use crate::solve::tests::precede;

/// The deadlines leave no room for all jobs, and each that is rejected has a price.
fn plant(jobs: usize, seed: u64) -> Model {
    let (mut model, mut rng) = (Model::default(), Rng::with_seed(seed));
    let (mut stages, mut prices) = ([Vec::new(), Vec::new()], Vec::new());
    let families = Vec::from_iter((0..jobs).map(|_| rng.usize(..2)));
    for &family in &families {
        let (present, release) = (model.add_boolean(), rng.i128(0..3 * jobs as i128));
        let lengths = [rng.i128(4..10), 6 + family as i128];
        let starts = [(); 2].map(|()| model.add_variable(Variable::integer(release, release + 20)));
        precede(&mut model, present, starts[0], lengths[0], starts[1]);
        for stage in 0..2 {
            stages[stage].push(Task {
                start: starts[stage].into(),
                duration: View::constant(lengths[stage]),
                present,
            });
        }
        prices.push((-rng.i128(1..20), present.var.var()));
    }
    let event = |start, present| Task {
        start,
        duration: View::constant(0),
        present,
    };
    let fills = stages[0].iter().map(|task| event(task.start, task.present));
    let drains = stages[1].iter().map(|task| event(task.start, task.present));
    let tank = Reservoir {
        events: fills.chain(drains).collect(),
        amounts: [1, -1]
            .map(|amount| vec![View::constant(amount); jobs])
            .concat(),
        initial: 0,
        least: 0,
        most: 2,
    };
    post(&mut model, Constraint::Reservoir(tank.into()));
    for (tasks, allows_batches) in stages.into_iter().zip([false, true]) {
        let setups = Arc::new(Setups {
            families: families.clone(),
            family_count: 2,
            lengths: vec![0, 2, 3, 0],
            allows_batches,
        });
        post(
            &mut model,
            Constraint::SetupMachine(SetupMachine { tasks, setups }.into()),
        );
    }
    let all = prices.iter().map(|price| -price.0).sum();
    model.goal = Goal::Minimize(sum(&mut model, &prices, all).into());
    model
}

#[test]
fn the_heuristics_alone_take_on_the_best_jobs() {
    for seed in 0..6 {
        let (lost, schedule) = assert_reached(plant(8, seed));
        assert!(lost > 0);
        let counts = (
            schedule.machines.len(),
            schedule.reservoirs.len(),
            schedule.rest.len(),
        );
        // The tank has two limits.
        assert_eq!(counts, (2, 2, 0));
    }
}

#[test]
fn every_move_in_a_plant_leaves_what_a_recomputation_gives() {
    for seed in 0..4 {
        assert_incremental(&prepared(numbered(plant(40, seed))).unwrap(), 300);
    }
}
