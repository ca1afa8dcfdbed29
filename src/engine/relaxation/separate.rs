//! One round of cuts: which are tried, and for how long.

use super::{Relaxation, exact};
use crate::engine::core::{Domains, Word};
use crate::engine::encode::Post;
use crate::tuning::{
    CUTS_PER_ROUND, IDLE_ROUNDING_ROUNDS, LARGEST_POOL, MACHINE_ROUNDS, MOST_EDGE_FINDING_TASKS,
    SMALLEST_ROUND_GAIN,
};

/// The precision of multipliers that are no simple fractions.
const FINE_DIVISOR: f64 = (1u64 << 40) as f64;

/// How the cuts at the root have fared.
#[derive(Default)]
pub struct Rounds {
    on_machines: u32,
    /// The bound before the first round of rounding, and before the last.
    bounds: Option<(f64, f64)>,
    idle: u32,
    /// The places in the pool of the cuts by rounding.
    rounded: Vec<usize>,
}

impl Rounds {
    /// Hears the bound after a round of rounding, and says whether another is worth it.
    fn is_gaining(&mut self, bound: f64) -> bool {
        let (first, last) = self.bounds.unwrap_or((bound, bound));
        self.bounds = Some((first, bound));
        let has_gained = bound - last > 1e-6 + SMALLEST_ROUND_GAIN * (bound - first);
        self.idle = if has_gained && self.idle <= IDLE_ROUNDING_ROUNDS {
            0
        } else {
            self.idle + 1
        };
        self.idle <= IDLE_ROUNDING_ROUNDS
    }
}

impl<W: Word> Relaxation<'_, W> {
    /// Adds cuts to the pool, and says whether there were any. Those from the structure of a
    /// constraint are sparse and exact, so rounding waits until they run out.
    pub(super) fn cut(&mut self, domains: &mut Domains<W>) -> bool {
        let known = self.program.pool.len();
        if self.program.size < LARGEST_POOL {
            self.cut_tours(domains);
        }
        if domains.level() > 0 {
            return self.program.pool.len() > known;
        }
        if self.rounds.on_machines < MACHINE_ROUNDS {
            self.cut_machines(domains);
            self.rounds.on_machines += u32::from(self.program.pool.len() > known);
        }
        if self.program.pool.len() == known {
            self.drop_slack_cuts();
            if self.rounds.is_gaining(self.bound().unwrap_or_default()) {
                self.cut_by_rounding(domains);
                self.rounds.rounded.extend(known..self.program.pool.len());
            }
        }
        self.program.pool.len() > known
    }

    /// Cuts by rounding are dense, and seldom bind again.
    fn drop_slack_cuts(&mut self) {
        if !self.rounds.rounded.is_empty() {
            self.purge();
        }
        let program = &mut self.program;
        self.rounds.rounded.retain(|&index| {
            let cut = &mut program.pool[index];
            if !cut.is_in_simplex {
                program.size -= cut.terms.len();
                (cut.terms, cut.scaled, cut.upper) = Default::default();
            }
            cut.is_in_simplex
        });
    }

    /// These hold whatever the bounds, so they are sought throughout the tree. No node may be skipped.
    fn cut_tours(&mut self, domains: &mut Domains<W>) {
        for post in &self.encoding.posts {
            if let Post::Circuit(arcs) = post
                && (arcs.iter().enumerate())
                    .all(|(node, arcs)| arcs.iter().all(|arc| arc.0 != node))
            {
                domains.ticks += 40 * arcs.len().pow(2) as u64;
                self.program.cut_subtours(arcs, &self.point);
            }
        }
    }

    fn cut_machines(&mut self, domains: &mut Domains<W>) {
        for machine in self
            .encoding
            .machines
            .iter()
            .filter(|machine| machine.tasks.len() <= MOST_EDGE_FINDING_TASKS)
        {
            domains.ticks += 4 * machine.tasks.len().pow(2) as u64;
            self.program
                .cut_starts(&machine.tasks, &self.point, domains);
        }
    }

    fn cut_by_rounding(&mut self, domains: &mut Domains<W>) {
        let doubt = |column| Some(((self.fraction(column)? - 0.5).abs(), column));
        let mut fractional: Vec<(f64, usize)> = (0..self.point.len()).filter_map(doubt).collect();
        fractional.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, column) in fractional.into_iter().take(CUTS_PER_ROUND) {
            let Some(multipliers) = self.multipliers(column, 1.0) else {
                continue;
            };
            let divisor = exact::common_denominator(&multipliers).unwrap_or(FINE_DIVISOR);
            let multiples = exact::round(&multipliers, divisor);
            let is_cut = (self.program).round_off(multiples, divisor as i128, &self.point, domains);
            // Where that is too dense, one inequality alone may do.
            for &(index, _) in multipliers.iter().filter(|_| is_cut.is_none()).take(10) {
                let inequality = &self.program.pool[index];
                let sign = if inequality.upper.is_some() { 1 } else { -1 };
                let own = inequality
                    .terms
                    .iter()
                    .find(|term| term.1 as usize == column);
                if let Some(divisor @ 2..) = own.map(|term| term.0.abs()) {
                    self.program
                        .round_off(vec![(index, sign)], divisor, &self.point, domains);
                }
            }
        }
    }
}
