//! The arrays of the model. They name the elements that the compiler has turned into constants, such as
//! a start that the model pins.

use std::collections::BTreeMap;

use super::{Names, variables};
use crate::flatzinc::{Atom, Subject};
use crate::model::{Var, View};

/// An array of numbers as the model declares it.
pub struct Array {
    pub name: String,
    /// The labels of each index set.
    pub indices: Vec<Vec<String>>,
    /// In row-major order.
    pub elements: Vec<View>,
    /// The name of each value, if they are members of an enum.
    members: BTreeMap<i64, String>,
}

impl Array {
    /// What the element at a position is called.
    pub fn label(&self, position: usize) -> String {
        variables::element(&self.name, &self.indices, position)
    }

    /// What to call the resource or the job that a value stands for: `machine 3`, or `mixer Large`.
    pub fn label_of_value(&self, value: f64) -> String {
        match self.members.get(&(value as i64)) {
            Some(member) => format!("{} {member}", self.name),
            None => format!("{} {value}", self.name),
        }
    }

    /// The place of a position along each index set.
    pub fn coordinates(&self, mut position: usize) -> Vec<usize> {
        let mut places = vec![0; self.indices.len()];
        for (place, labels) in places.iter_mut().zip(&self.indices).rev() {
            (*place, position) = (position % labels.len(), position / labels.len());
        }
        places
    }

    pub fn position(&self, var: Var) -> Option<usize> {
        self.elements.iter().position(|&view| view == var.into())
    }

    pub fn is_constant(&self) -> bool {
        self.elements.iter().all(|view| view.var.var() == Var::ZERO)
    }

    /// The one element with this value that lies between two variables. Either may be missing.
    pub fn between(&self, neighbours: [Option<Var>; 2], value: i128) -> Option<String> {
        neighbours.iter().flatten().next()?;
        let first = neighbours[0].map_or(Some(0), |var| self.position(var))?;
        let last = neighbours[1].map_or(Some(self.elements.len()), |var| self.position(var))?;
        let mut places = (first..last).filter(|&at| self.elements[at] == View::constant(value));
        let only = places.next().filter(|_| places.next().is_none())?;
        Some(self.label(only))
    }

    /// The element whose index ends a resource's name, if it has this value.
    pub fn of_resource(&self, resource: &str, value: i128) -> Option<String> {
        let [labels] = &self.indices[..] else {
            return None;
        };
        let is_index = |label: &String| resource.ends_with(&format!(" {label}"));
        let place = labels.iter().position(is_index)?;
        (self.elements[place] == View::constant(value)).then(|| self.label(place))
    }
}

impl Names<'_> {
    /// Each array once, without those that hold a constant float.
    pub fn arrays(&self) -> Vec<Array> {
        let document = self.document;
        let namings = document.namings.iter();
        let named = namings
            .filter(|naming| naming.subject == Subject::Variables)
            .filter_map(|naming| Some((variables::parse(naming)?, &naming.atoms)));
        let printed = document.outputs.iter().map(|output| {
            let indices = variables::numbered(output);
            ((output.name.clone(), indices), &output.atoms)
        });
        let view = |&atom: &Atom| match atom.var() {
            Some(var) => Some(var.into()),
            None => Some(View::constant(document.integer(atom)?.into())),
        };
        let mut arrays: Vec<Array> = Vec::new();
        for ((name, indices), atoms) in named.chain(printed) {
            let size: usize = indices.iter().map(Vec::len).product();
            if size == atoms.len()
                && !variables::is_made_up(&name)
                && arrays.iter().all(|array| array.name != name)
                && let Some(elements) = atoms.iter().map(view).collect()
            {
                let members = self.members.get(&format!("dom({name})"));
                arrays.push(Array {
                    members: members.cloned().into_iter().flatten().collect(),
                    name,
                    indices,
                    elements,
                });
            }
        }
        arrays
    }
}
