//! Every file of `examples`, with its language and its answer.

use crate::support::{Answer, COMPLETE, Folder, PROGRAM};

fn run(flags: &str, name: &str) -> Answer {
    let folder = Folder::new();
    let mut command = folder.command(PROGRAM, &format!("-s {flags}"));
    command.arg(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")));
    Answer::of(command)
}

fn assert_statistic(answer: &Answer, name: &str, value: &str) {
    assert!(
        answer.stdout.contains(&format!("{name}=\"{value}\"")),
        "{answer:?}"
    );
}

fn assert_optimum(answer: &Answer, language: &str, objective: &str, optimum: f64) {
    assert_statistic(answer, "language", language);
    assert_eq!(
        (answer.last(objective), answer.status().as_str()),
        (optimum, COMPLETE)
    );
}

#[test]
fn the_job_shop_needs_no_minizinc() {
    for algorithm in ["auto", "enumerate"] {
        assert_optimum(
            &run(&format!("--algorithm {algorithm}"), "jobshop.fzn"),
            "binary",
            "makespan",
            55.0,
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn job_shop() {
    assert_optimum(&run("", "jobshop.mzn"), "binary", "makespan", 55.0);
}

#[test]
#[ignore = "needs MiniZinc"]
fn continuous_shop() {
    assert_optimum(&run("", "continuous_shop.mzn"), "binary", "makespan", 2.0);
}

#[test]
#[ignore = "needs MiniZinc"]
fn temporal() {
    for algorithm in ["search", "enumerate", "treewidth"] {
        assert_optimum(
            &run(&format!("--algorithm {algorithm}"), "temporal.mzn"),
            "general",
            "meeting",
            50.0,
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn unit_allen() {
    for algorithm in ["search", "split", "bounded", "enumerate", "treewidth"] {
        let answer = run(&format!("--algorithm {algorithm}"), "unit_allen.mzn");
        assert_statistic(&answer, "language", "binary");
        assert_statistic(&answer, "algorithm", algorithm);
        assert_eq!(answer.solutions().len(), 1);
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn median_closed() {
    let answer = run("", "median_closed.mzn");
    assert_optimum(&answer, "median-closed", "dose", 4.0);
    assert_statistic(&answer, "algorithm", "median");
}

#[test]
#[ignore = "needs MiniZinc"]
fn point_algebra() {
    let answer = run("", "point_algebra.mzn");
    assert_statistic(&answer, "language", "point-algebra");
    assert_statistic(&answer, "algorithm", "peek");
    assert!(
        answer.last("alarm") < answer.last("coffee")
            && answer.last("shower") != answer.last("news")
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn plant() {
    let data = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/plant.dzn");
    let folder = Folder::new();
    let mut command = folder.command(PROGRAM, "--output-objective");
    command.args([data.replace(".dzn", ".mzn").as_str(), data]);
    let answer = Answer::of(command);
    assert_eq!(
        (answer.last("_objective"), answer.status().as_str()),
        (995.0, COMPLETE)
    );
}

/// Chuffed proves the same optima for the first and the last, and CP-SAT for the shop.
#[test]
#[ignore = "needs MiniZinc"]
fn real_work() {
    for (name, objective, optimum, rows) in [
        (
            "bakery",
            "ready",
            220.0,
            &["mixer", "bakers", "oven", "power"][..],
        ),
        (
            "machine_shop",
            "cost",
            65.0,
            &["station Saw", "station Lathe", "station Mill"],
        ),
        (
            "project",
            "finish",
            41.0,
            &["crew Builders", "crew Fitters", "crew Painters"],
        ),
    ] {
        let folder = Folder::new();
        let mut command = folder.command(PROGRAM, "--gantt plan.svg");
        command.args(
            ["mzn", "dzn"]
                .map(|kind| format!("{}/examples/{name}.{kind}", env!("CARGO_MANIFEST_DIR"))),
        );
        let answer = Answer::of(command);
        assert_eq!(
            (
                answer.last(objective),
                answer.status().as_str(),
                answer.stderr.as_str()
            ),
            (optimum, COMPLETE, "")
        );
        let svg = std::fs::read_to_string(folder.path().join("plan.svg")).unwrap();
        let names = svg
            .lines()
            .filter(|line| line.starts_with("<text") && line.contains("\"end\""));
        assert_eq!(
            Vec::from_iter(names.filter_map(|line| line.split(['>', '<']).nth(2))),
            rows
        );
    }
}
