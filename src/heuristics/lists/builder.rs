//! The schedule builder: a serial generation scheme for any mix of resources, forward or backward in time.
//!
//! A task that breaks a maximal lag pushes the earlier task later, and all since that one are placed
//! again. One that a reservoir cannot serve waits until another task has made room.

use super::arcs::{Arc, Arcs};
use super::placing::{Blocked, Choosing, Pass};
use super::timetable::Timetable;
use crate::heuristics::frame::{Frame, length};
use crate::heuristics::invariants::{FAR, Invariants};
use crate::heuristics::modes::{Booking, Mode, Modes, Team};
use crate::model::schedule::{Point, TimeId};
use crate::model::{Grouped, Partition};
use crate::tuning::{LARGEST_BUNDLE, MOST_RIGID_JOBS_IN_GAPS, RETRIES_PER_TASK};

/// When and how a task runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    pub value: i64,
    pub mode: u32,
    pub team: Team,
}

/// A schedule, and the list that it came from.
#[derive(Clone, Default)]
pub struct Plan {
    /// The times that can move.
    pub list: Vec<TimeId>,
    pub placements: Vec<Placement>,
    /// By time, the value before which it is held back on purpose.
    pub holds: Vec<i64>,
}

/// What a pass does.
pub struct Order<'a> {
    /// So many times of the list stay as they are.
    pub kept: usize,
    /// No task starts earlier, so those that end before it need not be booked.
    pub floor: i64,
    /// By time.
    pub choosing: &'a [Choosing],
    /// It gives up once so many times are placed, if they then cost so much more than before.
    pub limit: (usize, f64),
    /// The last position that has changed, if the list is in the order of the starts after that. The pass
    /// then ends at a task that no change reaches.
    pub last_moved: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    /// Its predecessors are being placed first.
    Open,
    Placed,
}

pub struct Builder {
    pub modes: Modes,
    pub arcs: Arcs,
    pub(super) timetable: Timetable,
    /// The times that cannot move.
    pub fixed: Vec<TimeId>,
    /// By time, the few that a maximal lag or a blocking stay ties it to, itself included. They are
    /// placed in one go.
    pub bundles: Grouped<TimeId>,
    /// By time, those whose bookings last until it.
    blockers: Grouped<TimeId>,
    /// Whether a task may have to be placed again, and whether that may be any earlier one.
    pub retries: bool,
    pub retries_any: bool,
    /// Whether a time starts no earlier than the one before it in the list. Among many rigid jobs
    /// one hardly ever fits earlier, and the search for such a place is long.
    keeps_order: bool,
    /// Whether no cost falls with time, and what a unit of time costs as a rule.
    pub is_regular: bool,
    pub(super) urgency: f64,
    progress: Vec<Progress>,
    /// By time, how far others have pushed it; and by position, the timetable's mark before it.
    pushes: Vec<i64>,
    marks: Vec<usize>,
    retries_left: usize,
    /// By how much the last pass broke maximal lags and reservoirs.
    pub overflow: i64,
    /// Until when the changes of this pass matter, and how many times it has placed.
    disturbed_until: i64,
    pub reached: usize,
    pending: Vec<TimeId>,
    stack: Vec<TimeId>,
}

impl Builder {
    pub fn new(frame: &Frame, invariants: &Invariants, modes: Modes) -> Self {
        let times = 0..frame.times() as TimeId;
        let blocking = frame
            .intervals
            .iter()
            .map(|one| (one.start.time, one.end.time));
        let mut blocking = Vec::from_iter(blocking.filter(|ends| ends.0 != ends.1));
        blocking.sort_unstable();
        blocking.dedup();
        let mut ties = Partition::new(frame.times());
        let maximal = frame
            .lags
            .iter()
            .filter_map(|lag| match (lag.from, lag.to) {
                (Point::Time(from), Point::Time(to)) if lag.is_backward => Some((from, to)),
                _ => None,
            });
        let tied = Vec::from_iter(maximal.chain(blocking.iter().copied()));
        tied.iter()
            .for_each(|&(a, b)| ties.unite(a as usize, b as usize));
        let roots = Vec::from_iter(times.clone().map(|time| ties.find(time as usize)));
        let members = Grouped::new(roots.len(), roots.iter().copied().zip(0..));
        let is_small = |time: TimeId| members[roots[time as usize]].len() <= LARGEST_BUNDLE;
        let bundle = |time: TimeId| {
            let members = members[roots[time as usize]].iter().copied();
            members
                .filter(move |&other| other == time || is_small(time))
                .map(move |other| (time as usize, other))
        };
        let slopes = times.clone().map(|time| {
            let pieces = modes.of(time).modes.iter().flat_map(|mode| &mode.pieces);
            pieces.fold((0, 0), |(least, most), piece| {
                (piece.slope.min(least), piece.slope.max(most))
            })
        });
        let rising = Vec::from_iter(
            slopes
                .clone()
                .map(|slopes| slopes.1 as f64)
                .filter(|&slope| slope > 0.0),
        );
        let is_fixed =
            |&time: &TimeId| frame.range(time).0 == frame.range(time).1 && !modes.chooses(time);
        Self {
            arcs: Arcs::new(frame, invariants, &modes),
            timetable: Timetable::new(frame),
            fixed: times.clone().filter(is_fixed).collect(),
            bundles: Grouped::new(roots.len(), times.clone().flat_map(bundle)),
            blockers: Grouped::new(
                roots.len(),
                blocking.iter().map(|ends| (ends.1 as usize, ends.0)),
            ),
            retries: !tied.is_empty()
                || !frame.reservoirs.is_empty()
                || !frame.selections.is_empty(),
            retries_any: !times.clone().all(is_small),
            keeps_order: frame.is_rigid && frame.times() > MOST_RIGID_JOBS_IN_GAPS,
            is_regular: slopes.clone().all(|slopes| slopes.0 >= 0) && frame.is_regular(),
            urgency: (rising.iter().sum::<f64>() + 1.0) / (rising.len() + 1) as f64,
            progress: vec![Progress::Waiting; roots.len()],
            pushes: vec![-FAR; roots.len()],
            marks: Vec::new(),
            retries_left: 0,
            overflow: 0,
            disturbed_until: 0,
            reached: 0,
            pending: Vec::new(),
            stack: Vec::new(),
            modes,
        }
    }

    #[inline]
    pub fn mode(&self, time: TimeId, placement: &Placement) -> &Mode {
        let modes = &self.modes.of(time).modes;
        &modes[(placement.mode as usize).min(modes.len() - 1)]
    }

    pub fn cost(&self, time: TimeId, placement: &Placement) -> i64 {
        self.mode(time, placement)
            .piece_from(placement.value)
            .cost_at(placement.value)
    }

    #[inline]
    pub fn length(&self, arc: &Arc, placements: &[Placement]) -> i64 {
        let of_mode = |slot: u32| {
            self.mode(arc.from, &placements[arc.from as usize])
                .usage
                .lags[slot as usize]
        };
        arc.length + arc.slot.map_or(0, of_mode)
    }

    pub fn take_ticks(&mut self) -> u64 {
        std::mem::take(&mut self.timetable.ticks)
    }

    /// Places the times of the list. One that comes too early waits for its predecessors, and the
    /// list is corrected. It fails only at the order's limit.
    pub fn build(&mut self, plan: &mut Plan, order: &Order, mut pass: Pass) -> bool {
        self.begin(plan, order, pass);
        let (mut deferred, mut rise) = (Vec::<(TimeId, u32)>::new(), 0.0);
        loop {
            self.reached = plan.list.len();
            if deferred.is_empty() && self.has_converged(plan, order) {
                let rest = self.pending.drain(..).rev();
                plan.list
                    .extend(rest.filter(|&time| self.progress[time as usize] != Progress::Placed));
                return true;
            }
            let Some(root) = self.pending.pop() else {
                pass.heeds_reservoirs = false;
                self.overflow += deferred.len() as i64 * pass.invariants.unit.max(1);
                self.pending
                    .extend(deferred.drain(..).rev().map(|waiting| waiting.0));
                continue;
            };
            let first = plan.list.len();
            match self.place_with_predecessors(root, plan, order, pass, &mut rise) {
                Err(Blocked(reservoir)) => {
                    self.retract(first.min(plan.list.len()), plan);
                    self.stack
                        .iter()
                        .for_each(|&time| self.progress[time as usize] = Progress::Waiting);
                    deferred.extend(self.stack.drain(..).map(|time| (time, reservoir)));
                }
                Ok(()) if plan.list.len() >= order.limit.0 && rise > order.limit.1 => return false,
                Ok(()) if deferred.is_empty() => {}
                Ok(()) => {
                    let placed = plan.list.iter().skip(first);
                    let steps = placed.flat_map(|&time| {
                        &self.mode(time, &plan.placements[time as usize]).usage.steps
                    });
                    let relieved = Vec::from_iter(
                        steps
                            .filter(|step| step.amount < 0)
                            .map(|step| step.reservoir),
                    );
                    let length = self.pending.len();
                    self.pending.extend(
                        deferred
                            .extract_if(.., |waiting| relieved.contains(&waiting.1))
                            .map(|waiting| waiting.0),
                    );
                    self.pending[length..].reverse();
                }
            }
        }
    }

    /// Whether all that is still to be placed can stay as it is.
    fn has_converged(&self, plan: &Plan, order: &Order) -> bool {
        let Some(&next) = self.pending.last() else {
            return true;
        };
        let is_beyond = |&time: &TimeId| {
            let placement = &plan.placements[time as usize];
            placement.value + self.mode(time, placement).usage.extent.0.min(0)
                >= self.disturbed_until
        };
        order.last_moved.is_some_and(|last| plan.list.len() > last)
            && self.progress[next as usize] == Progress::Waiting
            && self.bundles[next as usize].iter().all(is_beyond)
    }

    /// Hears that a task may differ from what it was.
    fn disturb(&mut self, time: TimeId, old: &Placement, placements: &[Placement], frame: &Frame) {
        let new = &placements[time as usize];
        let [before, after] = [old, new].map(|placement| &self.mode(time, placement).usage);
        let lags = self
            .arcs
            .at(time, 1)
            .map(|arc| self.length(arc, placements));
        let reach = lags.fold(
            before.extent.1.max(after.extent.1) + frame.longest_setup,
            i64::max,
        );
        let steps = after.steps.iter().map(|step| step.shift);
        let until = match before.steps == after.steps {
            true => old.value.max(new.value) + steps.fold(reach, i64::max) + 1,
            false => FAR,
        };
        self.disturbed_until = self.disturbed_until.max(until);
    }

    /// Negates and sorts a plan that was placed the other way, for placing on this side. Returns its last end.
    pub fn turn(&mut self, plan: &mut Plan, side: usize) -> i64 {
        plan.placements
            .iter_mut()
            .for_each(|placement| placement.value = -placement.value);
        let start = |&time: &TimeId| {
            let placement = &plan.placements[time as usize];
            let (start, end) = self.mode(time, placement).usage.extent;
            placement.value + [start, -end][side]
        };
        plan.list.reverse();
        plan.list.sort_by_cached_key(start);
        let end = plan.list.first().map_or(0, |first| -start(first));
        self.timetable.ticks += 20 * plan.list.len() as u64;
        end
    }

    /// Books what stays as it is.
    fn begin(&mut self, plan: &mut Plan, order: &Order, pass: Pass) {
        self.timetable.clear(pass.frame, pass.invariants);
        self.timetable.ticks += 2 * plan.placements.len() as u64;
        self.progress.fill(Progress::Waiting);
        self.disturbed_until = -FAR;
        (self.overflow, self.retries_left) =
            (0, RETRIES_PER_TASK * (plan.list.len() - order.kept + 4));
        self.pending.clear();
        self.pending.extend(plan.list.drain(order.kept..).rev());
        for place in 0..self.fixed.len() + order.kept {
            let time = place
                .checked_sub(self.fixed.len())
                .map_or_else(|| self.fixed[place], |place| plan.list[place]);
            if place < self.fixed.len() {
                plan.placements[time as usize].value =
                    pass.frame.range(time).0 * [1, -1][pass.side];
            }
            self.progress[time as usize] = Progress::Placed;
            let placement = &plan.placements[time as usize];
            let usage = &self.mode(time, placement).usage;
            let is_past = placement.value + usage.extent.1 + pass.frame.longest_setup < order.floor;
            if !is_past
                || self.retries
                    && (!usage.steps.is_empty() || !self.blockers[time as usize].is_empty())
            {
                self.book(time, &plan.placements, pass.side);
            }
        }
        if self.retries {
            self.pushes.fill(-FAR);
            self.marks.clear();
            self.marks.resize(order.kept, 0);
        }
    }

    #[inline]
    fn place_with_predecessors(
        &mut self,
        root: TimeId,
        plan: &mut Plan,
        order: &Order,
        pass: Pass,
        rise: &mut f64,
    ) -> Result<(), Blocked> {
        self.stack.push(root);
        while let Some(&time) = self.stack.last() {
            if self.progress[time as usize] == Progress::Placed {
                self.stack.pop();
                continue;
            }
            let Some(ready) = self.ready(time, plan, order, pass) else {
                continue;
            };
            let old = &plan.placements[time as usize];
            let placement = self.choose(time, ready, old, order.choosing[time as usize], pass)?;
            self.stack.pop();
            if order.limit.1 < f64::MAX {
                *rise += (self.cost(time, &placement) - self.cost(time, old)) as f64;
            }
            let old = std::mem::replace(&mut plan.placements[time as usize], placement);
            if order
                .last_moved
                .is_some_and(|last| old != placement || plan.list.len() <= last)
            {
                self.disturb(time, &old, &plan.placements, pass.frame);
            }
            if self.retries {
                if let Some(position) = self.push_earlier(time, plan, order.kept, pass) {
                    self.progress[time as usize] = Progress::Waiting;
                    self.stack.push(time);
                    self.retract(position, plan);
                    continue;
                }
                self.marks.push(self.timetable.mark());
                let mates = self.bundles[time as usize]
                    .iter()
                    .rev()
                    .filter(|&&mate| mate != time);
                let waiting =
                    mates.filter(|&&mate| self.progress[mate as usize] == Progress::Waiting);
                if self.stack.is_empty() {
                    self.stack.extend(waiting);
                }
            }
            self.progress[time as usize] = Progress::Placed;
            self.book(time, &plan.placements, pass.side);
            plan.list.push(time);
        }
        Ok(())
    }

    /// The least value that the placed times leave one, unless some predecessors had to go on the stack.
    #[inline]
    fn ready(&mut self, time: TimeId, plan: &Plan, order: &Order, pass: Pass) -> Option<i64> {
        let (index, side, depth) = (time as usize, pass.side, self.stack.len());
        let extent = self.mode(time, &plan.placements[index]).usage.extent;
        let mut value = match side {
            0 => plan.holds[index]
                .max(self.pushes[index])
                .max(order.floor - extent.0),
            _ => order.floor + pass.frame.tail(time, pass.invariants),
        };
        for arc in self.arcs.at(time, side) {
            let other = [arc.from, arc.to][side];
            self.timetable.ticks += 2;
            match self.progress[other as usize] {
                Progress::Placed => {
                    value = value.max(
                        plan.placements[other as usize].value + self.length(arc, &plan.placements),
                    )
                }
                Progress::Waiting
                    if !arc.is_backward && self.progress[index] == Progress::Waiting =>
                {
                    self.stack.push(other)
                }
                _ => {}
            }
        }
        if self.stack.len() > depth {
            self.progress[index] = Progress::Open;
            return None;
        }
        if let Some(&last) = plan.list.last().filter(|_| self.keeps_order) {
            let before = &plan.placements[last as usize];
            value = value.max(before.value + self.mode(last, before).usage.extent.0 - extent.0);
        }
        Some(value)
    }

    /// Pushes the placed tasks that a new one makes too early, and gives the position of the first.
    fn push_earlier(
        &mut self,
        time: TimeId,
        plan: &Plan,
        kept: usize,
        pass: Pass,
    ) -> Option<usize> {
        let value = plan.placements[time as usize].value;
        let is_placed = |other: TimeId| self.progress[other as usize] == Progress::Placed;
        let arcs = self.arcs.at(time, 1).filter(|arc| is_placed(arc.to));
        let mut needs: smallvec::SmallVec<[_; 4]> = arcs
            .map(|arc| (arc.to, value + self.length(arc, &plan.placements)))
            .collect();
        for &other in self.blockers[time as usize]
            .iter()
            .filter(|&&other| is_placed(other))
        {
            for (stay, start) in stays(&self.modes, other, time, &plan.placements) {
                let free = self
                    .timetable
                    .first_fit(&stay, start, 0, pass.frame, pass.invariants);
                needs.push((
                    other,
                    plan.placements[other as usize].value + (free - start) * i64::from(free < FAR),
                ));
            }
        }
        let mut first = None;
        for (other, needed) in needs {
            let excess = needed - plan.placements[other as usize].value;
            if excess <= 0 {
                continue;
            }
            match plan.list[kept..]
                .iter()
                .rposition(|&listed| listed == other)
                .filter(|_| self.retries_left > 0)
            {
                Some(position) => {
                    self.pushes[other as usize] = needed;
                    first = Some(first.unwrap_or(usize::MAX).min(kept + position));
                }
                None => self.overflow += excess,
            }
        }
        self.retries_left -= usize::from(first.is_some());
        first
    }

    /// Takes back the placements from a position on, and puts their times on the stack.
    fn retract(&mut self, position: usize, plan: &mut Plan) {
        if let Some(&mark) = self.marks.get(position) {
            self.timetable.take_back(mark);
            self.marks.truncate(position);
        }
        for time in plan.list.drain(position..).rev() {
            self.progress[time as usize] = Progress::Waiting;
            self.stack.push(time);
        }
    }

    #[inline]
    fn book(&mut self, time: TimeId, placements: &[Placement], side: usize) {
        let (placement, timetable) = (&placements[time as usize], &mut self.timetable);
        let modes = &self.modes.of(time).modes;
        let usage = &modes[(placement.mode as usize).min(modes.len() - 1)].usage;
        let mut book = |booking: &Booking, start: i64| match self.retries {
            true => timetable.book_revocably(booking, start),
            false => timetable.book(booking, start),
        };
        for booking in usage
            .bookings
            .iter()
            .filter(|booking| booking.until.is_none())
        {
            book(booking, placement.value + booking.leads[side]);
        }
        if let Some(each) = usage.per_member {
            for &member in &placement.team {
                let (resource, interval) = self.modes.crew(time).machines[member as usize];
                book(
                    &Booking {
                        resource,
                        interval,
                        ..each
                    },
                    placement.value + each.leads[side],
                );
            }
        }
        for &other in &self.blockers[time as usize] {
            stays(&self.modes, other, time, placements)
                .for_each(|(stay, start)| book(&stay, start));
        }
        for &step in &usage.steps {
            timetable.step(step, placement.value + step.shift);
        }
    }
}

/// The bookings of one time that last until another, each with its start.
fn stays<'a>(
    modes: &'a Modes,
    from: TimeId,
    to: TimeId,
    placements: &'a [Placement],
) -> impl Iterator<Item = (Booking, i64)> + 'a {
    let (placement, modes) = (&placements[from as usize], &modes.of(from).modes);
    let bookings = modes[(placement.mode as usize).min(modes.len() - 1)]
        .usage
        .bookings
        .iter();
    bookings.filter_map(move |booking| {
        let (_, shift) = booking.until.filter(|until| until.0 == to)?;
        let start = placement.value + booking.leads[0];
        let duration = (placements[to as usize].value + shift - start).max(0);
        Some((
            Booking {
                duration,
                ..*booking
            },
            start,
        ))
    })
}

impl Frame {
    /// From a time to the end of the schedule, if nothing follows it.
    fn tail(&self, time: TimeId, invariants: &Invariants) -> i64 {
        let shifts = self.ends_at[time as usize].iter();
        shifts
            .map(|&shift| length(invariants, shift))
            .fold(0, i64::max)
    }
}
