//! Peek arc consistency for the point algebra, in linear time (Bodirsky and Chen, Theorem 20).
//!
//! The rationals have one orbit, so one peek for each variable is enough, and a domain says only whether
//! a variable may be below, at or above the peeked one. A peek can fail only through variables that it
//! makes equal to the peeked one, which are those on a cycle of `<=` with it. So one peek within each
//! strongly connected component stands for all, and the order of the components is a solution.

use crate::algorithms::Decision;
use crate::digraph::Digraph;
use crate::exact::{Number, fraction};
use crate::formula::{Atom, ENDLESS, Formula, Ranges};
use crate::model::{Abort, Budget};

/// A set of signs: those that a difference may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Signs {
    below: bool,
    equal: bool,
    above: bool,
}

impl Signs {
    const ANY: Self = Self {
        below: true,
        equal: true,
        above: true,
    };
    const EQUAL: Self = Self {
        below: false,
        equal: true,
        above: false,
    };

    /// Which of `cell - step`, `cell` and `cell + step` are among the cells.
    pub fn around(cells: &Ranges, cell: i128, step: i128) -> Self {
        Self {
            below: cells.contains(cell - step),
            equal: cells.contains(cell),
            above: cells.contains(cell + step),
        }
    }

    fn reversed(self) -> Self {
        Self {
            below: self.above,
            above: self.below,
            ..self
        }
    }

    /// The part of this domain that is a value of `domain` plus a difference in `relation`.
    fn supported_by(self, domain: Self, relation: Self) -> Self {
        let any = |signs: Self| signs != Self::default();
        let cancel = domain.below && relation.above || domain.above && relation.below;
        Self {
            below: self.below && (domain.below && any(relation) || relation.below && any(domain)),
            equal: self.equal && (domain.equal && relation.equal || cancel),
            above: self.above && (domain.above && any(relation) || relation.above && any(domain)),
        }
    }
}

/// Ranks from 0 up that satisfy each `(x, y, signs of x - y)`, if there are any.
pub fn rank(
    points: usize,
    relations: &[(usize, usize, Signs)],
    budget: &mut Budget,
) -> Result<Option<Vec<usize>>, Abort> {
    let arcs = relations
        .iter()
        .flat_map(|&(x, y, signs)| [(y, x, signs), (x, y, signs.reversed())]);
    let components =
        Digraph::new(points, arcs.clone().filter(|arc| !arc.2.below)).components(budget)?;
    let graph = Digraph::new(
        points,
        arcs.filter(|arc| components.of[arc.0] == components.of[arc.1]),
    );
    let mut domains = vec![Signs::ANY; points];
    let mut ranks = vec![0; points];
    let mut changed = Vec::new();
    for (rank, members) in components.iter().enumerate() {
        members
            .iter()
            .for_each(|&member| ranks[member as usize] = rank);
        domains[members[0] as usize] = Signs::EQUAL;
        changed.push(members[0] as usize);
        while let Some(point) = changed.pop() {
            budget.spend(graph.leaving(point).len())?;
            for (other, relation) in graph.leaving(point).map(|arc| graph.edge(arc)) {
                let narrowed = domains[other].supported_by(domains[point], relation);
                if narrowed == Signs::default() {
                    return Ok(None);
                }
                if std::mem::replace(&mut domains[other], narrowed) != narrowed {
                    changed.push(other);
                }
            }
        }
    }
    Ok(Some(ranks))
}

/// Decides a formula of the point algebra, and places the ranks in the room that its bounds leave.
pub fn decide(formula: &Formula, budget: &mut Budget) -> Decision {
    let mut relations = Vec::new();
    for clause in &formula.clauses {
        let [Atom::Simple(atom)] = clause.atoms.as_slice() else {
            return Ok(None);
        };
        if atom.y != 0 {
            relations.push((
                atom.x - 1,
                atom.y - 1,
                Signs::around(&atom.cells, 0, formula.step(atom.x, atom.y)),
            ));
        }
    }
    let count = formula.points() - 1;
    let Some(ranks) = rank(count, &relations, budget)? else {
        return Ok(None);
    };
    let (lower, upper) = formula.room().expect("the point algebra has room");
    let unit = 2 * formula.scale;
    let (least, greatest) = (-(-lower).div_euclid(unit), upper.div_euclid(unit));
    let (first, step) = if greatest - least + 1 >= count as i128 {
        (
            Number::from(0.min(greatest + 1 - count as i128).max(least)),
            Number::ONE,
        )
    } else {
        debug_assert!(lower != -ENDLESS && upper != ENDLESS);
        let [from, to] = [lower >> 1, (upper + 1) >> 1].map(|end| fraction(end, formula.scale));
        let step = (to - &from) / Number::from(count + 1);
        (from + &step, step)
    };
    let values = ranks
        .into_iter()
        .map(|rank| &first + &step * Number::from(rank));
    Ok(Some([Number::ZERO].into_iter().chain(values).collect()))
}
