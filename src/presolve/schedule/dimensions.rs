//! Arrays that each node of a circuit fills in for its successor, as in `load[next[i]] = load[i] + demand[i]`
//! or `previous[next[i]] = i`. Read backward, they would leave the last values as choices.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::occurrences::Occurrences;
use crate::model::schedule::Dimension;
use crate::model::{Constraint, Var, View};
use crate::tuning::MOST_DIMENSION_NODES;

/// An element that reads an array at the successor of a node: that node, its position and its result.
type Reader = (usize, u32, View);

/// A dimension, the entries that it fills in, and the constraints that then hold.
pub struct Filling<'m> {
    pub dimension: Arc<Dimension>,
    pub entries: &'m [View],
    pub explained: Vec<u32>,
}

pub fn find<'m>(occurrences: &Occurrences<'m>, successors: &[View]) -> Vec<Filling<'m>> {
    let mut families: IndexMap<&[View], Vec<Reader>, FxBuildHasher> = IndexMap::default();
    let is_open = |view: &View| occurrences.model.fixed(*view).is_none();
    let nodes = successors.iter().enumerate();
    for (node, successor) in
        nodes.filter(|node| successors.len() <= MOST_DIMENSION_NODES && is_open(node.1))
    {
        for &user in &occurrences.uses[successor.var.var().index()] {
            if let Constraint::Element {
                index,
                array,
                result,
            } = occurrences.constraint(user)
                && **index == *successor
                && array.len() == successors.len()
            {
                families
                    .entry(array)
                    .or_default()
                    .push((node, user, **result));
            }
        }
    }
    let movers = successors.iter().filter(|view| is_open(view)).count();
    let filling = |(entries, readers): (&'m [View], Vec<Reader>)| {
        let results: FxHashSet<Var> = readers.iter().map(|reader| reader.2.var.var()).collect();
        let is_own =
            |&(node, _, result): &Reader| !is_open(&result) || result.var == entries[node].var;
        let has_loose_end =
            (entries.iter()).any(|entry| is_open(entry) && !results.contains(&entry.var.var()));
        if readers.len() < movers
            || !readers.iter().all(is_own)
            || !has_loose_end
            || !results.contains(&Var::ZERO)
        {
            return None;
        }
        let mut values = vec![View::constant(0); entries.len()];
        readers
            .iter()
            .for_each(|&(node, _, result)| values[node] = result);
        let mut explained: Vec<u32> = readers.iter().map(|reader| reader.1).collect();
        if results.len() == 1 {
            explained.extend(echoes(occurrences, entries, successors));
        }
        let successors = successors.to_vec();
        Some(Filling {
            dimension: Arc::new(Dimension { successors, values }),
            entries,
            explained,
        })
    };
    families.into_iter().filter_map(filling).collect()
}

/// What a model says again of predecessors: that they are a circuit, and lead back.
fn echoes(occurrences: &Occurrences, predecessors: &[View], successors: &[View]) -> Vec<u32> {
    let is_same = |a: &[View], b: &[View]| {
        a.iter()
            .map(|view| view.var)
            .eq(b.iter().map(|view| view.var))
    };
    let users = predecessors
        .iter()
        .flat_map(|view| &occurrences.uses[view.var.var().index()]);
    let is_echo = |&user: &u32| match occurrences.constraint(user) {
        Constraint::Circuit(views) | Constraint::AllDifferent(views) => {
            is_same(views, predecessors)
        }
        Constraint::Element { array, result, .. } => {
            result.var.var() == Var::ZERO && is_same(array, successors)
        }
        _ => false,
    };
    users.copied().filter(is_echo).collect()
}
