//! Tabu search for the makespan of a job shop, steered by a small cumul of good schedules.
//!
//! Good schedules of a shop lie close together, so a blend of two is a better start than a random
//! one. A cumul that has converged is sown again.

mod consensus;
mod extract;
mod paths;
mod shop;
mod transfers;
mod walk;
mod window;

pub use extract::extract;
pub use shop::Shop;

use fastrand::Rng;

use super::Found;
use super::anneal::Draft;
use crate::tuning::{
    FIRST_POOL_CAPACITY, SMALLEST_WINDOWED_SHOP, SOWING_NOISE, TABU_PATIENCE_PER_NODE,
    TWIN_DISTANCE,
};
use paths::LongestPaths;
use walk::Tabu;

#[derive(Clone)]
struct Elite {
    makespan: i64,
    times: Vec<i64>,
    modes: Vec<u32>,
}

/// A tabu search that can be run in slices.
pub struct Population<'a> {
    shop: &'a Shop,
    tabu: Tabu,
    current: LongestPaths<'a>,
    /// The best schedule of the current walk, and the steps since it was found.
    walk_best: Elite,
    stalled: u64,
    patience: u64,
    cumul: Vec<Elite>,
    capacity: usize,
    /// The walks since the cumul last took a member.
    barren_walks: usize,
    /// The shortest makespan so far, and the objective of the best solution of the whole model.
    record: i64,
    incumbent: i128,
    /// Whether the best schedule of the walk has yet to be given out.
    is_news: bool,
}

fn member(schedule: &LongestPaths) -> Elite {
    Elite {
        makespan: schedule.makespan(),
        times: schedule.times(),
        modes: schedule.modes.clone(),
    }
}

/// For each node, the shorter of two modes drawn at random.
fn short_modes(shop: &Shop, rng: &mut Rng) -> Vec<u32> {
    let draw = |node: usize| match shop.modes_of(node) {
        modes if modes.len() == 1 => modes.start,
        modes => std::cmp::min_by_key(rng.u32(modes.clone()), rng.u32(modes), |&mode| {
            shop.mode(mode).duration
        }),
    };
    (0..shop.nodes()).map(draw).collect()
}

impl<'a> Population<'a> {
    pub fn new(shop: &'a Shop, times: &[i64], rng: &mut Rng) -> Self {
        let current =
            LongestPaths::by_priority(shop, &shop.nodes_at(times), short_modes(shop, rng));
        Self {
            shop,
            tabu: Tabu::new(shop),
            walk_best: member(&current),
            current,
            stalled: 0,
            patience: shop.nodes() as u64 * TABU_PATIENCE_PER_NODE,
            cumul: Vec::new(),
            capacity: FIRST_POOL_CAPACITY,
            barren_walks: 0,
            record: i64::MAX,
            incumbent: i128::MAX,
            is_news: true,
        }
    }

    pub fn ticks(&self) -> u64 {
        self.tabu.ticks
    }

    /// Hears of the best solution, which other means may have found.
    pub fn offer(&mut self, best: &Found) {
        if best.objective < self.incumbent {
            self.incumbent = best.objective;
            if best.objective < self.shop.objective(self.record) {
                let (nodes, modes) = self.shop.read(&best.values);
                let offered = member(&LongestPaths::by_priority(self.shop, &nodes, modes));
                self.record = self.record.min(offered.makespan);
                self.admit(offered);
            }
        }
    }

    /// Searches for `ticks`, or until the objective is down to `lower`. Returns a new
    /// schedule that beats the best solution, unless the rest of the model forbids it. `sow` makes
    /// a greedy schedule with some noise.
    pub fn run(
        &mut self,
        ticks: u64,
        lower: i128,
        mut sow: impl FnMut(f64, &mut Rng) -> Vec<i64>,
        rng: &mut Rng,
    ) -> Option<Draft> {
        let limit = self.tabu.ticks + ticks;
        if self.shop.nodes() > SMALLEST_WINDOWED_SHOP && !self.shop.is_flexible() {
            return self.run_on_windows(limit, lower, rng);
        }
        let mut found: Option<Elite> = None;
        loop {
            let is_over = self.tabu.ticks >= limit
                || self.shop.objective(self.walk_best.makespan) <= lower && self.is_news;
            let is_stuck = !is_over
                && !self
                    .tabu
                    .step(&mut self.current, self.walk_best.makespan, rng);
            self.stalled += 1;
            if self.current.makespan() < self.walk_best.makespan {
                (self.walk_best, self.stalled, self.is_news) = (member(&self.current), 0, true);
            }
            let is_walk_over = is_stuck || self.stalled > self.patience;
            if (is_over || is_walk_over) && std::mem::take(&mut self.is_news) {
                self.record = self.record.min(self.walk_best.makespan);
                found = found
                    .filter(|found| found.makespan <= self.walk_best.makespan)
                    .or(Some(self.walk_best.clone()));
            }
            if is_over {
                let found =
                    found.filter(|found| self.shop.objective(found.makespan) < self.incumbent)?;
                return Some(self.shop.write(&found.times, &found.modes));
            }
            if is_walk_over {
                self.start_walk(&mut sow, rng);
            }
        }
    }

    fn run_on_windows(&mut self, limit: u64, lower: i128, rng: &mut Rng) -> Option<Draft> {
        if let Some(better) = self
            .cumul
            .pop()
            .filter(|offered| offered.makespan < self.current.makespan())
        {
            self.current = LongestPaths::by_priority(self.shop, &better.times, better.modes);
        }
        // The greedy schedule is given out as it is, and the slower construction comes next.
        if self.record < i64::MAX && std::mem::take(&mut self.is_news) {
            self.tabu.ticks += consensus::improve(&mut self.current);
        }
        while self.record < i64::MAX
            && self.tabu.ticks < limit
            && self.shop.objective(self.current.makespan()) > lower
        {
            self.tabu.ticks += window::improve(&mut self.current, rng);
        }
        self.record = self.current.makespan();
        (self.shop.objective(self.record) < self.incumbent)
            .then(|| self.shop.write(&self.current.times(), &self.current.modes))
    }

    fn start_walk(&mut self, mut sow: impl FnMut(f64, &mut Rng) -> Vec<i64>, rng: &mut Rng) {
        self.admit(self.walk_best.clone());
        if self.barren_walks > 4 * self.capacity {
            self.cumul.clear();
            self.barren_walks = 0;
            self.capacity += self.capacity / 2;
        }
        self.current = if self.cumul.len() < self.capacity {
            LongestPaths::by_priority(
                self.shop,
                &self.shop.nodes_at(&sow(SOWING_NOISE, rng)),
                short_modes(self.shop, rng),
            )
        } else {
            rng.shuffle(&mut self.cumul);
            let weight = 0.3 + 0.4 * rng.f64();
            let blend = |(&a, &b): (&i64, &i64)| a + (weight * (b - a) as f64) as i64;
            let priority: Vec<i64> = self.cumul[0]
                .times
                .iter()
                .zip(&self.cumul[1].times)
                .map(blend)
                .collect();
            let inherit = |(&a, &b): (&u32, &u32)| if a != b && rng.f64() < weight { b } else { a };
            let modes = self.cumul[0]
                .modes
                .iter()
                .zip(&self.cumul[1].modes)
                .map(inherit);
            LongestPaths::by_priority(self.shop, &priority, modes.collect())
        };
        self.tabu.ticks += 100 * self.shop.nodes() as u64;
        self.tabu.forget();
        (self.walk_best, self.stalled, self.is_news) = (member(&self.current), 0, true);
    }

    /// Puts a schedule in the place of a near twin, or else of the worst, if it is better.
    fn admit(&mut self, new: Elite) {
        let total: i64 = new
            .modes
            .iter()
            .map(|&mode| self.shop.mode(mode).duration)
            .sum();
        let distance = |other: &Elite| {
            other
                .times
                .iter()
                .zip(&new.times)
                .map(|(a, b)| a.abs_diff(*b) as f64)
                .sum::<f64>()
        };
        let near = total as f64 * TWIN_DISTANCE;
        let twin = self.cumul.iter().position(|other| distance(other) < near);
        let worst = (0..self.cumul.len()).max_by_key(|&index| self.cumul[index].makespan);
        self.barren_walks += 1;
        match twin.or(worst.filter(|_| self.cumul.len() >= self.capacity)) {
            Some(rival) if self.cumul[rival].makespan < new.makespan => {}
            Some(rival) => {
                if new.makespan < self.cumul[rival].makespan {
                    self.barren_walks = 0;
                }
                self.cumul[rival] = new;
            }
            None => self.cumul.push(new),
        }
    }
}
