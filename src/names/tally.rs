//! Counts constraints of the IR by the line of the model that they come from.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Names, Place};
use crate::model::Origin;

/// A FlatZinc file without paths may have a line for every constraint.
const MOST_LINES: usize = 12;

impl Names<'_> {
    /// A line for each written constraint with its count, the largest first.
    pub fn tally(&self, origins: &[Origin]) -> Vec<String> {
        let mut counts = IndexMap::<String, usize, FxBuildHasher>::default();
        for &origin in origins {
            *counts.entry(self.source(origin)).or_default() += 1;
        }
        counts.sort_by_key(|_, &count| Reverse(count));
        let others: usize = counts.values().skip(MOST_LINES).sum();
        counts.truncate(MOST_LINES);
        counts.extend((others > 0).then(|| ("other lines".into(), others)));
        let line = |(source, count)| format!("{count} from {source}");
        counts.into_iter().map(line).collect()
    }

    /// All turns of a loop have the same source.
    fn source(&self, origin: Origin) -> String {
        let call = match origin {
            Origin::Constraint(call) => call as usize,
            Origin::Declaration(_) => return "declared domains".into(),
            Origin::Derived => return "presolve, out of several constraints".into(),
        };
        let name = self.given_name(call).map(|name| format!("\"{name}\""));
        let Some(place) = self.path(call).and_then(Place::new) else {
            let predicate = &self.document.predicate(self.document.calls[call]).name;
            return name.unwrap_or_else(|| format!("calls of {predicate}"));
        };
        let name = name.map(|name| name + " at ").unwrap_or_default();
        let excerpt = self.excerpt(&place).map(|text| format!(": {text}"));
        format!("{name}{place}{}", excerpt.unwrap_or_default())
    }
}
