//! Reads reservoirs out of the sums that spell them: at each moment when a level rises, the amounts of
//! all steps so far are at most a capacity.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::definitions::Roles;
use super::occurrences::{Occurrences, Row};
use super::timeline::Timeline;
use crate::model::schedule::{Amount, Moment, ORIGIN, Point, Reservoir, Step, TimeId};
use crate::model::{Literal, Schedule, Var, View};

/// A step, by its time and its amount.
type Event = (TimeId, i128);

/// At a moment of one time, the events that have come add up to at most a bound.
struct Check {
    source: u32,
    time: TimeId,
    /// Each with how long after its own time it comes, less the shift of the check.
    events: Vec<(Event, i128)>,
    bound: i128,
}

/// The checks of one reservoir, each with its shift, and the shifts of its events.
#[derive(Default)]
struct Family {
    checks: Vec<(Check, i128)>,
    shifts: IndexMap<Event, i128, FxBuildHasher>,
}

pub fn find(
    occurrences: &Occurrences,
    timeline: &Timeline,
    roles: &mut Roles,
    schedule: &mut Schedule,
) {
    let open = occurrences
        .stated()
        .filter(|entry| !roles.is_explained[entry.0 as usize]);
    let rows = open
        .map(|entry| occurrences.rows(entry.0))
        .filter(|rows| rows.len() == 1);
    let mut checks =
        Vec::from_iter(rows.filter_map(|rows| read(occurrences, timeline, roles, &rows[0])));
    checks.sort_by_key(|check| std::cmp::Reverse(check.events.len()));
    let (mut families, mut homes) = (
        Vec::<Family>::new(),
        FxHashMap::<Event, Vec<usize>>::default(),
    );
    for check in checks {
        let candidates = check
            .events
            .iter()
            .filter_map(|event| homes.get(&event.0))
            .flatten();
        let (number, shift) = candidates
            .take(8)
            .find_map(|&number| Some((number, families[number].shift_of(&check)?)))
            .unwrap_or((families.len(), 0));
        families.resize_with(families.len().max(number + 1), Family::default);
        for &(event, distance) in &check.events {
            if families[number]
                .shifts
                .insert(event, shift + distance)
                .is_none()
            {
                homes.entry(event).or_default().push(number);
            }
        }
        families[number].checks.push((check, shift));
    }
    for family in families {
        let sources = family.sources();
        if let Some((steps, capacity)) = family.reservoir(timeline) {
            roles.explain(sources);
            schedule.reservoirs.push(Reservoir {
                steps,
                capacity: capacity.into(),
            });
        }
    }
}

/// The row as a check, if each of its terms tells whether some time comes before one common time.
fn read(occurrences: &Occurrences, timeline: &Timeline, roles: &Roles, row: &Row) -> Option<Check> {
    let is_order =
        |term: &(i128, Var)| occurrences.is_boolean(term.1) && roles.is_late[term.1.index()];
    (row.condition == Literal::TRUE && row.terms.len() > 1 && row.terms.iter().all(is_order))
        .then_some(())?;
    // `var <-> from + length <= to`, of which presolve may have left either half.
    let comparison = |var: Var| {
        let mut rows = occurrences.uses[var.index()]
            .iter()
            .flat_map(|&index| occurrences.rows(index));
        let lag = timeline.lag(&rows.find(|row| row.condition.var.var() == var)?)?;
        let (Point::Time(from), Point::Time(to), length) = (lag.from, lag.to, lag.length.fixed()?)
        else {
            return None;
        };
        Some(if lag.condition == View::from(var).at_least(1) {
            (from, to, length)
        } else {
            (to, from, 1 - length)
        })
    };
    let comparisons: Vec<_> = row
        .terms
        .iter()
        .map(|term| comparison(term.1))
        .collect::<Option<_>>()?;
    let is_common = |&time: &TimeId| {
        time != ORIGIN && comparisons.iter().all(|one| one.0 == time || one.1 == time)
    };
    let time = [comparisons[0].1, comparisons[0].0]
        .into_iter()
        .find(is_common)?;
    let (mut events, mut bound) = (Vec::new(), row.bound);
    for (&(amount, _), (from, to, length)) in row.terms.iter().zip(comparisons) {
        bound -= if to == time { 0 } else { amount };
        events.push(if to == time {
            ((from, amount), length)
        } else {
            ((to, -amount), 1 - length)
        });
    }
    events
        .iter()
        .all(|event| event.0.0 != ORIGIN)
        .then_some(Check {
            source: row.source,
            time,
            events,
            bound,
        })
}

impl Family {
    /// The shift at which a check agrees with all that is known, if that is most of it.
    fn shift_of(&self, check: &Check) -> Option<i128> {
        let known = check
            .events
            .iter()
            .filter_map(|(event, distance)| Some(self.shifts.get(event)? - distance));
        let shift = known.clone().next()?;
        (2 * known.clone().count() >= check.events.len()
            && known.clone().all(|other| other == shift))
        .then_some(shift)
    }

    fn sources(&self) -> Vec<u32> {
        self.checks.iter().map(|check| check.0.source).collect()
    }

    /// The steps and the capacity. An event that a check leaves out is sure to come before it, or after it.
    fn reservoir(mut self, timeline: &Timeline) -> Option<(Vec<Step>, i128)> {
        for (check, shift) in &self.checks {
            let is_own = |(event, own): (&Event, &i128)| {
                event.0 == check.time && event.1 > 0 && own == shift
            };
            if !self.shifts.iter().any(is_own) {
                // No other check sees this step, so any amount will do.
                self.shifts.insert((check.time, 1), *shift);
            }
        }
        let rises = self.shifts.keys().filter(|event| event.1 > 0).count();
        (2 * self.checks.len() >= rises).then_some(())?;
        let earliest = |time: TimeId, shift: i128| timeline.window(time).0 + shift;
        let capacity = |(check, shift): &(Check, i128)| {
            let listed: FxHashMap<Event, i128> = check.events.iter().copied().collect();
            let unlisted = self
                .shifts
                .iter()
                .filter(|event| !listed.contains_key(event.0));
            let before = unlisted
                .filter(|(event, own)| earliest(event.0, **own) <= earliest(check.time, *shift));
            check.bound + before.map(|(event, _)| event.1).sum::<i128>()
        };
        let capacity = self.checks.iter().map(capacity).min()?;
        let step = |(&(time, amount), &shift): (&Event, &i128)| Step {
            moment: Moment {
                time,
                shift: shift.into(),
            },
            amount: Amount::from(amount),
            present: Vec::new(),
        };
        Some((self.shifts.iter().map(step).collect(), capacity))
    }
}
