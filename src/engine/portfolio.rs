//! Runs the workers, each on a thread of its own if there are several.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::core::Word;
use super::exchange::Exchange;
use super::herald::{Herald, News};
use super::worker::Worker;
use super::{Opening, Problem};
use crate::model::{Status, Stop};

/// How often the waiting thread looks for a request to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// Solves a problem whose numbers fit the word `W`.
pub fn solve<'a, W: Word>(
    problem: &'a Problem<'a>,
    opening: Opening<'a>,
    stop: &Stop,
    mut herald: Herald,
) -> Status {
    let workers = problem.workers();
    let exchange = Exchange::<W>::new(workers);
    if workers == 1 {
        return Worker::new(problem, opening, 0, &exchange, stop, &mut |news| {
            herald.hear(news)
        })
        .run();
    }
    let halt = Stop::default();
    let (sender, receiver) = mpsc::channel::<Result<News, Status>>();
    thread::scope(|scope| {
        let others: Vec<_> = (1..workers)
            .map(|index| opening.for_worker(problem, index))
            .collect();
        for (index, opening) in [opening].into_iter().chain(others).enumerate() {
            let (sender, exchange, halt) = (sender.clone(), &exchange, &halt);
            scope.spawn(move || {
                let mut send = |news| {
                    if sender.send(Ok(news)).is_ok() {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                };
                let status = Worker::new(problem, opening, index, exchange, halt, &mut send).run();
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
