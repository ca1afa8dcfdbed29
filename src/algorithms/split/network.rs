//! An instance of D(2,k) as one relation for each pair of points, kept path-consistent.
//!
//! The paper tests a partition only once it is complete. Propagating each choice rejects most of them
//! early, and derives nothing outside D(2,k): a relation that allows one value beyond k allows them all.

use std::collections::VecDeque;

use crate::algorithms::grid::Instance;
use crate::formula::{ENDLESS, Ranges, Simple, add_ends};
use crate::model::{Abort, Budget};
use crate::tuning::LARGEST_EXACT_COMPOSITION;

pub struct Network {
    points: usize,
    pub k: i128,
    /// The cells of every `x - y`.
    cells: Vec<Ranges>,
    trail: Vec<(usize, usize, Ranges)>,
    /// The pairs whose triangles are still to be checked.
    queue: VecDeque<(usize, usize)>,
}

impl Network {
    /// The instance's relations on `points` points, unpropagated, or `None` if one is empty.
    pub fn new(instance: &Instance, points: usize, k: i128) -> Option<Self> {
        let cells = vec![Ranges::all(); points * points];
        let mut network = Self {
            points,
            k,
            cells,
            trail: Vec::new(),
            queue: VecDeque::new(),
        };
        let mut add = |clause: &Vec<Simple>| matches!(clause.as_slice(), [atom] if network.restrict(atom.x, atom.y, &atom.cells));
        instance.clauses.iter().all(&mut add).then_some(network)
    }

    pub fn relation(&self, x: usize, y: usize) -> &Ranges {
        &self.cells[x * self.points + y]
    }

    /// The sub-instance on some of the points, which are numbered by their place in the list.
    pub fn induced(&self, points: &[usize]) -> Instance {
        let pairs = (0..points.len()).flat_map(|x| (0..x).map(move |y| (x, y)));
        let atoms = pairs.map(|(x, y)| Simple {
            x,
            y,
            cells: self.relation(points[x], points[y]).clone(),
        });
        let clauses = atoms
            .filter(|atom| !atom.cells.is_all())
            .map(|atom| vec![atom])
            .collect();
        Instance {
            points: points.len(),
            clauses,
        }
    }

    /// Intersects a relation with `allowed`, and says whether any of it is left.
    pub fn restrict(&mut self, x: usize, y: usize, allowed: &Ranges) -> bool {
        let narrowed = self.relation(x, y).intersection(allowed);
        if narrowed.is_empty() {
            return false;
        }
        if narrowed != *self.relation(x, y) {
            let old = self.replace(x, y, narrowed);
            self.trail.push((x, y, old));
            self.queue.push_back((x, y));
        }
        true
    }

    /// Makes the network path-consistent, or returns false.
    pub fn propagate(&mut self, budget: &mut Budget) -> Result<bool, Abort> {
        while let Some((x, y)) = self.queue.pop_front() {
            budget.spend(32 * self.points)?;
            for z in (0..self.points).filter(|&z| z != x && z != y) {
                for (from, via) in [(x, y), (y, x)] {
                    if !self.relation(via, z).is_all() {
                        let implied = self.compose(self.relation(from, via), self.relation(via, z));
                        if !self.restrict(from, z, &implied) {
                            return Ok(false);
                        }
                    }
                }
            }
        }
        Ok(true)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.queue.clear();
        for (x, y, old) in self.trail.split_off(mark).into_iter().rev() {
            self.replace(x, y, old);
        }
    }

    fn replace(&mut self, x: usize, y: usize, cells: Ranges) -> Ranges {
        self.cells[y * self.points + x] = cells.negated();
        std::mem::replace(&mut self.cells[x * self.points + y], cells)
    }

    fn compose(&self, left: &Ranges, right: &Ranges) -> Ranges {
        let far = 2 * self.k + 1;
        let add = |a: (i128, i128), b: (i128, i128)| {
            // The sum of two open intervals is two units long.
            let lower = add_ends(add_ends(a.0, b.0), -(a.0 & b.0 & 1));
            let upper = add_ends(add_ends(a.1, b.1), a.1 & b.1 & 1);
            (
                if lower <= -far {
                    -ENDLESS
                } else {
                    lower.min(far)
                },
                if upper >= far {
                    ENDLESS
                } else {
                    upper.max(-far)
                },
            )
        };
        if left.as_slice().len() * right.as_slice().len() > LARGEST_EXACT_COMPOSITION {
            return [add(left.hull(), right.hull())].into_iter().collect();
        }
        left.iter()
            .flat_map(|a| right.iter().map(move |b| add(a, b)))
            .collect()
    }
}
