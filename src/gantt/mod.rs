//! Draws a solution as a Gantt chart, from the structure that presolve finds in the model.

mod schedule;
mod shop;
mod svg;

pub use shop::Shop;

use crate::model::Value;

/// The SVG of a solution, given one value per variable, unless no task takes place in it.
pub fn draw(shop: &Shop, values: &[Value]) -> Option<String> {
    let schedule = schedule::Schedule::new(shop, values);
    (!schedule.bars.is_empty()).then(|| svg::Picture::new(&schedule).to_string())
}
