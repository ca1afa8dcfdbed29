//! A relaxation of a schedule whose cost is a sum over starts, on a grid of time.
//!
//! It keeps the mandatory tasks of the resources and one precedence out of each. A start is rounded up
//! to the grid and a length down, so every solution of the model maps to one here that costs no more.

use indexmap::IndexMap;
use num_integer::Integer;
use rustc_hash::FxBuildHasher;

use super::floors::{Floor, Floors};
use crate::engine::Problem;
use crate::lagrange::{Lagrangian, Mode, Resource, Task, Use};
use crate::model::{Constraint, Literal, Model, SignedVar, Var, View};
use crate::tuning::{FEWEST_CELLS_PER_TASK, MOST_BOUNDING_CELLS, POINTS_PER_CELL};

/// No bound, length or demand is larger, so that no sum here overflows.
const LARGEST: i128 = 1 << 40;
/// All costs together are scaled to below this.
const COST_ROOM: i128 = 1 << 50;

pub struct TimeIndexed {
    pub lagrangian: Lagrangian,
    /// The objective's variable is at least this, plus the cost of the relaxation over the scale.
    pub constant: i128,
    pub scale: i128,
}

/// A variable that starts tasks.
#[derive(Default)]
struct Start {
    /// Each with its resource, its offset, its least length and its least demand.
    uses: Vec<(usize, i128, i128, i128)>,
    successor: Option<(usize, i128)>,
    terms: Vec<(i128, Floor)>,
}

type Starts = IndexMap<Var, Start, FxBuildHasher>;

impl TimeIndexed {
    /// `lower` gives the bounds of all solutions that are still wanted. Prices end a little after `best` does.
    pub fn new(
        problem: &Problem,
        lower: &dyn Fn(SignedVar) -> i128,
        best: &[i128],
    ) -> Option<Self> {
        let (model, (terms, mut constant)) = (problem.model, super::sum_of(problem)?);
        let is_tame = |var: Var| model.lower(var).abs().max(model.upper(var).abs()) < LARGEST;
        (0..model.variables.len())
            .map(Var::new)
            .all(is_tame)
            .then_some(())?;
        let (mut starts, capacities) = starts(model, lower);
        let is_start = |var: Var| var != Var::ZERO && starts.contains_key(&var);
        let floors = Floors {
            uses: model.uses(),
            is_start: &is_start,
            model,
            lower,
        };
        for (weight, (floor, start)) in
            Vec::from_iter(terms.iter().map(|term| (term.0, floors.of(term.1))))
        {
            (weight < LARGEST).then_some(())?;
            match start {
                Some(start) => starts[&start].terms.push((weight, floor)),
                None => constant = constant.checked_add(weight.checked_mul(floor.over((0, 0)))?)?,
            }
        }
        starts.values().find(|start| !start.terms.is_empty())?;

        let ranges = Vec::from_iter(
            starts
                .keys()
                .map(|var| (lower(var.positive()), -lower(var.negative()))),
        );
        let grid = Grid::new(&starts, &ranges, best)?;
        let lasts = grid.last_cells(&starts);
        let mut curves = Vec::new();
        for ((start, &range), last) in starts.values().zip(&ranges).zip(lasts) {
            let window = grid.cell(range.0).min(last)..grid.cell(range.1).min(last) + 1;
            let cost = |cell: i128| grid.least_cost(start, range, cell, cell == last);
            let costs = window.clone().map(cost).collect::<Option<Vec<i128>>>()?;
            let least = *costs.iter().min()?;
            constant = constant.checked_add(least)?;
            curves.push((
                window,
                Vec::from_iter(costs.iter().map(|cost| cost - least)),
            ));
        }
        let total = curves.iter().try_fold(1i128, |total, curve| {
            total.checked_add(*curve.1.iter().max()?)
        })?;
        let scale = Some((COST_ROOM / total).min(1 << 16)).filter(|&scale| scale > 0)?;
        let task = |(start, (window, costs)): (&Start, (std::ops::Range<i128>, Vec<i128>))| Task {
            window: window.start as isize..window.end as isize,
            successor: start.successor.map(|successor| successor.0),
            modes: vec![Mode {
                costs: costs.iter().map(|cost| (cost * scale) as i64).collect(),
                uses: start
                    .uses
                    .iter()
                    .filter_map(|&one| grid.usage(one))
                    .collect(),
                lag: start
                    .successor
                    .map_or(0, |successor| successor.1.div_euclid(grid.width) as isize),
            }],
        };
        let resources = capacities
            .iter()
            .map(|&capacity| Resource::new(capacity as i64, grid.cells as usize));
        let lagrangian = Lagrangian::new(
            starts.values().zip(curves).map(task).collect(),
            resources.collect(),
        );
        Some(Self {
            lagrangian,
            constant,
            scale,
        })
    }
}

/// The starts, each with its longest precedence, and the capacity of each resource.
fn starts(model: &Model, lower: &dyn Fn(SignedVar) -> i128) -> (Starts, Vec<i128>) {
    let (mut starts, mut capacities) = (Starts::default(), Vec::new());
    let least = |view: View| lower(view.var) + view.offset;
    for (constraint, _) in &model.constraints {
        let (demands, capacity) = match constraint {
            _ if constraint.exclusive_tasks().is_some() => (&[][..], 1),
            Constraint::Cumulative(resource) => (&resource.demands[..], -least(-resource.capacity)),
            _ => continue,
        };
        for (place, task) in constraint.tasks().enumerate() {
            let (length, demand) = (
                least(task.duration),
                demands.get(place).map_or(1, |&demand| least(demand)),
            );
            let is_tame = [length, demand, capacity, task.start.offset]
                .iter()
                .all(|number| number.abs() < LARGEST);
            if task.present == Literal::TRUE
                && !task.start.var.is_negated()
                && length.min(demand) > 0
                && is_tame
            {
                starts.entry(task.start.var.var()).or_default().uses.push((
                    capacities.len(),
                    task.start.offset,
                    length,
                    demand,
                ));
            }
        }
        capacities.push(capacity.clamp(0, LARGEST));
    }
    for (constraint, _) in &model.constraints {
        if let Constraint::Difference(row) = constraint
            && row.condition == Literal::TRUE
            && (-LARGEST..0).contains(&row.bound)
            && let (Some(successor), Some(start)) =
                (starts.get_index_of(&row.y), starts.get_mut(&row.x))
            && start.successor.is_none_or(|known| known.1 < -row.bound)
        {
            start.successor = Some((successor, -row.bound));
        }
    }
    (starts, capacities)
}

/// Cell `k` holds the times up to `first + k * width`, and has the price of that instant.
struct Grid {
    first: i128,
    width: i128,
    cells: i128,
}

impl Grid {
    fn new(starts: &Starts, ranges: &[(i128, i128)], best: &[i128]) -> Option<Self> {
        let uses = || starts.values().flat_map(|start| &start.uses);
        let firsts = starts
            .values()
            .zip(ranges)
            .flat_map(|(start, range)| start.uses.iter().map(|one| range.0 + one.1));
        let ends = starts.iter().flat_map(|(var, start)| {
            start
                .uses
                .iter()
                .map(|one| best[var.index()] + one.1 + one.2)
        });
        let first = firsts.min()?;
        let span = (ends.max()? - first).max(1) * 9 / 8;
        let size: i128 = ranges
            .iter()
            .map(|range| (range.1 - range.0).min(span) + 1)
            .sum();
        let unit = uses().fold(0, |unit: i128, one| unit.gcd(&one.2));
        let width = Integer::div_ceil(&size.max(span), &(MOST_BOUNDING_CELLS * unit)) * unit;
        let length = uses().map(|one| one.2).sum::<i128>() / uses().count() as i128;
        (width == unit || length >= FEWEST_CELLS_PER_TASK * width).then_some(Self {
            cells: span / width + 1,
            first,
            width,
        })
    }

    fn cell(&self, value: i128) -> i128 {
        Integer::div_ceil(&(value - self.first), &self.width)
    }

    /// By start, the cell that stands for all later ones too. It has no price, and keeps the precedences.
    fn last_cells(&self, starts: &Starts) -> Vec<i128> {
        let unpriced = |start: &Start| {
            self.cells
                - start
                    .uses
                    .iter()
                    .map(|one| one.1.div_euclid(self.width))
                    .fold(0, i128::min)
        };
        let mut lasts = Vec::from_iter(starts.values().map(unpriced));
        for first in 0..starts.len() {
            let mut start = first;
            // Precedences of positive length make no cycle, or there would be no solution.
            while let Some((successor, lag)) = starts[start].successor
                && lasts[successor] < lasts[start] + lag / self.width
            {
                (lasts[successor], start) = (lasts[start] + lag / self.width, successor);
            }
        }
        lasts
    }

    /// The least that a start costs in a cell. Terms that cancel do so only where it is tried point by point.
    fn least_cost(
        &self,
        start: &Start,
        range: (i128, i128),
        cell: i128,
        is_last: bool,
    ) -> Option<i128> {
        let end = self.first + cell * self.width;
        let (first, last) = (
            range.0.max(end - self.width + 1),
            if is_last { range.1 } else { range.1.min(end) },
        );
        let step = (last - first)
            / if is_last {
                POINTS_PER_CELL.pow(4)
            } else {
                POINTS_PER_CELL
            }
            + 1;
        let cost = |from: i128| {
            let mut terms = start.terms.iter().map(|(weight, floor)| {
                weight.checked_mul(floor.over((from, last.min(from + step - 1))))
            });
            terms
                .try_fold(0i128, |sum, term| sum.checked_add(term?))
                .filter(|sum| sum.abs() < 1 << 100)
        };
        (first..=last).step_by(step as usize).map(cost).min()?
    }

    /// The instants of the grid that a task covers wherever in its cell it starts.
    fn usage(&self, (resource, offset, length, demand): (usize, i128, i128, i128)) -> Option<Use> {
        let (first, end) = (
            Integer::div_ceil(&offset, &self.width),
            (offset + length).div_euclid(self.width),
        );
        (first < end).then(|| Use {
            offset: first as isize,
            length: (end - first).min(4 * self.cells) as usize,
            demand: demand as i64,
            resource,
        })
    }
}
