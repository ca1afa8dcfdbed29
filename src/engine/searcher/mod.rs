//! The engine with its heuristics, and the state that lasts from one dive to the next.

mod dive;
mod early_bound;
mod growth;
mod root;
mod simplex;

pub use dive::{Branching, Dive, End};
pub use early_bound::early_bound;
#[cfg(test)]
pub use growth::load;
pub use simplex::solve_with_simplex;

use fastrand::Rng;

use super::branching::{Activity, Annotation, Completion, Polarity, Scoring};
use super::configuration::Configuration;
use super::core::{Analysis, Engine, Lit, Outcome, Word};
use super::effort::Effort;
use super::encode::Registry;
use super::propagators::Clashes;
use super::relaxation::Relaxation;
use super::walk::Walk;
use super::{Problem, Technique};
use crate::model::{Stop, Task, Var, View};
use crate::tuning::{
    AMPLE_CLAUSE_LIMIT, AMPLE_SPARE_CLAUSE_LIMIT, Pace, SCORE_SURVIVAL, TEMPORAL_CLAUSE_THRIFT,
};

/// The engine with its heuristics.
pub struct Searcher<'a, W> {
    pub problem: &'a Problem<'a>,
    pub engine: Engine<W>,
    /// Made when the engine first grows.
    registry: Option<Registry<'a>>,
    clashes: Clashes,
    /// For a temporal problem, until it has a solution.
    walk: Option<Walk<W>>,
    /// Made for the first dive that follows it.
    pub relaxation: Option<Relaxation<'a, W>>,
    grown_at: u64,
    /// The best solution, kept only if later literals may need their signs from it.
    best: Option<Vec<i128>>,
    analysis: Analysis<W>,
    activity: Activity<W>,
    /// The scores not in use. Searching near one solution would spoil those of the complete search.
    other_activity: Activity<W>,
    is_in_neighbourhood: bool,
    polarity: Polarity<W>,
    is_contrary: bool,
    annotation: Annotation<'a>,
    resources: Vec<(&'a [Task], bool)>,
    completion: Completion,
    /// Whether a solution may be excluded, which needs one decision per level.
    enumerates: bool,
    /// By variable, a literal that makes a decision on it needless while it is true.
    excuses: Vec<Lit<W>>,
    pub rng: Rng,
    /// A conflict met outside the loop, which the next dive starts from.
    pending: Outcome,
    clause_limit: usize,
    /// From here on that limit hardly grows.
    ample_clause_limit: usize,
    pace: Pace,
    simplified_at: u64,
    /// Short learnt clauses, for other threads if there are any.
    pub exports: Option<Vec<Vec<Lit<W>>>>,
    /// By signed variable, the bound at the root that they have heard of, and when that was.
    exported: (Vec<W>, u64),
    /// After a strict dive was blocked, weakened assumptions that cannot all hold.
    pub core: Vec<Lit<W>>,
    pub conflicts: u64,
    pub decisions: u64,
}

impl<'a, W: Word> Searcher<'a, W> {
    pub fn new(
        problem: &'a Problem,
        configuration: &Configuration,
        seed: u64,
        stop: &Stop,
    ) -> Self {
        let mut searcher = Self::unaudited(problem, configuration, seed, stop);
        if cfg!(debug_assertions)
            && let Some(known) = &problem.settings.known_solution
            && let Some(solution) =
                Self::unaudited(problem, configuration, seed, stop).extend_solution(known)
        {
            searcher.engine.expect(solution);
        }
        searcher
    }

    /// A further searcher for a subsolver that needs its own, at the root.
    pub fn spare(problem: &'a Problem, seed: u64, stop: &Stop) -> Self {
        let mut searcher = Self::new(problem, &Configuration::new(problem, 0), seed, stop);
        searcher.ample_clause_limit = AMPLE_SPARE_CLAUSE_LIMIT;
        searcher.restart();
        searcher
    }

    fn unaudited(
        problem: &'a Problem,
        configuration: &Configuration,
        seed: u64,
        stop: &Stop,
    ) -> Self {
        let Problem {
            encoding, settings, ..
        } = problem;
        let clashes = Clashes::default();
        let (engine, pending) = growth::load(encoding, settings, &clashes, stop);
        let mut excuses = vec![!Lit::TRUE; encoding.occurrences.len()];
        for (atom, alternative) in encoding
            .network
            .iter()
            .flat_map(|network| &network.alternatives)
        {
            excuses[atom.var.var().index()] = (*alternative).into();
        }
        let branchable = (0..excuses.len()).map(|index| problem.is_branchable(Var::new(index)));
        let walks = encoding.network.is_some()
            && encoding.posts.is_empty()
            && !problem.enumerates()
            && !problem.follows_annotation()
            && settings.uses(Technique::Walk);
        let mut polarity = Polarity::new(&engine.domains);
        for (var, value) in problem.model.hints() {
            polarity.prefer(var, W::narrow(value));
        }
        Self {
            analysis: Analysis::new(settings.uses(Technique::Minimization)),
            activity: Activity::new(configuration.scoring, branchable.clone(), seed),
            other_activity: Activity::new(Scoring::Decaying(SCORE_SURVIVAL), branchable, seed),
            annotation: Annotation::new(&problem.model.strategy.phases, encoding),
            polarity,
            resources: problem.resources(),
            completion: Completion::new(problem),
            enumerates: problem.enumerates(),
            excuses,
            rng: Rng::with_seed(seed),
            pending,
            clause_limit: match encoding.network {
                Some(_) => settings
                    .pace
                    .first_clause_limit
                    .div_ceil(TEMPORAL_CLAUSE_THRIFT),
                None => settings.pace.first_clause_limit,
            },
            ample_clause_limit: AMPLE_CLAUSE_LIMIT,
            pace: settings.pace,
            is_in_neighbourhood: false,
            is_contrary: configuration.is_contrary,
            simplified_at: 0,
            exports: None,
            exported: (engine.domains.uppers().to_vec(), 0),
            conflicts: 0,
            decisions: 0,
            registry: None,
            walk: walks.then(|| Walk::new(encoding)),
            relaxation: None,
            grown_at: 0,
            best: None,
            core: Vec::new(),
            clashes,
            problem,
            engine,
        }
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.engine.domains.level() {
            self.polarity.observe(&self.engine.domains);
            self.relaxation
                .iter_mut()
                .for_each(Relaxation::forget_point);
            self.undo(level);
        }
    }

    /// Returns to a level from an attempt that teaches the heuristics nothing.
    fn undo(&mut self, level: u32) {
        self.activity.release(level, &self.engine.domains);
        self.annotation.backtrack(level);
        self.completion.backtrack(level);
        self.engine.backtrack(level);
    }

    /// Its decisions, conflicts and propagations so far.
    pub fn effort(&self) -> Effort {
        Effort {
            decisions: self.decisions,
            conflicts: self.conflicts,
            propagations: self.engine.propagations,
            ticks: self.engine.domains.ticks,
            ..Effort::default()
        }
    }

    /// How many variables all searchers of the problem have in common.
    fn encoded_variables(&self) -> usize {
        self.problem.encoding.space.variables.len()
    }

    /// At a solution, the values of the encoding's variables.
    pub fn solution(&self) -> Vec<i128> {
        let mut values = self.engine.domains.values();
        values.truncate(self.encoded_variables());
        values
    }

    /// Finds values for the encoding's own variables, given those of the model's.
    fn extend_solution(mut self, known: &[i128]) -> Option<Vec<i128>> {
        if known.len() != self.problem.model.variables.len() {
            return None;
        }
        for (index, &value) in known.iter().enumerate() {
            let view = View::from(Var::new(index));
            self.import(vec![view.at_most(value).into()]);
            self.import(vec![view.at_least(value).into()]);
        }
        let dive = Dive {
            branching: Branching::Activity,
            assumptions: &[],
            conflicts: u64::MAX,
            ticks: u64::MAX,
        };
        (self.dive(&dive) == End::Solution).then(|| self.solution())
    }

    /// Leans toward a new best solution from now on.
    pub fn adopt(&mut self, solution: &[i128]) {
        let solution = &solution[..self.encoded_variables()];
        self.polarity.adopt(solution);
        self.walk = None;
        self.best = self.problem.encoding.lacks_pairs.then(|| solution.to_vec());
        self.lean_to_best();
        self.completion.forget_attempts();
    }
}
