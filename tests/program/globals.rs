//! Every predicate that mznlib touches against its meaning in plain constraints: asserted, negated and
//! reified, on absent, fixed, repeated, zero and empty arguments, and on times in milliseconds.

use std::collections::BTreeSet;

use crate::support::{Folder, PROGRAM, minizinc_version};

/// The meanings. `at` avoids `deopt(<>)`, which is undefined.
const MEANINGS: &str = r"
function var int: at(var opt int: s) = s default 0;
predicate apart(array [int] of var opt int: s, array [int] of var int: d, bool: strict) =
  forall (i in index_set(d)) (d[i] >= 0) /\
  forall (i, j in index_set(d) where i < j) (absent(s[i]) \/ absent(s[j]) \/
    (not strict /\ (d[i] = 0 \/ d[j] = 0)) \/ at(s[i]) + d[i] <= at(s[j]) \/ at(s[j]) + d[j] <= at(s[i]));
predicate fits(array [int] of var opt int: s, array [int] of var int: d, array [int] of var int: r, var int: c) =
  forall (t in -1..6) (c >= sum (i in index_set(d)) (r[i] * (occurs(s[i]) /\ at(s[i]) <= t /\ t < at(s[i]) + d[i])));
predicate covers(var opt int: s0, var int: d0, array [int] of var opt int: s, array [int] of var int: d) =
  if forall (x in s) (absent(x)) then absent(s0) /\ d0 = 0 else occurs(s0) /\
    at(s0) = min([99] ++ [x default 99 | x in s]) /\
    at(s0) + d0 = max([-99] ++ [if occurs(s[i]) then at(s[i]) + d[i] else -99 endif | i in index_set(s)]) endif;
predicate picks(var opt int: s0, var int: d0, array [int] of var opt int: s, array [int] of var int: d) =
  sum (x in s) (occurs(x)) <= 1 /\ covers(s0, d0, s, d);
";

/// Each variable is declared only where a row uses it.
const VARIABLES: &[(&str, &str)] = &[
    ("O1", "var opt 0..2"),
    ("O2", "var opt 1..2"),
    ("O3", "var opt -1..1"),
    ("X1", "var 0..2"),
    ("X2", "var 0..2"),
    ("X3", "var 1..3"),
    ("D1", "var -1..2"),
    ("W1", "var {0, 1000, 86400000}"),
    ("W2", "var 86399999..86400000"),
    ("B1", "var bool"),
    ("B2", "var bool"),
];

/// A call and its meaning, with `{}` for the arguments that they share.
#[rustfmt::skip]
const SCHEDULING: &[[&str; 3]] = &[
    ["disjunctive({})", "apart({}, false)", "[O1, <>, O2, 1], [X1, 4, 1, 0]"],
    ["disjunctive({})", "apart({}, false)", "[O1, O1, X2], [D1, X1, 1]"],
    ["disjunctive({})", "apart({}, false)", "[X1, X1, X2, 1], [D1, 1, 0, 1]"],
    ["disjunctive_strict({})", "apart({}, true)", "[<>, O1, O3, 1], [2, D1, 2, 0]"],
    ["disjunctive_strict({})", "apart({}, true)", "[X1, X2, X2], [2, D1, 0]"],
    ["cumulative({})", "fits({})", "[O1, <>, O2, 1], [2, 4, X1, 0], [2, 9, 1, 9], X3"],
    ["cumulative({})", "fits({})", "[<>, O3], [1, X1], [1, X2], D1"],
    ["cumulative({})", "fits({})", "[X1, X1, 1], [X2, 1, 2], [2, 1, X3], 3"],
    ["alternative({})", "picks({})", "O3, D1, [O1, <>, O2], [X1, 1, 2]"],
    ["alternative({})", "picks({})", "X1, D1, [O1, O1, O3], [1, 1, 0]"],
    ["alternative({})", "picks({})", "<>, D1, [O1, <>], [1, 2]"],
    ["alternative({})", "picks({})", "O1, D1, NONE, []"],
    ["span({})", "covers({})", "O3, D1, [O1, <>, O2], [X1, 1, 0]"],
    ["span({})", "covers({})", "O1, X3, [X1, X1, 1], [X2, 0, 1]"],
    ["span({})", "covers({})", "X2, D1, [O3, 1], [2, 0]"],
    ["span({})", "covers({})", "O1, D1, NONE, []"],
];

#[rustfmt::skip]
const OTHERS: &[[&str; 3]] = &[
    ["cumulative([W1, 1000], [X1, 5], [3, 1], X3)", r"X1 = 0 \/ (X3 = 3 /\ W1 != 1000)", ""],
    ["minimum(X1, {})", "X1 = min({})", "[X2, X3, X2, 2]"],
    ["maximum(X1, {})", "X1 = max({})", "[X2, D1, 1]"],
    ["maximum(X1 / 2, {})", "X1 / 2 = max({})", "[int2float(D1), 0.5]"],
    ["minimum(X1 / 2, {})", "X1 / 2 = min({})", "[int2float(D1), 0.5]"],
    ["inverse([X1, X2], [X3, 1])", r"X1 = 2 /\ X2 = 1 /\ X3 = 2", ""],
    ["inverse([X1, X1], [X2, X3])", "false", ""],
    ["nvalue(X3, [X1, X2, X1, 2])", r"X3 = 1 + (X1 != 2) + (X2 != 2 /\ X2 != X1)", ""],
    ["nvalue(X3, [W1, W2, W1, ANY])", r"X3 = 1 + (W1 != 0) + (W2 != W1)", ""],
    ["alldifferent_except_0([X1, X1, X2, X3, 0])", r"X1 = 0 /\ X2 != X3", ""],
    ["alldifferent_except_0([W1, W2, 1000, ANY])", r"W1 != W2 /\ W1 != 1000", ""],
    ["sliding_sum(1, 2, 2, array1d(0..3, [X1, D1, X1, X2]))", r"X1 + D1 in 1..2 /\ X1 + X2 in 1..2", ""],
    ["sliding_sum(1, 3, 33, [X1] ++ [0 | i in 1..32] ++ [X2, D1])", r"X1 >= 1 /\ X2 >= 1 /\ X2 + D1 in 1..3", ""],
    ["all_different([X1, X3, 2])", r"X1 != X3 /\ X1 != 2 /\ X3 != 2", ""],
    ["all_different([X1, X1])", "X1 < X1", ""],
    ["circuit([X3, D1, X1 + 1])", r"(X3 = 3 /\ D1 = 1 /\ X1 = 1)", ""],
    ["subcircuit([X3, D1, X1 + 1])", r"[X3, D1, X1] = [1, 2, 2] \/ [X3, D1, X1] = [2, 1, 2] \/ [X3, D1, X1] = [3, 2, 0] \/ [X3, D1, X1] = [3, 1, 1]", ""],
    ["regular([X1, D1, X1, 2], 2, 2, [|1, 2|0, 1|], 1, {1})", r"X1 = 2 /\ D1 = 2", ""],
    ["regular([X1, X2], 2, 0..1, array2d(1..2, 0..1, [1, 2, 2, 1]), 1, {2})", "X1 + X2 = 1", ""],
    ["table([X1, X2, X1, 1], [|0, 1, 0, 1|1, 1, 2, 1|2, 2, 2, 0|2, 0, 2, 1|])", r"(X1 = 0 /\ X2 = 1) \/ (X1 = 2 /\ X2 = 0)", ""],
    ["table([B1, B2, true], [|true, false, true|false, false, false|])", r"B1 /\ not B2", ""],
    ["W1 in (-5..0) union (2000..86400000)", "W1 != 1000", ""],
    ["D1 in {-1, 1, 7}", "abs(D1) = 1", ""],
];

#[test]
#[ignore = "needs MiniZinc"]
fn scheduling_predicates_mean_what_they_say() {
    SCHEDULING.iter().for_each(compare);
    if minizinc_version() >= (2, 8) {
        compare(&[
            "cumulatives([X1, 1, X2], [2, 1, 0], [1, 2, 9], [X3, 1, 2], [2, X2, 0], true)",
            r"(X3 = 1 /\ X1 = 2) \/ (X3 = 2 /\ X2 > 0)",
            "",
        ]);
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn other_predicates_mean_what_they_say() {
    OTHERS.iter().for_each(compare);
}

fn compare(&[call, meaning, arguments]: &[&str; 3]) {
    let [call, meaning] = [call, meaning].map(|text| text.replace("{}", arguments));
    let mut declarations = String::from(
        "var bool: holds; array [1..0] of var opt 0..1: NONE = []; var 0..86400000: ANY;\n",
    );
    // All of `globals.mzn` would double the time.
    if let Some((name, _)) = call.split_once('(').filter(|(name, _)| !name.contains(' ')) {
        declarations += &format!("include \"{name}.mzn\";\n");
        if name.starts_with("disjunctive") || name == "cumulative" {
            declarations += &format!("include \"{name}_opt.mzn\";\n");
        }
    }
    for (name, domain) in VARIABLES.iter().filter(|(name, _)| call.contains(name)) {
        declarations += &format!("{domain}: {name};\n");
    }
    let folder = Folder::new();
    let solutions = |constraint: String| {
        // `ANY` is 0, but MiniZinc learns that only after it has compiled the call.
        let model = format!("{declarations}{MEANINGS}constraint {constraint};constraint ANY = 0;");
        folder.write("model.mzn", model);
        let answer = folder.run(PROGRAM, "-a --non-unique model.mzn");
        assert!(answer.status().starts_with("====="), "{call}: {answer:?}");
        let all = answer.solutions();
        let distinct = BTreeSet::from_iter(all.iter().cloned());
        assert_eq!(all.len(), distinct.len(), "{constraint} repeats itself");
        distinct
    };
    let expected = solutions(format!("holds <-> ({meaning})"));
    assert!(!expected.is_empty());
    for (constraint, shown) in [
        (format!(r"holds /\ ({call})"), "holds = true"),
        (format!(r"not holds /\ not ({call})"), "holds = false"),
        (format!("holds <-> ({call})"), "holds = "),
    ] {
        let found = solutions(constraint.clone());
        let wanted = expected.iter().filter(|text| text.contains(shown));
        let wanted: BTreeSet<_> = wanted.cloned().collect();
        let wrong = found.symmetric_difference(&wanted).next();
        assert_eq!(wrong, None, "{constraint}");
    }
}

/// A set of 86,400,000 values would take minutes to write, and the size shows that none is written.
#[test]
#[ignore = "needs MiniZinc"]
fn times_in_milliseconds_cost_nothing() {
    let folder = Folder::new();
    folder.write(
        "model.mzn",
        r#"include "globals.mzn";
        array [1..3] of var opt 28800000..86400000: o;
        array [1..3] of var 1000..86400000: t;
        var (0..43200000) union (46800000..86400000): shift;
        array [1..3] of var 0..86400000: d;
        var 0..3: n;
        array [1..14] of var bool: b;
        predicate all(int: k) = [
          disjunctive(o, d), cumulative(o, d, [1, 2, 1], 2), cumulative(t, d, [1, 1, 1], 2),
          alternative(t[1], d[1], o, [5, 6, 7]), span(shift, d[2], o, d), nvalue(n, t),
          alldifferent_except_0(t), increasing(t), diffn(t, d, d, t), among(n, t, (0..9000000) union {86400000}),
          global_cardinality(t, [1000, 86400000], [n, 1]), table(t, [|1000, 2000, 86400000|]),
          member(t, shift), t[1] in (0..9000000) union (10000000..20000000)][k];
        constraint forall (k in index_set(b)) (b[k] <-> all(k));
        constraint disjunctive(o, d) /\ cumulative(o, d, [1, 2, 1], 2) /\ all_different(o);
        constraint alternative(t[1], d[1], o, [5, 6, 7]) /\ span(shift, d[2], o, [1, 2, 3]);
        constraint nvalue(n, t) /\ alldifferent_except_0(t) /\ t[2] != 50000 /\ sort(t, [t[3], t[2], t[1]]);"#,
    );
    let flatzinc = folder.run(
        PROGRAM,
        "-c --output-fzn-to-stdout --no-output-ozn model.mzn",
    );
    let size = flatzinc.stdout.len();
    assert!((1000..200_000).contains(&size), "{}", flatzinc.stderr);
}
