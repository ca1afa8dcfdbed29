//! Reads the linear consequences off an encoding.
//!
//! Sums, edges and choices of a value make the columns. Clauses and domains only join in where
//! they speak of those, so that a model's logic does not swamp its arithmetic.

use super::program::{Column, Program, Sum};
use crate::engine::core::Word;
use crate::engine::encode::{Encoding, Post, Support, Tally};
use crate::model::{Literal, SignedVar, Var, View};
use crate::tuning::LARGEST_BIG_M;

pub fn linearize<W: Word>(encoding: &Encoding) -> Program<'_, W> {
    let mut program = Program::new(&encoding.space);
    for ranged in encoding.ranged_sums() {
        let mut sum = Sum::default();
        ranged
            .terms
            .iter()
            .for_each(|&(a, x)| program.add_value(&mut sum, a, x.into()));
        program.post(Literal::TRUE, sum, ranged.lower, ranged.upper);
    }
    // A fraction of an ordering says next to nothing about times.
    let has_orderings = encoding.has_orderings() || encoding.network.is_some();
    for edge in &encoding.edges {
        let terms = [(1, edge.target), (1, -edge.source)];
        program.post_conditional(edge.condition.wide(), &terms, edge.weight, !has_orderings);
    }
    for post in &encoding.posts {
        match post {
            Post::AtMost {
                condition,
                terms,
                bound,
            } if encoding.space.truth(*condition).is_none() => {
                program.post_conditional(
                    *condition,
                    terms,
                    *bound,
                    !has_orderings || terms.len() > 3,
                );
            }
            Post::AtMostOne(literals) => program.post_count(literals, None, Some(1)),
            Post::Supported { result, supports } => program.post_element(*result, supports),
            Post::Circuit(arcs) => {
                for leaving in arcs {
                    let literals: Vec<Literal> = leaving.iter().map(|arc| arc.1).collect();
                    program.post_count(&literals, Some(1), Some(1));
                }
            }
            _ => {}
        }
    }
    for tally in &encoding.tallies {
        match tally {
            Tally::AtMostOne(literals) => program.post_count(literals, None, Some(1)),
            Tally::Choice { literals, views } => {
                program.post_count(literals, Some(1), Some(1));
                for (view, values) in views {
                    program.post_choice(*view, literals, values);
                }
            }
        }
    }
    for var in (0..encoding.space.variables.len()).map(Var::new) {
        program.post_domain(var, encoding);
    }
    encoding
        .clauses()
        .for_each(|clause| program.post_clause(clause, encoding));
    for index in 0..program.columns.len() {
        if let Column::Truth(literal) = program.columns[index]
            && program.has_value(literal.var.var())
        {
            program.post_bound_if(literal, literal);
            program.post_bound_if(!literal, !literal);
        }
    }
    program
}

impl<W: Word> Program<'_, W> {
    /// Lets the condition's value lift the bound if that is `wanted` and the lift is small.
    /// Otherwise the inequality waits for its condition to hold.
    fn post_conditional(
        &mut self,
        mut condition: Literal,
        terms: &[(i128, SignedVar)],
        mut bound: i128,
        wanted: bool,
    ) {
        let mut sum = Sum::default();
        terms
            .iter()
            .for_each(|&(a, x)| self.add_value(&mut sum, a, x.into()));
        let most: i128 = terms.iter().map(|&(a, x)| a * self.space.upper(x)).sum();
        let largest = terms.iter().map(|term| term.0).max().unwrap_or(1);
        if wanted
            && condition != Literal::TRUE
            && (1..=LARGEST_BIG_M).contains(&((most - bound + largest - 1) / largest))
        {
            self.add_truth(&mut sum, most - bound, condition);
            (condition, bound) = (Literal::TRUE, most);
        }
        self.post(condition, sum, None, Some(bound));
    }

    fn post_bound_if(&mut self, condition: Literal, bound: Literal) {
        self.post_conditional(condition, &[(1, bound.var)], bound.bound, true);
    }

    pub(super) fn post_count(
        &mut self,
        literals: &[Literal],
        least: Option<i128>,
        most: Option<i128>,
    ) {
        let mut sum = Sum::default();
        literals
            .iter()
            .for_each(|&literal| self.add_truth(&mut sum, 1, literal));
        self.post(Literal::TRUE, sum, least, most);
    }

    /// Exactly one of the literals holds, and gives the view its value.
    fn post_choice(&mut self, view: View, literals: &[Literal], values: &[i128]) {
        let (mut sum, least) = (Sum::default(), self.space.lower(view));
        self.add_value(&mut sum, -1, view + -least);
        for (&literal, value) in literals.iter().zip(values) {
            self.add_truth(&mut sum, value - least, literal);
        }
        self.post(Literal::TRUE, sum, Some(0), Some(0));
    }

    /// The result is at most the upper bound of a support whose literal holds.
    fn post_element(&mut self, result: View, supports: &[Support]) {
        if supports
            .iter()
            .any(|support| support.possible == Literal::TRUE)
        {
            return;
        }
        let (mut sum, least) = (Sum::default(), self.space.lower(result));
        self.add_value(&mut sum, 1, result + -least);
        for support in supports {
            let most = self
                .space
                .upper(support.value)
                .min(self.space.upper(result));
            self.add_truth(&mut sum, (least - most).min(0), support.possible);
        }
        self.post(Literal::TRUE, sum, None, Some(0));
    }

    /// Ties a variable's equality literals to each other and to it, if one of them has a column.
    fn post_domain(&mut self, var: Var, encoding: &Encoding) {
        let (values, view) = (&encoding.values, View::from(var));
        if !values
            .literals(var)
            .any(|(_, literal)| self.has_truth(literal))
        {
            return;
        }
        let (lower, upper) = (self.space.lower(var), self.space.upper(var));
        let inner = values
            .literals(var)
            .filter(|pair| lower < pair.0 && pair.0 < upper);
        let within = |value: i128| values.ranges(var, value, value).next().is_some();
        let ends = [(lower, view.at_most(lower)), (upper, view.at_least(upper))];
        let (taken, literals): (Vec<i128>, Vec<Literal>) =
            inner.filter(|pair| within(pair.0)).chain(ends).unzip();
        let size: i128 = values
            .ranges(var, lower, upper)
            .map(|(from, to)| to - from + 1)
            .sum();
        let is_whole = size == taken.len() as i128;
        if lower < upper {
            self.post_count(&literals, is_whole.then_some(1), Some(1));
        }
        if is_whole && self.has_value(var) {
            self.post_choice(view, &literals, &taken);
        }
    }

    fn post_clause(&mut self, clause: &[Literal], encoding: &Encoding) {
        if clause.iter().all(|&literal| self.has_truth(literal)) {
            return self.post_count(clause, Some(1), None);
        }
        let [first, second] = *clause else {
            return;
        };
        for (unless, bound) in [(first, second), (second, first)] {
            let is_foreign = encoding.values.owner(unless.var.var()) != bound.var.var();
            if is_foreign && self.has_truth(unless) && self.has_value(bound.var.var()) {
                self.post_bound_if(!unless, bound);
            }
        }
    }
}
