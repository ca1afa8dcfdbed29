//! Runs `minizinc` on a MiniZinc model, with this program as its solver and nothing installed.

mod arguments;
mod naming;
mod tether;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

pub use tether::Tether;

use super::install;
use crate::error::Error;
use crate::names;
use arguments::Arguments;

/// MiniZinc 2.6.4 looks a configuration up again by its id, so it must differ from an installed one's.
const ID: &str = "org.dlrs.handed-over";

const HOW_TO_GET_MINIZINC: &str = "a .mzn model needs MiniZinc, and there is no `minizinc` on PATH. \
    Install it with `apt install minizinc` or `brew install minizinc`, or from https://www.minizinc.org";

fn has_extension(argument: &OsString, extensions: &[&str]) -> bool {
    let found = Path::new(argument).extension();
    found.is_some_and(|found| extensions.iter().any(|&extension| found == extension))
}

/// Whether the arguments name a MiniZinc model, or a file of MiniZinc's arguments.
pub fn is_for_minizinc(arguments: &[OsString]) -> bool {
    let is_for_us = |argument: &OsString| {
        ["install", "uninstall", "-h", "--help"]
            .iter()
            .any(|word| argument == word)
    };
    let is_input = |word: &OsString| {
        has_extension(word, &["mzn", "mpc"]) && !word.as_encoded_bytes().starts_with(b"--")
    };
    arguments.iter().any(is_input) && !arguments.iter().any(is_for_us)
}

/// Passes the arguments on, and returns MiniZinc's exit code.
pub fn run(given: &[OsString]) -> Result<ExitCode, String> {
    let started = Instant::now();
    let folder = tempfile::tempdir()
        .map_err(|error| format!("cannot create a temporary folder: {error}"))?;
    let folder = folder.path();
    install::write(folder, ID)?;
    install::leave_options_to_model(folder)?;
    let mut arguments = Arguments::translate(given);
    if arguments.needs_names && !arguments.reads_input() {
        let models = given.iter().filter(|word| has_extension(word, &["mzn"]));
        let names = naming::write(folder, models.map(Into::into).collect(), &|| {
            minizinc(folder, &arguments)
        });
        arguments.words.extend(names.map(OsString::from));
    }
    let mut command = minizinc(folder, &arguments);
    let mut tether_flag = OsString::from("--tether=");
    tether_flag.push(folder);
    command.arg("--fzn-flag").arg(tether_flag);
    let files = given
        .iter()
        .filter(|word| has_extension(word, &["mzn", "dzn", "json"]));
    let names = Vec::from_iter(files.filter_map(|path| Path::new(path).file_name()?.to_str()));
    if !names.is_empty() {
        command.args(["--fzn-flag", &format!("--title={}", names.join(", "))]);
    }
    if io::stderr().is_terminal() {
        command.args(["--fzn-flag", "--progress"]);
    }
    if let Some(limit) = arguments.time_limit {
        // MiniZinc keeps it in 32 bits, and adds time to clean up.
        let left = limit
            .saturating_sub(started.elapsed())
            .as_millis()
            .clamp(1, 2_000_000_000);
        command.args(["--time-limit", &left.to_string()]);
    }
    let tether = Tether::new(folder);
    let status = tether.run(&mut command, arguments.reads_input());
    let status = status.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => HOW_TO_GET_MINIZINC.to_owned(),
        _ => format!("cannot run minizinc: {error}"),
    })?;
    if let Some(error) = tether.error() {
        return Err(match locate(&error, folder, &arguments) {
            Some(place) => format!("{place}: {}", error.message()),
            None => error.message().to_owned(),
        });
    }
    let Some(status) = status else {
        let _ = writeln!(io::stdout(), "=====UNKNOWN=====");
        return Ok(ExitCode::SUCCESS);
    };
    Ok(status
        .code()
        .map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}

fn minizinc(folder: &Path, arguments: &Arguments) -> Command {
    let mut command = Command::new("minizinc");
    command
        .arg("--solver")
        .arg(folder.join(install::CONFIGURATION))
        .arg("--only-range-domains");
    command.args(&arguments.words);
    command
}

/// Where in the model an error of its FlatZinc comes from.
///
/// Paths make compiling slow, so only a run that has failed compiles again with them.
fn locate(error: &Error, folder: &Path, arguments: &Arguments) -> Option<String> {
    let from_end = error.line().filter(|_| !arguments.reads_input())?;
    let flatzinc = folder.join("paths.fzn");
    let mut command = minizinc(folder, arguments);
    command
        .args(["--compile", "--keep-paths", "--ozn"])
        .arg(folder.join("paths.ozn"));
    command.arg("--fzn").arg(&flatzinc).output().ok()?;
    names::place_of_line(&flatzinc, tether::mirrored(&flatzinc, from_end)?)
}
