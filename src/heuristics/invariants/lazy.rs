//! Which nodes are kept up to date, and the completion of the others into a checked solution.

use super::{Dependent, Filter, Function, Invariants, Operand, Worklist, narrow};
use crate::model::{Grouped, Operator, Var};
use crate::tuning::Weighting;

impl Invariants<'_> {
    /// Keeps an operand up to date from the next [`Self::wire`] on.
    pub fn keep(&mut self, operand: Operand) -> Operand {
        if operand.node != 0 {
            self.roots.push(operand.node);
        }
        operand
    }

    /// It grows whenever more is kept up to date.
    pub fn generation(&self) -> usize {
        self.roots.len()
    }

    /// Connects the roots with what they read, and evaluates all from the inputs.
    pub fn wire(&mut self) {
        let count = self.nodes.len();
        self.is_live = (self.nodes.iter())
            .map(|node| node.operation == Function::Input)
            .collect();
        let mut stack = self.roots.clone();
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut self.is_live[node as usize], true) {
                stack.extend(
                    self.arguments(node as usize)
                        .iter()
                        .map(|operand| operand.node),
                );
            }
        }
        let live = (0..count).filter(|&node| self.is_live[node]);
        let readers = live.clone().flat_map(|node| self.reads(node));
        self.readers = Grouped::new(count, readers);
        self.stale = Worklist::new(count);
        self.pending = vec![0; count];
        for node in live.clone() {
            self.values[node] = self.evaluate(node, &self.values);
        }
        self.penalties
            .recount(live.clone().map(|node| node as u32), &self.values);
        // An element may have read a later node before its time.
        for node in live.filter(|&node| self.nodes[node].operation == Function::Element) {
            self.stale.insert(node as u32);
        }
        // A sum has then read the same value as its terms still have.
        self.settle();
        self.commit();
        self.undo();
        self.ticks += 10 * (count + self.readers.items.len()) as u64;
    }

    fn reads(&self, node: usize) -> impl Iterator<Item = (usize, Dependent)> + Clone {
        let arguments = self.arguments(node);
        let reader = move |(place, &operand): (usize, &Operand)| {
            let (filter, seen) = match self.nodes[node].operation {
                Function::Sum => (Filter::Summand, operand),
                Function::Maximum => (Filter::IfHighest, operand),
                Function::IsZero => (Filter::IfZero, operand),
                // Only one factor's changes are filtered, or two that fall to zero would hide each other.
                Function::Arithmetic(Operator::Times)
                    if arguments[1 - place].factor.abs() == 1
                        && self.is_switch(arguments[1 - place])
                        && !self.is_switch(operand) =>
                {
                    let other = arguments[1 - place];
                    (
                        Filter::UnlessAnnulled(other.node),
                        Operand::constant(-other.offset * other.factor),
                    )
                }
                // An index that is out of range picks the first or the last entry.
                Function::Element
                    if (2..arguments.len() - 1).contains(&place)
                        && arguments[0].factor.abs() == 1 =>
                {
                    let index = arguments[0];
                    let picking = (place as i64 - 1 - index.offset) * index.factor;
                    (Filter::IfPicked(index.node), Operand::constant(picking))
                }
                _ => (Filter::Always, operand),
            };
            let reader = Dependent {
                node: node as u32,
                filter,
                operand: seen,
            };
            (operand.node as usize, reader)
        };
        arguments
            .iter()
            .enumerate()
            .map(reader)
            .filter(|entry| entry.0 != 0)
    }

    fn is_switch(&self, operand: Operand) -> bool {
        let (lower, upper) = self.penalties.bounds(operand.node);
        upper - lower == 1
    }

    /// Moves the prices of violations one step.
    pub fn adapt_prices(&mut self, weighting: Weighting) {
        self.ticks += 3 * self.penalties.adapt(&self.values, weighting) as u64;
    }

    /// The values of all nodes at the last commit.
    pub fn snapshot(&mut self) -> Vec<i64> {
        let mut values = self.values.clone();
        for &(node, old) in self.trail.iter().rev() {
            values[node as usize] = old;
        }
        self.ticks += values.len() as u64 / 8;
        values
    }

    /// Sets the choices back to their values in a snapshot.
    pub fn restore_choices(&mut self, snapshot: &[i64]) {
        for (node, &value) in (0..).zip(snapshot) {
            if self.nodes[node as usize].operation == Function::Input
                && !self.penalties.is_late(node)
            {
                self.set(node, value);
            }
        }
        self.settle();
        self.commit();
    }

    /// Sets the inputs to their values in a solution of the model.
    pub fn adopt(&mut self, solution: &[i128]) {
        for (index, &value) in solution.iter().enumerate().take(self.variables.len()) {
            let operand = self.variables[index];
            if operand.node != 0 && self.nodes[operand.node as usize].operation == Function::Input {
                self.assign(operand, narrow(value));
            }
        }
        for (number, time) in self.model.schedule.times.iter().enumerate() {
            self.set(self.times[number], narrow(time.view.value(solution)));
        }
        self.ticks += solution.len() as u64;
    }

    /// The values of the model's variables that a snapshot stands for.
    pub fn assignment(&mut self, mut values: Vec<i64>) -> Vec<i128> {
        values.resize(self.nodes.len(), 0);
        for node in (0..self.nodes.len()).filter(|&node| !self.is_live[node]) {
            values[node] = self.evaluate(node, &values);
        }
        let value = |operand: &Operand| i128::from(operand.at(values[operand.node as usize]));
        self.ticks += 4 * (values.len() + self.arguments.len()) as u64;
        self.variables.iter().map(value).collect()
    }

    /// The same if it is a solution. If it is none, what it violates wakes.
    pub fn complete(&mut self, snapshot: Vec<i64>) -> Option<Vec<i128>> {
        let (model, solution) = (self.model, self.assignment(snapshot));
        self.ticks += 12 * model.constraints.len() as u64;
        let is_outside =
            |&var: &Var| !(model.lower(var)..=model.upper(var)).contains(&solution[var.index()]);
        let outside: Vec<Var> = (0..solution.len())
            .map(Var::new)
            .filter(is_outside)
            .collect();
        let violated: Vec<usize> = model.violated(&solution).collect();
        if outside.is_empty() && violated.is_empty() {
            return Some(solution);
        }
        log::debug!(
            "a candidate violates {} bounds and {} constraints",
            outside.len(),
            violated.len()
        );
        for var in outside {
            self.keep(self.view(var));
        }
        violated
            .into_iter()
            .for_each(|index| self.price(index as u32));
        self.wire();
        None
    }
}
