//! Reads the objective as a sum of convex terms of times, through the definitions.

use super::definitions::Roles;
use super::occurrences::{Occurrences, Row};
use super::timeline::Timeline;
use crate::model::schedule::{Amount, Cost, CostTerm, Definition, Lag, Line, ORIGIN, Point, Rule};
use crate::model::{Constraint, Grouped, Literal, SignedVar, Var, View};
use crate::presolve::parts::sign;

/// A term is nested no deeper than this, which bounds the work on definitions that share parts.
const DEEPEST_TERM: usize = 6;
const LINES_WORTH_PRUNING: usize = 8;
const MOST_LINES: usize = 1 << 20;

pub fn read(occurrences: &Occurrences, timeline: &Timeline, roles: &Roles, lags: &[Lag]) -> Cost {
    let mut cost = Cost::default();
    let Some(objective) = occurrences.model.goal.objective() else {
        return cost;
    };
    cost.constant = objective.offset;
    let mut reader = CostReader {
        definitions: vec![None; occurrences.usage.len()],
        occurrences,
        timeline,
        roles,
    };
    for definition in &roles.definitions {
        reader.definitions[definition.var.var().index()] = Some(definition);
    }
    // Sums hand their weights down to their terms, which were all defined before them.
    let mut weights = vec![0i128; occurrences.usage.len()];
    weights[objective.var.var().index()] = sign(objective.var);
    for definition in roles.definitions.iter().rev() {
        let (side, index) = (definition.var, definition.var.var().index());
        if weights[index] != 0
            && roles.is_late[index]
            && let Some(sum) = reader.sum(side.var(), weights[index])
        {
            let weight = std::mem::take(&mut weights[index]).saturating_abs();
            cost.constant = cost
                .constant
                .saturating_add(weight.saturating_mul(sum.constant));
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
    for term in cost
        .terms
        .iter_mut()
        .filter(|term| term.lines.len() > LINES_WORTH_PRUNING)
    {
        drop_hidden(&mut term.lines, occurrences, timeline.count(), lags);
    }
    cost
}

/// Drops the ends of tasks that a later task's end always hides.
fn drop_hidden(lines: &mut Vec<Line>, occurrences: &Occurrences, times: usize, lags: &[Lag]) {
    let mut stays = vec![None; times];
    for line in lines
        .iter()
        .filter(|line| (line.slope, line.condition) == (1, Literal::TRUE))
    {
        stays[line.time as usize] = Some(line.shift.lower(occurrences.model));
    }
    let onward = lags
        .iter()
        .filter_map(|lag| match (lag.condition, lag.from, lag.to) {
            (Literal::TRUE, Point::Time(from), Point::Time(to)) => {
                Some((from as usize, (&lag.length, stays[to as usize]?)))
            }
            _ => None,
        });
    let onward = Grouped::new(times, onward);
    // Only a strictly later end hides one, so that no two hide each other.
    lines.retain(|line| {
        let hides = |&(length, stay): &(&Amount, i128)| {
            length.minus(&line.shift).lower(occurrences.model) + stay > 0
        };
        line.slope != 1 || !onward[line.time as usize].iter().any(hides)
    });
}

struct CostReader<'a> {
    occurrences: &'a Occurrences<'a>,
    timeline: &'a Timeline<'a>,
    roles: &'a Roles,
    /// By variable.
    definitions: Vec<Option<&'a Definition>>,
}

impl CostReader<'_> {
    /// The sum that a variable equals, or that alone holds it up, with the sign of `weight`.
    fn sum(&self, var: Var, weight: i128) -> Option<Amount> {
        let side = SignedVar::of_term(weight, var);
        let mut floors = self.floors(side)?;
        let is_sum = match self.definitions[var.index()]?.rule {
            Rule::Result(index) => {
                matches!(self.occurrences.constraint(index), Constraint::Linear(_))
            }
            _ => {
                floors.len() == 1
                    && floors[0].1.lower(self.occurrences.model)
                        >= self.occurrences.model.lower(side)
            }
        };
        floors
            .pop()
            .filter(|floor| is_sum && floor.0 == Literal::TRUE)
            .map(|floor| floor.1)
    }

    /// The sums of which a signed variable is the highest, apart from its own bound, with their conditions.
    fn floors(&self, side: SignedVar) -> Option<Vec<(Literal, Amount)>> {
        let definition = self.definitions[side.var().index()]?;
        if matches!(definition.rule, Rule::Least(_)) && definition.var != side {
            return None;
        }
        let sources = definition.rule.sources();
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
            Some((self.region(row.condition)?, sum))
        };
        let rows = sources
            .iter()
            .flat_map(|&index| self.occurrences.rows(index));
        let floors: Option<Vec<_>> = rows
            .filter(|row| row.terms.contains(&own))
            .map(floor)
            .collect();
        floors.filter(|floors| !floors.is_empty())
    }

    /// A condition that depends on choices alone, or the bound on a time that it stands for.
    fn region(&self, condition: Literal) -> Option<Literal> {
        let is_bound = |literal: &Literal| self.timeline.is_time(literal.var.var());
        if !self.roles.is_late[condition.var.var().index()] || is_bound(&condition) {
            return Some(condition);
        }
        self.occurrences
            .implied_by(!condition)
            .map(|literal| !literal)
            .find(is_bound)
    }

    /// Takes the bounds off the branches of an `if` on a time, provided each branch is the highest
    /// line just where it applies.
    fn join_branches(&self, mut lines: Vec<Line>) -> Option<Vec<Line>> {
        for index in 0..lines.len() {
            let Literal { var, bound } = lines[index].condition;
            let Some(time) = self.timeline.time_of(var.var()) else {
                continue;
            };
            let heights = |bound: i128| {
                let height = |line: &Line| {
                    let rise = line
                        .slope
                        .checked_mul(sign(var) * bound)?
                        .checked_add(line.shift.fixed()?);
                    rise.filter(|_| [time, ORIGIN].contains(&line.time))
                };
                let mut heights: Vec<i128> = lines.iter().map(height).collect::<Option<_>>()?;
                Some((heights.swap_remove(index), heights.into_iter().max()?))
            };
            let (inside, outside) = (heights(bound)?, heights(bound + 1)?);
            if inside.0 < inside.1 || outside.0 > outside.1 {
                return None;
            }
            lines[index].condition = Literal::TRUE;
        }
        Some(lines)
    }

    fn is_defined_by(&self, var: Var, source: u32) -> bool {
        self.definitions[var.index()]
            .is_some_and(|definition| definition.rule == Rule::Result(source))
    }

    /// The lines of which a signed variable is the highest.
    fn lines(&self, side: SignedVar, depth: usize) -> Option<Vec<Line>> {
        if let Some(time) = self.timeline.time_of(side.var()) {
            let (slope, shift) = (sign(side), Amount::default());
            return Some(vec![Line {
                condition: Literal::TRUE,
                time,
                slope,
                shift,
            }]);
        }
        let mut lines = Vec::new();
        for (condition, floor) in self.floors(side).filter(|_| depth < DEEPEST_TERM)? {
            for mut line in self.lines_of_sum(floor, depth)? {
                if condition != Literal::TRUE
                    && std::mem::replace(&mut line.condition, condition) != Literal::TRUE
                {
                    return None;
                }
                lines.push(line);
            }
            if lines.len() > MOST_LINES {
                return None;
            }
        }
        if matches!(self.definitions[side.var().index()]?.rule, Rule::Least(_)) {
            lines.push(level(self.occurrences.model.lower(side).into()));
        }
        self.join_branches(lines)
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
        let mut lines = match self.timeline.moment(&View::from(side).into()) {
            Some(moment) if moment.time != ORIGIN => vec![Line {
                condition: Literal::TRUE,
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
        condition: Literal::TRUE,
        time: ORIGIN,
        slope: 0,
        shift,
    }
}
