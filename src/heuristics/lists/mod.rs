//! One list of all tasks, each of which takes in turn the earliest place that fits, in the mode that
//! suits it best. It serves any mix of machines, cumuls, calendars, crews and reservoirs.

mod arcs;
mod builder;
mod horizon;
mod jobs;
mod moves;
mod placing;
mod ruin;
mod timetable;

pub use horizon::RollingHorizon;

use std::ops::Range;

use fastrand::Rng;

use super::decoder::{Complaint, Decoder};
use super::frame::Frame;
use super::invariants::{FAR, Invariants};
use super::modes::{Mode, Modes};
use super::moves::{Alternatives, Move};
use crate::model::Grouped;
use crate::model::schedule::TimeId;
use crate::tuning::{ABSENT_DRAWS, LONGEST_WHOLE_LIST, MOST_REJECTIONS, PATIENCE_WITH_RISES};
use builder::{Builder, Order, Placement, Plan};
use jobs::{JobChoice, job_choices};
use placing::{Choosing, Pass};

pub struct Lists {
    choices: Vec<Alternatives>,
    job_choices: Vec<JobChoice>,
    job_choices_at: Grouped<u32>,
    /// The inputs of those that can reject their jobs, in order.
    acceptances: Vec<u32>,
    /// A task of each job that may be left out.
    optional: Vec<TimeId>,
    builder: Builder,
    plan: Plan,
    /// The plan at the last commit, and whether the present one differs.
    saved: Plan,
    is_changed: bool,
    /// By time, its position at the last commit. That of a fixed one is past the end.
    positions: Vec<usize>,
    /// How much of the list is as it was when it was last placed, and the last position that has changed.
    kept: usize,
    last_moved: usize,
    /// Whether the tasks after those kept may go back as far as they like.
    is_ruined: bool,
    choosing: Vec<Choosing>,
    ranks: Vec<(usize, TimeId)>,

    /// Whether to pack each schedule to the right and then to the left again, which never
    /// lengthens it and often shortens it (Valls, Ballestín and Quintanilla).
    justifies: bool,
    /// Whether the list is kept in the order of the starts, so that a move is local in time. Where each
    /// schedule is packed afresh, the many lists that give one schedule help the search along.
    is_sorted: bool,
    moves: Vec<Move>,
}

impl Lists {
    pub fn new(
        frame: &Frame,
        invariants: &mut Invariants,
        choices: &[&Alternatives],
        may_delay: bool,
    ) -> Self {
        let mut modes = Modes::new(frame, invariants, choices);
        let (job_choices, job_choices_at) = job_choices(choices, frame, invariants, &mut modes);
        let builder = Builder::new(frame, invariants, modes);
        let (times, modes) = (0..frame.times() as TimeId, &builder.modes);
        let may_delay =
            may_delay && !modes.has_whole_cost && !frame.is_makespan && frame.has_other_terms
                || modes.has_shared_checks
                || !builder.is_regular
                || builder.retries_any;
        let has_jobs = frame.jobs.range(0).len() < frame.times() / 4
            && times
                .clone()
                .all(|job| frame.jobs[job as usize].len() <= frame.times() / 4)
            && times.clone().any(|job| frame.jobs[job as usize].len() > 1);
        let rejectable = job_choices
            .iter()
            .filter(|choice| choice.rejection.is_some());
        let inputs = rejectable
            .clone()
            .flat_map(|choice| choice.options.operands());
        let mut acceptances = Vec::from_iter(inputs.map(|input| input.node));
        acceptances.sort_unstable();
        let optional = times
            .clone()
            .filter(|&time| modes.of(time).absence.is_some());
        let optional = Vec::from_iter(optional.chain(rejectable.map(|choice| choice.tasks[0])));
        let moves =
            [
                (Move::Insert, !optional.is_empty()),
                (Move::Remode, times.clone().any(|time| modes.chooses(time))),
                (
                    Move::Reassign,
                    frame.choices_of.items.iter().any(|&input| {
                        !modes.owns(input) && acceptances.binary_search(&input).is_err()
                    }),
                ),
                (Move::Slide, has_jobs && optional.is_empty()),
                (Move::Switch, has_jobs && optional.is_empty()),
                (Move::Ruin, has_jobs || !optional.is_empty()),
                (Move::Delay, may_delay),
            ];
        let moves = moves.into_iter().filter(|kind| kind.1).map(|kind| kind.0);
        let is_shared =
            !frame.cumuls.is_empty() || times.clone().any(|time| !modes.crew(time).is_empty());
        let justifies =
            frame.is_makespan && is_shared && !builder.retries && !may_delay && optional.is_empty();
        Self {
            is_sorted: builder.retries || !justifies && !frame.is_rigid,
            justifies,
            choices: choices.iter().copied().cloned().collect(),
            plan: Plan::default(),
            saved: Plan::default(),
            is_changed: false,
            positions: vec![usize::MAX; frame.times()],
            kept: 0,
            last_moved: 0,
            is_ruined: false,
            choosing: vec![Choosing::Keep; frame.times()],
            ranks: Vec::new(),
            moves: [Move::Shift, Move::Exchange, Move::Swap]
                .into_iter()
                .chain(moves)
                .collect(),
            job_choices,
            job_choices_at,
            acceptances,
            optional,
            builder,
        }
    }

    /// Hears that a task has to be placed again.
    fn touch(&mut self, time: TimeId) {
        let (list, known) = (&self.plan.list, self.positions[time as usize]);
        let position = match list.get(known) {
            Some(&there) if there != time => list.iter().position(|&other| other == time),
            there => there.map(|_| known),
        };
        self.kept = self.kept.min(position.unwrap_or(0));
        self.last_moved = self.last_moved.max(position.unwrap_or(list.len()));
        self.is_changed = true;
    }

    /// Brings the modes and the arcs up to date with the changes from `mark` on, and says whether that touched a task.
    fn take_changes(&mut self, mark: usize, frame: &Frame, invariants: &mut Invariants) -> bool {
        let mut touched = Vec::new();
        for change in mark..invariants.changes().len() {
            let (node, builder) = (invariants.changes()[change].0, &mut self.builder);
            for place in builder.modes.readers(node) {
                let time = builder.modes.reader(place);
                touched.extend(
                    builder
                        .modes
                        .update(time, frame, invariants)
                        .then_some(time),
                );
            }
            builder
                .arcs
                .update(node, frame, invariants, &builder.modes, |time| {
                    touched.push(time)
                });
            touched.extend(frame.is_shared_parameter(node).then_some(0));
        }
        touched.iter().for_each(|&time| self.touch(time));
        !touched.is_empty()
    }

    fn start_of(&self, time: TimeId, plan: &Plan) -> i64 {
        let placement = &plan.placements[time as usize];
        placement.value + self.builder.mode(time, placement).usage.extent.0
    }

    fn decode(&mut self, frame: &Frame, invariants: &mut Invariants, mut slack: f64) -> bool {
        let is_ruined = self.is_ruined;
        for left in (0..=MOST_REJECTIONS).rev() {
            self.is_ruined = is_ruined;
            let Some(first) =
                self.rebuild(frame, invariants, std::mem::replace(&mut slack, f64::MAX))
            else {
                return false;
            };
            let placed = first..self.builder.reached;
            self.publish(placed.clone(), frame, invariants);
            if left == 0
                || self.optional.is_empty()
                || !self.reject_overdue(placed, left == 1, frame, invariants)
            {
                break;
            }
        }
        true
    }

    /// Places what has changed and returns its first position, unless the costs of the tasks rise by far
    /// more than `slack` on the way.
    fn rebuild(&mut self, frame: &Frame, invariants: &mut Invariants, slack: f64) -> Option<usize> {
        // A bundle is placed as one.
        let leader = |position: usize| {
            self.plan
                .list
                .get(position)
                .map(|&time| self.builder.bundles[time as usize][0])
        };
        while self.kept > 0
            && (leader(self.kept - 1) == leader(self.kept) || self.builder.retries_any)
        {
            self.kept -= 1;
        }
        let is_near = !std::mem::take(&mut self.is_ruined) && self.is_sorted;
        let is_long = self.plan.list.len() > LONGEST_WHOLE_LIST && is_near && self.kept > 0;
        let starts = self.plan.list[self.kept..]
            .iter()
            .map(|&time| self.start_of(time, &self.plan));
        let is_costed =
            self.builder.modes.has_whole_cost && !self.builder.retries && slack < f64::MAX;
        let has_optional_steps = !frame.reservoirs.is_empty() && !self.job_choices.is_empty();
        let is_local = self.kept > 0 && self.builder.overflow == 0 && !has_optional_steps;
        let mut order = Order {
            kept: self.kept,
            floor: is_long
                .then(|| starts.min())
                .flatten()
                .map_or(-FAR, |first| first - frame.longest_step),
            choosing: &self.choosing,
            last_moved: Some(self.last_moved).filter(|_| is_near && is_local),
            limit: (
                self.last_moved + PATIENCE_WITH_RISES,
                if is_costed { 2.0 * slack } else { f64::MAX },
            ),
        };
        let mut pass = Pass {
            frame,
            invariants,
            side: 0,
            heeds_reservoirs: true,
        };
        let is_built = self.builder.build(&mut self.plan, &order, pass);
        for side in [1, 0].into_iter().filter(|_| self.justifies) {
            let makespan = self.builder.turn(&mut self.plan, side);
            (order.kept, order.floor, pass.side) =
                (0, if side == 1 { -makespan } else { -FAR }, side);
            self.builder.build(&mut self.plan, &order, pass);
        }
        invariants.ticks += self.builder.take_ticks();
        self.choosing.fill(Choosing::Keep);
        let first = if self.justifies { 0 } else { self.kept };
        (self.kept, self.last_moved, self.is_changed) = (self.plan.list.len(), 0, true);
        is_built.then_some(first)
    }

    /// Gives the invariants the times and the choices of the tasks at some positions.
    fn publish(&self, placed: Range<usize>, frame: &Frame, invariants: &mut Invariants) {
        let modes = &self.builder.modes;
        for &time in &self.plan.list[placed.clone()] {
            let placement = &self.plan.placements[time as usize];
            invariants.set(frame.inputs[time as usize], placement.value);
            if modes.chooses(time) {
                let option = self
                    .builder
                    .mode(time, placement)
                    .piece_from(placement.value)
                    .option;
                modes
                    .of(time)
                    .option(option)
                    .for_each(|(input, value)| invariants.set(input, value));
                modes
                    .crew(time)
                    .assignment(&placement.team, |input, value| invariants.set(input, value));
            }
        }
        invariants.ticks += 3 * placed.len() as u64;
        invariants.set(frame.overflow, self.builder.overflow);
    }

    /// Places tasks in the order of some values, in the modes that they suggest.
    fn load_placements(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        placements: Vec<Placement>,
    ) {
        let holds = placements
            .iter()
            .zip(0..)
            .map(|(placement, time)| hold(self.builder.mode(time, placement), placement.value));
        let is_free = |time: &TimeId| self.builder.fixed.binary_search(time).is_err();
        self.plan = Plan {
            list: (0..frame.times() as TimeId).filter(is_free).collect(),
            holds: holds.collect(),
            placements,
        };
        self.sort();
        self.kept = 0;
        self.decode(frame, invariants, f64::MAX);
        self.commit();
    }

    /// Puts the list in the order of the starts, with each bundle at its first.
    fn sort(&mut self) {
        let mut list = std::mem::take(&mut self.plan.list);
        list.sort_by_cached_key(|&time| {
            let bundle = &self.builder.bundles[time as usize];
            let starts = bundle
                .iter()
                .map(|&member| self.start_of(member, &self.plan));
            (starts.min(), if bundle.len() > 1 { bundle[0] } else { 0 })
        });
        self.plan.list = list;
    }
}

/// Where a task that gains by waiting is held: at the foot of the slope that it stands on.
fn hold(mode: &Mode, value: i64) -> i64 {
    let (mut hold, mut cost) = (value, i64::MAX);
    for piece in mode
        .pieces
        .iter()
        .rev()
        .filter(|piece| piece.first <= value)
    {
        let last = piece.last.min(value);
        if piece.cost_at(last) > cost {
            return hold;
        } else if piece.slope < 0 && piece.first < last {
            return last;
        }
        (hold, cost) = (piece.first, piece.cost);
    }
    -FAR
}

impl Decoder for Lists {
    fn moves(&self) -> Vec<Move> {
        self.moves.clone()
    }

    fn sets(&self, input: u32) -> bool {
        self.builder.modes.owns(input) || self.acceptances.binary_search(&input).is_ok()
    }

    fn load(&mut self, frame: &Frame, invariants: &mut Invariants, times: &[i64]) -> bool {
        invariants.settle();
        if self.builder.modes.is_current(invariants) {
            self.builder.modes.reload(frame, invariants);
            self.builder.arcs = arcs::Arcs::new(frame, invariants, &self.builder.modes);
        } else {
            let modes = Modes::new(frame, invariants, &Vec::from_iter(&self.choices));
            self.builder = Builder::new(frame, invariants, modes);
        }
        let modes = &self.builder.modes;
        let placement = |(time, &value): (TimeId, &i64)| {
            let variant = modes.of(time);
            let is_taken = |mode: &Mode| {
                let piece = mode.piece_from(value);
                piece.first <= value
                    && variant
                        .option(piece.option)
                        .all(|(input, taken)| invariants.node_value(input) == taken)
            };
            let mode = variant.modes.iter().position(is_taken).unwrap_or(0) as u32;
            Placement {
                value,
                mode,
                team: modes.crew(time).present_team(invariants),
            }
        };
        let placements = (0..).zip(times).map(placement).collect();
        self.load_placements(frame, invariants, placements);
        true
    }

    fn is_stale(&self, invariants: &Invariants) -> bool {
        !self.builder.modes.is_current(invariants) || self.builder.modes.is_crowded()
    }

    fn obstacle(&mut self, _: &Frame, complaint: Complaint, rng: &mut Rng) -> TimeId {
        self.in_the_way(complaint, rng)
    }

    fn perturb(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        kind: Move,
        complaint: Complaint,
        rng: &mut Rng,
    ) -> bool {
        let time = match kind {
            Move::Delay | Move::Slide | Move::Switch | Move::Ruin if rng.bool() => complaint.time,
            _ => self.in_the_way(complaint, rng),
        };
        // Where an absent task stands in the list does not matter.
        let others = (0..ABSENT_DRAWS).map_while(|_| rng.choice(&self.plan.list).copied());
        let is_present = |&time: &TimeId| {
            self.optional.is_empty()
                || !self
                    .builder
                    .mode(time, &self.plan.placements[time as usize])
                    .is_idle()
        };
        let time = std::iter::once(time)
            .chain(others)
            .find(is_present)
            .unwrap_or(time);
        self.make_move(frame, invariants, kind, time, complaint, rng)
            .is_some()
    }

    fn follow(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        mark: usize,
        slack: f64,
        _: &mut Rng,
    ) -> bool {
        let slack = if self.take_changes(mark, frame, invariants) {
            f64::MAX
        } else {
            slack
        };
        self.kept >= self.plan.list.len() || self.decode(frame, invariants, slack)
    }

    fn commit(&mut self) {
        self.builder.modes.commit();
        self.builder.arcs.commit();
        if std::mem::take(&mut self.is_changed) {
            if self.is_sorted {
                self.sort();
            }
            (0..)
                .zip(&self.plan.list)
                .for_each(|(position, &time)| self.positions[time as usize] = position);
            self.saved.copy(&self.plan);
        }
    }

    fn undo(&mut self, _: &Frame) {
        self.builder.modes.undo();
        self.builder.arcs.undo();
        if std::mem::take(&mut self.is_changed) {
            self.plan.copy(&self.saved);
            self.choosing.fill(Choosing::Keep);
        }
        (self.kept, self.last_moved, self.is_ruined) = (self.plan.list.len(), 0, false);
    }
}

impl Plan {
    fn copy(&mut self, other: &Self) {
        self.list.clone_from(&other.list);
        self.placements.clone_from(&other.placements);
        self.holds.clone_from(&other.holds);
    }
}
