//! Random models in the form that MiniZinc gives them: few decisions, and many names for expressions.

use fastrand::Rng;

use super::{clause, gate, linear, precede, reified};
use crate::engine::tests::oracle::satisfies;
use crate::model::{Constraint, Literal, Model, Origin, Relation, Var, Variable, View};

pub struct Flattened {
    pub rng: Rng,
    pub model: Model,
    numbers: Vec<Var>,
    literals: Vec<Literal>,
    /// After each step, the numbers of variables and of constraints.
    steps: Vec<(usize, usize)>,
}

impl Flattened {
    pub fn new(seed: u64) -> Self {
        let mut this = Self {
            rng: Rng::with_seed(seed),
            model: Model::default(),
            numbers: Vec::new(),
            literals: Vec::new(),
            steps: Vec::new(),
        };
        let is_shop = seed.is_multiple_of(3);
        for _ in 0..4 {
            let lower = this.rng.i128(-1..2);
            let upper = lower + this.rng.i128(1..4) + if is_shop { 2 } else { 0 };
            this.numbers
                .push(this.model.add_variable(Variable::integer(lower, upper)));
        }
        this.literals = vec![this.model.add_boolean(), this.model.add_boolean()];
        if is_shop {
            this.machine();
        }
        for _ in 0..this.rng.usize(..if is_shop { 4 } else { 12 }) {
            this.define();
            if this.rng.u8(..3) == 0 {
                let literals: Vec<Literal> =
                    (0..this.rng.usize(1..4)).map(|_| this.literal()).collect();
                clause(&mut this.model, &literals);
            }
            this.end_step();
        }
        this.end_step();
        this
    }

    /// By backtracking, since most variables follow from the earlier ones.
    pub fn all_solutions(&self) -> Vec<Vec<i128>> {
        let mut partial = vec![Vec::new()];
        let mut done = (0, 0);
        for &step in &self.steps {
            for variable in &self.model.variables[done.0..step.0] {
                let extend = |values: &Vec<i128>| {
                    (variable.lower..=variable.upper)
                        .map(|value| [&values[..], &[value]].concat())
                        .collect::<Vec<_>>()
                };
                partial = partial.iter().flat_map(extend).collect();
            }
            let part = Model {
                constraints: self.model.constraints[done.1..step.1].to_vec(),
                ..Model::default()
            };
            partial.retain(|values| satisfies(&part, values));
            done = step;
        }
        partial
    }

    fn end_step(&mut self) {
        self.steps
            .push((self.model.variables.len(), self.model.constraints.len()));
    }

    pub fn number(&mut self) -> Var {
        self.numbers[self.rng.usize(..self.numbers.len())]
    }

    fn literal(&mut self) -> Literal {
        let literal = self.literals[self
            .rng
            .usize(self.literals.len().saturating_sub(5)..self.literals.len())];
        if self.rng.u8(..4) == 0 {
            !literal
        } else {
            literal
        }
    }

    /// Pairs on four starts, some optional, some with a set-up time, and some missing or ordered.
    fn machine(&mut self) {
        let presences = [
            Literal::TRUE,
            Literal::TRUE,
            Literal::TRUE,
            self.literals[0],
            !self.literals[0],
            self.literals[1],
        ];
        let tasks: Vec<_> = self
            .numbers
            .iter()
            .map(|&start| (start, self.rng.i128(0..3), presences[self.rng.usize(..6)]))
            .collect();
        for (position, &(x, a, p)) in tasks.iter().enumerate() {
            for &(y, b, q) in &tasks[..position] {
                let set_up = i128::from(self.rng.u8(..8) == 0);
                match self.rng.u8(..12) {
                    0 => {}
                    1 | 2 => precede(
                        &mut self.model,
                        [p, q, presences[5]][self.rng.usize(..3)],
                        x,
                        a - set_up,
                        y,
                    ),
                    3 => {
                        let order = self.model.add_boolean();
                        precede(&mut self.model, order, x, a, y);
                        precede(&mut self.model, !order, y, b + set_up, x);
                        self.literals.push(order);
                    }
                    _ => {
                        let orders = [
                            reified(&mut self.model, x, a + set_up, y),
                            reified(&mut self.model, y, b, x),
                        ];
                        clause(&mut self.model, &[!p, !q, orders[0], orders[1]]);
                        self.literals.extend(orders);
                    }
                }
                self.end_step();
            }
        }
    }

    fn define(&mut self) {
        let (x, y, constant) = (self.number(), self.number(), self.rng.i128(-2..3));
        match self.rng.u8(..9) {
            0 | 1 => self.literals.push(reified(&mut self.model, x, constant, y)),
            2 | 3 => {
                let inputs: Vec<Literal> =
                    (0..self.rng.usize(1..4)).map(|_| self.literal()).collect();
                let output = gate(&mut self.model, &inputs);
                self.literals
                    .push(if self.rng.bool() { output } else { !output });
            }
            4 => {
                let alias = self.model.add_variable(Variable::integer(-4, 5));
                linear(
                    &mut self.model,
                    Literal::TRUE,
                    &[(1, alias), ([1, -1][self.rng.usize(..2)], x)],
                    Relation::Equal,
                    constant,
                );
                self.numbers.push(alias);
            }
            5 => {
                let literal = self.model.add_boolean();
                let view = Box::new(View::from(x) + constant.min(0));
                self.model
                    .post(Constraint::IsZero { literal, view }, Origin::Derived);
                self.literals.push(literal);
            }
            6 => {
                let counted = self.literal().var.var();
                self.numbers.push(counted);
            }
            _ => {
                let terms: Vec<_> = (0..self.rng.usize(1..4))
                    .map(|_| ([1, 1, -1, -1, 2, -5][self.rng.usize(..6)], self.number()))
                    .collect();
                let literal = self.model.add_boolean();
                if self.rng.bool() {
                    let negated: Vec<_> = terms
                        .iter()
                        .map(|&(coefficient, var)| (-coefficient, var))
                        .collect();
                    linear(&mut self.model, literal, &terms, Relation::AtMost, constant);
                    linear(
                        &mut self.model,
                        !literal,
                        &negated,
                        Relation::AtMost,
                        -constant - 1,
                    );
                } else {
                    linear(&mut self.model, literal, &terms, Relation::Equal, constant);
                    linear(
                        &mut self.model,
                        !literal,
                        &terms,
                        Relation::NotEqual,
                        constant,
                    );
                }
                self.literals.push(literal);
            }
        }
    }
}
