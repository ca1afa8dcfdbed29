//! Critical paths, as cuts on the Booleans alone.
//!
//! On a large grid of times, the simplex must place them all before the objective moves. With the
//! Booleans held at a point, propagation places them at once, and the inequalities on its way to
//! the objective add up to one without times: Benders' cut. The point starts in the middle of each
//! choice and drifts toward the optima, since at a vertex any path is long by chance.

use super::exact;
use super::program::{Inequality, Program, Side, Sum, Tier};
use crate::engine::core::{Domains, Word};
use crate::tuning::{LONGEST_PATH_LINK, LONGEST_SIMPLEX_RUN, PATH_POINT_DRIFT};

/// `sum(weight * side) <= room` over the wide columns of one half of an inequality.
struct Link {
    place: usize,
    sign: i128,
    terms: Vec<(f64, Side)>,
    room: f64,
}

impl<W: Word> Program<W> {
    /// A point that shares the room of each knapsack evenly.
    pub fn middle(&self, domains: &mut Domains<W>) -> Vec<f64> {
        let bounds = self.quantities.iter().map(|own| own.float_bounds(domains));
        let mut point = Vec::from_iter(bounds.map(|(lower, upper)| lower.midpoint(upper)));
        for knapsack in self.knapsacks(domains) {
            let total: i128 = knapsack.items.iter().map(|item| item.0).sum();
            for &(_, side) in &knapsack.items {
                let excess = self.rise(side, &point, domains) - knapsack.room as f64 / total as f64;
                point[side.column as usize] -= f64::from(side.sign) * excess.max(0.0);
            }
        }
        point
    }

    /// Cuts `point` off by the path that is critical at `inner`, and moves that toward it.
    pub fn cut_path(
        &mut self,
        objective: Side,
        inner: &mut [f64],
        point: &[f64],
        domains: &mut Domains<W>,
    ) -> Option<()> {
        let links = self.links(inner, domains);
        for (inner, outer) in inner.iter_mut().zip(point) {
            *inner += PATH_POINT_DRIFT * (outer - *inner);
        }
        let mut needs = vec![0.0; 2 * self.columns.len()];
        needs[objective.index()] = 1.0;
        let mut multipliers = Vec::new();
        for (pushed, link) in self.pushes(&links, objective, domains).into_iter().rev() {
            let need = std::mem::take(&mut needs[pushed.index()]);
            if need > 0.0 {
                let own = link.terms.iter().find(|term| term.1 == pushed.opposite())?;
                multipliers.push((link.place, link.sign as f64 * need / own.0));
                for &(weight, side) in link.terms.iter().filter(|term| term.1 != own.1) {
                    needs[side.index()] += weight * need / own.0;
                }
            }
        }
        let mut multiples = exact::round(&multipliers, exact::common_denominator(&multipliers)?);
        let path = self.combine(&mut multiples, domains)?;
        self.post_cut(Sum::of(path.coefficients), path.bound, point)
    }

    fn links(&self, inner: &[f64], domains: &mut Domains<W>) -> Vec<Link> {
        domains.ticks += 10 * self.size as u64;
        let link = |place, row: &Inequality<W>, (sign, bound): (i128, i128)| {
            let (mut terms, mut room) = (Vec::new(), bound as f64);
            for &(coefficient, column) in &row.terms {
                let (weight, side) = (
                    coefficient.abs() as f64,
                    Side::of(sign * coefficient, column),
                );
                match self.width(column, domains) {
                    ..=1 => room -= weight * side.value(inner),
                    _ => terms.push((weight, side)),
                }
            }
            Link {
                place,
                sign,
                terms,
                room,
            }
        };
        let rows = self.pool.iter().enumerate();
        rows.filter(|pair| pair.1.tier == Tier::Arithmetic)
            .flat_map(|(place, row)| row.halves().map(move |half| link(place, row, half)))
            .filter(|link| link.terms.len() <= LONGEST_PATH_LINK)
            .collect()
    }

    /// Propagates in doubles. Returns each side that rose with the link that last pushed it, in that order.
    fn pushes<'l>(
        &self,
        links: &'l [Link],
        objective: Side,
        domains: &mut Domains<W>,
    ) -> Vec<(Side, &'l Link)> {
        let sides = (0..self.columns.len() as u32)
            .flat_map(|column| [1, -1].map(|sign| Side { column, sign }));
        let mut least = Vec::from_iter(sides.map(|side| self.least(side, domains) as f64));
        // The objective's own bounds would hide what drives it.
        (
            least[objective.index()],
            least[objective.opposite().index()],
        ) = (-1e15, -1e15);
        let (mut pushes, mut latest) = (Vec::new(), vec![0; least.len()]);
        let (deadline, mut known) = (domains.ticks + LONGEST_SIMPLEX_RUN, None);
        while known.replace(pushes.len()) != Some(pushes.len()) && domains.ticks < deadline {
            for link in links {
                domains.ticks += link.terms.len().pow(2) as u64;
                for &(weight, side) in &link.terms {
                    let others = link.terms.iter().filter(|term| term.1 != side);
                    let taken: f64 = others.map(|term| term.0 * least[term.1.index()]).sum();
                    let (pushed, value) = (side.opposite(), (taken - link.room) / weight);
                    if value > least[pushed.index()] + 1e-3 {
                        (least[pushed.index()], latest[pushed.index()]) = (value, pushes.len());
                        pushes.push((pushed, link));
                    }
                }
            }
        }
        let pushes = pushes.into_iter().enumerate();
        let is_last = |(place, push): &(usize, (Side, _))| latest[push.0.index()] == *place;
        pushes.filter(is_last).map(|pair| pair.1).collect()
    }
}
