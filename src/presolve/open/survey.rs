//! Checks that each constraint only compares the magnitudes of open variables, and measures by how much.

use crate::model::{Constraint, INFINITY, Model, SignedVar, Sort, Task, Var, View};
use crate::presolve::Source;
use crate::presolve::parts::{Mention, for_each_mention};
use crate::presolve::sums::{greatest_sum, least_sum};

/// Measures the constraints on open variables. Everything is rounded outward to whole units.
pub struct Survey<'a> {
    model: &'a Model,
    sources: &'a [Source],
    /// For each variable, more than the distance at which it is compared with any other open one.
    reach: Vec<i128>,
    /// The largest magnitude that an open variable is compared with.
    pub anchor: i128,
    /// The lowest value that may hold an open variable down.
    pub cap: Option<i128>,
    /// Whether all comparisons are differences, so that raising every variable to a level keeps them.
    pub is_lattice: bool,
}

impl<'a> Survey<'a> {
    pub fn new(model: &'a Model, sources: &'a [Source]) -> Self {
        Self {
            model,
            sources,
            reach: vec![0; sources.len()],
            anchor: 0,
            cap: None,
            is_lattice: true,
        }
    }

    /// How far the open variables can spread without leaving a gap that no constraint spans.
    pub fn spread(&self) -> i128 {
        self.reach
            .iter()
            .fold(0, |spread, &reach| INFINITY.min(spread + reach))
    }

    /// Says whether the theory covers the constraint.
    pub fn cover(&mut self, constraint: &Constraint) -> bool {
        let mut has_open_number = false;
        for_each_mention(constraint, |mention| match mention {
            Mention::Literal(literal) => {
                self.compare(literal.var.into(), literal.bound, literal.bound)
            }
            _ => has_open_number |= is_open(self.model, mention.var()),
        });
        if !has_open_number {
            return true;
        }
        match constraint {
            Constraint::Difference(difference) => {
                self.sum(&[(1, difference.x), (-1, difference.y)], difference.bound)
            }
            Constraint::Linear(linear) => self.sum(&linear.terms, linear.bound),
            Constraint::IsZero { literal, view } => {
                self.compare(literal.var.into(), literal.bound, literal.bound);
                self.compare(**view, 0, 0);
                true
            }
            Constraint::Member { view, ranges } => {
                let ends = ranges.iter().flat_map(|&(lower, upper)| [lower, upper]);
                ends.filter(|end| end.abs() < INFINITY)
                    .for_each(|end| self.compare(*view, end, end));
                true
            }
            Constraint::Maximum { result, arguments } => {
                self.family(arguments.iter().chain([result]), 0)
            }
            Constraint::Element {
                index,
                array,
                result,
            } => {
                self.family(array.iter().chain([&**result]), 0)
                    && !is_open(self.model, index.var.var())
            }
            Constraint::AllDifferent(views) => self.family(views.iter(), 0),
            Constraint::Disjunctive(machine) => self.tasks(&machine.tasks),
            Constraint::Rectangles(rectangles) => {
                self.tasks(&rectangles.across) && self.tasks(&rectangles.up)
            }
            Constraint::Cumulative(resource) => {
                let total = resource.demands.iter().fold(0, |total, &demand| {
                    INFINITY.min(total + self.model.upper(demand))
                });
                self.compare(
                    resource.capacity,
                    0,
                    if total < INFINITY { total } else { 0 },
                );
                self.tasks(&resource.tasks) && total < INFINITY
            }
            _ => false,
        }
    }

    /// Notes that a view is compared with a quantity in a range.
    pub fn compare(&mut self, view: View, lower: i128, upper: i128) {
        if !is_open(self.model, view.var.var()) {
            return;
        }
        let scale = self.sources[view.var.var().index()].scale;
        let (lower, upper) = (lower - view.offset, upper - view.offset);
        let (lower, upper) = if view.var.is_negated() {
            (-upper, -lower)
        } else {
            (lower, upper)
        };
        self.anchor = self.anchor.max(lower.abs().max(upper.abs()) / scale + 2);
        self.cap = Some(self.cap.unwrap_or(INFINITY).min(lower / scale - 2));
    }

    /// Notes that a variable is compared with another open one at a distance, in its own values.
    fn link(&mut self, var: Var, distance: i128) {
        let reach = &mut self.reach[var.index()];
        *reach = (*reach).max(distance.min(INFINITY) / self.sources[var.index()].scale + 2);
    }

    fn sum(&mut self, terms: &[(i128, Var)], bound: i128) -> bool {
        let (open, bounded): (Vec<_>, Vec<_>) =
            terms.iter().partition(|term| is_open(self.model, term.1));
        let ends = [
            greatest_sum(self.model, &bounded),
            least_sum(self.model, &bounded),
        ];
        let [Some(lower), Some(upper)] = ends.map(|end| {
            bound
                .checked_sub(end?)
                .filter(|end| end.unsigned_abs() < INFINITY.unsigned_abs())
        }) else {
            return false;
        };
        let distance = lower.abs().max(upper.abs());
        let per_unit = |(coefficient, var): (i128, Var)| {
            coefficient
                .abs()
                .checked_mul(self.sources[var.index()].scale)
        };
        match open[..] {
            [(a, x)] => self.compare(
                SignedVar::of_term(a, x).into(),
                lower / a.abs() - 1,
                upper / a.abs() + 1,
            ),
            [x, y] if per_unit(x).is_some() && per_unit(x) == per_unit(y) => {
                self.is_lattice &= x.0.signum() != y.0.signum();
                [x, y]
                    .into_iter()
                    .for_each(|(a, var)| self.link(var, distance / a.abs() + 1));
            }
            _ => return false,
        }
        true
    }

    /// Views that are compared with each other, give or take `slack`.
    fn family<'v>(&mut self, views: impl Iterator<Item = &'v View>, slack: i128) -> bool {
        let (open, bounded): (Vec<View>, Vec<View>) =
            views.partition(|view| is_open(self.model, view.var.var()));
        let Some(&first) = open.first() else {
            return true;
        };
        let lower = bounded.iter().map(|&view| self.model.lower(view)).min();
        let upper = bounded.iter().map(|&view| self.model.upper(view)).max();
        let offset = open
            .iter()
            .fold(0, |offset, view| view.offset.abs().max(offset));
        for &view in &open {
            self.is_lattice &= view.var.is_negated() == first.var.is_negated();
            self.link(view.var.var(), 2 * offset + slack);
            if let Some((lower, upper)) = lower.zip(upper) {
                self.compare(view, lower - slack, upper + slack);
            }
        }
        let scale = |view: &View| self.sources[view.var.var().index()].scale;
        open.iter().all(|view| scale(view) == scale(&first))
    }

    fn tasks(&mut self, tasks: &[Task]) -> bool {
        tasks.iter().for_each(|task| {
            self.compare(
                task.present.var.into(),
                task.present.bound,
                task.present.bound,
            )
        });
        let longest = tasks.iter().fold(0, |longest, task| {
            self.model.upper(task.duration).max(longest)
        });
        longest < INFINITY && self.family(tasks.iter().map(|task| &task.start), longest)
    }
}

pub fn is_open(model: &Model, var: Var) -> bool {
    let variable = model.variable(var);
    variable.sort == Sort::Integer && (variable.lower == -INFINITY || variable.upper == INFINITY)
}
