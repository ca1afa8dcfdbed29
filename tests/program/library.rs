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

#[test]
fn a_conclusion_says_whether_it_rests_on_a_range() {
    let conclude = |constraint: &str| {
        let text = format!(
            "var int: x; var int: y; var int: z; constraint int_le(40000000000, x);
             constraint int_le(0, z); constraint int_lin_le([1, -1, 1], [y, x, z], -1);
             constraint {constraint}; solve satisfy;"
        );
        let problem: Problem = text.parse().unwrap();
        let conclusion = problem
            .conclude(&Options::default(), |_| ControlFlow::Continue(()))
            .unwrap();
        (conclusion.outcome, conclusion.assumed_range.is_some())
    };
    assert_eq!(
        conclude("int_lin_le([2, -1], [x, y], 0)"),
        (Outcome::Unsatisfiable, false)
    );
    assert_eq!(
        conclude("int_times(x, x, y)"),
        (Outcome::Unsatisfiable, true)
    );
}
