//! Peek arc consistency for median-closed relations on finite sets of integers (Bodirsky and Chen,
//! Theorem 16).
//!
//! The paper returns no solution. But clamping any solution into the bounds of a successful peek gives
//! a solution again, so each successful peek is kept, and they end in a solution without backtracking.
//! The printed procedure rejects as soon as one value fails; this one only when all of them do.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::algorithms::{Decision, WIDE_CONSTANTS};
use crate::classify::is_median_closed;
use crate::digraph::Digraph;
use crate::exact::{Number, floor};
use crate::formula::{Atom, ENDLESS, Formula, Line, Ranges};
use crate::model::{Abort, Budget, Origin};

/// The inclusive bounds of a point.
type Interval = (i128, i128);

/// The first thing that keeps a formula from being finite and median-closed, and what it is.
pub fn obstacle(
    formula: &Formula,
    budget: &mut Budget,
) -> Result<Option<(Origin, &'static str)>, Abort> {
    for side in &formula.sides {
        match &side.rows {
            Some(rows) if is_closed_under_median(&usable_rows(&side.scope, rows), budget)? => {}
            Some(_) => return Ok(Some((side.origin, "a table that is not median-closed"))),
            None => return Ok(Some((side.origin, side.reason))),
        }
    }
    Ok(
        if let Some(clause) = formula
            .clauses
            .iter()
            .find(|clause| !is_median_closed(clause))
        {
            Some((clause.origin, "a disjunction that is not a bend"))
        } else if formula.integer.contains(&false) {
            Some((Origin::Derived, "a float variable"))
        } else if declared_bounds(formula)
            .iter()
            .any(|&(lower, upper)| lower == -ENDLESS || upper == ENDLESS)
        {
            Some((Origin::Derived, "an unbounded integer"))
        } else {
            None
        },
    )
}

/// The rows that give a repeated point one value, and point 0 the value 0.
fn usable_rows<'r>(scope: &[usize], rows: &'r [i128]) -> Vec<&'r [i128]> {
    let first: Vec<_> = scope
        .iter()
        .map(|point| scope.iter().take_while(|&other| other != point).count())
        .collect();
    let fits = |row: &&[i128]| {
        (0..scope.len()).all(|column| {
            row[column]
                == if scope[column] == 0 {
                    0
                } else {
                    row[first[column]]
                }
        })
    };
    rows.chunks(scope.len()).filter(fits).collect()
}

fn is_closed_under_median(rows: &[&[i128]], budget: &mut Budget) -> Result<bool, Abort> {
    let members: FxHashSet<&[i128]> = rows.iter().copied().collect();
    let mut median = Vec::new();
    for (index, first) in rows.iter().enumerate() {
        for (index, second) in rows[..index].iter().enumerate() {
            budget.spend(4 * index * first.len())?;
            for third in &rows[..index] {
                median.clear();
                let columns = first.iter().zip(*second).zip(*third);
                median.extend(columns.map(|((a, b), c)| *c.clamp(a.min(b), a.max(b))));
                if !members.contains(median.as_slice()) {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}

fn declared_bounds(formula: &Formula) -> Vec<Interval> {
    let mut bounds = vec![(-ENDLESS, ENDLESS); formula.points()];
    bounds[0] = (0, 0);
    for clause in &formula.clauses {
        if let [Atom::Simple(atom)] = clause.atoms.as_slice()
            && atom.y == 0
        {
            bounds[atom.x] = meet(bounds[atom.x], wholes(&atom.cells).hull());
        }
    }
    bounds
}

/// The integers in some cells. Without floats, the scale is 1.
fn wholes(cells: &Ranges) -> Ranges {
    cells.map_ends(|lower| (lower + 1) >> 1, |upper| upper >> 1)
}

fn meet(a: Interval, b: Interval) -> Interval {
    (a.0.max(b.0), a.1.min(b.1))
}

fn join(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.max(b.1))
}

const EMPTY: Interval = (ENDLESS, -ENDLESS);

pub fn decide(formula: &Formula, budget: &mut Budget) -> Decision {
    if formula.scale != 1 {
        return Err(WIDE_CONSTANTS);
    }
    let clauses = formula.clauses.iter().map(|clause| Relation {
        scope: clause.scope(),
        kind: Kind::Clause(&clause.atoms),
    });
    let tables = formula.sides.iter().map(|side| Relation {
        scope: side.scope.clone(),
        kind: Kind::Table(usable_rows(
            &side.scope,
            side.rows.as_deref().unwrap_or_default(),
        )),
    });
    let relations: Vec<_> = clauses.chain(tables).collect();
    let uses = relations
        .iter()
        .enumerate()
        .flat_map(|(index, relation)| relation.scope.iter().map(move |&point| (point, index, ())));
    let mut domains = Domains {
        bounds: declared_bounds(formula),
        uses: Digraph::new(formula.points(), uses),
        queue: (0..relations.len()).collect(),
        queued: vec![true; relations.len()],
        relations,
        trail: Vec::new(),
        is_saved: vec![false; formula.points()],
    };
    if domains.bounds.iter().any(|(lower, upper)| lower > upper)
        || !domains.peek(0, (0, 0), budget)?
    {
        return Ok(None);
    }
    for point in 1..formula.points() {
        while let (lower, upper) = domains.bounds[point]
            && lower < upper
        {
            // If the least value fails, a peek at each half speaks for all the values in it.
            let middle = (lower + 1 + upper) >> 1;
            if !(domains.peek(point, (lower, lower), budget)?
                || domains.peek(point, (lower + 1, middle), budget)?
                || middle < upper && domains.peek(point, (middle + 1, upper), budget)?)
            {
                return Ok(None);
            }
        }
    }
    Ok(Some(
        domains
            .bounds
            .iter()
            .map(|bounds| bounds.0.into())
            .collect(),
    ))
}

struct Relation<'f> {
    scope: Vec<usize>,
    kind: Kind<'f>,
}

enum Kind<'f> {
    Clause(&'f [Atom]),
    Table(Vec<&'f [i128]>),
}

/// The least and greatest values that arc consistency leaves. The values between them do not matter.
struct Domains<'f> {
    bounds: Vec<Interval>,
    relations: Vec<Relation<'f>>,
    /// Leads from each point to its relations.
    uses: Digraph<()>,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    trail: Vec<(usize, Interval)>,
    is_saved: Vec<bool>,
}

impl Domains<'_> {
    /// Narrows a point and propagates. Keeps the result if no domain empties, and else restores all.
    fn peek(
        &mut self,
        point: usize,
        interval: Interval,
        budget: &mut Budget,
    ) -> Result<bool, Abort> {
        budget.count("peeks");
        let mut is_consistent = self.narrow(point, interval);
        while let Some(index) = self.queue.pop_front() {
            self.queued[index] = false;
            is_consistent = is_consistent && self.revise(index, budget)?;
        }
        for (point, old) in self.trail.drain(..) {
            self.is_saved[point] = false;
            if !is_consistent {
                self.bounds[point] = old;
            }
        }
        Ok(is_consistent)
    }

    fn narrow(&mut self, point: usize, interval: Interval) -> bool {
        let (old, new) = (self.bounds[point], meet(self.bounds[point], interval));
        if new != old && new.0 <= new.1 {
            self.bounds[point] = new;
            if !std::mem::replace(&mut self.is_saved[point], true) {
                self.trail.push((point, old));
            }
            for (index, ()) in self.uses.leaving(point).map(|edge| self.uses.edge(edge)) {
                if !std::mem::replace(&mut self.queued[index], true) {
                    self.queue.push_back(index);
                }
            }
        }
        new.0 <= new.1
    }

    fn revise(&mut self, index: usize, budget: &mut Budget) -> Result<bool, Abort> {
        for column in 0..self.relations[index].scope.len() {
            let Relation { scope, kind } = &self.relations[index];
            let point = scope[column];
            let supported = match kind {
                Kind::Clause(atoms) => {
                    budget.spend(8 * atoms.len())?;
                    atoms
                        .iter()
                        .map(|atom| self.support(atom, point))
                        .fold(EMPTY, join)
                }
                Kind::Table(rows) => {
                    budget.spend(rows.len() * scope.len())?;
                    let is_inside = |(value, &point): (&i128, &usize)| {
                        (self.bounds[point].0..=self.bounds[point].1).contains(value)
                    };
                    let inside = rows
                        .iter()
                        .filter(|row| row.iter().zip(scope).all(is_inside));
                    inside
                        .map(|row| (row[column], row[column]))
                        .fold(EMPTY, join)
                }
            };
            if !self.narrow(point, supported) {
                return Ok(false);
            }
        }
        Ok(!self.relations[index].scope.is_empty())
    }

    /// The bounds of `point` in the part of the domains where an atom holds.
    fn support(&self, atom: &Atom, point: usize) -> Interval {
        let is_own = atom.points().contains(&point) && point != 0;
        let target = if is_own { point } else { atom.points()[0] };
        let (lower, upper) = match atom {
            Atom::Simple(atom) => {
                let (x, y) = (self.bounds[atom.x], self.bounds[atom.y]);
                let possible = Ranges::between(2 * (x.0 - y.1), 2 * (x.1 - y.0));
                let (least, greatest) = atom.cells.intersection(&possible).hull();
                if target == atom.x {
                    meet(x, (y.0 + (least >> 1), y.1 + (greatest >> 1)))
                } else {
                    meet(y, (x.0 - (greatest >> 1), x.1 - (least >> 1)))
                }
            }
            Atom::Line(line) => self.support_in_line(line, target),
        };
        match (lower <= upper, is_own) {
            (false, _) => EMPTY,
            (true, true) => (lower, upper),
            (true, false) => self.bounds[point],
        }
    }

    fn support_in_line(&self, line: &Line, point: usize) -> Interval {
        let (mut slack, mut own) = (line.bound.clone(), Number::ONE);
        for (factor, other) in &line.terms {
            let (lower, upper) = self.bounds[*other];
            if *other == point {
                own = factor.clone();
            } else {
                slack -= factor * Number::from(if *factor > Number::ZERO { lower } else { upper });
            }
        }
        let is_upper = own > Number::ZERO;
        let limit = slack / if is_upper { own } else { -own };
        let limit = limit.clamp(Number::from(-ENDLESS), Number::from(ENDLESS));
        let whole = floor(&limit).unwrap_or_default() - i128::from(line.strict && limit.is_int());
        meet(
            self.bounds[point],
            if is_upper {
                (-ENDLESS, whole)
            } else {
                (-whole, ENDLESS)
            },
        )
    }
}
