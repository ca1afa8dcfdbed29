//! Proves that two tasks never overlap although no either-or pair says so.
//!
//! Modellers leave out the pairs within a job, and root propagation decides others. Without them a
//! machine would fall into many small cliques.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pairs::Pairs;
use crate::model::{Constraint, Grouped, Literal, Model, Var};

/// How many arcs one question may look at.
const EFFORT: usize = 5_000;

/// A task of constant duration.
#[derive(Clone, Copy)]
pub struct Operation {
    pub start: Var,
    pub duration: i128,
    pub present: Literal,
}

/// If both conditions hold, `target` is at least `gap` after the arc's source.
#[derive(Clone, Copy)]
struct Lag {
    target: Var,
    gap: i128,
    conditions: [Literal; 2],
}

pub struct Precedences<'m> {
    model: &'m Model,
    arcs: Grouped<Lag>,
    /// Binary clauses, other than those of pairs.
    clauses: FxHashSet<[Literal; 2]>,
    /// How many arcs all questions have looked at.
    pub work: usize,
}

impl<'m> Precedences<'m> {
    pub fn new(model: &'m Model, pairs: &Pairs) -> Self {
        let presences: FxHashSet<Literal> = pairs
            .list
            .iter()
            .flat_map(|pair| pair.presences)
            .chain([Literal::TRUE])
            .collect();
        let mut arcs = Vec::new();
        let mut clauses = FxHashSet::default();
        let mut add = |difference: &crate::model::Difference, conditions| {
            if difference.bound <= 0 {
                arcs.push((
                    difference.x.index(),
                    Lag {
                        target: difference.y,
                        gap: -difference.bound,
                        conditions,
                    },
                ));
            }
        };
        for (constraint, _) in &model.constraints {
            match constraint {
                Constraint::Difference(difference) if presences.contains(&difference.condition) => {
                    add(difference, [difference.condition, Literal::TRUE]);
                }
                Constraint::Clause(literals) if literals.len() <= 3 => {
                    if let [a, b] = literals[..]
                        && presences.contains(&!a)
                        && presences.contains(&!b)
                    {
                        clauses.insert([a, b]);
                    }
                    for &guard in literals {
                        let mut others = literals
                            .iter()
                            .filter(|&&other| other != guard)
                            .map(|&other| !other);
                        let conditions = [(); 2].map(|()| others.next().unwrap_or(Literal::TRUE));
                        if conditions
                            .iter()
                            .all(|condition| presences.contains(condition))
                        {
                            pairs
                                .guarded_by(model, guard)
                                .for_each(|(_, difference)| add(difference, conditions));
                        }
                    }
                }
                _ => {}
            }
        }
        Self {
            model,
            arcs: Grouped::new(model.variables.len(), arcs.iter().copied()),
            clauses,
            work: 0,
        }
    }

    /// Whether, if both are present, one ends no later than the other starts.
    pub fn keep_apart(&mut self, a: Operation, b: Operation) -> bool {
        let (first, second) = (!a.present, !b.present);
        a.duration + b.duration <= 1
            || a.present == second
            || self
                .clauses
                .contains(&[first.min(second), first.max(second)])
            || self.precedes(a, b)
            || self.precedes(b, a)
    }

    fn precedes(&mut self, first: Operation, second: Operation) -> bool {
        if self.model.upper(first.start) + first.duration <= self.model.lower(second.start) {
            return true;
        }
        let is_given = |condition: &Literal| {
            [Literal::TRUE, first.present, second.present].contains(condition)
        };
        let budget = self.work + EFFORT;
        let mut longest = FxHashMap::default();
        let mut stack = vec![(first.start, 0)];
        while self.work < budget
            && let Some((node, length)) = stack.pop()
        {
            self.work += 1 + self.arcs[node.index()].len();
            for arc in self.arcs[node.index()]
                .iter()
                .filter(|arc| arc.conditions.iter().all(is_given))
            {
                let length = first.duration.min(length + arc.gap);
                if arc.target == second.start && length == first.duration {
                    return true;
                }
                let best = longest.entry(arc.target).or_insert(-1);
                if length > *best {
                    *best = length;
                    stack.push((arc.target, length));
                }
            }
        }
        false
    }
}
