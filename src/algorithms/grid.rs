//! Instances of difference logic, and the grid CD(n,k) on which their solutions lie.
//!
//! Theorem 6 of Dabrowski, Jonsson, Ordyniak and Osipov, "Algorithms and Complexity of Difference
//! Logic": a satisfiable instance on n points, with integer constants up to k, has a solution in
//! multiples of 1/n that spans less than n(k + 1). Without strict atoms, integers do (Lemma 37).

use crate::algorithms::{Decision, WIDE_CONSTANTS};
use crate::exact::fraction;
use crate::formula::{Atom, Formula, Ranges, Simple};
use crate::model::{Abort, Budget};

/// Clauses over differences. Its solutions can be shifted, so point 0 is like any other.
pub struct Instance {
    pub points: usize,
    pub clauses: Vec<Vec<Simple>>,
}

/// A solution, in multiples of `1 / parts`.
pub struct Placement {
    pub values: Vec<i128>,
    pub parts: i128,
}

/// Decides an instance.
pub type Solver = fn(&Instance, &mut Budget) -> Result<Option<Placement>, Abort>;

/// Decides a formula of differences by a solver of instances.
pub fn decide(formula: &Formula, solver: Solver, budget: &mut Budget) -> Decision {
    let placement = solver(&Instance::new(formula)?, budget)?;
    Ok(placement.map(|Placement { values, parts }| {
        values
            .iter()
            .map(|value| fraction(value - values[0], parts * formula.scale))
            .collect()
    }))
}

/// The multiples of `1 / parts` in a set of cells.
pub fn on_grid(cells: &Ranges, parts: i128) -> Ranges {
    cells.map_ends(
        |lower| (lower >> 1) * parts + (lower & 1),
        |upper| ((upper + 1) >> 1) * parts - (upper & 1),
    )
}

impl Instance {
    pub fn new(formula: &Formula) -> Result<Self, Abort> {
        let simple = |atom: &Atom| match atom {
            Atom::Simple(simple) => Ok(simple.clone()),
            Atom::Line(_) => Err(WIDE_CONSTANTS),
        };
        let clauses = formula
            .clauses
            .iter()
            .map(|clause| clause.atoms.iter().map(simple).collect());
        let instance = Self {
            points: formula.points(),
            clauses: clauses.collect::<Result<_, _>>()?,
        };
        // Room for a walk of n steps on the grid, and for the sum of a few such.
        let room = (1 << 120) / (instance.points as i128 + 2).pow(2);
        if instance.largest_constant() < room && formula.scale < room {
            Ok(instance)
        } else {
            Err(WIDE_CONSTANTS)
        }
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Simple> {
        self.clauses.iter().flatten()
    }

    /// The k of the instance.
    pub fn largest_constant(&self) -> i128 {
        self.atoms()
            .map(|atom| atom.cells.largest_constant())
            .max()
            .unwrap_or(0)
    }

    /// Whether no atom is strict.
    pub fn is_closed(&self) -> bool {
        self.atoms()
            .all(|atom| atom.cells.finite_ends().all(|end| end & 1 == 0))
    }

    /// Into how many parts the grid divides 1.
    pub fn parts(&self) -> i128 {
        if self.is_closed() {
            1
        } else {
            self.points as i128
        }
    }

    /// The clauses, with grid values in the place of cells.
    pub fn clauses_on_grid(&self, parts: i128) -> Vec<Vec<Simple>> {
        let convert = |atom: &Simple| Simple {
            cells: on_grid(&atom.cells, parts),
            ..*atom
        };
        self.clauses
            .iter()
            .map(|clause| clause.iter().map(convert).collect())
            .collect()
    }
}

impl Placement {
    /// Puts points on the grid, given their integer parts and the order of their fractions.
    pub fn from_fractions<T: Ord>(points: &[(i128, T)]) -> Self {
        let mut fractions: Vec<_> = points.iter().map(|point| &point.1).collect();
        fractions.sort_unstable();
        fractions.dedup();
        let parts = fractions.len().max(1) as i128;
        let place = |(whole, fraction): &(i128, T)| {
            whole * parts + fractions.partition_point(|&other| other < fraction) as i128
        };
        Self {
            values: points.iter().map(place).collect(),
            parts,
        }
    }
}
