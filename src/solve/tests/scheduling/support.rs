//! What the tests of whole families share.

use super::spell::numbered;
use super::{prepared, reach_of_heuristics};
use crate::engine::Settings;
use crate::model::*;
use crate::solve::tests::run_integers;

pub const TIME: Variable = Variable::integer(0, 400);

/// The optimum as the engine proves it, which the heuristics must reach alone. Returns the view.
pub fn assert_reached(model: Model) -> (i128, std::sync::Arc<Schedule>) {
    let model = numbered(model);
    let (_, solutions) = run_integers(&model, Settings::default(), usize::MAX);
    let optimum = model
        .goal
        .objective()
        .unwrap()
        .value(solutions.last().unwrap());
    let model = prepared(model).unwrap();
    assert_eq!(reach_of_heuristics(&model, 400, optimum), Some(optimum));
    (optimum, model.schedule)
}

pub fn variables(model: &mut Model, count: usize, variable: Variable) -> Vec<Var> {
    (0..count).map(|_| model.add_variable(variable)).collect()
}

pub fn views(variables: &[Var]) -> Vec<View> {
    variables.iter().map(|&var| var.into()).collect()
}
