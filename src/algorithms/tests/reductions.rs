//! The papers' hardness reductions, as generators of problems with known answers.

use fastrand::Rng;

use super::problem::{INTEGER, Problem, any, eq, lt};
use crate::algorithms::Algorithm::{self, Bounded, Enumerate, Split, Treewidth};
use crate::model::Variable;

/// Fails unless every algorithm gives the expected answer, and returns that as 0 or 1.
fn check(problem: &Problem, algorithms: &[Algorithm], expected: bool) -> usize {
    for &algorithm in algorithms {
        assert_eq!(
            problem.is_solved_by(algorithm),
            expected,
            "{algorithm:?} {problem:?}"
        );
    }
    usize::from(expected)
}

/// Independent set with one vertex in each row (Theorem 19).
///
/// A row's variable picks an element of a Sidon set. Its differences are distinct, so forbidding one
/// difference of two rows forbids just one pair of columns, or else all equal ones.
#[test]
fn independent_set_through_a_sidon_set() {
    const ROWS: usize = 4;
    const PRIME: usize = 5;
    let sidon = |column: usize| (2 * PRIME * column + column * column % PRIME) as i128;
    let mut answers = [0; 2];
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let mut edges = Vec::new();
        for (x, y) in (1..=ROWS).flat_map(|x| (1..x).map(move |y| (x, y))) {
            let columns = (0..PRIME).flat_map(|a| (0..PRIME).map(move |b| (a, b)));
            edges.extend(
                columns
                    .filter(|(a, b)| a == b || rng.u8(..100) < 55)
                    .map(|(a, b)| (x, a, y, b)),
            );
        }
        let column = |pick: usize, row: usize| pick / PRIME.pow(row as u32 - 1) % PRIME;
        let is_independent = |pick| {
            !edges
                .iter()
                .any(|&(x, a, y, b)| column(pick, x) == a && column(pick, y) == b)
        };
        let expected = (0..PRIME.pow(ROWS as u32)).any(is_independent);

        let domains =
            (1..=ROWS).map(|row| (0..PRIME).map(|column| eq(row, 0, sidon(column))).collect());
        let forbidden = edges.iter().map(|&(x, a, y, b)| {
            any([lt(x, y, sidon(a) - sidon(b)), lt(y, x, sidon(b) - sidon(a))])
        });
        let problem = Problem::new(
            ROWS,
            if seed % 2 == 0 {
                INTEGER
            } else {
                Variable::RATIONAL
            },
            domains.chain(forbidden).collect(),
        );
        answers[check(&problem, &[Split, Bounded, Enumerate, Treewidth], expected)] += 1;
    }
    assert!(answers.iter().all(|&count| count >= 10), "{answers:?}");
}

/// Subset sum on a cycle, whose treewidth is 2 (Theorem 31).
#[test]
fn subset_sum() {
    let mut answers = [0; 2];
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let items: Vec<i128> = (0..rng.usize(3..=9)).map(|_| rng.i128(1..60)).collect();
        let target = rng.i128(1..items.iter().sum());
        let sum = |subset: usize| {
            (0..items.len())
                .filter(|item| subset >> item & 1 == 1)
                .map(|item| items[item])
                .sum::<i128>()
        };
        let expected = (0..1 << items.len()).any(|subset| sum(subset) == target);

        let steps = (1..)
            .zip(&items)
            .map(|(x, &item)| vec![eq(x, x - 1, 0), eq(x, x - 1, item)]);
        let choices = steps.chain([vec![eq(items.len(), 0, target)]]).collect();
        let problem = Problem::new(
            items.len(),
            if seed % 2 == 0 {
                INTEGER
            } else {
                Variable::RATIONAL
            },
            choices,
        );
        answers[check(&problem, &[Bounded, Enumerate, Treewidth], expected)] += 1;
    }
    assert!(answers.iter().all(|&count| count >= 10), "{answers:?}");
}
