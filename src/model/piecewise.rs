//! A function of one integer that is straight between breakpoints and never falls: a calendar, or
//! what a tariff adds up to.

use std::sync::Arc;

/// From `first` on, until the next piece, the function is `value + slope * (argument - first)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub first: i128,
    pub value: i128,
    pub slope: i128,
}

impl Piece {
    fn at(&self, argument: i128) -> i128 {
        let rise = self.slope.saturating_mul(argument - self.first);
        self.value.saturating_add(rise)
    }
}

/// It is flat before its first piece and from its last on. Many constraints may share one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piecewise(Arc<[Piece]>);

impl Piecewise {
    /// `None` unless the pieces are in order, never fall, and end flat.
    pub fn new(pieces: Vec<Piece>) -> Option<Self> {
        let rises = |two: &[Piece]| {
            two[0].first < two[1].first
                && two[0].slope >= 0
                && two[0].at(two[1].first - 1) <= two[1].value
        };
        (pieces.last()?.slope == 0 && pieces.windows(2).all(rises)).then(|| Self(pieces.into()))
    }

    /// The function that has these values at 0, 1, 2 and so on, if they never fall.
    pub fn through(values: &[i128]) -> Option<Self> {
        let mut pieces: Vec<Piece> = Vec::new();
        for (place, &value) in values.iter().enumerate() {
            let (first, next) = (place as i128, values.get(place + 1));
            if next.is_none() || pieces.last().is_none_or(|last| last.at(first) != value) {
                let slope = next.map_or(0, |next| next - value);
                pieces.push(Piece {
                    first,
                    value,
                    slope,
                });
            }
        }
        Self::new(pieces)
    }

    /// The value at an argument, the slope there, and the next breakpoint.
    pub fn course(&self, argument: i128) -> (i128, i128, Option<i128>) {
        let begun = self.0.partition_point(|piece| piece.first <= argument);
        let next = self.0.get(begun).map(|piece| piece.first);
        match self.0[..begun].last() {
            Some(piece) => (piece.at(argument), piece.slope, next),
            None => (self.0[0].value, 0, next),
        }
    }

    pub fn at(&self, argument: i128) -> i128 {
        self.course(argument).0
    }

    /// The least argument at which it reaches a value: `i128::MIN` if all do, and `i128::MAX` if none.
    pub fn first_reaching(&self, value: i128) -> i128 {
        let below = self.0.partition_point(|piece| piece.value < value);
        let next = self.0.get(below).map_or(i128::MAX, |piece| piece.first);
        match self.0[..below].last() {
            None => i128::MIN,
            Some(Piece { slope: 0, .. }) => next,
            Some(piece) => next.min(piece.first + (value - piece.value - 1) / piece.slope + 1),
        }
    }
}
