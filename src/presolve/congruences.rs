//! What equations say about remainders, which bounds would find out only one value at a time.
//!
//! The equations are solved over the integers by Euclid's algorithm, so that each variable is a constant
//! plus multiples of free parameters. That refutes `t = 2x` with `t = 2y + 1`, and rounds bounds and
//! inequalities to values that can occur. Where the wide variables of several equations cancel but for
//! a common factor, as in a periodic schedule, the narrow ones get a congruence of their own.

use std::collections::BTreeMap;

use num_integer::Integer;

use super::parts::sign;
use super::sums::{greatest_sum, least_sum};
use super::{Halt, LIMIT};
use crate::model::{
    Constraint, INFINITY, Linear, Literal, Model, Operator, Origin, Relation, Var, Variable,
};
use crate::tuning::{CONGRUENCE_STEPS, NARROW_SHARE, NARROWEST_SLOW_DOMAIN};

/// `sum(coefficient * unknown) + constant`. The first unknowns are the model's variables.
#[derive(Clone)]
struct Sum {
    terms: Vec<(i128, usize)>,
    constant: i128,
}

impl Sum {
    fn of(terms: &[(i128, Var)], constant: i128) -> Self {
        let terms = terms.iter().filter(|term| term.1 != Var::ZERO);
        Self {
            terms: terms.map(|term| (term.0, term.1.index())).collect(),
            constant,
        }
    }
}

fn divisor<'a>(terms: impl IntoIterator<Item = &'a (i128, usize)>) -> i128 {
    terms
        .into_iter()
        .fold(0, |divisor, term| divisor.gcd(&term.0))
}

/// Expects a simplified model over integers, and says whether it changed.
pub fn run(model: &mut Model) -> Result<bool, Halt> {
    let mut lattice = Lattice {
        widths: model
            .variables
            .iter()
            .map(|variable| (variable.upper - variable.lower).min(INFINITY))
            .collect(),
        variables: model.variables.len(),
        ranks: BTreeMap::new(),
        definitions: Vec::new(),
        congruences: Vec::new(),
        steps_left: CONGRUENCE_STEPS + model.constraints.len(),
    };
    for (constraint, _) in &model.constraints {
        if let Some(equation) = lattice.equation(constraint)
            && equation
                .terms
                .iter()
                .any(|term| lattice.widths[term.1] >= NARROWEST_SLOW_DOMAIN)
            && lattice.solve(&equation) == Some(false)
        {
            return Err(Halt::Infeasible);
        }
    }
    let mut coefficients = lattice.definitions.iter().flat_map(|sum| &sum.terms);
    if coefficients.all(|term| term.0.abs() == 1) && lattice.congruences.is_empty() {
        return Ok(false);
    }
    let mut has_changed = lattice.round(model);
    for (sum, modulus) in &lattice.congruences {
        has_changed |= post_congruence(model, sum, *modulus).is_some();
    }
    Ok(has_changed)
}

/// Posts that a sum of the model's variables is a multiple of the modulus.
fn post_congruence(model: &mut Model, sum: &Sum, modulus: i128) -> Option<()> {
    let mut terms: Vec<_> = sum
        .terms
        .iter()
        .map(|&(factor, index)| (factor, Var::new(index)))
        .collect();
    let ends = [least_sum(model, &terms), greatest_sum(model, &terms)];
    let [lower, upper] = ends.map(|end| {
        end?.checked_add(sum.constant)
            .filter(|end| end.abs() <= LIMIT)
    });
    let quotient = Variable::integer(
        Integer::div_ceil(&lower?, &modulus),
        upper?.div_euclid(modulus),
    );
    terms.push((-modulus, model.add_variable(quotient)));
    let linear = Linear {
        condition: Literal::TRUE,
        terms,
        relation: Relation::Equal,
        bound: -sum.constant,
    };
    model.post(Constraint::Linear(Box::new(linear)), Origin::Derived);
    Some(())
}

/// The solutions of some equations. Its methods give `None` where the numbers or the work grow too large.
struct Lattice {
    /// By unknown, roughly how many values it has.
    widths: Vec<i128>,
    variables: usize,
    /// The place of each eliminated unknown's definition, which mentions none with an earlier place.
    ranks: BTreeMap<usize, usize>,
    definitions: Vec<Sum>,
    /// Sums that are multiples of a modulus.
    congruences: Vec<(Sum, i128)>,
    steps_left: usize,
}

impl Lattice {
    fn add_unknown(&mut self, width: i128) -> usize {
        self.widths.push(width.min(INFINITY));
        self.widths.len() - 1
    }

    /// The sum that a constraint makes zero.
    fn equation(&mut self, constraint: &Constraint) -> Option<Sum> {
        match constraint {
            Constraint::Linear(linear)
                if linear.condition == Literal::TRUE && linear.relation == Relation::Equal =>
            {
                Some(Sum::of(&linear.terms, -linear.bound))
            }
            Constraint::Arithmetic {
                operator: Operator::Remainder,
                views,
            } => {
                let [dividend, modulus, remainder] = **views;
                (modulus.var.var() == Var::ZERO && modulus.offset != 0).then_some(())?;
                let terms = [dividend.var, -remainder.var].map(|side| (sign(side), side.var()));
                let mut sum = Sum::of(&terms, dividend.offset - remainder.offset);
                let width = self.widths[dividend.var.var().index()] / modulus.offset.abs();
                sum.terms.push((-modulus.offset, self.add_unknown(width)));
                Some(sum)
            }
            _ => None,
        }
    }

    /// The same sum over free unknowns.
    fn expand(&mut self, sum: &Sum) -> Option<Sum> {
        let mut terms: BTreeMap<(usize, usize), i128> = BTreeMap::new();
        let (mut constant, mut next) = (0i128, Some((1i128, sum)));
        let small = |value: i128| (value.unsigned_abs() <= LIMIT as u128).then_some(value);
        while let Some((factor, sum)) = next {
            self.steps_left = self.steps_left.checked_sub(1 + sum.terms.len())?;
            constant = small(constant.checked_add(factor.checked_mul(sum.constant)?)?)?;
            for &(coefficient, unknown) in &sum.terms {
                let rank = self.ranks.get(&unknown).copied().unwrap_or(usize::MAX);
                let total = terms.entry((rank, unknown)).or_default();
                *total = small(total.checked_add(factor.checked_mul(coefficient)?)?)?;
            }
            let eliminated = terms
                .first_entry()
                .filter(|entry| entry.key().0 != usize::MAX);
            next = eliminated
                .map(|entry| entry.remove_entry())
                .map(|((rank, _), factor)| (factor, &self.definitions[rank]));
        }
        let terms = terms
            .into_iter()
            .map(|((_, unknown), coefficient)| (coefficient, unknown));
        Some(Sum {
            terms: terms.filter(|term| term.0 != 0).collect(),
            constant,
        })
    }

    /// Adds an equation, and says whether there still are solutions.
    fn solve(&mut self, equation: &Sum) -> Option<bool> {
        let mut is_combined = equation
            .terms
            .iter()
            .any(|term| self.ranks.contains_key(&term.1));
        let mut sum = self.expand(equation)?;
        loop {
            let divisor = divisor(&sum.terms);
            if divisor == 0 || sum.constant % divisor != 0 {
                return Some(sum.constant == 0);
            }
            sum.constant /= divisor;
            sum.terms.iter_mut().for_each(|term| term.0 /= divisor);
            if std::mem::take(&mut is_combined) {
                self.note_congruence(&sum);
            }
            let &(own, pivot) = sum
                .terms
                .iter()
                .min_by_key(|term| (term.0.abs(), -self.widths[term.1]))?;
            // With a unit coefficient this solves the equation. Otherwise it leaves only remainders in it.
            let others = sum.terms.iter().filter(|term| term.1 != pivot);
            let mut definition = Sum {
                terms: others.map(|term| (-(term.0 / own), term.1)).collect(),
                constant: -(sum.constant / own),
            };
            if own.abs() != 1 {
                definition
                    .terms
                    .push((1, self.add_unknown(self.widths[pivot])));
            }
            self.ranks.insert(pivot, self.definitions.len());
            self.definitions.push(definition);
            sum = self.expand(&sum)?;
        }
    }

    fn note_congruence(&mut self, sum: &Sum) {
        let span = |term: &(i128, usize)| term.0.abs().saturating_mul(self.widths[term.1]);
        let widest = sum.terms.iter().map(span).max().unwrap_or(0);
        let (narrow, wide): (Vec<_>, Vec<_>) = sum
            .terms
            .iter()
            .partition(|term| span(term) < widest / NARROW_SHARE);
        let modulus = divisor(&wide);
        if modulus > 1 && narrow.iter().all(|term| term.1 < self.variables) {
            self.congruences.push((
                Sum {
                    terms: narrow,
                    constant: sum.constant,
                },
                modulus,
            ));
        }
    }

    /// Lowers an upper bound on a sum to the next value that the equations allow, and says if it moved.
    fn lower(&mut self, terms: &[(i128, Var)], bound: &mut i128) -> bool {
        if bound.abs() > LIMIT
            || !terms
                .iter()
                .any(|term| self.ranks.contains_key(&term.1.index()))
        {
            return false;
        }
        let excess = self
            .expand(&Sum::of(terms, 0))
            .map_or(0, |sum| match divisor(&sum.terms) {
                0 => 0,
                step => (*bound - sum.constant).rem_euclid(step),
            });
        *bound -= excess;
        excess > 0
    }

    fn round(&mut self, model: &mut Model) -> bool {
        let mut has_changed = false;
        for (index, variable) in model.variables.iter_mut().enumerate() {
            let mut negated = -variable.lower;
            has_changed |= self.lower(&[(1, Var::new(index))], &mut variable.upper);
            has_changed |= self.lower(&[(-1, Var::new(index))], &mut negated);
            variable.lower = -negated;
        }
        for (constraint, _) in &mut model.constraints {
            has_changed |= match constraint {
                Constraint::Difference(edge) => {
                    self.lower(&[(1, edge.x), (-1, edge.y)], &mut edge.bound)
                }
                Constraint::Linear(linear) if linear.relation == Relation::AtMost => {
                    self.lower(&linear.terms, &mut linear.bound)
                }
                _ => false,
            };
        }
        has_changed
    }
}
