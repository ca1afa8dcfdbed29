//! A model as a scheduler sees it: times, the lags and resources that bind them, the choices that
//! these depend on, a cost, and the rest.
//!
//! Every variable has one role. It is a time, a choice, a member of a sequence, or defined by
//! others. The view says nothing that the constraints do not, and no proof rests on it: what is made
//! from it is checked against the constraints.

mod amount;
mod findings;
mod owner;

use std::sync::Arc;

pub use amount::Amount;
pub use owner::Owner;

use super::{Literal, Origin, Setups, SignedVar, Var, View};

/// A position in [`Schedule::times`].
pub type TimeId = u32;

/// The time that is always 0. Release dates are lags from it.
pub const ORIGIN: TimeId = 0;

/// A value that follows from the orders on resources, through the lags. Tasks that equations tie
/// together share one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Time {
    /// A variable, or a constant for a task that cannot move.
    pub view: View,
    /// The sorted, disjoint, inclusive ranges that it must stay out of.
    pub holes: Vec<(i128, i128)>,
    /// While this is false, the variable stays at its least value, as that of an absent `var opt int` does.
    pub presence: Literal,
    /// Whether a function or a constraint of its own, as a shift or a tariff is, makes some stretches of time differ from others.
    pub has_calendar: bool,
}

/// So much after a time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Moment {
    pub time: TimeId,
    pub shift: Amount,
}

/// The moment that an index, counting from 0, picks out: `arrival[next[p]]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection {
    pub index: View,
    pub moments: Vec<Moment>,
}

/// An end of a lag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    Time(TimeId),
    /// A position in [`Schedule::selections`].
    Selected(u32),
}

/// `condition -> from + length <= to`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lag {
    pub condition: Literal,
    pub from: Point,
    pub to: Point,
    pub length: Amount,
}

/// A task's stay on one resource.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub start: Moment,
    /// It has a time of its own where the task holds on until something else happens.
    pub end: Moment,
    /// It is there if all of these hold.
    pub present: Vec<Literal>,
}

/// A resource that serves one interval at a time.
#[derive(Clone, Debug)]
pub struct Machine {
    pub intervals: Vec<Interval>,
    /// How long after each interval's end each later one must wait, and not only the next.
    pub setups: Option<Setups<Amount>>,
    pub origin: Origin,
}

/// Machines that take the same jobs in one order, as in a permutation flow shop.
#[derive(Clone, Debug, Default)]
pub struct SameSequence {
    /// The position of each machine, and by job, that of its interval there.
    pub stops: Vec<(usize, Vec<usize>)>,
}

/// A resource that intervals share, up to its capacity.
#[derive(Clone, Debug)]
pub struct Cumul {
    pub intervals: Vec<Interval>,
    pub demands: Vec<View>,
    pub capacity: View,
}

/// From its moment on, a step adds its amount to a level, if it is there.
#[derive(Clone, Debug)]
pub struct Step {
    pub moment: Moment,
    pub amount: Amount,
    pub present: Vec<Literal>,
}

/// A level that starts at 0 and never passes its capacity. A tank is two, of opposite signs.
#[derive(Clone, Debug)]
pub struct Reservoir {
    pub steps: Vec<Step>,
    pub capacity: Amount,
}

/// An area on which rectangles lie apart. Each is an interval along either axis.
#[derive(Clone, Debug)]
pub struct NoOverlap2d {
    pub across: Vec<Interval>,
    pub up: Vec<Interval>,
}

/// A decision that is not about order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    /// The value of a variable, such as a mode or a machine.
    Value(Var),
    /// Which so many of some Booleans are true, such as a task's alternatives or its workers.
    SomeOf(usize, Vec<Literal>),
}

/// Variables that spell out an order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sequence {
    Circuit(Circuit),
    /// Each view takes another of the values: the item at a position, or the position of an item.
    Permutation {
        views: Vec<View>,
        values: Vec<i128>,
    },
}

/// One tour through all nodes that are not their own successors.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuit {
    /// By node, counting from 0. The model need not say what follows the end of a route.
    pub successors: Vec<Option<View>>,
    /// By node, the time that lags along the tour hand on, where that is known.
    pub times: Vec<Option<TimeId>>,
    /// By node, whether it may be left out.
    pub is_optional: Vec<bool>,
    /// Whether those lags lead from a node's successor to it.
    pub is_backward: bool,
    /// By node, a label that implications keep along each route, or else nothing. Depots have a fixed one.
    pub labels: Vec<View>,
}

impl Sequence {
    pub fn views(&self) -> impl Iterator<Item = &View> {
        let (successors, places): (&[_], &[_]) = match self {
            Self::Circuit(circuit) => (&circuit.successors, &[]),
            Self::Permutation { views, .. } => (&[], views),
        };
        successors.iter().flatten().chain(places)
    }
}

/// How a variable follows from times, choices and the variables defined before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub var: SignedVar,
    pub rule: Rule,
}

/// What gives a variable its value. Constraints are named by position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The one value that this constraint leaves. An element may read variables defined later.
    Result(u32),
    /// The least value of the signed variable that these allow. A variable that is defined later
    /// counts at the bound that suits the constraint best.
    Least(Vec<u32>),
    /// The value beside the literal that holds.
    Cases(Vec<(Literal, i128)>),
    /// The value for the rank of the time at this place, less an offset.
    Rank {
        ranking: Arc<Ranking>,
        place: usize,
        offset: i128,
    },
    /// What this node's predecessor hands on, less an offset. It may be defined later.
    Received {
        dimension: Arc<Dimension>,
        node: usize,
        offset: i128,
    },
}

/// By node of a circuit, its successor and the value that it hands on.
#[derive(Debug, PartialEq, Eq)]
pub struct Dimension {
    pub successors: Vec<View>,
    pub values: Vec<View>,
}

/// Times, and rising values for the first of them, the second, and so on.
#[derive(Debug, PartialEq, Eq)]
pub struct Ranking {
    pub times: Vec<TimeId>,
    pub values: Vec<i128>,
}

impl Rule {
    pub fn sources(&self) -> &[u32] {
        match self {
            Self::Result(index) => std::slice::from_ref(index),
            Self::Least(sources) => sources,
            Self::Cases(_) | Self::Rank { .. } | Self::Received { .. } => &[],
        }
    }
}

/// `slope * time + shift`, which counts while the condition holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub condition: Literal,
    pub time: TimeId,
    pub slope: i128,
    pub shift: Amount,
}

/// A positive weight times the highest of some lines: a makespan, a tardiness, an earliness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CostTerm {
    pub weight: i128,
    pub lines: Vec<Line>,
}

/// The objective, as a sum of convex terms of times.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub terms: Vec<CostTerm>,
    pub constant: i128,
    /// Whether choices or sequences add to it directly.
    pub has_choices: bool,
    /// Whether times also add to it in some other way, as in a count of late jobs.
    pub has_other_terms: bool,
}

/// What presolve recognised in a model.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// Empty only before presolve, since [`ORIGIN`] is always there.
    pub times: Vec<Time>,
    pub selections: Vec<Selection>,
    pub lags: Vec<Lag>,
    pub machines: Vec<Machine>,
    pub same_sequences: Vec<SameSequence>,
    pub cumuls: Vec<Cumul>,
    pub reservoirs: Vec<Reservoir>,
    pub areas: Vec<NoOverlap2d>,
    pub choices: Vec<Choice>,
    pub sequences: Vec<Sequence>,
    pub definitions: Vec<Definition>,
    pub cost: Cost,
    /// The constraints, by position, on one time and on choices: its windows and shifts.
    pub windows: Vec<u32>,
    /// The constraints, by position, that none of the above accounts for.
    pub rest: Vec<u32>,
}

impl Schedule {
    pub fn circuits(&self) -> impl Iterator<Item = &Circuit> {
        self.sequences.iter().filter_map(|sequence| match sequence {
            Sequence::Circuit(circuit) => Some(circuit),
            Sequence::Permutation { .. } => None,
        })
    }

    pub fn has_batches(&self) -> bool {
        let mut setups = self.machines.iter().flat_map(|machine| &machine.setups);
        setups.any(|setups| setups.allows_batches)
    }

    /// The intervals of all resources.
    pub fn intervals(&self) -> impl Iterator<Item = &Interval> {
        let machines = self.machines.iter().flat_map(|machine| &machine.intervals);
        let cumuls = self.cumuls.iter().flat_map(|cumul| &cumul.intervals);
        let areas = (self.areas.iter()).flat_map(|area| area.across.iter().chain(&area.up));
        machines.chain(cumuls).chain(areas)
    }
}

impl Interval {
    /// The duration, unless the end has a time of its own.
    pub fn duration(&self) -> Option<Amount> {
        (self.start.time == self.end.time).then(|| self.end.shift.minus(&self.start.shift))
    }

    /// The duration of an interval that is always there, and always as long.
    pub fn plain_duration(&self) -> Option<i128> {
        self.start
            .shift
            .fixed()
            .filter(|_| self.present.is_empty())?;
        self.duration()?.fixed()
    }
}

impl Cost {
    /// The lines of the only term, if the cost is just the latest of some moments.
    pub fn makespan(&self) -> Option<&[Line]> {
        let [term] = &self.terms[..] else {
            return None;
        };
        let is_moment = |line: &Line| line.slope == 1 || line.time == ORIGIN;
        (!self.has_choices && !self.has_other_terms && term.lines.iter().all(is_moment))
            .then_some(&term.lines)
    }
}
