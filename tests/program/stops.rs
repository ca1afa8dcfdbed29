//! Signals, the time limit and a closed pipe end a run cleanly, in whatever phase it is.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::support::{Answer, Folder, PROGRAM, job_shop};

fn start(folder: &Folder, arguments: &str) -> Child {
    let mut command = folder.command(PROGRAM, arguments);
    command
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// Sends a signal to the whole process group, as a terminal does, once the log shows a solution.
pub fn interrupt_after_a_solution(folder: &Folder, arguments: &str, signal: Signal) -> Answer {
    let mut child = start(folder, &format!("-v {arguments}"));
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains(", objective ")));
    kill_process_group(Pid::from_child(&child), signal).unwrap();
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_signal_prints_the_best_solution_whole() {
    let folder = Folder::new();
    folder.write("shop.fzn", job_shop(20, 20));
    for (arguments, signal) in [("shop.fzn", Signal::INT), ("-p 2 shop.fzn", Signal::TERM)] {
        let answer = interrupt_after_a_solution(&folder, arguments, signal);
        let [solution] = &answer.solutions()[..] else {
            panic!("{answer:?}")
        };
        assert!(
            solution.starts_with("obj = ") && solution.ends_with("]);"),
            "{answer:?}"
        );
        assert_eq!(answer.status(), "");
    }
}

#[test]
fn the_time_limit_holds_while_reading() {
    let folder = Folder::new();
    for limit in [20, -1] {
        let mut child = start(&folder, &format!("-t {limit} -"));
        let mut endless = child.stdin.take().unwrap();
        let _ = endless.write_all(b"var 1..3: x;\n");
        let answer = Answer::from(child.wait_with_output().unwrap());
        assert_eq!(answer.status(), "=====UNKNOWN=====");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    folder.write(
        "many.fzn",
        "var 0..1000000000000: x :: output_var;\nsolve satisfy;",
    );
    let mut child = start(&folder, "-a many.fzn");
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    let answer = Answer::from(child.wait_with_output().unwrap());
    assert_eq!((answer.code, answer.stderr.as_str()), (Some(0), ""));
}

#[test]
fn the_progress_line_is_drawn_over_itself_and_cleared() {
    let folder = Folder::new();
    folder.write("shop.fzn", job_shop(20, 20));
    let mut child = start(&folder, "--progress shop.fzn");
    let mut screen = BufReader::new(child.stderr.take().unwrap())
        .split(b'\r')
        .map(|line| String::from_utf8(line.unwrap()).unwrap());
    assert!(screen.any(|line| line.contains(" s, solutions ") && !line.contains('\n')));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(screen.last().unwrap().trim(), "");
    assert!(
        !Answer::from(child.wait_with_output().unwrap())
            .stdout
            .contains('\r')
    );
}
