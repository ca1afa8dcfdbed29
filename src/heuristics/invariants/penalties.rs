//! Prices the nodes that are out of bounds.
//!
//! The price of all violations rises while there are any and falls while there are none, so that a
//! search moves along the edge of feasibility. A node that stays violated also grows dearer than
//! the others, which breaks the search out of a corner.

use fastrand::Rng;

use super::FAR;
use crate::tuning;

const UNLISTED: u32 = u32::MAX;

#[derive(Default)]
pub struct Penalties {
    /// By node.
    bounds: Vec<(i64, i64)>,
    entries: Vec<Fine>,
    violated: Vec<u32>,
    /// The nodes whose weight is above 1.
    raised: Vec<u32>,
    /// The weighted violations of the nodes that depend on choices alone, and of the others.
    totals: [f64; 2],
    pub price: f64,
    /// Whether anything has been violated since the prices last moved, if only by a move that was undone.
    has_bitten: bool,
    /// How often in a row the price has risen. It rises the faster for that.
    streak: i32,
    /// The price when nothing was last violated, and the least that has proved safe.
    feasible_price: Option<f64>,
    floor: f64,
}

#[derive(Clone, Copy)]
struct Fine {
    weight: f64,
    /// Its place among the violated nodes.
    place: u32,
    is_late: bool,
}

impl Penalties {
    pub(super) fn add_node(&mut self, is_late: bool) {
        self.bounds.push((-FAR, FAR));
        self.entries.push(Fine {
            weight: 1.0,
            place: UNLISTED,
            is_late,
        });
    }

    /// Whether a node depends on a time.
    pub fn is_late(&self, node: u32) -> bool {
        self.entries[node as usize].is_late
    }

    pub fn bounds(&self, node: u32) -> (i64, i64) {
        self.bounds[node as usize]
    }

    pub(super) fn restrict(&mut self, node: u32, lower: i64, upper: i64) {
        let bounds = &mut self.bounds[node as usize];
        *bounds = (bounds.0.max(lower), bounds.1.min(upper));
    }

    /// How far a value is out of a node's bounds: positive above them, and negative below.
    #[inline]
    pub(super) fn excess(&self, node: u32, value: i64) -> i64 {
        let (lower, upper) = self.bounds[node as usize];
        value.saturating_sub(value.max(lower).min(upper))
    }

    #[inline]
    pub(super) fn note(&mut self, node: u32, old: i64, new: i64) {
        let (before, after) = (self.excess(node, old), self.excess(node, new));
        if before | after != 0 {
            self.account(node, before, after);
        }
    }

    fn account(&mut self, node: u32, before: i64, after: i64) {
        let Fine {
            weight,
            place,
            is_late,
        } = self.entries[node as usize];
        self.totals[usize::from(is_late)] +=
            weight * ((after as f64).abs() - (before as f64).abs());
        if before == 0 {
            self.has_bitten = true;
            self.entries[node as usize].place = self.violated.len() as u32;
            self.violated.push(node);
        } else if after == 0 {
            self.violated.swap_remove(place as usize);
            if let Some(&moved) = self.violated.get(place as usize) {
                self.entries[moved as usize].place = place;
            }
            if self.violated.is_empty() {
                self.totals = [0.0; 2];
            }
        }
    }

    /// Counts afresh, among the given nodes.
    pub(super) fn recount(&mut self, nodes: impl Iterator<Item = u32>, values: &[i64]) {
        self.violated.clear();
        self.totals = [0.0; 2];
        for node in nodes {
            let excess = self.excess(node, values[node as usize]);
            if excess != 0 {
                self.account(node, 0, excess);
            }
        }
    }

    pub fn is_feasible(&self) -> bool {
        self.violated.is_empty()
    }

    pub fn violations(&self) -> usize {
        self.violated.len()
    }

    pub fn total(&self) -> f64 {
        self.price * (self.totals[0] + self.totals[1])
    }

    /// The part of the total that no change of times can remove.
    pub fn of_choices(&self) -> f64 {
        self.price * self.totals[0]
    }

    pub(super) fn pick(&self, rng: &mut Rng) -> Option<u32> {
        rng.choice(&self.violated).copied()
    }

    /// Whether the search has strayed so far that it should return to a solution. The price then stays
    /// above that at which it left.
    pub fn give_up_excursion(&mut self) -> bool {
        let is_lost = self.streak > tuning::LONGEST_EXCURSION;
        if is_lost {
            let left_at = self.feasible_price.take().unwrap_or(self.floor.max(1.0));
            self.floor = (tuning::SAFE_PRICE_FACTOR * left_at).min(1e12);
            (self.price, self.streak) = (self.floor, 0);
        }
        is_lost
    }

    /// Moves the prices one step, by what is violated now. Returns the work done.
    pub(super) fn adapt(&mut self, values: &[i64], weighting: tuning::Weighting) -> usize {
        let step = match self.is_feasible() {
            true if !std::mem::take(&mut self.has_bitten) => 1.0,
            true => tuning::PRICE_FALL,
            false => tuning::PRICE_RISE.powi(self.streak.min(tuning::LONGEST_PRICE_STREAK)),
        };
        self.streak = if self.is_feasible() {
            1
        } else {
            self.streak.saturating_add(1)
        };
        if self.is_feasible() {
            self.feasible_price = Some(self.price);
        }
        self.price = (self.price * step).clamp(self.floor.max(1e-9), 1e12);
        self.raised.retain(|&node| {
            let weight = &mut self.entries[node as usize].weight;
            *weight = (*weight * weighting.decay).max(1.0);
            *weight > 1.0
        });
        for &node in &self.violated {
            let weight = &mut self.entries[node as usize].weight;
            if *weight == 1.0 {
                self.raised.push(node);
            }
            *weight += weighting.step;
        }
        let violated = std::mem::take(&mut self.violated);
        self.recount(violated.into_iter(), values);
        self.raised.len()
    }
}
