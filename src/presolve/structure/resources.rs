//! Finds sets of tasks of which no two fit side by side on the shared resources, and makes each a machine.
//!
//! Time-tabling sees little of such a set, while the reasoning on machines bounds its total length.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::model::{Constraint, Cumulative, Disjunctive, Model, Origin, Task};
use crate::presolve::Presolved;
use crate::presolve::halt::{Halt, poll};

/// Only the longest so many tasks are compared with each other.
const MOST_TASKS: usize = 1_024;

const SMALLEST_CLIQUE: usize = 3;
const MOST_CLIQUES_PER_RESOURCE: usize = 2;

/// Says whether it posted any.
pub fn post_cliques(presolved: &mut Presolved) -> Result<bool, Halt> {
    let model = &presolved.model;
    let resources: Vec<&Cumulative> = model
        .constraints
        .iter()
        .filter_map(|(constraint, _)| {
            if let Constraint::Cumulative(resource) = constraint {
                Some(&**resource)
            } else {
                None
            }
        })
        .collect();
    let length = |task: &Task| model.lower(task.duration);
    // A task of no length may lie inside another, which a machine forbids.
    let all_tasks = resources
        .iter()
        .flat_map(|resource| &resource.tasks)
        .copied();
    let mut tasks: IndexSet<Task, FxBuildHasher> =
        all_tasks.filter(|task| length(task) > 0).collect();
    tasks.sort_by_key(|task| Reverse(length(task)));
    tasks.truncate(MOST_TASKS);

    let mut clashes = vec![vec![false; tasks.len()]; tasks.len()];
    for resource in &resources {
        poll(&presolved.stop)?;
        mark_clashes(model, resource, &tasks, &mut clashes);
    }
    let mut cliques = Vec::new();
    for seed in 0..tasks.len() {
        poll(&presolved.stop)?;
        let mut clique = vec![seed];
        let mut candidates: Vec<usize> = (0..tasks.len())
            .rev()
            .filter(|&other| clashes[seed][other])
            .collect();
        while let Some(longest) = candidates.pop() {
            clique.push(longest);
            candidates.retain(|&other| clashes[longest][other]);
        }
        if clique.len() >= SMALLEST_CLIQUE {
            clique.sort_unstable();
            cliques.push(clique);
        }
    }
    cliques.sort_by_cached_key(|clique| {
        Reverse(
            clique
                .iter()
                .map(|&member| length(&tasks[member]))
                .sum::<i128>(),
        )
    });

    let mut chosen: Vec<Vec<usize>> = Vec::new();
    for clique in cliques {
        let repeats = |earlier: &Vec<usize>| {
            4 * clique
                .iter()
                .filter(|member| earlier.binary_search(member).is_ok())
                .count()
                > 3 * clique.len()
        };
        if chosen.len() < MOST_CLIQUES_PER_RESOURCE * resources.len() && !chosen.iter().any(repeats)
        {
            chosen.push(clique);
        }
    }
    for clique in &chosen {
        let tasks = clique.iter().map(|&member| tasks[member]).collect();
        presolved.model.post(
            Constraint::Disjunctive(Disjunctive { tasks }),
            Origin::Derived,
        );
    }
    if !chosen.is_empty() {
        log::info!("{} machines within the shared resources", chosen.len());
    }
    Ok(!chosen.is_empty())
}

fn mark_clashes(
    model: &Model,
    resource: &Cumulative,
    tasks: &IndexSet<Task, FxBuildHasher>,
    clashes: &mut [Vec<bool>],
) {
    let uses: Vec<(usize, i128)> = std::iter::zip(&resource.tasks, &resource.demands)
        .filter_map(|(task, &demand)| Some((tasks.get_index_of(task)?, model.lower(demand))))
        .collect();
    let capacity = model.upper(resource.capacity);
    for &(a, demand) in &uses {
        for &(b, _) in uses
            .iter()
            .filter(|&&(b, other_demand)| a != b && demand + other_demand > capacity)
        {
            clashes[a][b] = true;
        }
    }
}
