//! The Lagrangian relaxation of resources on a grid of time (Fisher; Baptiste, Flamini and Sourd).
//!
//! Each resource has a price in each cell. Jobs then no longer interact, and each takes its cheapest
//! place by dynamic programming. All numbers are integers, so the dual is an exact bound.

use std::iter::zip;
use std::ops::Range;

use fastrand::Rng;

/// What a cell costs in which a mode cannot start. All other costs together are far less.
pub const BARRED: i64 = 1 << 60;

/// So much of a resource, for some cells, from some cells after the start.
#[derive(Clone, Copy)]
pub struct Use {
    pub resource: usize,
    pub offset: isize,
    pub length: usize,
    pub demand: i64,
}

pub struct Mode {
    /// By cell of the task's window.
    pub costs: Vec<i64>,
    pub uses: Vec<Use>,
    /// So many cells later, the successor may start.
    pub lag: isize,
}

pub struct Task {
    pub window: Range<isize>,
    pub modes: Vec<Mode>,
    pub successor: Option<usize>,
}

pub struct Resource {
    pub capacity: i64,
    /// By cell. Outside the grid, nothing has a price.
    pub prices: Vec<i64>,
    pub usage: Vec<i64>,
    /// By how much a price seems higher for each unit of overload, as in an augmented Lagrangian.
    stiffness: i64,
    /// The stiffness at which an overload by one task costs as much as a typical delay.
    unit: f64,
}

impl Resource {
    pub fn new(capacity: i64, cells: usize) -> Self {
        Self {
            capacity,
            prices: vec![0; cells],
            usage: vec![0; cells],
            stiffness: 0,
            unit: 0.0,
        }
    }
}

pub struct Lagrangian {
    pub tasks: Vec<Task>,
    pub resources: Vec<Resource>,
    /// The trees that successors make of the tasks, each with its root last.
    jobs: Vec<Vec<usize>>,
    /// By task, its mode and its cell, once it has been placed.
    pub plan: Vec<Option<(usize, isize)>>,
    /// No price is higher, so that all that the tasks pay fits a word.
    pub dearest: i64,
    /// By task, mode after mode, the least cost of it and all before it by its cell.
    totals: Vec<Vec<i64>>,
    sums: Vec<i64>,
    pub ticks: u64,
}

impl Lagrangian {
    /// Tasks on a cycle of successors lose theirs.
    pub fn new(mut tasks: Vec<Task>, mut resources: Vec<Resource>) -> Self {
        let mut waiting = vec![0; tasks.len()];
        tasks
            .iter()
            .filter_map(|task| task.successor)
            .for_each(|successor| waiting[successor] += 1);
        let mut order = Vec::from_iter((0..tasks.len()).filter(|&task| waiting[task] == 0));
        let mut next = 0;
        while let Some(&task) = order.get(next) {
            next += 1;
            if let Some(successor) = tasks[task].successor {
                waiting[successor] -= 1;
                order.extend((waiting[successor] == 0).then_some(successor));
            }
        }
        for task in (0..tasks.len()).filter(|&task| waiting[task] > 0) {
            tasks[task].successor = None;
            order.push(task);
        }
        let mut roots = Vec::from_iter(0..tasks.len());
        order.iter().rev().for_each(|&task| {
            roots[task] = tasks[task]
                .successor
                .map_or(task, |successor| roots[successor])
        });
        order.sort_by_key(|&task| roots[task]);
        let volume = calibrate(&tasks, &mut resources);
        Self {
            dearest: (i128::from(BARRED >> 4) / (volume + 1)) as i64,
            jobs: order
                .chunk_by(|&a, &b| roots[a] == roots[b])
                .map(Vec::from)
                .collect(),
            plan: vec![None; tasks.len()],
            totals: vec![Vec::new(); tasks.len()],
            sums: Vec::new(),
            ticks: 0,
            tasks,
            resources,
        }
    }

    /// Places all jobs by the prices alone, and returns the dual: no plan within the capacities costs less.
    pub fn dual(&mut self) -> i128 {
        let mut dual = 0;
        for resource in &mut self.resources {
            resource.stiffness = 0;
            dual -= i128::from(resource.capacity)
                * resource
                    .prices
                    .iter()
                    .map(|&price| i128::from(price))
                    .sum::<i128>();
            self.ticks += 3 * resource.prices.len() as u64;
        }
        dual + (0..self.jobs.len())
            .map(|job| i128::from(self.place(job)))
            .sum::<i128>()
    }

    /// Places the jobs in turn, each shunning the others by some stiffness, and then moves the prices by
    /// a share of that.
    pub fn augmented_sweep(&mut self, stiffness: f64, share: f64, rng: &mut Rng) {
        let stiffest = self.dearest / (1 + self.tasks.len() as i64);
        for resource in &mut self.resources {
            resource.stiffness =
                ((stiffness * resource.unit) as i64).min(stiffest / (1 + resource.capacity));
        }
        let mut jobs = Vec::from_iter(0..self.jobs.len());
        rng.shuffle(&mut jobs);
        jobs.into_iter().for_each(|job| _ = self.place(job));
        for Resource {
            capacity,
            prices,
            usage,
            stiffness,
            ..
        } in &mut self.resources
        {
            let step = (*stiffness as f64 * share).ceil() as i64;
            zip(&mut *prices, &*usage).for_each(|(price, used)| {
                *price = (*price + step * (used - *capacity)).clamp(0, self.dearest)
            });
            self.ticks += prices.len() as u64;
        }
    }

    /// Moves a job to its cheapest place, and returns what it costs there, prices included.
    fn place(&mut self, job: usize) -> i64 {
        let members = std::mem::take(&mut self.jobs[job]);
        for &task in &members {
            self.book(task, -1);
            self.totals[task].clear();
            self.tasks[task]
                .modes
                .iter()
                .for_each(|mode| self.totals[task].extend(&mode.costs));
        }
        for &task in &members {
            self.add_prices(task);
            self.hand_on(task);
        }
        let mut cost = 0;
        for &task in members.iter().rev() {
            let Task {
                window,
                modes,
                successor,
            } = &self.tasks[task];
            let limit = successor
                .and_then(|successor| self.plan[successor])
                .map_or(isize::MAX / 2, |placed| placed.1);
            let mut best = (i64::MAX, 0, window.start);
            for (number, (mode, totals)) in
                zip(modes, self.totals[task].chunks(window.len())).enumerate()
            {
                let count =
                    (limit - mode.lag - window.start + 1).clamp(0, window.len() as isize) as usize;
                let least = totals[..count].iter().copied().fold(i64::MAX, i64::min);
                if least < best.0 {
                    best = (
                        least,
                        number,
                        window.start
                            + totals.iter().take_while(|&&total| total != least).count() as isize,
                    );
                }
            }
            cost = if successor.is_none() {
                best.0.min(BARRED)
            } else {
                cost
            };
            self.plan[task] = Some((best.1, best.2));
            self.book(task, 1);
        }
        self.jobs[job] = members;
        cost
    }

    fn book(&mut self, task: usize, sign: i64) {
        let Some((mode, cell)) = self.plan[task] else {
            return;
        };
        for one in &self.tasks[task].modes[mode].uses {
            let usage = &mut self.resources[one.resource].usage;
            let [first, end] = [0, one.length as isize]
                .map(|later| (cell + one.offset + later).clamp(0, usage.len() as isize) as usize);
            usage[first..end]
                .iter_mut()
                .for_each(|used| *used += sign * one.demand);
        }
    }

    fn add_prices(&mut self, task: usize) {
        let Task { window, modes, .. } = &self.tasks[task];
        for (mode, totals) in zip(modes, self.totals[task].chunks_mut(window.len())) {
            for one in &mode.uses {
                let Resource {
                    capacity,
                    prices,
                    usage,
                    stiffness,
                    ..
                } = &self.resources[one.resource];
                let (first, count) = (window.start + one.offset, window.len() + one.length);
                let [from, to] = [first, first + count as isize]
                    .map(|cell| cell.clamp(0, prices.len() as isize) as usize);
                let (base, mut sum) = (stiffness * (one.demand - 2 * capacity) / 2, 0);
                self.sums.clear();
                self.sums.resize(
                    (1 + from as isize - first).clamp(1, count as isize) as usize,
                    0,
                );
                self.sums.extend(
                    zip(&prices[from..to], &usage[from..to]).map(|(price, used)| {
                        sum += (price + base + stiffness * used).max(0) * one.demand;
                        sum
                    }),
                );
                self.sums.resize(count + 1, sum);
                zip(&mut *totals, zip(&self.sums[one.length..], &self.sums))
                    .for_each(|(total, (end, start))| *total += end - start);
            }
            self.ticks += ((2 + mode.uses.len()) * window.len()) as u64 / 2;
        }
    }

    /// Adds to each cell of the successor the least that a task costs if it is early enough for that.
    fn hand_on(&mut self, task: usize) {
        let Task {
            window,
            modes,
            successor,
        } = &self.tasks[task];
        let Some(successor) = *successor else { return };
        let later = self.tasks[successor].window.clone();
        self.sums.clear();
        self.sums.resize(later.len(), BARRED);
        for (mode, totals) in zip(modes, self.totals[task].chunks(window.len())) {
            // The task's first cell allows this one of the successor.
            let shift = window.start + mode.lag - later.start;
            let (early, totals) =
                totals.split_at((-shift).clamp(0, totals.len() as isize) as usize);
            let mut least = early.iter().copied().fold(BARRED, i64::min);
            let sums = &mut self.sums[shift.clamp(0, later.len() as isize) as usize..];
            let (within, after) = sums.split_at_mut(totals.len().min(sums.len()));
            for (sum, &total) in zip(within, totals) {
                least = least.min(total);
                *sum = least.min(*sum);
            }
            after.iter_mut().for_each(|sum| *sum = least.min(*sum));
        }
        for totals in self.totals[successor].chunks_mut(later.len()) {
            zip(totals, &self.sums).for_each(|(total, sum)| *total = (*total + sum).min(BARRED));
        }
    }
}

/// Gives each resource its unit of stiffness. Returns what all tasks would use if they lasted for ever.
fn calibrate(tasks: &[Task], resources: &mut [Resource]) -> i128 {
    let modes = || tasks.iter().flat_map(|task| &task.modes);
    let steps = modes()
        .flat_map(|mode| mode.costs.windows(2))
        .filter(|two| two[0] != two[1] && two[0].max(two[1]) < BARRED);
    let (count, total) = steps.fold((1.0, 1.0), |(count, total), two| {
        (count + 1.0, total + (two[1] - two[0]).abs() as f64)
    });
    let (mut demands, mut volume) = (vec![(1.0, 1.0); resources.len()], 0);
    for one in modes().flat_map(|mode| &mode.uses) {
        demands[one.resource] = (
            demands[one.resource].0 + 1.0,
            demands[one.resource].1 + one.demand as f64,
        );
        volume += i128::from(one.demand) * resources[one.resource].prices.len() as i128;
    }
    for (resource, (users, demand)) in zip(resources, demands) {
        resource.unit =
            total / count / ((demand / users).powi(3) * resource.capacity.max(1) as f64).sqrt();
    }
    volume
}
