//! What ties the tasks of a plan together: their jobs, their slack, and what holds each back.
//!
//! All of it is read off one graph: the lags that apply, and the order in which each resource passes
//! from task to task.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::coincide;
use super::plan::{Plan, Row};
use super::reading::{Gap, Node, Reading};
use crate::model::Partition;

/// An edge, from the side of its head.
#[derive(Clone, Copy)]
struct Edge {
    from: Node,
    room: f64,
    is_chosen: bool,
    /// For a step on a resource: its row, and the two tasks.
    step: Option<(usize, usize, usize)>,
}

struct Ties {
    /// By node.
    into: Vec<Vec<Edge>>,
    tasks: Vec<Vec<usize>>,
}

pub fn analyse(plan: &mut Plan, reading: &Reading, gaps: &[Gap]) {
    let nodes = reading.nodes.len();
    let mut ties = Ties {
        into: vec![Vec::new(); nodes],
        tasks: vec![Vec::new(); nodes],
    };
    for (number, task) in plan.tasks.iter().enumerate() {
        ties.tasks[task.node].push(number);
    }
    for gap in gaps {
        ties.into[gap.to].push(Edge {
            from: gap.from,
            room: gap.room,
            is_chosen: gap.is_chosen,
            step: None,
        });
    }
    for (number, row) in plan.rows.iter().enumerate() {
        for (before, after, room) in handovers(row) {
            ties.into[plan.tasks[after].node].push(Edge {
                from: plan.tasks[before].node,
                room,
                is_chosen: true,
                step: Some((number, before, after)),
            });
        }
    }
    let owners = ties.owners();
    ties.find_dues(plan, reading, &owners);
    ties.find_jobs(plan, &owners);
    ties.find_slack(plan);
    ties.find_holders(plan);
    mark_critical_path(plan);
}

/// Who passes units of a resource on to whom, and how long they lie idle between. Each task takes
/// those that have been free longest.
fn handovers(row: &Row) -> Vec<(usize, usize, f64)> {
    let (mut unused, mut held, mut found) = (row.capacity, BinaryHeap::new(), Vec::new());
    let mut left = Vec::from_iter(row.bars.iter().map(|bar| bar.demand));
    let mut by_end = Vec::from_iter(0..row.bars.len());
    by_end.sort_by(|&a, &b| row.bars[a].end.total_cmp(&row.bars[b].end));
    let mut ranks = vec![0; by_end.len()];
    by_end
        .iter()
        .enumerate()
        .for_each(|(rank, &bar)| ranks[bar] = rank);
    for (position, bar) in row.bars.iter().enumerate() {
        let mut needed = (bar.demand - unused).max(0.0);
        unused = (unused - bar.demand).max(0.0);
        while needed > 0.0
            && let Some(&Reverse(rank)) = held.peek()
        {
            let giver: usize = by_end[rank];
            let (ready, given) = (row.bars[giver].end + bar.setup, needed.min(left[giver]));
            let room = if coincide(ready, bar.start) {
                0.0
            } else {
                (bar.start - ready).max(0.0)
            };
            found.push((row.bars[giver].task, bar.task, room));
            (needed, left[giver]) = (needed - given, left[giver] - given);
            if left[giver] <= 0.0 {
                held.pop();
            }
        }
        held.push(Reverse(ranks[position]));
    }
    found
}

impl Ties {
    /// The nodes that come before a node whatever is chosen.
    fn predecessors(&self, node: Node) -> impl Iterator<Item = Node> {
        let fixed = self.into[node]
            .iter()
            .filter(|edge| !edge.is_chosen && edge.from != 0);
        fixed.map(|edge| edge.from)
    }

    /// For each node, that of the tasks which it speaks of: its own, or as for an end, its only predecessor's.
    fn owners(&self) -> Vec<Option<Node>> {
        let owner = |node: Node| {
            if !self.tasks[node].is_empty() {
                return Some(node).filter(|&node| node != 0);
            }
            let mut before = self
                .predecessors(node)
                .filter(|&from| !self.tasks[from].is_empty());
            before
                .next()
                .filter(|&first| before.all(|other| other == first))
        };
        (0..self.into.len()).map(owner).collect()
    }

    fn find_dues(&self, plan: &mut Plan, reading: &Reading, owners: &[Option<Node>]) {
        let due = |node: Node, past: f64| {
            let tasks = self.tasks[owners[node]?]
                .iter()
                .map(|&task| (task, plan.tasks[task].end - past));
            tasks.max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let written = |wanted: bool| {
            let dues = reading.shop.dues.iter();
            dues.filter(move |one| one.is_doubtful == wanted)
                .filter_map(|one| {
                    let mut nodes = reading.companions(one.start);
                    nodes.find_map(|node| due(node, reading.of(one.lateness)))
                })
        };
        // The terms of a makespan all seem to be due at one time, or before anything has begun.
        let mut doubtful = Vec::from_iter(written(true));
        if doubtful.iter().any(|one| one.1 <= 0.0)
            || doubtful.iter().all(|one| one.1 == doubtful[0].1)
        {
            doubtful.clear();
        }
        let read = reading
            .lateness()
            .into_iter()
            .filter_map(|(node, past)| due(node, past));
        // Beside a tardiness, other terms with a corner are no due dates, as a distance from an old plan is not.
        let mut dues = Vec::from_iter(written(false));
        if dues.is_empty() {
            dues.extend(doubtful.into_iter().chain(read));
        }
        for (task, due) in dues {
            plan.tasks[task].due = Some(due);
        }
    }

    /// A job is a set of tasks that precedences join or, where there are none, that share a first index.
    fn find_jobs(&self, plan: &mut Plan, owners: &[Option<Node>]) {
        let mut jobs = Partition::new(owners.len());
        let mut has_precedences = false;
        for task in plan.tasks.iter().filter(|task| task.node != 0) {
            has_precedences |= self.tasks[task.node].len() > 1;
            for before in self.predecessors(task.node).filter_map(|node| owners[node]) {
                has_precedences |= before != task.node;
                jobs.unite(before, task.node);
            }
        }
        let mut order = Vec::from_iter(0..plan.tasks.len());
        order.sort_by_key(|&task| plan.tasks[task].node);
        let mut numbers = FxHashMap::default();
        for number in order {
            let task = &mut plan.tasks[number];
            let key = match task.label.split_once(',').filter(|_| !has_precedences) {
                Some((first_index, _)) => Err(first_index.to_owned()),
                None => Ok(jobs.find(task.node)),
            };
            let next = numbers.len();
            task.job = *numbers.entry(key).or_insert(next);
        }
    }

    /// Dijkstra's method, backwards from the last end and the deadlines.
    fn find_slack(&self, plan: &mut Plan) {
        let (_, last_end) = plan.span();
        // The bits of numbers that are not negative are in the order of the numbers.
        let entry = |slack: f64, node: Node| Reverse(((slack.max(0.0) + 0.0).to_bits(), node));
        let own = plan
            .tasks
            .iter()
            .map(|task| entry(task.window.1.min(last_end) - task.end, task.node));
        let mut open = BinaryHeap::from_iter(own.chain([entry(0.0, 0)]));
        let mut slacks = vec![None; self.into.len()];
        while let Some(Reverse((bits, node))) = open.pop() {
            if slacks[node].is_none() {
                let slack = *slacks[node].insert(f64::from_bits(bits));
                open.extend(
                    self.into[node]
                        .iter()
                        .map(|edge| entry(slack + edge.room, edge.from)),
                );
            }
        }
        for task in &mut plan.tasks {
            task.slack = slacks[task.node].unwrap_or(0.0);
        }
    }

    /// Follows the edges without room back to the nearest tasks.
    fn find_holders(&self, plan: &mut Plan) {
        for number in 0..plan.tasks.len() {
            let task = &plan.tasks[number];
            let latest_before = |node: Node| {
                let earlier = self.tasks[node]
                    .iter()
                    .copied()
                    .filter(|&other| plan.tasks[other].start < task.start);
                earlier.max_by(|&a, &b| plan.tasks[a].start.total_cmp(&plan.tasks[b].start))
            };
            let own = Some(task.node).filter(|&node| node != 0);
            let mut holders =
                Vec::from_iter(own.and_then(latest_before).map(|other| (other, None)));
            let (mut open, mut seen) = (Vec::from_iter(own), FxHashSet::from_iter([0, task.node]));
            while let Some(node) = open.pop() {
                for edge in self.into[node].iter().filter(|edge| edge.room == 0.0) {
                    match edge.step {
                        Some((row, before, after)) => {
                            holders.extend((after == number).then_some((before, Some(row))))
                        }
                        None if !seen.insert(edge.from) => {}
                        None if self.tasks[edge.from].is_empty() => open.push(edge.from),
                        None => holders.push((
                            latest_before(edge.from).unwrap_or(self.tasks[edge.from][0]),
                            None,
                        )),
                    }
                }
            }
            holders.sort_by_key(|&(other, row)| (other, Reverse(row)));
            holders.dedup_by_key(|holder| holder.0);
            plan.tasks[number].holders = holders;
        }
    }
}

/// Marks the longest chain that leads to the last end, in which each task holds back the next.
fn mark_critical_path(plan: &mut Plan) {
    let (_, last_end) = plan.span();
    let tasks = &mut plan.tasks;
    let mut order = Vec::from_iter(0..tasks.len());
    order.sort_by(|&a, &b| tasks[a].start.total_cmp(&tasks[b].start));
    // For each task, when the longest chain to it starts, and the task before it there.
    let mut chains = Vec::from_iter(tasks.iter().map(|task| (task.start, None)));
    for &after in &order {
        for &(before, _) in &tasks[after].holders {
            if tasks[before].start < tasks[after].start && chains[before].0 < chains[after].0 {
                chains[after] = (chains[before].0, Some(before));
            }
        }
    }
    let last = order
        .into_iter()
        .filter(|&task| coincide(tasks[task].end, last_end));
    let last = last.min_by(|&a, &b| chains[a].0.total_cmp(&chains[b].0));
    for task in std::iter::successors(last, |&task| chains[task].1) {
        tasks[task].is_critical = true;
    }
}
