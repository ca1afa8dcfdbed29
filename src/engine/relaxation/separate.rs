//! One round of cuts: which are tried, and for how long.

use super::{Relaxation, exact};
use crate::engine::core::{Domains, Word};
use crate::engine::encode::Post;
use crate::tuning::{
    CUTS_PER_ROUND, LARGEST_POOL, MACHINE_ROUNDS, MOST_EDGE_FINDING_TASKS, ROUNDING_ROUNDS,
};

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
        if self.cut_rounds[0] < MACHINE_ROUNDS {
            self.cut_machines(domains);
            self.cut_rounds[0] += u32::from(self.program.pool.len() > known);
        }
        if self.program.pool.len() == known && self.cut_rounds[1] < ROUNDING_ROUNDS {
            self.cut_by_rounding(domains);
            self.cut_rounds[1] += 1;
        }
        self.program.pool.len() > known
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
            let is_cut = exact::common_denominator(&multipliers).and_then(|denominator| {
                let multiples = exact::round(&multipliers, denominator);
                self.program
                    .round_off(multiples, denominator as i128, &self.point, domains)
            });
            // Where the tableau's numbers are too large, one inequality alone may do.
            for &(index, _) in multipliers
                .iter()
                .filter(|_| is_cut.is_none())
                .take(CUTS_PER_ROUND)
            {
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
