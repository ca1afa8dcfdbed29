//! What takes several searches: hierarchies of goals, assumptions, and searches that a model steers.

use fastrand::Rng;

use crate::support::{COMPLETE, Folder, PROGRAM, UNSATISFIABLE, job_shop, minizinc_version, solve};

const PAIR: &str = "var 0..9: x :: output_var;\nvar 0..9: y :: output_var;\n";

fn numbers(solution: &str) -> Vec<i32> {
    solution
        .split([' ', ';'])
        .filter_map(|word| word.parse().ok())
        .collect()
}

#[test]
fn a_hierarchy_reaches_the_lexicographic_optimum_by_better_solutions() {
    let mut random = Rng::with_seed(5);
    for _ in 0..12 {
        let rows = [(); 2].map(|()| [random.i32(-3..=3), random.i32(-3..=3), random.i32(0..12)]);
        let signs = [(); 2].map(|()| if random.bool() { 1 } else { -1 });
        let [first, second] = signs.map(|sign| if sign == 1 { "min" } else { "max" });
        let items = rows
            .map(|[a, b, c]| format!("constraint int_lin_le([{a},{b}],[x,y],{c});\n"))
            .concat();
        let goal = match random.bool() {
            true => format!(
                "goal_hierarchy([{first}_goal(x), sat_goal(true), int_{second}_goal(y)]) satisfy"
            ),
            false => format!("goal_hierarchy([{first}_goal(x)]) {second}imize y"),
        };
        let answer = solve("-a", format!("{PAIR}{items}solve :: {goal};"));
        let cost = |point: Vec<i32>| (signs[0] * point[0], signs[1] * point[1]);
        let costs = Vec::from_iter(answer.solutions().iter().map(|text| cost(numbers(text))));
        let points = (0..100).map(|cell| vec![cell / 10, cell % 10]);
        let feasible = points.filter(|point| {
            rows.iter()
                .all(|[a, b, c]| a * point[0] + b * point[1] <= *c)
        });
        assert!(costs.is_sorted_by(|a, b| a > b), "{answer:?}");
        assert_eq!(
            (costs.last().copied(), answer.status()),
            (feasible.map(cost).min(), COMPLETE.into())
        );
    }
}

#[test]
fn a_hierarchy_takes_floats_and_refuses_what_is_no_goal() {
    let floats = "var 0.0..9.0: x :: output_var; var 0.0..9.0: y :: output_var;
        constraint float_lin_le([1.0,-1.0],[y,x],0.25); constraint float_le(1.5,x);";
    let answer = solve(
        "",
        format!("{floats}solve :: goal_hierarchy([min_goal(x), max_goal(y)]) satisfy;"),
    );
    assert_eq!(
        (answer.solutions(), answer.status()),
        (vec!["x = 1.5;\ny = 1.75;".into()], COMPLETE.into())
    );
    for (annotation, cause) in [
        ("goal_hierarchy([best(x)])", "but one is `best`"),
        ("goal_hierarchy([min_goal(z)])", "`z` is not declared"),
        ("goal_hierarchy(x)", "takes a list of goals"),
        (
            "relax_and_reconstruct([x])",
            "takes variables and a percentage",
        ),
    ] {
        let answer = solve("", format!("{PAIR}solve :: {annotation} satisfy;"));
        assert!(
            answer.stderr.starts_with("dlrs: model.fzn:3: ") && answer.stderr.contains(cause),
            "{answer:?}"
        );
    }
}

#[test]
fn assumptions_hold_or_give_a_minimal_core() {
    let run = |assumed: &str| {
        let model = format!(
            "{PAIR}var bool: low; var bool: high; var bool: below; var bool: apart;
             constraint int_le_reif(y, 3, low); constraint int_le_reif(6, x, high);
             constraint int_le_reif(x, y, below); constraint int_ne_reif(x, y, apart);
             constraint fzn_assume([{assumed}]);
             solve maximize x;"
        );
        solve("", model)
    };
    assert_eq!(run("low, below, apart").last("x"), 2.0);
    assert_eq!(
        run("apart, low, true, high, low, below").stdout,
        format!("%%%mzn-core: [low, high, below]\n{UNSATISFIABLE}\n")
    );
    assert!(
        run("low, false")
            .stdout
            .starts_with("%%%mzn-core: [false]\n")
    );
}

/// The model counts the rounds itself, and refutes every second one.
#[test]
fn a_model_steers_its_rounds_and_ends_them() {
    let answer = solve(
        "-a -t 20000",
        "var 1..5: status :: output_var; var 0..9: round :: output_var; var 0..9: before :: output_var;
         var 0..9: last; var 3..5: random :: output_var; var bool: first; var bool: done; var bool: next :: var_is_introduced;
         var 0..1: odd :: output_var;
         constraint fzn_on_restart_status(status); constraint fzn_on_restart_last_val_int(round, last);
         constraint fzn_on_restart_sol_int(round, before); constraint fzn_on_restart_uniform_int(3, 5, random);
         constraint int_eq_reif(status, 1, first) :: defines_var(first); constraint int_eq_imp(round, 0, first);
         constraint int_lin_eq_reif([1,-1],[round,last],1,next); constraint bool_clause([first,next],[]);
         constraint int_mod(round, 2, odd); constraint int_eq(odd, 0);
         constraint int_eq_reif(round, 6, done); constraint fzn_on_restart_complete(done);
         solve satisfy;",
    );
    let rounds = Vec::from_iter(
        answer
            .solutions()
            .iter()
            .skip(1)
            .map(|text| numbers(text)[..3].to_vec()),
    );
    assert_eq!(
        (rounds, answer.status()),
        (
            vec![vec![3, 2, 0], vec![3, 4, 2], vec![3, 6, 4]],
            COMPLETE.into()
        )
    );
}

#[test]
fn a_relaxation_keeps_its_variables_and_still_ends_at_the_optimum() {
    let shop = job_shop(4, 4);
    let optimum = solve("", &shop).last("obj");
    for flags in ["-a", "-a --fixed-search", "-f"] {
        let answer = solve(
            flags,
            shop.replace("solve", "solve :: relax_and_reconstruct(start, 50)"),
        );
        assert_eq!(
            (answer.last("obj"), answer.status(), answer.stderr.as_str()),
            (optimum, COMPLETE.into(), "")
        );
    }
    let answer = solve(
        "--fixed-search --algorithm search -a -t 1000",
        format!(
            "{PAIR}var int: sum; constraint int_plus(x, y, sum);
             solve :: int_search([x, y], input_order, indomain_max, complete) :: relax_and_reconstruct([x], 100) minimize sum;"
        ),
    );
    assert_eq!(
        (answer.last("x"), answer.last("y"), answer.status()),
        (9.0, 0.0, String::new())
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_experimental_library_reaches_the_solver() {
    let folder = Folder::new();
    let run = |file: &str, items: &str| {
        folder.write(
            "model.mzn",
            format!("include \"{file}.mzn\"; var 0..9: x; var 0..9: y; {items}"),
        );
        folder.run(PROGRAM, "model.mzn")
    };
    let answer = run(
        "experimental",
        "constraint x + y >= 7; solve :: goal_hierarchy([min_goal(x), min_goal(y)]) satisfy;",
    );
    assert_eq!(
        (answer.solutions(), answer.status()),
        (vec!["x = 0;\ny = 7;".into()], COMPLETE.into())
    );
    if minizinc_version() >= (2, 10) {
        let answer = run(
            "experimental/assume",
            "constraint assume([x + y < 5, y > 1, x > 8]);",
        );
        assert!(
            answer.stdout.starts_with("%%%mzn-core: [x+y < 5, x > 8]\n"),
            "{answer:?}"
        );
        let answer = run(
            "experimental/on_restart",
            "constraint x + y >= 7; predicate turns() = round_robin([x = sol(x), y = sol(y), true]);
             solve :: on_restart(\"turns\") minimize 2 * x + y;",
        );
        assert_eq!((answer.last("y"), answer.status()), (7.0, COMPLETE.into()));
    }
}
