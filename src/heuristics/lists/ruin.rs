//! Ruin and recreate on a list: some jobs go to its end, with some that were left out, and are put back
//! among the rest. All others stay where they are, so the change does not run through the plan.

use fastrand::Rng;

use super::Lists;
use super::placing::Choosing;
use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::Invariants;
use crate::heuristics::moves::draw_distance;
use crate::model::schedule::TimeId;
use crate::tuning::{ABSENT_DRAWS, MOST_INSERTED_JOBS, MOST_RUINED_JOBS};

type Window = (i64, i64);

impl Lists {
    pub(super) fn ruin(
        &mut self,
        time: TimeId,
        frame: &Frame,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) -> Option<()> {
        let job_of = |time: TimeId| &frame.jobs[frame.job_of[time as usize] as usize];
        let wanted = self
            .draw_absent(invariants, |_| true, rng)
            .filter(|_| rng.bool());
        let mut firsts = match wanted {
            Some((time, window)) => {
                let position = self.position_within(window, rng);
                let mut firsts = vec![time];
                let count = rng.usize(..=MOST_RUINED_JOBS);
                firsts.extend((0..count).filter_map(|_| self.rival(time, position, 8, rng)));
                // A plan with room to spare fills up in a few such moves.
                for _ in 0..if count == 0 {
                    draw_distance(self.optional.len() as i64, rng)
                } else {
                    0
                } {
                    firsts.extend(
                        self.draw_absent(invariants, |_| true, rng)
                            .map(|absent| absent.0),
                    );
                }
                firsts
            }
            None => self.related(*rng.choice(job_of(time))?, frame, rng)?,
        };
        let starts = firsts
            .iter()
            .skip(usize::from(wanted.is_some()))
            .map(|&first| self.start_of(first, &self.plan));
        if let Some((from, to)) = starts
            .clone()
            .min()
            .zip(starts.max())
            .filter(|_| !self.optional.is_empty())
        {
            let is_near = |window: Window| {
                window.0 <= to + frame.longest_step && from - frame.longest_step <= window.1
            };
            for _ in 0..rng.usize(..=MOST_INSERTED_JOBS) {
                firsts.extend(
                    self.draw_absent(invariants, is_near, rng)
                        .map(|absent| absent.0),
                );
            }
            rng.shuffle(&mut firsts[usize::from(wanted.is_some())..]);
        }
        let (count, mut ruined) = (self.plan.list.len(), Vec::new());
        for first in firsts {
            let is_whole = self.choosing[first as usize] != Choosing::Best
                && self.choose_anew(first, invariants, rng);
            let positions = &self.positions;
            let position = |time: TimeId| positions[time as usize];
            let bundle = self.builder.bundles[first as usize].iter();
            let leader = if is_whole {
                0
            } else {
                bundle
                    .map(|&member| position(member))
                    .fold(count, usize::min)
            };
            let rest = job_of(first).iter().copied();
            let mut rest =
                Vec::from_iter(rest.filter(|&other| (leader..count).contains(&position(other))));
            rest.retain(|&other| {
                std::mem::replace(&mut self.choosing[other as usize], Choosing::Best)
                    != Choosing::Best
            });
            rest.sort_unstable_by_key(|&other| position(other));
            ruined.append(&mut rest);
        }

        self.plan
            .list
            .retain(|&time| self.choosing[time as usize] != Choosing::Best);
        (self.kept, self.last_moved, self.is_changed, self.is_ruined) =
            (self.plan.list.len(), count, true, true);
        invariants.ticks += 2 * count as u64;
        self.plan.list.append(&mut ruined);
        Some(())
    }

    /// A task, and some that the rest of its job may be waiting for.
    fn related(&self, first: TimeId, frame: &Frame, rng: &mut Rng) -> Option<Vec<TimeId>> {
        let (count, position) = (self.plan.list.len(), |time: TimeId| {
            self.positions[time as usize]
        });
        let job = frame.jobs[frame.job_of[first as usize] as usize]
            .iter()
            .copied();
        let rest = Vec::from_iter(
            job.filter(|&other| (position(first)..count).contains(&position(other))),
        );
        let (mut related, reach) = (
            vec![first],
            draw_distance(count as i64 / 2, rng) as usize + 8,
        );
        for _ in 0..rng.usize(1..=MOST_RUINED_JOBS) {
            let waiter = *rng.choice(&rest)?;
            related.extend(self.rival(waiter, position(waiter), reach, rng));
        }
        Some(related)
    }

    /// A task within some reach of a position, on a resource that another may need.
    fn rival(&self, time: TimeId, position: usize, reach: usize, rng: &mut Rng) -> Option<TimeId> {
        let modes = &self.builder.modes.of(time).modes;
        let needed = modes[rng.usize(..modes.len())].usage.bookings.first();
        let is_rival = |&other: &TimeId| {
            let mut bookings = self
                .builder
                .mode(other, &self.plan.placements[other as usize])
                .usage
                .bookings
                .iter();
            bookings.any(|booking| needed.is_none_or(|needed| booking.resource == needed.resource))
        };
        let end = (position + 8)
            .min(self.plan.list.len())
            .saturating_sub(rng.usize(..reach));
        self.plan.list[..end].iter().rev().copied().find(is_rival)
    }

    /// Takes on a task's job if it is rejected, and otherwise now and then makes one of its choices
    /// anew. Says whether that changed a choice.
    fn choose_anew(&self, time: TimeId, invariants: &mut Invariants, rng: &mut Rng) -> bool {
        let Some(&number) = rng.choice(&self.job_choices_at[time as usize]) else {
            return false;
        };
        let choice = &self.job_choices[number as usize];
        let (taken, count) = (choice.options.taken(invariants), choice.options.count());
        let is_due = choice.rejection == Some(taken)
            || rng.u8(..if choice.rejection.is_some() { 8 } else { 2 }) == 0;
        is_due && count > 1 && {
            let penalty = invariants.penalties.of_choices();
            choice
                .options
                .take((taken + rng.usize(1..count)) % count, invariants);
            invariants.settle();
            let breaks_more = invariants.penalties.of_choices() > penalty;
            if breaks_more {
                choice.options.take(taken, invariants);
                invariants.settle();
            }
            !breaks_more
        }
    }

    /// Takes on the job of an absent task, unless the task decides that by itself.
    pub(super) fn take_on(
        &self,
        time: TimeId,
        invariants: &mut Invariants,
        rng: &mut Rng,
    ) -> Option<()> {
        (self.builder.modes.of(time).absence.is_some() || self.choose_anew(time, invariants, rng))
            .then_some(())
    }

    /// A task of a job that is left out, with the window that it would have.
    pub(super) fn draw_absent(
        &self,
        invariants: &Invariants,
        suits: impl Fn(Window) -> bool,
        rng: &mut Rng,
    ) -> Option<(TimeId, Window)> {
        let absent = |&time: &TimeId| {
            let choices = self.job_choices_at[time as usize].iter();
            let mut choices = choices.map(|&number| &self.job_choices[number as usize]);
            let window = match choices.find(|choice| choice.is_rejected(invariants)) {
                Some(rejected) => rejected.window,
                None if self
                    .builder
                    .mode(time, &self.plan.placements[time as usize])
                    .is_idle() =>
                {
                    self.builder.modes.of(time).window()?
                }
                None => return None,
            };
            suits(window).then_some((time, window))
        };
        (0..ABSENT_DRAWS)
            .map_while(|_| rng.choice(&self.optional))
            .find_map(absent)
    }

    /// The position in the list of some instant in a window.
    pub(super) fn position_within(&self, window: Window, rng: &mut Rng) -> usize {
        let position = |instant: i64| {
            self.plan
                .list
                .partition_point(|&time| self.start_of(time, &self.plan) < instant)
        };
        let first = position(window.0);
        rng.usize(first..=position(window.1).max(first))
    }
}
