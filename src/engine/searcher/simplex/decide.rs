//! Decisions: the engine proposes a variable, and the values of the simplex say which way to go.

use super::Run;
use crate::engine::core::Lit;
use crate::engine::searcher::Branching;
use crate::model::Var;
use crate::tuning::{SPLITS_PER_CONTRARY_SPLIT, WIDEST_PROPAGATED_SUM};

impl Run<'_, '_> {
    /// `None` once every integer is fixed.
    pub(super) fn decision(&mut self) -> Option<Lit<i128>> {
        if self.follows_annotation {
            return self
                .searcher
                .choose(Branching::Annotation)
                .or_else(|| self.undecided());
        }
        let domains = &self.searcher.engine.domains;
        if let Some(aim) = self
            .aim
            .map(|aim| aim.0.into())
            .filter(|&aim| domains.is_open(aim))
        {
            return Some(aim);
        }
        let proposal = self
            .searcher
            .choose(Branching::Activity)
            .or_else(|| self.undecided())?;
        Some(self.steer(proposal))
    }

    /// A decision on an integer that the engine has no need to fix, but the simplex has.
    fn undecided(&self) -> Option<Lit<i128>> {
        let domains = &self.searcher.engine.domains;
        let mut sides = self.integers.iter().map(|var| var.positive());
        let side = sides.find(|&side| !domains.is_fixed(side))?;
        Some(Lit::new(side, domains.lower(side)))
    }

    /// Turns the engine's proposal toward the values of the simplex.
    fn steer(&mut self, proposal: Lit<i128>) -> Lit<i128> {
        let is_contrary = self.searcher.rng.u8(..SPLITS_PER_CONTRARY_SPLIT) == 0;
        let (var, domains) = (proposal.var.var(), &self.searcher.engine.domains);
        let Some((value, ..)) = self.theory.surroundings(var) else {
            // Once there is a solution, the engine's lean toward it is the better guide.
            if self.best.is_some() {
                return proposal;
            }
            let suitability = |lit: Lit<i128>| self.theory.suitability(lit.wide());
            return if suitability(!proposal) > suitability(proposal) {
                !proposal
            } else {
                proposal
            };
        };
        let split = |var: Var| {
            let (below, above, is_low) = self.theory.surroundings(var)?;
            let low = Lit::new(var.positive(), below);
            (below < above).then_some(if is_low { low } else { !low })
        };
        // Narrow domains first, since splits of wide ones may go on for long.
        let width = |lit: &Lit<i128>| (domains.upper(lit.var) - domains.lower(lit.var)).ilog2();
        let splits = [var]
            .into_iter()
            .chain(self.theory.integer_columns())
            .filter_map(split);
        if let Some(split) = splits.min_by_key(width) {
            let is_wide =
                domains.upper(split.var) - domains.lower(split.var) > WIDEST_PROPAGATED_SUM;
            return if is_wide && is_contrary {
                !split
            } else {
                split
            };
        }
        let (lower, upper) = (domains.lower(var.positive()), domains.upper(var.positive()));
        let low = if proposal.var.is_negated() {
            !proposal
        } else {
            proposal
        };
        match low.bound {
            bound if bound == lower || bound == upper - 1 => {
                if value < upper {
                    Lit::new(var.positive(), value)
                } else {
                    Lit::new(var.negative(), -value)
                }
            }
            bound if value <= bound => low,
            _ => !low,
        }
    }
}
