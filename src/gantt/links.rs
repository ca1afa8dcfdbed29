//! The constraints of a lowered model on one variable or on the difference of two.
//!
//! They tell which variables name the same time, and the window of each. Presolve merges the first
//! and narrows the second, so neither is left in its view as the modeller wrote it.

use num_traits::ToPrimitive;

use crate::model::{Constraint, Literal, Model, Origin, Relation, Var};

/// `condition -> x - y <= bound`. Doubles are exact enough for a picture.
#[derive(Clone, Copy)]
pub struct Link {
    pub condition: Literal,
    pub x: Var,
    pub y: Var,
    pub bound: f64,
    pub origin: Origin,
}

pub fn links(model: &Model) -> Vec<Link> {
    let mut links = Vec::new();
    for &(ref constraint, origin) in &model.constraints {
        let mut add = |condition, terms: &[(f64, Var)], bound: f64| {
            let (weight, x, y) = match *terms {
                [(weight, x)] => (weight, x, Var::ZERO),
                [(weight, x), (opposite, y)] if weight == -opposite => (weight, x, y),
                _ => return,
            };
            let (x, y) = if weight > 0.0 { (x, y) } else { (y, x) };
            let bound = bound / weight.abs();
            links.push(Link {
                condition,
                x,
                y,
                bound,
                origin,
            });
        };
        match constraint {
            Constraint::Difference(edge) => add(
                edge.condition,
                &[(1.0, edge.x), (-1.0, edge.y)],
                edge.bound as f64,
            ),
            Constraint::Linear(sum) if sum.terms.len() <= 2 => {
                let signs: &[f64] = match sum.relation {
                    Relation::AtMost => &[1.0],
                    Relation::Equal => &[1.0, -1.0],
                    Relation::NotEqual => &[],
                };
                for sign in signs {
                    let terms = sum
                        .terms
                        .iter()
                        .map(|&(weight, var)| (sign * weight as f64, var));
                    add(
                        sum.condition,
                        &Vec::from_iter(terms),
                        sign * sum.bound as f64,
                    );
                }
            }
            Constraint::Inequality(row) => {
                let terms = row
                    .terms
                    .iter()
                    .map(|(weight, var)| (weight.to_f64().unwrap_or(f64::NAN), *var));
                add(
                    row.condition,
                    &Vec::from_iter(terms),
                    row.bound.to_f64().unwrap_or(f64::NAN),
                );
            }
            _ => {}
        }
    }
    links
}

/// The terms of an equation that always holds.
pub fn equation(constraint: &Constraint) -> Option<&[(i128, Var)]> {
    let Constraint::Linear(sum) = constraint else {
        return None;
    };
    ((sum.condition, sum.relation) == (Literal::TRUE, Relation::Equal)).then_some(&sum.terms)
}

/// The least and the greatest value that its domain and its own constraints leave each variable.
pub fn windows(model: &Model, links: &[Link]) -> Vec<(f64, f64)> {
    let declared = model
        .variables
        .iter()
        .map(|variable| (variable.lower as f64, variable.upper as f64));
    let mut windows = Vec::from_iter(declared);
    for link in links.iter().filter(|link| link.condition == Literal::TRUE) {
        match (link.x, link.y) {
            (x, Var::ZERO) => windows[x.index()].1 = windows[x.index()].1.min(link.bound),
            (Var::ZERO, y) => windows[y.index()].0 = windows[y.index()].0.max(-link.bound),
            _ => {}
        }
    }
    windows
}
