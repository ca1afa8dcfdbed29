//! Equality literals for the value choices that aim inside a domain.
//!
//! When such a value fails, it alone leaves the domain, and bounds cannot say that.

use super::Encoder;
use crate::engine::{Guidance, Settings};
use crate::model::{Goal, Model, ValueChoice};
use crate::tuning::{MOST_BRANCHING_VALUES, WIDEST_BRANCHING_DOMAIN};

impl Encoder<'_> {
    pub(super) fn add_branching_values(&mut self, model: &Model, settings: &Settings) {
        use ValueChoice::{ExcludeMedian, ExcludeRandom, Median, Middle, Random};
        let is_binding = match settings.guidance {
            Guidance::Fixed => true,
            Guidance::Adaptive => model.goal == Goal::Satisfy,
            Guidance::Free => false,
        };
        let aims_inside = |choice| {
            matches!(
                choice,
                Median | Middle | Random | ExcludeMedian | ExcludeRandom
            )
        };
        let phases = model.strategy.phases.iter();
        let phases = phases.filter(|phase| is_binding && aims_inside(phase.value_choice));
        let mut left = MOST_BRANCHING_VALUES;
        for &view in phases.flat_map(|phase| &phase.views) {
            let size = self.size(view);
            if size <= left.min(WIDEST_BRANCHING_DOMAIN) {
                left -= size;
                for value in self.domain(view) {
                    self.equals(view, value);
                }
            }
        }
    }
}
