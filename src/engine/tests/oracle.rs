//! The meaning of each constraint, written out plainly, and all solutions by trying everything.

use crate::model::{Constraint, Model, Operator, Relation, Task, View};

pub fn satisfies(model: &Model, values: &[i128]) -> bool {
    model
        .variables
        .iter()
        .zip(values)
        .all(|(variable, value)| (variable.lower..=variable.upper).contains(value))
        && model
            .constraints
            .iter()
            .all(|(constraint, _)| holds(constraint, values))
}

fn apply(operator: Operator, left: i128, right: i128) -> Option<i128> {
    match operator {
        Operator::Times => left.checked_mul(right),
        Operator::Divide => left.checked_div(right),
        Operator::Remainder => left.checked_rem(right),
        Operator::Power if right < 0 => 1i128.checked_div(left.saturating_pow(-right as u32)),
        Operator::Power => left.checked_pow(right as u32),
    }
}

fn holds(constraint: &Constraint, values: &[i128]) -> bool {
    let of = |view: &View| view.value(values);
    let span = |task: &Task| {
        task.present
            .holds(values)
            .then(|| (of(&task.start), of(&task.start) + of(&task.duration)))
    };
    match constraint {
        Constraint::Clause(literals) => literals.iter().any(|literal| literal.holds(values)),
        Constraint::Difference(d) => {
            !d.condition.holds(values) || values[d.x.index()] - values[d.y.index()] <= d.bound
        }
        Constraint::Inequality(_) => unreachable!(),
        Constraint::Linear(linear) => {
            let sum: i128 = linear
                .terms
                .iter()
                .map(|&(a, x)| a * values[x.index()])
                .sum();
            !linear.condition.holds(values)
                || match linear.relation {
                    Relation::AtMost => sum <= linear.bound,
                    Relation::Equal => sum == linear.bound,
                    Relation::NotEqual => sum != linear.bound,
                }
        }
        Constraint::IsZero { literal, view } => literal.holds(values) == (of(view) == 0),
        Constraint::Member { view, ranges } => ranges
            .iter()
            .any(|range| (range.0..=range.1).contains(&of(view))),
        Constraint::Maximum { result, arguments } => {
            arguments.iter().map(of).max() == Some(of(result))
        }
        Constraint::Arithmetic { operator, views } => {
            apply(*operator, of(&views[0]), of(&views[1])) == Some(of(&views[2]))
        }
        Constraint::Element {
            index,
            array,
            result,
        } => {
            usize::try_from(of(index))
                .ok()
                .and_then(|index| array.get(index))
                .map(of)
                == Some(of(result))
        }
        Constraint::AllDifferent(views) => {
            (0..views.len()).all(|i| (0..i).all(|j| of(&views[i]) != of(&views[j])))
        }
        Constraint::Table { views, rows } => rows
            .chunks(views.len())
            .any(|row| views.iter().map(of).eq(row.iter().copied())),
        Constraint::Circuit(successors) => {
            let next = |&node: &i128| successors.get(usize::try_from(node).ok()?).map(of);
            let mut tour = std::iter::successors(Some(0), next)
                .skip(1)
                .take(successors.len());
            tour.position(|node| node == 0) == Some(successors.len() - 1)
        }
        Constraint::Subcircuit(successors) => {
            let next: Vec<i128> = successors.iter().map(of).collect();
            let nodes = 0..next.len() as i128;
            let moving = nodes.clone().filter(|&node| next[node as usize] != node);
            let reaches = |from: i128, to: i128| {
                let walk = std::iter::successors(Some(from), |&node| Some(next[node as usize]));
                walk.take(next.len()).any(|node| node == to)
            };
            nodes.clone().all(|node| next.contains(&node))
                && moving
                    .clone()
                    .all(|from| moving.clone().all(|to| reaches(from, to)))
        }
        Constraint::Disjunctive(machine) => {
            let spans: Vec<_> = machine.tasks.iter().filter_map(span).collect();
            (0..spans.len())
                .all(|i| (0..i).all(|j| spans[i].1 <= spans[j].0 || spans[j].1 <= spans[i].0))
        }
        Constraint::Piecewise { function, views } => function.at(of(&views[0])) == of(&views[1]),
        Constraint::SetupMachine(machine) => {
            let (spans, setups) = (
                Vec::from_iter(machine.tasks.iter().map(span)),
                &machine.setups,
            );
            let fits = |i: usize, j: usize| {
                spans[i].zip(spans[j]).is_none_or(|(a, b)| {
                    a.1 + setups.between(i, j) <= b.0
                        || b.1 + setups.between(j, i) <= a.0
                        || a == b && setups.may_batch(i, j)
                })
            };
            (0..spans.len()).all(|i| (0..i).all(|j| fits(i, j)))
        }
        Constraint::Reservoir(reservoir) => {
            let events = reservoir.events.iter().zip(&reservoir.amounts);
            let steps = Vec::from_iter(
                events.filter_map(|(event, amount)| Some((span(event)?.0, of(amount)))),
            );
            let level = |time: i128| {
                reservoir.initial
                    + steps
                        .iter()
                        .filter(|step| step.0 <= time)
                        .map(|step| step.1)
                        .sum::<i128>()
            };
            steps
                .iter()
                .all(|step| (reservoir.least..=reservoir.most).contains(&level(step.0)))
        }
        Constraint::Rectangles(rectangles) => {
            let boxes = rectangles.across.iter().zip(&rectangles.up);
            let boxes: Vec<_> = boxes
                .filter_map(|(x, y)| Some((span(x)?, span(y)?)))
                .collect();
            let apart = |a: (i128, i128), b: (i128, i128)| a.1 <= b.0 || b.1 <= a.0;
            (0..boxes.len()).all(|i| {
                (0..i).all(|j| apart(boxes[i].0, boxes[j].0) || apart(boxes[i].1, boxes[j].1))
            })
        }
        Constraint::Cumulative(resource) => {
            let uses = resource.tasks.iter().zip(&resource.demands);
            let uses: Vec<_> = uses
                .filter_map(|(task, demand)| Some((span(task)?, of(demand))))
                .collect();
            let load = |time: i128| {
                uses.iter()
                    .filter(|(span, _)| (span.0..span.1).contains(&time))
                    .map(|used| used.1)
                    .sum::<i128>()
            };
            uses.iter()
                .all(|(span, _)| load(span.0) <= of(&resource.capacity))
        }
    }
}

pub fn all_solutions(model: &Model) -> Vec<Vec<i128>> {
    let mut values: Vec<i128> = model
        .variables
        .iter()
        .map(|variable| variable.lower)
        .collect();
    let mut solutions = Vec::new();
    loop {
        if satisfies(model, &values) {
            solutions.push(values.clone());
        }
        let Some(next) =
            (0..values.len()).find(|&index| values[index] < model.variables[index].upper)
        else {
            return solutions;
        };
        values[next] += 1;
        (0..next).for_each(|index| values[index] = model.variables[index].lower);
    }
}

/// The values of the outputs.
pub fn printed(model: &Model, values: &[i128]) -> Vec<i128> {
    model
        .outputs
        .iter()
        .map(|var| values[var.index()])
        .collect()
}
