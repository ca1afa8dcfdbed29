//! Tabu search on the critical path.
//!
//! Only a move that changes the first or the last operation of a critical block can shorten the
//! path. Each such move is rated from the unchanged paths around it (Balas and Vazacopoulos), and
//! putting two operations back in an order that was just undone is forbidden for a while.

use fastrand::Rng;

use super::paths::LongestPaths;
use super::shop::{Mode, Shop};
use super::transfers::Transfers;
use crate::tuning::{LONGEST_TABU_MOVE, SHORTEST_TENURE};

/// Beyond this many pairs, they share their places in the memory.
const MOST_PAIRS: usize = 1 << 22;

/// Moves the operation at one place of the critical path past those up to another, in a direction.
#[derive(Clone, Copy)]
struct BlockMove {
    direction: usize,
    from: usize,
    to: usize,
}

/// The memory of a tabu search.
pub struct Tabu {
    /// By ordered pair on a machine, the step until which the first may not be put before the second.
    forbidden: Vec<u32>,
    /// By mode, where its row starts, and its place in the rows of its machine.
    rows: Vec<usize>,
    slots: Vec<usize>,
    transfers: Option<Transfers>,
    steps: u32,
    tenure: u32,
    /// The critical path in each direction of time.
    paths: [Vec<u32>; 2],
    moves: Vec<BlockMove>,
    pub ticks: u64,
}

impl Tabu {
    pub fn new(shop: &Shop) -> Self {
        let mut sizes = vec![0; shop.machines];
        let next_slot = |mode: &Mode| {
            sizes
                .get_mut(mode.machine as usize)
                .map_or(0, |size| std::mem::replace(size, *size + 1))
        };
        let slots: Vec<usize> = shop.modes.items.iter().map(next_slot).collect();
        let mut firsts = vec![0];
        sizes
            .iter()
            .for_each(|size| firsts.push(firsts[firsts.len() - 1] + size * size));
        let row = |(mode, &slot): (&Mode, &usize)| {
            let machine = mode.machine as usize;
            sizes
                .get(machine)
                .map_or(0, |size| firsts[machine] + slot * size)
        };
        let machines = sizes.iter().filter(|&&size| size > 2).count().max(1);
        let operations = shop.nodes();
        Self {
            forbidden: vec![0; firsts[shop.machines].min(MOST_PAIRS)],
            rows: shop.modes.items.iter().zip(&slots).map(row).collect(),
            transfers: shop.is_flexible().then(|| Transfers::new(shop)),
            slots,
            steps: 0,
            tenure: (SHORTEST_TENURE + (operations / machines / machines).min(8)) as u32,
            paths: Default::default(),
            moves: Vec::new(),
            ticks: 0,
        }
    }

    /// Lets all prohibitions lapse.
    pub fn forget(&mut self) {
        self.steps += 4 * self.tenure;
        if self.steps > u32::MAX / 2 {
            self.forbidden.fill(0);
            self.steps = 0;
        }
    }

    /// The pair that says `first` precedes `second` in a direction.
    fn pair(&self, paths: &LongestPaths, direction: usize, first: u32, second: u32) -> usize {
        let (first, second) = if direction == 0 {
            (first, second)
        } else {
            (second, first)
        };
        let [first, second] = [first, second].map(|node| paths.modes[node as usize] as usize);
        (self.rows[first] + self.slots[second]) % MOST_PAIRS
    }

    /// Makes the best allowed move, or any that beats `record`. Returns false if there is none.
    pub fn step(&mut self, paths: &mut LongestPaths, record: i64, rng: &mut Rng) -> bool {
        self.steps += 1;
        self.list_moves(paths, rng);
        let transfer = (self.transfers.as_mut())
            .and_then(|transfers| transfers.best(paths, &self.paths[0], &mut self.ticks, rng));
        while !self.moves.is_empty() || transfer.is_some() {
            let (mut best, mut ties) = ((i64::MAX, rng.usize(..self.moves.len().max(1))), 0);
            for index in 0..self.moves.len() {
                let rating = self.rate(paths, self.moves[index]);
                if rating > best.0
                    || (rating >= record && self.is_forbidden(paths, self.moves[index]))
                {
                    continue;
                }
                ties = if rating < best.0 { 1 } else { ties + 1 };
                if ties == 1 || rng.u32(..ties) == 0 {
                    best = (rating, index);
                }
            }
            if let Some((transfers, transfer)) = self.transfers.as_mut().zip(transfer)
                && (transfer.rating < best.0 || transfer.rating == best.0 && rng.bool())
            {
                let work = transfers.make(transfer, paths, self.paths[0].len(), rng);
                self.ticks += work.unwrap_or(0) as u64;
                return work.is_some();
            }
            let BlockMove {
                direction,
                from,
                to,
            } = self.moves.swap_remove(best.1);
            let node = self.paths[direction][from];
            if let Some(work) = paths.shift(direction, node, self.paths[direction][to]) {
                let until = self.steps + self.tenure + rng.u32(..=self.tenure);
                for place in from + 1..=to {
                    let pair = self.pair(paths, direction, node, self.paths[direction][place]);
                    self.forbidden[pair] = until;
                }
                self.ticks += work as u64;
                return true;
            }
        }
        false
    }

    fn list_moves(&mut self, paths: &LongestPaths, rng: &mut Rng) {
        let [forward, backward] = &mut self.paths;
        paths.critical_path(backward, rng);
        forward.clear();
        forward.extend(backward.iter().rev());
        self.ticks += 8 * forward.len() as u64;
        self.moves.clear();
        for (direction, path) in self.paths.iter().enumerate() {
            let (sides, reverse) = (&paths.sides[direction], &paths.sides[1 - direction]);
            let mut first = 0;
            for block in path.chunk_by(|&a, &b| sides[b as usize].neighbour == a) {
                let last = first + block.len() - 1;
                let to_end = (first.max(last.saturating_sub(LONGEST_TABU_MOVE))..last)
                    .map(|from| (from, last));
                let inward = (first + 1..last.min(first + LONGEST_TABU_MOVE)).map(|to| (first, to));
                for (from, to) in to_end.chain(inward) {
                    let (node, target) =
                        (&reverse[path[from] as usize], &reverse[path[to] as usize]);
                    // A swap is the same move in both directions. A longer move is safe unless a
                    // successor of the node may lead to the target.
                    if if to == from + 1 {
                        direction == 0
                    } else {
                        node.lag_path <= target.path + target.duration
                    } {
                        self.moves.push(BlockMove {
                            direction,
                            from,
                            to,
                        });
                    }
                }
                first = last + 1;
            }
        }
    }

    fn is_forbidden(
        &self,
        paths: &LongestPaths,
        BlockMove {
            direction,
            from,
            to,
        }: BlockMove,
    ) -> bool {
        let path = &self.paths[direction];
        path[from + 1..=to].iter().any(|&other| {
            self.forbidden[self.pair(paths, direction, other, path[from])] > self.steps
        })
    }

    /// The longest path through the moved operations, if all other paths stayed as they are.
    fn rate(
        &mut self,
        paths: &LongestPaths,
        BlockMove {
            direction,
            from,
            to,
        }: BlockMove,
    ) -> i64 {
        let (sides, reverse) = (&paths.sides[direction], &paths.sides[1 - direction]);
        let path = &self.paths[direction];
        let (node, passed) = (path[from] as usize, &path[from + 1..=to]);
        self.ticks += 4 + 2 * passed.len() as u64;
        let before = &sides[sides[node].neighbour as usize];
        let mut end = before.path + before.duration;
        let mut longest = i64::MIN;
        for other in passed.iter().map(|&other| other as usize).chain([node]) {
            end = end.max(sides[other].lag_path) + sides[other].duration;
            longest = longest.max(end + reverse[other].lag_path);
        }
        let after = &reverse[reverse[path[to] as usize].neighbour as usize];
        longest.max(end + after.path + after.duration)
    }
}
