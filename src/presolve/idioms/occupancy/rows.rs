//! Reads a sum as the load at one point in time.

use smallvec::SmallVec;

use crate::model::{Linear, Literal, Model, Relation, Var, View};
use crate::presolve::idioms::commonest;
use crate::presolve::idioms::meanings::{LARGEST, Meanings, Window};

/// It adds `weight` while `present` holds and a start lies in a window around the row's anchor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    pub present: Literal,
    pub weight: i128,
    pub window: Window,
}

/// What the bounds make of a term.
pub enum Occupancy {
    Never,
    Always,
    /// In the one form that all equivalent terms get.
    Sometimes(Term),
}

/// What all terms of one task have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    pub present: Literal,
    pub weight: i128,
    pub start: Var,
}

impl Term {
    pub fn key(self) -> Key {
        Key {
            present: self.present,
            weight: self.weight,
            start: self.window.x,
        }
    }

    pub fn occupancy(self, space: &Model) -> Occupancy {
        let Window { x, y, .. } = self.window;
        let whole = Window::whole(space, x, y);
        let window = whole.meet(self.window).expect("the variables are the same");
        if window.least > window.most {
            Occupancy::Never
        } else if window != whole {
            Occupancy::Sometimes(Self { window, ..self })
        } else if self.present == Literal::TRUE {
            Occupancy::Always
        } else {
            let window = Window::whole(space, y, y);
            Occupancy::Sometimes(Self { window, ..self })
        }
    }
}

/// The terms add up to at most `limit`.
pub struct Row {
    /// Its constraint, if that says no more than this.
    pub source: Option<usize>,
    /// The second variable of every window: a start, or zero for a fixed time.
    pub anchor: Var,
    /// Sorted.
    pub terms: Vec<Term>,
    pub limit: View,
}

/// A term whose anchor is not known yet.
struct Summand {
    weight: i128,
    literal: Literal,
    /// The literal as a window and a presence.
    parts: Option<(Window, Literal)>,
}

impl Row {
    pub fn read(meanings: &Meanings, index: usize, sum: &Linear) -> Option<Self> {
        let (space, is_equation) = (&meanings.space, sum.relation == Relation::Equal);
        let balance: i128 = sum.terms.iter().map(|term| term.0.signum()).sum();
        let sign = if is_equation && balance < 0 { -1 } else { 1 };
        let is_small = |number: i128| number.abs() <= LARGEST;
        let (mut limit, mut summands) = (View::constant(sign * sum.bound), Vec::new());
        for &(coefficient, var) in &sum.terms {
            let view = meanings.view(var);
            let view = if sign * coefficient < 0 { -view } else { view };
            let factor = Some(coefficient.abs()).filter(|&factor| is_small(factor))?;
            match meanings.as_switch(view) {
                Some((literal, [low, high])) if is_small(low) && is_small(high) => {
                    limit = limit + -factor * low;
                    let weight = Some(factor * (high - low)).filter(|&weight| is_small(weight))?;
                    summands.extend((weight > 0).then(|| Summand {
                        parts: window_and_presence(meanings, literal),
                        weight,
                        literal,
                    }));
                }
                // An equation names the load at this time, so only the bound of that name limits it.
                _ if factor == 1 && is_equation && sign * coefficient < 0 => {
                    limit = limit + space.upper(-view);
                }
                _ if factor == 1 && sign * coefficient < 0 && limit.var.var() == Var::ZERO => {
                    limit = -view + limit.offset;
                }
                _ => return None,
            }
            if !is_small(limit.offset) {
                return None;
            }
        }
        let windows = summands.iter().filter_map(|summand| summand.parts);
        let anchor = commonest(windows.flat_map(|part| [part.0.x, part.0.y]).collect())?;
        let mut terms = Vec::new();
        for term in anchored_terms(space, &summands, anchor) {
            match term.occupancy(space) {
                Occupancy::Never => {}
                Occupancy::Always => limit = limit + -term.weight,
                Occupancy::Sometimes(term) => terms.push(term),
            }
        }
        terms.sort_unstable();
        Some(Self {
            source: (!is_equation).then_some(index),
            anchor,
            terms,
            limit,
        })
    }
}

/// A literal as conditions on one time, with at most one other, such as the choice of a mode.
fn window_and_presence(meanings: &Meanings, literal: Literal) -> Option<(Window, Literal)> {
    // A window that is made of several conditions has no literal of its own.
    let mut groups: SmallVec<[(Window, Option<Literal>); 2]> = SmallVec::new();
    for (window, literal) in meanings.conjuncts(literal)? {
        let met = (groups.iter_mut()).find_map(|group| Some((group.0.meet(window)?, group)));
        match met {
            Some((both, group)) => *group = (both, None),
            None => groups.push((window, Some(literal))),
        }
    }
    let span = |window: Window| {
        let whole = Window::whole(&meanings.space, window.x, window.y);
        whole.most - whole.least
    };
    groups.sort_by_key(|&(window, literal)| (literal.is_none(), span(window)));
    match groups[..] {
        [(window, _)] => Some((window, Literal::TRUE)),
        [(_, present), (window, _)] => Some((window, present?)),
        _ => None,
    }
    .filter(|&(window, _)| span(window) > 1)
}

/// Joins windows that touch, as those of `start = t - 1` and `start = t` do.
fn anchored_terms(space: &Model, summands: &[Summand], anchor: Var) -> Vec<Term> {
    let term = |summand: &Summand| {
        let (window, present) = (summand.parts)
            .and_then(|(window, present)| Some((window.seen_from(anchor)?, present)))
            .unwrap_or((Window::whole(space, anchor, anchor), summand.literal));
        Term {
            weight: summand.weight,
            present,
            window,
        }
    };
    let mut terms: Vec<Term> = summands.iter().map(term).collect();
    terms.retain(|term| term.window.least <= term.window.most);
    terms.sort_unstable();
    terms.dedup_by(|later, earlier| {
        let touches = later.key() == earlier.key() && later.window.least == earlier.window.most + 1;
        if touches {
            earlier.window.most = later.window.most;
        }
        touches
    });
    terms
}
