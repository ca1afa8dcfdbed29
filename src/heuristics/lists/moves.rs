//! The moves on a list. Each gives some tasks new ranks, by which the list is sorted again.

use fastrand::Rng;

use super::Lists;
use super::placing::Choosing;
use crate::heuristics::decoder::Complaint;
use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::{FAR, Invariants};
use crate::heuristics::moves::{Move, draw_distance};
use crate::model::schedule::TimeId;
use crate::tuning::LARGEST_BUNDLE;

impl Lists {
    pub(super) fn make_move(
        &mut self,
        frame: &Frame,
        invariants: &mut Invariants,
        kind: Move,
        time: TimeId,
        complaint: Complaint,
        rng: &mut Rng,
    ) -> Option<()> {
        let count = self.plan.list.len();
        let from = Some(self.positions[time as usize]).filter(|&position| position < count)?;
        let (first, last) = self.room(time);
        let near = |longest: usize, rng: &mut Rng| {
            draw_distance(longest as i64, rng) as isize * if rng.bool() { 1 } else { -1 }
        };
        match kind {
            Move::Delay => return self.delay(time, complaint, frame, rng),
            Move::Ruin => return self.ruin(time, frame, invariants, rng),
            Move::Insert => {
                let (time, window) = self.draw_absent(invariants, |_| true, rng)?;
                let position = self.position_within(window, rng);
                self.take_on(time, invariants, rng)?;
                let job = &frame.jobs[frame.job_of[time as usize] as usize];
                for &member in if job.len() <= LARGEST_BUNDLE {
                    job
                } else {
                    std::slice::from_ref(&time)
                } {
                    self.rank(member, position);
                }
                self.choose(time, Choosing::Best);
                return self.sort_by_ranks().or(Some(()));
            }
            Move::Remode => {
                self.builder.modes.chooses(time).then_some(())?;
                let seats = self.plan.placements[time as usize].team.len();
                self.choose(time, Choosing::Other(rng.usize(..seats.max(1))));
                return Some(());
            }
            Move::Swap => self.rank(
                time,
                from.saturating_add_signed(near(4, rng)).clamp(first, last),
            ),
            Move::Shift => self.rank(time, rng.usize(first..=last)),
            Move::Exchange => {
                let to = rng.usize(first..=last);
                self.rank(self.plan.list[to], from);
                self.rank(time, to);
            }
            Move::Slide => {
                let distance = near(count / 4, rng);
                for &member in &frame.jobs[frame.job_of[time as usize] as usize] {
                    self.rank(
                        member,
                        self.positions[member as usize].saturating_add_signed(distance),
                    );
                }
            }
            _ => {
                let other = *self
                    .plan
                    .list
                    .get(from.checked_add_signed(near(count / 4, rng))?)?;
                let [own, theirs] =
                    [time, other].map(|time| &frame.jobs[frame.job_of[time as usize] as usize]);
                for (jobs, places) in [(own, theirs), (theirs, own)] {
                    for (step, &member) in jobs.iter().enumerate() {
                        self.rank(
                            member,
                            self.positions[places[step * places.len() / jobs.len()] as usize],
                        );
                    }
                }
            }
        }
        self.sort_by_ranks()
    }

    /// Any task before the one complained of may take room that it needs, and the nearer the likelier.
    pub(super) fn in_the_way(&self, complaint: Complaint, rng: &mut Rng) -> TimeId {
        let position = self.positions[complaint.time as usize];
        match rng.u8(..4) {
            _ if position >= self.plan.list.len() => complaint.time,
            0 => complaint.time,
            _ if !self.is_sorted => self.plan.list[rng.usize(..=position)],
            _ => {
                self.plan.list
                    [position.saturating_sub(draw_distance(position as i64, rng) as usize)]
            }
        }
    }

    /// The positions that a time may take between its predecessors and its successors.
    fn room(&self, time: TimeId) -> (usize, usize) {
        let (position, count) = (self.positions[time as usize], self.plan.list.len());
        let bundle = &self.builder.bundles[time as usize];
        let [before, after] = [0, 1].map(|side| {
            let arcs = bundle
                .iter()
                .flat_map(move |&member| self.builder.arcs.at(member, side));
            let others = arcs
                .filter(|arc| !arc.is_backward)
                .map(move |arc| [arc.from, arc.to][side]);
            let positions = others
                .filter(|other| !bundle.contains(other))
                .map(|other| self.positions[other as usize]);
            positions.filter(move |&other| other < count)
        });
        let first = before.map(|other| other + 1).fold(0, usize::max);
        (
            first.min(position),
            after
                .fold(count, usize::min)
                .saturating_sub(1)
                .max(position),
        )
    }

    /// Sends a task and its bundle just past the one at a position.
    fn rank(&mut self, time: TimeId, to: usize) {
        let from = self.positions[time as usize];
        for place in self
            .builder
            .bundles
            .range(time as usize)
            .filter(|_| from < self.plan.list.len() && from != to)
        {
            let member = self.builder.bundles.items[place];
            self.ranks.push((
                2 * to.min(self.plan.list.len()) + 2 * usize::from(to > from),
                member,
            ));
        }
    }

    fn sort_by_ranks(&mut self) -> Option<()> {
        let mut ranks = std::mem::take(&mut self.ranks);
        let (count, list) = (self.plan.list.len(), &mut self.plan.list);
        ranks.retain(|rank| self.positions[rank.1 as usize] < count);
        let places = ranks
            .iter()
            .flat_map(|&(rank, time)| [rank / 2, self.positions[time as usize]]);
        let (first, last) = (places.clone().min()?, places.max()?.min(count - 1));
        let rank_of = |time: TimeId| {
            ranks
                .iter()
                .rfind(|rank| rank.1 == time)
                .map_or(2 * self.positions[time as usize] + 1, |rank| rank.0)
        };
        list[first..=last].sort_by_cached_key(|&time| rank_of(time));
        for (_, time) in ranks.drain(..) {
            self.choose(time, Choosing::Best);
        }
        (self.ranks, self.kept, self.last_moved) =
            (ranks, self.kept.min(first), self.last_moved.max(last));
        Some(())
    }

    fn choose(&mut self, time: TimeId, choosing: Choosing) {
        self.choosing[time as usize] = choosing;
        self.touch(time);
    }

    fn delay(
        &mut self,
        time: TimeId,
        complaint: Complaint,
        frame: &Frame,
        rng: &mut Rng,
    ) -> Option<()> {
        let (step, value) = (
            complaint.step(frame.longest_step, rng),
            self.plan.placements[time as usize].value,
        );
        let hold = &mut self.plan.holds[time as usize];
        *hold = match complaint.is_late && time == complaint.time
            || rng.bool() && time != complaint.time
        {
            false => value + step,
            true if *hold == -FAR => return None,
            true if rng.bool() => *hold - step,
            true => -FAR,
        };
        self.touch(time);
        Some(())
    }
}
