//! A row for each route of a circuit: a vehicle's round, or the jobs of one machine in a giant tour.

use std::cmp::Reverse;
use std::iter::zip;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Layout;
use crate::gantt::coincide;
use crate::gantt::plan::Kind;
use crate::gantt::reading::{Node, Stay};
use crate::gantt::sum::Sum;
use crate::model::schedule::Circuit;
use crate::model::{Var, View};
use crate::names::Array;

const UNSURE_OF_TRAVEL: &str =
    "Where the model does not tell a stop from the way to the next, its bar includes both.";

const UNSURE_OF_STOPS: &str = "The last stop of a route is drawn as an instant, and so is any other whose length is not known.";

/// A note has room for the names of so many stops.
const MOST_NAMED: usize = 8;

/// How the names of arrays of predecessors begin. Without times, nothing else tells them from successors.
const BACKWARD_NAMES: [&str; 4] = ["prev", "pred", "before", "from"];

impl<'a> Layout<'a> {
    pub(super) fn add_routes(&mut self) {
        let (shop, reading) = (self.shop, self.reading);
        let (circuits, mut all_stops) = (Vec::from_iter(shop.view.schedule.circuits()), Vec::new());
        for &circuit in &circuits {
            let values = circuit
                .successors
                .iter()
                .map(|view| view.map(|view| reading.presolved(view)));
            let successors =
                Vec::from_iter(values.clone().map(|next| next.map(|next| next as usize)));
            let is_known = !values.flatten().any(f64::is_nan);
            // The circuits of several machines share their lags, which the view gives to one of them.
            let shares_stops = |other: &&&Circuit| {
                other.times.len() == circuit.times.len() && other.is_optional.contains(&true)
            };
            let mut alike = [&circuit]
                .into_iter()
                .chain(circuits.iter().filter(shares_stops));
            let timed = alike.find(|other| other.times.iter().any(Option::is_some));
            let stops = self.stops(timed.unwrap_or(&circuit));
            if is_known && stops.iter().any(Option::is_some) {
                self.add_timed(circuit, &walk(&successors, circuit.is_backward), &stops);
            } else if is_known {
                self.add_untimed(&successors);
            } else if stops.iter().all(Option::is_some) && !circuit.is_optional.contains(&true) {
                // Presolve has made these successors out of arcs. The times give the same order.
                let mut tour = Vec::from_iter(0..stops.len());
                let time = |&node: &usize| stops[node].as_ref().map_or(0.0, |stay| stay.start);
                tour.sort_by(|a, b| time(a).total_cmp(&time(b)));
                self.add_timed(circuit, &tour, &stops);
            }
            all_stops.extend(stops.into_iter().flatten());
        }
        if self.plan.rows.iter().any(|row| row.kind == Kind::Route) {
            self.note_skipped(&all_stops);
        }
    }

    fn note_skipped(&mut self, stops: &[Stay]) {
        let drawn = FxHashSet::from_iter(self.plan.tasks.iter().map(|task| task.label.as_str()));
        let labels = stops.iter().filter_map(|stay| stay.label.as_deref());
        let skipped =
            IndexSet::<_, FxBuildHasher>::from_iter(labels.filter(|label| !drawn.contains(label)));
        let named = Vec::from_iter(skipped.iter().copied().take(MOST_NAMED)).join(", ");
        match skipped.len() {
            0 => {}
            1..=MOST_NAMED => self.plan.note(&format!("On no route: {named}.")),
            count => self.plan.note(&format!(
                "On no route: {named}, and {} more.",
                count - MOST_NAMED
            )),
        }
    }

    /// The least time from one stop to the next, and the part of it that the order of the stops looks up.
    fn leg(
        &self,
        from: &Stay,
        to: &Stay,
        successors: &FxHashSet<Node>,
    ) -> Option<(f64, Option<f64>)> {
        let reading = self.reading;
        let is_departure = |var: Var| {
            let picked = reading
                .lookup(var)
                .map(|(index, array)| array[reading.of(index) as usize].var.var());
            let mut nodes = [var]
                .into_iter()
                .chain(picked)
                .flat_map(|var| reading.companions(var));
            nodes.any(|node| node != 0 && node == reading.node_of(from.var))
        };
        let is_travel = |var: Var| {
            let index = reading.lookup(var).map(|(index, _)| index.var.var());
            index.is_some_and(|index| {
                reading
                    .companions(index)
                    .any(|node| successors.contains(&node))
            })
        };
        let mut legs = Vec::new();
        for arrival in reading.pickers(to.var).chain([to.var]) {
            for sum in self.shop.users(arrival).filter_map(Sum::of) {
                let is_reversed = sum.is_equation && sum.terms.contains(&(1.0, arrival));
                let sign = if is_reversed { -1.0 } else { 1.0 };
                let before = sum
                    .terms
                    .iter()
                    .filter(|term| term.0 == sign)
                    .map(|term| term.1);
                // A constant time is part of the bound.
                let is_leg =
                    before.clone().any(is_departure) || from.var == Var::ZERO && arrival != to.var;
                if is_leg
                    && sum.terms.contains(&(-sign, arrival))
                    && reading.is_in_force(sum.condition)
                {
                    let travel = before.filter(|&var| is_travel(var) && !is_departure(var));
                    let travel = travel
                        .map(|var| reading.of(var.into()))
                        .reduce(|a, b| a + b);
                    legs.push((
                        (to.start - reading.room(&sum) - from.start).max(0.0),
                        travel,
                    ));
                }
            }
        }
        legs.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The array that says whose route each node is on: it has few values, each in one stretch of the tour.
    fn owners(&self, tour: &[usize], nodes: usize) -> Option<&'a Array> {
        let stretches = |array: &'a Array| {
            let values = tour
                .iter()
                .map(|&node| self.reading.of(array.elements[node]) as i64);
            let mut values = Vec::from_iter(values);
            values.dedup();
            if values.first() == values.last() {
                values.pop();
            }
            let is_plain = FxHashSet::from_iter(&values).len() == values.len();
            (is_plain && (2..=tour.len() / 2).contains(&values.len()))
                .then_some((values.len(), array))
        };
        let arrays = self
            .shop
            .decisions()
            .filter(|array| array.elements.len() == nodes);
        Some(arrays.filter_map(stretches).min_by_key(|entry| entry.0)?.1)
    }

    /// By node, a stay that is yet to get its end. The model's array has the times that the view has lost.
    fn stops(&self, circuit: &Circuit) -> Vec<Option<Stay>> {
        let reading = self.reading;
        let nodes = Vec::from_iter(
            circuit
                .times
                .iter()
                .map(|time| time.map(|time| reading.node(time))),
        );
        let fit = |array: &&Array| {
            let pairs = zip(&array.elements, &nodes);
            let same = pairs
                .filter(|&(&view, &node)| node != Some(0) && node == Some(reading.node_of(view)));
            // Of arrivals and departures, the earlier are the starts.
            (
                same.clone().count(),
                Reverse(
                    same.map(|(&view, _)| reading.of(view) as i128)
                        .sum::<i128>(),
                ),
            )
        };
        let array = self.shop.decisions().max_by_key(fit);
        let array = array.filter(|array| 2 * fit(array).0 > nodes.iter().flatten().count());
        let stop = |node: usize| {
            let named = array.filter(|array| node < array.elements.len());
            let view = match named {
                Some(array) => array.elements[node],
                None => self.shop.view.variable(circuit.times[node]?)?.into(),
            };
            Some(Stay {
                label: named.map(|array| array.label(node)),
                ..Stay::new(view.var.var(), reading.of(view), reading.of(view))
            })
        };
        (0..nodes.len()).map(stop).collect()
    }

    fn add_timed(&mut self, circuit: &Circuit, tour: &[usize], stops: &[Option<Stay>]) {
        let (shop, reading) = (self.shop, self.reading);
        let sources = circuit
            .successors
            .iter()
            .flatten()
            .map(|view| shop.view.sources[view.var.var().index()]);
        let successors = FxHashSet::from_iter(
            sources.filter_map(|source| Some(reading.node_of(source.original?))),
        );
        let owners = self.owners(tour, stops.len());
        let owner = |node: usize| owners.map(|array| reading.of(array.elements[node]));
        // A route ends at a node without a time, and where the time or the owner starts afresh.
        let goes_on = |&from: &usize, &to: &usize| match (&stops[from], &stops[to]) {
            (Some(first), Some(second)) if first.start <= second.start => {
                let is_free = |view: View| view.var.var() != Var::ZERO;
                let is_chosen = circuit.successors[if circuit.is_backward { to } else { from }]
                    .is_some_and(is_free);
                owner(from) == owner(to)
                    && (owners.is_some()
                        || is_chosen
                        || self.leg(first, second, &successors).is_some())
            }
            _ => false,
        };
        let tour = rotated(tour, goes_on);
        let routes = tour.chunk_by(goes_on).filter_map(|route| {
            let stays = route.iter().map(|&node| stops[node].clone());
            Some((owner(route[0]), stays.collect::<Option<Vec<_>>>()?))
        });
        let mut routes = Vec::from_iter(routes);
        // The order of the tasks on a machine has its row already.
        let is_on_machine = |stay: &Stay| {
            let task = self.started_by(stay.var.into());
            let rows = self
                .plan
                .rows
                .iter()
                .filter(|row| row.kind == Kind::Machine);
            reading.node_of(stay.var) == 0
                || rows
                    .flat_map(|row| &row.bars)
                    .any(|bar| Some(bar.task) == task)
        };
        routes.retain(|route| !route.1.iter().all(is_on_machine));
        routes.sort_by_key(|route| route.0.map(|owner| owner as i64));
        let legs = |stays: &[Stay]| {
            Vec::from_iter(
                stays
                    .windows(2)
                    .map(|two| self.leg(&two[0], &two[1], &successors)),
            )
        };
        let legs = Vec::from_iter(routes.iter().map(|route| legs(&route.1)));
        // Where the look-up is always the whole leg, the time at the stop is in it.
        let mut all = legs.iter().flatten().flatten();
        let tells_travel = all.any(|&(whole, travel)| travel.is_some_and(|travel| travel < whole));
        for ((owner, mut stays), legs) in zip(routes, legs) {
            // Nothing tells the length of the last stop.
            self.plan.note(UNSURE_OF_STOPS);
            for (position, leg) in zip(1.., legs) {
                let (whole, travel) = leg.unwrap_or_default();
                let travel = travel.filter(|travel| tells_travel && (0.0..=whole).contains(travel));
                if travel.is_none() && whole > 0.0 {
                    self.plan.note(UNSURE_OF_TRAVEL);
                }
                stays[position].setup = travel.unwrap_or(0.0);
                stays[position - 1].end += whole - travel.unwrap_or(0.0);
            }
            let name = owners
                .zip(owner)
                .map(|(array, owner)| array.label_of_value(owner));
            self.add_row(name.as_deref(), Kind::Route, 1.0, stays);
        }
    }

    /// Lays the stops end to end, if an array has lengths for them that add up to the objective: on the
    /// longest route, or on all.
    fn add_untimed(&mut self, successors: &[Option<usize>]) -> Option<()> {
        self.plan.rows.is_empty().then_some(())?;
        let (shop, reading) = (self.shop, self.reading);
        let spells_tour = |array: &&Array| {
            let offset = |(&view, next): (&View, &Option<usize>)| {
                Some(reading.of(view) as i64 - (*next)? as i64)
            };
            let offsets = FxHashSet::from_iter(zip(&array.elements, successors).map(offset));
            array.elements.len() == successors.len() && offsets.len() == 1
        };
        let order = &shop.decisions().find(spells_tour)?.name;
        let is_backward = BACKWARD_NAMES
            .iter()
            .any(|name| order.to_lowercase().starts_with(name));
        let tour = walk(successors, is_backward);
        let owners = self.owners(&tour, successors.len());
        let owner = |node: usize| owners.map(|array| reading.of(array.elements[node]));
        let goes_on = |&from: &usize, &to: &usize| owner(from) == owner(to);
        let tour = rotated(&tour, goes_on);
        let mut routes = Vec::from_iter(tour.chunk_by(goes_on));
        routes.sort_by_key(|route| owner(route[0]).map(|owner| owner as i64));
        let objective = reading.of(shop.model.goal.objective()?);
        let lay_out = |lengths: &Array, route: &[usize]| {
            let stay = |time: &mut f64, &node: &usize| {
                let length = lengths.elements[node];
                let start = std::mem::replace(time, *time + reading.of(length));
                Some(Stay {
                    label: Some(lengths.label(node)),
                    ..Stay::new(length.var.var(), start, *time)
                })
            };
            let measured = route.iter().filter(|&&node| node < lengths.elements.len());
            Vec::from_iter(measured.scan(0.0, stay))
        };
        let adds_up = |lengths: &&Array| {
            let ends = routes
                .iter()
                .filter_map(|route| Some(lay_out(lengths, route).last()?.end));
            (routes.len() + 1..=successors.len()).contains(&lengths.elements.len())
                && [ends.clone().fold(0.0, f64::max), ends.sum()]
                    .iter()
                    .any(|&total| coincide(total, objective))
        };
        let lengths = shop.decisions().find(adds_up)?;
        for route in routes {
            let name = owners
                .zip(owner(route[0]))
                .map(|(array, owner)| array.label_of_value(owner));
            self.add_row(name.as_deref(), Kind::Route, 1.0, lay_out(lengths, route));
        }
        self.plan
            .tasks
            .iter_mut()
            .for_each(|task| task.window = (f64::MIN, f64::MAX));
        let lengths = &lengths.name;
        self.plan.note(&format!("The model has no times. Its `{lengths}` are laid end to end, in the order of `{order}`."));
        Some(())
    }
}

/// The nodes that are not their own successors, in the order of their visits. A node without a successor
/// is followed by one without a predecessor.
fn walk(successors: &[Option<usize>], is_backward: bool) -> Vec<usize> {
    let followers = FxHashSet::from_iter(successors.iter().flatten().copied());
    let firsts = (0..successors.len()).filter(|node| !followers.contains(node));
    let mut is_seen =
        Vec::from_iter((0..successors.len()).map(|node| successors[node] == Some(node)));
    let mut tour = Vec::new();
    for first in firsts.chain(0..successors.len()) {
        let onward = std::iter::successors(Some(first), |&node| successors[node]);
        tour.extend(onward.take_while(|&node| !std::mem::replace(&mut is_seen[node], true)));
    }
    if is_backward && !tour.is_empty() {
        tour[1..].reverse();
    }
    tour
}

/// The tour from the beginning of a route on.
fn rotated(tour: &[usize], goes_on: impl Fn(&usize, &usize) -> bool) -> Vec<usize> {
    let before = |at: usize| &tour[(at + tour.len() - 1) % tour.len()];
    let first = (0..tour.len()).find(|&at| !goes_on(before(at), &tour[at]));
    let (end, beginning) = tour.split_at(first.unwrap_or(0));
    [beginning, end].concat()
}
