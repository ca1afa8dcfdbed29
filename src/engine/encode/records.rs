//! Long arrays of constants that share their index, as the fields of a record do. Together they are
//! one table, in which the index needs no literals.

use rustc_hash::FxHashMap;

use super::Encoder;
use crate::model::{Constraint, View};

/// By index, the arrays with their results.
#[derive(Default)]
pub(super) struct Records<'m>(FxHashMap<View, Vec<(&'m [View], View)>>);

impl Records<'_> {
    pub(super) fn has(&self, index: View) -> bool {
        self.0.contains_key(&index)
    }
}

impl Encoder<'_> {
    fn is_field(&self, index: View, array: &[View]) -> bool {
        self.size(index).min(array.len() as i128) > self.pace.most_clausal_records
            && array.iter().all(|&entry| self.model.fixed(entry).is_some())
    }

    pub(super) fn survey_records(&mut self) {
        for (constraint, _) in &self.model.constraints {
            if let Constraint::Element {
                index,
                array,
                result,
            } = constraint
                && self.is_field(**index, array)
            {
                let fields = self.records.0.entry(**index).or_default();
                fields.push((array, **result));
            }
        }
        self.records.0.retain(|_, fields| fields.len() > 1);
    }

    /// Posts all the fields of an index when it meets the first, and says whether `array` is one.
    pub(super) fn post_record(&mut self, index: View, array: &[View]) -> bool {
        let is_own = |field: &(&[View], View)| std::ptr::eq(field.0, array);
        let fields = self.records.0.get(&index).map_or(&[][..], Vec::as_slice);
        let Some(place) = fields.iter().position(is_own) else {
            return false;
        };
        if place == 0 {
            let views: Vec<View> = fields.iter().map(|field| field.1).chain([index]).collect();
            let length = fields.iter().map(|field| field.0.len()).min().unwrap_or(0);
            let row = |at: usize| {
                let entries = fields.iter().map(move |field| field.0[at]);
                entries.map(|entry| self.lower(entry)).chain([at as i128])
            };
            let cells: Vec<i128> = (0..length).flat_map(row).collect();
            self.table(&views, &cells);
        }
        true
    }
}
