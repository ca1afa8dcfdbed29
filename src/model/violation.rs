//! How far given values are from satisfying a constraint.

use std::iter::zip;

use super::{
    Constraint, Cumulative, Literal, Model, Operator, Relation, Reservoir, SetupMachine, Task, Var,
    View,
};

impl Operator {
    /// The result, unless it is undefined or too large for any variable.
    pub fn apply(self, left: i128, right: i128) -> Option<i128> {
        match (self, left, right) {
            (Self::Times, ..) => left.checked_mul(right),
            (Self::Divide, ..) => left.checked_div(right),
            (Self::Remainder, ..) => left.checked_rem(right),
            (Self::Power, _, 0) | (Self::Power, 1, _) => Some(1),
            (Self::Power, -1, _) => Some(if right % 2 == 0 { 1 } else { -1 }),
            (Self::Power, 0, ..0) => None,
            (Self::Power, 0, _) | (Self::Power, _, ..0) => Some(0),
            (Self::Power, ..) => left.checked_pow(right.try_into().ok()?),
        }
    }
}

impl Model {
    /// The constraints that the values violate, by position. The values are within their bounds.
    pub fn violated<'a>(&'a self, values: &'a [i128]) -> impl Iterator<Item = usize> + 'a {
        let value = |var: Var| values[var.index()];
        (0..self.constraints.len())
            .filter(move |&index| self.constraints[index].0.violation(value) > 0)
    }
}

impl Constraint {
    /// Zero if the constraint holds on the integer values, and the larger the further off they are.
    pub fn violation(&self, value: impl Fn(Var) -> i128) -> i128 {
        let values = Valuation(value);
        match self {
            Self::Clause(literals) => {
                let misses = literals.iter().map(|&literal| values.miss(literal));
                misses.min().unwrap_or(1)
            }
            Self::Difference(difference) if values.holds(difference.condition) => {
                (values.of(difference.x) - values.of(difference.y) - difference.bound).max(0)
            }
            Self::Linear(linear) if values.holds(linear.condition) => {
                let excess = linear.terms.iter().try_fold(-linear.bound, |sum, term| {
                    sum.checked_add(term.0.checked_mul(values.of(term.1))?)
                });
                excess.map_or(1, |excess| match linear.relation {
                    Relation::AtMost => excess.max(0),
                    Relation::Equal => excess.saturating_abs(),
                    Relation::NotEqual => (excess == 0).into(),
                })
            }
            Self::Difference(_) | Self::Linear(_) => 0,
            Self::Inequality(_) => unreachable!("the grid leaves only integers"),
            Self::IsZero { literal, view } => {
                (values.holds(*literal) != (values.of(**view) == 0)).into()
            }
            Self::Member { view, ranges } => {
                let value = values.of(*view);
                let distance = |range: &(i128, i128)| (range.0 - value).max(value - range.1).max(0);
                ranges.iter().map(distance).min().unwrap_or(1)
            }
            Self::Maximum { result, arguments } => {
                let largest = arguments.iter().map(|&view| values.of(view)).max();
                largest.map_or(1, |largest| (largest - values.of(*result)).abs())
            }
            Self::Arithmetic { operator, views } => {
                let [left, right, result] = views.map(|view| values.of(view));
                let computed = operator.apply(left, right);
                computed.map_or(1, |computed| {
                    computed.saturating_sub(result).saturating_abs()
                })
            }
            Self::Element {
                index,
                array,
                result,
            } => {
                let entry = at(array, values.of(**index));
                entry.map_or(1, |&entry| (values.of(entry) - values.of(**result)).abs())
            }
            Self::Piecewise { function, views } => {
                (function.at(values.of(views[0])) - values.of(views[1])).abs()
            }
            Self::AllDifferent(views) => {
                let mut taken = values.all(views);
                taken.sort_unstable();
                taken.dedup();
                (views.len() - taken.len()) as i128
            }
            Self::Table { views, rows } => {
                let tuple = values.all(views);
                let distance = |row: &[i128]| zip(row, &tuple).filter(|(a, b)| a != b).count();
                rows.chunks(views.len()).map(distance).min().unwrap_or(1) as i128
            }
            Self::Circuit(successors) => {
                (successors.len() - tour_length(&values.all(successors), 0)) as i128
            }
            Self::Subcircuit(successors) => nodes_off_subtour(&values.all(successors)),
            Self::Disjunctive(machine) => values.overlap_on_machine(&machine.tasks),
            Self::Cumulative(resource) => values.overload(resource),
            Self::SetupMachine(machine) => values.missing_setups(machine),
            Self::Reservoir(reservoir) => values.overflow(reservoir),
            Self::Rectangles(rectangles) => {
                let boxes: Vec<_> = zip(&rectangles.across, &rectangles.up)
                    .filter_map(|(across, up)| values.span(across).zip(values.span(up)))
                    .collect();
                let pairs = (0..boxes.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
                let depth = |(a, b): (usize, usize)| {
                    overlap(boxes[a].0, boxes[b].0).min(overlap(boxes[a].1, boxes[b].1))
                };
                pairs.map(depth).fold(0, i128::saturating_add)
            }
        }
    }
}

/// The start and the end of a task.
type Extent = (i128, i128);

struct Valuation<F>(F);

impl<F: Fn(Var) -> i128> Valuation<F> {
    fn of(&self, view: impl Into<View>) -> i128 {
        let view = view.into();
        let value = self.0(view.var.var());
        view.offset + if view.var.is_negated() { -value } else { value }
    }

    fn all(&self, views: &[View]) -> Vec<i128> {
        views.iter().map(|&view| self.of(view)).collect()
    }

    fn miss(&self, literal: Literal) -> i128 {
        (self.of(literal.var) - literal.bound).max(0)
    }

    fn holds(&self, literal: Literal) -> bool {
        self.miss(literal) == 0
    }

    fn span(&self, task: &Task) -> Option<Extent> {
        let start = self.of(task.start);
        self.holds(task.present)
            .then(|| (start, start + self.of(task.duration)))
    }

    fn overlap_on_machine(&self, tasks: &[Task]) -> i128 {
        let mut spans: Vec<Extent> = tasks.iter().filter_map(|task| self.span(task)).collect();
        spans.sort_unstable();
        let (mut total, mut busy_until) = (0i128, i128::MIN);
        for (start, end) in spans {
            total = total.saturating_add(busy_until.max(start) - start);
            busy_until = busy_until.max(end);
        }
        total
    }

    fn missing_setups(&self, SetupMachine { tasks, setups }: &SetupMachine) -> i128 {
        let present = |(place, task)| Some((self.span(task)?, place));
        let mut spans = Vec::from_iter(tasks.iter().enumerate().filter_map(present));
        spans.sort_unstable();
        let longest = setups.lengths.iter().copied().fold(0, i128::max);
        let mut total = 0i128;
        for (position, &(own, first)) in spans.iter().enumerate() {
            let later = spans[position + 1..].iter();
            for &(other, second) in later.take_while(|later| later.0.0 < own.1 + longest) {
                let gaps = [setups.between(first, second), setups.between(second, first)];
                if own != other || !setups.may_batch(first, second) {
                    let depth = overlap((own.0, own.1 + gaps[0]), (other.0, other.1 + gaps[1]));
                    total = total.saturating_add(depth);
                }
            }
        }
        total
    }

    fn overflow(&self, reservoir: &Reservoir) -> i128 {
        let events = zip(&reservoir.events, &reservoir.amounts);
        let steps =
            events.filter_map(|(event, &amount)| Some((self.span(event)?.0, self.of(amount))));
        let mut steps = Vec::from_iter(steps);
        steps.sort_unstable();
        let mut level = reservoir.initial;
        let excess = |together: &[(i128, i128)]| {
            level += together.iter().map(|step| step.1).sum::<i128>();
            (level - level.clamp(reservoir.least, reservoir.most)).abs()
        };
        steps
            .chunk_by(|a, b| a.0 == b.0)
            .map(excess)
            .fold(0, i128::saturating_add)
    }

    fn overload(&self, resource: &Cumulative) -> i128 {
        let mut steps = Vec::new();
        for (task, &demand) in zip(&resource.tasks, &resource.demands) {
            if let Some((start, end)) = self.span(task).filter(|span| span.0 < span.1) {
                steps.extend([(start, self.of(demand)), (end, -self.of(demand))]);
            }
        }
        steps.sort_unstable();
        let (mut total, mut excess) = (0i128, -self.of(resource.capacity));
        for pair in steps.windows(2) {
            excess += pair[0].1;
            total = total.saturating_add(excess.max(0).saturating_mul(pair[1].0 - pair[0].0));
        }
        total
    }
}

fn at<T>(array: &[T], index: i128) -> Option<&T> {
    array.get(usize::try_from(index).ok()?)
}

/// How far one of two spans must move for them to lie apart.
fn overlap(a: Extent, b: Extent) -> i128 {
    (a.1 - b.0).min(b.1 - a.0).max(0)
}

/// How many nodes the cycle through `start` has, or 0 if there is none.
fn tour_length(successors: &[i128], start: i128) -> usize {
    let walk = std::iter::successors(Some(start), |&node| at(successors, node).copied());
    let mut onward = walk.skip(1).take(successors.len());
    onward
        .position(|node| node == start)
        .map_or(0, |last| last + 1)
}

fn nodes_off_subtour(successors: &[i128]) -> i128 {
    let moving = (0..).zip(successors).filter(|(node, next)| node != *next);
    let toured = moving
        .clone()
        .next()
        .map_or(0, |(start, _)| tour_length(successors, start));
    (moving.count() - toured) as i128
}
