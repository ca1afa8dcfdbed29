//! The global constraints that the engine propagates natively.

use super::{Guard, Lowering};
use crate::flatzinc::{Arguments, Atom};
use crate::model::{Constraint, Cumulative, Disjunctive, Literal, Rectangles, Task, View};

impl Lowering<'_> {
    pub(super) fn table(&mut self, tuple: &[Atom], rows: &[Atom]) {
        match (tuple, rows) {
            ([], _) => {}
            (_, []) => self.clause([]),
            _ => self.post(Constraint::Table {
                views: self.views(tuple),
                rows: rows.iter().map(|&atom| self.constant(atom)).collect(),
            }),
        }
    }

    pub(super) fn circuit(&mut self, successors: &[Atom], first_node: Atom) {
        let successors = self.successors(successors, first_node);
        match successors.len() {
            0 => {}
            // MiniZinc lets no node be its own successor.
            1 => self.clause([]),
            _ => self.post(Constraint::Circuit(successors)),
        }
    }

    pub(super) fn subcircuit(&mut self, successors: &[Atom], first_node: Atom) {
        let successors = self.successors(successors, first_node);
        if successors.len() > 1 {
            self.post(Constraint::Subcircuit(successors));
        }
    }

    /// Views that count nodes from 0, and are kept to them.
    fn successors(&mut self, atoms: &[Atom], first_node: Atom) -> Vec<View> {
        let shift = -self.constant(first_node);
        let successors: Vec<_> = atoms.iter().map(|&atom| self.view(atom) + shift).collect();
        for &successor in &successors {
            self.confine(successor, 0, successors.len() as i128 - 1);
        }
        successors
    }

    pub(super) fn disjunctive(&mut self, arguments: Arguments, strict: bool) {
        let mut tasks = self.tasks(arguments, arguments.optional_array(2));
        if !strict {
            for task in &mut tasks {
                task.present = self.both(task.present, task.duration.at_least(1));
            }
        }
        tasks.retain(|task| task.present != Literal::FALSE);
        if tasks.len() > 1 {
            self.post(Constraint::Disjunctive(Disjunctive { tasks }));
        }
    }

    pub(super) fn cumulative(&mut self, arguments: Arguments) {
        let tasks = self.tasks(arguments, arguments.optional_array(4));
        if tasks.is_empty() {
            return;
        }
        let (demands, capacity) = (
            self.views(arguments.array(2)),
            self.view(arguments.scalar(3)),
        );
        for amount in demands.iter().chain([&capacity]) {
            self.require(amount.at_least(0));
        }
        self.post(Constraint::Cumulative(Box::new(Cumulative {
            tasks,
            demands,
            capacity,
        })));
    }

    pub(super) fn rectangles(&mut self, arguments: Arguments, strict: bool) {
        let [x, y, widths, heights] = [0, 1, 2, 3].map(|place| self.views(arguments.array(place)));
        let (mut across, mut up) = (Vec::new(), Vec::new());
        for (position, (&width, &height)) in widths.iter().zip(&heights).enumerate() {
            self.require(width.at_least(0));
            self.require(height.at_least(0));
            let present = match strict {
                true => Literal::TRUE,
                false => self.both(width.at_least(1), height.at_least(1)),
            };
            let task = |start, duration| Task {
                start,
                duration,
                present,
            };
            across.push(task(x[position], width));
            up.push(task(y[position], height));
        }
        if across.len() > 1 {
            self.post(Constraint::Rectangles(Box::new(Rectangles { across, up })));
        }
    }

    /// The tasks whose starts and durations are the first two arguments.
    fn tasks(&mut self, arguments: Arguments, presences: Option<&[Atom]>) -> Vec<Task> {
        let timings = arguments.array(0).iter().zip(arguments.array(1));
        let task = |(position, (&start, &duration))| {
            let task = Task {
                start: self.view(start),
                duration: self.view(duration),
                present: presences
                    .map_or(Literal::TRUE, |presences| self.literal(presences[position])),
            };
            self.require(task.duration.at_least(0));
            task
        };
        timings.enumerate().map(task).collect()
    }

    /// A literal that holds exactly if two others do.
    fn both(&mut self, a: Literal, b: Literal) -> Literal {
        match (self.model.truth(a), self.model.truth(b)) {
            (Some(false), _) | (_, Some(false)) => Literal::FALSE,
            (_, Some(true)) => a,
            (Some(true), _) => b,
            (None, None) => {
                let both = self.model.add_boolean();
                self.any(vec![!a, !b], Guard::equivalent_to(!both));
                both
            }
        }
    }
}
