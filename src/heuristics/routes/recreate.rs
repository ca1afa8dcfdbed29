//! Greedy insertion, which now and then overlooks a place.

use fastrand::Rng;
use smallvec::SmallVec;

use super::Router;
use super::network::{FORBIDDEN, Network};
use super::tours::OFF;
use crate::heuristics::invariants::FAR;
use crate::tuning::{BLINK_RATE, INSERTION_ATTEMPTS, LATENESS_COST};

/// A node after another.
#[derive(Clone, Copy)]
struct Insertion {
    node: usize,
    before: usize,
    /// What it adds to the cost.
    rise: f64,
    is_late: bool,
}

impl Network {
    pub fn deadline(&self, node: usize) -> i64 {
        self.nodes[node]
            .time
            .map_or(FAR, |time| self.windows[time as usize].1)
    }

    /// The width of a node's window.
    pub fn leeway(&self, node: usize) -> i64 {
        self.nodes[node].time.map_or(FAR, |time| {
            self.windows[time as usize].1 - self.windows[time as usize].0
        })
    }
}

impl Router {
    /// Inserts the nodes that wait. An optional one stays out if it does not fit, or, unless the mood
    /// `is_generous`, if it costs more than it saves.
    pub(super) fn recreate(&mut self, is_generous: bool, rng: &mut Rng) {
        self.tours.tighten(&self.order);
        for place in 0..self.waiting.len() {
            let (node, mark) = (self.waiting[place], self.tours.mark());
            let (mut inserted, mut rise, mut is_whole) = (SmallVec::<[usize; 2]>::new(), 0.0, true);
            for mate in self.mates.range(node) {
                let mate = self.mates.items[mate];
                if is_whole
                    && !self.alternatives[mate]
                        .iter()
                        .any(|&other| self.tours.has(other))
                {
                    let insertion = self.insert(mate, rng);
                    is_whole = insertion.is_some();
                    inserted.extend(insertion.map(|insertion| insertion.node));
                    rise += insertion.map_or(0.0, |insertion| insertion.rise);
                }
            }
            let is_optional = inserted
                .iter()
                .all(|&node| self.tours.network.nodes[node].is_optional);
            if is_optional
                && (!is_whole || rise > 0.0 && !is_generous && self.alternatives[node].len() == 1)
            {
                inserted
                    .iter()
                    .rev()
                    .for_each(|&node| self.tours.remove(node));
                self.tours.loosen(mark);
            }
        }
    }

    /// A place may look good and yet close a cycle through another route. Then the next best is tried.
    fn insert(&mut self, node: usize, rng: &mut Rng) -> Option<Insertion> {
        let is_optional = self.tours.network.nodes[node].is_optional;
        let mut banned = SmallVec::<[usize; INSERTION_ATTEMPTS]>::new();
        while banned.len() < INSERTION_ATTEMPTS {
            let best = self
                .best_insertion(node, &banned, rng)
                .filter(|best| !is_optional || !best.is_late);
            let Some(best) = best else { break };
            let mark = self.tours.mark();
            if self.tours.insert(best.node, best.before) || best.is_late {
                return Some(best);
            }
            self.tours.remove(best.node);
            self.tours.loosen(mark);
            banned.push(best.before);
        }
        let last_resort = (!is_optional).then(|| self.best_insertion(node, &[], rng))??;
        self.tours.insert(last_resort.node, last_resort.before);
        Some(last_resort)
    }

    fn best_insertion(
        &mut self,
        visit: usize,
        banned: &[usize],
        rng: &mut Rng,
    ) -> Option<Insertion> {
        let (tours, network) = (&self.tours, &self.tours.network);
        let (mut best, mut least, mut ticks) = (None, f64::INFINITY, 0);
        let mates = self.mates[visit].iter().filter(|&&mate| tours.has(mate));
        let taken = SmallVec::<[usize; 2]>::from_iter(mates.map(|&mate| tours.routes[mate]));
        for &node in &self.alternatives[visit] {
            let own = &network.nodes[node];
            let saving = if own.is_optional {
                f64::from(network.cost(node, node, 0))
            } else {
                0.0
            };
            ticks += 3 * own.circuit.len() as u64;
            for before in own
                .circuit
                .clone()
                .filter(|&before| tours.links[0][before] != OFF)
            {
                let (next, label, route) = (
                    tours.links[0][before],
                    tours.labels[before],
                    tours.routes[before],
                );
                let is_picky = own.is_optional
                    || best.is_some_and(|best: Insertion| {
                        !best.is_late && least < f64::from(FORBIDDEN)
                    });
                if is_picky && (!own.allows[label] || tours.is_shut([before, node, next])) {
                    continue;
                }
                ticks += 6;
                let detour = f64::from(network.cost(before, node, label))
                    + f64::from(network.cost(node, next, label));
                let rise = detour - f64::from(tours.paid[before]) - saving;
                // Under a maximum, the squares of the loads are what is summed.
                let mut score = if network.is_balanced {
                    rise * (2.0 * tours.loads[route] + rise).max(1.0)
                } else {
                    rise
                };
                let is_barred =
                    !own.allows[label] || taken.contains(&route) || detour >= f64::from(FORBIDDEN);
                score += if is_barred { f64::from(FORBIDDEN) } else { 0.0 };
                if score >= least || is_barred && own.is_optional || banned.contains(&before) {
                    continue;
                }
                ticks += 20;
                let lateness = tours.lateness(before, node, next);
                score += LATENESS_COST * lateness as f64;
                if score < least && (best.is_none() || rng.f32() > BLINK_RATE) {
                    least = score;
                    best = Some(Insertion {
                        node,
                        before,
                        rise,
                        is_late: lateness > 0,
                    });
                }
            }
        }
        self.tours.ticks += ticks;
        best
    }
}
