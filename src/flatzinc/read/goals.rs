//! Reads what the solve item asks for: its objective, and the annotations that take several searches.

use super::Reader;
use crate::flatzinc::{Annotation, Atom, Kind, Objective, Relaxation};

impl Reader {
    pub(super) fn set_goal(
        &mut self,
        objective: Option<Objective>,
        annotations: Vec<Annotation>,
    ) -> Result<(), String> {
        if objective.is_some_and(|objective| objective.atom.kind() == Kind::Set) {
            return Err("the objective must be a number".into());
        }
        self.document.objective = objective;
        self.document.solve_line = self.line;
        annotations
            .into_iter()
            .try_for_each(|annotation| self.annotate_goal(annotation))
    }

    fn annotate_goal(&mut self, annotation: Annotation) -> Result<(), String> {
        use Annotation::{Call, Integer, List};
        let Call(name, arguments) = &annotation else {
            self.document.search.push(annotation);
            return Ok(());
        };
        match (name.as_str(), &arguments[..]) {
            ("seq_search", [List(parts)]) => {
                parts
                    .iter()
                    .try_for_each(|part| self.annotate_goal(part.clone()))?;
            }
            ("goal_hierarchy", [List(goals)]) => {
                for goal in goals {
                    let goal = self.goal(goal)?;
                    self.document.hierarchy.push(goal);
                }
            }
            ("goal_hierarchy", _) => return Err("`goal_hierarchy` takes a list of goals".into()),
            // Gecode's library adds a first solution as a third argument, which is only a hint.
            ("relax_and_reconstruct", [variables, Integer(percent), ..]) => {
                let atoms = self.mentioned(variables)?;
                self.document.relaxation = Some(Relaxation {
                    variables: atoms.into_iter().filter_map(Atom::var).collect(),
                    percent_kept: (*percent).clamp(0, 100) as u8,
                });
            }
            ("relax_and_reconstruct", _) => {
                return Err("`relax_and_reconstruct` takes variables and a percentage".into());
            }
            _ => self.document.search.push(annotation),
        }
        Ok(())
    }

    fn goal(&mut self, goal: &Annotation) -> Result<Objective, String> {
        const EXPECTED: &str = "each goal of `goal_hierarchy` must be a `min_goal`, a `max_goal` or a `sat_goal` of one value";
        let Annotation::Call(name, arguments) = goal else {
            return Err(EXPECTED.into());
        };
        let maximize = match name.as_str() {
            "min_goal" | "int_min_goal" | "float_min_goal" => false,
            "max_goal" | "int_max_goal" | "float_max_goal" | "sat_goal" => true,
            _ => return Err(format!("{EXPECTED}, but one is `{name}`")),
        };
        match self.mentioned(&Annotation::List(arguments.clone()))?[..] {
            [atom] if atom.kind() != Kind::Set => Ok(Objective { atom, maximize }),
            _ => Err(EXPECTED.into()),
        }
    }

    /// The values that an argument of an annotation stands for.
    fn mentioned(&mut self, argument: &Annotation) -> Result<Vec<Atom>, String> {
        Ok(match argument {
            Annotation::List(elements) => {
                let atoms: Result<Vec<_>, _> =
                    elements.iter().map(|one| self.mentioned(one)).collect();
                atoms?.concat()
            }
            Annotation::Name(name) if name == "true" || name == "false" => {
                vec![Atom::Bool(name == "true")]
            }
            Annotation::Name(name) => {
                self.symbol(name)?;
                self.document.lookup(name).unwrap_or_default().to_vec()
            }
            Annotation::Element(array, index) => vec![self.document.element(array, *index)?],
            &Annotation::Integer(value) => vec![self.integer(value)],
            &Annotation::Float(value) if value.is_finite() => vec![self.float(value)],
            _ => return Err("expected variables or numbers in the annotation".into()),
        })
    }
}
