//! Local search on the times of a temporal problem.
//!
//! Short of the threshold such problems have many solutions, which a complete search finds only by
//! luck. A step takes a broken clause, and moves the one of its variables that gains most to its best
//! value. If none gains, the clause weighs more from then on.

mod formula;

use fastrand::Rng;

use self::formula::{Formula, value_of};
use super::core::{Domains, Lit, Word};
use super::encode::Encoding;
use crate::model::Var;

const NOT_BROKEN: u32 = u32::MAX;

/// Values for all variables, and the clauses that they break.
pub struct Walk<W> {
    formula: Formula<W>,
    values: Vec<W>,
    weights: Vec<i64>,
    broken: Vec<u32>,
    /// By clause, its place among the broken ones.
    places: Vec<u32>,
    /// How many weights have risen since all last fell.
    raises: usize,
    /// For one variable, the values at which the broken weight changes, and by how much.
    changes: Vec<(W, i64)>,
    pub ticks: u64,
}

impl<W: Word> Walk<W> {
    /// Starts with each variable in the middle of its domain, where it has most room.
    pub fn new(encoding: &Encoding) -> Self {
        let formula = Formula::new(encoding);
        let middles = encoding
            .space
            .variables
            .iter()
            .map(|v| W::narrow((v.lower + v.upper) >> 1));
        let mut walk = Self {
            values: middles.collect(),
            weights: vec![1; formula.count],
            broken: Vec::new(),
            places: vec![NOT_BROKEN; formula.count],
            raises: 0,
            changes: Vec::new(),
            ticks: 0,
            formula,
        };
        (0..walk.formula.count as u32).for_each(|clause| walk.judge(clause));
        walk
    }

    /// At the root, walks until its clock passes `deadline`. If no clause is broken by then, returns
    /// the bounds that fix every variable.
    pub fn run(
        &mut self,
        deadline: u64,
        domains: &Domains<W>,
        rng: &mut Rng,
    ) -> Option<Vec<Lit<W>>> {
        self.ticks += self.values.len() as u64;
        for var in (0..self.values.len()).map(Var::new) {
            let (lower, upper) = (domains.lower(var.positive()), domains.upper(var.positive()));
            self.assign(var, self.values[var.index()].clamp(lower, upper));
        }
        while !self.broken.is_empty() {
            if self.ticks > deadline {
                return None;
            }
            self.step(domains, rng);
        }
        for &(lit, atom) in &self.formula.replaced {
            let bound = if atom.holds(&self.values) {
                lit.bound
            } else {
                lit.bound + W::ONE
            };
            self.values[lit.var.var().index()] = if lit.var.is_negated() { -bound } else { bound };
        }
        let sides = (0..self.values.len())
            .map(Var::new)
            .flat_map(|var| [var.positive(), var.negative()]);
        Some(
            sides
                .map(|side| Lit::new(side, value_of(side, &self.values)))
                .collect(),
        )
    }

    fn judge(&mut self, clause: u32) {
        let holds = self.formula.clauses[clause as usize]
            .iter()
            .any(|atom| atom.holds(&self.values));
        match (holds, self.places[clause as usize]) {
            (false, NOT_BROKEN) => {
                self.places[clause as usize] = self.broken.len() as u32;
                self.broken.push(clause);
            }
            (true, NOT_BROKEN) | (false, _) => {}
            (true, place) => {
                self.places[self.broken[self.broken.len() - 1] as usize] = place;
                self.places[clause as usize] = NOT_BROKEN;
                self.broken.swap_remove(place as usize);
            }
        }
    }

    fn assign(&mut self, var: Var, value: W) {
        if std::mem::replace(&mut self.values[var.index()], value) != value {
            for slot in self.formula.occurrences.range(var.index()) {
                self.judge(self.formula.occurrences.items[slot]);
            }
        }
    }

    fn step(&mut self, domains: &Domains<W>, rng: &mut Rng) {
        let clause = self.broken[rng.usize(..self.broken.len())] as usize;
        let mut best = None;
        self.ticks += 20;
        for slot in self.formula.clauses.range(clause) {
            for side in self.formula.clauses.items[slot].sides {
                if !domains.is_fixed(side) {
                    let (gain, value) = self.best_move(side.var(), domains, rng);
                    best = best.max(Some((gain, rng.u8(..), side.var(), value)));
                }
            }
        }
        let gain = best.map_or(-1, |best| best.0);
        if let Some((_, _, var, value)) = best.filter(|_| gain >= 0) {
            self.assign(var, value);
        }
        if gain <= 0 {
            self.weights[clause] += 1;
            self.raises += 1;
            if self.raises > self.weights.len() {
                self.raises = 0;
                self.weights
                    .iter_mut()
                    .for_each(|weight| *weight -= *weight / 4);
            }
        }
    }

    /// Lists where the broken weight changes as a variable rises through its domain.
    fn list_changes(&mut self, var: Var, lower: W, upper: W) {
        self.changes.clear();
        self.changes.extend([(lower, 0), (upper + W::ONE, 0)]);
        for &clause in &self.formula.occurrences[var.index()] {
            let atoms = &self.formula.clauses[clause as usize];
            self.ticks += 3 * atoms.len() as u64;
            // The clause is broken from `from` up to, but not including, `to`.
            let (mut from, mut to) = (lower, upper + W::ONE);
            for atom in atoms {
                let [own, other] = match atom.sides {
                    [own, other] | [other, own] if own.var() == var => [own, other],
                    _ if atom.holds(&self.values) => {
                        to = lower;
                        break;
                    }
                    _ => continue,
                };
                let limit = atom.bound - value_of(other, &self.values);
                match own.is_negated() {
                    true => to = to.min(-limit),
                    false => from = from.max(limit + W::ONE),
                }
            }
            if from < to {
                let weight = self.weights[clause as usize];
                self.changes.extend([(from, weight), (to, -weight)]);
            }
        }
        self.changes.sort_unstable_by_key(|change| change.0);
    }

    /// The gain and a value of the best range of a variable other than the one that it is in.
    fn best_move(&mut self, var: Var, domains: &Domains<W>, rng: &mut Rng) -> (i64, W) {
        self.list_changes(
            var,
            domains.lower(var.positive()),
            domains.upper(var.positive()),
        );
        self.ticks += 6 * self.changes.len() as u64;
        let now = self.values[var.index()];
        let (mut weight, mut weight_now, mut best) = (0, 0, (i64::MAX, 0, now, now));
        for pair in self.changes.windows(2) {
            weight += pair[0].1;
            let (first, last) = (pair[0].0, pair[1].0 - W::ONE);
            if (first..=last).contains(&now) {
                weight_now = weight;
            } else if first <= last && weight <= best.0 {
                // The outermost ranges reach to the ends of the domain, far from all other times.
                let is_outermost = first == self.changes[0].0
                    || pair[1].0 == self.changes[self.changes.len() - 1].0;
                let (near, far) = if now < first {
                    (first, last)
                } else {
                    (last, first)
                };
                best = best.min((
                    weight,
                    rng.u8(..),
                    near,
                    if is_outermost { near } else { far },
                ));
            }
        }
        let (weight, _, near, far) = best;
        (
            weight_now - weight,
            if rng.bool() {
                near
            } else {
                near + ((far - near) >> 1)
            },
        )
    }
}
