//! The conflict-driven loop: propagate, then learn and jump back, or decide.

use fastrand::Rng;
use num_traits::ToPrimitive;

use super::branching::{Activity, Annotation, Polarity, Scoring};
use super::core::{Analysis, Domains, Edge, Engine, Lit, Outcome, Term, Word};
use super::encode::Encoding;
use super::{Problem, Settings, Technique, knob, propagators};
use crate::model::{SignedVar, Stop, Var};

/// Only clauses this short are worth another thread's time.
const LONGEST_SHARED_CLAUSE: usize = 8;

/// Who makes the decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branching {
    Annotation,
    Activity,
}

/// One run of the loop, from the current level.
pub struct Dive<'a, W> {
    pub branching: Branching,
    /// Decided first, in order. The search may overrule them until it has placed them all once.
    pub assumptions: &'a [Lit<W>],
    pub conflicts: u64,
}

/// How a dive ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Every variable is fixed.
    Solution,
    /// There is no solution at all.
    Refuted,
    /// There is no solution under the assumptions that were placed.
    Blocked,
    /// The conflicts ran out, or there was a request to stop.
    Paused,
}

/// The engine with its heuristics.
pub struct Searcher<'a, W> {
    pub engine: Engine<W>,
    analysis: Analysis<W>,
    activity: Activity<W>,
    pub polarity: Polarity<W>,
    annotation: Annotation<'a>,
    /// All variables, in the order in which the rest are fixed when no heuristic has a choice.
    /// Those from `first_passive` on take their lower bounds.
    completion: Vec<SignedVar>,
    first_passive: usize,
    /// By level, the place in `completion` before which all is fixed.
    completed: Vec<usize>,
    pub rng: Rng,
    /// A conflict met outside the loop, which the next dive starts from.
    pending: Outcome,
    clause_limit: usize,
    simplified_at: u64,
    /// Short learnt clauses, for other threads if there are any.
    pub exports: Option<Vec<Vec<Lit<W>>>>,
    pub conflicts: u64,
    pub decisions: u64,
    /// The glue of recent conflicts, averaged.
    pub glue: f64,
    pub length: f64,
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
    pub fn new(problem: &'a Problem, scoring: Scoring, seed: u64, stop: &Stop) -> Self {
        let Problem {
            encoding, settings, ..
        } = problem;
        let (engine, pending) = load(encoding, settings, stop);
        let objective = problem.objective.map(|view| view.var);
        let variables = (0..encoding.occurrences.len()).map(Var::new);
        let is_objective = |var: Var| objective.is_some_and(|objective| objective.var() == var);
        let is_searched =
            |var: Var| encoding.is_boolean(var) || encoding.occurrences[var.index()] > 0;
        let is_branchable = |var: Var| is_searched(var) && !is_objective(var);
        // Equality literals follow their variables, so they need not come first.
        let is_choice = |var: Var| encoding.is_boolean(var) && encoding.values.owner(var) == var;
        let mut active: Vec<Var> = variables
            .clone()
            .filter(|&var| is_branchable(var))
            .collect();
        active.sort_by_key(|&var| !is_choice(var));
        let passive = variables
            .clone()
            .filter(|&var| !is_searched(var))
            .map(Var::positive);
        // Time points go to their earliest values, after the objective has had its say.
        let completion = active
            .iter()
            .map(|var| var.positive())
            .chain(objective)
            .chain(passive)
            .collect();
        let mut polarity = Polarity::new(&engine.domains);
        for (var, value) in problem.warm_start() {
            polarity.prefer(var, W::narrow(value));
        }
        Self {
            analysis: Analysis::new(
                engine.domains.sides(),
                settings.uses(Technique::Minimization),
            ),
            activity: Activity::new(scoring, variables.map(is_branchable)),
            annotation: Annotation::new(&problem.phases, encoding),
            polarity,
            completion,
            first_passive: active.len(),
            completed: Vec::new(),
            rng: Rng::with_seed(seed),
            pending,
            clause_limit: if settings.restless {
                2
            } else {
                knob(10).to_usize().filter(|&k| k > 0).unwrap_or(4000)
            },
            simplified_at: 0,
            exports: None,
            conflicts: 0,
            decisions: 0,
            glue: 0.0,
            length: 0.0,
            engine,
        }
    }

    pub fn dive(&mut self, dive: &Dive<W>) -> End {
        let limit = self.conflicts.saturating_add(dive.conflicts);
        // By level, the number of assumptions dealt with; and how many were overruled when all had been.
        let mut placed: Vec<(usize, usize)> =
            vec![(0, 0); self.engine.domains.level() as usize + 1];
        let mut tolerated = usize::MAX;
        loop {
            let outcome =
                std::mem::replace(&mut self.pending, Ok(())).and_then(|()| self.engine.propagate());
            if outcome.is_err() {
                if !self.resolve_conflict(dive.assumptions.len() > 1) {
                    return End::Refuted;
                }
                continue;
            }
            if self.conflicts >= limit || self.engine.is_stopped() {
                return End::Paused;
            }
            placed.truncate(self.engine.domains.level() as usize + 1);
            let (mut next, mut overruled) = placed[placed.len() - 1];
            while let Some(&lit) = dive
                .assumptions
                .get(next)
                .filter(|&&lit| !self.engine.domains.is_open(lit))
            {
                overruled += usize::from(self.engine.domains.is_false(lit));
                next += 1;
            }
            if overruled > tolerated {
                return End::Blocked;
            }
            if next == dive.assumptions.len() {
                tolerated = tolerated.min(overruled);
            }
            let Some(lit) = dive
                .assumptions
                .get(next)
                .copied()
                .or_else(|| self.choose(dive.branching))
            else {
                return End::Solution;
            };
            *placed.last_mut().expect("the root is there") = (next, overruled);
            placed.push((next, overruled));
            self.decisions += 1;
            self.engine.domains.ticks += 20;
            self.engine.decide(lit);
        }
    }

    fn choose(&mut self, branching: Branching) -> Option<Lit<W>> {
        let domains = &mut self.engine.domains;
        if branching == Branching::Annotation
            && let Some(lit) = self.annotation.decide(domains, &mut self.rng)
        {
            return Some(lit);
        }
        if let Some(lit) = self.activity.best(domains) {
            return Some(self.polarity.orient(lit));
        }
        let from = self.completed.last().copied().unwrap_or(0);
        let place = from
            + self.completion[from..]
                .iter()
                .position(|&var| !domains.is_fixed(var))?;
        self.completed.resize(domains.level() as usize, from);
        self.completed.push(place);
        let var = self.completion[place];
        Some(match place < self.first_passive {
            true => self.polarity.approach(var.var(), domains),
            false => Lit::new(var, domains.lower(var)),
        })
    }

    /// Learns from the engine's conflict and jumps back. Returns false if it holds at the root.
    fn resolve_conflict(&mut self, is_local: bool) -> bool {
        self.conflicts += 1;
        if !self.analysis.analyze(&mut self.engine) {
            self.backtrack(0);
            self.pending = self.engine.domains.fail([]);
            return false;
        }
        if knob(11) == 0 {
            self.analysis.involve_reasons(&mut self.engine);
        }
        let Analysis {
            involved,
            glue,
            level,
            clause,
            ..
        } = &self.analysis;
        self.activity.reward(involved, *glue, &self.engine.domains);
        self.annotation.note_conflict(involved);
        if !is_local {
            self.glue += (f64::from(*glue) - self.glue) / 1000.0;
            self.length += (clause.len() as f64 - self.length) / 1000.0;
        }
        if let Some(exports) = self
            .exports
            .as_mut()
            .filter(|_| clause.len() <= LONGEST_SHARED_CLAUSE)
        {
            exports.push(clause.clone());
        }
        self.backtrack(*level);
        self.engine.learn(&self.analysis.clause, self.analysis.glue);
        true
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.engine.domains.level() {
            self.activity.release(level, &self.engine.domains);
            self.polarity.save(level, &self.engine.domains);
            self.annotation.backtrack(level);
            self.completed.truncate(level as usize + 1);
            self.engine.backtrack(level);
        }
    }

    /// Whether the learnt clauses are due for thinning, which takes a restart.
    pub fn is_crowded(&self) -> bool {
        self.engine.forgettable() >= self.clause_limit
            && self.engine.domains.ticks - self.simplified_at
                >= 20 * self.engine.size().min(1000 * self.clause_limit as u64)
    }

    /// Returns to the root and propagates it.
    pub fn restart(&mut self) {
        if self.pending.is_err() && self.engine.domains.level() > 0 {
            self.pending = Ok(());
            self.resolve_conflict(true);
        }
        let crowded = self.is_crowded();
        if crowded {
            self.engine.credit_branch();
        }
        self.backtrack(0);
        self.at_root(|_| Ok(()));
        if crowded && self.pending.is_ok() {
            self.clause_limit +=
                1 + (self.clause_limit as f64).sqrt() as usize * knob(12).max(2) as usize;
            self.simplified_at = self.engine.domains.ticks;
            self.engine.simplify(true);
        }
    }

    fn at_root(&mut self, change: impl FnOnce(&mut Engine<W>) -> Outcome) {
        if self.pending.is_ok() {
            self.pending = change(&mut self.engine).and_then(|()| self.engine.propagate());
        }
    }

    /// Whether the root is known to be contradictory.
    pub fn is_refuted(&self) -> bool {
        self.pending.is_err() && self.engine.domains.level() == 0
    }

    /// At the root, adds a clause that holds in every solution still wanted.
    pub fn import(&mut self, mut clause: Vec<Lit<W>>) {
        let glue = clause.len() as u32;
        self.at_root(|engine| engine.import(&mut clause, glue));
    }

    /// At the root, tries all of `literals` at once. They stay in force if they hold.
    pub fn try_all(&mut self, literals: impl IntoIterator<Item = Lit<W>>) -> bool {
        let holds = self.pending.is_ok() && self.engine.try_all(literals).is_ok();
        if !holds {
            self.engine.backtrack(0);
        }
        holds
    }

    /// Fixes what [`Self::try_all`] left open, and says whether that gave a solution. It learns
    /// nothing, since a level of many decisions cannot be analysed.
    pub fn complete(&mut self) -> bool {
        while let Some(lit) = self.choose(Branching::Activity) {
            self.engine.decide(lit);
            if self.engine.propagate().is_err() || self.engine.is_stopped() {
                return false;
            }
        }
        !self.engine.is_stopped()
    }

    /// At the root, raises the objective's lower bound as far as propagation alone refutes.
    pub fn probe_objective(&mut self, objective: Term<W>) {
        let mut unrefuted = self.engine.domains.max(objective);
        while self.pending.is_ok()
            && self.engine.domains.min(objective) < unrefuted
            && !self.engine.is_stopped()
        {
            let lower = self.engine.domains.min(objective);
            let middle = lower + ((unrefuted - lower) >> 1);
            if self.try_all([objective.at_most(middle)]) {
                self.engine.backtrack(0);
                unrefuted = middle;
            } else {
                self.import(vec![objective.at_least(middle + W::ONE)]);
            }
        }
    }

    /// At a solution, rules out its values on `outputs`. The next dive goes on from there.
    pub fn exclude_solution(&mut self, outputs: &[Var]) {
        let domains = &self.engine.domains;
        let fixings = outputs
            .iter()
            .flat_map(|var| [var.positive(), var.negative()])
            .map(|var| domains.current(var));
        let mut fixings: Vec<(usize, Lit<W>)> = fixings
            .filter_map(|lit| Some((domains.position_of(lit)?, lit)))
            .collect();
        fixings.sort_unstable_by(|a, b| b.cmp(a));
        fixings.dedup();
        self.pending = self
            .engine
            .forbid(&fixings.iter().map(|&(_, lit)| !lit).collect::<Vec<_>>());
    }
}
