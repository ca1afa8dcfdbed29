//! Runs the workers, each on a thread of its own if there are several.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use super::initial::Initial;
use super::reporter::{News, Reporter};
use super::shares::scheduler;
use super::store::Store;
use super::worker::Worker;
use crate::engine::Problem;
use crate::engine::core::Word;
use crate::model::{Status, Stop};

/// How often the waiting thread looks for a request to stop.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

fn work<'a, W: Word>(
    problem: &'a Problem<'a>,
    initial: Initial<'a>,
    index: usize,
    store: &Store<W>,
    stop: &Stop,
    report: &mut dyn FnMut(News) -> ControlFlow<()>,
) -> Status {
    let worker = Worker::new(problem, initial.best.clone(), index, store, stop, report);
    scheduler(problem, initial, index).run(worker)
}

/// Solves a problem whose numbers fit the word `W`.
pub fn solve<'a, W: Word>(
    problem: &'a Problem<'a>,
    initial: Initial<'a>,
    stop: &Stop,
    mut reporter: Reporter,
) -> Status {
    let workers = problem.workers();
    let store = Store::<W>::new(workers);
    if workers == 1 {
        return work(problem, initial, 0, &store, stop, &mut |news| {
            reporter.hear(news)
        });
    }
    let halt = Stop::default();
    let (sender, receiver) = mpsc::channel::<Result<News, Status>>();
    thread::scope(|scope| {
        let others: Vec<_> = (1..workers)
            .map(|index| initial.reseeded(problem.settings.seed.wrapping_add(index as u64)))
            .collect();
        for (index, initial) in [initial].into_iter().chain(others).enumerate() {
            let (sender, store, halt) = (sender.clone(), &store, &halt);
            scope.spawn(move || {
                let mut send = |news| {
                    if sender.send(Ok(news)).is_ok() {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                };
                let status = work(problem, initial, index, store, halt, &mut send);
                let _ = sender.send(Err(status));
            });
        }
        drop(sender);
        let status = loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                _ if stop.is_requested() => break Status::Stopped,
                Ok(Ok(news)) => {
                    if reporter.hear(news).is_break() {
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
