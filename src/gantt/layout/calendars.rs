//! The times at which a task may not start, and the breaks of a row in which none of its tasks may.

use std::iter::zip;

use super::Layout;
use crate::gantt::plan::{Plan, Task};
use crate::gantt::sum::Sum;
use crate::model::{Constraint, Piecewise, Var, View};

/// When each shift opens and closes.
type Shifts = Vec<(f64, f64)>;

impl Layout<'_> {
    pub(super) fn add_calendars(&mut self) {
        let (shop, reading) = (self.shop, self.reading);
        for (time, id) in zip(&shop.view.schedule.times, 0..) {
            let tasks = self
                .tasks_of
                .get(&reading.node(id))
                .filter(|_| reading.node(id) != 0);
            for &task in tasks.into_iter().flatten() {
                let task = &mut self.plan.tasks[task];
                let shift = task.start - reading.time(id);
                // On a grid, the holes of a float are in other units.
                let holes = time
                    .holes
                    .iter()
                    .filter(|_| reading.presolved(time.view) == reading.time(id));
                task.holes
                    .extend(holes.map(|hole| (hole.0 as f64 + shift, hole.1 as f64 + shift)));
            }
        }
        for constraint in shop.constraints() {
            let calendar = match constraint {
                Constraint::Piecewise { function, views } => {
                    self.shifts_by_function(function, views[0], views[1])
                }
                Constraint::Element {
                    index,
                    array,
                    result,
                } => self.shifts_by_index(**index, array, **result),
                // The view has only the holes within the bounds that presolve has found.
                Constraint::Member { view, ranges } => {
                    let spans = ranges
                        .iter()
                        .map(|range| (range.0 as f64, range.1 as f64 + 1.0));
                    self.started_by(*view).map(|task| (task, spans.collect()))
                }
                _ => None,
            };
            if let Some((task, mut shifts)) = calendar {
                shifts.sort_by(|a, b| a.0.total_cmp(&b.0));
                let holes = between(shifts)
                    .into_iter()
                    .map(|(from, to)| (from, to - 1.0));
                self.plan.tasks[task].holes.extend(holes);
            }
        }
        self.plan.find_breaks();
    }

    /// A start with the function that gives the close of the last shift to have opened.
    fn shifts_by_function(
        &self,
        function: &Piecewise,
        start: View,
        close: View,
    ) -> Option<(usize, Shifts)> {
        let task = self
            .started_by(start)
            .filter(|_| self.is_upper_limit(close.var.var()))?;
        let next = |&argument: &i128| function.course(argument).2;
        let shift = |opens: i128| match function.course(opens) {
            (closes, 0, next) if opens < closes && next.is_none_or(|next| closes <= next) => {
                Some((opens as f64, closes as f64))
            }
            _ => None,
        };
        let openings = std::iter::successors(next(&i128::MIN), next);
        Some((task, openings.map(shift).collect::<Option<_>>()?))
    }

    /// `opens[shift] <= start` and `end <= closes[shift]`, given the first look-up.
    fn shifts_by_index(
        &self,
        index: View,
        opens: &[View],
        opening: View,
    ) -> Option<(usize, Shifts)> {
        let opening = opening.var.var();
        let task = self.shop.users(opening).find_map(|user| match user {
            Constraint::Difference(row)
                if (row.x, row.bound) == (opening, 0)
                    && self.reading.is_in_force(row.condition) =>
            {
                self.started_by(row.y.into())
            }
            _ => None,
        })?;
        let shift = |(opens, closes): (&View, &View)| {
            let are_constants = [opens, closes]
                .iter()
                .all(|view| view.var.var() == Var::ZERO);
            (are_constants && opens.offset <= closes.offset)
                .then_some((opens.offset as f64, closes.offset as f64))
        };
        let shifts = self
            .shop
            .users(index.var.var())
            .find_map(|user| match user {
                Constraint::Element { array, result, .. }
                    if self.is_upper_limit(result.var.var())
                        && self.reading.of(**result) >= self.plan.tasks[task].end =>
                {
                    zip(opens, &array[..]).map(shift).collect()
                }
                _ => None,
            })?;
        Some((task, shifts))
    }

    /// Whether a constraint that is in force keeps something below a variable.
    fn is_upper_limit(&self, var: Var) -> bool {
        self.shop.users(var).filter_map(Sum::of).any(|sum| {
            let is_bound = !sum.is_equation && !sum.terms.contains(&(1.0, Var::ZERO));
            is_bound && sum.terms.contains(&(-1.0, var)) && self.reading.is_in_force(sum.condition)
        })
    }
}

impl Plan {
    fn find_breaks(&mut self) {
        let (first, last) = self.span();
        for task in &mut self.tasks {
            task.holes.retain(|hole| first <= hole.1 && hole.0 <= last);
            task.holes.sort_by(|a, b| a.0.total_cmp(&b.0));
            task.holes.dedup_by(|next, hole| {
                let overlaps = next.0 <= hole.1;
                hole.1 = if overlaps { hole.1.max(next.1) } else { hole.1 };
                overlaps
            });
        }
        for row in &mut self.rows {
            let tasks = row
                .bars
                .iter()
                .map(|bar| &self.tasks[bar.task])
                .filter(|task| task.node != 0);
            if tasks.clone().any(|task| !task.holes.is_empty()) {
                let mut open = Vec::from_iter(tasks.flat_map(open_spans));
                open.sort_by(|a, b| a.0.total_cmp(&b.0));
                row.breaks = between(open);
            }
        }
    }
}

/// The spans in which a task may start.
fn open_spans(task: &Task) -> Vec<(f64, f64)> {
    let holes = task.holes.iter().map(|hole| (hole.0, hole.1 + 1.0));
    let too_late = task.window.1 - (task.end - task.start) + 1.0;
    between(
        [(f64::MIN, task.window.0)]
            .into_iter()
            .chain(holes)
            .chain([(too_late, f64::MAX)]),
    )
}

/// What lies between spans that are in order of their beginnings.
fn between(spans: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let (mut gaps, mut reached) = (Vec::new(), None::<f64>);
    for (from, to) in spans {
        gaps.extend(reached.filter(|&end| end < from).map(|end| (end, from)));
        reached = Some(reached.map_or(to, |end| end.max(to)));
    }
    gaps
}
