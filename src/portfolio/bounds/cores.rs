//! Core-guided bounds on a weighted sum (Gange, Berg, Demirović and Stuckey).
//!
//! Each term is assumed at its best. A core says that some cannot all be, so their sum becomes a new
//! term with a higher lower bound, and takes over part of their weights. The heaviest terms go first.
//!
//! It has an engine of its own, which is not told to beat the best solution. Under that bound every
//! term would be in conflict with all others, and no core would be small.

use crate::engine::Problem;
use crate::engine::core::{Lit, Word};
use crate::engine::searcher::{Branching, Dive, End, Searcher};
use crate::model::{SignedVar, Stop, View};
use crate::tuning::{
    CONFLICTS_PER_PROBE, CORE_TERMS_PER_TERM, FEWEST_CORE_TERMS, WIDEST_WAITING_TERM,
};

/// What the next dive assumes.
enum Focus<W> {
    /// Every heavy term is at its best.
    Terms,
    /// A core, in another order, which may show a smaller one.
    Core(Vec<Lit<W>>),
    /// One term is less than this step above its best. Steps double, so the unit of time is no matter.
    Term(SignedVar, i128),
}

/// The terms of a core, whose sum has no variable yet. While it waits, further cores do not overlap it.
struct Waiting {
    weight: i128,
    sides: Vec<SignedVar>,
    least: i128,
}

/// The objective's variable is at least `constant + sum(weight * term)`, with the waiting sums as terms.
pub struct Cores<'a, W> {
    pub searcher: Searcher<'a, W>,
    objective: SignedVar,
    constant: i128,
    terms: Vec<(i128, SignedVar)>,
    waiting: Vec<Waiting>,
    /// Lighter terms are not assumed yet.
    least_weight: i128,
    focus: Focus<W>,
    /// How many more terms the new sums may have in all.
    room: usize,
}

/// The weighted terms and the constant of an objective that is worth searching for cores.
pub fn sum_of(problem: &Problem) -> Option<(Vec<(i128, SignedVar)>, i128)> {
    let space = &problem.encoding.space;
    let (terms, constant) = problem.encoding.terms_of(problem.objective?.var)?;
    let size = |&(weight, side): &(i128, SignedVar)| {
        weight.saturating_mul(space.upper(side).max(-space.lower(side)))
    };
    let sizes = terms.iter().map(size);
    let total = sizes.fold(constant.abs(), i128::saturating_add);
    (terms.len() >= FEWEST_CORE_TERMS && total < 1 << 120).then_some((terms, constant))
}

impl<'a, W: Word> Cores<'a, W> {
    pub fn new(problem: &'a Problem, stop: &Stop) -> Option<Self> {
        let (terms, constant) = sum_of(problem)?;
        Some(Self {
            searcher: Searcher::spare(problem, 0, stop),
            objective: problem.objective?.var,
            least_weight: i128::MAX,
            focus: Focus::Terms,
            room: CORE_TERMS_PER_TERM * terms.len(),
            waiting: Vec::new(),
            constant,
            terms,
        })
    }

    fn least(&self, side: SignedVar) -> i128 {
        -self.searcher.engine.domains.root_upper(-side).wide()
    }

    /// What the cores have proved of the objective's variable.
    pub fn bound(&self) -> i128 {
        let terms = self.terms.iter().map(|&(a, x)| a * self.least(x));
        let waiting = self.waiting.iter().map(|sum| sum.weight * sum.least);
        self.constant + terms.chain(waiting).sum::<i128>()
    }

    /// At the root, bounds the objective by the terms, and the terms by what `ceiling` leaves them.
    pub fn tighten(&mut self, ceiling: i128) {
        let (objective, bound) = (View::from(self.objective), self.bound());
        let limit = |&(weight, side): &(i128, SignedVar)| {
            View::from(side).at_most(self.least(side) + (ceiling - bound).div_euclid(weight))
        };
        let facts = self.terms.iter().map(limit);
        let facts: Vec<Lit<W>> = facts
            .chain([objective.at_least(bound)])
            .map(Lit::from)
            .filter(|&lit| !self.searcher.engine.domains.is_true(lit))
            .collect();
        let searcher = &mut self.searcher;
        searcher.engine.domains.ticks += 10 * self.terms.len() as u64;
        searcher.engine.trust(&[objective.at_most(ceiling).into()]);
        for fact in facts {
            searcher.conclude(vec![fact]);
        }
    }

    /// From the root, one dive and back, when the objective's variable is wanted at most at `ceiling`.
    /// It returns the solution if it meets one.
    pub fn step(&mut self, ceiling: i128, conflicts: u64, ticks: u64) -> Option<Vec<i128>> {
        if self.waiting.is_empty() {
            self.tighten(ceiling);
        }
        let (assumptions, conflicts) = match &self.focus {
            Focus::Terms => (self.heavy_terms_at_best(), conflicts),
            Focus::Core(core) => (core.clone(), CONFLICTS_PER_PROBE),
            &Focus::Term(side, step) => (vec![self.near_best(side, step)], CONFLICTS_PER_PROBE),
        };
        self.searcher.engine.domains.ticks += 3 * assumptions.len() as u64;
        let end = self.searcher.dive_strictly(&Dive {
            branching: Branching::Activity,
            assumptions: &assumptions,
            conflicts,
            ticks,
        });
        let solution = (end == End::Solution).then(|| self.searcher.solution());
        let core = (end == End::Blocked).then(|| std::mem::take(&mut self.searcher.core));
        self.searcher.restart();
        if let Some(core) = &core {
            (self.searcher).conclude(core.iter().map(|&lit| !lit).collect());
        }
        if !self.searcher.is_refuted() {
            self.focus = self.next_focus(core, solution.is_some());
        }
        solution
    }

    fn near_best(&self, side: SignedVar, step: i128) -> Lit<W> {
        View::from(side).at_most(self.least(side) + step - 1).into()
    }

    /// The weights of the terms that are not fixed.
    fn open_weights(&self) -> impl Iterator<Item = i128> {
        let domains = &self.searcher.engine.domains;
        let open = self.terms.iter().filter(|term| !domains.is_fixed(term.1));
        open.map(|term| term.0)
    }

    fn heavy_terms_at_best(&mut self) -> Vec<Lit<W>> {
        if self.waiting.is_empty() && self.open_weights().all(|weight| weight < self.least_weight) {
            self.admit_lighter_terms();
        }
        let heavy = self.terms.iter().filter(|term| term.0 >= self.least_weight);
        heavy.map(|term| self.near_best(term.1, 1)).collect()
    }

    fn admit_lighter_terms(&mut self) {
        let lighter = self.open_weights().filter(|&one| one < self.least_weight);
        self.least_weight = lighter.max().unwrap_or(0) / 2;
    }

    fn next_focus(&mut self, core: Option<Vec<Lit<W>>>, is_solved: bool) -> Focus<W> {
        match (std::mem::replace(&mut self.focus, Focus::Terms), core) {
            (Focus::Term(side, step), Some(_)) => Focus::Term(side, (2 * step).min(W::LIMIT)),
            (Focus::Term(side, step @ 2..), None) if is_solved => Focus::Term(side, step / 2),
            (Focus::Term(side, step @ 4..), None) => Focus::Term(side, step / 4),
            (Focus::Term(..), None) => Focus::Terms,
            (Focus::Terms, Some(core)) if core.len() > 2 => Focus::Core(core),
            (Focus::Core(old), Some(core)) if (3..old.len()).contains(&core.len()) => {
                Focus::Core(core)
            }
            (_, Some(core)) | (Focus::Core(core), None) => self.absorb(&core),
            (Focus::Terms, None) => {
                if self.waiting.is_empty() {
                    self.admit_lighter_terms();
                }
                self.name_waiting_sums();
                Focus::Terms
            }
        }
    }

    /// Moves weight from the terms of a core to their sum.
    fn absorb(&mut self, core: &[Lit<W>]) -> Focus<W> {
        let rises = core
            .iter()
            .map(|lit| lit.bound.wide() - self.least(lit.var) + 1);
        let rise = rises.min().unwrap_or(0);
        let sides: Vec<SignedVar> = core.iter().map(|lit| lit.var).collect();
        if let [side] = sides[..] {
            return Focus::Term(side, 2);
        } else if rise <= 0 || sides.len() > self.room {
            return Focus::Terms;
        }
        self.room -= sides.len();
        let members = self.terms.iter().filter(|term| sides.contains(&term.1));
        let weight = members.map(|term| term.0).min();
        let weight = weight.expect("a core is made of terms");
        // The terms before the core held together, so the next core is sooner found from here.
        let first = self.terms.iter().position(|term| sides.contains(&term.1));
        self.terms.rotate_left(first.unwrap_or(0));
        self.terms.retain_mut(|term| {
            term.0 -= if sides.contains(&term.1) { weight } else { 0 };
            term.0 > 0
        });
        let domains = &self.searcher.engine.domains;
        let is_wide = |&side: &SignedVar| {
            (domains.upper(side) - domains.lower(side)).wide() > WIDEST_WAITING_TERM
        };
        let is_urgent = sides.iter().any(is_wide);
        self.waiting.push(Waiting {
            weight,
            least: rise + sides.iter().map(|&side| self.least(side)).sum::<i128>(),
            sides,
        });
        // A sum of wide terms is likely to be far above its bound.
        match is_urgent.then(|| self.name_waiting_sums()).flatten() {
            Some(sum) => Focus::Term(sum, 1),
            None => Focus::Terms,
        }
    }

    /// Makes terms of the waiting sums, and returns the last. One that would not fit the word
    /// counts as its bound.
    fn name_waiting_sums(&mut self) -> Option<SignedVar> {
        let waiting = std::mem::take(&mut self.waiting);
        if waiting.is_empty() {
            return None;
        }
        let sums = (self.searcher).add_sums(waiting.iter().map(|sum| &sum.sides[..]));
        for (Waiting { weight, least, .. }, sum) in waiting.into_iter().zip(&sums) {
            let Some(sum) = *sum else {
                self.constant += weight * least;
                continue;
            };
            (self.searcher).conclude(vec![View::from(sum).at_least(least).into()]);
            self.terms.push((weight, sum));
        }
        sums.last().copied().flatten()
    }
}
