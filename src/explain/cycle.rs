//! Finds a cycle of precedences that is too long, in exact numbers.

use std::collections::BTreeSet;

use num_traits::{Signed, ToPrimitive, Zero};

use crate::digraph::{Digraph, NegativeCycle};
use crate::exact::{Limit, from_rational};
use crate::flatzinc::Decimal;
use crate::model::{
    Budget, Constraint, INFINITY, Link, Literal, Model, Origin, Rational, SignedVar, Sort, Stop,
    Value, Var,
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
    let lowest = |signed: fn(Var) -> SignedVar, ends: fn(&Precedence) -> (usize, usize)| {
        let vars = (0..model.variables.len()).map(Var::new);
        let mut times = Vec::from_iter(vars.map(|var| model.upper(signed(var))));
        let graph = Digraph::numbered(times.len(), precedences.iter().map(ends));
        let lowered = graph.lower_along(&lengths, &mut times, &mut Budget::new(stop, usize::MAX));
        lowered.ok()?.ok().map(|_| times.into_iter())
    };
    let earliest = lowest(Var::negative, |step| {
        (step.before.index(), step.after.index())
    })?;
    let latest = lowest(Var::positive, |step| {
        (step.after.index(), step.before.index())
    })?;
    Some(earliest.map(|time| -time).zip(latest).collect())
}

/// The links that always hold, those within maxima, and the bounds of their variables.
fn precedences(model: &Model) -> Vec<Precedence> {
    let bound = |var: SignedVar, bound: i128, origin: Origin| match var.is_negated() {
        true => Link::new(Var::ZERO, var.var(), bound, origin),
        false => Link::new(var.var(), Var::ZERO, bound, origin),
    };
    let mut links = Vec::new();
    for &(ref constraint, origin) in &model.constraints {
        match constraint {
            Constraint::Clause(literals)
                if literals.len() == 1 && literals[0].var.var() != Var::ZERO =>
            {
                links.push(bound(literals[0].var, literals[0].bound, origin));
            }
            Constraint::Maximum { result, arguments } if !result.var.is_negated() => {
                let arguments = arguments.iter().filter(|view| !view.var.is_negated());
                links.extend(arguments.map(|view| {
                    Link::new(
                        view.var.var(),
                        result.var.var(),
                        result.offset - view.offset,
                        origin,
                    )
                }));
            }
            _ => links.extend(
                constraint
                    .links(origin)
                    .filter(|link| link.condition == Literal::TRUE),
            ),
        }
    }
    let vars = BTreeSet::from_iter(links.iter().flat_map(|link| [link.x, link.y]));
    let sides = vars
        .into_iter()
        .flat_map(|var| [var.positive(), var.negative()]);
    let bounded = sides.filter(|&side| side.var() != Var::ZERO && model.upper(side) < INFINITY);
    links.extend(bounded.map(|side| bound(side, model.upper(side), Origin::Derived)));
    let precedence = |link: Link| Precedence {
        before: link.x,
        after: link.y,
        lag: -link.bound.to_rational(),
        strict: link.strict,
        origin: link.origin,
    };
    links.into_iter().map(precedence).collect()
}
