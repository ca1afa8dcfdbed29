//! Moves that keep successor variables one circuit.

use fastrand::Rng;

use super::holes::Holes;
use super::{Move, draw_distance};
use crate::heuristics::invariants::{FAR, Invariants, Operand, narrow};
use crate::model::schedule::{Circuit, TimeId};
use crate::model::{Model, View};

/// How many of its cheapest successors a node keeps at hand.
const NEIGHBOURS: usize = 8;

pub struct Tour {
    pub successors: Vec<Operand>,
    /// By node, how early it belongs in a first tour: by the close of its window.
    urgencies: Vec<i64>,
    /// By node, some promising successors: at first the cheapest, then those of accepted moves.
    neighbours: Vec<Vec<u32>>,
    has_costs: bool,
    /// The nodes in order, or none since a move was accepted; and by node, its position.
    order: Vec<u32>,
    positions: Vec<usize>,
}

impl Tour {
    pub fn new(model: &Model, circuit: &Circuit, invariants: &mut Invariants) -> Self {
        let count = circuit.successors.len();
        // A fixed successor gets an input too, whose bounds then price a move that breaks it.
        let input = |&view: &Option<View>| match view.map(|view| (view, invariants.view(view))) {
            None => invariants.add_free_input(),
            Some((view, Operand { node: 0, .. })) => invariants.add_input(view, false),
            Some((_, operand)) => operand,
        };
        let deadline = |time: &Option<TimeId>| {
            time.map_or(FAR, |time| {
                narrow(model.upper(model.schedule.times[time as usize].view))
            })
        };
        let direction = if circuit.is_backward { -1 } else { 1 };
        Self {
            positions: vec![0; count],
            successors: circuit.successors.iter().map(input).collect(),
            urgencies: circuit
                .times
                .iter()
                .map(|time| direction * deadline(time))
                .collect(),
            neighbours: vec![Vec::new(); count],
            has_costs: false,
            order: Vec::new(),
        }
    }

    /// By successor, what it costs a node, as far as a table says.
    fn costs(&self, node: usize, invariants: &Invariants, holes: &Holes) -> Vec<i64> {
        let successor = self.successors[node];
        let table = invariants.table_of(successor.node);
        let cost = |next: usize| {
            let value = (next as i64 - successor.offset) * successor.factor;
            let entry = table.and_then(|(table, index)| {
                table.get((index.factor * value + index.offset) as usize)
            });
            let is_allowed = next != node && !holes.forbids(successor.node, value, invariants);
            if is_allowed {
                entry.copied().unwrap_or(0)
            } else {
                i64::MAX
            }
        };
        (0..self.successors.len()).map(cost).collect()
    }

    /// Goes on to the most urgent node, and among equals to the cheapest.
    pub fn start(&mut self, invariants: &mut Invariants, holes: &Holes) {
        let count = self.successors.len();
        // The fixed successor of one node is no option for another.
        let mut is_reserved = vec![false; count];
        for successor in &self.successors {
            let (lower, upper) = invariants.penalties.bounds(successor.node);
            if lower == upper
                && let Some(next) = is_reserved.get_mut(successor.at(lower) as usize)
            {
                *next = true;
            }
        }
        // It starts after the least urgent node, as a rule a depot.
        let first = (0..count)
            .min_by_key(|&node| (is_reserved[node], -self.urgencies[node]))
            .unwrap_or(0);
        let (mut node, mut left) = (
            first,
            Vec::from_iter((0..count).filter(|&node| node != first)),
        );
        for _ in 0..count {
            let costs = self.costs(node, invariants, holes);
            let mut cheapest: Vec<u32> = (0..count as u32).collect();
            cheapest.select_nth_unstable_by_key(NEIGHBOURS.min(count - 1), |&next| {
                costs[next as usize]
            });
            if invariants.table_of(self.successors[node].node).is_some() {
                self.has_costs = true;
                self.neighbours[node] = cheapest[..NEIGHBOURS.min(count - 1)].to_vec();
            }
            // A node that is passed over for a hole might find no later place.
            let successor = self.successors[node];
            let (lower, upper) = invariants.penalties.bounds(successor.node);
            let value = |next: usize| (next as i64 - successor.offset) * successor.factor;
            let rating = |&place: &usize| {
                (
                    !(lower..=upper).contains(&value(left[place])),
                    is_reserved[left[place]],
                    self.urgencies[left[place]],
                    costs[left[place]],
                )
            };
            let next = (0..left.len())
                .min_by_key(rating)
                .map_or(first, |place| left.remove(place));
            invariants.assign(self.successors[node], next as i64);
            node = next;
        }
        invariants.ticks += 10 * (count * count) as u64;
        self.forget();
    }

    /// Hears that the last move stays.
    pub fn commit(&mut self, invariants: &Invariants) {
        for (position, &node) in self.order.iter().enumerate() {
            let next = invariants.value(self.successors[node as usize]) as u32;
            if next != *self.order.get(position + 1).unwrap_or(&self.order[0])
                && !self.neighbours[node as usize].contains(&next)
            {
                let known = &mut self.neighbours[node as usize];
                known.truncate(NEIGHBOURS + NEIGHBOURS - 1);
                known.insert(
                    known.len().min(if self.has_costs { NEIGHBOURS } else { 0 }),
                    next,
                );
            }
        }
        self.forget();
    }

    /// Hears that the successors which are variables were set from outside, and sets the others.
    pub fn reload(&mut self, invariants: &mut Invariants) {
        let mut is_first = vec![true; self.successors.len()];
        let mut nexts = Vec::new();
        for &successor in &self.successors {
            let (lower, upper) = invariants.penalties.bounds(successor.node);
            if lower == upper {
                invariants.set(successor.node, lower);
            }
            let next = (upper < FAR).then(|| invariants.value(successor) as usize);
            next.inspect(|&next| is_first[next] = false);
            nexts.push(next);
        }
        // Each route that ends in the open leads on to the next.
        let firsts: Vec<usize> = (0..nexts.len()).filter(|&node| is_first[node]).collect();
        for (&first, &following) in firsts.iter().zip(firsts.iter().cycle().skip(1)) {
            let route = std::iter::successors(Some(first), |&node| nexts[node]);
            let last = route.take(nexts.len()).last().unwrap_or(first);
            invariants.assign(self.successors[last], following as i64);
        }
        self.forget();
    }

    pub fn forget(&mut self) {
        self.order.clear();
    }

    fn recall(&mut self, invariants: &mut Invariants) {
        let next = |node: usize| invariants.value(self.successors[node]) as usize;
        let first = (0..self.successors.len()).find(|&node| next(node) != node);
        let tour = std::iter::successors(first, |&node| {
            Some(next(node)).filter(|&next| Some(next) != first)
        });
        self.positions.fill(usize::MAX);
        for (position, node) in tour.take(self.successors.len()).enumerate() {
            self.order.push(node as u32);
            self.positions[node] = position;
        }
        invariants.ticks += 2 * self.order.len() as u64;
    }

    pub fn perturb(&mut self, kind: Move, node: usize, invariants: &mut Invariants, rng: &mut Rng) {
        if self.order.is_empty() {
            self.recall(invariants);
        }
        let count = self.order.len();
        if count < 4 {
            return self.reverse_all(invariants);
        } else if self.positions[node] >= count {
            return;
        }
        // The culprit is either end of its arc. Positions count from the node before it.
        let base = self.positions[node] + count - usize::from(kind != Move::Connect && rng.bool());
        let at = |position: usize| self.order[(base + position) % count] as usize;
        let mut link =
            |from: usize, to: usize| invariants.assign(self.successors[at(from)], at(to) as i64);
        let near = draw_distance(count as i64 / 2, rng) as usize;
        let few = (draw_distance(
            if rng.u8(..8) == 0 {
                count as i64 / 2
            } else {
                2
            },
            rng,
        ) as usize)
            .min(count - 2);
        // Positions 1..=first and first + 1..=second change places.
        let (first, second) = match kind {
            Move::Trade => {
                let other = rng.usize(3..count);
                let links = [(0, other), (other, 2), (other - 1, 1), (1, other + 1)];
                return links.into_iter().for_each(|(from, to)| link(from, to));
            }
            Move::Reverse => return reverse(near + 1, link),
            Move::Connect if !self.neighbours[node].is_empty() => {
                let neighbour = self.neighbours[node][rng.usize(..self.neighbours[node].len())];
                let position =
                    Some(self.positions[neighbour as usize]).filter(|&position| position < count);
                let there = position.map_or(0, |position| (position + 2 * count - base) % count);
                match there {
                    0 | 1 => return,
                    _ if self.has_costs && rng.u8(..4) == 0 => return reverse(there, link),
                    // The node goes to its neighbour, alone or in exchange for the one that is there.
                    _ if !self.has_costs || rng.bool() => {
                        let last = count - 1;
                        let links: &[(usize, usize)] = match there > 2 && rng.bool() {
                            true => &[
                                (there - 2, 0),
                                (0, there),
                                (last, there - 1),
                                (there - 1, 1),
                            ],
                            false => &[(there - 1, 0), (0, there), (last, 1)],
                        };
                        return links.iter().for_each(|&(from, to)| link(from, to));
                    }
                    _ => (there - 1, (there - 1 + few).min(count - 1)),
                }
            }
            Move::Change if rng.bool() => (few, (few + near).min(count - 1)),
            Move::Change => (few, (count - 1 - near).max(few + 1)),
            _ => (few, rng.usize(few + 1..count)),
        };
        link(0, first + 1);
        link(second, 1);
        link(first, second + 1);
    }

    fn reverse_all(&self, invariants: &mut Invariants) {
        let next: Vec<i64> = self
            .successors
            .iter()
            .map(|&one| invariants.value(one))
            .collect();
        for (node, &next) in (0..).zip(&next) {
            invariants.assign(self.successors[next as usize], node);
        }
    }
}

/// Turns the positions `1..=last` round.
fn reverse(last: usize, mut link: impl FnMut(usize, usize)) {
    link(0, last);
    (2..=last).for_each(|position| link(position, position - 1));
    link(1, last + 1);
}
