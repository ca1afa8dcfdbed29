//! The whole pipeline against independent oracles, on small seeded models.

mod flattened;
mod floats;
mod integers;
mod structure;
mod unbounded;

use std::ops::ControlFlow;

use super::{Error, Options, solve};
use crate::algorithms::Algorithm;
use crate::model::{
    Constraint, Difference, Linear, Listener, Literal, Model, Origin, Relation, Status, Stop,
    Value, Var,
};
use crate::search::Settings;
use crate::search::tests::oracle::satisfies;

struct Record {
    limit: usize,
    solutions: Vec<Vec<Value>>,
    lower: Option<Value>,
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
}

/// Runs the search, since the specialists have tests of their own, for up to `limit` solutions.
fn run(model: &Model, settings: Settings, limit: usize) -> Result<(Status, Record), Error> {
    let options = Options {
        settings: Settings {
            enumerate: limit > 1,
            ..settings
        },
        algorithm: Algorithm::Search,
    };
    let mut record = Record {
        limit,
        solutions: Vec::new(),
        lower: None,
    };
    let summary = solve(model.clone(), &options, &Stop::default(), &mut record)?;
    Ok((summary.status, record))
}

/// The status and the solutions of an integer model, each of which is checked.
fn run_integers(model: &Model, settings: Settings, limit: usize) -> (Status, Vec<Vec<i128>>) {
    let (status, record) = run(model, settings, limit).unwrap();
    let integer = |value: &Value| {
        if let Value::Integer(value) = value {
            *value
        } else {
            panic!("{value} is no integer")
        }
    };
    let solutions: Vec<Vec<i128>> = record
        .solutions
        .iter()
        .map(|values| values.iter().map(integer).collect())
        .collect();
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
