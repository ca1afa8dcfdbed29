//! Choices that only say which machines a task takes, such as workers by skill. They have far too
//! many combinations to list, so a matching makes them when the task is placed.

use tinyvec::ArrayVec;

use super::Task;
use crate::heuristics::frame::{Frame, NONE};
use crate::heuristics::invariants::{Invariants, Sweep};
use crate::heuristics::moves::Alternatives;
use crate::model::schedule::TimeId;

/// So many teams must meet the task's own checks.
const TRIED_TEAMS: usize = 8;
/// A set of a crew's machines is one word.
const MOST_MACHINES: usize = u128::BITS as usize;

/// For each seat, the place of its machine among those of the crew.
pub type Team = ArrayVec<[u8; MOST_SEATS]>;

const MOST_SEATS: usize = 14;

/// Seats, each for another machine.
#[derive(Default)]
pub struct Crew {
    /// The machines, each with the task's interval on it. Those that fewer seats can use come first.
    pub machines: Vec<(u32, u32)>,
    /// By seat, the set of machines that may fill it.
    seats: Vec<u128>,
    /// Each choice, and by its member the place of the machine. It has as many seats as it takes members.
    choices: Vec<(Alternatives, Vec<u8>)>,
    intervals: Vec<u32>,
}

impl Crew {
    pub fn is_empty(&self) -> bool {
        self.seats.is_empty()
    }

    pub fn has(&self, interval: u32) -> bool {
        self.intervals.contains(&interval)
    }

    /// A team of the machines in a set. It keeps what it can of an old one, and prefers the first machines.
    pub fn team(&self, available: u128, old: &[u8]) -> Option<Team> {
        let mut team = Team::from_array_len([u8::MAX; MOST_SEATS], self.seats.len());
        let mut taken = 0;
        for (seat, &machine) in old
            .iter()
            .enumerate()
            .filter(|pair| available >> pair.1 & 1 == 1)
        {
            (team[seat], taken) = (machine, taken | 1 << machine);
        }
        for seat in 0..team.len() {
            if team[seat] == u8::MAX {
                self.augment(seat, &mut team, &mut taken, &mut { available })
                    .then_some(())?;
            }
        }
        Some(team)
    }

    /// Fills a seat with an unseen machine, if need be by moving others along.
    fn augment(&self, seat: usize, team: &mut Team, taken: &mut u128, unseen: &mut u128) -> bool {
        let idle = self.seats[seat] & *unseen & !*taken;
        if idle != 0 {
            team[seat] = idle.trailing_zeros() as u8;
            *taken |= 1 << team[seat];
            return true;
        }
        while self.seats[seat] & *unseen != 0 {
            let machine = (self.seats[seat] & *unseen).trailing_zeros() as u8;
            *unseen ^= 1 << machine;
            let holder = team
                .iter()
                .position(|&other| other == machine)
                .expect("it is taken");
            if self.augment(holder, team, taken, unseen) {
                team[seat] = machine;
                return true;
            }
        }
        false
    }

    /// Gives the inputs their values for a team.
    pub fn assignment(&self, mut team: &[u8], mut set: impl FnMut(u32, i64)) {
        for (choice, machines) in &self.choices {
            let own = team
                .split_off(..choice.takes())
                .expect("each has its seats");
            choice.assignment_of(|member| own.contains(&machines[member]), &mut set);
        }
    }

    /// The team that the invariants have, unless that puts a machine in two seats.
    pub fn present_team(&self, invariants: &Invariants) -> Team {
        let taken = self.choices.iter().flat_map(|(choice, machines)| {
            choice
                .taken_members(invariants)
                .map(|member| machines[member])
        });
        let team: Team = taken.take(MOST_SEATS).collect();
        let is_distinct = team
            .iter()
            .fold(0u128, |set, machine| set | 1 << machine)
            .count_ones() as usize
            == self.seats.len();
        if is_distinct && team.len() == self.seats.len() {
            team
        } else {
            Team::new()
        }
    }
}

impl Task {
    /// Moves the choices that only pick machines into the crew, if distinct machines are all that the
    /// task asks of them.
    pub(super) fn find_crew(
        &mut self,
        time: TimeId,
        frame: &Frame,
        invariants: &Invariants,
        sweep: &mut Sweep,
    ) {
        self.boundary
            .iter()
            .for_each(|&node| sweep.set(node, invariants.node_value(node), 0));
        self.choices
            .iter()
            .for_each(|choice| choice.assignment(0, |node, value| sweep.set(node, value, 0)));
        let picks = Vec::from_iter(
            self.choices
                .iter()
                .map(|choice| self.picks(choice, time, frame, invariants, sweep)),
        );
        let mut intervals = Vec::from_iter(picks.iter().flatten().flatten().copied());
        intervals.sort_unstable();
        intervals.dedup();
        let on = |interval: u32| (frame.intervals[interval as usize].machine, interval);
        let mut machines = Vec::from_iter(intervals.iter().copied().map(on));
        machines.dedup_by_key(|machine| machine.0);
        machines.sort_by_key(|machine| frame.machines[machine.0 as usize].intervals.len());
        if machines.len() > MOST_MACHINES {
            return;
        }
        let (mut crew, mut rest) = (
            Crew {
                machines,
                intervals,
                ..Crew::default()
            },
            Vec::new(),
        );
        for (choice, picks) in self.choices.iter().zip(picks) {
            let place = |&interval: &u32| {
                crew.machines
                    .iter()
                    .position(|machine| machine.0 == on(interval).0)
                    .map(|place| place as u8)
            };
            let Some(places) =
                picks.and_then(|picks| picks.iter().map(place).collect::<Option<Vec<u8>>>())
            else {
                rest.push(choice.clone());
                continue;
            };
            let set = places.iter().fold(0, |set, place| set | 1 << place);
            crew.seats.extend(std::iter::repeat_n(set, choice.takes()));
            crew.choices.push((choice.clone(), places));
        }
        if crew.seats.len() > MOST_SEATS {
            return;
        }
        let mut rng = fastrand::Rng::with_seed(0);
        let sets = (0..TRIED_TEAMS)
            .map(|_| rng.u128(..) | rng.u128(..))
            .chain([u128::MAX]);
        let teams = Vec::from_iter(sets.filter_map(|available| crew.team(available, &[])));
        let suits = |team: &Team| {
            crew.assignment(team, |node, value| sweep.set(node, value, 0));
            sweep.evaluate(invariants, &self.early, 1).0
        };
        // The last team stays in the sweep, for the other choices to be tried with.
        if !teams.is_empty() && teams.iter().all(suits) {
            (self.crew, self.choices) = (crew, rest);
        }
    }

    /// By member of a choice, the one interval that it puts on a machine, if it changes nothing else.
    fn picks(
        &self,
        choice: &Alternatives,
        time: TimeId,
        frame: &Frame,
        invariants: &Invariants,
        sweep: &mut Sweep,
    ) -> Option<Vec<u32>> {
        (choice.members() <= MOST_MACHINES).then_some(())?;
        let intervals = &frame.intervals_at[time as usize];
        let (mut absences, mut others) = (Vec::new(), Vec::new());
        for member in 0..choice.members() {
            choice.assignment_of(
                |other| other == member,
                |node, value| sweep.set(node, value, 0),
            );
            sweep.evaluate(invariants, &self.early, 1);
            sweep.evaluate(invariants, &self.late, 1);
            let of = |index: &u32| frame.intervals[*index as usize];
            absences.push(Vec::from_iter(
                intervals.iter().map(|index| sweep.value(of(index).absence)),
            ));
            let demands = intervals
                .iter()
                .filter_map(|&index| Some(frame.demand(index)?.1));
            let ends = intervals
                .iter()
                .map(of)
                .flat_map(|one| [one.start.shift, one.end.shift]);
            others.push(Vec::from_iter(
                ends.chain(demands).map(|operand| sweep.value(operand)),
            ));
        }
        choice.assignment(0, |node, value| sweep.set(node, value, 0));
        others
            .iter()
            .all(|numbers| *numbers == others[0])
            .then_some(())?;
        let pick = |own: &Vec<i64>| {
            let is_own = |&place: &usize| {
                own[place] <= 0 && absences.iter().any(|other| other[place] > own[place])
            };
            let mut picked = (0..own.len()).filter(is_own).map(|place| intervals[place]);
            let is_plain = |&index: &u32| {
                let interval = frame.intervals[index as usize];
                interval.machine != NONE && interval.end.time == time
            };
            picked
                .next()
                .filter(|index| is_plain(index) && picked.next().is_none())
        };
        absences.iter().map(pick).collect()
    }
}
