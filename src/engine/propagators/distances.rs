//! Path lengths between all pairs of time points.
//!
//! Under a loose horizon bounds exclude nothing. Here an edge is switched off as soon as the active
//! edges hold a path that it would close into a negative cycle.

use crate::engine::core::{
    Cost, Domains, Edge, Lit, Outcome, Past, Propagator, Subscriptions, Word,
};
use crate::engine::encode::Network;
use crate::model::{Grouped, SignedVar};

const NO_CHANGE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link<W> {
    condition: Lit<W>,
    from: u32,
    to: u32,
    weight: W,
}

/// Adding `link` shortened the path of `cell`.
#[derive(Clone, Copy)]
struct Change<W> {
    cell: u32,
    link: u32,
    old: W,
    previous: u32,
}

/// A dense matrix of shortest paths over the active edges.
pub struct Distances<W> {
    points: usize,
    variables: Vec<SignedVar>,
    links: Vec<Link<W>>,
    lengths: Vec<W>,
    last_change: Vec<u32>,
    /// By cell, the links that run against it, and the length below which one is excluded.
    opposed: Grouped<u32>,
    alarms: Vec<W>,
    changes: Vec<Change<W>>,
    /// By level, the number of changes made below it.
    level_starts: Vec<usize>,
    pending: Vec<u32>,
    targets: Vec<(u32, W)>,
    improved: Vec<(u32, W)>,
    segments: Vec<(u32, u32)>,
}

/// Longer than any path, with room to add a weight.
fn no_path<W: Word>() -> W {
    W::narrow(3 * W::LIMIT)
}

/// Whether a path exists and, extended by `weight`, is shorter than `direct`.
#[inline]
fn is_shortcut<W: Word>(path: W, weight: W, direct: W) -> bool {
    (path < no_path()) & (path + weight < direct)
}

impl<W: Word> Distances<W> {
    pub fn new(network: &Network, edges: &[Edge<i128>]) -> Self {
        let place = |point| {
            network
                .points
                .get_index_of(&point)
                .expect("the network has all ends") as u32
        };
        let link = |edge: &Edge<i128>| Link {
            condition: edge.condition.wide().into(),
            from: place(edge.source),
            to: place(edge.target),
            weight: W::narrow(edge.weight),
        };
        let links: Vec<Link<W>> = edges
            .iter()
            .filter(|edge| edge.is_plain())
            .map(link)
            .collect();
        let points = network.points.len();
        let against = |link: &Link<W>| link.to as usize * points + link.from as usize;
        let mut lengths = vec![no_path(); points * points];
        lengths
            .iter_mut()
            .step_by(points + 1)
            .for_each(|length| *length = W::ZERO);
        let mut alarms = vec![W::min_value(); points * points];
        links
            .iter()
            .for_each(|link| alarms[against(link)] = alarms[against(link)].max(-link.weight));
        Self {
            points,
            variables: network.points.iter().copied().collect(),
            lengths,
            last_change: vec![NO_CHANGE; points * points],
            opposed: Grouped::new(points * points, links.iter().map(against).zip(0..)),
            alarms,
            changes: Vec::new(),
            level_starts: Vec::new(),
            pending: (0..links.len() as u32).collect(),
            targets: vec![(0, W::ZERO); points],
            improved: vec![(0, W::ZERO); points],
            segments: Vec::new(),
            links,
        }
    }

    /// The last change of a cell among the first so many, and the length that it left.
    fn change_before(&self, cell: u32, horizon: u32) -> (u32, W) {
        let (mut number, mut length) =
            (self.last_change[cell as usize], self.lengths[cell as usize]);
        while number >= horizon {
            let change = self.changes[number as usize];
            (number, length) = (change.previous, change.old);
        }
        (number, length)
    }

    fn add(&mut self, index: u32, domains: &mut Domains<W>) -> Outcome {
        let (link, points) = (self.links[index as usize], self.points);
        let (from, to) = (link.from as usize, link.to as usize);
        if self.lengths[from * points + to] <= link.weight {
            return Ok(());
        }
        let onward = &self.lengths[to * points..][..points];
        let mut targets = 0;
        for (target, (&onward, &direct)) in onward
            .iter()
            .zip(&self.lengths[from * points..])
            .enumerate()
        {
            self.targets[targets] = (target as u32, link.weight + onward);
            targets += usize::from(is_shortcut(onward, link.weight, direct));
        }
        domains.ticks += points as u64;
        let first_change = self.changes.len();
        for row in (0..points).map(|source| source * points) {
            let approach = self.lengths[row + from];
            if !is_shortcut(approach, link.weight, self.lengths[row + to]) {
                continue;
            }
            domains.ticks += targets as u64;
            // Whether a path improves is unpredictable, so those that do are gathered without a branch.
            let lengths = &mut self.lengths[row..][..points];
            let mut count = 0;
            for &(target, onward) in &self.targets[..targets] {
                self.improved[count] = (target, approach + onward);
                count += usize::from(approach + onward < lengths[target as usize]);
            }
            for &(target, length) in &self.improved[..count] {
                let cell = row + target as usize;
                let old = std::mem::replace(&mut lengths[target as usize], length);
                let previous =
                    std::mem::replace(&mut self.last_change[cell], self.changes.len() as u32);
                self.changes.push(Change {
                    cell: cell as u32,
                    link: index,
                    old,
                    previous,
                });
            }
        }
        for (number, change) in self.changes.iter().enumerate().skip(first_change) {
            let length = self.lengths[change.cell as usize];
            if length < self.alarms[change.cell as usize] {
                for &opposed in &self.opposed[change.cell as usize] {
                    let opposed = self.links[opposed as usize];
                    if length + opposed.weight < W::ZERO {
                        domains.set(!opposed.condition, domains.lazily(number))?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl<W: Word> Propagator<W> for Distances<W> {
    fn cost(&self) -> Cost {
        Cost::Low
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        subscriptions.backtracks();
        for (index, link) in self.links.iter().enumerate() {
            subscriptions.tagged(link.condition.var, index + 1);
        }
    }

    fn notice(&mut self, tag: u32, _domains: &Domains<W>) -> bool {
        self.pending.push(tag - 1);
        true
    }

    /// A link that would close a negative cycle was switched off when its path appeared, so the
    /// active ones never do.
    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        self.level_starts
            .resize(domains.level() as usize, self.changes.len());
        // Once all points are placed, their bounds say everything.
        if self.variables.iter().all(|&point| domains.is_fixed(point)) {
            self.pending.clear();
        }
        for slot in 0..self.pending.len() {
            let index = self.pending[slot];
            if domains.is_true(self.links[index as usize].condition) {
                self.add(index, domains)?;
            }
        }
        self.pending.clear();
        Ok(())
    }

    /// The path of a change is its link between two paths as they were before it. Where the cycle has
    /// slack to spare, an older and longer path stands in, which rests on earlier decisions.
    fn explain(&mut self, tag: u32, lit: Lit<W>, _past: Past<W>, causes: &mut Vec<Lit<W>>) {
        let (points, cell) = (self.points as u32, self.changes[tag as usize].cell);
        let length = self.change_before(cell, tag + 1).1;
        let opposed = self.opposed[cell as usize]
            .iter()
            .map(|&link| self.links[link as usize]);
        let excluded = opposed
            .filter(|link| !link.condition == lit)
            .map(|link| link.weight)
            .min();
        let mut slack =
            excluded.map_or(W::ZERO, |weight| (-(length + weight) - W::ONE).max(W::ZERO));
        self.segments.push((cell, tag + 1));
        while let Some((cell, horizon)) = self.segments.pop() {
            let (mut number, mut length) = self.change_before(cell, horizon);
            while let Change { old, previous, .. } = self.changes[number as usize]
                && old < no_path()
                && old - length <= slack
            {
                (slack, length, number) = (slack - (old - length), old, previous);
            }
            let link = self.links[self.changes[number as usize].link as usize];
            causes.push(link.condition);
            for (from, to) in [(cell / points, link.from), (link.to, cell % points)] {
                if from != to {
                    self.segments.push((from * points + to, number));
                }
            }
        }
    }

    fn backtrack(&mut self, level: u32) {
        self.pending.clear();
        let Some(&start) = self.level_starts.get(level as usize) else {
            return;
        };
        for change in self.changes.drain(start..).rev() {
            self.lengths[change.cell as usize] = change.old;
            self.last_change[change.cell as usize] = change.previous;
        }
        self.level_starts.truncate(level as usize);
    }
}
