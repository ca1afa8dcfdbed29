//! The interface of propagators, and the queue that runs the cheap ones first.

use std::collections::VecDeque;

use super::{Domains, Lit, Outcome, Past, Row, Term, Word};
use crate::model::Grouped;
use crate::model::{SignedVar, Var};
use crate::tuning::{FRUITLESS_RUNS_PER_SKIP, MOST_SKIPS};

/// When a propagator runs, relative to the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    Low,
    Medium,
    High,
    /// Redundant and dear: it runs last, and only as often as it pays.
    Optional,
}

/// Narrows bounds for one constraint, and fails at the latest when all its variables are fixed.
///
/// It is woken by its own inferences too, so it need not reach a fixed point.
pub trait Propagator<W: Word> {
    fn cost(&self) -> Cost;

    fn subscribe(&self, subscriptions: &mut Subscriptions);

    /// Hears of a change subscribed to under `tag`, and says whether to run.
    fn notice(&mut self, _tag: u32, _domains: &Domains<W>) -> bool {
        true
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome;

    /// Gives literals that were true in the `past` and imply `lit`, which may be weaker than what
    /// was set with [`Domains::lazily`].
    fn explain(&mut self, _tag: u32, _lit: Lit<W>, _past: Past<W>, _causes: &mut Vec<Lit<W>>) {
        unreachable!("this propagator stores its reasons")
    }

    /// The linear constraint by which it moved a bound under this tag. At most one condition is open.
    fn row(&self, _tag: u32, _domains: &Domains<W>) -> Option<Row<W>> {
        None
    }

    /// Hears of a return to `level`, if it subscribed to that.
    fn backtrack(&mut self, _level: u32) {}
}

/// The tag of those that wait for a variable to be fixed. They come after its other subscribers.
const FIXING: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Subscriber {
    propagator: u32,
    tag: u32,
}

/// Collects what wakes each propagator.
#[derive(Default)]
pub struct Subscriptions {
    propagator: u32,
    changes: Vec<(usize, Subscriber)>,
    backtracks: Vec<u32>,
}

impl Subscriptions {
    /// Wakes when the upper bound of `var` falls.
    pub fn tagged(&mut self, var: SignedVar, tag: usize) {
        if var.var() != Var::ZERO {
            let subscriber = Subscriber {
                propagator: self.propagator,
                tag: tag as u32,
            };
            self.changes.push((var.index(), subscriber));
        }
    }

    pub fn upper(&mut self, var: SignedVar) {
        self.tagged(var, 0);
    }

    pub fn lower(&mut self, var: SignedVar) {
        self.tagged(-var, 0);
    }

    pub fn bounds<W>(&mut self, term: Term<W>) {
        self.upper(term.var);
        self.lower(term.var);
    }

    /// Wakes when `var` is left with one value.
    pub fn fixing(&mut self, var: Var) {
        self.tagged(var.positive(), FIXING as usize);
        self.tagged(var.negative(), FIXING as usize);
    }

    /// Wakes when `lit` may have turned true.
    pub fn truth<W>(&mut self, lit: Lit<W>) {
        self.upper(lit.var);
    }

    pub fn backtracks(&mut self) {
        self.backtracks.push(self.propagator);
    }
}

struct Slot<W> {
    propagator: Box<dyn Propagator<W>>,
    cost: Cost,
    queued: bool,
    fruitless: u32,
    skips: u32,
}

/// All propagators, and those of them that are due.
pub struct Agenda<W> {
    slots: Vec<Slot<W>>,
    subscribers: Grouped<Subscriber>,
    backtrackers: Vec<u32>,
    queues: [VecDeque<u32>; 4],
    /// The next event of the trail to announce.
    pub head: usize,
}

impl<W: Word> Agenda<W> {
    pub fn new() -> Self {
        Self {
            slots: Vec::new(),
            subscribers: Grouped::new(0, std::iter::empty()),
            backtrackers: Vec::new(),
            queues: Default::default(),
            head: 0,
        }
    }

    /// Adds propagators, which are due at once.
    pub fn extend(&mut self, propagators: Vec<Box<dyn Propagator<W>>>, sides: usize) {
        let mut subscriptions = Subscriptions {
            changes: self.subscribers.pairs().collect(),
            ..Subscriptions::default()
        };
        for propagator in propagators {
            subscriptions.propagator = self.slots.len() as u32;
            propagator.subscribe(&mut subscriptions);
            let cost = propagator.cost();
            self.queues[cost as usize].push_back(subscriptions.propagator);
            self.slots.push(Slot {
                propagator,
                cost,
                queued: true,
                fruitless: 0,
                skips: 0,
            });
        }
        subscriptions
            .changes
            .sort_by_key(|change| change.1.tag == FIXING);
        self.subscribers = Grouped::new(sides, subscriptions.changes.iter().copied());
        self.backtrackers.extend(subscriptions.backtracks);
    }

    /// Acts as if every bound had moved.
    pub fn wake_all(&mut self, domains: &Domains<W>) {
        for subscriber in &self.subscribers.items {
            let slot = &mut self.slots[subscriber.propagator as usize];
            slot.propagator.notice(subscriber.tag, domains);
        }
        for (slot, index) in self.slots.iter_mut().zip(0..) {
            if !std::mem::replace(&mut slot.queued, true) {
                self.queues[slot.cost as usize].push_back(index);
            }
        }
    }

    /// Runs the cheapest propagator that is due, and says whether there was one. Optional ones pass
    /// once the clock is beyond `curfew`.
    #[inline]
    pub fn run_next(&mut self, domains: &mut Domains<W>, curfew: u64) -> Option<Outcome> {
        self.announce(domains);
        let index = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        let slot = &mut self.slots[index as usize];
        slot.queued = false;
        if slot.skips > 0 && domains.level() > 0 {
            slot.skips -= 1;
            return Some(Ok(()));
        }
        if slot.cost == Cost::Optional && domains.ticks > curfew {
            return Some(Ok(()));
        }
        domains.running = index;
        domains.ticks += 8;
        let outcome = slot.propagator.propagate(domains);
        if slot.cost == Cost::Optional {
            let paid = outcome.is_err() || domains.trail().len() > self.head;
            slot.fruitless = if paid {
                slot.fruitless / 2
            } else {
                slot.fruitless + 1
            };
            slot.fruitless = slot.fruitless.min(MOST_SKIPS * FRUITLESS_RUNS_PER_SKIP);
            slot.skips = if paid {
                0
            } else {
                slot.fruitless / FRUITLESS_RUNS_PER_SKIP
            };
        }
        Some(outcome)
    }

    #[inline]
    pub fn announce(&mut self, domains: &mut Domains<W>) {
        let mut announced = 0;
        for event in &domains.trail()[self.head..] {
            for subscriber in &self.subscribers[event.var.index()] {
                if subscriber.tag == FIXING && event.new != domains.lower(event.var) {
                    break;
                }
                announced += 1;
                let slot = &mut self.slots[subscriber.propagator as usize];
                // Tag 0 carries no news, so a queued propagator need not hear of it.
                if subscriber.tag == 0 && slot.queued {
                    continue;
                }
                let is_due = slot.propagator.notice(subscriber.tag, domains);
                if is_due && !slot.queued {
                    slot.queued = true;
                    self.queues[slot.cost as usize].push_back(subscriber.propagator);
                }
            }
        }
        domains.ticks += announced;
        self.head = domains.trail().len();
    }

    pub fn propagator(&mut self, index: u32) -> &mut dyn Propagator<W> {
        &mut *self.slots[index as usize].propagator
    }

    pub fn backtrack(&mut self, level: u32) {
        for index in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.slots[index as usize].queued = false;
        }
        for &index in &self.backtrackers {
            self.slots[index as usize].propagator.backtrack(level);
        }
    }
}
