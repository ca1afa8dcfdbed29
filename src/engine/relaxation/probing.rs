//! Implied bound cuts, from what propagation makes of each literal at the root.
//!
//! Let `sum(weight * literal) <= room`, and let each literal raise some column by its gain. The
//! column then rises by the largest gain of a true literal, so by `sum(weight * gain * literal) / room`
//! at least. That ties an amount to the choice that sets it, however the model says so. On a
//! Boolean column it extends a clique, or closes a capacity that is not paid for.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::knapsack::Knapsack;
use super::program::{Column, Program, Side, Sum};
use crate::engine::core::{Engine, Word};
use crate::model::{Grouped, Literal};
use crate::tuning::{FEWEST_ADDED_ROWS, IMPLIED_CUTS_PER_ROW, PROBING_TICKS_PER_ROUND};

pub struct Probing {
    /// By side, through how many inequalities its rise pushes the objective.
    distances: Vec<u32>,
    /// By a side with two values, the least values of others when it has risen.
    implied: FxHashMap<Side, Vec<(Side, i128)>>,
    /// The negations of failed literals, which the root has yet to hear of.
    pub failed: Vec<Literal>,
    deadline: u64,
}

impl Probing {
    pub fn new<W>(program: &Program<W>, objective: Option<Side>) -> Self {
        let rows = program.pool.iter();
        let halves =
            Vec::from_iter(rows.flat_map(|row| row.halves().map(move |half| (row, half.0))));
        let sides = |place: usize| {
            let (row, sign) = halves[place];
            row.terms
                .iter()
                .map(move |term| Side::of(sign * term.0, term.1))
        };
        let pushes = |place| sides(place).map(move |side| (side.opposite().index(), place));
        let pushers = Grouped::new(
            2 * program.columns.len(),
            (0..halves.len()).flat_map(pushes),
        );
        let mut distances = vec![u32::MAX; pushers.keys()];
        let mut is_crossed = vec![false; halves.len()];
        let mut queue = VecDeque::from_iter(objective.map(|side| (side, 0)));
        while let Some((side, distance)) = queue.pop_front() {
            if distance < distances[side.index()] {
                distances[side.index()] = distance;
                for &place in &pushers[side.index()] {
                    if !std::mem::replace(&mut is_crossed[place], true) {
                        let others = sides(place).filter(|other| other.column != side.column);
                        queue.extend(others.map(|other| (other, distance + 1)));
                    }
                }
            }
        }
        Self {
            implied: FxHashMap::default(),
            failed: Vec::new(),
            deadline: 0,
            distances,
        }
    }

    /// Tries each knapsack of the pool, and each fractional Boolean with its negation.
    pub fn cut<W: Word>(
        &mut self,
        program: &mut Program<W>,
        point: &[f64],
        engine: &mut Engine<W>,
    ) {
        let domains = &mut engine.domains;
        let mut knapsacks = program.knapsacks(domains);
        self.deadline = domains.ticks + PROBING_TICKS_PER_ROUND;
        for column in 0..program.columns.len() as u32 {
            let sides = [1, -1].map(|sign| Side { column, sign });
            let is_split = |side| program.rise(side, point, domains) > 0.01;
            if program.width(column, domains) == 1 && sides.into_iter().all(is_split) {
                let items = sides.map(|side| (1, side)).into();
                knapsacks.push(Knapsack { items, room: 1 });
            }
        }
        let distances = std::mem::take(&mut self.distances);
        let mut cuts = Vec::new();
        for knapsack in &knapsacks {
            let rank = |(lack, side): (f64, Side)| (distances[side.index()], -lack, side);
            let violated = self.violated(knapsack, program, point, engine);
            let mut ranked = Vec::from_iter(violated.into_iter().map(rank));
            ranked.retain(|cut| cut.0 > 0);
            ranked.sort_by(|a, b| a.partial_cmp(b).expect("a lack is a number"));
            ranked.truncate(IMPLIED_CUTS_PER_ROW);
            cuts.extend(ranked.into_iter().map(|cut| (cut.0, knapsack, cut.2)));
        }
        self.distances = distances;
        // Those that lie far from the objective mostly clog the simplex, so they wait.
        cuts.sort_by_key(|cut| cut.0);
        let near = cuts.partition_point(|cut| cut.0 == cuts[0].0);
        cuts.truncate(near.max(FEWEST_ADDED_ROWS));
        for (_, knapsack, target) in cuts {
            self.post(knapsack, target, program, point, engine);
        }
    }

    /// The sides that have risen too little, each with the share of its due that it lacks.
    fn violated<W: Word>(
        &mut self,
        knapsack: &Knapsack,
        program: &Program<W>,
        point: &[f64],
        engine: &mut Engine<W>,
    ) -> Vec<(f64, Side)> {
        let mut dues: FxHashMap<Side, f64> = FxHashMap::default();
        for &(weight, item) in &knapsack.items {
            let share = program.rise(item, point, &engine.domains) * weight as f64;
            if share > 1e-3 {
                for &(side, least) in self.probe(item, program, engine) {
                    let gain = (least - program.least(side, &engine.domains)).max(0);
                    *dues.entry(side).or_default() += gain as f64 * share / knapsack.room as f64;
                    engine.domains.ticks += 6;
                }
            }
        }
        let lack = |(side, due): (Side, f64)| {
            let lack = due - program.rise(side, point, &engine.domains);
            (lack > 0.02 * due.max(1.0)).then_some((lack / due, side))
        };
        dues.into_iter().filter_map(lack).collect()
    }

    fn post<W: Word>(
        &mut self,
        knapsack: &Knapsack,
        target: Side,
        program: &mut Program<W>,
        point: &[f64],
        engine: &mut Engine<W>,
    ) -> Option<()> {
        let (mut terms, base) = (
            vec![(-knapsack.room, target)],
            program.least(target, &engine.domains),
        );
        for &(weight, item) in &knapsack.items {
            let implied = self.probe(item, program, engine);
            engine.domains.ticks += 10;
            if let Ok(place) = implied.binary_search_by_key(&target, |pair| pair.0)
                && let gain @ 1.. = implied[place].1 - base
            {
                terms.push((weight.checked_mul(gain)?, item));
            }
        }
        let mut sum = Sum::default();
        for (factor, side) in terms {
            sum.terms
                .push((factor * i128::from(side.sign), side.column));
            sum.add_constant(-factor, program.least(side, &engine.domains));
        }
        program.post_cut(sum, 0, point)
    }

    /// What follows from the rise of a side, in order. That is nothing once the round's time is up.
    fn probe<W: Word>(
        &mut self,
        item: Side,
        program: &Program<W>,
        engine: &mut Engine<W>,
    ) -> &[(Side, i128)] {
        if engine.domains.ticks < self.deadline && !self.implied.contains_key(&item) {
            let quantity = program.quantities[item.column as usize];
            let low = quantity.at_most(quantity.root_bounds(&engine.domains).0);
            let risen = if item.sign > 0 { !low } else { low };
            let mut implied = Vec::new();
            if engine.try_all([risen]).is_ok() {
                for position in 0..engine.domains.trail().len() {
                    let event = &engine.domains.trail()[position];
                    let (var, new) = (event.var, event.new);
                    // What a fixed sum or edge passes on, the relaxation passes on too.
                    if new == engine.domains.upper(var)
                        && let Some(column) =
                            program.columns.get_index_of(&Column::Value(var.var()))
                        && !engine.follows_from_fixed_row(position)
                    {
                        let sign = if var.is_negated() { 1 } else { -1 };
                        implied.push((Side::of(sign, column as u32), -new.wide()));
                    }
                }
            } else {
                self.failed.push(!risen.wide());
            }
            engine.backtrack(0);
            implied.sort_unstable();
            self.implied.insert(item, implied);
        }
        self.implied.get(&item).map_or(&[], Vec::as_slice)
    }
}
