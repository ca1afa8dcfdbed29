//! Unusual files give the usual answer, and bad ones a message with the file, the line and the cause.

use crate::support::{COMPLETE, Folder, PROGRAM, UNSATISFIABLE, solve};

const MODEL: &str = "% café\nvar 1..9: x :: output_var;\nconstraint int_lin_le([2, 1], [x, x], 13) :: note(\"é\");\nsolve maximize x;\n";
const ANSWER: &str = "x = 4;\n----------\n==========\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn encodings_and_layouts_do_not_matter() {
    let marked = format!("\u{FEFF}{MODEL}");
    let variants = [
        MODEL.into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(MODEL, u16::to_le_bytes),
        utf16(MODEL, u16::to_be_bytes),
        MODEL.chars().map(|character| character as u8).collect(),
        MODEL.replace('\n', "\r\n").into_bytes(),
        MODEL.replace('\n', "\r").into_bytes(),
        MODEL.replace(";\n", ";").into_bytes(),
        MODEL
            .replace(", ", " % a; \"b\n\t,\n")
            .replace('(', "\n(\n")
            .into_bytes(),
    ];
    for variant in variants {
        let answer = solve("", &variant);
        assert_eq!(answer.stdout, ANSWER, "{answer:?} for {variant:?}");
    }
}

#[test]
fn forms_that_need_mending_are_read() {
    let model = "
        predicate unused(array [int,int] of int: rows, var set of int: s);
        array [1..3] of int: k = [0x1F, -0o17, 3];
        array [1..0] of var set of int: no_sets = [];
        set of int: odd = {5, 1, 3};
        var -infinity..0x20: x :: output_var :: a(b(c), [d, 1.5]) :: e;
        var -20..infinity: y :: output_var;
        var 0.5..infinity: z :: output_var;
        array [1..2] of var 3..3: implicit :: output_array([1..2]);
        array [1..1] of var 4..9: narrowed :: output_array([0..0, 1..1]) = [x];
        constraint int_le(x, k[1]);
        constraint set_in(x, odd);
        constraint int_eq(y, k [ 2 ]) :: domain;
        constraint float_le(z, 5e-1);
        solve :: int_search([x, implicit[1]], input_order, indomain_min, complete) :: restart_luby(9) satisfy;";
    let answer = solve("-a", model);
    let expected = "x = 5;\ny = -15;\nz = 0.5;\nimplicit = array1d(1..2, [3, 3]);\nnarrowed = array2d(0..0, 1..1, [5]);";
    assert_eq!(answer.solutions(), [expected]);
    assert_eq!(answer.stderr, "");
}

#[test]
fn each_fault_has_its_line_and_cause() {
    let faults = [
        ("constraint int_le(x, y);", "`y` is not declared"),
        ("var 1..3: x;", "`x` is declared twice"),
        (
            "constraint int_le(x, true);",
            "argument 2 of `int_le` must be `var int`, but is `bool`",
        ),
        ("constraint int_le([x], x);", "but is an array"),
        (
            "constraint int_lin_le([x], [x], 0);",
            "must be `array of int`, but is `array of var int`",
        ),
        (
            "constraint int_le(x);",
            "`int_le` takes 2 arguments, but has 1",
        ),
        (
            "constraint int_lin_le([1, 2], [x], 0);",
            "different lengths: 2 and 1",
        ),
        (
            "constraint dlrs_table_int([x, x], [1, 2, 3]);",
            "do not make rows of length 2",
        ),
        (
            "array [1..2] of int: a = [1];",
            "declared with 2 elements, but has 1",
        ),
        (
            "array [1..1] of var int: a :: output_array([1..2]) = [x];",
            "do not match",
        ),
        (
            "array [1..1] of int: a = [1]; constraint int_le(x, a[2]);",
            "`a` has no element 2",
        ),
        ("int: n;", "`n` has no value"),
        (
            "bool: n = 1;",
            "has the type `bool`, but its value is `int`",
        ),
        ("constraint int_le(x, 9223372036854775808);", "out of range"),
        ("float: f = 1.0e999;", "out of range"),
        ("float: f = 1.0e-999;", "out of range"),
        (
            "constraint int_le(x, infinity);",
            "`infinity` may only bound",
        ),
        ("constraint int_le(x, 1x);", "`1x` is not a number"),
        ("constraint int_le(x 1);", "syntax error"),
        (
            "constraint int_le(x, 1) :: domain constraint int_le(2, x);",
            "a `;` is missing",
        ),
        (
            "predicate p(var int: a) constraint int_le(2, x);",
            "expected `;`",
        ),
        ("constraint int_le(x, 1;", "a bracket is never closed"),
        (
            "constraint int_le(x, 1) :: name(\"open);",
            "a string is never closed",
        ),
        (
            "constraint gecode_regular(x);",
            "`gecode_regular` is not supported",
        ),
        (
            "var float: f; constraint float_sin(f, f);",
            "`float_sin` is not supported: dlrs supports linear",
        ),
        (
            "var float: f; constraint float_times(f, f, f);",
            "`float_times` is not linear",
        ),
        ("var set of 1..3: s :: output_var;", "no set variables"),
        (
            "var set of 1..3: s; constraint set_in(x, s);",
            "no set variables",
        ),
        (
            "constraint dlrs_in_ranges(x, [1, 2, 3]);",
            "the two ends of each range",
        ),
        (
            "include \"globals.mzn\";",
            "no FlatZinc item starts with `include`",
        ),
        (
            "array [1..1000000000000] of var int: a;",
            "at most 100000000 elements",
        ),
        (
            "array [1..99999999] of var int: a;",
            "at most 1000000 elements",
        ),
        (
            &format!("var int: y :: {};", "[".repeat(100_000)),
            "nest at most 200 deep",
        ),
        (
            &format!("int: n = {};", "9".repeat(100_000)),
            "at most 4096 characters",
        ),
    ];
    for (item, cause) in faults {
        let answer = solve(
            "",
            format!("var 1..3: x;\r\n% a comment\n{item}\nsolve satisfy;"),
        );
        assert_eq!(
            (answer.code, answer.stdout.as_str()),
            (Some(1), ""),
            "{answer:?}"
        );
        assert!(
            answer.stderr.starts_with("dlrs: model.fzn:3: ") && answer.stderr.contains(cause),
            "{cause}: {answer:?}"
        );
    }
}

#[test]
fn an_incomplete_file_is_an_error() {
    let faults = [
        ("", "1: the file is empty"),
        (
            "var 1..3: x;\nconstraint int_",
            "2: the file ends inside this item",
        ),
        ("var 1..3: x;\n", "1: there is no solve item"),
        (
            "solve satisfy;\nsolve satisfy;",
            "2: there is a solve item already",
        ),
        ("\0\0\0\0", "1: the byte 0x00 is not text"),
    ];
    for (text, cause) in faults {
        let answer = solve("", text);
        assert!(
            answer.code == Some(1) && answer.stderr.contains(cause),
            "{answer:?}"
        );
    }
    let answer = Folder::new().run(PROGRAM, "absent.fzn");
    assert!(
        answer.code == Some(1) && answer.stderr.contains("absent.fzn: cannot open"),
        "{answer:?}"
    );
}

#[test]
fn domains_may_be_huge_or_empty() {
    let answer = solve(
        "",
        "var 0..1000000000000000000: x :: output_var;\nconstraint int_ne(x, 1000000000000000000);\nsolve maximize x;",
    );
    assert_eq!(
        (answer.solutions(), answer.status()),
        (vec!["x = 999999999999999999;".into()], COMPLETE.into())
    );
    for domain in ["3..2", "{}", "1.5..0.5"] {
        assert_eq!(
            solve("", format!("var {domain}: x;\nsolve satisfy;")).status(),
            UNSATISFIABLE
        );
    }
}

#[test]
fn an_unknown_search_annotation_gets_one_warning() {
    let answer = solve(
        "",
        MODEL.replace("solve", "solve :: seq_search([magic(x), magic(1)])"),
    );
    assert_eq!(answer.stdout, ANSWER);
    assert_eq!(answer.stderr.matches("`magic`").count(), 1, "{answer:?}");
}

#[test]
fn names_may_start_with_underscores_and_annotations_may_hold_set_variables() {
    let answer = solve(
        "",
        "var 1..3: _1 :: output_var; var 5..9: __0; var set of 1..3: s;
         array [1..2] of var int: _ = [__0, _1];
         array [1..1] of var set of int: sets = [s];
         constraint int_lin_eq([1, -1], [_[1], _1], 8);
         solve :: mine(s, sets) satisfy;",
    );
    assert_eq!(answer.solutions(), ["_1 = 1;"]);
}

#[test]
fn a_refutation_that_rests_on_rounding_says_so() {
    for (room, is_suspect) in [
        ("0.09999999999999964", true),
        ("0.0999", false),
        ("0.04999999999999964", false),
    ] {
        let answer = solve(
            "",
            format!(
                "var float: a; var float: b;
                 constraint float_lin_le([1.0, -1.0], [a, b], -0.1);
                 constraint float_lin_le([1.0, -1.0], [b, a], {room});
                 solve satisfy;"
            ),
        );
        assert_eq!(answer.status(), UNSATISFIABLE);
        assert_eq!(
            answer.stderr.contains("stand for 0.1."),
            is_suspect,
            "{answer:?}"
        );
        assert_eq!(answer.stderr.is_empty(), !is_suspect, "{answer:?}");
    }
}
