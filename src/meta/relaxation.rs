//! `relax_and_reconstruct`: rounds that keep a random part of the best solution, and improve the rest.
//!
//! Like a search annotation, it is advice unless the search is fixed. Once it stops paying, one
//! search of the whole model goes on from its best solution.

use fastrand::Rng;

use super::rounds::{Plan, Rounds, beaten, fix, value_of};
use crate::engine::{Guidance, Restarts};
use crate::flatzinc::Relaxation;
use crate::model::{Model, Origin, Restart, Status};
use crate::solve::Error;
use crate::tuning::{RELAXATION_CONFLICTS, RELAXATION_CONSTRAINTS, RELAXATION_PATIENCE};

pub fn run(
    relaxation: &Relaxation,
    mut model: Model,
    rounds: &mut Rounds,
) -> Result<Status, Error> {
    let objective = model
        .goal
        .objective()
        .expect("a relaxation needs an objective");
    let whole = Plan {
        conflicts: u64::MAX,
        ends_at_a_solution: false,
        tells_bounds: true,
        is_news: &|values, incumbent| {
            incumbent.is_none_or(|best| value_of(objective, values) < value_of(objective, best))
        },
    };
    let is_fixed = rounds.options.settings.guidance == Guidance::Fixed;
    let affordable = match rounds.options.settings.guidance {
        Guidance::Fixed => usize::MAX,
        Guidance::Adaptive => RELAXATION_CONSTRAINTS / (model.constraints.len() + 1),
        Guidance::Free => 0,
    };
    if affordable >= RELAXATION_PATIENCE {
        let first = Plan {
            ends_at_a_solution: true,
            ..whole
        };
        if let (status, false) = rounds.run(model.clone(), first)? {
            return Ok(status);
        }
        let mut random = Rng::with_seed(rounds.options.settings.seed);
        let mut restarts = Restarts::new(match model.strategy.restart {
            Restart::Never => Restart::Constant {
                scale: RELAXATION_CONFLICTS,
            },
            policy => policy,
        });
        let mut idle = 0;
        for round in 1..=affordable {
            if rounds.is_over() || (!is_fixed && idle == RELAXATION_PATIENCE) {
                break;
            }
            let best = rounds
                .incumbent
                .clone()
                .expect("the first round found a solution");
            let mut part = model.clone();
            part.post(beaten(&model, objective, &best), Origin::Derived);
            if is_fixed && rounds.refutes(&part, round as u64)? {
                return Ok(Status::Exhausted);
            }
            for &var in &relaxation.variables {
                if random.u8(..100) < relaxation.percent_kept {
                    fix(&mut part, var, &best[var.index()]);
                }
            }
            let plan = Plan {
                conflicts: restarts.next_length(),
                tells_bounds: false,
                ..whole
            };
            idle = match rounds.run(part, plan)? {
                (Status::Unbounded, _) => return Ok(Status::Unbounded),
                (_, true) => 0,
                (_, false) => idle + 1,
            };
        }
    }
    if rounds.is_over() {
        return Ok(Status::Stopped);
    }
    rounds.resume(&mut model);
    Ok(rounds.run(model, whole)?.0)
}
