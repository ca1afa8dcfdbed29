//! Draws a solution as a Gantt chart, from the view of the schedule that presolve fills.
//!
//! A [`Shop`] is made before the search and a plan from its best solution, so that drawing is quick
//! enough to follow an interruption.

mod dues;
mod html;
mod layout;
mod plan;
mod reading;
mod shop;
mod slack;
mod sum;
mod svg;

pub use html::Milestone;
pub use shop::Shop;

use crate::model::Value;
use plan::Plan;

/// What kind of file to write.
pub enum Format<'a> {
    /// A picture for documents.
    Svg,
    /// A page to explore, with its title and the course of the search.
    Html(&'a str, &'a [Milestone]),
}

/// The chart of a solution, given one value per variable, or why no task is drawn.
pub fn draw(shop: &Shop, values: &[Value], format: Format) -> Result<String, String> {
    let plan = Plan::new(shop, values);
    match format {
        _ if plan.tasks.is_empty() => Err(plan.notes.into_iter().fold(
            "dlrs finds no tasks on a machine, a resource or a route.".into(),
            |text, note| text + " " + &note,
        )),
        Format::Svg => Ok(svg::Picture::new(&plan).to_string()),
        Format::Html(title, history) => Ok(html::page(&plan, title, history)),
    }
}

/// Whether two times differ by no more than the rounding of doubles.
fn coincide(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-13 * a.abs().max(b.abs())
}

/// A time without the noise in the last digits of a double.
fn rounded(time: f64) -> f64 {
    format!("{time:.12e}").parse().unwrap_or(time) + 0.0
}
