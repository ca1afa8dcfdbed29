//! Gathers the FlatZinc constraints into those that the user wrote.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::path::Place;
use crate::flatzinc::{Call, Document};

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
    group_of_call: Vec<usize>,
    /// Whether MiniZinc wrote the file.
    is_compiled: bool,
}

impl<'a> Groups<'a> {
    pub fn new(document: &'a Document, file: &str) -> Self {
        let mut groups = IndexMap::<Key, Group, _>::default();
        let mut group_of_call = Vec::with_capacity(document.calls.len());
        let mut models = FxHashMap::default();
        for (position, &call) in document.calls.iter().enumerate() {
            let source = document.sources.get(&(position as u32));
            let name = source.and_then(|source| source.name.as_deref());
            let key = match (
                source.and_then(|source| Place::new(source.path.as_ref()?)),
                name,
            ) {
                (Some(place), _) => Key::Place(place),
                (_, Some(name)) => Key::Name(name),
                _ => Key::Alone(position),
            };
            let entry = groups.entry(key);
            group_of_call.push(entry.index());
            let group = entry.or_insert_with_key(|key| {
                let (label, excerpt) = match (key, name) {
                    (Key::Place(place), Some(name)) => (
                        format!("\"{name}\" at {}", place.label()),
                        place.excerpt(&mut models),
                    ),
                    (Key::Place(place), None) => (place.label(), place.excerpt(&mut models)),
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

    pub fn label_of_call(&self, call: u32) -> &str {
        &self.groups[self.group_of_call[call as usize]].label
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
        let (alone, written): (Vec<usize>, _) =
            set.iter().partition(|&&group| self.is_alone(group));
        let calls_of = |groups: Vec<usize>| {
            groups
                .into_iter()
                .flat_map(|group| self.groups[group].calls.iter().copied())
        };
        let mut wanted: Vec<usize> = calls_of(written).collect();
        while let Some(position) = wanted.pop() {
            if !std::mem::replace(&mut selected[position], true) {
                wanted.extend(self.definitions(self.document.calls[position]));
            }
        }
        calls_of(alone).for_each(|position| selected[position] = true);
        selected
    }

    fn is_alone(&self, group: usize) -> bool {
        matches!(self.groups.get_index(group), Some((Key::Alone(_), _)))
    }

    fn definitions(&self, call: Call) -> impl Iterator<Item = usize> {
        let (arguments, control) = self.document.arguments(call);
        arguments.all().chain(control).filter_map(|atom| {
            let declaration = &self.document.declarations[atom.var()?.index() - 1];
            Some(
                declaration
                    .defined_by
                    .filter(|_| declaration.is_introduced)? as usize,
            )
        })
    }
}
