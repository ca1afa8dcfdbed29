//! Inequalities that every solution meets and the relaxation's point does not. They are made in
//! exact integers, and those that rest on bounds only at the root.

use super::exact::{Combination, Multiples};
use super::program::{Column, Program, Sum};
use crate::engine::core::{Domains, Word};
use crate::model::{Literal, Task, View};
use crate::tuning::{LARGEST_CUT_COEFFICIENT, LONGEST_SPARSE_CUT, SMALLEST_CUT_DEPTH};

impl<W: Word> Program<W> {
    /// Posts `sum <= bound` if its numbers are small and it lies well clear of the point.
    pub fn post_cut(&mut self, mut sum: Sum, mut bound: i128, point: &[f64]) -> Option<()> {
        sum.terms
            .iter()
            .all(|term| term.0 != i128::MIN)
            .then_some(())?;
        bound = bound.checked_sub(std::mem::take(&mut sum.constant))?;
        let divisor = sum
            .terms
            .iter()
            .fold(0, |divisor, term| num_integer::gcd(divisor, term.0));
        bound = bound.checked_div_euclid(divisor)?;
        sum.terms.iter_mut().for_each(|term| term.0 /= divisor);
        let (mut activity, mut norm) = (0.0, 0.0);
        for &(coefficient, column) in &sum.terms {
            activity += coefficient as f64 * point.get(column as usize)?;
            norm += (coefficient as f64).powi(2);
        }
        let is_tame = sum
            .terms
            .iter()
            .all(|term| term.0.abs() <= LARGEST_CUT_COEFFICIENT);
        (is_tame && activity - bound as f64 > SMALLEST_CUT_DEPTH * norm.sqrt()).then_some(())?;
        self.post(Literal::TRUE, sum, None, Some(bound))
    }

    /// Mixed-integer rounding of a combination by a divisor. On a row of the tableau that is
    /// Gomory's cut, and on a knapsack a lifted cover.
    pub fn round_off(
        &mut self,
        mut multiples: Multiples,
        divisor: i128,
        point: &[f64],
        domains: &mut Domains<W>,
    ) -> Option<()> {
        // The slack of an inequality is a whole number, so either sign of it may take part.
        let sides = multiples.iter().map(|&(index, _)| {
            let inequality = &self.pool[index];
            let activity = inequality
                .terms
                .iter()
                .map(|&(a, column)| a as f64 * point[column as usize])
                .sum::<f64>();
            let sides = [(1, inequality.upper), (-1, inequality.lower)].into_iter();
            let distance = |side: &(i128, i128)| (side.1 as f64 - activity).abs();
            let sides = sides.filter_map(|(sign, bound)| Some((sign, bound?)));
            sides
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .filter(|_| domains.is_true(inequality.condition))
        });
        let sides: Vec<(i128, i128)> = sides.collect::<Option<_>>()?;
        let mut sum = self.combine(&mut Vec::new(), domains)?;
        for (&pair, side) in multiples.iter().zip(&sides) {
            domains.ticks += 10 * self.pool[pair.0].terms.len() as u64;
            self.accumulate(&mut sum, pair, side.1)?;
        }
        // Each column is measured from its nearer bound: `sign * (column - bound) >= 0`.
        let mut shifts = Vec::new();
        for (column, &coefficient) in sum
            .coefficients
            .iter()
            .enumerate()
            .filter(|pair| *pair.1 != 0)
        {
            let (lower, upper) = self.quantities[column].root_bounds(domains);
            let is_low = 2.0 * point[column] <= (lower + upper) as f64;
            let (sign, bound) = if is_low { (1, lower) } else { (-1, upper) };
            sum.bound = sum.bound.checked_sub(coefficient.checked_mul(bound)?)?;
            shifts.extend((lower < upper).then_some((
                column,
                coefficient.checked_mul(sign)?,
                sign,
                bound,
            )));
        }
        let remainder = Some(sum.bound.rem_euclid(divisor)).filter(|&remainder| remainder > 0)?;
        let rounded = |number: i128| {
            let whole = number
                .div_euclid(divisor)
                .checked_mul(divisor - remainder)?;
            whole.checked_add((number.rem_euclid(divisor) - remainder).max(0))
        };
        let mut cut = Combination {
            bound: rounded(sum.bound)?,
            ..self.combine(&mut Vec::new(), domains)?
        };
        for (column, coefficient, sign, bound) in shifts {
            cut.coefficients[column] = rounded(coefficient)?.checked_mul(sign)?;
            cut.bound = cut
                .bound
                .checked_add(cut.coefficients[column].checked_mul(bound)?)?;
        }
        for ((index, factor), (sign, bound)) in multiples.drain(..).zip(sides) {
            let factor = rounded(factor.checked_mul(sign)?)?.checked_mul(-sign)?;
            self.accumulate(&mut cut, (index, factor), bound)?;
        }
        self.coarsen(&mut cut, domains)?;
        let sum = Sum::of(cut.coefficients);
        domains.ticks += 6 * self.columns.len() as u64;
        (sum.terms.len() <= LONGEST_SPARSE_CUT + self.columns.len() / 10).then_some(())?;
        self.post_cut(sum, cut.bound, point)
    }

    /// Makes large coefficients small. What rounding changes goes into the bound.
    fn coarsen(&self, cut: &mut Combination, domains: &Domains<W>) -> Option<()> {
        let common = (cut.coefficients.iter()).fold(0u128, |common, a| {
            num_integer::gcd(common, a.unsigned_abs())
        });
        let largest = cut.coefficients.iter().map(|a| a.unsigned_abs()).max()?;
        if largest.checked_div(common)? <= LARGEST_CUT_COEFFICIENT as u128 {
            return Some(());
        }
        let unit = (largest / LARGEST_CUT_COEFFICIENT as u128) as i128 + 1;
        let terms = cut.coefficients.iter_mut().zip(&self.quantities);
        for (coefficient, quantity) in terms.filter(|term| *term.0 != 0) {
            let rounded = coefficient.checked_add(unit / 2)?.div_euclid(unit);
            let lost = *coefficient - rounded.checked_mul(unit)?;
            let (lower, upper) = quantity.root_bounds(domains);
            let least = lost.checked_mul(if lost > 0 { lower } else { upper })?;
            (*coefficient, cut.bound) = (rounded, cut.bound.checked_sub(least)?);
        }
        cut.bound = cut.bound.div_euclid(unit);
        Some(())
    }

    fn value_at(&mut self, point: &[f64], add: impl FnOnce(&mut Self, &mut Sum)) -> f64 {
        let mut sum = Sum::default();
        add(self, &mut sum);
        let terms = sum
            .terms
            .iter()
            .map(|&(a, column)| a as f64 * point[column as usize]);
        terms.sum::<f64>() + sum.constant as f64
    }

    /// Some arc leaves each set of nodes, unless all within it or all without are skipped. The sets
    /// tried are those that heavy arcs join.
    pub fn cut_subtours(&mut self, arcs: &[Vec<(usize, Literal)>], point: &[f64]) {
        let (mut used, mut skips) = (Vec::new(), vec![(0.0, Literal::FALSE); arcs.len()]);
        for (source, leaving) in arcs.iter().enumerate() {
            for &(target, literal) in leaving {
                let flow = self.value_at(point, |program, sum| program.add_truth(sum, 1, literal));
                if source == target {
                    skips[source] = (flow, literal);
                } else if flow > 1e-6 {
                    used.push((flow, source, target));
                }
            }
        }
        used.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut set_of: Vec<usize> = (0..arcs.len()).collect();
        for &(_, source, target) in &used {
            let (set, joined) = (set_of[source], set_of[target]);
            if set == joined {
                continue;
            }
            set_of
                .iter_mut()
                .filter(|other| **other == joined)
                .for_each(|other| *other = set);
            let leaves =
                |source: usize, target: usize| set_of[source] == set && set_of[target] != set;
            let flow: f64 = used
                .iter()
                .filter(|arc| leaves(arc.1, arc.2))
                .map(|arc| arc.0)
                .sum();
            let least_skipped = |is_inside: bool| {
                let nodes = skips.iter().zip(&set_of);
                let nodes = nodes.filter(|pair| (*pair.1 == set) == is_inside);
                nodes.map(|pair| *pair.0).min_by(|a, b| a.0.total_cmp(&b.0))
            };
            if let [Some(inner), Some(outer)] = [true, false].map(least_skipped)
                && flow + inner.0 + outer.0 < 0.95
            {
                // So fewer arcs than nodes lie within it, or within the rest if that is smaller.
                let is_small =
                    2 * set_of.iter().filter(|&&other| other == set).count() <= arcs.len();
                let is_member = |node: usize| (set_of[node] == set) == is_small;
                let members: Vec<usize> = (0..arcs.len()).filter(|&node| is_member(node)).collect();
                let inside = members
                    .iter()
                    .flat_map(|&node| &arcs[node])
                    .filter(|arc| is_member(arc.0));
                let mut sum = Sum::default();
                inside.for_each(|arc| self.add_truth(&mut sum, 1, arc.1));
                self.add_truth(&mut sum, -1, inner.1);
                self.add_truth(&mut sum, -1, outer.1);
                self.post(Literal::TRUE, sum, None, Some(members.len() as i128 - 1));
            }
        }
    }

    /// Weighted by their durations, the starts of some tasks on a machine sum to at least what they
    /// do without a pause (Queyranne). The sets tried are runs in the order of the point.
    pub fn cut_starts(
        &mut self,
        tasks: &[Task],
        point: &[f64],
        domains: &Domains<W>,
    ) -> Option<()> {
        let least = |view: View| domains.min(view.into()).wide();
        let mut order = Vec::new();
        for task in tasks
            .iter()
            .filter(|task| domains.is_true(task.present.into()) && least(task.duration) > 0)
        {
            if self.columns.contains(&Column::Value(task.start.var.var())) {
                let start =
                    self.value_at(point, |program, sum| program.add_value(sum, 1, task.start));
                order.push((start, least(task.start), least(task.duration), task.start));
            }
        }
        order.sort_by(|a, b| (2.0 * a.0 + a.2 as f64).total_cmp(&(2.0 * b.0 + b.2 as f64)));
        let mut deepest = (0.0, 0..0);
        for first in 0..order.len() {
            let (mut release, mut work, mut packed, mut weighted, mut norm) =
                (f64::MAX, 0.0, 0.0, 0.0, 0.0);
            for (last, &(start, earliest, length, _)) in order.iter().enumerate().skip(first) {
                let length = length as f64;
                release = release.min(earliest as f64);
                (packed, work) = (packed + length * work, work + length);
                (weighted, norm) = (weighted + length * start, norm + length * length);
                let depth = (release * work + packed - weighted) / norm.sqrt();
                if depth > deepest.0 {
                    deepest = (depth, first..last + 1);
                }
            }
        }
        let set = &order[deepest.1];
        let (mut sum, mut free_from) = (Sum::default(), set.iter().map(|task| task.1).min()?);
        for &(_, _, length, start) in set {
            length
                .checked_mul(free_from.abs() + start.offset.abs())
                .filter(|&product| product < 1 << 100)?;
            self.add_value(&mut sum, -length, start + -free_from);
            free_from += length;
        }
        self.post_cut(sum, 0, point)
    }
}
