//! Search annotations and warm starts. They never change the solutions, so an unknown one is a warning.

use std::collections::BTreeSet;

use super::Lowering;
use crate::flatzinc::read::fraction;
use crate::flatzinc::{Annotation, Atom};
use crate::model::{Phase, Rational, Restart, ValueChoice, VariableChoice, View};

/// The names of the annotations that were ignored.
type Unknown = BTreeSet<String>;

impl Lowering<'_> {
    pub(super) fn strategy(&mut self) -> Result<(), String> {
        let mut unknown = Unknown::new();
        for annotation in &self.document.search {
            self.search(annotation, &mut unknown)?;
        }
        for name in unknown {
            log::warn!("ignoring the unknown search annotation `{name}`");
        }
        Ok(())
    }

    fn search(&mut self, annotation: &Annotation, unknown: &mut Unknown) -> Result<(), String> {
        use Annotation::{Call, Float, Integer, List, Name};
        let (name, arguments) = match annotation {
            Call(name, arguments) => (name.as_str(), &arguments[..]),
            Name(name) => (name.as_str(), &[][..]),
            _ => return Ok(()),
        };
        let conflicts = |scale: i64| scale.max(1) as u64;
        let restart = &mut self.model.strategy.restart;
        match (name, arguments) {
            ("seq_search" | "warm_start_array", [List(parts)]) => {
                for part in parts {
                    self.search(part, unknown)?;
                }
            }
            ("int_search" | "bool_search", [variables, select, choose, ..])
            | ("float_search", [variables, _, select, choose, ..]) => {
                let variables = self.variables(variables)?.into_iter().flatten();
                let phase = Phase {
                    views: variables.collect(),
                    variable_choice: choice(select, variable_choice, unknown)
                        .unwrap_or(VariableChoice::InputOrder),
                    value_choice: choice(choose, value_choice, unknown).unwrap_or(ValueChoice::Min),
                };
                if !phase.views.is_empty() {
                    self.model.strategy.phases.push(phase);
                }
            }
            ("warm_start", [variables, values]) => {
                let hints = self
                    .variables(variables)?
                    .into_iter()
                    .zip(self.numbers(values)?);
                let hints = hints.filter_map(|(view, value)| view.zip(value));
                self.model.strategy.warm_start.extend(hints);
            }
            ("restart_none", []) => *restart = Restart::Never,
            ("restart_constant", &[Integer(scale)]) => {
                *restart = Restart::Constant {
                    scale: conflicts(scale),
                }
            }
            ("restart_linear", &[Integer(scale)]) => {
                *restart = Restart::Linear {
                    scale: conflicts(scale),
                }
            }
            ("restart_luby", &[Integer(scale)]) => {
                *restart = Restart::Luby {
                    scale: conflicts(scale),
                }
            }
            ("restart_geometric", &[Float(base), Integer(scale)]) => {
                *restart = Restart::Geometric {
                    base: base.max(1.0),
                    scale: conflicts(scale),
                };
            }
            ("empty_annotation" | "mzn_path", _) => {}
            _ => {
                unknown.insert(name.to_owned());
            }
        }
        Ok(())
    }

    /// The view of each element of a list that is a variable.
    fn variables(&self, list: &Annotation) -> Result<Vec<Option<View>>, String> {
        self.elements(list, &|_| None, &|atom| atom.var().map(View::from))
    }

    /// The value of each element of a list that is a constant number.
    fn numbers(&self, list: &Annotation) -> Result<Vec<Option<Rational>>, String> {
        let literal = |element: &Annotation| match *element {
            Annotation::Integer(value) => Some(Rational::from_integer(value.into())),
            Annotation::Float(value) if value.is_finite() => Some(fraction(value)),
            _ => None,
        };
        self.elements(list, &literal, &|atom| self.document.rational(atom))
    }

    /// Converts each element of a written or a named list.
    fn elements<T>(
        &self,
        list: &Annotation,
        literal: &dyn Fn(&Annotation) -> Option<T>,
        declared: &dyn Fn(Atom) -> Option<T>,
    ) -> Result<Vec<Option<T>>, String> {
        Ok(match list {
            Annotation::List(elements) => {
                let mut converted = Vec::with_capacity(elements.len());
                for element in elements {
                    converted.extend(self.elements(element, literal, declared)?);
                }
                converted
            }
            Annotation::Name(name) if name == "true" || name == "false" => {
                vec![declared(Atom::Bool(name == "true"))]
            }
            Annotation::Name(name) => {
                let atoms = self
                    .document
                    .lookup(name)
                    .ok_or_else(|| format!("`{name}` is not declared"))?;
                atoms.iter().copied().map(declared).collect()
            }
            Annotation::Element(array, index) => {
                vec![declared(self.document.element(array, *index)?)]
            }
            other => vec![literal(other)],
        })
    }
}

fn choice<T>(
    annotation: &Annotation,
    by_name: fn(&str) -> Option<T>,
    unknown: &mut Unknown,
) -> Option<T> {
    let (Annotation::Name(name) | Annotation::Call(name, _)) = annotation else {
        return None;
    };
    let choice = by_name(name);
    if choice.is_none() {
        unknown.insert(name.clone());
    }
    choice
}

fn variable_choice(name: &str) -> Option<VariableChoice> {
    Some(match name {
        "input_order" => VariableChoice::InputOrder,
        "first_fail" => VariableChoice::FirstFail,
        "anti_first_fail" => VariableChoice::AntiFirstFail,
        "smallest" => VariableChoice::Smallest,
        "largest" => VariableChoice::Largest,
        "occurrence" => VariableChoice::Occurrence,
        "most_constrained" => VariableChoice::MostConstrained,
        "max_regret" => VariableChoice::MaxRegret,
        "dom_w_deg" => VariableChoice::DomWDeg,
        "impact" => VariableChoice::Impact,
        "random" | "random_order" => VariableChoice::Random,
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<ValueChoice> {
    Some(match name {
        "indomain" | "indomain_min" => ValueChoice::Min,
        "indomain_max" => ValueChoice::Max,
        "indomain_middle" => ValueChoice::Middle,
        "indomain_median" => ValueChoice::Median,
        "indomain_random" => ValueChoice::Random,
        "indomain_split" => ValueChoice::Split,
        "indomain_reverse_split" => ValueChoice::ReverseSplit,
        "indomain_split_random" => ValueChoice::SplitRandom,
        "indomain_interval" => ValueChoice::Interval,
        "outdomain_min" => ValueChoice::ExcludeMin,
        "outdomain_max" => ValueChoice::ExcludeMax,
        "outdomain_median" => ValueChoice::ExcludeMedian,
        "outdomain_random" => ValueChoice::ExcludeRandom,
        _ => return None,
    })
}
