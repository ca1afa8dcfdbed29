//! Which specialists `auto` tries before the search, and for how long.
//!
//! A specialist that is polynomial on the model runs to the end. Any other gets a budget of steps, not
//! of time, so that runs repeat exactly, and then takes turns with the search.
//! docs/algorithms.md has the measurements behind the choice.

use super::request::{Algorithm, Request};
use crate::classify::{Classification, Language};
use crate::formula::{Atom, ENDLESS};
use crate::model::{Goal, Model, ValueChoice};
use crate::tuning::{FIRST_TURN_STEPS, FIRST_TURN_STEPS_PER_CONSTRAINT, MOST_SPECULATIVE_PAIRS};

/// One try at a model.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub algorithm: Algorithm,
    /// The budget, if there is one.
    pub steps: Option<usize>,
    /// Whether a solution must be left to the search, whose annotation says which one to show.
    pub only_refutes: bool,
}

impl Attempt {
    pub fn unlimited(algorithm: Algorithm) -> Self {
        Self {
            algorithm,
            steps: None,
            only_refutes: false,
        }
    }

    /// Whether it may give way to the search, even though it applies.
    pub fn is_tentative(self) -> bool {
        self.steps.is_some() || self.only_refutes
    }
}

/// The steps that a model can spare on other algorithms before the search is built.
pub fn first_turn_steps(model: &Model) -> usize {
    FIRST_TURN_STEPS + FIRST_TURN_STEPS_PER_CONSTRAINT * model.constraints.len()
}

/// The attempts to make, in order.
pub fn plan(classification: &Classification<'_>, request: Request) -> Vec<Attempt> {
    let (model, language) = (classification.model, classification.language());
    if language == Language::Mixed {
        return Vec::new();
    }
    let is_beyond_search = |atom: &Atom| matches!(atom, Atom::Line(_));
    if language <= Language::MedianClosed
        && !classification.is_integer_network()
        && classification.outline().atoms().any(is_beyond_search)
    {
        return vec![Attempt {
            only_refutes: request.is_steered(model),
            ..Attempt::unlimited(Algorithm::Median)
        }];
    }
    let satisfies = model.goal == Goal::Satisfy;
    let phases = if request.follow_annotation {
        model.strategy.phases.as_slice()
    } else {
        &[]
    };
    let lists = satisfies && request.enumerate;
    let attempt = |algorithm, steps| Attempt {
        algorithm,
        steps,
        only_refutes: lists || !phases.is_empty(),
    };
    match language {
        Language::SimpleTemporal => {
            // In whatever order the variables take their least values, the result is the earliest solution.
            let wants_earliest = phases.iter().all(|phase| {
                satisfies
                    && matches!(phase.value_choice, ValueChoice::Min | ValueChoice::Split)
                    && phase.views.iter().all(|view| !view.var.is_negated())
            });
            vec![Attempt {
                only_refutes: lists || !wants_earliest,
                ..Attempt::unlimited(Algorithm::Paths)
            }]
        }
        Language::PointAlgebra
            if satisfies && classification.omitted_pairs() <= model.constraints.len() =>
        {
            // The point algebra has no way to say where a variable should be.
            let peek = attempt(Algorithm::Peek, None);
            vec![Attempt {
                only_refutes: peek.only_refutes || !model.strategy.warm_start.is_empty(),
                ..peek
            }]
        }
        _ if classification.omitted_pairs() > MOST_SPECULATIVE_PAIRS
            || !classification.outline().atoms().any(has_island) =>
        {
            Vec::new()
        }
        _ => {
            let steps = first_turn_steps(model);
            let candidates: &[_] = if classification.outline().fits(Language::Binary) {
                &[Algorithm::Bounded, Algorithm::Treewidth]
            } else {
                &[Algorithm::Treewidth]
            };
            candidates
                .iter()
                .map(|&algorithm| attempt(algorithm, Some(steps / candidates.len())))
                .collect()
        }
    }
}

/// Whether a difference of two variables has to choose among ranges, one of which has two ends.
///
/// The search reasons on bounds, which such holes defeat. On plain either-or pairs it is the fastest.
fn has_island(atom: &Atom) -> bool {
    let Atom::Simple(simple) = atom else {
        return false;
    };
    let is_finite = |(lower, upper): (i128, i128)| lower != -ENDLESS && upper != ENDLESS;
    simple.y != 0 && simple.cells.has_gap() && simple.cells.iter().any(is_finite)
}
