//! The modes of each task: the ways in which it can run, each with what it books, when it may start,
//! and what that costs.
//!
//! They are found by meaning. The part of the invariants that follows from one time and its own
//! choices is evaluated under each of their options, along the whole range of the time. So machines,
//! shifts, work that pauses and tariffs all come out alike, however the model spells them.

mod crews;
mod owners;
mod probe;

pub use crews::{Crew, Team};

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::frame::Frame;
use super::invariants::{FAR, Invariants, Operand, Sweep};
use super::moves::Alternatives;
use crate::model::Grouped;
use crate::model::schedule::{ORIGIN, Owner, Point, TimeId};
use crate::tuning::{MOST_MODES, MOST_VARIANTS};
use owners::{holder, owners};

/// So many cumuls share one list of steps, which a task then searches once.
pub const CUMULS_PER_BANK: usize = 4;

pub type Amounts = [i32; CUMULS_PER_BANK];

/// What a mode takes of a machine, or of a bank of cumuls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Booking {
    /// From the time to the start, and with time running backward.
    pub leads: [i64; 2],
    /// The least, if it lasts until another time.
    pub duration: i64,
    pub demands: Amounts,
    /// A machine, or a bank after the machines.
    pub resource: u32,
    pub interval: u32,
    /// The other time that it lasts until, and for how long after that.
    pub until: Option<(TimeId, i64)>,
}

/// What a mode adds to a reservoir, so long after its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub reservoir: u32,
    pub shift: i64,
    pub amount: i64,
}

/// Values that the time may take, along which the cost is straight.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub first: i64,
    pub last: i64,
    /// At the first value.
    pub cost: i64,
    pub slope: i64,
    /// The options of the choices that allow it.
    pub option: u32,
}

impl Piece {
    pub fn cost_at(&self, value: i64) -> i64 {
        self.cost
            .saturating_add(self.slope.saturating_mul(value - self.first))
    }
}

/// What a task does to others.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Usage {
    pub bookings: SmallVec<[Booking; 2]>,
    pub steps: Vec<Step>,
    /// The length of each lag that the task holds, or far less if it does not apply.
    pub lags: SmallVec<[i64; 2]>,
    /// What each member of its team is booked for.
    pub per_member: Option<Booking>,
    /// From the time to its first start and to its last end.
    pub extent: (i64, i64),
}

#[derive(Clone, Debug)]
pub struct Mode {
    pub usage: Usage,
    /// Sorted and disjoint. There is at least one.
    pub pieces: Vec<Piece>,
}

impl Mode {
    /// Whether it takes no resource, as an absent task does.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.usage.bookings.is_empty()
            && self.usage.steps.is_empty()
            && self.usage.per_member.is_none()
    }

    /// The first and the last value that it allows.
    pub fn window(&self) -> (i64, i64) {
        (
            self.pieces[0].first,
            self.pieces[self.pieces.len() - 1].last,
        )
    }

    /// The first piece that ends at `value` or later, and otherwise the last.
    #[inline]
    pub fn piece_from(&self, value: i64) -> &Piece {
        match &self.pieces[..] {
            [only] => only,
            pieces => {
                &pieces[pieces
                    .partition_point(|piece| piece.last < value)
                    .min(pieces.len() - 1)]
            }
        }
    }

    /// The last piece that starts at `value` or earlier, and otherwise the first.
    #[inline]
    pub fn piece_until(&self, value: i64) -> &Piece {
        &self.pieces[self
            .pieces
            .partition_point(|piece| piece.first <= value)
            .saturating_sub(1)]
    }
}

/// The modes of a task, as long as all that it does not own stays as it is.
#[derive(Default)]
pub struct Variant {
    pub modes: Vec<Mode>,
    /// The inputs of its own choices, with their values under each option.
    inputs: Vec<u32>,
    options: Vec<i64>,
    /// Whether the modes differ in their resources, and not only by when they start.
    pub has_alternatives: bool,
    /// The cheapest mode in which the task is absent, if it can be both that and present.
    pub absence: Option<usize>,
}

impl Variant {
    /// From the first value at which the task can be present to the last.
    pub fn window(&self) -> Option<(i64, i64)> {
        let windows = self
            .modes
            .iter()
            .filter(|mode| !mode.is_idle())
            .map(Mode::window);
        windows.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    pub fn option(&self, option: u32) -> impl Iterator<Item = (u32, i64)> {
        let values = &self.options[option as usize * self.inputs.len()..];
        self.inputs.iter().copied().zip(values.iter().copied())
    }
}

/// What belongs to one time.
#[derive(Default)]
struct Task {
    /// The nodes that follow from its choices alone, and those that follow from its time too.
    early: Vec<u32>,
    late: Vec<u32>,
    /// Those of the latter that its bookings, steps and lags read.
    varying: Vec<u32>,
    /// The other nodes that it reads.
    boundary: Vec<u32>,
    choices: Vec<Alternatives>,
    crew: Crew,
    costs: Vec<Operand>,
    /// The lags to other tasks that depend on its mode, and those from the origin.
    lags: Vec<u32>,
    releases: Vec<u32>,
    /// By the values of the boundary.
    variants: FxHashMap<Vec<i64>, u32>,
}

pub struct Modes {
    tasks: Vec<Task>,
    variants: Vec<Variant>,
    /// By time, its present variant.
    current: Vec<u32>,
    /// The variants that have been replaced since the last commit.
    replaced: Vec<(TimeId, u32)>,
    /// By node, the times that have it on their boundary.
    readers: Grouped<TimeId>,
    /// By lag, its place among those of its holder's modes.
    slots: Vec<Option<u32>>,
    /// By node, whether it is an input that a task sets by itself.
    is_owned: Vec<bool>,
    /// Whether the objective is nothing but the costs of the modes.
    pub has_whole_cost: bool,
    /// Whether some check reads the times of several tasks.
    pub has_shared_checks: bool,
    sweep: Sweep,
    generation: usize,
}

impl Modes {
    pub fn new(frame: &Frame, invariants: &mut Invariants, choices: &[&Alternatives]) -> Self {
        let mut choices = choices.to_vec();
        let mut sweep = Sweep::new(invariants);
        // A task that has too many options to try keeps none, which changes what the others own.
        let (owners, tasks) = loop {
            let owners = owners(frame, invariants, &choices);
            let mut tasks = distribute(frame, invariants, &owners, &choices);
            for (task, time) in tasks
                .iter_mut()
                .zip(0..)
                .filter(|pair| pair.0.options() > MOST_MODES / 8)
            {
                task.find_crew(time, frame, invariants, &mut sweep);
            }
            let count = choices.len();
            choices.retain(|choice| match owners[choice.operands()[0].node as usize] {
                Owner::One(time) => tasks[time as usize].options() <= MOST_MODES,
                _ => true,
            });
            if choices.len() == count {
                break (owners, tasks);
            }
        };
        let (mut slots, mut is_owned) = (vec![None; frame.lags.len()], vec![false; owners.len()]);
        for task in &tasks {
            (0..)
                .zip(task.lags.iter().chain(&task.releases))
                .for_each(|(slot, &lag)| slots[lag as usize] = Some(slot));
        }
        for operand in choices.iter().flat_map(|choice| choice.operands()) {
            is_owned[operand.node as usize] = owners[operand.node as usize] != Owner::None;
        }
        let reads = (tasks.iter().zip(0..))
            .flat_map(|(task, time)| task.boundary.iter().map(move |&node| (node as usize, time)));
        let is_own = |term: &Operand| matches!(owners[term.node as usize], Owner::One(_));
        let mut modes = Self {
            readers: Grouped::new(owners.len(), reads),
            has_whole_cost: invariants.objective_terms().iter().all(is_own),
            has_shared_checks: invariants
                .late_checks()
                .any(|node| owners[node as usize] == Owner::Several),
            variants: Vec::new(),
            current: vec![0; tasks.len()],
            replaced: Vec::new(),
            generation: invariants.generation(),
            tasks,
            slots,
            is_owned,
            sweep,
        };
        invariants.ticks += 40 * owners.len() as u64;
        modes.reload(frame, invariants);
        modes
    }

    /// Whether they were found from these very invariants, to which no check has been added since.
    pub fn is_current(&self, invariants: &Invariants) -> bool {
        self.generation == invariants.generation()
    }

    #[inline]
    pub fn of(&self, time: TimeId) -> &Variant {
        &self.variants[self.current[time as usize] as usize]
    }

    #[inline]
    pub fn crew(&self, time: TimeId) -> &Crew {
        &self.tasks[time as usize].crew
    }

    /// Whether a task has any choice to make.
    pub fn chooses(&self, time: TimeId) -> bool {
        !self.tasks[time as usize].choices.is_empty() || !self.crew(time).is_empty()
    }

    pub fn owns(&self, input: u32) -> bool {
        self.is_owned.get(input as usize) == Some(&true)
    }

    /// Where a lag's length stands in [`Usage::lags`]. Past the end, it is part of the pieces.
    #[inline]
    pub fn slot(&self, lag: u32) -> Option<usize> {
        self.slots[lag as usize].map(|slot| slot as usize)
    }

    /// The places in [`Self::reader`] of the tasks whose modes depend on a node.
    pub fn readers(&self, node: u32) -> Range<usize> {
        if (node as usize) < self.is_owned.len() {
            self.readers.range(node as usize)
        } else {
            0..0
        }
    }

    pub fn reader(&self, place: usize) -> TimeId {
        self.readers.items[place]
    }

    /// Brings all tasks up to date.
    pub fn reload(&mut self, frame: &Frame, invariants: &mut Invariants) {
        if self.is_crowded() {
            self.variants.clear();
            self.tasks.iter_mut().for_each(|task| task.variants.clear());
        }
        (0..self.tasks.len() as TimeId).for_each(|time| _ = self.update(time, frame, invariants));
        self.commit();
    }

    /// Whether so many variants have been found that [`Self::reload`] would drop them.
    pub fn is_crowded(&self) -> bool {
        self.variants.len() > MOST_VARIANTS + self.tasks.len()
    }

    /// Brings a task up to date with its boundary, and says whether that changed its modes.
    pub fn update(&mut self, time: TimeId, frame: &Frame, invariants: &mut Invariants) -> bool {
        let task = &mut self.tasks[time as usize];
        let key: SmallVec<[i64; 8]> = task
            .boundary
            .iter()
            .map(|&node| invariants.node_value(node))
            .collect();
        invariants.ticks += 10 + 2 * key.len() as u64;
        let variant = task.variants.get(&key[..]).copied().unwrap_or_else(|| {
            self.variants
                .push(task.probe(time, frame, invariants, &mut self.sweep));
            task.variants
                .insert(key.to_vec(), self.variants.len() as u32 - 1);
            self.variants.len() as u32 - 1
        });
        let old = std::mem::replace(&mut self.current[time as usize], variant);
        self.replaced
            .extend((old != variant).then_some((time, old)));
        old != variant
    }

    pub fn commit(&mut self) {
        self.replaced.clear();
    }

    pub fn undo(&mut self) {
        for (time, variant) in self.replaced.drain(..).rev() {
            self.current[time as usize] = variant;
        }
    }
}

impl Task {
    /// Keeps of the late nodes only those that a bound, a cost or a booking depends on.
    fn drop_unread(&mut self, invariants: &Invariants) {
        let costs = self.costs.iter().map(|term| term.node);
        let mut read = FxHashSet::from_iter(costs.chain(self.varying.iter().copied()));
        for &node in self.late.iter().rev() {
            if read.contains(&node) || invariants.penalties.bounds(node) != (-FAR, FAR) {
                read.extend(invariants.inputs_of(node).chain([node]));
            }
        }
        self.late.retain(|node| read.contains(node));
    }

    /// The number of ways to make all its choices.
    fn options(&self) -> usize {
        self.choices
            .iter()
            .fold(1, |product, choice| product.saturating_mul(choice.count()))
    }
}

fn distribute(
    frame: &Frame,
    invariants: &Invariants,
    owners: &[Owner],
    choices: &[&Alternatives],
) -> Vec<Task> {
    let mut tasks = Vec::from_iter((0..frame.times()).map(|_| Task::default()));
    let owner = |node: u32| owners[node as usize].one();
    for node in invariants
        .live_nodes()
        .filter(|&node| invariants.inputs_of(node).next().is_some())
    {
        if let Some(task) = owner(node).map(|time| &mut tasks[time]) {
            let nodes = if invariants.penalties.is_late(node) {
                &mut task.late
            } else {
                &mut task.early
            };
            nodes.push(node);
            task.boundary.extend(invariants.inputs_of(node));
        }
    }
    for &choice in choices {
        owner(choice.operands()[0].node).inspect(|&time| tasks[time].choices.push(choice.clone()));
    }
    for term in invariants.objective_terms() {
        owner(term.node).inspect(|&time| tasks[time].costs.push(term));
    }
    for (lag, number) in frame.lags.iter().zip(0..) {
        let owned = owners[lag.absence.node as usize].join(owners[lag.length.node as usize]);
        if let Some(time) = holder(lag).filter(|&time| owned == Owner::One(time)) {
            let task = &mut tasks[time as usize];
            let lags = if lag.from == Point::Time(ORIGIN) {
                &mut task.releases
            } else {
                &mut task.lags
            };
            lags.push(number);
            task.boundary.extend([lag.absence.node, lag.length.node]);
        }
    }
    for (task, time) in tasks.iter_mut().zip(0..) {
        task.boundary
            .extend(frame.parameters_of(time).map(|operand| operand.node));
        let is_varying = |node: &u32| {
            task.late.binary_search(node).is_ok() || *node == frame.inputs[time as usize]
        };
        let lags = task.lags.iter().map(|&lag| frame.lags[lag as usize]);
        let read = frame
            .parameters_of(time)
            .chain(lags.flat_map(|lag| [lag.absence, lag.length]));
        task.varying = read
            .map(|operand| operand.node)
            .filter(is_varying)
            .collect();
        task.varying.sort_unstable();
        task.varying.dedup();
        task.drop_unread(invariants);
        task.boundary
            .retain(|&node| node != 0 && owner(node) != Some(time as usize));
        task.boundary.sort_unstable();
        task.boundary.dedup();
    }
    tasks
}
