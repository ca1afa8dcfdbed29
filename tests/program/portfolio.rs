//! What the user sees of how the search spends its threads and its time.

use std::fmt::Write;

use crate::support::{COMPLETE, solve};

#[test]
fn a_fixed_search_skips_no_better_solution() {
    let ties = [
        "var 1..2: y; var 0..400: z; constraint int_times(x, y, z);",
        "var 0..300: y; constraint int_le(x, y);",
        "var 0..300: y; var 0..500: z; constraint int_plus(x, y, z);",
        "var 0..1: y; var float: f; var float: g; constraint int2float(x, f);
         constraint float_lin_le([0.3, -0.7], [f, g], 0.5);",
    ];
    let steps: Vec<String> = (0..=200).map(|x| format!("x = {x};")).collect();
    for tie in ties {
        for threads in [1, 2] {
            let model = format!(
                "var 0..200: x :: output_var; {tie}
                 solve :: int_search([x, y], input_order, indomain_min, complete) maximize x;"
            );
            let answer = solve(&format!("--fixed-search -i -p {threads}"), model);
            assert_eq!(answer.solutions(), steps, "{tie}");
            assert_eq!(answer.status(), COMPLETE);
        }
    }
}

/// The annotation tries `x` true, which only a proof of the pigeonhole principle refutes.
#[test]
fn a_second_thread_is_free_of_the_annotation() {
    let (mut variables, mut clauses) = (String::new(), String::new());
    for pigeon in 0..15 {
        let holes: Vec<String> = (0..14).map(|hole| format!("p{pigeon}_{hole}")).collect();
        for (hole, name) in holes.iter().enumerate() {
            _ = writeln!(variables, "var bool: {name} :: output_var;");
            for other in 0..pigeon {
                _ = writeln!(
                    clauses,
                    "constraint bool_clause([], [{name}, p{other}_{hole}]);"
                );
            }
        }
        _ = writeln!(
            clauses,
            "constraint bool_clause([{}], [x]);",
            holes.join(", ")
        );
    }
    let model = format!(
        "var bool: x :: output_var; {variables} {clauses}
         solve :: bool_search([x], input_order, indomain_max, complete) satisfy;"
    );
    let answer = solve("-p 2 -t 20000", model);
    assert!(answer.stdout.contains("x = false;"), "{}", answer.stdout);
}

#[test]
fn a_first_solution_at_the_bound_ends_the_run_before_the_model_is_encoded() {
    let starts: Vec<String> = (0..30).map(|task| format!("s{task}")).collect();
    let mut model = String::from("var 0..500: late :: output_var;");
    for start in &starts {
        _ = writeln!(model, "var 0..1000: {start} :: output_var;");
    }
    for start in &starts {
        _ = writeln!(
            model,
            "constraint int_lin_le([1, -1], [{start}, late], 500);"
        );
    }
    let (starts, durations) = (starts.join(", "), ["3"; 30].join(", "));
    _ = writeln!(
        model,
        "constraint fzn_disjunctive([{starts}], [{durations}]);"
    );
    let answer = solve("-v", model + "solve minimize late;");
    assert_eq!(
        (answer.last("late"), answer.status()),
        (0.0, COMPLETE.into())
    );
    assert!(!answer.stderr.contains("] search: "), "{}", answer.stderr);
}
