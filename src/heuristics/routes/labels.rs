//! What equations hand along a circuit: a label, as in `vehicle[next[i]] = vehicle[i]`, and loads, as
//! in `load[next[i]] = load[i] + demand[i]`.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::network::Leg;
use crate::heuristics::invariants::{Invariants, LONGEST, Operand, narrow};
use crate::model::schedule::{Circuit, ORIGIN};
use crate::model::{Constraint, Model, Var, View};
use crate::tuning::MOST_LABELS;

/// What a node does to a cargo, which a depot sets, and how much there may be.
#[derive(Clone, Copy, Default)]
pub struct Stop {
    pub change: i64,
    pub limit: i64,
}

pub struct Handed {
    pub cargoes: Vec<Vec<Stop>>,
    /// How many labels there are, and at least 1.
    pub labels: usize,
    /// By node, its label and the one that it hands on.
    carried: FxHashMap<usize, [Operand; 2]>,
    /// By node, the legs to the first node of its circuit. Those to the others follow.
    loads: FxHashMap<usize, Vec<Leg>>,
}

impl Handed {
    /// Adds to the windows a quantity for each load at each node.
    pub fn find(
        model: &Model,
        circuits: &[&Circuit],
        invariants: &Invariants,
        windows: &mut Vec<(i64, i64)>,
    ) -> Self {
        let mut handed = Self {
            cargoes: Vec::new(),
            labels: 1,
            carried: FxHashMap::default(),
            loads: FxHashMap::default(),
        };
        if let [circuit] = circuits
            && !circuit.labels.is_empty()
        {
            handed.add_label(model, 0, &circuit.labels, &[], invariants);
            // Whichever route comes before a depot, it hands on its own label.
            let depots = handed
                .carried
                .values_mut()
                .filter(|labels| labels[0].node == 0);
            depots.for_each(|labels| labels[0] = Operand::constant(-1));
        }
        let nodes = circuits
            .iter()
            .map(|circuit| circuit.successors.len())
            .sum();
        for ((first, entries), results) in families(model, circuits) {
            let is_own = |&(node, result): &(usize, View)| {
                result.var == entries[node].var || result.var.var() == Var::ZERO
            };
            let carriers = results
                .iter()
                .filter(|reader| reader.1.var.var() != Var::ZERO);
            if carriers.count() == 0
                || 2 * results.len() < entries.len()
                || !results.iter().all(is_own)
            {
                continue;
            }
            let is_same = |&(node, result): &(usize, View)| {
                result == entries[node] || result.var.var() == Var::ZERO
            };
            let change = |&(node, result): &(usize, View)| match model.fixed(result) {
                Some(value) => narrow(value),
                None => narrow(result.offset - entries[node].offset),
            };
            // With half of a job on a route, such a load would seem to break every later bound.
            if results.iter().any(|one| change(one) < 0)
                && results.iter().any(|one| change(one) > 0)
            {
                let limit = narrow(
                    entries
                        .iter()
                        .map(|&entry| model.upper(entry))
                        .fold(0, i128::max),
                );
                let mut cargo = vec![Stop { change: 0, limit }; nodes];
                results
                    .iter()
                    .for_each(|one| cargo[first + one.0].change = change(one));
                handed.cargoes.push(cargo);
            } else if !results.iter().all(is_same) {
                handed.add_load(model, first, entries, &results, windows);
            } else if handed.labels == 1 {
                handed.add_label(model, first, entries, &results, invariants);
            }
        }
        handed
    }

    fn add_label(
        &mut self,
        model: &Model,
        first: usize,
        entries: &[View],
        results: &[(usize, View)],
        invariants: &Invariants,
    ) {
        let least = entries
            .iter()
            .map(|&entry| model.lower(entry))
            .fold(i128::MAX, i128::min);
        let count = entries
            .iter()
            .map(|&entry| model.upper(entry) - least + 1)
            .fold(1, i128::max);
        if count <= MOST_LABELS {
            self.labels = count as usize;
            let operand = |view: View| invariants.view(view + -least);
            self.carried
                .extend((first..).zip(entries.iter().map(|&entry| [operand(entry); 2])));
            self.carried.extend(
                results
                    .iter()
                    .map(|&(node, result)| (first + node, [entries[node], result].map(operand))),
            );
        }
    }

    fn add_load(
        &mut self,
        model: &Model,
        first: usize,
        entries: &[View],
        results: &[(usize, View)],
        windows: &mut Vec<(i64, i64)>,
    ) {
        let bounded = |number: i128| narrow(number).clamp(-LONGEST, LONGEST);
        let to = windows.len() as u32;
        windows.extend(
            entries
                .iter()
                .map(|&entry| (bounded(model.lower(entry)), bounded(model.upper(entry)))),
        );
        for &(node, result) in results {
            let (from, length) = match model.fixed(result) {
                Some(value) => (ORIGIN, value),
                None => (to + node as u32, result.offset - entries[node].offset),
            };
            self.loads.entry(first + node).or_default().push(Leg {
                from,
                to,
                length: bounded(length),
            });
        }
    }

    pub fn labels_at(&self, node: usize) -> [Operand; 2] {
        self.carried
            .get(&node)
            .copied()
            .unwrap_or([Operand::constant(0); 2])
    }

    /// The legs from a node to the one at a place of its circuit.
    pub fn loads(&self, node: usize, place: usize) -> impl Iterator<Item = Leg> {
        let legs = self.loads.get(&node).into_iter().flatten();
        legs.map(move |&leg| Leg {
            to: leg.to + place as u32,
            ..leg
        })
    }
}

/// By the first node of a circuit and an array, the nodes that read it at their successors, with the results.
type Families<'m> = IndexMap<(usize, &'m [View]), Vec<(usize, View)>, FxBuildHasher>;

fn families<'m>(model: &'m Model, circuits: &[&Circuit]) -> Families<'m> {
    let (mut places, mut first) = (FxHashMap::default(), 0);
    for Circuit { successors, .. } in circuits {
        let known = successors
            .iter()
            .enumerate()
            .filter_map(|(node, view)| Some(((*view)?, (first, node, successors.len()))));
        places.extend(known);
        first += successors.len();
    }
    let mut families = Families::default();
    for (constraint, _) in &model.constraints {
        if let Constraint::Element {
            index,
            array,
            result,
        } = constraint
            && let Some(&(first, node, count)) = places.get(index)
            && array.len() == count
            && array.iter().any(|&entry| model.fixed(entry).is_none())
        {
            families
                .entry((first, array))
                .or_default()
                .push((node, **result));
        }
    }
    families
}
