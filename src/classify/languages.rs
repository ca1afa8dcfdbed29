//! What each language allows in a clause.

use super::report::{Language, Obstacle};
use crate::formula::{Atom, Clause, ENDLESS, Formula, Ranges, Simple};

impl Formula {
    /// The first constraint outside a language, if there is one.
    pub fn obstacle(&self, language: Language) -> Option<Obstacle> {
        let sides = self.sides.iter().map(|side| (side.origin, side.reason));
        let clauses = self.clauses.iter();
        let faults =
            clauses.filter_map(|clause| Some((clause.origin, self.fault(clause, language)?)));
        let first = sides.chain(faults).min_by_key(|&(origin, _)| origin);
        let (origin, reason) = match language {
            Language::Mixed => None,
            Language::PointAlgebra => first.or_else(|| {
                let clause = self.room().err()?;
                Some((
                    clause.origin,
                    "bounds that leave no common room for the variables",
                ))
            }),
            _ => first,
        }?;
        Some(Obstacle {
            language,
            origin,
            reason,
        })
    }

    /// Whether a language holds the formula. It stops at any obstacle.
    pub fn fits(&self, language: Language) -> bool {
        language == Language::Mixed
            || self.sides.is_empty()
                && self
                    .clauses
                    .iter()
                    .all(|clause| self.fault(clause, language).is_none())
                && (language != Language::PointAlgebra || self.room().is_ok())
    }

    fn fault(&self, clause: &Clause, language: Language) -> Option<&'static str> {
        let atoms = clause.atoms.as_slice();
        for atom in atoms.iter().filter(|atom| !atom.is_difference()) {
            if self.is_integral(atom) {
                return Some("an inequality on integers that is not a difference");
            } else if language != Language::MedianClosed {
                return Some("an inequality that is not a difference");
            }
        }
        let pair = |atom: &Atom| {
            atom.points()
                .into_iter()
                .fold((usize::MAX, 0), |ends, point| {
                    (point.min(ends.0), point.max(ends.1))
                })
        };
        let is_binary = || atoms.iter().all(|atom| pair(atom) == pair(&atoms[0]));
        match language {
            Language::SimpleTemporal if !clause.is_convex() => Some("a disjunction"),
            Language::MedianClosed if !is_median_closed(clause) => {
                Some("a disjunction that is not a bend")
            }
            Language::PointAlgebra | Language::Binary if !is_binary() => {
                Some("a disjunction over several differences")
            }
            Language::PointAlgebra => match atoms {
                [] => None,
                [Atom::Simple(simple)] if simple.y == 0 => {
                    simple.cells.has_gap().then_some("a domain with a hole")
                }
                [Atom::Simple(simple)] if self.is_qualitative(simple) => None,
                _ => Some("a constant other than 0"),
            },
            _ => None,
        }
    }

    /// Whether only the sign of the difference matters.
    fn is_qualitative(&self, simple: &Simple) -> bool {
        let step = self.step(simple.x, simple.y);
        let signs = [(-ENDLESS, -step), (0, 0), (step, ENDLESS)].into_iter();
        let allowed: Ranges = signs
            .filter(|&(lower, upper)| simple.cells.contains(0.clamp(lower, upper)))
            .collect();
        allowed.bridged(step) == simple.cells
    }

    /// The cells that all bounds allow, if every point can have a value of its own in them.
    ///
    /// Bounds are harmless to the point algebra just as long as that holds. Otherwise gives the bound
    /// that makes it fail.
    pub fn room(&self) -> Result<(i128, i128), &Clause> {
        let unit = 2 * self.scale;
        let has_integers = self.integer[1..].contains(&true);
        let (mut lower, mut upper) = (-ENDLESS, ENDLESS);
        for clause in &self.clauses {
            if let [Atom::Simple(Simple { y: 0, cells, .. })] = clause.atoms.as_slice() {
                (lower, upper) = (lower.max(cells.hull().0), upper.min(cells.hull().1));
                let wholes = upper.div_euclid(unit) + (-lower).div_euclid(unit) + 1;
                let has_interval = lower < upper || lower == upper && lower & 1 == 1;
                if !has_interval || has_integers && wholes < self.points() as i128 - 1 {
                    return Err(clause);
                }
            }
        }
        Ok((lower, upper))
    }
}

/// Whether a clause is a conjunction of bends.
///
/// A bend is two bounds, or an inequality with at most one bound on each of its variables, pointing
/// the same way as the inequality does (Bodirsky and Mamino, Definition 3.1).
pub fn is_median_closed(clause: &Clause) -> bool {
    let is_bound = |atom: &&Atom| atom.points()[1] == 0;
    let atoms = clause.atoms.as_slice();
    if let [atom] = atoms {
        return is_bound(&atom) || !atom.has_gap();
    }
    if atoms.len() > 3 || atoms.iter().any(Atom::has_gap) {
        return false;
    }
    let Some(line) = atoms.iter().find(|atom| !is_bound(atom)) else {
        return atoms.len() <= 2;
    };
    let agrees = |point: usize| {
        let mut bounds = atoms.iter().filter(|atom| atom.points() == [point, 0]);
        bounds.any(|bound| {
            bound
                .prefers_low(point)
                .is_some_and(|low| line.prefers_low(point) == Some(low))
        })
    };
    line.points()
        .into_iter()
        .filter(|&point| agrees(point))
        .count()
        == atoms.len() - 1
}
