//! Clauses over atoms, and the formula that joins them.

use super::atom::{Atom, Line};
use super::ranges::{ENDLESS, Ranges};
use crate::exact::{Number, fraction};
use crate::model::Origin;

/// One of the atoms holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub atoms: Vec<Atom>,
    pub origin: Origin,
}

impl Clause {
    pub fn unit(atom: Atom) -> Self {
        Self {
            atoms: vec![atom],
            origin: Origin::Derived,
        }
    }

    /// The distinct points, with 0 if an atom is a bound.
    pub fn scope(&self) -> Vec<usize> {
        let mut points: Vec<_> = self.atoms.iter().flat_map(Atom::points).collect();
        points.sort_unstable();
        points.dedup();
        points
    }

    /// Whether this is no disjunction.
    pub fn is_convex(&self) -> bool {
        self.atoms.len() <= 1 && !self.atoms.iter().any(Atom::has_gap)
    }

    pub fn holds(&self, values: &[Number], scale: i128) -> bool {
        self.atoms.iter().any(|atom| atom.holds(values, scale))
    }
}

/// What no clause expresses.
#[derive(Clone, Debug)]
pub struct SideConstraint {
    pub origin: Origin,
    pub reason: &'static str,
    pub scope: Vec<usize>,
    /// For a table, the allowed values of its scope, a row after another.
    pub rows: Option<Vec<i128>>,
}

/// Clauses and side constraints over points, of which point 0 is the zero variable.
///
/// Differences of integers are weak and have integer ends, and an integer that meets a rational lists
/// its values. So, unless a [`Atom::Line`] joins two integers, rounding the integers of a rational
/// solution down gives a solution.
#[derive(Clone, Debug)]
pub struct Formula {
    /// For each point, whether it is an integer.
    pub integer: Vec<bool>,
    /// The common denominator of the differences' constants.
    pub scale: i128,
    pub clauses: Vec<Clause>,
    pub sides: Vec<SideConstraint>,
}

impl Formula {
    pub fn points(&self) -> usize {
        self.integer.len()
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.clauses.iter().flat_map(|clause| &clause.atoms)
    }

    pub fn is_integral(&self, atom: &Atom) -> bool {
        atom.points().iter().all(|&point| self.integer[point])
    }

    /// The number of cells from a value of `x - y` to the next cell that it can take.
    pub fn step(&self, x: usize, y: usize) -> i128 {
        if self.integer[x] && self.integer[y] {
            2 * self.scale
        } else {
            1
        }
    }

    /// Joins the atoms on one difference. Returns `None` if the disjunction always holds.
    pub fn tidy(&self, mut atoms: Vec<Atom>) -> Option<Vec<Atom>> {
        atoms.retain(|atom| !matches!(atom, Atom::Simple(simple) if simple.cells.is_empty()));
        atoms.sort_by_key(|atom| (matches!(atom, Atom::Line(_)), atom.points()));
        let mut always = false;
        atoms.dedup_by(|next, kept| match (next, kept) {
            (Atom::Simple(next), Atom::Simple(kept)) if (next.x, next.y) == (kept.x, kept.y) => {
                kept.cells =
                    Ranges::union(&kept.cells, &next.cells).bridged(self.step(kept.x, kept.y));
                always |= kept.cells.is_all();
                true
            }
            (Atom::Line(next), Atom::Line(kept)) => {
                always |= next.negated() == **kept;
                next == kept
            }
            _ => false,
        });
        let is_forced = |atom: &Atom| matches!(atom, Atom::Line(line) if self.holds_where_bounds_fail(line, &atoms));
        (!always && !atoms.iter().any(is_forced)).then_some(atoms)
    }

    /// Whether an inequality holds at the worst corner of the box in which the bounds among `atoms` fail.
    fn holds_where_bounds_fail(&self, line: &Line, atoms: &[Atom]) -> bool {
        let greatest_term = |(factor, point): &(Number, usize)| {
            let failing = atoms.iter().find_map(|atom| match atom {
                Atom::Simple(bound) if (bound.x, bound.y) == (*point, 0) => {
                    Some(bound.cells.complement())
                }
                _ => None,
            })?;
            let is_rising = *factor > Number::ZERO;
            let last = if is_rising {
                failing.hull().1
            } else {
                -failing.hull().0
            };
            let end = (last + 2 - self.step(*point, 0)) >> 1;
            (last != ENDLESS)
                .then(|| factor * fraction(if is_rising { end } else { -end }, self.scale))
        };
        let greatest = line
            .terms
            .iter()
            .try_fold(Number::ZERO, |sum, term| Some(sum + greatest_term(term)?));
        greatest.is_some_and(|sum| sum < line.bound || !line.strict && sum == line.bound)
    }
}
