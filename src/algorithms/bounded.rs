//! Solves constraints on one difference each in O*(w^n) time, where w bounds the span of a solution.
//!
//! Lemma 9 of Dabrowski, Jonsson, Ordyniak and Osipov, "Algorithms and Complexity of Difference
//! Logic": once the integer parts are fixed, each constraint says only how two fractions compare, which
//! is a problem of the point algebra. The span comes from the bounds where there are any, and from
//! Theorem 6 otherwise. Integer parts are chosen by halving, under arc consistency.

use std::collections::{BTreeMap, VecDeque};

use super::grid::{Instance, Placement};
use super::peek::points::{self, Signs};
use crate::formula::{Ranges, add_ends};
use crate::model::{Abort, Budget};
use crate::tuning::LARGEST_EXACT_SUM;

/// A constraint on `x - y`, listed under `y`.
struct Link {
    x: usize,
    cells: Ranges,
    /// The differences of integer parts that some fractions complete.
    wholes: Ranges,
}

pub fn solve(instance: &Instance, budget: &mut Budget) -> Result<Option<Placement>, Abort> {
    let Some(mut floors) = Floors::new(instance) else {
        return Ok(None);
    };
    let mut changed: Vec<_> = (0..instance.points).collect();
    // The upper halves, each with the length of the trail when it was set aside.
    let mut postponed: Vec<(usize, usize, Ranges)> = Vec::new();
    loop {
        let fractions = if floors.propagate(&changed, budget)? {
            floors.fractions(budget)?
        } else {
            None
        };
        let (point, half) = if let Some(fractions) = fractions {
            let Some(point) = floors.choose() else {
                let wholes = floors.domains.iter().map(|domain| domain.hull().0);
                return Ok(Some(Placement::from_fractions(
                    &wholes.zip(fractions).collect::<Vec<_>>(),
                )));
            };
            let (lower, upper) = floors.domains[point].hull();
            let middle = (lower + upper) >> 1;
            floors.level += 1;
            postponed.push((floors.trail.len(), point, Ranges::at_least(middle + 1)));
            (point, Ranges::at_most(middle))
        } else if let Some((length, point, half)) = postponed.pop() {
            changed
                .iter()
                .for_each(|&point| floors.failures[point] += 1);
            floors.undo(length);
            (point, half)
        } else {
            return Ok(None);
        };
        budget.spend(4 * instance.points)?;
        floors.narrow(point, &half);
        changed = vec![point];
    }
}

/// The possible integer parts of every point.
struct Floors {
    links: Vec<Vec<Link>>,
    /// Without strict atoms, all fractions can be 0.
    is_closed: bool,
    domains: Vec<Ranges>,
    failures: Vec<u64>,
    trail: Vec<(usize, Ranges)>,
    /// Changes with every choice. A domain goes on the trail once for each.
    level: u64,
    saved_at: Vec<u64>,
}

impl Floors {
    fn new(instance: &Instance) -> Option<Self> {
        let mut relations: BTreeMap<_, Ranges> = BTreeMap::new();
        for clause in &instance.clauses {
            let [atom] = clause.as_slice() else {
                return None;
            };
            let cells = relations
                .entry((atom.x, atom.y))
                .or_insert_with(Ranges::all);
            *cells = cells.intersection(&atom.cells);
        }
        let is_closed = instance.is_closed();
        let mut links: Vec<Vec<Link>> = (0..instance.points).map(|_| Vec::new()).collect();
        for ((x, y), cells) in relations {
            // Point 0 can be put at 0 exactly, so no fraction is below its own.
            let (below, above) = (i128::from(!is_closed && y != 0), i128::from(!is_closed));
            let wholes = cells.map_ends(
                |lower| (lower + 1 - above) >> 1,
                |upper| (upper + below) >> 1,
            );
            links[x].push(Link {
                x: y,
                cells: cells.negated(),
                wholes: wholes.negated(),
            });
            links[y].push(Link { x, cells, wholes });
        }
        let span = instance.points as i128 * (instance.largest_constant() + 1);
        let mut domains = vec![Ranges::between(-span, span); instance.points];
        for point in first_of_each_component(&links) {
            domains[point] = Ranges::between(0, 0);
        }
        let (failures, saved_at) = (vec![1; instance.points], vec![0; instance.points]);
        Some(Self {
            links,
            is_closed,
            domains,
            failures,
            trail: Vec::new(),
            level: 0,
            saved_at,
        })
    }

    /// Says whether the domain changed.
    fn narrow(&mut self, point: usize, allowed: &Ranges) -> bool {
        let narrowed = self.domains[point].intersection(allowed);
        if narrowed == self.domains[point] {
            return false;
        }
        let old = std::mem::replace(&mut self.domains[point], narrowed);
        if std::mem::replace(&mut self.saved_at[point], self.level) != self.level {
            self.trail.push((point, old));
        }
        true
    }

    fn undo(&mut self, length: usize) {
        self.level += 1;
        for (point, old) in self.trail.drain(length..).rev() {
            self.domains[point] = old;
        }
    }

    fn propagate(&mut self, changed: &[usize], budget: &mut Budget) -> Result<bool, Abort> {
        let mut queue = VecDeque::from(changed.to_vec());
        let mut queued = vec![false; self.domains.len()];
        changed.iter().for_each(|&point| queued[point] = true);
        while let Some(y) = queue.pop_front() {
            queued[y] = false;
            for index in 0..self.links[y].len() {
                let Link { x, ref wholes, .. } = self.links[y][index];
                let allowed = sums(&self.domains[y], wholes, budget)?;
                if self.narrow(x, &allowed) && !std::mem::replace(&mut queued[x], true) {
                    queue.push_back(x);
                }
                if self.domains[x].is_empty() {
                    self.failures[x] += 1;
                    self.failures[y] += 1;
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn fixed(&self, point: usize) -> Option<i128> {
        let (lower, upper) = self.domains[point].hull();
        (lower == upper).then_some(lower)
    }

    /// Ranks for the fractions that satisfy the constraints between points with fixed integer parts.
    fn fractions(&self, budget: &mut Budget) -> Result<Option<Vec<usize>>, Abort> {
        if self.is_closed {
            return Ok(Some(vec![0; self.domains.len()]));
        }
        let mut relations = Vec::new();
        for (y, links) in self.links.iter().enumerate() {
            for link in links.iter().filter(|link| link.x > y) {
                if let (Some(x_floor), Some(y_floor)) = (self.fixed(link.x), self.fixed(y)) {
                    relations.push((
                        link.x,
                        y,
                        Signs::around(&link.cells, 2 * (x_floor - y_floor), 1),
                    ));
                }
            }
        }
        points::rank(self.domains.len(), &relations, budget)
    }

    /// The open point with the fewest values for each failure that it took part in.
    fn choose(&self) -> Option<usize> {
        let score = |&point: &usize| {
            let size: i128 = self.domains[point]
                .iter()
                .map(|(lower, upper)| upper - lower + 1)
                .sum();
            size as f64 / self.failures[point] as f64
        };
        let open = (0..self.domains.len()).filter(|&point| self.fixed(point).is_none());
        open.min_by(|a, b| score(a).total_cmp(&score(b)))
    }
}

/// All sums of a member of each set, or more if that would take long and `domain` is not one value.
fn sums(domain: &Ranges, steps: &Ranges, budget: &mut Budget) -> Result<Ranges, Abort> {
    let hull = [domain.hull()];
    let is_small = domain.as_slice().len() * steps.as_slice().len() <= LARGEST_EXACT_SUM;
    let ranges = if is_small { domain.as_slice() } else { &hull };
    budget.spend(24 + 3 * ranges.len() * steps.as_slice().len())?;
    let add = |&(lower, upper): &(i128, i128)| {
        steps
            .iter()
            .map(move |step| (add_ends(step.0, lower), add_ends(step.1, upper)))
    };
    Ok(ranges.iter().flat_map(add).collect())
}

/// Each component can be shifted until one of its points has the integer part 0.
fn first_of_each_component(links: &[Vec<Link>]) -> Vec<usize> {
    let mut seen = vec![false; links.len()];
    let is_first = |&first: &usize| {
        let is_new = !seen[first];
        let mut stack = vec![first];
        while let Some(point) = stack.pop() {
            if !std::mem::replace(&mut seen[point], true) {
                stack.extend(links[point].iter().map(|link| link.x));
            }
        }
        is_new
    };
    (0..links.len()).filter(is_first).collect()
}
