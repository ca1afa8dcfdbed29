//! What all threads of a search know in advance.

use num_traits::ToPrimitive;

use super::encode::{Encoding, Post};
use super::{Guidance, Settings};
use crate::model::{Model, Phase, ValueChoice, Var, VariableChoice, View};

/// A model with its encoding and the options.
pub struct Problem<'a> {
    pub model: &'a Model,
    pub encoding: Encoding,
    pub settings: &'a Settings,
    pub objective: Option<View>,
    /// The model's phases, or else a greedy rule if it has tasks.
    pub phases: Vec<Phase>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, encoding: Encoding, settings: &'a Settings) -> Self {
        let mut problem = Self {
            model,
            encoding,
            settings,
            objective: model.goal.objective(),
            phases: Vec::new(),
        };
        problem.phases.clone_from(&model.strategy.phases);
        let views = problem.starts();
        if problem.phases.is_empty() && !views.is_empty() {
            problem.phases.push(Phase {
                views,
                variable_choice: VariableChoice::Smallest,
                value_choice: ValueChoice::Min,
            });
        }
        problem
    }

    /// Whether the annotation alone steers the search.
    pub fn follows_annotation(&self) -> bool {
        !self.model.strategy.phases.is_empty()
            && match self.settings.guidance {
                Guidance::Adaptive => self.objective.is_none(),
                Guidance::Free => false,
                Guidance::Fixed => true,
            }
    }

    /// How many threads to use. One alone must find solutions in a given order, or each just once.
    pub fn workers(&self) -> usize {
        let enumerates = self.settings.enumerate && self.objective.is_none();
        if enumerates || self.follows_annotation() {
            1
        } else {
            self.settings.threads.max(1)
        }
    }

    /// The start times of all tasks.
    pub fn starts(&self) -> Vec<View> {
        let shared = self.encoding.posts.iter().filter_map(|post| match post {
            Post::Cumulative(resource) => Some(&resource.tasks),
            _ => None,
        });
        let tasks = self
            .encoding
            .machines
            .iter()
            .map(|machine| &machine.tasks)
            .chain(shared)
            .flatten();
        let mut starts: Vec<View> = tasks.map(|task| task.start).collect();
        starts.sort_unstable();
        starts.dedup();
        starts
    }

    /// The hinted values that lie within their variables' bounds.
    pub fn warm_start(&self) -> impl Iterator<Item = (Var, i128)> {
        self.model
            .strategy
            .warm_start
            .iter()
            .filter_map(|(view, value)| {
                let shifted = value.round().to_i128()?.checked_sub(view.offset)?;
                let (var, value) = (
                    view.var.var(),
                    if view.var.is_negated() {
                        shifted.checked_neg()?
                    } else {
                        shifted
                    },
                );
                (self.encoding.space.lower(var)..=self.encoding.space.upper(var))
                    .contains(&value)
                    .then_some((var, value))
            })
    }
}
