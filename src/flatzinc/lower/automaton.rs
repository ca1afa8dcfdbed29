//! `regular` as a table for each step of the smallest layered graph that accepts the same words.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lowering;
use crate::flatzinc::Arguments;
use crate::model::{Constraint, Variable, View};

/// States count from 1, and symbols from 0.
struct Automaton {
    /// By symbol, then by state, the next state. One below 1 rejects.
    columns: Vec<Vec<i128>>,
}

impl Automaton {
    fn next(&self, state: i128, symbol: usize) -> Option<i128> {
        let next = self.columns[symbol].get(usize::try_from(state - 1).ok()?)?;
        (*next >= 1).then_some(*next)
    }

    /// Merges the symbols that no state tells apart, if that halves them, and gives each one's class.
    fn merge_symbols(&mut self) -> Option<Arc<[View]>> {
        let mut distinct: IndexSet<&Vec<i128>, FxBuildHasher> = IndexSet::default();
        let class_of = |column| View::constant(distinct.insert_full(column).0 as i128);
        let classes: Arc<[View]> = self.columns.iter().map(class_of).collect();
        let merged: Vec<Vec<i128>> = distinct.into_iter().cloned().collect();
        (2 * merged.len() <= classes.len()).then(|| {
            self.columns = merged;
            classes
        })
    }

    /// By step, the rows `(node, symbol, next node)` that lie on the way to an accepting state.
    /// Nodes count from 0 in each layer, and states with the same futures share one.
    fn unroll(
        &self,
        start: i128,
        steps: usize,
        accepts: impl Fn(i128) -> bool,
    ) -> Option<Vec<Vec<[i128; 3]>>> {
        let symbols = 0..self.columns.len();
        let mut layers = vec![vec![start]];
        for step in 0..steps {
            let onward = |&state: &i128| symbols.clone().filter_map(move |s| self.next(state, s));
            let mut reached: Vec<i128> = layers[step].iter().flat_map(onward).collect();
            reached.sort_unstable();
            reached.dedup();
            layers.push(reached);
        }
        let ends = layers.pop()?.into_iter().filter(|&state| accepts(state));
        let mut nodes: FxHashMap<i128, i128> = ends.map(|state| (state, 0)).collect();
        let mut tables = Vec::new();
        for states in layers.into_iter().rev() {
            let mut futures: IndexSet<Vec<[i128; 2]>, FxBuildHasher> = IndexSet::default();
            let node_of = |state| {
                let arc = |s| Some([s as i128, *nodes.get(&self.next(state, s)?)?]);
                let arcs: Vec<[i128; 2]> = symbols.clone().filter_map(arc).collect();
                (!arcs.is_empty()).then(|| (state, futures.insert_full(arcs).0 as i128))
            };
            nodes = states.into_iter().filter_map(node_of).collect();
            let rows = (0..).zip(futures).flat_map(|(node, arcs)| {
                arcs.into_iter()
                    .map(move |[symbol, next]| [node, symbol, next])
            });
            tables.push(rows.collect());
        }
        tables.reverse();
        nodes.contains_key(&start).then_some(tables)
    }
}

impl Lowering<'_> {
    pub(super) fn regular(&mut self, arguments: Arguments) {
        let [first, width, start] = [1, 2, 4].map(|place| self.constant(arguments.scalar(place)));
        let transitions = arguments.array(3);
        let width = usize::try_from(width).unwrap_or(0);
        let column = |symbol| {
            let entries = transitions.iter().skip(symbol).step_by(width);
            entries.map(|&atom| self.constant(atom)).collect()
        };
        let mut automaton = Automaton {
            columns: (0..width.min(transitions.len())).map(column).collect(),
        };
        let classes = automaton.merge_symbols();
        let accepting = self.document.ranges(arguments.scalar(5));
        let accepts = |state| {
            let holds = |&(from, to): &(i64, i64)| (from.into()..=to.into()).contains(&state);
            accepting.iter().any(holds)
        };
        let word = arguments.array(0);
        let Some(tables) = automaton.unroll(start, word.len(), accepts) else {
            return self.clause([]);
        };
        let mut node = View::constant(0);
        for (&letter, rows) in word.iter().zip(tables) {
            let mut symbol = self.view(letter) + -first;
            if let Some(classes) = &classes {
                let class = self.counter(automaton.columns.len() as i128 - 1);
                self.confine(symbol, 0, classes.len() as i128 - 1);
                self.post(Constraint::Element {
                    index: symbol.into(),
                    array: classes.clone(),
                    result: class.into(),
                });
                symbol = class;
            }
            let next = self.counter(rows.iter().map(|row| row[2]).max().unwrap_or(0));
            self.post(Constraint::Table {
                views: vec![node, symbol, next],
                rows: rows.into_flattened(),
            });
            node = next;
        }
    }

    /// A new variable from 0 to `last`.
    fn counter(&mut self, last: i128) -> View {
        self.model.add_variable(Variable::integer(0, last)).into()
    }
}
