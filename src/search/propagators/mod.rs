//! The propagators, one per file, each with its explanations.

mod at_most_one;
mod circuit;
mod cumulative;
mod distances;
mod edge_finding;
mod linear;
mod not_equal;
mod power;
mod supported;
mod times;

use super::core::{Lit, Propagator, Term, Word};
use super::encode::{Encoding, Post};
use super::{Settings, Technique};
use crate::model::{Task, Var};
use crate::tuning::MOST_EDGE_FINDING_TASKS;

/// The propagators for an encoding.
pub fn instantiate<W: Word>(
    encoding: &Encoding,
    settings: &Settings,
) -> Vec<Box<dyn Propagator<W>>> {
    let mut all: Vec<Box<dyn Propagator<W>>> = Vec::new();
    for post in &encoding.posts {
        all.push(match post {
            Post::AtMost {
                condition,
                terms,
                bound,
            } => Box::new(linear::AtMost::new(*condition, terms, *bound)),
            Post::NotEqual {
                condition,
                terms,
                value,
            } => Box::new(not_equal::NotEqual::new(
                *condition,
                terms,
                *value,
                encoding.values.clone(),
            )),
            Post::AtMostOne(literals) => Box::new(at_most_one::AtMostOne::new(literals)),
            Post::Supported { result, supports } => {
                Box::new(supported::Supported::new(*result, supports))
            }
            Post::Times(views) => Box::new(times::Times(views.map(Term::from))),
            Post::Power(views) => Box::new(power::Power(views.map(Term::from))),
            Post::Circuit(arcs) => Box::new(circuit::Circuit::new(arcs)),
            Post::Machine(machine)
                if machine.tasks.len() > MOST_EDGE_FINDING_TASKS
                    || !settings.uses(Technique::EdgeFinding) =>
            {
                continue;
            }
            Post::Machine(machine) => Box::new(edge_finding::EdgeFinding::new(machine)),
            Post::Cumulative(resource) => Box::new(cumulative::TimeTable::new(resource)),
        });
    }
    if let Some(network) = encoding
        .network
        .as_ref()
        .filter(|_| settings.uses(Technique::Distances))
    {
        all.push(Box::new(distances::Distances::new(
            network,
            &encoding.edges,
        )));
    }
    all
}

/// A [`Task`] in the engine's word.
#[derive(Clone, Copy)]
struct Interval<W> {
    start: Term<W>,
    duration: Term<W>,
    present: Lit<W>,
}

impl<W: Word> From<&Task> for Interval<W> {
    fn from(task: &Task) -> Self {
        Self {
            start: task.start.into(),
            duration: task.duration.into(),
            present: task.present.into(),
        }
    }
}

impl<W: Word> Interval<W> {
    /// The start of the task cut to `length`, in time that runs forward (0) or backward (1).
    #[inline]
    fn start_in(&self, direction: usize, length: W) -> Term<W> {
        match direction {
            0 => self.start,
            _ => Term {
                var: -self.start.var,
                offset: -self.start.offset - length,
            },
        }
    }

    /// The literal that the task lasts at least `length`, unless its duration is a constant.
    #[inline]
    fn lasts(&self, length: W) -> Option<Lit<W>> {
        (self.duration.var.var() != Var::ZERO).then(|| self.duration.at_least(length))
    }
}
