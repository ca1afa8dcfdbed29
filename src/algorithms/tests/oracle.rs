//! Slow and plain ways to the right answer, which share nothing with the algorithms.

use std::collections::BTreeMap;

use num_rational::Ratio;
use num_traits::{Signed, Zero};

use super::problem::{Choice, Half, Problem, whole};
use crate::model::{Rational, Sort};

type Fraction = Ratio<i128>;

/// Normalised coefficients, each with its least bound and whether that is weak.
type System = BTreeMap<Vec<Fraction>, (Fraction, bool)>;

/// How low an objective goes, lowest first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lowest {
    Unbounded,
    At { value: Rational, is_open: bool },
    Unsatisfiable,
}

/// The answer, by trying every choice of disjuncts and of bounded integers, and eliminating variables.
pub fn lowest(problem: &Problem) -> Lowest {
    let mut choices = problem.choices.clone();
    for (x, variable) in (1..)
        .zip(&problem.variables)
        .filter(|(_, variable)| variable.sort == Sort::Integer)
    {
        choices.push(
            (variable.lower..=variable.upper)
                .map(|value| super::problem::eq(x, 0, value))
                .collect(),
        );
    }
    choices.sort_by_key(Vec::len);
    descend(problem, &choices, &[])
}

fn descend(problem: &Problem, choices: &[Choice], chosen: &[Half]) -> Lowest {
    let relaxed = project(problem, chosen);
    let Some((choice, rest)) = choices
        .split_first()
        .filter(|_| relaxed != Lowest::Unsatisfiable)
    else {
        return relaxed;
    };
    let mut best = Lowest::Unsatisfiable;
    for halves in choice {
        if best != relaxed {
            best = best.min(descend(problem, rest, &[chosen, halves].concat()));
        }
    }
    best
}

fn insert(system: &mut System, row: Vec<Fraction>, bound: Fraction, weak: bool) {
    let size = row
        .iter()
        .find(|factor| !factor.is_zero())
        .map_or(1.into(), Signed::abs);
    let limit = (bound / size, weak);
    let entry = system
        .entry(row.iter().map(|factor| factor / size).collect())
        .or_insert(limit);
    *entry = limit.min(*entry);
}

/// Fourier and Motzkin's elimination of all but the objective.
fn project(problem: &Problem, halves: &[Half]) -> Lowest {
    let width = problem.variables.len() + 1;
    let (sign, kept) = problem.objective.unwrap_or((1, 0));
    let mut system = System::new();
    for half in halves {
        let mut row = vec![Fraction::zero(); width];
        half.terms
            .iter()
            .filter(|term| term.1 != 0)
            .for_each(|&(factor, x)| row[x] += factor);
        insert(&mut system, row, half.bound.into(), !half.strict);
    }
    let mut answer = Lowest::Unbounded;
    for x in (1..width).filter(|&x| x != kept).chain([kept]) {
        if x == kept
            && let Some((_, &(bound, weak))) =
                system.iter().find(|(row, _)| row[x] == (-sign).into())
        {
            answer = Lowest::At {
                value: -whole(*bound.numer()) / whole(*bound.denom()),
                is_open: !weak,
            };
        }
        let (involved, rest): (System, System) =
            system.into_iter().partition(|(row, _)| !row[x].is_zero());
        system = rest;
        for (upper, above) in involved.iter().filter(|(row, _)| row[x].is_positive()) {
            for (lower, below) in involved.iter().filter(|(row, _)| row[x].is_negative()) {
                let combine = |a: Fraction, b: Fraction| a / upper[x] - b / lower[x];
                let row = upper
                    .iter()
                    .zip(lower)
                    .map(|(&a, &b)| combine(a, b))
                    .collect();
                insert(
                    &mut system,
                    row,
                    combine(above.0, below.0),
                    above.1 && below.1,
                );
            }
        }
    }
    if system
        .values()
        .all(|&limit| limit >= (Fraction::zero(), true))
    {
        answer
    } else {
        Lowest::Unsatisfiable
    }
}

/// Whether clauses over differences of unbounded variables can hold, by Floyd and Warshall's method.
pub fn differences_hold(problem: &Problem) -> bool {
    const UNIT: i128 = 1000;
    fn descend(choices: &[Choice], greatest: &[Vec<i128>], strictness: i128) -> bool {
        let apply = |halves: &Vec<Half>| {
            halves.iter().try_fold(greatest.to_vec(), |old, half| {
                let ([(_, x), (_, y)], bound) = (
                    half.terms,
                    half.bound * UNIT - i128::from(half.strict) * strictness,
                );
                let row = |a: usize| {
                    (0..old.len())
                        .map(|b| old[a][b].min(old[a][x] + bound + old[y][b]))
                        .collect()
                };
                (bound + old[y][x] >= 0)
                    .then(|| (0..old.len()).map(row).collect::<Vec<Vec<i128>>>())
            })
        };
        let is_viable =
            |half: &Half| half.bound * UNIT + greatest[half.terms[1].1][half.terms[0].1] >= 0;
        let options = |index: &usize| {
            choices[*index]
                .iter()
                .filter(|halves| halves.iter().all(is_viable))
                .count()
        };
        let Some(next) = (0..choices.len()).min_by_key(options) else {
            return true;
        };
        let rest = [&choices[..next], &choices[next + 1..]].concat();
        choices[next]
            .iter()
            .filter_map(apply)
            .any(|greatest| descend(&rest, &greatest, strictness))
    }
    let width = problem.variables.len() + 1;
    let greatest: Vec<Vec<_>> = (0..width)
        .map(|a| {
            (0..width)
                .map(|b| if a == b { 0 } else { 1 << 60 })
                .collect()
        })
        .collect();
    descend(
        &problem.choices,
        &greatest,
        if problem.variables[0].sort == Sort::Integer {
            UNIT
        } else {
            1
        },
    )
}

/// Every solution of a problem on bounded integers, in order.
pub fn solutions(problem: &Problem) -> Vec<Vec<Rational>> {
    let mut assignments = vec![vec![whole(0)]];
    for variable in &problem.variables {
        let extend = |start: &Vec<Rational>| {
            (variable.lower..=variable.upper)
                .map(|value| [start.as_slice(), &[whole(value)]].concat())
                .collect::<Vec<_>>()
        };
        assignments = assignments.iter().flat_map(extend).collect();
    }
    assignments.retain(|values| problem.holds(values));
    assignments
}
