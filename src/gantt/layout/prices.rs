//! The prices of tariffs. A tariff is a rising function of which tasks pay `until[end] - until[start]`,
//! so the price is its slope.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Layout;
use crate::gantt::plan::{Kind, Profile};
use crate::model::{Constraint, Piecewise, Var, View};

impl Layout<'_> {
    pub(super) fn add_prices(&mut self) {
        let (calls, reading) = (self.calls(), self.reading);
        // By function, how far its argument is ahead of time, and whether it lowers what others raise.
        let mut tariffs = IndexMap::<&Piecewise, (i128, bool), FxBuildHasher>::default();
        for constraint in self.shop.constraints().filter(|_| !calls.is_empty()) {
            let Constraint::Linear(sum) = constraint else {
                continue;
            };
            let terms = sum
                .terms
                .iter()
                .filter_map(|&(weight, var)| Some((weight, calls.get(&var)?)));
            let end =
                |(weight, call): (i128, &(Piecewise, View))| (weight, reading.of(call.1) as i128);
            let (ends, mut first_weight) = (FxHashSet::from_iter(terms.clone().map(end)), None);
            for (weight, (function, argument)) in terms.clone() {
                let from = reading.of(*argument);
                let is_end = |length: f64| ends.contains(&(-weight, (from + length) as i128));
                let mut tasks = self.tasks_at(reading.node_of(*argument));
                if let Some(task) = tasks.find(|task| is_end(task.end - task.start)) {
                    let is_refund = *first_weight.get_or_insert(weight) * weight.signum() < 0;
                    // An end may by chance pass for a start, but it is further ahead.
                    let found = ((from - task.start) as i128, is_refund);
                    let known = tariffs.entry(function).or_insert(found);
                    *known = found.min(*known);
                }
            }
        }
        for (function, (lead, is_refund)) in tariffs {
            self.add_price(function, lead, is_refund);
        }
    }

    /// By their results, the calls of rising functions, and the look-ups in rising constants.
    fn calls(&self) -> FxHashMap<Var, (Piecewise, View)> {
        let mut functions = FxHashMap::default();
        let call = |constraint: &Constraint| match constraint {
            Constraint::Piecewise { function, views } => {
                Some((views[1].var.var(), (function.clone(), views[0])))
            }
            Constraint::Element {
                index,
                array,
                result,
            } => {
                let function = functions.entry(array.as_ptr()).or_insert_with(|| {
                    let constant =
                        |view: &View| (view.var.var() == Var::ZERO).then_some(view.offset);
                    Piecewise::through(&array.iter().map(constant).collect::<Option<Vec<_>>>()?)
                });
                Some((result.var.var(), (function.clone()?, **index)))
            }
            _ => None,
        };
        self.shop.constraints().filter_map(call).collect()
    }

    fn add_price(&mut self, function: &Piecewise, lead: i128, is_refund: bool) {
        let first = self.plan.span().0.min(0.0) as i128 + lead;
        let breakpoints =
            std::iter::successors(Some(first), |&argument| function.course(argument).2);
        // The rise from one piece to the next may differ from the slopes of both.
        let arguments = breakpoints
            .flat_map(|argument| [argument - 1, argument])
            .skip(1);
        let price = |argument: i128| (function.at(argument + 1) - function.at(argument)) as f64;
        let mut steps =
            Vec::from_iter(arguments.map(|argument| ((argument - lead) as f64, price(argument))));
        steps.dedup_by_key(|step| step.1);
        let highest = steps.iter().map(|step| step.1).fold(0.0, f64::max);
        let name = match (is_refund, highest) {
            (true, _) => "refund",
            // Working time adds up in the same way.
            (_, ..=1.0) => "time that counts",
            _ => Kind::Price.word(),
        };
        let (range, top) = ((0.0, highest), "at most");
        self.add_profile(name, Kind::Price, Profile { steps, range, top });
    }
}
