//! Says why a model has no solution, or no better one: a minimal set of the user's constraints, and
//! the cycle or the overload that they make. Declared domains always apply.

mod cycle;
mod groups;
mod overload;

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::flatzinc::{Decimal, Document};
use crate::meta::{beaten, restricted, shrink};
use crate::model::{Constraint, Model, Origin, Stop, Value};
use crate::names::Names;
use groups::Groups;

/// The origin of the demand for a better solution.
const BETTER: u32 = u32::MAX;

/// Explains the lowered model of a document, which is proved to have no solution, or none better
/// than `optimum`.
///
/// Each text that it publishes replaces the one before. `file` is the name of the FlatZinc file.
pub fn explain(
    document: &Document,
    file: &str,
    mut model: Model,
    optimum: Option<&[Value]>,
    stop: &Stop,
    publish: &mut dyn FnMut(String),
) {
    if let (Some(objective), Some(values)) = (model.goal.objective(), optimum) {
        model.post(
            beaten(&model, objective, values),
            Origin::Constraint(BETTER),
        );
    }
    let names = Names::new(document);
    let explainer = Explainer {
        document,
        model,
        optimum: optimum.and_then(|values| document.objective_value(values)),
        groups: Groups::new(document, &names, file),
        names,
        stop,
    };
    let mut set: Vec<usize> = (0..explainer.groups.count()).collect();
    publish(explainer.list(&set, false));
    let model_of = |set: &[usize]| explainer.restricted_to(set);
    let is_minimal = shrink(&mut set, model_of, stop, |set| {
        publish(explainer.list(set, false))
    });
    let list = explainer.list(&set, is_minimal);
    publish(list.clone());
    let model = explainer.restricted_to(&set);
    let cause = explainer
        .cycle(&model)
        .or_else(|| explainer.overload(&model));
    publish(list + &cause.unwrap_or_default());
}

struct Explainer<'a> {
    document: &'a Document,
    model: Model,
    optimum: Option<Value>,
    groups: Groups<'a>,
    names: Names<'a>,
    stop: &'a Stop,
}

impl Explainer<'_> {
    /// The declarations, and the constraints of some groups.
    fn restricted_to(&self, set: &[usize]) -> Model {
        let selected = self.groups.calls(set);
        restricted(&self.model, |call| {
            call == BETTER as usize || selected[call]
        })
    }

    fn list(&self, set: &[usize], is_minimal: bool) -> String {
        const CUT_SHORT: &str = "The search was cut short, so the set may not be minimal:";
        let mut text = match (&self.optimum, set.len(), is_minimal) {
            (None, 0, _) => return self.without_constraints(),
            (None, 1, _) => "This constraint cannot hold within the declared domains:".to_owned(),
            (None, count, true) => format!(
                "These {count} constraints cannot hold together, but without any one the others can:"
            ),
            (None, count, false) => {
                format!("These {count} constraints cannot hold together. {CUT_SHORT}")
            }
            (Some(optimum), count, _) => {
                let cause = match (count, is_minimal) {
                    (0, _) => "the declared domains.".to_owned(),
                    (1, _) => "this constraint:".to_owned(),
                    (_, true) => format!("these {count} constraints, none of which is spare:"),
                    (_, false) => format!("these {count} constraints. {CUT_SHORT}"),
                };
                format!(
                    "The objective cannot be better than {} because of {cause}",
                    Decimal(optimum)
                )
            }
        };
        text.push('\n');
        for &group in set {
            let _ = writeln!(text, "  {}", self.groups.description(group));
        }
        if set.iter().any(|&group| self.groups.lacks_source(group)) {
            text += "For lines of the MiniZinc model, run `dlrs --explain` on it, or give minizinc `-g --keep-paths`.\n";
        }
        text + &self.settled_presences(set)
    }

    /// MiniZinc leaves no trace of a constraint such as `occurs(x)`, but for its effect.
    fn settled_presences(&self, set: &[usize]) -> String {
        let mut settled = self.names.settled_presences();
        if !settled.is_empty() {
            let calls = self
                .groups
                .calls_of(set)
                .map(|call| self.document.calls[call]);
            let used: FxHashSet<_> = calls
                .flat_map(|call| self.document.variables(call))
                .collect();
            settled.retain(|(var, _)| used.contains(var));
        }
        let fact = |&(var, is_present): &(_, bool)| {
            let state = if is_present { "occurs" } else { "is absent" };
            Some(format!("  {} {state}\n", self.names.variable(var)?))
        };
        match settled.iter().filter_map(fact).collect::<String>() {
            facts if facts.is_empty() => facts,
            facts => format!(
                "They rest on what MiniZinc settled while compiling, and for which it keeps no line:\n{facts}"
            ),
        }
    }

    fn without_constraints(&self) -> String {
        let mut text = "The declarations cannot hold, whatever the constraints.\n".to_owned();
        let is_false = |constraint: &Constraint| matches!(constraint, Constraint::Clause(literals) if literals.is_empty());
        let empty = self.model.constraints.iter().find(|(constraint, origin)| {
            is_false(constraint) && matches!(origin, Origin::Declaration(_))
        });
        if let Some((line, item)) = empty.and_then(|(_, origin)| self.document.describe(*origin)) {
            let _ = writeln!(text, "  line {line}: {item} allows no value");
        }
        text
    }

    fn cycle(&self, model: &Model) -> Option<String> {
        let cycle = cycle::find(model, self.stop)?;
        let steps = Vec::from_iter(cycle.steps.iter().map(|step| step.describe(&self.names)));
        let width = steps.iter().map(|step| step.chars().count()).max()?;
        let mut text = match self.optimum {
            None => format!(
                "The cause is a cycle of precedences that {}:\n",
                cycle.verdict()
            ),
            Some(_) => format!(
                "A better one would need this chain of precedences, which {}:\n",
                cycle.verdict()
            ),
        };
        for (step, precedence) in steps.iter().zip(&cycle.steps) {
            let source = match precedence.origin {
                Origin::Constraint(BETTER) => Some("to be better"),
                Origin::Constraint(call) => self.groups.label_of_call(call as usize),
                _ => None,
            };
            let _ = writeln!(text, "  {step:width$}   {}", source.unwrap_or("declared"));
        }
        Some(text)
    }

    fn overload(&self, model: &Model) -> Option<String> {
        let windows = cycle::windows(model, self.stop)?;
        let overload = overload::find(model, &windows, &self.names, self.stop)?;
        Some(match self.optimum {
            None => format!("The cause is an overload: {overload}"),
            Some(_) => format!("A better one would be an overload: {overload}"),
        })
    }
}
