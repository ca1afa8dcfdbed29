//! The meaning of each global constraint.

use std::collections::BTreeMap;

use super::Assignment;
use crate::flatzinc::{Arguments, Atom, Global};

impl Assignment<'_> {
    pub(super) fn global(&self, global: Global, arguments: Arguments) -> bool {
        let array = |place| arguments.array(place);
        let integer = |place| self.integer(arguments.scalar(place));
        match global {
            Global::AllDifferent => self.all_different(array(0)),
            Global::Table => self.table(array(0), array(1)),
            Global::Circuit => self.circuit(array(0), integer(1)),
            Global::Subcircuit => self.subcircuit(array(0), integer(1)),
            Global::Regular => self.regular(arguments),
            Global::Disjunctive { strict } => self.disjunctive(arguments, strict),
            Global::Rectangles { strict } => self.rectangles(arguments, strict),
            Global::Cumulative => self.cumulative(arguments),
            Global::SetupMachine => self.setup_machine(arguments, integer(5) == 1),
            Global::Reservoir => self.reservoir(arguments, [3, 4, 5].map(integer)),
            Global::Piecewise => self.piecewise(integer(0), array(1)) == Some(integer(2)),
        }
    }

    fn all_different(&self, atoms: &[Atom]) -> bool {
        let mut values: Vec<i128> = self.integers(atoms).collect();
        values.sort_unstable();
        values.windows(2).all(|pair| pair[0] != pair[1])
    }

    fn table(&self, tuple: &[Atom], rows: &[Atom]) -> bool {
        tuple.is_empty()
            || rows
                .chunks(tuple.len())
                .any(|row| self.integers(row).eq(self.integers(tuple)))
    }

    /// Following the successors from the first node returns to it after all nodes, and no sooner.
    fn circuit(&self, successors: &[Atom], first_node: i128) -> bool {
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
    fn subcircuit(&self, successors: &[Atom], first_node: i128) -> bool {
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

    fn regular(&self, arguments: Arguments) -> bool {
        let [first, symbols, start] = [1, 2, 4].map(|place| self.integer(arguments.scalar(place)));
        let step = |state: i128, letter: i128| {
            let column = Some(letter - first).filter(|column| (0..symbols).contains(column))?;
            let place = usize::try_from((state - 1) * symbols + column).ok()?;
            Some(self.integer(*arguments.array(3).get(place)?)).filter(|&next| next >= 1)
        };
        let end = self.integers(arguments.array(0)).try_fold(start, step);
        end.is_some_and(|state| self.contains(arguments.scalar(5), state))
    }

    fn disjunctive(&self, arguments: Arguments, strict: bool) -> bool {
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

    fn cumulative(&self, arguments: Arguments) -> bool {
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

    fn rectangles(&self, arguments: Arguments, strict: bool) -> bool {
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

    fn setup_machine(&self, arguments: Arguments, allows_batches: bool) -> bool {
        let Some(mut tasks) = self.present_tasks(arguments, Some(arguments.array(2))) else {
            return false;
        };
        let [families, setups] =
            [3, 4].map(|place| Vec::from_iter(self.integers(arguments.array(place))));
        let (count, longest) = (
            setups.len().isqrt() as i128,
            setups.iter().copied().fold(0, i128::max),
        );
        let precedes = |a: (usize, i128, i128), b: (usize, i128, i128)| {
            a.2 + setups[((families[a.0] - 1) * count + families[b.0] - 1) as usize] <= b.1
        };
        tasks.sort_unstable_by_key(|task| task.1);
        tasks.iter().enumerate().all(|(place, &a)| {
            let mut near = tasks[place + 1..]
                .iter()
                .take_while(|b| b.1 < a.2 + longest);
            near.all(|&b| {
                let is_batch = (families[a.0], a.1, a.2) == (families[b.0], b.1, b.2);
                precedes(a, b) || precedes(b, a) || allows_batches && is_batch
            })
        })
    }

    fn reservoir(&self, arguments: Arguments, [initial, least, most]: [i128; 3]) -> bool {
        let mut changes = BTreeMap::from([(i128::MIN, initial)]);
        let events = self
            .integers(arguments.array(0))
            .zip(self.integers(arguments.array(1)));
        for ((time, amount), present) in events.zip(self.integers(arguments.array(2))) {
            *changes.entry(time).or_default() += amount * present;
        }
        let mut level = 0;
        changes.values().all(|change| {
            level += change;
            (least..=most).contains(&level)
        })
    }

    fn piecewise(&self, argument: i128, pieces: &[Atom]) -> Option<i128> {
        let (pieces, _) = pieces.as_chunks::<3>();
        let begun = pieces.partition_point(|piece| self.integer(piece[0]) <= argument);
        let [first, value, slope] = pieces
            .get(begun.saturating_sub(1))?
            .map(|atom| self.integer(atom));
        value.checked_add(slope.checked_mul((argument - first).max(0))?)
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
