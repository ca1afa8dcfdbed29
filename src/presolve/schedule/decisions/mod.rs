//! Picks the variables that a heuristic decides, one by one, until all others are defined.
//!
//! What lags and resources depend on is decided before the times count as known. So a duration
//! follows from its mode, and not from the room that the times leave it.

mod tours;

use super::cases::Cases;
use super::definitions::{Definer, Roles};
use super::locks::pressed_by_objective;
use super::occurrences::{Occurrences, is_slack, lone_term};
use super::pairs::EitherOr;
use super::same_sequence::{Bundles, Positions};
use super::sequences;
use super::timeline::Timeline;
use crate::model::schedule::{Choice, Rule};
use crate::model::{Constraint, Literal, Relation, Var, View};
use crate::presolve::parts::condition;

/// A function of a time is followed through so many steps, each with up to so many uses and arguments.
const DEEPEST_FUNCTION: usize = 3;
const WIDEST_FUNCTION: usize = 8;

/// How much a variable looks like a decision, most first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Label,
    /// A Boolean that several groups of alternatives each add up to: whether a job is taken on.
    Acceptance,
    /// A Boolean that the schedule depends on, such as a presence.
    Switch,
    Plain,
    /// Only conditional equations define it.
    Copy,
    Defined,
    Result,
}

pub fn assign(
    occurrences: &Occurrences,
    timeline: &Timeline,
    pairs: &[EitherOr],
    bundles: &Bundles,
    cases: &[Cases],
) -> Roles {
    let is_pressed = pressed_by_objective(occurrences);
    let positions = bundles.positions(occurrences, timeline);
    let mut follows_times = vec![false; occurrences.usage.len()];
    let placed = positions.iter().flat_map(|all| {
        let own = all.views.iter().map(|view| view.var.var());
        own.chain(all.mirrors.iter().copied())
    });
    for var in placed.chain(bundles.guards()) {
        follows_times[var.index()] = true;
    }
    let mut chooser = Chooser {
        definer: Definer::new(occurrences, &is_pressed, |var| timeline.is_time(var)),
        occurrences,
        timeline,
        cases,
        follows_times,
    };
    let is_needed = chooser.needed_by_schedule(pairs);
    let mut is_annotated = vec![false; is_needed.len()];
    for view in occurrences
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
    let labels = ranked.partition_point(|entry| entry.0 <= Rank::Acceptance);
    ranked[..labels]
        .iter()
        .for_each(|entry| chooser.choose(entry.2));
    chooser.take_groups();
    chooser.take_cases();
    for &(rank, _, var) in &ranked {
        if rank <= Rank::Copy && is_needed[var.index()] {
            chooser.choose(var);
        }
    }
    chooser.take_cases();
    for time in variables.filter(|&var| timeline.is_time(var)) {
        chooser.definer.know(time);
    }
    positions.iter().for_each(|all| chooser.take_positions(all));
    chooser.definer.settle();
    for &(_, _, var) in &ranked {
        chooser.try_slack(var, &is_pressed);
        chooser.choose(var);
    }
    let only_orders = |&(index, _): &(u32, &Constraint)| {
        let variables = &occurrences.variables[index as usize];
        let follows = |var: &Var| chooser.follows_times[var.index()];
        variables
            .iter()
            .any(|&var| follows(&var) && occurrences.is_boolean(var))
            && variables
                .iter()
                .all(|var| follows(var) || timeline.has_role(*var))
    };
    let of_orders: Vec<u32> = occurrences
        .stated()
        .filter(only_orders)
        .map(|entry| entry.0)
        .collect();
    let mut roles = chooser.definer.roles;
    roles.explain(of_orders);
    roles.explain(sequences::implied(occurrences, &roles));
    roles
}

struct Chooser<'a> {
    occurrences: &'a Occurrences<'a>,
    timeline: &'a Timeline<'a>,
    /// Sorted by variable.
    cases: &'a [Cases],
    /// By variable, whether it only tells the order of times.
    follows_times: Vec<bool>,
    definer: Definer<'a>,
}

impl Chooser<'_> {
    fn has_time(&self, constraint: u32) -> bool {
        let mut variables = self.occurrences.variables[constraint as usize].iter();
        variables.any(|&var| self.timeline.has_role(var))
    }

    /// Whether a variable is written as a function of a time, within so many steps.
    fn reads_time(&self, var: Var, depth: usize) -> bool {
        let occurrences = self.occurrences;
        let defines = |&&index: &&u32| {
            [
                occurrences.owner(index),
                occurrences.result_of(occurrences.constraint(index)),
            ]
            .contains(&Some(var))
        };
        let sources = occurrences.uses[var.index()]
            .iter()
            .take(WIDEST_FUNCTION)
            .filter(defines);
        let mut inputs = sources.flat_map(|&index| {
            occurrences.variables[index as usize]
                .iter()
                .take(WIDEST_FUNCTION)
        });
        self.timeline.has_role(var)
            || depth > 0 && inputs.any(|&input| input != var && self.reads_time(input, depth - 1))
    }

    fn is_open(&self, var: Var) -> bool {
        !self.definer.is_known(var) && !self.timeline.has_role(var)
    }

    /// The constraints that a Boolean switches on, either way.
    fn switched_by(&self, var: Var) -> impl Iterator<Item = (u32, Literal)> {
        let uses = self
            .occurrences
            .is_boolean(var)
            .then(|| &self.occurrences.uses[var.index()]);
        uses.into_iter().flatten().filter_map(move |&index| {
            let literal = condition(self.occurrences.constraint(index))?;
            (literal.var.var() == var).then_some((index, literal))
        })
    }

    fn rank(&self, var: Var, is_needed: bool) -> Rank {
        let (occurrences, usage) = (self.occurrences, self.occurrences.usage[var.index()]);
        let defines = |&index: &u32| match occurrences.constraint(index) {
            Constraint::Linear(linear) if linear.relation == Relation::Equal => {
                // An end that is a function of the start defines the duration.
                let is_end = |&(_, end): &(i128, Var)| {
                    occurrences.usage[end.index()].is_result
                        && self.reads_time(end, DEEPEST_FUNCTION)
                };
                let owns = occurrences.owner(index) == Some(var)
                    || self.has_time(index) && lone_term(linear).is_some_and(is_end);
                owns && (linear.condition == Literal::TRUE || self.has_time(index))
            }
            Constraint::Table { views, .. } => views[0].var.var() != var,
            _ => false,
        };
        let is_reified = self
            .switched_by(var)
            .any(|(index, _)| !self.has_time(index));
        let groups = || {
            occurrences.uses[var.index()].iter().filter(|&&index| {
                occurrences.owner(index) == Some(var)
                    && occurrences.variables[index as usize]
                        .iter()
                        .all(|&term| occurrences.is_boolean(term))
            })
        };
        if usage.is_result {
            Rank::Result
        } else if is_needed && occurrences.is_boolean(var) && groups().nth(1).is_some() {
            Rank::Acceptance
        } else if self.timeline.has_role(var)
            || self.follows_times[var.index()]
            || self
                .cases
                .binary_search_by_key(&var, |cases| cases.var)
                .is_ok()
            || occurrences.uses[var.index()].iter().any(defines)
        {
            Rank::Defined
        } else if usage.is_owner {
            Rank::Copy
        } else if usage.is_label {
            Rank::Label
        } else if is_needed
            && occurrences.is_boolean(var)
            && (!is_reified || self.switches_times(var))
        {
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
    fn needed_by_schedule(&self, pairs: &[EitherOr]) -> Vec<bool> {
        let (occurrences, timeline) = (self.occurrences, self.timeline);
        let conditions = pairs.iter().flat_map(|pair| &pair.conditions);
        let mut stack: Vec<Var> = conditions.map(|literal| literal.var.var()).collect();
        stack.retain(|&var| !self.switches_times(var));
        for (index, constraint) in occurrences.stated() {
            let tasks = constraint.tasks();
            stack.extend(tasks.flat_map(|task| [task.duration.var.var(), task.present.var.var()]));
            let amounts = match constraint {
                Constraint::Cumulative(resource) => &resource.demands[..],
                Constraint::Reservoir(reservoir) => &reservoir.amounts,
                _ => &[],
            };
            stack.extend(amounts.iter().map(|amount| amount.var.var()));
            for row in occurrences.rows(index).iter().filter(|row| {
                row.terms.len() > 2
                    && !row
                        .terms
                        .iter()
                        .any(|term| !timeline.has_role(term.1) && is_slack(constraint, term.1))
            }) {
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
        let lags_under = |literal: Literal| {
            let sources = self
                .switched_by(literal.var.var())
                .filter(move |entry| entry.1 == literal);
            let rows = sources
                .flat_map(|entry| occurrences.rows(entry.0))
                .map(|row| row.terms);
            rows.filter(|terms| {
                terms
                    .iter()
                    .filter(|term| timeline.has_role(term.1))
                    .count()
                    > 1
            })
        };
        let has_several = |literal: Literal| {
            let mut lags = occurrences
                .implied_by(literal)
                .chain([literal])
                .flat_map(lags_under);
            lags.next()
                .is_some_and(|first| lags.any(|other| other != first))
        };
        let is_shared = |&var: &Var| {
            let literal = View::from(var).at_least(1);
            occurrences.is_boolean(var) && (has_several(literal) || has_several(!literal))
        };
        stack.extend((0..occurrences.usage.len()).map(Var::new).filter(is_shared));

        let mut is_needed = vec![false; occurrences.usage.len()];
        while let Some(var) = stack.pop() {
            if timeline.has_role(var) || std::mem::replace(&mut is_needed[var.index()], true) {
                continue;
            }
            for &index in &occurrences.uses[var.index()] {
                let is_source = match occurrences.constraint(index) {
                    Constraint::Linear(_) if occurrences.owner(index) == Some(var) => true,
                    Constraint::Clause(literals) => literals.len() <= 3,
                    other => [
                        occurrences.result_of(other),
                        condition(other).map(|literal| literal.var.var()),
                    ]
                    .contains(&Some(var)),
                };
                if is_source && !self.has_time(index) {
                    let inputs = occurrences.variables[index as usize].iter();
                    stack.extend(inputs.filter(|&&input| {
                        !self.switches_times(input) && !self.reads_time(input, DEEPEST_FUNCTION)
                    }));
                }
            }
        }
        is_needed
    }

    fn choose(&mut self, var: Var) {
        if !self.definer.is_known(var) {
            let is_domain = |&index: &u32| matches!(self.occurrences.constraint(index), Constraint::Member { view, .. } if view.var == var.positive());
            self.definer.roles.explain(
                self.occurrences.uses[var.index()]
                    .iter()
                    .copied()
                    .find(is_domain),
            );
            self.definer.roles.choices.push(Choice::Value(var));
            self.definer.know(var);
            self.definer.settle();
        }
    }

    fn take_positions(&mut self, positions: &Positions) {
        self.definer.roles.explain([positions.constraint]);
        for (place, view) in positions.views.iter().enumerate() {
            let rule = Rule::Rank {
                ranking: positions.ranking.clone(),
                place,
                offset: view.offset,
            };
            self.definer.define(view.var, rule);
        }
    }

    fn take_groups(&mut self) {
        for (index, _) in self.occurrences.stated() {
            let members = &self.occurrences.variables[index as usize];
            if let Some((count, literals)) = self.occurrences.cardinality(index)
                && members
                    .iter()
                    .all(|&var| self.is_open(var) && self.rank(var, true) <= Rank::Plain)
            {
                self.definer
                    .roles
                    .choices
                    .push(Choice::SomeOf(count, literals));
                self.definer.roles.explain([index]);
                members.iter().for_each(|&var| self.definer.know(var));
                self.definer.settle();
            }
        }
    }

    fn take_cases(&mut self) {
        for Cases {
            var,
            values,
            sources,
        } in self.cases
        {
            if !self.timeline.has_role(*var)
                && values
                    .iter()
                    .all(|case| self.definer.is_known(case.0.var.var()))
            {
                self.definer.roles.explain(sources.iter().copied());
                self.definer
                    .define(var.positive(), Rule::Cases(values.clone()));
                self.definer.settle();
            }
        }
    }

    /// In `end + earliness - tardiness = due`, one slack takes its least value and the other the rest.
    fn try_slack(&mut self, var: Var, is_pressed: &[bool]) {
        if self.definer.is_known(var) || !is_pressed[var.positive().index()] {
            return;
        }
        let equation = self.occurrences.uses[var.index()]
            .iter()
            .copied()
            .find(|&index| {
                let Constraint::Linear(linear) = self.occurrences.constraint(index) else {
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
