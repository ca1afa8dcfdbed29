//! The constraints of a model that bound one variable or the difference of two, as it was written.

use num_traits::Signed;

use super::{Constraint, Literal, Origin, Rational, Relation, Value, Var};

/// `condition -> x - y <= bound`, or `<` if strict.
#[derive(Clone)]
pub struct Link {
    pub condition: Literal,
    pub x: Var,
    pub y: Var,
    pub bound: Value,
    pub strict: bool,
    pub origin: Origin,
}

impl Link {
    /// One that always holds, and is not strict.
    pub fn new(x: Var, y: Var, bound: i128, origin: Origin) -> Self {
        let (condition, bound) = (Literal::TRUE, Value::Integer(bound));
        Self {
            condition,
            x,
            y,
            bound,
            strict: false,
            origin,
        }
    }

    /// Whether it has two variables.
    pub fn is_difference(&self) -> bool {
        self.x != Var::ZERO && self.y != Var::ZERO
    }

    /// `sum(coefficient * variable) <= bound` as a link, if it is one.
    fn of_sum(terms: &[(Rational, Var)], bound: &Rational, origin: Origin) -> Option<Self> {
        let (weight, x, y) = match terms {
            [(weight, x)] => (weight, *x, Var::ZERO),
            [(weight, x), (opposite, y)] if *weight == -opposite => (weight, *x, *y),
            _ => return None,
        };
        let (x, y) = if weight.is_positive() { (x, y) } else { (y, x) };
        let bound = Value::Rational(bound / weight.abs());
        Some(Self {
            bound,
            ..Self::new(x, y, 0, origin)
        })
    }
}

impl Constraint {
    /// The terms of an equation that always holds.
    pub fn equation(&self) -> Option<&[(i128, Var)]> {
        let Self::Linear(sum) = self else {
            return None;
        };
        ((sum.condition, sum.relation) == (Literal::TRUE, Relation::Equal)).then_some(&sum.terms)
    }

    /// The links that a difference, a sum or an inequality spells. An equation is two.
    pub fn links(&self, origin: Origin) -> impl Iterator<Item = Link> {
        let whole = |number: i128| Rational::from_integer(number.into());
        let (condition, strict, links) = match self {
            Self::Difference(row) => (
                row.condition,
                false,
                [Some(Link::new(row.x, row.y, row.bound, origin)), None],
            ),
            Self::Inequality(row) => (
                row.condition,
                row.strict,
                [Link::of_sum(&row.terms, &row.bound, origin), None],
            ),
            Self::Linear(sum) if sum.terms.len() <= 2 && sum.relation != Relation::NotEqual => {
                let half = |sign: i128| {
                    let terms = sum
                        .terms
                        .iter()
                        .map(|&(weight, var)| (whole(sign * weight), var));
                    Link::of_sum(&Vec::from_iter(terms), &whole(sign * sum.bound), origin)
                };
                let other = (sum.relation == Relation::Equal).then(|| half(-1));
                (sum.condition, false, [half(1), other.flatten()])
            }
            _ => (Literal::TRUE, false, [None, None]),
        };
        links.into_iter().flatten().map(move |link| Link {
            condition,
            strict,
            ..link
        })
    }
}
