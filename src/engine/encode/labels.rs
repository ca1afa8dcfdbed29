//! Which variables are labels, whose single values matter, and which are amounts, of which only
//! the bounds do. Literals for the values of an amount would slow the search for nothing.

use crate::model::{Constraint, Linear, Literal, Model, Partition, Relation, Var, View};
use crate::tuning::MOST_COORDINATES;

#[derive(Default)]
pub(super) struct Labels {
    is_label: Vec<bool>,
    is_index: Vec<bool>,
}

impl Labels {
    pub(super) fn survey(model: &Model) -> Self {
        let count = model.variables.len();
        let all = model.constraints.iter().map(|entry| &entry.0);
        let (mut is_label, mut is_index) = (vec![false; count], vec![false; count]);
        let mut mark = |var: Var| is_label[var.index()] = true;
        let mut copies = Partition::new(count);
        let mut is_in_table = vec![false; count];
        for constraint in all.clone() {
            match constraint {
                Constraint::Element {
                    index,
                    array,
                    result,
                } => {
                    mark(index.var.var());
                    is_index[index.var.var().index()] = true;
                    let views = array.iter().chain([&**result]).map(|view| view.var.var());
                    let open = views.filter(|&var| var != Var::ZERO);
                    open.reduce(|a, b| {
                        copies.unite(a.index(), b.index());
                        a
                    });
                }
                // A column that no other table has is a label only if something else says so.
                Constraint::Table { .. } => {
                    for var in constraint.variables() {
                        if std::mem::replace(&mut is_in_table[var.index()], true) {
                            mark(var);
                        }
                    }
                }
                Constraint::Linear(linear) if linear.relation != Relation::NotEqual => {}
                Constraint::IsZero { view, .. } => mark(view.var.var()),
                Constraint::Linear(_)
                | Constraint::AllDifferent(_)
                | Constraint::Circuit(_)
                | Constraint::Subcircuit(_) => constraint.variables().for_each(&mut mark),
                _ => {}
            }
        }
        let mut labels = Self { is_label, is_index };
        for constraint in all {
            if let Constraint::Linear(linear) = constraint
                && labels.makes_index(linear)
            {
                for term in &linear.terms {
                    labels.is_label[term.1.index()] = true;
                }
            }
        }
        for var in 1..count {
            labels.is_label[copies.find(var)] |= labels.is_label[var];
        }
        labels.is_label = (0..count)
            .map(|var| labels.is_label[copies.find(var)])
            .collect();
        labels
    }

    /// Whether a sum always holds exactly, and may make the index of an array from coordinates.
    pub(super) fn makes_index(&self, linear: &Linear) -> bool {
        (linear.condition, linear.relation) == (Literal::TRUE, Relation::Equal)
            && (2..=MOST_COORDINATES + 1).contains(&linear.terms.len())
            && (linear.terms.iter()).any(|term| self.is_index[term.1.index()])
    }

    /// Variables of the encoding's own are amounts.
    pub(super) fn has(&self, view: View) -> bool {
        self.is_label.get(view.var.var().index()) == Some(&true)
    }
}
