//! The program: its flags, its installation, the hand-over to MiniZinc, and a run from start to exit.

mod chart;
mod flags;
mod hand_over;
mod install;
mod progress;
mod report;
mod run;
mod watchdog;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use flags::{Command, Flags};

/// Does what the process's arguments ask.
pub fn run_command_line() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    dispatch(&arguments).unwrap_or_else(|message| {
        complain(&message);
        ExitCode::FAILURE
    })
}

fn dispatch(arguments: &[OsString]) -> Result<ExitCode, String> {
    if hand_over::is_for_minizinc(&arguments[1..]) {
        return hand_over::run(&arguments[1..]);
    }
    let flags = Flags::parse_from(arguments);
    if let Some(path) = flags.gantt() {
        chart::Chart::check_folder(path)?;
    }
    let done = match (&flags.command, &flags.model) {
        (Some(Command::Install { dir }), _) => install::install(dir.as_deref())?,
        (Some(Command::Uninstall { dir }), _) => install::uninstall(dir.as_deref())?,
        (None, Some(model)) => run::run(&flags, model),
        (None, None) => unreachable!("the parser requires a model"),
    };
    // The work is done, whether or not anyone listens.
    let _ = writeln!(io::stdout(), "{done}");
    Ok(ExitCode::SUCCESS)
}

fn complain(message: &str) {
    let _ = writeln!(io::stderr(), "dlrs: {message}");
}
