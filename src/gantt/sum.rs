//! A linear constraint of any sort, in doubles, which are exact enough for a picture.

use num_traits::ToPrimitive;

use crate::model::{Constraint, Literal, Rational, Relation, Var};

/// `condition -> sum(weight * variable) <= bound`, or `=`.
pub struct Sum {
    pub condition: Literal,
    pub terms: Vec<(f64, Var)>,
    pub bound: f64,
    pub is_equation: bool,
}

impl Sum {
    pub fn of(constraint: &Constraint) -> Option<Self> {
        let near = |number: &Rational| number.to_f64().unwrap_or(f64::NAN);
        let (condition, terms, bound) = match constraint {
            Constraint::Difference(row) => (
                row.condition,
                vec![(1.0, row.x), (-1.0, row.y)],
                row.bound as f64,
            ),
            Constraint::Linear(row) if row.relation != Relation::NotEqual => {
                let terms = row.terms.iter().map(|term| (term.0 as f64, term.1));
                (row.condition, terms.collect(), row.bound as f64)
            }
            Constraint::Inequality(row) => {
                let terms = row.terms.iter().map(|term| (near(&term.0), term.1));
                (row.condition, terms.collect(), near(&row.bound))
            }
            _ => return None,
        };
        let is_equation =
            matches!(constraint, Constraint::Linear(row) if row.relation == Relation::Equal);
        Some(Self {
            condition,
            terms,
            bound,
            is_equation,
        })
    }
}
