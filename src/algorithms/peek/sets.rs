//! Containment, disjointness and disequality between sets, over an infinite universe.
//!
//! This is the language of Theorem 21 in Bodirsky and Chen, "Peek Arc Consistency". Peeking does not
//! decide it: two sets that must be empty and must differ each survive the peek at the empty set.
//! Instead, each set gets an element of its own, which its supersets share, unless two of its supersets
//! are disjoint. No solution tells more sets apart, so the disequalities hold in this one or in none.
//! The time is O(nm), for n sets and m constraints.
//!
//! ```
//! use dlrs::sets::{Constraint, solve};
//!
//! let mut constraints = vec![Constraint::Subset(0, 1), Constraint::Different(0, 1)];
//! let sets = solve(&constraints).unwrap();
//! assert!(sets[&0].is_subset(&sets[&1]) && sets[&0] != sets[&1]);
//!
//! constraints.push(Constraint::Disjoint(1, 1));
//! assert_eq!(solve(&constraints), None);
//! ```

use std::collections::{BTreeMap, BTreeSet};

/// A constraint on two sets, which the caller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    /// Every element of the first is in the second.
    Subset(usize, usize),
    /// They have no element in common.
    Disjoint(usize, usize),
    /// They are not equal.
    Different(usize, usize),
}

/// The elements of every set that the constraints name, or `None` if no sets satisfy them.
pub fn solve(constraints: &[Constraint]) -> Option<BTreeMap<usize, BTreeSet<usize>>> {
    let mut supersets: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for &constraint in constraints {
        let (Constraint::Subset(a, b) | Constraint::Disjoint(a, b) | Constraint::Different(a, b)) =
            constraint;
        supersets.entry(b).or_default();
        supersets
            .entry(a)
            .or_default()
            .extend(matches!(constraint, Constraint::Subset(..)).then_some(b));
    }
    let mut sets: BTreeMap<_, _> = supersets
        .keys()
        .map(|&set| (set, BTreeSet::new()))
        .collect();
    for &element in supersets.keys() {
        let (mut holders, mut stack) = (rustc_hash::FxHashSet::default(), vec![element]);
        while let Some(set) = stack.pop() {
            if holders.insert(set) {
                stack.extend(&supersets[&set]);
            }
        }
        let forbids = |constraint: &Constraint| matches!(constraint, Constraint::Disjoint(a, b) if holders.contains(a) && holders.contains(b));
        if !constraints.iter().any(forbids) {
            holders
                .into_iter()
                .for_each(|holder| _ = sets.entry(holder).or_default().insert(element));
        }
    }
    let fails = |constraint: &Constraint| matches!(constraint, Constraint::Different(a, b) if sets[a] == sets[b]);
    (!constraints.iter().any(fails)).then_some(sets)
}
