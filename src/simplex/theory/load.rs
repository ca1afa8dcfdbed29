//! Makes a column of each variable and each distinct sum of a model's linear constraints.

use std::borrow::Cow;

use dashu_int::IBig;
use dashu_int::ops::{Abs, Gcd};
use rustc_hash::FxHashMap;

use super::{Guarded, Theory};
use crate::exact::{Limit, Number, from_rational};
use crate::model::{Constraint, Grouped, Inequality, Model, Sort, Var};
use crate::simplex::row::Terms;
use crate::simplex::tableau::{Tableau, side};
use crate::tuning::{INTEGER_TERMS_PER_FLOAT_TERM, SPARE_INTEGER_TERMS};

impl<'m> Theory<'m> {
    /// Takes every inequality, and the objective. It has heard nothing yet.
    pub fn new(model: &'m Model) -> Self {
        let (rows, has_integer_sums) = rows(model);
        let objective = model.goal.objective().map(|view| view.var.var());
        let mentioned = rows.iter().flat_map(|row| &row.terms).map(|term| term.1);
        let mut variables: Vec<Var> = mentioned.chain(objective).chain([Var::ZERO]).collect();
        variables.sort_unstable();
        variables.dedup();

        let hints: FxHashMap<Var, _> = model.strategy.hints().collect();
        let mut tableau = Tableau::default();
        for var in &variables {
            tableau.add_variable(hints.get(var).map(from_rational).unwrap_or_default());
        }
        tableau.objective = model.goal.objective().map(|view| {
            side(
                variables.partition_point(|&var| var < view.var.var()),
                view.var.is_negated(),
            )
        });
        let mut sums = FxHashMap::default();
        let mut guard = |row: &Inequality| {
            let (terms, factor) = primitive_terms(row, &variables);
            let mut limit = Limit {
                real: from_rational(&row.bound) * factor.clone().abs(),
                epsilons: (-i8::from(row.strict)).into(),
            };
            if terms
                .iter()
                .all(|term| model.variable(variables[term.0]).sort == Sort::Integer)
            {
                limit = limit.floor().into();
            }
            let column = match terms[..] {
                [] => 0,
                [(column, _)] => column,
                _ => *sums
                    .entry(terms)
                    .or_insert_with_key(|terms| tableau.add_sum(terms.clone())),
            };
            Guarded {
                condition: row.condition,
                side: side(column, factor < Number::ZERO),
                limit,
            }
        };
        let guarded: Vec<Guarded> = rows.iter().map(|row| guard(row)).collect();
        let places = || guarded.iter().zip(0..);
        Self {
            by_condition: Grouped::new(
                2 * model.variables.len(),
                places().map(|(bound, place)| (bound.condition.var.index(), place)),
            ),
            by_side: Grouped::new(
                tableau.sides(),
                places().map(|(bound, place)| (bound.side.index(), place)),
            ),
            model,
            tableau,
            variables,
            guarded,
            has_integer_sums,
            implied: Vec::new(),
        }
    }
}

/// The inequalities, and the linear constraints on integers unless they would swamp those; and
/// whether they are included.
fn rows(model: &Model) -> (Vec<Cow<'_, Inequality>>, bool) {
    let constraints = || model.constraints.iter().map(|entry| &entry.0);
    let (mut rows, mut float_terms, mut integer_terms) = (Vec::new(), 0, 0);
    for constraint in constraints() {
        match constraint {
            Constraint::Inequality(row) => {
                float_terms += row.terms.len();
                rows.push(Cow::Borrowed(&**row));
            }
            Constraint::Linear(linear) => integer_terms += linear.terms.len(),
            Constraint::Difference(_) => integer_terms += 2,
            _ => {}
        }
    }
    let has_room =
        integer_terms <= SPARE_INTEGER_TERMS + INTEGER_TERMS_PER_FLOAT_TERM * float_terms;
    if has_room {
        let on_integers = constraints().filter(|other| !matches!(other, Constraint::Inequality(_)));
        rows.extend(
            on_integers
                .filter_map(Constraint::inequalities)
                .flatten()
                .map(Cow::Owned),
        );
    }
    (rows, has_room)
}

/// The row's terms by column, as coprime integers of which the first is positive, and the factor that
/// makes them so.
fn primitive_terms(row: &Inequality, variables: &[Var]) -> (Terms, Number) {
    let mut row = row.terms.clone();
    Inequality::merge(&mut row);
    let coefficients: Vec<Number> = row.iter().map(|term| from_rational(&term.0)).collect();
    let Some(first) = coefficients.first() else {
        return (Terms::new(), Number::ONE);
    };
    let (mut multiple, mut divisor) = (IBig::ONE, IBig::ZERO);
    for coefficient in &coefficients {
        multiple *= coefficient.denominator() / (&multiple).gcd(coefficient.denominator());
        divisor = (&divisor).gcd(coefficient.numerator()).into();
    }
    let factor = Number::from_parts_signed(multiple, divisor * first.numerator().signum());
    let terms = row.iter().zip(&coefficients).map(|(term, coefficient)| {
        (
            variables.partition_point(|&var| var < term.1),
            (coefficient * &factor).floor(),
        )
    });
    (terms.collect(), factor)
}
