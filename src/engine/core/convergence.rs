//! Ends slow convergence: bounds that chase each other round a cycle of linear constraints, a step at a time.
//!
//! The constraints that moved the bounds are added up so that the moving variables cancel, and
//! rounded after each addition. The result fails at once, or gives the bound that was being neared.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Domains, Engine, Lit, Outcome, Quantity, Row, Word};
use crate::model::{SignedVar, Var};
use crate::tuning::{CONVERGENCE_ATTEMPTS, CONVERGENCE_SUSPECTS, FEWEST_SLOW_STEPS};

fn values<W: Word>(row: &Row<W>) -> impl Iterator<Item = (i128, SignedVar)> {
    row.terms.iter().map(|term| match term.1 {
        Quantity::Value(side) => (term.0, side),
        Quantity::Truth(_) => unreachable!("the rows of constraints are over values"),
    })
}

/// The rounded sum of `row`, which rests on the upper bound of `side`, and `reason`, which gave
/// that bound, such that `side` cancels.
fn resolve<W: Word>(row: &Row<W>, reason: &Row<W>, side: SignedVar) -> Option<Row<W>> {
    let wanted = values(row).find(|term| term.1 == -side)?.0;
    let offered = values(reason).find(|term| term.1 == side)?.0;
    let divisor = num_integer::gcd(wanted, offered);
    let mut resolvent = Row::new(Lit::TRUE, [], 0);
    let mut coefficients: BTreeMap<Var, i128> = BTreeMap::new();
    for (factor, part) in [(offered / divisor, row), (wanted / divisor, reason)] {
        for (coefficient, side) in values(part) {
            let total = coefficients.entry(side.var()).or_default();
            let signed = if side.is_negated() { -factor } else { factor };
            *total = total.checked_add(signed.checked_mul(coefficient)?)?;
        }
        resolvent.bound = resolvent
            .bound
            .checked_add(factor.checked_mul(part.bound)?)?;
        resolvent.conditions.extend(&part.conditions);
    }
    resolvent.conditions.sort_unstable();
    resolvent.conditions.dedup();
    for (var, coefficient) in coefficients {
        resolvent.push(coefficient, Quantity::Value(var.positive()))?;
    }
    resolvent.reduce();
    Some(resolvent)
}

/// Whether the bound of `side` has moved more than once from the event at `start` on.
fn keeps_moving<W: Word>(side: SignedVar, start: usize, domains: &Domains<W>) -> bool {
    let mut moves = domains.events_of(side).take_while(|&at| at >= start);
    moves.nth(1).is_some()
}

impl<W: Word> Engine<W> {
    /// looks for slow convergence among the events from `start` on, and ends it.
    #[cold]
    pub(super) fn end_slow_convergence(&mut self, start: usize) -> Outcome {
        let trail = self.domains.trail();
        let has_far_to_go = |&position: &usize| {
            let event = &trail[position];
            let width = (event.new - self.domains.lower(event.var)).wide();
            keeps_moving(event.var, start, &self.domains)
                && width / FEWEST_SLOW_STEPS > (event.old - event.new).wide()
        };
        let mut suspects = (start..trail.len()).rev().take(CONVERGENCE_SUSPECTS);
        let Some(suspect) = suspects.find(has_far_to_go) else {
            return Ok(());
        };
        // With rounding, the result depends on where in the cycle the sum begins.
        for position in self
            .cycle_behind(suspect, start)
            .into_iter()
            .take(CONVERGENCE_ATTEMPTS)
        {
            self.add_up(position, start)?;
        }
        Ok(())
    }

    /// The last move before `position` of a moving bound that `row` rests on, with its own row.
    fn mover(
        &mut self,
        row: &Row<W>,
        mut position: usize,
        start: usize,
        spared: SignedVar,
    ) -> Option<(usize, Row<W>)> {
        loop {
            self.domains.ticks += 20 * row.terms.len() as u64;
            let domains = &self.domains;
            position = values(row)
                .map(|term| -term.1)
                .filter(|&side| side != spared && keeps_moving(side, start, domains))
                .filter_map(|side| domains.events_of(side).find(|&at| at < position))
                .max()
                .filter(|&at| at >= start)?;
            if let Some(reason) = self.row_of(position) {
                return Some((position, reason));
            }
        }
    }

    /// The events of a cycle that drives the event at `position`, latest first.
    fn cycle_behind(&mut self, mut position: usize, start: usize) -> Vec<usize> {
        let mut walked = Vec::new();
        let mut places = FxHashMap::default();
        let mut row = self.row_of(position);
        while let Some(current) = row {
            let side = self.domains.trail()[position].var;
            if let Some(first) = places.insert(side, walked.len()) {
                return walked.split_off(first);
            }
            walked.push(position);
            let mover = self.mover(&current, position, start, -side);
            (position, row) = mover.map_or((0, None), |(at, row)| (at, Some(row)));
        }
        Vec::new()
    }

    /// Adds to the row of the event at `position` those of the moves that led to it.
    fn add_up(&mut self, mut position: usize, start: usize) -> Outcome {
        let side = self.domains.trail()[position].var;
        let Some(mut row) = self.row_of(position) else {
            return Ok(());
        };
        let mut budget = 4 * (self.domains.trail().len() - start);
        while let Some((at, reason)) = self.mover(&row, position, start, -side) {
            let moved = self.domains.trail()[at].var;
            let (Some(resolvent), Some(left)) = (
                resolve(&row, &reason, moved),
                budget.checked_sub(1 + row.terms.len() / 16),
            ) else {
                break;
            };
            (position, row, budget) = (at, resolvent, left);
            let closes = values(&reason).any(|term| term.1 == -side);
            if closes || row.slack(&self.domains).is_some_and(|slack| slack < 0) {
                row.enforce(&mut self.domains)?;
            }
        }
        Ok(())
    }
}
