//! Linear constraints of every kind, read as inequalities over the rationals.

use num_traits::Zero;

use super::{Constraint, Inequality, Literal, Rational, Relation, Var, View};

impl Inequality {
    /// `condition -> sum(factor * view) <= bound`.
    pub fn on_views(
        condition: Literal,
        terms: impl IntoIterator<Item = (i128, View)>,
        bound: i128,
    ) -> Self {
        let whole = |value: i128| Rational::from_integer(value.into());
        let mut row = Self {
            condition,
            terms: Vec::new(),
            bound: whole(bound),
            strict: false,
        };
        for (factor, View { var, offset }) in terms {
            if offset != 0 {
                row.bound -= whole(factor) * whole(offset);
            }
            row.terms.push((
                whole(if var.is_negated() { -factor } else { factor }),
                var.var(),
            ));
        }
        row
    }

    /// Sorts by variable, with one term for each and none for zero.
    pub fn merge(terms: &mut Vec<(Rational, Var)>) {
        terms.sort_by_key(|term| term.1);
        terms.dedup_by(|later, earlier| {
            let same = later.1 == earlier.1;
            if same {
                earlier.0 += &later.0;
            }
            same
        });
        terms.retain(|term| !term.0.is_zero() && term.1 != Var::ZERO);
    }
}

impl Constraint {
    /// The inequalities that together say the same, if there are such.
    pub fn inequalities(&self) -> Option<Vec<Inequality>> {
        match self {
            Self::Inequality(row) => Some(vec![Inequality::clone(row)]),
            Self::Difference(difference) => {
                let terms = [(1, difference.x.into()), (-1, difference.y.into())];
                Some(vec![Inequality::on_views(
                    difference.condition,
                    terms,
                    difference.bound,
                )])
            }
            Self::Linear(linear) => match linear.relation {
                Relation::AtMost => Some(vec![linear.half(1, false)]),
                Relation::Equal => Some(vec![linear.half(1, false), linear.half(-1, false)]),
                Relation::NotEqual => None,
            },
            _ => None,
        }
    }
}

impl super::Linear {
    /// `condition -> sign * sum <= sign * bound`, with a gap of one if `is_strict`.
    pub fn half(&self, sign: i128, is_strict: bool) -> Inequality {
        let terms = self
            .terms
            .iter()
            .map(|&(factor, var)| (sign * factor, var.into()));
        Inequality::on_views(
            self.condition,
            terms,
            sign * self.bound - i128::from(is_strict),
        )
    }
}
