//! Spreads the role of a time from the starts of tasks, along equations and backward along lags.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Timeline;
use crate::model::schedule::{Amount, Point, Selection};
use crate::model::{Constraint, Difference, Linear, Literal, Relation, Task, Var, View};
use crate::presolve::schedule::occurrences::{Occurrences, is_slack, lone_term};
use crate::presolve::schedule::pairs::EitherOr;

/// A longer sum is a cost, not a duration.
const MOST_TERMS: usize = 24;

/// A time has at least this fraction of the width of one that follows it. A duration has less.
const NARROWEST_TIME: i128 = 8;

impl<'a> Timeline<'a> {
    pub fn new(occurrences: &'a Occurrences<'a>, pairs: &[EitherOr]) -> Self {
        let mut timeline = Self {
            times: Vec::new(),
            selections: Vec::new(),
            points: vec![None; occurrences.model.variables.len()],
            aliases: FxHashMap::default(),
            stand_ins: FxHashSet::default(),
            occurrences,
        };
        timeline.add_time(View::constant(0));
        let mut spread = Spread {
            timeline,
            occurrences,
            for_equations: VecDeque::new(),
            for_rows: VecDeque::new(),
        };
        spread.sow(pairs);
        spread.sow_chosen_orders();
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
    occurrences: &'a Occurrences<'a>,
    /// The variables that have a role, and whose uses are still to be followed.
    for_equations: VecDeque<Var>,
    for_rows: VecDeque<Var>,
}

impl Spread<'_> {
    fn sow(&mut self, pairs: &[EitherOr]) {
        let occurrences = self.occurrences;
        for (_, constraint) in occurrences.stated() {
            let lanes = match constraint {
                Constraint::Rectangles(rectangles) => occurrences.lanes(rectangles),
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
        for (index, constraint) in occurrences.stated() {
            if let Constraint::Element { array, result, .. } = constraint
                && array.iter().all(|entry| !entry.var.is_negated())
                && array
                    .iter()
                    .any(|entry| occurrences.width(entry.var.var()) > 1)
                && array.iter().all(|entry| entry.var != result.var)
                && self.is_delayed(index, result.var.var(), array)
            {
                array
                    .iter()
                    .for_each(|entry| self.make_time(entry.var.var()));
            }
        }
    }

    /// Makes times of two variables that choices put in either order, at a distance.
    fn sow_chosen_orders(&mut self) {
        let occurrences = self.occurrences;
        let mut bounds = FxHashMap::default();
        for (_, constraint) in occurrences
            .stated()
            .filter(|_| occurrences.model.goal.objective().is_some())
        {
            if let &Constraint::Difference(Difference {
                condition,
                x,
                y,
                bound,
            }) = constraint
                && condition != Literal::TRUE
                && [x, y].iter().all(|var| {
                    !occurrences.usage[var.index()].is_label
                        && !occurrences.usage[var.index()].is_result
                })
            {
                bounds.insert((x, y), bound);
                if bounds.get(&(y, x)).is_some_and(|other| bound + other < -2) {
                    self.make_time(x);
                    self.make_time(y);
                }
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
        let occurrences = self.occurrences;
        // The start of an alternative is used for little else.
        let uses = occurrences.uses[start.index()].iter().take(MOST_TERMS);
        let mut equal = uses.filter_map(|&index| match occurrences.constraint(index) {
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
                let is_element = |&&other: &&u32| {
                    matches!(occurrences.constraint(other), Constraint::Element { .. })
                };
                let elements = occurrences.uses[start.index()].iter().filter(is_element);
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
        let occurrences = self.occurrences;
        let selects_alike = |&index: &u32| {
            matches!(occurrences.constraint(index), Constraint::Element { array: other, .. }
                if index != element && **other == *array)
        };
        let is_kin = |var: Var| {
            array.iter().any(|entry| entry.var.var() == var)
                || occurrences.usage[var.index()].is_result
                    && occurrences.uses[var.index()].iter().any(selects_alike)
        };
        occurrences.uses[result.index()]
            .iter()
            .take(MOST_TERMS)
            .any(|&index| {
                let is_head = match occurrences.constraint(index) {
                    Constraint::Linear(linear) if linear.relation == Relation::Equal => {
                        lone_term(linear).is_some_and(|term| term.1 == result)
                    }
                    _ => true,
                };
                is_head
                    && occurrences.rows(index).iter().any(|row| {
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
        if self.occurrences.width(var) > 0 && !self.timeline.has_role(var) {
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
        for &index in &self.occurrences.uses[var.index()] {
            if let Constraint::Linear(linear) = self.occurrences.constraint(index)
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
            [(coefficient, stay)]
                if coefficient == -sign
                    && self.is_free_duration(stay, index)
                    && self.is_ordered(end) =>
            {
                self.make_time(end);
                self.make_alias(stay, &solved_for(coefficient, stay));
            }
            // It is one of two slacks, such as an earliness and a tardiness.
            [(_, stay)]
                if self.is_free_duration(stay, index)
                    && self.occurrences.uses[stay.index()].len() <= 2 => {}
            _ if self.timeline.has_role(end) || self.occurrences.usage[end.index()].is_result => {}
            _ => self.make_alias(end, &solved_for(sign, end)),
        }
    }

    /// Whether a variable is a time, or something must come before or after it.
    fn is_ordered(&self, var: Var) -> bool {
        let orders = |&index: &u32| self.occurrences.rows(index).len() == 1;
        self.timeline.has_role(var) || self.occurrences.uses[var.index()].iter().any(orders)
    }

    /// Whether nothing but the equation gives a duration its value.
    fn is_free_duration(&self, duration: Var, equation: u32) -> bool {
        let occurrences = self.occurrences;
        let leaves_free = |&index: &u32| match occurrences.constraint(index) {
            Constraint::Linear(linear) => {
                index == equation
                    || linear.relation != Relation::Equal
                    || linear.condition == Literal::TRUE
                        && occurrences.owner(index) != Some(duration)
            }
            maximum @ Constraint::Maximum { .. } => {
                occurrences.result_of(maximum) != Some(duration)
            }
            Constraint::Difference(_) => true,
            other => other
                .tasks()
                .any(|task: &Task| task.duration.var.var() == duration),
        };
        !occurrences.is_boolean(duration)
            && occurrences.uses[duration.index()].iter().all(leaves_free)
    }

    fn follow_rows(&mut self, var: Var) {
        let occurrences = self.occurrences;
        for &index in &occurrences.uses[var.index()] {
            let constraint = occurrences.constraint(index);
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
                    for row in occurrences.rows(index) {
                        let has_tail = (row.terms.iter())
                            .any(|term| term.0 == 1 && self.timeline.has_role(term.1));
                        if row.terms.contains(&(-1, var))
                            && !has_tail
                            && let Some(tail) = occurrences.widest(&row, 1)
                            && self.may_be_time(tail, var)
                            && !is_slack(constraint, tail)
                        {
                            self.make_time(tail);
                        }
                    }
                }
            }
        }
    }

    fn may_be_time(&self, var: Var, successor: Var) -> bool {
        let occurrences = self.occurrences;
        let is_computed = |&index: &u32| match occurrences.constraint(index) {
            Constraint::Maximum { result, .. } => result.var == var.negative(),
            other => occurrences.result_of(other) == Some(var),
        };
        !occurrences.usage[var.index()].is_label
            && occurrences.width(var) >= occurrences.width(successor) / NARROWEST_TIME
            && !occurrences.uses[var.index()].iter().any(is_computed)
    }

    fn select(&mut self, index: View, array: &[View], result: View) {
        let var = result.var.var();
        let is_timed = |entry: &View| {
            let entry = entry.var.var();
            self.timeline.has_role(entry) || self.occurrences.width(entry) == 0
        };
        if self.timeline.has_role(var)
            || result.var.is_negated()
            || self.occurrences.width(var) == 0
            || !array
                .iter()
                .any(|entry| self.timeline.has_role(entry.var.var()))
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
