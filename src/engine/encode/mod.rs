//! Rewrites a model in the engine's terms: clauses, edges, and the parts that need a propagator.
//!
//! The literals made here, before any search, are numbered alike in every thread, so clauses over
//! them can be shared. The numbers stay wide; the word is chosen afterwards, from what was encoded.

mod arithmetic;
mod bit_table;
mod branching;
mod congruences;
mod edges;
mod extensional;
mod indices;
mod labels;
mod linear;
mod loads;
mod orderings;
mod permutation;
mod post;
mod reach;
mod records;
mod rectangles;
mod registry;
mod resources;
mod sieve;
mod sums;
mod temporal;
mod values;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use arithmetic::power;
pub use bit_table::BitTable;
pub use post::{Machine, Post, Support};
pub use registry::{Clash, Registry};
pub use sums::{RangedSum, Tally};
pub use temporal::Network;
pub use values::Values;

use self::labels::Labels;
use self::orderings::Orderings;
use super::core::Edge;
use super::{Settings, Technique};
use crate::model::{Constraint, Literal, Model, Stop, Task, Var, Variable, View};
use crate::tuning::{LARGEST_ENCODING, Pace};

/// A model's variables and more, under constraints that the engine knows.
#[derive(Default)]
pub struct Encoding {
    /// Holds the variables only; those of the encoded model come first.
    pub space: Model,
    clause_literals: Vec<Literal>,
    clause_ends: Vec<usize>,
    /// Runs of clauses that a tally or a domain says as well, by their places.
    tallied: Vec<Range<usize>>,
    pub edges: Vec<Edge<i128>>,
    pub posts: Vec<Post>,
    pub tallies: Vec<Tally>,
    /// Machines are posts too; these are for the searches that know about schedules.
    pub machines: Vec<Machine>,
    pub network: Option<Network>,
    pub values: Arc<Values>,
    orderings: Orderings,
    /// Whether some tasks or rectangles that must lie apart have no literals for that.
    pub lacks_pairs: bool,
    /// By variable, how many clauses and posts mention it. A time point that only edges and
    /// orderings constrain has none, and needs no branching.
    pub occurrences: Vec<u32>,
}

impl Encoding {
    pub fn clauses(&self) -> impl Iterator<Item = &[Literal]> + Clone {
        let starts = std::iter::once(&0).chain(&self.clause_ends);
        starts
            .zip(&self.clause_ends)
            .map(|(&start, &end)| &self.clause_literals[start..end])
    }

    /// Its clauses and edges, which are most of what an engine loads.
    pub fn size(&self) -> usize {
        self.clause_ends.len() + self.edges.len()
    }

    /// Its literals are on distinct signed variables.
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.clause_literals.extend(literals);
        self.clause_ends.push(self.clause_literals.len());
    }

    /// The same variables under the binary clauses, the edges and the sums alone.
    pub fn outline(&self) -> Self {
        let sums = (self.posts.iter()).filter(|post| matches!(post, Post::AtMost { .. }));
        let mut outline = Self {
            space: self.space.clone(),
            edges: self.edges.clone(),
            posts: sums.cloned().collect(),
            ..Self::default()
        };
        for clause in self.clauses().filter(|clause| clause.len() <= 2) {
            outline.add_clause(clause.iter().copied());
        }
        outline
    }

    /// Whether some literals order tasks.
    pub fn has_orderings(&self) -> bool {
        self.orderings.pairs() > 0
    }

    pub fn is_boolean(&self, var: Var) -> bool {
        self.space.upper(var) - self.space.lower(var) == 1
    }

    /// A bound on every number that the engine will hold in a word.
    pub fn magnitude(&self) -> i128 {
        let bounds = self.space.variables.iter().map(|v| v.upper.max(-v.lower));
        let weights = self.edges.iter().map(|edge| edge.weight.abs());
        let posts = self.posts.iter().map(|post| post.magnitude(&self.space));
        let paths = self.network.iter().map(|network| network.longest_path);
        bounds
            .chain(weights)
            .chain(posts)
            .chain(paths)
            .max()
            .unwrap_or(0)
    }
}

/// Encodes a presolved integer model, unless asked to stop or the encoding grows too large.
pub fn encode(model: &Model, settings: &Settings, stop: &Stop) -> Option<Encoding> {
    let mut encoder = Encoder::new(model, Orderings::survey(model), settings.pace);
    encoder.labels = Labels::survey(model);
    encoder.largest_channelled = linear::largest_channelled(model, &encoder.labels);
    if model
        .variables
        .iter()
        .any(|variable| variable.lower > variable.upper)
    {
        encoder.out.space.variables.fill(Variable::integer(0, 0));
        encoder.clause([]);
        return Some(encoder.finish());
    }
    // Domains come first, so that holes get no literals; resources last, to reuse the model's edges.
    let stage = |constraint: &Constraint| match constraint {
        Constraint::Member { .. } => 0,
        Constraint::IsZero { .. } => 1,
        _ if constraint.exclusive_tasks().is_some() => 3,
        _ if constraint.tasks().next().is_some() => 4,
        _ => 2,
    };
    for current in 0..=4 {
        for (constraint, _) in &model.constraints {
            if stop.is_requested()
                || encoder.out.clause_literals.len() + 2 * encoder.out.edges.len()
                    > LARGEST_ENCODING
            {
                return None;
            }
            if stage(constraint) == current {
                encoder.constraint(constraint);
            }
        }
        if current == 0 {
            encoder.survey_records();
            encoder.sieve();
            encoder.bridge_all_holes();
            encoder.survey_indices();
        }
    }
    for (array, accesses) in std::mem::take(&mut encoder.long_arrays) {
        encoder.post(Post::Element { array, accesses });
    }
    encoder.combine_periods();
    if settings.uses(Technique::Energy) {
        encoder.bound_loads();
    }
    encoder.add_branching_values(model, settings);
    Some(encoder.finish())
}

struct Encoder<'m> {
    model: &'m Model,
    out: Encoding,
    values: Values,
    pace: Pace,
    labels: Labels,
    records: records::Records<'m>,
    indices: indices::Indices<'m>,
    /// Equal variables with at most this many values are linked value by value.
    largest_channelled: i128,
    orderings: Orderings,
    largest_ordered_machine: usize,
    /// The tasks of each of the model's cumulatives.
    shared_tasks: FxHashSet<&'m [Task]>,
    /// By array, the indices and results of the accesses that get no literals.
    long_arrays: IndexMap<Arc<[View]>, Vec<(View, View)>, FxBuildHasher>,
}

impl<'m> Encoder<'m> {
    /// It takes every variable for an amount, which is right for what a registry adds.
    fn new(model: &'m Model, orderings: Orderings, pace: Pace) -> Self {
        let space = Model {
            variables: model.variables.clone(),
            ..Model::default()
        };
        let out = Encoding {
            space,
            ..Encoding::default()
        };
        Self {
            model,
            out,
            values: Values::default(),
            pace,
            largest_channelled: 0,
            labels: Labels::default(),
            records: Default::default(),
            indices: Default::default(),
            orderings,
            largest_ordered_machine: resources::largest_ordered_machine(model),
            shared_tasks: (model.constraints.iter())
                .filter_map(|entry| match &entry.0 {
                    Constraint::Cumulative(resource) => Some(&resource.tasks[..]),
                    _ => None,
                })
                .collect(),
            long_arrays: IndexMap::default(),
        }
    }

    fn constraint(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Clause(literals) => self.clause(literals.iter().copied()),
            Constraint::Difference(d) => {
                self.at_most_if(d.condition, d.x.into(), View::from(d.y) + d.bound);
            }
            Constraint::Inequality(_) => unreachable!("the grid leaves only integers"),
            Constraint::Linear(linear) => self.linear(linear),
            Constraint::IsZero { literal, view } => self.define_equals(**view, 0, *literal),
            Constraint::Member { view, ranges } => _ = self.narrow(*view, ranges),
            Constraint::Maximum { result, arguments } => self.maximum(*result, arguments),
            Constraint::Arithmetic { operator, views } => self.arithmetic(*operator, **views),
            Constraint::Element {
                index,
                array,
                result,
            } => self.element(**index, array, **result),
            Constraint::AllDifferent(views) => self.all_different(views),
            Constraint::Table { views, rows } => self.table(views, rows),
            Constraint::Circuit(successors) => self.circuit(successors, false),
            Constraint::Subcircuit(successors) => self.circuit(successors, true),
            Constraint::Piecewise { function, views } => {
                self.post(Post::Piecewise(function.clone(), **views))
            }
            _ => self.resource(constraint),
        }
    }

    fn finish(mut self) -> Encoding {
        self.recognize_network();
        let mut occurrences = vec![0; self.out.space.variables.len()];
        self.out
            .clause_literals
            .iter()
            .for_each(|lit| occurrences[lit.var.var().index()] += 1);
        for post in &self.out.posts {
            post.searched_variables()
                .iter()
                .for_each(|var| occurrences[var.index()] += 1);
        }
        Encoding {
            occurrences,
            values: Arc::new(self.values),
            orderings: self.orderings,
            ..self.out
        }
    }

    fn lower(&self, view: View) -> i128 {
        self.out.space.lower(view)
    }

    fn upper(&self, view: View) -> i128 {
        self.out.space.upper(view)
    }

    fn fixed(&self, view: View) -> Option<i128> {
        self.out.space.fixed(view)
    }

    fn truth(&self, literal: Literal) -> Option<bool> {
        self.out.space.truth(literal)
    }

    fn new_boolean(&mut self) -> Literal {
        self.out.space.add_boolean()
    }

    fn new_integer(&mut self, lower: i128, upper: i128) -> View {
        self.out
            .space
            .add_variable(Variable::integer(lower, upper))
            .into()
    }

    /// Adds a clause, keeping the weakest of its open literals on each signed variable.
    fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let mut open = Vec::new();
        for literal in literals {
            match self.truth(literal) {
                Some(true) => return,
                Some(false) => {}
                None => open.push(literal),
            }
        }
        open.sort_unstable_by(|a, b| b.cmp(a));
        open.dedup_by_key(|literal| literal.var);
        let is_valid =
            |pair: &[Literal]| pair[0].var == -pair[1].var && pair[0].bound + pair[1].bound >= -1;
        if !open.windows(2).any(is_valid) {
            self.out.add_clause(open);
        }
    }

    fn equivalent(&mut self, first: Literal, second: Literal) {
        self.clause([!first, second]);
        self.clause([first, !second]);
    }

    fn post(&mut self, post: Post) {
        self.out.posts.push(post);
    }
}
