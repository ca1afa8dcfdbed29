//! The disjuncts of a clause, over numbered points of which point 0 is the zero variable.
//!
//! Differences are measured in *cells*, the unit relations of Dabrowski, Jonsson, Ordyniak and
//! Osipov. With all constants scaled to integers, cell `2c` is the value `c` and cell `2c + 1` is the
//! open interval from `c` to `c + 1`. So strict and weak bounds are both ends of integer ranges.

use smallvec::SmallVec;

use super::ranges::{ENDLESS, Ranges};
use crate::exact::{Number, floor, fraction};

/// Scaled constants stay below this, so that sums of a few cells fit a word.
const WIDEST: i128 = 1 << 118;

/// `x - y` lies in one of the cells; `x > y`, so that a bound has `y = 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Simple {
    pub x: usize,
    pub y: usize,
    pub cells: Ranges,
}

/// `sum(coefficient * point) <= bound`, or `<`, over one or two points other than 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Line {
    pub terms: SmallVec<[(Number, usize); 2]>,
    pub bound: Number,
    pub strict: bool,
}

/// One disjunct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Atom {
    Simple(Simple),
    /// No difference, or one whose constant does not fit a cell.
    Line(Box<Line>),
}

/// The cell that holds a value.
pub fn cell_of(value: &Number, scale: i128) -> i128 {
    let scaled = value * Number::from(scale);
    match floor(&scaled).filter(|whole| whole.unsigned_abs() <= 2 * WIDEST as u128) {
        Some(whole) => 2 * whole + i128::from(!scaled.is_int()),
        None if scaled < Number::ZERO => -ENDLESS,
        None => ENDLESS,
    }
}

impl Simple {
    pub fn new(x: usize, y: usize, cells: Ranges) -> Self {
        if x > y {
            Self { x, y, cells }
        } else {
            Self {
                x: y,
                y: x,
                cells: cells.negated(),
            }
        }
    }

    /// `x - y <= bound` for an integer bound, if its cell fits.
    pub fn at_most(x: usize, y: usize, bound: i128, scale: i128) -> Option<Self> {
        let scaled = bound
            .checked_mul(scale)
            .filter(|scaled| scaled.unsigned_abs() < WIDEST as u128)?;
        Some(Self::new(x, y, Ranges::at_most(2 * scaled)))
    }

    /// The inequality that says that the difference is in `cell` or below.
    pub fn up_to(&self, cell: i128, scale: i128) -> Line {
        Line::difference(
            self.x,
            self.y,
            fraction((cell + 1) >> 1, scale),
            cell & 1 == 1,
        )
    }

    /// The inequalities for the finite ends of a range of cells.
    pub fn sides(&self, (lower, upper): (i128, i128), scale: i128) -> impl Iterator<Item = Line> {
        let below = (lower != -ENDLESS).then(|| self.up_to(lower - 1, scale).negated());
        let above = (upper != ENDLESS).then(|| self.up_to(upper, scale));
        below.into_iter().chain(above)
    }
}

impl Line {
    pub fn difference(x: usize, y: usize, bound: Number, strict: bool) -> Self {
        let terms = [(Number::ONE, x), (Number::NEG_ONE, y)];
        Self {
            terms: terms.into_iter().filter(|term| term.1 != 0).collect(),
            bound,
            strict,
        }
    }

    pub fn negated(&self) -> Self {
        Self {
            terms: self
                .terms
                .iter()
                .map(|(factor, point)| (-factor, *point))
                .collect(),
            bound: -&self.bound,
            strict: !self.strict,
        }
    }

    /// `(x, y, c)` such that this compares `x - y` with `c`.
    pub fn as_difference(&self) -> Option<(usize, usize, Number)> {
        let (factor, x, y) = match self.terms.as_slice() {
            [(factor, x)] => (factor, *x, 0),
            [(factor, x), (opposite, y)] if -factor == *opposite => (factor, *x, *y),
            _ => return None,
        };
        Some(if *factor > Number::ZERO {
            (x, y, &self.bound / factor)
        } else {
            (y, x, -&self.bound / factor)
        })
    }

    /// The same inequality in cells, where that is possible.
    pub fn into_atom(self, scale: i128) -> Atom {
        let simple = self.as_difference().and_then(|(x, y, bound)| {
            let cell = cell_of(&bound, scale);
            (cell & 1 == 0 && cell.abs() < 2 * WIDEST)
                .then(|| Simple::new(x, y, Ranges::at_most(cell - i128::from(self.strict))))
        });
        simple.map_or_else(|| Atom::Line(Box::new(self)), Atom::Simple)
    }

    pub fn holds(&self, values: &[Number]) -> bool {
        let terms = self.terms.iter();
        let sum = terms.fold(Number::ZERO, |sum, (factor, point)| {
            sum + factor * &values[*point]
        });
        if self.strict {
            sum < self.bound
        } else {
            sum <= self.bound
        }
    }
}

impl Atom {
    /// Its two points, of which the second is 0 in a bound.
    pub fn points(&self) -> [usize; 2] {
        match self {
            Self::Simple(simple) => [simple.x, simple.y],
            Self::Line(line) => [line.terms[0].1, line.terms.get(1).map_or(0, |term| term.1)],
        }
    }

    /// Renames the points, by a map that keeps their order.
    pub fn rename(&mut self, name: &[usize]) {
        match self {
            Self::Simple(simple) => (simple.x, simple.y) = (name[simple.x], name[simple.y]),
            Self::Line(line) => line.terms.iter_mut().for_each(|term| term.1 = name[term.1]),
        }
    }

    pub fn is_difference(&self) -> bool {
        match self {
            Self::Simple(_) => true,
            Self::Line(line) => line.as_difference().is_some(),
        }
    }

    pub fn has_gap(&self) -> bool {
        matches!(self, Self::Simple(simple) if simple.cells.has_gap())
    }

    /// For a half-plane, whether lowering `point` keeps it true, rather than raising it.
    pub fn prefers_low(&self, point: usize) -> Option<bool> {
        match self {
            Self::Simple(simple) => match simple.cells.as_slice() {
                [(lower, _)] if *lower == -ENDLESS => Some(point == simple.x),
                [(_, ENDLESS)] => Some(point != simple.x),
                _ => None,
            },
            Self::Line(line) => {
                let term = line.terms.iter().find(|term| term.1 == point)?;
                Some(term.0 > Number::ZERO)
            }
        }
    }

    pub fn holds(&self, values: &[Number], scale: i128) -> bool {
        match self {
            Self::Simple(Simple { x, y, cells }) => {
                cells.contains(cell_of(&(&values[*x] - &values[*y]), scale))
            }
            Self::Line(line) => line.holds(values),
        }
    }
}
