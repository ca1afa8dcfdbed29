//! Rectangles: a literal for each side on which one may lie of another, while the pairs are few,
//! and along each axis a resource that the other axis supplies.

use super::{Encoder, Post};
use crate::model::{Cumulative, Literal, Rectangles, Task, View};
use crate::tuning::MOST_FIRST_PAIRS;

impl Encoder<'_> {
    pub(super) fn rectangles(&mut self, rectangles: &Rectangles) {
        let Rectangles { across, up } = rectangles;
        // A pair takes four literals.
        if self.orderings.pairs() + 2 * across.len().pow(2) <= MOST_FIRST_PAIRS {
            for first in 0..across.len() {
                for second in 0..first {
                    self.separate([first, second].map(|index| [across[index], up[index]]));
                }
            }
        } else {
            self.put_off_pairs(across);
            self.put_off_pairs(up);
            self.post(Post::Apart {
                axes: vec![across.clone(), up.clone()],
                setups: None,
            });
        }
        for (tasks, crosswise) in [(across, up), (up, across)] {
            if let Some(capacity) = self.extent(crosswise)
                && !self.shared_tasks.contains(&tasks[..])
            {
                let demands = crosswise.iter().map(|task| task.duration).collect();
                self.share(Cumulative {
                    tasks: tasks.clone(),
                    demands,
                    capacity,
                });
            }
        }
    }

    /// A bound on the length that the tasks span, which follows the objective if that ends them all.
    fn extent(&self, tasks: &[Task]) -> Option<View> {
        let first = tasks.iter().map(|task| self.lower(task.start)).min()?;
        let ends = tasks
            .iter()
            .map(|task| self.upper(task.start) + self.upper(task.duration));
        let ends_all = |&objective: &View| {
            tasks.iter().all(|task| {
                let length = self.upper(task.duration);
                let mut conditions = self.orderings.conditions(task.start, length, objective);
                conditions.any(|condition| condition == Literal::TRUE)
            })
        };
        let objective = self.model.goal.objective().filter(ends_all);
        Some(objective.unwrap_or(View::constant(ends.max()?)) + -first)
    }
}
