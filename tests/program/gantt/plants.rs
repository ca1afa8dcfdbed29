//! The charts of plants, routes and models by position, on random data, against the printed answer.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use serde_json::{Value as Json, json};

use super::page_of;
use crate::support::Folder;

/// By the name of a row, the label, the start, the end and the set-up of each bar, in order of start.
type Rows = BTreeMap<String, Vec<(String, i64, i64, i64)>>;

/// A solved model with its page.
struct Chart {
    data: Json,
    answer: Json,
    page: Json,
}

/// The charts of a model of the repository, for the data of a few seeds.
fn charts(model: &str, data: impl Fn(&mut Rng) -> Json) -> Vec<Chart> {
    let text =
        std::fs::read_to_string(format!("{}/{model}.mzn", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let chart = |seed| {
        let (folder, data) = (Folder::new(), data(&mut Rng::with_seed(seed)));
        // Without the annotation, all variables are printed.
        folder.write("model.mzn", text.replace(":: add_to_output", ""));
        folder.write("data.json", data.to_string());
        let (answer, page) = page_of(
            &folder,
            "--output-mode json --fzn-flag -n3 model.mzn data.json",
        );
        let answer = serde_json::from_str(&answer.solutions().pop().unwrap()).unwrap();
        Chart { data, answer, page }
    };
    (0..3).map(chart).collect()
}

fn numbers(rng: &mut Rng, count: usize, range: Range<i64>) -> Vec<i64> {
    (0..count).map(|_| rng.i64(range.clone())).collect()
}

fn matrix(rng: &mut Rng, rows: usize, columns: usize, range: Range<i64>) -> Vec<Vec<i64>> {
    (0..rows)
        .map(|_| numbers(rng, columns, range.clone()))
        .collect()
}

fn number(value: &Json) -> i64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is no number")) as i64
}

fn list(value: &Json) -> &[Json] {
    value.as_array().unwrap()
}

impl Chart {
    /// An element of the data or of the answer, counting from 1 as the model does.
    fn get(&self, name: &str, indices: &[i64]) -> i64 {
        let array = self.data.get(name).unwrap_or(&self.answer[name]);
        number(
            indices
                .iter()
                .fold(array, |array, &index| &array[index as usize - 1]),
        )
    }

    fn row(&self, name: &str) -> &Json {
        let row = list(&self.page["rows"])
            .iter()
            .find(|row| row["name"] == name);
        row.unwrap_or_else(|| panic!("no row {name}: {}", self.page))
    }

    fn task(&self, label: &str) -> &Json {
        list(&self.page["tasks"])
            .iter()
            .find(|task| task[0] == label)
            .expect(label)
    }

    /// The rows of a kind that have bars.
    fn rows(&self, kind: &str) -> Rows {
        let bar = |bar: &Json| {
            let label = self.page["tasks"][number(&bar[0]) as usize][0]
                .as_str()
                .unwrap();
            (
                label.to_owned(),
                number(&bar[2][0]),
                number(&bar[2][1]),
                number(&bar[2][3]),
            )
        };
        let rows = list(&self.page["rows"])
            .iter()
            .filter(|row| row["kind"] == kind && row["bars"] != json!([]));
        rows.map(|row| {
            (
                row["name"].as_str().unwrap().to_owned(),
                list(&row["bars"]).iter().map(bar).collect(),
            )
        })
        .collect()
    }

    /// Holds the profile of a row against a function, at every time of the plan.
    fn assert_profile(&self, name: &str, expected: impl Fn(i64) -> i64) {
        let steps = list(&self.row(name)["profile"]["steps"]);
        let last = list(&self.page["tasks"])
            .iter()
            .map(|task| number(&task[2][1]))
            .max();
        for time in 0..last.unwrap() {
            let step = steps.iter().rfind(|step| number(&step[0]) <= time);
            assert_eq!(
                step.map_or(0, |step| number(&step[1])),
                expected(time),
                "{name} at {time}: {}",
                self.page
            );
        }
    }
}

/// The rows of some tasks, each given by its row, its label, its start and its end.
fn rows_of<T: Copy>(
    tasks: impl Iterator<Item = T>,
    bar: impl Fn(T) -> (String, String, i64, i64),
    setup: impl Fn(T, T) -> i64,
) -> Rows {
    let mut tasks = Vec::from_iter(tasks);
    tasks.sort_by_key(|&task| bar(task).2);
    let (mut rows, mut lasts) = (Rows::new(), BTreeMap::new());
    for task in tasks {
        let (row, label, start, end) = bar(task);
        let setup = lasts
            .insert(row.clone(), task)
            .map_or(0, |last| setup(last, task));
        rows.entry(row)
            .or_default()
            .push((label, start, end, setup));
    }
    rows
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_workshop_has_its_machines_shifts_and_due_dates_in_either_form() {
    let data = |rng: &mut Rng| {
        let mut minutes = matrix(rng, 12, 4, 20..60);
        for row in &mut minutes {
            (0..rng.usize(1..4)).for_each(|_| row[rng.usize(..4)] = 0);
        }
        json!({"n_jobs": 4, "n_ops": 12, "n_machines": 4, "n_families": 2, "n_shifts": 6, "operators": 3,
            "release": numbers(rng, 4, 0..30), "due": numbers(rng, 4, 80..250), "weight": [1, 2, 3, 1],
            "family": [1, 2, 1, 2], "job": [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4], "minutes": minutes,
            "crew": numbers(rng, 12, 0..3), "setup": [[0, 7], [9, 0]],
            "opens": [0, 130, 260, 390, 520, 650], "closes": [100, 230, 360, 490, 620, 750]})
    };
    for (form, word) in [("plants", "machine"), ("library", "machines")] {
        for chart in charts(&format!("bench/models/{form}/workshop"), data) {
            let of = |name, op| chart.get(name, &[op]);
            let end = |op| of("start", op) + chart.get("minutes", &[op, of("machine", op)]);
            let bar = |op| {
                (
                    format!("{word} {}", of("machine", op)),
                    format!("start[{op}]"),
                    of("start", op),
                    end(op),
                )
            };
            let setup = |a, b| chart.get("setup", &[a, b].map(|op| of("family", of("job", op))));
            let rows = rows_of(1..=12, bar, setup);
            assert_eq!(chart.rows("machine"), rows, "{form}");
            assert_eq!(chart.row("operators")["breaks"][0], json!([100.0, 130.0]));
            let load = |time| {
                (1..=12)
                    .filter(|&op| (of("start", op)..end(op)).contains(&time))
                    .map(|op| of("crew", op))
                    .sum()
            };
            chart.assert_profile("operators", load);
            for op in 1..=12 {
                let (task, due) = (
                    chart.task(&format!("start[{op}]")),
                    (op % 3 == 0).then(|| of("due", op / 3)),
                );
                assert_eq!(
                    (task[3].as_i64(), task[4] == true),
                    (due, due.is_some_and(|due| end(op) > due)),
                    "{task}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn tanks_have_their_levels_in_either_form() {
    let data = |rng: &mut Rng| {
        let units = [[1, 2], [1, 2], [3, 4], [3, 4]].map(|units| json!({"set": units}));
        let amounts = numbers(rng, 4, 3..5);
        json!({"n_tasks": 8, "n_units": 4, "n_products": 2, "horizon": 900, "product": [1, 1, 1, 1, 2, 2, 2, 2],
            "duration": numbers(rng, 8, 10..50), "units": ([units.clone(), units].concat()),
            "follows": [0, 0, 0, 0, 0, 0, 5, 0], "max_wait": vec![0; 8], "cleaning": numbers(rng, 4, 5..20),
            "amount": [40, 50, -10 * amounts[0], -10 * amounts[1], 40, 40, -10 * amounts[2], -10 * amounts[3]],
            "initial": [10, 0], "capacity": [80, 70]})
    };
    for chart in ["plants", "library"]
        .into_iter()
        .flat_map(|form| charts(&format!("bench/models/{form}/tanks"), data))
    {
        let of = |name, task| chart.get(name, &[task]);
        let end = |task| of("start", task) + of("duration", task);
        let unit = |task: i64| {
            let starts = list(&chart.answer["start_on"][task as usize - 1]);
            starts.iter().position(|start| !start.is_null()).unwrap() as i64 + 1
        };
        let bar = |task| {
            (
                format!("unit {}", unit(task)),
                format!("start[{task}]"),
                of("start", task),
                end(task),
            )
        };
        let cleaning =
            |a, b| i64::from(of("product", a) != of("product", b)) * of("cleaning", unit(a));
        assert_eq!(chart.rows("machine"), rows_of(1..=8, bar, cleaning));
        for product in 1..=2 {
            let moved = |task| {
                if of("amount", task) > 0 {
                    end(task)
                } else {
                    of("start", task)
                }
            };
            let level = |time| {
                let past =
                    (1..=8).filter(|&task| of("product", task) == product && moved(task) <= time);
                of("initial", product) + past.map(|task| of("amount", task)).sum::<i64>()
            };
            let name = format!("tank {product}");
            chart.assert_profile(&name, level);
            assert_eq!(
                number(&chart.row(&name)["profile"]["most"]),
                of("capacity", product)
            );
        }
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_tariff_has_its_prices_in_either_form() {
    let data = |rng: &mut Rng| {
        json!({"n_jobs": 3, "n_steps": 2, "n_machines": 2, "horizon": ([150, 400][rng.usize(..2)]), "peak": 9,
            "machine": [[1, 2], [2, 1], [1, 2]], "duration": matrix(rng, 3, 2, 3..20), "power": matrix(rng, 3, 2, 1..6),
            "release": numbers(rng, 3, 0..60), "due": [50, 90, 120], "late_cost": [3, 4, 5], "price": numbers(rng, 96, 0..9)})
    };
    for chart in ["plants", "library"]
        .into_iter()
        .flat_map(|form| charts(&format!("bench/models/{form}/tariff"), data))
    {
        chart.assert_profile("price", |time| chart.get("price", &[time % 96 + 1]));
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn ovens_have_their_batches_in_either_form() {
    let data = |rng: &mut Rng| {
        json!({"n_jobs": 6, "n_machines": 2, "n_families": 2, "n_loads": 6, "n_ovens": 2, "capacity": 10, "horizon": 900,
            "release": numbers(rng, 6, 0..20), "weight": numbers(rng, 6, 1..4), "size": numbers(rng, 6, 2..7),
            "family": [1, 1, 1, 2, 2, 2], "machine": [1, 2, 1, 2, 1, 2], "machining": numbers(rng, 6, 5..15),
            "curing": [60, 90], "recipe": [1, 1, 1, 2, 2, 2]})
    };
    for chart in charts("bench/models/plants/ovens", data) {
        for job in 1..=6 {
            let load = chart.task(&format!("fired[{}]", chart.get("load", &[job])));
            assert!(
                list(&load[8]).contains(&json!(format!("load[{job}]"))),
                "{load}"
            );
        }
    }
    for chart in charts("bench/models/library/ovens", data) {
        let of = |name, job| chart.get(name, &[job]);
        for oven in 1..=2 {
            let is_in = |job, time| {
                of("oven", job) == oven
                    && (0..of("curing", of("family", job))).contains(&(time - of("fired", job)))
            };
            let filled = |time| {
                (1..=6)
                    .filter(|&job| is_in(job, time))
                    .map(|job| of("size", job))
                    .sum()
            };
            chart.assert_profile(&format!("oven {oven}"), filled);
        }
        assert_eq!(list(&chart.page["rows"]).len(), 4);
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn each_carer_has_a_route_with_its_visits_and_its_travel() {
    let data = |rng: &mut Rng| {
        let earliest = [vec![90, 120], numbers(rng, 6, 50..400), vec![0; 4]].concat();
        let latest =
            Vec::from_iter((0..12).map(|node| if node < 8 { earliest[node] + 150 } else { 900 }));
        json!({"n_visits": 8, "n_carers": 2, "n_pairs": 1, "pair": [[1, 2]], "x": numbers(rng, 12, 0..20),
            "y": numbers(rng, 12, 0..20), "earliest": earliest, "latest": latest, "penalty": vec![500; 8],
            "service": ([numbers(rng, 8, 10..40), vec![0; 4]].concat()), "qualified": vec![json!({"set": [1, 2]}); 8]})
    };
    for chart in charts("bench/models/plants/home_care", data) {
        let of = |name, node| chart.get(name, &[node]);
        let mut rows = Rows::new();
        for carer in 1..=2 {
            let mut before = 8 + carer;
            let route =
                std::iter::successors(Some(before), |&node| (node < 11).then(|| of("next", node)));
            let bar = |node| {
                let from = std::mem::replace(&mut before, node);
                let travel = ["x", "y"].map(|axis| (of(axis, from) - of(axis, node)).abs());
                (
                    format!("start[{node}]"),
                    of("start", node),
                    of("start", node) + of("service", node),
                    travel[0] + travel[1],
                )
            };
            rows.insert(format!("carer {carer}"), route.map(bar).collect());
        }
        assert_eq!(chart.rows("route"), rows);
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn a_tour_is_one_route_in_every_spelling() {
    let data = |rng: &mut Rng| {
        json!({"travel": matrix(rng, 6, 6, 5..30), "opens": ([vec![0], numbers(rng, 5, 0..60)].concat()),
            "closes": [400, 200, 200, 200, 200, 200]})
    };
    for model in [
        "real/tsptw",
        "respelled/tsptw-implications",
        "respelled/tsptw-arcs",
    ] {
        for chart in charts(&format!("bench/models/{model}"), data) {
            let arrival = |place| chart.get("arrival", &[place]);
            let next = |place| {
                (1..=6)
                    .filter(|&other| arrival(other) > arrival(place))
                    .min_by_key(|&other| arrival(other))
            };
            let bar = |place| {
                let travel = next(place).map_or(0, |next| chart.get("travel", &[place, next]));
                (
                    "route".into(),
                    format!("arrival[{place}]"),
                    arrival(place),
                    arrival(place) + travel,
                )
            };
            assert_eq!(
                chart.rows("route"),
                rows_of(1..=6, bar, |_, _| 0),
                "{model}"
            );
        }
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn the_jobs_of_a_tour_without_times_lie_end_to_end() {
    let data = |rng: &mut Rng| json!({"duration": matrix(rng, 6, 2, 5..30), "setup": [matrix(rng, 6, 6, 1..9), matrix(rng, 6, 6, 1..9)]});
    for chart in charts("bench/models/real/parallel_setups", data) {
        let of = |name, job| chart.get(name, &[job]);
        let busy = |job| {
            let (machine, before) = (of("machine", job), of("previous", job));
            chart.get("duration", &[job, machine])
                + if before > 6 {
                    0
                } else {
                    chart.get("setup", &[machine, before, job])
                }
        };
        let end = |job| {
            let so_far = std::iter::successors(Some(job), |&job| Some(of("previous", job)));
            so_far.take_while(|&job| job <= 6).map(busy).sum::<i64>()
        };
        let bar = |job| {
            (
                format!("machine {}", of("machine", job)),
                format!("busy[{job}]"),
                end(job) - busy(job),
                end(job),
            )
        };
        assert_eq!(chart.rows("route"), rows_of(1..=6, bar, |_, _| 0));
    }
}

#[test]
#[ignore = "needs MiniZinc"]
fn times_by_position_get_the_durations_of_their_jobs() {
    for chart in charts(
        "bench/models/real/flowshop",
        |rng| json!({"duration": matrix(rng, 4, 4, 1..30)}),
    ) {
        let bar = |cell: i64| {
            let (position, machine) = (cell / 4 + 1, cell % 4 + 1);
            let (job, end) = (
                chart.get("order", &[position]),
                chart.get("finish", &[position, machine]),
            );
            let label = format!("finish[{position},{machine}]: order {job}");
            (
                format!("machine {machine}"),
                label,
                end - chart.get("duration", &[job, machine]),
                end,
            )
        };
        assert_eq!(chart.rows("machine"), rows_of(0..16, bar, |_, _| 0));
    }
    let data = |rng: &mut Rng| json!({"duration": numbers(rng, 5, 1..30), "weight": vec![1; 5], "due": numbers(rng, 5, 10..60)});
    for chart in charts("bench/models/respelled/single_tardiness", data) {
        let of = |name, job| chart.get(name, &[job]);
        let bar = |job| {
            (
                "finish".into(),
                format!("finish[{job}]"),
                of("finish", job) - of("duration", job),
                of("finish", job),
            )
        };
        assert_eq!(chart.rows("machine"), rows_of(1..=5, bar, |_, _| 0));
    }
}
