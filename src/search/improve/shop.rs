//! A job shop, as recognised in a model: an acyclic network of lags, with each operation on at most
//! one machine, and one node to bring forward. Deadlines are left to the engine, which checks each
//! schedule found here.

use crate::model::Grouped;
use crate::model::{Constraint, Model, Var};

/// Marks a missing node or machine.
pub const NONE: u32 = u32::MAX;

/// Times stay far below overflow if all lags and durations sum to less than this.
const LONGEST_HORIZON: i128 = 1 << 60;

/// The tabu search remembers something of each ordered pair on a machine.
const MOST_PAIRS: usize = 50_000_000;

/// The other end of a lag, and its length.
#[derive(Clone, Copy)]
pub struct Lag {
    pub node: u32,
    pub length: i64,
}

/// A node per variable of the model. Its time is its task's start, or else the variable's value.
pub struct Shop {
    pub predecessors: Grouped<Lag>,
    pub successors: Grouped<Lag>,
    pub release: Vec<i64>,
    pub duration: Vec<i64>,
    pub machine: Vec<u32>,
    /// A node's number among the operations of its machine.
    pub slot: Vec<u32>,
    pub machine_sizes: Vec<usize>,
    /// A node's time less its variable's value.
    offset: Vec<i64>,
    /// The node to minimise, and the objective less that node's time.
    pub goal: usize,
    pub goal_offset: i128,
    /// The nodes in an order that every lag respects.
    pub order: Vec<u32>,
}

impl Shop {
    pub fn recognize(model: &Model) -> Option<Self> {
        let objective = model
            .goal
            .objective()
            .filter(|view| !view.var.is_negated())?;
        let nodes = model.variables.len();
        let narrow = |value: i128| {
            (value.abs() < LONGEST_HORIZON / 4 / nodes as i128).then_some(value as i64)
        };
        let (mut duration, mut offset) = (vec![0; nodes], vec![0; nodes]);
        let (mut machine, mut slot, mut machine_sizes) =
            (vec![NONE; nodes], vec![0; nodes], Vec::new());
        let mut lags = Vec::new();
        for (constraint, _) in &model.constraints {
            match constraint {
                Constraint::Difference(d) if model.truth(d.condition) == Some(true) => {
                    lags.push((d.x, d.y, -d.bound))
                }
                Constraint::Maximum { result, arguments } if result.var == objective.var => {
                    for argument in arguments
                        .iter()
                        .filter(|argument| !argument.var.is_negated())
                    {
                        lags.push((
                            argument.var.var(),
                            result.var.var(),
                            argument.offset - result.offset,
                        ));
                    }
                }
                Constraint::Disjunctive(resource) => {
                    for (task, number) in resource.tasks.iter().zip(0..) {
                        let node = task.start.var.var().index();
                        if machine[node] != NONE
                            || task.start.var.is_negated()
                            || model.truth(task.present) != Some(true)
                        {
                            return None;
                        }
                        (machine[node], slot[node]) = (machine_sizes.len() as u32, number);
                        (duration[node], offset[node]) = (
                            narrow(model.fixed(task.duration)?)?,
                            narrow(task.start.offset)?,
                        );
                    }
                    machine_sizes.push(resource.tasks.len());
                }
                _ => return None,
            }
        }
        let arc = |&(from, to, length): &(Var, Var, i128)| {
            Some((
                from.index(),
                to.index(),
                narrow(length)? + offset[to.index()] - offset[from.index()],
            ))
        };
        let arcs: Vec<(usize, usize, i64)> = lags.iter().map(arc).collect::<Option<_>>()?;
        let lag = |node: usize, length| Lag {
            node: node as u32,
            length,
        };
        let release =
            (0..nodes).map(|node| Some(narrow(model.variables[node].lower)? + offset[node]));
        let goal = objective.var.var().index();
        let mut shop = Self {
            predecessors: Grouped::new(
                nodes,
                arcs.iter()
                    .map(|&(from, to, length)| (to, lag(from, length))),
            ),
            successors: Grouped::new(
                nodes,
                arcs.iter()
                    .map(|&(from, to, length)| (from, lag(to, length))),
            ),
            release: release.collect::<Option<_>>()?,
            goal_offset: objective.offset - i128::from(offset[goal]),
            order: Vec::new(),
            duration,
            machine,
            slot,
            machine_sizes,
            offset,
            goal,
        };
        shop.sort_nodes();
        let pairs: usize = shop.machine_sizes.iter().map(|size| size * size).sum();
        (shop.order.len() == nodes && (1..=MOST_PAIRS).contains(&pairs)).then_some(shop)
    }

    pub fn nodes(&self) -> usize {
        self.release.len()
    }

    /// Fills `order`, but for the nodes on or after a cycle.
    fn sort_nodes(&mut self) {
        let mut waiting: Vec<usize> = (0..self.nodes())
            .map(|node| self.predecessors[node].len())
            .collect();
        self.order = (0..self.nodes() as u32)
            .filter(|&node| waiting[node as usize] == 0)
            .collect();
        let mut next = 0;
        while let Some(&node) = self.order.get(next) {
            next += 1;
            for lag in &self.successors[node as usize] {
                waiting[lag.node as usize] -= 1;
                if waiting[lag.node as usize] == 0 {
                    self.order.push(lag.node);
                }
            }
        }
    }

    /// The node times of a solution of the model.
    pub fn times_of(&self, values: &[i128]) -> Vec<i64> {
        self.offset
            .iter()
            .zip(values)
            .map(|(&offset, &value)| value.min(LONGEST_HORIZON) as i64 + offset)
            .collect()
    }

    /// The variables' values for the given node times.
    pub fn values_of(&self, times: &[i64]) -> impl Iterator<Item = i128> {
        times
            .iter()
            .zip(&self.offset)
            .map(|(time, offset)| i128::from(time - offset))
    }
}
