//! Maximum, and the non-linear operators, which reduce to products and sums.

use super::{Encoder, Post, Support};
use crate::model::{Literal, Operator, Relation, View};
use crate::tuning::LARGEST_OPERATOR_TABLE;

/// Stands for every power that is beyond all bounds.
const HUGE: i128 = 1 << 124;

/// The power as FlatZinc defines it, with its magnitude capped; `None` for a division by zero.
pub fn power(base: i128, exponent: i128) -> Option<i128> {
    let sign = if base < 0 && exponent % 2 != 0 { -1 } else { 1 };
    let magnitude = match (base.abs(), exponent) {
        (0, ..0) => return None,
        (1, _) | (_, 0) => 1,
        (0, _) | (_, ..0) => 0,
        (base, _) => base.saturating_pow(exponent.min(127) as u32).min(HUGE),
    };
    Some(sign * magnitude)
}

impl Encoder<'_> {
    pub(super) fn maximum(&mut self, result: View, arguments: &[View]) {
        arguments
            .iter()
            .for_each(|&argument| self.at_most_if(Literal::TRUE, argument, result));
        let supports = arguments.iter().map(|&value| Support {
            possible: Literal::TRUE,
            value,
        });
        self.post(Post::Supported {
            result,
            supports: supports.collect(),
        });
    }

    pub(super) fn arithmetic(&mut self, operator: Operator, [left, right, result]: [View; 3]) {
        let pairs = self.size(left).saturating_mul(self.size(right));
        match operator {
            Operator::Times => self.times(left, right, result),
            _ if pairs <= LARGEST_OPERATOR_TABLE => self.tabulate(operator, [left, right, result]),
            Operator::Divide => self.division(left, right, Some(result), None),
            Operator::Remainder => self.division(left, right, None, Some(result)),
            Operator::Power => self.power(left, right, result),
        }
    }

    fn tabulate(&mut self, operator: Operator, views: [View; 3]) {
        let apply = |left: i128, right: i128| match operator {
            Operator::Times => left.checked_mul(right),
            Operator::Divide => left.checked_div(right),
            Operator::Remainder => left.checked_rem(right),
            Operator::Power => power(left, right),
        };
        let mut rows = Vec::new();
        for left in self.domain(views[0]) {
            for right in self.domain(views[1]) {
                rows.extend(
                    apply(left, right)
                        .into_iter()
                        .flat_map(|result| [left, right, result]),
                );
            }
        }
        self.table(&views, &rows);
    }

    pub(super) fn largest_magnitude(&self, view: View) -> i128 {
        self.upper(view).max(-self.lower(view))
    }

    fn absolute(&mut self, view: View) -> View {
        if self.lower(view) >= 0 {
            return view;
        } else if self.upper(view) <= 0 {
            return -view;
        }
        let result = self.new_integer(0, self.largest_magnitude(view));
        self.maximum(result, &[view, -view]);
        result
    }

    pub(super) fn times(&mut self, left: View, right: View, product: View) {
        let is_bit = |view: View| (self.lower(view), self.upper(view)) == (0, 1);
        if is_bit(left) && is_bit(right) {
            self.restrict(product, &[(0, 1)]);
            self.at_most_if(Literal::TRUE, product, left);
            self.at_most_if(Literal::TRUE, product, right);
            return self.clause([left.at_most(0), right.at_most(0), product.at_least(1)]);
        }
        for (factor, other) in [(left, right), (right, left)] {
            if let Some(coefficient) = self.fixed(factor).filter(|&coefficient| coefficient != 0) {
                // This also keeps the sum within a word.
                let most = self.largest_magnitude(product) / coefficient.abs();
                self.restrict(other, &[(-most, most)]);
                if self.largest_magnitude(other) <= most
                    && other.offset.checked_mul(4 * coefficient).is_some()
                {
                    self.sum(
                        Literal::TRUE,
                        &[(coefficient, other), (-1, product)],
                        Relation::Equal,
                        0,
                    );
                    return;
                }
            }
            if self.lower(factor) >= 0 && self.upper(factor) <= 1 {
                self.equal_if(factor.at_least(1), product, other);
                self.equal_if(factor.at_most(0), product, View::constant(0));
                if self.lower(other) >= 0 {
                    self.at_most_if(Literal::TRUE, product, other);
                }
                return;
            }
        }
        let factors = if left == right {
            [self.absolute(left); 2]
        } else {
            [left, right]
        };
        self.post(Post::Times([factors[0], factors[1], product]));
    }

    /// `dividend = quotient * divisor + remainder`, with a small remainder of the dividend's sign.
    fn division(
        &mut self,
        dividend: View,
        divisor: View,
        quotient: Option<View>,
        remainder: Option<View>,
    ) {
        let (least, most) = (self.lower(dividend).min(0), self.upper(dividend).max(0));
        let size = self.largest_magnitude(dividend);
        let quotient = quotient.unwrap_or_else(|| match self.lower(divisor) >= 0 {
            true => self.new_integer(least, most),
            false => self.new_integer(-size, size),
        });
        let largest = (self.largest_magnitude(divisor) - 1).max(0);
        let remainder =
            remainder.unwrap_or_else(|| self.new_integer(least.max(-largest), most.min(largest)));
        let multiple = self.new_integer(least, most);
        self.times(quotient, divisor, multiple);
        self.sum(
            Literal::TRUE,
            &[(1, multiple), (1, remainder), (-1, dividend)],
            Relation::Equal,
            0,
        );
        self.clause([dividend.at_most(-1), remainder.at_least(0)]);
        self.clause([dividend.at_least(1), remainder.at_most(0)]);
        let magnitude = self.absolute(divisor);
        self.clause([divisor.at_most(-1), divisor.at_least(1)]);
        self.at_most_if(Literal::TRUE, remainder + 1, magnitude);
        self.at_most_if(Literal::TRUE, -remainder + 1, magnitude);
    }

    fn power(&mut self, base: View, exponent: View, result: View) {
        let Some(exponent @ 2..=8) = self.fixed(exponent) else {
            return self.post(Post::Power([base, exponent, result]));
        };
        let size = self.largest_magnitude(result);
        let mut partial = base;
        for _ in 2..exponent {
            let next = self.new_integer(-size, size);
            self.times(partial, base, next);
            partial = next;
        }
        self.times(partial, base, result);
    }
}
