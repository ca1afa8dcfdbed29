//! Collects the machines, cumuls and areas, from the global constraints and from the pairs.

use std::iter::zip;

use rustc_hash::FxHashSet;

use super::definitions::Roles;
use super::disjunctions::{self, Presences};
use super::occurrences::Occurrences;
use super::pairs::EitherOr;
use super::timeline::Timeline;
use super::{machines, no_overlap_2d};
use crate::model::schedule::{
    Amount, Cumul, Interval, Machine, Moment, NoOverlap2d, ORIGIN, Reservoir, Step,
};
use crate::model::{Constraint, Cumulative, Literal, Origin, Relation, Schedule, Task, Var, View};

pub fn collect(
    occurrences: &Occurrences,
    timeline: &mut Timeline,
    presences: &Presences,
    pairs: &[EitherOr],
    roles: &mut Roles,
    schedule: &mut Schedule,
) {
    let is_cumul = |entry: &(u32, &Constraint)| matches!(entry.1, Constraint::Cumulative(_));
    let shared: FxHashSet<&Task> = (occurrences.stated().filter(is_cumul))
        .flat_map(|entry| entry.1.tasks())
        .collect();
    let mut reader = ResourceReader {
        presences,
        occurrences,
        timeline,
        schedule,
    };
    for (index, constraint) in occurrences.stated() {
        let origin = occurrences.origin(index);
        let read = match constraint {
            // Presolve found it within the cumuls or the pairs, which say as much and more.
            Constraint::Disjunctive(machine)
                if origin == Origin::Derived
                    && (machine.tasks.iter().all(|task| shared.contains(task))
                        || machine
                            .tasks
                            .iter()
                            .any(|task| presences.compares(task.present))) =>
            {
                Some(())
            }
            Constraint::Cumulative(resource)
                if roles.is_late[resource.capacity.var.var().index()] =>
            {
                None
            }
            _ => reader.read(constraint, origin),
        };
        roles.explain(read.map(|()| index));
    }
    let (on_areas, mut disjunctions) =
        disjunctions::read(occurrences, timeline, presences, pairs, roles);
    schedule
        .areas
        .extend(no_overlap_2d::assemble(&on_areas, &mut disjunctions));
    machines::assemble(timeline, &disjunctions, schedule);
    for machine in &mut schedule.machines {
        replace_fixed_by_holes(machine, timeline);
    }
    schedule
        .machines
        .retain(|machine| machine.intervals.len() > 1);
}

struct ResourceReader<'a, 'b> {
    occurrences: &'a Occurrences<'a>,
    presences: &'a Presences<'a>,
    timeline: &'a mut Timeline<'b>,
    schedule: &'a mut Schedule,
}

impl ResourceReader<'_, '_> {
    /// Adds the constraint as a resource, if it is one.
    fn read(&mut self, constraint: &Constraint, origin: Origin) -> Option<()> {
        if let Constraint::Cumulative(resource) = constraint
            && self.reservoir(resource).is_some()
        {
            return Some(());
        }
        let instant = |start: View| Task {
            start,
            duration: View::constant(1),
            present: Literal::TRUE,
        };
        let is_timed = |view: &View| self.timeline.has_role(view.var.var());
        let intervals = match constraint {
            Constraint::Disjunctive(machine) => self.intervals(&machine.tasks)?,
            Constraint::SetupMachine(machine) => {
                let intervals = self.intervals(&machine.tasks)?;
                let setups = Some(machine.setups.map(|&length| length.into()));
                self.schedule.machines.push(Machine {
                    intervals,
                    setups,
                    origin,
                });
                return Some(());
            }
            Constraint::Reservoir(reservoir) => {
                let events = self.intervals(&reservoir.events)?;
                for (amounts, room) in
                    reservoir.sides(|amount| self.occurrences.model.upper(amount))
                {
                    let step = |(event, amount): (&Interval, View)| Step {
                        moment: event.start.clone(),
                        amount: amount.into(),
                        present: event.present.clone(),
                    };
                    let steps = zip(&events, amounts).map(step).collect();
                    self.schedule.reservoirs.push(Reservoir {
                        steps,
                        capacity: room.into(),
                    });
                }
                return Some(());
            }
            Constraint::Cumulative(resource) if self.is_unary(resource) => self.unary(resource)?,
            Constraint::Cumulative(resource) => {
                let cumul = Cumul {
                    intervals: self.intervals(&resource.tasks)?,
                    demands: resource.demands.clone(),
                    capacity: resource.capacity,
                };
                self.schedule.cumuls.push(cumul);
                return Some(());
            }
            Constraint::Rectangles(rectangles) => {
                if let Some([along, lanes]) = self.occurrences.lanes(rectangles) {
                    return self.lanes(along, lanes, origin);
                }
                let (across, up) = (
                    self.intervals(&rectangles.across)?,
                    self.intervals(&rectangles.up)?,
                );
                self.schedule.areas.push(NoOverlap2d { across, up });
                return Some(());
            }
            Constraint::AllDifferent(views) if views.iter().all(is_timed) => {
                self.intervals(&views.iter().copied().map(instant).collect::<Vec<_>>())?
            }
            Constraint::Linear(linear) if linear.relation == Relation::NotEqual => {
                let &([(1, x), (-1, y)] | [(-1, y), (1, x)]) = &linear.terms[..] else {
                    return None;
                };
                let views = [x.into(), View::from(y) + linear.bound];
                if linear.condition != Literal::TRUE || !views.iter().all(is_timed) {
                    return None;
                }
                self.intervals(&views.map(instant))?
            }
            _ => return None,
        };
        self.add_machine(intervals, origin);
        Some(())
    }

    fn add_machine(&mut self, intervals: Vec<Interval>, origin: Origin) {
        self.schedule.machines.push(Machine {
            intervals,
            setups: None,
            origin,
        });
    }

    fn intervals(&mut self, tasks: &[Task]) -> Option<Vec<Interval>> {
        tasks.iter().map(|task| self.interval(task)).collect()
    }

    fn interval(&mut self, task: &Task) -> Option<Interval> {
        let (from, length) = (Amount::from(task.start), Amount::from(task.duration));
        let (start, end) = (
            self.timeline.moment(&from)?,
            self.timeline.moment(&from.plus(&length))?,
        );
        let (start, end) = match (start.time, end.time) {
            (ORIGIN, ORIGIN) => {
                start.shift.fixed()?;
                let pinned = self.timeline.pin(start);
                let (time, shift) = (pinned.time, length);
                (pinned, Moment { time, shift })
            }
            (ORIGIN, _) | (_, ORIGIN) => return None,
            _ => (start, end),
        };
        // A task that is absent only while its stay is empty may as well always be there.
        let is_always = self.timeline.has_role(task.present.var.var());
        let present = self.presences.spell(if is_always {
            Literal::TRUE
        } else {
            task.present
        });
        Some(Interval {
            start,
            end,
            present,
        })
    }

    /// Adds a cumulative as a reservoir, if each of its tasks lasts from the beginning or until the end.
    fn reservoir(&mut self, resource: &Cumulative) -> Option<()> {
        let mut capacity = Amount::from(resource.capacity);
        let (mut steps, mut fixed) = (Vec::new(), Vec::new());
        for (task, &demand) in zip(&resource.tasks, &resource.demands) {
            let from = Amount::from(task.start);
            let (start, end) = (
                self.timeline.moment(&from)?,
                self.timeline.moment(&from.plus(&task.duration.into()))?,
            );
            let (present, amount) = (self.presences.spell(task.present), Amount::from(demand));
            match (start.time, end.time) {
                (ORIGIN, ORIGIN) => fixed.push(([start, end], amount, present)),
                (_, ORIGIN) => steps.push(Step {
                    moment: start,
                    amount,
                    present,
                }),
                (ORIGIN, _) if present.is_empty() => {
                    capacity.add(-1, &amount);
                    steps.push(Step {
                        moment: end,
                        amount: Amount::default().minus(&amount),
                        present,
                    });
                }
                _ => return None,
            }
        }
        steps.first()?;
        for (ends, amount, present) in fixed {
            for (moment, amount) in zip(ends, [amount.clone(), Amount::default().minus(&amount)]) {
                steps.push(Step {
                    moment: self.timeline.pin(moment),
                    amount,
                    present: present.clone(),
                });
            }
        }
        self.schedule.reservoirs.push(Reservoir { steps, capacity });
        Some(())
    }

    /// Whether no two tasks fit together.
    fn is_unary(&self, resource: &Cumulative) -> bool {
        let model = self.occurrences.model;
        let least = resource
            .demands
            .iter()
            .map(|&demand| model.lower(demand).max(1));
        least
            .min()
            .is_some_and(|least| 2 * least > model.upper(resource.capacity))
    }

    fn unary(&mut self, resource: &Cumulative) -> Option<Vec<Interval>> {
        let mut intervals = self.intervals(&resource.tasks)?;
        for (interval, (task, demand)) in
            zip(&mut intervals, zip(&resource.tasks, &resource.demands))
        {
            for amount in [demand, &task.duration] {
                if self.occurrences.model.lower(*amount) == 0
                    && !self.timeline.has_role(amount.var.var())
                {
                    interval
                        .present
                        .extend(self.presences.spell(amount.at_least(1)));
                }
            }
        }
        Some(intervals)
    }

    /// Adds a machine for each lane.
    fn lanes(&mut self, along: &[Task], lanes: &[Task], origin: Origin) -> Option<()> {
        let mut stays = Vec::new();
        for (interval, lane) in zip(self.intervals(along)?, lanes) {
            let var: Var = lane.start.var.var();
            for value in self.occurrences.values(var) {
                let mut interval = interval.clone();
                interval.present.extend(self.presences.equals(var, value));
                let lane = lane.start.offset
                    + if lane.start.var.is_negated() {
                        -value
                    } else {
                        value
                    };
                stays.push((lane, interval));
            }
        }
        stays.sort_by_key(|stay| stay.0);
        for lane in stays.chunk_by(|a, b| a.0 == b.0) {
            self.add_machine(lane.iter().map(|stay| stay.1.clone()).collect(), origin);
        }
        Some(())
    }
}

/// A task that cannot move, such as a maintenance, is a hole in the times of the others.
fn replace_fixed_by_holes(machine: &mut Machine, timeline: &mut Timeline) {
    let is_plain = |interval: &Interval| interval.plain_duration().is_some();
    if machine.setups.is_some() || !machine.intervals.iter().all(is_plain) {
        return;
    }
    let window = |interval: &Interval| timeline.window(interval.start.time);
    let is_fixed = |interval: &mut Interval| window(interval).0 == window(interval).1;
    let span = |fixed: Interval| {
        [&fixed.start, &fixed.end].map(|moment| window(&fixed).0 + moment.shift.constant)
    };
    let spans: Vec<_> = machine
        .intervals
        .extract_if(.., is_fixed)
        .map(span)
        .collect();
    for [start, end] in spans {
        for Interval {
            start: from,
            end: to,
            ..
        } in &machine.intervals
        {
            timeline.forbid(
                from.time,
                start - to.shift.constant + 1,
                end - from.shift.constant - 1,
            );
        }
    }
}
