//! Lays a solution out as a plan. Each kind of row has its own file.

mod assignments;
mod calendars;
mod declared;
mod levels;
mod machines;
mod positions;
mod prices;
mod routes;
mod setups;

use rustc_hash::FxHashMap;

use super::plan::{Bar, Kind, Plan, Profile, Row, Task, totals};
use super::reading::{Gap, Node, Reading, Stay};
use super::shop::Shop;
use super::{coincide, rounded, slack};
use crate::model::{Value, Var, View};
use crate::names::Array;

/// A plan in the making.
struct Layout<'a> {
    shop: &'a Shop,
    reading: &'a Reading<'a>,
    gaps: Vec<Gap>,
    plan: Plan,
    /// The task that starts at each moment of each node.
    known: FxHashMap<(Node, u64), usize>,
    /// By node.
    tasks_of: FxHashMap<Node, Vec<usize>>,
    /// The first named variable at each moment of each node.
    named: FxHashMap<(Node, u64), Var>,
}

impl Plan {
    pub fn new(shop: &Shop, values: &[Value]) -> Self {
        let reading = &Reading::new(shop, values);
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
            reading,
            gaps: reading.gaps().collect(),
            plan: Self::default(),
            known: FxHashMap::default(),
            tasks_of: FxHashMap::default(),
            named: named.collect(),
        };
        layout.add_declared();
        layout.add_machines();
        layout.add_setups();
        layout.add_routes();
        layout.add_positions();
        layout.add_levels();
        layout.add_prices();
        layout.add_calendars();
        let Layout { mut plan, gaps, .. } = layout;
        plan.arrange_rows();
        slack::analyse(&mut plan, reading, &gaps);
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
        let names = Vec::from_iter(self.rows.iter().map(|row| row.name.clone()));
        for row in &mut self.rows {
            if let Some((2.., seen)) = counts.get_mut(&row.name) {
                *seen += 1;
                let is_taken = names.contains(&format!("{} 1", row.name));
                row.name += &format!(" {}{seen}", if is_taken { "#" } else { "" });
            }
        }
    }
}

impl Layout<'_> {
    /// Adds a row in as few lanes as keep its bars apart.
    fn add_row(&mut self, name: Option<&str>, kind: Kind, capacity: f64, mut stays: Vec<Stay>) {
        // A stop on a route may take no time.
        stays.retain(|stay| (stay.end > stay.start || kind == Kind::Route) && stay.demand > 0.0);
        stays.sort_by(|a, b| a.start.total_cmp(&b.start));
        let mut ends: Vec<f64> = Vec::new();
        let bar = |stay: &Stay| {
            let is_free = |&end: &f64| end < stay.start || coincide(end, stay.start);
            let lane = ends.iter().position(is_free).unwrap_or(ends.len());
            ends.resize(ends.len().max(lane + 1), stay.end);
            ends[lane] = stay.end;
            Bar {
                task: self.task(stay),
                start: stay.start,
                end: stay.end,
                demand: stay.demand,
                setup: stay.setup,
                lane,
            }
        };
        let bars = stays.iter().map(bar).collect();
        let changes = |stay: &Stay| [(stay.start, stay.demand), (stay.end, -stay.demand)];
        self.plan.rows.push(Row {
            name: name.unwrap_or(kind.word()).to_owned(),
            lanes: ends.len().max(1),
            profile: (kind == Kind::Cumul).then(|| Profile {
                steps: totals(stays.iter().flat_map(changes).collect()),
                range: (0.0, capacity),
                top: "capacity",
            }),
            breaks: Vec::new(),
            kind,
            capacity,
            bars,
        });
    }

    /// Adds a row with a profile alone, which ends where the plan does.
    fn add_profile(&mut self, name: &str, kind: Kind, mut profile: Profile) {
        let (_, last) = self.plan.span();
        profile.steps.retain(|step| step.0 < last);
        profile.steps.push((last, profile.range.0));
        self.plan.rows.push(Row {
            name: name.to_owned(),
            profile: Some(profile),
            kind,
            ..Row::default()
        });
    }

    fn note_left_out(&mut self, times: &Array, count: usize) {
        if let (1.., name) = (count, &times.name) {
            self.plan.note(&format!(
                "The durations of {count} tasks of `{name}` are not known, so they are left out."
            ));
        }
    }

    /// What tells a task from the others that move with it.
    fn moment(&self, var: Var, time: f64) -> (Node, u64) {
        key(self.reading.node_of(var), time)
    }

    /// The task that starts at the value of a variable.
    fn started_by(&self, start: View) -> Option<usize> {
        let at = self.moment(start.var.var(), self.reading.of(start));
        self.known.get(&at).copied().filter(|_| at.0 != 0)
    }

    /// The tasks that move with a node.
    fn tasks_at(&self, node: Node) -> impl Iterator<Item = &Task> + Clone {
        let numbers = self.tasks_of.get(&node).filter(|_| node != 0);
        numbers
            .into_iter()
            .flatten()
            .map(|&number| &self.plan.tasks[number])
    }

    /// The task of a stay, if it has been seen. Constants start many tasks at one time.
    fn find(&self, stay: &Stay) -> Option<usize> {
        let node = self.reading.node_of(stay.var);
        let number = *self.known.get(&key(node, stay.start))?;
        let task = &self.plan.tasks[number];
        let is_named_alike = stay.label.as_ref().is_none_or(|label| *label == task.label);
        (is_named_alike && (node != 0 || coincide(task.end, stay.end))).then_some(number)
    }

    /// The task of a stay, which is new unless the same start has been seen.
    fn task(&mut self, stay: &Stay) -> usize {
        if let Some(known) = self.find(stay) {
            return known;
        }
        let (node, number) = (self.reading.node_of(stay.var), self.plan.tasks.len());
        let at = key(node, stay.start);
        let var = self.named.get(&at).copied().unwrap_or(stay.var);
        let (lower, upper) = self.shop.windows[var.index()];
        let value = self.reading.values[var.index()];
        let label = stay
            .label
            .as_ref()
            .or(self.shop.labels[var.index()].as_ref());
        self.plan.tasks.push(Task {
            label: match label {
                Some(label) => label.clone(),
                None if node == 0 => "fixed".into(),
                None => format!("task {}", number + 1),
            },
            node,
            start: stay.start,
            end: stay.end,
            window: (stay.start + (lower - value), stay.end + (upper - value)),
            ..Task::default()
        });
        self.known.insert(at, number);
        self.tasks_of.entry(node).or_default().push(number);
        number
    }
}

/// Whether no two of some stays overlap.
fn lie_apart(stays: &[Stay]) -> bool {
    let mut spans = Vec::from_iter(stays.iter().map(|stay| (stay.start, stay.end)));
    spans.retain(|span| span.0 < span.1);
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_apart = |two: &[(f64, f64)]| two[0].1 < two[1].0 || coincide(two[0].1, two[1].0);
    spans.windows(2).all(is_apart)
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
