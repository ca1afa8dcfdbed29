//! The current bounds, and the one trail that records how each came about.

use super::{Lit, Term, Word};
use crate::model::{SignedVar, Var, Variable};

/// Marks a bound that holds at the root, and so has no event.
const NO_EVENT: u32 = u32::MAX;

/// Why a bound holds. It is expanded into literals only if conflict analysis asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A decision, or a fact at the root.
    Given,
    Clause(u32),
    /// An arc of the difference graph carried the bound.
    Arc(u32),
    /// The bounds of an arc's ends exclude its condition.
    Excluded(u32),
    /// An edge with a variable offset bounded one of its terms, or excluded its condition.
    OffsetEdge {
        edge: u32,
        term: u32,
    },
    /// A range of the stored literals.
    Stored {
        start: u32,
        end: u32,
    },
    /// The propagator will explain, given the tag.
    Lazy {
        propagator: u32,
        tag: u32,
    },
}

/// The upper bound of `var` fell from `old` to `new`.
#[derive(Clone, Copy, Debug)]
pub struct Event<W> {
    pub var: SignedVar,
    pub old: W,
    pub new: W,
    pub level: u32,
    pub reason: Reason,
    previous: u32,
}

/// A bound could not be set; [`Domains::failure`] says which.
#[derive(Debug)]
pub struct Conflict;

pub type Outcome = Result<(), Conflict>;

struct LevelStart {
    trail: usize,
    stored: usize,
    serial: u64,
}

/// A level, as distinct from others that had its depth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Stamp {
    depth: usize,
    serial: u64,
}

/// An upper bound for each signed variable.
pub struct Domains<W> {
    upper: Vec<W>,
    root_upper: Vec<W>,
    last_event: Vec<u32>,
    trail: Vec<Event<W>>,
    levels: Vec<LevelStart>,
    levels_opened: u64,
    stored: Vec<Lit<W>>,
    failure: (Lit<W>, Reason),
    /// The propagator now running, to which lazy reasons refer.
    pub(super) running: u32,
    /// A deterministic clock, in roughly equal small steps of work.
    pub ticks: u64,
}

impl<W: Word> Domains<W> {
    pub(super) fn new() -> Self {
        Self {
            root_upper: Vec::new(),
            last_event: Vec::new(),
            upper: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            levels_opened: 0,
            stored: Vec::new(),
            failure: (Lit::TRUE, Reason::Given),
            running: 0,
            ticks: 0,
        }
    }

    pub(super) fn add_variables(&mut self, variables: &[Variable]) {
        let known = self.sides();
        let uppers = variables.iter().flat_map(|v| [v.upper, -v.lower]);
        self.upper.extend(uppers.map(W::narrow));
        self.root_upper.extend_from_slice(&self.upper[known..]);
        self.last_event.resize(self.sides(), NO_EVENT);
    }

    /// The number of signed variables.
    pub fn sides(&self) -> usize {
        self.upper.len()
    }

    /// The upper bounds, by signed variable.
    #[inline]
    pub fn uppers(&self) -> &[W] {
        &self.upper
    }

    #[inline]
    pub fn upper(&self, var: SignedVar) -> W {
        self.upper[var.index()]
    }

    #[inline]
    pub fn lower(&self, var: SignedVar) -> W {
        -self.upper(-var)
    }

    #[inline]
    pub fn max(&self, term: Term<W>) -> W {
        self.upper(term.var) + term.offset
    }

    #[inline]
    pub fn min(&self, term: Term<W>) -> W {
        self.lower(term.var) + term.offset
    }

    #[inline]
    pub fn is_fixed(&self, var: SignedVar) -> bool {
        self.upper(var) == self.lower(var)
    }

    #[inline]
    pub fn is_true(&self, lit: Lit<W>) -> bool {
        self.upper(lit.var) <= lit.bound
    }

    #[inline]
    pub fn is_false(&self, lit: Lit<W>) -> bool {
        self.is_true(!lit)
    }

    #[inline]
    pub fn is_open(&self, lit: Lit<W>) -> bool {
        !self.is_true(lit) && !self.is_false(lit)
    }

    #[inline]
    pub fn root_upper(&self, var: SignedVar) -> W {
        self.root_upper[var.index()]
    }

    #[inline]
    pub fn is_true_at_root(&self, lit: Lit<W>) -> bool {
        self.root_upper(lit.var) <= lit.bound
    }

    /// The strongest literal that holds on `var`.
    #[inline]
    pub fn current(&self, var: SignedVar) -> Lit<W> {
        Lit::new(var, self.upper(var))
    }

    /// The lower bound of every variable: the solution, once all are fixed.
    pub fn values(&self) -> Vec<i128> {
        (0..self.sides() / 2)
            .map(|index| self.lower(Var::new(index).positive()).wide())
            .collect()
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    pub fn trail(&self) -> &[Event<W>] {
        &self.trail
    }

    /// How many events remain after a return to `level`.
    pub fn trail_length_at(&self, level: u32) -> usize {
        self.levels
            .get(level as usize)
            .map_or(self.trail.len(), |start| start.trail)
    }

    /// Makes `lit` true.
    #[inline]
    pub fn set(&mut self, lit: Lit<W>, reason: Reason) -> Outcome {
        let old = self.upper(lit.var);
        if old <= lit.bound {
            return Ok(());
        }
        if self.is_false(lit) {
            self.failure = (lit, reason);
            return Err(Conflict);
        }
        let position = self.trail.len() as u32;
        let previous = std::mem::replace(&mut self.last_event[lit.var.index()], position);
        let level = self.level();
        self.trail.push(Event {
            var: lit.var,
            old,
            new: lit.bound,
            level,
            reason,
            previous,
        });
        self.upper[lit.var.index()] = lit.bound;
        Ok(())
    }

    /// Makes `lit` true because all of `causes` are.
    #[inline]
    pub fn imply(&mut self, lit: Lit<W>, causes: impl IntoIterator<Item = Lit<W>>) -> Outcome {
        if self.is_true(lit) {
            return Ok(());
        }
        let reason = self.store(causes);
        self.set(lit, reason)
    }

    /// Reports that `causes`, which are all true, contradict each other.
    pub fn fail(&mut self, causes: impl IntoIterator<Item = Lit<W>>) -> Outcome {
        self.imply(!Lit::TRUE, causes)
    }

    /// Keeps true literals as a reason, until the search backtracks.
    #[inline]
    pub fn store(&mut self, causes: impl IntoIterator<Item = Lit<W>>) -> Reason {
        let start = self.stored.len();
        self.stored.extend(causes);
        debug_assert!(
            self.stored[start..]
                .iter()
                .all(|&cause| self.is_true(cause))
        );
        Reason::Stored {
            start: start as u32,
            end: self.stored.len() as u32,
        }
    }

    /// A reason that the running propagator will explain from `tag`.
    #[inline]
    pub fn lazily(&self, tag: usize) -> Reason {
        Reason::Lazy {
            propagator: self.running,
            tag: tag as u32,
        }
    }

    pub(super) fn stored(&self, start: u32, end: u32) -> &[Lit<W>] {
        &self.stored[start as usize..end as usize]
    }

    /// The false literal that the last conflict tried to set, and why.
    pub(super) fn failure(&self) -> (Lit<W>, Reason) {
        self.failure
    }

    pub(super) fn open_level(&mut self) {
        self.levels.push(LevelStart {
            trail: self.trail.len(),
            stored: self.stored.len(),
            serial: self.levels_opened,
        });
        self.levels_opened += 1;
    }

    /// The current level, unless it is the root.
    #[inline]
    pub(super) fn stamp(&self) -> Option<Stamp> {
        let (depth, serial) = (
            self.levels.len().checked_sub(1)?,
            self.levels.last()?.serial,
        );
        Some(Stamp { depth, serial })
    }

    #[inline]
    pub(super) fn still_has(&self, stamp: Stamp) -> bool {
        (self.levels.get(stamp.depth)).is_some_and(|level| level.serial == stamp.serial)
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        let start = &self.levels[level as usize];
        for event in self.trail.drain(start.trail..).rev() {
            self.upper[event.var.index()] = event.old;
            self.last_event[event.var.index()] = event.previous;
        }
        self.stored.truncate(start.stored);
        self.levels.truncate(level as usize);
    }

    /// Turns the root's events into facts, which need no trail.
    pub(super) fn settle_root(&mut self) {
        debug_assert_eq!(self.level(), 0);
        for event in self.trail.drain(..) {
            self.root_upper[event.var.index()] = event.new;
            self.last_event[event.var.index()] = NO_EVENT;
        }
        self.stored.clear();
    }

    /// The event that set the current bound of `var`.
    #[inline]
    pub fn latest_event(&self, var: SignedVar) -> Option<&Event<W>> {
        self.trail.get(self.last_event[var.index()] as usize)
    }

    /// The positions of the events on `var`, latest first.
    pub(super) fn events_of(&self, var: SignedVar) -> impl Iterator<Item = usize> {
        let real = |position: u32| (position != NO_EVENT).then_some(position as usize);
        std::iter::successors(real(self.last_event[var.index()]), move |&at| {
            real(self.trail[at].previous)
        })
    }

    /// The position of the event that made `lit` true, unless it is true at the root.
    #[inline]
    pub fn position_of(&self, lit: Lit<W>) -> Option<usize> {
        debug_assert!(self.is_true(lit));
        if self.is_true_at_root(lit) {
            return None;
        }
        let mut position = self.last_event[lit.var.index()] as usize;
        while self.trail[position].old <= lit.bound {
            position = self.trail[position].previous as usize;
        }
        Some(position)
    }

    /// The bounds as they were just before the event at `position`.
    #[inline]
    pub fn before(&self, position: usize) -> Past<'_, W> {
        Past {
            domains: self,
            position,
        }
    }
}

/// The bounds at an earlier point of the trail, for explaining an inference made there.
#[derive(Clone, Copy)]
pub struct Past<'a, W> {
    domains: &'a Domains<W>,
    position: usize,
}

impl<W: Word> Past<'_, W> {
    #[inline]
    pub fn upper(self, var: SignedVar) -> W {
        let mut bound = self.domains.upper(var);
        let mut position = self.domains.last_event[var.index()];
        while position != NO_EVENT && position as usize >= self.position {
            let event = &self.domains.trail[position as usize];
            (bound, position) = (event.old, event.previous);
        }
        bound
    }

    #[inline]
    pub fn is_true(self, lit: Lit<W>) -> bool {
        self.upper(lit.var) <= lit.bound
    }

    #[inline]
    pub fn root_upper(self, var: SignedVar) -> W {
        self.domains.root_upper(var)
    }
}
