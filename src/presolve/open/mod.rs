//! Ranges for the integers that have no bounds, the *open* ones.
//!
//! Suppose that open variables are only compared with bounded quantities and with each other's
//! magnitudes. Sort a solution's magnitudes. Wherever they leave a gap wider than any constraint spans,
//! everything beyond it can shift inward or outward, and no comparison changes. So there is a solution
//! within a known radius, and a solution outside it leads to infinitely many. docs/floats-proofs.md has the
//! consequences for optimisation and enumeration.

mod rays;
mod relaxation;
mod survey;

use num_integer::Integer;

use super::parts::{is_mentioned_once, sign};
use super::sums::{check_magnitudes, greatest_sum, least_sum};
use super::{Halt, LIMIT, Source};
use crate::model::{
    Constraint, Goal, INFINITY, Linear, Literal, Model, Origin, Relation, SignedVar, Var, Variable,
    View,
};
use survey::{Survey, is_open};

/// A model's open variables, and how far they need to range.
///
/// Distances are in units of the original model, each of which is `scale` values of a variable.
pub struct OpenVariables {
    open: Vec<Open>,
    /// If `is_proved`, a satisfiable model has a solution this near to zero, and an optimal one if any is.
    pub radius: i128,
    /// Some such solution also has no variable lower than this, unless its own bound is lower.
    pub floor: i128,
    /// Whether the theory covers every use of an open variable.
    pub is_proved: bool,
    /// The sum that the minimised view equals or exceeds, if that is no comparison of magnitudes.
    sum: Option<Sum>,
}

struct Open {
    var: Var,
    declared: Variable,
    scale: i128,
}

/// `objective >= terms + constant`, where nothing else mentions the objective.
struct Sum {
    objective: View,
    terms: Vec<(i128, Var)>,
    constant: i128,
}

impl OpenVariables {
    /// `None` if every integer is bounded.
    pub fn of(model: &Model, sources: &[Source]) -> Option<Self> {
        let vars = (0..model.variables.len())
            .map(Var::new)
            .filter(|&var| is_open(model, var));
        let open: Vec<Open> = vars
            .map(|var| Open {
                var,
                declared: model.variable(var),
                scale: sources[var.index()].scale,
            })
            .collect();
        if open.is_empty() {
            return None;
        }
        let mut survey = Survey::new(model, sources);
        let mut uncovered = model
            .constraints
            .iter()
            .map(|entry| &entry.0)
            .filter(|constraint| !survey.cover(constraint));
        let (first, others) = (uncovered.next(), uncovered.count());
        let sum = first
            .filter(|_| others == 0)
            .and_then(|constraint| Sum::of(model, constraint));
        let is_proved = first.is_none() || sum.is_some();

        for &Open {
            var,
            declared,
            scale,
        } in open.iter().filter(|open| {
            sum.as_ref()
                .is_none_or(|sum| sum.objective.var.var() != open.var)
        }) {
            if declared.upper < INFINITY {
                survey.compare(var.into(), declared.upper, declared.upper);
            } else if declared.lower > -INFINITY {
                survey.anchor = survey.anchor.max(declared.lower.abs() / scale + 1);
            }
        }
        if let Goal::Minimize(objective) = model.goal
            && !objective.var.is_negated()
            && is_open(model, objective.var.var())
        {
            let lower = model.lower(objective.var);
            survey.is_lattice &= lower > -INFINITY;
            survey.cap = Some(
                survey
                    .cap
                    .unwrap_or(0)
                    .min(lower / sources[objective.var.var().index()].scale - 1),
            );
        }
        let spread = survey.spread();
        let radius = survey.anchor.min(INFINITY) + spread + 1;
        let floor = if survey.is_lattice && first.is_none() {
            survey.cap.map_or(0, |cap| (cap - spread).clamp(-radius, 0))
        } else {
            -radius
        };
        Some(Self {
            open,
            radius,
            floor,
            is_proved,
            sum,
        })
    }

    /// The most values that a unit holds.
    pub fn finest_scale(&self) -> i128 {
        self.open.iter().map(|open| open.scale).max().unwrap_or(1)
    }

    /// Gives each open variable the range that `range_of` names, within the bounds that it has.
    pub fn confine(
        &self,
        model: &mut Model,
        range_of: impl Fn(Var) -> (i128, i128),
    ) -> Result<(), Halt> {
        for &Open {
            var,
            declared,
            scale,
        } in &self.open
        {
            let (lower, upper) = range_of(var);
            let pick = |bound: i128, units: i128| {
                if bound < INFINITY {
                    bound
                } else {
                    units.saturating_mul(scale).min(INFINITY)
                }
            };
            model.variables[var.index()] =
                Variable::integer(-pick(-declared.lower, -lower), pick(declared.upper, upper));
        }
        if let Some(Sum {
            objective,
            terms,
            constant,
        }) = &self.sum
            && let Some(open) = self.find(objective.var.var())
        {
            let ends = [least_sum(model, terms), greatest_sum(model, terms)];
            let [Some(least), Some(greatest)] = ends.map(|end| {
                end?.checked_add(constant - objective.offset)
                    .filter(|end| end.abs() <= LIMIT)
            }) else {
                return Err(Halt::too_large(Origin::Derived));
            };
            let (lower, upper) = if objective.var.is_negated() {
                (-greatest, -least)
            } else {
                (least, greatest)
            };
            let within = |value: i128| value.clamp(open.declared.lower, open.declared.upper);
            model.variables[open.var.index()] = Variable::integer(within(lower), within(upper));
        }
        check_magnitudes(model)
    }

    /// Gives the open variables back the bounds that they had.
    pub fn release(&self, model: &mut Model) {
        self.open
            .iter()
            .for_each(|open| model.variables[open.var.index()] = open.declared);
    }

    /// The variables with no lower bound.
    pub fn bottomless(&self) -> impl Iterator<Item = Var> {
        self.open
            .iter()
            .filter(|open| open.declared.lower == -INFINITY)
            .map(|open| open.var)
    }

    /// Whether a view had no lower bound before it was confined.
    pub fn is_bottomless(&self, view: View) -> bool {
        self.find(view.var.var()).is_some_and(|open| {
            if view.var.is_negated() {
                open.declared.upper == INFINITY
            } else {
                open.declared.lower == -INFINITY
            }
        })
    }

    pub fn contains(&self, var: Var) -> bool {
        self.find(var).is_some()
    }

    fn find(&self, var: Var) -> Option<&Open> {
        self.open
            .binary_search_by_key(&var, |open| open.var)
            .ok()
            .map(|position| &self.open[position])
    }

    /// Confines the model, and returns a value that the objective can reach just if it falls without limit.
    ///
    /// A finite optimum lies within the radius. Otherwise some solution within the radius goes on
    /// improving as it shifts outward, and passes every value that the radius allows.
    pub fn confine_to_runaways(&self, model: &mut Model, objective: View) -> Result<i128, Halt> {
        let too_large = || Halt::too_large(Origin::Derived);
        self.confine(model, |_| (-self.radius, self.radius))?;
        let own = [(sign(objective.var), objective.var.var())];
        let (terms, constant) = self
            .sum
            .as_ref()
            .map_or((&own[..], objective.offset), |sum| {
                (&sum.terms, sum.constant)
            });
        let (least, greatest) = least_sum(model, terms)
            .zip(greatest_sum(model, terms))
            .ok_or_else(too_large)?;
        let target = (least + constant).min(model.upper(objective)) - 1;
        let scale_of = |var| self.find(var).map_or(0, |open| open.scale);
        let gain = terms.iter().fold(0i128, |gain, &(coefficient, var)| {
            gain.gcd(&(coefficient * scale_of(var)))
        });
        let radius = self.radius + (greatest + constant - target) / gain.max(1) + 1;
        self.confine(model, |_| (-radius, radius))?;
        Ok(target)
    }
}

impl Sum {
    fn of(model: &Model, constraint: &Constraint) -> Option<Self> {
        let (Goal::Minimize(objective), Constraint::Linear(linear)) = (model.goal, constraint)
        else {
            return None;
        };
        let Linear {
            condition: Literal::TRUE,
            relation,
            bound,
            ..
        } = **linear
        else {
            return None;
        };
        let var = objective.var.var();
        let &(own, _) = linear
            .terms
            .iter()
            .find(|term| term.1 == var && term.0.abs() == 1)?;
        let direction = if SignedVar::of_term(own, var) == objective.var {
            -1
        } else {
            1
        };
        let terms: Vec<_> = linear
            .terms
            .iter()
            .filter(|term| term.1 != var)
            .map(|term| (direction * term.0, term.1))
            .collect();
        let constant = objective
            .offset
            .checked_sub(direction * bound)
            .filter(|constant| constant.abs() <= LIMIT)?;
        // A bound that could stop the objective would stop it where the theory does not look.
        let lower = model.lower(objective);
        let is_free = lower == -INFINITY
            || least_sum(model, &terms)
                .is_some_and(|least| least.saturating_add(constant) >= lower);
        let is_floor =
            relation == Relation::Equal || relation == Relation::AtMost && direction == 1;
        (is_free && is_floor && is_mentioned_once(model, var)).then_some(Self {
            objective,
            terms,
            constant,
        })
    }
}
