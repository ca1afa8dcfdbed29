//! Ends the run on time, whatever the solving thread is doing.
//!
//! MiniZinc 2.6.4 kills a solver 200 ms after it has asked it to stop. Reading, presolve and a long step of
//! a search may all take longer, so the watchdog prints the best solution itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::hand_over::Tether;
use super::report::Report;
use crate::api::Outcome;
use crate::model::Stop;

const TICK: Duration = Duration::from_millis(5);

/// How long the solver has to return by itself, with its last statistics.
const GRACE: Duration = Duration::from_millis(20);

/// Watches for signals, the time limit, the end of a hand-over, and a stop from within.
pub fn start(limit: Duration, tether: Option<&Tether>, report: Report, stop: Stop) {
    let started = Instant::now();
    let signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, signalled.clone())
            .expect("these signals can be caught");
    }
    if let Some(tether) = tether {
        let stop = stop.clone();
        tether.attach(move || stop.request());
    }
    #[cfg(unix)]
    exit_if_stuck();
    thread::spawn(move || {
        while !signalled.load(Ordering::Relaxed)
            && !stop.is_requested()
            && started.elapsed() < limit
        {
            report.tick();
            thread::sleep(TICK);
        }
        stop.request();
        thread::sleep(GRACE);
        report.finish(&Outcome::Stopped)
    });
}

/// A reader that takes no output blocks the report. That must not make the process immune to signals.
#[cfg(unix)]
fn exit_if_stuck() {
    const PATIENCE: Duration = Duration::from_secs(2);
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) {
        thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                thread::sleep(PATIENCE);
                signal_hook::low_level::exit(128 + signal);
            }
        });
    }
}
