//! Picks the variables that a heuristic decides, one by one, until all others are defined.
//!
//! What lags and resources depend on is decided before the times count as known. So a duration
//! follows from its mode, and not from the room that the times leave it.

use super::definitions::{Definer, Roles};
use super::pairs::Pair;
use super::survey::Survey;
use super::timeline::Timeline;
use crate::model::schedule::{Choice, Rule, Sequence};
use crate::model::{Constraint, Linear, Literal, Relation, SignedVar, Var, View};
use crate::presolve::parts::condition;

/// A permutation has at most this many values for each variable.
const MOST_VALUES_PER_PLACE: i128 = 4;

/// How much a variable looks like a decision, most first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Label,
    /// A Boolean that the schedule depends on, such as a presence.
    Switch,
    Plain,
    /// Only conditional equations define it.
    Copy,
    Defined,
    Result,
}

pub fn assign(survey: &Survey, timeline: &Timeline, pairs: &[Pair]) -> Roles {
    let is_pressed = pressed_by_objective(survey);
    let mut chooser = Chooser {
        definer: Definer::new(survey, &is_pressed, |var| timeline.is_time(var)),
        survey,
        timeline,
    };
    let is_needed = chooser.needed_by_schedule(pairs);
    let mut is_annotated = vec![false; is_needed.len()];
    for view in survey
        .model
        .strategy
        .phases
        .iter()
        .flat_map(|phase| &phase.views)
    {
        is_annotated[view.var.var().index()] = true;
    }
    let variables = (0..is_needed.len()).map(Var::new);
    let mut ranked: Vec<_> = (variables.clone())
        .map(|var| {
            (
                chooser.rank(var, is_needed[var.index()]),
                !is_annotated[var.index()],
                var,
            )
        })
        .collect();
    ranked.sort_unstable();

    chooser.take_sequences();
    let labels = ranked.partition_point(|entry| entry.0 == Rank::Label);
    ranked[..labels]
        .iter()
        .for_each(|entry| chooser.choose(entry.2));
    chooser.take_groups();
    for &(rank, _, var) in &ranked {
        if rank <= Rank::Copy && is_needed[var.index()] {
            chooser.choose(var);
        }
    }
    for time in variables.filter(|&var| timeline.is_time(var)) {
        chooser.definer.know(time);
    }
    chooser.definer.settle();
    for &(_, _, var) in &ranked {
        chooser.try_slack(var, &is_pressed);
        chooser.choose(var);
    }
    let mut roles = chooser.definer.roles;
    roles.explain(implied_by_sequences(survey, &roles.sequences));
    roles
}

struct Chooser<'a> {
    survey: &'a Survey<'a>,
    timeline: &'a Timeline<'a>,
    definer: Definer<'a>,
}

impl Chooser<'_> {
    fn has_time(&self, constraint: u32) -> bool {
        let mut variables = self.survey.variables[constraint as usize].iter();
        variables.any(|&var| self.timeline.has_role(var))
    }

    fn is_open(&self, var: Var) -> bool {
        !self.definer.is_known(var) && !self.timeline.has_role(var)
    }

    /// The constraints that a Boolean switches on, either way.
    fn switched_by(&self, var: Var) -> impl Iterator<Item = (u32, Literal)> {
        self.survey.uses[var.index()]
            .iter()
            .filter_map(move |&index| {
                let literal = condition(self.survey.constraint(index))?;
                (literal.var.var() == var && self.survey.is_boolean(var))
                    .then_some((index, literal))
            })
    }

    fn rank(&self, var: Var, is_needed: bool) -> Rank {
        let (survey, usage) = (self.survey, self.survey.usage[var.index()]);
        let defines = |&index: &u32| match survey.constraint(index) {
            Constraint::Linear(linear) if linear.relation == Relation::Equal => {
                survey.owner(linear) == Some(var)
                    && (linear.condition == Literal::TRUE || self.has_time(index))
            }
            Constraint::Table { views, .. } => views[0].var.var() != var,
            _ => false,
        };
        let is_reified = self
            .switched_by(var)
            .any(|(index, _)| !self.has_time(index));
        if usage.is_result {
            Rank::Result
        } else if self.timeline.has_role(var) || survey.uses[var.index()].iter().any(defines) {
            Rank::Defined
        } else if usage.is_owner {
            Rank::Copy
        } else if usage.is_label {
            Rank::Label
        } else if is_needed && survey.is_boolean(var) && (!is_reified || self.switches_times(var)) {
            Rank::Switch
        } else if is_reified {
            Rank::Defined
        } else {
            Rank::Plain
        }
    }

    fn switches_times(&self, var: Var) -> bool {
        self.switched_by(var).any(|(index, _)| self.has_time(index))
    }

    /// By variable, whether a lag or a resource depends on it.
    fn needed_by_schedule(&self, pairs: &[Pair]) -> Vec<bool> {
        let (survey, timeline) = (self.survey, self.timeline);
        let conditions = pairs.iter().flat_map(|pair| &pair.conditions);
        let mut stack: Vec<Var> = conditions.map(|literal| literal.var.var()).collect();
        stack.retain(|&var| !self.switches_times(var));
        for (index, constraint) in survey.stated() {
            let tasks = constraint.tasks();
            stack.extend(tasks.flat_map(|task| [task.duration.var.var(), task.present.var.var()]));
            if let Constraint::Cumulative(resource) = constraint {
                stack.extend(resource.demands.iter().map(|demand| demand.var.var()));
            }
            for row in survey.rows(index).iter().filter(|row| row.terms.len() > 2) {
                if row
                    .terms
                    .iter()
                    .any(|term| term.0 == -1 && timeline.is_time(term.1))
                {
                    stack.extend(
                        row.terms
                            .iter()
                            .filter(|term| term.0 > 0)
                            .map(|term| term.1),
                    );
                }
            }
        }
        // A guard of several rows is a choice among them; a guard of one follows from the times.
        let is_shared = |&var: &Var| {
            let mut rows = [0, 0];
            for (index, literal) in self.switched_by(var).filter(|entry| self.has_time(entry.0)) {
                rows[usize::from(literal.var.is_negated())] += survey.rows(index).len();
            }
            rows[0].max(rows[1]) > 1
        };
        stack.extend((0..survey.usage.len()).map(Var::new).filter(is_shared));

        let mut is_needed = vec![false; survey.usage.len()];
        while let Some(var) = stack.pop() {
            if timeline.has_role(var) || std::mem::replace(&mut is_needed[var.index()], true) {
                continue;
            }
            for &index in &survey.uses[var.index()] {
                let is_source = match survey.constraint(index) {
                    Constraint::Linear(linear) if survey.owner(linear) == Some(var) => true,
                    Constraint::Clause(literals) => literals.len() <= 3,
                    other => [
                        survey.result_of(other),
                        condition(other).map(|literal| literal.var.var()),
                    ]
                    .contains(&Some(var)),
                };
                if is_source && !self.has_time(index) {
                    let inputs = survey.variables[index as usize].iter();
                    stack.extend(inputs.filter(|&&input| !self.switches_times(input)));
                }
            }
        }
        is_needed
    }

    fn choose(&mut self, var: Var) {
        if !self.definer.is_known(var) {
            self.definer.roles.choices.push(Choice::Value(var));
            self.definer.know(var);
            self.definer.settle();
        }
    }

    fn take_sequences(&mut self) {
        let survey = self.survey;
        let is_circuit = |entry: &(u32, &Constraint)| matches!(entry.1, Constraint::Circuit(_));
        let others = survey.stated().filter(|entry| !is_circuit(entry));
        for (index, constraint) in survey.stated().filter(is_circuit).chain(others) {
            let (Constraint::Circuit(views) | Constraint::AllDifferent(views)) = constraint else {
                continue;
            };
            let variables = &survey.variables[index as usize];
            let is_free = |&var: &Var| self.is_open(var) && self.rank(var, false) <= Rank::Copy;
            let unfixed = views
                .iter()
                .filter(|view| survey.model.fixed(**view).is_none());
            if !variables.iter().all(is_free) || unfixed.count() != variables.len() {
                continue;
            }
            let sequence = match constraint {
                Constraint::Circuit(_) => Some(Sequence::Circuit(views.clone())),
                _ => permutation(survey, views),
            };
            let Some(sequence) = sequence else { continue };
            self.definer.roles.sequences.push(sequence);
            self.definer.roles.explain([index]);
            for &var in variables {
                self.definer.know(var);
                for &user in &survey.uses[var.index()] {
                    if let Constraint::Element { index, .. } = survey.constraint(user)
                        && index.var.var() == var
                        && is_circuit(&(0, constraint))
                        && !self.has_time(user)
                    {
                        self.definer.recursive.push_back(user);
                    }
                }
            }
            self.definer.settle();
        }
    }

    fn take_groups(&mut self) {
        for (index, constraint) in self.survey.stated() {
            if let Constraint::Linear(linear) = constraint
                && let Some(literals) = exactly_one(self.survey, linear)
                && linear
                    .terms
                    .iter()
                    .all(|term| self.is_open(term.1) && self.rank(term.1, true) <= Rank::Plain)
            {
                self.definer.roles.choices.push(Choice::OneOf(literals));
                self.definer.roles.explain([index]);
                linear
                    .terms
                    .iter()
                    .for_each(|term| self.definer.know(term.1));
                self.definer.settle();
            }
        }
    }

    /// In `end + earliness - tardiness = due`, one slack takes its least value and the other the rest.
    fn try_slack(&mut self, var: Var, is_pressed: &[bool]) {
        if self.definer.is_known(var) || !is_pressed[var.positive().index()] {
            return;
        }
        let equation = self.survey.uses[var.index()]
            .iter()
            .copied()
            .find(|&index| {
                let Constraint::Linear(linear) = self.survey.constraint(index) else {
                    return false;
                };
                let unknown = linear
                    .terms
                    .iter()
                    .filter(|term| !self.definer.is_known(term.1));
                (linear.condition, linear.relation) == (Literal::TRUE, Relation::Equal)
                    && self.has_time(index)
                    && matches!(unknown.collect::<Vec<_>>()[..], [a, b] if a.0 == -b.0)
            });
        if let Some(index) = equation {
            self.definer
                .define(var.positive(), Rule::Least(vec![index]));
            self.definer.settle();
        }
    }
}

/// Places that are fixed already are left out, with their values.
fn permutation(survey: &Survey, views: &[View]) -> Option<Sequence> {
    let model = survey.model;
    let (fixed, views): (Vec<View>, Vec<View>) =
        views.iter().partition(|&&view| model.fixed(view).is_some());
    let lowest = views.iter().map(|&view| model.lower(view)).min()?;
    let highest = views.iter().map(|&view| model.upper(view)).max()?;
    if highest - lowest > MOST_VALUES_PER_PLACE * (views.len() + fixed.len()) as i128 {
        return None;
    }
    let is_free = |&value: &i128| fixed.iter().all(|&view| model.lower(view) != value);
    let values: Vec<i128> = (lowest..=highest).filter(is_free).collect();
    (values.len() >= views.len().max(2)).then_some(Sequence::Permutation { views, values })
}

/// The literals of an equation that says that exactly one of them holds.
fn exactly_one(survey: &Survey, linear: &Linear) -> Option<Vec<Literal>> {
    let is_unit = |term: &(i128, Var)| term.0.abs() == 1 && survey.is_boolean(term.1);
    let negated = linear.terms.iter().filter(|term| term.0 < 0).count() as i128;
    let literal = |&(coefficient, var): &(i128, Var)| match coefficient {
        1 => View::from(var).at_least(1),
        _ => View::from(var).at_most(0),
    };
    let is_exactly_one = (linear.condition, linear.relation) == (Literal::TRUE, Relation::Equal)
        && linear.bound + negated == 1
        && linear.terms.iter().all(is_unit);
    is_exactly_one.then(|| linear.terms.iter().map(literal).collect())
}

/// The `all_different` constraints that repeat a circuit.
fn implied_by_sequences(survey: &Survey, sequences: &[Sequence]) -> Vec<u32> {
    let repeats = |&(_, constraint): &(u32, &Constraint)| {
        let Constraint::AllDifferent(views) = constraint else {
            return false;
        };
        let is_same = |sequence: &Sequence| {
            matches!(sequence, Sequence::Circuit(successors)
                if successors.iter().map(|view| view.var).eq(views.iter().map(|view| view.var)))
        };
        sequences
            .iter()
            .take_while(|one| matches!(one, Sequence::Circuit(_)))
            .any(is_same)
    };
    survey
        .stated()
        .filter(repeats)
        .map(|entry| entry.0)
        .collect()
}

/// By signed variable, whether lowering it may lower the objective, through sums and maxima.
fn pressed_by_objective(survey: &Survey) -> Vec<bool> {
    let mut is_pressed = vec![false; 2 * survey.usage.len()];
    let mut stack = Vec::from_iter(survey.model.goal.objective().map(|view| view.var));
    while let Some(side) = stack.pop() {
        if std::mem::replace(&mut is_pressed[side.index()], true) {
            continue;
        }
        for &index in &survey.uses[side.var().index()] {
            let is_source = match survey.constraint(index) {
                Constraint::Linear(linear) if linear.relation == Relation::Equal => {
                    survey.owner(linear) == Some(side.var())
                }
                Constraint::Linear(linear) => linear.terms.len() <= 4 || stack.is_empty(),
                Constraint::Maximum { result, .. } => result.var == side,
                _ => true,
            };
            let rows = if is_source {
                survey.rows(index)
            } else {
                Default::default()
            };
            for row in rows.iter().filter(|row| row.condition == Literal::TRUE) {
                let sides = row
                    .terms
                    .iter()
                    .map(|term| SignedVar::of_term(term.0, term.1));
                if sides.clone().any(|other| other == -side) {
                    stack.extend(sides.filter(|&other| other != -side));
                }
            }
        }
    }
    is_pressed
}
