//! `--explain` names a minimal set of constraints, and shows their cycle.

use fastrand::Rng;

use crate::support::{Folder, PROGRAM, UNSATISFIABLE, solve};

#[test]
fn a_cycle_is_shown_with_its_excess() {
    let answer = solve(
        "--explain",
        "var 0..99: a;\nvar 0..99: b;\nvar 0..99: c;\n\
         constraint int_lin_le([1,-1],[a,b],-3) :: mzn_constraint_name(\"glue dries\");\n\
         constraint int_ne(a,7);\n\
         constraint int_lin_le([1,-1],[b,c],-4);\n\
         constraint int_lin_le([1,-1],[c,a],5);\n\
         solve minimize c;",
    );
    let expected = "\
% These 3 constraints cannot hold together, but without any one the others can:
%   \"glue dries\"
%   model.fzn:6: int_lin_le
%   model.fzn:7: int_lin_le
% The cause is a cycle of precedences that is too long by 2:
%   a + 3 <= b   \"glue dries\"
%   b + 4 <= c   model.fzn:6
%   c - 5 <= a   model.fzn:7
=====UNSATISFIABLE=====
";
    assert_eq!(answer.stdout, expected);
}

#[test]
fn cycles_may_be_strict_or_pass_through_declared_bounds() {
    let floats = "var 0.5..2.0: a;\nvar 0.5..2.0: b;\n";
    let answer = solve(
        "--explain",
        format!("{floats}constraint float_lt(a,b);\nconstraint float_le(b,a);\nsolve satisfy;"),
    );
    assert!(
        answer.stdout.contains("no room for its strict inequality"),
        "{answer:?}"
    );
    let answer = solve(
        "--explain",
        format!("{floats}constraint float_lin_le([1.0,-1.0],[a,b],-1.75);\nsolve satisfy;"),
    );
    assert!(
        answer.stdout.contains("too long by 0.25:") && answer.stdout.contains("0.5 <= a "),
        "{answer:?}"
    );
}

#[test]
fn the_set_is_unsatisfiable_and_minimal() {
    let mut random = Rng::with_seed(3);
    let declarations = "var 0..3: x0; var 0..3: x1; var 0..3: x2; var 0..3: x3;\n";
    let is_unsatisfiable = |items: &[&str]| {
        solve(
            "",
            format!("{declarations}{}solve satisfy;", items.concat()),
        )
        .status()
            == UNSATISFIABLE
    };
    for _ in 0..8 {
        let item = |_| {
            let name = ["int_plus", "int_times", "int_max", "int_mod"][random.usize(..4)];
            let [x, y, z] = [(); 3].map(|()| random.usize(..4));
            match random.u8(..3) {
                0 => format!("constraint {name}(x{x},x{y},x{z});\n"),
                _ => format!(
                    "constraint int_lin_ne([1,-1],[x{x},x{}],{});\n",
                    (x + 1) % 4,
                    random.i32(-2..=2)
                ),
            }
        };
        let items: Vec<String> = (0..60).map(item).collect();
        let answer = solve(
            "--explain",
            format!("{declarations}{}solve satisfy;", items.concat()),
        );
        assert_eq!(answer.status(), UNSATISFIABLE);
        let lines = answer
            .stdout
            .lines()
            .filter_map(|line| line.strip_prefix("%   model.fzn:")?.split(':').next());
        let set: Vec<&str> = lines
            .map(|line| &*items[line.parse::<usize>().unwrap() - 2])
            .collect();
        assert!(is_unsatisfiable(&set), "{answer:?}");
        for position in 0..set.len() {
            assert!(
                !is_unsatisfiable(&[&set[..position], &set[position + 1..]].concat()),
                "{answer:?}"
            );
        }
    }
}

#[test]
fn a_model_with_a_solution_has_nothing_to_explain() {
    let answer = solve("--explain", "var 2..2: x :: output_var;\nsolve satisfy;");
    assert!(
        answer.last("x") == 2.0 && answer.stdout.contains("nothing to explain"),
        "{answer:?}"
    );
}

/// Leaving out the false constraint leaves a subset sum that no solver decides.
#[test]
fn a_search_that_is_cut_short_says_so() {
    let mut random = Rng::with_seed(1);
    let weights: Vec<u64> = (0..60).map(|_| random.u64(..1 << 57)).collect();
    let names: Vec<_> = (0..60).map(|index| format!("x{index}")).collect();
    let declarations: String = names
        .iter()
        .map(|name| format!("var 0..1: {name};"))
        .collect();
    let (names, half) = (names.join(","), weights.iter().sum::<u64>() / 2);
    let answer = solve(
        "--explain -t 1500",
        format!(
            "{declarations}constraint int_le(x0,-1);\nconstraint int_lin_eq({weights:?},[{names}],{half});\nsolve satisfy;"
        ),
    );
    assert_eq!(answer.status(), UNSATISFIABLE);
    assert!(
        answer
            .stdout
            .contains("may not be minimal:\n%   model.fzn:1: int_le\n"),
        "{answer:?}"
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_minizinc_model_is_explained_in_its_own_terms() {
    let folder = Folder::new();
    folder.write(
        "plan.mzn",
        "array [1..4] of var 0..20: s;\n\
         constraint s[4] + 1 <= s[1] \\/ s[1] + 1 <= s[4];\n\
         constraint forall (i in 1..3) (s[i] + i + 2 <= s[i + 1]);\n\
         constraint :: \"deadline\" s[3] <= 6;\n",
    );
    let expected = "\
% These 3 constraints cannot hold together, but without any one the others can:
%   plan.mzn:3 (i=1): s[i] + i + 2 <= s[i + 1]
%   plan.mzn:3 (i=2): s[i] + i + 2 <= s[i + 1]
%   \"deadline\" at plan.mzn:4: s[3] <= 6
% The cause is a cycle of precedences that is too long by 1:
%   0 <= s[1]          declared
%   s[1] + 3 <= s[2]   plan.mzn:3 (i=1)
%   s[2] + 4 <= s[3]   plan.mzn:3 (i=2)
%   s[3] <= 6          \"deadline\" at plan.mzn:4
=====UNSATISFIABLE=====
";
    assert_eq!(folder.run(PROGRAM, "--explain plan.mzn").stdout, expected);
    folder.run(PROGRAM, "install --dir .");
    assert_eq!(
        folder
            .run(
                "minizinc",
                "--solver dlrs --explain -g --keep-paths plan.mzn"
            )
            .stdout,
        expected
    );
}

const BAKERY: &str = r#"include "disjunctive.mzn";
enum Loaf = {Sourdough, Rye, 'Pain au lait'}; enum Step = {Mix, Bake}; int: close;
array [Loaf, Step] of int: d = [|10, 50|20, 60|5, 55|];
array [Loaf, Step] of var 0..200: start; var 0..300: end; int: shown :: output_only = fix(end);
constraint :: "order" forall (p in Loaf) (start[p, Mix] + d[p, Mix] <= start[p, Bake]);
constraint :: "station" forall (s in Step) (disjunctive(start[.., s], d[.., s]));
constraint :: "done" forall (p in Loaf) (start[p, Bake] + d[p, Bake] <= end);
constraint :: "closing" end <= close;
solve minimize end; output ["\(shown)\n"];"#;

#[test]
#[ignore = "needs MiniZinc"]
fn an_overload_is_told_in_the_words_of_the_model() {
    let folder = Folder::new();
    folder.write("bakery.mzn", BAKERY);
    let text = folder
        .run(PROGRAM, "--explain -Dclose=140 bakery.mzn")
        .stdout;
    for part in [
        "\"station\" at bakery.mzn:6 (s=Bake): disjunctive(",
        "\"done\" at bakery.mzn:7 (p=Pain au lait)",
        "between 0 and 140, \"station Bake\" must do 165 units of work, and has room for 140:",
        "start[Rye, Bake]            60, as it takes 60 between 0 and 140",
    ] {
        assert!(text.contains(part), "{part}: {text}");
    }
    let text = folder
        .run(PROGRAM, "--explain -Dclose=190 bakery.mzn")
        .stdout;
    for part in [
        "cannot be better than 170 because of",
        "A better one would be an overload: between 5 and 169, \"station Bake\" must do 165 units",
    ] {
        assert!(
            text.contains(part) && !text.contains("X_INTRO"),
            "{part}: {text}"
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn optional_variables_blame_no_bystander() {
    let folder = Folder::new();
    folder.write(
        "plan.mzn",
        r#"include "disjunctive_opt.mzn"; array [1..3] of var opt 1..9: s;
        constraint :: "bystander" forall (i in 1..3) (occurs(s[i]) -> s[i] != 8);
        constraint :: "machine" disjunctive(s, [6, 6, 1]);
        constraint occurs(s[1]);
        constraint :: "either" occurs(s[2]) \/ occurs(s[3]);
        constraint :: "pair" occurs(s[3]) -> occurs(s[2]);
        constraint :: "early" forall (i in 1..2) (s[i] <= 4);"#,
    );
    let text = folder.run(PROGRAM, "--explain plan.mzn").stdout;
    let names = text.lines().filter_map(|line| line.split('"').nth(1));
    assert_eq!(
        Vec::from_iter(names),
        ["machine", "either", "pair", "early", "early"],
        "{text}"
    );
    assert!(text.contains("%   s[1] occurs\n"), "{text}");
}

#[test]
fn an_optimum_is_explained_by_the_chain_or_the_resource_that_limits_it() {
    let answer = solve(
        "--explain",
        "var 1..99: a;\nvar 0..99: b :: output_var;\nconstraint int_ne(a,7);\n\
         constraint int_lin_le([1,-1],[a,b],-3);\nsolve minimize b;",
    );
    let expected = "b = 4;
----------
% The objective cannot be better than 4 because of this constraint:
%   model.fzn:4: int_lin_le
% A better one would need this chain of precedences, which is too long by 1:
%   1 <= a       declared
%   a + 3 <= b   model.fzn:4
%   b <= 3       to be better
==========
";
    assert_eq!(answer.stdout, expected);
    let answer = solve(
        "--explain",
        "var 0..1: a; var 0..9: b; var 1..2: c; var 0..9: power;
         constraint fzn_cumulative([a,b,c],[4,1,3],[2,1,3],power) :: mzn_constraint_name(\"mains\");
         solve minimize power;",
    );
    assert!(
        answer.stdout.contains(
            "between 2 and 4, \"mains\" must do 10 units of work, and has room for 4 x 2 = 8:"
        ),
        "{answer:?}"
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_log_names_the_lines_that_make_up_the_rest() {
    let folder = Folder::new();
    folder.write(
        "plan.mzn",
        "include \"disjunctive.mzn\"; array [1..4] of var 0..99: s; constraint disjunctive(s, [3, 4, 5, 6]);
         constraint :: \"odd\" forall (i in 1..2) (2 * s[i] + 3 * s[i + 1] + 5 * s[i + 2] != 40 + i);
         solve minimize sum(s);",
    );
    let answer = folder.run(PROGRAM, "-v plan.mzn");
    let lines = "the rest: 2 constraints\n[INFO]   2 from \"odd\" at plan.mzn:2: 2 * s[i] + ";
    assert!(answer.stderr.contains(lines), "{answer:?}");
}
