//! Rectangles that are too many for a literal per pair. A rectangle that moves is compared with all
//! others, and where one way of lying apart is left, the two are pushed that way.

use super::{Clashes, Interval};
use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Word};
use crate::engine::encode::Clash;
use crate::model::Rectangles;

/// A way of lying apart: along one axis, the first ends before the second starts.
type Way<'a, W> = (&'a Interval<W>, &'a Interval<W>);

/// Rectangles, each a task along either axis.
pub struct Apart<W> {
    rectangles: Vec<[Interval<W>; 2]>,
    moved: Vec<usize>,
    has_moved: Vec<bool>,
    clashes: Clashes,
}

impl<W: Word> Apart<W> {
    pub fn new(Rectangles { across, up }: &Rectangles, clashes: Clashes) -> Self {
        Self {
            rectangles: across
                .iter()
                .zip(up)
                .map(|(x, y)| [x.into(), y.into()])
                .collect(),
            moved: (0..across.len()).collect(),
            has_moved: vec![true; across.len()],
            clashes,
        }
    }

    fn compare(
        &self,
        a: &[Interval<W>; 2],
        b: &[Interval<W>; 2],
        domains: &mut Domains<W>,
    ) -> Outcome {
        let ways = [
            (&a[0], &b[0]),
            (&b[0], &a[0]),
            (&a[1], &b[1]),
            (&b[1], &a[1]),
        ];
        let is_possible = |(first, second): Way<W>| {
            domains.min(first.start) + domains.min(first.duration) <= domains.max(second.start)
        };
        let mut possible = ways.into_iter().filter(|&way| is_possible(way));
        let (way, None) = (possible.next(), possible.next()) else {
            return Ok(());
        };
        let (own, other) = (a[0].present, b[0].present);
        let Some((first, second)) = way else {
            if domains.is_true(own) && !domains.is_false(other) {
                if domains.is_true(other) {
                    self.clashes.report(Clash::Rectangles(
                        [a, b].map(|tasks| tasks.map(|task| task.wide())),
                    ));
                }
                domains.imply(!other, blocked(&ways, domains).into_iter().chain([own]))?;
            }
            return Ok(());
        };
        let length = domains.min(first.duration);
        let (earliest, latest) = (domains.min(first.start), domains.max(second.start));
        for (lit, cause) in [
            (
                second.start.at_least(earliest + length),
                first.start.at_least(earliest),
            ),
            (
                first.start.at_most(latest - length),
                second.start.at_most(latest),
            ),
        ] {
            if !domains.is_true(lit) && domains.is_true(own) && domains.is_true(other) {
                let premises = [own, other, first.duration.at_least(length), cause];
                domains.imply(lit, blocked(&ways, domains).into_iter().chain(premises))?;
            }
        }
        Ok(())
    }
}

/// The bounds that rule out those of the ways that are impossible.
fn blocked<W: Word>(ways: &[Way<W>], domains: &Domains<W>) -> Vec<Lit<W>> {
    let mut causes = Vec::new();
    for (first, second) in ways {
        let (length, latest) = (domains.min(first.duration), domains.max(second.start));
        let is_late = first.start.at_least(latest - length + W::ONE);
        if domains.is_true(is_late) {
            causes.extend([
                first.duration.at_least(length),
                second.start.at_most(latest),
                is_late,
            ]);
        }
    }
    causes
}

impl<W: Word> Propagator<W> for Apart<W> {
    fn cost(&self) -> Cost {
        Cost::High
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for (index, tasks) in self.rectangles.iter().enumerate() {
            for task in tasks {
                for side in [
                    task.start.var,
                    -task.start.var,
                    -task.duration.var,
                    task.present.var,
                ] {
                    subscriptions.tagged(side, index + 1);
                }
            }
        }
    }

    fn notice(&mut self, tag: u32, _domains: &Domains<W>) -> bool {
        if !std::mem::replace(&mut self.has_moved[tag as usize - 1], true) {
            self.moved.push(tag as usize - 1);
        }
        true
    }

    fn propagate(&mut self, domains: &mut Domains<W>) -> Outcome {
        while let Some(index) = self.moved.pop() {
            self.has_moved[index] = false;
            domains.ticks += 4 * self.rectangles.len() as u64;
            for other in (0..self.rectangles.len()).filter(|&other| other != index) {
                let pair = [&self.rectangles[index], &self.rectangles[other]];
                // A present rectangle comes first.
                let first = usize::from(!domains.is_true(pair[0][0].present));
                self.compare(pair[first], pair[1 - first], domains)?;
            }
        }
        Ok(())
    }
}
