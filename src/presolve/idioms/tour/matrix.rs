//! Square matrices of Booleans with one true entry in each row and each column.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::{Linear, Literal, Model, Relation};
use crate::presolve::idioms::meanings::Meanings;
use crate::presolve::idioms::sums;
use crate::tuning::FEWEST_SUMS_OF_IDIOM;

pub struct Matrix {
    /// By row, its columns in order, each with its literal.
    pub arcs: Vec<Vec<(usize, Literal)>>,
    /// The constraints that say no more than that it is a permutation.
    pub sums: Vec<usize>,
}

impl Matrix {
    pub fn each_arc(&self) -> impl Iterator<Item = ([usize; 2], Literal)> {
        let rows = self.arcs.iter().enumerate();
        rows.flat_map(|(from, arcs)| arcs.iter().map(move |&(to, literal)| ([from, to], literal)))
    }
}

/// The constraints that make exactly one of some literals true.
pub struct Choices {
    all: Vec<(usize, Vec<Literal>)>,
    /// By literal, the choices that have it.
    homes: FxHashMap<Literal, SmallVec<[usize; 2]>>,
}

impl Choices {
    pub fn new(model: &Model, meanings: &Meanings) -> Self {
        let all = sums(model).filter_map(|(index, sum)| Some((index, options(meanings, sum)?)));
        let mut this = Self {
            all: all.collect(),
            homes: FxHashMap::default(),
        };
        for (choice, (_, literals)) in this.all.iter().enumerate() {
            for &literal in literals {
                this.homes.entry(literal).or_default().push(choice);
            }
        }
        this
    }

    pub fn has(&self, literal: Literal) -> bool {
        self.homes.contains_key(&literal)
    }

    /// The rows and the columns, in order, of each square whose entries are in no other choice.
    pub fn squares(&self) -> Vec<[Vec<usize>; 2]> {
        let (mut sides, mut squares) = (vec![None; self.all.len()], Vec::new());
        for first in 0..self.all.len() {
            if sides[first].is_some() {
                continue;
            }
            sides[first] = Some(0);
            let (mut open, mut lines, mut is_grid) = (vec![(first, 0)], [vec![], vec![]], true);
            while let Some((choice, side)) = open.pop() {
                lines[side].push(choice);
                for literal in &self.all[choice].1 {
                    let [a, b] = self.homes[literal][..] else {
                        is_grid = false;
                        continue;
                    };
                    let other = if a == choice { b } else { a };
                    if sides[other].is_none() {
                        open.push((other, 1 - side));
                    }
                    is_grid &= *sides[other].get_or_insert(1 - side) != side;
                }
            }
            let size = lines[0].len();
            if is_grid && size == lines[1].len() && size >= FEWEST_SUMS_OF_IDIOM {
                lines.iter_mut().for_each(|side| side.sort_unstable());
                squares.push(lines);
            }
        }
        squares
    }

    /// There is none if two literals share a row and a column.
    pub fn matrix(&self, rows: &[usize], columns: &[usize]) -> Option<Matrix> {
        let entries = |&row: &usize| {
            let entry = |&literal: &Literal| {
                let mut homes = self.homes[&literal].iter();
                Some((
                    homes.find_map(|home| columns.binary_search(home).ok())?,
                    literal,
                ))
            };
            let mut entries: Vec<_> = self.all[row].1.iter().map(entry).collect::<Option<_>>()?;
            entries.sort_unstable();
            entries.is_sorted_by(|a, b| a.0 < b.0).then_some(entries)
        };
        // A sum of two is also an alias, which the literals rely on.
        let sums = rows.iter().chain(columns).map(|&choice| &self.all[choice]);
        Some(Matrix {
            arcs: rows.iter().map(entries).collect::<Option<_>>()?,
            sums: sums
                .filter(|sum| sum.1.len() > 2)
                .map(|sum| sum.0)
                .collect(),
        })
    }
}

/// The open literals of a sum of Booleans that equals 1.
fn options(meanings: &Meanings, sum: &Linear) -> Option<Vec<Literal>> {
    if sum.relation != Relation::Equal || sum.bound.abs() != 1 {
        return None;
    }
    let mut options = Vec::new();
    for &(coefficient, var) in &sum.terms {
        let view = meanings.view(var);
        match (meanings.space.lower(view), meanings.space.upper(view)) {
            (0, 0) => {}
            (0, 1) if coefficient == sum.bound => options.push(view.at_least(1)),
            _ => return None,
        }
    }
    Some(options)
}
