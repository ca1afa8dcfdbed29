//! A first schedule for a large shop in which both jobs and machines have little room to spare.
//!
//! Dispatching fails there, since a machine must often wait for the one operation that is right. So
//! all operations get real times within the least conceivable makespan, and the jobs and the machines
//! take turns to spread their own apart, until they nearly agree (the method of Douglas and Rachford).

use super::paths::LongestPaths;
use super::shop::Shop;
use crate::tuning::{CONSENSUS_PATIENCE, CONSENSUS_ROUNDS, CONSENSUS_STEP};

/// Improves on a schedule if it can. Returns the work done.
pub fn improve(paths: &mut LongestPaths) -> u64 {
    let shop = paths.shop;
    let lengths: Vec<f64> = paths.sides[0]
        .iter()
        .map(|side| side.duration as f64)
        .collect();
    let (jobs, mut machines) = (chains(shop, &paths.order), vec![Vec::new(); shop.machines]);
    for &node in &paths.order {
        if let Some(machine) = machines.get_mut(paths.mode(node).machine as usize) {
            machine.push(node as usize);
        }
    }
    let total = |chain: &Vec<usize>| chain.iter().map(|&node| lengths[node]).sum::<f64>();
    let horizon = jobs.iter().chain(&machines).map(total).fold(0.0, f64::max);
    // Each is the middle of an operation. At first each job fills the horizon evenly.
    let mut state = vec![0.0; shop.nodes()];
    for job in &jobs {
        let (stretch, mut done) = (horizon / total(job).max(1.0), 0.0);
        for &node in job {
            state[node] = stretch * (done + lengths[node] / 2.0);
            done += lengths[node];
        }
    }
    let (mut looks, mut failures) = (0, 0);
    // It gets one look to beat the given schedule, and more once it has.
    while failures < CONSENSUS_PATIENCE.min(looks - failures + 1) {
        let mut by_jobs = Vec::new();
        for _ in 0..CONSENSUS_ROUNDS {
            by_jobs.clone_from(&state);
            jobs.iter()
                .for_each(|job| spread(job, &mut by_jobs, &lengths, horizon));
            let mut by_machines: Vec<f64> = by_jobs
                .iter()
                .zip(&state)
                .map(|(own, old)| 2.0 * own - old)
                .collect();
            for machine in &mut machines {
                machine.sort_by(|&a, &b| by_machines[a].total_cmp(&by_machines[b]));
                spread(machine, &mut by_machines, &lengths, horizon);
            }
            (0..state.len()).for_each(|node| {
                state[node] += CONSENSUS_STEP * (by_machines[node] - by_jobs[node])
            });
        }
        let priorities: Vec<i64> = by_jobs
            .iter()
            .map(|&middle| (8.0 * middle) as i64)
            .collect();
        let proposal = LongestPaths::by_priority(shop, &priorities, paths.modes.clone());
        looks += 1;
        failures += 1;
        if proposal.makespan() < paths.makespan() {
            (*paths, failures) = (proposal, 0);
        }
    }
    (looks * (CONSENSUS_ROUNDS + 2) * 30 * shop.nodes()) as u64
}

/// Covers the operations with paths of lags.
fn chains(shop: &Shop, order: &[u32]) -> Vec<Vec<usize>> {
    let mut is_taken = vec![false; shop.nodes()];
    is_taken[shop.goal] = true;
    let mut chains = Vec::new();
    for &first in order {
        let (mut chain, mut next) = (
            Vec::new(),
            Some(first as usize).filter(|&node| !is_taken[node]),
        );
        while let Some(node) = next {
            is_taken[node] = true;
            chain.push(node);
            next = shop.successors[node]
                .iter()
                .map(|lag| lag.node as usize)
                .find(|&other| !is_taken[other]);
        }
        chains.extend((!chain.is_empty()).then_some(chain));
    }
    chains
}

/// Moves the middles of some operations as little as it takes to lay them in order within the horizon.
fn spread(chain: &[usize], middles: &mut [f64], lengths: &[f64], horizon: f64) {
    // Runs of operations that touch, each with the sum of the idle times before them that they ask for.
    let mut runs: Vec<(f64, usize)> = Vec::new();
    let mut busy = 0.0;
    for &node in chain {
        let mut run = (middles[node] - lengths[node] / 2.0 - busy, 1);
        while let Some(before) =
            runs.pop_if(|before| before.0 * run.1 as f64 > run.0 * before.1 as f64)
        {
            run = (run.0 + before.0, run.1 + before.1);
        }
        runs.push(run);
        busy += lengths[node];
    }
    let (mut nodes, mut done) = (chain.iter(), 0.0);
    for (sum, count) in runs {
        let idle = (sum / count as f64).min(horizon - busy).max(0.0);
        for &node in nodes.by_ref().take(count) {
            middles[node] = idle + done + lengths[node] / 2.0;
            done += lengths[node];
        }
    }
}
