//! Path lengths between all pairs of time points.
//!
//! Under a loose horizon bounds exclude nothing. Here an edge is switched off as soon as the active
//! edges hold a path that it would close into a negative cycle.

use rustc_hash::FxHashMap;

use crate::model::SignedVar;
use crate::search::core::{Cost, Domains, Lit, Outcome, Past, Propagator, Subscriptions, Word};
use crate::search::encode::Encoding;
use crate::search::grouped::Grouped;

/// The matrix grows with the square of this.
const MOST_POINTS: usize = 1024;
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
    segments: Vec<(u32, u32)>,
}

impl<W: Word> Distances<W> {
    /// Longer than any path, even when two of it and a weight are added.
    fn unreachable() -> W {
        W::narrow(3 * W::LIMIT)
    }

    /// The matrix for a small network without resources, whose choices are mostly edges.
    pub fn new(encoding: &Encoding) -> Option<Self> {
        let plain = encoding
            .edges
            .iter()
            .filter(|edge| !edge.target.is_negated());
        let mut points: FxHashMap<SignedVar, u32> = FxHashMap::default();
        let mut links = Vec::new();
        for edge in plain {
            let [from, to] = [edge.source, edge.target].map(|var| {
                let next = points.len() as u32;
                *points.entry(var).or_insert(next)
            });
            if points.len() > MOST_POINTS || edge.weight.abs() * MOST_POINTS as i128 > W::LIMIT {
                return None;
            }
            links.push(Link {
                condition: edge.condition.wide().into(),
                from,
                to,
                weight: W::narrow(edge.weight),
            });
        }
        let choices = links
            .iter()
            .filter(|link| link.condition != Lit::TRUE)
            .count();
        if crate::search::knob(5) == 0
            && (!encoding.posts.is_empty()
                || choices == 0
                || 4 * choices < encoding.clauses().count())
        {
            return None;
        }
        let points = points.len();
        let against = |link: &Link<W>| link.to as usize * points + link.from as usize;
        let mut lengths = vec![Self::unreachable(); points * points];
        lengths
            .iter_mut()
            .step_by(points + 1)
            .for_each(|length| *length = W::ZERO);
        let mut alarms = vec![W::min_value(); points * points];
        links
            .iter()
            .for_each(|link| alarms[against(link)] = alarms[against(link)].max(-link.weight));
        Some(Self {
            points,
            lengths,
            last_change: vec![NO_CHANGE; points * points],
            opposed: Grouped::new(points * points, links.iter().map(against).zip(0..)),
            alarms,
            changes: Vec::new(),
            level_starts: Vec::new(),
            pending: (0..links.len() as u32).collect(),
            targets: Vec::new(),
            segments: Vec::new(),
            links,
        })
    }

    fn add(&mut self, index: u32, domains: &mut Domains<W>) -> Outcome {
        let (link, points) = (self.links[index as usize], self.points);
        let (from, to) = (link.from as usize, link.to as usize);
        if self.lengths[from * points + to] <= link.weight {
            return Ok(());
        }
        let exists = |length: W| length < Self::unreachable();
        self.targets.clear();
        let rows = self.lengths[to * points..][..points]
            .iter()
            .zip(&self.lengths[from * points..][..points]);
        for (target, (&onward, &direct)) in rows.enumerate() {
            if exists(onward) & (link.weight + onward < direct) {
                self.targets.push((target as u32, link.weight + onward));
            }
        }
        domains.ticks += 2 * points as u64;
        let first_change = self.changes.len();
        for row in (0..points).map(|source| source * points) {
            let approach = self.lengths[row + from];
            if !(exists(approach) & (approach + link.weight < self.lengths[row + to])) {
                continue;
            }
            domains.ticks += self.targets.len() as u64;
            for &(target, onward) in &self.targets {
                let cell = row + target as usize;
                let old = self.lengths[cell];
                if approach + onward < old {
                    self.lengths[cell] = approach + onward;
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
        for slot in 0..self.pending.len() {
            let index = self.pending[slot];
            if domains.is_true(self.links[index as usize].condition) {
                self.add(index, domains)?;
            }
        }
        self.pending.clear();
        Ok(())
    }

    /// The path of a change is its link between two paths as they were before it.
    fn explain(&mut self, tag: u32, _lit: Lit<W>, _past: Past<W>, causes: &mut Vec<Lit<W>>) {
        let points = self.points as u32;
        self.segments
            .push((self.changes[tag as usize].cell, tag + 1));
        while let Some((cell, horizon)) = self.segments.pop() {
            let mut number = self.last_change[cell as usize];
            while number >= horizon {
                number = self.changes[number as usize].previous;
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
