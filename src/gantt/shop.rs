//! What there is to draw of a model: its view of the schedule, and the names for it.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dues::{self, Due};
use super::plan::Kind;
use crate::flatzinc::Document;
use crate::model::schedule::Interval;
use crate::model::{
    Constraint, Grouped, INFINITY, Link, Literal, Model, Origin, Partition, Schedule, Stop,
    Strategy, Var, Variable, View,
};
use crate::names::{Array, Names};
use crate::presolve::{self, Needs, Source};

/// A view, with the way from its variables to those of the model.
#[derive(Default)]
pub struct Recognized {
    pub schedule: Arc<Schedule>,
    pub sources: Vec<Source>,
}

/// A resource that the model declares. Presolve may drop or reshape it when it binds nothing.
pub struct Declared {
    /// Among the model's constraints.
    pub position: usize,
    pub name: Option<String>,
    /// By task, its name if its start is a constant.
    pub pinned: Vec<Option<String>>,
}

/// Everything about a chart that does not depend on the solution.
pub struct Shop {
    pub model: Model,
    uses: Grouped<u32>,
    pub arrays: Vec<Array>,
    pub view: Recognized,
    /// The name of each machine of the view.
    pub machine_names: Vec<Option<String>>,
    /// By position, the given names of the sums, which may spell a reservoir.
    pub sum_names: FxHashMap<usize, String>,
    pub declared: Vec<Declared>,
    pub dues: Vec<Due>,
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
        let names = Names::new(document);
        // Presolve merges the names of one time and narrows windows, so the view has neither as written.
        let links = model
            .constraints
            .iter()
            .flat_map(|(constraint, origin)| constraint.links(*origin));
        let links = Vec::from_iter(links);
        let times = times(model, &links);
        // Narrow domains let presolve order pairs and settle lateness at the root, and those would go
        // undrawn. Without them it cannot read big-M rows. So the fuller of both views is drawn.
        let views = [loosened(model, &times, &links), model.clone()]
            .map(|model| recognize(model, &times, stop));
        let view = views
            .into_iter()
            .max_by_key(Recognized::fullness)
            .unwrap_or_default();
        let arrays = names.arrays();
        let declare = |(position, (constraint, origin)): (usize, &(Constraint, Origin))| {
            let kind = Kind::of(constraint)?;
            let name = names.resource(&Vec::from_iter(call_of(*origin)), kind.word());
            Some(Declared {
                pinned: pinned_names(constraint, name.as_deref(), &arrays),
                position,
                name,
            })
        };
        let declared = Vec::from_iter(model.constraints.iter().enumerate().filter_map(declare));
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
            link.is_difference()
                && (link.condition == Literal::TRUE
                    || link.bound.to_f64() == 0.0
                        && (is_introduced(link.x) || is_introduced(link.y)))
        };
        let label = |index| names.variable(Var::new(index)).map(String::from);
        let origin = |resource: &Declared| model.constraints[resource.position].1;
        let sum_name = |(position, entry): (usize, &(Constraint, Origin))| {
            let is_sum =
                matches!(&entry.0, Constraint::Linear(sum) if sum.condition == Literal::TRUE);
            Some((
                position,
                names
                    .given_name(call_of(entry.1).filter(|_| is_sum)?)?
                    .to_owned(),
            ))
        };
        let uses = model.uses();
        Self {
            dues: dues::find(model, &uses, &starts(model, &links).collect()),
            machine_names: machine_names(&view, &links, &names),
            sum_names: model
                .constraints
                .iter()
                .enumerate()
                .filter_map(sum_name)
                .collect(),
            declared_origins: declared.iter().map(origin).collect(),
            ties: links.iter().filter(may_tie).cloned().collect(),
            starts: pairs(&links).map(|link| link.y).collect(),
            windows: windows(model, &links),
            labels: (0..model.variables.len()).map(label).collect(),
            model: model.clone(),
            declared,
            arrays,
            uses,
            view,
        }
    }

    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> + Clone {
        self.model.constraints.iter().map(|entry| &entry.0)
    }

    /// The constraints that mention a variable.
    pub fn users(&self, var: Var) -> impl Iterator<Item = &Constraint> + Clone {
        let uses = self.uses[var.index()].iter();
        uses.map(|&index| &self.model.constraints[index as usize].0)
    }

    /// The model's arrays of variables.
    pub fn decisions(&self) -> impl Iterator<Item = &Array> + Clone {
        self.arrays.iter().filter(|array| !array.is_constant())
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
    if presolved.prepare_for_search().is_err() {
        return Recognized::default();
    }
    Recognized {
        schedule: presolved.model.schedule,
        sources: presolved.sources,
    }
}

/// The variables that may be times: those that start tasks or have differences, and choose nothing.
fn times(model: &Model, links: &[Link]) -> FxHashSet<Var> {
    let differences = links.iter().filter(|link| link.is_difference());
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
    // What an equation ties to an index chooses as much as the index does.
    let mut classes = Partition::new(model.variables.len());
    for (constraint, _) in &model.constraints {
        if let Some(&[(_, x), (_, y)]) = constraint.equation() {
            classes.unite(x.index(), y.index());
        }
    }
    let others = others.iter().map(|view| view.var.var().index());
    let others = FxHashSet::from_iter(others.chain([0]).map(|index| classes.find(index)));
    times.retain(|&var| {
        !others.contains(&classes.find(var.index())) && model.variable(var) != Variable::BOOLEAN
    });
    times
}

/// The variables that start the tasks of resources, or that pairs make wait.
fn starts<'a>(model: &'a Model, links: &'a [Link]) -> impl Iterator<Item = Var> + 'a {
    let tasks = model.constraints.iter().flat_map(|entry| entry.0.tasks());
    let declared = tasks.map(|task| task.start.var.var());
    let all = declared.chain(pairs(links).map(|link| link.y));
    all.filter(|&var| var != Var::ZERO)
}

/// The model without the declared upper bounds of its times, or the release dates of its tasks.
fn loosened(model: &Model, times: &FxHashSet<Var>, links: &[Link]) -> Model {
    let starts = starts(model, links);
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

/// The least and the greatest value that its domain and its own constraints leave each variable.
fn windows(model: &Model, links: &[Link]) -> Vec<(f64, f64)> {
    let declared = |variable: &Variable| (variable.lower as f64, variable.upper as f64);
    let mut windows = Vec::from_iter(model.variables.iter().map(declared));
    for link in links.iter().filter(|link| link.condition == Literal::TRUE) {
        let bound = link.bound.to_f64();
        match (link.x, link.y) {
            (x, Var::ZERO) => windows[x.index()].1 = windows[x.index()].1.min(bound),
            (Var::ZERO, y) => windows[y.index()].0 = windows[y.index()].0.max(-bound),
            _ => {}
        }
    }
    windows
}

/// A constant start is named by its place among the other starts, or else by the resource that it blocks.
fn pinned_names(
    constraint: &Constraint,
    resource: Option<&str>,
    arrays: &[Array],
) -> Vec<Option<String>> {
    let starts = Vec::from_iter(constraint.tasks().map(|task| task.start));
    let variable = |start: &View| Some(start.var.var()).filter(|&var| var != Var::ZERO);
    let name = |(place, start): (usize, &View)| {
        variable(start).is_none().then_some(())?;
        let neighbours = [
            starts[..place].iter().rev().find_map(variable),
            starts[place..].iter().find_map(variable),
        ];
        let between = |array: &Array| array.between(neighbours, start.offset);
        arrays.iter().find_map(between).or_else(|| {
            let blocks = |array: &Array| array.of_resource(resource?, start.offset);
            let mut labels = arrays.iter().filter_map(blocks);
            labels.next().filter(|_| labels.next().is_none())
        })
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
    let is_pair = |link: &&Link| link.condition != Literal::TRUE && link.is_difference();
    links.iter().filter(is_pair)
}

fn call_of(origin: Origin) -> Option<usize> {
    match origin {
        Origin::Constraint(call) => Some(call as usize),
        _ => None,
    }
}
