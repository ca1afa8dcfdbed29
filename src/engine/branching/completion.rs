//! The decisions that no heuristic asks for: the remaining variables, in a fixed order.
//!
//! Time points that only edges and orderings constrain come last. By then every choice is made, and
//! their earliest values are a solution.

use super::Polarity;
use crate::engine::Problem;
use crate::engine::core::{Domains, Lit, Word};
use crate::model::{SignedVar, Var};
use crate::tuning::{ATTEMPTS_BEFORE_HALVING, LARGEST_UNHALVED_DOMAIN};

/// All variables in order, and how far the search has come.
pub struct Completion {
    order: Vec<SignedVar>,
    /// Those from here on take their lower bounds.
    first_passive: usize,
    /// By level, the place before which all is fixed.
    places: Vec<usize>,
    attempts: Vec<u8>,
}

impl Completion {
    pub fn new(problem: &Problem) -> Self {
        let encoding = &problem.encoding;
        let variables = (0..encoding.occurrences.len()).map(Var::new);
        let (active, passive): (Vec<Var>, Vec<Var>) =
            variables.partition(|&var| problem.is_branchable(var));
        let mut order: Vec<SignedVar> = active.iter().map(|var| var.positive()).collect();
        // Equality literals follow their variables, so they need not come first.
        order.sort_by_key(|side| {
            !(encoding.is_boolean(side.var()) && encoding.values.owner(side.var()) == side.var())
        });
        let objective = problem.objective.map(|view| view.var);
        order.extend(objective);
        order.extend(
            passive
                .iter()
                .filter(|&&var| objective.is_none_or(|side| side.var() != var))
                .map(|var| var.positive()),
        );
        Self {
            attempts: vec![0; order.len()],
            order,
            first_passive: active.len(),
            places: Vec::new(),
        }
    }

    pub fn backtrack(&mut self, level: u32) {
        self.places.truncate(level as usize + 1);
    }

    pub fn forget_attempts(&mut self) {
        self.attempts.fill(0);
    }

    /// Moves on to the first variable that needs a decision, and returns its place.
    fn advance<W: Word>(
        &mut self,
        domains: &Domains<W>,
        is_needless: impl Fn(Var) -> bool,
    ) -> Option<usize> {
        let from = self.places.last().copied().unwrap_or(0);
        let is_due = |&side: &SignedVar| !domains.is_fixed(side) && !is_needless(side.var());
        let place = from + self.order[from..].iter().position(is_due)?;
        self.places.resize(domains.level() as usize, from);
        self.places.push(place);
        Some(place)
    }

    pub fn decide<W: Word>(
        &mut self,
        domains: &Domains<W>,
        polarity: &Polarity<W>,
        is_needless: impl Fn(Var) -> bool,
    ) -> Option<Lit<W>> {
        let place = self.advance(domains, is_needless)?;
        let side = self.order[place];
        let (lower, width) = (
            domains.lower(side),
            domains.upper(side) - domains.lower(side),
        );
        self.attempts[place] = self.attempts[place].saturating_add(1);
        let halves = self.attempts[place] > ATTEMPTS_BEFORE_HALVING
            && width.wide() > LARGEST_UNHALVED_DOMAIN;
        let low = Lit::new(side, if halves { lower + (width >> 1) } else { lower });
        Some(match place < self.first_passive {
            true if halves => polarity.orient(low),
            true => polarity.approach(side.var(), domains),
            false => low,
        })
    }

    /// If the last decision was the first on the passive variables, the lower bounds of all of them.
    /// Setting those at once spares the upper bounds a cascade per variable.
    pub fn earliest_times<W: Word>(&self, domains: &Domains<W>) -> Option<Vec<Lit<W>>> {
        let (&place, earlier) = self.places.split_last()?;
        let is_first = place >= self.first_passive
            && earlier
                .last()
                .is_none_or(|&before| before < self.first_passive);
        is_first.then(|| {
            self.order[place..]
                .iter()
                .map(|&side| Lit::new(side, domains.lower(side)))
                .collect()
        })
    }
}
