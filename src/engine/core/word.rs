//! The integer type of the engine. Narrow words keep the trail and the clauses in cache, so each
//! model gets the narrowest that holds its numbers.

use std::fmt::Debug;
use std::ops::{AddAssign, SubAssign};

use num_traits::{ConstOne, ConstZero, PrimInt, Signed};

/// A machine integer that bounds are stored in.
pub trait Word:
    PrimInt + Signed + ConstZero + ConstOne + AddAssign + SubAssign + Debug + Send + Sync + 'static
{
    /// Holds the sums of linear constraints.
    type Sum: Word;

    /// The largest magnitude of a model's numbers, which leaves room to add a few of them.
    const LIMIT: i128;

    /// Converts a value that is known to fit.
    fn narrow(value: i128) -> Self;

    fn wide(self) -> i128;

    #[inline]
    fn to_sum(self) -> Self::Sum {
        Self::Sum::narrow(self.wide())
    }

    #[inline]
    fn from_sum(sum: Self::Sum) -> Self {
        Self::narrow(sum.wide())
    }
}

macro_rules! word {
    ($word:ty, $sum:ty) => {
        impl Word for $word {
            type Sum = $sum;
            const LIMIT: i128 = (<$word>::MAX / 8) as i128;

            #[inline]
            fn narrow(value: i128) -> Self {
                debug_assert_eq!(value as Self as i128, value);
                value as Self
            }

            #[inline]
            fn wide(self) -> i128 {
                self as i128
            }
        }
    };
}

word!(i32, i64);
word!(i64, i128);
word!(i128, i128);
