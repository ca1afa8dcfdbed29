//! What a chart shows: tasks, and their bars in the rows of each resource.

use super::coincide;
use super::reading::Node;
use super::shop::Kind;

/// A task that takes place.
#[derive(Default)]
pub struct Task {
    pub label: String,
    pub node: Node,
    pub start: f64,
    pub end: f64,
    /// The earliest start and the latest end that the model gives it by itself.
    pub window: (f64, f64),
    pub due: Option<f64>,
    /// The ranges in which it may not start.
    pub holes: Vec<(f64, f64)>,
    /// Numbered from 0, without gaps.
    pub job: usize,
    /// How much later it could be, with the same orders and the same last end.
    pub slack: f64,
    /// The tasks that keep it from being earlier, each with the resource through which it does.
    pub holders: Vec<(usize, Option<usize>)>,
    pub is_critical: bool,
}

/// A task on one resource.
pub struct Bar {
    pub task: usize,
    pub start: f64,
    pub end: f64,
    pub demand: f64,
    pub lane: usize,
    /// The length of the set-up that ends at its start.
    pub setup: f64,
}

/// A resource, with its bars in order of start.
pub struct Row {
    pub name: String,
    pub kind: Kind,
    pub capacity: f64,
    pub lanes: usize,
    pub bars: Vec<Bar>,
}

/// What a chart shows.
#[derive(Default)]
pub struct Plan {
    pub tasks: Vec<Task>,
    pub rows: Vec<Row>,
    /// What the chart is not sure of.
    pub notes: Vec<String>,
}

impl Plan {
    /// The first start and the last end.
    pub fn span(&self) -> (f64, f64) {
        let widen = |span: (f64, f64), task: &Task| (span.0.min(task.start), span.1.max(task.end));
        self.tasks.iter().fold((f64::MAX, f64::MIN), widen)
    }
}

impl Task {
    pub fn is_late(&self) -> bool {
        self.due
            .is_some_and(|due| self.end > due && !coincide(self.end, due))
    }
}

impl Row {
    /// The times at which the load changes, and the load from then on.
    pub fn profile(&self) -> Vec<(f64, f64)> {
        let changes = self
            .bars
            .iter()
            .flat_map(|bar| [(bar.start, bar.demand), (bar.end, -bar.demand)]);
        let mut changes = Vec::from_iter(changes);
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut load = 0.0;
        let step = |together: &[(f64, f64)]| {
            load += together.iter().map(|change| change.1).sum::<f64>();
            (together[0].0, load)
        };
        changes
            .chunk_by(|a, b| coincide(a.0, b.0))
            .map(step)
            .collect()
    }
}
