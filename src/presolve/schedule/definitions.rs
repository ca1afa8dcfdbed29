//! Orients the constraints: once some variables are known, finds those that follow from them.
//!
//! A function defines its result, and an equation its last unknown. A variable that constraints only
//! push one way, such as a tardiness or the guard of a disjunct, takes the least value they allow.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::locks::{count_values, helpers};
use super::occurrences::{Occurrences, lone_term};
use crate::model::schedule::{Choice, Definition, Lag, ORIGIN, Point, Rule, Sequence};
use crate::model::{Constraint, Grouped, Literal, Relation, SignedVar, Var, View};
use crate::presolve::parts::for_each_mention;

/// A literal that only links two variables has few uses.
const MOST_USES_OF_MIRROR: usize = 8;

/// The role of every variable that is not a time.
pub struct Roles {
    pub choices: Vec<Choice>,
    pub sequences: Vec<Sequence>,
    pub definitions: Vec<Definition>,
    /// By constraint, whether some part of the schedule accounts for it.
    pub is_explained: Vec<bool>,
    /// By variable, whether it depends on a time.
    pub is_late: Vec<bool>,
    /// By variable, whether it is a function of others.
    is_result: Vec<bool>,
}

impl Roles {
    /// Whether times can be computed along a lag. Its length may be a function of times, as with
    /// a calendar, but no slack that the row itself defines.
    pub fn can_follow(&self, lag: &Lag) -> bool {
        let is_usable = |&(coefficient, var): &(i128, Var)| {
            !self.is_late[var.index()]
                || coefficient > 0 && self.is_result[var.index()] && lag.from != Point::Time(ORIGIN)
        };
        lag.to != Point::Time(ORIGIN)
            && lag.to != lag.from
            && !self.is_late[lag.condition.var.var().index()]
            && lag.length.terms.iter().all(is_usable)
    }

    pub fn explain(&mut self, constraints: impl IntoIterator<Item = u32>) {
        for index in constraints {
            self.is_explained[index as usize] = true;
        }
    }
}

pub struct Definer<'a> {
    occurrences: &'a Occurrences<'a>,
    pub roles: Roles,
    is_known: Vec<bool>,
    /// By constraint, how many of its variables are not known.
    unknowns: Vec<u32>,
    /// By signed variable, the constraints that its rise helps, and how many have no other unknown.
    helped: Grouped<u32>,
    ready: Vec<u32>,
    /// By signed variable, whether it may take its least value.
    may_be_least: Vec<bool>,
    is_copy: Vec<bool>,
    /// By variable, how many of the literals for its values are not known.
    open_values: Vec<i128>,
    /// What to define next, surest first.
    results: VecDeque<u32>,
    least: VecDeque<SignedVar>,
    reified: VecDeque<SignedVar>,
    /// Elements whose index is in a sequence. They may read what is defined along it.
    pub recursive: Vec<u32>,
}

impl<'a> Definer<'a> {
    /// `is_pressed` says, by signed variable, whether the objective presses it down.
    pub fn new(
        occurrences: &'a Occurrences<'a>,
        is_pressed: &[bool],
        is_time: impl Fn(Var) -> bool,
    ) -> Self {
        let (model, usage) = (occurrences.model, &occurrences.usage);
        let variables = (0..usage.len()).map(Var::new);
        let open_values = count_values(occurrences);
        let (helped, is_copy) = helpers(occurrences, &open_values);
        let may_be_least = (0..2 * usage.len()).map(SignedVar::new).map(|side| {
            let (index, usage) = (side.var().index(), usage[side.var().index()]);
            let is_decided = usage.is_result || usage.is_label && !is_copy[index];
            let is_wrong_way = match is_copy[index] {
                true => side.is_negated(),
                false => is_pressed[(-side).index()] && !is_pressed[side.index()],
            };
            !is_decided && !is_wrong_way && !is_time(side.var())
        });
        let constraints = 0..model.constraints.len();
        let mut definer = Self {
            roles: Roles {
                choices: Vec::new(),
                sequences: Vec::new(),
                definitions: Vec::new(),
                is_explained: vec![false; constraints.len()],
                is_late: variables.clone().map(&is_time).collect(),
                is_result: usage.iter().map(|usage| usage.is_result).collect(),
            },
            is_known: variables.map(|var| occurrences.width(var) <= 0).collect(),
            unknowns: (constraints.map(|index| occurrences.variables[index].len() as u32))
                .collect(),
            ready: vec![0; 2 * usage.len()],
            may_be_least: may_be_least.collect(),
            results: VecDeque::new(),
            least: VecDeque::new(),
            reified: VecDeque::new(),
            recursive: Vec::new(),
            helped,
            is_copy,
            open_values,
            occurrences,
        };
        for (index, _) in occurrences.stated() {
            if definer.unknowns[index as usize] == 1 {
                definer.note_last_unknown(index);
            }
        }
        definer
    }

    pub fn is_known(&self, var: Var) -> bool {
        self.is_known[var.index()]
    }

    pub fn unknowns(&self, constraint: u32) -> impl Iterator<Item = Var> {
        let variables = self.occurrences.variables[constraint as usize].iter();
        variables.copied().filter(|&var| !self.is_known(var))
    }

    /// Hears that a variable has its value. [`Self::settle`] draws the consequences.
    pub fn know(&mut self, var: Var) {
        if std::mem::replace(&mut self.is_known[var.index()], true) {
            return;
        }
        for &index in &self.occurrences.uses[var.index()] {
            self.unknowns[index as usize] -= 1;
            if self.unknowns[index as usize] == 1 {
                self.note_last_unknown(index);
            } else if matches!(self.occurrences.constraint(index), Constraint::Table { .. }) {
                self.results.push_back(index);
            }
        }
    }

    fn note_last_unknown(&mut self, index: u32) {
        let var = self.unknowns(index).next().expect("one is left");
        self.results.push_back(index);
        if matches!(self.occurrences.constraint(index), Constraint::IsZero { view, .. } if view.var.var() == var)
        {
            self.open_values[var.index()] -= 1;
            // Its values settle a copy, whatever else is asked of it.
            let is_settled = self.open_values[var.index()] == 0
                && self.is_copy[var.index()]
                && self.may_be_least[var.positive().index()];
            self.reified.extend(is_settled.then_some(var.positive()));
        }
        for side in [var.positive(), var.negative()] {
            if self.helped[side.index()].binary_search(&index).is_ok() {
                self.ready[side.index()] += 1;
                if !self.may_be_least[side.index()] {
                    self.reified
                        .extend(self.is_mirrored(var, index).then_some(side));
                } else if self.ready[side.index()] as usize == self.helped[side.index()].len() {
                    self.least.push_back(side);
                } else if self.occurrences.is_boolean(var) && self.ready[(-side).index()] > 0 {
                    self.reified.push_back(side);
                }
            }
        }
    }

    /// Whether a clause and its converse tie the literal for a value of a copy to another literal, as
    /// `inverse` does where the other is a bound.
    fn is_mirrored(&self, boolean: Var, clause: u32) -> bool {
        let occurrences = self.occurrences;
        let Constraint::Clause(literals) = occurrences.constraint(clause) else {
            return false;
        };
        let uses = || {
            occurrences.uses[boolean.index()]
                .iter()
                .take(MOST_USES_OF_MIRROR)
                .map(|&index| occurrences.constraint(index))
        };
        literals.len() == 2
            && occurrences.is_boolean(boolean)
            && uses().any(|other| matches!(other, Constraint::IsZero { view, .. } if self.is_copy[view.var.var().index()]))
            && uses().any(|other| matches!(other, Constraint::Clause(converse)
                if converse.len() == 2 && literals.iter().all(|&literal| converse.contains(&!literal))))
    }

    /// Defines all that follows from what is known.
    pub fn settle(&mut self) {
        loop {
            if let Some(index) = self.results.pop_front() {
                self.try_result(index);
            } else if let Some(side) = self.least.pop_front().or_else(|| self.reified.pop_front()) {
                self.try_least(side);
            } else if !self.recursive.is_empty() {
                // They stand together, so that what reads them sees only their final values.
                for index in std::mem::take(&mut self.recursive) {
                    let result = self
                        .occurrences
                        .result_of(self.occurrences.constraint(index));
                    self.define(
                        result.expect("it is an element").positive(),
                        Rule::Result(index),
                    );
                }
            } else {
                return;
            }
        }
    }

    fn try_result(&mut self, index: u32) {
        let Some(var) = self.unknowns(index).next() else {
            return;
        };
        let constraint = self.occurrences.constraint(index);
        let is_function = match constraint {
            Constraint::Table { views, rows } => return self.try_table(index, views, rows),
            Constraint::Linear(linear) => {
                (linear.condition, linear.relation) == (Literal::TRUE, Relation::Equal)
                    && !self.occurrences.usage[var.index()].is_result
            }
            _ => {
                let mut mentions = 0;
                for_each_mention(constraint, |other| {
                    mentions += u32::from(other.var() == var)
                });
                self.occurrences.result_of(constraint) == Some(var) && mentions == 1
            }
        };
        if is_function && !self.roles.is_late[var.index()] {
            // What is left of a function, as a duration is of an end, is one too.
            if let Constraint::Linear(linear) = constraint
                && let Some(&(_, whole)) = lone_term(linear)
            {
                self.roles.is_result[var.index()] |=
                    self.occurrences.usage[whole.index()].is_result;
            }

            self.define(var.positive(), Rule::Result(index));
        }
    }

    /// A table whose first column is a key gives the other columns their values.
    fn try_table(&mut self, index: u32, views: &[View], rows: &[i128]) {
        let mut keys = FxHashSet::default();
        if self.is_known(views[0].var.var())
            && !self.roles.is_explained[index as usize]
            && rows.iter().step_by(views.len()).all(|key| keys.insert(key))
        {
            for var in self.unknowns(index).collect::<Vec<_>>() {
                if !self.roles.is_late[var.index()] {
                    self.define(var.positive(), Rule::Result(index));
                }
            }
        }
    }

    fn try_least(&mut self, side: SignedVar) {
        if self.is_known(side.var()) {
            return;
        }
        let ready = |side: SignedVar| {
            let helped = self.helped[side.index()].iter().copied();
            helped.filter(|&index| self.unknowns[index as usize] == 1)
        };
        let (sources, opposed): (Vec<u32>, Vec<u32>) =
            (ready(side).collect(), ready(-side).collect());
        if !opposed.is_empty() {
            // What pushes the other way on the same variables is the other half of a reification.
            let variables = |&index: &u32| &self.occurrences.variables[index as usize];
            let inputs: FxHashSet<&Var> = sources.iter().flat_map(variables).collect();
            let is_half = |index: &u32| variables(index).iter().all(|var| inputs.contains(var));
            self.roles.explain(opposed.into_iter().filter(is_half));
        }
        self.define(side, Rule::Least(sources));
    }

    pub fn define(&mut self, side: SignedVar, rule: Rule) {
        if self.is_known(side.var()) {
            return;
        }
        let sources = rule.sources();
        let cases = if let Rule::Cases(cases) = &rule {
            &cases[..]
        } else {
            &[]
        };
        let mut inputs = (sources
            .iter()
            .flat_map(|&index| &self.occurrences.variables[index as usize])
            .copied())
        .chain(cases.iter().map(|case| case.0.var.var()));
        self.roles.is_late[side.var().index()] =
            matches!(rule, Rule::Rank { .. }) || inputs.any(|var| self.roles.is_late[var.index()]);
        self.roles.explain(sources.iter().copied());
        self.roles.definitions.push(Definition { var: side, rule });
        self.know(side.var());
    }
}
