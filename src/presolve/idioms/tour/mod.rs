//! Finds a tour that is written as a Boolean for each arc: one arc leaves each node, one enters it,
//! and some number rises along every arc but those of one node (Miller, Tucker and Zemlin).
//!
//! The k-th sum over leaving arcs is guessed to be of the same node as the k-th over entering ones.
//! The rising numbers then prove that there is no subtour.

mod matrix;
mod rises;
mod successors;

pub use successors::Tour;

use super::commonest;
use super::meanings::Meanings;
use crate::model::{Model, Var};
use matrix::{Choices, Matrix};
use rises::Rises;

/// By node, the variable that rises along the arcs out of it, and along those into it.
type Numbers = [Vec<Option<Var>>; 2];

pub fn find(model: &Model, meanings: &Meanings) -> Vec<Tour> {
    let choices = Choices::new(model, meanings);
    let squares = choices.squares();
    if squares.is_empty() {
        return Vec::new();
    }
    let rises = Rises::new(model, meanings, |literal| choices.has(literal));
    let tour = |rows: &[usize], columns: &[usize]| {
        let matrix = choices.matrix(rows, columns)?;
        let numbers = numbers(&matrix, &rises);
        has_no_subtour(&meanings.space, &matrix, &rises, &numbers)
            .then(|| Tour::new(model, meanings, matrix, &rises, &numbers))
    };
    let either_way = |[a, b]: &[Vec<usize>; 2]| tour(a, b).or_else(|| tour(b, a));
    squares.iter().filter_map(either_way).collect()
}

fn numbers(matrix: &Matrix, rises: &Rises) -> Numbers {
    [0, 1].map(|side| {
        let mut votes = vec![Vec::new(); matrix.arcs.len()];
        for (ends, arc) in matrix.each_arc() {
            votes[ends[side]].extend(rises.of(arc).iter().map(|rise| rise.ends[side]));
        }
        votes.into_iter().map(commonest).collect()
    })
}

/// Whether every cycle passes through one node, since the numbers rise on all other arcs.
fn has_no_subtour(space: &Model, matrix: &Matrix, rises: &Rises, numbers: &Numbers) -> bool {
    let number = |node: usize| numbers[0][node].or(numbers[1][node]);
    let mut others = Vec::new();
    for ([from, to], arc) in matrix.each_arc() {
        let is_rising = number(from).zip(number(to)).is_some_and(|(x, y)| {
            rises.of(arc).iter().any(|rise| rise.ends == [x, y]) || space.upper(x) < space.lower(y)
        });
        others.extend((!is_rising).then_some([from, to]));
    }
    let is_depot = |node: &usize| others.iter().all(|ends| ends.contains(node));
    others.first().is_some_and(|ends| ends.iter().any(is_depot))
}
