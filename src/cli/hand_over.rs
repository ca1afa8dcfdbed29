//! Runs `minizinc` on a MiniZinc model, with this program as its solver and nothing installed.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};

use super::install;

const HOW_TO_GET_MINIZINC: &str = "a .mzn model needs MiniZinc, and there is no `minizinc` on PATH. \
    Install it with `apt install minizinc` or `brew install minizinc`, or from https://www.minizinc.org";

/// Whether the arguments name a MiniZinc model.
pub fn is_for_minizinc(arguments: &[OsString]) -> bool {
    let is_model = |argument| {
        Path::new(argument)
            .extension()
            .is_some_and(|extension| extension == "mzn")
    };
    let is_for_us = |argument: &OsString| {
        ["install", "uninstall", "-h", "--help"]
            .iter()
            .any(|word| argument == word)
    };
    arguments.iter().any(is_model) && !arguments.iter().any(is_for_us)
}

/// Passes the arguments on, and returns MiniZinc's exit code.
pub fn run(arguments: &[OsString]) -> Result<ExitCode, String> {
    let folder = tempfile::tempdir()
        .map_err(|error| format!("cannot create a temporary folder: {error}"))?;
    install::write(folder.path())?;
    let mut command = Command::new("minizinc");
    command
        .arg("--solver")
        .arg(folder.path().join(install::CONFIGURATION));
    command.args(arguments.iter().flat_map(|argument| translate(argument)));
    if io::stderr().is_terminal() {
        command.args(["--fzn-flag", "--progress"]);
    }
    let status = run_to_end(&mut command).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => HOW_TO_GET_MINIZINC.to_owned(),
        _ => format!("cannot run minizinc: {error}"),
    })?;
    Ok(status
        .code()
        .map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}

/// MiniZinc's way to say what an argument says to dlrs.
fn translate(argument: &OsStr) -> Vec<&OsStr> {
    let words = match argument.to_str() {
        Some("-v" | "--verbose") => vec!["--verbose-solving"],
        // `-g` keeps constraints from vanishing into domains, and the paths say where each was written.
        Some("--explain") => vec!["--explain", "-g", "--keep-paths"],
        Some(text) if text.starts_with("--") => text.splitn(2, '=').collect(),
        _ => return vec![argument],
    };
    words.into_iter().map(OsStr::new).collect()
}

/// Runs a command, and passes signals on to it so that it still prints the best solution.
#[cfg(unix)]
fn run_to_end(command: &mut Command) -> io::Result<ExitStatus> {
    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGCHLD, SIGINT, SIGTERM};

    let mut signals = signal_hook::iterator::Signals::new([SIGCHLD, SIGINT, SIGTERM])?;
    let mut child = command.spawn()?;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if signals.wait().any(|signal| signal != SIGCHLD) {
            kill_process(Pid::from_child(&child), Signal::INT)?;
        }
    }
}

/// Runs a command. The console tells it of an interruption.
#[cfg(not(unix))]
fn run_to_end(command: &mut Command) -> io::Result<ExitStatus> {
    command.status()
}
