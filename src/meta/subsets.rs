//! Parts of a model, and the search for a minimal part that has no solution.

use std::ops::ControlFlow;

use crate::model::{Listener, Model, Origin, Status, Stop, Value};
use crate::solve;

/// The declarations of a lowered model and some of its calls, by position, with nothing to optimise.
pub fn restricted(model: &Model, keeps: impl Fn(usize) -> bool) -> Model {
    let is_kept = |origin| match origin {
        Origin::Constraint(call) => keeps(call as usize),
        _ => true,
    };
    let constraints = model
        .constraints
        .iter()
        .filter(|(_, origin)| is_kept(*origin));
    Model {
        variables: model.variables.clone(),
        constraints: constraints.cloned().collect(),
        ..Model::default()
    }
}

/// A solution or the certainty that there is none, if the solver can tell.
pub fn witness(model: Model, stop: &Stop) -> Option<Option<Vec<Value>>> {
    let mut first = First(None);
    let summary = solve::solve(model, &solve::Options::default(), stop, &mut first).ok()?;
    (first.0.is_some() || summary.status == Status::Exhausted).then_some(first.0)
}

/// Shrinks a set whose model has no solution, and says whether what is left is proved minimal.
///
/// It leaves out ever smaller chunks, so every set that it publishes has no solution either.
pub fn shrink<T: Copy>(
    set: &mut Vec<T>,
    model_of: impl Fn(&[T]) -> Model,
    stop: &Stop,
    mut publish: impl FnMut(&[T]),
) -> bool {
    let mut is_minimal = true;
    let mut chunk = set.len();
    while chunk > 0 {
        let mut start = 0;
        while start < set.len() {
            let end = set.len().min(start + chunk);
            let rest = [&set[..start], &set[end..]].concat();
            match witness(model_of(&rest), stop) {
                Some(None) => {
                    *set = rest;
                    publish(set);
                }
                None if stop.is_requested() => return false,
                answer => {
                    is_minimal &= answer.is_some() || chunk > 1;
                    start = end;
                }
            }
        }
        chunk /= 2;
    }
    is_minimal
}

struct First(Option<Vec<Value>>);

impl Listener<Value> for First {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.0 = Some(values.to_vec());
        ControlFlow::Break(())
    }
}
