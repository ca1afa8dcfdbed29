//! The encoder, taken up again during the search.
//!
//! It knows every literal made so far, so none is made twice. All that it adds is definitions and
//! consequences: the solutions stay the same, and no new variable needs a decision. Each thread has
//! its own, so the new variables stay within the thread.

use super::{Encoder, Encoding};
use crate::model::{Literal, Model, Relation, SignedVar, Task, Var, View};
use crate::tuning::{MOST_PAIRS, Pace};

/// Two things that met in a conflict, and have no literals that keep them apart.
#[derive(Clone, Copy)]
pub enum Clash {
    Tasks([Task; 2]),
    Rectangles([[Task; 2]; 2]),
}

/// Makes variables and literals, and holds their constraints until the engine takes them.
pub struct Registry<'m> {
    encoder: Encoder<'m>,
    /// The new literals, each with the tasks that it orders.
    orderings: Vec<(Literal, [Task; 2])>,
}

impl<'m> Registry<'m> {
    pub fn new(model: &'m Model, encoding: &Encoding, pace: Pace) -> Self {
        let mut encoder = Encoder::new(model, encoding.orderings.clone(), pace);
        encoder
            .out
            .space
            .variables
            .clone_from(&encoding.space.variables);
        encoder.values.clone_from(&encoding.values);
        Self {
            encoder,
            orderings: Vec::new(),
        }
    }

    /// Gives a clash its literals, while there is room.
    pub fn settle(&mut self, clash: Clash) {
        let encoder = &mut self.encoder;
        let known = encoder.out.space.variables.len();
        match clash {
            _ if encoder.orderings.pairs() >= MOST_PAIRS => {}
            Clash::Rectangles(pair) => self.orderings.extend(encoder.separate(pair)),
            Clash::Tasks([a, b]) => {
                let ids = [a, b].map(|task| encoder.orderings.enrol(task));
                let made = encoder
                    .order(ids[0], ids[1])
                    .into_iter()
                    .zip([[a, b], [b, a]]);
                self.orderings
                    .extend(made.filter(|way| way.0.var.var().index() >= known));
            }
        }
    }

    /// A variable that equals a sum, unless its numbers would reach `limit`.
    pub fn sum(&mut self, sides: &[SignedVar], limit: i128) -> Option<SignedVar> {
        let space = &self.encoder.out.space;
        let sizes = sides
            .iter()
            .map(|&side| space.upper(side).max(-space.lower(side)));
        (sizes.fold(0, i128::saturating_add) < limit / 2).then(|| self.encoder.new_sum(sides).var)
    }

    /// Posts `sum <= bound`, unless its numbers would reach `limit`.
    pub fn sum_at_most(&mut self, terms: &[(i128, View)], bound: i128, limit: i128) {
        let size = |&(a, x): &(i128, View)| a.saturating_mul(self.encoder.largest_magnitude(x));
        let total = terms
            .iter()
            .map(size)
            .fold(bound.abs(), i128::saturating_add);
        if terms.iter().all(|term| term.0 < limit) && total >> 32 < limit.min(1 << 64) {
            (self.encoder).sum(Literal::TRUE, terms, Relation::AtMost, bound);
        }
    }

    /// All variables, with the constraints that were added since [`Self::forget_news`].
    pub fn news(&self) -> &Encoding {
        &self.encoder.out
    }

    pub fn forget_news(&mut self) {
        let space = std::mem::take(&mut self.encoder.out.space);
        self.encoder.out = Encoding {
            space,
            ..Encoding::default()
        };
    }

    /// The values of the new ordering variables in a solution.
    pub fn ordering_values(&self, solution: &[i128]) -> impl Iterator<Item = (Var, i128)> {
        self.orderings.iter().map(|&(literal, [first, second])| {
            let value = |view: View| view.value(solution);
            let holds = first.present.holds(solution)
                && second.present.holds(solution)
                && value(first.start) + value(first.duration) <= value(second.start);
            (
                literal.var.var(),
                i128::from(holds == literal.var.is_negated()),
            )
        })
    }
}
