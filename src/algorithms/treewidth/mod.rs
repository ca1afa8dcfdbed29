//! Solves any clauses over differences in (nk)^O(w) time, where w is the width of a tree decomposition
//! of the incidence graph.
//!
//! Theorem 22 of Dabrowski, Jonsson, Ordyniak and Osipov, "Algorithms and Complexity of Difference
//! Logic". A record gives each point of a bag a value. It marks each clause as satisfied, or names an
//! atom that will satisfy it and the value of one of that atom's points: the paper's pair (v, d), by
//! which an atom holds even if its points lie in different subtrees.
//!
//! The tables are filled on demand from the root, so a satisfiable instance needs few records. Records
//! that differ only by a shift, or by moving fractions without reordering them, are kept once (Lemma 5).

mod tree;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::grid::{Instance, Placement, on_grid};
use crate::algorithms::WIDE_CONSTANTS;
use crate::exact::{Number, floor};
use crate::formula::{Ranges, Simple};
use crate::model::{Abort, Budget};
use crate::tuning::MOST_ENTRIES_IN_TURNS;
use tree::Tree;

/// The most entries in all records, which take about a gigabyte.
const MOST_ENTRIES: usize = 12_000_000;

/// What a record says of one vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Role {
    Point,
    /// A clause that asks nothing of the subtree. Its value is 0 and means nothing.
    Satisfied,
    /// A clause that the atom with this number satisfies, and whose value is that of the atom's `x`.
    ByX(u32),
    /// Likewise, with the value of the atom's `y`.
    ByY(u32),
}

type Entry = (Role, i128);

/// The entries of a separator. The first value is 0, and the fractions are the even numbers from 0 up.
type Record = SmallVec<[Entry; 2]>;

pub fn solve(instance: &Instance, budget: &mut Budget) -> Result<Option<Placement>, Abort> {
    let Some(tree) = Tree::new(instance, budget)? else {
        return Ok(None);
    };
    let width = tree.separators.iter().map(Vec::len).max().unwrap_or(0);
    let parts = if instance.is_closed() {
        1
    } else {
        2 * width as i128 + 2
    };
    // A value lies within n subtree sizes of gaps from the root's.
    let gap = (instance.largest_constant() + 1).checked_mul(parts);
    let gap = gap
        .filter(|&gap| gap < (1 << 122) / (tree.order.len() as i128).pow(2))
        .ok_or(WIDE_CONSTANTS)?;
    let mut program = Program {
        points: instance.points,
        clauses: instance.clauses_on_grid(parts),
        tables: vec![FxHashMap::default(); tree.separators.len()],
        entries: 0,
        tree: &tree,
        parts,
        gap,
    };
    for &root in tree
        .order
        .iter()
        .filter(|&&vertex| tree.separators[vertex].is_empty())
    {
        if !program.fill(root, budget)? {
            return Ok(None);
        }
    }
    program.read_solution(budget).map(Some)
}

struct Program<'t> {
    points: usize,
    clauses: Vec<Vec<Simple>>,
    tree: &'t Tree,
    /// Into how many parts the records divide 1.
    parts: i128,
    /// A distance that no atom can tell from a greater one.
    gap: i128,
    /// For each vertex and record of its separator, an entry that extends it to the whole subtree.
    tables: Vec<FxHashMap<Record, Option<Entry>>>,
    entries: usize,
}

/// A record whose validity is being worked out.
struct Frame {
    vertex: usize,
    record: Record,
    /// The entries to try: ranges of values, the last first.
    options: Vec<(Role, i128, i128)>,
    /// How many fractions a value may have: those of the record, and one after each.
    fractions: i128,
    entry: Option<Entry>,
    /// How many children accept the entry so far.
    accepted: usize,
}

impl Frame {
    fn advance(&mut self, parts: i128) {
        (self.entry, self.accepted) = (None, 0);
        while let Some((role, next, last)) = self.options.last_mut() {
            if next.rem_euclid(parts) >= self.fractions {
                *next += parts - next.rem_euclid(parts);
            }
            if next <= last {
                self.entry = Some((*role, *next));
                *next += 1;
                return;
            }
            self.options.pop();
        }
    }
}

impl Program<'_> {
    /// Whether the subtree of a root has a solution.
    fn fill(&mut self, root: usize, budget: &mut Budget) -> Result<bool, Abort> {
        let mut stack = vec![self.frame(root, Record::new(), budget)?];
        while let Some(frame) = stack.last_mut() {
            let child = self.tree.children[frame.vertex].get(frame.accepted);
            if let (Some(entry), Some(&child)) = (frame.entry, child) {
                budget.spend(8 * (frame.record.len() + 1))?;
                let record = self.project(frame, entry, child);
                match self.tables[child].get(&record) {
                    Some(Some(_)) => frame.accepted += 1,
                    Some(None) => frame.advance(self.parts),
                    None => stack.push(self.frame(child, record, budget)?),
                }
                continue;
            }
            self.entries += frame.record.len() + 2;
            if self.entries
                > if budget.is_for_turns() {
                    MOST_ENTRIES_IN_TURNS
                } else {
                    MOST_ENTRIES
                }
            {
                return Err(Abort::Limit("its tables outgrew a gigabyte"));
            }
            self.tables[frame.vertex].insert(std::mem::take(&mut frame.record), frame.entry);
            stack.pop();
        }
        Ok(self.tables[root].values().any(Option::is_some))
    }

    /// The record that a bag gives to a child.
    fn project(&self, frame: &Frame, entry: Entry, child: usize) -> Record {
        let separator = &self.tree.separators[frame.vertex];
        let look_up = |&vertex: &usize| {
            let (role, value) = separator
                .binary_search(&vertex)
                .map_or(entry, |index| frame.record[index]);
            (self.role_within(vertex, role, child), value)
        };
        let mut record: Record = self.tree.separators[child].iter().map(look_up).collect();
        let origin = values(&record).next().unwrap_or(0);
        for (role, value) in &mut record {
            *value = if *role == Role::Satisfied {
                0
            } else {
                *value - origin
            };
        }
        if self.parts > 1 {
            let fractions = self.fractions(&record);
            for (_, value) in &mut record {
                let fraction = value.rem_euclid(self.parts);
                *value +=
                    2 * fractions.partition_point(|&other| other < fraction) as i128 - fraction;
            }
        }
        record
    }

    fn fractions(&self, record: &Record) -> SmallVec<[i128; 8]> {
        let mut fractions: SmallVec<_> = values(record)
            .map(|value| value.rem_euclid(self.parts))
            .collect();
        fractions.sort_unstable();
        fractions.dedup();
        fractions
    }

    /// A clause is as good as satisfied to a subtree that holds no point of its chosen atom.
    fn role_within(&self, vertex: usize, role: Role, subtree: usize) -> Role {
        let (Role::ByX(atom) | Role::ByY(atom)) = role else {
            return role;
        };
        let atom = &self.clauses[vertex - self.points][atom as usize];
        let concerns = self.tree.is_within(atom.x, subtree) || self.tree.is_within(atom.y, subtree);
        if concerns { role } else { Role::Satisfied }
    }

    fn frame(&self, vertex: usize, record: Record, budget: &mut Budget) -> Result<Frame, Abort> {
        let reach = self.gap * self.tree.sizes[vertex] as i128;
        let window = match (values(&record).min(), values(&record).max()) {
            (Some(least), Some(greatest)) => Ranges::between(least - reach, greatest + reach),
            _ => Ranges::between(0, 0),
        };
        let mut options = Vec::new();
        if vertex < self.points {
            budget.spend(64 + 32 * (self.tree.checks[vertex].len() + record.len()))?;
            let allowed = self.allowed_values(vertex, &record, window);
            // Values near the others come first.
            for half in [Ranges::at_most(-1), Ranges::at_least(0)] {
                options.extend(
                    allowed
                        .intersection(&half)
                        .iter()
                        .rev()
                        .map(|range| (Role::Point, range.0, range.1)),
                );
            }
        } else {
            budget.spend(64 + 8 * self.clauses[vertex - self.points].len())?;
            options = self.ways_to_satisfy(vertex, &record, window.hull());
        }
        let fractions = if self.parts == 1 {
            1
        } else {
            2 * self.fractions(&record).len().max(1) as i128
        };
        let mut frame = Frame {
            vertex,
            record,
            options,
            fractions,
            entry: None,
            accepted: 0,
        };
        frame.advance(self.parts);
        Ok(frame)
    }

    fn value_above(&self, vertex: usize, record: &Record, point: usize) -> Option<i128> {
        self.tree.separators[vertex]
            .binary_search(&point)
            .ok()
            .map(|index| record[index].1)
    }

    /// The values of a point that satisfy the clauses in its bag, and keep the separator's promises.
    fn allowed_values(&self, point: usize, record: &Record, mut allowed: Ranges) -> Ranges {
        let value = |other| {
            self.value_above(point, record, other)
                .expect("the bag holds the point")
        };
        for &(other, (lower, upper)) in &self.tree.hulls[point] {
            allowed = allowed.intersection(
                &on_grid(&Ranges::between(lower, upper), self.parts).shifted(value(other)),
            );
        }
        for clause in self.tree.checks[point]
            .iter()
            .map(|&clause| &self.clauses[clause])
        {
            let satisfying = |atom: &Simple| match (atom.x == point, atom.y == point) {
                (true, _) => atom.cells.shifted(value(atom.y)),
                (_, true) => atom.cells.negated().shifted(value(atom.x)),
                _ if atom.cells.contains(value(atom.x) - value(atom.y)) => Ranges::all(),
                _ => Ranges::default(),
            };
            allowed = allowed.intersection(
                &clause
                    .iter()
                    .map(satisfying)
                    .reduce(|a, b| a.union(&b))
                    .unwrap_or_default(),
            );
        }
        for (&vertex, &(role, value)) in self.tree.separators[point].iter().zip(record) {
            let atom = |number: u32| &self.clauses[vertex - self.points][number as usize];
            let promised = match role {
                Role::ByX(number) if atom(number).x == point => Ranges::between(value, value),
                Role::ByX(number) if atom(number).y == point => {
                    atom(number).cells.negated().shifted(value)
                }
                Role::ByY(number) if atom(number).x == point => atom(number).cells.shifted(value),
                _ => continue,
            };
            allowed = allowed.intersection(&promised);
        }
        allowed
    }

    fn ways_to_satisfy(
        &self,
        vertex: usize,
        record: &Record,
        window: (i128, i128),
    ) -> Vec<(Role, i128, i128)> {
        let (mut guessed, mut known) = (Vec::new(), Vec::new());
        for (number, atom) in (0..).zip(&self.clauses[vertex - self.points]) {
            match [atom.x, atom.y].map(|point| self.value_above(vertex, record, point)) {
                [Some(x), Some(y)] if atom.cells.contains(x - y) => {
                    return vec![(Role::Satisfied, 0, 0)];
                }
                [Some(_), Some(_)] => {}
                [Some(x), None] => known.push((Role::ByX(number), x, x)),
                [None, Some(y)] => known.push((Role::ByY(number), y, y)),
                [None, None] => guessed.push((Role::ByX(number), window.0, window.1)),
            }
        }
        guessed.append(&mut known);
        guessed
    }

    /// Follows the tables from the roots, giving each entry a real value in the same position.
    fn read_solution(&self, budget: &mut Budget) -> Result<Placement, Abort> {
        let mut chosen = vec![(Role::Satisfied, Number::ZERO); self.tables.len()];
        for &vertex in &self.tree.order {
            budget.spend(1)?;
            let separator = self.tree.separators[vertex].iter();
            let above: Vec<_> = separator
                .map(|&other| {
                    (
                        self.role_within(other, chosen[other].0, vertex),
                        &chosen[other].1,
                    )
                })
                .collect();
            let live = || {
                above
                    .iter()
                    .filter(|entry| entry.0 != Role::Satisfied)
                    .map(|entry| entry.1)
            };
            let origin = live().next().cloned().unwrap_or_default();
            let mut fractions: Vec<_> = live()
                .map(|value| split(&(value - &origin)).1)
                .chain([Number::ZERO, Number::ONE])
                .collect();
            fractions.sort_unstable();
            fractions.dedup();
            let entry = |&(role, value): &(Role, &Number)| {
                let (whole, fraction) = split(&(value - &origin));
                let rank = fractions.partition_point(|other| *other < fraction) as i128;
                (
                    role,
                    if role == Role::Satisfied {
                        0
                    } else {
                        whole * self.parts + 2 * rank
                    },
                )
            };
            let record: Record = above.iter().map(entry).collect();
            let (role, value) = self.tables[vertex][&record].expect("the parent's entry is valid");
            let slot = value.rem_euclid(self.parts) as usize;
            let start = origin + Number::from(value.div_euclid(self.parts));
            let [from, to] = [slot / 2, slot.div_ceil(2)].map(|rank| fractions[rank].clone());
            chosen[vertex] = (role, start + Number::simplest_in(from, to));
        }
        Ok(Placement::from_fractions(
            &chosen[..self.points]
                .iter()
                .map(|entry| split(&entry.1))
                .collect::<Vec<_>>(),
        ))
    }
}

fn values(record: &Record) -> impl Iterator<Item = i128> {
    record
        .iter()
        .filter(|entry| entry.0 != Role::Satisfied)
        .map(|entry| entry.1)
}

/// The integer part and the fraction.
fn split(value: &Number) -> (i128, Number) {
    let whole = floor(value).expect("the grid fits a word");
    (whole, value - Number::from(whole))
}
