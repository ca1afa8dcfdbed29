//! Tabu search on the critical path.
//!
//! Only a move that changes the first or the last operation of a critical block can shorten the
//! path. Each such move is rated from the unchanged paths around it (Balas and Vazacopoulos), and
//! putting two operations back in an order that was just undone is forbidden for a while.

use fastrand::Rng;

use super::schedule::Schedule;
use super::shop::Shop;

/// Moves reach at most this far, so that a step stays cheap on a block of hundreds.
const LONGEST_MOVE: usize = 64;

/// An undone order stays forbidden for at least this many steps, and longer on crowded machines.
const SHORTEST_TENURE: usize = 4;

/// Moves the operation at one place of the critical path past those up to another, in a direction.
#[derive(Clone, Copy)]
struct Move {
    direction: usize,
    from: usize,
    to: usize,
}

/// The memory of a tabu search.
pub struct Tabu {
    /// By ordered pair on a machine, the step until which the first may not be put before the second.
    forbidden: Vec<u32>,
    /// By node, where its row starts.
    rows: Vec<usize>,
    steps: u32,
    tenure: u32,
    /// The critical path in each direction of time.
    paths: [Vec<u32>; 2],
    moves: Vec<Move>,
    pub ticks: u64,
}

impl Tabu {
    pub fn new(shop: &Shop) -> Self {
        let mut firsts = vec![0];
        shop.machine_sizes
            .iter()
            .for_each(|size| firsts.push(firsts[firsts.len() - 1] + size * size));
        let row = |(&machine, &slot): (&u32, &u32)| {
            shop.machine_sizes
                .get(machine as usize)
                .map_or(0, |size| firsts[machine as usize] + slot as usize * size)
        };
        let operations: usize = shop.machine_sizes.iter().sum();
        let machines = shop.machine_sizes.len();
        Self {
            forbidden: vec![0; firsts[machines]],
            rows: shop.machine.iter().zip(&shop.slot).map(row).collect(),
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
    fn pair(&self, shop: &Shop, direction: usize, first: u32, second: u32) -> usize {
        let (first, second) = if direction == 0 {
            (first, second)
        } else {
            (second, first)
        };
        self.rows[first as usize] + shop.slot[second as usize] as usize
    }

    /// Makes the best allowed move, or any that beats `record`. Returns false if there is none.
    pub fn step(&mut self, schedule: &mut Schedule, record: i64, rng: &mut Rng) -> bool {
        self.steps += 1;
        self.list_moves(schedule, rng);
        while !self.moves.is_empty() {
            let (mut best, mut ties) = ((i64::MAX, rng.usize(..self.moves.len())), 0);
            for index in 0..self.moves.len() {
                let rating = self.rate(schedule, self.moves[index]);
                if rating > best.0
                    || (rating >= record && self.is_forbidden(schedule.shop, self.moves[index]))
                {
                    continue;
                }
                ties = if rating < best.0 { 1 } else { ties + 1 };
                if ties == 1 || rng.u32(..ties) == 0 {
                    best = (rating, index);
                }
            }
            let Move {
                direction,
                from,
                to,
            } = self.moves.swap_remove(best.1);
            let node = self.paths[direction][from];
            if let Some(work) = schedule.shift(direction, node, self.paths[direction][to]) {
                let until = self.steps + self.tenure + rng.u32(..=self.tenure);
                for place in from + 1..=to {
                    let pair =
                        self.pair(schedule.shop, direction, node, self.paths[direction][place]);
                    self.forbidden[pair] = until;
                }
                self.ticks += work as u64;
                return true;
            }
        }
        false
    }

    fn list_moves(&mut self, schedule: &Schedule, rng: &mut Rng) {
        let [forward, backward] = &mut self.paths;
        schedule.critical_path(backward, rng);
        forward.clear();
        forward.extend(backward.iter().rev());
        self.ticks += 8 * forward.len() as u64;
        self.moves.clear();
        for (direction, path) in self.paths.iter().enumerate() {
            let (sides, reverse) = (&schedule.sides[direction], &schedule.sides[1 - direction]);
            let mut first = 0;
            for block in path.chunk_by(|&a, &b| sides[b as usize].neighbour == a) {
                let last = first + block.len() - 1;
                let to_end =
                    (first.max(last.saturating_sub(LONGEST_MOVE))..last).map(|from| (from, last));
                let inward = (first + 1..last.min(first + LONGEST_MOVE)).map(|to| (first, to));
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
                        self.moves.push(Move {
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
        shop: &Shop,
        Move {
            direction,
            from,
            to,
        }: Move,
    ) -> bool {
        let path = &self.paths[direction];
        path[from + 1..=to].iter().any(|&other| {
            self.forbidden[self.pair(shop, direction, other, path[from])] > self.steps
        })
    }

    /// The longest path through the moved operations, if all other paths stayed as they are.
    fn rate(
        &mut self,
        schedule: &Schedule,
        Move {
            direction,
            from,
            to,
        }: Move,
    ) -> i64 {
        let (sides, reverse) = (&schedule.sides[direction], &schedule.sides[1 - direction]);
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
