//! The checker, between the solver and its listener.

use std::ops::ControlFlow;

use crate::check::Checker;
use crate::error::Error;
use crate::flatzinc::Document;
use crate::model::{Listener, Origin, Value};

/// Lets through only solutions that satisfy the document, and ends the run at any other.
pub struct Gate<'a> {
    document: &'a Document,
    checker: Checker<'a>,
    listener: &'a mut dyn Listener<Value>,
    violated: Option<Origin>,
}

impl<'a> Gate<'a> {
    pub fn new(document: &'a Document, listener: &'a mut dyn Listener<Value>) -> Self {
        Self {
            document,
            checker: Checker::new(document),
            listener,
            violated: None,
        }
    }

    /// An error if a solution was turned away.
    pub fn verdict(&self) -> Result<(), Error> {
        let Some((line, item)) = self
            .violated
            .and_then(|origin| self.document.describe(origin))
        else {
            return Ok(());
        };
        let message = format!(
            "internal error: a solution violates {item}; please report this with the model"
        );
        Err(Error::new(Some(line), message))
    }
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

    fn rest(&mut self, origins: &[Origin]) {
        self.listener.rest(origins);
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.listener.statistic(name, value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flatzinc::{lower, read};
    use crate::meta::solve;
    use crate::model::Stop;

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
