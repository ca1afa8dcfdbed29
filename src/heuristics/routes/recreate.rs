//! Greedy insertion, which now and then overlooks a place.

use fastrand::Rng;
use smallvec::SmallVec;

use super::Router;
use super::network::FORBIDDEN;
use super::tours::OFF;
use crate::tuning::{ADJACENT_NODES, BLINK_RATE, INSERTION_ATTEMPTS, LATENESS_COST};

/// The nodes after which another is not to go.
type Banned = SmallVec<[usize; 2 * INSERTION_ATTEMPTS]>;

/// A node after another.
#[derive(Clone, Copy)]
struct Insertion {
    node: usize,
    before: usize,
    /// What it adds to the cost.
    rise: f64,
    is_late: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mood {
    /// It looks only on the ruined routes and beside a node's neighbours, and takes an optional one only if that pays at once.
    Hasty,
    /// It looks everywhere, and takes every node that fits.
    Thorough,
}

impl Router {
    /// Inserts the nodes that wait.
    pub(super) fn recreate(&mut self, mood: Mood, rng: &mut Rng) {
        self.tours.tighten(&self.order);
        for place in 0..self.waiting.len() {
            // The best place for the first of a job may leave the others none.
            let mut banned = Banned::new();
            while banned.len() < INSERTION_ATTEMPTS
                && let Some(place) = self.insert_job(self.waiting[place], mood, &banned, rng)
            {
                banned.push(place);
            }
        }
    }

    /// Inserts a node and its mates, or if they are optional maybe none. Returns where the first went
    /// if another then found no place.
    fn insert_job(
        &mut self,
        node: usize,
        mood: Mood,
        banned: &Banned,
        rng: &mut Rng,
    ) -> Option<usize> {
        let (mark, mut is_whole) = (self.tours.mark(), true);
        let mut inserted = SmallVec::<[Insertion; 2]>::new();
        for mate in self.mates.range(node) {
            let mate = self.mates.items[mate];
            if is_whole
                && !self.alternatives[mate]
                    .iter()
                    .any(|&other| self.tours.has(other))
            {
                let banned = if inserted.is_empty() {
                    banned.clone()
                } else {
                    Banned::new()
                };
                let insertion = self.insert(mate, mood, banned, rng);
                is_whole = insertion.is_some();
                inserted.extend(insertion);
            }
        }
        let is_optional = |one: &Insertion| self.tours.network.nodes[one.node].is_optional;
        let is_dear = inserted.iter().map(|one| one.rise).sum::<f64>() > 0.0
            && mood == Mood::Hasty
            && self.alternatives[node].len() == 1;
        if !inserted.iter().all(is_optional) || is_whole && !is_dear {
            return None;
        }
        inserted
            .iter()
            .rev()
            .for_each(|one| self.tours.remove(one.node));
        self.tours.loosen(mark);
        Some(inserted.first().filter(|_| !is_whole)?.before)
    }

    /// A place may look good and yet close a cycle through another route. Then the next best is tried.
    fn insert(
        &mut self,
        node: usize,
        mood: Mood,
        mut banned: Banned,
        rng: &mut Rng,
    ) -> Option<Insertion> {
        let is_optional = self.tours.network.nodes[node].is_optional;
        for _ in 0..INSERTION_ATTEMPTS {
            let near = (mood == Mood::Hasty).then(|| self.best_insertion(node, mood, &banned, rng));
            let near = near.filter(|near| near.is_some_and(|best| !best.is_late));
            let best =
                near.unwrap_or_else(|| self.best_insertion(node, Mood::Thorough, &banned, rng));
            let Some(best) = best.filter(|best| !is_optional || !best.is_late) else {
                break;
            };
            let mark = self.tours.mark();
            if self.tours.insert(best.node, best.before) || best.is_late {
                return Some(best);
            }
            self.tours.remove(best.node);
            self.tours.loosen(mark);
            banned.push(best.before);
        }
        let last_resort =
            (!is_optional).then(|| self.best_insertion(node, Mood::Thorough, &[], rng))??;
        self.tours.insert(last_resort.node, last_resort.before);
        Some(last_resort)
    }

    fn best_insertion(
        &mut self,
        visit: usize,
        mood: Mood,
        banned: &[usize],
        rng: &mut Rng,
    ) -> Option<Insertion> {
        let (tours, network) = (&self.tours, &self.tours.network);
        let (mut best, mut least, mut ticks) = (None, f64::INFINITY, 0);
        let mates = self.mates[visit].iter().filter(|&&mate| tours.has(mate));
        let (time, label) = (network.nodes[visit].time, network.nodes[visit].label);
        // Mates that start together need a route each, and those with one label follow each other on one.
        let together = mates
            .clone()
            .filter(|&&mate| network.nodes[mate].time == time);
        let taken = SmallVec::<[usize; 2]>::from_iter(together.map(|&mate| tours.routes[mate]));
        let leader = mates
            .copied()
            .rfind(|&mate| label.node != 0 && network.nodes[mate].label == label);
        for &node in &self.alternatives[visit] {
            let own = &network.nodes[node];
            let saving = if own.is_optional {
                f64::from(network.cost(node, node, 0))
            } else {
                0.0
            };
            let is_near = mood == Mood::Hasty
                && own.circuit.len() > 4 * ADJACENT_NODES
                && !network.is_balanced;
            self.places.clear();
            if let Some(leader) = leader {
                self.places.extend(tours.route_from(leader));
            } else if is_near {
                self.places.extend(
                    self.adjacent[0][node]
                        .iter()
                        .map(|&next| tours.links[1][next])
                        .filter(|&before| before != OFF),
                );
                self.places.extend(&self.adjacent[1][node]);
                for &anchor in self
                    .ruined
                    .iter()
                    .filter(|anchor| own.circuit.contains(anchor))
                {
                    self.places
                        .extend(tours.route_from(anchor).take(4 * ADJACENT_NODES));
                }
            } else {
                self.places.extend(own.circuit.clone());
            }
            ticks += 4 * self.places.len() as u64;
            for &before in self.places.iter().filter(|&&before| tours.has(before)) {
                let (next, label, route) = (
                    tours.links[0][before],
                    tours.labels[before],
                    tours.routes[before],
                );
                let is_picky = own.is_optional || best.is_some_and(|best: Insertion| !best.is_late);
                if is_picky && (!own.allows[label] || tours.is_shut(before, node, next)) {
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
                let lateness = tours.lateness(before, node, next) + tours.overload(before, node);
                score += LATENESS_COST * lateness as f64;
                if score < least && (best.is_none() || rng.f32() > BLINK_RATE) {
                    least = score;
                    best = Some(Insertion {
                        node,
                        before,
                        rise,
                        is_late: lateness > 0 || is_barred,
                    });
                }
            }
        }
        self.tours.ticks += ticks;
        best
    }
}
