//! Problems as the papers write them, and their models as MiniZinc would deliver them.

use std::collections::HashMap;
use std::ops::ControlFlow;

use crate::algorithms::{self, Algorithm, Refusal, Request};
use crate::classify::classify;
use crate::model::{
    Constraint, Difference, Goal, INFINITY, Inequality, Linear, Listener, Literal, Model, Origin,
    Rational, Relation, Sort, Status, Stop, Value, Var, Variable, View,
};

/// `a * x + b * y <= c`, or `<`. Variable 0 is zero.
#[derive(Clone, Copy, Debug)]
pub struct Half {
    pub terms: [(i128, usize); 2],
    pub bound: i128,
    pub strict: bool,
}

/// A disjunction of conjunctions.
pub type Choice = Vec<Vec<Half>>;

pub fn le(x: usize, y: usize, bound: i128) -> Half {
    line(1, x, -1, y, bound)
}

pub fn lt(x: usize, y: usize, bound: i128) -> Half {
    Half {
        strict: true,
        ..le(x, y, bound)
    }
}

pub fn eq(x: usize, y: usize, value: i128) -> Vec<Half> {
    vec![le(x, y, value), le(y, x, -value)]
}

pub fn line(a: i128, x: usize, b: i128, y: usize, bound: i128) -> Half {
    Half {
        terms: [(a, x), (b, y)],
        bound,
        strict: false,
    }
}

pub fn any(halves: impl IntoIterator<Item = Half>) -> Choice {
    halves.into_iter().map(|half| vec![half]).collect()
}

pub fn all(halves: impl IntoIterator<Item = Half>) -> Choice {
    vec![halves.into_iter().collect()]
}

pub fn whole(value: i128) -> Rational {
    Rational::from_integer(value.into())
}

impl Half {
    pub fn holds(&self, values: &[Rational]) -> bool {
        let sum: Rational = self
            .terms
            .iter()
            .map(|&(factor, x)| whole(factor) * &values[x])
            .sum();
        sum < whole(self.bound) || !self.strict && sum == whole(self.bound)
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    /// The variables from 1 on.
    pub variables: Vec<Variable>,
    pub choices: Vec<Choice>,
    /// `sign * variable`, to be minimised.
    pub objective: Option<(i128, usize)>,
}

pub const INTEGER: Variable = Variable::integer(-INFINITY, INFINITY);

/// All that a run reports.
#[derive(Debug, Default)]
pub struct Run {
    pub solutions: Vec<Vec<Rational>>,
    pub counters: HashMap<&'static str, u64>,
    pub answer: Option<(Algorithm, Status)>,
}

impl Listener<Value> for Run {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.solutions
            .push(values.iter().map(Value::to_rational).collect());
        ControlFlow::Continue(())
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.counters.insert(name, value);
    }
}

impl Run {
    pub fn of(model: &Model, algorithm: Algorithm, enumerate: bool) -> Result<Self, Refusal> {
        let mut run = Self::default();
        let request = Request {
            algorithm,
            enumerate,
            follow_annotation: true,
        };
        run.answer = algorithms::solve(&classify(model), request, &Stop::default(), &mut run)?;
        Ok(run)
    }

    pub fn status(&self) -> Status {
        self.answer.clone().expect("a specialist answered").1
    }
}

impl Problem {
    pub fn new(count: usize, variable: Variable, choices: Vec<Choice>) -> Self {
        Self {
            variables: vec![variable; count],
            choices,
            objective: None,
        }
    }

    pub fn rational(count: usize, choices: Vec<Choice>) -> Self {
        Self::new(count, Variable::RATIONAL, choices)
    }

    /// The model, with a Boolean for each disjunct.
    pub fn model(&self) -> Model {
        let mut model = Model::default();
        model.outputs = self
            .variables
            .iter()
            .map(|&variable| model.add_variable(variable))
            .collect();
        for (index, choice) in (0..).zip(&self.choices) {
            let guards: Vec<_> = choice
                .iter()
                .map(|_| {
                    if choice.len() == 1 {
                        Literal::TRUE
                    } else {
                        model.add_boolean()
                    }
                })
                .collect();
            for (&condition, halves) in guards.iter().zip(choice) {
                for half in halves {
                    model.post(
                        constraint(&model, condition, half),
                        Origin::Constraint(index),
                    );
                }
            }
            if choice.len() != 1 {
                model.post(Constraint::Clause(guards), Origin::Constraint(index));
            }
        }
        if let Some((sign, variable)) = self.objective {
            let view = View::from(Var::new(variable));
            model.goal = Goal::Minimize(if sign > 0 { view } else { -view });
        }
        model
    }

    pub fn holds(&self, values: &[Rational]) -> bool {
        let fits = |(variable, value): (&Variable, &Rational)| {
            (whole(variable.lower)..=whole(variable.upper)).contains(value)
                && (variable.sort == Sort::Rational || value.is_integer())
        };
        let satisfied = |choice: &Choice| {
            choice
                .iter()
                .any(|halves| halves.iter().all(|half| half.holds(values)))
        };
        self.variables.iter().zip(&values[1..]).all(fits) && self.choices.iter().all(satisfied)
    }

    /// Runs an algorithm and checks its solutions, the Booleans included.
    pub fn run(&self, algorithm: Algorithm, enumerate: bool) -> Run {
        let run = Run::of(&self.model(), algorithm, enumerate)
            .unwrap_or_else(|refusal| panic!("{refusal}: {self:?}"));
        for values in &run.solutions {
            assert!(
                self.holds(values),
                "{algorithm:?} gave {values:?} for {self:?}"
            );
            let mut guards = values[self.variables.len() + 1..].iter();
            for choice in self.choices.iter().filter(|choice| choice.len() != 1) {
                let chosen: Vec<_> = choice
                    .iter()
                    .filter(|_| guards.next() == Some(&whole(1)))
                    .collect();
                assert!(
                    !chosen.is_empty()
                        && chosen.into_iter().flatten().all(|half| half.holds(values)),
                    "{self:?}"
                );
            }
        }
        run
    }

    pub fn is_solved_by(&self, algorithm: Algorithm) -> bool {
        let run = self.run(algorithm, false);
        assert_eq!(run.solutions.is_empty(), run.status() == Status::Exhausted);
        !run.solutions.is_empty()
    }
}

fn constraint(model: &Model, condition: Literal, half: &Half) -> Constraint {
    let terms = half
        .terms
        .map(|(factor, variable)| (factor, Var::new(variable)));
    let bound = half.bound - i128::from(half.strict);
    match terms {
        _ if terms
            .iter()
            .any(|term| model.variable(term.1).sort == Sort::Rational) =>
        {
            Constraint::Inequality(Box::new(Inequality {
                condition,
                terms: terms
                    .iter()
                    .filter(|term| term.1 != Var::ZERO)
                    .map(|&(factor, var)| (whole(factor), var))
                    .collect(),
                bound: whole(half.bound),
                strict: half.strict,
            }))
        }
        [(1, x), (-1, y)] => Constraint::Difference(Difference {
            condition,
            x,
            y,
            bound,
        }),
        _ => Constraint::Linear(Box::new(Linear {
            condition,
            terms: terms.to_vec(),
            relation: Relation::AtMost,
            bound,
        })),
    }
}
