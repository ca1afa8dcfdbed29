//! The due dates in a model's objective, read before presolve can settle that an order is late anyway.

use rustc_hash::FxHashSet;

use crate::model::{Constraint, Grouped, Linear, Literal, Model, Relation, SignedVar, Var, View};

/// An end is written in terms of its start through at most so many equations.
const DEEPEST_END: usize = 3;

/// The task with this start is late by as much as a view is positive.
#[derive(Clone, Copy)]
pub struct Due {
    pub start: Var,
    pub lateness: View,
    /// Whether it is a term of a plain maximum, which may be a makespan as well as a greatest lateness.
    pub is_doubtful: bool,
}

struct Finder<'a> {
    model: &'a Model,
    starts: &'a FxHashSet<Var>,
    uses: &'a Grouped<u32>,
}

/// Follows the objective down to the terms that compare a time with a constant.
pub fn find(model: &Model, uses: &Grouped<u32>, starts: &FxHashSet<Var>) -> Vec<Due> {
    let finder = Finder {
        uses,
        model,
        starts,
    };
    let (mut pressed, mut seen) = (
        Vec::from_iter(model.goal.objective().map(|view| view.var)),
        FxHashSet::default(),
    );
    let mut dues = Vec::new();
    while let Some(side) = pressed.pop() {
        if side.var() == Var::ZERO || starts.contains(&side.var()) {
            continue;
        }
        let mut add = |lateness: View, is_doubtful: bool| {
            let start = finder.start_behind(lateness.var, DEEPEST_END);
            dues.extend(start.map(|start| Due {
                start,
                lateness,
                is_doubtful,
            }));
            start.is_some()
        };
        for &index in finder.uses[side.var().index()]
            .iter()
            .filter(|&&index| seen.insert((index, side.var())))
        {
            match &model.constraints[index as usize].0 {
                Constraint::Maximum { result, arguments } if result.var == side => {
                    let floor = arguments.iter().filter_map(|&view| model.fixed(view)).max();
                    let others = arguments
                        .iter()
                        .filter(|&&view| !add(view + -floor.unwrap_or(0), floor.is_none()));
                    pressed.extend(others.map(|view| view.var));
                }
                Constraint::Clause(literals) => match literals[..] {
                    [own, bound] | [bound, own]
                        if own.var == -side && model.lower(own.var) + 1 == model.upper(own.var) =>
                    {
                        add(View::from(bound.var) + -bound.bound, false);
                    }
                    _ => {}
                },
                Constraint::Difference(row) if row.condition.var == side && row.y == Var::ZERO => {
                    add(View::from(row.x) + -row.bound, false);
                }
                Constraint::Arithmetic { views, .. } if views[2].var == side => {
                    pressed.extend([views[0].var, views[1].var])
                }
                Constraint::Linear(linear) => pressed.extend(summands(linear, side)),
                _ => {}
            }
        }
    }
    dues
}

/// The terms that an equation makes a signed variable rise with.
fn summands(linear: &Linear, side: SignedVar) -> impl Iterator<Item = SignedVar> {
    let is_equation = (linear.condition, linear.relation) == (Literal::TRUE, Relation::Equal);
    let own = linear
        .terms
        .iter()
        .find(|term| is_equation && term.1 == side.var());
    let sign = own.map_or(0, |own| {
        if SignedVar::of_term(own.0, own.1) == side {
            -1
        } else {
            1
        }
    });
    let others = linear
        .terms
        .iter()
        .filter(move |term| sign * term.0 > 0 && term.1 != side.var());
    others.map(|term| term.1.positive())
}

impl Finder<'_> {
    /// The one start that a variable rises with.
    fn start_behind(&self, side: SignedVar, depth: usize) -> Option<Var> {
        if self.starts.contains(&side.var()) || depth == 0 || side.var() == Var::ZERO {
            return Some(side.var()).filter(|var| !side.is_negated() && self.starts.contains(var));
        }
        self.uses[side.var().index()].iter().find_map(|&index| {
            let Constraint::Linear(linear) = &self.model.constraints[index as usize].0 else {
                return None;
            };
            let mut starts =
                summands(linear, side).filter_map(|term| self.start_behind(term, depth - 1));
            starts.next().filter(|_| starts.next().is_none())
        })
    }
}
