//! Puts together the rectangles that four-way disjunctions keep apart.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::disjunctions::Disjunction;
use crate::model::Partition;
use crate::model::schedule::{Amount, Interval, Moment, NoOverlap2d, TimeId};

/// Takes out of `disjunctions` those of rectangles that are too large to lie side by side.
pub fn assemble(
    pairs: &[[Disjunction; 2]],
    disjunctions: &mut Vec<Disjunction>,
) -> Vec<NoOverlap2d> {
    let starts =
        |disjunction: &Disjunction| disjunction.tasks.each_ref().map(|task| task.start as usize);
    let on_areas: FxHashSet<usize> = pairs.iter().flatten().flat_map(starts).collect();
    disjunctions.retain(|disjunction| {
        !starts(disjunction)
            .iter()
            .all(|start| on_areas.contains(start))
    });
    let mut axes = Partition::new(on_areas.iter().max().map_or(0, |last| last + 1));
    for [a, b] in pairs.iter().flatten().map(starts) {
        axes.unite(a, b);
    }
    let mut areas: IndexMap<[usize; 2], NoOverlap2d, FxBuildHasher> = IndexMap::default();
    let mut placed: FxHashSet<TimeId> = FxHashSet::default();
    for pair in pairs {
        let mut sides = pair
            .each_ref()
            .map(|disjunction| (axes.find(starts(disjunction)[0]), disjunction));
        sides.sort_by_key(|side| side.0);
        let area = areas
            .entry(sides.map(|side| side.0))
            .or_insert_with(|| NoOverlap2d {
                across: Vec::new(),
                up: Vec::new(),
            });
        // A rectangle's coordinates are declared in the same order along both axes.
        for rank in 0..2 {
            let [across, up] = sides.map(|(_, disjunction)| {
                let is_reversed = disjunction.tasks[0].start > disjunction.tasks[1].start;
                interval(disjunction, rank ^ usize::from(is_reversed))
            });
            if placed.insert(across.start.time) {
                area.across.push(across);
                area.up.push(up);
            }
        }
    }
    areas.into_values().collect()
}

/// One task of a disjunction, lasting for its gap.
pub fn interval(disjunction: &Disjunction, side: usize) -> Interval {
    Interval {
        start: Moment {
            time: disjunction.tasks[side].start,
            shift: Amount::default(),
        },
        end: Moment {
            time: disjunction.tails[side],
            shift: disjunction.gaps[side].clone(),
        },
        present: disjunction.tasks[side].present.to_vec(),
    }
}
