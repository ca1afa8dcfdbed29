//! Translates the schedule's definitions into nodes.

use std::iter::zip;

use super::compile::UNDEFINED;
use super::{Function, Invariants, Operand, narrow};
use crate::model::schedule::{Definition, Ranking, Rule};
use crate::model::{Constraint, Linear, Literal, Relation, SignedVar, Var, View};

/// A key of a table becomes an index if it has at most this many values for each row.
const SPARSEST_KEY: i128 = 16;

impl Invariants<'_> {
    /// `forward` collects the arguments that read a variable defined later.
    pub(super) fn define(&mut self, definition: &Definition, forward: &mut Vec<(usize, View)>) {
        let (side, var) = (definition.var, definition.var.var());
        let value = match &definition.rule {
            Rule::Result(index) => self.result(var, *index, forward),
            Rule::Cases(cases) => {
                let floor = Operand::constant(narrow(self.model.lower(var)));
                let case = |&(literal, value): &(Literal, i128)| {
                    let arguments = [self.miss(literal), Operand::constant(narrow(value)), floor];
                    self.node(Function::When, &arguments)
                };
                let values: Vec<Operand> = cases.iter().map(case).collect();
                self.maximum(&values)
            }
            Rule::Rank {
                ranking,
                place,
                offset,
            } => self.rank(ranking, *place).map(1, -narrow(*offset)),
            Rule::Received {
                dimension,
                node,
                offset,
            } => {
                let predecessor = self.predecessor(&dimension.successors, *node);
                let received = self.element(predecessor, &dimension.values, forward);
                received
                    .map(1, -narrow(*offset))
                    .map(if side.is_negated() { -1 } else { 1 }, 0)
            }
            Rule::Least(sources) => {
                let floor = Operand::constant(narrow(self.model.lower(side)));
                let mut floors: Vec<Operand> = (sources.iter())
                    .map(|&index| self.floor(side, index, floor))
                    .collect();
                let is_guarded = |one: &Operand| {
                    let arguments = self.arguments(one.node as usize);
                    self.nodes[one.node as usize].operation == Function::When
                        && arguments[1].node == 0
                        && arguments[2] == floor
                };
                if !floors.iter().all(is_guarded) {
                    floors.push(floor);
                }
                self.maximum(&floors)
                    .map(if side.is_negated() { -1 } else { 1 }, 0)
            }
        };
        self.variables[var.index()] = value;
        let is_own = value.node as usize == self.nodes.len() - 1
            && self.nodes[value.node as usize].operation != Function::Input;
        if !is_own || value.factor.abs() != 1 {
            self.variables[var.index()] = self.node(Function::Sum, &[value]);
        }
        let own = self.variables[var.index()];
        let [a, b] = [self.model.lower(var), self.model.upper(var)]
            .map(|bound| narrow((bound - i128::from(own.offset)) * i128::from(own.factor)));
        self.penalties.restrict(own.node, a.min(b), a.max(b));
        // A calendar may be nothing but the bounds of such a result, as in `start mod 1440 <= 400`.
        let operation = self.nodes[value.node as usize].operation;
        if self.penalties.is_late(value.node)
            && matches!(
                operation,
                Function::Arithmetic(_) | Function::Lookup(_) | Function::Piecewise(_)
            )
        {
            self.keep(own);
        }
    }

    fn result(&mut self, var: Var, index: u32, forward: &mut Vec<(usize, View)>) -> Operand {
        let (value, view) = match &self.model.constraints[index as usize].0 {
            Constraint::Linear(linear) => return self.solve_for(var.positive(), linear),
            Constraint::Maximum { result, arguments } => {
                let arguments: Vec<Operand> =
                    arguments.iter().map(|&view| self.view(view)).collect();
                (self.maximum(&arguments), *result)
            }
            Constraint::Arithmetic { operator, views } => {
                let arguments = [self.view(views[0]), self.view(views[1])];
                (
                    self.node(Function::Arithmetic(*operator), &arguments),
                    views[2],
                )
            }
            Constraint::Piecewise { function, views } => {
                self.functions.push(function);
                let function = Function::Piecewise(self.functions.len() as u32 - 1);
                (self.node(function, &[self.view(views[0])]), views[1])
            }
            Constraint::IsZero { literal, view } => {
                let is_zero = self.node(Function::IsZero, &[self.view(**view)]);
                (is_zero.map(-1, 1), View::from(literal.var) + -literal.bound)
            }
            Constraint::Element {
                index,
                array,
                result,
            } => {
                // A node that a tour leaves out reads its own entry, which may then be anything.
                let least = |entry: View| View::constant(self.model.lower(entry));
                let entry = |&entry: &View| {
                    if entry.var.var() == var {
                        least(entry)
                    } else {
                        entry
                    }
                };
                let array = Vec::from_iter(array.iter().map(entry));
                (self.element(self.view(**index), &array, forward), **result)
            }
            Constraint::Table { views, rows } => {
                let column = views
                    .iter()
                    .position(|view| view.var.var() == var)
                    .expect("it is there");
                (
                    self.column(
                        views[0],
                        rows.chunks(views.len())
                            .map(|row| (row[0], row[column]))
                            .collect(),
                    ),
                    views[column],
                )
            }
            _ => unreachable!("no other constraint is a function"),
        };
        value
            .map(1, -narrow(view.offset))
            .map(if view.var.is_negated() { -1 } else { 1 }, 0)
    }

    pub(super) fn element(
        &mut self,
        index: Operand,
        array: &[View],
        forward: &mut Vec<(usize, View)>,
    ) -> Operand {
        let fixed = |&entry: &View| self.model.fixed(entry).map(narrow);
        if let Some(table) = array.iter().map(fixed).collect() {
            return self.lookup(index, table);
        }
        let entries = array.iter().map(|&view| self.view(view));
        let arguments: Vec<Operand> = std::iter::once(index).chain(entries).collect();
        let places = zip(self.arguments.len() + 1.., array.iter().copied());
        let count = forward.len();
        forward
            .extend(places.filter(|entry| self.variables[entry.1.var.var().index()] == UNDEFINED));
        let element = self.node(Function::Element, &arguments);
        if forward.len() > count {
            self.keep(element);
        }
        element
    }

    fn predecessor(&mut self, successors: &[View], node: usize) -> Operand {
        let mut summands = Vec::new();
        for (other, &successor) in (0..).zip(successors) {
            let distance = successor + -(node as i128);
            if (self.model.lower(distance)..=self.model.upper(distance)).contains(&0) {
                summands.push(
                    self.node(Function::IsZero, &[self.view(distance)])
                        .map(other, 0),
                );
            }
        }
        self.node(Function::Sum, &summands)
    }

    fn rank(&mut self, ranking: &Ranking, place: usize) -> Operand {
        // Of two equal times, the earlier place comes first.
        let time = |other: usize| Operand {
            node: self.times[ranking.times[other] as usize],
            factor: 1,
            offset: -i64::from(other < place),
        };
        let places = std::iter::once(place).chain(0..ranking.times.len());
        let rank = self.node(Function::Rank, &places.map(time).collect::<Vec<_>>());
        self.lookup(rank, ranking.values.iter().copied().map(narrow).collect())
    }

    fn lookup(&mut self, index: Operand, table: Vec<i64>) -> Operand {
        self.tables.push(table);
        self.node(Function::Lookup(self.tables.len() as u32 - 1), &[index])
    }

    /// The value that goes with a key.
    fn column(&mut self, key: View, mut rows: Vec<(i128, i128)>) -> Operand {
        rows.sort_unstable();
        let (first, last) = (rows[0].0, rows[rows.len() - 1].0);
        if last - first <= SPARSEST_KEY * rows.len() as i128 {
            let entry = |key: i128| narrow(rows[rows.partition_point(|row| row.0 < key)].1);
            return self.lookup(self.view(key + -first), (first..=last).map(entry).collect());
        }
        let step = |above: Operand, row: &(i128, i128)| {
            let arguments = [
                self.miss(key.at_most(row.0)),
                Operand::constant(narrow(row.1)),
                above,
            ];
            self.node(Function::When, &arguments)
        };
        rows.iter().rev().fold(Operand::constant(0), step)
    }

    /// The least value of a signed variable that the inequality, or one half of the equation, allows.
    fn solve_for(&mut self, side: SignedVar, linear: &Linear) -> Operand {
        let own = linear
            .terms
            .iter()
            .find(|term| term.1 == side.var())
            .expect("it is a term")
            .0;
        let sign = if (own < 0) == side.is_negated() {
            -1
        } else {
            1
        };
        let others = linear.terms.iter().filter(|term| term.1 != side.var());
        let rest = self.sum(
            -sign * linear.bound,
            others.map(|term| (sign * term.0, term.1)),
        );
        match own.abs() {
            1 => rest,
            divisor => self.node(
                Function::Ceiling,
                &[rest, Operand::constant(narrow(divisor))],
            ),
        }
    }

    /// The least value of a signed variable that one constraint allows, or `otherwise`.
    fn floor(&mut self, side: SignedVar, index: u32, otherwise: Operand) -> Operand {
        let needed = |literal: Literal| Operand::constant(narrow(-literal.bound));
        let (idle, value) = match &self.model.constraints[index as usize].0 {
            Constraint::Clause(literals) => {
                let own = literals
                    .iter()
                    .find(|literal| literal.var == -side)
                    .expect("it helps");
                let others = literals
                    .iter()
                    .filter(|literal| literal.var.var() != side.var());
                (
                    self.miss_of_any(others.map(|&literal| !literal)),
                    needed(*own),
                )
            }
            Constraint::IsZero { literal, view } => {
                let value = if view.var == side {
                    -view.offset
                } else {
                    view.offset
                };
                (self.miss(*literal), Operand::constant(narrow(value)))
            }
            other => {
                let linear = as_linear(other).expect("nothing else pushes one way");
                if linear.condition.var.var() == side.var() {
                    (self.excess(&linear).map(-1, 1), needed(!linear.condition))
                } else if linear.condition == Literal::TRUE {
                    return self.solve_for(side, &linear);
                } else {
                    (self.miss(linear.condition), self.solve_for(side, &linear))
                }
            }
        };
        self.node(Function::When, &[idle, value, otherwise])
    }

    /// Positive where the relation does not hold, whatever the condition.
    pub(super) fn excess(&mut self, linear: &Linear) -> Operand {
        let sum = self.sum(-linear.bound, linear.terms.iter().copied());
        match linear.relation {
            Relation::AtMost => sum,
            Relation::Equal => self.maximum(&[sum, sum.map(-1, 0)]),
            Relation::NotEqual => self.node(Function::IsZero, &[sum]),
        }
    }
}

pub(super) fn as_linear(constraint: &Constraint) -> Option<Linear> {
    match constraint {
        Constraint::Linear(linear) => Some((**linear).clone()),
        Constraint::Difference(difference) => Some(Linear {
            condition: difference.condition,
            terms: vec![(1, difference.x), (-1, difference.y)],
            relation: Relation::AtMost,
            bound: difference.bound,
        }),
        _ => None,
    }
}
