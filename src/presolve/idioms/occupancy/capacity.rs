//! Proves how high the load of a family's tasks can be, and which rows then say nothing more.
//!
//! The load at a row's time is at most the row's limit and the demands that it does not list. That
//! bounds all loads if there is a row for every time, or for every start, since loads peak there.
//! Where a row is missing, every task that may run then counts.

use super::Proof;
use super::family::{Family, Occupant};
use crate::model::{Abort, Budget, Cumulative, INFINITY, Literal, Model, Task, Var, View};
use crate::tuning::FEWEST_SUMS_OF_IDIOM;

/// What a row says of the load at its time. Amounts are on top of the variable of the limits.
struct Reading {
    point: View,
    allowance: i128,
    /// Whether it lists every task that may run.
    is_full: bool,
    /// The row's constraint, if it says just that the load is within the allowance.
    equivalent: Option<usize>,
}

/// The resource of a family, unless it is too loose a picture of its rows.
pub fn prove(space: &Model, family: &Family, budget: &mut Budget) -> Result<Option<Proof>, Abort> {
    let occupants: Vec<Occupant> = family.occupants().collect();
    let least_limit = space.lower(family.limit);
    if family.rows.len() < FEWEST_SUMS_OF_IDIOM || occupants.len() < 3 || least_limit <= -INFINITY {
        return Ok(None);
    }
    let mut readings = Vec::new();
    for (&point, row) in &family.rows {
        let account = family.account(space, point, &row.terms, budget)?;
        let is_full = account.unlisted == 0;
        readings.push(Reading {
            allowance: row.limit.offset + account.certain + account.unlisted,
            equivalent: (row.source).filter(|_| is_full && account.matched == row.terms.len()),
            point,
            is_full,
        });
    }
    let is_timed = (readings.iter()).all(|reading| reading.point.var.var() == Var::ZERO);
    let (ceiling, blocks) = if is_timed {
        readings.sort_by_key(|reading| reading.point.offset);
        budget.spend(readings.len() * occupants.len())?;
        let unwatched = load_between_times(space, &occupants, &readings) - least_limit;
        let allowances = readings.iter().map(|reading| reading.allowance);
        let ceiling = allowances.fold(unwatched, i128::max);
        (ceiling, blocks(&readings, ceiling))
    } else {
        let mut ceiling = -INFINITY;
        for occupant in &occupants {
            ceiling = ceiling.max(match family.rows.get_index_of(&occupant.start) {
                Some(index) => readings[index].allowance,
                None => {
                    let account = family.account(space, occupant.start, &[], budget)?;
                    account.certain + account.unlisted - least_limit
                }
            });
        }
        (ceiling, Vec::new())
    };
    let is_enforced = |reading: &&Reading| is_timed || reading.allowance >= ceiling;
    let enforced = readings.iter().filter(is_enforced);
    let faithful = enforced.clone().filter(|reading| reading.is_full).count();
    if 2 * faithful < readings.len() || 2 * blocks.len() > readings.len() {
        return Ok(None);
    }
    let (tasks, demands) = occupants.into_iter().map(task).chain(blocks).unzip();
    let resource = Cumulative {
        capacity: View::from(family.limit) + ceiling,
        tasks,
        demands,
    };
    let implied = enforced.filter_map(|reading| reading.equivalent);
    let implied = implied.collect();
    Ok(Some(Proof { resource, implied }))
}

fn task(occupant: Occupant) -> (Task, View) {
    let task = Task {
        start: occupant.start,
        duration: View::constant(occupant.duration),
        present: occupant.key.present,
    };
    (task, View::constant(occupant.key.weight))
}

/// The most that may run at a time without a row.
fn load_between_times(space: &Model, occupants: &[Occupant], readings: &[Reading]) -> i128 {
    let times = readings.iter().map(|reading| reading.point.offset);
    let gaps = ([-INFINITY].into_iter().chain(times.clone())).zip(times.chain([INFINITY]));
    let load = |(before, after): (i128, i128)| {
        let may_run = |occupant: &&Occupant| {
            space.lower(occupant.start) < after
                && space.upper(occupant.start) + occupant.duration > before + 1
        };
        let running = occupants.iter().filter(may_run);
        running.map(|occupant| occupant.key.weight).sum()
    };
    let gaps = gaps.filter(|(before, after)| after - before > 1);
    gaps.map(load).max().unwrap_or(0)
}

/// Fixed tasks that take up what each stretch of time lacks of the ceiling.
fn blocks(readings: &[Reading], ceiling: i128) -> Vec<(Task, View)> {
    let stretches = readings.chunk_by(|a, b| a.point + 1 == b.point && a.allowance == b.allowance);
    let block = |stretch: &[Reading]| {
        let task = Task {
            start: stretch[0].point,
            duration: View::constant(stretch.len() as i128),
            present: Literal::TRUE,
        };
        (task, View::constant(ceiling - stretch[0].allowance))
    };
    let short = stretches.filter(|stretch| stretch[0].allowance < ceiling);
    short.map(block).collect()
}
