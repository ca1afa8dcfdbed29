//! What MiniZinc's specification and its standard library expect of a solver.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{COMPLETE, Folder, PROGRAM, minizinc_version, solve};

const ROUNDS: &str = "var 1..5: status; var bool: first;";
const FIRST: &str =
    "constraint fzn_on_restart_status(status); constraint int_eq_reif(status, 1, first);";

#[test]
fn rounds_end_when_a_failure_completes_them() {
    let answer = solve(
        "",
        format!(
            "{ROUNDS} var 0..3: x :: output_var; var 0..3: y; var 0..6: total; var 0..3: before;
             var bool: low; var bool: kept; var bool: failed; {FIRST}
             constraint int_plus(x, y, total); constraint fzn_on_restart_sol_int(y, before);
             constraint int_eq_reif(y, 0, low); constraint bool_clause([low], [first]);
             constraint int_eq_reif(y, before, kept); constraint bool_clause([first, kept], []);
             constraint int_eq_reif(status, 3, failed); constraint fzn_on_restart_complete(failed);
             solve maximize total;"
        ),
    );
    assert_eq!((answer.last("x"), answer.status()), (3.0, COMPLETE.into()));
}

#[test]
fn rounds_end_when_none_can_follow_the_last_solution() {
    let answer = solve(
        "-a",
        format!(
            "{ROUNDS} var 1..3: x :: output_var; var 1..3: before; var bool: rises; {FIRST}
             constraint fzn_on_restart_sol_int(x, before);
             constraint int_lt_reif(before, x, rises); constraint bool_clause([first, rises], []);
             solve :: int_search([x], input_order, indomain_min, complete) satisfy;"
        ),
    );
    assert_eq!(answer.solutions(), ["x = 1;", "x = 2;", "x = 3;"]);
}

#[test]
fn rounds_end_on_an_unbounded_objective() {
    let model = format!("{ROUNDS} var int: x; {FIRST} constraint int_le(0, x); solve maximize x;");
    assert_eq!(solve("", model).status(), "=====UNBOUNDED=====");
}

#[test]
fn the_statistics_of_a_solution_come_before_its_separator() {
    let answer = solve(
        "-s -i --fixed-search",
        "var 0..2: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete) maximize x;",
    );
    for (x, part) in answer.stdout.split("----------").take(3).enumerate() {
        assert!(part.contains(&format!("objective={x}\n")) && part.contains(&format!("x = {x};")));
    }
}

#[test]
fn solutions_are_listed_in_the_order_of_a_depth_first_search() {
    let model = "var 1..7: x :: output_var;
        solve :: int_search([x], input_order, outdomain_median, complete) satisfy;";
    let expected = [7, 1, 6, 2, 5, 3, 4].map(|x| format!("x = {x};"));
    assert_eq!(solve("-a", model).solutions(), expected);
}

#[test]
fn a_warm_start_of_floats_need_not_lie_on_the_model_s_grid() {
    let answer = solve(
        "",
        "var 0.0..10.0: x :: output_var; var 0.0..10.0: y :: output_var; var bool: a; var bool: b;
         constraint float_lin_le_reif([1.0, -1.0], [x, y], -2.0, a);
         constraint float_lin_le_reif([1.0, -1.0], [y, x], -2.0, b);
         constraint bool_clause([a, b], []);
         solve :: warm_start([x, y], [1.25, 7.75]) satisfy;",
    );
    assert_eq!((answer.last("x"), answer.last("y")), (1.25, 7.75));
}

#[test]
fn json_takes_floats_of_several_ranges_and_sets_in_annotations() {
    let model = r#"{"variables": {"s": {"type": "set of int", "domain": [[1, 3]]},
        "x": {"type": "float", "domain": [[3.0, 4.0], [0.0, 1.0]]}},
        "constraints": [{"id": "float_le", "args": [2.0, "x"]}], "output": ["x"],
        "solve": {"method": "minimize", "objective": "x",
            "ann": [{"id": "set_search", "args": [["s"], "input_order", "indomain_min", "complete"]}]}}"#;
    assert_eq!(solve("", model).last("x"), 3.0);
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_hand_over_takes_a_file_of_arguments_and_a_model_that_sets_options() {
    let folder = Folder::new();
    folder.write(
        "model.mzn",
        "mzn_opt_only_range_domains = false; var 2..2: x :: add_to_output;",
    );
    folder.write("run.mpc", r#"{"model": "model.mzn"}"#);
    assert_eq!(folder.run(PROGRAM, "run.mpc").last("x"), 2.0);
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_fixed_configuration_follows_the_annotation_without_a_flag() {
    let folder = Folder::new();
    folder.write(
        "model.mzn",
        "var 0..40: x; solve :: int_search([x], input_order, indomain_min) maximize x;",
    );
    folder.run(PROGRAM, "install --dir .");
    let count = |flags| folder.run("minizinc", flags).solutions().len();
    assert_eq!(count("--solver dlrs-fixed -i model.mzn"), 41);
    assert_eq!(count("--solver dlrs-fixed -f -i model.mzn"), 1);
}

/// The files that including one brings, but for those that only a solver's library may rely on.
fn brought(file: &str, libraries: &[&Path]) -> BTreeSet<String> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![file.to_owned()]);
    while let Some(file) = pending.pop() {
        let text = libraries
            .iter()
            .find_map(|library| fs::read_to_string(library.join(&file)).ok());
        let text = text.filter(|_| seen.insert(file)).unwrap_or_default();
        let includes = text
            .lines()
            .filter_map(|line| line.strip_prefix("include \""));
        pending.extend(includes.filter_map(|rest| Some(rest.split_once('"')?.0.to_owned())));
    }
    seen.retain(|file| !file.starts_with("fzn_"));
    seen
}

#[test]
#[ignore = "needs MiniZinc"]
fn each_file_of_the_library_brings_and_names_what_the_standard_one_does() {
    let folder = Folder::new();
    let places = folder.run("minizinc", "--config-dirs").stdout;
    let places: serde_json::Value = serde_json::from_str(&places).unwrap();
    let standard = PathBuf::from(places["mznStdlibDir"].as_str().unwrap()).join("std");
    let own = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/mznlib"));
    let files = fs::read_dir(own)
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    for file in files
        .filter_map(|name| name.into_string().ok())
        .filter(|name| name.starts_with("fzn_"))
    {
        let (expected, found) = (
            brought(&file, &[&standard]),
            brought(&file, &[own, &standard]),
        );
        assert_eq!(expected.difference(&found).next(), None, "{file}");
    }
    if minizinc_version() >= (2, 10) {
        folder.write("model.mzn", "include \"globals.mzn\";");
        assert_eq!(
            folder
                .run(PROGRAM, "--warn-non-authoritative-names model.mzn")
                .stderr,
            ""
        );
    }
}
