//! The relaxation in exact numbers: its columns, and the pool of all its inequalities.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::engine::core::{Lit, Quantity, Word};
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

/// `condition -> lower <= sum <= upper`, over distinct columns.
pub struct Inequality<W> {
    pub condition: Lit<W>,
    pub terms: Vec<(i128, u32)>,
    pub lower: Option<i128>,
    pub upper: Option<i128>,
    /// The coefficients in doubles, times the scale.
    pub scaled: Vec<(u32, f64)>,
    pub scale: f64,
    pub is_in_simplex: bool,
}

impl<W> Inequality<W> {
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
pub struct Program<'a, W> {
    pub space: &'a Model,
    pub columns: IndexSet<Column, FxBuildHasher>,
    pub quantities: Vec<Quantity<W>>,
    pub pool: Vec<Inequality<W>>,
    /// The number of terms in the pool.
    pub size: usize,
}

impl<'a, W: Word> Program<'a, W> {
    pub fn new(space: &'a Model) -> Self {
        Self {
            space,
            columns: IndexSet::default(),
            quantities: Vec::new(),
            pool: Vec::new(),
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
        self.size += terms.len();
        self.pool.push(Inequality {
            condition: condition.into(),
            lower: lower.and_then(|lower| lower.checked_sub(constant)),
            upper: upper.and_then(|upper| upper.checked_sub(constant)),
            scaled: terms
                .iter()
                .map(|&(a, column)| (column, scale * a as f64))
                .collect(),
            terms,
            scale,
            is_in_simplex: false,
        });
        Some(())
    }
}

#[cfg(test)]
impl<W: Word> Program<'_, W> {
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
