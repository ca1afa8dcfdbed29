//! Takes circuits and permutations as decisions, with what is handed on along a tour.

use super::{Chooser, Rank};
use crate::model::schedule::{Rule, Sequence};
use crate::model::{Constraint, Literal, Relation, Var, View};
use crate::presolve::schedule::{dimensions, sequences};

/// The mirror of a circuit is sought among this many `all_different` constraints.
const MOST_MIRRORS: usize = 64;

impl Chooser<'_> {
    pub(super) fn take_sequences(&mut self) {
        let occurrences = self.occurrences;
        let is_circuit = |entry: &(u32, &Constraint)| {
            matches!(entry.1, Constraint::Circuit(_) | Constraint::Subcircuit(_))
        };
        let mut candidates: Vec<_> = (occurrences.stated())
            .filter(|entry| is_circuit(entry) || matches!(entry.1, Constraint::AllDifferent(_)))
            .collect();
        // Of two that describe one order, the one to move is that which more is computed from.
        candidates.sort_by_cached_key(|entry| {
            let mut variables = occurrences.variables[entry.0 as usize].iter();
            (
                !is_circuit(entry),
                !variables.any(|&var| sequences::is_read(occurrences, var)),
            )
        });
        let permutations: Vec<_> = candidates
            .iter()
            .copied()
            .filter(|entry| !is_circuit(entry))
            .take(MOST_MIRRORS)
            .collect();
        for (index, constraint) in candidates {
            let (Constraint::Circuit(views)
            | Constraint::Subcircuit(views)
            | Constraint::AllDifferent(views)) = constraint
            else {
                continue;
            };
            let variables = &occurrences.variables[index as usize];
            let is_free = |&var: &Var| self.is_open(var) && self.rank(var, false) <= Rank::Copy;
            let unfixed = views
                .iter()
                .filter(|view| occurrences.model.fixed(**view).is_none());
            if !variables.iter().all(is_free) || unfixed.count() != variables.len() {
                continue;
            }
            let sequence = match constraint {
                Constraint::Circuit(_) => Some(sequences::circuit(
                    views.iter().copied().map(Some).collect(),
                )),
                Constraint::Subcircuit(_) => Some(sequences::subcircuit(occurrences, views)),
                _ => sequences::routes(occurrences, views)
                    .or_else(|| sequences::permutation(occurrences, views)),
            };
            let Some(mut sequence) = sequence else {
                continue;
            };
            if let Sequence::Circuit(circuit) = &mut sequence {
                circuit.labels = self.implied_labels(views).unwrap_or_default();
                circuit
                    .labels
                    .iter()
                    .for_each(|label| self.choose(label.var.var()));
            }
            let is_tour = matches!(sequence, Sequence::Circuit(_));
            self.definer.roles.sequences.push(sequence);
            self.definer.roles.explain([index]);
            variables.iter().for_each(|&var| self.definer.know(var));
            if let Constraint::Circuit(successors) = constraint {
                self.take_dimensions(successors);
            }
            if is_tour {
                self.recur_along(variables);
                // Predecessors that mirror the successors are now known too.
                for (index, _) in &permutations {
                    let variables = &occurrences.variables[*index as usize];
                    if variables.iter().all(|&var| self.definer.is_known(var)) {
                        self.recur_along(variables);
                    }
                }
            }
            self.definer.settle();
        }
    }

    /// An array of which most nodes' entries equal their successors', under some condition.
    fn implied_labels(&self, successors: &[View]) -> Option<Vec<View>> {
        let occurrences = self.occurrences;
        let uses = |view: &View| {
            occurrences.uses[view.var.var().index()]
                .iter()
                .map(|&user| occurrences.constraint(user))
        };
        let kept = |(node, successor): (usize, &View)| {
            uses(successor).find_map(|user| {
                let Constraint::Element {
                    index,
                    array,
                    result,
                } = user
                else {
                    return None;
                };
                let own = array.get(node).filter(|_| **index == *successor)?.var.var();
                let is_equal = |other: &Constraint| {
                    matches!(other, Constraint::Linear(row) if row.condition != Literal::TRUE
                        && row.relation == Relation::Equal
                        && occurrences.compared(row).is_some_and(|both| both.contains(&own)))
                };
                uses(result).any(is_equal).then_some(array)
            })
        };
        let arrays = Vec::from_iter(successors.iter().enumerate().filter_map(kept));
        let labels = arrays
            .first()
            .filter(|_| 2 * arrays.len() > successors.len())?;
        labels
            .iter()
            .all(|label| !self.timeline.has_role(label.var.var()))
            .then(|| labels.to_vec())
    }

    fn take_dimensions(&mut self, successors: &[View]) {
        let mut filled = Vec::new();
        for filling in dimensions::find(self.occurrences, successors) {
            if (filling.entries.iter())
                .any(|entry| entry.var.var() != Var::ZERO && !self.is_open(entry.var.var()))
            {
                continue;
            }
            self.definer.roles.explain(filling.explained);
            for (node, entry) in filling.entries.iter().enumerate() {
                let (dimension, offset) = (filling.dimension.clone(), entry.offset);
                self.definer.define(
                    entry.var,
                    Rule::Received {
                        dimension,
                        node,
                        offset,
                    },
                );
            }
            if filling
                .dimension
                .values
                .iter()
                .all(|value| value.var.var() == Var::ZERO)
            {
                filled.extend(filling.entries.iter().map(|entry| entry.var.var()));
            }
        }
        self.recur_along(&Vec::from_iter(
            successors
                .iter()
                .map(|view| view.var.var())
                .filter(|_| !filled.is_empty()),
        ));
        self.recur_along(&filled);
    }

    /// Defines the elements that the successors on a tour index, though they read what is not yet known.
    fn recur_along(&mut self, successors: &[Var]) {
        for &var in successors {
            for &user in &self.occurrences.uses[var.index()] {
                if let Constraint::Element { index, .. } = self.occurrences.constraint(user)
                    && index.var.var() == var
                    && !self.has_time(user)
                {
                    self.definer.recursive.push(user);
                }
            }
        }
        self.definer.settle();
    }
}
