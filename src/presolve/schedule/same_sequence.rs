//! Finds the orders that one decision imposes on several machines, or that positions dictate.
//!
//! A Boolean or a comparison of two positions then stands for a bundle of either-or pairs. Those
//! make machines like any others, and the Boolean or the positions follow from the times.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::occurrences::{Occurrences, Row};
use super::pairs::{Axis, EitherOr, PairFinder};
use super::sequences::{is_read, permutation};
use super::timeline::Timeline;
use crate::model::schedule::{Ranking, SameSequence, Sequence};
use crate::model::{Constraint, Literal, Partition, Schedule, Var, View};

/// A bundle has a pair for each machine, and matching its rows takes the square of this.
const MOST_MACHINES: usize = 128;

/// The pairs that one decision orders, each with the same job first.
struct Bundle {
    axes: Vec<Axis>,
    guards: [Literal; 2],
    /// The positions of the jobs whose starts are the heads.
    positions: Option<[Var; 2]>,
}

/// An `all_different` over positions that does nothing but order times.
pub struct Positions {
    pub constraint: u32,
    pub views: Vec<View>,
    pub ranking: Arc<Ranking>,
    /// The variables that only mirror the positions, as those of an `inverse` do.
    pub mirrors: Vec<Var>,
}

#[derive(Default)]
pub struct Bundles(Vec<Bundle>);

impl Bundles {
    /// Finds none unless most jobs meet in one.
    pub fn find(occurrences: &Occurrences, finder: &PairFinder) -> Self {
        let mut bundles = by_positions(occurrences, finder);
        if bundles.is_empty() {
            bundles = by_booleans(occurrences, finder);
        }
        let bundles = Self(bundles);
        let mut classes = bundles.jobs(occurrences);
        let heads = bundles.0.iter().flat_map(|bundle| bundle.axes[0].heads);
        let jobs: FxHashSet<usize> = heads.map(|head| classes.find(head.index())).collect();
        if jobs.len() > 2 && bundles.0.len() >= jobs.len() {
            bundles
        } else {
            Self::default()
        }
    }

    /// The starts that belong to one job.
    fn jobs(&self, occurrences: &Occurrences) -> Partition {
        let mut jobs = Partition::new(occurrences.usage.len());
        for Bundle { axes, .. } in &self.0 {
            for (axis, side) in axes.iter().flat_map(|axis| [(axis, 0), (axis, 1)]) {
                jobs.unite(axes[0].heads[side].index(), axis.heads[side].index());
            }
        }
        jobs
    }

    pub fn guards(&self) -> impl Iterator<Item = Var> {
        let rows = self.axes().flat_map(|axis| &axis.rows);
        let guards = self.0.iter().flat_map(|bundle| bundle.guards);
        (guards.chain(rows.map(|row| row.condition))).map(|guard| guard.var.var())
    }

    fn axes(&self) -> impl Iterator<Item = &Axis> {
        self.0.iter().flat_map(|bundle| &bundle.axes)
    }

    /// Adds the pairs that are not there yet.
    pub fn extend(&self, pairs: &mut Vec<EitherOr>) {
        let rows = pairs.iter().flat_map(EitherOr::rows);
        let known: FxHashSet<u32> = rows.map(|row| row.source).collect();
        let is_new = |axis: &&Axis| axis.is_exclusive() && !known.contains(&axis.rows[0].source);
        pairs.extend(self.axes().filter(is_new).cloned().map(EitherOr::from));
    }

    /// The positions, with the start of each job on one machine.
    pub fn positions(&self, occurrences: &Occurrences, timeline: &Timeline) -> Vec<Positions> {
        let mut machines = Partition::new(occurrences.usage.len());
        for Axis { heads, .. } in self.axes() {
            machines.unite(heads[0].index(), heads[1].index());
        }
        let mut starts: FxHashMap<Var, (usize, Var)> = FxHashMap::default();
        for bundle in &self.0 {
            for (side, &position) in bundle.positions.iter().flatten().enumerate() {
                for head in bundle.axes.iter().map(|axis| axis.heads[side]) {
                    let start = (machines.find(head.index()), head);
                    let known = starts.entry(position).or_insert(start);
                    *known = start.min(*known);
                }
            }
        }
        let read = |(constraint, views, values): (u32, Vec<View>, Vec<i128>)| {
            let time = |view: &View| timeline.time_of(starts.get(&view.var.var())?.1);
            let times = views.iter().map(time).collect::<Option<_>>()?;
            Some(Positions {
                mirrors: mirrors(occurrences, &views)?,
                ranking: Arc::new(Ranking { times, values }),
                constraint,
                views,
            })
        };
        let all = (!starts.is_empty()).then(|| permutations(occurrences));
        all.into_iter().flatten().filter_map(read).collect()
    }

    /// The groups of machines that the bundles keep in one order.
    pub fn same_sequences(
        &self,
        occurrences: &Occurrences,
        timeline: &Timeline,
        schedule: &Schedule,
    ) -> Vec<SameSequence> {
        let mut classes = self.jobs(occurrences);
        let is_shared = |bundle: &&Bundle| bundle.axes.len() > 1;
        let axes = self.0.iter().filter(is_shared).flat_map(|one| &one.axes);
        let job_at: FxHashMap<_, _> = (axes.flat_map(|axis| axis.heads))
            .filter_map(|head| Some((timeline.time_of(head)?, classes.find(head.index()))))
            .collect();
        let mut by_jobs: IndexMap<Vec<usize>, SameSequence, FxBuildHasher> = IndexMap::default();
        for (index, machine) in schedule.machines.iter().enumerate() {
            let stays = machine.intervals.iter().zip(0..).map(|(stay, place)| {
                let job = job_at.get(&stay.start.time);
                Some((*job.filter(|_| stay.present.is_empty())?, place))
            });
            let Some(mut stays) = stays.collect::<Option<Vec<(usize, usize)>>>() else {
                continue;
            };
            stays.sort_unstable();
            let (jobs, places): (Vec<usize>, Vec<usize>) = stays.into_iter().unzip();
            if jobs.len() > 2 && jobs.is_sorted_by(|a, b| a < b) {
                by_jobs.entry(jobs).or_default().stops.push((index, places));
            }
        }
        let same_sequences = by_jobs.into_values();
        same_sequences.filter(|one| one.stops.len() > 1).collect()
    }
}

/// Matches the rows of one order with those of the other.
fn bundle(finder: &PairFinder, guards: [Literal; 2], skips: impl Fn(&Row) -> bool) -> Bundle {
    let [firsts, mut seconds] = guards.map(|guard| {
        let rows = finder.rows_under(guard).filter(|row| !skips(row));
        let mut rows: Vec<Row> = rows.take(MOST_MACHINES).collect();
        rows.sort_by(|a, b| (&a.terms, a.bound).cmp(&(&b.terms, b.bound)));
        rows.dedup_by(|weaker, row| weaker.terms == row.terms);
        rows
    });
    let axes = firsts.iter().filter_map(|first| {
        let mut partners = seconds.iter().enumerate();
        let (place, axis) =
            partners.find_map(|(place, second)| Some((place, finder.axis(first, second)?)))?;
        seconds.remove(place);
        Some(axis)
    });
    Bundle {
        axes: axes.collect(),
        guards,
        positions: None,
    }
}

fn by_booleans(occurrences: &Occurrences, finder: &PairFinder) -> Vec<Bundle> {
    let has_several = |&guard: &Literal| finder.rows_under(guard).nth(1).is_some();
    // Two Booleans of which one must hold each lead to the same bundle.
    let mut seen = FxHashSet::default();
    let is_new = |bundle: &Bundle| {
        let rows = bundle.axes.iter().flat_map(|axis| &axis.rows);
        bundle.axes.len() > 1 && seen.insert(rows.map(|row| row.source).min())
    };
    (0..occurrences.usage.len())
        .map(|index| View::from(Var::new(index)).at_least(1))
        .map(|literal| [literal, !literal])
        .filter(|guards| guards.iter().all(has_several))
        .map(|guards| bundle(finder, guards, |_| false))
        .filter(is_new)
        .collect()
}

fn by_positions(occurrences: &Occurrences, finder: &PairFinder) -> Vec<Bundle> {
    let mut offsets: FxHashMap<Var, i128> = FxHashMap::default();
    for (_, views, _) in permutations(occurrences) {
        offsets.extend(views.iter().map(|view| (view.var.var(), view.offset)));
    }
    // By two positions, a literal that must hold if the first is the lower.
    let mut consequences: FxHashMap<[Var; 2], Literal> = FxHashMap::default();
    let mut bundles = Vec::new();
    for (_, constraint) in occurrences.stated().filter(|_| !offsets.is_empty()) {
        if let Constraint::Difference(order) = constraint
            && let (Some(x), Some(y)) = (offsets.get(&order.x), offsets.get(&order.y))
            && (-1..=0).contains(&(order.bound + x - y))
            && finder.rows_under(!order.condition).next().is_some()
            && (consequences.insert([order.y, order.x], !order.condition)).is_none()
            && let Some(&opposite) = consequences.get(&[order.x, order.y])
        {
            let compares = |row: &Row| row.terms.iter().any(|term| offsets.contains_key(&term.1));
            bundles.push(Bundle {
                positions: Some([order.x, order.y]),
                ..bundle(finder, [!order.condition, opposite], compares)
            });
        }
    }
    bundles.retain(|bundle| !bundle.axes.is_empty());
    bundles
}

/// Each `all_different` over rising views, with its open views and their values.
fn permutations(occurrences: &Occurrences) -> impl Iterator<Item = (u32, Vec<View>, Vec<i128>)> {
    occurrences.stated().filter_map(|(index, constraint)| {
        let Constraint::AllDifferent(views) = constraint else {
            return None;
        };
        let Sequence::Permutation { views, values } = permutation(occurrences, views)? else {
            return None;
        };
        (views.iter().all(|view| !view.var.is_negated())).then_some((index, views, values))
    })
}

/// The variables that share literals for their values with the positions. There are none to speak of
/// if anything is computed from either, since the positions are then better moved themselves.
fn mirrors(occurrences: &Occurrences, positions: &[View]) -> Option<Vec<Var>> {
    let uses = |var: Var| {
        (occurrences.uses[var.index()].iter()).map(|&index| occurrences.constraint(index))
    };
    let as_value = |constraint: &Constraint| match constraint {
        Constraint::IsZero { literal, view } => Some((literal.var.var(), view.var.var())),
        _ => None,
    };
    let own: FxHashSet<Var> = positions.iter().map(|view| view.var.var()).collect();
    let literals = positions.iter().flat_map(|view| uses(view.var.var()));
    let sharers = literals.filter_map(as_value).flat_map(|one| uses(one.0));
    let mut mirrors: Vec<Var> = sharers.filter_map(as_value).map(|one| one.1).collect();
    mirrors.sort_unstable();
    mirrors.dedup();
    mirrors.retain(|var| !own.contains(var));
    let is_idle = |&var: &Var| !is_read(occurrences, var);
    (own.iter().chain(&mirrors).all(is_idle)).then_some(mirrors)
}
