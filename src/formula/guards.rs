//! Resolves away the Booleans that only name a disjunct.
//!
//! MiniZinc writes `A \/ B` as `p \/ q`, `p -> A` and `q -> B`. Resolution on `p` and `q` gives the
//! clause back. It starts from the Booleans that meet an atom on numbers, or whose value is plain,
//! so that a purely Boolean model keeps its shape.

use std::collections::VecDeque;

use super::atom::Atom;
use super::clauses::{Clause, Formula};
use crate::exact::Number;
use crate::model::Origin;
use crate::tuning::CLAUSES_PER_GUARD;

/// How a removed Boolean gets its value back: it is `value` exactly when all the clauses hold.
#[derive(Clone)]
pub struct Definition {
    pub point: usize,
    value: bool,
    clauses: Vec<Clause>,
}

impl Definition {
    pub fn evaluate(&self, values: &[Number], scale: i128) -> bool {
        self.clauses
            .iter()
            .all(|clause| clause.holds(values, scale))
            == self.value
    }
}

/// Removes what it can of the points marked `removable`, which must be Booleans.
///
/// A definition may mention the Booleans of later ones. `boolean` marks all Booleans.
pub fn remove_guards(
    formula: &mut Formula,
    boolean: &[bool],
    mut removable: Vec<bool>,
) -> Vec<Definition> {
    let mut signs = vec![[false; 2]; formula.points()];
    for atom in formula.atoms() {
        let point = atom.points()[0];
        signs[point][usize::from(atom.prefers_low(point) == Some(true))] = true;
        if matches!(atom, Atom::Line(_)) || atom.points()[1] != 0 {
            atom.points()
                .into_iter()
                .for_each(|point| removable[point] = false);
        }
    }
    let is_pure = |point: usize| removable[point] && signs[point][0] != signs[point][1];
    let mut resolver = Resolver {
        allowance: 8 * formula.atoms().count() + (1 << 20),
        clauses: std::mem::take(&mut formula.clauses)
            .into_iter()
            .map(Some)
            .collect(),
        occurrences: vec![Vec::new(); formula.points()],
        queue: (0..formula.points())
            .filter(|&point| is_pure(point))
            .collect(),
        queued: (0..formula.points()).map(is_pure).collect(),
        formula,
        boolean,
        removable,
    };
    (0..resolver.clauses.len()).for_each(|index| resolver.watch(index));
    let mut definitions = Vec::new();
    while let Some(point) = resolver
        .queue
        .pop_front()
        .filter(|_| resolver.allowance > 0)
    {
        resolver.queued[point] = false;
        definitions.extend(resolver.resolve(point));
    }
    formula.clauses = resolver.clauses.into_iter().flatten().collect();
    definitions
}

struct Resolver<'f> {
    formula: &'f Formula,
    boolean: &'f [bool],
    removable: Vec<bool>,
    clauses: Vec<Option<Clause>>,
    /// May name clauses that are gone.
    occurrences: Vec<Vec<usize>>,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    /// The atoms that may still be read, which keeps the whole pass linear.
    allowance: usize,
}

impl Resolver<'_> {
    fn is_literal(&self, atom: &Atom) -> bool {
        matches!(atom.points(), [point, 0] if self.boolean[point])
    }

    fn watch(&mut self, index: usize) {
        let Some(clause) = &self.clauses[index] else {
            return;
        };
        let is_promising =
            clause.atoms.len() == 1 || !clause.atoms.iter().all(|atom| self.is_literal(atom));
        for point in clause
            .atoms
            .iter()
            .map(|atom| atom.points()[0])
            .filter(|&point| self.removable[point])
        {
            self.occurrences[point].push(index);
            if is_promising && !std::mem::replace(&mut self.queued[point], true) {
                self.queue.push_back(point);
            }
        }
    }

    /// What must hold if the Boolean is false, and what must hold if it is true.
    fn consequences(&mut self, point: usize) -> [Vec<Clause>; 2] {
        let mut consequences = [Vec::new(), Vec::new()];
        self.occurrences[point].retain(|&index| self.clauses[index].is_some());
        for clause in self.occurrences[point]
            .iter()
            .flat_map(|&index| &self.clauses[index])
        {
            self.allowance = self.allowance.saturating_sub(clause.atoms.len());
            let is_own = |atom: &&Atom| atom.points()[0] == point;
            let value = clause
                .atoms
                .iter()
                .filter(is_own)
                .any(|atom| atom.prefers_low(point) == Some(true));
            let atoms = clause
                .atoms
                .iter()
                .filter(|atom| !is_own(atom))
                .cloned()
                .collect();
            conjoin(&mut consequences[usize::from(value)], atoms, clause.origin);
        }
        consequences
    }

    fn resolve(&mut self, point: usize) -> Option<Definition> {
        let [if_false, if_true] = self.consequences(point);
        if if_false.len().saturating_mul(if_true.len())
            > if_false.len() + if_true.len() + CLAUSES_PER_GUARD
        {
            return None;
        }
        for index in std::mem::take(&mut self.occurrences[point]) {
            self.clauses[index] = None;
        }
        // The side with fewer Booleans is the guarded one; the other is the user's disjunction.
        let weight = |side: &[Clause]| {
            let atoms = || side.iter().flat_map(|clause| &clause.atoms);
            atoms().filter(|atom| self.is_literal(atom)).count()
        };
        let value = weight(&if_true) <= weight(&if_false);
        let (guarded, hosts) = if value {
            (if_true, if_false)
        } else {
            (if_false, if_true)
        };
        for host in &hosts {
            for clause in &guarded {
                let atoms = [host.atoms.as_slice(), &clause.atoms].concat();
                self.allowance = self.allowance.saturating_sub(atoms.len());
                let origin = if host.origin == Origin::Derived {
                    clause.origin
                } else {
                    host.origin
                };
                self.clauses.push(
                    self.formula
                        .tidy(atoms)
                        .map(|atoms| Clause { atoms, origin }),
                );
                self.watch(self.clauses.len() - 1);
            }
        }
        Some(Definition {
            point,
            value,
            clauses: guarded,
        })
    }
}

/// Adds a clause to a conjunction, and keeps the two sides of an interval in one atom.
fn conjoin(conjunction: &mut Vec<Clause>, atoms: Vec<Atom>, origin: Origin) {
    if let [Atom::Simple(new)] = atoms.as_slice() {
        for clause in conjunction.iter_mut().rev().take(CLAUSES_PER_GUARD) {
            if let [Atom::Simple(old)] = clause.atoms.as_mut_slice()
                && (old.x, old.y) == (new.x, new.y)
            {
                old.cells = old.cells.intersection(&new.cells);
                return;
            }
        }
    }
    conjunction.push(Clause { atoms, origin });
}
