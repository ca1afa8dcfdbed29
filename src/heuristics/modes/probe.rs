//! Finds the modes of one task, by trying its options and sweeping its time.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Amounts, Booking, CUMULS_PER_BANK, Mode, Piece, Step, Task, Usage, Variant};
use crate::heuristics::frame::{Frame, NONE};
use crate::heuristics::invariants::{Invariants, LONGEST, Operand, Sweep};
use crate::model::schedule::{Point, TimeId};
use crate::tuning::MOST_PIECES;

/// Pieces by what the task does to others, and by what its choices cost.
type Found = IndexMap<(Usage, i64), Vec<Piece>, FxBuildHasher>;

impl Task {
    pub(super) fn probe(
        &self,
        time: TimeId,
        frame: &Frame,
        invariants: &mut Invariants,
        sweep: &mut Sweep,
    ) -> Variant {
        let operands = self.choices.iter().flat_map(|choice| choice.operands());
        let mut variant = Variant {
            inputs: operands.map(|operand| operand.node).collect(),
            ..Variant::default()
        };
        self.boundary
            .iter()
            .for_each(|&node| sweep.set(node, invariants.node_value(node), 0));
        let mut probe = Probe {
            task: self,
            time,
            frame,
            invariants,
            sweep,
            found: Found::default(),
            places: FxHashMap::default(),
            ticks: 0,
        };
        for option in 0..self.options() {
            let mut rest = option;
            for choice in &self.choices {
                choice.assignment(rest % choice.count(), |node, value| {
                    probe.sweep.set(node, value, 0)
                });
                rest /= choice.count();
            }
            variant.options.extend(
                variant
                    .inputs
                    .iter()
                    .map(|&input| probe.sweep.values[input as usize]),
            );
            probe.try_option(option as u32, self.options());
        }
        if probe.found.is_empty() {
            // No way suits it, and the invariants will say what is violated.
            let (first, last) = frame.range(time);
            probe.sweep.set(frame.inputs[time as usize], first, 0);
            probe.sweep.evaluate(probe.invariants, &self.late, 1);
            probe.record((first, last.max(first)), self.options() as u32 - 1);
        }
        let Probe { found, ticks, .. } = probe;
        invariants.ticks += ticks;
        variant.modes = found
            .into_iter()
            .map(|((usage, _), pieces)| Mode {
                usage,
                pieces: disjoint(pieces),
            })
            .collect();
        let resources = |mode: &Mode| {
            Vec::from_iter(
                mode.usage
                    .bookings
                    .iter()
                    .map(|booking| (booking.resource, booking.demands)),
            )
        };
        variant.has_alternatives = variant
            .modes
            .iter()
            .map(resources)
            .collect::<FxHashSet<_>>()
            .len()
            == variant.modes.len();
        let idle = (0..variant.modes.len()).filter(|&mode| variant.modes[mode].is_idle());
        variant.absence = variant
            .window()
            .and(idle.min_by_key(|&mode| variant.modes[mode].pieces[0].cost));
        variant
    }
}

fn disjoint(mut pieces: Vec<Piece>) -> Vec<Piece> {
    pieces.sort_by_key(|piece| piece.first);
    let mut covered = i64::MIN;
    pieces.retain_mut(|piece| {
        let first = piece.first.max(covered);
        (piece.cost, piece.first) = (piece.cost_at(first), first);
        covered = covered.max(piece.last + 1);
        first <= piece.last
    });
    pieces
}

struct Probe<'a, 'm> {
    task: &'a Task,
    time: TimeId,
    frame: &'a Frame,
    invariants: &'a Invariants<'m>,
    sweep: &'a mut Sweep,
    found: Found,
    /// Under the present option, the place in `found` by the values of the nodes that vary with the time.
    places: FxHashMap<SmallVec<[i64; 4]>, usize>,
    ticks: u64,
}

impl Probe<'_, '_> {
    fn try_option(&mut self, option: u32, options: usize) {
        let (task, frame, time) = (self.task, self.frame, self.time);
        self.ticks += 10 + 8 * task.early.len() as u64;
        let (holds, _) = self.sweep.evaluate(self.invariants, &task.early, 1);
        let (mut value, upper) = frame.range(time);
        self.places.clear();
        for release in task.releases.iter().map(|&lag| &frame.lags[lag as usize]) {
            if self.sweep.value(release.absence) <= 0 {
                value = value.max(self.sweep.value(release.length));
            }
        }
        for left in (0..MOST_PIECES / options + 16).rev().take_while(|_| holds) {
            value = frame.skip_holes(time, value);
            if value > upper {
                break;
            }
            self.ticks += 40 + 12 * task.late.len() as u64;
            self.sweep.set(frame.inputs[time as usize], value, 1);
            let room = frame.next_hole(time, value).min(upper + 1) - value;
            let (holds, mut steps) = self.sweep.evaluate(self.invariants, &task.late, room);
            if holds
                && task
                    .varying
                    .iter()
                    .any(|&node| self.sweep.slopes[node as usize] != 0)
            {
                steps = 1;
            }
            if left == 0 {
                steps = upper + 1 - value;
            }
            if holds {
                self.record((value, value + steps - 1), option);
            }
            value += steps;
        }
    }

    fn record(&mut self, (first, last): (i64, i64), option: u32) {
        let costs = self.task.costs.iter();
        let total = |of: &dyn Fn(Operand) -> i64| {
            costs
                .clone()
                .map(|&term| of(term))
                .fold(0, i64::saturating_add)
        };
        let is_early = |term: Operand| !self.invariants.penalties.is_late(term.node);
        let of_choices = total(&|term| self.sweep.value(term) * i64::from(is_early(term)));
        let piece = Piece {
            cost: total(&|term| self.sweep.value(term)),
            slope: total(&|term| self.sweep.slope(term)),
            first,
            last,
            option,
        };
        let key = self
            .task
            .varying
            .iter()
            .map(|&node| self.sweep.values[node as usize])
            .collect();
        let place = self.places.get(&key).copied().unwrap_or_else(|| {
            let entry = self.found.entry((self.usage(), of_choices));
            let place = entry.index();
            entry.or_default();
            self.places.insert(key, place);
            place
        });
        let pieces = &mut self.found[place];
        match pieces.last_mut() {
            Some(before)
                if (before.last + 1, before.option, before.cost_at(first))
                    == (first, option, piece.cost)
                    && (before.slope == piece.slope || first == last) =>
            {
                before.last = last
            }
            _ => pieces.push(piece),
        }
    }

    fn length(&self, operand: Operand) -> i64 {
        self.sweep.value(operand).clamp(-LONGEST, LONGEST)
    }

    fn usage(&self) -> Usage {
        let (task, frame, sweep) = (self.task, self.frame, &*self.sweep);
        let mut usage = Usage::default();
        usage
            .lags
            .extend(task.lags.iter().map(|&lag| match frame.lags[lag as usize] {
                lag if sweep.value(lag.absence) > 0 => -4 * LONGEST,
                lag => self.length(lag.length),
            }));
        for &index in &frame.intervals_at[self.time as usize] {
            let interval = &frame.intervals[index as usize];
            let mut booking = self.booking(index);
            if task.crew.has(index) {
                usage.per_member.get_or_insert(booking);
            } else if sweep.value(interval.absence) > 0 {
                continue;
            } else if interval.machine != NONE {
                usage.bookings.push(booking);
            } else if let Some((cumul, demand)) = frame
                .demand(index)
                .filter(|_| booking.duration > 0 || booking.until.is_some())
            {
                let (bank, lane) = (cumul / CUMULS_PER_BANK, cumul % CUMULS_PER_BANK);
                booking.resource = (frame.machines.len() + bank) as u32;
                booking.demands[lane] = sweep.value(demand).clamp(0, i32::MAX.into()) as i32;
                let key = |one: &Booking| (one.resource, one.leads, one.until);
                match usage.bookings.last_mut() {
                    _ if booking.demands[lane] == 0 => {}
                    Some(last) if key(last) == key(&booking) && last.demands[lane] == 0 => {
                        last.demands[lane] = booking.demands[lane];
                    }
                    _ => usage.bookings.push(booking),
                }
            }
        }
        for &(reservoir, step) in &frame.steps_at[self.time as usize] {
            let (shift, amount) = (self.length(step.moment.shift), self.length(step.amount));
            if sweep.value(step.absence) <= 0 && amount != 0 {
                usage.steps.push(Step {
                    reservoir,
                    shift,
                    amount,
                });
            }
        }
        let all = usage.bookings.iter().chain(&usage.per_member);
        let least = |side: usize| {
            all.clone()
                .map(|booking| booking.leads[side])
                .min()
                .unwrap_or(0)
        };
        usage.extent = (least(0), -least(1));
        usage
    }

    fn booking(&self, index: u32) -> Booking {
        let interval = &self.frame.intervals[index as usize];
        let (start, mut end) = (
            self.length(interval.start.shift),
            self.length(interval.end.shift),
        );
        let until = (interval.end.time != self.time).then_some((interval.end.time, end));
        if until.is_some() {
            let lags = self.frame.lags_from[self.time as usize]
                .iter()
                .map(|&lag| &self.frame.lags[lag as usize]);
            let stays = lags.filter(|lag| {
                lag.to == Point::Time(interval.end.time) && lag.absence.fixed().is_some()
            });
            end += stays.map(|lag| self.length(lag.length)).fold(0, i64::max);
        }
        Booking {
            leads: [start, -end.max(start)],
            duration: (end - start).max(0),
            demands: Amounts::default(),
            resource: interval.machine,
            interval: index,
            until,
        }
    }
}
