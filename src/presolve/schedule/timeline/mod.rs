//! Decides which variables are times, and reads rows as lags between them.
//!
//! The starts of tasks are times, and so is whatever must precede one. What only follows them, such
//! as a makespan, is defined instead. An end `s + d`, a stay `e - s` and the start of an alternative
//! are aliases, which are written out wherever they occur.

mod spread;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::definitions::Roles;
use super::occurrences::{Occurrences, Row};
use crate::model::schedule::{Amount, Lag, Moment, ORIGIN, Point, Selection, Time, TimeId};
use crate::model::{Constraint, Literal, Relation, Schedule, Var, View};

pub struct Timeline<'a> {
    occurrences: &'a Occurrences<'a>,
    times: Vec<Time>,
    selections: Vec<Selection>,
    /// By variable.
    points: Vec<Option<Point>>,
    /// Each is over points and other variables, but no alias.
    aliases: FxHashMap<Var, Amount>,
    /// The aliases that hold only while their task is present.
    stand_ins: FxHashSet<Var>,
}

impl Timeline<'_> {
    pub fn count(&self) -> usize {
        self.times.len()
    }

    pub fn is_time(&self, var: Var) -> bool {
        matches!(self.points[var.index()], Some(Point::Time(_)))
    }

    /// Whether a variable is a time, or written in terms of times.
    pub fn has_role(&self, var: Var) -> bool {
        self.points[var.index()].is_some() || self.aliases.contains_key(&var)
    }

    pub fn time_of(&self, var: Var) -> Option<TimeId> {
        match self.points[var.index()] {
            Some(Point::Time(time)) => Some(time),
            _ => None,
        }
    }

    /// Writes out the aliases in a sum.
    fn expand(&self, constant: i128, terms: &[(i128, Var)]) -> Amount {
        let mut sum = Amount::from(constant);
        for &(coefficient, var) in terms {
            match self.aliases.get(&var) {
                Some(alias) => sum.add(coefficient, alias),
                None => sum.add_term(coefficient, var),
            }
        }
        sum
    }

    /// Takes out of a sum its one point with the coefficient 1 and its one with -1. Either may be
    /// missing, and is then the origin.
    fn split(&self, mut sum: Amount) -> Option<([Point; 2], Amount)> {
        let mut ends = [None; 2];
        for &(coefficient, var) in &sum.terms {
            if let Some(point) = self.points[var.index()]
                && (coefficient.abs() != 1
                    || ends[usize::from(coefficient < 0)].replace(point).is_some())
            {
                return None;
            }
        }
        sum.terms
            .retain(|term| self.points[term.1.index()].is_none());
        Some((ends.map(|end| end.unwrap_or(Point::Time(ORIGIN))), sum))
    }

    /// The moment that a sum stands for. Its time is the origin if it has none.
    pub fn moment(&self, sum: &Amount) -> Option<Moment> {
        match self.split(self.expand(sum.constant, &sum.terms))? {
            ([Point::Time(time), Point::Time(ORIGIN)], shift) => Some(Moment { time, shift }),
            _ => None,
        }
    }

    /// Gives a constant moment a time of its own, which an order may try to push.
    pub fn pin(&mut self, moment: Moment) -> Moment {
        let Some(value) = moment.shift.fixed().filter(|_| moment.time == ORIGIN) else {
            return moment;
        };
        Moment {
            time: self.add_time(View::constant(value)),
            shift: Amount::default(),
        }
    }

    fn add_time(&mut self, view: View) -> TimeId {
        self.times.push(Time {
            view,
            holes: Vec::new(),
            presence: Literal::TRUE,
            has_calendar: false,
        });
        self.times.len() as TimeId - 1
    }

    pub fn forbid(&mut self, time: TimeId, first: i128, last: i128) {
        if first <= last {
            self.times[time as usize].holes.push((first, last));
        }
    }

    /// The least and the greatest value of a time.
    pub fn window(&self, time: TimeId) -> (i128, i128) {
        let (model, view) = (self.occurrences.model, self.times[time as usize].view);
        (model.lower(view), model.upper(view))
    }

    /// The row as a lag. A deadline is a lag to the origin.
    pub fn lag(&self, row: &Row) -> Option<Lag> {
        let ([from, to], length) = self.split(self.expand(-row.bound, &row.terms))?;
        Some(Lag {
            condition: row.condition,
            from,
            to,
            length,
        })
    }

    /// The lags that the unexplained constraints state, which explains them.
    pub fn lags(&self, roles: &mut Roles) -> Vec<Lag> {
        let mut lags = Vec::new();
        if self.times.len() == 1 {
            return lags;
        }
        for (index, constraint) in self.occurrences.stated() {
            let is_maximum = matches!(constraint, Constraint::Maximum { .. });
            if !roles.is_explained[index as usize] {
                let mut rows = self.occurrences.rows(index);
                rows.extend(self.release_date(index));
                let mut found: Vec<Lag> = (rows.iter())
                    .filter_map(|row| self.lag(row).filter(|lag| roles.can_follow(lag)))
                    .collect();
                roles.is_explained[index as usize] = !rows.is_empty() && found.len() == rows.len();
                if !is_maximum {
                    prefer_forward(&mut found);
                }
                lags.append(&mut found);
            }
        }
        let bounds = self.bounds_of_aliases().filter_map(|row| self.lag(&row));
        let bounds = bounds.chain(self.releases_of_selections(&lags));
        lags.extend(bounds.filter(|lag| roles.can_follow(lag)));
        longest_of_parallel(lags)
    }

    /// The row of a clause that holds a time back under some condition.
    fn release_date(&self, source: u32) -> Option<Row> {
        let Constraint::Clause(literals) = self.occurrences.constraint(source) else {
            return None;
        };
        let is_release = |bound: Literal| bound.var.is_negated() && self.has_role(bound.var.var());
        match literals[..] {
            [other, bound] | [bound, other] if is_release(bound) => Some(Row {
                source,
                condition: !other,
                terms: [(-1, bound.var.var())].into_iter().collect(),
                bound: bound.bound,
            }),
            _ => None,
        }
    }

    /// The bounds of aliases that those of their parts do not imply.
    fn bounds_of_aliases(&self) -> impl Iterator<Item = Row> {
        let model = self.occurrences.model;
        let variables = (0..model.variables.len()).map(Var::new);
        let aliases =
            variables.filter(|var| self.aliases.contains_key(var) && !self.stand_ins.contains(var));
        let sides =
            aliases.flat_map(|var| [(1, var, model.upper(var)), (-1, var, -model.lower(var))]);
        sides
            .filter(move |&(sign, var, bound)| {
                -self.expand(0, &[(-sign, var)]).lower(model) > bound
            })
            .map(|(sign, var, bound)| Row {
                source: u32::MAX,
                condition: Literal::TRUE,
                terms: [(sign, var)].into_iter().collect(),
                bound,
            })
    }

    /// A lower bound of a selected time that no lag leads to is a release date of whichever is selected.
    fn releases_of_selections(&self, lags: &[Lag]) -> Vec<Lag> {
        let (model, mut is_led) = (self.occurrences.model, vec![false; self.selections.len()]);
        for lag in lags {
            if let Point::Selected(number) = lag.to {
                is_led[number as usize] = true;
            }
        }
        let release = move |(index, point): (usize, &Option<Point>)| {
            let Some(to @ Point::Selected(number)) = *point else {
                return None;
            };
            let earliest = |moment: &Moment| self.window(moment.time).0 + moment.shift.lower(model);
            let lower = model.lower(Var::new(index));
            let mut moments = self.selections[number as usize].moments.iter();
            (!is_led[number as usize] && moments.any(|moment| earliest(moment) < lower)).then(
                || Lag {
                    condition: Literal::TRUE,
                    from: Point::Time(ORIGIN),
                    length: lower.into(),
                    to,
                },
            )
        };
        self.points.iter().enumerate().filter_map(release).collect()
    }

    /// The time that a clause keeps at its least value unless a choice holds, and that choice.
    fn optional_time(&self, constraint: &Constraint, roles: &Roles) -> Option<(TimeId, Literal)> {
        let Constraint::Clause(literals) = constraint else {
            return None;
        };
        let is_least = |bound: Literal| {
            !bound.var.is_negated() && bound.bound == self.occurrences.model.lower(bound.var)
        };
        match literals[..] {
            [bound, presence] | [presence, bound]
                if is_least(bound) && !roles.is_late[presence.var.var().index()] =>
            {
                Some((self.time_of(bound.var.var())?, presence))
            }
            _ => None,
        }
    }

    /// Reads the holes in the domains of times and their presences, and hands over the times and selections.
    pub fn finish(mut self, roles: &mut Roles, schedule: &mut Schedule) {
        let mandatory = schedule
            .intervals()
            .filter(|interval| interval.present.is_empty());
        let mandatory = FxHashSet::from_iter(mandatory.map(|interval| interval.start.time));
        for (index, constraint) in self.occurrences.stated() {
            if let Some((time, presence)) = self.optional_time(constraint, roles)
                && !mandatory.contains(&time)
                && self.times[time as usize].presence == Literal::TRUE
            {
                roles.is_explained[index as usize] = true;
                self.times[time as usize].presence = presence;
            }
            if let Some((view, gaps)) = gaps(constraint)
                && let Some(time) = self.time_of(view.var.var())
                && !view.var.is_negated()
            {
                roles.is_explained[index as usize] = true;
                for (first, last) in gaps {
                    self.forbid(time, first - view.offset, last - view.offset);
                }
            }
        }
        for time in &mut self.times {
            time.holes.sort_unstable();
            time.holes.dedup_by(|next, hole| {
                let touches = next.0 <= hole.1 + 1;
                hole.1 = if touches { hole.1.max(next.1) } else { hole.1 };
                touches
            });
        }
        (schedule.times, schedule.selections) = (self.times, self.selections);
    }
}

/// Drops the lags that differ from a longer one only in their constant.
fn longest_of_parallel(lags: Vec<Lag>) -> Vec<Lag> {
    let mut longest: IndexMap<Lag, i128, FxBuildHasher> = IndexMap::default();
    for mut lag in lags {
        let constant = std::mem::take(&mut lag.length.constant);
        let known = longest.entry(lag).or_insert(constant);
        *known = constant.max(*known);
    }
    let restore = |(mut lag, constant): (Lag, i128)| {
        lag.length.constant = constant;
        lag
    };
    longest.into_iter().map(restore).collect()
}

/// Of the two lags of an equation that sets a selected time, as in `load[next[i]] = load[i] + 3`,
/// keeps the one that leads there. The earliest times mostly meet the other, and need no cycle.
fn prefer_forward(lags: &mut Vec<Lag>) {
    let is_forward = |lag: &Lag| {
        matches!((lag.from, lag.to), (Point::Time(_), Point::Selected(_)))
            && lag.length.terms.iter().all(|term| term.0 > 0)
    };
    if lags.len() == 2 && lags.iter().any(is_forward) {
        lags.retain(is_forward);
    }
}

/// The ranges that a constraint on one view rules out.
fn gaps(constraint: &Constraint) -> Option<(View, Vec<(i128, i128)>)> {
    match constraint {
        Constraint::Member { view, ranges } => {
            let between = ranges.windows(2).map(|two| (two[0].1 + 1, two[1].0 - 1));
            Some((*view, between.collect()))
        }
        Constraint::Clause(literals) => match literals[..] {
            [a, b] if a.var == -b.var => {
                let (below, above) = if a.var.is_negated() { (b, a) } else { (a, b) };
                Some((below.var.into(), vec![(below.bound + 1, -above.bound - 1)]))
            }
            _ => None,
        },
        Constraint::IsZero { literal, view } if *literal == Literal::FALSE => {
            Some((**view, vec![(0, 0)]))
        }
        Constraint::Linear(linear) if linear.relation == Relation::NotEqual => {
            let (&[(1, var)], Literal::TRUE) = (&linear.terms[..], linear.condition) else {
                return None;
            };
            Some((var.into(), vec![(linear.bound, linear.bound)]))
        }
        _ => None,
    }
}
