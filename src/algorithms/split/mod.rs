//! Solves D(2,k), where each constraint restricts one difference, in 2^O(n log log n) time for fixed k.
//!
//! Algorithm 1 of Dabrowski, Jonsson, Ordyniak and Osipov, "Algorithms and Complexity of Difference
//! Logic". Cut a solution into bands of width k. Either some band with few points has a third of the
//! points on each side (a three-split), or two such bands enclose a stretch of logarithmically many
//! (a five-split). Points on different sides of a band are more than k apart, so once a certificate
//! fixes the band, the sides are independent.
//!
//! Unlike the printed algorithm, this one uses `max(k, 1)`, keeps the two bands of a five-split k apart,
//! checks every pair of points across a band, and lets a certificate fix every pair in a band, its
//! marker included. Each is needed for right answers.

mod network;

use super::grid::{Instance, Placement};
use super::{bounded, enumerate};
use crate::formula::{Ranges, Simple};
use crate::model::{Abort, Budget};
use network::Network;

/// Instances with fewer points are enumerated.
const BASE_CASE: usize = 8;

/// A network takes memory for every pair of points.
const MOST_POINTS: usize = 512;

type Found = Result<Option<Placement>, Abort>;

pub fn solve(instance: &Instance, budget: &mut Budget) -> Found {
    if instance.points > MOST_POINTS {
        return Err(Abort::Limit("it takes at most 512 variables"));
    }
    if instance.points < BASE_CASE {
        budget.count("baseCases");
        return enumerate::solve(instance, budget);
    }
    if is_narrow(instance) {
        budget.count("narrowSpans");
        return bounded::solve(instance, budget);
    }
    for (bands, counter) in [(1, "threeSplits"), (2, "fiveSplits")] {
        if let Some(placement) = split(instance, bands, budget)? {
            budget.count(counter);
            return Ok(Some(placement));
        }
    }
    budget.count("rejections");
    Ok(None)
}

/// Whether all points lie within k of point 0. Every solution then fits the middle of a five-split.
fn is_narrow(instance: &Instance) -> bool {
    let mut bounds = vec![Ranges::all(); instance.points];
    for atom in instance.atoms().filter(|atom| atom.y == 0) {
        bounds[atom.x] = bounds[atom.x].intersection(&atom.cells);
    }
    let is_bounded = |cells: &Ranges| cells.finite_ends().count() == 2 * cells.as_slice().len();
    bounds[1..].iter().all(is_bounded)
}

/// Tries every split with one band, or with two.
pub(super) fn split(instance: &Instance, bands: usize, budget: &mut Budget) -> Found {
    Split::new(instance, bands, budget)?.map_or(Ok(None), |mut split| split.partition(0, budget))
}

/// Tries the one split that puts each point into the given set, whatever the sizes of the sets.
#[cfg(test)]
pub(super) fn split_into(
    instance: &Instance,
    bands: usize,
    sets: &[usize],
    budget: &mut Budget,
) -> Found {
    let Some(mut split) = Split::new(instance, bands, budget)? else {
        return Ok(None);
    };
    for (point, &set) in sets.iter().enumerate() {
        if !split.place(point, set) || !split.network.propagate(budget)? {
            return Ok(None);
        }
        split.sets[set].push(point);
    }
    split.certify(budget)
}

/// A partition in the making. Set `2b + 1` is band `b`, which starts at a fresh marker, point `n + b`.
struct Split {
    n: usize,
    network: Network,
    sets: Vec<Vec<usize>>,
    /// The least and the greatest size of each set.
    sizes: Vec<(usize, usize)>,
    /// The order in which a point tries the sets.
    preference: Vec<usize>,
}

impl Split {
    /// `None` if the relations contradict each other.
    fn new(instance: &Instance, bands: usize, budget: &mut Budget) -> Result<Option<Self>, Abort> {
        let n = instance.points;
        let k = instance.largest_constant().max(1);
        let Some(mut network) = Network::new(instance, n + bands, k) else {
            return Ok(None);
        };
        let sparse = (0, (n as f64 / (n as f64).log2()) as usize);
        let third = n.div_ceil(3);
        let (sizes, preference) = if bands == 1 {
            (vec![(third, n), sparse, (third, n)], vec![0, 2, 1])
        } else {
            network.restrict(n + 1, n, &Ranges::at_least(2 * k));
            (
                vec![(0, third - 1), sparse, (0, n), sparse, (0, third - 1)],
                vec![2, 0, 4, 1, 3],
            )
        };
        if !network.propagate(budget)? {
            return Ok(None);
        }
        Ok(Some(Self {
            n,
            network,
            sets: vec![Vec::new(); sizes.len()],
            sizes,
            preference,
        }))
    }

    fn bands(&self) -> usize {
        self.sets.len() / 2
    }

    /// Puts the points from `point` on into sets, in every way that the relations allow.
    fn partition(&mut self, point: usize, budget: &mut Budget) -> Found {
        let missing =
            |(set, size): (&Vec<usize>, &(usize, usize))| size.0.saturating_sub(set.len());
        if self
            .sets
            .iter()
            .zip(&self.sizes)
            .map(missing)
            .sum::<usize>()
            > self.n - point
        {
            return Ok(None);
        }
        if point == self.n {
            // A part that fails on its own fails under every certificate.
            let is_open = self.open_pair().is_some();
            return if is_open && self.solve_parts(budget)?.is_none() {
                Ok(None)
            } else {
                self.certify(budget)
            };
        }
        for set in self.preference.clone() {
            let mark = self.network.mark();
            if self.sets[set].len() < self.sizes[set].1
                && self.place(point, set)
                && self.network.propagate(budget)?
            {
                self.sets[set].push(point);
                if let Some(placement) = self.partition(point + 1, budget)? {
                    return Ok(Some(placement));
                }
                self.sets[set].pop();
            }
            self.network.undo(mark);
        }
        Ok(None)
    }

    /// Ties a point to the markers. Propagation then rejects any pair across a band that cannot be
    /// more than k apart.
    fn place(&mut self, point: usize, set: usize) -> bool {
        let width = 2 * self.network.k;
        (0..self.bands()).all(|band| {
            let cells = match set.cmp(&(2 * band + 1)) {
                std::cmp::Ordering::Less => Ranges::at_most(-1),
                std::cmp::Ordering::Equal => Ranges::between(0, width - 1),
                std::cmp::Ordering::Greater => Ranges::at_least(width),
            };
            self.network.restrict(point, self.n + band, &cells)
        })
    }

    /// The marker of a band, and then its points.
    fn band(&self, band: usize) -> Vec<usize> {
        [&[self.n + band], self.sets[2 * band + 1].as_slice()].concat()
    }

    /// Two points of a band whose difference may still lie in several cells.
    fn open_pair(&self) -> Option<(usize, usize)> {
        (0..self.bands()).find_map(|band| {
            let points = &self.band(band);
            let mut pairs = (0..points.len()).flat_map(|x| (0..x).map(move |y| (points[x], points[y])));
            pairs.find(|&(x, y)| matches!(self.network.relation(x, y).hull(), (lower, upper) if lower < upper))
        })
    }

    /// Lists the certificates of the bands, until one lets every part be solved.
    fn certify(&mut self, budget: &mut Budget) -> Found {
        let Some((x, y)) = self.open_pair() else {
            budget.count("certificates");
            return Ok(self
                .solve_parts(budget)?
                .map(|parts| self.merge(parts, budget)));
        };
        let cells = self.network.relation(x, y).clone();
        for cell in cells.iter().flat_map(|(lower, upper)| lower..=upper) {
            let mark = self.network.mark();
            self.network.restrict(x, y, &Ranges::between(cell, cell));
            if self.network.propagate(budget)?
                && let Some(placement) = self.certify(budget)?
            {
                return Ok(Some(placement));
            }
            self.network.undo(mark);
        }
        Ok(None)
    }

    /// Solves each stretch between bands, together with the bands beside it.
    fn solve_parts(&self, budget: &mut Budget) -> Result<Option<Vec<Part>>, Abort> {
        let mut parts = Vec::new();
        for stretch in 0..=self.bands() {
            let before = stretch
                .checked_sub(1)
                .map(|band| self.band(band))
                .unwrap_or_default();
            let after = if stretch < self.bands() {
                self.band(stretch)
            } else {
                Vec::new()
            };
            let points = [before.as_slice(), &after, &self.sets[2 * stretch]].concat();
            let mut instance = self.network.induced(&points);
            let found = if before.is_empty() || after.is_empty() {
                if self.bands() == 2 && points.len() >= BASE_CASE {
                    budget.count("fiveSplitRecursions");
                }
                solve(&instance, budget)?
            } else {
                // The bands in between are dense, so there are at most log n of them.
                let span = self.network.k * i128::from(self.n.ilog2() + 1);
                instance.clauses.push(vec![Simple::new(
                    before.len(),
                    0,
                    Ranges::at_most(2 * span),
                )]);
                bounded::solve(&instance, budget)?
            };
            let Some(placement) = found else {
                return Ok(None);
            };
            parts.push(Part { points, placement });
        }
        Ok(Some(parts))
    }

    fn merge(&self, parts: Vec<Part>, budget: &mut Budget) -> Placement {
        if (0..self.bands()).any(|band| !self.sets[2 * band + 1].is_empty()) {
            budget.count("sharedBands");
        }
        let mut bands = (0..).map(|band| self.band(band));
        let whole = parts
            .into_iter()
            .reduce(|left, right| left.join(&right, &bands.next().unwrap_or_default()));
        let Part { points, placement } = whole.expect("a split has parts");
        let mut values = vec![0; points.len()];
        points
            .iter()
            .zip(placement.values)
            .for_each(|(&point, value)| values[point] = value);
        values.truncate(self.n);
        Placement {
            values,
            parts: placement.parts,
        }
    }
}

/// A solution for some of the points.
struct Part {
    points: Vec<usize>,
    placement: Placement,
}

impl Part {
    /// Each point with its integer part and its fraction, measured from `marker`.
    fn measured_from(&self, marker: usize) -> Vec<(usize, i128, i128)> {
        let Placement { values, parts } = &self.placement;
        let pairs = || self.points.iter().copied().zip(values);
        let origin = pairs()
            .find(|pair| pair.0 == marker)
            .map_or(0, |pair| *pair.1);
        pairs()
            .map(|(point, value)| {
                (
                    point,
                    (value - origin).div_euclid(*parts),
                    (value - origin).rem_euclid(*parts),
                )
            })
            .collect()
    }

    /// Lemma 10: keeps the integer parts, and interleaves the two orders of fractions, which agree on
    /// the band.
    fn join(&self, right: &Self, band: &[usize]) -> Self {
        let (mut points, mut keys) = (Vec::new(), Vec::new());
        for (side, part) in [(1, self), (2, right)] {
            let measured = part.measured_from(band[0]);
            let shared: Vec<_> = measured
                .iter()
                .filter(|entry| band.contains(&entry.0))
                .map(|entry| entry.2)
                .collect();
            for (point, whole, fraction) in measured
                .into_iter()
                .filter(|entry| side == 1 || !band.contains(&entry.0))
            {
                let gap = shared.iter().filter(|&&other| other <= fraction).count();
                points.push(point);
                keys.push((
                    whole,
                    if shared.contains(&fraction) {
                        (gap, 0, 0)
                    } else {
                        (gap, side, fraction)
                    },
                ));
            }
        }
        Self {
            points,
            placement: Placement::from_fractions(&keys),
        }
    }
}
