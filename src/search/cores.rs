//! Core-guided bounds on a weighted sum (Gange, Berg, Demirović and Stuckey).
//!
//! Each term is assumed at its best. A core says that some cannot all be, so their sum becomes a new
//! term with a higher lower bound, and takes over part of their weights. The heaviest terms go first.

use super::Problem;
use super::core::{Lit, Word};
use super::searcher::{Branching, Dive, End, Searcher};
use crate::model::{SignedVar, View};
use crate::tuning::{CONFLICTS_PER_PROBE, CORE_TERMS_PER_TERM, FEWEST_CORE_TERMS};

/// What the next dive assumes.
enum Focus<W> {
    /// Every heavy term is at its best.
    Terms,
    /// A core, in another order, which may show a smaller one.
    Core(Vec<Lit<W>>),
    /// One term is less than this step above its best. Steps double, so the unit of time is no matter.
    Term(SignedVar, i128),
}

/// The objective's variable is at least `constant + sum(weight * term)`.
pub struct Cores<W> {
    objective: SignedVar,
    constant: i128,
    terms: Vec<(i128, SignedVar)>,
    /// Lighter terms are not assumed yet.
    least_weight: i128,
    focus: Focus<W>,
    /// How many more terms the new sums may have in all.
    room: usize,
}

impl<W: Word> Cores<W> {
    pub fn new(problem: &Problem) -> Option<Self> {
        let (objective, space) = (problem.objective?.var, &problem.encoding.space);
        let (terms, constant) = problem.encoding.terms_of(objective)?;
        let size = |&(weight, side): &(i128, SignedVar)| {
            weight.saturating_mul(space.upper(side).max(-space.lower(side)))
        };
        let total = terms
            .iter()
            .map(size)
            .fold(constant.abs(), i128::saturating_add);
        (terms.len() >= FEWEST_CORE_TERMS && total < 1 << 120).then(|| Self {
            least_weight: terms.iter().map(|term| term.0).max().unwrap_or(1) / 2,
            focus: Focus::Terms,
            room: CORE_TERMS_PER_TERM * terms.len(),
            objective,
            constant,
            terms,
        })
    }

    /// At the root, bounds the objective by the terms, and the terms by the objective.
    fn tighten(&self, searcher: &mut Searcher<W>) {
        let domains = &searcher.engine.domains;
        let least = |side| domains.lower(side).wide();
        let bound = self.constant + self.terms.iter().map(|&(a, x)| a * least(x)).sum::<i128>();
        let slack = domains.upper(self.objective).wide() - bound;
        let limits = self
            .terms
            .iter()
            .map(|&(a, x)| View::from(x).at_most(least(x) + slack.div_euclid(a)));
        let facts = limits.chain([View::from(self.objective).at_least(bound)]);
        let facts: Vec<Lit<W>> = facts
            .map(Lit::from)
            .filter(|&lit| !domains.is_true(lit))
            .collect();
        searcher.engine.domains.ticks += 10 * self.terms.len() as u64;
        facts
            .into_iter()
            .for_each(|fact| searcher.conclude(vec![fact]));
    }

    /// From the root, one dive. Unless it ends in a solution, it returns to the root.
    pub fn step(&mut self, searcher: &mut Searcher<W>, conflicts: u64, ticks: u64) -> End {
        self.tighten(searcher);
        let domains = &searcher.engine.domains;
        let near_best = |side, step: i128| {
            Lit::from(View::from(side).at_most(domains.lower(side).wide() + step - 1))
        };
        let (assumptions, conflicts) = match &self.focus {
            Focus::Terms => {
                let heavy = self.terms.iter().filter(|term| term.0 >= self.least_weight);
                (heavy.map(|term| near_best(term.1, 1)).collect(), conflicts)
            }
            Focus::Core(core) => (core.clone(), CONFLICTS_PER_PROBE),
            &Focus::Term(side, step) => (vec![near_best(side, step)], CONFLICTS_PER_PROBE),
        };
        let end = searcher.dive_strictly(&Dive {
            branching: Branching::Activity,
            assumptions: &assumptions,
            conflicts,
            ticks,
        });
        let core = (end == End::Blocked).then(|| std::mem::take(&mut searcher.core));
        match end {
            End::Solution => self.focus = self.after_solution(),
            End::Refuted => {}
            _ => {
                searcher.restart();
                self.focus = self.after_failure(core, searcher);
            }
        }
        end
    }

    fn after_solution(&mut self) -> Focus<W> {
        match self.focus {
            Focus::Term(side, step @ 2..) => return Focus::Term(side, step / 2),
            Focus::Terms => {
                let lighter = self
                    .terms
                    .iter()
                    .map(|term| term.0)
                    .filter(|&weight| weight < self.least_weight);
                self.least_weight = lighter.max().unwrap_or(0) / 2;
            }
            _ => {}
        }
        Focus::Terms
    }

    fn after_failure(&mut self, core: Option<Vec<Lit<W>>>, searcher: &mut Searcher<W>) -> Focus<W> {
        if let Some(core) = &core {
            searcher.conclude(core.iter().map(|&lit| !lit).collect());
        }
        match (std::mem::replace(&mut self.focus, Focus::Terms), core) {
            (Focus::Term(side, step), Some(_)) => Focus::Term(side, (2 * step).min(W::LIMIT)),
            (Focus::Term(side, step @ 4..), None) => Focus::Term(side, step / 4),
            (Focus::Terms, Some(core)) if core.len() > 2 => Focus::Core(core),
            (Focus::Core(old), Some(core)) if (3..old.len()).contains(&core.len()) => {
                Focus::Core(core)
            }
            (_, Some(core)) | (Focus::Core(core), None) => self.absorb(&core, searcher),
            (_, None) => Focus::Terms,
        }
    }

    /// Makes one term of those of a core.
    fn absorb(&mut self, core: &[Lit<W>], searcher: &mut Searcher<W>) -> Focus<W> {
        let domains = &searcher.engine.domains;
        let rises = core
            .iter()
            .map(|lit| (lit.bound - domains.lower(lit.var)).wide() + 1);
        let rise = rises.min().unwrap_or(0);
        let sides: Vec<SignedVar> = core.iter().map(|lit| lit.var).collect();
        let least: i128 = sides.iter().map(|&side| domains.lower(side).wide()).sum();
        let sum = match sides[..] {
            [side] => return Focus::Term(side, 2),
            _ if rise > 0 && sides.len() <= self.room => searcher.add_sum(&sides),
            _ => None,
        };
        let Some(sum) = sum else {
            return Focus::Terms;
        };
        self.room -= sides.len();
        searcher.conclude(vec![View::from(sum).at_least(least + rise).into()]);
        let members = self.terms.iter().filter(|term| sides.contains(&term.1));
        let weight = members
            .map(|term| term.0)
            .min()
            .expect("a core is made of terms");
        self.terms
            .iter_mut()
            .filter(|term| sides.contains(&term.1))
            .for_each(|term| term.0 -= weight);
        self.terms.retain(|term| term.0 > 0);
        self.terms.push((weight, sum));
        Focus::Term(sum, 1)
    }
}
