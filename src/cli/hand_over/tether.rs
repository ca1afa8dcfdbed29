//! Ties the solver that `minizinc` starts to the program that started `minizinc`.
//!
//! MiniZinc may lose the solver's last words when it gets a signal itself. So it gets none: the
//! hand-over holds a lock for as long as it wants a search, and the solver stops once it is free.
//! That also ends a solver whose hand-over was killed.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use crate::error::Error;

/// The files of the folder that the two share.
const LOCK: &str = "lock";
const SOLVING: &str = "solving";
const ERROR: &str = "error";

/// The temporary folder of a hand-over, from either end.
#[derive(Clone, Debug)]
pub struct Tether(PathBuf);

impl Tether {
    pub fn new(folder: &Path) -> Self {
        Self(folder.to_owned())
    }

    /// For the solver: says that it has started, and calls back when it should stop.
    pub fn attach(&self, stop: impl FnOnce() + Send + 'static) {
        let _ = File::create(self.0.join(SOLVING));
        #[cfg(unix)]
        {
            use rustix::fs::{FlockOperation, flock};
            let lock = File::open(self.0.join(LOCK));
            std::thread::spawn(move || {
                let wait =
                    |lock| rustix::io::retry_on_intr(|| flock(&lock, FlockOperation::LockShared));
                if lock.map_or(true, |lock| wait(lock).is_ok()) {
                    stop();
                }
            });
        }
    }

    /// For the solver: leaves an error for the hand-over to place in the model. Says whether it could.
    pub fn leave(&self, error: &Error, flatzinc: &Path) -> bool {
        let line = error.line().and_then(|line| mirrored(flatzinc, line));
        let text = format!("{} {}", line.unwrap_or(0), error.message());
        fs::write(self.0.join(ERROR), text).is_ok()
    }

    /// The error that the solver left, if any, with its line [`mirrored`].
    pub fn error(&self) -> Option<Error> {
        let text = fs::read_to_string(self.0.join(ERROR)).ok()?;
        let (line, message) = text.split_once(' ')?;
        Some(Error::new(
            line.parse().ok().filter(|&line| line > 0),
            message,
        ))
    }

    /// Runs MiniZinc to its end, or gives `None` if a signal came before the solver started.
    ///
    /// Unless it must stay in the foreground to read, it is kept out of the terminal's reach.
    #[cfg(unix)]
    pub fn run(&self, command: &mut Command, reads: bool) -> io::Result<Option<ExitStatus>> {
        use std::os::unix::process::{CommandExt, ExitStatusExt};

        use rustix::fs::{FlockOperation, flock};
        use rustix::process::{Pid, Signal, kill_process};
        use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGTERM};

        let lock = File::create(self.0.join(LOCK))?;
        // Without locks in this file system, the solver cannot wait for one, and needs the signal.
        let is_locked = flock(&lock, FlockOperation::LockExclusive).is_ok();
        let mut lock = Some(lock);
        let mut signals = signal_hook::iterator::Signals::new([SIGCHLD, SIGHUP, SIGINT, SIGTERM])?;
        if !reads {
            command.process_group(0);
        }
        let mut child = command.spawn()?;
        let mut first_signal = None;
        loop {
            let is_solving = || self.0.join(SOLVING).exists();
            if let Some(status) = child.try_wait()? {
                let was_compiling = lock.is_none() && status.signal().is_some() && !is_solving();
                return Ok((!was_compiling).then_some(status));
            }
            if signals.wait().any(|signal| signal != SIGCHLD) {
                // A signal often comes twice at once. Only a later one is impatience.
                let since = first_signal.get_or_insert_with(std::time::Instant::now);
                if !is_locked || !is_solving() || since.elapsed().as_secs() > 0 {
                    kill_process(Pid::from_child(&child), Signal::TERM)?;
                }
                lock = None;
            }
        }
    }

    /// Runs MiniZinc to its end. The console tells it of an interruption.
    #[cfg(not(unix))]
    pub fn run(&self, command: &mut Command, _reads: bool) -> io::Result<Option<ExitStatus>> {
        command.status().map(Some)
    }
}

/// A line's number when counted from the other end of its file.
///
/// MiniZinc puts a header on the FlatZinc that it keeps, so only the distance from the end is stable.
pub fn mirrored(file: &Path, line: u32) -> Option<u32> {
    let lines = BufReader::new(File::open(file).ok()?)
        .split(b'\n')
        .map_while(Result::ok);
    u32::try_from(lines.count() + 1).ok()?.checked_sub(line)
}
