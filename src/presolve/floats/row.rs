//! Arithmetic on one inequality over rationals, a row for short.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::model::{
    Constraint, INFINITY, Inequality, Linear, Literal, Model, Origin, Rational, Relation, Sort,
    Var, View,
};
use crate::presolve::Halt;
use crate::presolve::sums::fits_the_engine;

pub fn rational(value: i128) -> Rational {
    Rational::from_integer(value.into())
}

pub fn is_float(model: &Model, var: Var) -> bool {
    model.variable(var).sort == Sort::Rational
}

/// The terms on floats.
pub fn floats<'a>(
    model: &'a Model,
    terms: &'a [(Rational, Var)],
) -> impl Iterator<Item = &'a (Rational, Var)> + Clone {
    terms.iter().filter(|term| is_float(model, term.1))
}

/// The model's rows, with their positions among its constraints.
pub fn rows(model: &Model) -> impl Iterator<Item = (usize, &Inequality)> + Clone {
    model
        .constraints
        .iter()
        .enumerate()
        .filter_map(|(index, (constraint, _))| match constraint {
            Constraint::Inequality(row) => Some((index, &**row)),
            _ => None,
        })
}

/// Holds just where the row's comparison does not, under the negated condition.
pub fn negation(row: &Inequality) -> Inequality {
    let terms = row
        .terms
        .iter()
        .map(|(coefficient, var)| (-coefficient, *var))
        .collect();
    Inequality {
        condition: !row.condition,
        terms,
        bound: -&row.bound,
        strict: !row.strict,
    }
}

/// The row that makes an equation with this one.
pub fn opposite(row: &Inequality) -> Inequality {
    Inequality {
        condition: row.condition,
        strict: row.strict,
        ..negation(row)
    }
}

pub fn substitute_integers(row: &mut Inequality, mut view_of: impl FnMut(Var) -> View) {
    for (coefficient, var) in &mut row.terms {
        let view = view_of(*var);
        if view.offset != 0 {
            row.bound -= &*coefficient * rational(view.offset);
        }
        if view.var.is_negated() {
            *coefficient = -&*coefficient;
        }
        *var = view.var.var();
    }
}

/// Merges the terms and gives the first float the coefficient 1 or -1. A row without floats is
/// returned as an integer constraint, unless its numbers are too large for one.
pub fn normalize(model: &Model, row: &mut Inequality) -> Option<Constraint> {
    Inequality::merge(&mut row.terms);
    let Some(factor) = floats(model, &row.terms).next().map(|term| term.0.abs()) else {
        let linear = to_linear(row, |_| 1)
            .ok()
            .filter(|linear| fits_the_engine(model, linear))?;
        return Some(Constraint::Linear(Box::new(linear)));
    };
    if !factor.is_one() {
        row.terms.iter_mut().for_each(|term| term.0 /= &factor);
        row.bound /= factor;
    }
    None
}

/// The same comparison over integers, each of which is its variable times that variable's scale.
pub fn to_linear(row: &Inequality, scale: impl Fn(Var) -> i128) -> Result<Linear, Halt> {
    let coefficients: Vec<Rational> = row
        .terms
        .iter()
        .map(|(coefficient, var)| coefficient / rational(scale(*var)))
        .collect();
    let multiple = coefficients
        .iter()
        .fold(BigInt::one(), |multiple, coefficient| {
            multiple.lcm(coefficient.denom())
        });
    let divisor = coefficients
        .iter()
        .fold(BigInt::zero(), |divisor, coefficient| {
            divisor.gcd(coefficient.numer())
        });
    let factor = Rational::new(multiple, divisor.max(BigInt::one()));
    let bound = &row.bound * &factor;
    let mut bound = if row.strict {
        bound.ceil().to_integer() - 1
    } else {
        bound.floor().to_integer()
    };
    if row.terms.is_empty() {
        bound = bound.signum();
    }
    let narrow = |value: BigInt| {
        value
            .to_i128()
            .filter(|value| value.unsigned_abs() < INFINITY.unsigned_abs())
    };
    let terms = coefficients
        .iter()
        .zip(&row.terms)
        .map(|(coefficient, term)| Some((narrow((coefficient * &factor).to_integer())?, term.1)));
    let (terms, bound) = terms
        .collect::<Option<_>>()
        .zip(narrow(bound))
        .ok_or_else(|| Halt::too_large(Origin::Derived))?;
    Ok(Linear {
        condition: row.condition,
        terms,
        relation: Relation::AtMost,
        bound,
    })
}

/// Whether the row is an unconditional bound on one variable.
pub fn is_bound(row: &Inequality) -> bool {
    row.condition == Literal::TRUE && row.terms.len() == 1
}

/// By signed variable, the upper bound that the domains and the rows on one variable give.
pub struct Bounds(Vec<Option<Rational>>);

impl Bounds {
    pub fn new(model: &Model) -> Self {
        let sides = (0..2 * model.variables.len())
            .map(|index| model.upper(crate::model::SignedVar::new(index)));
        let mut uppers: Vec<_> = sides
            .map(|upper| (upper < INFINITY).then(|| rational(upper)))
            .collect();
        for (_, row) in rows(model).filter(|(_, row)| is_bound(row)) {
            let (coefficient, var) = &row.terms[0];
            let upper = &row.bound / coefficient.abs();
            let known = &mut uppers[Self::side(coefficient, *var)];
            if known.as_ref().is_none_or(|known| upper < *known) {
                *known = Some(upper);
            }
        }
        Self(uppers)
    }

    /// Whether the bounds alone make the row true.
    pub fn entail(&self, row: &Inequality) -> bool {
        let products = row.terms.iter().map(|(coefficient, var)| {
            self.0[Self::side(coefficient, *var)]
                .as_ref()
                .map(|upper| upper * coefficient.abs())
        });
        products.sum::<Option<Rational>>().is_some_and(|greatest| {
            if row.strict {
                greatest < row.bound
            } else {
                greatest <= row.bound
            }
        })
    }

    fn side(coefficient: &Rational, var: Var) -> usize {
        if coefficient.is_negative() {
            var.negative()
        } else {
            var.positive()
        }
        .index()
    }
}
