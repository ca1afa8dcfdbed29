//! Branching on the literals that conflicts involve.
//!
//! A Boolean is one candidate. A wider variable is cut into ranges of thresholds, each a candidate
//! that stands for the threshold last seen in it. A variable gets its candidates at its first
//! conflict, so untouched domains cost nothing.

use fastrand::Rng;

use super::heap::Heap;
use crate::engine::core::{Domains, Lit, Word};
use crate::model::Var;
use crate::tuning::{CANDIDATES_PER_VARIABLE_LOG, IDLE_SURVIVAL, LEARNING_RATE_STEP};

/// How conflicts turn into scores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scoring {
    /// VSIDS: each conflict adds to its literals, and this much of all scores survives it.
    Decaying(f32),
    /// LRB: the share of conflicts that a literal took part in while it was decided, smoothed over
    /// its assignments (Liang et al., "Learning Rate Based Branching Heuristic").
    LearningRate,
}

#[derive(Clone, Copy)]
enum Candidates<W> {
    Never,
    NotYet,
    Ranges { first: u32, lowest: W, shift: u32 },
}

#[derive(Clone, Copy)]
struct Candidate<W> {
    /// On the positive side of its variable.
    lit: Lit<W>,
    /// The conflicts that it took part in since it was assigned.
    involvements: f32,
    last_conflict: u32,
    /// The conflict up to which its score has been aged while it was open.
    aged: u32,
}

/// Scores of literals.
pub struct Activity<W> {
    scoring: Scoring,
    variables: Vec<Candidates<W>>,
    candidates: Vec<Candidate<W>>,
    heap: Heap,
    conflicts: u32,
    increment: f32,
    /// Trail lengths, with the conflict count from which later events date.
    eras: Vec<(usize, u32)>,
    /// Open candidates taken out of the heap, with the level at which they were needless.
    shelved: Vec<(u32, usize)>,
    /// Breaks the first ties, so that searches with other seeds go other ways.
    rng: Rng,
}

impl<W: Word> Activity<W> {
    pub fn new(scoring: Scoring, branchable: impl Iterator<Item = bool>, seed: u64) -> Self {
        let variables = branchable.map(|yes| {
            if yes {
                Candidates::NotYet
            } else {
                Candidates::Never
            }
        });
        Self {
            scoring,
            variables: variables.collect(),
            candidates: Vec::new(),
            heap: Heap::default(),
            conflicts: 0,
            increment: 1.0,
            eras: vec![(0, 0)],
            shelved: Vec::new(),
            rng: Rng::with_seed(seed),
        }
    }

    /// Makes room for new variables, all of which may be decided.
    pub fn grow(&mut self, variables: usize) {
        self.variables.resize(variables, Candidates::NotYet);
    }

    #[cold]
    fn add_candidates(&mut self, var: Var, domains: &Domains<W>) {
        let lowest = -domains.root_upper(var.negative());
        let span = (domains.root_upper(var.positive()) - lowest - W::ONE).wide();
        let shift = (i128::BITS - span.leading_zeros()).saturating_sub(CANDIDATES_PER_VARIABLE_LOG);
        self.variables[var.index()] = Candidates::Ranges {
            first: self.candidates.len() as u32,
            lowest,
            shift,
        };
        self.candidates
            .extend((0..=span >> shift).map(|rank| Candidate {
                lit: Lit::new(var.positive(), lowest + W::narrow(rank << shift)),
                involvements: 0.0,
                last_conflict: 0,
                aged: 0,
            }));
        self.heap.grow(self.candidates.len());
        if let Candidates::Ranges { first, .. } = self.variables[var.index()] {
            for index in first as usize..self.candidates.len() {
                self.heap
                    .set_score(index, 1e-4 * self.increment * self.rng.f32());
            }
        }
    }

    #[inline]
    fn candidate_of(&self, lit: Lit<W>) -> Option<usize> {
        let Candidates::Ranges {
            first,
            lowest,
            shift,
        } = self.variables[lit.var.var().index()]
        else {
            return None;
        };
        let threshold = if lit.var.is_negated() {
            !lit.bound
        } else {
            lit.bound
        };
        Some(first as usize + ((threshold - lowest) >> shift as usize).wide() as usize)
    }

    /// Credits the true literals that a conflict involved, before the search backtracks.
    pub fn reward(&mut self, involved: &[Lit<W>], domains: &Domains<W>) {
        self.conflicts += 1;
        for &lit in involved {
            match self.variables[lit.var.var().index()] {
                Candidates::Never => continue,
                _ if domains.is_true_at_root(lit) => continue,
                Candidates::NotYet => self.add_candidates(lit.var.var(), domains),
                Candidates::Ranges { .. } => {}
            }
            let index = self.candidate_of(lit).expect("just added");
            let candidate = &mut self.candidates[index];
            if std::mem::replace(&mut candidate.last_conflict, self.conflicts) == self.conflicts {
                continue;
            }
            candidate.lit = if lit.var.is_negated() { !lit } else { lit };
            match self.scoring {
                Scoring::Decaying(_) => self
                    .heap
                    .set_score(index, self.heap.score(index) + self.increment),
                Scoring::LearningRate => candidate.involvements += 1.0,
            }
        }
        if let Scoring::Decaying(survival) = self.scoring {
            self.increment /= survival;
            if self.increment > 1e30 {
                self.heap.scale(1e-30);
                self.increment *= 1e-30;
            }
        }
    }

    /// Takes back the literals assigned above `level`, before the search backtracks.
    pub fn release(&mut self, level: u32, domains: &Domains<W>) {
        while let Some((_, index)) = self.shelved.pop_if(|shelved| shelved.0 > level) {
            self.heap.insert(index);
        }
        let kept = domains.trail_length_at(level);
        for (position, event) in domains.trail().iter().enumerate().skip(kept).rev() {
            let Some(newest) = self.candidate_of(Lit::new(event.var, event.new)) else {
                continue;
            };
            let oldest = self
                .candidate_of(Lit::new(event.var, event.old - W::ONE))
                .expect("the same variable");
            while self.eras.last().is_some_and(|era| era.0 > position) {
                self.eras.pop();
            }
            let interval = self.conflicts - self.eras.last().map_or(0, |era| era.1);
            for index in newest.min(oldest)..=newest.max(oldest) {
                let candidate = &mut self.candidates[index];
                if candidate.last_conflict == 0 {
                    continue;
                }
                if self.scoring == Scoring::LearningRate && interval > 0 {
                    let rate = std::mem::take(&mut candidate.involvements) / interval as f32;
                    self.heap.set_score(
                        index,
                        (1.0 - LEARNING_RATE_STEP) * self.heap.score(index)
                            + LEARNING_RATE_STEP * rate,
                    );
                }
                candidate.aged = self.conflicts;
                self.heap.insert(index);
            }
        }
        let kept = if level == 0 { 0 } else { kept };
        while self.eras.last().is_some_and(|era| era.0 >= kept) {
            self.eras.pop();
        }
        self.eras.push((kept, self.conflicts));
    }

    /// The open literal with the best score, in either sign.
    pub fn best(
        &mut self,
        domains: &Domains<W>,
        is_needless: impl Fn(Var) -> bool,
    ) -> Option<Lit<W>> {
        loop {
            let index = self.heap.top()?;
            let candidate = &mut self.candidates[index];
            let idle = self.conflicts - candidate.aged;
            if !domains.is_open(candidate.lit) {
                self.heap.pop();
            } else if is_needless(candidate.lit.var.var()) {
                self.heap.pop();
                self.shelved.push((domains.level(), index));
            } else if self.scoring == Scoring::LearningRate && idle > 0 {
                candidate.aged = self.conflicts;
                self.heap
                    .set_score(index, self.heap.score(index) * idle_survival(idle));
            } else {
                return Some(candidate.lit);
            }
        }
    }
}

/// How much of a learning rate survives so many conflicts that find its literal open.
#[inline]
fn idle_survival(conflicts: u32) -> f32 {
    const POWERS: [f32; 1000] = {
        let (mut powers, mut exponent) = ([1.0; 1000], 1);
        while exponent < powers.len() {
            powers[exponent] = powers[exponent - 1] * IDLE_SURVIVAL;
            exponent += 1;
        }
        powers
    };
    POWERS[(conflicts as usize).min(POWERS.len() - 1)]
}
