//! Says why a model has no solution: a minimal set of the user's constraints, and their cycle.
//!
//! The set shrinks by leaving out ever smaller chunks and solving what is left, so at every moment it
//! is one that cannot hold. Declared domains always apply.

mod cycle;
mod groups;
mod path;

use std::fmt::Write;
use std::ops::ControlFlow;

use crate::flatzinc::Document;
use crate::model::{Constraint, Goal, Listener, Model, Origin, Status, Stop, Strategy, Value};
use crate::solve;
use groups::Groups;

/// Explains the lowered model of a document, which has been proved to have no solution.
///
/// Each text that it publishes replaces the one before. `file` is the name of the FlatZinc file.
pub fn explain(
    document: &Document,
    file: &str,
    model: &Model,
    stop: &Stop,
    publish: &mut dyn FnMut(String),
) {
    let explainer = Explainer {
        document,
        model,
        groups: Groups::new(document, file),
        stop,
    };
    let mut set: Vec<usize> = (0..explainer.groups.count()).collect();
    publish(explainer.list(&set, false));
    let mut is_minimal = true;
    let mut chunk = set.len();
    while chunk > 0 {
        let mut start = 0;
        while start < set.len() {
            let end = set.len().min(start + chunk);
            let rest = [&set[..start], &set[end..]].concat();
            match explainer.is_satisfiable(&rest) {
                Some(false) => {
                    set = rest;
                    publish(explainer.list(&set, false));
                }
                None if stop.is_requested() => return,
                answer => {
                    is_minimal &= answer.is_some() || chunk > 1;
                    start = end;
                }
            }
        }
        chunk /= 2;
    }
    let list = explainer.list(&set, is_minimal);
    publish(list.clone());
    publish(list + &explainer.cycle(&set).unwrap_or_default());
}

struct Explainer<'a> {
    document: &'a Document,
    model: &'a Model,
    groups: Groups<'a>,
    stop: &'a Stop,
}

impl Explainer<'_> {
    /// The declarations, and the constraints of some groups.
    fn restricted_to(&self, set: &[usize]) -> Model {
        let selected = self.groups.calls(set);
        let is_selected = |origin| match origin {
            Origin::Constraint(call) => selected[call as usize],
            _ => true,
        };
        Model {
            variables: self.model.variables.clone(),
            constraints: self
                .model
                .constraints
                .iter()
                .filter(|(_, origin)| is_selected(*origin))
                .cloned()
                .collect(),
            goal: Goal::Satisfy,
            strategy: Strategy::default(),
            outputs: Vec::new(),
            ..Model::default()
        }
    }

    /// Whether some groups can hold together, if the solver can tell.
    fn is_satisfiable(&self, set: &[usize]) -> Option<bool> {
        let mut found = Found(false);
        let summary = solve::solve(
            self.restricted_to(set),
            &solve::Options::default(),
            self.stop,
            &mut found,
        )
        .ok()?;
        (found.0 || summary.status == Status::Exhausted).then_some(found.0)
    }

    fn list(&self, set: &[usize], is_minimal: bool) -> String {
        let mut text = match (set.len(), is_minimal) {
            (0, _) => return self.without_constraints(),
            (1, _) => "This constraint cannot hold within the declared domains:\n".to_owned(),
            (count, true) => format!(
                "These {count} constraints cannot hold together, but without any one the others can:\n"
            ),
            (count, false) => format!(
                "These {count} constraints cannot hold together. The search was cut short, so the set may not be minimal:\n"
            ),
        };
        for &group in set {
            let _ = writeln!(text, "  {}", self.groups.description(group));
        }
        if set.iter().any(|&group| self.groups.lacks_source(group)) {
            text += "For lines of the MiniZinc model, run `dlrs --explain` on it, or give minizinc `-g --keep-paths`.\n";
        }
        text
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

    fn cycle(&self, set: &[usize]) -> Option<String> {
        let cycle = cycle::find(&self.restricted_to(set), self.stop)?;
        let labels = self.document.labels();
        let steps: Vec<String> = cycle
            .steps
            .iter()
            .map(|step| step.describe(&labels))
            .collect::<Option<_>>()?;
        let width = steps.iter().map(String::len).max()?;
        let mut text = format!(
            "The cause is a cycle of precedences that {}:\n",
            cycle.verdict()
        );
        for (step, precedence) in steps.iter().zip(&cycle.steps) {
            let source = match precedence.origin {
                Origin::Constraint(call) => self.groups.label_of_call(call),
                _ => "declared",
            };
            let _ = writeln!(text, "  {step:width$}   {source}");
        }
        Some(text)
    }
}

/// Notes whether there is a solution.
struct Found(bool);

impl Listener<Value> for Found {
    fn solution(&mut self, _: &[Value]) -> ControlFlow<()> {
        self.0 = true;
        ControlFlow::Break(())
    }
}
