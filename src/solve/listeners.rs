//! The listeners between an algorithm and the caller, which translate what it finds.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use crate::model::{Goal, Listener, Model, Rational, Sort, Status, Value, Var, View};
use crate::presolve::{Grid, Halt, Postsolve, Reading, Stage};

/// Hands the caller solutions of the original model.
pub struct Restorer<'a> {
    listener: &'a mut dyn Listener<Value>,
    /// Whether presolve has kept what it takes to go on after a solution.
    may_continue: bool,
    /// Certificates may differ on hidden floats alone, so with float outputs the repeats are weeded out.
    printed: Option<(Vec<Var>, FxHashSet<Vec<Value>>)>,
    /// Algorithms that take turns find the same values again, and postsolve may improve a float objective.
    objective: Option<View>,
    best: Option<Rational>,
    has_solution: bool,
}

impl<'a> Restorer<'a> {
    pub fn has_solution(&self) -> bool {
        self.has_solution
    }

    pub fn new(original: &Model, enumerate: bool, listener: &'a mut dyn Listener<Value>) -> Self {
        let prints_floats = original
            .outputs
            .iter()
            .any(|&var| original.variable(var).sort == Sort::Rational);
        Self {
            listener,
            may_continue: enumerate || original.goal != Goal::Satisfy,
            objective: original.goal.objective(),
            best: None,
            has_solution: false,
            printed: (enumerate && prints_floats)
                .then(|| (original.outputs.clone(), FxHashSet::default())),
        }
    }

    /// Tells the caller of the rest in the view of a model.
    pub fn tell_rest(&mut self, model: &Model) {
        let origin = |&index: &u32| model.constraints[index as usize].1;
        let origins = Vec::from_iter(model.schedule.rest.iter().map(origin));
        self.listener.rest(&origins);
    }

    /// A listener for the model that these steps of presolve made.
    pub fn after<'b>(&'b mut self, postsolve: &'b Postsolve) -> Restoring<'a, 'b> {
        Restoring {
            restorer: self,
            stage: postsolve.stage(),
            postsolve,
        }
    }
}

pub struct Restoring<'a, 'b> {
    restorer: &'b mut Restorer<'a>,
    postsolve: &'b Postsolve,
    stage: Stage,
}

impl<'a> Restoring<'a, '_> {
    /// A listener for the model as it was at an earlier stage.
    pub fn at(&mut self, stage: Stage) -> Restoring<'a, '_> {
        Restoring {
            restorer: self.restorer,
            postsolve: self.postsolve,
            stage,
        }
    }
}

impl Listener<Value> for Restoring<'_, '_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        let Restorer {
            listener,
            may_continue,
            printed,
            objective,
            best,
            has_solution,
        } = self.restorer;
        let values = self.postsolve.restore_from(self.stage, values.to_vec());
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
        if let Some(objective) = objective {
            let cost = objective.rational_value(&values);
            if best.as_ref().is_some_and(|best| cost >= *best) {
                return ControlFlow::Continue(());
            }
            *best = Some(cost);
        }
        *has_solution = true;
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

/// Hears of an integer model, whose objective may count steps on the grid.
pub struct FromGrid<'a> {
    listener: &'a mut dyn Listener<Value>,
    goal: Goal,
    grid: Grid,
    /// For an objective that was divided by its unit.
    reading: Option<Reading>,
    best: Option<i128>,
}

impl<'a> FromGrid<'a> {
    pub fn new(
        goal: Goal,
        grid: Grid,
        reading: Option<Reading>,
        listener: &'a mut dyn Listener<Value>,
    ) -> Self {
        Self {
            listener,
            goal,
            grid,
            reading,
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

impl Listener<Value> for FromGrid<'_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        if let Goal::Minimize(objective) = self.goal {
            self.best = objective
                .rational_value(values)
                .to_integer()
                .try_into()
                .ok();
        }
        self.listener.solution(values)
    }

    fn bound(&mut self, lower: &Value) {
        let read = match (lower, self.reading) {
            (Value::Integer(lower), Some(Reading { unit, offset })) => {
                Some(Value::Integer(unit * lower + offset))
            }
            (&Value::Integer(lower), None) => self.grid.float_bound(lower).map(Value::Rational),
            (Value::Rational(_), _) => None,
        };
        self.listener.bound(read.as_ref().unwrap_or(lower));
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.listener.statistic(name, value);
    }

    fn pause(&mut self, ticks: u64) -> ControlFlow<()> {
        self.listener.pause(ticks)
    }
}

/// Hears the engine, which knows only integers.
pub struct FromIntegers<'a>(pub &'a mut dyn Listener<Value>);

impl Listener<i128> for FromIntegers<'_> {
    fn solution(&mut self, values: &[i128]) -> ControlFlow<()> {
        let values: Vec<_> = values.iter().copied().map(Value::Integer).collect();
        self.0.solution(&values)
    }

    fn bound(&mut self, &lower: &i128) {
        self.0.bound(&Value::Integer(lower));
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.0.statistic(name, value);
    }

    fn pause(&mut self, ticks: u64) -> ControlFlow<()> {
        self.0.pause(ticks)
    }
}
