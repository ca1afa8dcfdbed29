//! The variables of a side constraint.

use crate::model::{Constraint, Task, View};

/// The indices of the variables, in the order of their mention. It is empty for the kinds of constraint
/// that always become clauses.
pub fn scope(constraint: &Constraint) -> Vec<usize> {
    let of_tasks = |tasks: &[Task]| -> Vec<View> {
        tasks
            .iter()
            .flat_map(|task| [task.start, task.duration, task.present.var.into()])
            .collect()
    };
    let mut views: Vec<View> = match constraint {
        Constraint::Inequality(sum) => sum.terms.iter().map(|term| term.1.into()).collect(),
        Constraint::Linear(sum) => sum.terms.iter().map(|term| term.1.into()).collect(),
        Constraint::Arithmetic { views, .. } => views.to_vec(),
        Constraint::Element {
            index,
            array,
            result,
        } => [&[**index, **result], array.as_slice()].concat(),
        Constraint::Table { views, .. } | Constraint::Circuit(views) => views.clone(),
        Constraint::Disjunctive(machine) => of_tasks(&machine.tasks),
        Constraint::Rectangles(rectangles) => {
            [of_tasks(&rectangles.across), of_tasks(&rectangles.up)].concat()
        }
        Constraint::Cumulative(resource) => [
            &of_tasks(&resource.tasks),
            &resource.demands,
            &[resource.capacity][..],
        ]
        .concat(),
        _ => Vec::new(),
    };
    match constraint {
        Constraint::Inequality(sum) => views.push(sum.condition.var.into()),
        Constraint::Linear(sum) => views.push(sum.condition.var.into()),
        _ => {}
    }
    views.iter().map(|view| view.var.var().index()).collect()
}
