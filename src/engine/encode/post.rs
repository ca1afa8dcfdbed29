//! What remains for propagators, described in wide numbers.

use std::sync::Arc;

use super::BitTable;
use crate::engine::core::{OffsetEdge, Word};
use crate::model::{Cumulative, Literal, Model, Piecewise, Setups, SignedVar, Task, Var, View};

/// A value that a result may take, while `possible` is not false.
#[derive(Clone, Copy)]
pub struct Support {
    pub possible: Literal,
    pub value: View,
}

/// Tasks that do not overlap.
#[derive(Clone)]
pub struct Machine {
    pub tasks: Vec<Task>,
    /// Row by row, the literals that put one task before another. A very large machine has none.
    pub before: Option<Arc<[Literal]>>,
}

/// A constraint with a propagator of its own.
#[derive(Clone)]
pub enum Post {
    /// `condition -> sum <= bound`, with positive coefficients.
    AtMost {
        condition: Literal,
        terms: Vec<(i128, SignedVar)>,
        bound: i128,
    },
    /// `condition -> sum != value`.
    NotEqual {
        condition: Literal,
        terms: Vec<(i128, Var)>,
        value: i128,
    },
    AtMostOne(Vec<Literal>),
    Table(Arc<BitTable>),
    /// `result` is at most the value of some possible support.
    Supported {
        result: View,
        supports: Vec<Support>,
    },
    /// `views[0] * views[1] = views[2]`.
    Times([View; 3]),
    /// `views[0] ^ views[1] = views[2]`.
    Power([View; 3]),
    /// By node, its possible successors with their literals. One cycle has all the nodes that
    /// are not their own successors.
    Circuit(Vec<Vec<(usize, Literal)>>),
    /// The same for successors that have no literals.
    OneCycle(Vec<View>),
    /// `result = array[index]`, for each index and result.
    Element {
        array: Arc<[View]>,
        accesses: Vec<(View, View)>,
    },
    /// `views[1] = function(views[0])`.
    Piecewise(Piecewise, [View; 2]),
    /// Redundant reasoning on distinct values: by variable, the numbers of its values with their literals.
    Matching(Vec<Vec<(usize, Literal)>>),
    /// Redundant reasoning on a whole machine.
    Machine(Machine),
    Cumulative(Cumulative),
    /// Redundant reasoning on the work that a resource can do.
    Energy(Cumulative),
    /// Tasks, or with two axes rectangles, that lie apart and have no literals for that.
    Apart {
        axes: Vec<Vec<Task>>,
        setups: Option<Arc<Setups>>,
    },
}

impl Post {
    /// The post as an edge, if it is a plain sum of three.
    pub fn as_offset_edge<W: Word>(&self) -> Option<OffsetEdge<W>> {
        let Self::AtMost {
            condition,
            terms,
            bound,
        } = self
        else {
            return None;
        };
        let [(1, x), (1, y), (1, z)] = terms[..] else {
            return None;
        };
        Some(OffsetEdge {
            condition: (*condition).into(),
            terms: [x, y, z],
            bound: W::narrow(*bound),
        })
    }

    fn views(&self) -> Vec<View> {
        let of_tasks = |tasks: &[Task]| -> Vec<View> {
            tasks
                .iter()
                .flat_map(|task| [task.start, task.duration, task.present.var.into()])
                .collect()
        };
        match self {
            Self::AtMost {
                condition, terms, ..
            } => terms
                .iter()
                .map(|term| term.1)
                .chain([condition.var])
                .map(View::from)
                .collect(),
            Self::NotEqual {
                condition, terms, ..
            } => terms
                .iter()
                .map(|term| term.1)
                .chain([condition.var.var()])
                .map(View::from)
                .collect(),
            Self::AtMostOne(literals) => literals.iter().map(|lit| lit.var.into()).collect(),
            Self::Table(table) => {
                let values = table.literals.iter().map(|lit| lit.var.into());
                values.chain([table.sorted_by]).collect()
            }
            Self::Supported { result, supports } => supports
                .iter()
                .flat_map(|s| [s.value, s.possible.var.into()])
                .chain([*result])
                .collect(),
            Self::Times(views) | Self::Power(views) => views.to_vec(),
            Self::Circuit(arcs) | Self::Matching(arcs) => {
                arcs.iter().flatten().map(|arc| arc.1.var.into()).collect()
            }
            Self::OneCycle(successors) => successors.clone(),
            Self::Element { array, accesses } => {
                let own = accesses.iter().flat_map(|&(index, result)| [index, result]);
                own.chain(array.iter().copied()).collect()
            }
            Self::Piecewise(_, views) => views.to_vec(),
            Self::Apart { axes, .. } => of_tasks(&axes.concat()),
            Self::Machine(machine) => of_tasks(&machine.tasks),
            Self::Cumulative(resource) | Self::Energy(resource) => [
                of_tasks(&resource.tasks),
                resource.demands.clone(),
                vec![resource.capacity],
            ]
            .concat(),
        }
    }

    /// The variables that search may have to fix to satisfy this.
    pub(super) fn searched_variables(&self) -> Vec<Var> {
        match self {
            Self::Machine(_) | Self::Energy(_) | Self::Matching(_) => Vec::new(),
            _ => self.views().iter().map(|view| view.var.var()).collect(),
        }
    }

    /// A bound on the words that the propagator computes with.
    pub(super) fn magnitude(&self, space: &Model) -> i128 {
        let size = |view: View| {
            space
                .upper(view)
                .max(-space.lower(view))
                .max(view.offset.abs())
        };
        // A sum has twice the bits of a word, and must hold every term at once.
        let word_for_sum = |terms: &mut dyn Iterator<Item = (i128, View)>, bound: i128| {
            terms.fold(
                (0, bound.abs()),
                |(word, sum): (i128, i128), (coefficient, view)| {
                    let sum = sum.saturating_add(coefficient.abs().saturating_mul(size(view)));
                    (word.max(coefficient.abs()).max(sum >> 32), sum)
                },
            )
        };
        let total =
            |views: &mut dyn Iterator<Item = View>| views.map(size).fold(0, i128::saturating_add);
        let combined = match self {
            Self::AtMost { terms, bound, .. } => {
                word_for_sum(&mut terms.iter().map(|&(a, x)| (a, x.into())), *bound).0
            }
            Self::NotEqual { terms, value, .. } => {
                word_for_sum(&mut terms.iter().map(|&(a, x)| (a, x.into())), *value).0
            }
            Self::Machine(machine) => total(&mut machine.tasks.iter().map(|task| task.duration)),
            Self::Cumulative(resource) | Self::Energy(resource) => {
                total(&mut resource.demands.iter().copied())
            }
            Self::Apart {
                setups: Some(setups),
                ..
            } => setups.lengths.iter().copied().fold(0, i128::max),
            _ => 0,
        };
        self.views().into_iter().map(size).fold(combined, i128::max)
    }
}
