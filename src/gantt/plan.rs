//! What a chart shows: tasks, and their bars in the rows of each resource.

use super::coincide;
use super::reading::Node;
use crate::model::Constraint;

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
    /// The variables whose values choose it, as the jobs of a batch do.
    pub members: Vec<String>,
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

/// What a row shows. Rows are drawn in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Machine,
    Route,
    Cumul,
    Area,
    Level,
    Price,
}

/// A quantity over time: a load, a level or a price.
pub struct Profile {
    /// The times at which it changes, and its value from then on.
    pub steps: Vec<(f64, f64)>,
    /// The values at the foot and at the top of its row.
    pub range: (f64, f64),
    /// What the value at the top is.
    pub top: &'static str,
}

/// A resource, with its bars in order of start.
#[derive(Default)]
pub struct Row {
    pub name: String,
    pub kind: Kind,
    pub capacity: f64,
    pub lanes: usize,
    pub bars: Vec<Bar>,
    pub profile: Option<Profile>,
    /// The spans in which none of its tasks may start.
    pub breaks: Vec<(f64, f64)>,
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

    pub fn note(&mut self, note: &str) {
        if self.notes.iter().all(|known| known != note) {
            self.notes.push(note.to_owned());
        }
    }
}

impl Task {
    pub fn is_late(&self) -> bool {
        self.due
            .is_some_and(|due| self.end > due && !coincide(self.end, due))
    }
}

impl Kind {
    /// The kind of a constraint that is a resource.
    pub fn of(constraint: &Constraint) -> Option<Self> {
        match constraint {
            Constraint::Disjunctive(_) | Constraint::SetupMachine(_) => Some(Self::Machine),
            Constraint::Cumulative(_) => Some(Self::Cumul),
            Constraint::Rectangles(_) => Some(Self::Area),
            Constraint::Reservoir(_) => Some(Self::Level),
            _ => None,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Machine => "machine",
            Self::Route => "route",
            Self::Cumul => "resource",
            Self::Area => "area",
            Self::Level => "level",
            Self::Price => "price",
        }
    }
}

/// The running totals of some changes, each at its time.
pub fn totals(mut changes: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut total = 0.0;
    let step = |together: &[(f64, f64)]| {
        total += together.iter().map(|change| change.1).sum::<f64>();
        (together[0].0, total)
    };
    let mut steps = Vec::from_iter(changes.chunk_by(|a, b| coincide(a.0, b.0)).map(step));
    steps.dedup_by_key(|step| step.1);
    steps
}
