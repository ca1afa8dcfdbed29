//! The listeners between an algorithm and the caller, which translate what it finds.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::model::{Goal, Listener, Model, Rational, Sort, Status, Value, Var, View};
use crate::presolve::{Grid, Halt, Postsolve};

/// Hands the caller solutions of the original model.
pub struct Restorer<'a> {
    listener: &'a mut dyn Listener<Value>,
    /// Whether presolve has kept what it takes to go on after a solution.
    may_continue: bool,
    /// Certificates may differ on hidden floats alone, so with float outputs the repeats are weeded out.
    printed: Option<(Vec<Var>, FxHashSet<Vec<Value>>)>,
    /// A float objective may come out of postsolve better than the search knew, and so be found again.
    float_objective: Option<View>,
    best: Option<Rational>,
}

impl<'a> Restorer<'a> {
    pub fn new(original: &Model, enumerate: bool, listener: &'a mut dyn Listener<Value>) -> Self {
        let prints_floats = original
            .outputs
            .iter()
            .any(|&var| original.variable(var).sort == Sort::Rational);
        Self {
            listener,
            may_continue: enumerate || original.goal != Goal::Satisfy,
            float_objective: original
                .goal
                .objective()
                .filter(|view| original.variable(view.var.var()).sort == Sort::Rational),
            best: None,
            printed: (enumerate && prints_floats)
                .then(|| (original.outputs.clone(), FxHashSet::default())),
        }
    }

    /// A listener for the model that these steps of presolve made.
    pub fn after<'b>(&'b mut self, postsolve: &'b Postsolve) -> Restoring<'a, 'b> {
        Restoring {
            restorer: self,
            postsolve,
        }
    }
}

pub struct Restoring<'a, 'b> {
    restorer: &'b mut Restorer<'a>,
    postsolve: &'b Postsolve,
}

impl Listener<Value> for Restoring<'_, '_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        let Restorer {
            listener,
            may_continue,
            printed,
            float_objective,
            best,
        } = self.restorer;
        let values = self.postsolve.restore(values.to_vec());
        if let Some((outputs, seen)) = printed
            && !seen.insert(
                outputs
                    .iter()
                    .map(|var| values[var.index()].clone())
                    .collect(),
            )
        {
            return ControlFlow::Continue(());
        }
        if let Some(View { var, .. }) = float_objective {
            let value = values[var.var().index()].to_rational();
            let cost = if var.is_negated() { -value } else { value };
            if best.as_ref().is_some_and(|best| cost >= *best) {
                return ControlFlow::Continue(());
            }
            *best = Some(cost);
        }
        listener.solution(&values)?;
        if *may_continue {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn bound(&mut self, lower: &Value) {
        self.restorer.listener.bound(lower);
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.restorer.listener.statistic(name, value);
    }
}

/// Hears the engine, whose objective may count steps on the grid.
pub struct FromGrid<'a> {
    listener: &'a mut dyn Listener<Value>,
    goal: Goal,
    grid: Grid,
    best: Option<i128>,
}

impl<'a> FromGrid<'a> {
    pub fn new(goal: Goal, grid: Grid, listener: &'a mut dyn Listener<Value>) -> Self {
        Self {
            listener,
            goal,
            grid,
            best: None,
        }
    }

    /// What the integer model's status says of the model that it stands for.
    pub fn conclude(self, status: Status) -> Result<Status, Halt> {
        Ok(match (status, self.best) {
            (Status::Exhausted, Some(optimum)) if !self.grid.attains(optimum) => self
                .grid
                .float_bound(optimum)
                .map_or(Status::Exhausted, Status::Infimum),
            (Status::Unbounded, _) => self.grid.confirm_unbounded().map(|()| Status::Unbounded)?,
            (status, _) => status,
        })
    }
}

impl Listener<i128> for FromGrid<'_> {
    fn solution(&mut self, values: &[i128]) -> ControlFlow<()> {
        if let Goal::Minimize(objective) = self.goal {
            self.best = Some(objective.value(values));
        }
        self.listener.solution(
            &values
                .iter()
                .copied()
                .map(Value::Integer)
                .collect::<Vec<_>>(),
        )
    }

    fn bound(&mut self, &lower: &i128) {
        self.listener.bound(
            &self
                .grid
                .float_bound(lower)
                .map_or(Value::Integer(lower), Value::Rational),
        );
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.listener.statistic(name, value);
    }
}
