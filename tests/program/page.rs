//! The page of `--gantt` under real keys, a real mouse and real fingers.

use serde_json::json;

use crate::browser::{Browser, CTRL};
use crate::gantt::KITCHEN;
use crate::support::{Folder, PROGRAM, job_shop};

/// One test, since starting Chromium takes longer than all the rest.
#[test]
#[ignore = "needs Chromium"]
fn the_page_answers_to_keys_mouse_and_fingers() {
    let folder = Folder::new();
    folder.write("kitchen.fzn", KITCHEN);
    folder.run(PROGRAM, "--gantt kitchen.html kitchen.fzn");
    let page = std::fs::read_to_string(folder.path().join("kitchen.html")).unwrap();
    assert!(!page.contains("http") && !page.contains("src="));
    folder.write("shop.fzn", job_shop(3, 30));
    folder.run(PROGRAM, "-n 1 --gantt shop.html shop.fzn");

    let browser = &mut Browser::start(&folder);
    browser.open(&folder, "kitchen.html");
    a_task_tells_of_itself_and_names_stay_text(browser);
    for check in [
        keys_reach_the_search_box_and_the_browser,
        search_prefers_whole_names_and_scrolls,
        the_view_follows_the_mouse_and_stays_on_the_plan,
        a_phone_on_its_side_shows_bars_and_pinches,
    ] {
        browser.open(&folder, "shop.html");
        check(browser);
    }
}

/// The place in the window of the middle of a task's first bar.
fn place_of(browser: &mut Browser, task: &str) -> [f64; 2] {
    let place = format!(
        "(({{ start, end, y }}) => [xOf((start + end) / 2), chart.getBoundingClientRect().top + yOf(y + 9)])({task}.bars[0])"
    );
    serde_json::from_value(browser.value(&place)).unwrap()
}

fn number(browser: &mut Browser, expression: &str) -> f64 {
    browser.value(expression).as_f64().unwrap()
}

fn search(browser: &mut Browser, text: &str) -> serde_json::Value {
    browser.value("element('search').focus()");
    browser.press("a", CTRL);
    browser.type_text(text);
    browser.value("[...focus.matches].map((task) => task.label).sort()")
}

fn a_task_tells_of_itself_and_names_stay_text(browser: &mut Browser) {
    let place = place_of(browser, "tasks.find((task) => task.label === 'c')");
    browser.drag(place, place);
    browser.point(place);
    let seen = browser.value(
        "[document.title, ...['summary', 'tooltip', 'details'].map((id) => element(id).textContent),
          `chain ${focus.chain.size}`, `bold ${document.querySelectorAll('b').length}`, `plot ${!element('history').hidden}`].join('|')",
    );
    let seen = seen.as_str().unwrap().replace('\n', " ");
    for part in [
        "kitchen.fzn|3 tasks from 0 to 21, 1 late|c 7 to 13, takes 6 slack 0",
        "due at 8, late by 5 uses </script><b>&\", after a set-up of 3 uses 2 of 9 of power|",
        "Held back by a (on </script",
        "|chain 2|bold 0|plot true",
    ] {
        assert!(seen.contains(part), "{part}: {seen}");
    }
    assert_eq!(search(browser, "POWER"), json!(["a", "c"]));
}

fn keys_reach_the_search_box_and_the_browser(browser: &mut Browser) {
    browser.value("addEventListener('keydown', (event) => event.defaultPrevented && (window.swallowed = event.key))");
    browser.press("c", CTRL);
    browser.press("Tab", 0);
    browser.type_text("a+0-");
    browser.press("Tab", 0);
    let seen =
        "[element('search').value, document.activeElement.id, view.isFitted, window.swallowed]";
    assert_eq!(browser.value(seen), json!(["a+0-", "out", true, null]));
    browser.press("+", 0);
    assert_eq!(browser.value(seen), json!(["a+0-", "out", false, "+"]));
}

fn search_prefers_whole_names_and_scrolls(browser: &mut Browser) {
    assert_eq!(search(browser, "start[2,1]"), json!(["start[2,1]"]));
    assert_eq!(search(browser, "machine 2").as_array().unwrap().len(), 3);
    let rows = "[...focus.matches].map((task) => task.bars[0].row.name)";
    assert_eq!(browser.value(rows), json!(vec!["machine 2"; 3]));
    assert_eq!(search(browser, "mach tar").as_array().unwrap().len(), 90);
    assert_eq!(search(browser, "oven"), json!([]));

    let lowest = browser.value("rows.at(-1).name");
    search(browser, lowest.as_str().unwrap());
    let [_, y] = place_of(browser, "[...focus.matches][0]");
    assert!(y < number(browser, "chart.getBoundingClientRect().bottom"));
    browser.press("Enter", 0);
    assert_eq!(browser.value("focus.selected.bars[0].row.name"), lowest);
}

fn the_view_follows_the_mouse_and_stays_on_the_plan(browser: &mut Browser) {
    let place = place_of(browser, "rows[3].bars[0].task");
    browser.point(place);
    assert_eq!(browser.value("element('tooltip').hidden"), false);
    browser.turn_wheel(place, 40.0, 0);
    let scrolled = browser.value("[element('tooltip').hidden, view.top]");
    assert_eq!(scrolled, json!([true, 40]));

    browser.drag([992.0, 200.0], [992.0, 250.0]);
    assert!(number(browser, "view.top") > 90.0);

    let fitting = number(browser, "view.scale");
    browser.turn_wheel([500.0, 300.0], -100.0, CTRL);
    let zoomed = number(browser, "view.scale");
    assert!(zoomed > fitting);
    browser.drag([200.0, 300.0], [900.0, 300.0]);
    assert_eq!(browser.value("view.time - first"), 0);
    browser.drag([900.0, 300.0], [200.0, 300.0]);
    assert_eq!(browser.value("Math.round(xOf(last))"), 980);

    browser.resize(900, 600);
    assert_eq!(number(browser, "view.scale"), zoomed);
}

fn a_phone_on_its_side_shows_bars_and_pinches(browser: &mut Browser) {
    browser.resize(660, 300);
    assert!(number(browser, "chart.clientHeight") > 150.0);
    let before = number(browser, "view.scale");
    browser.spread_fingers([350.0, 150.0]);
    let factor = number(browser, "view.scale") / before;
    assert!((factor - 2.0).abs() < 0.01, "{factor}");
}
