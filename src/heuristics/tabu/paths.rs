//! An order of operations on each machine, with the longest paths to and from each node.
//!
//! A topological order is repaired after each move, so that the paths are recomputed in one sweep,
//! and only from where the move was.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::shop::{Mode, Shop, Wait};

/// The length of a path that does not exist.
const NO_PATH: i64 = i64::MIN / 4;

/// A node, as one direction of time sees it.
#[derive(Clone, Copy)]
pub struct Side {
    /// The longest path up to the node; backward, from the node's end to the goal.
    pub path: i64,
    /// The same, over its lags alone.
    pub lag_path: i64,
    /// What the path is at least: the release date, or for the goal, nothing.
    floor: i64,
    /// Its first lag, inline since most nodes have one.
    lag: Wait,
    pub duration: i64,
    /// The previous operation on its machine, or the sentinel.
    pub neighbour: u32,
    has_more_lags: bool,
}

impl Side {
    #[inline(always)]
    pub fn end(&self) -> i64 {
        self.path + self.duration
    }
}

/// A feasible sequence for every machine.
#[derive(Clone)]
pub struct LongestPaths<'a> {
    pub shop: &'a Shop,
    /// Forward and backward in time. Each ends in a sentinel that no path reaches.
    pub sides: [Vec<Side>; 2],
    /// By node.
    pub modes: Vec<u32>,
    pub order: Vec<u32>,
    rank: Vec<u32>,
    marked: Vec<bool>,
    displaced: Vec<u32>,
}

impl<'a> LongestPaths<'a> {
    /// Sequences the operations by rising priority, as far as the lags allow.
    pub fn by_priority(shop: &'a Shop, priority: &[i64], modes: Vec<u32>) -> Self {
        let nodes = shop.nodes();
        let sentinel = nodes as u32;
        let blank = Side {
            path: NO_PATH,
            lag_path: NO_PATH,
            floor: NO_PATH,
            lag: Wait {
                node: sentinel,
                gap: 0,
            },
            duration: 0,
            neighbour: sentinel,
            has_more_lags: false,
        };
        let mut paths = Self {
            shop,
            modes,
            sides: [vec![blank; nodes + 1], vec![blank; nodes + 1]],
            order: Vec::with_capacity(nodes),
            rank: vec![0; nodes + 1],
            marked: vec![false; nodes + 1],
            displaced: Vec::new(),
        };
        for direction in 0..2 {
            for node in 0..nodes {
                let first = paths.lags(direction, node).next();
                let has_more_lags = paths.lags(direction, node).nth(1).is_some();
                let goal_floor = if node == shop.goal { 0 } else { NO_PATH };
                let floor = if direction == 0 {
                    shop.release[node]
                } else {
                    goal_floor
                };
                let (lag, duration) =
                    (first.unwrap_or(blank.lag), paths.mode(node as u32).duration);
                paths.sides[direction][node] = Side {
                    floor,
                    lag,
                    duration,
                    has_more_lags,
                    ..blank
                };
            }
        }
        let mut waiting: Vec<usize> = (0..nodes)
            .map(|node| shop.predecessors[node].len())
            .collect();
        let durations: Vec<i64> = paths.sides[0].iter().map(|side| side.duration).collect();
        let entry = |node: usize| Reverse((priority[node], durations[node], node as u32));
        let mut ready: BinaryHeap<_> = (0..nodes)
            .filter(|&node| waiting[node] == 0)
            .map(entry)
            .collect();
        let mut last = vec![sentinel; shop.machines];
        while let Some(Reverse((_, _, node))) = ready.pop() {
            paths.rank[node as usize] = paths.order.len() as u32;
            paths.order.push(node);
            if let Some(last) = last.get_mut(paths.mode(node).machine as usize) {
                paths.lag(0, std::mem::replace(last, node), node);
            }
            for lag in &shop.successors[node as usize] {
                waiting[lag.node as usize] -= 1;
                if waiting[lag.node as usize] == 0 {
                    ready.push(entry(lag.node as usize));
                }
            }
        }
        paths.update_paths(0, nodes - 1);
        paths
    }

    /// The lags into a node in a direction.
    pub fn lags(&self, direction: usize, node: usize) -> impl Iterator<Item = Wait> + use<'a> {
        let lags = [&self.shop.predecessors, &self.shop.successors][direction];
        lags[node].iter().copied()
    }

    #[inline]
    pub fn mode(&self, node: u32) -> Mode {
        self.shop.mode(self.modes[node as usize])
    }

    pub fn makespan(&self) -> i64 {
        self.sides[0][self.shop.goal].path
    }

    /// The earliest time of each node.
    pub fn times(&self) -> Vec<i64> {
        self.sides[0][..self.shop.nodes()]
            .iter()
            .map(|side| side.path)
            .collect()
    }

    fn lag(&mut self, direction: usize, first: u32, second: u32) {
        self.sides[direction][second as usize].neighbour = first;
        self.sides[1 - direction][first as usize].neighbour = second;
    }

    /// Recomputes the paths after a change between two ranks. Returns the nodes visited.
    fn update_paths(&mut self, lowest: usize, highest: usize) -> usize {
        for rank in lowest..self.order.len() {
            self.update_path(0, self.order[rank] as usize);
        }
        for rank in (0..=highest).rev() {
            self.update_path(1, self.order[rank] as usize);
        }
        self.order.len() - lowest + highest
    }

    #[inline(always)]
    fn update_path(&mut self, direction: usize, node: usize) {
        let sides = &self.sides[direction];
        let side = &sides[node];
        let reach = |lag: Wait| sides[lag.node as usize].end() + lag.gap;
        let mut lag_path = side.floor.max(reach(side.lag));
        if side.has_more_lags {
            lag_path = self
                .lags(direction, node)
                .map(reach)
                .fold(lag_path, i64::max);
        }
        let neighbour = &sides[side.neighbour as usize];
        let path = lag_path.max(neighbour.path + neighbour.duration);
        let side = &mut self.sides[direction][node];
        (side.lag_path, side.path) = (lag_path, path);
    }

    /// Moves `node` past `target`, later in the given direction of time, unless that closes a cycle.
    /// Returns the work done.
    pub fn shift(&mut self, direction: usize, node: u32, target: u32) -> Option<usize> {
        let (from, to) = (
            self.rank[node as usize] as usize,
            self.rank[target as usize] as usize,
        );
        let [before, after] =
            [direction, 1 - direction].map(|side| self.sides[side][node as usize].neighbour);
        self.lag(direction, before, after);
        let is_acyclic = self.reorder(direction, node, target);
        let (before, after) = match is_acyclic {
            true => (target, self.sides[1 - direction][target as usize].neighbour),
            false => (before, after),
        };
        self.lag(direction, before, node);
        self.lag(direction, node, after);
        is_acyclic.then(|| self.update_paths(from.min(to), from.max(to)))
    }

    /// Gives a node another mode, between two neighbours on that machine. Returns the work done. If
    /// that closes a cycle, the paths are of no further use.
    pub fn reassign(&mut self, node: u32, mode: u32, neighbours: [u32; 2]) -> Option<usize> {
        let [before, after] = [0, 1].map(|side| self.sides[side][node as usize].neighbour);
        self.lag(0, before, after);
        self.modes[node as usize] = mode;
        let sentinel = self.shop.nodes() as u32;
        for side in &mut self.sides {
            (side[node as usize].neighbour, side[node as usize].duration) =
                (sentinel, self.shop.mode(mode).duration);
        }
        for (direction, neighbour) in neighbours.into_iter().enumerate() {
            let is_ahead =
                (self.rank[neighbour as usize] > self.rank[node as usize]) == (direction == 0);
            if neighbour != sentinel && is_ahead && !self.reorder(direction, node, neighbour) {
                return None;
            }
            self.lag(direction, neighbour, node);
        }
        Some(self.update_paths(0, self.order.len() - 1))
    }

    /// Puts `node` past `target` in the topological order, unless the target depends on it.
    fn reorder(&mut self, direction: usize, node: u32, target: u32) -> bool {
        let (from, to) = (
            self.rank[node as usize] as usize,
            self.rank[target as usize] as usize,
        );
        let rank_at = |step: usize| {
            if direction == 0 {
                from + step
            } else {
                from - step
            }
        };
        // What depends on the node between the two must move along with it.
        self.marked[node as usize] = true;
        self.displaced.clear();
        self.displaced.push(node);
        for other in (1..=from.abs_diff(to)).map(|step| self.order[rank_at(step)]) {
            let side = &self.sides[direction][other as usize];
            if self.marked[side.neighbour as usize] | self.marked[side.lag.node as usize]
                || side.has_more_lags
                    && self
                        .lags(direction, other as usize)
                        .any(|lag| self.marked[lag.node as usize])
            {
                self.marked[other as usize] = true;
                self.displaced.push(other);
            }
        }
        let is_cyclic = self.marked[target as usize];
        if !is_cyclic {
            let mut filled = 0;
            for step in 0..=from.abs_diff(to) {
                let other = self.order[rank_at(step)];
                self.order[rank_at(filled)] = other;
                filled += usize::from(!self.marked[other as usize]);
            }
            for (step, &other) in (filled..).zip(&self.displaced) {
                self.order[rank_at(step)] = other;
            }
            (from.min(to)..=from.max(to))
                .for_each(|rank| self.rank[self.order[rank] as usize] = rank as u32);
        }
        self.displaced
            .iter()
            .for_each(|&other| self.marked[other as usize] = false);
        !is_cyclic
    }

    /// Fills `path` with a random longest path, from the goal back.
    pub fn critical_path(&self, path: &mut Vec<u32>, rng: &mut fastrand::Rng) {
        path.clear();
        let sides = &self.sides[0];
        let mut node = self.shop.goal as u32;
        loop {
            path.push(node);
            let side = &sides[node as usize];
            let neighbour = &sides[side.neighbour as usize];
            let mut ties = u32::from(neighbour.path + neighbour.duration == side.path);
            let mut chosen = side.neighbour;
            if side.lag_path == side.path {
                for lag in self.shop.predecessors[node as usize]
                    .iter()
                    .filter(|lag| sides[lag.node as usize].end() + lag.gap == side.path)
                {
                    ties += 1;
                    if ties == 1 || rng.u32(..ties) == 0 {
                        chosen = lag.node;
                    }
                }
            }
            if ties == 0 {
                return;
            }
            node = chosen;
        }
    }
}
