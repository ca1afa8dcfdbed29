//! The meaning of each global constraint.

use super::Assignment;
use crate::flatzinc::{Arguments, Atom};

impl Assignment<'_> {
    pub(super) fn all_different(&self, atoms: &[Atom]) -> bool {
        let mut values: Vec<i128> = self.integers(atoms).collect();
        values.sort_unstable();
        values.windows(2).all(|pair| pair[0] != pair[1])
    }

    pub(super) fn table(&self, tuple: &[Atom], rows: &[Atom]) -> bool {
        tuple.is_empty()
            || rows
                .chunks(tuple.len())
                .any(|row| self.integers(row).eq(self.integers(tuple)))
    }

    /// Following the successors from the first node returns to it after all nodes, and no sooner.
    pub(super) fn circuit(&self, successors: &[Atom], first_node: i128) -> bool {
        let mut node = 0;
        for steps in 1..=successors.len() {
            node = match usize::try_from(self.integer(successors[node]) - first_node) {
                Ok(next) if next < successors.len() && next != node => next,
                _ => return false,
            };
            if (node == 0) != (steps == successors.len()) {
                return false;
            }
        }
        true
    }

    /// The nodes that are not their own successors form one cycle, if there are any.
    pub(super) fn subcircuit(&self, successors: &[Atom], first_node: i128) -> bool {
        let next = |node: usize| {
            let next = usize::try_from(self.integer(successors[node]) - first_node);
            next.ok().filter(|&next| next < successors.len())
        };
        let moving = (0..successors.len()).filter(|&node| next(node) != Some(node));
        let (count, first) = (moving.clone().count(), moving.min());
        let mut walk = std::iter::successors(first, |&node| next(node))
            .skip(1)
            .take(count);
        count == 0 || walk.position(|node| Some(node) == first) == Some(count - 1)
    }

    pub(super) fn regular(&self, arguments: Arguments) -> bool {
        let [first, symbols, start] = [1, 2, 4].map(|place| self.integer(arguments.scalar(place)));
        let step = |state: i128, letter: i128| {
            let column = Some(letter - first).filter(|column| (0..symbols).contains(column))?;
            let place = usize::try_from((state - 1) * symbols + column).ok()?;
            Some(self.integer(*arguments.array(3).get(place)?)).filter(|&next| next >= 1)
        };
        let end = self.integers(arguments.array(0)).try_fold(start, step);
        end.is_some_and(|state| self.contains(arguments.scalar(5), state))
    }

    pub(super) fn disjunctive(&self, arguments: Arguments, strict: bool) -> bool {
        let Some(tasks) = self.present_tasks(arguments, arguments.optional_array(2)) else {
            return false;
        };
        let mut intervals: Vec<_> = tasks
            .into_iter()
            .map(|(_, start, end)| (start, end))
            .filter(|(start, end)| strict || start < end)
            .collect();
        intervals.sort_unstable();
        intervals.windows(2).all(|pair| pair[0].1 <= pair[1].0)
    }

    pub(super) fn cumulative(&self, arguments: Arguments) -> bool {
        let Some(tasks) = self.present_tasks(arguments, arguments.optional_array(4)) else {
            return false;
        };
        let demands: Vec<i128> = self.integers(arguments.array(2)).collect();
        let capacity = self.integer(arguments.scalar(3));
        if demands.iter().any(|&demand| demand < 0 || capacity < 0) {
            return false;
        }
        // At one time, what ends sorts before what starts.
        let mut changes: Vec<_> = tasks
            .into_iter()
            .flat_map(|(task, start, end)| [(start, demands[task]), (end, -demands[task])])
            .collect();
        changes.sort_unstable();
        let mut load = 0;
        changes.iter().all(|(_, change)| {
            load += change;
            load <= capacity
        })
    }

    pub(super) fn rectangles(&self, arguments: Arguments, strict: bool) -> bool {
        let [x, y, widths, heights] =
            [0, 1, 2, 3].map(|place| self.integers(arguments.array(place)).collect::<Vec<_>>());
        if widths.iter().chain(&heights).any(|&size| size < 0) {
            return false;
        }
        let mut by_x: Vec<usize> = (0..x.len())
            .filter(|&i| strict || widths[i].min(heights[i]) > 0)
            .collect();
        by_x.sort_unstable_by_key(|&i| (x[i], widths[i]));
        by_x.iter().enumerate().all(|(place, &i)| {
            by_x[place + 1..]
                .iter()
                .take_while(|&&j| x[j] < x[i] + widths[i])
                .all(|&j| y[i] + heights[i] <= y[j] || y[j] + heights[j] <= y[i])
        })
    }

    /// The position, start and end of each present task, unless some duration is negative.
    fn present_tasks(
        &self,
        arguments: Arguments,
        presences: Option<&[Atom]>,
    ) -> Option<Vec<(usize, i128, i128)>> {
        let mut tasks = Vec::new();
        let timings = self
            .integers(arguments.array(0))
            .zip(self.integers(arguments.array(1)));
        for (position, (start, duration)) in timings.enumerate() {
            if duration < 0 {
                return None;
            }
            if presences.is_none_or(|presences| self.boolean(presences[position])) {
                tasks.push((position, start, start + duration));
            }
        }
        Some(tasks)
    }
}
