//! Removes what MiniZinc's reification adds and the model does not need.
//!
//! A disjunct `b <-> C` only ever helps by being true, so `not b -> not C` can go: should a solution
//! violate it, postsolve makes `b` true, which harms nothing, because `C` holds. This is the
//! elimination of blocked clauses, with conditional constraints read as clauses. It cascades from a
//! gate to its inputs. A Boolean that is then left as a mere link between two clauses is resolved away.

use std::collections::VecDeque;

use super::Presolved;
use super::halt::{Halt, poll};
use super::parts::{
    Mention, condition, condition_mut, for_each_mention, is_boolean, remove_marked, take,
};
use super::postsolve::{Postsolve, Step};
use crate::model::{Constraint, Literal, Model, Relation, Var, View};
use crate::tuning::{LONGEST_RESOLVENT, LOOKS_PER_OCCURRENCE};

/// Expects a simplified model, and says whether it changed.
pub fn run(presolved: &mut Presolved) -> Result<bool, Halt> {
    let pinned = presolved.pinned();
    let Presolved {
        model,
        postsolve,
        stop,
        ..
    } = presolved;

    let free: Vec<bool> = (0..pinned.len())
        .map(|index| !pinned[index] && is_boolean(model, Var::new(index)))
        .collect();
    if !free.contains(&true) {
        return Ok(false);
    }
    let mut pass = Halves {
        helped: vec![Vec::new(); 2 * free.len()],
        removed: vec![false; model.constraints.len()],
        queue: VecDeque::new(),
        queued: vec![false; free.len()],
        work: 0,
        free,
        model,
        postsolve,
    };
    (0..pass.removed.len()).for_each(|index| pass.register(index));
    let budget = 100_000 + LOOKS_PER_OCCURRENCE * pass.helped.iter().map(Vec::len).sum::<usize>();

    // Halves go first, since a Boolean shows as a link or a guard only without them.
    for resolving in [false, true] {
        (0..pass.free.len()).for_each(|index| pass.enqueue(Var::new(index)));
        while pass.work < budget
            && let Some(var) = pass.queue.pop_front()
        {
            poll(stop)?;
            pass.queued[var.index()] = false;
            let literal = View::from(var).at_least(1);
            for literal in [literal, !literal] {
                pass.remove_blocked(literal, budget);
                if resolving {
                    pass.resolve(literal);
                }
            }
        }
    }
    let Halves { removed, .. } = pass;
    remove_marked(&mut model.constraints, &removed);
    Ok(removed.contains(&true))
}

struct Halves<'a> {
    model: &'a mut Model,
    postsolve: &'a mut Postsolve,
    /// Whether a variable is a Boolean whose every use has a sign, and that postsolve may change.
    free: Vec<bool>,
    /// By a Boolean literal's signed variable, the constraints that its truth helps. Cleaned lazily.
    helped: Vec<Vec<u32>>,
    removed: Vec<bool>,
    queue: VecDeque<Var>,
    queued: Vec<bool>,
    work: usize,
}

impl Halves<'_> {
    fn register(&mut self, index: usize) {
        for_each_mention(&self.model.constraints[index].0, |mention| match mention {
            Mention::Number(var) => self.free[var.index()] = false,
            // Left over from when the variable had more values.
            Mention::Literal(literal) if self.model.truth(literal).is_some() => {
                self.free[literal.var.var().index()] = false
            }
            Mention::Literal(Literal { var, .. }) | Mention::Summand(var) => {
                if is_boolean(self.model, var.var()) {
                    self.helped[var.index()].push(index as u32);
                }
            }
        });
    }

    fn enqueue(&mut self, var: Var) {
        if self.free[var.index()] && !std::mem::replace(&mut self.queued[var.index()], true) {
            self.queue.push_back(var);
        }
    }

    fn constraint(&self, index: u32) -> &Constraint {
        &self.model.constraints[index as usize].0
    }

    fn clean(&mut self, literal: Literal) {
        let list = &mut self.helped[literal.var.index()];
        self.work += list.len();
        list.retain(|&index| !self.removed[index as usize]);
        list.sort_unstable();
        list.dedup();
    }

    /// Leaves a constraint to postsolve, which satisfies it through the literal.
    fn remove(&mut self, index: u32, literal: Literal) {
        self.removed[index as usize] = true;
        let constraint = take(&mut self.model.constraints[index as usize].0);
        for_each_mention(&constraint, |mention| self.enqueue(mention.var()));
        self.postsolve.push(Step::Repair(literal, constraint));
    }

    fn remove_blocked(&mut self, literal: Literal, budget: usize) {
        if !self.free[literal.var.var().index()] {
            return;
        }
        self.clean(literal);
        self.clean(!literal);
        for position in 0..self.helped[literal.var.index()].len() {
            let index = self.helped[literal.var.index()][position];
            let candidate = self.constraint(index);
            if self.work >= budget || !is_satisfied_by(candidate, literal) {
                continue;
            }
            let harmed = &self.helped[(!literal).var.index()];
            let excused = harmed
                .iter()
                .take_while(|&&other| excuses(candidate, self.constraint(other), literal))
                .count();
            let claims = if excused == harmed.len() {
                Some(Vec::new())
            } else {
                self.claims(candidate, harmed)
            };
            self.work += excused;
            if let Some(claims) = claims {
                self.remove(index, literal);
                claims
                    .into_iter()
                    .for_each(|claim| self.postsolve.push(claim));
            }
        }
    }

    /// Handles `b <-> x = y` on floats, whose other half is the clause `b \/ above \/ below`.
    ///
    /// The clause is blocked if, for each constraint under `b`, it has a guard that may be made true
    /// whenever that constraint fails. Returns the steps that do so.
    fn claims(&self, candidate: &Constraint, harmed: &[u32]) -> Option<Vec<Step>> {
        let (Constraint::Clause(guards), [_, _]) = (candidate, harmed) else {
            return None;
        };
        let claim = |&index: &u32| {
            let half = self.constraint(index);
            let own = condition(half)?;
            let guard = guards.iter().take(3).copied().find(|&guard| {
                self.free[guard.var.var().index()]
                    && guard.var.var() != own.var.var()
                    && matches!(self.helped[(!guard).var.index()][..], [only]
                        if condition(self.constraint(only)) == Some(guard) && excuses(half, self.constraint(only), guard))
            })?;
            let mut unless_guarded = half.clone();
            *condition_mut(&mut unless_guarded)? = !guard;
            Some(Step::Repair(guard, unless_guarded))
        };
        harmed.iter().map(claim).collect()
    }

    /// Eliminates a literal that only one clause asks for.
    fn resolve(&mut self, literal: Literal) {
        if !self.free[literal.var.var().index()] {
            return;
        }
        self.clean(literal);
        self.clean(!literal);
        let &[reason] = &self.helped[literal.var.index()][..] else {
            return;
        };
        let Constraint::Clause(clause) = self.constraint(reason) else {
            return;
        };
        if clause.len() > LONGEST_RESOLVENT || clause.contains(&!literal) {
            return;
        }
        let rest: Vec<Literal> = clause
            .iter()
            .copied()
            .filter(|&other| other != literal)
            .collect();
        let harmed = self.helped[(!literal).var.index()].clone();
        let is_link = matches!(harmed[..], [only] if matches!(self.constraint(only),
            Constraint::Clause(other) if other.len() + rest.len() <= LONGEST_RESOLVENT));
        // Only a Boolean can be a condition, but a clause can hold any bound.
        let is_clause = |&index: &u32| matches!(self.constraint(index), Constraint::Clause(_));
        let can_stand_in = |other: Literal| match is_boolean(self.model, other.var.var()) {
            true => !self.is_guard(other),
            false => harmed.iter().all(is_clause),
        };
        let is_copy = matches!(rest[..], [other] if can_stand_in(other))
            && harmed
                .iter()
                .all(|&index| is_satisfied_by(self.constraint(index), !literal));
        if !is_link && !is_copy {
            return;
        }

        self.remove(reason, literal);
        self.postsolve.push(Step::Copy(literal, Literal::FALSE));
        self.helped[(!literal).var.index()].clear();
        for index in harmed {
            match &mut self.model.constraints[index as usize].0 {
                Constraint::Clause(literals) => {
                    self.work += literals.len();
                    literals.retain(|&other| other != !literal);
                    literals.extend(&rest);
                    literals.sort_unstable();
                    literals.dedup();
                }
                other => condition_mut(other)
                    .into_iter()
                    .for_each(|condition| *condition = !rest[0]),
            }
            self.register(index as usize);
        }
    }

    /// Whether the literal does nothing but switch constraints on. A clause over such literals is the
    /// disjunction as the modeller wrote it, and is best left so.
    fn is_guard(&self, literal: Literal) -> bool {
        let harmed = &self.helped[(!literal).var.index()];
        let mut live = harmed
            .iter()
            .filter(|&&index| !self.removed[index as usize])
            .peekable();
        live.peek().is_some()
            && live
                .take(LONGEST_RESOLVENT)
                .all(|&index| condition(self.constraint(index)) == Some(literal))
    }
}

/// Given that the literal helps the constraint, whether it satisfies it outright.
fn is_satisfied_by(constraint: &Constraint, literal: Literal) -> bool {
    matches!(constraint, Constraint::Clause(_)) || condition(constraint) == Some(!literal)
}

/// Whether `other` holds, with `literal` true, wherever `candidate` is violated.
fn excuses(candidate: &Constraint, other: &Constraint, literal: Literal) -> bool {
    match (candidate, other) {
        (Constraint::Clause(a), Constraint::Clause(b)) => {
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            short
                .iter()
                .any(|&own| own.var.var() != literal.var.var() && long.binary_search(&!own).is_ok())
        }
        (Constraint::Difference(a), Constraint::Difference(b)) => {
            (a.x, a.y) == (b.y, b.x) && a.bound + b.bound >= -1
        }
        (Constraint::Linear(a), Constraint::Linear(b)) => match (a.relation, b.relation) {
            (Relation::AtMost, Relation::AtMost) => {
                a.bound.checked_add(b.bound) == Some(-1)
                    && a.terms
                        .iter()
                        .map(|&(coefficient, var)| (-coefficient, var))
                        .eq(b.terms.iter().copied())
            }
            (Relation::Equal, Relation::NotEqual) | (Relation::NotEqual, Relation::Equal) => {
                a.bound == b.bound && a.terms == b.terms
            }
            _ => false,
        },
        (Constraint::Inequality(a), Constraint::Inequality(b)) => {
            a.strict != b.strict
                && a.bound == -&b.bound
                && a.terms.len() == b.terms.len()
                && a.terms
                    .iter()
                    .zip(&b.terms)
                    .all(|(own, other)| own.1 == other.1 && own.0 == -&other.0)
        }
        _ => false,
    }
}
