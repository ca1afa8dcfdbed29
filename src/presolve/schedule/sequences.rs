//! Reads `all_different` as a sequence.

use super::definitions::Roles;
use super::occurrences::Occurrences;
use crate::model::schedule::{Circuit, Rule, Sequence};
use crate::model::{Constraint, Literal, Relation, Var, View};
use crate::presolve::parts::sign;

/// A permutation has at most this many values for each variable.
const MOST_VALUES_PER_PLACE: i128 = 4;

/// An element's result has few uses, unless it is no link of a chain.
const MOST_USES_OF_LINK: usize = 4;

pub fn circuit(successors: Vec<Option<View>>) -> Sequence {
    Sequence::Circuit(Circuit {
        times: vec![None; successors.len()],
        is_optional: vec![false; successors.len()],
        is_backward: false,
        labels: Vec::new(),
        successors,
    })
}

pub fn subcircuit(occurrences: &Occurrences, successors: &[View]) -> Sequence {
    let may_loop = |(node, &view): (i128, &View)| {
        let value = sign(view.var) * (node - view.offset);
        occurrences.may_take(view.var.var(), value)
    };
    Sequence::Circuit(Circuit {
        successors: successors.iter().copied().map(Some).collect(),
        times: vec![None; successors.len()],
        is_optional: (0..).zip(successors).map(may_loop).collect(),
        is_backward: false,
        labels: Vec::new(),
    })
}

/// Reads distinct values as successors, if each picks from an array an entry that is then compared
/// with one of its own: `finish[j] >= finish[previous[j]] + ...`. That leaves no cycle, so the routes
/// laid end to end are one circuit.
pub fn routes(occurrences: &Occurrences, views: &[View]) -> Option<Sequence> {
    let link = |view: &View| {
        (occurrences.uses[view.var.var().index()].iter()).find_map(|&user| {
            let Constraint::Element {
                index,
                array,
                result,
            } = occurrences.constraint(user)
            else {
                return None;
            };
            let uses = occurrences.uses[result.var.var().index()]
                .iter()
                .take(MOST_USES_OF_LINK);
            let rows = uses
                .flat_map(|&user| occurrences.rows(user))
                .filter(|row| row.terms.len() > 2 || row.bound < 0);
            let mut others = rows
                .flat_map(|row| row.terms)
                .filter(|term| term.1 != result.var.var());
            let node =
                others.find_map(|term| array.iter().position(|entry| entry.var.var() == term.1))?;
            (index.var == view.var).then_some((node, array.len(), **index))
        })
    };
    let links: Vec<(usize, usize, View)> = views.iter().map(link).collect::<Option<_>>()?;
    let mut successors = vec![None; links[0].1];
    for &(node, count, index) in &links {
        if count != successors.len() || successors[node].replace(index).is_some() {
            return None;
        }
    }
    Some(circuit(successors))
}

/// Places that are fixed already are left out, with their values.
pub fn permutation(occurrences: &Occurrences, views: &[View]) -> Option<Sequence> {
    let model = occurrences.model;
    let (fixed, views): (Vec<View>, Vec<View>) =
        views.iter().partition(|&&view| model.fixed(view).is_some());
    let lowest = views.iter().map(|&view| model.lower(view)).min()?;
    let highest = views.iter().map(|&view| model.upper(view)).max()?;
    if highest - lowest > MOST_VALUES_PER_PLACE * (views.len() + fixed.len()) as i128 {
        return None;
    }
    let is_free = |&value: &i128| fixed.iter().all(|&view| model.lower(view) != value);
    let values: Vec<i128> = (lowest..=highest).filter(is_free).collect();
    (values.len() >= views.len().max(2)).then_some(Sequence::Permutation { views, values })
}

/// Whether something is computed from a variable, rather than only asked of it.
pub fn is_read(occurrences: &Occurrences, var: Var) -> bool {
    (occurrences.uses[var.index()].iter()).any(|&index| match occurrences.constraint(index) {
        Constraint::Linear(linear) => {
            linear.relation == Relation::Equal
                || linear.relation == Relation::NotEqual && linear.condition != Literal::TRUE
        }
        Constraint::Element { .. } | Constraint::Table { .. } => true,
        _ => false,
    })
}

/// The `all_different` constraints that repeat a circuit, or whose variables copy a sequence.
pub fn implied(occurrences: &Occurrences, roles: &Roles) -> Vec<u32> {
    let mut is_implied = vec![false; occurrences.usage.len()];
    for definition in &roles.definitions {
        let is_value =
            |&index: &u32| matches!(occurrences.constraint(index), Constraint::IsZero { .. });
        is_implied[definition.var.var().index()] =
            matches!(&definition.rule, Rule::Least(sources) if sources.iter().any(is_value));
    }
    let repeats = |&(index, constraint): &(u32, &Constraint)| {
        let Constraint::AllDifferent(views) = constraint else {
            return false;
        };
        let is_same = |sequence: &Sequence| {
            matches!(sequence, Sequence::Circuit(_)
                if sequence.views().map(|view| view.var).eq(views.iter().map(|view| view.var)))
        };
        let mut circuits =
            (roles.sequences.iter()).take_while(|one| matches!(one, Sequence::Circuit(_)));
        circuits.any(is_same)
            || (occurrences.variables[index as usize].iter()).all(|var| is_implied[var.index()])
    };
    occurrences
        .stated()
        .filter(repeats)
        .map(|entry| entry.0)
        .collect()
}
