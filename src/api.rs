//! The library's public face: read a problem, solve it, receive solutions.

use std::fmt;
use std::io::Read;
use std::ops::ControlFlow;
use std::str::FromStr;
use std::time::Duration;

use crate::error::Error;
use crate::flatzinc::{self, Document};
use crate::model::{Listener, Rational, Status, Stop, Value};
use crate::{meta, solve};

/// A FlatZinc model that has been read.
#[derive(Debug)]
pub struct Problem(Document);

/// How to solve. Start from the default and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Go on after the first solution of a satisfaction problem.
    pub all_solutions: bool,
    /// Let the solver depart from the model's search annotation.
    pub free_search: bool,
    /// The same seed gives the same run on one thread.
    pub seed: u64,
    /// How many threads search; 0 means one.
    pub threads: usize,
    /// When to give up.
    pub time_limit: Option<Duration>,
}

/// What a run has proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The last solution is optimal or, without an objective, there is no other.
    Complete,
    /// There is no solution.
    Unsatisfiable,
    /// The objective improves without limit.
    Unbounded,
    /// Solutions bring the objective arbitrarily close to this value, and none attains it.
    Unattained(Rational),
    /// Nothing, since the run ended early.
    Stopped,
}

/// An [`Outcome`], and what it rests on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conclusion {
    /// What the run has proved, within the range if there is one.
    pub outcome: Outcome,
    /// `Some(r)` if variables without bounds were searched only from `-r` to `r`, and nothing shows that
    /// this is enough. The outcome may be wrong about solutions beyond.
    pub assumed_range: Option<i128>,
}

impl Outcome {
    pub(crate) fn new(document: &Document, status: Status, has_solution: bool) -> Self {
        match status {
            Status::Exhausted if has_solution => Self::Complete,
            Status::Exhausted => Self::Unsatisfiable,
            Status::Stopped => Self::Stopped,
            Status::Unbounded => Self::Unbounded,
            Status::Infimum(limit) if document.maximizes() => Self::Unattained(-limit),
            Status::Infimum(limit) => Self::Unattained(limit),
        }
    }
}

/// Values that satisfy a [`Problem`]. It displays in FlatZinc's output format.
#[derive(Clone)]
pub struct Solution<'a> {
    document: &'a Document,
    values: Vec<Value>,
}

impl Problem {
    /// Reads FlatZinc in its plain or its JSON form, in UTF-8, UTF-16 or Latin-1.
    pub fn read(input: impl Read) -> Result<Self, Error> {
        Ok(Self(flatzinc::read(input)?))
    }

    /// Gives each solution to `receive`, which may end the run.
    ///
    /// Under an objective each solution is better than the last. Otherwise each differs from all
    /// earlier ones in what it displays.
    pub fn solve<'a>(
        &'a self,
        options: &Options,
        receive: impl FnMut(Solution<'a>) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        Ok(self.conclude(options, receive)?.outcome)
    }

    /// Like [`Self::solve`], and also says what the outcome rests on.
    pub fn conclude<'a>(
        &'a self,
        options: &Options,
        receive: impl FnMut(Solution<'a>) -> ControlFlow<()>,
    ) -> Result<Conclusion, Error> {
        let document = &self.0;
        let mut receiver = Receiver {
            document,
            receive,
            wants_more: options.all_solutions || document.optimizes(),
            has_solution: false,
        };
        let limit = options.time_limit.unwrap_or(Duration::MAX);
        let summary = meta::with_own_stop(&Stop::default(), limit, |stop| {
            meta::solve(
                document,
                flatzinc::lower(document)?,
                &options.for_solver(),
                stop,
                &mut receiver,
            )
        })?;
        Ok(Conclusion {
            outcome: Outcome::new(document, summary.status, receiver.has_solution),
            assumed_range: summary.assumed_range,
        })
    }
}

impl FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text.as_bytes())
    }
}

impl Options {
    fn for_solver(&self) -> solve::Options {
        let mut options = solve::Options::default();
        options.settings.enumerate = self.all_solutions;
        options.settings.seed = self.seed;
        options.settings.threads = self.threads.max(1);
        if self.free_search {
            options.settings.guidance = crate::engine::Guidance::Free;
        }
        options
    }
}

impl Solution<'_> {
    /// The exact value of the objective, if there is one.
    pub fn objective(&self) -> Option<Value> {
        self.document.objective_value(&self.values)
    }

    /// The exact value of an output variable, or the values of an output array in row-major order.
    ///
    /// False is 0 and true is 1.
    pub fn get(&self, name: &str) -> Option<Vec<Value>> {
        let output = self
            .document
            .outputs
            .iter()
            .find(|output| output.name == name)?;
        output
            .atoms
            .iter()
            .map(|&atom| self.document.value(atom, &self.values))
            .collect()
    }
}

impl fmt::Display for Solution<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        flatzinc::print_solution(formatter, self.document, &self.values)
    }
}

impl fmt::Debug for Solution<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Solution")
            .field(&self.to_string())
            .finish()
    }
}

struct Receiver<'a, F> {
    document: &'a Document,
    receive: F,
    wants_more: bool,
    has_solution: bool,
}

impl<'a, F: FnMut(Solution<'a>) -> ControlFlow<()>> Listener<Value> for Receiver<'a, F> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.has_solution = true;
        (self.receive)(Solution {
            document: self.document,
            values: values.to_vec(),
        })?;
        if self.wants_more {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
