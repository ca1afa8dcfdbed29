//! Small scheduling problems as their users think of them, drawn by `proptest` and solved by brute force.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;

/// Every task starts by then.
pub const LAST_START: i128 = 9;

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub machine: usize,
    pub duration: i128,
    pub demand: i128,
}

#[derive(Clone, Debug)]
pub struct Job {
    /// On different machines.
    pub modes: Vec<Mode>,
    /// What it costs to leave it off all resources, if it may be. It then takes no time.
    pub skipping: Option<i128>,
    pub release: i128,
    pub due: i128,
    /// For each unit that it ends early, and late.
    pub weights: [i128; 2],
}

/// A constraint on the starts of jobs.
#[derive(Clone, Copy, Debug)]
pub enum Side {
    /// The second starts after the first ends, and at most so long after it starts.
    Before(usize, usize, Option<i128>),
    Differ(usize, usize),
    Even(usize),
    SumAtLeast(usize, usize, i128),
    /// It does not start at this time or the next.
    Break(usize, i128),
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub jobs: Vec<Job>,
    /// By the first job and the second.
    pub setups: Option<Vec<Vec<i128>>>,
    pub capacity: Option<i128>,
    pub sides: Vec<Side>,
    pub is_makespan: bool,
}

fn job() -> impl Strategy<Value = Job> {
    let modes = (0..2usize, vec((1..4i128, 0..3i128), 1..=2)).prop_map(|(first, modes)| {
        let mode = |((duration, demand), index): ((i128, i128), usize)| Mode {
            machine: index % 2,
            duration,
            demand,
        };
        modes.into_iter().zip(first..).map(mode).collect()
    });
    (
        modes,
        option::weighted(0.15, 0..9i128),
        0..3i128,
        0..10i128,
        [0..3i128, 0..4i128],
    )
        .prop_map(|(modes, skipping, release, due, weights)| Job {
            modes,
            skipping,
            release,
            due,
            weights,
        })
}

fn side(jobs: usize) -> impl Strategy<Value = Side> {
    let pair = (0..jobs, 1..jobs).prop_map(move |(a, step)| (a, (a + step) % jobs));
    (pair, 0..7u8, 0..9i128).prop_map(|((a, b), kind, number)| match kind {
        0 | 1 => Side::Before(a.min(b), a.max(b), None),
        2 => Side::Before(a, b, Some(number)),
        3 => Side::Differ(a, b),
        4 => Side::Even(a),
        5 => Side::SumAtLeast(a, b, number),
        _ => Side::Break(a, number),
    })
}

pub fn plans() -> impl Strategy<Value = Plan> {
    (2..=4usize).prop_flat_map(|count| {
        let setups = option::weighted(0.3, vec(vec(0..4i128, count), count));
        (
            vec(job(), count),
            setups,
            option::weighted(0.3, 2..4i128),
            vec(side(count), 0..4),
            any::<bool>(),
        )
            .prop_map(|(jobs, setups, capacity, sides, is_makespan)| Plan {
                jobs,
                setups,
                capacity,
                sides,
                is_makespan,
            })
    })
}

/// A job's start, and its mode unless it is left out.
type Placement = (i128, Option<Mode>);

fn end((start, mode): Placement) -> i128 {
    start + mode.map_or(0, |mode| mode.duration)
}

impl Plan {
    pub fn setup(&self, first: usize, second: usize) -> i128 {
        self.setups
            .as_ref()
            .map_or(0, |setups| setups[first][second])
    }

    pub fn optimum(&self) -> Option<i128> {
        self.best_after(&mut Vec::new())
    }

    fn best_after(&self, placed: &mut Vec<Placement>) -> Option<i128> {
        let Some(job) = self.jobs.get(placed.len()) else {
            return Some(self.cost(placed));
        };
        let modes = job
            .modes
            .iter()
            .copied()
            .map(Some)
            .chain(job.skipping.map(|_| None));
        let placements =
            modes.flat_map(|mode| (job.release..=LAST_START).map(move |start| (start, mode)));
        let best = |placement| {
            placed.push(placement);
            let best = self
                .allows_last(placed)
                .then(|| self.best_after(placed))
                .flatten();
            placed.pop();
            best
        };
        placements.filter_map(best).min()
    }

    fn allows_last(&self, placed: &[Placement]) -> bool {
        let (last, start) = (placed.len() - 1, |job: usize| placed[job].0);
        let shares = |other: usize| {
            placed[other]
                .1
                .zip(placed[last].1)
                .is_some_and(|(a, b)| a.machine == b.machine)
        };
        let precedes = |a: usize, b: usize| end(placed[a]) + self.setup(a, b) <= start(b);
        let load = |time: i128| {
            let running = placed
                .iter()
                .filter(|&&one| (one.0..end(one)).contains(&time));
            running
                .map(|one| one.1.map_or(0, |mode| mode.demand))
                .sum::<i128>()
        };
        let holds = |side: &Side| match *side {
            Side::Before(a, b, _) | Side::Differ(a, b) | Side::SumAtLeast(a, b, _)
                if a.max(b) > last =>
            {
                true
            }
            Side::Even(a) | Side::Break(a, _) if a > last => true,
            Side::Before(a, b, most) => {
                end(placed[a]) <= start(b) && most.is_none_or(|most| start(b) - start(a) <= most)
            }
            Side::Differ(a, b) => start(a) != start(b),
            Side::Even(a) => start(a) % 2 == 0,
            Side::SumAtLeast(a, b, least) => start(a) + start(b) >= least,
            Side::Break(a, from) => !(from..=from + 1).contains(&start(a)),
        };
        (0..last).all(|other| !shares(other) || precedes(other, last) || precedes(last, other))
            && self
                .capacity
                .is_none_or(|capacity| placed.iter().all(|one| load(one.0) <= capacity))
            && self.sides.iter().all(holds)
    }

    fn cost(&self, placed: &[Placement]) -> i128 {
        let pairs = self.jobs.iter().zip(placed);
        let skipped: i128 = pairs
            .clone()
            .filter(|pair| pair.1.1.is_none())
            .filter_map(|pair| pair.0.skipping)
            .sum();
        let deviation = |(job, &one): (&Job, &Placement)| {
            job.weights[0] * (job.due - end(one)).max(0)
                + job.weights[1] * (end(one) - job.due).max(0)
        };
        skipped
            + if self.is_makespan {
                placed.iter().copied().map(end).max().unwrap()
            } else {
                pairs.map(deviation).sum()
            }
    }
}
