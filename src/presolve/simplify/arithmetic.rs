//! Bounds for the results of non-linear operators, which MiniZinc often declares without any.

use super::{Store, Verdict};
use crate::model::{Constraint, INFINITY, Linear, Literal, Model, Operator, Relation, View};
use crate::presolve::Halt;
use crate::presolve::parts::sign;

pub fn rewrite(
    store: &mut Store<'_>,
    operator: Operator,
    [a, b, result]: [View; 3],
) -> Result<Verdict, Halt> {
    let model = &*store.model;
    if operator == Operator::Times
        && let Some(linear) = scaled(model, a, b, result).or_else(|| scaled(model, b, a, result))
    {
        return Ok(Verdict::Become(Constraint::Linear(Box::new(linear))));
    }
    // Bounds that saturate are beyond what the store takes, so they say nothing false.
    let around_zero =
        |magnitude: i128, is_natural: bool| (if is_natural { 0 } else { -magnitude }, magnitude);
    let (lower, upper) = match operator {
        Operator::Times => {
            let ends = |view| [model.lower(view), model.upper(view)];
            let corners = ends(a)
                .into_iter()
                .flat_map(|x| ends(b).map(|y| x.saturating_mul(y)));
            let (lower, upper) = corners.fold((INFINITY, -INFINITY), |(lower, upper), corner| {
                (lower.min(corner), upper.max(corner))
            });
            (if a == b { lower.max(0) } else { lower }, upper)
        }
        Operator::Divide => around_zero(
            magnitude(model, a),
            model.lower(a) >= 0 && model.lower(b) >= 0,
        ),
        Operator::Remainder => around_zero(
            magnitude(model, a).min(magnitude(model, b) - 1),
            model.lower(a) >= 0,
        ),
        Operator::Power => {
            let exponent = model.upper(b).clamp(0, 128) as u32;
            around_zero(
                magnitude(model, a).max(1).saturating_pow(exponent),
                model.lower(a) >= 0,
            )
        }
    };
    store.confine(result, lower, upper)?;
    if operator == Operator::Times {
        let excludes_zero = |model: &Model, view| model.lower(view) > 0 || model.upper(view) < 0;
        let most = magnitude(store.model, result);
        for (factor, other) in [(a, b), (b, a)] {
            if a == b || excludes_zero(store.model, other) || excludes_zero(store.model, result) {
                store.confine(factor, -most, most)?;
            }
        }
    }
    Ok(Verdict::Keep)
}

/// `constant * view = result`, if the first factor is a constant.
fn scaled(model: &Model, constant: View, view: View, result: View) -> Option<Linear> {
    let factor = model.fixed(constant)?;
    Some(Linear {
        condition: Literal::TRUE,
        terms: vec![
            (factor * sign(view.var), view.var.var()),
            (-sign(result.var), result.var.var()),
        ],
        relation: Relation::Equal,
        bound: result
            .offset
            .checked_sub(factor.checked_mul(view.offset)?)?,
    })
}

fn magnitude(model: &Model, view: View) -> i128 {
    model.upper(view).max(model.upper(-view))
}
