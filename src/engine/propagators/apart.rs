//! Tasks or rectangles that are too many for a literal per pair. One that moves is compared with all
//! others, and where one way of lying apart is left, the two are pushed that way.

use std::sync::Arc;

use super::{Clashes, Interval};
use crate::engine::core::{Cost, Domains, Lit, Outcome, Propagator, Subscriptions, Term, Word};
use crate::engine::encode::Clash;
use crate::model::{Setups, Task};

/// A way of lying apart: along one axis, the first ends and a gap passes before the second starts.
type Way<'a, W> = (&'a Interval<W>, W, &'a Interval<W>);

pub struct Apart<W> {
    axes: Vec<Vec<Interval<W>>>,
    setups: Option<Arc<Setups>>,
    moved: Vec<usize>,
    has_moved: Vec<bool>,
    clashes: Clashes,
}

impl<W: Word> Apart<W> {
    pub fn new(axes: &[Vec<Task>], setups: Option<Arc<Setups>>, clashes: Clashes) -> Self {
        let narrow = |axis: &Vec<Task>| axis.iter().map(Interval::from).collect();
        Self {
            axes: axes.iter().map(narrow).collect(),
            moved: (0..axes[0].len()).collect(),
            has_moved: vec![true; axes[0].len()],
            setups,
            clashes,
        }
    }

    fn ways(&self, a: usize, b: usize) -> impl Iterator<Item = Way<'_, W>> {
        let gap = |first, second| {
            (self.setups.as_ref())
                .map_or(W::ZERO, |setups| W::narrow(*setups.between(first, second)))
        };
        let gaps = [gap(a, b), gap(b, a)];
        (self.axes.iter())
            .flat_map(move |axis| [(&axis[a], gaps[0], &axis[b]), (&axis[b], gaps[1], &axis[a])])
    }

    /// Why two tasks are no batch, if that is so.
    fn unbatched(&self, a: usize, b: usize, domains: &Domains<W>) -> Option<[Lit<W>; 2]> {
        if !self
            .setups
            .as_ref()
            .is_some_and(|setups| setups.may_batch(a, b))
        {
            return Some([Lit::TRUE; 2]);
        }
        let (a, b) = (self.axes[0][a], self.axes[0][b]);
        let is_below = |(low, high): (Term<W>, Term<W>)| {
            let causes = [
                low.at_most(domains.max(low)),
                high.at_least(domains.max(low) + W::ONE),
            ];
            domains.is_true(causes[1]).then_some(causes)
        };
        let pairs = [(a.start, b.start), (a.duration, b.duration)];
        pairs
            .into_iter()
            .find_map(|(x, y)| is_below((x, y)).or_else(|| is_below((y, x))))
    }

    /// The first is present.
    fn compare(&self, a: usize, b: usize, domains: &mut Domains<W>) -> Outcome {
        let mut possible = self
            .ways(a, b)
            .filter(|&way| obstacle(way, domains).is_none());
        let (way, None) = (possible.next(), possible.next()) else {
            return Ok(());
        };
        drop(possible);
        let Some(unbatched) = self.unbatched(a, b, domains) else {
            return Ok(());
        };
        let (own, other) = (self.axes[0][a].present, self.axes[0][b].present);
        let causes = |domains: &Domains<W>, more: &[Lit<W>]| {
            let obstacles = self
                .ways(a, b)
                .filter_map(|way| obstacle(way, domains))
                .flatten();
            Vec::from_iter(
                obstacles
                    .chain(unbatched)
                    .chain([own])
                    .chain(more.iter().copied()),
            )
        };
        let Some((first, gap, second)) = way else {
            if let ([across, up], true) = (&self.axes[..], domains.is_true(other)) {
                let pair = [a, b].map(|index| [across[index].wide(), up[index].wide()]);
                self.clashes.report(Clash::Rectangles(pair));
            }
            return domains.imply(!other, causes(domains, &[]));
        };
        let length = domains.min(first.duration);
        let (earliest, latest) = (domains.min(first.start), domains.max(second.start));
        for (lit, cause) in [
            (
                second.start.at_least(earliest + length + gap),
                first.start.at_least(earliest),
            ),
            (
                first.start.at_most(latest - length - gap),
                second.start.at_most(latest),
            ),
        ] {
            if !domains.is_true(lit) && domains.is_true(other) {
                domains.imply(
                    lit,
                    causes(domains, &[other, first.duration.at_least(length), cause]),
                )?;
            }
        }
        Ok(())
    }
}

/// The bounds that rule out a way, if they do.
#[inline]
fn obstacle<W: Word>((first, gap, second): Way<W>, domains: &Domains<W>) -> Option<[Lit<W>; 3]> {
    let (length, latest) = (domains.min(first.duration), domains.max(second.start));
    let is_late = first.start.at_least(latest - length - gap + W::ONE);
    (domains.is_true(is_late)).then(|| {
        [
            first.duration.at_least(length),
            second.start.at_most(latest),
            is_late,
        ]
    })
}

impl<W: Word> Propagator<W> for Apart<W> {
    fn cost(&self) -> Cost {
        Cost::High
    }

    fn subscribe(&self, subscriptions: &mut Subscriptions) {
        for axis in &self.axes {
            for (index, task) in axis.iter().enumerate() {
                for side in [
                    task.start.var,
                    -task.start.var,
                    task.duration.var,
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
            let (tasks, own) = (&self.axes[0], self.axes[0][index].present);
            domains.ticks += 4 * tasks.len() as u64;
            for (other, task) in tasks.iter().enumerate().filter(|other| other.0 != index) {
                if domains.is_true(own) && !domains.is_false(task.present) {
                    self.compare(index, other, domains)?;
                } else if domains.is_true(task.present) && !domains.is_false(own) {
                    self.compare(other, index, domains)?;
                }
            }
        }
        Ok(())
    }
}
