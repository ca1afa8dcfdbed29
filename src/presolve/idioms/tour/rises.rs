//! The strict precedences that literals switch on, by an implication or a big-M row.

use rustc_hash::FxHashMap;

use crate::model::{Constraint, Linear, Literal, Model, Relation, Var, View};
use crate::presolve::idioms::meanings::{Meanings, Window};

/// The second variable exceeds the first by at least `gap`, which is positive.
pub struct Rise {
    pub ends: [Var; 2],
    pub gap: i128,
    /// Its constraint, if that says no more.
    pub source: Option<usize>,
}

pub struct Rises(FxHashMap<Literal, Vec<Rise>>);

impl Rises {
    pub fn new(model: &Model, meanings: &Meanings, is_arc: impl Fn(Literal) -> bool) -> Self {
        let mut rises: FxHashMap<Literal, Vec<Rise>> = FxHashMap::default();
        for (index, (constraint, _)) in model.constraints.iter().enumerate() {
            for_each_implication(meanings, constraint, |arc, window, is_all| {
                if window.most < 0 && is_arc(arc) {
                    rises.entry(arc).or_default().push(Rise {
                        ends: [window.x, window.y],
                        gap: -window.most,
                        source: (is_all && window.is_one_sided()).then_some(index),
                    });
                }
            });
        }
        Self(rises)
    }

    pub fn of(&self, arc: Literal) -> &[Rise] {
        self.0.get(&arc).map_or(&[], Vec::as_slice)
    }
}

/// Visits a condition, what it implies, and whether that is all that the constraint says.
fn for_each_implication(
    meanings: &Meanings,
    constraint: &Constraint,
    mut visit: impl FnMut(Literal, Window, bool),
) {
    match constraint {
        Constraint::Clause(literals) if literals.len() == 2 => {
            for (unless, then) in [(literals[0], literals[1]), (literals[1], literals[0])] {
                let conjuncts = meanings.conjuncts(then).unwrap_or_default();
                for &(window, _) in &conjuncts {
                    visit(meanings.literal(!unless), window, conjuncts.len() == 1);
                }
            }
        }
        Constraint::Difference(lag) => {
            let (x, y) = (meanings.view(lag.x), meanings.view(lag.y));
            if let Some(window) = Window::of_views(x, y, lag.bound, false) {
                visit(meanings.literal(lag.condition), window, true);
            }
        }
        Constraint::Linear(sum)
            if (sum.condition, sum.relation) == (Literal::TRUE, Relation::AtMost)
                && (2..=3).contains(&sum.terms.len()) =>
        {
            let lags = (0..sum.terms.len()).filter_map(|switch| big_m(meanings, sum, switch));
            lags.for_each(|(arc, window, is_all)| visit(arc, window, is_all));
        }
        _ => {}
    }
}

/// What a short sum says of its other terms while one is 1, and whether it holds when that is 0.
fn big_m(meanings: &Meanings, sum: &Linear, switch: usize) -> Option<(Literal, Window, bool)> {
    let (space, (weight, arc)) = (&meanings.space, sum.terms[switch]);
    let arc = meanings.indicator(arc)?;
    let other = |step: usize| match sum.terms[(switch + step) % sum.terms.len()] {
        _ if step == sum.terms.len() => Some(View::constant(0)),
        (1, var) => Some(meanings.view(var)),
        (-1, var) => Some(-meanings.view(var)),
        _ => None,
    };
    let (a, b) = (other(1)?, other(2)?);
    let window = Window::of_views(a, -b, sum.bound - weight, false)?;
    Some((arc, window, space.upper(a) + space.upper(b) <= sum.bound))
}
