//! Reads a frame off the schedule.

use std::ops::Range;

use super::{Frame, Link, NONE, Place, Ramp, Span, Station, Supply};
use crate::heuristics::formulas::{Formulas, LONGEST, Operand, narrow};
use crate::model::schedule::{Amount, Conveyor, Cost, Interval, Lag, Line, Moment, ORIGIN, Point};
use crate::model::{Grouped, Model, Partition, Schedule};

/// Where set-ups break the triangle inequality, a span waits for at most so many before it.
const LONGEST_REACH: usize = 4;
/// Larger machines are not tested for that inequality, which takes cubic time.
const LARGEST_TESTED: usize = 160;

impl Frame {
    /// Adds to the formulas the nodes that it needs.
    pub fn new(model: &Model, cost: &Cost, formulas: &mut Formulas) -> Self {
        let schedule = &*model.schedule;
        let count = schedule.times.len();
        let mut reader = FrameBuilder {
            parameters: Vec::new(),
            spans: Vec::new(),
            formulas,
        };
        let mut stations = Vec::new();
        for (machine, number) in schedule.machines.iter().zip(0..) {
            let amounts = machine.setups.iter().flat_map(|setups| setups.iter());
            let setups = amounts.map(|setup| reader.amount(setup)).collect();
            let spans = reader.add_spans(&machine.intervals, number);
            let mut station = Station {
                spans,
                setups,
                reach: 1,
            };
            station.reach = station.measure_reach(&reader.spans);
            stations.push(station);
        }
        let supplies = (schedule.pools.iter())
            .map(|pool| Supply {
                spans: reader.add_spans(&pool.intervals, NONE),
                demands: (pool.demands.iter())
                    .map(|&view| reader.amount(&view.into()))
                    .collect(),
                capacity: reader.amount(&pool.capacity.into()),
            })
            .collect();
        let sheets = (schedule.sheets.iter())
            .map(|sheet| [&sheet.across, &sheet.up].map(|axis| reader.add_spans(axis, NONE)))
            .collect();
        let selections: Vec<_> = (schedule.selections.iter())
            .map(|selection| {
                let places = selection
                    .moments
                    .iter()
                    .map(|moment| reader.place(moment))
                    .collect();
                (reader.amount(&selection.index.into()), places)
            })
            .collect();
        let mut leads = vec![0; count];
        for interval in schedule.intervals() {
            leads[interval.start.time as usize] = interval.start.shift.lower(model);
        }
        let links: Vec<Link> = (schedule.lags.iter())
            .map(|lag| reader.link(model, lag, &leads))
            .collect();
        let terms = (cost.terms.iter())
            .map(|term| {
                let ramps = term.lines.iter().map(|line| Ramp {
                    place: Place {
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
            spans,
            formulas,
        } = reader;
        let chosen = spans
            .iter()
            .filter(|span| span.machine != NONE && span.absence.node != 0);
        let chosen: Vec<_> = chosen
            .map(|span| (span.absence, [span.start.shift, span.end.shift]))
            .collect();
        let workload = formulas.sum_of_present(&chosen);
        let mut is_parameter = vec![false; formulas.count()];
        parameters
            .iter()
            .for_each(|&node| is_parameter[node as usize] = true);
        let mut time_at = vec![NONE; formulas.count()];
        (0..)
            .zip(&formulas.times)
            .for_each(|(time, &node)| time_at[node as usize] = time);
        let holes = schedule.times.iter().enumerate().flat_map(|(index, time)| {
            time.holes
                .iter()
                .map(move |hole| (index, (narrow(hole.0), narrow(hole.1))))
        });
        let choices_of_link = choices_of_links(&links, &selections, formulas);
        let job_of = jobs(count, &links);
        let starts = (0..)
            .zip(&spans)
            .map(|(index, span)| (span.start.time as usize, index));
        Self {
            windows: (formulas.times.iter())
                .map(|&node| formulas.penalties.bounds(node))
                .map(|(lower, upper)| (lower.max(-LONGEST), upper))
                .collect(),
            inputs: formulas.times.clone(),
            holes: Grouped::new(count, holes),
            spans_at: Grouped::new(count, starts),
            fellows: fellows(schedule, &stations, spans.len()),
            jobs: Grouped::new(
                count,
                job_of
                    .iter()
                    .zip(0..)
                    .map(|(&job, time)| (job as usize, time)),
            ),
            choices_of: choices_of_times(count, &spans, &links, &choices_of_link, formulas),
            choices_of_link,
            is_parallel: chosen.len() > count
                && links.iter().all(|link| link.from == Point::Time(ORIGIN)),
            is_makespan: cost.makespan().is_some(),
            longest_step: 8 + 4 * formulas.unit,
            is_rigid: is_rigid(schedule),
            workload,
            has_other_terms: cost.has_other_terms,
            has_late_parameters: parameters
                .iter()
                .any(|&node| formulas.penalties.is_late(node)),
            links,
            selections,
            spans,
            stations,
            supplies,
            sheets,
            terms,
            job_of,
            time_at,
            is_parameter,
        }
    }
}

impl Station {
    fn measure_reach(&self, spans: &[Span]) -> usize {
        let (count, spans) = (self.spans.len(), &spans[self.spans.clone()]);
        let Some(setups) = self
            .setups
            .iter()
            .map(|setup| setup.fixed())
            .collect::<Option<Vec<_>>>()
        else {
            return 2;
        };
        // A duration that is not known is not negative.
        let duration = |span: &Span| {
            let shifts = span.end.shift.fixed().zip(span.start.shift.fixed());
            shifts.map_or(0, |(end, start)| end - start).max(0)
        };
        let is_triangle = |middle: usize| {
            let (stay, onward) = (duration(&spans[middle]), &setups[middle * count..][..count]);
            (0..count).filter(|&first| first != middle).all(|first| {
                let direct = &setups[first * count..][..count];
                let detour = direct[middle] + stay;
                (0..count).all(|last| {
                    last == middle || last == first || direct[last] <= detour + onward[last]
                })
            })
        };
        let sample = (0..count).step_by(count.div_ceil(LARGEST_TESTED).pow(3));
        if setups.is_empty() || sample.into_iter().all(is_triangle) {
            1
        } else {
            LONGEST_REACH
        }
    }
}

struct FrameBuilder<'f, 'm> {
    formulas: &'f mut Formulas<'m>,
    parameters: Vec<u32>,
    spans: Vec<Span>,
}

impl FrameBuilder<'_, '_> {
    fn parameter(&mut self, operand: Operand) -> Operand {
        self.parameters
            .extend(Some(operand.node).filter(|&node| node != 0));
        self.formulas.keep(operand)
    }

    fn amount(&mut self, amount: &Amount) -> Operand {
        let operand = self.formulas.amount(amount);
        self.parameter(operand)
    }

    fn shift(&mut self, line: &Line) -> Operand {
        let operand = self.formulas.shift(line);
        self.parameter(operand)
    }

    fn place(&mut self, moment: &Moment) -> Place {
        Place {
            time: moment.time,
            shift: self.amount(&moment.shift),
        }
    }

    fn add_spans(&mut self, intervals: &[Interval], machine: u32) -> Range<usize> {
        for interval in intervals {
            let absence = self.formulas.miss_of_any(interval.present.iter().copied());
            let span = Span {
                start: self.place(&interval.start),
                end: self.place(&interval.end),
                absence: self.parameter(absence),
                machine,
            };
            self.spans.push(span);
        }
        self.spans.len() - intervals.len()..self.spans.len()
    }

    /// `leads` says, by time, how long after it its task starts.
    fn link(&mut self, model: &Model, lag: &Lag, leads: &[i128]) -> Link {
        let is_backward = match (lag.from, lag.to) {
            (Point::Time(from), Point::Time(to)) if from != ORIGIN => {
                lag.length.lower(model) + leads[to as usize] - leads[from as usize] < 0
            }
            _ => false,
        };
        Link {
            absence: self.parameter(self.formulas.miss(lag.condition)),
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
    for Moment { time, shift } in intervals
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

fn fellows(schedule: &Schedule, stations: &[Station], spans: usize) -> Grouped<u32> {
    let mut pairs = Vec::new();
    for Conveyor { stops } in &schedule.conveyors {
        for job in 0..stops[0].1.len() {
            let spans = stops
                .iter()
                .map(|(machine, places)| stations[*machine].spans.start + places[job]);
            for span in spans.clone() {
                pairs.extend(spans.clone().map(|fellow| (span, fellow as u32)));
            }
        }
    }
    Grouped::new(spans, pairs.iter().copied())
}

fn jobs(count: usize, links: &[Link]) -> Vec<u32> {
    let mut jobs = Partition::new(count);
    for link in links {
        if let (Point::Time(from @ 1..), Point::Time(to)) = (link.from, link.to) {
            jobs.unite(from as usize, to as usize);
        }
    }
    (0..count).map(|time| jobs.find(time) as u32).collect()
}

fn choices_of_links(
    links: &[Link],
    selections: &[(Operand, Vec<Place>)],
    formulas: &Formulas,
) -> Grouped<u32> {
    let mut pairs = Vec::new();
    for (number, link) in links.iter().enumerate() {
        let indices = [link.from, link.to]
            .into_iter()
            .filter_map(|point| match point {
                Point::Selected(selection) => Some(selections[selection as usize].0),
                Point::Time(_) => None,
            });
        for operand in indices
            .chain([link.absence, link.length])
            .filter(|operand| operand.node != 0)
        {
            pairs.extend(
                formulas
                    .choices_behind(operand)
                    .into_iter()
                    .map(|input| (number, input)),
            );
        }
    }
    Grouped::new(links.len(), pairs.iter().copied())
}

fn choices_of_times(
    count: usize,
    spans: &[Span],
    links: &[Link],
    of_links: &Grouped<u32>,
    formulas: &Formulas,
) -> Grouped<u32> {
    let mut pairs = Vec::new();
    for span in spans {
        for operand in [span.absence, span.end.shift]
            .into_iter()
            .filter(|operand| operand.node != 0)
        {
            pairs.extend(
                formulas
                    .choices_behind(operand)
                    .into_iter()
                    .map(|input| (span.start.time as usize, input)),
            );
        }
    }
    for (number, link) in links.iter().enumerate() {
        if let (Point::Time(time), _) | (_, Point::Time(time)) = (link.from, link.to) {
            pairs.extend(of_links[number].iter().map(|&input| (time as usize, input)));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    Grouped::new(count, pairs.iter().copied())
}
