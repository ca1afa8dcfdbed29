//! The conflict-driven loop: propagate, then learn and jump back, or decide.

use rustc_hash::FxHashSet;

use super::Searcher;
use crate::engine::branching::dispatch;
use crate::engine::core::{Analysis, Lit, Word};
use crate::engine::relaxation::Relaxation;
use crate::model::Var;
use crate::tuning::LONGEST_SHARED_CLAUSE;

/// Who makes the decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branching {
    Annotation,
    Activity,
    Dispatch,
    /// The linear relaxation, which then also propagates.
    Relaxation,
}

/// One run of the loop, from the current level.
pub struct Dive<'a, W> {
    pub branching: Branching,
    /// Decided first, in order. The search may overrule them until it has placed them all once.
    pub assumptions: &'a [Lit<W>],
    pub conflicts: u64,
    /// It pauses after this much work, too.
    pub ticks: u64,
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
    /// The conflicts or ticks ran out, a propagation yielded, or there was a request to stop.
    Paused,
}

impl<W: Word> Searcher<'_, W> {
    pub fn dive(&mut self, dive: &Dive<W>) -> End {
        self.run(dive, usize::MAX)
    }

    /// From the root, a dive that overrules no assumption. If it is blocked it leaves a core.
    pub fn dive_strictly(&mut self, dive: &Dive<W>) -> End {
        debug_assert_eq!(self.engine.domains.level(), 0);
        let end = self.run(dive, 0);
        if end == End::Blocked {
            let mut assumptions = dive.assumptions.iter().copied();
            let failed = assumptions.find(|&lit| self.engine.domains.is_false(lit));
            let failed = failed.expect("an assumption was overruled");
            self.core = self.analysis.decisions_behind(!failed, &mut self.engine);
            self.core.push(failed);
        }
        end
    }

    fn run(&mut self, dive: &Dive<W>, mut tolerated: usize) -> End {
        let deadline = self.engine.domains.ticks.saturating_add(dive.ticks);
        let limit = self.conflicts.saturating_add(dive.conflicts);
        self.relaxation
            .iter_mut()
            .for_each(Relaxation::forget_point);
        // By level, the number of assumptions dealt with; and how many were overruled when all had been.
        let mut placed: Vec<(usize, usize)> =
            vec![(0, 0); self.engine.domains.level() as usize + 1];
        loop {
            let outcome =
                std::mem::replace(&mut self.pending, Ok(())).and_then(|()| self.engine.propagate());
            if outcome.is_err() {
                if !self.resolve_conflict() {
                    return End::Refuted;
                }
                continue;
            }
            if self.conflicts >= limit
                || self.engine.domains.ticks > deadline
                || !self.engine.is_at_rest()
            {
                return End::Paused;
            }
            if dive.branching == Branching::Relaxation && self.relax() {
                continue;
            }
            let is_free = dive.branching == Branching::Activity && dive.assumptions.is_empty();
            if is_free && self.engine.domains.level() == 0 && self.walk() {
                return End::Solution;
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
            if next == dive.assumptions.len()
                && !self.enumerates
                && self.finish_early(dive.branching)
            {
                return End::Solution;
            }
            *placed.last_mut().expect("the root is there") = (next, overruled);
            placed.push((next, overruled));
            self.decisions += 1;
            self.engine.domains.ticks += 20;
            self.engine.decide(lit);
        }
    }

    /// At the root, lets the relaxation propagate once, and says whether it has come to its end there.
    pub fn relax_root(&mut self) -> bool {
        if self.pending.is_ok() && self.engine.is_at_rest() {
            self.relax();
        }
        self.relaxation
            .as_ref()
            .is_none_or(|relaxation| !relaxation.was_cut_short)
    }

    /// Lets the relaxation propagate, and says whether that changed anything.
    fn relax(&mut self) -> bool {
        let (problem, engine) = (self.problem, &mut self.engine);
        let relaxation = self
            .relaxation
            .get_or_insert_with(|| Relaxation::new(problem, &mut engine.domains));
        let length = engine.domains.trail().len();
        self.pending = relaxation.propagate(engine);
        let has_changed = self.pending.is_err() || engine.domains.trail().len() > length;
        if self.pending.is_err() {
            self.engine.audit_events(length, true);
        }
        has_changed
    }

    pub(super) fn choose(&mut self, branching: Branching) -> Option<Lit<W>> {
        let domains = &mut self.engine.domains;
        let mut relaxation = self
            .relaxation
            .as_mut()
            .filter(|_| branching == Branching::Relaxation);
        let guided = match branching {
            Branching::Annotation => self.annotation.decide(domains, &mut self.rng),
            Branching::Dispatch => dispatch(&self.resources, domains),
            Branching::Activity => None,
            Branching::Relaxation => relaxation
                .as_mut()
                .and_then(|relaxation| relaxation.settle(domains)),
        };
        if guided.is_some() {
            return guided;
        }
        let is_needless = |var: Var| domains.is_true(self.excuses[var.index()]);
        if let Some(lit) = self.activity.best(domains, is_needless) {
            if let Some(lit) = relaxation.and_then(|relaxation| relaxation.orient(lit)) {
                return Some(lit);
            }
            let preferred = self.polarity.orient(lit);
            return Some(if self.is_contrary && !self.is_in_neighbourhood {
                !preferred
            } else {
                preferred
            });
        }
        relaxation
            .and_then(|relaxation| relaxation.approach(domains))
            .or_else(|| self.completion.decide(domains, &self.polarity, is_needless))
    }

    /// Tries to end the dive at once: at the relaxation's point, or with all time points at their
    /// earliest values.
    fn finish_early(&mut self, branching: Branching) -> bool {
        let (domains, level) = (&self.engine.domains, self.engine.domains.level());
        let is_relaxed = branching == Branching::Relaxation;
        let values = match &mut self.relaxation {
            Some(relaxation) if is_relaxed => relaxation.take_whole_point(domains),
            _ => self.completion.earliest_times(domains),
        };
        let Some(values) = values else {
            return false;
        };
        let holds = self.engine.try_all(values).is_ok()
            && if is_relaxed {
                self.complete()
            } else {
                self.engine.is_at_rest()
            };
        if !holds {
            self.undo(level);
        }
        holds
    }

    /// Learns from the engine's conflict and jumps back. Returns false if it holds at the root.
    pub(super) fn resolve_conflict(&mut self) -> bool {
        self.conflicts += 1;
        if !self.analysis.analyze(&mut self.engine) {
            self.backtrack(0);
            self.pending = self.engine.domains.fail([]);
            return false;
        }
        self.analysis.involve_reasons(&mut self.engine);
        let Analysis {
            involved,
            level,
            clause,
            ..
        } = &self.analysis;
        self.activity.reward(involved, &self.engine.domains);
        self.annotation.note_conflict(involved);
        let encoded = self.encoded_variables();
        if let Some(exports) = &mut self.exports
            && clause.len() <= LONGEST_SHARED_CLAUSE
            && clause.iter().all(|lit| lit.var.var().index() < encoded)
        {
            exports.push(clause.clone());
        }
        self.backtrack(*level);
        self.engine.learn(&self.analysis.clause, self.analysis.glue);
        true
    }

    /// At a solution, rules out its values on `outputs`. The next dive goes on from there.
    pub fn exclude_solution(&mut self, outputs: &[Var]) {
        let domains = &self.engine.domains;
        let decisions =
            (0..domains.level()).map(|level| &domains.trail()[domains.trail_length_at(level)]);
        let mut fixings = Vec::from_iter(decisions.map(|event| Lit::new(event.var, event.new)));
        // Decisions on outputs alone say the same, and keep the order of a depth-first search.
        let encoding = &self.problem.encoding;
        let is_output = |lit: &Lit<W>| {
            let (var, owner) = (lit.var.var(), encoding.values.owner(lit.var.var()));
            (var == owner || encoding.is_boolean(var)) && outputs.binary_search(&owner).is_ok()
        };
        if !fixings.iter().all(is_output) {
            let sides = outputs
                .iter()
                .flat_map(|var| [var.positive(), var.negative()]);
            fixings = sides.map(|side| domains.current(side)).collect();
        }
        let mut fixings: Vec<(usize, Lit<W>)> = fixings
            .into_iter()
            .filter_map(|lit| Some((domains.position_of(lit)?, lit)))
            .collect();
        fixings.sort_unstable_by(|a, b| b.cmp(a));
        let mut seen = FxHashSet::default();
        fixings.retain(|fixing| seen.insert(fixing.1.var));
        self.pending = self
            .engine
            .forbid(&fixings.iter().map(|&(_, lit)| !lit).collect::<Vec<_>>());
    }
}
