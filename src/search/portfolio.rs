//! Runs the workers, and turns their news into one stream for the listener.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::core::Word;
use super::exchange::Exchange;
use super::improve::Shop;
use super::worker::{Effort, News, Worker};
use super::{Problem, Technique};
use crate::model::{Listener, Status, Stop};

/// How often the waiting thread looks for a request to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// Passes on only what is new to the listener.
struct Herald<'a> {
    problem: &'a Problem<'a>,
    listener: &'a mut dyn Listener<i128>,
    best: Option<i128>,
    lower: Option<i128>,
    effort: Effort,
}

impl Herald<'_> {
    fn hear(&mut self, news: News) -> ControlFlow<()> {
        match news {
            News::Solution(values) => {
                let objective = self.problem.objective.map(|view| view.value(&values));
                if self.best.is_none() || objective < self.best {
                    self.best = objective;
                    return self
                        .listener
                        .solution(&values[..self.problem.model.variables.len()]);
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
                for (name, total, more) in [
                    ("nodes", &mut self.effort.decisions, effort.decisions),
                    ("failures", &mut self.effort.conflicts, effort.conflicts),
                    ("restarts", &mut self.effort.restarts, effort.restarts),
                    (
                        "propagations",
                        &mut self.effort.propagations,
                        effort.propagations,
                    ),
                ] {
                    *total += more;
                    self.listener.statistic(name, *total);
                }
                return self.listener.pause(effort.ticks);
            }
        }
        ControlFlow::Continue(())
    }
}

/// Solves a problem whose numbers fit the word `W`.
pub fn solve<W: Word>(problem: &Problem, stop: &Stop, listener: &mut dyn Listener<i128>) -> Status {
    let shop = problem
        .settings
        .uses(Technique::Tabu)
        .then(|| Shop::recognize(problem.model))
        .flatten();
    let mut herald = Herald {
        problem,
        listener,
        best: None,
        lower: None,
        effort: Effort::default(),
    };
    let workers = problem.workers();
    let exchange = Exchange::<W>::new(workers);
    if workers == 1 {
        return Worker::new(problem, shop.as_ref(), 0, &exchange, stop, &mut |news| {
            herald.hear(news)
        })
        .run();
    }
    let halt = Stop::default();
    let (sender, receiver) = mpsc::channel::<Result<News, Status>>();
    thread::scope(|scope| {
        for index in 0..workers {
            let (sender, shop, exchange, halt) = (sender.clone(), shop.as_ref(), &exchange, &halt);
            scope.spawn(move || {
                let mut send = |news| {
                    if sender.send(Ok(news)).is_ok() {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                };
                let status = Worker::new(problem, shop, index, exchange, halt, &mut send).run();
                let _ = sender.send(Err(status));
            });
        }
        drop(sender);
        let status = loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                _ if stop.is_requested() => break Status::Stopped,
                Ok(Ok(news)) => {
                    if herald.hear(news).is_break() {
                        break Status::Stopped;
                    }
                }
                Ok(Err(status)) => break status,
                Err(mpsc::RecvTimeoutError::Disconnected) => break Status::Stopped,
                Err(mpsc::RecvTimeoutError::Timeout) => {}
            }
        };
        halt.request();
        status
    })
}
