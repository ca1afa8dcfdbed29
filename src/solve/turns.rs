//! Lets other algorithms take turns with the search, where it is not known which will answer first.
//!
//! Each rival has a thread only so that it can wait in the middle of its work, which is thus never done
//! twice. It runs while the search pauses, for as many steps as the search has earned it. So one thread
//! is busy at a time, and a run repeats exactly.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use super::Ending;
use super::listeners::Restoring;
use crate::model::{Budget, Listener, Status, Stop, Value};
use crate::presolve::Stage;
use crate::tuning::{
    SHORTEST_TURN_STEPS, TICKS_PER_RIVAL_STEP, TICKS_PER_RIVAL_STEP_WITH_SOLUTION,
};

/// As much as a main thread has, on which the same algorithms run when they are forced.
const STACK_BYTES: usize = 8 << 20;

/// Solves a model on a budget, or gives `None` if it cannot.
pub type Work = Box<dyn FnOnce(&mut Budget, &mut dyn Listener<Value>) -> Option<Ending> + Send>;

enum Message {
    Solution(Vec<Value>),
    Statistic(&'static str, u64),
    TurnOver,
    Done(Option<Ending>),
}

struct Rival {
    name: &'static str,
    /// Whether a solution must be left to the search.
    only_refutes: bool,
    /// The steps that it has earned and not been given, or owes for a start that it had.
    credit: isize,
    unstarted: Option<Work>,
    thread: Option<Thread>,
}

struct Thread {
    grants: Sender<usize>,
    messages: Receiver<Message>,
    handle: JoinHandle<()>,
    is_busy: bool,
}

impl Thread {
    fn spawn(work: Work, stop: Stop) -> Option<Self> {
        let ((grants, granted), (mut sender, messages)) = (channel(), channel());
        let run = move || {
            let Ok(steps) = granted.recv() else { return };
            let reporter: Sender<Message> = Sender::clone(&sender);
            let next_turn = || {
                reporter
                    .send(Message::TurnOver)
                    .ok()
                    .and_then(|()| granted.recv().ok())
            };
            let ending = work(
                &mut Budget::new(&stop, steps).renewed_by(&next_turn),
                &mut sender,
            );
            _ = sender.send(Message::Done(ending));
        };
        let handle = thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(run)
            .ok()?;
        Some(Self {
            grants,
            messages,
            handle,
            is_busy: false,
        })
    }
}

impl Listener<Value> for Sender<Message> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.send(Message::Solution(values.to_vec()))
            .map_or(Break(()), Continue)
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        _ = self.send(Message::Statistic(name, value));
    }
}

impl Drop for Rival {
    fn drop(&mut self) {
        if let Some(Thread {
            grants,
            messages,
            handle,
            ..
        }) = self.thread.take()
        {
            drop((grants, messages));
            if let Err(panic) = handle.join()
                && !thread::panicking()
            {
                std::panic::resume_unwind(panic);
            }
        }
    }
}

impl Rival {
    /// Gives it a turn if it has earned one. It breaks when the rival has ended, with or without an answer.
    fn take_turn(
        &mut self,
        stop: &Stop,
        waits: bool,
        listener: &mut dyn Listener<Value>,
    ) -> ControlFlow<Option<Ending>> {
        let is_due = self.credit >= SHORTEST_TURN_STEPS;
        if let Some(work) = self.unstarted.take_if(|_| is_due) {
            log::info!("{} takes turns with the search", self.name);
            self.thread = Some(Thread::spawn(work, stop.clone()).map_or(Break(None), Continue)?);
        }
        let Some(thread) = &mut self.thread else {
            return Continue(());
        };
        if is_due && !thread.is_busy {
            thread.is_busy = true;
            _ = thread
                .grants
                .send(std::mem::take(&mut self.credit) as usize);
        }
        while thread.is_busy {
            let message = match waits {
                true => thread.messages.recv().unwrap_or(Message::Done(None)),
                false => match thread.messages.try_recv() {
                    Ok(message) => message,
                    Err(_) => break,
                },
            };
            match message {
                Message::Solution(_) if self.only_refutes => return Break(None),
                Message::Solution(values) => listener
                    .solution(&values)
                    .map_break(|()| Some(Status::Stopped.into()))?,
                Message::Statistic(name, value) => listener.statistic(name, value),
                Message::TurnOver => thread.is_busy = false,
                Message::Done(ending) => return Break(ending),
            }
        }
        Continue(())
    }
}

/// The rivals of one search, all of which solve the model as it was at one stage of presolve.
pub struct Rivals {
    rivals: Vec<Rival>,
    stage: Stage,
    stop: Stop,
    /// A search on several threads does not pause, so its rivals run beside it.
    search_threads: u64,
    has_solution: bool,
    /// The rival that ended the run, and how.
    pub winner: Option<(&'static str, Ending)>,
}

impl Rivals {
    pub fn new(stage: Stage, stop: &Stop, search_threads: usize) -> Self {
        Self {
            rivals: Vec::new(),
            stage,
            stop: stop.clone(),
            search_threads: search_threads.max(1) as u64,
            has_solution: false,
            winner: None,
        }
    }

    pub fn enter(&mut self, name: &'static str, only_refutes: bool, credit: isize, work: Work) {
        self.rivals.push(Rival {
            name,
            only_refutes,
            credit,
            unstarted: Some(work),
            thread: None,
        });
    }

    /// Gives each rival the turn that so many more ticks of search earn it. It breaks if one ends the run.
    pub fn take_turns(&mut self, ticks: u64, restoring: &mut Restoring) -> ControlFlow<()> {
        let rate = if self.has_solution {
            TICKS_PER_RIVAL_STEP_WITH_SOLUTION
        } else {
            TICKS_PER_RIVAL_STEP
        };
        let waits = self.search_threads == 1 || ticks == 0;
        let mut listener = restoring.at(self.stage);
        let mut index = 0;
        while let Some(rival) = self.rivals.get_mut(index).filter(|_| self.winner.is_none()) {
            rival.credit += ((ticks / self.search_threads) as f64 / rate) as isize;
            match rival.take_turn(&self.stop, waits, &mut listener) {
                Continue(()) => index += 1,
                Break(Some(ending)) => self.winner = Some((rival.name, ending)),
                Break(None) => _ = self.rivals.remove(index),
            }
        }
        if self.winner.is_some() {
            Break(())
        } else {
            Continue(())
        }
    }
}

/// Hears the search, and gives the rivals their turns when it pauses.
pub struct InTurns<'a, 'b, 'c> {
    pub rivals: &'c mut Rivals,
    pub restoring: Restoring<'a, 'b>,
}

impl Listener<Value> for InTurns<'_, '_, '_> {
    fn solution(&mut self, values: &[Value]) -> ControlFlow<()> {
        self.rivals.has_solution = true;
        self.restoring.solution(values)?;
        self.rivals.rivals.retain(|rival| !rival.only_refutes);
        Continue(())
    }

    fn bound(&mut self, lower: &Value) {
        self.restoring.bound(lower);
    }

    fn statistic(&mut self, name: &'static str, value: u64) {
        self.restoring.statistic(name, value);
    }

    fn pause(&mut self, ticks: u64) -> ControlFlow<()> {
        self.rivals.take_turns(ticks, &mut self.restoring)
    }
}
