//! PROPAGATE (Figure 8): decides whether a satisfiable system of bends allows one more bound.
//!
//! Bounds flow along the bends, in both directions and between both sides of each variable. When a
//! bound comes back to improve itself, the residue of that cycle gives at once the value that it would
//! only approach. The answer is yes when nothing changes any more, not after a fixed number of rounds
//! as printed.
//!
//! A yes keeps its bounds, since clamping any solution into them gives a solution. A no keeps the
//! residues that caused it, which move the variable's bound past the value that was asked about.

use std::collections::VecDeque;
use std::rc::Rc;

use super::bend::{Bend, Side};
use crate::exact::{Limit, estimate, is_surely_positive};
use crate::model::{Abort, Budget};
use crate::tuning::OVERTAKEN_LOOK_BACK;

/// Why work on a system ends early.
pub enum Failure {
    Unsatisfiable,
    Abort(Abort),
}

impl From<Abort> for Failure {
    fn from(abort: Abort) -> Self {
        Self::Abort(abort)
    }
}

/// A bend, with estimates that spare most of the exact arithmetic.
#[derive(Clone)]
struct EstimatedBend {
    bend: Rc<Bend>,
    to: Side,
    /// The slope and the offset of the ramp; a missing ramp is far below everything.
    ramp: (f64, f64),
}

/// One improvement of a bound, since the bounds were last kept.
struct Step {
    side: Side,
    /// The bend that gave it, and the step whose bound that read.
    cause: Option<(Rc<Bend>, usize)>,
    /// Whether the bound would fall further with that of its cause.
    follows_cause: bool,
    /// Whether it was set aside as overtaken, and no better bound came.
    is_resumed: bool,
}

/// Bends, and the bounds that they imply.
pub struct System {
    leaving: Vec<Vec<EstimatedBend>>,
    upper: Vec<Option<Limit>>,
    estimates: Vec<f64>,
    /// The points that take no further part.
    pub is_eliminated: Vec<bool>,
    steps: Vec<Step>,
    last_step: Vec<Option<usize>>,
    trail: Vec<(Side, Option<Limit>, f64)>,
    queue: VecDeque<Side>,
    /// Sides that wait until the queue is empty, since a better bound is probably on its way.
    overtaken: VecDeque<Side>,
    /// Whether a side's bound has yet to be carried across its bends.
    is_due: Vec<bool>,
    queued: Vec<bool>,
    residues: Vec<Bend>,
}

impl System {
    pub fn new(
        points: usize,
        bends: impl IntoIterator<Item = Bend>,
        budget: &mut Budget,
    ) -> Result<Self, Failure> {
        let mut system = Self {
            leaving: vec![Vec::new(); 2 * points],
            upper: vec![None; 2 * points],
            estimates: vec![f64::NAN; 2 * points],
            is_eliminated: vec![false; points],
            steps: Vec::new(),
            last_step: vec![None; 2 * points],
            trail: Vec::new(),
            queue: VecDeque::new(),
            overtaken: VecDeque::new(),
            is_due: vec![false; 2 * points],
            queued: vec![false; 2 * points],
            residues: Vec::new(),
        };
        system.extend(bends, budget)?;
        Ok(system)
    }

    pub fn upper(&self, side: Side) -> Option<&Limit> {
        self.upper[side].as_ref()
    }

    pub fn lower(&self, side: Side) -> Option<Limit> {
        self.upper(side ^ 1).map(|limit| -limit)
    }

    /// The bends that read a side's bound, except those on eliminated points.
    pub fn bends_from(&self, side: Side) -> impl Iterator<Item = Rc<Bend>> {
        self.leaving[side]
            .iter()
            .filter(|estimated| !self.is_eliminated[estimated.to / 2])
            .map(|estimated| Rc::clone(&estimated.bend))
    }

    /// Adds bends for good.
    pub fn extend(
        &mut self,
        bends: impl IntoIterator<Item = Bend>,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        for bend in bends.into_iter().filter_map(Bend::without_loop) {
            budget.spend(1)?;
            let is_consistent = match (&bend.gate, &bend.ramp, &bend.floor) {
                (None, None, None) => false,
                (None, None, Some(floor)) => self.impose(bend.to, floor),
                (Some(gate), None, None) => self.impose(bend.from ^ 1, &-gate),
                _ => {
                    self.attach(bend.mirrored());
                    self.attach(bend);
                    true
                }
            };
            if !is_consistent {
                return Err(Failure::Unsatisfiable);
            }
        }
        if !self.propagate(budget)? {
            return Err(Failure::Unsatisfiable);
        }
        self.finish(true);
        Ok(())
    }

    /// Whether the system, if satisfiable, allows `side <= limit`.
    pub fn assume(
        &mut self,
        side: Side,
        limit: &Limit,
        budget: &mut Budget,
    ) -> Result<bool, Failure> {
        budget.count("propagations");
        if self.impose(side, limit) && self.propagate(budget)? {
            self.finish(true);
            return Ok(true);
        }
        let mut residues = std::mem::take(&mut self.residues);
        residues.extend(self.crossing_residue());
        self.finish(false);
        self.extend(residues, budget)?;
        Ok(false)
    }

    fn attach(&mut self, bend: Bend) {
        let ramp = bend.ramp.as_ref().map_or((0.0, f64::NEG_INFINITY), |ramp| {
            (estimate(&ramp.slope), estimate(&ramp.offset.real))
        });
        if self.upper[bend.from].is_some() {
            self.enqueue(bend.from);
        }
        self.leaving[bend.from].push(EstimatedBend {
            to: bend.to,
            ramp,
            bend: Rc::new(bend),
        });
    }

    fn enqueue(&mut self, side: Side) {
        self.is_due[side] = true;
        if !std::mem::replace(&mut self.queued[side], true) {
            self.queue.push_back(side);
        }
    }

    fn improves(&self, side: Side, limit: &Limit) -> bool {
        self.upper(side).is_none_or(|upper| limit < upper)
    }

    fn impose(&mut self, side: Side, limit: &Limit) -> bool {
        !self.improves(side, limit)
            || self.record(
                Step {
                    side,
                    cause: None,
                    follows_cause: false,
                    is_resumed: false,
                },
                limit.clone(),
            )
    }

    /// Lowers a bound, and says whether the variable still has a value.
    fn record(&mut self, step: Step, limit: Limit) -> bool {
        let side = step.side;
        let old_estimate = std::mem::replace(&mut self.estimates[side], estimate(&limit.real));
        let is_consistent = is_surely_positive([self.estimates[side], self.estimates[side ^ 1]])
            || self.lower(side).is_none_or(|lower| lower <= limit);
        let old = self.upper[side].replace(limit);
        if self.last_step[side].replace(self.steps.len()).is_none() {
            self.trail.push((side, old, old_estimate));
        }
        self.steps.push(step);
        self.enqueue(side);
        is_consistent
    }

    /// Keeps the bounds, or restores those last kept.
    fn finish(&mut self, keep: bool) {
        for (side, old, old_estimate) in self.trail.drain(..) {
            self.last_step[side] = None;
            if !keep {
                (self.upper[side], self.estimates[side]) = (old, old_estimate);
            }
        }
        for side in self.queue.drain(..).chain(self.overtaken.drain(..)) {
            (self.queued[side], self.is_due[side]) = (false, false);
        }
        self.steps.clear();
        self.residues.clear();
    }

    /// Without setting overtaken bounds aside, every bound on a long cycle would travel all the way round.
    fn next_due(&mut self) -> Option<Side> {
        while let Some(side) = self.queue.pop_front() {
            self.queued[side] = false;
            if !self.is_overtaken(side) {
                return Some(side);
            }
            self.overtaken.push_back(side);
        }
        let side =
            std::iter::from_fn(|| self.overtaken.pop_front()).find(|&side| self.is_due[side])?;
        self.steps[self.last_step[side]?].is_resumed = true;
        Some(side)
    }

    /// Whether a bound that this one follows from has since been improved.
    fn is_overtaken(&self, side: Side) -> bool {
        let cause = |&index: &usize| {
            let step = &self.steps[index];
            step.cause
                .as_ref()
                .filter(|_| step.follows_cause && !step.is_resumed)
                .map(|cause| cause.1)
        };
        let mut chain =
            std::iter::successors(self.last_step[side], cause).take(OVERTAKEN_LOOK_BACK);
        chain.any(|index| self.last_step[self.steps[index].side] != Some(index))
    }

    fn propagate(&mut self, budget: &mut Budget) -> Result<bool, Abort> {
        while let Some(side) = self.next_due() {
            self.is_due[side] = false;
            for index in 0..self.leaving[side].len() {
                let EstimatedBend {
                    to,
                    ramp: (slope, offset),
                    ref bend,
                } = self.leaving[side][index];
                let is_idle =
                    is_surely_positive([slope * self.estimates[side], offset, -self.estimates[to]]);
                if !is_idle
                    && !self.is_eliminated[to / 2]
                    && !self.relax(Rc::clone(bend), budget)?
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Carries a bound across a bend, and says whether the bounds are still consistent.
    fn relax(&mut self, bend: Rc<Bend>, budget: &mut Budget) -> Result<bool, Abort> {
        budget.spend(32)?;
        let Some(source) = self.upper(bend.from).filter(|source| bend.fires(source)) else {
            return Ok(true);
        };
        let Some(limit) = bend.image(source) else {
            return Ok(false);
        };
        let side = bend.to;
        if !self.improves(side, &limit) {
            return Ok(true);
        }
        let follows_cause = bend.floor.as_ref() != Some(&limit);
        let may_close_cycle = self.last_step[side].is_some();
        let cause = self.last_step[bend.from].map(|step| (bend, step));
        if !self.record(
            Step {
                side,
                cause,
                follows_cause,
                is_resumed: false,
            },
            limit,
        ) {
            return Ok(false);
        }
        let start = may_close_cycle.then(|| self.start_of_cycle(side)).flatten();
        let cycle = start.and_then(|start| self.residue(start, self.steps.len() - 1));
        let Some(residue) = cycle.and_then(Bend::without_loop) else {
            return Ok(true);
        };
        budget.count("cycles");
        self.residues.push(residue.clone());
        self.relax(Rc::new(residue), budget)
    }

    /// The earlier step on the same side that the last step follows from, if there is one.
    fn start_of_cycle(&self, side: Side) -> Option<usize> {
        let mut step = self.steps.last()?;
        loop {
            let &(_, cause) = step.cause.as_ref().filter(|_| step.follows_cause)?;
            step = &self.steps[cause];
            if step.side == side {
                return Some(cause);
            }
        }
    }

    /// The residue of the bends that lead from one step to a later one.
    fn residue(&self, first: usize, mut last: usize) -> Option<Bend> {
        let mut residue = Bend::identity(self.steps[last].side);
        while last != first {
            let (bend, cause) = self.steps[last].cause.as_ref()?;
            (residue, last) = (bend.then(&residue)?, *cause);
        }
        Some(residue)
    }

    /// If the last step crossed a bound that also follows from the assumption, the residue of the two
    /// chains from where they part: a handcuff, which bounds the variable there.
    fn crossing_residue(&self) -> Option<Bend> {
        let last = self.steps.len().checked_sub(1)?;
        let opposite = self.last_step[self.steps[last].side ^ 1]?;
        let (mut a, mut b) = (last, opposite);
        while a != b {
            (a, b) = (self.steps[a.max(b)].cause.as_ref()?.1, a.min(b));
        }
        self.residue(a, last)?
            .then(&self.residue(a, opposite)?.mirrored())
    }
}
