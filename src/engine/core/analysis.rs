//! Conflict analysis: resolves back along the trail to the first unique implication point.
//!
//! Each event is explained only for the weakest bound that the conflict needs of it.

use super::minimize::Minimizer;
use super::{Engine, Lit, Reason, Word};
use crate::tuning::MOST_CREDITED_REASONS;

/// What the last conflict taught, and the scratch space for the next.
pub struct Analysis<W> {
    /// The learnt clause: its asserting literal, then the one that turned false last.
    pub clause: Vec<Lit<W>>,
    /// The level at which the clause asserts.
    pub level: u32,
    /// The number of levels among its literals: its LBD.
    pub glue: u32,
    /// Every literal that took part.
    pub involved: Vec<Lit<W>>,
    /// By trail position, the bound that the conflict needs of the event.
    needed: Vec<Option<W>>,
    /// Needed events below the conflict's level.
    earlier: Vec<usize>,
    unresolved: usize,
    causes: Vec<Lit<W>>,
    nogood: Vec<(usize, Lit<W>)>,
    minimizer: Minimizer<W>,
    minimize: bool,
}

impl<W: Word> Analysis<W> {
    pub fn new(minimize: bool) -> Self {
        Self {
            clause: Vec::new(),
            level: 0,
            glue: 0,
            involved: Vec::new(),
            needed: Vec::new(),
            earlier: Vec::new(),
            unresolved: 0,
            causes: Vec::new(),
            nogood: Vec::new(),
            minimizer: Minimizer::new(),
            minimize,
        }
    }

    /// Analyses the engine's conflict. Returns false if it holds at the root.
    pub fn analyze(&mut self, engine: &mut Engine<W>) -> bool {
        if engine.domains.level() == 0 {
            return false;
        }
        self.involved.clear();
        self.causes.clear();
        engine.explain_conflict(&mut self.causes);
        // A propagator that skipped its turn may report a conflict of an earlier level.
        let positions = self
            .causes
            .iter()
            .filter_map(|&cause| engine.domains.position_of(cause));
        let Some(mut position) = positions.max() else {
            return false;
        };
        let level = engine.domains.trail()[position].level;
        let level_start = engine.domains.trail_length_at(level - 1);
        if self.needed.len() <= position {
            self.needed.resize(position + 1, None);
        }
        let implication_point = loop {
            self.need_causes(engine, level_start);
            let bound = loop {
                match self.needed[position].take() {
                    Some(bound) => break bound,
                    None => position -= 1,
                }
            };
            let event = engine.domains.trail()[position];
            let lit = Lit::new(event.var, bound);
            self.involved.push(lit);
            self.unresolved -= 1;
            if self.unresolved == 0 {
                break lit;
            }
            engine.credit(event.reason);
            engine.explain(lit, event.reason, position, &mut self.causes);
        };
        self.build_clause(engine, (position, implication_point));
        true
    }

    #[inline]
    fn need_causes(&mut self, engine: &mut Engine<W>, level_start: usize) {
        engine.domains.ticks += 4 * self.causes.len() as u64;
        for cause in self.causes.drain(..) {
            let Some(position) = engine.domains.position_of(cause) else {
                continue;
            };
            match &mut self.needed[position] {
                Some(bound) => *bound = cause.bound.min(*bound),
                unneeded => {
                    *unneeded = Some(cause.bound);
                    if position >= level_start {
                        self.unresolved += 1;
                    } else {
                        self.earlier.push(position);
                    }
                }
            }
        }
    }

    fn build_clause(&mut self, engine: &mut Engine<W>, implication_point: (usize, Lit<W>)) {
        self.earlier.sort_unstable();
        self.nogood.clear();
        self.nogood.push(implication_point);
        for position in self.earlier.drain(..).rev() {
            let bound = self.needed[position]
                .take()
                .expect("listed events are needed");
            let lit = Lit::new(engine.domains.trail()[position].var, bound);
            self.nogood.push((position, lit));
            self.involved.push(lit);
        }
        self.minimizer
            .shorten(&mut self.nogood, engine, self.minimize);
        self.clause.clear();
        self.clause.extend(self.nogood.iter().map(|&(_, lit)| !lit));
        let level_of = |&(position, _): &(usize, Lit<W>)| engine.domains.trail()[position].level;
        self.level = self.nogood.get(1).map_or(0, level_of);
        self.glue = self
            .nogood
            .chunk_by(|a, b| level_of(a) == level_of(b))
            .count() as u32;
    }

    /// The decisions that imply a true literal, each weakened to what is needed of it.
    pub fn decisions_behind(&mut self, lit: Lit<W>, engine: &mut Engine<W>) -> Vec<Lit<W>> {
        let mut decisions = Vec::new();
        let mut position = engine.domains.trail().len();
        self.needed.resize(self.needed.len().max(position), None);
        self.causes.clear();
        self.causes.push(lit);
        self.need_causes(engine, 0);
        while self.unresolved > 0 {
            position -= 1;
            let Some(bound) = self.needed[position].take() else {
                continue;
            };
            self.unresolved -= 1;
            let event = engine.domains.trail()[position];
            let needed = Lit::new(event.var, bound);
            if event.reason == Reason::Given {
                decisions.push(needed);
            } else {
                engine.explain(needed, event.reason, position, &mut self.causes);
                self.need_causes(engine, 0);
            }
        }
        decisions
    }

    /// Adds the direct causes of the learnt clause's literals to those involved.
    pub fn involve_reasons(&mut self, engine: &mut Engine<W>) {
        let most = self.involved.len() + MOST_CREDITED_REASONS;
        for &(position, lit) in &self.nogood {
            let reason = engine.domains.trail()[position].reason;
            if reason != Reason::Given && self.involved.len() < most {
                engine.explain(lit, reason, position, &mut self.involved);
            }
        }
    }
}
