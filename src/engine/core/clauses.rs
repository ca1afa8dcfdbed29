//! The clause database: unit propagation by two watched literals, and forgetting.
//!
//! A clause has at most one literal per signed variable. It lies in one arena behind a header
//! slot, whose `var` holds its length and whose `bound` its place in the list of clauses.

use super::watches::Watches;
use super::{Domains, Lit, Outcome, Reason, Word};
use crate::model::SignedVar;
use crate::tuning::CLAUSE_BUMP_GROWTH;

/// How long a clause is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    Permanent,
    /// For as long as it is used between any two thinnings.
    WhileUsed,
    /// While it is in the more active half.
    WhileActive,
}

struct Record {
    start: u32,
    tier: Tier,
    /// How many more thinnings it passes without being used.
    grace: u8,
    activity: f32,
}

impl Record {
    fn is_forgettable(&self) -> bool {
        match self.tier {
            Tier::Permanent => false,
            Tier::WhileUsed => self.grace == 0,
            Tier::WhileActive => true,
        }
    }
}

/// All clauses of two or more literals.
pub struct Clauses<W> {
    arena: Vec<Lit<W>>,
    records: Vec<Record>,
    watches: Watches<W>,
    forgettable: usize,
    bump: f32,
    /// The next event of the trail to propagate.
    pub head: usize,
}

impl<W: Word> Clauses<W> {
    pub fn new() -> Self {
        Self {
            arena: Vec::new(),
            records: Vec::new(),
            watches: Watches::new(),
            forgettable: 0,
            bump: 1.0,
            head: 0,
        }
    }

    /// Makes room for new variables.
    pub fn grow(&mut self, domains: &Domains<W>) {
        self.watches.grow(domains);
    }

    /// The number of clauses that [`Self::forget`] chooses from.
    pub fn forgettable(&self) -> usize {
        self.forgettable
    }

    /// The number of literals, and so the cost of [`Self::compact`].
    pub fn size(&self) -> usize {
        self.arena.len()
    }

    #[inline]
    pub fn literals(&self, clause: u32) -> &[Lit<W>] {
        let first = clause as usize + 1;
        &self.arena[first..first + self.arena[clause as usize].var.index()]
    }

    fn header(length: usize, record: usize) -> Lit<W> {
        Lit::new(SignedVar::new(length), W::narrow(record as i128))
    }

    /// Adds a clause that watches its first two literals.
    pub fn add(&mut self, literals: &[Lit<W>], tier: Tier) -> u32 {
        let start = self.arena.len() as u32;
        self.arena
            .push(Self::header(literals.len(), self.records.len()));
        self.arena.extend_from_slice(literals);
        self.records.push(Record {
            start,
            tier,
            grace: 1,
            activity: self.bump,
        });
        self.forgettable += usize::from(tier == Tier::WhileActive);
        self.watch(start);
        start
    }

    fn watch(&mut self, clause: u32) {
        let literals = self.literals(clause);
        let (first, second, binary) = (literals[0], literals[1], literals.len() == 2);
        self.watches.add(first, second, clause, binary);
        self.watches.add(second, first, clause, binary);
    }

    /// Notes that a clause was of use.
    #[inline]
    pub fn touch(&mut self, clause: u32) {
        let record = self.arena[clause as usize].bound.wide() as usize;
        self.records[record].activity += self.bump;
        self.records[record].grace = 2;
    }

    /// Makes later uses count for more than earlier ones.
    pub fn age(&mut self) {
        self.bump *= CLAUSE_BUMP_GROWTH;
        if self.bump > 1e20 {
            self.records
                .iter_mut()
                .for_each(|record| record.activity *= 1e-20);
            self.bump *= 1e-20;
        }
    }

    pub fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        while let Some(event) = domains.trail().get(self.head) {
            self.head += 1;
            let (var, old, new) = (event.var, event.old, event.new);
            for list in self.watches.crossed(var, old, new) {
                if !self.watches.lists[list].is_empty() {
                    self.visit(list, Lit::new(var, new), old, domains)?;
                }
            }
        }
        Ok(())
    }

    /// Visits the clauses of one list whose watched literal `moved` has just falsified.
    #[inline]
    fn visit(&mut self, list: usize, moved: Lit<W>, old: W, domains: &mut Domains<W>) -> Outcome {
        let mut watches = std::mem::take(&mut self.watches.lists[list]);
        domains.ticks += 2 + watches.len() as u64;
        let mut outcome = Ok(());
        let mut index = 0;
        while let Some(watch) = watches.get_mut(index) {
            index += 1;
            let crossed = (moved.bound <= watch.threshold) & (watch.threshold < old);
            if !crossed | domains.is_true(watch.blocker) {
                continue;
            }
            let clause = watch.clause();
            if !watch.is_binary() {
                domains.ticks += 6;
                let first = clause as usize + 1;
                let length = self.arena[clause as usize].var.index();
                let literals = &mut self.arena[first..first + length];
                if literals[0].var == -moved.var {
                    literals.swap(0, 1);
                }
                watch.blocker = literals[0];
                if domains.is_true(watch.blocker) {
                    continue;
                }
                if let Some(other) = literals[2..].iter().position(|&lit| !domains.is_false(lit)) {
                    literals.swap(1, other + 2);
                    self.watches.add(literals[1], literals[0], clause, false);
                    index -= 1;
                    watches.swap_remove(index);
                    continue;
                }
            }
            outcome = domains.set(watch.blocker, Reason::Clause(clause));
            if outcome.is_err() {
                break;
            }
        }
        self.watches.lists[list] = watches;
        outcome
    }

    /// Drops the less active half of the learnt clauses. [`Self::compact`] must follow.
    pub fn forget(&mut self) {
        let forgettable = self.records.iter().filter(|record| record.is_forgettable());
        let mut activities: Vec<f32> = forgettable.map(|record| record.activity).collect();
        if activities.is_empty() {
            return;
        }
        let middle = activities.len() / 2;
        let median = *activities.select_nth_unstable_by(middle, f32::total_cmp).1;
        self.records.retain_mut(|record| {
            let stays = !record.is_forgettable() || record.activity >= median;
            record.grace = record.grace.saturating_sub(1);
            stays
        });
    }

    /// At a propagated root, drops satisfied clauses and false literals, and lays out the watches anew.
    pub fn compact(&mut self, domains: &Domains<W>) {
        let arena = &mut self.arena;
        let mut expected = vec![0; domains.sides()];
        let (mut end, mut kept) = (0, 0);
        self.records.retain_mut(|record| {
            let first = record.start as usize + 1;
            let range = first..first + arena[first - 1].var.index();
            if arena[range.clone()].iter().any(|&lit| domains.is_true(lit)) {
                return false;
            }
            let start = end;
            end += 1;
            for index in range {
                if !domains.is_false(arena[index]) {
                    arena[end] = arena[index];
                    end += 1;
                }
            }
            debug_assert!(end - start > 2);
            arena[start] = Self::header(end - start - 1, kept);
            arena[start + 1..start + 3]
                .iter()
                .for_each(|lit| expected[(-lit.var).index()] += 1);
            record.start = start as u32;
            kept += 1;
            true
        });
        self.arena.truncate(end);
        self.forgettable = self
            .records
            .iter()
            .filter(|record| record.is_forgettable())
            .count();
        self.watches.reset(domains, &expected);
        for index in 0..self.records.len() {
            self.watch(self.records[index].start);
        }
    }
}
