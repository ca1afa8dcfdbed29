//! A rolling horizon: improves a long list one window after another, from its front to its back.
//!
//! In a long list a move shakes all that follows, which hides what it gains. Here the tasks beyond the
//! window are left out, and a move is judged by how tightly it packs the window and by what that costs.

use fastrand::Rng;

use super::Lists;
use super::builder::Plan;
use crate::heuristics::decoder::{Complaint, Decoder};
use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::Invariants;
use crate::heuristics::moves::{Alternatives, Move};
use crate::model::Grouped;
use crate::model::schedule::TimeId;
use crate::tuning::{FIRST_WINDOW_MOVES, HORIZON_WINDOW, WINDOW_GROWTH, WINDOW_THRESHOLD};

pub struct RollingHorizon {
    lists: Lists,
    /// The tasks beyond the window, the first of them last.
    tail: Vec<TimeId>,
    /// The moves for each window of this pass, and how many of them are left.
    moves: f64,
    left: u64,
    is_rolling: bool,
    /// By time, its least length, at what a delay costs.
    weights: Vec<f64>,
}

impl RollingHorizon {
    /// There is none if tasks gain by waiting.
    pub fn new(
        frame: &Frame,
        invariants: &mut Invariants,
        choices: &[&Alternatives],
    ) -> Option<Self> {
        let mut lists = Lists::new(frame, invariants, choices, false);
        (lists.justifies, lists.is_sorted) = (false, true);
        lists
            .moves
            .retain(|kind| ![Move::Reassign, Move::Delay].contains(kind));
        // A window alone would be best with every optional task left out.
        if !lists.builder.is_regular || lists.builder.retries_any || !lists.optional.is_empty() {
            return None;
        }
        lists.job_choices_at = Grouped::new(frame.times(), std::iter::empty());
        let (builder, unit) = (&lists.builder, invariants.unit.max(1) as f64);
        let weight = |time: TimeId| {
            let extents = builder
                .modes
                .of(time)
                .modes
                .iter()
                .map(|mode| mode.usage.extent);
            builder.urgency * extents.map(|(from, to)| to - from).min().unwrap_or(0) as f64 / unit
        };
        Some(Self {
            tail: Vec::new(),
            moves: FIRST_WINDOW_MOVES,
            left: 0,
            is_rolling: false,
            weights: (0..frame.times() as TimeId).map(weight).collect(),
            lists,
        })
    }

    /// Whether the next step begins a pass, from the schedule that the invariants then hold.
    pub fn is_idle(&self) -> bool {
        !self.is_rolling
    }

    /// Does a little work. At the end of a pass it gives the invariants its choices, and returns its times.
    pub fn step(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) -> Option<Vec<i64>> {
        if !std::mem::replace(&mut self.is_rolling, true) {
            let times = Vec::from_iter(
                frame
                    .inputs
                    .iter()
                    .map(|&input| invariants.node_value(input)),
            );
            self.lists.load(frame, invariants, &times);
            self.tail = self.lists.plan.list.drain(..).rev().collect();
            self.lists.positions.fill(usize::MAX);
        } else if self.left > 0 {
            self.left -= 1;
            self.try_move(frame, invariants, rng);
        } else if !self.tail.is_empty() {
            self.roll(frame, invariants);
        } else {
            (self.is_rolling, self.moves) = (false, self.moves * WINDOW_GROWTH);
            self.lists
                .publish(0..self.lists.plan.list.len(), frame, invariants);
            return Some(
                self.lists
                    .plan
                    .placements
                    .iter()
                    .map(|placement| placement.value)
                    .collect(),
            );
        }
        None
    }

    /// Takes a third of a window from the tail, and no part of a bundle.
    fn roll(&mut self, frame: &Frame, invariants: &mut Invariants) {
        let Lists {
            plan,
            builder,
            kept,
            ..
        } = &mut self.lists;
        *kept = plan.list.len();
        let (wanted, bundles) = (*kept + HORIZON_WINDOW / 3, &builder.bundles);
        while let Some(next) = self.tail.pop_if(|next| {
            plan.list.len() < wanted
                || plan
                    .list
                    .last()
                    .is_some_and(|last| bundles[*next as usize].contains(last))
        }) {
            plan.list.push(next);
        }
        self.lists.rebuild(frame, invariants, f64::MAX);
        self.lists.commit();
        // A task may have drawn in a predecessor that starts after it.
        self.tail
            .retain(|&time| self.lists.positions[time as usize] == usize::MAX);
        self.left = self.moves as u64;
    }

    fn try_move(&mut self, frame: &Frame, invariants: &mut Invariants, rng: &mut Rng) {
        let (count, lists) = (self.lists.plan.list.len(), &mut self.lists);
        let first = count.saturating_sub(HORIZON_WINDOW);
        let complaint = Complaint {
            time: lists.plan.list[rng.usize(first..count)],
            is_late: true,
            excess: 0,
        };
        let (kind, overflow) = (
            lists.moves[rng.usize(..lists.moves.len())],
            lists.builder.overflow,
        );
        invariants.ticks += 100;
        let is_made = lists
            .make_move(frame, invariants, kind, complaint.time, complaint, rng)
            .is_some();
        if is_made && lists.kept >= first.saturating_sub(HORIZON_WINDOW / 3) {
            let changed = lists.rebuild(frame, invariants, f64::MAX).unwrap_or(0);
            let unit = invariants.unit.max(1) as f64;
            let rise = lists.burden(changed, &lists.plan, &self.weights)
                - lists.burden(changed, &lists.saved, &self.weights);
            let threshold =
                WINDOW_THRESHOLD * lists.builder.urgency * unit * self.left as f64 / self.moves;
            if lists.plan.list.len() == count
                && lists.builder.overflow <= overflow
                && rise <= threshold
            {
                return lists.commit();
            }
        }
        lists.undo(frame);
        lists.builder.overflow = overflow;
    }
}

impl Lists {
    /// What the tasks from a position of the list on cost in a plan, and their ends, each weighted
    /// by its length. On a busy machine no order changes the latter, but only idle time and set-ups.
    fn burden(&self, first: usize, plan: &Plan, weights: &[f64]) -> f64 {
        let burden = |&time: &TimeId| {
            let placement = &plan.placements[time as usize];
            let end = placement.value + self.builder.mode(time, placement).usage.extent.1;

            self.builder.cost(time, placement) as f64 + weights[time as usize] * end as f64
        };
        self.plan.list[first..].iter().map(burden).sum()
    }
}
