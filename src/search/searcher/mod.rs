//! The engine with its heuristics, and the state that lasts from one dive to the next.

mod dive;
mod root;

pub use dive::{Branching, Dive, End};

use fastrand::Rng;

use super::branching::{Activity, Annotation, Completion, Polarity, Scoring};
use super::core::{Analysis, Domains, Edge, Engine, Lit, Outcome, Word};
use super::encode::Encoding;
use super::profile::Profile;
use super::{Problem, Settings, Technique, propagators};
use crate::model::{Stop, Task, Var};
use crate::tuning::{Pace, SCORE_SURVIVAL};

/// The engine with its heuristics.
pub struct Searcher<'a, W> {
    pub engine: Engine<W>,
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
    pace: Pace,
    simplified_at: u64,
    /// Short learnt clauses, for other threads if there are any.
    pub exports: Option<Vec<Vec<Lit<W>>>>,
    pub conflicts: u64,
    pub decisions: u64,
}

/// Loads an encoding, and propagates it.
pub fn load<W: Word>(
    encoding: &Encoding,
    settings: &Settings,
    stop: &Stop,
) -> (Engine<W>, Outcome) {
    let narrow = |edge: &Edge<i128>| Edge {
        condition: edge.condition.wide().into(),
        source: edge.source,
        target: edge.target,
        weight: W::narrow(edge.weight),
    };
    let domains = Domains::new(&encoding.space.variables);
    let edges = encoding.edges.iter().map(narrow).collect();
    let mut engine = Engine::new(
        domains,
        edges,
        propagators::instantiate(encoding, settings),
        stop.clone(),
    );
    if settings.uses(Technique::Distances)
        && encoding
            .network
            .as_ref()
            .is_some_and(|network| network.is_loose)
    {
        engine.defer_graph();
    }
    let mut literals = Vec::new();
    let mut outcome = encoding.clauses().try_for_each(|clause| {
        literals.clear();
        literals.extend(clause.iter().map(|&literal| Lit::from(literal)));
        engine.add_clause(&mut literals)
    });
    outcome = outcome.and_then(|()| engine.start());
    if outcome.is_ok() {
        engine.simplify(false);
    }
    (engine, outcome)
}

impl<'a, W: Word> Searcher<'a, W> {
    pub fn new(problem: &'a Problem, profile: &Profile, seed: u64, stop: &Stop) -> Self {
        let Problem {
            encoding, settings, ..
        } = problem;
        let (engine, pending) = load(encoding, settings, stop);
        let mut excuses = vec![!Lit::TRUE; encoding.occurrences.len()];
        for (atom, alternative) in encoding
            .network
            .iter()
            .flat_map(|network| &network.alternatives)
        {
            excuses[atom.var.var().index()] = (*alternative).into();
        }
        let branchable = (0..excuses.len()).map(|index| problem.is_branchable(Var::new(index)));
        let mut polarity = Polarity::new(&engine.domains);
        for (var, value) in problem.warm_start() {
            polarity.prefer(var, W::narrow(value));
        }
        Self {
            analysis: Analysis::new(
                engine.domains.sides(),
                settings.uses(Technique::Minimization),
            ),
            activity: Activity::new(profile.scoring, branchable.clone()),
            other_activity: Activity::new(Scoring::Decaying(SCORE_SURVIVAL), branchable),
            annotation: Annotation::new(&problem.model.strategy.phases, encoding),
            polarity,
            resources: problem.resources(),
            completion: Completion::new(problem),
            enumerates: problem.enumerates(),
            excuses,
            rng: Rng::with_seed(seed),
            pending,
            clause_limit: settings.pace.first_clause_limit,
            pace: settings.pace,
            is_in_neighbourhood: false,
            is_contrary: profile.is_contrary,
            simplified_at: 0,
            exports: None,
            conflicts: 0,
            decisions: 0,

            engine,
        }
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.engine.domains.level() {
            self.activity.release(level, &self.engine.domains);
            self.polarity.observe(&self.engine.domains);
            self.annotation.backtrack(level);
            self.completion.backtrack(level);
            self.engine.backtrack(level);
        }
    }

    /// Leans toward a new best solution from now on.
    pub fn adopt(&mut self, solution: &[i128]) {
        self.polarity.adopt(solution);
        self.completion.forget_attempts();
    }
}
