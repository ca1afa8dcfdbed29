//! The engine against brute force, on small seeded models.

mod convergence;
mod cuts;
mod explanations;
pub mod generate;
mod growth;
mod loads;
pub mod oracle;
mod schedules;
pub mod shops;
pub mod solutions;
mod sums;
mod temporal;
mod values;

pub use sums::{permutation, priced_triples};

use std::ops::ControlFlow;

use super::configuration::Configuration;
use super::encode::encode;
use super::searcher::Searcher;
use super::{Problem, Settings};
use crate::model::*;
use crate::portfolio::solve;

/// Keeps all that it hears, and checks each solution.
struct Record<'a> {
    model: &'a Model,
    limit: usize,
    solutions: Vec<Vec<i128>>,
    lower: Option<i128>,
    failures: u64,
}

impl Listener<i128> for Record<'_> {
    fn solution(&mut self, values: &[i128]) -> ControlFlow<()> {
        assert!(
            oracle::satisfies(self.model, values),
            "{values:?} breaks {:#?}",
            self.model
        );
        self.solutions.push(values.to_vec());
        if self.solutions.len() < self.limit {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn bound(&mut self, lower: &i128) {
        self.lower = Some(*lower);
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        if name == "failures" {
            self.failures = value;
        }
    }
}

fn run<'a>(model: &'a Model, settings: &Settings, limit: usize) -> (Status, Record<'a>) {
    let mut record = Record {
        model,
        limit,
        solutions: Vec::new(),
        lower: None,
        failures: 0,
    };
    (
        solve(model, settings, &Stop::default(), &mut record),
        record,
    )
}

/// The proved optimum, or `None` if there is provably no solution.
pub fn optimum(model: &Model, settings: &Settings) -> Option<i128> {
    let (status, record) = run(model, settings, usize::MAX);
    assert_eq!(status, Status::Exhausted);
    let objective = model.goal.objective().unwrap();
    let values: Vec<i128> = record
        .solutions
        .iter()
        .map(|values| objective.value(values))
        .collect();
    assert!(values.is_sorted_by(|a, b| a > b), "{values:?}");
    assert!(values.is_empty() || record.lower <= values.last().copied());
    values.last().copied()
}

fn with_searcher<T>(
    model: &Model,
    settings: &Settings,
    act: impl FnOnce(Searcher<i128>) -> T,
) -> T {
    let stop = Stop::default();
    let problem = Problem::new(model, encode(model, settings, &stop).unwrap(), settings);
    act(Searcher::new(
        &problem,
        &Configuration::new(&problem, 0),
        0,
        &stop,
    ))
}

fn post_sum(model: &mut Model, terms: &[(i128, Var)], relation: Relation, bound: i128) {
    let linear = Linear {
        condition: Literal::TRUE,
        terms: terms.to_vec(),
        relation,
        bound,
    };
    model.post(Constraint::Linear(Box::new(linear)), Origin::Derived);
}
