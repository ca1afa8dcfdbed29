//! The choices that a whole job makes and no one task can: whether it is taken on, or on which line.

use std::ops::Range;

use smallvec::SmallVec;

use super::Lists;
use crate::heuristics::frame::Frame;
use crate::heuristics::invariants::Invariants;
use crate::heuristics::modes::Modes;
use crate::heuristics::moves::Alternatives;
use crate::model::Grouped;
use crate::model::schedule::TimeId;
use crate::tuning::{LARGEST_BUNDLE, MOST_JOB_OPTIONS};

pub struct JobChoice {
    pub options: Alternatives,
    /// The tasks whose modes depend on it.
    pub tasks: SmallVec<[TimeId; 4]>,
    /// The option under which they are all absent.
    pub rejection: Option<usize>,
    /// When the first of them may start under the others.
    pub window: (i64, i64),
}

impl JobChoice {
    fn new(
        options: &Alternatives,
        frame: &Frame,
        invariants: &mut Invariants,
        modes: &mut Modes,
    ) -> Option<Self> {
        let (mut tasks, mut windows) = (SmallVec::<[TimeId; 4]>::new(), Vec::new());
        for option in 0..options.count() {
            options.take(option, invariants);
            invariants.settle();
            let readers = invariants
                .changes()
                .iter()
                .flat_map(|change| modes.readers(change.0));
            tasks.extend(readers.map(|place| modes.reader(place)));
            invariants.undo();
        }
        tasks.sort_unstable_by_key(|&time| (frame.range(time).0, time));
        tasks.dedup();
        let job = frame.job_of[*tasks.first()? as usize];
        let is_one_job = tasks.iter().all(|&time| frame.job_of[time as usize] == job);
        (is_one_job && tasks.len() <= LARGEST_BUNDLE).then_some(())?;
        for option in 0..options.count() {
            options.take(option, invariants);
            invariants.settle();
            tasks
                .iter()
                .for_each(|&time| _ = modes.update(time, frame, invariants));
            windows.push(tasks.iter().find_map(|&time| modes.of(time).window()));
            modes.undo();
            invariants.undo();
        }
        Some(Self {
            rejection: windows.iter().position(Option::is_none),
            window: windows
                .into_iter()
                .flatten()
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?,
            options: options.clone(),
            tasks,
        })
    }

    pub fn is_rejected(&self, invariants: &Invariants) -> bool {
        self.rejection == Some(self.options.taken(invariants))
    }
}

/// The choices of all jobs, and by time, the places of those that it depends on. The invariants are at a commit.
pub fn job_choices(
    choices: &[&Alternatives],
    frame: &Frame,
    invariants: &mut Invariants,
    modes: &mut Modes,
) -> (Vec<JobChoice>, Grouped<u32>) {
    let mut found = Vec::new();
    for options in choices
        .iter()
        .filter(|options| options.takes() == 1 && options.count() <= MOST_JOB_OPTIONS)
    {
        // Where tasks select times, what one chooses decides whether others take place.
        if !modes.owns(options.operands()[0].node) && frame.selections.is_empty() {
            found.extend(JobChoice::new(options, frame, invariants, modes));
        }
    }
    let numbered = found.iter().zip(0..);
    let pairs = numbered.flat_map(|(choice, number)| {
        choice
            .tasks
            .iter()
            .map(move |&time| (time as usize, number))
    });
    let by_time = Grouped::new(frame.times(), pairs);
    (found, by_time)
}

impl Lists {
    /// Rejects the first job at some positions that is too late and may be rejected, or all such. Says whether there was one.
    pub(super) fn reject_overdue(
        &mut self,
        placed: Range<usize>,
        all: bool,
        frame: &Frame,
        invariants: &mut Invariants,
    ) -> bool {
        let mark = invariants.mark();
        for &time in &self.plan.list[placed] {
            if self
                .builder
                .is_overdue(time, &self.plan.placements[time as usize])
                && (all || invariants.mark() == mark)
            {
                for &number in &self.job_choices_at[time as usize] {
                    let JobChoice {
                        options, rejection, ..
                    } = &self.job_choices[number as usize];
                    rejection.inspect(|&option| options.take(option, invariants));
                }
            }
        }
        invariants.mark() > mark
            && invariants.settle()
            && self.take_changes(mark, frame, invariants)
    }
}
