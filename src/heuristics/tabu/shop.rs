//! The job shop within a schedule: an acyclic network of fixed lags, each operation on one of a few
//! machines, and a makespan. What else the model says is left out here, and mended afterwards.

use std::ops::Range;

use crate::heuristics::anneal::Draft;
pub use crate::heuristics::frame::NONE;
use crate::heuristics::invariants::{LONGEST, narrow};
use crate::model::{Grouped, Literal, View};

/// The other end of a lag, and the gap from the end of the earlier node to the start of the later.
#[derive(Clone, Copy)]
pub struct Wait {
    pub node: u32,
    pub gap: i64,
}

/// One way to do an operation.
#[derive(Clone, Copy)]
pub struct Mode {
    /// [`NONE`] for a mere point in time.
    pub machine: u32,
    pub duration: i64,
}

/// An option of a choice, and the literals that hold under it.
pub type Pick = (usize, Vec<Literal>);

/// What a node stands for in the model.
pub struct Meaning {
    /// Its time, and how long after that its operation starts.
    pub view: View,
    pub lead: i64,
    /// If it has several modes: the input that chooses, and its pick for each mode.
    pub choice: Option<(u32, Vec<Pick>)>,
}

/// A node for each operation, at its start, and a last one for the makespan.
pub struct Shop {
    pub predecessors: Grouped<Wait>,
    pub successors: Grouped<Wait>,
    pub release: Vec<i64>,
    /// By node. A mode is known by its place among all.
    pub modes: Grouped<Mode>,
    pub machines: usize,
    pub goal: usize,
    /// By node but the goal; none in a part of a shop.
    pub sources: Vec<Meaning>,
    /// The objective is the first number times the makespan, plus the second.
    pub scale: (i128, i128),
    /// Whether nothing was left out.
    pub is_whole: bool,
}

impl Shop {
    /// Takes each lag as its earlier node, its later one and its gap. The goal comes after the nodes
    /// that have a release date.
    pub fn new(
        mut release: Vec<i64>,
        modes: &[(usize, Mode)],
        lags: &[(usize, usize, i64)],
        machines: usize,
    ) -> Self {
        let (goal, nodes) = (release.len(), release.len() + 1);
        release.push(-LONGEST);
        let lag = |node: usize, gap| Wait {
            node: node as u32,
            gap,
        };
        let instant = Mode {
            machine: NONE,
            duration: 0,
        };
        Self {
            predecessors: Grouped::new(
                nodes,
                lags.iter().map(|&(from, to, gap)| (to, lag(from, gap))),
            ),
            successors: Grouped::new(
                nodes,
                lags.iter().map(|&(from, to, gap)| (from, lag(to, gap))),
            ),
            modes: Grouped::new(nodes, modes.iter().copied().chain([(goal, instant)])),
            sources: Vec::new(),
            scale: (1, 0),
            is_whole: true,
            release,
            machines,
            goal,
        }
    }

    pub fn nodes(&self) -> usize {
        self.release.len()
    }

    pub fn is_flexible(&self) -> bool {
        self.modes.items.len() > self.nodes()
    }

    pub fn modes_of(&self, node: usize) -> Range<u32> {
        let modes = self.modes.range(node);
        modes.start as u32..modes.end as u32
    }

    #[inline]
    pub fn mode(&self, mode: u32) -> Mode {
        self.modes.items[mode as usize]
    }

    pub fn is_acyclic(&self) -> bool {
        let mut waiting: Vec<usize> = (0..self.nodes())
            .map(|node| self.predecessors[node].len())
            .collect();
        let mut ready: Vec<usize> = (0..self.nodes())
            .filter(|&node| waiting[node] == 0)
            .collect();
        while let Some(node) = ready.pop() {
            for next in self.successors[node].iter().map(|lag| lag.node as usize) {
                waiting[next] -= 1;
                ready.extend((waiting[next] == 0).then_some(next));
            }
        }
        waiting.iter().all(|&count| count == 0)
    }

    pub fn objective(&self, makespan: i64) -> i128 {
        self.scale
            .0
            .saturating_mul(makespan.into())
            .saturating_add(self.scale.1)
    }

    /// The nodes' values and modes in a solution of the model.
    pub fn read(&self, values: &[i128]) -> (Vec<i64>, Vec<u32>) {
        let times: Vec<i64> = self
            .sources
            .iter()
            .map(|source| narrow(source.view.value(values)))
            .collect();
        let mode = |node: usize| {
            let mut options = self.sources.get(node)?.choice.as_ref()?.1.iter();
            options.position(|option| option.1.iter().all(|literal| literal.holds(values)))
        };
        let modes = (0..self.nodes())
            .map(|node| self.modes_of(node).start + mode(node).unwrap_or(0) as u32);
        (self.nodes_at(&times), modes.collect())
    }

    /// The nodes' values, given those of the schedule's times. The makespan comes last of all.
    pub fn nodes_at(&self, times: &[i64]) -> Vec<i64> {
        let nodes = times
            .iter()
            .zip(&self.sources)
            .map(|(time, source)| time + source.lead);
        nodes.chain([i64::MAX]).collect()
    }

    /// The schedule's times and choices for the nodes' values and modes.
    pub fn write(&self, nodes: &[i64], modes: &[u32]) -> Draft {
        let option = |(node, source): (usize, &Meaning)| {
            let (input, options) = source.choice.as_ref()?;
            Some((
                *input,
                options[(modes[node] - self.modes_of(node).start) as usize].0,
            ))
        };
        Draft {
            times: nodes
                .iter()
                .zip(&self.sources)
                .map(|(node, source)| node - source.lead)
                .collect(),
            options: self.sources.iter().enumerate().filter_map(option).collect(),
        }
    }
}
