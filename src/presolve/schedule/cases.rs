//! Finds the variables that a choice fixes case by case: `present[k] -> duration = 5`.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::disjunctions::Presences;
use super::occurrences::Occurrences;
use crate::model::{Constraint, Literal, Var};

/// A variable's value under each of some literals, of which one always holds.
pub struct Cases {
    pub var: Var,
    pub values: Vec<(Literal, i128)>,
    /// The positions of the clauses that say so.
    pub sources: Vec<u32>,
}

/// What one literal leaves of a variable, and by which clauses.
type Narrowing = ((i128, i128), Vec<u32>);

pub fn find(occurrences: &Occurrences, presences: &Presences) -> Vec<Cases> {
    let mut narrowings: IndexMap<(Var, Literal), Narrowing, FxBuildHasher> = IndexMap::default();
    for (index, constraint) in occurrences.stated() {
        let Constraint::Clause(literals) = constraint else {
            continue;
        };
        let &[a, b] = &literals[..] else { continue };
        for (case, consequence) in [(!a, b), (!b, a)] {
            for bound in presences.spell(consequence) {
                let var = bound.var.var();
                if !occurrences.is_boolean(var) && case.var.var() != var {
                    let whole = (occurrences.model.lower(var), occurrences.model.upper(var));
                    let (range, sources) =
                        narrowings.entry((var, case)).or_insert((whole, Vec::new()));
                    match bound.var.is_negated() {
                        true => range.0 = range.0.max(-bound.bound),
                        false => range.1 = range.1.min(bound.bound),
                    }
                    sources.push(index);
                }
            }
        }
    }
    narrowings.retain(|_, (range, _)| range.0 == range.1);
    narrowings.sort_keys();
    let narrowings: Vec<_> = narrowings.into_iter().collect();
    let of_variable = |group: &[((Var, Literal), Narrowing)]| Cases {
        var: group[0].0.0,
        values: group
            .iter()
            .map(|((_, case), (range, _))| (*case, range.0))
            .collect(),
        sources: group.iter().flat_map(|entry| &entry.1.1).copied().collect(),
    };
    let all = narrowings.chunk_by(|a, b| a.0.0 == b.0.0).map(of_variable);
    all.filter(|cases| is_exhaustive(occurrences, presences, cases))
        .collect()
}

/// Whether one of the cases must hold: they are a literal and its negation, the members of a group,
/// or the values of another variable.
fn is_exhaustive(occurrences: &Occurrences, presences: &Presences, cases: &Cases) -> bool {
    let has = |literal: Literal| {
        cases
            .values
            .binary_search_by_key(&literal, |case| case.0)
            .is_ok()
    };
    let first = cases.values[0].0;
    let is_group = |&index: &u32| {
        occurrences
            .exactly_one(index)
            .is_some_and(|members| members.into_iter().all(has))
    };
    let chooser = presences.spell(first)[0].var.var();
    let is_value = |case: &(Literal, i128)| presences.spell(case.0)[0].var.var() == chooser;
    has(!first)
        || occurrences.uses[first.var.var().index()]
            .iter()
            .any(is_group)
        || chooser < cases.var
            && occurrences.width(chooser) < 4 * cases.values.len() as i128
            && occurrences.values(chooser).count() == cases.values.len()
            && cases.values.iter().all(is_value)
}
