//! `all_different` and `circuit`.

use std::collections::BTreeMap;

use super::{Encoder, Machine, Post};
use crate::model::{Literal, Task, View};
use crate::tuning::{MOST_VALUES_PER_VARIABLE, VARIABLES_PER_SPARE_VALUE};

impl Encoder<'_> {
    pub(super) fn all_different(&mut self, views: &[View]) {
        let as_task = |&start| Task {
            start,
            duration: View::constant(1),
            present: Literal::TRUE,
        };
        let tasks: Vec<Task> = views.iter().map(as_task).collect();
        let literals: i128 = views.iter().map(|&view| self.size(view)).sum();
        if literals
            > (MOST_VALUES_PER_VARIABLE * views.len() as i128).min(self.pace.most_value_literals)
        {
            return self.disjunctive(&tasks);
        }
        let values = self.distinct_values(views);
        if views.len() <= 3 {
            return;
        }
        if values <= views.len() + views.len() / VARIABLES_PER_SPARE_VALUE + 1 {
            self.match_values(views);
        } else {
            // On unit tasks, edge-finding finds the intervals that are full.
            self.post(Post::Machine(Machine {
                tasks,
                before: None,
            }));
        }
    }

    fn match_values(&mut self, views: &[View]) {
        let mut numbers: BTreeMap<i128, usize> = BTreeMap::new();
        let options_of = |&view: &View| {
            let option = |value| {
                let next = numbers.len();
                (*numbers.entry(value).or_insert(next), value)
            };
            let options: Vec<_> = self.domain(view).into_iter().map(option).collect();
            let literal = |(number, value)| (number, self.equals(view, value));
            options.into_iter().map(literal).collect()
        };
        let options = views.iter().map(options_of).collect();
        self.post(Post::Matching(options));
    }

    /// Returns the number of values.
    fn distinct_values(&mut self, views: &[View]) -> usize {
        let mut takers: BTreeMap<i128, Vec<Literal>> = BTreeMap::new();
        for &view in views {
            for value in self.domain(view) {
                let literal = self.equals(view, value);
                takers.entry(value).or_default().push(literal);
            }
        }
        let count = takers.len();
        if count < views.len() {
            self.clause([]);
        }
        let all_are_taken = count == views.len();
        for literals in takers.into_values() {
            if all_are_taken {
                self.clause(literals.iter().copied());
            }
            self.at_most_one(literals);
        }
        count
    }

    pub(super) fn circuit(&mut self, successors: &[View], may_skip: bool) {
        let last = successors.len() as i128 - 1;
        for (node, &successor) in (0..).zip(successors) {
            let targets = [(0, node - i128::from(!may_skip)), (node + 1, last)]
                .into_iter()
                .filter(|range| range.0 <= range.1);
            self.restrict(successor, &targets.collect::<Vec<_>>());
        }
        // A successor that could not be restricted has already made the model unsatisfiable.
        if successors
            .iter()
            .any(|&successor| self.lower(successor) < 0 || self.upper(successor) > last)
        {
            return;
        }
        let arcs: i128 = successors.iter().map(|&view| self.size(view)).sum();
        if arcs > self.pace.most_value_literals {
            self.all_different(successors);
            return self.post(Post::OneCycle(successors.to_vec()));
        }
        self.distinct_values(successors);
        let arcs_of = |&successor: &View| {
            let targets = self.domain(successor).into_iter();
            targets
                .map(|target| (target as usize, self.equals(successor, target)))
                .collect()
        };
        let arcs = successors.iter().map(arcs_of).collect();
        self.post(Post::Circuit(arcs));
    }
}
