//! Puts global constraints in place of the sums that modellers write for them.
//!
//! It reads the model before it is simplified, since that takes the sums apart.

mod meanings;
mod occupancy;
mod tour;
mod unused;

use super::parts::remove_marked;
use super::{Halt, Presolved, simplify};
use crate::model::{Abort, Constraint, Linear, Literal, Model, Origin, Relation, Var};
use crate::tuning::FEWEST_SUMS_OF_IDIOM;
use meanings::Meanings;

pub fn run(presolved: &mut Presolved) -> Result<(), Halt> {
    let model = &mut presolved.model;
    if sums(model).count() < FEWEST_SUMS_OF_IDIOM {
        return Ok(());
    }
    let meanings = Meanings::new(model);
    let tours = tour::find(model, &meanings);
    let resources = match occupancy::find(model, &meanings, &presolved.stop) {
        Err(Abort::Stopped) => return Err(Halt::Stopped),
        found => found.unwrap_or_default(),
    };
    let mut is_implied = vec![false; model.constraints.len()];
    for tour in tours {
        log::info!("a circuit of {} nodes, for a matrix of arcs", tour.nodes());
        tour.implied
            .iter()
            .for_each(|&index| is_implied[index] = true);
        tour.post(model);
    }
    for found in resources {
        let (tasks, sums) = (found.resource.tasks.len(), found.implied.len());
        log::info!("a resource of {tasks} tasks, in place of {sums} sums");
        found
            .implied
            .iter()
            .for_each(|&index| is_implied[index] = true);
        let has_room = Constraint::Clause(vec![found.resource.capacity.at_least(0)]);
        model.post(has_room, Origin::Derived);
        model.post(
            Constraint::Cumulative(Box::new(found.resource)),
            Origin::Derived,
        );
    }
    remove_marked(&mut model.constraints, &is_implied);
    if is_implied.contains(&true) {
        simplify::run(presolved)?;
        unused::run(presolved);
    }
    Ok(())
}

/// The unconditional sums that are more than aliases, with their places.
fn sums(model: &Model) -> impl Iterator<Item = (usize, &Linear)> {
    let is_sum = |linear: &Linear| match linear.relation {
        _ if linear.condition != Literal::TRUE => false,
        Relation::AtMost => linear.terms.len() >= 2,
        Relation::Equal => matches!(linear.terms[..], [_, _, _, ..] | [(1, _), (1, _)]),
        Relation::NotEqual => false,
    };
    let entries = model.constraints.iter().enumerate();
    entries.filter_map(move |(index, entry)| match &entry.0 {
        Constraint::Linear(linear) if is_sum(linear) => Some((index, &**linear)),
        _ => None,
    })
}

/// Ties go to the earliest.
fn commonest(mut variables: Vec<Var>) -> Option<Var> {
    variables.sort_unstable();
    let runs = variables.chunk_by(|a, b| a == b).rev();
    runs.max_by_key(|run| run.len()).map(|run| run[0])
}
