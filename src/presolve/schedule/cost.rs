//! Reads the objective as a sum of convex terms of times, through the definitions.

use super::definitions::Roles;
use super::survey::{Row, Survey};
use super::timeline::Timeline;
use crate::model::schedule::{Amount, Cost, CostTerm, Definition, Line, ORIGIN, Rule};
use crate::model::{Constraint, SignedVar, Var};
use crate::presolve::parts::sign;

/// A term is nested no deeper than this, which bounds the work on definitions that share parts.
const DEEPEST_TERM: usize = 6;
const MOST_LINES: usize = 1 << 20;

pub fn read(survey: &Survey, timeline: &Timeline, roles: &Roles) -> Cost {
    let mut cost = Cost::default();
    let Some(objective) = survey.model.goal.objective() else {
        return cost;
    };
    let mut reader = Reader {
        definitions: vec![None; survey.usage.len()],
        survey,
        timeline,
        roles,
    };
    for definition in &roles.definitions {
        reader.definitions[definition.var.var().index()] = Some(definition);
    }
    // Sums hand their weights down to their terms, which were all defined before them.
    let mut weights = vec![0i128; survey.usage.len()];
    weights[objective.var.var().index()] = sign(objective.var);
    for definition in roles.definitions.iter().rev() {
        let (side, index) = (definition.var, definition.var.var().index());
        if weights[index] != 0
            && roles.is_late[index]
            && let Some(sum) = reader.sum(side.var(), weights[index])
        {
            let weight = std::mem::take(&mut weights[index]).saturating_abs();
            for (coefficient, var) in sum.terms {
                let more = weight.saturating_mul(coefficient);
                weights[var.index()] = weights[var.index()].saturating_add(more);
            }
        }
    }
    for (index, &weight) in weights
        .iter()
        .enumerate()
        .skip(1)
        .filter(|entry| *entry.1 != 0)
    {
        if !roles.is_late[index] {
            cost.has_choices = true;
        } else if let Some(lines) = reader.lines(SignedVar::of_term(weight, Var::new(index)), 0) {
            let weight = weight.saturating_abs();
            cost.terms.push(CostTerm { weight, lines });
        } else {
            cost.has_other_terms = true;
        }
    }
    cost
}

struct Reader<'a> {
    survey: &'a Survey<'a>,
    timeline: &'a Timeline<'a>,
    roles: &'a Roles,
    /// By variable.
    definitions: Vec<Option<&'a Definition>>,
}

impl Reader<'_> {
    /// The sum that a variable equals, or that alone holds it up, with the sign of `weight`.
    fn sum(&self, var: Var, weight: i128) -> Option<Amount> {
        let side = SignedVar::of_term(weight, var);
        let mut floors = self.floors(side)?;
        let is_sum = match self.definitions[var.index()]?.rule {
            Rule::Result(index) => matches!(self.survey.constraint(index), Constraint::Linear(_)),
            Rule::Least(_) => {
                floors.len() == 1
                    && floors[0].lower(self.survey.model) >= self.survey.model.lower(side)
            }
        };
        floors.pop().filter(|_| is_sum)
    }

    /// The sums of which a signed variable is the highest, apart from its own bound.
    fn floors(&self, side: SignedVar) -> Option<Vec<Amount>> {
        let definition = self.definitions[side.var().index()]?;
        let sources = match &definition.rule {
            Rule::Result(index) => std::slice::from_ref(index),
            Rule::Least(sources) if definition.var == side => sources,
            Rule::Least(_) => return None,
        };
        let own = (-sign(side), side.var());
        let floor = |row: Row| {
            let mut sum = Amount::from(-row.bound);
            let others = row.terms.iter().filter(|&&term| term != own);
            for &(coefficient, var) in others {
                // The other slack of an equation is defined after this one, and counts as nothing.
                if !self.is_defined_by(var, row.source) {
                    sum.add_term(coefficient, var);
                }
            }
            (!self.roles.is_late[row.condition.var.var().index()]).then_some(sum)
        };
        let rows = sources.iter().flat_map(|&index| self.survey.rows(index));
        let floors: Option<Vec<_>> = rows
            .filter(|row| row.terms.contains(&own))
            .map(floor)
            .collect();
        floors.filter(|floors| !floors.is_empty())
    }

    fn is_defined_by(&self, var: Var, source: u32) -> bool {
        self.definitions[var.index()]
            .is_some_and(|definition| definition.rule == Rule::Result(source))
    }

    /// The lines of which a signed variable is the highest.
    fn lines(&self, side: SignedVar, depth: usize) -> Option<Vec<Line>> {
        if let Some(time) = self.timeline.time_of(side.var()) {
            let (slope, shift) = (sign(side), Amount::default());
            return Some(vec![Line { time, slope, shift }]);
        }
        let mut lines = Vec::new();
        for floor in self.floors(side).filter(|_| depth < DEEPEST_TERM)? {
            lines.extend(self.lines_of_sum(floor, depth)?);
            if lines.len() > MOST_LINES {
                return None;
            }
        }
        if matches!(self.definitions[side.var().index()]?.rule, Rule::Least(_)) {
            lines.push(level(self.survey.model.lower(side).into()));
        }
        Some(lines)
    }

    fn lines_of_sum(&self, mut sum: Amount, depth: usize) -> Option<Vec<Line>> {
        let is_late = |term: &(i128, Var)| self.roles.is_late[term.1.index()];
        let late: Vec<_> = sum.terms.extract_if(.., |term| is_late(term)).collect();
        let (coefficient, var) = match late[..] {
            [] => return Some(vec![level(sum)]),
            [only] => only,
            _ => return None,
        };
        let side = SignedVar::of_term(coefficient, var);
        let mut lines = match self.timeline.moment(&crate::model::View::from(side).into()) {
            Some(moment) if moment.time != ORIGIN => vec![Line {
                time: moment.time,
                slope: 1,
                shift: moment.shift,
            }],
            _ => self.lines(side, depth + 1)?,
        };
        for line in &mut lines {
            let mut shift = sum.clone();
            shift.add(coefficient.abs(), &line.shift);
            (line.slope, line.shift) = (line.slope.checked_mul(coefficient.abs())?, shift);
        }
        Some(lines)
    }
}

fn level(shift: Amount) -> Line {
    Line {
        time: ORIGIN,
        slope: 0,
        shift,
    }
}
