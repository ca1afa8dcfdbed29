//! The label of each variable, such as `start[Rye, Bake]`.

use crate::flatzinc::{Atom, Builtin, Comparison, Document, Form, Naming, Output, Subject};
use crate::model::Var;

use super::path;

pub fn is_made_up(name: &str) -> bool {
    name.contains("X_INTRODUCED_")
}

/// By variable. Each source overwrites the poorer ones before it.
pub fn labels(document: &Document) -> Vec<Option<String>> {
    let mut labels = vec![None; document.declarations.len() + 1];
    for (var, path) in &document.declaration_paths {
        labels[var.index()] = path::declared_name(path);
    }
    for (index, label) in labels.iter_mut().enumerate().skip(1) {
        let name = document.name(Var::new(index));
        if !is_made_up(name) {
            *label = Some(name.to_owned());
        }
    }
    let mut name_all = |name: &str, indices: &[Vec<String>], atoms: &[Atom]| {
        for (position, atom) in atoms.iter().enumerate().rev() {
            if let Some(var) = atom.var() {
                labels[var.index()] = Some(element(name, indices, position));
            }
        }
    };
    let outputs = document.outputs.iter().rev();
    for output in outputs.filter(|output| !is_made_up(&output.name) && !output.atoms.is_empty()) {
        name_all(&output.name, &numbered(output), &output.atoms);
    }
    // The compiler merges equal variables. A single one's name is the most telling, then the one that
    // the variable was declared under.
    let mut namings = Vec::from_iter(
        document
            .namings
            .iter()
            .filter(|naming| naming.subject == Subject::Variables),
    );
    namings.sort_by_key(|naming| naming.atoms.len() == 1);
    let declared: rustc_hash::FxHashMap<_, _> = document
        .declaration_paths
        .iter()
        .map(|(var, path)| (*var, path))
        .collect();
    for is_own in [false, true] {
        for naming in &namings {
            let Some((name, indices)) = parse(naming) else {
                continue;
            };
            let step = format!("|id|{name};");
            let owns = |var| {
                naming.atoms.len() == 1
                    || declared.get(&var).is_some_and(|path| path.contains(&step))
            };
            let kept = |atom: &Atom| {
                if !is_own || atom.var().is_some_and(owns) {
                    *atom
                } else {
                    Atom::Bool(false)
                }
            };
            name_all(
                &name,
                &indices,
                &Vec::from_iter(naming.atoms.iter().map(kept)),
            );
        }
    }
    for index in 1..labels.len() {
        if labels[index].is_none() {
            labels[index] = shifted(document, Var::new(index), &labels);
        }
    }
    labels
}

/// The labels of the index sets of an output.
pub fn numbered(output: &Output) -> Vec<Vec<String>> {
    let numbers =
        |&(first, last): &(i64, i64)| (first..=last).map(|index| index.to_string()).collect();
    output.dimensions.iter().map(numbers).collect()
}

/// The name in a naming, and the labels of each index set.
pub fn parse(naming: &Naming) -> Option<(String, Vec<Vec<String>>)> {
    let parts: Vec<serde_json::Value> = serde_json::from_str(&naming.label).ok()?;
    // MiniZinc shows a member with a space in it between quotes.
    let plain = |label: &serde_json::Value| Some(label.as_str()?.trim_matches('\'').to_owned());
    let labels = |part: &serde_json::Value| part.as_array()?.iter().map(plain).collect();
    let indices = parts.get(1..)?.iter().map(labels).collect::<Option<_>>()?;
    Some((plain(parts.first()?)?, indices))
}

/// The label of an array's element, by its position in row-major order.
pub fn element(name: &str, indices: &[Vec<String>], mut position: usize) -> String {
    let mut chosen = Vec::new();
    for labels in indices.iter().rev().filter(|labels| !labels.is_empty()) {
        chosen.insert(0, labels[position % labels.len()].as_str());
        position /= labels.len();
    }
    let are_numbers = chosen.iter().all(|label| label.parse::<i64>().is_ok());
    match chosen[..] {
        [] => name.to_owned(),
        _ => format!(
            "{name}[{}]",
            chosen.join(if are_numbers { "," } else { ", " })
        ),
    }
}

/// The label of a variable that MiniZinc defines as another plus a constant.
fn shifted(document: &Document, var: Var, labels: &[Option<String>]) -> Option<String> {
    let call = document.calls[document.declarations[var.index() - 1].defined_by? as usize];
    let (predicate, (arguments, _)) = (document.predicate(call), document.arguments(call));
    if (predicate.builtin, predicate.form) != (Builtin::Linear(Comparison::Equal), Form::Plain) {
        return None;
    }
    let (&[first, second], &[x, y]) = (arguments.array(0), arguments.array(1)) else {
        return None;
    };
    let (own, opposite, other) = if x.var() == Some(var) {
        (first, second, y)
    } else {
        (second, first, x)
    };
    let sign = document
        .integer(own)
        .filter(|sign| sign.unsigned_abs() == 1)?;
    let shift = i128::from(document.integer(arguments.scalar(2))?) * i128::from(sign);
    let other = labels[other.var()?.index()].as_ref();
    let other = other.filter(|_| document.integer(opposite) == Some(-sign))?;
    Some(format!(
        "{other} {} {}",
        if shift < 0 { '-' } else { '+' },
        shift.abs()
    ))
}
