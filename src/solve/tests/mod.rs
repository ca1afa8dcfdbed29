//! The whole pipeline against independent oracles, on small seeded models.

mod flattened;
mod floats;
mod integers;
mod linear;
mod occupancy;
mod polyhedra;
mod scheduling;
mod simplex;
mod structure;
mod tours;
mod turns;
mod unbounded;
mod units;

use std::ops::ControlFlow;

use super::{Error, Options, Summary, solve};
use crate::algorithms::Algorithm;
use crate::engine::Settings;
use crate::engine::tests::oracle::satisfies;
use crate::model::{
    Constraint, Difference, Linear, Listener, Literal, Model, Origin, Relation, Status, Stop,
    Value, Var,
};

struct Record {
    limit: usize,
    solutions: Vec<Vec<Value>>,
    lower: Option<Value>,
    nodes: u64,
}

impl Record {
    fn integers(&self) -> Vec<Vec<i128>> {
        let integer = |value: &Value| match value {
            Value::Integer(value) => *value,
            Value::Rational(_) => panic!("{value} is no integer"),
        };
        self.solutions
            .iter()
            .map(|values| values.iter().map(integer).collect())
            .collect()
    }
}

impl Listener<Value> for Record {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.solutions.push(values.to_vec());
        if self.solutions.len() < self.limit {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn bound(&mut self, lower: &Value) {
        self.lower = Some(lower.clone());
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        if name == "nodes" {
            self.nodes = value;
        }
    }
}

/// Runs the search, since the specialists have tests of their own, for up to `limit` solutions.
fn run(model: &Model, settings: Settings, limit: usize) -> Result<(Status, Record), Error> {
    run_by(Algorithm::Search, model, settings, limit)
        .map(|(summary, record)| (summary.status, record))
}

fn run_by(
    algorithm: Algorithm,
    model: &Model,
    settings: Settings,
    limit: usize,
) -> Result<(Summary, Record), Error> {
    let options = Options {
        settings: Settings {
            enumerate: limit > 1,
            ..settings
        },
        algorithm,
    };
    let mut record = Record {
        limit,
        solutions: Vec::new(),
        lower: None,
        nodes: 0,
    };
    let summary = solve(model.clone(), &options, &Stop::default(), &mut record)?;
    Ok((summary, record))
}

/// The status and the solutions of an integer model, each of which is checked.
fn run_integers(model: &Model, settings: Settings, limit: usize) -> (Status, Vec<Vec<i128>>) {
    let (status, record) = run(model, settings, limit).unwrap();
    let solutions = record.integers();
    for values in &solutions {
        assert_eq!(values.len(), model.variables.len());
        assert!(satisfies(model, values), "{values:?} breaks {model:?}");
    }
    (status, solutions)
}

/// Posts `condition -> first + gap <= second`.
fn precede(model: &mut Model, condition: Literal, first: Var, gap: i128, second: Var) {
    model.post(
        Constraint::Difference(Difference {
            condition,
            x: first,
            y: second,
            bound: -gap,
        }),
        Origin::Derived,
    );
}

/// A Boolean for `first + gap <= second`, with both halves, as MiniZinc makes it.
fn reified(model: &mut Model, first: Var, gap: i128, second: Var) -> Literal {
    let literal = model.add_boolean();
    precede(model, literal, first, gap, second);
    precede(model, !literal, second, 1 - gap, first);
    literal
}

/// A Boolean for a disjunction, with both halves.
fn gate(model: &mut Model, inputs: &[Literal]) -> Literal {
    let output = model.add_boolean();
    inputs
        .iter()
        .for_each(|&input| clause(model, &[!input, output]));
    clause(model, &[inputs, &[!output]].concat());
    output
}

fn clause(model: &mut Model, literals: &[Literal]) {
    model.post(Constraint::Clause(literals.to_vec()), Origin::Derived);
}

fn linear(
    model: &mut Model,
    condition: Literal,
    terms: &[(i128, Var)],
    relation: Relation,
    bound: i128,
) {
    model.post(
        Constraint::Linear(Box::new(Linear {
            condition,
            terms: terms.to_vec(),
            relation,
            bound,
        })),
        Origin::Derived,
    );
}
