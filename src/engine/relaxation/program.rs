//! The relaxation in exact numbers: its columns, and the pool of all its inequalities.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engine::core::{Domains, Lit, Quantity, Word};
use crate::model::{Literal, Model, Var, View};

/// What a column stands for. A literal is on the positive side of a variable that is no Boolean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Column {
    Value(Var),
    Truth(Literal),
}

/// `constant + sum(coefficient * column)`, while it is put together.
#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<(i128, u32)>,
    pub constant: i128,
    has_overflowed: bool,
}

impl Sum {
    /// From a coefficient for every column.
    pub fn of(coefficients: Vec<i128>) -> Self {
        let terms = coefficients.into_iter().zip(0..);
        Self {
            terms: terms.filter(|term| term.0 != 0).collect(),
            ..Self::default()
        }
    }

    pub fn add_constant(&mut self, factor: i128, number: i128) {
        match factor
            .checked_mul(number)
            .and_then(|product| product.checked_add(self.constant))
        {
            Some(constant) => self.constant = constant,
            None => self.has_overflowed = true,
        }
    }
}

/// The simplex takes in the pool tier by tier, each once the cuts have had their turn without it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    /// The inequalities on Booleans alone, and all cuts.
    Choices,
    Arithmetic,
    /// Clauses and conditions, which say least and are many.
    Logic,
}

/// A column times 1 or -1.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Side {
    pub column: u32,
    pub sign: i8,
}

impl Side {
    /// The side that a term has a positive multiple of.
    pub fn of(coefficient: i128, column: u32) -> Self {
        let sign = coefficient.signum() as i8;
        Self { column, sign }
    }

    pub fn index(self) -> usize {
        2 * self.column as usize + usize::from(self.sign < 0)
    }

    pub fn opposite(self) -> Self {
        Self::of(-i128::from(self.sign), self.column)
    }

    pub fn value(self, point: &[f64]) -> f64 {
        f64::from(self.sign) * point[self.column as usize]
    }
}

/// `condition -> lower <= sum <= upper`, over distinct columns.
pub struct Inequality<W> {
    pub condition: Lit<W>,
    pub terms: Vec<(i128, u32)>,
    pub lower: Option<i128>,
    pub upper: Option<i128>,
    /// The coefficients in doubles, times the scale.
    pub scaled: Vec<(u32, f64)>,
    pub scale: f64,
    pub tier: Tier,
    pub is_in_simplex: bool,
}

impl<W> Inequality<W> {
    /// Each `sign * sum <= bound` that it has, as the sign and the bound.
    pub fn halves(&self) -> impl Iterator<Item = (i128, i128)> + use<W> {
        let upper = self.upper.map(|upper| (1, upper));
        upper
            .into_iter()
            .chain(self.lower.map(|lower| (-1, -lower)))
    }

    /// How far a point lies outside, in scaled units.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let activity: f64 = self
            .scaled
            .iter()
            .map(|&(column, a)| a * point[column as usize])
            .sum();
        let beyond = |bound: Option<i128>, sign: f64| {
            bound.map_or(0.0, |bound| sign * (activity - self.scale * bound as f64))
        };
        beyond(self.upper, 1.0).max(beyond(self.lower, -1.0))
    }
}

/// Columns, and inequalities that all solutions meet.
pub struct Program<W> {
    /// The variables, with the bounds that they had when it was made.
    pub space: Model,
    pub columns: IndexSet<Column, FxBuildHasher>,
    pub quantities: Vec<Quantity<W>>,
    pub pool: Vec<Inequality<W>>,
    /// By a hash of its condition and terms, the place of an inequality.
    places: FxHashMap<u64, usize>,
    /// That of the inequalities that are posted now.
    pub tier: Tier,
    /// The number of terms in the pool.
    pub size: usize,
}

impl<W: Word> Program<W> {
    pub fn new(space: Model) -> Self {
        Self {
            space,
            columns: IndexSet::default(),
            quantities: Vec::new(),
            pool: Vec::new(),
            places: FxHashMap::default(),
            tier: Tier::Choices,
            size: 0,
        }
    }

    pub fn column(&mut self, column: Column) -> u32 {
        let (index, is_new) = self.columns.insert_full(column);
        self.quantities.extend(is_new.then(|| match column {
            Column::Value(var) => Quantity::Value(var.positive()),
            Column::Truth(literal) => Quantity::Truth(literal.into()),
        }));
        index as u32
    }

    /// The column that measures an open literal.
    pub fn column_for(&self, literal: Literal) -> Column {
        let var = literal.var.var();
        match (
            self.space.upper(var) - self.space.lower(var),
            literal.var.is_negated(),
        ) {
            (1, _) => Column::Value(var),
            (_, true) => Column::Truth(!literal),
            (_, false) => Column::Truth(literal),
        }
    }

    /// How far apart the bounds of a column are at the root.
    pub fn width(&self, column: u32, domains: &Domains<W>) -> i128 {
        let (lower, upper) = self.quantities[column as usize].root_bounds(domains);
        upper - lower
    }

    /// The least value of a side at the root.
    pub fn least(&self, side: Side, domains: &Domains<W>) -> i128 {
        let (lower, upper) = self.quantities[side.column as usize].root_bounds(domains);
        if side.sign > 0 { lower } else { -upper }
    }

    pub fn has_value(&self, var: Var) -> bool {
        self.columns.contains(&Column::Value(var))
    }

    pub fn has_truth(&self, literal: Literal) -> bool {
        self.columns.contains(&self.column_for(literal))
    }

    pub fn add_value(&mut self, sum: &mut Sum, coefficient: i128, view: View) {
        let fixed = self.space.fixed(view);
        sum.add_constant(coefficient, fixed.unwrap_or(view.offset));
        if fixed.is_none() {
            let signed = if view.var.is_negated() {
                -coefficient
            } else {
                coefficient
            };
            sum.terms
                .push((signed, self.column(Column::Value(view.var.var()))));
        }
    }

    pub fn add_truth(&mut self, sum: &mut Sum, coefficient: i128, literal: Literal) {
        if let Some(truth) = self.space.truth(literal) {
            return sum.add_constant(coefficient, truth.into());
        }
        match self.column_for(literal) {
            Column::Value(_) => self.add_value(
                sum,
                coefficient,
                -View::from(literal.var) + (literal.bound + 1),
            ),
            column if literal.var.is_negated() => {
                sum.add_constant(coefficient, 1);
                sum.terms.push((-coefficient, self.column(column)));
            }
            column => sum.terms.push((coefficient, self.column(column))),
        }
    }

    /// Adds `condition -> lower <= sum <= upper` to the pool, unless it overflows or says nothing.
    pub fn post(
        &mut self,
        condition: Literal,
        sum: Sum,
        lower: Option<i128>,
        upper: Option<i128>,
    ) -> Option<()> {
        let Sum {
            mut terms,
            constant,
            mut has_overflowed,
        } = sum;
        terms.sort_unstable_by_key(|term| term.1);
        terms.dedup_by(|next, last| {
            if next.1 == last.1 {
                let (total, overflows) = last.0.overflowing_add(next.0);
                (last.0, has_overflowed) = (total, has_overflowed | overflows);
            }
            next.1 == last.1
        });
        terms.retain(|term| term.0 != 0 && !has_overflowed);
        let sizes = terms.iter().map(|term| term.0.unsigned_abs());
        let scale = 1.0 / (sizes.clone().min()? as f64 * sizes.max()? as f64).sqrt();
        let [lower, upper] = [lower, upper].map(|bound| bound?.checked_sub(constant));
        let hash = FxBuildHasher.hash_one((condition, &terms));
        let place = *self.places.entry(hash).or_insert(self.pool.len());
        if let Some(known) = self.pool.get_mut(place)
            && (known.condition, &known.terms) == (condition.into(), &terms)
        {
            known.tier = known.tier.min(self.tier);
            known.lower = known.lower.max(lower);
            known.upper = known.upper.into_iter().chain(upper).min();
            return Some(());
        }
        self.size += terms.len();
        self.pool.push(Inequality {
            condition: condition.into(),
            lower,
            upper,
            scaled: terms
                .iter()
                .map(|&(a, column)| (column, scale * a as f64))
                .collect(),
            terms,
            scale,
            tier: self.tier,
            is_in_simplex: false,
        });
        Some(())
    }
}

#[cfg(test)]
impl<W: Word> Program<W> {
    pub fn cuts_off(&self, values: &[i128]) -> bool {
        let holds = |literal: Literal| {
            values
                .get(literal.var.var().index())
                .map(|_| literal.holds(values))
        };
        let term = |&(coefficient, column): &(i128, u32)| match self.columns[column as usize] {
            Column::Value(var) => coefficient.checked_mul(*values.get(var.index())?),
            Column::Truth(literal) => Some(coefficient * i128::from(holds(literal)?)),
        };
        self.pool.iter().any(|row| {
            let sum: Option<i128> = row.terms.iter().map(term).sum();
            holds(row.condition.wide()) == Some(true)
                && sum.is_some_and(|sum| {
                    Some(sum) < row.lower || row.upper.is_some_and(|upper| sum > upper)
                })
        })
    }
}
