//! What is booked on machines and cumuls, by steps, so that the unit of time does not matter.

use crate::heuristics::invariants::FAR;

/// So many cumuls share one list of steps, which a task then searches once.
pub const CUMULS_PER_BANK: usize = 4;

pub type Amounts = [i32; CUMULS_PER_BANK];

/// The room that is left on a few cumuls.
#[derive(Default)]
pub struct Bank {
    /// From when on each holds. The last one never begins.
    steps: Vec<(i64, Amounts)>,
}

impl Bank {
    pub fn reset(&mut self, capacities: Amounts) {
        self.steps.clear();
        self.steps.extend([(-FAR, capacities), (FAR, capacities)]);
    }

    #[inline]
    fn step_at(&self, instant: i64) -> usize {
        self.steps.partition_point(|step| step.0 <= instant) - 1
    }

    /// The first start from `start` on with room for the demands. They are at most the capacities.
    #[inline]
    pub fn first_fit(
        &self,
        mut start: i64,
        duration: i64,
        demands: Amounts,
        ticks: &mut u64,
    ) -> i64 {
        let first = self.step_at(start);
        let mut index = first;
        while self.steps[index].0 < start + duration {
            let room = self.steps[index].1;
            index += 1;
            if (0..CUMULS_PER_BANK).fold(0, |lack, cumul| lack | (room[cumul] - demands[cumul])) < 0
            {
                start = self.steps[index].0;
            }
        }
        *ticks += 8 + (index - first) as u64;
        start
    }

    #[inline]
    pub fn book(&mut self, start: i64, end: i64, demands: Amounts) {
        let mut index = self.step_at(start);
        if self.steps[index].0 < start {
            index += 1;
            self.steps.insert(index, (start, self.steps[index - 1].1));
        }
        while self.steps[index].0 < end {
            if self.steps[index + 1].0 > end {
                self.steps.insert(index + 1, (end, self.steps[index].1));
            }
            (0..CUMULS_PER_BANK).for_each(|cumul| self.steps[index].1[cumul] -= demands[cumul]);
            index += 1;
        }
    }
}

/// The intervals on a machine, in order: the start, the end and the number of each.
#[derive(Clone, Default)]
pub struct Diary(Vec<(i64, i64, u32)>);

impl Diary {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The first start from `start` on that clears the intervals on either side. `setups` gives the
    /// gap after another interval, and the gap before it.
    #[inline]
    pub fn first_fit(
        &self,
        mut start: i64,
        duration: i64,
        setups: impl Fn(u32) -> (i64, i64),
        ticks: &mut u64,
    ) -> i64 {
        let ended = match self.0.last() {
            Some(last) if last.1 > start => self.0.partition_point(|entry| entry.1 <= start),
            _ => self.0.len(),
        };
        *ticks += 4;
        for (index, &(from, to, other)) in self.0.iter().enumerate().skip(ended.saturating_sub(1)) {
            let (after, before) = setups(other);
            if index >= ended && start + duration + before <= from {
                break;
            }
            start = start.max(to + after);
            *ticks += 1;
        }
        start
    }

    #[inline]
    pub fn book(&mut self, start: i64, end: i64, interval: u32) {
        let later = self
            .0
            .iter()
            .rev()
            .take_while(|entry| (entry.0, entry.1) > (start, end))
            .count();
        self.0.insert(self.0.len() - later, (start, end, interval));
    }
}
