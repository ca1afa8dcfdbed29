//! The names of elements that the compiler has turned into constants, such as a start that the model pins.

use super::{Names, variables};
use crate::flatzinc::{Atom, Subject};
use crate::model::Var;

impl Names<'_> {
    /// The named arrays, each with its name and the labels of its index sets.
    fn arrays(&self) -> impl Iterator<Item = ((String, Vec<Vec<String>>), &[Atom])> {
        let namings = self
            .document
            .namings
            .iter()
            .filter(|naming| naming.subject == Subject::Variables);
        let named =
            namings.filter_map(|naming| Some((variables::parse(naming)?, &naming.atoms[..])));
        let outputs = self
            .document
            .outputs
            .iter()
            .filter(|output| !variables::is_made_up(&output.name));
        named.chain(outputs.map(|output| {
            (
                (output.name.clone(), variables::numbered(output)),
                &output.atoms[..],
            )
        }))
    }

    /// The one element with this value that lies between two variables of an array. Either may be missing.
    pub fn between(&self, neighbours: [Option<Var>; 2], value: i128) -> Option<String> {
        neighbours.iter().flatten().next()?;
        self.arrays().find_map(|((name, indices), atoms)| {
            let place = |var: Var| atoms.iter().position(|atom| atom.var() == Some(var));
            let first = neighbours[0].map_or(Some(0), place)?;
            let last = neighbours[1].map_or(Some(atoms.len()), place)?;
            let mut places = (first..last).filter(|&place| self.is_constant(atoms[place], value));
            let only = places.next().filter(|_| places.next().is_none())?;
            Some(variables::element(&name, &indices, only))
        })
    }

    /// The one element with this value whose index is a word of a resource's name.
    pub fn of_resource(&self, resource: &str, value: i128) -> Option<String> {
        let mut labels = self.arrays().filter_map(|((name, indices), atoms)| {
            let [labels] = &indices[..] else { return None };
            let place = labels
                .iter()
                .position(|label| resource.ends_with(&format!(" {label}")))?;
            self.is_constant(*atoms.get(place)?, value)
                .then(|| variables::element(&name, &indices, place))
        });
        labels.next().filter(|_| labels.next().is_none())
    }

    fn is_constant(&self, atom: Atom, value: i128) -> bool {
        self.document.integer(atom).map(i128::from) == Some(value)
    }
}
