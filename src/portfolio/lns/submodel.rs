//! A model of its own for some variables, with all others fixed at their values in a solution.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::model::schedule::Amount;
use crate::model::{
    Constraint, Cumulative, Difference, Disjunctive, Goal, Grouped, Linear, Literal, Model, Origin,
    Part, Rational, Relation, SignedVar, Task, Var, View,
};

pub type Variables = IndexSet<Var, FxBuildHasher>;

/// Building it costs what the constraints on its variables hold, however large the whole is.
pub struct Submodel<'a> {
    pub model: Model,
    /// The variable of the whole for each of its own after [`Var::ZERO`].
    free: Variables,
    values: &'a [i128],
    /// How many terms were read.
    pub work: u64,
}

impl<'a> Submodel<'a> {
    pub fn new(whole: &Model, uses: &Grouped<u32>, values: &'a [i128], free: Variables) -> Self {
        let mut model = Model::default();
        model
            .variables
            .extend(free.iter().map(|&var| whole.variable(var)));
        let mut touched: Vec<u32> = free
            .iter()
            .flat_map(|var| &uses[var.index()])
            .copied()
            .collect();
        let mut part = Self {
            work: touched.len() as u64,
            model,
            free,
            values,
        };
        touched.sort_unstable();
        touched.dedup();
        for index in touched {
            let constraint = part.restrict(&whole.constraints[index as usize].0);
            part.model
                .constraints
                .extend(constraint.map(|constraint| (constraint, Origin::Derived)));
        }
        part.model.goal = whole
            .goal
            .objective()
            .map_or(Goal::Satisfy, |view| Goal::Minimize(part.view(view)));
        let hint = |&var: &Var| {
            (
                part.view(var.into()),
                Rational::from_integer(values[var.index()].into()),
            )
        };
        part.model.strategy.warm_start = part.free.iter().map(hint).collect();
        part
    }

    /// The solution of the whole that one of the part stands for.
    pub fn extend(&self, solution: &[i128], variables: usize) -> Vec<i128> {
        let mut values = self.values[..variables].to_vec();
        for (var, &value) in self.free.iter().zip(&solution[1..]) {
            values[var.index()] = value;
        }
        values
    }

    fn view(&self, view: View) -> View {
        match self.free.get_index_of(&view.var.var()) {
            Some(place) => View {
                var: SignedVar::of_term(
                    if view.var.is_negated() { -1 } else { 1 },
                    Var::new(place + 1),
                ),
                offset: view.offset,
            },
            None => View::constant(view.value(self.values)),
        }
    }

    fn views(&self, views: &[View]) -> Vec<View> {
        views.iter().map(|&view| self.view(view)).collect()
    }

    fn literal(&self, literal: Literal) -> Literal {
        let literal = self.view(literal.var.into()).at_most(literal.bound);
        match self.model.truth(literal) {
            Some(true) => Literal::TRUE,
            Some(false) => Literal::FALSE,
            None => literal,
        }
    }

    fn task(&self, task: &Task) -> Task {
        Task {
            start: self.view(task.start),
            duration: self.view(task.duration),
            present: self.literal(task.present),
        }
    }

    /// The tasks that may meet a free one, each with its position.
    fn tasks_within_reach(
        &self,
        tasks: &[Task],
        is_free: impl Fn(usize) -> bool,
    ) -> (Vec<usize>, Vec<Task>) {
        let model = &self.model;
        let tasks: Vec<Task> = tasks.iter().map(|task| self.task(task)).collect();
        let present = (0..tasks.len()).filter(|&place| tasks[place].present != Literal::FALSE);
        let reach = |place: usize| {
            let Task {
                start, duration, ..
            } = tasks[place];
            (
                model.lower(start),
                model.upper(start) + model.upper(duration),
            )
        };
        let is_open = |&place: &usize| {
            let Task {
                start,
                duration,
                present,
            } = tasks[place];
            is_free(place)
                || present != Literal::TRUE
                || model.fixed(start).and(model.fixed(duration)).is_none()
        };
        let hull = present
            .clone()
            .filter(is_open)
            .map(reach)
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let meets = |&place: &usize| {
            hull.is_some_and(|hull| reach(place).0 <= hull.1 && hull.0 <= reach(place).1)
        };
        present
            .filter(meets)
            .map(|place| (place, tasks[place]))
            .unzip()
    }

    fn restrict(&mut self, constraint: &Constraint) -> Option<Constraint> {
        self.work += constraint.variables().count() as u64;
        Some(match constraint {
            Constraint::Clause(literals) => {
                let literals: Vec<Literal> = literals
                    .iter()
                    .map(|&literal| self.literal(literal))
                    .collect();
                return (!literals.contains(&Literal::TRUE))
                    .then_some(Constraint::Clause(literals));
            }
            Constraint::Difference(d) => {
                return self.linear(
                    d.condition,
                    &[(1, d.x), (-1, d.y)],
                    Relation::AtMost,
                    d.bound,
                );
            }
            Constraint::Linear(linear) => {
                return self.linear(
                    linear.condition,
                    &linear.terms,
                    linear.relation,
                    linear.bound,
                );
            }
            Constraint::Disjunctive(machine) => Constraint::Disjunctive(Disjunctive {
                tasks: self.tasks_within_reach(&machine.tasks, |_| false).1,
            }),
            Constraint::Cumulative(resource) => {
                let (demands, capacity) =
                    (self.views(&resource.demands), self.view(resource.capacity));
                let is_free = |place: usize| {
                    self.model
                        .fixed(demands[place])
                        .and(self.model.fixed(capacity))
                        .is_none()
                };
                let (places, tasks) = self.tasks_within_reach(&resource.tasks, is_free);
                let demands = places.iter().map(|&place| demands[place]).collect();
                Constraint::Cumulative(Box::new(Cumulative {
                    tasks,
                    demands,
                    capacity,
                }))
            }
            _ => {
                let mut copy = constraint.clone();
                copy.for_each_part(|part| match part {
                    Part::Literal(literal) => *literal = self.literal(*literal),
                    Part::View(view) => *view = self.view(*view),
                    Part::Var(_) => unreachable!("only sums have bare variables"),
                });
                copy
            }
        })
    }

    fn linear(
        &self,
        condition: Literal,
        terms: &[(i128, Var)],
        relation: Relation,
        bound: i128,
    ) -> Option<Constraint> {
        let condition =
            Some(self.literal(condition)).filter(|&literal| literal != Literal::FALSE)?;
        let mut sum = Amount::from(-bound);
        for &(coefficient, var) in terms {
            let view = self.view(var.into());
            sum.constant += coefficient * view.offset;
            sum.add_term(coefficient, view.var.var());
        }
        let (terms, bound) = (sum.terms, -sum.constant);
        Some(match (relation, &terms[..]) {
            (Relation::AtMost, &[(1, x), (-1, y)] | &[(-1, y), (1, x)]) => {
                Constraint::Difference(Difference {
                    condition,
                    x,
                    y,
                    bound,
                })
            }
            (Relation::AtMost, &[(coefficient, var)]) => {
                let side = View::from(SignedVar::of_term(coefficient, var));
                Constraint::Clause(vec![
                    !condition,
                    side.at_most(bound.div_euclid(coefficient.abs())),
                ])
            }
            _ => Constraint::Linear(Box::new(Linear {
                condition,
                terms,
                relation,
                bound,
            })),
        })
    }
}
