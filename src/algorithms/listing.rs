//! Lists solutions with a decision procedure, by cutting the space around each one that it finds.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::drive::Driver;
use crate::exact::Number;
use crate::formula::{Atom, Line};
use crate::model::{Abort, Status};

impl Driver<'_, '_> {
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
