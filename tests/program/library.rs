//! The library's interface.

use std::ops::ControlFlow;
use std::time::Duration;

use dlrs::{Options, Outcome, Problem, Rational, Value};

use crate::support::job_shop;

#[test]
fn floats_arrive_as_exact_fractions() {
    let problem: Problem = "var 0.3333333333333333..1.0: x :: output_var; solve minimize x;"
        .parse()
        .unwrap();
    let mut last = None;
    let outcome = problem.solve(&Options::default(), |solution| {
        last = solution.get("x");
        assert_eq!(solution.get("y"), None);
        ControlFlow::Continue(())
    });
    assert_eq!(outcome, Ok(Outcome::Complete));
    assert_eq!(
        last,
        Some(vec![Value::Rational(Rational::new(1.into(), 3.into()))])
    );
}

#[test]
fn the_receiver_or_the_time_limit_stops_a_run() {
    let problem: Problem = job_shop(20, 20).parse().unwrap();
    let mut options = Options::default();
    assert_eq!(
        problem.solve(&options, |_| ControlFlow::Break(())),
        Ok(Outcome::Stopped)
    );
    options.time_limit = Some(Duration::from_millis(50));
    assert_eq!(
        problem.solve(&options, |_| ControlFlow::Continue(())),
        Ok(Outcome::Stopped)
    );
}

#[test]
fn an_error_has_its_line() {
    let error = "var bool: b;\nsolve minimize c;"
        .parse::<Problem>()
        .unwrap_err();
    assert_eq!(error.to_string(), "line 2: `c` is not declared");
}
