//! Tabu search on one stretch of time, for shops so large that a step on the whole is too dear.
//!
//! The operations before the stretch keep their earliest times and those after it their latest, so
//! every path through it keeps its length outside. A step then costs what the stretch holds.

use fastrand::Rng;

use super::paths::LongestPaths;
use super::shop::{NONE, Shop};
use super::walk::Tabu;
use crate::heuristics::invariants::LONGEST;
use crate::tuning::{WINDOW_NODES, WINDOW_PATIENCE};

/// Reorders a stretch of the schedule, which does not get longer. Returns the work done.
pub fn improve(paths: &mut LongestPaths, rng: &mut Rng) -> u64 {
    let (shop, mut priorities) = (paths.shop, paths.times());
    // Any blend of the earliest and the latest times is an order that all arcs respect.
    let lean = rng.f64();
    for (time, side) in priorities.iter_mut().zip(&paths.sides[1]) {
        let slack = paths.makespan() - *time - side.duration - side.path.max(0);
        *time += (lean * slack.max(0) as f64) as i64;
    }
    let mut order = paths.order.clone();
    order.retain(|&node| node as usize != shop.goal);
    order.sort_by_key(|&node| priorities[node as usize]);
    let count = (WINDOW_NODES).max(order.len() / 32).min(order.len());
    let first = rng
        .usize(..=order.len())
        .saturating_sub(count / 2)
        .min(order.len() - count);
    let members = &order[first..first + count];
    let mut places = vec![NONE; shop.nodes() + 1];
    (0..)
        .zip(members)
        .for_each(|(place, &node)| places[node as usize] = place);

    // By direction and machine, the path that ends with its last operation outside.
    let mut outside = [(); 2].map(|()| vec![i64::MIN; shop.machines + 1]);
    let machine = |node: u32| (paths.mode(node).machine as usize).min(shop.machines);
    for (sides, outside) in paths.sides.iter().zip(&mut outside) {
        for &node in members {
            let neighbour = sides[node as usize].neighbour as usize;
            if neighbour < shop.nodes() && places[neighbour] == NONE {
                outside[machine(node)] = sides[neighbour].end();
            }
        }
    }
    let (mut lags, mut release, mut modes) = (Vec::new(), Vec::new(), Vec::new());
    for (place, &node) in members.iter().enumerate() {
        let [head, tail] = [0, 1].map(|direction| {
            let outer = paths
                .lags(direction, node as usize)
                .filter(|lag| places[lag.node as usize] == NONE);
            let reaches =
                outer.map(|lag| paths.sides[direction][lag.node as usize].end() + lag.gap);
            reaches.fold(outside[direction][machine(node)], i64::max)
        });
        let inner = paths
            .lags(1, node as usize)
            .filter(|lag| places[lag.node as usize] != NONE);
        lags.extend(inner.map(|lag| (place, places[lag.node as usize] as usize, lag.gap)));
        lags.extend((tail > -LONGEST).then_some((place, count, tail)));
        release.push(head.max(shop.release[node as usize]));
        modes.push((place, paths.mode(node)));
    }
    let part = Shop::new(release, &modes, &lags, shop.machines);

    let ranks: Vec<i64> = (0..=count as i64).collect();
    let mut current = LongestPaths::by_priority(&part, &ranks, (0..=count as u32).collect());
    let mut tabu = Tabu::new(&part);
    let (mut best, mut best_order, mut stalled) = (current.makespan(), current.order.clone(), 0);
    while stalled < WINDOW_PATIENCE && tabu.step(&mut current, best, rng) {
        stalled += 1;
        if current.makespan() <= best {
            stalled = if current.makespan() < best {
                0
            } else {
                stalled
            };
            best = current.makespan();
            best_order.clone_from(&current.order);
        }
    }
    (0..)
        .zip(&order)
        .for_each(|(rank, &node)| priorities[node as usize] = rank);
    for (rank, &place) in
        (first as i64..).zip(best_order.iter().filter(|&&place| place as usize != count))
    {
        priorities[members[place as usize] as usize] = rank;
    }
    priorities[shop.goal] = i64::MAX;
    *paths = LongestPaths::by_priority(shop, &priorities, std::mem::take(&mut paths.modes));
    tabu.ticks + 100 * shop.nodes() as u64
}
