//! Enumerates the grid CD(n,k), for any clauses over differences, in 2^O(n(log n + log k)) time.
//!
//! Theorems 6 and 8 of Dabrowski, Jonsson, Ordyniak and Osipov, "Algorithms and Complexity of
//! Difference Logic". The paper tries every grid point, though all points with one certificate (one
//! set of true atoms) fare alike. Here the least point of a region is tried; if it fails a clause,
//! the region is cut in two along an atom of that clause. The regions are disjoint and each holds a
//! grid point, so the paper's bound stands.

use super::grid::{Instance, Placement};
use crate::formula::{ENDLESS, Simple};
use crate::model::{Abort, Budget};

/// A region takes memory for every pair of points.
const MOST_POINTS: usize = 2048;

/// `x - y <= bound`, on the grid.
#[derive(Clone, Copy)]
struct Cut {
    x: usize,
    y: usize,
    bound: i128,
}

pub fn solve(instance: &Instance, budget: &mut Budget) -> Result<Option<Placement>, Abort> {
    let points = instance.points;
    if points > MOST_POINTS {
        return Err(Abort::Limit("it takes at most 2048 variables"));
    }
    budget.spend(points * points)?;
    let parts = instance.parts();
    let clauses = instance.clauses_on_grid(parts);
    let mut region = Region::everything(points);
    // The other halves, each with the length of the trail when it was set aside.
    let mut postponed: Vec<(usize, Cut)> = Vec::new();
    loop {
        let cut = if region.narrow(&clauses, budget)? {
            budget.count("gridPoints");
            let values = region.least_point();
            let Some(cut) = region.cut_off(&values, &clauses) else {
                return Ok(Some(Placement { values, parts }));
            };
            let trail = region.trail.get_or_insert_default();
            postponed.push((
                trail.len(),
                Cut {
                    x: cut.y,
                    y: cut.x,
                    bound: -cut.bound - 1,
                },
            ));
            cut
        } else if let Some((length, cut)) = postponed.pop() {
            region.undo(length);
            cut
        } else {
            return Ok(None);
        };
        region.restrict(cut, budget)?;
    }
}

/// The grid points that satisfy some differences, as the greatest value of every `x - y`.
struct Region {
    points: usize,
    greatest: Vec<i128>,
    /// Old entries, from the first choice on.
    trail: Option<Vec<(usize, i128)>>,
}

impl Region {
    fn everything(points: usize) -> Self {
        let mut greatest = vec![ENDLESS; points * points];
        greatest
            .iter_mut()
            .step_by(points + 1)
            .for_each(|entry| *entry = 0);
        Self {
            points,
            greatest,
            trail: None,
        }
    }

    fn greatest(&self, x: usize, y: usize) -> i128 {
        self.greatest[x * self.points + y]
    }

    /// Applies a cut that leaves some of the region, and says whether it removed any.
    fn restrict(&mut self, Cut { x, y, bound }: Cut, budget: &mut Budget) -> Result<bool, Abort> {
        if bound >= self.greatest(x, y) {
            return Ok(false);
        }
        for from in 0..self.points {
            let to_x = self.greatest(from, x);
            if to_x == ENDLESS || to_x + bound >= self.greatest(from, y) {
                continue;
            }
            budget.spend(self.points)?;
            for to in 0..self.points {
                let (rest, entry) = (self.greatest(y, to), from * self.points + to);
                if rest != ENDLESS && to_x + bound + rest < self.greatest[entry] {
                    let old = std::mem::replace(&mut self.greatest[entry], to_x + bound + rest);
                    self.trail
                        .iter_mut()
                        .for_each(|trail| trail.push((entry, old)));
                }
            }
        }
        Ok(true)
    }

    fn undo(&mut self, length: usize) {
        for (entry, old) in self
            .trail
            .iter_mut()
            .flat_map(|trail| trail.drain(length..).rev())
        {
            self.greatest[entry] = old;
        }
    }

    /// The ranges of an atom that meet the region.
    fn viable<'a>(&self, atom: &'a Simple) -> &'a [(i128, i128)] {
        let (least, greatest) = (
            -self.greatest(atom.y, atom.x),
            self.greatest(atom.x, atom.y),
        );
        let ranges = atom.cells.as_slice();
        &ranges[ranges.partition_point(|range| range.1 < least)
            ..ranges.partition_point(|range| range.0 <= greatest)]
    }

    /// Applies the clauses that have one viable atom. Returns false if one has none.
    fn narrow(&mut self, clauses: &[Vec<Simple>], budget: &mut Budget) -> Result<bool, Abort> {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for clause in clauses {
                budget.spend(4 * clause.len())?;
                let mut viable = clause
                    .iter()
                    .map(|atom| (atom, self.viable(atom)))
                    .filter(|(_, ranges)| !ranges.is_empty());
                match (viable.next(), viable.next()) {
                    (None, _) => return Ok(false),
                    (Some((&Simple { x, y, .. }, ranges)), None) => {
                        changed |= self.restrict(
                            Cut {
                                x,
                                y,
                                bound: ranges[ranges.len() - 1].1,
                            },
                            budget,
                        )?;
                        changed |= self.restrict(
                            Cut {
                                x: y,
                                y: x,
                                bound: -ranges[0].0,
                            },
                            budget,
                        )?;
                    }
                    _ => {}
                }
            }
        }
        budget.spend(self.greatest.len())?;
        Ok(true)
    }

    /// The least point without negative values. It lies in CD(n,k).
    fn least_point(&self) -> Vec<i128> {
        let least = |x| {
            (0..self.points)
                .map(|y| -self.greatest(y, x))
                .fold(0, i128::max)
        };
        (0..self.points).map(least).collect()
    }

    /// A cut that removes a point on account of the tightest clause that it fails, if it fails one.
    fn cut_off(&self, values: &[i128], clauses: &[Vec<Simple>]) -> Option<Cut> {
        let difference = |atom: &Simple| values[atom.x] - values[atom.y];
        let failed = clauses.iter().filter(|clause| {
            !clause
                .iter()
                .any(|atom| atom.cells.contains(difference(atom)))
        });
        let clause = failed.min_by_key(|clause| {
            clause
                .iter()
                .map(|atom| self.viable(atom).len())
                .sum::<usize>()
        })?;
        let cuts = clause.iter().flat_map(|atom| {
            let (x, y, value) = (atom.x, atom.y, difference(atom));
            self.viable(atom).iter().map(move |&(lower, upper)| {
                if value > upper {
                    Cut { x, y, bound: upper }
                } else {
                    Cut {
                        x: y,
                        y: x,
                        bound: -lower,
                    }
                }
            })
        });
        cuts.min_by_key(|cut| values[cut.x] - values[cut.y] - cut.bound)
    }
}
