//! Reads either-or pairs in terms of times: which two tasks, and how far apart in either order.

use std::iter::zip;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::definitions::Roles;
use super::occurrences::{MOST_MACHINES, Occurrences};
use super::pairs::{Axis, EitherOr};
use super::timeline::Timeline;
use crate::model::schedule::{Amount, ORIGIN, Point, TimeId};
use crate::model::{Constraint, Linear, Literal, Origin, Relation, Var, View};
use crate::presolve::parts::sign;

/// A task as pairs know it: by its start, and by what makes it present.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PairedTask {
    pub start: TimeId,
    pub present: SmallVec<[Literal; 2]>,
}

/// If task `i` comes first, the other starts at least `gaps[i]` after `tails[i]`.
#[derive(Clone, Debug)]
pub struct Disjunction {
    pub tasks: [PairedTask; 2],
    pub tails: [TimeId; 2],
    pub gaps: [Amount; 2],
    pub origin: Origin,
}

/// Spells "this variable has that value" in one way, whichever literal the model has for it.
pub struct Presences<'a> {
    occurrences: &'a Occurrences<'a>,
    /// By the literal of an `IsZero`, its variable and value.
    values: FxHashMap<Literal, (Var, i128)>,
    /// By a literal that is true just if two variables are equal, those two, and their equation.
    comparisons: FxHashMap<Literal, ([Var; 2], &'a Linear)>,
}

impl<'a> Presences<'a> {
    pub fn new(occurrences: &'a Occurrences<'a>) -> Self {
        let (mut values, mut comparisons) = (FxHashMap::default(), FxHashMap::default());
        for (_, constraint) in occurrences.stated() {
            match constraint {
                Constraint::IsZero { literal, view } if *literal != Literal::FALSE => {
                    let value = if view.var.is_negated() {
                        view.offset
                    } else {
                        -view.offset
                    };
                    values.insert(*literal, (view.var.var(), value));
                }
                Constraint::Linear(linear) if linear.condition != Literal::TRUE => {
                    let literal = match linear.relation {
                        Relation::AtMost => continue,
                        Relation::Equal => linear.condition,
                        Relation::NotEqual => !linear.condition,
                    };
                    comparisons.extend(
                        occurrences
                            .compared(linear)
                            .map(|both| (literal, (both, &**linear))),
                    );
                }
                _ => {}
            }
        }
        Self {
            occurrences,
            values,
            comparisons,
        }
    }

    /// The open bounds that fix a variable at a value.
    pub fn equals(&self, var: Var, value: i128) -> Vec<Literal> {
        let bounds = [
            View::from(var).at_most(value),
            View::from(var).at_least(value),
        ];
        let is_open = |&literal: &Literal| self.occurrences.model.truth(literal) != Some(true);
        bounds.into_iter().filter(is_open).collect()
    }

    /// Whether a literal says that two variables are equal.
    pub fn compares(&self, literal: Literal) -> bool {
        self.comparisons.contains_key(&literal)
    }

    /// The one value that a bound leaves of a variable with holes.
    fn sole_value(&self, literal: Literal) -> Option<i128> {
        let var = literal.var.var();
        let is_label = self.occurrences.usage[var.index()].is_label
            && (2..MOST_MACHINES).contains(&self.occurrences.width(var));
        let holds = |&value: &i128| sign(literal.var) * value <= literal.bound;
        let mut left = is_label
            .then(|| self.occurrences.values(var))?
            .filter(holds);
        left.next().filter(|_| left.next().is_none())
    }

    pub fn spell(&self, literal: Literal) -> Vec<Literal> {
        match self.values.get(&literal) {
            Some(&(var, value)) => self.equals(var, value),
            None if literal == Literal::TRUE => Vec::new(),
            None => self
                .sole_value(literal)
                .map_or(vec![literal], |value| self.equals(literal.var.var(), value)),
        }
    }
}

/// The pairs whose order is free: those of rectangles, with a disjunction for each axis, and those of tasks.
pub fn read(
    occurrences: &Occurrences,
    timeline: &Timeline,
    presences: &Presences,
    pairs: &[EitherOr],
    roles: &mut Roles,
) -> (Vec<[Disjunction; 2]>, Vec<Disjunction>) {
    let mut free: Vec<(&EitherOr, SmallVec<[Disjunction; 1]>)> = Vec::new();
    for pair in pairs {
        let is_late = |literal: Literal| roles.is_late[literal.var.var().index()];
        let is_free = pair.rows().any(|row| is_late(row.condition))
            && !pair.conditions.iter().copied().any(is_late);
        let axes = pair
            .axes
            .iter()
            .map(|orders| disjunction(occurrences, timeline, orders));
        if let Some(axes) = axes.collect::<Option<_>>().filter(|_| is_free) {
            roles.explain(pair.sources());
            free.push((pair, axes));
        }
    }
    // A clause does not say which condition goes with which task. Either way is sound, and the right
    // one is that which the other clauses repeat.
    let subjects = |pair: &EitherOr| match pair.conditions[..] {
        [only] if presences.compares(only) => presences.comparisons[&only]
            .0
            .map(|var| View::from(var).at_most(0)),
        _ => [0, 1].map(|place| *pair.conditions.get(place).unwrap_or(&Literal::TRUE)),
    };
    let mut votes: FxHashMap<(TimeId, Literal), u32> = FxHashMap::default();
    for (pair, axes) in &free {
        for subject in subjects(pair)
            .into_iter()
            .filter(|&subject| subject != Literal::TRUE)
        {
            for task in &axes[0].tasks {
                *votes.entry((task.start, subject)).or_default() += 1;
            }
        }
    }
    let (mut on_areas, mut disjunctions) = (Vec::new(), Vec::new());
    for (pair, axes) in free {
        let support = |subjects: &[Literal; 2]| {
            let ballots =
                zip(&axes[0].tasks, subjects).map(|(task, &subject)| (task.start, subject));
            // A value of a variable goes with the task whose machine that variable is.
            let by_variable = ballots.clone().filter_map(|(start, subject)| {
                Some((
                    start,
                    View::from(presences.spell(subject).first()?.var.var()).at_most(0),
                ))
            });
            ballots
                .chain(by_variable)
                .filter_map(|ballot| votes.get(&ballot))
                .sum::<u32>()
        };
        let [first, second] = subjects(pair);
        let subjects = std::cmp::max_by_key([second, first], [first, second], support);
        let mut add = |present: [Vec<Literal>; 2]| {
            let mut axes = axes.clone();
            for (task, present) in axes
                .iter_mut()
                .flat_map(|disjunction| zip(&mut disjunction.tasks, &present))
            {
                task.present = present[..].into();
            }
            match (axes.pop(), axes.pop()) {
                (Some(up), Some(across)) => on_areas.push([across, up]),
                (disjunction, _) => disjunctions.extend(disjunction),
            }
        };
        if let [only] = pair.conditions[..]
            && let Some(&([x, y], equation)) = presences.comparisons.get(&only)
        {
            // They meet on each machine that both may choose.
            let others: Vec<i128> = occurrences.values(y).collect();
            for value in occurrences.values(x) {
                let other = (equation.bound - equation.terms[0].0 * value) * equation.terms[1].0;
                let mut present = [presences.equals(x, value), presences.equals(y, other)];
                present.rotate_left(usize::from(subjects[0].var.var() != x));
                if others.contains(&other) {
                    add(present);
                }
            }
        } else {
            add(subjects.map(|subject| presences.spell(subject)));
        }
    }
    (on_areas, merge_parallel(disjunctions))
}

/// Joins the disjunctions that keep the difference of the same two times out of ranges that touch, as those
/// of two no-wait jobs on one machine after another do.
fn merge_parallel(mut disjunctions: Vec<Disjunction>) -> Vec<Disjunction> {
    let is_plain = |disjunction: &Disjunction| {
        zip(&disjunction.tasks, disjunction.tails)
            .all(|(task, tail)| task.present.is_empty() && task.start == tail)
            && disjunction.gaps.iter().all(|gap| gap.fixed().is_some())
    };
    let times = |disjunction: &Disjunction| {
        (
            disjunction.tails[0].min(disjunction.tails[1]),
            disjunction.tails[0].max(disjunction.tails[1]),
        )
    };
    let mut counts: FxHashMap<_, u32> = FxHashMap::default();
    for disjunction in disjunctions
        .iter()
        .filter(|disjunction| is_plain(disjunction))
    {
        *counts.entry(times(disjunction)).or_default() += 1;
    }
    let mut parallel: Vec<Disjunction> = disjunctions
        .extract_if(.., |disjunction| {
            is_plain(disjunction) && counts[&times(disjunction)] > 1
        })
        .collect();
    for disjunction in parallel
        .iter_mut()
        .filter(|disjunction| disjunction.tails[0] > disjunction.tails[1])
    {
        disjunction.tasks.reverse();
        disjunction.tails.reverse();
        disjunction.gaps.reverse();
    }
    parallel.sort_by_key(|disjunction| (disjunction.tails, -disjunction.gaps[1].constant));
    parallel.dedup_by(|next, disjunction| {
        let touches = next.tails == disjunction.tails
            && -next.gaps[1].constant < disjunction.gaps[0].constant;
        if touches {
            disjunction.gaps[0].constant = disjunction.gaps[0].constant.max(next.gaps[0].constant);
        }
        touches
    });
    disjunctions.append(&mut parallel);
    disjunctions
}

fn disjunction(
    occurrences: &Occurrences,
    timeline: &Timeline,
    orders: &Axis,
) -> Option<Disjunction> {
    let side = |index: usize| {
        let lag = timeline.lag(&orders.rows[index])?;
        match (lag.from, lag.to) {
            (Point::Time(tail @ 1..), Point::Time(head)) if head != ORIGIN => {
                Some((tail, head, lag.length))
            }
            _ => None,
        }
    };
    let (first, second) = (side(0)?, side(1)?);
    let task = |start| PairedTask {
        start,
        present: SmallVec::new(),
    };
    (first.1 != second.1).then(|| Disjunction {
        tasks: [task(second.1), task(first.1)],
        tails: [first.0, second.0],
        gaps: [first.2, second.2],
        origin: occurrences.origin(orders.rows[0].source),
    })
}
