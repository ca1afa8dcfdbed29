//! `--gantt` draws the rows, bars, colours and critical path of the best schedule.

use std::collections::BTreeSet;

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
