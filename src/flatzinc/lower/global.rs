//! The global constraints that the engine propagates natively.

use std::sync::Arc;

use super::{Guard, Lowering};
use crate::flatzinc::{Arguments, Atom, Global};
use crate::model::{
    Constraint, Cumulative, Disjunctive, Literal, Piece, Piecewise, Rectangles, Reservoir,
    SetupMachine, Setups, Task, View,
};

impl Lowering<'_> {
    pub(super) fn global(&mut self, global: Global, arguments: Arguments) -> Result<(), String> {
        let (array, scalar) = (
            |place| arguments.array(place),
            |place| arguments.scalar(place),
        );
        match global {
            Global::AllDifferent => self.post(Constraint::AllDifferent(self.views(array(0)))),
            Global::Table => self.table(array(0), array(1)),
            Global::Circuit => self.circuit(array(0), scalar(1)),
            Global::Subcircuit => self.subcircuit(array(0), scalar(1)),
            Global::Regular => self.regular(arguments),
            Global::Disjunctive { strict } => self.disjunctive(arguments, strict),
            Global::Rectangles { strict } => self.rectangles(arguments, strict),
            Global::Cumulative => self.cumulative(arguments),
            Global::SetupMachine => self.setup_machine(arguments)?,
            Global::Reservoir => self.reservoir(arguments),
            Global::Piecewise => self.piecewise(scalar(0), array(1), scalar(2))?,
        }
        Ok(())
    }

    fn table(&mut self, tuple: &[Atom], rows: &[Atom]) {
        match (tuple, rows) {
            ([], _) => {}
            (_, []) => self.clause([]),
            _ => self.post(Constraint::Table {
                views: self.views(tuple),
                rows: self.constants(rows),
            }),
        }
    }

    fn circuit(&mut self, successors: &[Atom], first_node: Atom) {
        let successors = self.successors(successors, first_node);
        match successors.len() {
            0 => {}
            // MiniZinc lets no node be its own successor.
            1 => self.clause([]),
            _ => self.post(Constraint::Circuit(successors)),
        }
    }

    fn subcircuit(&mut self, successors: &[Atom], first_node: Atom) {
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

    fn disjunctive(&mut self, arguments: Arguments, strict: bool) {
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

    fn cumulative(&mut self, arguments: Arguments) {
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

    fn rectangles(&mut self, arguments: Arguments, strict: bool) {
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

    fn setup_machine(&mut self, arguments: Arguments) -> Result<(), String> {
        let lengths = self.constants(arguments.array(4));
        let family_count = lengths.len().isqrt();
        if family_count.pow(2) != lengths.len() || lengths.iter().any(|&length| length < 0) {
            return Err("needs a square matrix of set-ups, none of them negative".into());
        }
        let place = |family: i128| {
            usize::try_from(family - 1)
                .ok()
                .filter(|&place| place < family_count)
        };
        let families = self.constants(arguments.array(3)).into_iter().map(place);
        let setups = Setups {
            families: families
                .collect::<Option<_>>()
                .ok_or("has a family without set-ups")?,
            allows_batches: self.constant(arguments.scalar(5)) == 1,
            family_count,
            lengths,
        };
        let tasks = self.tasks(arguments, Some(arguments.array(2)));
        let setups = Arc::new(setups);
        self.post(Constraint::SetupMachine(Box::new(SetupMachine {
            tasks,
            setups,
        })));
        Ok(())
    }

    fn reservoir(&mut self, arguments: Arguments) {
        let [initial, least, most] = [3, 4, 5].map(|place| self.constant(arguments.scalar(place)));
        if !(least..=most).contains(&initial) {
            return self.clause([]);
        }
        let event = |(&time, &present)| Task {
            start: self.view(time),
            duration: View::constant(0),
            present: self.literal(present),
        };
        self.post(Constraint::Reservoir(Box::new(Reservoir {
            events: arguments
                .array(0)
                .iter()
                .zip(arguments.array(2))
                .map(event)
                .collect(),
            amounts: self.views(arguments.array(1)),
            initial,
            least,
            most,
        })));
    }

    fn piecewise(&mut self, argument: Atom, pieces: &[Atom], result: Atom) -> Result<(), String> {
        let key = (std::ptr::from_ref(pieces), true);
        if !self.functions.contains_key(&key) {
            let numbers = self.constants(pieces);
            let (triples, spare) = numbers.as_chunks();
            let pieces = triples.iter().map(|&[first, value, slope]| Piece {
                first,
                value,
                slope,
            });
            let function = Piecewise::new(pieces.collect()).filter(|_| spare.is_empty());
            self.functions
                .insert(key, function.map(|function| (function, 1)));
        }
        let (function, _) = self.functions[&key]
            .clone()
            .ok_or("needs pieces that are in order, never fall, and end flat")?;
        let views = Box::new([self.view(argument), self.view(result)]);
        self.post(Constraint::Piecewise { function, views });
        Ok(())
    }

    fn constants(&self, atoms: &[Atom]) -> Vec<i128> {
        atoms.iter().map(|&atom| self.constant(atom)).collect()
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
