//! Turns the news of all workers into one stream for the listener.

use std::ops::ControlFlow;

use super::store::Solution;
use crate::engine::Effort;
use crate::model::{Listener, Model};

/// What a worker has to say.
pub enum News {
    Solution(Solution),
    Bound(i128),
    /// The work done since the last such news.
    Effort(Effort),
}

/// Passes on only what is new to the listener.
pub struct Reporter<'a> {
    model: &'a Model,
    listener: &'a mut dyn Listener<i128>,
    best: Option<i128>,
    lower: Option<i128>,
    effort: Effort,
}

impl<'a> Reporter<'a> {
    pub fn new(model: &'a Model, listener: &'a mut dyn Listener<i128>) -> Self {
        Self {
            model,
            listener,
            best: None,
            lower: None,
            effort: Effort::default(),
        }
    }

    pub fn hear(&mut self, news: News) -> ControlFlow<()> {
        match news {
            News::Solution(values) => {
                let objective = self.model.goal.objective().map(|view| view.value(&values));
                if self.best.is_none() || objective < self.best {
                    self.best = objective;
                    return self
                        .listener
                        .solution(&values[..self.model.variables.len()]);
                }
            }
            News::Bound(lower) => {
                // A worker bounds only the solutions that beat the best.
                let lower = lower.min(self.best.unwrap_or(lower));
                if Some(lower) > self.lower {
                    self.lower = Some(lower);
                    self.listener.bound(&lower);
                }
            }
            News::Effort(effort) => {
                self.effort = self.effort + effort;
                for (name, total) in self.effort.statistics() {
                    self.listener.statistic(name, total);
                }
                return self.listener.pause(effort.ticks);
            }
        }
        ControlFlow::Continue(())
    }
}
