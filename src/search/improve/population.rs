//! Steers the tabu search: a small pool of good schedules, and new starts between two of them.
//!
//! Good schedules of a shop lie close together, so a blend of two is a better start than a random
//! one. A pool that has converged is sown again.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::schedule::Schedule;
use super::shop::{NONE, Shop};
use super::tabu::Tabu;

/// A walk ends after this many steps per node without a better schedule.
const PATIENCE_PER_NODE: u64 = 20;
const FIRST_CAPACITY: usize = 6;
/// Two schedules are twins if their times differ by less than this share of a duration, on average.
const TWIN_DISTANCE: f64 = 0.2;

#[derive(Clone)]
struct Member {
    makespan: i64,
    times: Vec<i64>,
}

/// A tabu search that can be run in slices.
pub struct Population<'a> {
    shop: &'a Shop,
    tabu: Tabu,
    current: Schedule<'a>,
    /// The best schedule of the current walk, and the steps since it was found.
    walk_best: Member,
    stalled: u64,
    patience: u64,
    pool: Vec<Member>,
    capacity: usize,
    /// The walks since the pool last took a member.
    barren_walks: usize,
    record: i64,
}

fn member(schedule: &Schedule) -> Member {
    Member {
        makespan: schedule.makespan(),
        times: schedule.times(),
    }
}

impl<'a> Population<'a> {
    pub fn new(shop: &'a Shop, rng: &mut Rng) -> Self {
        let current = greedy_schedule(shop, 0.0, rng);
        Self {
            shop,
            tabu: Tabu::new(shop),
            walk_best: member(&current),
            current,
            stalled: 0,
            patience: shop.nodes() as u64 * PATIENCE_PER_NODE,
            pool: Vec::new(),
            capacity: FIRST_CAPACITY,
            barren_walks: 0,
            record: i64::MAX,
        }
    }

    pub fn ticks(&self) -> u64 {
        self.tabu.ticks
    }

    /// Hears of a solution found by other means.
    pub fn offer(&mut self, values: &[i128]) {
        let offered = member(&Schedule::by_priority(
            self.shop,
            &self.shop.times_of(values),
        ));
        if offered.makespan < self.record {
            self.record = offered.makespan;
            self.admit(offered);
        }
    }

    /// Searches for `ticks`, or until the objective is down to `lower`. Returns the values of a
    /// schedule better than all so far, if it finds one.
    pub fn run(&mut self, ticks: u64, lower: i128, rng: &mut Rng) -> Option<Vec<i128>> {
        let limit = self.tabu.ticks + ticks;
        let mut found = None;
        while self.tabu.ticks < limit && i128::from(self.record) + self.shop.goal_offset > lower {
            let moved = self
                .tabu
                .step(&mut self.current, self.walk_best.makespan, rng);
            self.stalled += 1;
            if self.current.makespan() < self.walk_best.makespan {
                (self.walk_best, self.stalled) = (member(&self.current), 0);
            }
            if self.walk_best.makespan < self.record {
                self.record = self.walk_best.makespan;
                found = Some(self.walk_best.times.clone());
            }
            if !moved || self.stalled > self.patience {
                self.start_walk(rng);
            }
        }
        found.map(|times| self.shop.values_of(&times).collect())
    }

    fn start_walk(&mut self, rng: &mut Rng) {
        self.admit(self.walk_best.clone());
        if self.barren_walks > 4 * self.capacity {
            self.pool.clear();
            self.barren_walks = 0;
            self.capacity += self.capacity / 2;
        }
        self.current = if self.pool.len() < self.capacity {
            greedy_schedule(self.shop, 0.3, rng)
        } else {
            rng.shuffle(&mut self.pool);
            let weight = 0.3 + 0.4 * rng.f64();
            let blend = |(&a, &b): (&i64, &i64)| a + (weight * (b - a) as f64) as i64;
            let priority: Vec<i64> = self.pool[0]
                .times
                .iter()
                .zip(&self.pool[1].times)
                .map(blend)
                .collect();
            Schedule::by_priority(self.shop, &priority)
        };
        self.tabu.ticks += 100 * self.shop.nodes() as u64;
        self.tabu.forget();
        (self.walk_best, self.stalled) = (member(&self.current), 0);
    }

    /// Puts a schedule in the place of a near twin, or else of the worst, if it is better.
    fn admit(&mut self, new: Member) {
        let total: i64 = self.shop.duration.iter().sum();
        let distance = |other: &Member| {
            other
                .times
                .iter()
                .zip(&new.times)
                .map(|(a, b)| a.abs_diff(*b) as f64)
                .sum::<f64>()
        };
        let near = total as f64 * TWIN_DISTANCE;
        let twin = self.pool.iter().position(|other| distance(other) < near);
        let worst = (0..self.pool.len()).max_by_key(|&index| self.pool[index].makespan);
        self.barren_walks += 1;
        match twin.or(worst.filter(|_| self.pool.len() >= self.capacity)) {
            Some(rival) if self.pool[rival].makespan < new.makespan => {}
            Some(rival) => {
                if new.makespan < self.pool[rival].makespan {
                    self.barren_walks = 0;
                }
                self.pool[rival] = new;
            }
            None => self.pool.push(new),
        }
    }
}

/// Takes, of the operations that can start first, the one with the most work after it,
/// which `noise` blurs.
fn greedy_schedule<'a>(shop: &'a Shop, noise: f64, rng: &mut Rng) -> Schedule<'a> {
    let mut remaining = vec![0; shop.nodes()];
    for &node in shop.order.iter().rev() {
        let onward = shop.successors[node as usize]
            .iter()
            .map(|lag| lag.length + remaining[lag.node as usize]);
        remaining[node as usize] = onward.fold(0, i64::max);
    }
    remaining
        .iter_mut()
        .for_each(|work| *work = (*work as f64 * (1.0 + 4.0 * noise * rng.f64())) as i64);
    let mut waiting: Vec<usize> = (0..shop.nodes())
        .map(|node| shop.predecessors[node].len())
        .collect();
    let mut times = shop.release.clone();
    let entry = |node: usize, time: i64| (-time, remaining[node], node);
    let sources = (0..shop.nodes()).filter(|&node| waiting[node] == 0);
    let mut ready: BinaryHeap<_> = sources.map(|node| entry(node, times[node])).collect();
    let mut free_from = vec![i64::MIN; shop.machine_sizes.len()];
    while let Some((_, _, node)) = ready.pop() {
        if shop.machine[node] != NONE {
            let free = &mut free_from[shop.machine[node] as usize];
            if *free > times[node] {
                times[node] = *free;
                ready.push(entry(node, *free));
                continue;
            }
            *free = times[node] + shop.duration[node];
        }
        for lag in &shop.successors[node] {
            let next = lag.node as usize;
            times[next] = times[next].max(times[node] + lag.length);
            waiting[next] -= 1;
            if waiting[next] == 0 {
                ready.push(entry(next, times[next]));
            }
        }
    }
    Schedule::by_priority(shop, &times)
}
