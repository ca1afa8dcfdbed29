//! What happens between dives: restarts, thinning the clauses, and adding facts.

use super::{Branching, Searcher};
use crate::engine::core::{Engine, Lit, Outcome, Term, Word};
use crate::model::SignedVar;
use crate::tuning::{LONGEST_WALK, SEARCH_PER_COMPACTION, SEARCH_PER_WALK, WALK_HEAD_START};

impl<W: Word> Searcher<'_, W> {
    /// Whether the learnt clauses are due for thinning, which takes a restart.
    pub fn is_crowded(&self) -> bool {
        // Thinning visits every clause, so a large model has to earn it with some search.
        let cost = self.engine.size().min(1000 * self.clause_limit as u64);
        let is_earned =
            self.engine.domains.ticks - self.simplified_at >= self.pace.search_per_halving * cost;
        self.engine.forgettable() >= self.clause_limit && is_earned
    }

    /// Returns to the root and propagates it.
    pub fn restart(&mut self) {
        if self.pending.is_err() && self.engine.domains.level() > 0 {
            self.pending = Ok(());
            self.resolve_conflict();
        }
        let crowded = self.is_crowded();
        if crowded {
            self.engine.credit_branch();
        }
        self.backtrack(0);
        self.polarity.restart();
        self.at_root(|_| Ok(()));
        self.settle_clashes();
        // Compacting also fits the watch lists to the clauses, so it pays even with nothing to forget.
        let is_due = self.engine.domains.ticks - self.simplified_at
            >= SEARCH_PER_COMPACTION * self.engine.size();
        if (crowded || is_due) && self.pending.is_ok() {
            if crowded {
                let is_ample = self.clause_limit >= self.ample_clause_limit;
                self.clause_limit += if is_ample {
                    1
                } else {
                    2 * self.clause_limit.isqrt()
                };
            }
            self.engine.simplify(crowded);
            self.simplified_at = self.engine.domains.ticks;
        }
    }

    fn at_root(&mut self, change: impl FnOnce(&mut Engine<W>) -> Outcome) {
        if self.pending.is_ok() {
            self.pending = change(&mut self.engine).and_then(|()| self.engine.propagate());
        }
    }

    /// At the root, changes between the scores for neighbourhoods and those for the complete search.
    pub fn swap_activities(&mut self) {
        debug_assert_eq!(self.engine.domains.level(), 0);
        std::mem::swap(&mut self.activity, &mut self.other_activity);
        self.is_in_neighbourhood ^= true;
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

    /// At the root, adds a clause that follows from those that the searcher has.
    pub fn conclude(&mut self, mut clause: Vec<Lit<W>>) {
        self.engine.audit_nogood(clause.iter().map(|&lit| !lit));
        clause.sort_unstable_by(|a, b| b.cmp(a));
        clause.dedup_by_key(|lit| lit.var);
        self.import(clause);
    }

    /// The short clauses learnt since the last call, and now and then the bounds at the root that have moved.
    pub fn take_exports(&mut self) -> Vec<Vec<Lit<W>>> {
        let Some(mut clauses) = self.exports.as_mut().map(std::mem::take) else {
            return Vec::new();
        };
        let ((known, since), domains) = (&mut self.exported, &self.engine.domains);
        if domains.ticks - *since >= SEARCH_PER_COMPACTION * known.len() as u64 {
            *since = domains.ticks;
            for (side, known) in (0..).map(SignedVar::new).zip(known) {
                if std::mem::replace(known, domains.root_upper(side)) != *known {
                    clauses.push(vec![Lit::new(side, *known)]);
                }
            }
        }
        clauses
    }

    /// At the root, takes over the bounds that another searcher of the problem has proved.
    pub fn take_facts_of(&mut self, other: &Searcher<W>) {
        for fact in self.news_of(other) {
            self.conclude(Vec::from_iter(fact));
        }
    }

    /// The same from a searcher that may want fewer solutions than this one did.
    pub fn trust_facts_of(&mut self, other: &Searcher<W>) {
        for fact in self.news_of(other) {
            self.import(Vec::from_iter(fact));
        }
    }

    /// The bounds at another's root that are tighter than here. `None` stands for a contradiction.
    fn news_of(&mut self, other: &Searcher<W>) -> Vec<Option<Lit<W>>> {
        if other.is_refuted() {
            return vec![None];
        }
        let sides = (0..2 * self.encoded_variables()).map(SignedVar::new);
        self.engine.domains.ticks += sides.len() as u64;
        let facts = sides.map(|side| Lit::new(side, other.engine.domains.root_upper(side)));
        facts
            .filter(|&fact| !self.engine.domains.is_true(fact))
            .map(Some)
            .collect()
    }

    /// At the root, tries all of `literals` at once. They stay in force unless that meets a conflict.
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
        while self.engine.is_at_rest() {
            let Some(lit) = self.choose(Branching::Activity) else {
                return true;
            };
            self.engine.decide(lit);
            if self.engine.propagate().is_err() {
                break;
            }
        }
        false
    }

    /// At a propagated root, gives the walk its share of the time, and says whether that ended at a
    /// solution.
    pub(super) fn walk(&mut self) -> bool {
        let allowed =
            WALK_HEAD_START * self.engine.size() + self.engine.domains.ticks / SEARCH_PER_WALK;
        let Some(walk) = self.walk.as_mut().filter(|walk| walk.ticks < allowed) else {
            return false;
        };
        let deadline = allowed.min(walk.ticks + LONGEST_WALK);
        let Some(values) = walk.run(deadline, &self.engine.domains, &mut self.rng) else {
            return false;
        };
        self.walk = None;
        let holds = self.try_all(values) && self.complete();
        if !holds {
            self.backtrack(0);
        }
        holds
    }

    /// At the root, raises the objective's lower bound as far as propagation alone refutes.
    pub fn probe_objective(&mut self, objective: Term<W>) {
        let mut unrefuted = self.engine.domains.max(objective);
        while self.pending.is_ok()
            && self.engine.domains.min(objective) < unrefuted
            && self.engine.is_at_rest()
        {
            let lower = self.engine.domains.min(objective);
            let middle = lower + ((unrefuted - lower) >> 1);
            if self.try_all([objective.at_most(middle)]) {
                self.engine.backtrack(0);
                unrefuted = middle;
            } else {
                self.conclude(vec![objective.at_least(middle + W::ONE)]);
            }
        }
    }
}
