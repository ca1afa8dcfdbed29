//! Divides times by the unit that they have in common, so that proofs do not creep in milliseconds.
//!
//! Fix all choices and orders. If what is left of some variables is inequalities on one or two of
//! them with coefficients of 1 or -1, and all constants are multiples of a number, then each corner
//! of that polyhedron is a multiple of half that number. With differences alone it is a multiple of
//! the number itself. A linear objective is least at a corner, so one optimum stays.

use std::sync::Arc;

use num_integer::gcd;

use super::parts::is_mentioned_once;
use super::postsolve::Step;
use super::sums::least_sum;
use super::{Presolved, schedule};
use crate::model::{
    Constraint, Goal, INFINITY, Linear, Literal, Model, Part, Partition, Rational, Relation,
    SignedVar, Task, Var, View,
};

/// How to read the objective of the divided model: `unit * value + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub unit: i128,
    pub offset: i128,
}

/// Returns `None` if it leaves the model as it is.
pub fn divide_by_common_units(presolved: &mut Presolved) -> Option<Reading> {
    let Presolved { model, needs, .. } = presolved;
    let is_open = |var: Var| model.upper(var).max(-model.lower(var)) >= INFINITY;
    if needs.all_solutions || needs.annotation || variables(model).any(is_open) {
        return None;
    }
    let total = objective_sum(model);
    let mut units = Survey::of(model, total).units();
    let objective = model.goal.objective().unwrap_or(View::constant(0));
    let own = objective.var.var();
    if let Some(Constraint::Linear(sum)) = total.map(|place| &model.constraints[place].0) {
        let mut others = sum.terms.iter().filter(|term| term.1 != own);
        let step =
            |common, &(a, x): &(i128, Var)| Some(gcd(common, a.checked_mul(units[x.index()])?));
        units[own.index()] = others.try_fold(sum.bound, step)?.max(1);
    }
    let largest = units.iter().copied().max().filter(|&unit| unit > 1)?;
    log::info!("variables in units of up to {largest}");
    for (constraint, _) in &mut model.constraints {
        divide(constraint, &units);
    }
    for (variable, unit) in model.variables.iter_mut().zip(&units) {
        variable.lower = -(-variable.lower).div_euclid(*unit);
        variable.upper = variable.upper.div_euclid(*unit);
    }
    let hint = |(var, value): (Var, Rational)| {
        (
            var.into(),
            value / Rational::from_integer(units[var.index()].into()),
        )
    };
    model.strategy.warm_start = model.strategy.hints().map(hint).collect();
    let unit = units[own.index()];
    if let Goal::Minimize(objective) = &mut model.goal {
        objective.offset = objective.offset.div_euclid(unit);
    }
    model.schedule = schedule::recognize(model).into();
    presolved.postsolve.push(Step::Multiply(units));
    let offset = objective.offset.rem_euclid(unit);
    Some(Reading { unit, offset })
}

fn variables(model: &Model) -> impl Iterator<Item = Var> + use<> {
    (0..model.variables.len()).map(Var::new)
}

/// The place of a sum that defines the objective and restricts nothing, but for costing too much.
fn objective_sum(model: &Model) -> Option<usize> {
    let side = model.goal.objective()?.var;
    let defines = |sum: &Linear| {
        let own = sum.terms.iter().find(|term| term.1 == side.var())?;
        let sign = if SignedVar::of_term(-own.0, own.1) == side {
            1
        } else {
            -1
        };
        let others = sum.terms.iter().filter(|term| term.1 != side.var());
        let others = Vec::from_iter(others.map(|&(a, x)| (sign * a, x)));
        let is_above =
            sum.relation == Relation::Equal || (sum.relation, sign) == (Relation::AtMost, 1);
        let is_free = model.lower(side) <= least_sum(model, &others)? - sign * sum.bound;
        Some(sum.condition == Literal::TRUE && own.0.abs() == 1 && is_above && is_free)
    };
    let is_definition = |constraint: &Constraint| matches!(constraint, Constraint::Linear(sum) if defines(sum) == Some(true));
    let place = model
        .constraints
        .iter()
        .position(|entry| is_definition(&entry.0));
    place.filter(|_| is_mentioned_once(model, side.var()))
}

/// The sets of variables that are compared with each other.
struct Survey {
    sets: Partition,
    /// By variable: the common divisor of the constants that it meets,
    divisors: Vec<i128>,
    /// whether it is added to another, and not subtracted,
    is_added: Vec<bool>,
    /// and whether it is one of some constants, and so as good as fixed by a choice.
    is_chosen: Vec<bool>,
}

impl Survey {
    fn of(model: &Model, total: Option<usize>) -> Self {
        let count = model.variables.len();
        let bounds = variables(model).map(|var| gcd(model.lower(var), model.upper(var)));
        let mut survey = Self {
            sets: Partition::new(count),
            divisors: bounds.collect(),
            is_added: vec![false; count],
            is_chosen: vec![false; count],
        };
        survey.is_chosen[Var::ZERO.index()] = true;
        for (constraint, _) in &model.constraints {
            if let Constraint::Element { array, result, .. } = constraint {
                let is_constant = |entry: &View| entry.var.var() == Var::ZERO;
                survey.is_chosen[result.var.var().index()] |= array.iter().all(is_constant);
            }
        }
        for (place, (constraint, _)) in model.constraints.iter().enumerate() {
            if Some(place) != total {
                survey.note(constraint);
            }
        }
        survey
    }

    fn note(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Clause(literals) => literals.iter().for_each(|&lit| self.note_bound(lit)),
            Constraint::Difference(row) => {
                self.note_bound(!row.condition);
                self.compare([row.x.into(), View::from(row.y) + row.bound]);
            }
            Constraint::Linear(sum) if sum.relation != Relation::NotEqual => self.note_sum(sum),
            Constraint::Maximum { result, arguments } => {
                self.compare(arguments.iter().chain([result]).copied());
            }
            Constraint::Element {
                index,
                array,
                result,
            } => {
                self.keep([index.var.var()]);
                self.compare(array.iter().chain([&**result]).copied());
            }
            Constraint::Disjunctive(_) | Constraint::Cumulative(_) => {
                self.compare(
                    constraint
                        .tasks()
                        .flat_map(|task| [task.start, task.duration]),
                );
                for task in constraint.tasks() {
                    self.note_bound(!task.present);
                    self.keep(
                        Some(task.duration.var.var()).filter(|var| !self.is_chosen[var.index()]),
                    );
                }
                if let Constraint::Cumulative(resource) = constraint {
                    let amounts = resource.demands.iter().chain([&resource.capacity]);
                    self.keep(amounts.map(|view| view.var.var()));
                }
            }
            _ => self.keep(constraint.variables()),
        }
    }

    fn note_sum(&mut self, sum: &Linear) {
        self.note_bound(!sum.condition);
        let (times, others): (Vec<_>, Vec<_>) =
            sum.terms.iter().partition(|term| term.0.abs() == 1);
        let times = times.iter().map(|&(a, x)| SignedVar::of_term(a, x));
        let free = Vec::from_iter(times.clone().filter(|x| !self.is_chosen[x.var().index()]));
        match &free[..] {
            [] | [_] => {}
            [x, y] => self.compare([*x, -*y].map(View::from)),
            _ => self.keep(free.iter().map(|x| x.var())),
        }
        let constants = others
            .iter()
            .map(|term: &(i128, Var)| term.0)
            .chain([sum.bound]);
        let times = times.map(|x| View::from(x.var()));
        self.compare(times.chain(constants.map(View::constant)));
        self.keep(others.iter().map(|term| term.1));
    }

    /// A bound that a solution may need.
    fn note_bound(&mut self, literal: Literal) {
        if !self.is_chosen[literal.var.var().index()] {
            self.compare([View::from(literal.var) + literal.bound]);
        }
    }

    /// Views of which any two may be set against each other.
    fn compare(&mut self, views: impl IntoIterator<Item = View>) {
        let (mut divisor, mut first, mut has_signs) = (0, None, [false; 2]);
        for View { var, offset } in views {
            divisor = if divisor == 1 {
                1
            } else {
                gcd(divisor, offset)
            };
            if var.var() != Var::ZERO {
                let index = var.var().index();
                self.sets.unite(*first.get_or_insert(index), index);
                has_signs[usize::from(var.is_negated())] = true;
            }
        }
        if let Some(first) = first {
            self.divisors[first] = gcd(self.divisors[first], divisor);
            self.is_added[first] |= has_signs == [true; 2];
        }
    }

    /// Variables that need all their values.
    fn keep(&mut self, variables: impl IntoIterator<Item = Var>) {
        variables
            .into_iter()
            .for_each(|var| self.divisors[var.index()] = 1);
    }

    /// By variable.
    fn units(mut self) -> Vec<i128> {
        let roots = Vec::from_iter((0..self.divisors.len()).map(|index| self.sets.find(index)));
        for (index, &root) in roots.iter().enumerate() {
            self.divisors[root] = gcd(self.divisors[root], self.divisors[index]);
            self.is_added[root] |= self.is_added[index];
        }
        let unit = |&root: &usize| match (self.divisors[root], self.is_added[root]) {
            (0, _) => 1,
            (divisor, false) => divisor,
            (divisor, true) if divisor % 2 == 0 => divisor / 2,
            _ => 1,
        };
        roots.iter().map(unit).collect()
    }
}

/// Makes a constraint say the same of its variables over their units.
fn divide(constraint: &mut Constraint, units: &[i128]) {
    let unit_of = |var: Var| units[var.index()];
    let common = |views: &mut dyn Iterator<Item = View>| {
        views.map(|view| unit_of(view.var.var())).fold(1, i128::max)
    };
    constraint.for_each_part(|part| {
        if let Part::Literal(literal) = part {
            literal.bound = literal.bound.div_euclid(unit_of(literal.var.var()));
        }
    });
    let mut times = Vec::new();
    match constraint {
        Constraint::Difference(row) => row.bound /= unit_of(row.x).max(unit_of(row.y)),
        Constraint::Linear(sum) => {
            sum.terms
                .iter_mut()
                .for_each(|term| term.0 *= unit_of(term.1));
            let divisor = sum
                .terms
                .iter()
                .fold(sum.bound, |common, term| gcd(common, term.0))
                .max(1);
            sum.terms.iter_mut().for_each(|term| term.0 /= divisor);
            sum.bound /= divisor;
        }
        Constraint::Maximum { result, arguments } => {
            times.extend(arguments.iter_mut().chain([result]))
        }
        Constraint::Element { array, result, .. }
            if common(&mut array.iter().chain([&**result]).copied()) > 1 =>
        {
            times.extend(Arc::make_mut(array).iter_mut().chain([&mut **result]));
        }
        Constraint::Disjunctive(machine) => {
            times.extend(machine.tasks.iter_mut().flat_map(times_of))
        }
        Constraint::Cumulative(resource) => {
            times.extend(resource.tasks.iter_mut().flat_map(times_of))
        }
        _ => {}
    }
    let unit = common(&mut times.iter().map(|view| **view));
    times.into_iter().for_each(|view| view.offset /= unit);
}

fn times_of(task: &mut Task) -> [&mut View; 2] {
    [&mut task.start, &mut task.duration]
}
