//! A temporal problem as clauses of differences alone.
//!
//! A Boolean that stands for one edge is replaced by that edge, so the walk moves only times.

use crate::engine::core::{Edge, Lit, Word};
use crate::engine::encode::Encoding;
use crate::model::{Grouped, SignedVar, Var};

/// `sides[0] + sides[1] <= bound`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Atom<W> {
    pub sides: [SignedVar; 2],
    pub bound: W,
}

#[inline]
pub fn value_of<W: Word>(side: SignedVar, values: &[W]) -> W {
    let value = values[side.var().index()];
    if side.is_negated() { -value } else { value }
}

impl<W: Word> Atom<W> {
    fn of_edge(edge: &Edge<i128>) -> Self {
        let mut sides = [edge.target, -edge.source];
        sides.sort_unstable();
        Self {
            sides,
            bound: W::narrow(edge.weight),
        }
    }

    fn opposite(self) -> Self {
        Self {
            sides: [-self.sides[0], -self.sides[1]],
            bound: !self.bound,
        }
    }

    #[inline]
    pub fn holds(&self, values: &[W]) -> bool {
        value_of(self.sides[0], values) + value_of(self.sides[1], values) <= self.bound
    }
}

/// The clauses, and where each variable occurs.
pub struct Formula<W> {
    pub clauses: Grouped<Atom<W>>,
    pub count: usize,
    pub occurrences: Grouped<u32>,
    /// The literals that were replaced, each with its edge.
    pub replaced: Vec<(Lit<W>, Atom<W>)>,
}

impl<W: Word> Formula<W> {
    pub fn new(encoding: &Encoding) -> Self {
        let variables = encoding.space.variables.len();
        // By signed variable, the edges that it guards. An end of an edge counts as many.
        let mut guarded = vec![0; 2 * variables];
        for edge in &encoding.edges {
            guarded[edge.condition.var.index()] += 1;
            for end in [edge.source, edge.target] {
                guarded[end.index()] += 2;
            }
        }
        let (mut meanings, mut replaced) = (vec![None; 2 * variables], Vec::new());
        for edge in &encoding.edges {
            let (side, atom) = (edge.condition.var, Atom::of_edge(edge));
            let is_simple = guarded[side.index()] == 1 && guarded[(-side).index()] <= 1;
            if is_simple && encoding.is_boolean(side.var()) && meanings[side.index()].is_none() {
                (meanings[side.index()], meanings[(-side).index()]) =
                    (Some(atom), Some(atom.opposite()));
                replaced.push((edge.condition.wide().into(), atom));
            }
        }
        let meaning = |lit: Lit<W>| {
            meanings[lit.var.index()].unwrap_or(Atom {
                sides: [Var::ZERO.positive(), lit.var],
                bound: lit.bound,
            })
        };
        let (mut atoms, mut occurrences, mut count) = (Vec::new(), Vec::new(), 0);
        let mut add = |clause: Vec<Atom<W>>| {
            let mut mentioned: Vec<Var> = clause
                .iter()
                .flat_map(|atom| atom.sides)
                .map(SignedVar::var)
                .collect();
            mentioned.sort_unstable();
            mentioned.dedup();
            occurrences.extend(mentioned.into_iter().map(|var| (var.index(), count as u32)));
            atoms.extend(clause.into_iter().map(|atom| (count, atom)));
            count += 1;
        };
        for clause in encoding.clauses() {
            add(clause
                .iter()
                .map(|&literal| meaning(literal.into()))
                .collect());
        }
        for edge in &encoding.edges {
            let (condition, atom) = (Lit::from(edge.condition.wide()), Atom::of_edge(edge));
            if condition == Lit::TRUE {
                add(vec![atom]);
            } else if meaning(condition) != atom {
                add(vec![meaning(!condition), atom]);
            }
        }
        Self {
            clauses: Grouped::new(count, atoms.iter().copied()),
            occurrences: Grouped::new(variables, occurrences.iter().copied()),
            count,
            replaced,
        }
    }
}
