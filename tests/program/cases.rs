//! Runs each model of `tests/cases` against the `% flags:` and `% expect:` lines at its top.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Answer, COMPLETE, Folder, PROGRAM, UNSATISFIABLE, cases};

#[test]
fn flatzinc_cases() {
    run_all("fzn", "");
}

#[test]
#[ignore = "needs MiniZinc"]
fn minizinc_cases() {
    run_all("mzn", "--non-unique --output-mode dzn");
}

fn run_all(extension: &str, more_flags: &str) {
    let folder = Folder::new();
    for path in cases(extension) {
        println!("{}", path.display());
        let text = fs::read_to_string(&path).unwrap();
        let header = |name| {
            text.lines()
                .find_map(|line| line.strip_prefix(name))
                .unwrap()
                .trim()
        };
        let mut command = folder.command(PROGRAM, &format!("{} {more_flags}", header("% flags:")));
        command.arg(&path);
        assert_meets(&Answer::of(command), header("% expect:"));
    }
}

fn assert_meets(answer: &Answer, expectation: &str) {
    let (solutions, status) = (answer.solutions(), answer.status());
    let is_met = match expectation.split_once(' ').unwrap_or((expectation, "")) {
        ("unsat", _) => solutions.is_empty() && status == UNSATISFIABLE,
        ("unbounded", _) => status == "=====UNBOUNDED=====",
        ("sat", _) => !solutions.is_empty(),
        ("last", text) => solutions
            .last()
            .is_some_and(|last| last.split_whitespace().eq(text.split_whitespace())),
        ("solutions", count) => {
            let distinct = BTreeSet::from_iter(&solutions).len();
            distinct == solutions.len() && distinct.to_string() == count && status == COMPLETE
        }
        ("optimum", value) => {
            (answer.last("obj") - value.parse::<f64>().unwrap()).abs() < 1e-9 && status == COMPLETE
        }
        _ => panic!("`{expectation}` is not an expectation"),
    };
    assert!(is_met, "expected {expectation}: {answer:?}");
}
