//! What the sweeps know of the variables: their bounds, and which stand for others.

use rustc_hash::FxHashMap;

use crate::model::{Constraint, Goal, INFINITY, Literal, Model, Origin, Stop, Var, View};
use crate::presolve::parts::{is_boolean, sign};
use crate::presolve::postsolve::{Postsolve, Step};
use crate::presolve::{Halt, LIMIT};
use crate::tuning::NARROWEST_SLOW_DOMAIN;

/// Propagation does not chase a variable further than this toward its missing bound.
const RUNAWAY: i128 = 1 << 62;

pub struct Store<'a> {
    /// Holds the bounds, which are current only for variables that stand for themselves.
    pub model: &'a mut Model,
    pub stop: &'a Stop,
    postsolve: &'a mut Postsolve,
    /// A union-find forest: each variable equals its parent view.
    parents: Vec<View>,
    /// Whether a variable is its own parent. Unlike the forest, this stays in cache.
    is_root: Vec<bool>,
    /// Whether a variable starts a task, or waits under some condition.
    is_start: Vec<bool>,
    /// Booleans that are used as literals only, and the bounds that took their place.
    replacements: FxHashMap<Var, Literal>,
    /// The literal of each `IsZero` met in this sweep, by its view with a positive sign.
    pub equalities: FxHashMap<View, Literal>,
    /// New constraints, which the current sweep goes on to visit.
    pub posted: Vec<Constraint>,
    pub has_changed: bool,
    /// False in the last sweep, after which nobody would apply a substitution.
    pub may_substitute: bool,
    /// Whether sums no longer tighten a wide domain by a sliver, which could go on for every sweep.
    pub ignores_small_steps: bool,
}

impl<'a> Store<'a> {
    pub fn new(
        model: &'a mut Model,
        constraints: &[(Constraint, Origin)],
        postsolve: &'a mut Postsolve,
        stop: &'a Stop,
    ) -> Self {
        let mut is_start = vec![false; model.variables.len()];
        for (constraint, _) in constraints {
            constraint
                .tasks()
                .for_each(|task| is_start[task.start.var.var().index()] = true);
            match constraint {
                Constraint::Difference(row)
                    if row.condition != Literal::TRUE && row.x != Var::ZERO =>
                {
                    is_start[row.y.index()] = true
                }
                Constraint::Linear(row)
                    if row.condition != Literal::TRUE && row.terms.len() > 1 =>
                {
                    row.terms
                        .iter()
                        .for_each(|term| is_start[term.1.index()] |= term.0 == -1);
                }
                _ => {}
            }
        }
        Self {
            is_start,
            parents: (0..model.variables.len())
                .map(|index| Var::new(index).into())
                .collect(),
            is_root: vec![true; model.variables.len()],
            model,
            stop,
            postsolve,
            replacements: FxHashMap::default(),
            equalities: FxHashMap::default(),
            posted: Vec::new(),
            has_changed: false,
            may_substitute: true,
            ignores_small_steps: false,
        }
    }

    pub fn add_boolean(&mut self) -> Literal {
        let literal = self.model.add_boolean();
        self.parents.push(literal.var.var().into());
        self.is_root.push(true);
        self.is_start.push(false);
        literal
    }

    /// The same value as a constant, or as a view of a variable that stands for itself.
    pub fn view(&mut self, view: impl Into<View>) -> View {
        let view = self.root(view.into());
        self.model.fixed(view).map_or(view, View::constant)
    }

    /// The same truth as a constant, or as an open bound on a variable that stands for itself.
    pub fn literal(&mut self, mut literal: Literal) -> Literal {
        while literal != Literal::TRUE {
            literal = self.root(literal.var.into()).at_most(literal.bound);
            if let Some(truth) = self.model.truth(literal) {
                return if truth { Literal::TRUE } else { Literal::FALSE };
            }
            let Some(&bound) = self.replacements.get(&literal.var.var()) else {
                break;
            };
            literal = if literal.var.is_negated() {
                bound
            } else {
                !bound
            };
        }
        literal
    }

    fn root(&mut self, mut view: View) -> View {
        let through = |view: View, parent: View| {
            (if view.var.is_negated() {
                -parent
            } else {
                parent
            }) + view.offset
        };
        loop {
            let index = view.var.var().index();
            if self.is_root[index] {
                return view;
            }
            let parent = self.parents[index];
            self.parents[index] = through(parent, self.parents[parent.var.var().index()]);
            view = through(view, self.parents[index]);
        }
    }

    /// Makes a literal true.
    pub fn require(&mut self, literal: Literal) -> Result<(), Halt> {
        let literal = self.literal(literal);
        match literal {
            Literal::TRUE => return Ok(()),
            Literal::FALSE => return Err(Halt::Infeasible),
            _ if literal.bound.abs() > LIMIT => return Err(Halt::too_large(Origin::Derived)),
            _ => {}
        }
        let variable = &mut self.model.variables[literal.var.var().index()];
        if literal.var.is_negated() {
            variable.lower = -literal.bound;
        } else {
            variable.upper = literal.bound;
        }
        self.has_changed = true;
        Ok(())
    }

    /// Takes note of an implied upper bound, unless it is too large to be of use.
    pub fn infer(&mut self, view: View, upper: i128) -> Result<(), Halt> {
        if !(-LIMIT..=LIMIT).contains(&upper) {
            return Ok(());
        }
        let literal = view.at_most(upper);
        let is_runaway = literal.bound < -RUNAWAY && self.model.lower(literal.var) == -INFINITY;
        if is_runaway || literal.bound.abs() > LIMIT {
            Ok(())
        } else {
            self.require(literal)
        }
    }

    /// Takes note of an upper bound that a sum implies, unless bounds seem to be chasing each other.
    pub fn infer_from_sum(&mut self, view: View, upper: i128) -> Result<(), Halt> {
        let (lower, old) = (self.model.lower(view), self.model.upper(view));
        if self.ignores_small_steps
            && old.saturating_sub(upper) < (old - lower) / NARROWEST_SLOW_DOMAIN
        {
            return Ok(());
        }
        self.infer(view, upper)
    }

    /// Takes note of two implied bounds.
    pub fn confine(&mut self, view: View, lower: i128, upper: i128) -> Result<(), Halt> {
        self.infer(view, upper)?;
        self.infer(-view, lower.saturating_neg())
    }

    /// Makes two views of different variables equal, both of which stand for themselves, and returns
    /// the variable that is left.
    pub fn unite(&mut self, a: View, b: View) -> Result<Var, Halt> {
        // Solves `own = other` for the variable of `own`.
        let solve = |own: View, other: View| {
            let rest = other + -own.offset;
            (
                own.var.var(),
                if own.var.is_negated() { -rest } else { rest },
            )
        };
        // Booleans stay, and so does a task's start rather than its lateness or its end. Then the
        // earlier variable does.
        let rank = |&(gone, view): &(Var, View)| {
            let is_end = !view.var.is_negated() && view.offset > 0;
            let stays = view.var.var();
            let is_time = self.model.lower(stays) >= 0;
            (
                is_boolean(self.model, stays),
                self.is_start[stays.index()],
                is_time,
                is_end,
                gone,
            )
        };
        let (gone, view) = std::cmp::max_by_key(solve(a, b), solve(b, a), rank);
        if view.offset.abs() > LIMIT {
            return Err(Halt::too_large(Origin::Derived));
        }
        let variable = self.model.variable(gone);
        self.parents[gone.index()] = view;
        self.is_root[gone.index()] = false;
        self.is_start[view.var.var().index()] |= self.is_start[gone.index()];
        self.postsolve.push(Step::Alias(gone, view));
        self.has_changed = true;
        for (side, bound) in [(view, variable.upper), (-view, -variable.lower)] {
            if bound < INFINITY {
                self.require(side.at_most(bound))?;
            }
        }
        Ok(view.var.var())
    }

    /// Puts a bound on another variable in the place of a Boolean's literal.
    pub fn replace(&mut self, literal: Literal, bound: Literal) {
        let when_true = if literal.var.is_negated() {
            bound
        } else {
            !bound
        };
        self.replacements.insert(literal.var.var(), when_true);
        self.postsolve.push(Step::Copy(literal, bound));
        self.has_changed = true;
    }

    /// The literal of an `IsZero` on this view that the sweep has met, or else the given one from now on.
    pub fn equality(&mut self, view: View, literal: Literal) -> Literal {
        *self
            .equalities
            .entry(if sign(view.var) < 0 { -view } else { view })
            .or_insert(literal)
    }

    pub fn rewrite_goal_and_annotations(&mut self) {
        if let Goal::Minimize(objective) = self.model.goal {
            self.model.goal = Goal::Minimize(self.view(objective));
        }
        let mut outputs = std::mem::take(&mut self.model.outputs);
        outputs
            .iter_mut()
            .for_each(|var| *var = self.view(*var).var.var());
        outputs.retain(|&var| var != Var::ZERO);
        outputs.sort_unstable();
        outputs.dedup();
        self.model.outputs = outputs;

        let mut strategy = std::mem::take(&mut self.model.strategy);
        let mut rewrite = |view: &mut View| {
            *view = self.view(*view);
            view.var.var() != Var::ZERO
        };
        strategy
            .phases
            .iter_mut()
            .for_each(|phase| phase.views.retain_mut(&mut rewrite));
        strategy.phases.retain(|phase| !phase.views.is_empty());
        strategy.warm_start.retain_mut(|(view, _)| rewrite(view));
        self.model.strategy = strategy;
    }
}
