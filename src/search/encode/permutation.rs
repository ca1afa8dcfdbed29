//! `all_different` and `circuit`.

use std::collections::BTreeMap;

use super::{Encoder, Machine, Post};
use crate::model::{Literal, Task, View};
use crate::tuning::{MOST_VALUE_LITERALS, MOST_VALUES_PER_VARIABLE};

impl Encoder<'_> {
    pub(super) fn all_different(&mut self, views: &[View]) {
        let as_task = |&start| Task {
            start,
            duration: View::constant(1),
            present: Literal::TRUE,
        };
        let tasks: Vec<Task> = views.iter().map(as_task).collect();
        let literals: i128 = views.iter().map(|&view| self.size(view)).sum();
        if literals > MOST_VALUE_LITERALS.min(MOST_VALUES_PER_VARIABLE * views.len() as i128) {
            return self.disjunctive(&tasks);
        }
        self.distinct_values(views);
        // On unit tasks, edge-finding finds the intervals that are full.
        if tasks.len() > 3 {
            self.post(Post::Machine(Machine {
                tasks,
                before: None,
            }));
        }
    }

    fn distinct_values(&mut self, views: &[View]) {
        let mut takers: BTreeMap<i128, Vec<Literal>> = BTreeMap::new();
        for &view in views {
            for value in self.domain(view) {
                let literal = self.equals(view, value);
                takers.entry(value).or_default().push(literal);
            }
        }
        if takers.len() < views.len() {
            return self.clause([]);
        }
        let all_are_taken = takers.len() == views.len();
        for literals in takers.into_values() {
            if all_are_taken {
                self.clause(literals.iter().copied());
            }
            self.at_most_one(literals);
        }
    }

    pub(super) fn circuit(&mut self, successors: &[View]) {
        let last = successors.len() as i128 - 1;
        for (node, &successor) in (0..).zip(successors) {
            let others = [(0, node - 1), (node + 1, last)]
                .into_iter()
                .filter(|range| range.0 <= range.1);
            self.restrict(successor, &others.collect::<Vec<_>>());
        }
        // A successor that could not be restricted has already made the model unsatisfiable.
        if successors
            .iter()
            .any(|&successor| self.lower(successor) < 0 || self.upper(successor) > last)
        {
            return;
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
