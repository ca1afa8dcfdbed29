//! Turns a decision procedure into one that satisfies, minimises and enumerates.
//!
//! It only ever adds single inequalities, which keep a formula in its language.

use std::ops::ControlFlow;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::objective::{Objective, Optimum};
use super::request::Algorithm;
use super::{bounded, enumerate, grid, median, paths, peek, split, treewidth};
use crate::algorithms::Decision;
use crate::exact::{Number, to_rational};
use crate::formula::{Atom, Clause, Formula, Line, Ranges, Simple, cell_of};
use crate::model::{Abort, Budget, Status};

/// Takes each solution, and says whether to look for more.
type Receiver<'a> = dyn FnMut(&[Number]) -> Result<ControlFlow<()>, Abort> + 'a;

/// One algorithm at work on one formula.
pub struct Driver<'a, 's> {
    pub algorithm: Algorithm,
    pub formula: Formula,
    /// Values for some points, which the first solution takes if it can take them all.
    pub hints: Vec<(usize, Number)>,
    pub budget: &'a mut Budget<'s>,
    pub report: &'a mut Receiver<'a>,
}

impl Driver<'_, '_> {
    /// A solution that also satisfies some inequalities.
    fn decide(&mut self, extra: impl IntoIterator<Item = Line>) -> Decision {
        let (formula, budget) = (&mut self.formula, &mut *self.budget);
        let length = formula.clauses.len();
        formula.clauses.extend(
            extra
                .into_iter()
                .map(|line| Clause::unit(line.into_atom(formula.scale))),
        );
        let decision =
            budget
                .spend(16 * formula.clauses.len())
                .and_then(|()| match self.algorithm {
                    Algorithm::Paths => paths::decide(formula, budget),
                    Algorithm::Median => median::decide(formula, budget),
                    Algorithm::Split => grid::decide(formula, split::solve, budget),
                    Algorithm::Bounded => grid::decide(formula, bounded::solve, budget),
                    Algorithm::Enumerate => grid::decide(formula, enumerate::solve, budget),
                    Algorithm::Treewidth => grid::decide(formula, treewidth::solve, budget),
                    Algorithm::Peek => peek::decide(formula, budget),
                    Algorithm::Auto | Algorithm::Search | Algorithm::Simplex => {
                        unreachable!("only specialists are driven")
                    }
                });
        formula.clauses.truncate(length);
        Ok(decision?.map(|solution| self.rounded(solution)))
    }

    fn first(&mut self) -> Decision {
        let hints = std::mem::take(&mut self.hints);
        let pins = hints.iter().flat_map(|(point, value)| {
            [
                Line::difference(*point, 0, value.clone(), false),
                Line::difference(0, *point, -value, false),
            ]
        });
        let hinted = match hints.is_empty() {
            true => Ok(None),
            false => self.decide(pins),
        };
        match hinted {
            // A hint may be too precise for the algorithm's grid.
            Ok(None) | Err(Abort::Limit(_)) => self.decide(None),
            decision => decision,
        }
    }

    fn rounded(&self, mut solution: Vec<Number>) -> Vec<Number> {
        for (value, _) in solution
            .iter_mut()
            .zip(&self.formula.integer)
            .filter(|(_, integer)| **integer)
        {
            *value = value.floor().into();
        }
        solution
    }

    /// Reports one solution.
    pub fn satisfy(&mut self) -> Result<Status, Abort> {
        let Some(solution) = self.first()? else {
            return Ok(Status::Exhausted);
        };
        (self.report)(&solution).map(|_| Status::Stopped)
    }

    /// Improves each solution as far as its true atoms allow, and then asks for a better one.
    ///
    /// Between such exact questions come bolder ones, so that the objective does not creep. An infimum is
    /// that of the objective's point, without the view's offset.
    pub fn minimise(&mut self, objective: Objective) -> Result<Status, Abort> {
        let Some(mut solution) = self.first()? else {
            return Ok(Status::Exhausted);
        };
        let (mut reported, mut previous, mut refuted): (
            Option<Number>,
            Option<Number>,
            Option<Number>,
        ) = (None, None, None);
        loop {
            let Some(optimum) = self.improve(solution, objective)? else {
                return Ok(Status::Unbounded);
            };
            let best = self.rounded(optimum.solution);
            if reported
                .as_ref()
                .is_none_or(|reported| objective.value(&best) < *reported)
            {
                reported = Some(objective.value(&best));
                if (self.report)(&best)?.is_break() {
                    return Ok(Status::Stopped);
                }
            }
            let value = optimum.value;
            let mut better = None;
            if !optimum.is_global {
                let stride = previous
                    .replace(value.clone())
                    .map(|previous| (previous - &value) * Number::from(2));
                let halfway = refuted
                    .as_ref()
                    .map(|refuted| (&value - refuted) / Number::from(2));
                let target = stride
                    .into_iter()
                    .chain(halfway)
                    .min()
                    .map(|stride| Number::from((&value - stride).ceil()));
                if let Some(target) = target.filter(|target| *target < value) {
                    better = self.decide(Some(self.at_most(objective, target.clone(), false)))?;
                    refuted = if better.is_none() {
                        Some(target)
                    } else {
                        refuted
                    };
                }
                if better.is_none() {
                    better = self.decide(Some(self.at_most(
                        objective,
                        value.clone(),
                        optimum.is_attained,
                    )))?;
                }
            }
            match better {
                Some(better) => solution = better,
                None if optimum.is_attained => return Ok(Status::Exhausted),
                None => return Ok(Status::Infimum(to_rational(&value))),
            }
        }
    }

    fn at_most(&self, Objective { point, sign }: Objective, bound: Number, strict: bool) -> Line {
        let (x, y) = if sign > 0 { (point, 0) } else { (0, point) };
        if strict && self.formula.integer[point] {
            Line::difference(x, y, bound - Number::ONE, false)
        } else {
            Line::difference(x, y, bound, strict)
        }
    }

    fn improve(
        &mut self,
        solution: Vec<Number>,
        objective: Objective,
    ) -> Result<Option<Optimum>, Abort> {
        // A constant cannot improve, and linear programming says nothing of integers on a slope.
        if objective.point == 0 || self.algorithm == Algorithm::Peek {
            let value = objective.value(&solution);
            return Ok(Some(Optimum {
                value,
                is_attained: true,
                is_global: objective.point == 0,
                solution,
            }));
        }
        let formula = &self.formula;
        self.budget.spend(64 * formula.clauses.len())?;
        let cell = cell_around(formula, &solution);
        let optimum = if self.algorithm == Algorithm::Median {
            median::minimise(formula, &cell, objective, self.budget)?
        } else {
            paths::minimise(&cell, objective, self.budget)?
        };
        let is_convex = formula.clauses.iter().all(Clause::is_convex);
        Ok(optimum.map(|optimum| Optimum {
            is_global: optimum.is_global || is_convex,
            ..optimum
        }))
    }

    /// Reports every assignment of the integer outputs, and for rational outputs one solution for each
    /// certificate (Theorem 8): each way to lie on the sides of the disjunctions' inequalities.
    pub fn enumerate(&mut self, outputs: &[usize]) -> Result<Status, Abort> {
        let coordinates = self.coordinates(outputs);
        let needs_memory = coordinates
            .iter()
            .any(|coordinate| matches!(coordinate, Coordinate::Side(_)));
        let mut seen = FxHashSet::default();
        // Each entry is a box without the position of its solution, and how many of the slabs that make up
        // the rest are done: those that first differ at each coordinate, below and above.
        let mut stack: Vec<(Vec<Interval>, Vec<Number>, usize)> = Vec::new();
        let mut next = Some(vec![(None, None); coordinates.len()]);
        while let Some(region) = next {
            let limits = coordinates
                .iter()
                .zip(&region)
                .flat_map(|(coordinate, interval)| coordinate.confine(interval));
            if let Some(solution) = self.decide(limits)? {
                let is_new = !needs_memory
                    || seen.insert(
                        outputs
                            .iter()
                            .map(|&point| solution[point].clone())
                            .collect::<Vec<_>>(),
                    );
                if is_new && (self.report)(&solution)?.is_break() {
                    return Ok(Status::Stopped);
                }
                let position = coordinates
                    .iter()
                    .map(|coordinate| coordinate.of(&solution))
                    .collect();
                stack.push((region, position, 0));
            }
            next = None;
            while let (None, Some((region, position, done))) = (&next, stack.last_mut()) {
                let (index, is_above) = (*done / 2, *done % 2 == 1);
                let Some(value) = position.get(index) else {
                    stack.pop();
                    continue;
                };
                *done += 1;
                next = coordinates[index]
                    .beyond(&region[index], value, is_above)
                    .map(|slab| {
                        let fixed = position[..index]
                            .iter()
                            .map(|value| (Some(value.clone()), Some(value.clone())));
                        fixed
                            .chain([slab])
                            .chain(region[index + 1..].iter().cloned())
                            .collect()
                    });
            }
        }
        Ok(Status::Exhausted)
    }

    fn coordinates(&self, outputs: &[usize]) -> Vec<Coordinate> {
        let formula = &self.formula;
        let mut sides = IndexSet::new();
        if outputs.iter().any(|&point| !formula.integer[point]) {
            let atoms = formula
                .clauses
                .iter()
                .filter(|clause| !clause.is_convex())
                .flat_map(|clause| &clause.atoms);
            for atom in atoms.filter(|atom| !formula.is_integral(atom)) {
                match atom {
                    Atom::Simple(simple) => sides.extend(
                        simple
                            .cells
                            .iter()
                            .flat_map(|range| simple.sides(range, formula.scale)),
                    ),
                    Atom::Line(line) => _ = sides.insert(Line::clone(line)),
                }
            }
        }
        let integers = outputs
            .iter()
            .copied()
            .filter(|&point| point != 0 && formula.integer[point]);
        integers
            .map(Coordinate::Integer)
            .chain(sides.into_iter().map(Coordinate::Side))
            .collect()
    }
}

/// Inclusive bounds on a coordinate.
type Interval = (Option<Number>, Option<Number>);

/// Something that tells solutions apart.
enum Coordinate {
    Integer(usize),
    /// 1 where the inequality holds, and 0 elsewhere.
    Side(Line),
}

impl Coordinate {
    fn of(&self, solution: &[Number]) -> Number {
        match self {
            Self::Integer(point) => solution[*point].clone(),
            Self::Side(line) => u8::from(line.holds(solution)).into(),
        }
    }

    /// The part of an interval above or below a value, unless it is plainly empty.
    fn beyond(
        &self,
        (lower, upper): &Interval,
        value: &Number,
        is_above: bool,
    ) -> Option<Interval> {
        let end = if is_above { upper } else { lower };
        let is_last_side = matches!(self, Self::Side(_)) && value.is_one() == is_above;
        (end.as_ref() != Some(value) && !is_last_side).then(|| {
            if is_above {
                (Some(value + Number::ONE), upper.clone())
            } else {
                (lower.clone(), Some(value - Number::ONE))
            }
        })
    }

    fn confine(&self, (lower, upper): &Interval) -> impl Iterator<Item = Line> {
        let lines = match self {
            Self::Integer(point) => [
                lower
                    .as_ref()
                    .map(|lower| Line::difference(0, *point, -lower, false)),
                upper
                    .as_ref()
                    .map(|upper| Line::difference(*point, 0, upper.clone(), false)),
            ],
            Self::Side(line) => [
                (*lower == Some(Number::ONE)).then(|| line.clone()),
                (*upper == Some(Number::ZERO)).then(|| line.negated()),
            ],
        };
        lines.into_iter().flatten()
    }
}

/// The formula that keeps, of each clause, one range or inequality that a solution satisfies.
fn cell_around(formula: &Formula, solution: &[Number]) -> Formula {
    let satisfied = |atom: &Atom| match atom {
        Atom::Simple(simple) => {
            let cell = cell_of(&(&solution[simple.x] - &solution[simple.y]), formula.scale);
            let (lower, upper) = simple
                .cells
                .iter()
                .find(|range| (range.0..=range.1).contains(&cell))?;
            Some(Atom::Simple(Simple {
                cells: Ranges::between(lower, upper),
                ..*simple
            }))
        }
        Atom::Line(line) => line.holds(solution).then(|| atom.clone()),
    };
    let keep = |clause: &Clause| {
        Clause::unit(
            clause
                .atoms
                .iter()
                .find_map(satisfied)
                .expect("a solution satisfies every clause"),
        )
    };
    Formula {
        clauses: formula.clauses.iter().map(keep).collect(),
        sides: Vec::new(),
        integer: formula.integer.clone(),
        ..*formula
    }
}
