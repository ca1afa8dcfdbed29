//! Moves of a critical operation to another of its machines (Mastrolilli and Gambardella).

use fastrand::Rng;

use super::paths::LongestPaths;
use super::shop::Shop;
use crate::tuning::SHORTEST_ABSENCE;

#[derive(Clone, Copy)]
pub struct Transfer {
    /// The longest path through the operation afterwards, if all other paths stayed as they are.
    pub rating: i64,
    node: u32,
    mode: u32,
    neighbours: [u32; 2],
}

pub struct Transfers {
    /// By mode, the step until which its operation may not return to it.
    forbidden: Vec<u64>,
    steps: u64,
    /// By machine, its operations in order, between two sentinels.
    sequences: Vec<Vec<u32>>,
}

impl Transfers {
    pub fn new(shop: &Shop) -> Self {
        Self {
            forbidden: vec![0; shop.modes.items.len()],
            steps: 0,
            sequences: vec![Vec::new(); shop.machines],
        }
    }

    /// The best transfer that is allowed.
    pub fn best(
        &mut self,
        paths: &LongestPaths,
        critical: &[u32],
        ticks: &mut u64,
        rng: &mut Rng,
    ) -> Option<Transfer> {
        let (shop, [forward, backward]) = (paths.shop, &paths.sides);
        let sentinel = shop.nodes() as u32;
        self.steps += 1;
        for sequence in &mut self.sequences {
            sequence.clear();
            sequence.push(sentinel);
        }
        for &node in &paths.order {
            if let Some(sequence) = self.sequences.get_mut(paths.mode(node).machine as usize) {
                sequence.push(node);
            }
        }
        self.sequences
            .iter_mut()
            .for_each(|sequence| sequence.push(sentinel));
        *ticks += paths.order.len() as u64;
        let (mut best, mut ties): (Option<Transfer>, u32) = (None, 0);
        for &node in critical {
            let (head, tail) = (
                forward[node as usize].lag_path,
                backward[node as usize].lag_path,
            );
            let own = paths.mode(node);
            for mode in shop
                .modes_of(node as usize)
                .filter(|&mode| self.forbidden[mode as usize] <= self.steps)
            {
                let Some(sequence) = self
                    .sequences
                    .get(shop.mode(mode).machine as usize)
                    .filter(|_| shop.mode(mode).machine != own.machine)
                else {
                    continue;
                };
                // What ends by the head may be an ancestor, and what the tail covers a descendant.
                let inner = &sequence[1..sequence.len() - 1];
                let first = inner.partition_point(|&other| forward[other as usize].end() <= head);
                let last = inner.partition_point(|&other| backward[other as usize].end() > tail);
                for place in first.min(last)..=first.max(last) {
                    let neighbours = [sequence[place], sequence[place + 1]];
                    let rating = head.max(forward[neighbours[0] as usize].end())
                        + shop.mode(mode).duration
                        + tail.max(backward[neighbours[1] as usize].end());
                    *ticks += 4;
                    if best.is_none_or(|best| rating <= best.rating) {
                        ties = if best.is_some_and(|best| rating == best.rating) {
                            ties + 1
                        } else {
                            1
                        };
                        if rng.u32(..ties) == 0 {
                            best = Some(Transfer {
                                rating,
                                node,
                                mode,
                                neighbours,
                            });
                        }
                    }
                }
                *ticks += 10;
            }
        }
        best
    }

    /// Returns the work done, unless the transfer has closed a cycle.
    pub fn make(
        &mut self,
        transfer: Transfer,
        paths: &mut LongestPaths,
        critical: usize,
        rng: &mut Rng,
    ) -> Option<usize> {
        let absence = SHORTEST_ABSENCE + rng.u64(..=critical as u64);
        self.forbidden[paths.modes[transfer.node as usize] as usize] = self.steps + absence;
        paths.reassign(transfer.node, transfer.mode, transfer.neighbours)
    }
}
