//! Pivots until every column is within its bounds, or a row shows that none can be.

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::tableau::{Side, Tableau, column_of, side};
use crate::exact::{Limit, Number};
use crate::model::{Abort, Budget};
use crate::tuning::{PIVOTS_BEFORE_BLAND, PIVOTS_BEFORE_DOUBLES};

/// Positive weights under which some sides add up to zero, and their bounds to less.
pub struct Contradiction(pub Vec<(Side, Number)>);

impl Tableau {
    pub fn repair(&mut self, budget: &mut Budget) -> Result<Option<Contradiction>, Abort> {
        if let Some(side) = self.crossed {
            return Ok(Some(Contradiction(vec![
                (side, Number::ONE),
                (-side, Number::ONE),
            ])));
        }
        let mut pivots = 0;
        while let Some((high, room)) = self.first_violation() {
            budget.spend(std::mem::take(&mut self.work))?;
            let basic = column_of(high);
            let row = self
                .row(basic)
                .expect("only a basic column leaves its bounds");
            let helpers = row.terms.iter().map(|term| lowering(high, term));
            let movable = helpers.clone().filter(|&helper| self.can_rise(helper));
            // A short column keeps the tableau sparse, but only Bland's rule is sure not to cycle.
            let entering = if pivots < PIVOTS_BEFORE_BLAND + self.sides() {
                movable.min_by_key(|&helper| self.user_count(column_of(helper)))
            } else {
                movable.min()
            };
            let Some(entering) = entering else {
                let weights = row.terms.iter().map(|term| Number::from((&term.1).abs()));
                let own = (high, row.scale.clone().into());
                return Ok(Some(Contradiction(
                    helpers.zip(weights).chain([own]).collect(),
                )));
            };
            let pace = -Number::ONE / row.rate(column_of(entering)).abs();
            self.raise(entering, &(&room * &pace));
            self.pivot(basic, column_of(entering));
            budget.count("pivots");
            pivots += 1;
            if pivots == PIVOTS_BEFORE_DOUBLES {
                self.jump(budget)?;
            }
        }
        budget.spend(std::mem::take(&mut self.work))?;
        Ok(None)
    }

    /// The first side that is above its bound, with its room.
    fn first_violation(&mut self) -> Option<(Side, Limit)> {
        while let Some(&column) = self.suspects.first() {
            self.work += 30;
            for high in [side(column, false), side(column, true)] {
                if self
                    .bound(high)
                    .is_some_and(|bound| self.value(high) > bound.limit)
                {
                    return Some((high, self.room(high)?));
                }
            }
            self.suspects.pop_first();
        }
        None
    }
}

/// The side of a term of its row that lowers a basic side by rising.
pub(super) fn lowering(basic: Side, (column, coefficient): &(usize, IBig)) -> Side {
    side(*column, (*coefficient > IBig::ZERO) != basic.is_negated())
}
