//! A solution as the view of the schedule sees it: the values of its moments, lags and due dates.

use rustc_hash::{FxHashMap, FxHashSet};

use super::coincide;
use super::shop::Shop;
use super::sum::Sum;
use crate::model::schedule::{Amount, Interval, Line, Machine, Moment, ORIGIN, Point};
use crate::model::{Constraint, Literal, Partition, Value, Var, View};

/// Variables that move together, by the index of one of them. Constants are node 0.
pub type Node = usize;

/// A task's stay on a resource.
#[derive(Clone)]
pub struct Stay {
    /// The variable of its start, or one that moves with it.
    pub var: Var,
    pub start: f64,
    pub end: f64,
    pub demand: f64,
    /// The length of the set-up that ends at its start.
    pub setup: f64,
    /// What to call it, if not by its variable.
    pub label: Option<String>,
}

impl Stay {
    pub fn new(var: Var, start: f64, end: f64) -> Self {
        Self {
            var,
            start,
            end,
            demand: 1.0,
            setup: 0.0,
            label: None,
        }
    }
}

/// `to` could come so much closer to `from`.
#[derive(Clone, Copy)]
pub struct Gap {
    pub from: Node,
    pub to: Node,
    pub room: f64,
    pub is_chosen: bool,
}

pub struct Reading<'a> {
    pub shop: &'a Shop,
    /// By variable of the model.
    pub values: Vec<f64>,
    pub nodes: Vec<Node>,
    /// The values of the modeller's own starts, by node.
    starts: FxHashMap<Node, Vec<f64>>,
    /// By time, the earliest value that it leaves any successor.
    onward: FxHashMap<u32, f64>,
}

impl<'a> Reading<'a> {
    pub fn new(shop: &'a Shop, values: &[Value]) -> Self {
        let mut reading = Self {
            shop,
            values: values.iter().map(Value::to_f64).collect(),
            nodes: Vec::new(),
            starts: FxHashMap::default(),
            onward: FxHashMap::default(),
        };
        for lag in &shop.view.schedule.lags {
            if let (Literal::TRUE, Point::Time(from @ 1..), Point::Time(_)) =
                (lag.condition, lag.from, lag.to)
            {
                let ready = reading.time(from) + reading.length(&lag.length, from);
                if ready > reading.time(from) {
                    reading
                        .onward
                        .entry(from)
                        .and_modify(|other| *other = other.min(ready))
                        .or_insert(ready);
                }
            }
        }
        let tight = shop.ties.iter().filter(|tie| {
            reading.holds(tie.condition)
                && coincide(
                    reading.values[tie.x.index()],
                    reading.values[tie.y.index()] + tie.bound.to_f64(),
                )
        });
        let tight = FxHashSet::from_iter(tight.map(|tie| (tie.x.index(), tie.y.index())));
        let mut classes = Partition::new(values.len());
        for &(x, y) in tight.iter().filter(|&&(x, y)| tight.contains(&(y, x))) {
            classes.unite(x, y);
        }
        reading.nodes = (0..values.len()).map(|index| classes.find(index)).collect();
        for var in &shop.starts {
            let starts = reading
                .starts
                .entry(reading.nodes[var.index()])
                .or_default();
            starts.push(reading.values[var.index()]);
        }
        reading
    }

    /// The value of a view of the model.
    pub fn of(&self, view: View) -> f64 {
        signed(view, self.values[view.var.var().index()])
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.of(literal.var.into()) <= literal.bound as f64
    }

    pub fn node_of(&self, view: impl Into<View>) -> Node {
        self.nodes[view.into().var.var().index()]
    }

    /// The node of a variable, and then those that short equations tie it to, as an end to its start.
    pub fn companions(&self, var: Var) -> impl Iterator<Item = Node> {
        let sums = self.shop.users(var).filter_map(Constraint::equation);
        let others = sums
            .filter(|terms| terms.len() <= 3)
            .flatten()
            .map(|term| term.1);
        [var].into_iter().chain(others).map(|var| self.node_of(var))
    }

    /// How far a sum is below its bound.
    pub fn room(&self, sum: &Sum) -> f64 {
        let value = |&(weight, var): &(f64, Var)| weight * self.values[var.index()];
        sum.bound - sum.terms.iter().map(value).sum::<f64>()
    }

    /// Whether a condition has to hold. One that a reification merely reports does not.
    pub fn is_in_force(&self, condition: Literal) -> bool {
        let is_the_only = |user: &Constraint| {
            matches!(user, Constraint::Clause(literals)
                if literals.iter().all(|&literal| self.holds(literal) == (literal == condition)))
        };
        condition == Literal::TRUE
            || self.holds(condition) && self.shop.users(condition.var.var()).any(is_the_only)
    }

    /// The index and the array of the look-up that gives a variable its value.
    pub fn lookup(&self, var: Var) -> Option<(View, &'a [View])> {
        self.shop.users(var).find_map(|user| match user {
            Constraint::Element {
                index,
                array,
                result,
            } if **result == var.into() => Some((**index, &array[..])),
            _ => None,
        })
    }

    /// The results of the look-ups that pick a variable.
    pub fn pickers(&self, var: Var) -> impl Iterator<Item = Var> {
        self.shop.users(var).filter_map(move |user| match user {
            Constraint::Element {
                index,
                array,
                result,
            } if array[self.of(**index) as usize] == var.into() => Some(result.var.var()),
            _ => None,
        })
    }

    /// Whether a stay begins or ends at one of the modeller's own variables, if pairs make it wait for any.
    pub fn is_written(&self, stay: &Stay) -> bool {
        let is_an_end = |&time: &f64| coincide(time, stay.start) || coincide(time, stay.end);
        self.starts
            .get(&self.node_of(stay.var))
            .is_none_or(|times| times.iter().any(is_an_end))
    }

    /// The stays on a machine of the view, in order.
    ///
    /// Pairs say only how far apart two starts must be, and the view may shift its intervals to save
    /// set-ups. They are moved back to the modeller's starts, unless that leaves one no time, as in a
    /// job that is written as one start with offsets.
    pub fn machine(&self, machine: &Machine) -> Vec<Stay> {
        let stays = machine.intervals.iter().enumerate();
        let mut stays =
            Vec::from_iter(stays.filter_map(|(position, one)| Some((position, self.stay(one)?))));
        stays.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));
        // The earliest start of one stay after another.
        let ready = |before: &(usize, Stay), after: usize| {
            let setup = machine
                .setups
                .as_ref()
                .map(|setups| setups.between(before.0, after));
            before.1.end
                + setup.map_or(0.0, |setup| {
                    self.length(setup, machine.intervals[before.0].start.time)
                })
        };
        let is_of_pairs = !self.shop.declared_origins.contains(&machine.origin);
        let shift = |(_, stay): &(usize, Stay)| {
            let starts = self
                .starts
                .get(&self.nodes[stay.var.index()])
                .into_iter()
                .flatten();
            let shifts = starts
                .map(|start| start - stay.start)
                .filter(|_| is_of_pairs);
            shifts
                .min_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap_or(0.0)
        };
        let mut shifts = Vec::from_iter(stays.iter().map(shift));
        let mut drawn = Vec::from_iter(stays.iter().map(|entry| entry.1.clone()));
        if shifts.iter().any(|&shift| shift != 0.0) && stays.len() > 1 {
            let moved = stays.iter().zip(&shifts).map(|(entry, shift)| {
                let others = stays
                    .iter()
                    .zip(&shifts)
                    .filter(|(other, _)| other.0 != entry.0);
                let end = others
                    .map(|(other, shift)| ready(entry, other.0) + shift)
                    .fold(f64::MAX, f64::min);
                Stay {
                    start: entry.1.start + shift,
                    end,
                    ..entry.1.clone()
                }
            });
            match Vec::from_iter(moved) {
                moved if moved.iter().all(|stay| stay.start < stay.end) => drawn = moved,
                _ => shifts.fill(0.0),
            }
        }
        let least_setup = self
            .least_setup(machine)
            .filter(|_| is_of_pairs)
            .unwrap_or(0.0);
        drawn.iter_mut().for_each(|stay| stay.end -= least_setup);
        drawn
    }

    /// Pairs cannot tell a duration from a set-up that every next task needs. The precedences that leave
    /// the tasks of a machine can, if they all agree.
    pub fn least_setup(&self, machine: &Machine) -> Option<f64> {
        let mut excesses = machine.intervals.iter().filter_map(|interval| {
            let (stay, onward) = (self.stay(interval)?, self.onward.get(&interval.start.time)?);
            (stay.start < *onward).then_some(stay.end - onward)
        });
        let first = excesses.next()?;
        excesses
            .all(|excess| coincide(excess, first))
            .then_some(first.max(0.0))
    }

    /// The stay of an interval of the view, if it is sure to take place.
    pub fn stay(&self, interval: &Interval) -> Option<Stay> {
        let var = self.shop.view.variable(interval.start.time);
        let [start, end] = [&interval.start, &interval.end].map(|moment| self.moment(moment));
        (interval
            .present
            .iter()
            .all(|&literal| self.applies(literal)))
        .then(|| Stay::new(var.unwrap_or(Var::ZERO), start, end))
    }

    /// Whether a literal of the presolved model is known to hold.
    pub fn applies(&self, literal: Literal) -> bool {
        self.presolved(literal.var.into()) <= literal.bound as f64
    }

    /// The value of a view of the presolved model, on its grid. A variable that presolve made has none.
    pub fn presolved(&self, view: View) -> f64 {
        let source = self.shop.view.sources[view.var.var().index()];
        let value = source.original.map(|var| self.values[var.index()]);
        signed(view, value.unwrap_or(f64::NAN) * source.scale as f64)
    }

    /// An amount in the units of a time.
    pub fn length(&self, amount: &Amount, time: u32) -> f64 {
        let terms = amount
            .terms
            .iter()
            .map(|&(weight, var)| weight as f64 * self.presolved(var.into()));
        (amount.constant as f64 + terms.sum::<f64>()) / self.scale(time)
    }

    fn scale(&self, time: u32) -> f64 {
        let view = &self.shop.view;
        view.sources[view.schedule.times[time as usize].view.var.var().index()].scale as f64
    }

    pub fn time(&self, time: u32) -> f64 {
        self.presolved(self.shop.view.schedule.times[time as usize].view) / self.scale(time)
    }

    pub fn moment(&self, moment: &Moment) -> f64 {
        self.time(moment.time) + self.length(&moment.shift, moment.time)
    }

    pub fn node(&self, time: u32) -> Node {
        self.shop
            .view
            .variable(time)
            .map_or(0, |var| self.nodes[var.index()])
    }

    /// The lags that apply.
    pub fn gaps(&self) -> impl Iterator<Item = Gap> {
        let schedule = &self.shop.view.schedule;
        let place = |point| match point {
            Point::Time(time) => Some((time, self.time(time))),
            Point::Selected(number) => {
                let selection = &schedule.selections[number as usize];
                let index = self.presolved(selection.index);
                let moment = selection
                    .moments
                    .get(index as usize)
                    .filter(|_| index >= 0.0)?;
                Some((moment.time, self.moment(moment)))
            }
        };
        schedule
            .lags
            .iter()
            .filter(move |lag| self.applies(lag.condition))
            .filter_map(move |lag| {
                let ((from, first), (to, second)) = (place(lag.from)?, place(lag.to)?);
                let earliest =
                    first + self.length(&lag.length, if self.node(from) == 0 { to } else { from });
                let is_plain = matches!((lag.from, lag.to), (Point::Time(_), Point::Time(_)));
                let gap = Gap {
                    from: self.node(from),
                    to: self.node(to),
                    room: if coincide(earliest, second) {
                        0.0
                    } else {
                        second - earliest
                    },
                    is_chosen: lag.condition != Literal::TRUE || !is_plain,
                };
                (gap.room >= 0.0 && gap.from != gap.to).then_some(gap)
            })
    }

    /// For each node whose cost starts to rise at some point, how far past that point it is.
    pub fn lateness(&self) -> Vec<(Node, f64)> {
        let cost = &self.shop.view.schedule.cost;
        let height = |line: &Line, unit: u32| {
            line.slope as f64 * self.time(line.time) + self.length(&line.shift, unit)
        };
        let mut found = Vec::new();
        for term in &cost.terms {
            let flat = Vec::from_iter(
                term.lines
                    .iter()
                    .filter(|line| line.slope <= 0 || line.time == ORIGIN),
            );
            for line in term
                .lines
                .iter()
                .filter(|line| line.slope > 0 && line.time != ORIGIN)
            {
                // A line that only repeats a time, as those of a makespan do, has no due date in it.
                let is_deadline =
                    self.length(&line.shift, line.time) < 0.0 || cost.makespan().is_none();
                let crossing = |other: &&Line| {
                    let slope = if other.time == line.time {
                        other.slope
                    } else {
                        0
                    };
                    let is_comparable =
                        other.time == line.time || other.time == ORIGIN || other.slope == 0;
                    let rise = height(line, line.time) - height(other, line.time);
                    is_comparable.then(|| rise / (line.slope - slope) as f64)
                };
                let past = flat.iter().filter_map(crossing).min_by(f64::total_cmp);
                found.extend(
                    past.filter(|past| is_deadline && past.is_finite())
                        .map(|past| (self.node(line.time), past)),
                );
            }
        }
        found
    }
}

fn signed(view: View, value: f64) -> f64 {
    view.offset as f64 + if view.var.is_negated() { -value } else { value }
}
