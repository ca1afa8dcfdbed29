//! Places one task: each resource gives the earliest start that suits it, until all agree.

use smallvec::SmallVec;

use super::builder::{Builder, Placement};
use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::{FAR, Invariants};
use crate::heuristics::modes::{Booking, Mode, Team};
use crate::model::schedule::TimeId;
use crate::tuning::{OVERDUE_COST, WORK_WEIGHT};

/// The reservoir that will never have room for a task, as far as the placed ones go.
pub struct Blocked(pub u32);

/// How freely a task takes its mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choosing {
    /// It keeps what it has unless that delays it, which keeps a change from running through the plan.
    Keep,
    Best,
    /// The best but for its present mode, or without this seat's member of its team.
    Other(usize),
}

/// What a pass over the list has in common.
#[derive(Clone, Copy)]
pub struct Pass<'a, 'm> {
    pub frame: &'a Frame,
    pub invariants: &'a Invariants<'m>,
    /// 1 if time runs backward, and every value is negated.
    pub side: usize,
    pub heeds_reservoirs: bool,
}

impl Builder {
    /// Finds a task's mode, team and value from `ready` on. `old` is how it was placed before.
    #[inline]
    pub(super) fn choose(
        &mut self,
        time: TimeId,
        ready: i64,
        old: &Placement,
        choosing: Choosing,
        pass: Pass,
    ) -> Result<Placement, Blocked> {
        let variant = self.modes.of(time);
        let (count, is_sticky) = (
            variant.modes.len(),
            variant.has_alternatives && choosing == Choosing::Keep,
        );
        let kept = (old.mode as usize).min(count - 1);
        let (absence, was_idle) = (variant.absence, variant.modes[kept].is_idle());
        if was_idle && (count == 1 || absence.is_some() && choosing == Choosing::Keep) {
            return Ok(self.leave_out(time, kept, ready, pass));
        }
        let mut best = self.fit(time, kept, ready, old, choosing, pass);
        if count == 1
            || (is_sticky || absence.is_some() && choosing == Choosing::Keep)
                && best.as_ref().is_ok_and(|new| new.value <= old.value)
        {
            return best;
        }
        let is_banned = matches!(choosing, Choosing::Other(_)) && self.modes.crew(time).is_empty()
            || was_idle && absence.is_some();
        let mut least = match &best {
            Ok(placement) if !is_banned => {
                self.score(time, placement.mode as usize, placement.value, pass.side)
            }
            _ => f64::MAX,
        };
        for mode in (0..count).filter(|&mode| mode != kept) {
            let own = &self.modes.of(time).modes[mode];
            let soonest = allowed_from(own, ready, pass.side);
            if absence.is_some() && own.is_idle()
                || self.is_regular && self.score(time, mode, soonest, pass.side) >= least
            {
                continue;
            }
            if let Ok(placement) = self.fit(time, mode, soonest, old, choosing, pass) {
                let score = self.score(time, mode, placement.value, pass.side);
                if score < least {
                    (least, best) = (score, Ok(placement));
                }
            }
        }
        // Waiting costs an optional task nothing but what the objective says.
        if let Some(mode) = absence {
            let absent = self.leave_out(time, mode, ready, pass);
            let pays = |best: &Placement| {
                !self.is_overdue(time, best) && self.cost(time, best) <= self.cost(time, &absent)
            };
            if least == f64::MAX || !best.as_ref().is_ok_and(pays) {
                return Ok(absent);
            }
        }
        best
    }

    /// An absent task is in no one's way, so it need not be later than it can be.
    fn leave_out(
        &self,
        time: TimeId,
        mode: usize,
        ready: i64,
        Pass { frame, side, .. }: Pass,
    ) -> Placement {
        let own = &self.modes.of(time).modes[mode];
        let last = if side == 0 && !frame.intervals_at[time as usize].is_empty() {
            own.window().1
        } else {
            FAR
        };
        Placement {
            value: allowed_from(own, ready, side).min(last),
            mode: mode as u32,
            team: Team::new(),
        }
    }

    pub(super) fn is_overdue(&self, time: TimeId, placement: &Placement) -> bool {
        placement.value > self.mode(time, placement).window().1
    }

    /// What a task costs, and what its end and its work are likely to cost the others.
    fn score(&self, time: TimeId, mode: usize, value: i64, side: usize) -> f64 {
        let mode = &self.modes.of(time).modes[mode];
        let (start, end) = mode.usage.extent;
        let (at, end, piece) = match side {
            0 => (value, value + end, mode.piece_from(value)),
            _ => (-value, value - start, mode.piece_until(-value)),
        };
        let overdue = (at - piece.last).max(piece.first - at).max(0);
        let cost = if side == 0 {
            piece.cost_at(at) as f64
        } else {
            0.0
        };
        let work = WORK_WEIGHT * (mode.usage.extent.1 - start) as f64;
        cost + self.urgency * (end as f64 + work + OVERDUE_COST * overdue as f64)
    }

    #[inline]
    fn fit(
        &mut self,
        time: TimeId,
        index: usize,
        mut value: i64,
        old: &Placement,
        choosing: Choosing,
        pass: Pass,
    ) -> Result<Placement, Blocked> {
        let Pass {
            frame,
            invariants,
            side,
            ..
        } = pass;
        let (mode, timetable) = (&self.modes.of(time).modes[index], &mut self.timetable);
        let (mut team, mut frees) = (Team::new(), SmallVec::<[i64; 32]>::new());
        let mut tried = i64::MIN;
        while tried != value {
            value = allowed_from(mode, value, side);
            tried = value;
            let bookings = &mode.usage.bookings[..];
            let (mut agreed, mut next) = (0, 0);
            while agreed < bookings.len() {
                let booking = &bookings[next];
                let start = timetable.first_fit(
                    booking,
                    value + booking.leads[side],
                    side,
                    frame,
                    invariants,
                );
                // One that never fits is left to the invariants.
                let fitting = if start == FAR {
                    value
                } else {
                    start - booking.leads[side]
                };
                agreed = if fitting > value { 1 } else { agreed + 1 };
                (value, next) = (
                    fitting,
                    if next + 1 < bookings.len() {
                        next + 1
                    } else {
                        0
                    },
                );
            }
            if mode.pieces.len() == 1 {
                tried = value;
            }
            for &step in mode
                .usage
                .steps
                .iter()
                .filter(|step| step.amount > 0 && pass.heeds_reservoirs)
            {
                let moment = timetable
                    .first_room(step, value + step.shift)
                    .ok_or(Blocked(step.reservoir))?;
                value = moment - step.shift;
            }
            let Some(each) = mode.usage.per_member.filter(|_| tried == value) else {
                continue;
            };
            let (crew, start) = (self.modes.crew(time), value + each.leads[side]);
            frees.resize(crew.machines.len(), -FAR);
            let mut available = 0;
            for (place, (free, &(resource, interval))) in
                frees.iter_mut().zip(&crew.machines).enumerate()
            {
                if *free < start {
                    *free = timetable.first_fit(
                        &Booking {
                            resource,
                            interval,
                            ..each
                        },
                        start,
                        side,
                        frame,
                        invariants,
                    );
                }
                available |= u128::from(*free == start) << place;
            }
            let (kept, banned) = match choosing {
                Choosing::Keep => (&old.team[..], 0),
                Choosing::Best => (&[][..], 0),
                Choosing::Other(seat) => (
                    &old.team[..],
                    old.team.get(seat).map_or(0, |member| 1 << member),
                ),
            };
            timetable.ticks += 20;
            match crew
                .team(available & !banned, kept)
                .or_else(|| crew.team(available, kept).filter(|_| banned != 0))
            {
                Some(found) => team = found,
                None => {
                    value += frees
                        .iter()
                        .map(|free| free - start)
                        .filter(|&wait| wait > 0)
                        .min()
                        .expect("all together make a team")
                }
            }
        }
        Ok(Placement {
            value,
            mode: index as u32,
            team,
        })
    }
}

/// The first value from `value` on in a piece of the mode. After the last piece, any will do.
#[inline]
fn allowed_from(mode: &Mode, value: i64, side: usize) -> i64 {
    match side {
        0 => value.max(mode.piece_from(value).first),
        _ => value.max(-mode.piece_until(-value).last),
    }
}
