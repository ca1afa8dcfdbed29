//! Writes a plan as one page that needs no other file. The plan travels as JSON, and a script draws it.

use serde_json::json;

use super::plan::Plan;
use super::rounded;

/// What a search had reached at some time.
#[derive(Clone, Copy)]
pub struct Milestone {
    pub seconds: f64,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

/// A window that ends beyond this is one that the model leaves open.
const OPEN: f64 = 1e30;

pub fn page(plan: &Plan, title: &str, history: &[Milestone]) -> String {
    let number = |value: f64| match value {
        _ if value.abs() > OPEN => json!(null),
        _ if value.fract() == 0.0 && value.abs() < 1e15 => json!(value as i64),
        _ => json!(rounded(value)),
    };
    let tasks = plan.tasks.iter().map(|task| {
        let times = [
            task.start,
            task.end,
            task.slack,
            task.window.0,
            task.window.1,
        ]
        .map(number);
        json!([
            task.label,
            task.job,
            times,
            task.due.map(number),
            task.is_late(),
            task.is_critical,
            task.holders,
            task.holes,
            task.members
        ])
    });
    let rows = plan.rows.iter().map(|row| {
        let bars = row.bars.iter().map(|bar| {
            let numbers = [bar.start, bar.end, bar.demand, bar.setup].map(number);
            json!([bar.task, bar.lane, numbers])
        });
        let profile = row.profile.as_ref().map(|profile| {
            let steps = Vec::from_iter(profile.steps.iter().map(|step| [step.0, step.1].map(number)));
            json!({"steps": steps, "least": profile.range.0, "most": profile.range.1, "top": profile.top})
        });
        json!({"name": row.name, "kind": row.kind.word(), "lanes": row.lanes, "bars": Vec::from_iter(bars), "profile": profile, "breaks": row.breaks})
    });
    let history = history
        .iter()
        .map(|milestone| json!([milestone.seconds, milestone.objective, milestone.bound]));
    let data = json!({"title": title, "notes": plan.notes, "tasks": Vec::from_iter(tasks), "rows": Vec::from_iter(rows), "history": Vec::from_iter(history)});
    // Without a `<`, no name can end the script that holds it.
    let data = data.to_string().replace('<', "\\u003c");
    let script = [
        include_str!("page/plan.js"),
        include_str!("page/draw.js"),
        include_str!("page/history.js"),
        include_str!("page/viewport.js"),
        include_str!("page/search.js"),
        include_str!("page/controls.js"),
    ];
    include_str!("page/page.html")
        .replacen("/*SCRIPT*/", &script.concat(), 1)
        .replacen("/*DATA*/", &data, 1)
}
