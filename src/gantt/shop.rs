//! What there is to draw of a model: its view of the schedule, and the names for it.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dues::{self, Due};
use super::links::{self, Link};
use crate::flatzinc::Document;
use crate::model::schedule::Interval;
use crate::model::{
    Constraint, INFINITY, Literal, Model, Origin, Schedule, Stop, Strategy, Var, Variable, View,
};
use crate::names::Names;
use crate::presolve::{self, Needs, Source};

/// What kind of resource a row shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Machine,
    Cumul,
    Area,
}

impl Kind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Machine => "machine",
            Self::Cumul => "resource",
            Self::Area => "area",
        }
    }
}

/// A view, with the way from its variables to those of the model.
#[derive(Default)]
pub struct Recognized {
    pub schedule: Arc<Schedule>,
    pub sources: Vec<Source>,
}

/// A resource that the model declares. Presolve may drop or reshape it when it binds nothing.
pub struct Declared {
    pub constraint: Constraint,
    pub name: Option<String>,
    /// By task, its name if its start is a constant.
    pub pinned: Vec<Option<String>>,
}

/// Everything about a chart that does not depend on the solution.
pub struct Shop {
    pub view: Recognized,
    /// The name of each machine of the view.
    pub machine_names: Vec<Option<String>>,
    pub declared: Vec<Declared>,
    pub dues: Vec<Due>,
    /// By variable, the ranges that its domain leaves out.
    pub holes: FxHashMap<Var, Vec<(f64, f64)>>,
    pub declared_origins: FxHashSet<Origin>,
    /// Those between variables that may be one time under two names.
    pub ties: Vec<Link>,
    /// The variables that either-or pairs make wait, which are the modeller's own starts.
    pub starts: FxHashSet<Var>,
    /// By variable.
    pub windows: Vec<(f64, f64)>,
    pub labels: Vec<Option<String>>,
}

impl Shop {
    pub fn new(document: &Document, model: &Model, stop: &Stop) -> Self {
        let (names, links) = (Names::new(document), links::links(model));
        let times = times(model, &links);
        // Narrow domains let presolve order pairs and settle lateness at the root, and those would go
        // undrawn. Without them it cannot read big-M rows. So the fuller of both views is drawn.
        let views = [loosened(model, &times, &links), model.clone()]
            .map(|model| recognize(model, &times, stop));
        let view = views
            .into_iter()
            .max_by_key(Recognized::fullness)
            .unwrap_or_default();
        let declared = model.constraints.iter().filter_map(|(constraint, origin)| {
            let kind = match constraint {
                Constraint::Disjunctive(_) => Kind::Machine,
                Constraint::Cumulative(_) => Kind::Cumul,
                Constraint::Rectangles(_) => Kind::Area,
                _ => return None,
            };
            let name = names.resource(&Vec::from_iter(call_of(*origin)), kind.word());
            Some(Declared {
                pinned: pinned_names(constraint, name.as_deref(), &names),
                constraint: constraint.clone(),
                name,
            })
        });
        // The value of an optional variable stands for another only while it occurs.
        let is_introduced = |var: Var| {
            let declaration = var
                .index()
                .checked_sub(1)
                .and_then(|index| document.declarations.get(index));
            declaration.is_some_and(|declaration| {
                declaration.is_introduced && declaration.defined_by.is_none()
            })
        };
        let may_tie = |link: &&Link| {
            link.x != Var::ZERO
                && link.y != Var::ZERO
                && (link.condition == Literal::TRUE
                    || link.bound == 0.0 && (is_introduced(link.x) || is_introduced(link.y)))
        };
        let resources = model
            .constraints
            .iter()
            .filter(|entry| entry.0.tasks().next().is_some());
        let label = |index| names.variable(Var::new(index)).map(String::from);
        let starts = FxHashSet::from_iter(pairs(&links).map(|link| link.y));
        let tasks = resources.clone().flat_map(|entry| entry.0.tasks());
        let all_starts = tasks
            .map(|task| task.start.var.var())
            .chain(starts.iter().copied());
        Self {
            dues: dues::find(model, &all_starts.filter(|&var| var != Var::ZERO).collect()),
            holes: links::holes(model),
            machine_names: machine_names(&view, &links, &names),
            declared: declared.collect(),
            declared_origins: resources.map(|entry| entry.1).collect(),
            ties: links.iter().filter(may_tie).copied().collect(),
            starts,
            windows: links::windows(model, &links),
            labels: (0..model.variables.len()).map(label).collect(),
            view,
        }
    }
}

impl Recognized {
    /// More tasks, more pairs kept apart, in fewer pieces, and then more set-ups and due dates.
    fn fullness(&self) -> (usize, usize, Reverse<usize>, usize) {
        let Schedule { machines, cost, .. } = &*self.schedule;
        let times = FxHashSet::from_iter(
            self.schedule
                .intervals()
                .map(|interval| interval.start.time),
        );
        let sizes = machines.iter().map(|machine| machine.intervals.len());
        let setups = machines
            .iter()
            .filter(|machine| machine.setups.is_some())
            .count();
        let kinks = cost
            .terms
            .iter()
            .filter(|term| term.lines.len() > 1)
            .count();
        let pairs = sizes.map(|size| size * size.saturating_sub(1)).sum();
        (times.len(), pairs, Reverse(machines.len()), setups + kinks)
    }

    /// The variable of the model behind a time, unless it is a constant or presolve made it.
    pub fn variable(&self, time: u32) -> Option<Var> {
        let var = self.schedule.times[time as usize].view.var.var();
        self.sources[var.index()]
            .original
            .filter(|&var| var != Var::ZERO)
    }
}

/// A model that presolve cannot take has an empty view, and still the resources that it declares.
fn recognize(mut model: Model, times: &FxHashSet<Var>, stop: &Stop) -> Recognized {
    model.outputs = Vec::from_iter(times.iter().copied());
    model.outputs.sort_unstable();
    model.strategy = Strategy::default();
    let needs = Needs {
        all_solutions: true,
        annotation: false,
    };
    let Ok(mut presolved) = presolve::presolve(model, needs, stop) else {
        return Recognized::default();
    };
    presolved
        .prepare_for_search()
        .map_or(Recognized::default(), |_| Recognized {
            schedule: presolved.model.schedule,
            sources: presolved.sources,
        })
}

/// The variables that may be times: those that start tasks or have differences, and choose nothing.
fn times(model: &Model, links: &[Link]) -> FxHashSet<Var> {
    let differences = links
        .iter()
        .filter(|link| link.x != Var::ZERO && link.y != Var::ZERO);
    let mut times = FxHashSet::from_iter(differences.flat_map(|link| [link.x, link.y]));
    let mut others = Vec::new();
    for (constraint, _) in &model.constraints {
        times.extend(constraint.tasks().map(|task| task.start.var.var()));
        others.extend(constraint.tasks().map(|task| task.duration));
        match constraint {
            Constraint::Maximum { result, .. } => times.extend([result.var.var()]),
            Constraint::Element { index, .. } => others.push(**index),
            Constraint::Arithmetic { views, .. } => others.extend(**views),
            Constraint::Circuit(views)
            | Constraint::Subcircuit(views)
            | Constraint::Table { views, .. } => others.extend(views),
            _ => {}
        }
    }
    others
        .iter()
        .for_each(|view| _ = times.remove(&view.var.var()));
    times.retain(|&var| var != Var::ZERO && model.variable(var) != Variable::BOOLEAN);
    times
}

/// The model without the declared upper bounds of its times, or the release dates of its tasks.
fn loosened(model: &Model, times: &FxHashSet<Var>, links: &[Link]) -> Model {
    let tasks = model.constraints.iter().flat_map(|entry| entry.0.tasks());
    let starts = tasks
        .map(|task| task.start.var.var())
        .chain(pairs(links).map(|link| link.y));
    let mut model = model.clone();
    for var in starts.filter(|var| times.contains(var)) {
        let lower = &mut model.variables[var.index()].lower;
        *lower = 0.min(*lower);
    }
    times
        .iter()
        .for_each(|var| model.variables[var.index()].upper = INFINITY);
    model.constraints.retain(|entry| match entry {
        (Constraint::Inequality(row), Origin::Declaration(_)) => {
            !matches!(&row.terms[..], [(weight, var)] if num_traits::Signed::is_positive(weight) && times.contains(var))
        }
        _ => true,
    });
    model
}

/// A constant start is named by its place among the other starts, or else by the resource that it blocks.
fn pinned_names(
    constraint: &Constraint,
    resource: Option<&str>,
    names: &Names,
) -> Vec<Option<String>> {
    let starts = Vec::from_iter(constraint.tasks().map(|task| task.start));
    let variable = |start: &View| Some(start.var.var()).filter(|&var| var != Var::ZERO);
    let name = |(place, start): (usize, &View)| {
        variable(start).is_none().then_some(())?;
        let neighbours = [
            starts[..place].iter().rev().find_map(variable),
            starts[place..].iter().find_map(variable),
        ];
        names
            .between(neighbours, start.offset)
            .or_else(|| names.of_resource(resource?, start.offset))
    };
    starts.iter().enumerate().map(name).collect()
}

/// A machine made of either-or pairs is named by what the first and the last of them have in common.
fn machine_names(view: &Recognized, links: &[Link], names: &Names) -> Vec<Option<String>> {
    let machines = &view.schedule.machines;
    let start = |interval: &Interval| view.variable(interval.start.time);
    let mut machines_of: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (number, machine) in machines.iter().enumerate() {
        for var in machine.intervals.iter().filter_map(start) {
            machines_of.entry(var).or_default().push(number);
        }
    }
    let mut calls = Vec::from_iter(
        machines
            .iter()
            .map(|machine| Vec::from_iter(call_of(machine.origin))),
    );
    for link in pairs(links) {
        let [first, second] =
            [link.x, link.y].map(|var| machines_of.get(&var).map_or(&[][..], Vec::as_slice));
        for &shared in first.iter().filter(|machine| second.contains(machine)) {
            calls[shared].extend(call_of(link.origin));
        }
    }
    let name = |mut calls: Vec<usize>| {
        let written = names.written(*calls.first()?);
        let is_alike = |call: &&usize| names.written(**call) == written;
        calls = [
            calls.first(),
            calls.iter().skip(1).find(is_alike),
            calls.iter().rfind(is_alike),
        ]
        .into_iter()
        .flatten()
        .copied()
        .collect();
        names.resource(&calls, Kind::Machine.word())
    };
    calls.into_iter().map(name).collect()
}

/// The differences that apply only under some condition.
fn pairs(links: &[Link]) -> impl Iterator<Item = &Link> {
    let is_pair = |link: &&Link| {
        link.condition != Literal::TRUE && link.x != Var::ZERO && link.y != Var::ZERO
    };
    links.iter().filter(is_pair)
}

fn call_of(origin: Origin) -> Option<usize> {
    match origin {
        Origin::Constraint(call) => Some(call as usize),
        _ => None,
    }
}
