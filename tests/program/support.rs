//! Ways to run the program, and models that several tests need.

use std::env;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_dlrs");
pub const COMPLETE: &str = "==========";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====";

/// A finished process.
#[derive(Debug)]
pub struct Answer {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Answer {
    fn from(output: std::process::Output) -> Self {
        Self {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Answer {
    /// Runs a command, and kills it if it hangs.
    pub fn of(command: Command) -> Self {
        let mut command = assert_cmd::Command::from_std(command);
        command
            .timeout(std::time::Duration::from_secs(120))
            .output()
            .unwrap()
            .into()
    }

    /// The text of each solution, without comments.
    pub fn solutions(&self) -> Vec<String> {
        let mut parts = self.parts();
        parts.pop();
        parts
    }

    /// What follows the last solution, without comments.
    pub fn status(&self) -> String {
        self.parts().pop().unwrap()
    }

    /// A number in the last solution.
    pub fn last(&self, name: &str) -> f64 {
        let solution = self
            .solutions()
            .pop()
            .unwrap_or_else(|| panic!("no solution: {self:?}"));
        let value = solution
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(" = "));
        value.unwrap().trim_end_matches(';').parse().unwrap()
    }

    fn parts(&self) -> Vec<String> {
        assert_eq!(self.code, Some(0), "{self:?}");
        let lines: Vec<_> = self
            .stdout
            .lines()
            .filter(|line| !line.starts_with('%'))
            .collect();
        lines
            .split(|&line| line == "----------")
            .map(|part| part.join("\n"))
            .collect()
    }
}

/// A temporary folder whose name has a space and an accent.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::with_prefix("dlrs café ").unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        fs::write(&path, contents).unwrap();
        path
    }

    /// A program that starts in this folder, takes it for its home, and looks for solvers in it.
    /// It finds `minizinc` in the folder that `DLRS_TEST_MINIZINC` names, if that is set.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.path())
            .env("HOME", self.path())
            .env("MZN_SOLVER_PATH", self.path());
        if let Some(first) = env::var_os("DLRS_TEST_MINIZINC") {
            let rest = env::var_os("PATH").unwrap_or_default();
            let folders = [first.into()].into_iter().chain(env::split_paths(&rest));
            command.env("PATH", env::join_paths(folders).unwrap());
        }
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, program: &str, arguments: &str) -> Answer {
        Answer::of(self.command(program, arguments))
    }
}

/// Runs dlrs on FlatZinc, in a file called `model.fzn`.
pub fn solve(flags: &str, model: impl AsRef<[u8]>) -> Answer {
    let folder = Folder::new();
    folder.write("model.fzn", model);
    folder.run(PROGRAM, &format!("{flags} model.fzn"))
}

/// The files of `tests/cases` with an extension.
pub fn cases(extension: &str) -> Vec<PathBuf> {
    let folder = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// A random job shop with either-or pairs, as MiniZinc compiles one. From 20 by 20 on it is not solved soon.
pub fn job_shop(jobs: usize, machines: usize) -> String {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut declarations, mut constraints) = (String::new(), String::new());
    let mut queues = vec![Vec::new(); machines];
    let horizon = 99 * jobs * machines;
    let starts: Vec<String> = (0..jobs * machines)
        .map(|task| format!("s{task}"))
        .collect();
    for job in starts.chunks(machines) {
        let mut route: Vec<usize> = (0..machines).collect();
        random.shuffle(&mut route);
        for (step, start) in job.iter().enumerate() {
            let (length, next) = (
                random.u32(1..100),
                job.get(step + 1).map_or("obj", |next| next),
            );
            writeln!(declarations, "var 0..{horizon}: {start};").unwrap();
            writeln!(
                constraints,
                "constraint int_lin_le([1,-1],[{start},{next}],-{length});"
            )
            .unwrap();
            for (other, other_length) in &queues[route[step]] {
                let (first, second) = (format!("{start}_{other}"), format!("{other}_{start}"));
                writeln!(declarations, "var bool: {first};\nvar bool: {second};").unwrap();
                writeln!(
                    constraints,
                    "constraint int_lin_le_reif([1,-1],[{start},{other}],-{length},{first});\n\
                     constraint int_lin_le_reif([1,-1],[{other},{start}],-{other_length},{second});\n\
                     constraint bool_clause([{first},{second}],[]);"
                )
                .unwrap();
            }
            queues[route[step]].push((start, length));
        }
    }
    format!(
        "{declarations}var 0..{horizon}: obj :: output_var;\n\
         array [1..{}] of var int: start :: output_array([1..{jobs},1..{machines}]) = [{}];\n\
         {constraints}solve minimize obj;\n",
        starts.len(),
        starts.join(",")
    )
}

/// The major and minor version of the `minizinc` on `PATH`.
pub fn minizinc_version() -> (u32, u32) {
    let text = Folder::new().run("minizinc", "--version").stdout;
    let (_, version) = text.split_once("version ").unwrap();
    let mut numbers = version.split('.').map(|number| number.parse().unwrap());
    (numbers.next().unwrap(), numbers.next().unwrap())
}
