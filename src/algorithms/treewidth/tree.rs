//! A tree decomposition of an instance, arranged for the dynamic program.

use crate::algorithms::grid::Instance;
use crate::formula::{Decomposition, Ranges, add_ends};
use crate::model::{Abort, Budget};
use crate::tuning::LONGEST_INLINE_CLAUSE;

/// The widest decomposition that is built.
const WIDEST: usize = 256;

/// The points are the first vertices, and the clauses follow. A vertex's bag is itself and its separator.
pub struct Tree {
    /// Each vertex before its children.
    pub order: Vec<usize>,
    pub separators: Vec<Vec<usize>>,
    pub children: Vec<Vec<usize>>,
    /// The clauses that lie wholly in the bag of each point.
    pub checks: Vec<Vec<usize>>,
    /// Cells that `point - other` must lie in, by paths through the point's subtree.
    pub hulls: Vec<Vec<(usize, (i128, i128))>>,
    /// The number of vertices in each subtree.
    pub sizes: Vec<usize>,
    /// Each vertex's number in a depth-first traversal.
    entered: Vec<usize>,
}

impl Tree {
    /// Returns `None` if the instance is plainly unsatisfiable.
    pub fn new(instance: &Instance, budget: &mut Budget) -> Result<Option<Self>, Abort> {
        if instance.clauses.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let points = instance.points;
        let Decomposition { order, separators } = decompose(instance, budget)?;
        let vertices = order.len();
        let mut position = vec![0; vertices];
        order
            .iter()
            .enumerate()
            .for_each(|(index, &vertex)| position[vertex] = index);
        let mut tree = Self {
            order: Vec::new(),
            separators,
            children: vec![Vec::new(); vertices],
            checks: vec![Vec::new(); points],
            hulls: vec![Vec::new(); points],
            sizes: vec![1; vertices],
            entered: vec![0; vertices],
        };
        let mut stack = Vec::new();
        for &vertex in &order {
            match tree.separators[vertex]
                .iter()
                .copied()
                .min_by_key(|&other| position[other])
            {
                None => stack.push(vertex),
                Some(parent) if vertex >= points && tree.children[vertex].is_empty() => {
                    tree.checks[parent].push(vertex - points);
                }
                Some(parent) => {
                    tree.children[parent].push(vertex);
                    tree.sizes[parent] += tree.sizes[vertex];
                }
            }
        }
        while let Some(vertex) = stack.pop() {
            tree.entered[vertex] = tree.order.len();
            tree.order.push(vertex);
            stack.extend(&tree.children[vertex]);
        }
        Ok(tree
            .find_hulls(instance, &position, budget)?
            .then_some(tree))
    }

    pub fn is_within(&self, vertex: usize, subtree: usize) -> bool {
        (self.entered[subtree]..self.entered[subtree] + self.sizes[subtree])
            .contains(&self.entered[vertex])
    }

    /// Directional path consistency on the hulls of the binary clauses. Returns false if it fails.
    fn find_hulls(
        &mut self,
        instance: &Instance,
        position: &[usize],
        budget: &mut Budget,
    ) -> Result<bool, Abort> {
        let hulls = &mut self.hulls;
        let add = |hulls: &mut [Vec<(usize, (i128, i128))>],
                   x: usize,
                   y: usize,
                   (lower, upper): (i128, i128)| {
            let (x, y, new) = if position[x] < position[y] {
                (x, y, (lower, upper))
            } else {
                (y, x, (-upper, -lower))
            };
            match hulls[x].iter_mut().find(|hull| hull.0 == y) {
                Some((_, old)) => *old = (old.0.max(new.0), old.1.min(new.1)),
                None => hulls[x].push((y, new)),
            }
        };
        for clause in &instance.clauses {
            if let [atom] = clause.as_slice() {
                add(hulls, atom.x, atom.y, atom.cells.hull());
            }
        }
        for &point in self
            .order
            .iter()
            .rev()
            .filter(|&&vertex| vertex < instance.points)
        {
            let own = hulls[point].clone();
            budget.spend(own.len().pow(3))?;
            if own.iter().any(|(_, (lower, upper))| lower > upper) {
                return Ok(false);
            }
            for (index, &(x, to_x)) in own.iter().enumerate() {
                for &(y, to_y) in &own[..index] {
                    let lower = add_ends(add_ends(to_y.0, -to_x.1), -(to_y.0 & to_x.1 & 1));
                    let upper = add_ends(add_ends(to_y.1, -to_x.0), to_y.1 & to_x.0 & 1);
                    if !Ranges::between(lower, upper).is_all() {
                        add(hulls, x, y, (lower, upper));
                    }
                }
            }
        }
        Ok(true)
    }
}

fn decompose(instance: &Instance, budget: &mut Budget) -> Result<Decomposition, Abort> {
    let scopes = instance.clauses.iter().map(|clause| {
        let mut scope: Vec<_> = clause.iter().flat_map(|atom| [atom.x, atom.y]).collect();
        scope.sort_unstable();
        scope.dedup();
        scope
    });
    let mut outcome = Ok(());
    let decomposition = Decomposition::new(
        instance.points,
        &scopes.collect::<Vec<_>>(),
        LONGEST_INLINE_CLAUSE,
        |degree| {
            outcome = if degree > WIDEST {
                Err(Abort::Limit(
                    "it found no decomposition of width 256 or less",
                ))
            } else {
                budget.spend(32 + 4 * degree * degree)
            };
            outcome.is_ok()
        },
    );
    outcome.map(|()| decomposition)
}
