//! What each flag does to the output.

use crate::support::{COMPLETE, Folder, PROGRAM, job_shop, solve};

const DIGITS: &str = "var 0..9: x :: output_var;\nvar bool: hidden;\nsolve satisfy;";

#[test]
fn satisfying_prints_as_many_solutions_as_asked() {
    for (flags, count, status) in [
        ("", 1, ""),
        ("-i", 1, ""),
        ("-n 3", 3, ""),
        ("-a -n 3", 3, ""),
        ("-a", 10, COMPLETE),
        ("-af -p 0 --gantt= --without=", 10, COMPLETE),
        ("-n 0", 10, COMPLETE),
    ] {
        let answer = solve(flags, DIGITS);
        assert_eq!(
            (answer.solutions().len(), answer.status()),
            (count, status.into()),
            "{flags}"
        );
    }
}

#[test]
fn optimising_prints_the_best_solution_or_each_better_one() {
    let model = job_shop(6, 6);
    let best = solve("", &model);
    assert_eq!(
        (best.solutions().len(), best.status()),
        (1, COMPLETE.into())
    );
    for flags in ["-a", "-i -f", "-i -p 2", "-i --without tabu,edge-finding"] {
        let answer = solve(flags, &model);
        let objective = |solution: &String| {
            solution[6..solution.find(';').unwrap()]
                .parse::<u32>()
                .unwrap()
        };
        let objectives: Vec<_> = answer.solutions().iter().map(objective).collect();
        assert!(
            objectives.is_sorted_by(|a, b| a > b),
            "{flags}: {objectives:?}"
        );
        assert_eq!(
            (answer.last("obj"), answer.status()),
            (best.last("obj"), COMPLETE.into()),
            "{flags}"
        );
    }
}

#[test]
fn the_same_seed_gives_the_same_run() {
    let model = job_shop(6, 6);
    assert_eq!(
        solve("-a -r -5", &model).solutions(),
        solve("-a -r -5", &model).solutions()
    );
}

#[test]
fn the_annotation_decides_the_first_solution() {
    let model = DIGITS.replace(
        "solve",
        "solve :: int_search([x], input_order, indomain_max, complete)",
    );
    assert_eq!(solve("", &model).last("x"), 9.0);
    assert_eq!(solve("--fixed-search", &model).last("x"), 9.0);
}

#[test]
fn statistics_and_the_log_leave_the_answer_alone() {
    let model =
        "var 2..9: x :: output_var;\nvar 0..7: y;\nconstraint int_lt(x, y);\nsolve maximize x;";
    let answer = solve("-s -v", model);
    assert_eq!(
        (answer.solutions(), answer.status()),
        (vec!["x = 6;".into()], COMPLETE.into())
    );
    let statistics = [
        "objective=6\n",
        "objectiveBound=6\n",
        "nSolutions=",
        "solveTime=",
        "nodes=",
        "failures=",
        "language=\"simple-temporal\"\n",
        "algorithm=\"",
    ];
    for statistic in statistics {
        assert!(
            answer
                .stdout
                .contains(&format!("\n%%%mzn-stat: {statistic}")),
            "{statistic}: {answer:?}"
        );
    }
    assert!(answer.stdout.ends_with("%%%mzn-stat-end\n"));
    assert!(
        answer.stderr.contains("objective 6, bound 6, gap 0.00%"),
        "{answer:?}"
    );
    assert_eq!(solve("", model).stderr, "");
}

#[test]
fn an_infimum_is_a_comment_and_no_optimum() {
    let answer = solve(
        "",
        "var 0.0..9.0: x :: output_var;\nconstraint float_lt(x, 2.5);\nsolve maximize x;",
    );
    assert!(
        answer.last("x") < 2.5 && answer.status().is_empty(),
        "{answer:?}"
    );
    assert!(
        answer
            .stdout
            .contains("% There is no optimum: solutions come arbitrarily close to 2.5,"),
        "{answer:?}"
    );
}

#[test]
fn floats_are_printed_as_float_literals() {
    let answer = solve(
        "",
        "var float: a :: output_var = 3;\nvar float: b :: output_var = 1.0e-7;\nsolve satisfy;",
    );
    assert_eq!(answer.solutions(), ["a = 3.0;\nb = 1.0e-7;"]);
}

#[test]
fn classifying_names_the_language_and_the_obstacles() {
    let answer = solve("--classify", job_shop(3, 3));
    assert!(
        answer.solutions().is_empty() && answer.status().is_empty(),
        "{answer:?}"
    );
    assert!(
        answer.stdout.starts_with("% language: binary\n"),
        "{answer:?}"
    );
    assert!(
        answer.stdout.contains("% not simple-temporal: ") && answer.stdout.contains(" on line "),
        "{answer:?}"
    );
}

#[test]
fn a_forced_algorithm_runs_or_says_why_not() {
    let answer = solve("-s --algorithm search", job_shop(3, 3));
    assert!(answer.stdout.contains("algorithm=\"search\""), "{answer:?}");
    let answer = solve("--algorithm paths", job_shop(3, 3));
    assert!(
        answer.code == Some(1) && answer.stderr.contains("paths"),
        "{answer:?}"
    );
}

#[test]
fn help_fits_one_screen_and_ends_with_examples() {
    let help = Folder::new().run(PROGRAM, "--help").stdout;
    assert!(
        help.lines().count() <= 24 && help.lines().all(|line| line.len() <= 80),
        "{help}"
    );
    assert!(
        help.rsplit("\n\n").next().unwrap().starts_with("Examples:"),
        "{help}"
    );
}

#[test]
fn each_value_choice_lists_a_domain_in_its_own_order() {
    for (choice, order) in [
        ("indomain_min", "1 2 3 4 8 9"),
        ("indomain_max", "9 8 4 3 2 1"),
        ("indomain_median", "3 4 2 8 1 9"),
        ("indomain_middle", "4 3 2 8 1 9"),
        ("indomain_split", "1 2 3 4 8 9"),
        ("indomain_reverse_split", "9 8 4 3 2 1"),
        ("indomain_interval", "1 2 3 4 8 9"),
        ("outdomain_min", "9 8 4 3 2 1"),
        ("outdomain_max", "1 2 3 4 8 9"),
        ("outdomain_median", "9"),
    ] {
        let model = format!(
            "var {{1,2,3,4,8,9}}: x :: output_var;\nsolve :: int_search([x], input_order, {choice}, complete) satisfy;"
        );
        let listed = solve("-a", model).solutions().join(" ");
        let listed = listed.replace("x = ", "").replace(';', "");
        assert!(
            listed.starts_with(order) && listed.len() == 11,
            "{choice}: {listed}"
        );
    }
}

#[test]
fn statistics_come_before_the_separator_of_their_solution() {
    let answer = solve("-s -i", job_shop(6, 6));
    let (solutions, _) = answer.stdout.rsplit_once("----------\n").unwrap();
    for solution in solutions.split("----------\n") {
        let (_, rest) = solution.split_once("obj = ").unwrap();
        let (objective, _) = rest.split_once(';').unwrap();
        assert!(
            solution.contains(&format!("objective={objective}\n")),
            "{answer:?}"
        );
    }
}

#[test]
fn a_gap_ends_the_search_without_a_claim() {
    let answer = solve("-s --gap 40", job_shop(20, 20));
    let (_, rest) = answer.stdout.split_once("objectiveBound=").unwrap();
    let bound: f64 = rest.lines().next().unwrap().parse().unwrap();
    assert!(
        (0.6..1.0).contains(&(bound / answer.last("obj"))),
        "{answer:?}"
    );
    assert_eq!(answer.status(), "");
    assert_eq!(solve("--gap 101", DIGITS).code, Some(2));
}
