//! Shortens a learnt nogood by dropping the literals that its other literals imply.
//!
//! It knows bounds: `x <= 5` in the nogood covers `x <= 7` in a reason.

use super::{Engine, Lit, Reason, Word};
use crate::tuning::{DEEPEST_MINIMIZATION, LONGEST_MINIMIZED_REASON};

#[derive(Clone, Copy)]
enum Verdict<W> {
    Unknown,
    /// The nogood implies the event down to this bound.
    Implied(W),
    Essential,
}

/// Scratch space for minimisation.
pub struct Minimizer<W> {
    /// By signed variable, the position and bound of its literal in the nogood.
    members: Vec<Option<(u32, W)>>,
    /// By level, the earliest position of the nogood in it.
    earliest: Vec<u32>,
    verdicts: Vec<Verdict<W>>,
    judged: Vec<usize>,
    causes: Vec<Lit<W>>,
    original: Vec<(usize, Lit<W>)>,
}

impl<W: Word> Minimizer<W> {
    pub fn new() -> Self {
        Self {
            members: Vec::new(),
            earliest: Vec::new(),
            verdicts: Vec::new(),
            judged: Vec::new(),
            causes: Vec::new(),
            original: Vec::new(),
        }
    }

    /// Shortens a nogood sorted by falling position, keeping its first literal. Each variable keeps
    /// only its strongest literal; `deeply` also looks into reasons.
    pub fn shorten(
        &mut self,
        nogood: &mut Vec<(usize, Lit<W>)>,
        engine: &mut Engine<W>,
        deeply: bool,
    ) {
        self.members.resize(engine.domains.sides(), None);
        nogood.retain(|&(position, lit)| {
            let member = &mut self.members[lit.var.index()];
            member.is_none() && member.replace((position as u32, lit.bound)).is_none()
        });
        self.original.clone_from(nogood);
        if deeply {
            let first = nogood[0].0;
            self.earliest.clear();
            self.earliest
                .resize(engine.domains.level() as usize + 1, u32::MAX);
            for &(position, _) in nogood.iter() {
                self.earliest[engine.domains.trail()[position].level as usize] = position as u32;
            }
            if self.verdicts.len() < first {
                self.verdicts.resize(first, Verdict::Unknown);
            }
            nogood.retain(|&(position, lit)| {
                position == first || !self.is_implied(position, lit, 0, engine)
            });
        }
        self.judged
            .drain(..)
            .for_each(|position| self.verdicts[position] = Verdict::Unknown);
        self.original
            .iter()
            .for_each(|(_, lit)| self.members[lit.var.index()] = None);
    }

    /// Whether the nogood's literals before `position` imply `lit`, which became true there.
    fn is_implied(
        &mut self,
        position: usize,
        lit: Lit<W>,
        depth: u32,
        engine: &mut Engine<W>,
    ) -> bool {
        match self.verdicts[position] {
            Verdict::Implied(bound) if bound <= lit.bound => return true,
            Verdict::Essential => return false,
            _ => {}
        }
        let event = &engine.domains.trail()[position];
        let reason = event.reason;
        let is_first_of_level = position as u32 <= self.earliest[event.level as usize];
        if reason == Reason::Given || is_first_of_level || depth > DEEPEST_MINIMIZATION {
            return false;
        }
        let start = self.causes.len();
        engine.explain(lit, reason, position, &mut self.causes);
        let causes = start..self.causes.len();
        engine.domains.ticks += 4 + 2 * causes.len() as u64;
        let implied = (depth == 0 || causes.len() <= LONGEST_MINIMIZED_REASON)
            && causes.into_iter().all(|index| {
                let cause = self.causes[index];
                // Only an earlier member may cover a cause, or two could each excuse the other.
                self.members[cause.var.index()]
                    .is_some_and(|(at, bound)| bound <= cause.bound && (at as usize) < position)
                    || (engine.domains.position_of(cause))
                        .is_none_or(|at| self.is_implied(at, cause, depth + 1, engine))
            });
        self.causes.truncate(start);
        self.verdicts[position] = if implied {
            Verdict::Implied(lit.bound)
        } else {
            Verdict::Essential
        };
        self.judged.push(position);
        implied
    }
}
