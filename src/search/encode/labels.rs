//! Which variables are labels, whose single values matter, and which are amounts, of which only
//! the bounds do. Literals for the values of an amount would slow the search for nothing.

use crate::model::{Constraint, Linear, Literal, Model, Partition, Relation, Var, View};
use crate::tuning::MOST_COORDINATES;

/// Whether a sum always holds exactly, and is short enough to make an index from coordinates.
pub(super) fn is_short_equation(linear: &Linear) -> bool {
    (linear.condition, linear.relation) == (Literal::TRUE, Relation::Equal)
        && (2..=MOST_COORDINATES + 1).contains(&linear.terms.len())
}

#[derive(Default)]
pub(super) struct Labels {
    is_label: Vec<bool>,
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
        for constraint in all {
            if let Constraint::Linear(linear) = constraint
                && is_short_equation(linear)
                && linear.terms.iter().any(|term| is_index[term.1.index()])
            {
                linear.terms.iter().for_each(|term| mark(term.1));
            }
        }
        for var in 1..count {
            is_label[copies.find(var)] |= is_label[var];
        }
        Self {
            is_label: (0..count).map(|var| is_label[copies.find(var)]).collect(),
        }
    }

    /// Variables of the encoding's own are amounts.
    pub(super) fn has(&self, view: View) -> bool {
        self.is_label.get(view.var.var().index()) == Some(&true)
    }
}
