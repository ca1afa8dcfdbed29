//! The levels of reservoirs: those that the model declares, and those that the view has read out of sums.

use std::iter::zip;

use super::Layout;
use crate::gantt::plan::{Kind, Profile, Task, totals};
use crate::model::Constraint;
use crate::model::schedule::{ORIGIN, Reservoir, Step};

const UNSURE_OF_LEVELS: &str =
    "A level that is written as sums is left out, since it is not clear when it rises and falls.";

/// A level by its changes, and how far it may fall and rise from where it begins.
struct Tank {
    changes: Vec<(f64, f64)>,
    rooms: [Option<f64>; 2],
}

impl Layout<'_> {
    pub(super) fn add_levels(&mut self) {
        let (shop, reading) = (self.shop, self.reading);
        for resource in &shop.declared {
            if let Constraint::Reservoir(reservoir) = &shop.model.constraints[resource.position].0 {
                let events = zip(&reservoir.events, &reservoir.amounts)
                    .filter(|(event, _)| reading.holds(event.present));
                let changes =
                    events.map(|(event, &amount)| (reading.of(event.start), reading.of(amount)));
                let name = resource.name.as_deref().unwrap_or(Kind::Level.word());
                let limits = [reservoir.least, reservoir.most].map(|limit| Some(limit as f64));
                self.add_level(name, changes.collect(), reservoir.initial as f64, limits);
            }
        }
        if self.plan.rows.iter().all(|row| row.kind != Kind::Level) {
            self.add_summed_levels();
        }
    }

    fn add_level(
        &mut self,
        name: &str,
        mut changes: Vec<(f64, f64)>,
        initial: f64,
        [least, most]: [Option<f64>; 2],
    ) {
        let first = changes
            .iter()
            .map(|change| change.0)
            .fold(self.plan.span().0.min(0.0), f64::min);
        changes.push((first, initial));
        let steps = totals(changes);
        let levels = || steps.iter().map(|step| step.1);
        let least = least.unwrap_or(levels().fold(0.0, f64::min));
        let range = (least, most.unwrap_or(levels().fold(least, f64::max)));
        let top = if most.is_some() { "capacity" } else { "peak" };
        self.add_profile(name, Kind::Level, Profile { steps, range, top });
    }

    /// The view has each limit of a tank as a reservoir of its own.
    fn add_summed_levels(&mut self) {
        let mut tanks: Vec<Tank> = Vec::new();
        for reservoir in &self.shop.view.schedule.reservoirs {
            match self.tank(reservoir) {
                None => self.plan.note(UNSURE_OF_LEVELS),
                Some(tank) => match tanks.iter_mut().find(|known| known.changes == tank.changes) {
                    Some(known) => {
                        known.rooms = [0, 1].map(|side| known.rooms[side].or(tank.rooms[side]))
                    }
                    None => tanks.push(tank),
                },
            }
        }
        // The sums keep only the distance to each limit, and the lower limit is taken for empty.
        for Tank { changes, rooms } in tanks {
            let initial = rooms[0].unwrap_or(0.0);
            let name = if rooms[0].is_some() {
                "level"
            } else {
                "change of level"
            };
            self.add_level(
                name,
                changes,
                initial,
                [rooms[0].map(|_| 0.0), rooms[1].map(|room| initial + room)],
            );
        }
    }

    /// Sums tell neither the times of their steps, but for their distances, nor a level from the room above
    /// it. Both follow if tasks draw at their starts and fill at their ends.
    fn tank(&self, reservoir: &Reservoir) -> Option<Tank> {
        let reading = self.reading;
        let is_present =
            |step: &&Step| step.present.iter().all(|&literal| reading.applies(literal));
        let steps = Vec::from_iter(reservoir.steps.iter().filter(is_present));
        let tasks = |step: &Step| self.tasks_at(reading.node(step.moment.time));
        let first = steps.first()?;
        let shifts = tasks(first)
            .flat_map(|task| [task.start, task.end])
            .map(|time| time - reading.moment(&first.moment));
        shifts
            .flat_map(|shift| [(shift, 1.0), (shift, -1.0)])
            .find_map(|(shift, sign)| {
                let change = |step: &&Step| {
                    let (time, amount) = (
                        reading.moment(&step.moment) + shift,
                        sign * reading.length(&step.amount, ORIGIN),
                    );
                    let fits =
                        |task: &Task| time == if amount > 0.0 { task.end } else { task.start };
                    tasks(step).any(fits).then_some((time, amount))
                };
                let mut changes: Vec<_> = steps.iter().map(change).collect::<Option<_>>()?;
                changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
                let room = reading.length(&reservoir.capacity, ORIGIN);
                let rooms = [-1.0, 1.0].map(|side| (side == sign).then_some(room));
                let holds = totals(changes.clone())
                    .iter()
                    .all(|step| sign * step.1 <= room);
                let has_both = changes.iter().any(|change| change.1 * changes[0].1 < 0.0);
                (holds && has_both).then_some(Tank { changes, rooms })
            })
    }
}
