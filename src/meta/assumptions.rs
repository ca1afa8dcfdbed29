//! `assume`: the assumptions hold like any constraint. When they cannot, a minimal core says which.

use indexmap::IndexSet;

use super::subsets::{restricted, shrink};
use crate::flatzinc::{Atom, Builtin, Document, Fault, lower};
use crate::model::{Constraint, Literal, Origin, Stop, Var, View};

/// Publishes ever smaller cores of a document that has no solution, as the names of assumptions.
///
/// The last is minimal unless the stop came first. A document without assumptions has none.
pub fn core(
    document: &Document,
    stop: &Stop,
    mut publish: impl FnMut(Vec<&str>),
) -> Result<(), Fault> {
    let assumes = |call: usize| document.predicate(document.calls[call]).builtin == Builtin::Assume;
    let calls = Vec::from_iter((0..document.calls.len()).filter(|&call| assumes(call)));
    if calls.is_empty() {
        return Ok(());
    }
    let atoms = calls
        .iter()
        .flat_map(|&call| document.arguments(document.calls[call]).0.all());
    // `None` is an assumption that is the constant false.
    let assumed: IndexSet<Option<Var>> = atoms
        .filter(|&atom| atom != Atom::Bool(true))
        .map(Atom::var)
        .collect();
    let mut set = Vec::from_iter(assumed);
    let mut publish = |set: &[Option<Var>]| {
        publish(
            set.iter()
                .map(|var| var.map_or("false", |var| document.name(var)))
                .collect(),
        );
    };
    publish(&set);
    let rest = restricted(&lower(document)?, |call| !assumes(call));
    let model_of = |set: &[Option<Var>]| {
        let mut model = rest.clone();
        for var in set {
            let literal = var.map_or(Literal::FALSE, |var| View::from(var).at_least(1));
            model.post(Constraint::Clause(vec![literal]), Origin::Derived);
        }
        model
    };
    shrink(&mut set, model_of, stop, publish);
    Ok(())
}
