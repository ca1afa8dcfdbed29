//! Loads an encoding into the engine, at the start and whenever the registry adds to it.

use super::Searcher;
use crate::engine::core::{Edge, Engine, Extension, Lit, Outcome, Quantity, Word};
use crate::engine::encode::{Encoding, Post, Registry};
use crate::engine::propagators::{self, Clashes};
use crate::engine::{Settings, Technique};
use crate::model::{SignedVar, Stop};
use crate::tuning::{LONGEST_ROOT_ROW, ROOT_ROW_PRECISION, SEARCH_PER_GROWTH};

/// At the root, adds an encoding's constraints and the variables that the engine lacks.
fn extend<W: Word>(
    engine: &mut Engine<W>,
    encoding: &Encoding,
    settings: &Settings,
    clashes: &Clashes,
) -> Outcome {
    let narrow = |edge: &Edge<i128>| Edge {
        condition: edge.condition.wide().into(),
        source: edge.source,
        target: edge.target,
        weight: W::narrow(edge.weight),
    };
    engine.extend(Extension {
        variables: &encoding.space.variables[engine.domains.sides() / 2..],
        edges: encoding.edges.iter().map(narrow).collect(),
        offset_edges: encoding
            .posts
            .iter()
            .filter_map(Post::as_offset_edge)
            .collect(),
        propagators: propagators::instantiate(encoding, settings, clashes),
    });
    let mut literals = Vec::new();
    encoding.clauses().try_for_each(|clause| {
        literals.clear();
        literals.extend(clause.iter().map(|&literal| Lit::from(literal)));
        engine.add_clause(&mut literals)
    })?;
    engine.propagate()
}

/// A propagated engine for an encoding.
pub fn load<W: Word>(
    encoding: &Encoding,
    settings: &Settings,
    clashes: &Clashes,
    stop: &Stop,
) -> (Engine<W>, Outcome) {
    let mut engine = Engine::new(settings.pace, stop.clone());
    let is_loose = encoding
        .network
        .as_ref()
        .is_some_and(|network| network.is_loose);
    if is_loose && settings.uses(Technique::Distances) {
        engine.defer_graph();
    }
    let outcome = extend(&mut engine, encoding, settings, clashes);
    if outcome.is_ok() {
        engine.simplify(false);
    }
    (engine, outcome)
}

impl<'a, W: Word> Searcher<'a, W> {
    /// At the root, lets `make` use the registry, and takes up what it made.
    fn grow<T>(&mut self, make: impl FnOnce(&mut Registry<'a>) -> T) -> T {
        let problem = self.problem;
        let registry = (self.registry)
            .get_or_insert_with(|| Registry::new(problem.model, &problem.encoding, self.pace));
        let made = make(registry);
        if self.pending.is_ok() {
            self.pending = extend(
                &mut self.engine,
                registry.news(),
                problem.settings,
                &self.clashes,
            );
        }
        registry.forget_news();
        if self.pending.is_err() {
            return made;
        }
        let variables = self.engine.domains.sides() / 2;
        self.activity.grow(variables);
        self.other_activity.grow(variables);
        self.excuses.resize(variables, !Lit::TRUE);
        self.polarity.grow(&self.engine.domains);
        self.lean_to_best();
        self.grown_at = self.engine.domains.ticks;
        made
    }

    /// At the root, a new variable for each sum, if that fits the word and the root holds.
    pub fn add_sums<'s>(
        &mut self,
        sums: impl Iterator<Item = &'s [SignedVar]>,
    ) -> Vec<Option<SignedVar>> {
        let mut made: Vec<_> =
            self.grow(|registry| sums.map(|sides| registry.sum(sides, W::LIMIT)).collect());
        if self.pending.is_err() {
            made.fill(None);
        }
        made
    }

    /// At a propagated root, makes the row that proves the relaxation's bound a sum of the engine. Any
    /// search then prunes by reduced costs, with no simplex.
    pub fn post_root_row(&mut self) -> Option<()> {
        let (row, domains) = (
            self.relaxation.as_mut()?.root_row.take()?,
            &self.engine.domains,
        );
        let objective = self.problem.objective?.var.var();
        let own = row.terms.first().filter(|term| term.1.var() == objective)?;
        let unit = (own.0 + ROOT_ROW_PRECISION - 1) / ROOT_ROW_PRECISION;
        // Each term counts from its least value, so rounding its coefficient down only weakens the row.
        let mut bound = row.slack(domains).filter(|&slack| slack >= 0)? / unit;
        let (mut terms, largest) = (Vec::new(), bound + 1);
        for (coefficient, quantity) in row.terms {
            if let (Quantity::Value(side), factor @ 1..) =
                (quantity, (coefficient / unit).min(largest))
            {
                bound = bound.checked_add(factor.checked_mul(domains.lower(side).wide())?)?;
                terms.push((factor, side.into()));
            }
        }
        (4..=LONGEST_ROOT_ROW)
            .contains(&terms.len())
            .then_some(())?;
        self.grow(|registry| registry.sum_at_most(&terms, bound, W::LIMIT));
        Some(())
    }

    /// At the root, gives literals to the pairs that met in conflicts, if the search has earned it.
    pub(super) fn settle_clashes(&mut self) {
        let work = self.engine.domains.ticks - self.grown_at;
        if self.problem.encoding.lacks_pairs && work >= SEARCH_PER_GROWTH * self.engine.size() {
            let clashes = self.clashes.take();
            if !clashes.is_empty() {
                self.grow(|registry| clashes.into_iter().for_each(|clash| registry.settle(clash)));
            }
        }
    }

    /// Gives the new orderings the signs that they have in the best solution.
    pub(super) fn lean_to_best(&mut self) {
        if let (Some(registry), Some(best), Ok(())) = (&self.registry, &self.best, &self.pending) {
            for (var, value) in registry.ordering_values(best) {
                self.polarity.prefer(var, W::narrow(value));
            }
        }
    }
}
