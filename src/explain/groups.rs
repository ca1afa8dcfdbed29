//! Gathers the FlatZinc constraints into those that the user wrote.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::flatzinc::{Call, Document};
use crate::names::{Names, Place};

/// What the members of a group have in common.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Place(Place<'a>),
    Name(&'a str),
    /// A constraint that says nothing of its source is a group by itself.
    Alone(usize),
}

struct Group {
    label: String,
    /// The constraint as it was written, or the name of its predicate.
    excerpt: Option<String>,
    calls: Vec<usize>,
}

/// The user's constraints, in the order of their first FlatZinc constraints.
pub struct Groups<'a> {
    document: &'a Document,
    groups: IndexMap<Key<'a>, Group, FxBuildHasher>,
    /// A call that is part of a declaration has none, and always applies.
    group_of_call: Vec<Option<usize>>,
    /// Whether MiniZinc wrote the file.
    is_compiled: bool,
}

impl<'a> Groups<'a> {
    pub fn new(document: &'a Document, names: &Names<'a>, file: &str) -> Self {
        let mut groups = IndexMap::<Key, Group, _>::default();
        let mut group_of_call = Vec::with_capacity(document.calls.len());
        for (position, &call) in document.calls.iter().enumerate() {
            let (name, path) = (names.given_name(position), names.path(position));
            if path.is_some_and(is_part_of_a_declaration) {
                group_of_call.push(None);
                continue;
            }
            let key = match (path.and_then(Place::new), name) {
                (Some(place), _) => Key::Place(place),
                (_, Some(name)) => Key::Name(name),
                _ => Key::Alone(position),
            };
            let entry = groups.entry(key);
            group_of_call.push(Some(entry.index()));
            let group = entry.or_insert_with_key(|key| {
                let (label, excerpt) = match (key, name) {
                    (Key::Place(place), Some(name)) => (
                        format!("\"{name}\" at {}", names.label(place)),
                        names.excerpt(place),
                    ),
                    (Key::Place(place), None) => (names.label(place), names.excerpt(place)),
                    (_, Some(name)) => (format!("\"{name}\""), None),
                    _ => (
                        format!("{file}:{}", call.line),
                        Some(document.predicate(call).name.clone()),
                    ),
                };
                Group {
                    label,
                    excerpt,
                    calls: Vec::new(),
                }
            });
            group.calls.push(position);
        }
        let is_compiled = document
            .declarations
            .iter()
            .any(|declaration| declaration.is_introduced);
        Self {
            document,
            groups,
            group_of_call,
            is_compiled,
        }
    }

    pub fn count(&self) -> usize {
        self.groups.len()
    }

    pub fn description(&self, group: usize) -> String {
        let Group { label, excerpt, .. } = &self.groups[group];
        excerpt
            .as_ref()
            .map_or_else(|| label.clone(), |excerpt| format!("{label}: {excerpt}"))
    }

    pub fn label_of_call(&self, call: usize) -> Option<&str> {
        Some(&self.groups[self.group_of_call[call]?].label)
    }

    /// Whether the group is a lone constraint from a model that MiniZinc could have pointed into.
    pub fn lacks_source(&self, group: usize) -> bool {
        self.is_compiled && self.is_alone(group)
    }

    /// For each FlatZinc constraint, whether these groups need it.
    ///
    /// MiniZinc defines a common subexpression once, under the first constraint that has it. So a
    /// constraint of the model also needs the definitions of the introduced variables in it.
    pub fn calls(&self, set: &[usize]) -> Vec<bool> {
        let mut selected = vec![false; self.document.calls.len()];
        let (alone, written): (Vec<usize>, Vec<usize>) =
            set.iter().partition(|&&group| self.is_alone(group));
        let mut wanted: Vec<usize> = self.calls_of(&written).collect();
        wanted.extend((0..selected.len()).filter(|&call| self.group_of_call[call].is_none()));
        while let Some(position) = wanted.pop() {
            if !std::mem::replace(&mut selected[position], true) {
                wanted.extend(self.definitions(self.document.calls[position]));
            }
        }
        self.calls_of(&alone)
            .for_each(|position| selected[position] = true);
        selected
    }

    /// The FlatZinc constraints that belong to these groups.
    pub fn calls_of(&self, set: &[usize]) -> impl Iterator<Item = usize> {
        set.iter()
            .flat_map(|&group| self.groups[group].calls.iter().copied())
    }

    fn is_alone(&self, group: usize) -> bool {
        matches!(self.groups.get_index(group), Some((Key::Alone(_), _)))
    }

    fn definitions(&self, call: Call) -> impl Iterator<Item = usize> {
        self.document.variables(call).filter_map(|var| {
            let declaration = &self.document.declarations[var.index() - 1];
            Some(
                declaration
                    .defined_by
                    .filter(|_| declaration.is_introduced)? as usize,
            )
        })
    }
}

/// MiniZinc splits an optional variable into a value and a presence under the first constraint that
/// uses it, and takes the holes out of a domain under its declaration. Neither is the user's constraint.
fn is_part_of_a_declaration(path: &str) -> bool {
    ["opt_internal_", "|ca|mzn_set_in_internal"]
        .iter()
        .any(|step| path.contains(step))
}
