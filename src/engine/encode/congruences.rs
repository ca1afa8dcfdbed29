//! What periodic constraints say about their phases alone.
//!
//! Modulo a period, the counts of periods vanish from the sums, and times that range over many
//! periods can be eliminated. What remains ties the narrow variables together, and holds in every
//! period, where the search would otherwise refute one period at a time.

use std::collections::BTreeMap;

use super::{Encoder, Post, RangedSum};
use crate::model::{Literal, Relation, Var, View};
use crate::tuning::{FEWEST_PERIODS, LONGEST_CONGRUENCE, MOST_CONGRUENCES, MOST_PERIODS};

/// The sum, in which the constant variable counts as 1, is a multiple of the period.
type Congruence = BTreeMap<Var, i128>;

fn add(sum: &mut Congruence, var: Var, coefficient: i128, period: i128) {
    let total = (sum.remove(&var).unwrap_or(0) + coefficient).rem_euclid(period);
    if total != 0 {
        sum.insert(
            var,
            if 2 * total > period {
                total - period
            } else {
                total
            },
        );
    }
}

impl Encoder<'_> {
    fn width(&self, var: Var) -> i128 {
        self.upper(var.into()) - self.lower(var.into())
    }

    pub(super) fn combine_periods(&mut self) {
        // A period is a coefficient that several short sums give to wide variables.
        let mut uses: BTreeMap<i128, usize> = BTreeMap::new();
        for post in &self.out.posts {
            if let Post::AtMost { terms, .. } = post
                && terms.len() <= LONGEST_CONGRUENCE
            {
                let counts = terms.iter().filter(|&&(a, x)| {
                    (2..1 << 60).contains(&a) && self.width(x.var()) >= FEWEST_PERIODS
                });
                counts.for_each(|term| *uses.entry(term.0).or_default() += 1);
            }
        }
        let periods: Vec<i128> = uses
            .into_iter()
            .filter(|pair| pair.1 > 2)
            .map(|pair| pair.0)
            .collect();
        if (1..=MOST_PERIODS).contains(&periods.len()) {
            let sums = self.out.ranged_sums();
            periods
                .into_iter()
                .for_each(|period| self.eliminate_times(&sums, period));
        }
    }

    fn eliminate_times(&mut self, sums: &[RangedSum], period: i128) {
        // By time, a congruence in which its coefficient is 1, and which has no earlier time.
        let mut pivots: BTreeMap<Var, Congruence> = BTreeMap::new();
        let short = sums
            .iter()
            .filter(|sum| sum.terms.len() <= LONGEST_CONGRUENCE);
        for sum in short.take(MOST_CONGRUENCES) {
            let Some(mut congruence) = self.congruence_of(sum, period) else {
                continue;
            };
            let mut is_combined = false;
            while congruence.len() <= 4 * LONGEST_CONGRUENCE {
                let time = congruence
                    .iter()
                    .find(|term| self.width(*term.0) >= 2 * period);
                let Some((&time, &coefficient)) = time else {
                    if is_combined {
                        self.post_congruence(&congruence, period);
                    }
                    break;
                };
                let Some(pivot) = pivots.get(&time) else {
                    if coefficient.abs() == 1 {
                        congruence
                            .values_mut()
                            .for_each(|other| *other *= coefficient);
                        pivots.insert(time, congruence);
                    }
                    break;
                };
                for (&var, &other) in pivot {
                    add(&mut congruence, var, -coefficient * other, period);
                }
                is_combined = true;
            }
        }
    }

    /// A sum that ranges over less than the period gets a variable for its phase.
    fn congruence_of(&mut self, sum: &RangedSum, period: i128) -> Option<Congruence> {
        let (lower, upper) = sum
            .lower
            .zip(sum.upper)
            .filter(|(lower, upper)| (0..period - 1).contains(&(upper - lower)))?;
        let mut congruence = Congruence::new();
        sum.terms
            .iter()
            .for_each(|&(a, x)| add(&mut congruence, x, a, period));
        add(&mut congruence, Var::ZERO, -lower, period);
        if lower < upper {
            let phase = self.new_integer(0, upper - lower);
            let terms: Vec<(i128, View)> = sum
                .terms
                .iter()
                .map(|&(a, x)| (a, x.into()))
                .chain([(-1, phase)])
                .collect();
            self.sum(Literal::TRUE, &terms, Relation::Equal, lower);
            add(&mut congruence, phase.var.var(), -1, period);
        }
        Some(congruence)
    }

    fn post_congruence(&mut self, congruence: &Congruence, period: i128) {
        let view = |var| {
            if var == Var::ZERO {
                View::constant(1)
            } else {
                View::from(var)
            }
        };
        let signed =
            |(&var, &a): (&Var, &i128)| (a.abs(), if a < 0 { -view(var) } else { view(var) });
        let mut terms: Vec<(i128, View)> = congruence.iter().map(signed).collect();
        if terms
            .iter()
            .any(|term| self.upper(term.1).max(-self.lower(term.1)) >= 1 << 55)
        {
            return;
        }
        let least: i128 = terms.iter().map(|&(a, x)| a * self.lower(x)).sum();
        let most: i128 = terms.iter().map(|&(a, x)| a * self.upper(x)).sum();
        let periods = self.new_integer(least.div_euclid(period), most.div_euclid(period));
        terms.push((-period, periods));
        self.sum(Literal::TRUE, &terms, Relation::Equal, 0);
    }
}
