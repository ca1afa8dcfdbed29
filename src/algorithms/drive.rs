//! Turns a decision procedure into one that satisfies and minimises.
//!
//! It only ever adds single inequalities, which keep a formula in its language.

use std::ops::ControlFlow;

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
    pub fn decide(&mut self, extra: impl IntoIterator<Item = Line>) -> Decision {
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
    /// Between such exact questions come bolder ones, so that the objective does not fall by single units. An infimum is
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
