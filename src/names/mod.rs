//! What the modeller calls the variables and constraints of a document.
//!
//! FlatZinc keeps little of that, and what it keeps depends on how MiniZinc was run. Each name comes
//! from the best source that there is, and one that the compiler made up is never given out.

mod arrays;
mod path;
mod tally;
mod variables;

use std::cell::RefCell;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use rustc_hash::FxHashMap;

pub use arrays::Array;
pub use path::Place;

use crate::flatzinc::{Atom, Document, Subject, unescape};
use crate::model::Var;
use path::{Models, Turn, Written};

/// The names of one document.
pub struct Names<'a> {
    document: &'a Document,
    /// By variable.
    labels: Vec<Option<String>>,
    /// For each set of enum values, the name of each member.
    members: FxHashMap<String, FxHashMap<i64, String>>,
    /// The name of each written constraint whose named calls agree.
    shared: FxHashMap<Written<'a>, Option<&'a str>>,
    models: RefCell<Models<'a>>,
}

impl<'a> Names<'a> {
    pub fn new(document: &'a Document) -> Self {
        let sets = document
            .namings
            .iter()
            .filter(|naming| naming.subject == Subject::Values);
        let members = sets.filter_map(|naming| {
            let (name, mut labels) = variables::parse(naming)?;
            let values = naming
                .atoms
                .iter()
                .filter_map(|&atom| document.integer(atom));
            Some((name, values.zip(labels.pop()?).collect()))
        });
        let mut shared = FxHashMap::default();
        for source in document.sources.values() {
            if let Some(name) = source.name.as_deref()
                && let Some(place) = source.path.as_deref().and_then(Place::new)
            {
                let agreed = shared.entry(place.written()).or_insert(Some(name));
                *agreed = agreed.filter(|&other| other == name);
            }
        }
        Self {
            document,
            shared,
            labels: variables::labels(document),
            members: members.collect(),
            models: RefCell::default(),
        }
    }

    pub fn variable(&self, var: Var) -> Option<&str> {
        self.labels.get(var.index())?.as_deref()
    }

    /// The value of each optional variable that MiniZinc found to be present or absent, and which.
    pub fn settled_presences(&self) -> Vec<(Var, bool)> {
        let pairs = self
            .document
            .namings
            .iter()
            .filter(|naming| naming.subject == Subject::Presences);
        let settled = pairs.filter_map(|presences| {
            let mut namings = self.document.namings.iter();
            let values = namings.find(|other| {
                other.subject == Subject::Variables && other.label == presences.label
            })?;
            let pairs = values.atoms.iter().zip(&presences.atoms);
            Some(pairs.filter_map(|(value, &presence)| {
                let defined = |var: Var| self.document.declarations[var.index() - 1].definition;
                let presence = presence.var().map_or(Some(presence), defined)?;
                Some((value.var()?, self.document.integer(presence)? == 1))
            }))
        });
        settled.flatten().collect()
    }

    /// The name that the modeller gave a call, by its position.
    ///
    /// MiniZinc puts it on only some of a constraint's calls, and the paths lead to the others.
    pub fn given_name(&self, call: usize) -> Option<&'a str> {
        let own = self.document.sources.get(&(call as u32))?.name.as_deref();
        own.or_else(|| *self.shared.get(&self.written(call)?)?)
    }

    pub fn written(&self, call: usize) -> Option<Written<'a>> {
        Some(Place::new(self.path(call)?)?.written())
    }

    pub fn path(&self, call: usize) -> Option<&'a str> {
        self.document.sources.get(&(call as u32))?.path.as_deref()
    }

    /// The file, the line and the values of the loops.
    pub fn label(&self, place: &Place<'a>) -> String {
        let shown = |turn: &Turn<'a>| Some(format!("{}={}", turn.index, self.value(turn)?));
        match Vec::from_iter(place.turns.iter().filter_map(shown))[..] {
            [] => place.to_string(),
            ref turns => format!("{place} ({})", turns.join(", ")),
        }
    }

    /// The first line of a constraint as it was written, if its model is still there.
    pub fn excerpt(&self, place: &Place<'a>) -> Option<String> {
        place.excerpt(&mut self.models.borrow_mut())
    }

    /// What to call the resource that some calls make up: their name, with the values of the loops
    /// that they all lie in. Without a name, `kind` stands in if there are such values.
    pub fn resource(&self, calls: &[usize], kind: &str) -> Option<String> {
        let turns_of = |&call: &usize| self.path(call).map(path::turns).unwrap_or_default();
        let mut turns = turns_of(calls.first()?);
        for others in calls.iter().map(turns_of) {
            turns.retain(|turn| others.contains(turn));
        }
        let name = self.given_name(calls[0]);
        let is_said = |value: &String| {
            name.is_some_and(|name| format!(" {name} ").contains(&format!(" {value} ")))
        };
        let values = turns.iter().filter_map(|turn| self.value(turn));
        match Vec::from_iter(values.filter(|value| !is_said(value)))[..] {
            [] => name.map(String::from),
            ref values => Some(format!("{} {}", name.unwrap_or(kind), values.join(", "))),
        }
    }

    /// The value of a loop's index: a member of an enum, a variable, or as the path spells it.
    fn value(&self, turn: &Turn<'a>) -> Option<String> {
        if let Some(&[Atom::Var(_, var)]) = self.document.lookup(turn.value) {
            return self.variable(var).map(String::from);
        }
        let member = || {
            let set = turn.set(&mut self.models.borrow_mut())?;
            self.members
                .get(&set)?
                .get(&turn.value.parse().ok()?)
                .cloned()
        };
        member().or_else(|| (!variables::is_made_up(turn.value)).then(|| turn.value.to_owned()))
    }
}

/// The file and line of the model from which a line of a FlatZinc file comes, if it has a path.
pub fn place_of_line(flatzinc: &Path, line: u32) -> Option<String> {
    let file = File::open(flatzinc.is_file().then_some(flatzinc)?).ok()?;
    let item = BufReader::new(file)
        .lines()
        .nth(line.checked_sub(1)? as usize)?
        .ok()?;
    let path = unescape(item.split_once("mzn_path(\"")?.1);
    Place::new(&path).map(|place| place.to_string())
}
