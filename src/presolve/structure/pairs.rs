//! Either-or pairs: two differences on the same two variables, of which one must hold and both cannot.

use crate::model::{Constraint, Difference, Grouped, Literal, Model, Origin, Var};
use crate::presolve::Presolved;
use crate::presolve::halt::{Halt, poll};
use crate::presolve::parts::{Mention, for_each_mention, is_boolean, remove_marked};
use crate::presolve::postsolve::Step;

/// Only so many of the differences under one literal are compared with those under another.
const MOST_GUARDED: usize = 4;

/// If both `presences` hold, one of the two differences does.
pub struct Pair {
    /// Each says that its `x` comes before its `y`. They are indices of constraints.
    orders: [u32; 2],
    /// The clause over their conditions, unless those are each other's negation.
    clause: Option<u32>,
    pub starts: [Var; 2],
    /// How long after each start the other must wait, if it comes second.
    pub gaps: [i128; 2],
    /// In no particular order, and true where there are fewer than two.
    pub presences: [Literal; 2],
}

/// The pairs of a model, with the index of its Booleans through which they were found.
pub struct Pairs {
    pub list: Vec<Pair>,
    /// By a Boolean literal's signed variable, the differences under it.
    guarded: Grouped<u32>,
}

impl Pairs {
    pub fn find(presolved: &Presolved) -> Result<Self, Halt> {
        let model = &presolved.model;
        let guarded =
            model.constraints.iter().zip(0..).filter_map(
                |((constraint, _), index)| match constraint {
                    Constraint::Difference(Difference { condition, .. })
                        if is_open_boolean(model, *condition) =>
                    {
                        Some((condition.var.index(), index))
                    }
                    _ => None,
                },
            );
        let mut pairs = Self {
            list: Vec::new(),
            guarded: Grouped::new(2 * model.variables.len(), guarded),
        };
        if pairs.guarded.items.is_empty() {
            return Ok(pairs);
        }
        for ((constraint, _), index) in model.constraints.iter().zip(0..) {
            poll(&presolved.stop)?;
            match constraint {
                Constraint::Clause(literals) if literals.len() <= 4 => {
                    let mut choices = (0..literals.len())
                        .flat_map(|second| (0..second).map(move |first| [first, second]));
                    let found = choices.find_map(|choice| {
                        let mut pair =
                            pairs.exclusive(model, choice.map(|position| literals[position]))?;
                        let others =
                            (0..literals.len()).filter(|position| !choice.contains(position));
                        pair.presences
                            .iter_mut()
                            .zip(others)
                            .for_each(|(presence, other)| *presence = !literals[other]);
                        Some(Pair {
                            clause: Some(index),
                            ..pair
                        })
                    });
                    pairs.list.extend(found);
                }
                Constraint::Difference(Difference { condition, .. })
                    if condition.var.is_negated() =>
                {
                    let found = pairs.exclusive(model, [*condition, !*condition]);
                    // A plain reification excludes nothing.
                    pairs.list.extend(
                        found.filter(|pair| {
                            pair.orders[0] == index && pair.gaps[0] + pair.gaps[1] > 1
                        }),
                    );
                }
                _ => {}
            }
        }
        Ok(pairs)
    }

    /// The first few differences that a literal switches on.
    pub fn guarded_by<'a>(
        &'a self,
        model: &'a Model,
        literal: Literal,
    ) -> impl Iterator<Item = (u32, &'a Difference)> {
        let indices = if is_open_boolean(model, literal) {
            &self.guarded[literal.var.index()]
        } else {
            &[]
        };
        indices
            .iter()
            .take(MOST_GUARDED)
            .map(|&index| (index, difference(model, index)))
    }

    fn exclusive(&self, model: &Model, guards: [Literal; 2]) -> Option<Pair> {
        self.guarded_by(model, guards[0]).find_map(|(first, a)| {
            let (second, b) = self
                .guarded_by(model, guards[1])
                .find(|(_, b)| (a.x, a.y) == (b.y, b.x) && a.bound + b.bound < 0)?;
            Some(Pair {
                orders: [first, second],
                clause: None,
                starts: [a.x, b.x],
                gaps: [-a.bound, -b.bound],
                presences: [Literal::TRUE; 2],
            })
        })
    }

    /// Takes out the pairs that a machine has replaced, unless something else needs their literals, and
    /// says whether there were any. If so, the indices in `self` are out of date.
    pub fn dissolve(&self, presolved: &mut Presolved, replaced: &[bool]) -> bool {
        let mut other_uses: Vec<u32> = presolved.pinned().into_iter().map(u32::from).collect();
        let Presolved {
            model, postsolve, ..
        } = presolved;
        let mut belongs = vec![false; model.constraints.len()];
        for (pair, _) in self
            .list
            .iter()
            .zip(replaced)
            .filter(|(_, is_replaced)| **is_replaced)
        {
            pair.orders
                .iter()
                .chain(&pair.clause)
                .for_each(|&index| belongs[index as usize] = true);
        }
        // How many constraints the truth of a literal can harm: for a true guard, its own difference alone.
        let mut harms = vec![0u32; 2 * model.variables.len()];
        for ((constraint, _), &belongs) in model.constraints.iter().zip(&belongs) {
            for_each_mention(constraint, |mention| match mention {
                Mention::Literal(literal) if belongs => harms[(-literal.var).index()] += 1,
                _ => other_uses[mention.var().index()] += 1,
            });
        }

        let mut removed = vec![false; model.constraints.len()];
        let mut dissolved = 0;
        for (pair, &is_replaced) in self.list.iter().zip(replaced) {
            let orders = pair.orders.map(|index| *difference(model, index));
            let is_private = |order: &Difference| {
                other_uses[order.condition.var.var().index()] == 0
                    && harms[order.condition.var.index()] == 1
            };
            if is_replaced && orders.iter().all(is_private) {
                dissolved += 1;
                // Other clauses may share a clause's guards, so their differences are left to the polarity pass.
                let gone = pair
                    .clause
                    .as_ref()
                    .map_or(&pair.orders[..], std::slice::from_ref);
                gone.iter()
                    .for_each(|&index| removed[index as usize] = true);
                orders
                    .into_iter()
                    .for_each(|order| postsolve.push(Step::Claim(order)));
            }
        }
        log::info!(
            "{} either-or pairs, {dissolved} of them left to machines",
            self.list.len()
        );
        remove_marked(&mut model.constraints, &removed);
        dissolved > 0
    }

    /// States that the two guards of an unconditional pair exclude each other, so that simplifying
    /// makes them one literal.
    pub fn unify_guards(&self, model: &mut Model) {
        for pair in self
            .list
            .iter()
            .filter(|pair| pair.clause.is_some() && pair.presences == [Literal::TRUE; 2])
        {
            let exclusion = pair.orders.map(|index| !difference(model, index).condition);
            model.post(Constraint::Clause(exclusion.into()), Origin::Derived);
        }
    }
}

fn is_open_boolean(model: &Model, literal: Literal) -> bool {
    is_boolean(model, literal.var.var()) && model.truth(literal).is_none()
}

fn difference(model: &Model, index: u32) -> &Difference {
    match &model.constraints[index as usize].0 {
        Constraint::Difference(difference) => difference,
        _ => unreachable!("only differences are indexed"),
    }
}
