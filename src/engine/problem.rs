//! What all threads of a search know in advance.

use super::encode::{Encoding, Post};
use super::{Guidance, Settings};
use crate::model::{Model, Task, Var, View};
use crate::tuning::{LARGEST_COPIED_ENCODING, SLICES_PER_DIVE};

/// A model with its encoding and the options.
pub struct Problem<'a> {
    pub model: &'a Model,
    pub encoding: Encoding,
    pub settings: &'a Settings,
    pub objective: Option<View>,
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, encoding: Encoding, settings: &'a Settings) -> Self {
        Self {
            model,
            encoding,
            settings,
            objective: model.goal.objective(),
        }
    }

    /// Whether the annotation alone steers the search.
    pub fn follows_annotation(&self) -> bool {
        self.settings.follows_annotation(self.model)
    }

    pub fn enumerates(&self) -> bool {
        self.settings.enumerate && self.objective.is_none()
    }

    /// Whether it has resources, or is a network of times.
    pub fn is_temporal(&self) -> bool {
        !self.resources().is_empty() || self.encoding.network.is_some()
    }

    /// The ticks of a dive grow with those of the run, so that even the longest descent comes to its end.
    pub fn longest_dive(&self, spent: u64) -> u64 {
        spent / 2 + SLICES_PER_DIVE * self.settings.pace.slice_ticks
    }

    /// Whether search decides on a variable. The objective and mere time points follow from the rest.
    pub fn is_branchable(&self, var: Var) -> bool {
        (self.encoding.is_boolean(var) || self.encoding.occurrences[var.index()] > 0)
            && self.objective.is_none_or(|view| view.var.var() != var)
    }

    /// Whether a subsolver may load the encoding once more, for itself.
    pub fn affords_spare_engines(&self) -> bool {
        self.encoding.size() <= LARGEST_COPIED_ENCODING
    }

    /// How many threads to use. One alone must find solutions in a given order, or each just once.
    pub fn workers(&self) -> usize {
        if self.enumerates()
            || self.follows_annotation() && self.settings.guidance == Guidance::Fixed
        {
            1
        } else {
            self.settings.threads.max(1)
        }
    }

    /// The tasks of each resource, and whether it is a machine.
    pub fn resources(&self) -> Vec<(&[Task], bool)> {
        let shared = self.encoding.posts.iter().filter_map(|post| match post {
            Post::Cumulative(resource) => Some((&resource.tasks[..], false)),
            _ => None,
        });
        self.encoding
            .machines
            .iter()
            .map(|machine| (&machine.tasks[..], true))
            .chain(shared)
            .collect()
    }
}
