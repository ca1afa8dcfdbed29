//! `--gantt` draws the rows, bars, colours and critical path of the best schedule.

mod plants;

use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Answer, COMPLETE, Folder, PROGRAM, job_shop};

fn draw(model: &str) -> (Answer, Option<String>) {
    let folder = Folder::new();
    folder.write("model.fzn", model);
    let answer = folder.run(PROGRAM, "--gantt plan.svg model.fzn");
    (
        answer,
        std::fs::read_to_string(folder.path().join("plan.svg")).ok(),
    )
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> &'a str {
    text.split_once(before)
        .unwrap()
        .1
        .split_once(after)
        .unwrap()
        .0
}

#[test]
fn a_job_shop_has_a_row_per_machine_and_a_colour_per_job() {
    for (jobs, machines) in [(2, 2), (3, 4), (6, 6)] {
        let (answer, svg) = draw(&job_shop(jobs, machines));
        let svg = svg.unwrap();
        let bars: Vec<_> = svg
            .lines()
            .filter(|line| line.starts_with("<g class=\"task"))
            .collect();
        assert_eq!(
            (svg.matches(">machine ").count(), bars.len()),
            (machines, jobs * machines),
            "{svg}"
        );

        let colours: BTreeSet<_> = bars
            .iter()
            .map(|bar| between(bar, "fill=\"", "\""))
            .collect();
        let jobs_and_colours: BTreeSet<_> = bars
            .iter()
            .map(|bar| (between(bar, "start[", ","), between(bar, "fill=\"", "\"")))
            .collect();
        assert_eq!(
            (colours.len(), jobs_and_colours.len()),
            (jobs, jobs),
            "{svg}"
        );

        let length = |bar: &&str| {
            between(bar, " to ", "<").parse::<f64>().unwrap()
                - between(bar, "]: ", " ").parse::<f64>().unwrap()
        };
        let critical: f64 = bars
            .iter()
            .filter(|bar| bar.contains("critical"))
            .map(length)
            .sum();
        assert_eq!(critical, answer.last("obj"), "{svg}");
    }
}

#[test]
fn continuous_time_keeps_its_scale() {
    let (_, svg) = draw(
        "var 0.0..2.5: a; var 0.0..0.5: b; var bool: p; var bool: q;
         constraint float_lin_le_reif([1.0,-1.0],[a,b],-1.5,p);
         constraint float_lin_le_reif([1.0,-1.0],[b,a],-0.25,q);
         constraint bool_clause([p,q],[]);
         solve minimize a;",
    );
    let svg = svg.unwrap();
    assert!(
        svg.contains("<title>b: 0 to 0.25<") && svg.contains("<title>a: 0.25 to 1.75<"),
        "{svg}"
    );
}

#[test]
fn absent_tasks_are_left_out_and_overlapping_ones_get_lanes() {
    let (_, svg) = draw(
        "var 0..0: a; var 1..1: b; var 0..9: c; var bool: present;
         constraint dlrs_cumulative_opt([a,b,c],[3,3,3],[1,1,5],2,[true,true,present]);
         solve satisfy;",
    );
    let svg = svg.unwrap();
    let rows = svg
        .lines()
        .filter(|line| line.contains("<title>"))
        .map(|bar| between(bar, " y=\"", "\""));
    assert!(
        rows.collect::<BTreeSet<_>>().len() == 2 && !svg.contains("<title>c"),
        "{svg}"
    );
}

#[test]
fn a_model_without_tasks_gets_a_message_and_its_answer() {
    let (answer, svg) = draw("var 1..3: x :: output_var;\nsolve maximize x;");
    assert_eq!(
        (answer.last("x"), answer.status(), svg),
        (3.0, COMPLETE.into(), None)
    );
    assert!(answer.stderr.contains("no tasks"), "{answer:?}");
}

#[test]
fn a_missing_folder_is_reported_before_solving() {
    let answer = crate::support::solve("--gantt absent/plan.svg", job_shop(20, 20));
    assert!(
        answer.code == Some(1) && answer.stderr.contains("no folder absent"),
        "{answer:?}"
    );
}

/// Three tasks on a machine with set-ups, two of them on a pool too, and a cost for being late.
pub const KITCHEN: &str = r#"
    var 0..0: a; var 16..16: b; var 3..99: c; var 0..99: late; var int: over;
    var bool: ab; var bool: ba; var bool: ac; var bool: ca; var bool: bc; var bool: cb;
    constraint fzn_disjunctive([a,b,c],[4,5,6]) :: mzn_constraint_name("</script><b>&\"");
    constraint fzn_cumulative([a,c],[4,6],[1,2],9) :: mzn_constraint_name("power");
    constraint int_lin_le_reif([1,-1],[a,b],-6,ab); constraint int_lin_le_reif([1,-1],[b,a],-6,ba);
    constraint int_lin_le_reif([1,-1],[a,c],-7,ac); constraint int_lin_le_reif([1,-1],[c,a],-8,ca);
    constraint int_lin_le_reif([1,-1],[b,c],-7,bc); constraint int_lin_le_reif([1,-1],[c,b],-9,cb);
    constraint bool_clause([ab,ba],[]); constraint bool_clause([ac,ca],[]); constraint bool_clause([bc,cb],[]);
    constraint int_lin_eq([1,-1],[c,over],2); constraint int_max(over,0,late);
    solve minimize late;"#;

#[test]
fn a_task_is_on_each_resource_that_it_uses_with_its_setups_and_dates() {
    let svg = draw(KITCHEN).1.unwrap();
    let count = |part| svg.matches(part).count();
    let parts = [
        "<title>c: 7 to 13<",
        "<title>b:",
        "class=\"setup\"",
        "class=\"late\"",
        ">capacity 9<",
        ">machine",
    ];
    assert_eq!(parts.map(count), [2, 1, 2, 2, 1, 0], "{svg}");
    assert!(
        svg.contains(">&lt;/script&gt;&lt;b&gt;&amp;\"<") && !svg.contains("<b>"),
        "{svg}"
    );
}

#[test]
#[ignore = "needs MiniZinc"]
fn rows_and_bars_have_the_names_of_the_model() {
    let folder = Folder::new();
    folder.write(
        "plan.mzn",
        r#"include "alternative.mzn"; include "disjunctive_opt.mzn";
        enum Loaf = {Rye, Spelt, 'Pain au lait'}; enum Oven = {Deck, Rack}; set of Oven: Lit = Oven;
        array [Loaf] of var 0..99: mix; array [Loaf] of var 0..99: bake; array [Loaf, Oven] of var opt 0..99: bake_in;
        constraint forall (p in Loaf) (mix[p] + 3 <= bake[p] /\ alternative(bake[p], 9, [bake_in[p, o] | o in Oven], [9, 9]));
        constraint :: "mixer" forall (p, q in Loaf where p < q) (mix[p] + 3 <= mix[q] \/ mix[q] + 3 <= mix[p]);
        constraint :: "oven" forall (o in Lit) (disjunctive([bake_in[p, o] | p in Loaf], [9 | p in Loaf]));
        solve minimize max(bake); output ["done\n"];"#,
    );
    let drawn = |program, flags| {
        assert_eq!(
            folder
                .run(program, &format!("{flags} --gantt plan.svg plan.mzn"))
                .status(),
            COMPLETE
        );
        std::fs::read_to_string(folder.path().join("plan.svg")).unwrap()
    };
    let svg = drawn(PROGRAM, "");
    for name in [
        ">mixer<",
        ">oven Deck<",
        ">oven Rack<",
        "<title>mix[Pain au lait]: ",
        "<title>bake[Rye]: ",
    ] {
        assert_eq!(svg.matches(name).count(), 1, "{name}: {svg}");
    }
    let bars = svg
        .lines()
        .filter(|line| line.starts_with("<g class=\"task"));
    assert_eq!(
        BTreeSet::from_iter(bars.map(|bar| between(bar, "fill=\"", "\""))).len(),
        3,
        "{svg}"
    );
    folder.run(PROGRAM, "install --dir .");
    let svg = drawn("minizinc", "--solver dlrs");
    assert!(
        svg.contains(">oven 2<") && !svg.contains("INTRODUCED"),
        "{svg}"
    );
}

/// The answer, and the data of the page.
fn page_of(folder: &Folder, arguments: &str) -> (Answer, serde_json::Value) {
    let answer = folder.run(PROGRAM, &format!("--gantt plan.html {arguments}"));
    let page = std::fs::read_to_string(folder.path().join("plan.html")).expect(&answer.stderr);
    (
        answer,
        serde_json::from_str(between(&page, "application/json\">", "</script>")).unwrap(),
    )
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_chart_and_the_view_of_a_shop_hold_whatever_its_data() {
    let folder = Folder::new();
    folder.write(
        "shop.mzn",
        include_str!("../../../examples/machine_shop.mzn"),
    );
    for seed in 0..8 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut draw = |count: usize, range: std::ops::Range<i64>| {
            Vec::from_iter((0..count).map(|_| rng.i64(range.clone())))
        };
        let (minutes, arrivals) = (draw(15, 10..60), draw(5, 0..50));
        let (dues, least) = (draw(5, 20..[100, 400][seed as usize % 2]), seed / 2 % 2 * 5);
        let setups = [0, 9, 7, 0].map(|setup| setup + least);
        let data = format!(
            "Order = {{A, B, C, D, E}}; Machine = {{X, Y, Z}}; Material = {{P, Q}}; material = [P, Q, P, Q, P];
             route = [|X, Y, Z|Y, Z, X|Z, X, Y|X, Z, Y|Y, X, Z|]; minutes = array2d(Order, Machine, {minutes:?});
             setup = array2d(Material, Material, {setups:?}); arrival = {arrivals:?}; due = {dues:?}; penalty = [1, 2, 3, 1, 2];"
        );
        folder.write("shop.dzn", data);
        let (answer, page) = page_of(&folder, "-v shop.mzn shop.dzn");
        assert!(
            answer.stderr.contains("tasks: 15 in all\n")
                && answer
                    .stderr
                    .contains("resources: 3 machines, 3 with set-ups\n"),
            "{answer:?}"
        );
        let (tasks, rows) = (
            page["tasks"].as_array().unwrap(),
            page["rows"].as_array().unwrap(),
        );
        assert_eq!((tasks.len(), rows.len()), (15, 3), "{seed}");
        for (order, name) in ["A", "B", "C", "D", "E"].into_iter().enumerate() {
            let done: i64 = between(&answer.stdout, &format!("{name}: done at "), ",")
                .parse()
                .unwrap();
            for (machine, station) in ["X", "Y", "Z"].into_iter().enumerate() {
                let number = tasks
                    .iter()
                    .position(|task| task[0] == format!("start[{name}, {station}]"))
                    .unwrap();
                let (task, row) = (
                    &tasks[number],
                    rows.iter()
                        .find(|row| row["name"] == format!("station {station}"))
                        .unwrap(),
                );
                let [start, end] = [0, 1].map(|side| task[2][side].as_i64().unwrap());
                assert!(
                    row["bars"]
                        .as_array()
                        .unwrap()
                        .iter()
                        .any(|bar| bar[0] == number)
                );
                assert_eq!(
                    (end - start, task[3].as_i64(), task[4] == true),
                    (
                        minutes[3 * order + machine],
                        (end == done).then_some(dues[order]),
                        end == done && done > dues[order]
                    ),
                    "{seed}: {task}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn due_dates_are_read_from_a_count_and_from_a_greatest_lateness() {
    let folder = Folder::new();
    for (cost, dues) in [
        (
            "sum(j in 1..3)(max(0, s[j] + d[j] - due[j]))",
            json!([5, 25, 40]),
        ),
        (
            "sum(j in 2..3)(s[j] + d[j] > due[j])",
            json!([null, 25, 40]),
        ),
        ("max(j in 1..3)(s[j] + d[j] - due[j])", json!([5, 25, 40])),
        ("max(j in 1..3)(s[j] + d[j])", json!([null, null, null])),
    ] {
        let model = format!(
            "include \"disjunctive.mzn\"; array[1..3] of var 0..99: s; array[1..3] of int: d = [10, 20, 15];
             array[1..3] of int: due = [5, 25, 40]; constraint disjunctive(s, d); solve minimize {cost};"
        );
        folder.write("press.mzn", model);
        let mut tasks = page_of(&folder, "press.mzn").1["tasks"]
            .as_array()
            .unwrap()
            .clone();
        tasks.sort_by_key(|task| task[0].to_string());
        assert_eq!(
            json!(Vec::from_iter(tasks.iter().map(|task| &task[3]))),
            dues,
            "{cost}"
        );
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_pinned_task_keeps_its_name_and_forbidden_days_are_told() {
    let folder = Folder::new();
    let model = include_str!("../../../examples/project.mzn");
    folder.write(
        "flat.mzn",
        format!("{model}constraint start[Kitchen] = 40;"),
    );
    folder.write("flat.dzn", include_str!("../../../examples/project.dzn"));
    let page = page_of(&folder, "flat.mzn flat.dzn").1;
    let task = |name: &str| {
        page["tasks"]
            .as_array()
            .unwrap()
            .iter()
            .find(|task| task[0] == name)
            .expect(name)
    };
    assert_eq!(
        [
            &task("start[Kitchen]")[2][0],
            &task("leave_start[Fitters]")[2][0]
        ],
        [40, 9]
    );
    assert_eq!(task("start[Windows]")[7], json!([[4.0, 6.0], [32.0, 34.0]]));
}
