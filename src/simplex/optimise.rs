//! The primal simplex method: from values within the bounds to the least value of one side.

use dashu_int::ops::{Abs, UnsignedAbs};

use super::repair::lowering;
use super::tableau::{Side, Tableau, column_of, side};
use crate::exact::{Limit, Number};
use crate::model::{Abort, Budget};
use crate::tuning::{PIVOTS_BEFORE_BLAND, PIVOTS_BEFORE_DOUBLES};

impl Tableau {
    /// The least value of the side of a variable, or `None` if it falls without limit.
    pub fn minimise(
        &mut self,
        objective: Side,
        budget: &mut Budget,
    ) -> Result<Option<Limit>, Abort> {
        let (mut steps, mut stalls) = (0, 0);
        while let Some(entering) = self.improving(objective, stalls >= PIVOTS_BEFORE_BLAND) {
            self.work += 100 * (1 + self.user_count(column_of(entering)));
            budget.spend(std::mem::take(&mut self.work))?;
            let Some((amount, blocker)) = self.first_blocker(entering) else {
                return Ok(None);
            };
            stalls = if amount == Limit::default() {
                stalls + 1
            } else {
                0
            };
            self.raise(entering, &amount);
            if blocker != column_of(entering) {
                self.pivot(blocker, column_of(entering));
                budget.count("pivots");
            }
            steps += 1;
            if steps == PIVOTS_BEFORE_DOUBLES {
                self.jump(budget)?;
                let contradiction = self.repair(budget)?;
                debug_assert!(contradiction.is_none(), "the bounds had a solution");
            }
        }
        Ok(Some(self.value(objective)))
    }

    /// An independent side that lowers the objective by rising: the steepest, or by Bland's rule the first.
    fn improving(&mut self, objective: Side, takes_first: bool) -> Option<Side> {
        self.work += self
            .row(column_of(objective))
            .map_or(0, |row| 2 * row.cost());
        let Some(row) = self.row(column_of(objective)) else {
            return self.can_rise(-objective).then_some(-objective);
        };
        let mut movable = row
            .terms
            .iter()
            .filter(|term| self.can_rise(lowering(objective, term)));
        let term = if takes_first {
            movable.next()
        } else {
            movable.max_by_key(|term| (&term.1).unsigned_abs())
        };
        Some(lowering(objective, term?))
    }

    /// How far an independent side can rise, and the first column whose bound it then meets.
    fn first_blocker(&mut self, entering: Side) -> Option<(Limit, usize)> {
        let column = column_of(entering);
        let basic = self.users(column).into_iter().filter_map(|user| {
            let rate = self.row(user)?.rate(column);
            let room = self.room(side(user, (rate < Number::ZERO) != entering.is_negated()))?;
            Some((&room * &(Number::ONE / rate.abs()), user))
        });
        basic
            .chain(self.room(entering).map(|room| (room, column)))
            .min()
    }
}
