//! The levels of reservoirs: those that the model declares, and those that it writes as sums.
//!
//! The view has the second kind too, but divided by a common factor and shifted in time.

use std::collections::BTreeMap;
use std::iter::zip;

use rustc_hash::FxHashMap;

use super::Layout;
use crate::gantt::plan::{Kind, Profile, totals};
use crate::gantt::reading::Node;
use crate::model::{
    Constraint, Difference, INFINITY, Linear, Literal, Partition, Relation, SignedVar, Var, View,
};

const FROM_LOWER_LIMIT: &str = "A level that is written as sums is counted from its lower limit.";
const UNSURE_OF_LEVELS: &str =
    "A level that is written as sums is left out, since it is not clear when it rises and falls.";

/// Twice the number of a task for its start, and one more for its end.
type Event = usize;

/// At one event, the amounts of the other events so far add up to a number between two limits.
struct Check {
    source: usize,
    event: Event,
    amounts: Vec<(Event, f64)>,
    limits: [Option<f64>; 2],
}

impl Layout<'_> {
    pub(super) fn add_levels(&mut self) {
        let (shop, reading) = (self.shop, self.reading);
        for resource in &shop.declared {
            if let Constraint::Reservoir(reservoir) = &shop.model.constraints[resource.position].0 {
                let events = zip(&reservoir.events, &reservoir.amounts)
                    .filter(|(event, _)| reading.holds(event.present));
                let changes =
                    events.map(|(event, &amount)| (reading.of(event.start), reading.of(amount)));
                let name = resource.name.as_deref().unwrap_or(Kind::Level.word());
                let limits = [reservoir.least, reservoir.most].map(|limit| Some(limit as f64));
                self.add_level(name, changes.collect(), reservoir.initial as f64, limits);
            }
        }
        self.add_summed_levels();
        let has_profile = self.plan.rows.iter().any(|row| row.profile.is_some());
        if !has_profile && !shop.view.schedule.reservoirs.is_empty() {
            self.plan.note(UNSURE_OF_LEVELS);
        }
    }

    fn add_level(
        &mut self,
        name: &str,
        mut changes: Vec<(f64, f64)>,
        initial: f64,
        [least, most]: [Option<f64>; 2],
    ) {
        let first = changes
            .iter()
            .map(|change| change.0)
            .fold(self.plan.span().0.min(0.0), f64::min);
        changes.push((first, initial));
        let steps = totals(changes);
        let levels = || steps.iter().map(|step| step.1);
        let least = least.unwrap_or(levels().fold(0.0, f64::min));
        let range = (least, most.unwrap_or(levels().fold(least, f64::max)));
        let top = if most.is_some() { "capacity" } else { "peak" };
        self.add_profile(name, Kind::Level, Profile { steps, range, top });
    }

    /// Checks that share events are of one reservoir.
    fn add_summed_levels(&mut self) {
        let comparisons = self
            .shop
            .constraints()
            .filter_map(|constraint| match constraint {
                Constraint::Difference(row) if row.condition.var.is_negated() => {
                    Some((self.reading.node_of(row.condition.var), row))
                }
                _ => None,
            });
        let comparisons = FxHashMap::from_iter(comparisons);
        let checks =
            self.shop.constraints().enumerate().filter_map(
                |(source, constraint)| match constraint {
                    Constraint::Linear(sum) if sum.condition == Literal::TRUE => {
                        self.check(source, sum, &comparisons)
                    }
                    _ => None,
                },
            );
        let checks = Vec::from_iter(checks);
        let mut events = Partition::new(2 * self.plan.tasks.len());
        for check in &checks {
            check
                .amounts
                .iter()
                .for_each(|other| events.unite(check.event, other.0));
        }
        let mut reservoirs = BTreeMap::<Event, Vec<Check>>::new();
        for check in checks {
            reservoirs
                .entry(events.find(check.event))
                .or_default()
                .push(check);
        }
        let mut reservoirs = Vec::from_iter(reservoirs.into_values());
        reservoirs.sort_by_key(|checks| checks[0].source);
        for checks in reservoirs {
            if self.add_summed_level(&checks).is_none() {
                self.plan.note(UNSURE_OF_LEVELS);
            }
        }
    }

    fn add_summed_level(&mut self, checks: &[Check]) -> Option<()> {
        let amounts = BTreeMap::from_iter(checks.iter().flat_map(|check| check.amounts.clone()));
        let agrees = |check: &Check| {
            amounts.contains_key(&check.event)
                && check
                    .amounts
                    .iter()
                    .all(|(event, amount)| amounts[event] == *amount)
        };
        // Where the compiler has settled a comparison, its amount is part of the limits.
        let whole = checks
            .iter()
            .filter(|check| check.amounts.len() + 1 == amounts.len());
        (checks.iter().all(agrees) && whole.clone().next().is_some()).then_some(())?;
        let [least, most] = [0, 1].map(|side| {
            let mut limits = whole
                .clone()
                .filter_map(|check| Some(check.limits[side]? + amounts[&check.event]));
            limits
                .next()
                .filter(|&first| limits.all(|other| other == first))
        });
        let name = self
            .shop
            .sum_names
            .get(&checks[0].source)
            .map_or(Kind::Level.word(), String::as_str);
        let changes = amounts
            .iter()
            .map(|(&event, &amount)| (self.time_of(event), amount))
            .collect();
        match least {
            Some(least) => {
                self.plan.note(FROM_LOWER_LIMIT);
                self.add_level(
                    name,
                    changes,
                    0.0 - least,
                    [Some(0.0), most.map(|most| most - least)],
                );
            }
            None => self.add_level(&format!("change of {name}"), changes, 0.0, [None, most]),
        }
        Some(())
    }

    fn time_of(&self, event: Event) -> f64 {
        let task = &self.plan.tasks[event / 2];
        [task.start, task.end][event % 2]
    }

    /// The events of the tasks that a variable moves with, by itself or after a variable duration.
    fn events(&self, var: Var) -> impl Iterator<Item = Event> {
        let nodes = self.reading.companions(var);
        let tasks = nodes
            .filter(|&node| node != 0)
            .find_map(|node| self.tasks_of.get(&node));
        tasks
            .into_iter()
            .flatten()
            .flat_map(|task| [2 * task, 2 * task + 1])
    }

    /// A sum tells only the distances between events, and not a level from the room above it. Both follow
    /// if tasks draw at their starts and fill at their ends.
    fn check(
        &self,
        source: usize,
        sum: &Linear,
        comparisons: &FxHashMap<Node, &Difference>,
    ) -> Option<Check> {
        let (model, reading) = (&self.shop.model, self.reading);
        let order =
            |term: &(i128, Var)| Some((term.0 as f64, *comparisons.get(&reading.node_of(term.1))?));
        let orders = Vec::from_iter(sum.terms.iter().filter_map(order));
        let own = orders.first()?.1.y;
        (orders.len() > 1 && orders.iter().all(|order| order.1.y == own)).then_some(())?;
        // An equation may name the level, whose domain then limits the sum.
        let others = Vec::from_iter(sum.terms.iter().filter(|term| order(term).is_none()));
        let limits = match (sum.relation, &others[..]) {
            (Relation::AtMost, []) => [None, Some(sum.bound)],
            (Relation::Equal, &[&(weight @ (1 | -1), level)]) => {
                let value = -View::from(SignedVar::of_term(weight, level)) + sum.bound;
                [model.lower(value), model.upper(value)]
                    .map(|limit| Some(limit).filter(|limit| limit.abs() < INFINITY))
            }
            _ => return None,
        };
        let read = |event: Event, sign: f64| {
            let amount = |&(weight, row): &(f64, &Difference)| {
                let distance = reading.of(row.x.into()) - reading.of(own.into()) - row.bound as f64;
                let is_it = |&other: &Event| {
                    self.time_of(other) == self.time_of(event) + distance
                        && (other % 2 == 1) == (sign * weight > 0.0)
                };
                Some((self.events(row.x).find(is_it)?, sign * weight))
            };
            let mut limits = limits.map(|limit| Some(sign * limit? as f64));
            limits.rotate_left(usize::from(sign < 0.0));
            Some(Check {
                amounts: orders.iter().map(amount).collect::<Option<_>>()?,
                source,
                event,
                limits,
            })
        };
        // An upper limit matters after a fill, and a lower one after a draw.
        let likely = |event: Event| if event % 2 == 1 { 1.0 } else { -1.0 };
        [1.0, -1.0].into_iter().find_map(|way| {
            self.events(own)
                .find_map(|event| read(event, way * likely(event)))
        })
    }
}
