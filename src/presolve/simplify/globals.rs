//! Root reasoning on the side constraints: enough to bound their results and to drop the decided ones.

use rustc_hash::FxHashSet;

use super::linear::equation;
use super::{Store, Verdict};
use crate::model::{
    Constraint, Cumulative, INFINITY, Literal, Model, Piecewise, Rectangles, Task, Var, View,
};
use crate::presolve::Halt;

pub fn is_zero(store: &mut Store<'_>, literal: Literal, view: View) -> Result<Verdict, Halt> {
    let same_as = if store.model.lower(view) > 0 || store.model.upper(view) < 0 {
        Literal::FALSE
    } else if store.model.lower(view) == 0 {
        view.at_most(0)
    } else if store.model.upper(view) == 0 {
        view.at_least(0)
    } else if literal == Literal::TRUE {
        store.require(view.at_most(0))?;
        view.at_least(0)
    } else {
        let earlier = store.equalities.len();
        let first = store.equality(view, literal);
        if store.equalities.len() > earlier {
            return Ok(Verdict::Keep);
        }
        first
    };
    store
        .posted
        .push(Constraint::Clause(vec![literal, !same_as]));
    Ok(Verdict::clause([!literal, same_as]))
}

pub fn member(
    store: &mut Store<'_>,
    view: View,
    ranges: &mut Vec<(i128, i128)>,
) -> Result<Verdict, Halt> {
    let (lower, upper) = (store.model.lower(view), store.model.upper(view));
    ranges.retain_mut(|range| {
        *range = (range.0.max(lower), range.1.min(upper));
        range.0 <= range.1
    });
    let (Some(first), Some(last)) = (ranges.first(), ranges.last()) else {
        return Err(Halt::Infeasible);
    };
    for (side, bound) in [(view, last.1), (-view, -first.0)] {
        if bound < INFINITY {
            store.require(side.at_most(bound))?;
        }
    }
    Ok(if ranges.len() == 1 {
        Verdict::Drop
    } else {
        Verdict::Keep
    })
}

pub fn maximum(
    store: &mut Store<'_>,
    result: View,
    arguments: &mut Vec<View>,
) -> Result<Verdict, Halt> {
    let model = &*store.model;
    let highest = arguments
        .iter()
        .copied()
        .max_by_key(|&argument| model.lower(argument));
    let highest = highest.ok_or(Halt::Infeasible)?;
    let mut lower = model.lower(highest);
    arguments.retain(|&argument| argument == highest || model.upper(argument) > lower);
    match arguments[..] {
        [only] => return Ok(equation(result, only)),
        // An absolute value.
        [a, b] if a.var == -b.var => lower = lower.max((a.offset + b.offset + 1).div_euclid(2)),
        _ => {}
    }
    let upper = arguments
        .iter()
        .fold(lower, |upper, &argument| upper.max(model.upper(argument)));
    store.confine(result, lower, upper)?;
    let upper = store.model.upper(result);
    arguments
        .iter()
        .try_for_each(|&argument| store.infer(argument, upper))?;
    Ok(Verdict::Keep)
}

pub fn element(
    store: &mut Store<'_>,
    index: View,
    array: &[View],
    result: View,
) -> Result<Verdict, Halt> {
    store.require(index.at_least(0))?;
    store.require(index.at_most(array.len() as i128 - 1))?;
    let reachable = &array[store.model.lower(index) as usize..=store.model.upper(index) as usize];
    if reachable.iter().all(|&entry| entry == reachable[0]) {
        return Ok(equation(result, reachable[0]));
    }
    let is_constant = |view: &View| view.var.var() == Var::ZERO;
    if is_constant(&result) && reachable.iter().all(is_constant) {
        let places = (store.model.lower(index)..)
            .zip(reachable)
            .filter(|entry| *entry.1 == result);
        let mut ranges = Vec::from_iter(places.map(|(place, _)| (place, place)));
        ranges.dedup_by(|next, range| {
            let touches = next.0 == range.1 + 1;
            range.1 += i128::from(touches);
            touches
        });
        store.posted.push(Constraint::Member {
            view: index,
            ranges,
        });
        return Ok(Verdict::Drop);
    }
    for side in [|view: View| view, |view: View| -view] {
        let upper = reachable
            .iter()
            .map(|&entry| store.model.upper(side(entry)))
            .max();
        store.infer(side(result), upper.unwrap_or(INFINITY))?;
    }
    Ok(Verdict::Keep)
}

pub fn piecewise(
    store: &mut Store<'_>,
    function: &Piecewise,
    [argument, result]: [View; 2],
) -> Result<Verdict, Halt> {
    let (lower, upper) = (store.model.lower(argument), store.model.upper(argument));
    let (least, most) = (function.at(lower), function.at(upper));
    if least == most {
        return Ok(equation(result, View::constant(least)));
    }
    store.confine(result, least, most)?;
    Ok(Verdict::Keep)
}

/// Moves the bounds of the open views off the values that are taken.
pub fn all_different(store: &mut Store<'_>, views: &[View]) -> Result<Verdict, Halt> {
    let (fixed, open): (Vec<View>, Vec<View>) =
        views.iter().partition(|view| view.var.var() == Var::ZERO);
    let taken: FxHashSet<i128> = fixed.iter().map(|view| view.offset).collect();
    for view in open.into_iter().filter(|_| !taken.is_empty()) {
        for (side, sign) in [(view, 1), (-view, -1)] {
            let mut upper = store.model.upper(side);
            while taken.contains(&(sign * upper)) {
                upper -= 1;
            }
            store.infer(side, upper)?;
        }
    }
    Ok(if views.len() < 2 {
        Verdict::Drop
    } else {
        Verdict::Keep
    })
}

pub fn table(store: &mut Store<'_>, views: &[View], rows: &mut Vec<i128>) -> Result<Verdict, Halt> {
    let model = &*store.model;
    let fits = |row: &&[i128]| {
        views
            .iter()
            .zip(*row)
            .all(|(&view, value)| (model.lower(view)..=model.upper(view)).contains(value))
    };
    if !rows.chunks(views.len()).all(|row| fits(&row)) {
        *rows = rows
            .chunks(views.len())
            .filter(fits)
            .flatten()
            .copied()
            .collect();
    }
    for (position, &view) in views.iter().enumerate() {
        let column = rows.iter().copied().skip(position).step_by(views.len());
        let (Some(lower), Some(upper)) = (column.clone().min(), column.max()) else {
            return Err(Halt::Infeasible);
        };
        store.confine(view, lower, upper)?;
    }
    Ok(if views.iter().all(|view| view.var.var() == Var::ZERO) {
        Verdict::Drop
    } else {
        Verdict::Keep
    })
}

pub fn cumulative(store: &Store<'_>, resource: &mut Cumulative) -> Verdict {
    let model = &*store.model;
    (resource.tasks, resource.demands) = std::iter::zip(&resource.tasks, &resource.demands)
        .filter(|&(task, &demand)| {
            task.present != Literal::FALSE
                && model.upper(task.duration) > 0
                && model.upper(demand) > 0
        })
        .map(|(task, demand)| (*task, *demand))
        .unzip();
    deduct_background(model, resource);
    let total = resource.demands.iter().fold(0i128, |total, &demand| {
        total.saturating_add(model.upper(demand))
    });
    if resource.tasks.is_empty() || total <= model.lower(resource.capacity) {
        Verdict::Drop
    } else {
        Verdict::Keep
    }
}

/// Takes off the capacity a task that runs for as long as any other may.
fn deduct_background(model: &Model, resource: &mut Cumulative) {
    let tasks = || resource.tasks.iter().enumerate();
    let Some((longest, task)) = tasks().max_by_key(|(_, task)| model.lower(task.duration)) else {
        return;
    };
    let length = model.lower(task.duration);
    let (from, until) = (model.upper(task.start), model.lower(task.start) + length);
    let is_inside = |other: &Task| {
        from <= model.lower(other.start)
            && model.upper(other.start) + model.upper(other.duration) <= until
    };
    if let Some(demand) = model.fixed(resource.demands[longest])
        && task.present == Literal::TRUE
        && demand <= model.lower(resource.capacity)
        && tasks().all(|(index, other)| index == longest || is_inside(other))
    {
        resource.tasks.remove(longest);
        resource.demands.remove(longest);
        resource.capacity = resource.capacity + -demand;
    }
}

pub fn rectangles(rectangles: &mut Rectangles) -> Verdict {
    (rectangles.across, rectangles.up) = std::iter::zip(&rectangles.across, &rectangles.up)
        .filter(|(across, _)| across.present != Literal::FALSE)
        .map(|(across, up)| (*across, *up))
        .unzip();
    if rectangles.across.len() < 2 {
        Verdict::Drop
    } else {
        Verdict::Keep
    }
}
