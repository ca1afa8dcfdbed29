//! The conflict-driven loop: propagate, then learn and jump back, or decide.

use super::Searcher;
use crate::model::Var;
use crate::search::branching::dispatch;
use crate::search::core::{Analysis, Lit, Word};
use crate::tuning::LONGEST_SHARED_CLAUSE;

/// Who makes the decisions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branching {
    Annotation,
    Activity,
    Dispatch,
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

impl<W: Word> Searcher<'_, W> {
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
                if !self.resolve_conflict() {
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
            if next == dive.assumptions.len() && self.finish_early() {
                return End::Solution;
            }
            *placed.last_mut().expect("the root is there") = (next, overruled);
            placed.push((next, overruled));
            self.decisions += 1;
            self.engine.domains.ticks += 20;
            self.engine.decide(lit);
        }
    }

    pub(super) fn choose(&mut self, branching: Branching) -> Option<Lit<W>> {
        let domains = &mut self.engine.domains;
        let guided = match branching {
            Branching::Annotation => self.annotation.decide(domains, &mut self.rng),
            Branching::Dispatch => dispatch(&self.resources, domains),
            Branching::Activity => None,
        };
        if guided.is_some() {
            return guided;
        }
        let is_needless = |var: Var| domains.is_true(self.excuses[var.index()]);
        if let Some(lit) = self.activity.best(domains, is_needless) {
            let preferred = self.polarity.orient(lit);
            return Some(if self.is_contrary && !self.is_in_neighbourhood {
                !preferred
            } else {
                preferred
            });
        }
        self.completion.decide(domains, &self.polarity, is_needless)
    }

    /// Tries to end the dive by giving all time points their earliest values.
    fn finish_early(&mut self) -> bool {
        let level = self.engine.domains.level();
        let Some(times) = self
            .completion
            .earliest_times(&self.engine.domains)
            .filter(|_| !self.enumerates)
        else {
            return false;
        };
        let holds = self.engine.try_all(times).is_ok() && !self.engine.is_stopped();
        if !holds {
            self.engine.backtrack(level);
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
        if let Some(exports) = self
            .exports
            .as_mut()
            .filter(|_| clause.len() <= LONGEST_SHARED_CLAUSE)
        {
            exports.push(clause.clone());
        }
        self.backtrack(*level);
        let is_forgettable = self.analysis.glue > self.pace.kept_glue;
        self.engine.learn(&self.analysis.clause, is_forgettable);
        true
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
