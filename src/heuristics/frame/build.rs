//! Reads a frame off the schedule.

use std::ops::Range;

use super::{Cumul, Frame, Interval, Lag, Machine, Moment, NONE, Ramp, Reservoir, Step};
use crate::heuristics::invariants::{Invariants, LONGEST, Operand, narrow};
use crate::model::schedule::{self, Amount, Cost, Line, ORIGIN, Point, SameSequence};
use crate::model::{Grouped, Model, Partition, Schedule, View};

/// Where set-ups break the triangle inequality, an interval waits for at most so many before it.
const LONGEST_REACH: usize = 4;
/// Larger machines are not tested for that inequality, which takes cubic time.
const LARGEST_TESTED: usize = 160;

impl Frame {
    /// Adds to the invariants the nodes that it needs.
    pub fn new(model: &Model, cost: &Cost, invariants: &mut Invariants) -> Self {
        let schedule = &*model.schedule;
        let count = schedule.times.len();
        let mut reader = FrameBuilder {
            parameters: Vec::new(),
            intervals: Vec::new(),
            invariants,
        };
        let mut machines = Vec::new();
        for (machine, number) in schedule.machines.iter().zip(0..) {
            let setups =
                (machine.setups.as_ref()).map(|setups| setups.map(|setup| reader.amount(setup)));
            let intervals = reader.add_intervals(&machine.intervals, number);
            let mut machine = Machine {
                intervals,
                setups,
                reach: 1,
            };
            machine.reach = machine.measure_reach(&reader.intervals);
            machines.push(machine);
        }
        let cumuls = (schedule.cumuls.iter())
            .map(|cumul| Cumul {
                intervals: reader.add_intervals(&cumul.intervals, NONE),
                demands: (cumul.demands.iter())
                    .map(|&view| reader.amount(&view.into()))
                    .collect(),
                capacity: reader.amount(&cumul.capacity.into()),
            })
            .collect();
        let (mut reservoirs, mut steps) = (Vec::new(), Vec::new());
        for (reservoir, number) in schedule.reservoirs.iter().zip(0..) {
            reservoirs.push(Reservoir {
                capacity: reader.amount(&reservoir.capacity),
            });
            for step in &reservoir.steps {
                let absence = reader.invariants.miss_of_any(step.present.iter().copied());
                let step = Step {
                    moment: reader.moment(&step.moment),
                    amount: reader.amount(&step.amount),
                    absence: reader.parameter(absence),
                };
                steps.push((step.moment.time as usize, (number, step)));
            }
        }
        let areas = (schedule.areas.iter())
            .map(|area| [&area.across, &area.up].map(|axis| reader.add_intervals(axis, NONE)))
            .collect();
        let selections: Vec<_> = (schedule.selections.iter())
            .map(|selection| {
                let places = selection
                    .moments
                    .iter()
                    .map(|moment| reader.moment(moment))
                    .collect();
                (reader.amount(&selection.index.into()), places)
            })
            .collect();
        let mut leads = vec![0; count];
        for interval in schedule.intervals() {
            leads[interval.start.time as usize] = interval.start.shift.lower(model);
        }
        let lags: Vec<Lag> = (schedule.lags.iter())
            .map(|lag| reader.lag(model, lag, &leads))
            .collect();
        let terms: Vec<(i64, Vec<Ramp>)> = (cost.terms.iter())
            .map(|term| {
                let ramps = term.lines.iter().map(|line| Ramp {
                    moment: Moment {
                        time: line.time,
                        shift: reader.shift(line),
                    },
                    slope: narrow(line.slope),
                });
                (narrow(term.weight), ramps.collect())
            })
            .collect();

        let FrameBuilder {
            parameters,
            intervals,
            invariants,
        } = reader;
        let chosen = intervals
            .iter()
            .filter(|interval| interval.machine != NONE && interval.absence.node != 0);
        let chosen: Vec<_> = chosen
            .map(|interval| (interval.absence, [interval.start.shift, interval.end.shift]))
            .collect();
        let workload = invariants.sum_of_present(&chosen);
        let overflow = invariants.add_input(View::constant(0), true).node;
        let mut is_parameter = vec![false; invariants.count()];
        parameters
            .iter()
            .for_each(|&node| is_parameter[node as usize] = true);
        let mut time_at = vec![NONE; invariants.count()];
        (0..)
            .zip(&invariants.times)
            .for_each(|(time, &node)| time_at[node as usize] = time);
        let holes = schedule.times.iter().enumerate().flat_map(|(index, time)| {
            time.holes
                .iter()
                .map(move |hole| (index, (narrow(hole.0), narrow(hole.1))))
        });
        let choices_of_lag = choices_of_lags(&lags, &selections, invariants);
        let job_of = jobs(count, &lags);
        let starts = (0..)
            .zip(&intervals)
            .map(|(index, interval)| (interval.start.time as usize, index));
        let tails = lags
            .iter()
            .zip(0..)
            .filter_map(|(lag, number)| match lag.from {
                Point::Time(time) => Some((time as usize, number)),
                Point::Selected(_) => None,
            });
        let ramps = terms.iter().flat_map(|term| &term.1);
        let setups = schedule
            .machines
            .iter()
            .flat_map(|machine| machine.setups.iter().flat_map(|setups| &setups.lengths));
        let mut frame = Self {
            steps_at: Grouped::new(count, steps.iter().copied()),
            lags_from: Grouped::new(count, tails),
            ends_at: Grouped::new(
                count,
                ramps.map(|ramp| (ramp.moment.time as usize, ramp.moment.shift)),
            ),
            longest_setup: setups
                .map(|setup| setup.fixed().map_or(LONGEST, narrow))
                .fold(0, i64::max),
            is_shared_parameter: Vec::new(),
            reservoirs,
            overflow,
            windows: (invariants.times.iter())
                .map(|&node| invariants.penalties.bounds(node))
                .map(|(lower, upper)| (lower.max(-LONGEST), upper))
                .collect(),
            inputs: invariants.times.clone(),
            holes: Grouped::new(count, holes),
            intervals_at: Grouped::new(count, starts),
            fellows: fellows(schedule, &machines, intervals.len()),
            jobs: Grouped::new(
                count,
                job_of
                    .iter()
                    .zip(0..)
                    .map(|(&job, time)| (job as usize, time)),
            ),
            choices_of: choices_of_times(count, &intervals, &lags, &choices_of_lag, invariants),
            choices_of_lag,
            is_parallel: chosen.len() > count
                && lags.iter().all(|lag| lag.from == Point::Time(ORIGIN)),
            is_makespan: cost.makespan().is_some(),
            longest_step: 8 + 4 * invariants.unit,
            is_rigid: is_rigid(schedule),
            workload,
            has_other_terms: cost.has_other_terms,
            has_late_parameters: parameters
                .iter()
                .any(|&node| invariants.penalties.is_late(node)),
            lags,
            selections,
            intervals,
            machines,
            cumuls,
            areas,
            terms,
            job_of,
            time_at,
            is_parameter,
        };
        let mut is_shared = vec![false; invariants.count()];
        frame
            .setups_and_capacities()
            .for_each(|operand| is_shared[operand.node as usize] = true);
        frame.is_shared_parameter = is_shared;
        frame
    }
}

impl Machine {
    fn measure_reach(&self, intervals: &[Interval]) -> usize {
        let Some(setups) = &self.setups else {
            return 1;
        };
        if setups.lengths.iter().any(|setup| setup.fixed().is_none()) {
            return 2;
        }
        // One task stands for each family.
        let mut tasks = Vec::from_iter(0..self.intervals.len());
        // A duration that is not known is not negative.
        let duration = |task: usize| {
            let Interval { start, end, .. } = intervals[self.intervals.start + task];
            (end.shift.fixed().zip(start.shift.fixed()))
                .map_or(0, |(end, start)| end - start)
                .max(0)
        };
        tasks.sort_by_key(|&task| (setups.families[task], duration(task)));
        tasks.dedup_by_key(|task| setups.families[*task]);
        let setup = |first, second| setups.between(first, second).offset;
        let is_triangle = |&middle: &usize| {
            let others = || tasks.iter().copied().filter(move |&other| other != middle);
            others().all(|first| {
                let detour = setup(first, middle) + duration(middle);
                others()
                    .all(|last| last == first || setup(first, last) <= detour + setup(middle, last))
            })
        };
        let stride = tasks.len().div_ceil(LARGEST_TESTED).pow(3).max(1);
        if tasks.iter().step_by(stride).all(is_triangle) {
            1
        } else {
            LONGEST_REACH
        }
    }
}

struct FrameBuilder<'f, 'm> {
    invariants: &'f mut Invariants<'m>,
    parameters: Vec<u32>,
    intervals: Vec<Interval>,
}

impl FrameBuilder<'_, '_> {
    fn parameter(&mut self, operand: Operand) -> Operand {
        self.parameters
            .extend(Some(operand.node).filter(|&node| node != 0));
        self.invariants.keep(operand)
    }

    fn amount(&mut self, amount: &Amount) -> Operand {
        let operand = self.invariants.amount(amount);
        self.parameter(operand)
    }

    fn shift(&mut self, line: &Line) -> Operand {
        let operand = self.invariants.shift(line);
        self.parameter(operand)
    }

    fn moment(&mut self, moment: &schedule::Moment) -> Moment {
        Moment {
            time: moment.time,
            shift: self.amount(&moment.shift),
        }
    }

    fn add_intervals(&mut self, intervals: &[schedule::Interval], machine: u32) -> Range<usize> {
        for interval in intervals {
            let absence = self
                .invariants
                .miss_of_any(interval.present.iter().copied());
            let interval = Interval {
                start: self.moment(&interval.start),
                end: self.moment(&interval.end),
                absence: self.parameter(absence),
                machine,
            };
            self.intervals.push(interval);
        }
        self.intervals.len() - intervals.len()..self.intervals.len()
    }

    /// `leads` says, by time, how long after it its task starts.
    fn lag(&mut self, model: &Model, lag: &schedule::Lag, leads: &[i128]) -> Lag {
        let is_backward = match (lag.from, lag.to) {
            (Point::Time(from), Point::Time(to)) if from != ORIGIN => {
                lag.length.lower(model) + leads[to as usize] - leads[from as usize] < 0
            }
            _ => false,
        };
        Lag {
            absence: self.parameter(self.invariants.miss(lag.condition)),
            from: lag.from,
            to: lag.to,
            length: self.amount(&lag.length),
            is_backward,
        }
    }
}

/// Whether most times have tasks that start apart, as the steps of a no-wait job do.
pub fn is_rigid(schedule: &Schedule) -> bool {
    let mut leads = vec![None; schedule.times.len()];
    let mut is_staggered = vec![false; leads.len()];
    let intervals = schedule
        .machines
        .iter()
        .flat_map(|machine| &machine.intervals);
    for schedule::Moment { time, shift } in intervals
        .filter(|one| one.present.is_empty())
        .map(|one| &one.start)
    {
        is_staggered[*time as usize] |= *leads[*time as usize].get_or_insert(shift) != shift;
    }
    2 * is_staggered
        .iter()
        .filter(|&&is_staggered| is_staggered)
        .count()
        > leads.len()
}

fn fellows(schedule: &Schedule, machines: &[Machine], intervals: usize) -> Grouped<u32> {
    let mut pairs = Vec::new();
    for SameSequence { stops } in &schedule.same_sequences {
        for job in 0..stops[0].1.len() {
            let intervals = stops
                .iter()
                .map(|(machine, places)| machines[*machine].intervals.start + places[job]);
            for interval in intervals.clone() {
                pairs.extend(intervals.clone().map(|fellow| (interval, fellow as u32)));
            }
        }
    }
    Grouped::new(intervals, pairs.iter().copied())
}

fn jobs(count: usize, lags: &[Lag]) -> Vec<u32> {
    let mut jobs = Partition::new(count);
    for lag in lags {
        if let (Point::Time(from @ 1..), Point::Time(to)) = (lag.from, lag.to) {
            jobs.unite(from as usize, to as usize);
        }
    }
    (0..count).map(|time| jobs.find(time) as u32).collect()
}

fn choices_of_lags(
    lags: &[Lag],
    selections: &[(Operand, Vec<Moment>)],
    invariants: &Invariants,
) -> Grouped<u32> {
    let mut pairs = Vec::new();
    for (number, lag) in lags.iter().enumerate() {
        let indices = [lag.from, lag.to]
            .into_iter()
            .filter_map(|point| match point {
                Point::Selected(selection) => Some(selections[selection as usize].0),
                Point::Time(_) => None,
            });
        for operand in indices
            .chain([lag.absence, lag.length])
            .filter(|operand| operand.node != 0)
        {
            pairs.extend(
                invariants
                    .choices_behind(operand)
                    .into_iter()
                    .map(|input| (number, input)),
            );
        }
    }
    Grouped::new(lags.len(), pairs.iter().copied())
}

fn choices_of_times(
    count: usize,
    intervals: &[Interval],
    lags: &[Lag],
    of_lags: &Grouped<u32>,
    invariants: &Invariants,
) -> Grouped<u32> {
    let mut pairs = Vec::new();
    for interval in intervals {
        for operand in [interval.absence, interval.end.shift]
            .into_iter()
            .filter(|operand| operand.node != 0)
        {
            pairs.extend(
                invariants
                    .choices_behind(operand)
                    .into_iter()
                    .map(|input| (interval.start.time as usize, input)),
            );
        }
    }
    for (number, lag) in lags.iter().enumerate() {
        if let (Point::Time(time), _) | (_, Point::Time(time)) = (lag.from, lag.to) {
            pairs.extend(of_lags[number].iter().map(|&input| (time as usize, input)));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    Grouped::new(count, pairs.iter().copied())
}
