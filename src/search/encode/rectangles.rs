//! Rectangles: a literal for each side on which one may lie of another.

use super::Encoder;
use crate::model::Rectangles;

impl Encoder<'_> {
    pub(super) fn rectangles(&mut self, Rectangles { across, up }: &Rectangles) {
        let orderings = self.take_orderings();
        for first in 0..across.len() {
            for second in 0..first {
                let mut clause = vec![!across[first].present, !across[second].present];
                for axis in [across, up] {
                    for (earlier, later) in [(first, second), (second, first)] {
                        let side = self.new_boolean();
                        self.precede_if(&orderings, side, axis[earlier], axis[later]);
                        clause.push(side);
                    }
                }
                self.clause(clause);
            }
        }
        self.orderings = Some(orderings);
    }
}
