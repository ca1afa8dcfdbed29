//! Seeded random constraints of each language.

use fastrand::Rng;

use super::problem::{Choice, Half, Problem, all, any, eq, le, line, lt};
use crate::model::Variable;

/// Draws constraints on the variables `first..=last`, where variable 0 makes bounds.
pub struct Draw {
    pub rng: Rng,
    pub first: usize,
    pub last: usize,
    pub k: i128,
    has_strict: bool,
}

impl Draw {
    pub fn new(seed: u64, variables: std::ops::RangeInclusive<usize>) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            first: rng.usize(..2),
            last: rng.usize(variables),
            k: rng.i128(1..=3),
            has_strict: rng.u8(..3) > 0,
            rng,
        }
    }

    pub fn pair(&mut self) -> (usize, usize) {
        let (x, y) = (
            self.rng.usize(self.first..=self.last),
            self.rng.usize(self.first..=self.last),
        );
        if x == y { self.pair() } else { (x, y) }
    }

    pub fn half(&mut self, a: i128, x: usize, b: i128, y: usize) -> Half {
        Half {
            strict: self.has_strict && self.rng.bool(),
            ..line(a, x, b, y, self.rng.i128(-self.k..=self.k))
        }
    }

    pub fn interval(&mut self, (x, y): (usize, usize)) -> Vec<Half> {
        let upper = self.half(1, x, -1, y);
        match self.rng.u8(..5) {
            0 => vec![upper],
            1 => vec![self.half(1, y, -1, x)],
            2 => eq(x, y, upper.bound),
            _ => vec![
                upper,
                Half {
                    bound: (1 - upper.bound).min(self.k),
                    ..self.half(1, y, -1, x)
                },
            ],
        }
    }

    pub fn simple(&mut self) -> Choice {
        let (x, y) = self.pair();
        all([self.half(1, x, -1, y)])
    }

    pub fn binary(&mut self) -> Choice {
        let pair = self.pair();
        (0..self.rng.usize(1..=3))
            .map(|_| self.interval(pair))
            .collect()
    }

    pub fn general(&mut self) -> Choice {
        let disjuncts = self.rng.usize(1..=3);
        (0..disjuncts)
            .map(|_| {
                let pair = self.pair();
                self.interval(pair)
            })
            .collect()
    }

    pub fn order(&mut self) -> Choice {
        self.first = 1;
        let (x, y) = self.pair();
        [
            any([lt(x, y, 0), lt(y, x, 0)]),
            any([lt(x, y, 0)]),
            any([le(x, y, 0)]),
            any([le(x, y, 0)]),
        ][self.rng.usize(..4)]
        .clone()
    }

    pub fn bend(&mut self) -> Choice {
        let (x, y) = self.pair();
        let [a, b] = [(); 2].map(|()| self.rng.i128(1..=3) * if self.rng.bool() { 1 } else { -1 });
        let (left, slope, right) = (
            self.half(a, x, 0, 0),
            self.half(a, x, b, y),
            self.half(b, y, 0, 0),
        );
        match self.rng.u8(..10) {
            _ if x == 0 || y == 0 => any([slope]),
            0 => any([left, right]),
            1 => any([left, self.half(-a, x, 0, 0)]),
            2 => any([left, slope]),
            3 => any([left, slope, right]),
            4 => all([slope, line(-a, x, -b, y, -slope.bound)]),
            _ => any([slope]),
        }
    }

    pub fn problem(
        &mut self,
        variable: Variable,
        density: usize,
        choice: fn(&mut Self) -> Choice,
    ) -> Problem {
        let count = self.rng.usize(self.last..=density * self.last);
        Problem::new(
            self.last,
            variable,
            (0..count).map(|_| choice(self)).collect(),
        )
    }

    pub fn objective(&mut self) -> Option<(i128, usize)> {
        Some((
            if self.rng.bool() { 1 } else { -1 },
            self.rng.usize(1..=self.last),
        ))
    }
}
