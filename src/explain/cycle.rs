//! Finds a cycle of precedences that is too long, in exact numbers.

use num_traits::{Signed, ToPrimitive, Zero};

use crate::digraph::{Digraph, NegativeCycle};
use crate::exact::{Limit, from_rational};
use crate::flatzinc::Decimal;
use crate::model::{
    Budget, Constraint, INFINITY, Literal, Model, Origin, Rational, Relation, Sort, Stop, Value,
    Var,
};
use crate::names::Names;

/// `before + lag <= after`, or `<` if strict.
#[derive(Clone)]
pub struct Precedence {
    before: Var,
    after: Var,
    lag: Rational,
    strict: bool,
    pub origin: Origin,
}

impl Precedence {
    /// As an inequality.
    pub fn describe(&self, names: &Names) -> String {
        let [before, after] =
            [self.before, self.after].map(|var| names.variable(var).unwrap_or("(a subexpression)"));
        let relation = if self.strict { "<" } else { "<=" };
        let sign = if self.lag.is_negative() { "-" } else { "+" };
        match (self.before, self.after) {
            (Var::ZERO, _) => format!("{} {relation} {after}", number(&self.lag)),
            (_, Var::ZERO) => format!("{before} {relation} {}", number(&-&self.lag)),
            _ if self.lag.is_zero() => format!("{before} {relation} {after}"),
            _ => format!(
                "{before} {sign} {} {relation} {after}",
                number(&self.lag.abs())
            ),
        }
    }
}

/// Precedences, each starting where the last one ended, that cannot all hold.
pub struct Cycle {
    pub steps: Vec<Precedence>,
}

impl Cycle {
    /// What is wrong with it.
    pub fn verdict(&self) -> String {
        let excess: Rational = self.steps.iter().map(|step| &step.lag).sum();
        if excess.is_zero() {
            return "leaves no room for its strict inequality".into();
        }
        format!("is too long by {}", number(&excess))
    }
}

fn number(value: &Rational) -> String {
    if value.is_integer() {
        return value.to_string();
    }
    Decimal(&Value::Rational(value.clone())).to_string()
}

/// A cycle among the unconditional differences and the bounds of a model.
pub fn find(model: &Model, stop: &Stop) -> Option<Cycle> {
    let precedences = precedences(model);
    // The negated earliest times fall along the precedences.
    let length = |precedence: &Precedence| Limit {
        real: -from_rational(&precedence.lag),
        epsilons: (-i8::from(precedence.strict)).into(),
    };
    let lengths: Vec<Limit> = precedences.iter().map(length).collect();
    let ends = precedences
        .iter()
        .map(|step| (step.before.index(), step.after.index()));
    let mut times = vec![Limit::default(); model.variables.len()];
    let NegativeCycle(edges) = Digraph::numbered(times.len(), ends)
        .lower_along(&lengths, &mut times, &mut Budget::new(stop, usize::MAX))
        .ok()?
        .err()?;
    let step = |edge: u32| precedences[edge as usize].clone();
    let mut steps: Vec<Precedence> = edges.into_iter().map(step).collect();
    let first = (0..steps.len()).min_by_key(|&position| steps[position].before)?;
    steps.rotate_left(first);
    Some(Cycle { steps })
}

/// The earliest and latest value of each integer variable that those allow, if they hold no cycle.
pub fn windows(model: &Model, stop: &Stop) -> Option<Vec<(i128, i128)>> {
    let is_whole = |var| model.variable(var).sort == Sort::Integer;
    let mut precedences = precedences(model);
    precedences.retain(|step| is_whole(step.before) && is_whole(step.after));
    let lengths = precedences
        .iter()
        .map(|step| (-step.lag.ceil()).to_integer().to_i128());
    let lengths: Vec<i128> = lengths.collect::<Option<_>>()?;
    // The latest times fall against the precedences, and the negated earliest ones along them.
    let [earliest, latest] = [true, false].map(|is_negated| {
        let signed = |var: Var| {
            if is_negated {
                var.negative()
            } else {
                var.positive()
            }
        };
        let mut times = Vec::from_iter(
            (0..model.variables.len()).map(|index| model.upper(signed(Var::new(index)))),
        );
        let ends = precedences
            .iter()
            .map(|step| (step.before.index(), step.after.index()));
        let ends = ends.map(|(before, after)| {
            if is_negated {
                (before, after)
            } else {
                (after, before)
            }
        });
        let lowered = Digraph::numbered(times.len(), ends).lower_along(
            &lengths,
            &mut times,
            &mut Budget::new(stop, usize::MAX),
        );
        lowered.ok()?.ok().map(|_| times)
    });
    Some(
        earliest?
            .into_iter()
            .map(|time| -time)
            .zip(latest?)
            .collect(),
    )
}

fn precedences(model: &Model) -> Vec<Precedence> {
    let whole = |value: i128| Rational::from_integer(value.into());
    let mut found = Vec::new();
    for (constraint, origin) in &model.constraints {
        let mut add = |terms: &[(Rational, Var)], bound: Rational, strict| {
            found.extend(precedence(terms, bound, strict, *origin));
        };
        match constraint {
            Constraint::Difference(difference) if difference.condition == Literal::TRUE => {
                add(
                    &[(whole(1), difference.x), (whole(-1), difference.y)],
                    whole(difference.bound),
                    false,
                );
            }
            Constraint::Clause(literals) => {
                if let [Literal { var, bound }] = literals[..]
                    && var.var() != Var::ZERO
                {
                    add(
                        &[(whole(if var.is_negated() { -1 } else { 1 }), var.var())],
                        whole(bound),
                        false,
                    );
                }
            }
            Constraint::Inequality(inequality) if inequality.condition == Literal::TRUE => {
                add(
                    &inequality.terms,
                    inequality.bound.clone(),
                    inequality.strict,
                );
            }
            Constraint::Linear(linear) if linear.condition == Literal::TRUE => {
                let signs: &[i128] = match linear.relation {
                    Relation::AtMost => &[1],
                    Relation::Equal => &[1, -1],
                    Relation::NotEqual => &[],
                };
                for sign in signs {
                    let terms = linear
                        .terms
                        .iter()
                        .map(|&(coefficient, var)| (whole(sign * coefficient), var));
                    add(
                        &terms.collect::<Vec<_>>(),
                        whole(sign * linear.bound),
                        false,
                    );
                }
            }
            Constraint::Maximum { result, arguments } if !result.var.is_negated() => {
                for argument in arguments
                    .iter()
                    .filter(|argument| !argument.var.is_negated())
                {
                    let terms = [
                        (whole(1), argument.var.var()),
                        (whole(-1), result.var.var()),
                    ];
                    add(&terms, whole(result.offset - argument.offset), false);
                }
            }
            _ => {}
        }
    }
    let mut vars: Vec<Var> = found
        .iter()
        .flat_map(|precedence| [precedence.before, precedence.after])
        .collect();
    vars.sort_unstable();
    vars.dedup();
    for var in vars.into_iter().filter(|&var| var != Var::ZERO) {
        for (sign, bound) in [(1, model.upper(var)), (-1, -model.lower(var))] {
            if bound < INFINITY {
                found.extend(precedence(
                    &[(whole(sign), var)],
                    whole(bound),
                    false,
                    Origin::Derived,
                ));
            }
        }
    }
    found
}

/// `sum(coefficient * variable) <= bound` as a precedence, if it is one.
fn precedence(
    terms: &[(Rational, Var)],
    bound: Rational,
    strict: bool,
    origin: Origin,
) -> Option<Precedence> {
    let (coefficient, x, y) = match terms {
        [(coefficient, x)] => (coefficient, *x, Var::ZERO),
        [(coefficient, x), (opposite, y)] if (coefficient + opposite).is_zero() => {
            (coefficient, *x, *y)
        }
        _ => return None,
    };
    let (before, after) = if coefficient.is_positive() {
        (x, y)
    } else {
        (y, x)
    };
    Some(Precedence {
        before,
        after,
        lag: -bound / coefficient.abs(),
        strict,
        origin,
    })
}
