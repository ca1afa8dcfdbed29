//! Prices on time, for costs that are a sum over tasks: tardiness, earliness, tariffs, the distance from a plan.
//!
//! Jobs take their cheapest places in turn, and prices rise where a resource is overfull. In each round
//! an overload grows dearer, until hardly any is left. The schedule builder mends the rest.

use std::ops::Range;

use fastrand::Rng;

use super::frame::{Frame, length};
use super::invariants::Invariants;
use super::modes::{self, Booking, CUMULS_PER_BANK, Modes};
use crate::lagrange::{BARRED, Lagrangian, Mode, Resource, Task, Use};
use crate::model::schedule::{Point, TimeId};
use crate::tuning::{
    CELLS_PER_TASK, FIRST_PRICING_SWEEPS, LARGEST_PRICING, PRICE_STEP, PRICING_GROWTH,
    STIFFNESS_RANGE,
};

/// The dearest cell of all costs about this much, which leaves room for sums and for fine prices.
const COST_RANGE: f64 = 1e12;

pub struct Pricing {
    modes: Modes,
    grid: Grid,
    relaxation: Lagrangian,
    /// The sweeps of this round, and how many of them are done.
    length: f64,
    elapsed: f64,
}

#[derive(Clone, Copy)]
struct Grid {
    first: i64,
    width: i64,
    cells: isize,
}

impl Grid {
    fn count(self, length: i64) -> isize {
        (length + self.width / 2).div_euclid(self.width) as isize
    }

    fn window(self, (lower, upper): (i64, i64)) -> Range<isize> {
        let [first, last] =
            [lower, upper].map(|value| self.count(value - self.first).clamp(0, self.cells));
        first..last + 1
    }

    /// The least cost of a mode in a cell, and the value that has it.
    fn cheapest(self, mode: &modes::Mode, cell: isize) -> Option<(i64, i64)> {
        let first = self.first + cell as i64 * self.width - self.width / 2;
        let last = first + self.width - 1;
        let pieces = mode.pieces[mode.pieces.partition_point(|piece| piece.last < first)..].iter();
        let cheapest = |piece: &modes::Piece| {
            let value = if piece.slope < 0 {
                piece.last.min(last)
            } else {
                piece.first.max(first)
            };
            (piece.cost_at(value), value)
        };
        pieces
            .take_while(|piece| piece.first <= last)
            .map(cheapest)
            .min()
    }
}

impl Pricing {
    /// The invariants hold a first schedule, which shows how much of the horizon matters.
    pub fn new(modes: Modes, frame: &Frame, invariants: &mut Invariants) -> Option<Self> {
        let times = 0..frame.times() as TimeId;
        let first = times
            .clone()
            .skip(1)
            .map(|time| frame.range(time).0)
            .min()?;
        let last = frame
            .inputs
            .iter()
            .map(|&input| invariants.node_value(input))
            .max()?;
        let (span, width) = (
            (last - first) * 5 / 4 + frame.longest_step,
            (invariants.unit / CELLS_PER_TASK).max(1),
        );
        let grid = Grid {
            first,
            width,
            cells: (span / width) as isize,
        };
        let size: usize = times
            .clone()
            .map(|time| grid.window(frame.range(time)).len() * modes.of(time).modes.len())
            .sum();
        if !modes.has_whole_cost || size > LARGEST_PRICING {
            return None;
        }
        let pieces = times
            .clone()
            .flat_map(|time| modes.of(time).modes.iter().flat_map(|mode| &mode.pieces));
        let dearest = pieces
            .map(|piece| piece.cost.abs() as f64 + piece.slope.abs() as f64 * span as f64)
            .fold(1.0, f64::max);
        let scale = COST_RANGE / dearest;
        let reader = TaskReader {
            modes: &modes,
            frame,
            invariants,
            grid,
            scale,
        };
        let tasks = Vec::from_iter(times.map(|time| reader.task(time)));
        let capacities = frame.machines.iter().map(|_| 1).chain(
            frame
                .cumuls
                .iter()
                .map(|cumul| length(invariants, cumul.capacity)),
        );
        let resources = Vec::from_iter(
            capacities
                .map(|capacity| Resource::new(capacity.min(i32::MAX.into()), grid.cells as usize)),
        );
        invariants.ticks += 20 * size as u64;
        Some(Self {
            relaxation: Lagrangian::new(tasks, resources),
            length: FIRST_PRICING_SWEEPS,
            elapsed: 0.0,
            modes,
            grid,
        })
    }

    /// Places each job once, and moves the prices. Gives the invariants the choices of the plan, and returns its times.
    pub fn sweep(&mut self, invariants: &mut Invariants, rng: &mut Rng) -> Vec<i64> {
        if self.elapsed >= self.length {
            (self.elapsed, self.length) = (0.0, self.length * PRICING_GROWTH);
        }
        self.elapsed += 1.0;
        let (softest, stiffest) = STIFFNESS_RANGE;
        let relaxation = &mut self.relaxation;
        relaxation.augmented_sweep(
            softest * (stiffest / softest).powf(self.elapsed / self.length),
            PRICE_STEP,
            rng,
        );
        invariants.ticks += std::mem::take(&mut relaxation.ticks);

        let value = |(time, placed): (TimeId, &Option<(usize, isize)>)| {
            let ((mode, cell), variant) = (placed.expect("each was placed"), self.modes.of(time));
            let mode = &variant.modes[mode];
            let value = self
                .grid
                .cheapest(mode, cell)
                .map_or(mode.pieces[0].first, |cheapest| cheapest.1);
            variant
                .option(mode.piece_from(value).option)
                .for_each(|(input, value)| invariants.set(input, value));
            value
        };
        (0..).zip(&relaxation.plan).map(value).collect()
    }
}

struct TaskReader<'a, 'm> {
    modes: &'a Modes,
    frame: &'a Frame,
    invariants: &'a Invariants<'m>,
    grid: Grid,
    scale: f64,
}

impl TaskReader<'_, '_> {
    /// Of the lags that leave it, only the first is kept.
    fn task(&self, time: TimeId) -> Task {
        let (frame, grid) = (self.frame, self.grid);
        let forward = |&number: &u32| match frame.lags[number as usize] {
            lag if lag.is_backward || time == 0 || lag.absence.node != 0 => None,
            lag => match lag.to {
                Point::Time(to) => Some((number, lag, to as usize)),
                Point::Selected(_) => None,
            },
        };
        let leaving = frame.lags_from[time as usize].iter().find_map(forward);
        let window = grid.window(frame.range(time));
        let floor = self
            .modes
            .of(time)
            .modes
            .iter()
            .map(|mode| mode.pieces[0].cost)
            .fold(i64::MAX, i64::min);
        let mode = |mode: &modes::Mode| {
            let scaled = |(cost, _): (i64, i64)| ((cost as f64 - floor as f64) * self.scale) as i64;
            let lag = leaving.map(|(number, lag, _)| match self.modes.slot(number) {
                Some(slot) => mode.usage.lags[slot],
                None => length(self.invariants, lag.length),
            });
            Mode {
                costs: window
                    .clone()
                    .map(|cell| grid.cheapest(mode, cell).map_or(BARRED, scaled))
                    .collect(),
                uses: mode
                    .usage
                    .bookings
                    .iter()
                    .flat_map(|booking| self.uses(booking))
                    .collect(),
                lag: grid.count(lag.unwrap_or(0)),
            }
        };
        Task {
            modes: self.modes.of(time).modes.iter().map(mode).collect(),
            successor: leaving.map(|leaving| leaving.2),
            window,
        }
    }

    fn uses(&self, booking: &Booking) -> Vec<Use> {
        let (machines, resource) = (&self.frame.machines, booking.resource as usize);
        let using = |resource: usize, duration: i64, demand: i32| Use {
            offset: self.grid.count(booking.leads[0]),
            length: self.grid.count(duration).clamp(0, self.grid.cells) as usize,
            demand: demand.into(),
            resource,
        };
        let Some(machine) = machines.get(resource) else {
            let first = machines.len() + (resource - machines.len()) * CUMULS_PER_BANK;
            let lanes = (first..).zip(booking.demands).filter(|lane| lane.1 > 0);
            return lanes
                .map(|(resource, demand)| using(resource, booking.duration, demand))
                .collect();
        };
        let others = machine.intervals.clone().filter(|_| machine.has_setups());
        let setups: i64 = others
            .map(|other| {
                length(
                    self.invariants,
                    machine.setup(booking.interval, other as u32),
                )
            })
            .sum();
        vec![using(
            resource,
            booking.duration + setups / machine.intervals.len() as i64,
            1,
        )]
    }
}
