//! Reads the linear consequences off an encoding.
//!
//! Sums, fixed edges and choices of a value always count. Clauses and conditions join in only while
//! they are few, so that a model's logic does not swamp its arithmetic.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::program::{Column, Program, Sum, Tier};
use crate::engine::core::{Lit, Word};
use crate::engine::encode::{Encoding, Post, Support, Tally};
use crate::model::{Literal, Model, SignedVar, Var, View};
use crate::tuning::{
    LARGEST_BIG_M, MOST_LITERALS_WITH_OWN_COLUMNS, MOST_RELAXED_CONDITIONS, MOST_RELAXED_LITERALS,
};

/// `space` has the encoding's variables, with any bounds that the wanted solutions keep.
pub fn linearize<W: Word>(encoding: &Encoding, space: Model) -> Program<W> {
    let mut program = Program::new(space);
    program.post_arithmetic(encoding);
    program.post_counts_of_causes(encoding);
    let (conditionals, clauses) = (conditionals(encoding), encoding.untallied_clauses());
    let literals: usize = clauses.clone().map(<[_]>::len).sum();
    // A fraction of an ordering says next to nothing about times.
    let has_orderings = encoding.has_orderings() || encoding.network.is_some();
    if !has_orderings && literals <= MOST_LITERALS_WITH_OWN_COLUMNS {
        for &literal in clauses.clone().flatten() {
            program.add_truth(&mut Sum::default(), 1, literal);
        }
    }
    program.post_flows(encoding);
    for var in (0..encoding.space.variables.len()).map(Var::new) {
        program.post_domain(var, encoding);
    }
    let is_wide = |term: &(i128, u32)| match program.columns[term.1 as usize] {
        Column::Value(var) => program.space.upper(var) - program.space.lower(var) > 1,
        Column::Truth(_) => false,
    };
    for row in &mut program.pool {
        if row.terms.iter().any(is_wide) {
            row.tier = Tier::Arithmetic;
        }
    }
    program.tier = Tier::Logic;
    if conditionals.len() <= MOST_RELAXED_CONDITIONS {
        for (condition, terms, bound) in conditionals {
            program.post_conditional(condition, &terms, bound, !has_orderings || terms.len() > 3);
        }
    }
    if literals <= MOST_RELAXED_LITERALS {
        clauses.for_each(|clause| program.post_clause(clause));
    }
    program.post_thresholds();
    program.tier = Tier::Choices;
    program
}

type Terms = SmallVec<[(i128, SignedVar); 2]>;

/// Each `condition -> sum <= bound` that does not always hold.
fn conditionals(encoding: &Encoding) -> Vec<(Literal, Terms, i128)> {
    let edges = encoding.edges.iter().map(|edge| {
        let terms = [(1, edge.target), (1, -edge.source)];
        (edge.condition.wide(), terms.into(), edge.weight)
    });
    let sums = encoding.posts.iter().filter_map(|post| match post {
        Post::AtMost {
            condition,
            terms,
            bound,
        } => Some((*condition, terms[..].into(), *bound)),
        _ => None,
    });
    let is_open = |row: &(Literal, Terms, i128)| encoding.space.truth(row.0).is_none();
    let all = edges.chain(sums).filter(is_open);
    all.take(MOST_RELAXED_CONDITIONS + 1).collect()
}

impl<W: Word> Program<W> {
    fn post_arithmetic(&mut self, encoding: &Encoding) {
        for ranged in encoding.ranged_sums() {
            let mut sum = Sum::default();
            for (a, x) in ranged.terms {
                self.add_value(&mut sum, a, x.into());
            }
            self.post(Literal::TRUE, sum, ranged.lower, ranged.upper);
        }
        for edge in encoding
            .edges
            .iter()
            .filter(|edge| edge.condition == Lit::TRUE)
        {
            let terms = [(1, edge.target), (1, -edge.source)];
            self.post_conditional(Literal::TRUE, &terms, edge.weight, false);
        }
        for post in &encoding.posts {
            match post {
                Post::AtMostOne(literals) => self.post_count(literals, None, Some(1)),
                Post::Supported { result, supports } => self.post_element(*result, supports),
                Post::Circuit(arcs) => {
                    for leaving in arcs {
                        let literals: Vec<Literal> = leaving.iter().map(|arc| arc.1).collect();
                        self.post_count(&literals, Some(1), Some(1));
                    }
                }
                _ => {}
            }
        }
        for tally in &encoding.tallies {
            match tally {
                Tally::AtMostOne(literals) => self.post_count(literals, None, Some(1)),
                Tally::Choice { literals, views } => {
                    self.post_count(literals, Some(1), Some(1));
                    for (view, values) in views {
                        self.post_choice(*view, literals, values);
                    }
                }
            }
        }
    }

    /// Presolve keeps only the needed half of a reification, so a limit on a count may be on Booleans
    /// that imply nothing. It also holds for the one literal that makes each of them count.
    fn post_counts_of_causes(&mut self, encoding: &Encoding) {
        let mut causes: FxHashMap<SignedVar, Option<Literal>> = FxHashMap::default();
        for clause in encoding.clauses().filter(|clause| clause.len() == 2) {
            for (cause, effect) in [(!clause[0], clause[1]), (!clause[1], clause[0])] {
                if encoding.space.truth(effect).is_none() {
                    let entry = causes.entry(-effect.var).and_modify(|known| *known = None);
                    entry.or_insert(Some(cause));
                }
            }
        }
        let cause = |side: SignedVar| {
            let is_mute = !causes.contains_key(&-side);
            causes.get(&side).copied().flatten().filter(|_| is_mute)
        };
        for post in &encoding.posts {
            if let Post::AtMost {
                condition: Literal::TRUE,
                terms,
                bound,
            } = post
                && terms.iter().all(|term| encoding.is_boolean(term.1.var()))
                && terms.iter().any(|term| cause(term.1).is_some())
            {
                let mut sum = Sum::default();
                for &(a, x) in terms {
                    let least = encoding.space.lower(x);
                    sum.add_constant(a, least);
                    let counts = cause(x).unwrap_or(View::from(x).at_least(least + 1));
                    self.add_truth(&mut sum, a, counts);
                }
                self.post(Literal::TRUE, sum, None, Some(*bound));
            }
        }
    }

    /// Lets the condition's value lift the bound if that is `wanted` and the lift is small.
    /// Otherwise the inequality waits for its condition to hold.
    fn post_conditional(
        &mut self,
        mut condition: Literal,
        terms: &[(i128, SignedVar)],
        mut bound: i128,
        wanted: bool,
    ) {
        match self.space.truth(condition) {
            Some(false) => return,
            Some(true) => condition = Literal::TRUE,
            None => {}
        }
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

    /// Ties the literals on a variable to each other, and to its value if that has a column.
    fn post_thresholds(&mut self) {
        let literals = self.columns.iter().filter_map(|&column| match column {
            Column::Truth(literal) => Some(literal),
            Column::Value(_) => None,
        });
        let mut literals = Vec::from_iter(literals);
        literals.sort_unstable();
        for literals in literals.chunk_by(|a, b| a.var == b.var) {
            for pair in literals.windows(2) {
                self.post_count(&[!pair[0], pair[1]], Some(1), None);
            }
            let rising = literals.iter().map(|&literal| !literal);
            self.post_steps(rising);
            self.post_steps(literals.iter().rev().copied());
        }
    }

    /// Ever stronger bounds on one signed variable each take a step off its upper bound.
    fn post_steps(&mut self, bounds: impl Iterator<Item = Literal>) -> Option<()> {
        let mut bounds = bounds.peekable();
        let side = bounds
            .peek()
            .filter(|bound| self.has_value(bound.var.var()))?
            .var;
        let (mut sum, most) = (Sum::default(), self.space.upper(side));
        let mut reached = most;
        self.add_value(&mut sum, 1, side.into());
        for bound in bounds {
            self.add_truth(&mut sum, reached - bound.bound, bound);
            reached = bound.bound;
        }
        (most - reached <= LARGEST_BIG_M).then_some(())?;
        self.post(Literal::TRUE, sum, None, Some(most))
    }

    fn post_count(&mut self, literals: &[Literal], least: Option<i128>, most: Option<i128>) {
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

    /// Where a value matters beyond its own table, its literal is the sum of the rows that have it.
    /// Along an automaton, that conserves the flow through each state.
    fn post_flows(&mut self, encoding: &Encoding) {
        let choices = encoding.tallies.iter().filter_map(|tally| match tally {
            Tally::Choice { literals, views } => Some(views.iter().map(move |to| (literals, to))),
            Tally::AtMostOne(_) => None,
        });
        let mut tables = vec![0; self.space.variables.len()];
        for (_, (view, _)) in choices.clone().flatten() {
            tables[view.var.var().index()] += 1;
        }
        for (literals, (view, values)) in choices.flatten() {
            let var = view.var.var();
            let mut own = encoding.values.literals(var);
            let is_label = tables[var.index()] > 1 || own.any(|pair| self.has_truth(pair.1));
            if !is_label || self.space.fixed(*view).is_some() {
                continue;
            }
            let mut rows = Vec::from_iter(values.iter().zip(literals));
            rows.sort_unstable();
            for rows in rows.chunk_by(|a, b| a.0 == b.0) {
                if let Some(taken) = encoding.values.equals(&self.space, *view, *rows[0].0) {
                    let mut sum = Sum::default();
                    self.add_truth(&mut sum, -1, taken);
                    rows.iter()
                        .for_each(|row| self.add_truth(&mut sum, 1, *row.1));
                    self.post(Literal::TRUE, sum, Some(0), Some(0));
                }
            }
        }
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
        let inner = values.literals(var).map(|pair| pair.0);
        let inner = inner.filter(|&value| lower < value && value < upper);
        let literal = |value| Some((value, values.equals(&self.space, view, value)?));
        let (taken, literals): (Vec<i128>, Vec<Literal>) = (inner.chain([lower, upper]))
            .filter_map(literal)
            .filter(|pair| pair.1 != Literal::FALSE)
            .unzip();
        let size: i128 = values
            .ranges(var, lower, upper)
            .map(|(from, to)| to - from + 1)
            .sum();
        let is_whole = size == taken.len() as i128;
        if lower < upper {
            self.post_count(&literals, is_whole.then_some(1), Some(1));
            // An end may have both an equality literal and a bound that is in use.
            for (value, bound) in [(lower, view.at_most(lower)), (upper, view.at_least(upper))] {
                if let Some(literal) = values.literal(var, value)
                    && self.has_truth(bound)
                {
                    self.post_count(&[literal, !bound], Some(1), Some(1));
                }
            }
        }
        if is_whole && self.has_value(var) {
            self.post_choice(view, &literals, &taken);
        }
    }

    fn post_clause(&mut self, clause: &[Literal]) {
        let truths = clause.iter().map(|&literal| self.space.truth(literal));
        if truths.clone().any(|truth| truth == Some(true)) {
            return;
        }
        let open = clause.iter().zip(truths).filter(|pair| pair.1.is_none());
        let clause: SmallVec<[Literal; 4]> = open.map(|pair| *pair.0).collect();
        if clause.iter().all(|&literal| self.has_truth(literal)) {
            return self.post_count(&clause, Some(1), None);
        }
        let [first, second] = *clause else {
            return;
        };
        for (unless, bound) in [(first, second), (second, first)] {
            if self.has_truth(unless) && self.has_value(bound.var.var()) {
                self.post_conditional(!unless, &[(1, bound.var)], bound.bound, true);
            }
        }
    }
}
