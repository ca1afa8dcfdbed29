//! Columns with values and bounds, and the equations between them.
//!
//! The values always satisfy the equations, and a column that is not basic lies within its bounds. Most
//! sums of a disjunctive model have no bound at any one time, so such a sum leaves the tableau rather
//! than take part in a pivot, and comes back with its next bound.

use std::collections::BTreeSet;

use dashu_int::IBig;

use super::row::{Row, Terms};
use crate::exact::{Limit, Number};
use crate::model::{Literal, SignedVar, Var};

/// A column or its negation. A lower bound is an upper bound on the negation.
pub type Side = SignedVar;

pub fn side(column: usize, is_negated: bool) -> Side {
    SignedVar::new(2 * column + usize::from(is_negated))
}

pub fn column_of(side: Side) -> usize {
    Var::index(side.var())
}

/// An upper bound, and the literal that imposes it.
pub struct Bound {
    pub limit: Limit,
    pub cause: Literal,
}

enum Role {
    Independent,
    Basic(Row),
    /// A sum without bounds, whose equation and value are not kept up.
    Dormant,
}

struct Column {
    role: Role,
    value: Limit,
    /// For a sum, its terms, which are no sums.
    definition: Terms,
    users: Users,
}

/// The basic columns whose rows mention an independent one.
#[derive(Default)]
struct Users {
    /// Terms come and go far more often than this is read, so it may hold repeats and former users.
    listed: Vec<usize>,
    count: usize,
}

impl Users {
    fn note(&mut self, user: usize, has_come: bool) {
        if has_come {
            self.listed.push(user);
            self.count += 1;
        } else {
            self.count -= 1;
        }
    }
}

#[derive(Default)]
pub struct Tableau {
    columns: Vec<Column>,
    bounds: Vec<Option<Bound>>,
    trail: Vec<(Side, Option<Bound>)>,
    /// Holds every basic column that is out of its bounds.
    pub(super) suspects: BTreeSet<usize>,
    /// A side whose latest bound contradicts that of its negation.
    pub(super) crossed: Option<Side>,
    /// What will be minimised, which guides the choice of a basis.
    pub(super) objective: Option<Side>,
    /// Steps that no budget has been charged for yet.
    pub(super) work: usize,
}

impl Tableau {
    pub fn add_variable(&mut self, value: Number) -> usize {
        self.add(Role::Independent, value.into(), Terms::new())
    }

    pub fn add_sum(&mut self, terms: Terms) -> usize {
        self.add(Role::Dormant, Limit::default(), terms)
    }

    fn add(&mut self, role: Role, value: Limit, definition: Terms) -> usize {
        self.columns.push(Column {
            role,
            value,
            definition,
            users: Users::default(),
        });
        self.bounds.extend([None, None]);
        self.columns.len() - 1
    }

    pub fn sides(&self) -> usize {
        self.bounds.len()
    }

    pub fn bound(&self, side: Side) -> Option<&Bound> {
        self.bounds[side.index()].as_ref()
    }

    pub fn value(&self, side: Side) -> Limit {
        let column = &self.columns[column_of(side)];
        let value = match column.role {
            Role::Dormant => column
                .definition
                .iter()
                .fold(Limit::default(), |sum, term| {
                    sum + &(&self.columns[term.0].value * &Number::from(term.1.clone()))
                }),
            _ => column.value.clone(),
        };
        if side.is_negated() { -&value } else { value }
    }

    /// How far a side can rise, which is negative if it is too high; `None` is without limit.
    pub(super) fn room(&self, side: Side) -> Option<Limit> {
        Some(&self.bound(side)?.limit - &self.value(side))
    }

    pub(super) fn can_rise(&self, side: Side) -> bool {
        self.bound(side)
            .is_none_or(|bound| self.value(side) < bound.limit)
    }

    pub(super) fn row(&self, column: usize) -> Option<&Row> {
        match &self.columns[column].role {
            Role::Basic(row) => Some(row),
            _ => None,
        }
    }

    pub(super) fn definition(&self, column: usize) -> &Terms {
        &self.columns[column].definition
    }

    pub(super) fn user_count(&self, column: usize) -> usize {
        self.columns[column].users.count
    }

    pub(super) fn users(&mut self, column: usize) -> Vec<usize> {
        let mut listed = std::mem::take(&mut self.columns[column].users.listed);
        if listed.len() > self.user_count(column) {
            listed.sort_unstable();
            listed.dedup();
            listed.retain(|&user| self.row(user).is_some_and(|row| row.mentions(column)));
        }
        self.columns[column].users.listed.clone_from(&listed);
        listed
    }

    /// Imposes `side <= limit`, and says whether that is news.
    pub fn tighten(&mut self, side: Side, limit: &Limit, cause: Literal) -> bool {
        self.work += 16;
        if self.crossed.is_some() || self.bound(side).is_some_and(|old| old.limit <= *limit) {
            return false;
        }
        let bound = Bound {
            limit: limit.clone(),
            cause,
        };
        self.trail
            .push((side, self.bounds[side.index()].replace(bound)));
        if self
            .bound(-side)
            .is_some_and(|other| *limit < -&other.limit)
        {
            self.crossed = Some(side);
            return true;
        }
        let column = column_of(side);
        if matches!(self.columns[column].role, Role::Dormant) {
            self.wake(column);
        }
        if self.row(column).is_some() {
            self.suspects.insert(column);
        } else if let Some(room) = self.room(side).filter(|room| *room < Limit::default()) {
            self.raise(side, &room);
        }
        true
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the bounds since a mark. The values stay.
    pub fn undo(&mut self, mark: usize) {
        self.crossed = None;
        for (side, old) in self.trail.drain(mark..).rev() {
            self.bounds[side.index()] = old;
        }
    }

    fn wake(&mut self, column: usize) {
        let definition = &self.columns[column].definition;
        let mut row = Row {
            scale: IBig::ONE,
            terms: definition.clone(),
        };
        let mut work = 0;
        for &(term, _) in definition {
            if let Some(inner) = self.row(term) {
                row.substitute(term, inner, |_, _| {});
                work += row.cost();
            }
        }
        self.work += work + 4 * row.cost();
        self.columns[column].value = self.value(side(column, false));
        self.install(column, row);
    }

    fn install(&mut self, column: usize, row: Row) {
        let terms: Vec<usize> = row.terms.iter().map(|term| term.0).collect();
        self.columns[column].role = Role::Basic(row);
        for term in terms {
            let users = &mut self.columns[term].users;
            users.note(column, true);
            if users.listed.len() > 8 * users.count + 64 {
                self.users(term);
            }
        }
    }

    fn withdraw(&mut self, column: usize, role: Role) -> Row {
        let Role::Basic(row) = std::mem::replace(&mut self.columns[column].role, role) else {
            unreachable!("only a basic column has a row");
        };
        for &(term, _) in &row.terms {
            self.columns[term].users.note(column, false);
        }
        row
    }

    /// Moves an independent side, and with it the basic columns.
    pub(super) fn raise(&mut self, moved: Side, amount: &Limit) {
        let column = column_of(moved);
        let change = if moved.is_negated() {
            -amount
        } else {
            amount.clone()
        };
        for user in self.users(column) {
            let is_free = [false, true]
                .iter()
                .all(|&sign| self.bound(side(user, sign)).is_none());
            if is_free && !self.columns[user].definition.is_empty() {
                self.work += self.withdraw(user, Role::Dormant).cost() / 2;
            } else if let Some(row) = self.row(user) {
                let step = &change * &row.rate(column);
                self.work += 40 + 8 * row.cost() / (4 + row.terms.len());
                let value = &mut self.columns[user].value;
                *value = std::mem::take(value) + &step;
                self.suspects.insert(user);
            }
        }
        self.columns[column].value = change + &self.columns[column].value;
    }

    /// Makes `entering` basic in the place of `leaving`, whose row mentions it.
    pub(super) fn pivot(&mut self, leaving: usize, entering: usize) {
        let definition = self
            .withdraw(leaving, Role::Independent)
            .solved_for(entering, leaving);
        for user in self.users(entering) {
            let mut role = std::mem::replace(&mut self.columns[user].role, Role::Dormant);
            if let Role::Basic(row) = &mut role {
                row.substitute(entering, &definition, |column, is_new| {
                    self.columns[column].users.note(user, is_new);
                });
                self.work += row.cost() + definition.cost();
            }
            self.columns[user].role = role;
        }
        self.columns[entering].users = Users::default();
        self.work += definition.cost();
        self.install(entering, definition);
        self.suspects.insert(entering);
    }

    /// The largest power of ten, up to `ceiling`, that keeps every bound as a value of ε.
    pub fn epsilon(&self, ceiling: Number) -> Number {
        let mut epsilon = ceiling;
        for room in (0..self.sides()).filter_map(|index| self.room(Side::new(index))) {
            while room.at(&epsilon) < Number::ZERO {
                epsilon /= Number::from(10);
            }
        }
        epsilon
    }
}
