//! dlrs under MiniZinc: installed, handed over to, and driven from Python.

use crate::support::{Answer, COMPLETE, Folder, PROGRAM};

const SHOP: &str = "int: n;
array [1..n, 1..n] of var 0..100 * n * n: s;
var 0..100 * n * n: obj;
function int: d(int: j, int: k) = 1 + (j * j * 31 + k * k * 17 + j * k * 7) mod 97;
function int: m(int: j, int: k) = sort_by(1..n, [d(j + 5, i) * n + i | i in 1..n])[k];
constraint forall (j, k in 1..n) (s[j, k] + d(j, k) <= if k < n then s[j, k + 1] else obj endif);
constraint forall (i, j in 1..n where i < j, k, l in 1..n where m(i, k) = m(j, l)) (
  s[i, k] + d(i, k) <= s[j, l] \\/ s[j, l] + d(j, l) <= s[i, k]);
solve minimize obj;";

#[test]
#[ignore = "needs MiniZinc"]
fn the_installed_solver_takes_its_extra_flags() {
    let folder = Folder::new();
    folder.write("shop.mzn", SHOP);
    folder.run(PROGRAM, "install");
    let flags = "-s -p 2 -r 3 --fixed-search --algorithm search --without tabu --gantt shop.svg";
    let answer = folder.run(
        "minizinc",
        &format!("--solver dlrs {flags} -D n=3 shop.mzn"),
    );
    assert!(
        answer.status() == COMPLETE && answer.stdout.contains("algorithm=\"search\""),
        "{answer:?}"
    );
    assert!(folder.path().join("shop.svg").exists());
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_model_is_handed_over_with_its_flags() {
    let folder = Folder::new();
    folder.write("shop.mzn", SHOP);
    folder.write("data.dzn", "n = 3;");
    let answer = folder.run(PROGRAM, "-v -t 60000 --algorithm=search shop.mzn data.dzn");
    assert!(
        answer.status() == COMPLETE && answer.stderr.contains("gap 0.00%"),
        "{answer:?}"
    );
    let answer = folder.run(PROGRAM, "--classify shop.mzn data.dzn");
    assert!(answer.stdout.contains("language: binary"), "{answer:?}");
    assert_eq!(folder.run(PROGRAM, "shop.mzn").code, Some(1));
}

#[test]
#[ignore = "needs MiniZinc"]
#[cfg(unix)]
fn a_signal_reaches_the_solver_through_minizinc() {
    use rustix::process::Signal;
    let folder = Folder::new();
    folder.write("shop.mzn", SHOP.replace("int: n;", "int: n = 15;"));
    for signal in [Signal::TERM, Signal::INT] {
        let answer = crate::stops::interrupt_after_a_solution(&folder, "shop.mzn", signal);
        assert_eq!(
            (answer.solutions().len(), answer.status()),
            (1, String::new())
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_time_limit_includes_compiling() {
    let folder = Folder::new();
    folder.write(
        "slow.mzn",
        "var 0..9: x; constraint forall (i, j in 1..30000) (x != i + j + 9 \\/ x < i);",
    );
    assert_eq!(
        folder.run(PROGRAM, "-ft300 slow.mzn").status(),
        "=====UNKNOWN====="
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_program_that_was_called_solves_and_not_an_installed_one() {
    let folder = Folder::new();
    folder.write("model.mzn", "var 1..3: x; solve maximize x;");
    folder.run(PROGRAM, "install --dir .");
    let installed = std::fs::read_to_string(folder.path().join("dlrs.msc")).unwrap();
    folder.write("dlrs.msc", installed.replace(PROGRAM, "/bin/false"));
    assert_eq!(
        folder.run(PROGRAM, "-af -p0 --gantt= model.mzn").last("x"),
        3.0
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn an_error_names_the_line_of_the_model() {
    let folder = Folder::new();
    folder.write(
        "model.mzn",
        "var 0.0..9.0: x;\nconstraint x <= 8.0;\nconstraint sin(x) >= 0.5;\n",
    );
    for flags in ["", "--keep-paths"] {
        let answer = folder.run(PROGRAM, &format!("{flags} model.mzn"));
        let is_placed = answer
            .stderr
            .contains("dlrs: model.mzn:3: the constraint `float_sin`");
        assert!(
            answer.code == Some(1) && is_placed && !answer.stderr.contains(".fzn"),
            "{answer:?}"
        );
    }
}

#[test]
#[ignore = "needs MiniZinc, and MiniZinc Python for `python3`"]
fn minizinc_python_understands_the_answers() {
    let folder = Folder::new();
    folder.write("shop.mzn", SHOP);
    folder.run(PROGRAM, "install --dir .");
    let mut command = folder.command("python3", "");
    command.arg(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/program/minizinc_python.py"
    ));
    let answer = Answer::of(command);
    assert_eq!(answer.code, Some(0), "{}", answer.stderr);
}

/// MiniZinc 2.6.4 miscompiles some models that use either.
#[test]
#[ignore = "needs MiniZinc"]
fn the_library_asks_for_no_half_reification_and_no_builtin_reified_clause() {
    let folder = Folder::new();
    folder.write(
        "model.mzn",
        "var 0..9: x; var bool: a; var bool: b; var bool: c;
         constraint c <-> (a -> b);
         constraint x < 3 \\/ x > 6;",
    );
    folder.run(PROGRAM, "install --dir .");
    let flags = "--solver dlrs -c --output-fzn-to-stdout model.mzn";
    let flatzinc = folder.run("minizinc", flags).stdout;
    assert!(
        flatzinc.contains("constraint dlrs_clause_reif("),
        "{flatzinc}"
    );
    assert!(
        !flatzinc.contains("bool_clause_reif") && !flatzinc.contains("_imp("),
        "{flatzinc}"
    );
}
