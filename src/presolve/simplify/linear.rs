//! Brings linear constraints to their simplest kind: a clause, an alias or a difference where possible.

use num_integer::Integer;

use super::{Store, Verdict};
use crate::model::{
    Constraint, Difference, INFINITY, Linear, Literal, Model, Origin, Relation, SignedVar, Var,
    View,
};
use crate::presolve::parts::sign;
use crate::presolve::sums::{greatest_sum, least_product, least_sum};
use crate::presolve::{Halt, LIMIT};

/// `a = b`, as a constraint.
pub fn equation(a: View, b: View) -> Verdict {
    let terms = vec![(sign(a.var), a.var.var()), (-sign(b.var), b.var.var())];
    let linear = Linear {
        condition: Literal::TRUE,
        terms,
        relation: Relation::Equal,
        bound: b.offset - a.offset,
    };
    Verdict::Become(Constraint::Linear(Box::new(linear)))
}

pub fn difference(store: &mut Store<'_>, difference: &mut Difference) -> Verdict {
    let Difference {
        condition, bound, ..
    } = *difference;
    let (x, y) = (store.view(difference.x), store.view(difference.y));
    let is_plain = |view: View| {
        !view.var.is_negated()
            && view.var.var() != Var::ZERO
            && width(store.model, view.var.var()) > 1
    };
    if !is_plain(x) || !is_plain(y) || x.var == y.var {
        let terms = vec![(1, difference.x), (-1, difference.y)];
        return Verdict::Become(Constraint::Linear(Box::new(Linear {
            condition,
            terms,
            relation: Relation::AtMost,
            bound,
        })));
    }
    let (x, y, bound) = (x.var.var(), y.var.var(), bound - x.offset + y.offset);
    *difference = Difference {
        condition,
        x,
        y,
        bound,
    };
    // A missing bound is so far off that it settles neither test.
    let (x, y) = (store.model.variable(x), store.model.variable(y));
    if x.upper - y.lower <= bound {
        Verdict::Drop
    } else if x.lower - y.upper > bound {
        Verdict::clause([!condition])
    } else {
        Verdict::Keep
    }
}

pub fn linear(store: &mut Store<'_>, linear: &mut Linear) -> Result<Verdict, Halt> {
    substitute(store, linear).ok_or_else(|| Halt::too_large(Origin::Derived))?;
    let is_reachable = divide(linear);
    let Linear {
        condition,
        relation,
        bound,
        ..
    } = *linear;
    let (least, greatest) = (
        least_sum(store.model, &linear.terms),
        greatest_sum(store.model, &linear.terms),
    );
    let is_above = least.is_some_and(|least| least > bound);
    let truth = match relation {
        Relation::AtMost if is_above => Some(false),
        Relation::AtMost => greatest.filter(|&greatest| greatest <= bound).map(|_| true),
        _ if !is_reachable || is_above || greatest.is_some_and(|greatest| greatest < bound) => {
            Some(relation == Relation::NotEqual)
        }
        _ => linear
            .terms
            .is_empty()
            .then_some(relation == Relation::Equal),
    };
    if let Some(truth) = truth {
        return Ok(if truth {
            Verdict::Drop
        } else {
            Verdict::clause([!condition])
        });
    }
    if bound.abs() <= LIMIT
        && let Some(verdict) = simpler_kind(store, linear, greatest)?
    {
        return Ok(verdict);
    }
    if condition == Literal::TRUE && relation != Relation::NotEqual {
        propagate(store, &linear.terms, 1, bound)?;
        if relation == Relation::Equal {
            propagate(store, &linear.terms, -1, -bound)?;
        }
    }
    Ok(Verdict::Keep)
}

/// Applies aliases and values, and merges the terms of each variable. `None` on overflow.
fn substitute(store: &mut Store<'_>, linear: &mut Linear) -> Option<()> {
    for (coefficient, var) in &mut linear.terms {
        let view = store.view(*var);
        linear.bound = linear
            .bound
            .checked_sub(coefficient.checked_mul(view.offset)?)?;
        *var = view.var.var();
        *coefficient = if *var == Var::ZERO {
            0
        } else {
            coefficient.checked_mul(sign(view.var))?
        };
    }
    linear.terms.sort_unstable_by_key(|term| term.1);
    for index in 1..linear.terms.len() {
        if linear.terms[index].1 == linear.terms[index - 1].1 {
            let earlier = std::mem::take(&mut linear.terms[index - 1].0);
            linear.terms[index].0 = linear.terms[index].0.checked_add(earlier)?;
        }
    }
    linear.terms.retain(|term| term.0 != 0);
    // From here on every number can be negated, and moved by one.
    let mut numbers = linear.terms.iter().map(|term| term.0).chain([linear.bound]);
    numbers
        .all(|number| number.unsigned_abs() < i128::MAX.unsigned_abs())
        .then_some(())
}

/// Divides by the coefficients' common factor, and says whether the sum can equal the bound.
///
/// An equation or its negation also gets a positive first coefficient, so that the two look alike.
fn divide(linear: &mut Linear) -> bool {
    let Some(&(first, _)) = linear.terms.first() else {
        return true;
    };
    let mut factor = linear.terms.iter().fold(first.abs(), |factor, term| {
        if factor == 1 { 1 } else { factor.gcd(&term.0) }
    });
    if linear.relation != Relation::AtMost {
        factor *= first.signum();
    }
    if factor == 1 {
        return true;
    }
    linear.terms.iter_mut().for_each(|term| term.0 /= factor);
    let remainder;
    (linear.bound, remainder) = linear.bound.div_mod_floor(&factor);
    remainder == 0
}

/// The verdict on an undecided constraint, if another kind says the same.
fn simpler_kind(
    store: &mut Store<'_>,
    linear: &Linear,
    greatest: Option<i128>,
) -> Result<Option<Verdict>, Halt> {
    let Linear {
        condition, bound, ..
    } = *linear;
    let side = |(coefficient, var): (i128, Var)| View::from(SignedVar::of_term(coefficient, var));
    Ok(match (linear.relation, &linear.terms[..]) {
        (Relation::AtMost, &[term]) => {
            Some(Verdict::clause([!condition, side(term).at_most(bound)]))
        }
        (Relation::AtMost, terms) => {
            let is_two_valued = |term: &(i128, Var)| width(store.model, term.1) == 1;
            let excess = greatest.and_then(|greatest| greatest.checked_sub(bound));
            if excess.is_some_and(|excess| terms.iter().all(|term| excess <= term.0.abs())) {
                // Any one term below its greatest value is enough.
                let below = terms
                    .iter()
                    .map(|&term| side(term).at_most(store.model.upper(side(term)) - 1));
                Some(Verdict::clause(
                    below.chain([!condition]).collect::<Vec<_>>(),
                ))
            } else if let Some(position) = terms.iter().position(is_two_valued) {
                split(store, linear, position)
            } else if let [(1, x), (-1, y)] | [(-1, y), (1, x)] = *terms {
                Some(Verdict::Become(Constraint::Difference(Difference {
                    condition,
                    x,
                    y,
                    bound,
                })))
            } else {
                None
            }
        }
        (relation, &[term]) => {
            let view = side(term) + -bound;
            let is_zero = |literal| Constraint::IsZero {
                literal,
                view: Box::new(view),
            };
            let wanted = |literal: Literal| {
                if relation == Relation::Equal {
                    literal
                } else {
                    !literal
                }
            };
            Some(if condition == Literal::TRUE {
                Verdict::Become(is_zero(wanted(Literal::TRUE)))
            } else {
                let literal = store.add_boolean();
                store.posted.push(is_zero(literal));
                Verdict::clause([!condition, wanted(literal)])
            })
        }
        (Relation::Equal, &[(1, x), other @ (1 | -1, _)])
            if condition == Literal::TRUE && store.may_substitute =>
        {
            store.unite(x.into(), -side(other) + bound)?;
            Some(Verdict::Drop)
        }
        _ => None,
    })
}

/// States an inequality once for each value of a two-valued term, where that leaves a bound or a
/// difference. This is how a big-M constraint becomes a conditional one.
fn split(store: &mut Store<'_>, linear: &Linear, position: usize) -> Option<Verdict> {
    if linear.terms.len() > 3 {
        return None;
    }
    let mut rest = linear.terms.clone();
    let (coefficient, var) = rest.remove(position);
    let side = View::from(SignedVar::of_term(coefficient, var));
    let is_high = side.at_least(store.model.upper(side));
    let loose = linear
        .bound
        .checked_sub(least_product(store.model, (coefficient, var))?)?;
    let tight = loose
        .checked_sub(coefficient.abs())
        .filter(|tight| tight.unsigned_abs() <= LIMIT.unsigned_abs())?;
    let at_most = |condition, terms, bound| {
        Constraint::Linear(Box::new(Linear {
            condition,
            terms,
            relation: Relation::AtMost,
            bound,
        }))
    };
    let when_high = match rest[..] {
        [(factor, other)] => {
            let bound = View::from(SignedVar::of_term(factor, other))
                .at_most(tight.div_euclid(factor.abs()));
            Constraint::Clause(vec![!linear.condition, !is_high, bound])
        }
        [(a, x), (b, y)]
            if linear.condition == Literal::TRUE
                && a == -b
                && width(store.model, x).min(width(store.model, y)) > 1 =>
        {
            at_most(is_high, rest.clone(), tight)
        }
        _ => return None,
    };
    store.posted.push(when_high);
    Some(Verdict::Become(at_most(linear.condition, rest, loose)))
}

/// Tightens bounds by `direction * sum <= bound`.
fn propagate(
    store: &mut Store<'_>,
    terms: &[(i128, Var)],
    direction: i128,
    bound: i128,
) -> Result<(), Halt> {
    let terms = terms
        .iter()
        .map(|&(coefficient, var)| (direction * coefficient, var));
    let mut slack = bound;
    let mut without_least = None;
    for term in terms.clone() {
        match least_product(store.model, term).and_then(|least| slack.checked_sub(least)) {
            Some(less) => slack = less,
            None if without_least.is_none() => without_least = Some(term),
            None => return Ok(()),
        }
    }
    if let Some((coefficient, var)) = without_least {
        return store.infer_from_sum(
            SignedVar::of_term(coefficient, var).into(),
            slack.div_euclid(coefficient.abs()),
        );
    }
    for (coefficient, var) in terms {
        let side = View::from(SignedVar::of_term(coefficient, var));
        let upper = store
            .model
            .lower(side)
            .saturating_add(slack.div_euclid(coefficient.abs()));
        if upper < store.model.upper(side) {
            store.infer_from_sum(side, upper)?;
        }
    }
    Ok(())
}

fn width(model: &Model, var: Var) -> i128 {
    let variable = model.variable(var);
    (variable.upper - variable.lower).min(INFINITY)
}
