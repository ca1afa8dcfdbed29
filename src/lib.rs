//! A FlatZinc solver built on difference logic: fast on schedules, and exact on floats.
//!
//! Read a [`Problem`], solve it, and receive each [`Solution`] as it is found. Every solution has
//! been checked against the FlatZinc that was read.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use dlrs::{Options, Outcome, Problem, Value};
//!
//! // Two tasks, of lengths 3 and 4, share a machine.
//! let problem: Problem = "
//!     var 0..20: first :: output_var;
//!     var 2..20: second :: output_var;
//!     var 0..20: end :: output_var;
//!     constraint fzn_disjunctive([first, second], [3, 4]);
//!     constraint int_lin_le([1, -1], [first, end], -3);
//!     constraint int_lin_le([1, -1], [second, end], -4);
//!     solve minimize end;
//! "
//! .parse()?;
//!
//! let mut best = None;
//! let outcome = problem.solve(&Options::default(), |solution| {
//!     best = Some(solution);
//!     ControlFlow::Continue(())
//! })?;
//!
//! assert_eq!(outcome, Outcome::Complete);
//! let best = best.unwrap();
//! assert_eq!(best.objective(), Some(Value::Integer(7)));
//! assert_eq!(best.get("second"), Some(vec![Value::Integer(3)]));
//! assert_eq!(best.to_string(), "first = 0;\nsecond = 3;\nend = 7;\n");
//! # Ok::<(), dlrs::Error>(())
//! ```

mod algorithms;
mod api;
mod bandit;
mod check;
mod classify;
mod cli;
mod digraph;
mod engine;
mod error;
mod exact;
mod explain;
mod flatzinc;
mod formula;
mod gantt;
mod heuristics;
mod lagrange;
mod lp;
mod meta;
mod model;
mod names;
mod portfolio;
mod presolve;
mod simplex;
mod solve;
mod tuning;

pub use algorithms::sets;
pub use api::{Conclusion, Options, Outcome, Problem, Solution};
#[doc(hidden)]
pub use cli::run_command_line;
pub use error::Error;
pub use model::{Rational, Value};
