//! Shortest paths, for conjunctions of differences (Dechter, Meiri and Pearl's simple temporal problem).
//!
//! The strongly connected components are settled in topological order, so an acyclic network takes
//! linear time in any input order. Within a component, each pass scans in the order of Goldberg and
//! Radzik. The worst case is O(nm), and the time never depends on the size of the constants.

use super::budget::{Budget, Decision, Halt, WIDE_CONSTANTS};
use super::graph::{Components, Graph};
use super::grid::{Instance, on_grid};
use super::objective::{Objective, Optimum};
use crate::classify::number::fraction;
use crate::classify::{ENDLESS, Formula};

/// A solution in which each variable that has a least value takes it.
pub struct Earliest {
    pub values: Vec<i128>,
    /// Whether each variable can fall without limit.
    pub unbounded: Vec<bool>,
}

/// Solves `x - y <= c` for each `(x, y, c)`, within `(lower, upper)` bounds that may be [`ENDLESS`].
pub fn earliest(
    bounds: &[(i128, i128)],
    differences: impl Iterator<Item = (usize, usize, i128)> + Clone,
    budget: &mut Budget,
) -> Result<Option<Earliest>, Halt> {
    // The least x is the greatest -x, and -y <= -x + c.
    let mut values: Vec<_> = bounds.iter().map(|(lower, _)| -lower).collect();
    if !lower_along(
        &Graph::new(bounds.len(), differences.clone()),
        &mut values,
        budget,
    )? {
        return Ok(None);
    }
    let unbounded: Vec<_> = values.iter().map(|&value| value == ENDLESS).collect();
    for (value, &(_, upper)) in values.iter_mut().zip(bounds) {
        *value = if *value == ENDLESS {
            upper.min(0)
        } else {
            -*value
        };
        if *value > upper {
            return Ok(None);
        }
    }
    if unbounded.contains(&true) {
        let rest = differences
            .filter(|&(x, ..)| unbounded[x])
            .map(|(x, y, bound)| (y, x, bound));
        if !lower_along(&Graph::new(bounds.len(), rest), &mut values, budget)? {
            return Ok(None);
        }
    }
    Ok(Some(Earliest { values, unbounded }))
}

/// Decides a formula whose clauses are single ranges.
pub fn decide(formula: &Formula, budget: &mut Budget) -> Decision {
    let found = extreme(formula, 1, budget)?;
    Ok(found.map(|(found, parts)| {
        found
            .values
            .iter()
            .map(|&value| fraction(value, parts * formula.scale))
            .collect()
    }))
}

/// Minimises over a satisfiable formula whose clauses are single ranges.
pub fn minimise(
    formula: &Formula,
    objective: Objective,
    budget: &mut Budget,
) -> Result<Option<Optimum>, Halt> {
    let (found, parts) =
        extreme(formula, objective.sign, budget)?.expect("the formula has a solution");
    let least = found.values[objective.point];
    // A path has fewer strict steps than there are parts, so the remainder counts them.
    Ok((!found.unbounded[objective.point]).then(|| Optimum {
        value: fraction(least.div_euclid(parts), formula.scale),
        is_attained: least % parts == 0,
        is_global: false,
        solution: found
            .values
            .iter()
            .map(|value| fraction(objective.sign * value, parts * formula.scale))
            .collect(),
    }))
}

/// The earliest grid values of `sign * point`, and the grid's parts.
fn extreme(
    formula: &Formula,
    sign: i128,
    budget: &mut Budget,
) -> Result<Option<(Earliest, i128)>, Halt> {
    let instance = Instance::new(formula)?;
    let parts = instance.parts();
    let mut bounds = vec![(-ENDLESS, ENDLESS); instance.points];
    bounds[0] = (0, 0);
    let mut differences = Vec::new();
    for clause in &instance.clauses {
        let [atom] = clause.as_slice() else {
            return Ok(None);
        };
        let (lower, upper) = on_grid(&atom.cells, parts).hull();
        let (lower, upper) = if sign > 0 {
            (lower, upper)
        } else {
            (-upper, -lower)
        };
        if atom.y == 0 {
            bounds[atom.x] = (bounds[atom.x].0.max(lower), bounds[atom.x].1.min(upper));
        } else {
            let sides = [(atom.x, atom.y, upper), (atom.y, atom.x, -lower)];
            differences.extend(sides.into_iter().filter(|side| side.2 != ENDLESS));
        }
    }
    Ok(earliest(&bounds, differences.iter().copied(), budget)?.map(|found| (found, parts)))
}

/// Lowers the values until `head <= tail + weight` on every edge. Returns false on a negative cycle.
fn lower_along(
    graph: &Graph<i128>,
    values: &mut [i128],
    budget: &mut Budget,
) -> Result<bool, Halt> {
    // Between two searches for a cycle, a value falls by fewer than 3n weights.
    let heaviest = graph.labels().map(i128::abs).max().unwrap_or(0);
    if heaviest > (1 << 121) / (values.len() as i128 + 1) {
        return Err(WIDE_CONSTANTS);
    }
    let components = graph.components(budget)?;
    let mut paths = Paths {
        graph,
        components: &components,
        parent: vec![NO_PARENT; values.len()],
        is_due: values.iter().map(|&value| value != ENDLESS).collect(),
        seen: vec![0; values.len()],
        clock: 0,
        values,
        due: Vec::new(),
        order: Vec::new(),
    };
    for members in components.iter() {
        if !paths.settle(members, budget)? {
            return Ok(false);
        }
    }
    Ok(true)
}

const NO_PARENT: u32 = u32::MAX;

struct Paths<'a> {
    graph: &'a Graph<i128>,
    components: &'a Components,
    values: &'a mut [i128],
    /// The vertex of the same component that last lowered each value.
    parent: Vec<u32>,
    /// Whether a value has changed since its edges were scanned.
    is_due: Vec<bool>,
    /// The number of the last traversal that met each vertex.
    seen: Vec<u64>,
    clock: u64,
    due: Vec<usize>,
    order: Vec<usize>,
}

impl Paths<'_> {
    fn settle(&mut self, members: &[u32], budget: &mut Budget) -> Result<bool, Halt> {
        self.due
            .extend(members.iter().map(|&member| member as usize));
        let mut scans = 0;
        while !self.due.is_empty() {
            if members.len() == 1 {
                std::mem::swap(&mut self.due, &mut self.order);
            } else {
                self.sort_due(budget)?;
            }
            while let Some(vertex) = self.order.pop() {
                if std::mem::take(&mut self.is_due[vertex]) {
                    budget.spend(self.graph.leaving(vertex).len() + 1)?;
                    self.scan(vertex);
                    scans += 1;
                }
            }
            if scans >= members.len() && !self.due.is_empty() {
                if self.parents_form_cycle(members) {
                    return Ok(false);
                }
                scans = 0;
            }
        }
        Ok(true)
    }

    fn scan(&mut self, tail: usize) {
        for (head, weight) in self.graph.leaving(tail).map(|edge| self.graph.edge(edge)) {
            let value = self.values[tail] + weight;
            if value < self.values[head] {
                self.values[head] = value;
                let was_due = std::mem::replace(&mut self.is_due[head], true);
                if self.components.of[head] == self.components.of[tail] {
                    self.parent[head] = tail as u32;
                    if !was_due {
                        self.due.push(head);
                    }
                }
            }
        }
    }

    /// Lists, last first, the due vertices and all that their changes are sure to reach.
    fn sort_due(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        self.clock += 1;
        let mut path = Vec::new();
        while let Some(root) = self.due.pop() {
            if self.is_due[root]
                && std::mem::replace(&mut self.seen[root], self.clock) != self.clock
            {
                path.push((root, self.graph.leaving(root)));
            }
            while let Some((tail, edges)) = path.last_mut() {
                let tail = *tail;
                let is_tight = |&(head, weight): &(usize, i128)| {
                    self.seen[head] != self.clock
                        && self.components.of[head] == self.components.of[tail]
                        && (self.values[head] == ENDLESS
                            || self.values[tail] + weight <= self.values[head])
                };
                if let Some((head, _)) = edges.map(|edge| self.graph.edge(edge)).find(is_tight) {
                    self.seen[head] = self.clock;
                    path.push((head, self.graph.leaving(head)));
                } else {
                    budget.spend(1)?;
                    self.order.push(tail);
                    path.pop();
                }
            }
        }
        Ok(())
    }

    /// A cycle of parents is a negative cycle, and a negative cycle soon makes one.
    fn parents_form_cycle(&mut self, members: &[u32]) -> bool {
        let before = self.clock;
        members.iter().any(|&member| {
            self.clock += 1;
            let mut vertex = member;
            while vertex != NO_PARENT && self.seen[vertex as usize] <= before {
                self.seen[vertex as usize] = self.clock;
                vertex = self.parent[vertex as usize];
            }
            vertex != NO_PARENT && self.seen[vertex as usize] == self.clock
        })
    }
}
