//! One round of cuts: which are tried, and for how long.

use super::program::{Side, Tier};
use super::{Relaxation, exact};
use crate::engine::core::{Domains, Engine, Word};
use crate::engine::encode::Post;
use crate::tuning::{
    CUTS_PER_ROUND, IDLE_PATH_ROUNDS, IDLE_PROBING_ROUNDS, IDLE_ROUNDING_ROUNDS, LARGEST_POOL,
    MACHINE_ROUNDS, MOST_EDGE_FINDING_TASKS, SMALLEST_ROUND_GAIN,
};

/// The precision of multipliers that are no simple fractions.
const FINE_DIVISOR: f64 = (1u64 << 40) as f64;

/// Whether rounds of one kind of cut still raise the bound.
#[derive(Default)]
struct Tailing {
    /// The bound before the first round, and before the last.
    bounds: Option<(f64, f64)>,
    idle: u32,
}

impl Tailing {
    /// Hears the bound after a round, and says whether another is worth it.
    fn is_gaining(&mut self, bound: f64, patience: u32) -> bool {
        let (first, last) = self.bounds.unwrap_or((bound, bound));
        self.bounds = Some((first, bound));
        let has_gained = bound - last > 1e-6 + SMALLEST_ROUND_GAIN * (bound - first);
        self.idle = if has_gained && self.idle <= patience {
            0
        } else {
            self.idle + 1
        };
        self.idle <= patience
    }
}

/// How the cuts at the root have fared.
#[derive(Default)]
pub struct Rounds {
    on_machines: u32,
    probing: Tailing,
    rounding: Tailing,
    paths: Tailing,
    /// The point at which critical paths are sought.
    inner: Option<Vec<f64>>,
    /// The places in the pool of the paths, and of the cuts by rounding.
    dense: Vec<usize>,
}

impl<W: Word> Relaxation<'_, W> {
    /// Adds cuts to the pool or opens its next tier, and says whether it did. Cuts from the structure of a
    /// constraint are sparse and exact, so rounding waits until they run out.
    pub(super) fn cut(&mut self, engine: &mut Engine<W>) -> bool {
        let (known, domains) = (self.program.pool.len(), &mut engine.domains);
        if self.program.size < LARGEST_POOL {
            self.cut_tours(domains);
        }
        if domains.level() > 0 {
            return self.program.pool.len() > known;
        }
        let bound = self.bound().unwrap_or_default();
        if self.tier == Tier::Choices {
            match self.rounds.paths.is_gaining(bound, IDLE_PATH_ROUNDS) {
                true => self.cut_path(domains),
                false => self.tier = Tier::Arithmetic,
            }
            return true;
        }
        if self.rounds.on_machines < MACHINE_ROUNDS {
            self.cut_machines(domains);
            self.rounds.on_machines += u32::from(self.program.pool.len() > known);
        }
        if self.program.pool.len() == known
            && let Some(probing) = &mut self.probing
            && self.rounds.probing.is_gaining(bound, IDLE_PROBING_ROUNDS)
        {
            probing.cut(&mut self.program, &self.point, engine);
        }
        if self.program.pool.len() > known {
            return true;
        } else if self.tier == Tier::Arithmetic {
            (self.tier, self.rounds.probing) = (Tier::Logic, Tailing::default());
            return true;
        }
        self.drop_slack_cuts();
        if self.rounds.rounding.is_gaining(bound, IDLE_ROUNDING_ROUNDS) {
            self.cut_by_rounding(&mut engine.domains);
            self.rounds.dense.extend(known..self.program.pool.len());
        }
        self.program.pool.len() > known
    }

    fn cut_path(&mut self, domains: &mut Domains<W>) {
        let program = &mut self.program;
        let first = program.pool.len();
        let inner = (self.rounds.inner).get_or_insert_with(|| program.middle(domains));
        let column = self.objective.expect("paths lead to an objective") as u32;
        program.cut_path(
            Side::of(self.sign as i128, column),
            inner,
            &self.point,
            domains,
        );
        self.rounds.dense.extend(first..program.pool.len());
    }

    /// Dense cuts are dear, and seldom bind again.
    fn drop_slack_cuts(&mut self) {
        if !self.rounds.dense.is_empty() {
            self.purge();
        }
        let program = &mut self.program;
        self.rounds.dense.retain(|&index| {
            let cut = &mut program.pool[index];
            if !cut.is_in_simplex {
                program.size -= cut.terms.len();
                (cut.terms, cut.scaled, cut.upper) = Default::default();
            }
            cut.is_in_simplex
        });
    }

    /// These hold whatever the bounds, so they are sought throughout the tree.
    fn cut_tours(&mut self, domains: &mut Domains<W>) {
        for post in &self.encoding.posts {
            if let Post::Circuit(arcs) = post {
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
