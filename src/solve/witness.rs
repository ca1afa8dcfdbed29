//! Asks a search only whether there is a solution.

use std::ops::ControlFlow;

use crate::model::{Listener, Model, Status, Value};

/// Solves a model whose integers are bounded.
pub type Search<'a> = &'a mut dyn FnMut(&Model, &mut dyn Listener<Value>) -> Status;

/// Whether a search finds a solution, unless it is stopped. The listener hears only its pauses.
pub fn has_solution(
    listener: Option<&mut dyn Listener<Value>>,
    search: impl FnOnce(&mut dyn Listener<Value>) -> Status,
) -> Option<bool> {
    let mut witness = Witness {
        listener,
        is_silent: true,
        has_solution: false,
    };
    let status = search(&mut witness);
    (witness.has_solution || status == Status::Exhausted).then_some(witness.has_solution)
}

/// Notes whether there is a solution.
pub struct Witness<'a, 'l> {
    pub listener: Option<&'a mut (dyn Listener<Value> + 'l)>,
    /// Whether it keeps solutions to itself, and ends the search at the first.
    pub is_silent: bool,
    pub has_solution: bool,
}

impl Listener<Value> for Witness<'_, '_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.has_solution = true;
        match &mut self.listener {
            Some(listener) if !self.is_silent => listener.solution(values),
            _ => ControlFlow::Break(()),
        }
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        if let Some(listener) = self.listener.as_mut().filter(|_| !self.is_silent) {
            listener.statistic(name, value);
        }
    }

    fn pause(&mut self, ticks: u64) -> ControlFlow<()> {
        let listener = self.listener.as_mut();
        listener.map_or(ControlFlow::Continue(()), |listener| listener.pause(ticks))
    }
}
