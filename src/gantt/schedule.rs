//! Lays a solution out: which row and job each task belongs to, and which tasks are critical.

use rustc_hash::FxHashMap;

use super::shop::{Operation, Shop, approximate};
use crate::model::{Value, Var};

/// A task that takes place.
pub struct Bar<'a> {
    pub label: &'a str,
    pub row: usize,
    /// Numbered from 0, without gaps.
    pub job: usize,
    pub start: f64,
    pub end: f64,
    pub is_critical: bool,
    var: Var,
}

/// Bars in named rows. Each task has one bar, on the first resource that it uses.
pub struct Schedule<'a> {
    pub rows: Vec<String>,
    pub bars: Vec<Bar<'a>>,
    bar_of_start: FxHashMap<Var, usize>,
    /// Pairs of bars, the second after the first on a resource that may have no row of its own.
    neighbours: Vec<(usize, usize)>,
}

impl<'a> Schedule<'a> {
    pub fn new(shop: &'a Shop, values: &[Value]) -> Self {
        let mut schedule = Self {
            rows: Vec::new(),
            bars: Vec::new(),
            bar_of_start: FxHashMap::default(),
            neighbours: Vec::new(),
        };
        let crossing = schedule.fill_rows(shop, values);
        let precedences = shop.links.iter().filter(|link| link.is_unconditional);
        schedule.find_jobs(precedences.map(|link| (link.before, link.after)), &crossing);
        schedule.mark_critical_path(shop, values);
        schedule
    }

    /// Returns the bars of each machine that crosses the rows of others, as a job of an open shop does.
    fn fill_rows(&mut self, shop: &'a Shop, values: &[Value]) -> Vec<Vec<usize>> {
        let mut counts = [0, 0];
        let mut crossing = Vec::new();
        let mut resources: Vec<_> = shop.resources.iter().collect();
        // First the machines that share no task with an earlier one, then what is left of the others.
        for takes_remains in [false, true] {
            resources.retain(|resource| {
                let mut bars: Vec<_> = resource
                    .operations
                    .iter()
                    .filter_map(|operation| bar(shop, operation, values))
                    .collect();
                let is_placed = |bar: &Bar| self.bar_of_start.contains_key(&bar.var);
                if !takes_remains && (!resource.is_machine || bars.iter().any(is_placed)) {
                    return true;
                }
                bars.sort_by(|a, b| a.start.total_cmp(&b.start));
                let first_row = self.rows.len();
                let members = self.place(bars);
                if self.rows.len() > first_row {
                    let count = &mut counts[usize::from(resource.is_machine)];
                    *count += 1;
                    self.rows[first_row] = format!(
                        "{} {count}",
                        if resource.is_machine {
                            "machine"
                        } else {
                            "resource"
                        }
                    );
                } else if resource.is_machine {
                    crossing.push(members.clone());
                }
                self.add_neighbours(&members);
                false
            });
        }
        crossing
    }

    /// Puts the new bars, in order of start, into as few new rows as keep them apart. Returns all their numbers.
    fn place(&mut self, bars: Vec<Bar<'a>>) -> Vec<usize> {
        let first_row = self.rows.len();
        let mut ends: Vec<f64> = Vec::new();
        let mut members = Vec::new();
        for mut bar in bars {
            let known = self.bar_of_start.get(&bar.var).copied();
            members.push(known.unwrap_or(self.bars.len()));
            if known.is_some() {
                continue;
            }
            let lane = ends
                .iter()
                .position(|&end| end < bar.start || coincide(end, bar.start))
                .unwrap_or(ends.len());
            if lane == ends.len() {
                ends.push(bar.end);
                self.rows.push(String::new());
            }
            (ends[lane], bar.row) = (bar.end, first_row + lane);
            // Tasks with a constant start share the zero variable, but are not the same task.
            if bar.var != Var::ZERO {
                self.bar_of_start.insert(bar.var, self.bars.len());
            }
            self.bars.push(bar);
        }
        members
    }

    /// Notes which of a resource's bars, in order of start, begin just as another ends.
    fn add_neighbours(&mut self, members: &[usize]) {
        for &before in members {
            let end = self.bars[before].end;
            let is_too_early =
                |&bar: &usize| self.bars[bar].start < end && !coincide(self.bars[bar].start, end);
            let later = &members[members.partition_point(is_too_early)..];
            let touching = later
                .iter()
                .take_while(|&&bar| coincide(self.bars[bar].start, end));
            self.neighbours
                .extend(touching.map(|&after| (before, after)));
        }
    }

    /// A job is a set of tasks that precedences join or, where there are none, a crossing machine.
    fn find_jobs(
        &mut self,
        precedences: impl Iterator<Item = (Var, Var)>,
        crossing: &[Vec<usize>],
    ) {
        let mut joined: Vec<_> = precedences
            .filter_map(|(before, after)| self.bars_of(before, after))
            .collect();
        if joined.is_empty() {
            joined.extend(
                crossing
                    .iter()
                    .flat_map(|bars| bars.windows(2))
                    .map(|pair| (pair[0], pair[1])),
            );
        }
        let mut adjacent = vec![Vec::new(); self.bars.len()];
        for (a, b) in joined {
            adjacent[a].push(b);
            adjacent[b].push(a);
        }
        let mut order: Vec<usize> = (0..self.bars.len()).collect();
        order.sort_by_key(|&bar| self.bars[bar].var);
        let mut is_seen = vec![false; self.bars.len()];
        let mut jobs = 0;
        for first in order {
            let is_new = !is_seen[first];
            let mut open = vec![first];
            while let Some(bar) = open.pop() {
                if !std::mem::replace(&mut is_seen[bar], true) {
                    self.bars[bar].job = jobs;
                    open.extend(&adjacent[bar]);
                }
            }
            jobs += usize::from(is_new);
        }
    }

    /// Marks the longest chain that leads to the last end, in which no task has slack before the next.
    fn mark_critical_path(&mut self, shop: &Shop, values: &[Value]) {
        let time = |var: Var| approximate(&values[var.index()]);
        let tight = shop
            .links
            .iter()
            .filter(|link| coincide(time(link.before) + link.lag, time(link.after)));
        let mut steps: Vec<_> = tight
            .filter_map(|link| self.bars_of(link.before, link.after))
            .collect();
        steps.extend(&self.neighbours);
        steps.retain(|&(before, after)| self.bars[before].start < self.bars[after].start);
        steps.sort_by(|a, b| self.bars[a.0].start.total_cmp(&self.bars[b.0].start));
        // For each bar, when the longest chain to it starts, and the bar before it there.
        let mut chains: Vec<(f64, Option<usize>)> =
            self.bars.iter().map(|bar| (bar.start, None)).collect();
        for (before, after) in steps {
            if chains[before].0 < chains[after].0 {
                chains[after] = (chains[before].0, Some(before));
            }
        }
        let last_end = self.bars.iter().map(|bar| bar.end).fold(f64::MIN, f64::max);
        let last = (0..self.bars.len()).filter(|&bar| coincide(self.bars[bar].end, last_end));
        let last = last.min_by(|&a, &b| chains[a].0.total_cmp(&chains[b].0));
        for bar in std::iter::successors(last, |&bar| chains[bar].1) {
            self.bars[bar].is_critical = true;
        }
    }

    fn bars_of(&self, before: Var, after: Var) -> Option<(usize, usize)> {
        Some((
            *self.bar_of_start.get(&before)?,
            *self.bar_of_start.get(&after)?,
        ))
    }
}

fn bar<'a>(shop: &'a Shop, operation: &Operation, values: &[Value]) -> Option<Bar<'a>> {
    let (var, start, duration) = (
        operation.start.var,
        operation.start.value(values),
        operation.duration.value(values),
    );
    let label = shop
        .labels
        .get(var.index())
        .filter(|_| var != Var::ZERO)
        .map_or("fixed", String::as_str);
    let bar = Bar {
        label,
        row: 0,
        job: 0,
        start,
        end: start + duration,
        is_critical: false,
        var,
    };
    (operation.absence.value(values) <= 0.0 && duration > 0.0).then_some(bar)
}

/// Whether two times differ by no more than the rounding of doubles.
fn coincide(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-14 * a.abs().max(b.abs())
}
