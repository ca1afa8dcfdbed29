//! Lays a solution out as a plan.

use rustc_hash::FxHashMap;

use super::plan::{Bar, Plan, Row, Task};
use super::reading::{Node, Reading, Stay};
use super::shop::{Declared, Kind, Shop};
use super::{coincide, rounded, slack};
use crate::model::{Constraint, Value, Var};

const UNSURE_OF_SETUPS: &str = "The model does not tell durations from set-ups: a bar includes any set-up that all its successors need, and so does its due date.";

/// A plan in the making.
struct Layout<'a> {
    shop: &'a Shop,
    reading: Reading<'a>,
    plan: Plan,
    /// The task that starts at each moment of each node.
    known: FxHashMap<(Node, u64), usize>,
    /// How many tasks the declared resources have, once they are all in.
    declared: usize,
    /// The first named variable at each moment of each node.
    named: FxHashMap<(Node, u64), Var>,
}

impl Plan {
    pub fn new(shop: &Shop, values: &[Value]) -> Self {
        let reading = Reading::new(shop, values);
        let named = (1..values.len())
            .rev()
            .filter(|&index| shop.labels[index].is_some());
        let named = named.map(|index| {
            (
                key(reading.nodes[index], reading.values[index]),
                Var::new(index),
            )
        });
        let mut layout = Layout {
            shop,
            named: named.collect(),
            reading,
            plan: Self::default(),
            known: FxHashMap::default(),
            declared: 0,
        };
        layout.add_declared();
        layout.declared = layout.plan.tasks.len();
        layout.add_recognized();
        let Layout {
            mut plan, reading, ..
        } = layout;
        plan.rows.retain(|row| !row.bars.is_empty());
        plan.arrange_rows();
        slack::analyse(&mut plan, &reading);
        plan
    }

    /// Orders the rows that only a number names, and tells apart those with no name or the same one.
    fn arrange_rows(&mut self) {
        let number = |row: &Row| {
            row.name
                .strip_prefix(row.kind.word())?
                .trim()
                .parse::<i64>()
                .ok()
        };
        self.rows.sort_by_key(|row| (row.kind, number(row)));
        let mut counts: FxHashMap<String, (usize, usize)> = FxHashMap::default();
        for row in &self.rows {
            counts.entry(row.name.clone()).or_default().0 += 1;
        }
        for row in &mut self.rows {
            if let Some((all, seen)) = counts.get_mut(&row.name)
                && (*all > 1 || row.name == row.kind.word())
            {
                *seen += 1;
                row.name = format!("{} {seen}", row.name);
            }
        }
    }
}

impl Layout<'_> {
    fn add_declared(&mut self) {
        for Declared {
            constraint,
            name,
            pinned,
        } in &self.shop.declared
        {
            let reading = &self.reading;
            let (kind, tasks, capacity) = match constraint {
                Constraint::Cumulative(pool) => {
                    (Kind::Cumul, &pool.tasks, reading.of(pool.capacity))
                }
                Constraint::Rectangles(area) => (Kind::Area, &area.across, f64::INFINITY),
                Constraint::Disjunctive(machine) => (Kind::Machine, &machine.tasks, 1.0),
                _ => continue,
            };
            let stays = tasks
                .iter()
                .enumerate()
                .filter_map(|(position, task)| match constraint {
                    Constraint::Cumulative(pool) => {
                        reading.declared(position, task, reading.of(pool.demands[position]))
                    }
                    _ => reading.declared(position, task, 1.0),
                });
            let row = self.row(name.as_deref(), kind, capacity, stays.collect(), pinned);
            self.plan.rows.push(row);
        }
    }

    /// Adds the machines of the view, or only their set-ups where a row has the same tasks already.
    fn add_recognized(&mut self) {
        let shop = self.shop;
        let mut machines =
            Vec::from_iter(shop.view.schedule.machines.iter().zip(&shop.machine_names));
        machines.sort_by_key(|(machine, _)| machine.intervals.len() == 2);
        let mut rows_of: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let enter = |rows_of: &mut FxHashMap<usize, Vec<usize>>, number, row: &Row| {
            row.bars
                .iter()
                .for_each(|bar| rows_of.entry(bar.task).or_default().push(number));
        };
        self.plan
            .rows
            .iter()
            .enumerate()
            .for_each(|(number, row)| enter(&mut rows_of, number, row));
        for (machine, name) in machines {
            let row = self.row(
                name.as_deref(),
                Kind::Machine,
                1.0,
                self.reading.machine(machine),
                &[],
            );
            let rows = |bar: &Bar| rows_of.get(&bar.task).map_or(&[][..], Vec::as_slice);
            let movable = Vec::from_iter(
                row.bars
                    .iter()
                    .filter(|bar| self.plan.tasks[bar.task].node != 0),
            );
            let shared = movable.first().and_then(|bar| {
                rows(bar)
                    .iter()
                    .find(|number| movable.iter().all(|bar| rows(bar).contains(number)))
            });
            match shared {
                Some(&number) => copy_setups(&row, &mut self.plan.rows[number]),
                // There may be thousands of single pairs. They get a row only to show a task at all.
                None if machine.intervals.len() == 2
                    && movable.iter().all(|bar| !rows(bar).is_empty()) => {}
                None => {
                    let has_doubt =
                        machine.setups.is_some() && self.reading.least_setup(machine).is_none();
                    if has_doubt && self.plan.notes.is_empty() {
                        self.plan.notes.push(UNSURE_OF_SETUPS.to_owned());
                    }
                    enter(&mut rows_of, self.plan.rows.len(), &row);
                    self.plan.rows.push(row);
                }
            }
        }
    }

    /// A row in as few lanes as keep its bars apart.
    fn row(
        &mut self,
        name: Option<&str>,
        kind: Kind,
        capacity: f64,
        mut stays: Vec<Stay>,
        pinned: &[Option<String>],
    ) -> Row {
        stays.retain(|stay| stay.end > stay.start && stay.demand > 0.0);
        stays.sort_by(|a, b| a.start.total_cmp(&b.start));
        let mut ends: Vec<f64> = Vec::new();
        let bar = |stay @ Stay {
                       start,
                       end,
                       demand,
                       setup,
                       ..
                   }| {
            let lane = ends
                .iter()
                .position(|&last| last < start || coincide(last, start))
                .unwrap_or(ends.len());
            ends.resize(ends.len().max(lane + 1), end);
            ends[lane] = end;
            Bar {
                task: self.task(stay, pinned.get(stay.place).and_then(Option::as_deref)),
                start,
                end,
                demand,
                lane,
                setup,
            }
        };
        Row {
            name: name.unwrap_or(kind.word()).to_owned(),
            kind,
            capacity,
            bars: stays.into_iter().map(bar).collect(),
            lanes: ends.len(),
        }
    }

    /// The task of a stay, which is new unless the same start has been seen.
    fn task(&mut self, stay: Stay, pinned: Option<&str>) -> usize {
        let (shop, tasks) = (self.shop, &mut self.plan.tasks);
        let node = self.reading.nodes[stay.var.index()];
        let at = key(node, stay.start);
        if let Some(&known) = self.known.get(&at).filter(|&&known| {
            node != 0
                || coincide(tasks[known].end, stay.end)
                    && pinned.is_none_or(|name| name == tasks[known].label)
        }) {
            // A machine of the view may count a set-up into a task that the model has declared.
            if known >= self.declared {
                tasks[known].end = tasks[known].end.max(stay.end);
            }
            return known;
        }
        let var = self.named.get(&at).copied().unwrap_or(stay.var);
        let (lower, upper) = shop.windows[var.index()];
        let value = self.reading.values[var.index()];
        tasks.push(Task {
            label: match &shop.labels[var.index()] {
                Some(label) => label.clone(),
                None if node == 0 => pinned.unwrap_or("fixed").into(),
                None => format!("task {}", tasks.len() + 1),
            },
            node,
            start: stay.start,
            end: stay.end,
            window: (stay.start + (lower - value), stay.end + (upper - value)),
            holes: shop
                .holes
                .get(&var)
                .filter(|_| value == stay.start)
                .cloned()
                .unwrap_or_default(),
            ..Task::default()
        });
        self.known.insert(at, tasks.len() - 1);
        tasks.len() - 1
    }
}

fn key(node: Node, time: f64) -> (Node, u64) {
    (
        node,
        if time.fract() == 0.0 {
            time + 0.0
        } else {
            rounded(time)
        }
        .to_bits(),
    )
}

/// Where the view counts a set-up that every pair has as part of a bar, it is taken out again.
fn copy_setups(from: &Row, to: &mut Row) {
    let readiness = from
        .bars
        .windows(2)
        .map(|pair| ((pair[0].task, pair[1].task), pair[0].end + pair[1].setup));
    let ready = FxHashMap::from_iter(readiness);
    for position in 1..to.bars.len() {
        let (before, after) = (&to.bars[position - 1], &to.bars[position]);
        if let Some(ready) = ready
            .get(&(before.task, after.task))
            .filter(|_| to.kind == Kind::Machine)
        {
            to.bars[position].setup = after.setup.max(ready - before.end);
        }
    }
}
