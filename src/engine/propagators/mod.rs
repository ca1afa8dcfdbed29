//! The propagators, one per file, each with its explanations.

mod apart;
mod at_most_one;
mod circuit;
mod cumulative;
mod distances;
mod edge_finding;
mod element;
mod energy;

mod linear;
mod long_sum;
mod matching;
mod not_equal;
mod one_cycle;
mod piecewise;
mod power;
mod supported;
mod table;
mod times;

use std::cell::RefCell;
use std::rc::Rc;

use super::core::{Lit, Propagator, Subscriptions, Term, Word};
use super::encode::{Clash, Encoding, Post};
use super::{Settings, Technique};
use crate::model::{Cumulative, Task, Var, View};
use crate::tuning::{MOST_CLASHES, MOST_EDGE_FINDING_TASKS, MOST_ENERGY_TASKS};

/// Where propagators leave the pairs that they would like literals for.
#[derive(Clone, Default)]
pub struct Clashes(Rc<RefCell<Vec<Clash>>>);

impl Clashes {
    fn report(&self, clash: Clash) {
        let mut clashes = self.0.borrow_mut();
        if clashes.len() < MOST_CLASHES {
            clashes.push(clash);
        }
    }

    pub fn take(&self) -> Vec<Clash> {
        self.0.take()
    }
}

/// The propagators for an encoding, whose edges with variable offsets need none.
pub fn instantiate<W: Word>(
    encoding: &Encoding,
    settings: &Settings,
    clashes: &Clashes,
) -> Vec<Box<dyn Propagator<W>>> {
    let mut all: Vec<Box<dyn Propagator<W>>> = Vec::new();
    for post in &encoding.posts {
        all.push(match post {
            _ if post.as_offset_edge::<W>().is_some() => continue,
            Post::AtMost {
                condition,
                terms,
                bound,
            } if terms.len() > settings.pace.longest_rescanned_sum => Box::new(
                long_sum::LongSum::new(*condition, terms, *bound, &encoding.space),
            ),
            Post::Matching(_) if !settings.uses(Technique::EdgeFinding) => continue,
            Post::Matching(options) => Box::new(matching::Matching::new(options)),
            Post::Table(table) => Box::new(table::Table::new(table)),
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
            Post::OneCycle(successors) => Box::new(one_cycle::OneCycle(
                successors.iter().map(|&view| view.into()).collect(),
            )),
            Post::Element { array, accesses } => Box::new(element::Element::new(array, accesses)),
            Post::Piecewise(function, [argument, result]) => Box::new(piecewise::Monotone {
                function: function.clone(),
                argument: (*argument).into(),
                result: (*result).into(),
            }),
            Post::Machine(machine)
                if machine.tasks.len() > MOST_EDGE_FINDING_TASKS
                    || !settings.uses(Technique::EdgeFinding) =>
            {
                continue;
            }
            Post::Machine(machine) => Box::new(edge_finding::EdgeFinding::new(machine)),
            Post::Cumulative(resource) => {
                let clashes = encoding.lacks_pairs.then(|| clashes.clone());
                Box::new(cumulative::TimeTable::new(resource, clashes))
            }
            Post::Energy(resource)
                if resource.tasks.len() > MOST_ENERGY_TASKS
                    || !settings.uses(Technique::Energy) =>
            {
                continue;
            }
            Post::Energy(resource) => Box::new(energy::Energy::new(resource)),
            Post::Apart { axes, setups } => {
                Box::new(apart::Apart::new(axes, setups.clone(), clashes.clone()))
            }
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

/// The tasks of a resource, each with its demand.
fn uses_of<W: Word>(resource: &Cumulative) -> Vec<(Interval<W>, Term<W>)> {
    let uses = resource.tasks.iter().zip(&resource.demands);
    uses.map(|(task, &demand)| (task.into(), demand.into()))
        .collect()
}

/// Wakes when a resource may be fuller.
fn subscribe_to_uses<W: Word>(
    uses: &[(Interval<W>, Term<W>)],
    capacity: Term<W>,
    subscriptions: &mut Subscriptions,
) {
    subscriptions.upper(capacity.var);
    for (task, demand) in uses {
        task.subscribe(subscriptions);
        subscriptions.lower(demand.var);
    }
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
    /// Wakes when the task may take more room.
    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.bounds(self.start);
        subscriptions.lower(self.duration.var);
        subscriptions.truth(self.present);
    }

    fn wide(&self) -> Task {
        let view = |term: Term<W>| View::from(term.var) + term.offset.wide();
        Task {
            start: view(self.start),
            duration: view(self.duration),
            present: self.present.wide(),
        }
    }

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
