//! Solving with the checker between the solver and its listener: the only way to an answer.

use std::ops::ControlFlow;

use crate::check::Checker;
use crate::error::Error;
use crate::flatzinc::Document;
use crate::model::{Listener, Model, Origin, Stop, Value};
use crate::solve::{self, Summary};

/// Solves the lowered model of a document. The listener hears only solutions that satisfy the document.
pub fn solve(
    document: &Document,
    model: Model,
    options: &solve::Options,
    stop: &Stop,
    listener: &mut dyn Listener<Value>,
) -> Result<Summary, Error> {
    let mut gate = Gate {
        checker: Checker::new(document),
        listener,
        violated: None,
    };
    let summary = solve::solve(model, options, stop, &mut gate);
    if let Some((line, item)) = gate.violated.and_then(|origin| document.describe(origin)) {
        let message = format!(
            "internal error: a solution violates {item}; please report this with the model"
        );
        return Err(Error::new(Some(line), message));
    }
    summary.map_err(|error| blame(document, error))
}

/// Tells an error of the solver in terms of the input.
pub fn blame(document: &Document, error: solve::Error) -> Error {
    match document.describe(error.origin) {
        Some((line, item)) => Error::new(Some(line), format!("{item}: {}", error.message)),
        None => Error::new(None, error.message),
    }
}

struct Gate<'a> {
    checker: Checker<'a>,
    listener: &'a mut dyn Listener<Value>,
    violated: Option<Origin>,
}

impl Listener<Value> for Gate<'_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        if self.violated.is_none() {
            self.violated = self.checker.violation(values);
        }
        match self.violated {
            None => self.listener.solution(values),
            Some(_) => ControlFlow::Break(()),
        }
    }

    fn bound(&mut self, lower: &Value) {
        self.listener.bound(lower);
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.listener.statistic(name, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flatzinc::{lower, read};

    struct Deaf;

    impl Listener<Value> for Deaf {
        fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
            panic!("{values:?} passed the check");
        }
    }

    #[test]
    fn a_wrong_solution_is_an_internal_error() {
        let text = "var 1..3: x;\nconstraint int_le(4, x);\nsolve satisfy;";
        let document = read(text.as_bytes()).unwrap();
        let mut model = lower(&document).unwrap();
        model.constraints.clear();
        let error = solve(
            &document,
            model,
            &Default::default(),
            &Stop::default(),
            &mut Deaf,
        )
        .unwrap_err();
        assert_eq!(error.line(), Some(2));
        assert!(error.message().starts_with("internal error"), "{error}");
    }
}
