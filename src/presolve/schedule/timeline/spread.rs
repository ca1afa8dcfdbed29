//! Spreads the role of a time from the starts of tasks, along equations and backward along lags.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Timeline;
use crate::model::schedule::{Amount, Point, Selection};
use crate::model::{Constraint, Linear, Literal, Relation, Task, Var, View};
use crate::presolve::schedule::pairs::Pair;
use crate::presolve::schedule::survey::{Survey, lone_term};

/// A longer sum is a cost, not a duration.
const MOST_TERMS: usize = 24;

/// A time has at least this fraction of the width of one that follows it. A duration has less.
const NARROWEST_TIME: i128 = 8;

impl<'a> Timeline<'a> {
    pub fn new(survey: &'a Survey<'a>, pairs: &[Pair]) -> Self {
        let mut timeline = Self {
            times: Vec::new(),
            selections: Vec::new(),
            points: vec![None; survey.model.variables.len()],
            aliases: FxHashMap::default(),
            stand_ins: FxHashSet::default(),
            survey,
        };
        timeline.add_time(View::constant(0));
        let mut spread = Spread {
            timeline,
            survey,
            for_equations: VecDeque::new(),
            for_rows: VecDeque::new(),
        };
        spread.sow(pairs);
        // An end is an alias if an equation says so, and only otherwise a time.
        loop {
            if let Some(var) = spread.for_equations.pop_front() {
                spread.follow_equations(var);
            } else if let Some(var) = spread.for_rows.pop_front() {
                spread.follow_rows(var);
            } else {
                return spread.timeline;
            }
        }
    }
}

struct Spread<'a> {
    timeline: Timeline<'a>,
    survey: &'a Survey<'a>,
    /// The variables that have a role, and whose uses are still to be followed.
    for_equations: VecDeque<Var>,
    for_rows: VecDeque<Var>,
}

impl Spread<'_> {
    fn sow(&mut self, pairs: &[Pair]) {
        let survey = self.survey;
        for (_, constraint) in survey.stated() {
            let lanes = match constraint {
                Constraint::Rectangles(rectangles) => survey.lanes(rectangles),
                _ => None,
            };
            let tasks: Vec<&Task> = match lanes {
                Some([along, _]) => along.iter().collect(),
                None => constraint.tasks().collect(),
            };
            for task in tasks.iter().filter(|task| !task.start.var.is_negated()) {
                self.sow_start(task.start.var.var(), task.present);
            }
        }
        for pair in pairs {
            for head in pair.axes.iter().flat_map(|orders| orders.heads) {
                let stands_in = |&condition: &Literal| self.principal(head, condition).is_some();
                let presence = pair.conditions.iter().copied().find(stands_in);
                self.sow_start(head, presence.unwrap_or(Literal::TRUE));
            }
        }
        for (index, constraint) in survey.stated() {
            if let Constraint::Element { array, result, .. } = constraint
                && array.iter().all(|entry| !entry.var.is_negated())
                && array.iter().any(|entry| survey.width(entry.var.var()) > 1)
                && array.iter().all(|entry| entry.var != result.var)
                && self.is_delayed(index, result.var.var(), array)
            {
                array
                    .iter()
                    .for_each(|entry| self.make_time(entry.var.var()));
            }
        }
    }

    fn sow_start(&mut self, start: Var, present: Literal) {
        if self.timeline.has_role(start) {
            return;
        }
        let Some(principal) = self.principal(start, present) else {
            return self.make_time(start);
        };
        self.make_time(principal.var.var());
        self.timeline.stand_ins.insert(start);
        self.make_alias(start, &principal.into());
    }

    /// The start that an optional one equals while it is present.
    fn principal(&self, start: Var, present: Literal) -> Option<View> {
        let survey = self.survey;
        // The start of an alternative is used for little else.
        let uses = survey.uses[start.index()].iter().take(MOST_TERMS);
        let mut equal = uses.filter_map(|&index| match survey.constraint(index) {
            Constraint::Linear(linear)
                if linear.condition == present && linear.relation == Relation::Equal =>
            {
                match linear.terms[..] {
                    [(a, x), (b, y)] | [(b, y), (a, x)]
                        if x == start && a == -b && a.abs() == 1 =>
                    {
                        Some(View::from(y) + a * linear.bound)
                    }
                    _ => None,
                }
            }
            Constraint::Element { array, result, .. } => {
                let entry = array.iter().find(|entry| entry.var == start.positive())?;
                // Only alternatives are picked from just once.
                let is_element =
                    |&&other: &&u32| matches!(survey.constraint(other), Constraint::Element { .. });
                let elements = survey.uses[start.index()].iter().filter(is_element);
                (elements.count() == 1).then_some(**result + -entry.offset)
            }
            _ => None,
        });
        equal
            .find(|view| !view.var.is_negated() && view.var.var() != Var::ZERO)
            .filter(|_| present != Literal::TRUE)
    }

    /// Whether the result of an element must wait for an entry of its array or for another such
    /// result, as `arrival[next[p]]` does.
    fn is_delayed(&self, element: u32, result: Var, array: &[View]) -> bool {
        let survey = self.survey;
        let selects_alike = |&index: &u32| {
            matches!(survey.constraint(index), Constraint::Element { array: other, .. }
                if index != element && other == array)
        };
        let is_kin = |var: Var| {
            array.iter().any(|entry| entry.var.var() == var)
                || survey.usage[var.index()].is_result
                    && survey.uses[var.index()].iter().any(selects_alike)
        };
        survey.uses[result.index()]
            .iter()
            .take(MOST_TERMS)
            .any(|&index| {
                let is_head = match survey.constraint(index) {
                    Constraint::Linear(linear) if linear.relation == Relation::Equal => {
                        lone_term(linear).is_some_and(|term| term.1 == result)
                    }
                    _ => true,
                };
                is_head
                    && survey.rows(index).iter().any(|row| {
                        row.terms.contains(&(-1, result))
                            && row.terms.iter().any(|term| term.0 == 1 && is_kin(term.1))
                    })
            })
    }

    fn enqueue(&mut self, var: Var) {
        self.for_equations.push_back(var);
        self.for_rows.push_back(var);
    }

    fn make_time(&mut self, var: Var) {
        if self.survey.width(var) > 0 && !self.timeline.has_role(var) {
            let time = self.timeline.add_time(var.into());
            self.timeline.points[var.index()] = Some(Point::Time(time));
            self.enqueue(var);
        }
    }

    fn make_alias(&mut self, var: Var, sum: &Amount) {
        let expanded = self.timeline.expand(sum.constant, &sum.terms);
        self.timeline.aliases.insert(var, expanded);
        self.enqueue(var);
    }

    fn follow_equations(&mut self, var: Var) {
        for &index in &self.survey.uses[var.index()] {
            if let Constraint::Linear(linear) = self.survey.constraint(index)
                && linear.relation == Relation::Equal
                && linear.condition == Literal::TRUE
                && linear.terms.len() <= MOST_TERMS
            {
                self.read_equation(index, linear, var);
            }
        }
    }

    /// Reads `start + duration = end`, given the start.
    fn read_equation(&mut self, index: u32, linear: &Linear, start: Var) {
        let Some(&(sign, end)) = lone_term(linear).filter(|term| term.0.abs() == 1) else {
            return;
        };
        let others = linear
            .terms
            .iter()
            .filter(|term| term.1 != start && term.1 != end);
        let others: Vec<_> = others.copied().collect();
        if !linear.terms.contains(&(-sign, start))
            || others.iter().any(|term| self.timeline.has_role(term.1))
        {
            return;
        }
        let solved_for = |coefficient: i128, var: Var| {
            let mut sum = Amount::from(coefficient * linear.bound);
            let rest = linear.terms.iter().filter(|term| term.1 != var);
            rest.for_each(|term| sum.add_term(-coefficient * term.0, term.1));
            sum
        };
        match others[..] {
            [(coefficient, stay)] if coefficient == -sign && self.is_elastic(stay, index) => {
                self.make_time(end);
                self.make_alias(stay, &solved_for(coefficient, stay));
            }
            _ if self.timeline.has_role(end) || self.survey.usage[end.index()].is_result => {}
            _ => self.make_alias(end, &solved_for(sign, end)),
        }
    }

    /// Whether nothing but the equation gives a duration its value.
    fn is_elastic(&self, duration: Var, equation: u32) -> bool {
        let survey = self.survey;
        let leaves_free = |&index: &u32| match survey.constraint(index) {
            Constraint::Linear(linear) => {
                index == equation
                    || linear.relation != Relation::Equal
                    || linear.condition == Literal::TRUE && survey.owner(linear) != Some(duration)
            }
            maximum @ Constraint::Maximum { .. } => survey.result_of(maximum) != Some(duration),
            Constraint::Difference(_) => true,
            other => other
                .tasks()
                .any(|task: &Task| task.duration.var.var() == duration),
        };
        !survey.is_boolean(duration) && survey.uses[duration.index()].iter().all(leaves_free)
    }

    fn follow_rows(&mut self, var: Var) {
        let survey = self.survey;
        for &index in &survey.uses[var.index()] {
            let constraint = survey.constraint(index);
            match constraint {
                Constraint::Element {
                    index,
                    array,
                    result,
                } => self.select(**index, array, **result),
                Constraint::Maximum { result, .. } if result.var != var.positive() => {}
                Constraint::Linear(linear) if linear.terms.len() > MOST_TERMS => {}
                Constraint::Linear(linear)
                    if linear.relation == Relation::Equal
                        && lone_term(linear).is_none_or(|term| term.1 != var) => {}
                _ if self.timeline.points[var.index()].is_none() => {}
                _ => {
                    for row in survey.rows(index) {
                        let has_tail = (row.terms.iter())
                            .any(|term| term.0 == 1 && self.timeline.has_role(term.1));
                        if row.terms.contains(&(-1, var))
                            && !has_tail
                            && let Some(tail) = survey.widest(&row, 1)
                            && self.may_be_time(tail, var)
                        {
                            self.make_time(tail);
                        }
                    }
                }
            }
        }
    }

    fn may_be_time(&self, var: Var, successor: Var) -> bool {
        let survey = self.survey;
        let is_computed = |&index: &u32| match survey.constraint(index) {
            Constraint::Maximum { result, .. } => result.var == var.negative(),
            other => survey.result_of(other) == Some(var),
        };
        !survey.usage[var.index()].is_label
            && survey.width(var) >= survey.width(successor) / NARROWEST_TIME
            && !survey.uses[var.index()].iter().any(is_computed)
    }

    fn select(&mut self, index: View, array: &[View], result: View) {
        let var = result.var.var();
        let is_timed = |entry: &View| {
            let entry = entry.var.var();
            self.timeline.has_role(entry) || self.survey.width(entry) == 0
        };
        if self.timeline.has_role(var)
            || result.var.is_negated()
            || self.survey.width(var) == 0
            || !array.iter().all(is_timed)
        {
            return;
        }
        let moment = |&entry: &View| self.timeline.moment(&(entry + -result.offset).into());
        let Some(moments) = array.iter().map(moment).collect::<Option<Vec<_>>>() else {
            return;
        };
        let timeline = &mut self.timeline;
        let moments = moments
            .into_iter()
            .map(|moment| timeline.pin(moment))
            .collect();
        timeline.points[var.index()] = Some(Point::Selected(timeline.selections.len() as u32));
        timeline.selections.push(Selection { index, moments });
        self.enqueue(var);
    }
}
