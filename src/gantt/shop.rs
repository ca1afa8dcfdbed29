//! The resources, tasks and precedences of a model, in terms of its own variables.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;

use crate::model::{
    Constraint, Goal, INFINITY, Literal, Model, Origin, Sort, Stop, Strategy, Task, Value, Var,
    View,
};
use crate::presolve::{self, Needs, Source};

/// `±variable + offset`. Doubles are exact enough for a picture.
#[derive(Clone, Copy)]
pub struct Quantity {
    pub var: Var,
    sign: f64,
    offset: f64,
}

impl Quantity {
    pub fn value(self, values: &[Value]) -> f64 {
        self.sign * approximate(&values[self.var.index()]) + self.offset
    }
}

pub fn approximate(value: &Value) -> f64 {
    match value {
        Value::Integer(value) => *value as f64,
        Value::Rational(value) => value.to_f64().unwrap_or(f64::NAN),
    }
}

/// A task on a resource.
pub struct Operation {
    pub start: Quantity,
    pub duration: Quantity,
    /// Positive if it does not take place.
    pub absence: Quantity,
}

/// A machine or, if its operations may overlap, a cumulative resource.
pub struct Resource {
    pub operations: Vec<Operation>,
    pub is_machine: bool,
}

/// `before + lag <= after`, always or under some condition.
pub struct Link {
    pub before: Var,
    pub after: Var,
    pub lag: f64,
    pub is_unconditional: bool,
}

/// What there is to draw of a model.
pub struct Shop {
    pub resources: Vec<Resource>,
    pub links: Vec<Link>,
    /// The name of each variable.
    pub labels: Vec<String>,
}

impl Shop {
    pub fn new(model: &Model, labels: Vec<String>, stop: &Stop) -> Self {
        let mut shop = Self {
            resources: Vec::new(),
            links: Vec::new(),
            labels,
        };
        shop.add_resources(model, &|var| Source {
            original: Some(var),
            scale: 1,
        });
        let needs = Needs {
            all_solutions: true,
            annotation: false,
        };
        // A model that presolve cannot take still has the resources that it declares.
        if let Ok(mut presolved) = presolve::presolve(loosened(model), needs, stop)
            && presolved.prepare_for_search().is_ok()
        {
            let source = |var: Var| presolved.sources[var.index()];
            shop.add_resources(&presolved.model, &source);
            shop.add_links(&presolved.model, &source);
            shop.add_lone_pairs();
        }
        shop.resources.sort_by_key(|resource| !resource.is_machine);
        shop
    }

    fn add_resources(&mut self, model: &Model, source: &dyn Fn(Var) -> Source) {
        for (constraint, _) in &model.constraints {
            let (tasks, is_machine) = match constraint {
                Constraint::Disjunctive(machine) => (&machine.tasks, true),
                Constraint::Cumulative(resource) => (&resource.tasks, false),
                _ => continue,
            };
            let operations = tasks
                .iter()
                .filter_map(|task| operation(task, source))
                .collect();
            self.resources.push(Resource {
                operations,
                is_machine,
            });
        }
    }

    fn add_links(&mut self, model: &Model, source: &dyn Fn(Var) -> Source) {
        self.links
            .extend(model.constraints.iter().filter_map(|(constraint, _)| {
                match constraint {
                    Constraint::Difference(difference) if difference.bound < 0 => Some(Link {
                        before: source(difference.x)
                            .original
                            .filter(|&var| var != Var::ZERO)?,
                        after: source(difference.y)
                            .original
                            .filter(|&var| var != Var::ZERO)?,
                        lag: -difference.bound as f64 / source(difference.x).scale as f64,
                        is_unconditional: difference.condition == Literal::TRUE,
                    }),
                    _ => None,
                }
            }));
    }

    /// Adds the machines of two tasks, which presolve leaves as either-or pairs.
    fn add_lone_pairs(&mut self) {
        let conditional = self.links.iter().filter(|link| !link.is_unconditional);
        let lags: BTreeMap<_, _> = conditional
            .map(|link| ((link.before, link.after), link.lag))
            .collect();
        let quantity = |var, offset| Quantity {
            var,
            sign: 1.0,
            offset,
        };
        let operation = |(start, duration)| Operation {
            start: quantity(start, 0.0),
            duration: quantity(Var::ZERO, duration),
            absence: quantity(Var::ZERO, 0.0),
        };
        let mut is_placed = vec![false; self.labels.len()];
        for operation in self
            .resources
            .iter()
            .flat_map(|resource| &resource.operations)
        {
            is_placed[operation.start.var.index()] = true;
        }
        let is_free = |var: Var| is_placed.get(var.index()) == Some(&false);
        for (&(x, y), &lag) in lags
            .iter()
            .filter(|&(&(x, y), _)| x < y && is_free(x) && is_free(y))
        {
            if let Some(&other_lag) = lags.get(&(y, x)) {
                let operations = [(x, lag), (y, other_lag)].map(operation).into();
                self.resources.push(Resource {
                    operations,
                    is_machine: true,
                });
            }
        }
    }
}

/// The model without its declared resources, and without the bounds of its times.
///
/// Tight bounds would let presolve order some pairs at the root, and their tasks would go undrawn.
fn loosened(model: &Model) -> Model {
    let mut variables = model.variables.clone();
    let mut outputs = Vec::new();
    for (index, variable) in variables.iter_mut().enumerate() {
        if variable.sort == Sort::Rational || variable.upper > 1 {
            variable.upper = INFINITY;
            outputs.push(Var::new(index));
        }
    }
    let is_kept = |(constraint, origin): &&(Constraint, Origin)| match (constraint, origin) {
        (Constraint::Disjunctive(_) | Constraint::Cumulative(_), _) => false,
        (Constraint::Inequality(bound), Origin::Declaration(_)) => bound.terms.len() > 1,
        _ => true,
    };
    let constraints = model.constraints.iter().filter(is_kept).cloned().collect();
    Model {
        variables,
        constraints,
        goal: Goal::Satisfy,
        strategy: Strategy::default(),
        outputs,
        ..Model::default()
    }
}

fn operation(task: &Task, source: &dyn Fn(Var) -> Source) -> Option<Operation> {
    let quantity = |view: View, scale: i128| {
        Some(Quantity {
            var: source(view.var.var()).original?,
            sign: if view.var.is_negated() { -1.0 } else { 1.0 },
            offset: view.offset as f64 / scale as f64,
        })
    };
    let scale = source(task.start.var.var()).scale;
    Some(Operation {
        start: quantity(task.start, scale)?,
        duration: quantity(task.duration, scale)?,
        absence: quantity(View::from(task.present.var) + -task.present.bound, 1)?,
    })
}
