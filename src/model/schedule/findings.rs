//! What was recognised, in words, so that a modeller can see why a model is slow.

use rustc_hash::FxHashSet;

use super::{Choice, Cost, Interval, Point, Schedule};
use crate::model::Literal;

impl Schedule {
    /// One line for each part of the schedule.
    pub fn findings(&self) -> Vec<String> {
        let count = |test: fn(&Interval) -> bool| self.intervals().filter(|one| test(one)).count();
        let starts: FxHashSet<_> = self.intervals().map(|interval| &interval.start).collect();
        let (pairs, machines): (Vec<_>, Vec<_>) =
            (self.machines.iter()).partition(|machine| machine.intervals.len() == 2);
        let with_setups = machines.iter().filter(|machine| machine.setups.is_some());
        let chosen_lags = self.lags.iter().filter(|lag| {
            let is_selected = |point| matches!(point, Point::Selected(_));
            lag.condition != Literal::TRUE || is_selected(lag.from) || is_selected(lag.to)
        });
        let circuits = self.circuits().count();
        let is_group = |choice: &&Choice| matches!(choice, Choice::SomeOf(..));
        let groups = self.choices.iter().filter(is_group).count();
        vec![
            line(
                "tasks",
                &[
                    (starts.len(), "in all"),
                    (
                        count(|one| !one.present.is_empty()),
                        "optional uses of a resource",
                    ),
                    (count(has_variable_duration), "uses of variable duration"),
                    (
                        self.times.iter().filter(|time| time.has_calendar).count(),
                        "with a calendar",
                    ),
                ],
            ),
            line(
                "lags",
                &[
                    (self.lags.len(), "in all"),
                    (chosen_lags.count(), "subject to a choice"),
                ],
            ),
            line(
                "resources",
                &[
                    (machines.len(), "machines"),
                    (with_setups.count(), "with set-ups"),
                    (
                        self.same_sequences.iter().map(|one| one.stops.len()).sum(),
                        "in a common order",
                    ),
                    (pairs.len(), "single either-or pairs"),
                    (self.cumuls.len(), "cumulatives"),
                    (self.reservoirs.len(), "limits on levels"),
                    (self.areas.len(), "sets of rectangles"),
                ],
            ),
            line(
                "sequences",
                &[
                    (circuits, "circuits"),
                    (self.sequences.len() - circuits, "permutations"),
                ],
            ),
            line(
                "choices",
                &[
                    (self.choices.len() - groups, "variables"),
                    (groups, "groups of alternatives"),
                ],
            ),
            format!("cost: {}", describe(&self.cost)),
            line("the rest", &[(self.rest.len(), "constraints")]),
        ]
    }
}

fn has_variable_duration(interval: &Interval) -> bool {
    interval
        .duration()
        .is_none_or(|length| length.fixed().is_none())
}

fn line(subject: &str, counts: &[(usize, &str)]) -> String {
    let found = counts.iter().filter(|count| count.0 > 0);
    let parts: Vec<_> = found
        .map(|(count, what)| format!("{count} {what}"))
        .collect();
    format!("{subject}: {}", list(&parts))
}

fn list(parts: &[String]) -> String {
    if parts.is_empty() {
        "none".into()
    } else {
        parts.join(", ")
    }
}

fn describe(cost: &Cost) -> String {
    if cost.makespan().is_some() {
        return "a makespan".into();
    }
    let parts = [
        (!cost.terms.is_empty()).then(|| format!("{} convex terms of times", cost.terms.len())),
        cost.has_other_terms
            .then(|| "terms of times that are not convex".into()),
        cost.has_choices.then(|| "costs of choices".into()),
    ];
    list(&parts.into_iter().flatten().collect::<Vec<_>>())
}
