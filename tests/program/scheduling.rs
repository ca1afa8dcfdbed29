//! The scheduling library: native in dlrs, decomposed for Gecode, and against its meaning.

use std::collections::BTreeSet;

use crate::support::{Answer, COMPLETE, Folder, PROGRAM};

const PORTABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/mznlib/portable");

/// Three tasks, of which one is optional and one has an open length.
const TASKS: &str = r#"
include "dlrs/scheduling.mzn";
enum Family = {Red, Blue};
var 0..5: a; var 0..5: b; var 1..4: c; var 0..2: length; var bool: on;
array [1..3] of var int: s = [a, b, c];
array [1..3] of var int: d = [length, 2, 1];
array [1..3] of var bool: p = [true, on, true];
array [1..3] of var opt int: o = [a, if on then b else <> endif, c];
array [1..3] of Family: f = [Red, Red, Blue];
array [Family, Family] of int: setup = array2d(Family, Family, [0, 1, 2, 0]);
predicate precedes(int: i, int: j) = s[i] + d[i] + setup[f[i], f[j]] <= s[j];
predicate apart(int: i, int: j) = p[i] /\ p[j] -> precedes(i, j) \/ precedes(j, i);
function var bool: runs(int: i, int: t) = p[i] /\ s[i] <= t /\ t < s[i] + d[i];
output ["\(s) \(d) \(p)\n"];
"#;

/// A call, with `{}` for the starts and `{,}` for the presences, and its meaning.
const ROWS: &[[&str; 2]] = &[
    [
        "machine_with_setups({}, d, f, setup{,})",
        r"apart(1, 2) /\ apart(1, 3) /\ apart(2, 3)",
    ],
    [
        "batch_machine({}, d, f, setup, [1, 2, 3], 3{,})",
        r"(apart(1, 2) \/ a = b /\ length = 2) /\ apart(1, 3) /\ apart(2, 3)",
    ],
    [
        "batch_machine({}, d, f, setup, [2, 2, 3], 3{,})",
        r"apart(1, 2) /\ apart(1, 3) /\ apart(2, 3)",
    ],
    [
        "within_shifts({}, d, [1, 4], [3, 6]{,})",
        r"forall (i in 1..3) (p[i] -> s[i] >= 1 /\ s[i] + d[i] <= 3 \/ s[i] >= 4 /\ s[i] + d[i] <= 6)",
    ],
    [
        "pause_between_shifts({}, [length + 2, 2, 1], [2, 2, 1], [0, 4], [2, 7]{,})",
        r"(a in {0, 4, 5} /\ length = 0 \/ a = 1 /\ length = 2) /\ (on -> b in {0, 4, 5}) /\ c in {1, 4}",
    ],
    [
        "reservoir({}, [length, 2, -3], 1, 0, 2{,})",
        r"forall (t in 0..5) (1 + length * (a <= t) + 2 * (on /\ b <= t) - 3 * (c <= t) in 0..2)",
    ],
    [
        "cost_over_time({}, d, [1, 2, 3], [1, 3, 4], [2, -1, 5]{,}) = 6",
        r"sum (i in 1..3, t in 1..7) (i * [2, 2, -1, 5, 5, 5, 5][t] * runs(i, t)) = 6",
    ],
];

fn run(uses_gecode: bool, constraint: &str) -> Answer {
    let folder = Folder::new();
    folder.write("model.mzn", format!("{TASKS} constraint {constraint};"));
    let mut command = folder.command(PROGRAM, "-a model.mzn");
    if uses_gecode {
        command = folder.command("minizinc", "--solver gecode -G std -a model.mzn -I");
        command.arg(PORTABLE);
    }
    Answer::of(command)
}

fn solutions(uses_gecode: bool, constraint: &str) -> BTreeSet<String> {
    let answer = run(uses_gecode, constraint);
    assert_eq!(answer.status(), COMPLETE, "{constraint}");
    answer.solutions().into_iter().collect()
}

#[test]
#[ignore = "needs MiniZinc"]
fn each_call_has_its_meaning_in_dlrs_and_in_gecode() {
    for [call, meaning] in ROWS {
        let expected = solutions(true, meaning);
        let plain = call.replace("{}", "s").replace("{,}", ", p");
        let optional = call.replace("{}", "o").replace("{,}", "");
        for (uses_gecode, call) in [(false, &plain), (false, &optional), (true, &optional)] {
            assert_eq!(solutions(uses_gecode, call), expected, "{call}");
        }
        let negated = solutions(false, &format!("not ({plain})"));
        assert!(negated.is_disjoint(&expected), "{call}");
        assert_eq!(negated.len() + expected.len(), 6 * 6 * 4 * 3 * 2, "{call}");
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_wrong_argument_is_named() {
    for (call, cause) in [
        (
            "machine_with_setups(o, [1, 2], f, setup)",
            "`duration` has the indices 1..2",
        ),
        (
            "machine_with_setups(o, d, [1, 1, 3], [| 0, 1 | 1, 0 |])",
            "no row for the family 3",
        ),
        (
            "machine_with_setups(o, d, [1, 1, 1], [| -1 |])",
            "a set-up is negative",
        ),
        (
            "batch_machine(o, d, f, setup, [1, -1, 1], 3)",
            "a size or the capacity is negative",
        ),
        (
            "within_shifts(o, d, [0, 2], [3, 6])",
            "shift 2 opens before shift 1 closes",
        ),
        (
            "pause_between_shifts(o, d, d, [0, 4], [3])",
            "2 shifts open and 1 close",
        ),
        (
            "reservoir(o, d, 9, 0, 2)",
            "the initial level 9 is not within 0..2",
        ),
        (
            "cost_over_time(o, d, d, [3, 1], [1, 1]) > 0",
            "the times of the prices do not rise",
        ),
    ] {
        let answer = run(false, call);
        assert!(
            answer.code != Some(0) && answer.stderr.contains(cause),
            "{answer:?}"
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_length_of_work_that_pauses_is_no_choice() {
    let folder = Folder::new();
    folder.write(
        "model.mzn",
        r#"include "globals.mzn"; include "dlrs/scheduling.mzn";
        array [1..4] of var 0..60: start; array [1..4] of var 0..60: span;
        constraint pause_between_shifts(start, span, [3, 4, 6, 2], [7 * w | w in 0..8], [7 * w + 5 | w in 0..8]);
        constraint disjunctive(start, span) /\ start[1] + span[1] <= start[2];
        solve minimize max (t in 1..4) (start[t] + span[t]);"#,
    );
    let answer = folder.run(PROGRAM, "-v --output-objective model.mzn");
    assert_eq!(answer.last("_objective"), 19.0);
    for line in ["lags: 1 in all", "choices: none", "the rest: none"] {
        assert!(answer.stderr.contains(line), "{}", answer.stderr);
    }
}
