//! The set-ups that pairs spell, read off the constraints that keep two neighbours on a machine apart.
//!
//! The view's own set-ups are good enough for a heuristic, but may belong to another machine.

use rustc_hash::FxHashMap;

use super::Layout;
use crate::gantt::plan::{Kind, Row};
use crate::gantt::sum::Sum;
use crate::gantt::{coincide, rounded};
use crate::model::{Constraint, Literal, Var, Variable};

impl Layout<'_> {
    pub(super) fn add_setups(&mut self) {
        let rooms = self.rooms();
        let is_machine = |row: &&mut Row| row.kind == Kind::Machine;
        for Row { bars, .. } in self.plan.rows.iter_mut().filter(is_machine) {
            for position in 1..bars.len() {
                let two @ [before, after] = [&bars[position - 1], &bars[position]];
                if let Some(room) = rooms.get(&two.map(|bar| bar.task)) {
                    let setup = rounded(after.start - room) - rounded(before.end);
                    bars[position].setup = after.setup.max(setup);
                }
            }
        }
    }

    /// By variable, the tasks that start or end at it. Without a wait, one ends where the next starts.
    fn tasks_by_variable(&self) -> FxHashMap<Var, Vec<usize>> {
        let mut tasks = FxHashMap::<Var, Vec<usize>>::default();
        let mut enter = |var: Var, beside: Var| {
            let (time, node) = (self.reading.of(var.into()), self.reading.node_of(beside));
            let all = self
                .tasks_of
                .get(&node)
                .filter(|_| node != 0)
                .into_iter()
                .flatten();
            for &number in all {
                let task = &self.plan.tasks[number];
                if coincide(time, task.end) || var == beside && coincide(time, task.start) {
                    tasks.entry(var).or_default().push(number);
                }
            }
        };
        (1..self.reading.values.len())
            .map(Var::new)
            .for_each(|var| enter(var, var));
        // After a variable duration, an end does not move with its start.
        for terms in self.shop.constraints().filter_map(Constraint::equation) {
            if let &[a, b, c] = terms {
                for (end, start) in [(a, b), (a, c), (b, a), (b, c), (c, a), (c, b)] {
                    if end.0 == -start.0 {
                        enter(end.1, start.1);
                    }
                }
            }
        }
        tasks
    }

    /// By two tasks, how much closer their order lets the second come to the first.
    fn rooms(&self) -> FxHashMap<[usize; 2], f64> {
        let (shop, reading, tasks) = (self.shop, self.reading, self.tasks_by_variable());
        let mut rooms = FxHashMap::default();
        let mut add = |tasks: [usize; 2], room: f64| {
            let known: &mut f64 = rooms.entry(tasks).or_insert(room);
            *known = known.min(room);
        };
        let is_switch = |term: &(f64, Var)| {
            shop.model.variable(term.1) == Variable::BOOLEAN && term.0.abs() > 1.0
        };
        let is_chosen = |sum: &Sum| {
            !sum.is_equation && (sum.condition != Literal::TRUE || sum.terms.iter().any(is_switch))
        };
        let sums = shop.constraints().filter_map(Sum::of).filter(is_chosen);
        for sum in sums.filter(|sum| reading.is_in_force(sum.condition)) {
            let side = |weight: f64| {
                let terms = sum.terms.iter().filter(move |term| term.0 == weight);
                terms.filter_map(|term| tasks.get(&term.1)).flatten()
            };
            for &from in side(1.0) {
                side(-1.0).for_each(|&to| add([from, to], reading.room(&sum)));
            }
        }
        // The view knows the lags to a successor that is looked up.
        for gap in self.gaps.iter().filter(|gap| gap.is_chosen) {
            let tasks = [gap.from, gap.to].map(|node| self.tasks_of.get(&node).map(Vec::as_slice));
            if let [Some(&[from]), Some(&[to])] = tasks {
                add([from, to], gap.room);
            }
        }
        rooms
    }
}
